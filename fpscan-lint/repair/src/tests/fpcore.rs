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
        "(let (; one\n) (* 3 (log1p t)))",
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
        text.contains("(if (< t 0) (- (hypot t 1) t) (/ 1 "),
        "{text}"
    );
}

#[test]
fn does_not_clamp_a_real_domain_error() {
    check("(t) :pre (<= 0 t 2)", "(acos t)", "(acos t)");
}

#[test]
fn repairs_half_of_hamming() {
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
    assert!(repaired >= 14, "only {repaired}");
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
