use fpscan_fpcore::read_text;
use fpscan_ir::{FileId, Options};

use crate::{Origin, apply, search};

fn fixed(text: &str) -> String {
    let lower = |text: &str| read_text(text, FileId::default(), None).0.pop();
    let (function, options) = (lower(text).unwrap(), Options::default());
    let mut analysis = fpscan_engine::analyze(&function, &options);
    search(
        &function,
        &mut analysis,
        &options,
        &Origin::new(text, &lower),
    );
    apply(FileId::default(), text, &[&analysis]).0
}

#[track_caller]
fn check(head: &str, before: &str, after: &str) {
    let [before, after] = [before, after].map(|body| format!("(FPCore {head} {body})"));
    assert_eq!(fixed(&before), after);
    assert_eq!(fixed(&after), after);
}

#[test]
fn takes_the_conjugate() {
    check(
        "(t) :pre (<= 1 t 1e30)",
        "(- (sqrt (+ t 4)) (sqrt t))",
        "(/ 4 (+ (sqrt (+ t 4)) (sqrt t)))",
    );
}

#[test]
fn drops_a_binding_and_keeps_its_comment() {
    check(
        "(t) :pre (<= 1e-30 t 1)",
        "(let ([grown (+ 1 ; one\n t)]) (* 3 (log grown)))",
        "; one\n                                (* 3 (log1p t))",
    );
}

#[test]
fn does_not_look_through_a_binding_whose_names_are_hidden() {
    let body = "(let* ([grown (+ 1 t)] [t 5]) (* t (log grown)))";
    check("(t) :pre (<= 1e-30 t 1)", body, body);
}

#[test]
fn chooses_a_form_by_a_sign() {
    let text = fixed("(FPCore (t) :pre (<= -1e12 t 1e12) (- (sqrt (+ (* t t) 1)) t))");
    assert!(
        text.contains("(if (< t 0) (- root t) (/ 1 (+ root t)))"),
        "{text}"
    );
}

#[test]
fn writes_a_series_under_a_threshold() {
    let text =
        fixed("(FPCore (t) :precision binary32 :pre (<= -1 t 1) (/ (- t (sin t)) (* t (* t t))))");
    assert!(
        text.contains("(if (< (fabs t) 0.2)") && text.contains("1/120"),
        "{text}"
    );
}

#[test]
fn folds_a_constant() {
    check("()", "(let ([big 1e20]) (- (+ big 0.1) big))", "0.1");
}

#[test]
fn divides_through_by_the_larger_part() {
    check("(t)", "(/ t (+ (* t t) 1))", "(/ 1 (+ t (/ 1 t)))");
}

#[test]
fn repairs_a_program_that_calls_another() {
    let callee = "(FPCore twice (u) (* 2 u))\n";
    let text = fixed(&format!(
        "{callee}(FPCore (t) :pre (<= 1e-30 t 1) (log (+ 1 (twice t))))"
    ));
    assert_eq!(
        text,
        format!("{callee}(FPCore (t) :pre (<= 1e-30 t 1) (log1p (twice t)))")
    );
}

#[test]
fn leaves_deliberate_rounding_alone() {
    for body in [
        "(- (+ t 6755399441055744) 6755399441055744)",
        "(let ([c (* t 134217729)]) (- c (- c t)))",
        "(- (- (+ t 1e-3) t) 1e-3)",
    ] {
        check("(t) :pre (<= 0 t 1e6)", body, body);
    }
}

#[test]
fn does_not_clamp_a_real_domain_error() {
    check("(t) :pre (<= 0 t 2)", "(acos t)", "(acos t)");
}

#[test]
fn repairs_most_of_hamming() {
    let Some(path) = shared("fpbench/hamming-ch3.fpcore") else {
        return;
    };
    let text = std::fs::read_to_string(path).unwrap();
    let programs = text
        .split("(FPCore")
        .skip(1)
        .map(|rest| format!("(FPCore{rest}"));
    let repaired = programs
        .filter(|program| fixed(program) != *program)
        .count();
    assert!(repaired >= 24, "only {repaired}");
}

/// A path in the shared material, which is no part of the repository.
fn shared(path: &str) -> Option<std::path::PathBuf> {
    let path = std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared")
        .join(path);
    if !path.exists() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.exists().then_some(path)
}
