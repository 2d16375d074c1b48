//! The default engine on small programs, whose verdicts were worked out from the definitions.

mod benchmarks;
mod bits;
mod fpcore;
mod lists;
mod numerics;
pub mod random;
mod sketch;

use fpscan_ir::finding::{Analysis, Damage, Side, Verdict};
use fpscan_ir::{FileId, Function, Kind, Options};

use crate::analyze;

/// The last program of an FPCore text that has no errors.
pub fn function(text: &str) -> Function {
    let (mut functions, errors) = fpscan_fpcore::read_text(text, FileId::default(), None);
    assert_eq!(errors, [], "{text}");
    functions.pop().unwrap()
}

/// A path in the shared material, which is no part of the repository.
pub fn shared(path: &str) -> Option<std::path::PathBuf> {
    let path = std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("../../../shared")
        .join(path);
    if !path.exists() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.exists().then_some(path)
}

fn single(arguments: &str, pre: &str, body: &str, options: &Options) -> Analysis {
    let text = format!("(FPCore ({arguments}) :precision binary32 :pre (and {pre}) {body})");
    let analysis = analyze(&function(&text), options);
    assert_eq!(analysis.status, fpscan_ir::Status::Analyzed);
    analysis
}

/// A letter for each sum's checks: left absorbed, right absorbed, cancellation.
fn sums(analysis: &Analysis) -> String {
    let letter = |verdict| match verdict {
        Verdict::Proved => '.',
        Verdict::Bounded => 'b',
        Verdict::Confirmed => '!',
        _ => '?',
    };
    let checks = analysis
        .checks
        .iter()
        .filter(|it| matches!(it.kind, Kind::Absorption | Kind::Cancellation));
    let letters: Vec<_> = checks.map(|it| letter(it.verdict)).collect();
    letters
        .chunks(3)
        .map(String::from_iter)
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn verdicts(arguments: &str, pre: &str, body: &str, expected: &str) {
    assert_eq!(
        sums(&single(arguments, pre, body, &Options::default())),
        expected
    );
}

#[track_caller]
fn harms(arguments: &str, pre: &str, body: &str, expected: &[Kind]) -> Analysis {
    let analysis = single(arguments, pre, body, &Options::default());
    let kinds: Vec<_> = analysis
        .harms
        .iter()
        .map(|harm| analysis.checks[harm.shows].kind)
        .collect();
    assert_eq!(kinds, expected, "{body}: {:?}", analysis.harms);
    analysis
}

#[test]
fn a_long_alternating_dot_product_is_decided() {
    let names: String = (0..=200).map(|i| format!(" x{i}")).collect();
    let ranges: String = (0..=200).map(|i| format!(" (<= 1 x{i} 2)")).collect();
    let terms: String = (1..=100)
        .map(|i| format!(" (* x{} x{}))", 2 * i - 1, 2 * i))
        .collect();
    let body = format!("{}x0{terms}", "(+ (- ".repeat(50));
    let letters = sums(&single(&names, &ranges, &body, &Options::default()));
    assert!(letters.matches('?').count() <= 30, "{letters}");
}

#[test]
fn the_running_example_has_one_root_cause() {
    let analysis = harms(
        "x y",
        "(<= 1 x 67108864) (<= 1 y 10)",
        "(- (+ x y) x)",
        &[Kind::Cancellation],
    );
    assert_eq!(sums(&analysis), ".!. ..!");
    assert_eq!(
        analysis.harms[0]
            .began
            .map(|it| analysis.checks[it].absorbed),
        Some(Some(Side::Right))
    );
}

#[test]
fn exact_operands_do_not_cancel() {
    verdicts("x y", "(<= 1 x 2) (<= 1 y 2)", "(- x y)", "...");
    verdicts("x y", "(<= 1 x 2) (<= 1 y 2)", "(- (* 2 x) y)", "...");
    verdicts("x y", "(<= 1 x 2) (<= 1 y 4)", "(- (* 3 x) y)", "..!");
}

#[test]
fn the_root_of_a_rounded_zero_has_an_error() {
    let analysis = analyze(
        &function("(FPCore (x) :pre (<= 0.1 x 1) (- (sqrt (- x 0.1)) 0x1p-30))"),
        &Options::default(),
    );
    assert!(sums(&analysis).ends_with('!'));
}

#[test]
fn adding_one_never_overflows() {
    let analysis = analyze(&function("(FPCore (x) (sin (+ x 1)))"), &Options::default());
    assert!(
        analysis
            .checks
            .iter()
            .all(|it| it.kind != Kind::Overflow || it.verdict == Verdict::Proved)
    );
}

#[test]
fn inputs_with_an_error_do() {
    let mut options = Options::default();
    options.rounded_inputs = true;
    let analysis = single("x y", "(<= 1 x 2) (<= 1 y 2)", "(- x y)", &options);
    assert_eq!(sums(&analysis), "..!");
    assert_eq!(
        analysis.checks[2]
            .witness
            .as_ref()
            .map(|it| it.real_inputs.len()),
        Some(2)
    );
}

#[test]
fn keep_bits_finds_a_partial_loss() {
    let mut options = Options::default();
    assert_eq!(
        sums(&single("x", "(<= 0.01 x 1)", "(- 1 (cos x))", &options)),
        "..."
    );
    options.settings.keep_bits = Some(12);
    assert_eq!(
        sums(&single("x", "(<= 0.01 x 1)", "(- 1 (cos x))", &options)),
        "..!"
    );
}

#[test]
fn preconditions_and_branches_narrow() {
    let ranges = "(<= 1 x 9) (<= 1 y 9)";
    verdicts(
        "x y",
        &format!("{ranges} (> (* 3 x) (+ y 0.1))"),
        "(- (* 3 x) y)",
        "...",
    );
    verdicts(
        "x y",
        ranges,
        "(if (> (* 3 x) (* 2 y)) (- (* 3 x) y) 0)",
        "...",
    );
    assert!(
        single(
            "x",
            "(<= 1 x 2) (> (* x x) 5)",
            "(+ x 1)",
            &Options::default()
        )
        .unsatisfiable
    );
}

#[test]
fn a_long_sum_does_not_cancel() {
    let names: Vec<_> = (0..1000).map(|n| format!("x{n}")).collect();
    let ranges: String = names
        .iter()
        .map(|name| format!("(<= 1 {name} 2)"))
        .collect();
    let steps: String = names
        .iter()
        .skip(1)
        .map(|name| format!("[s (+ s {name})]"))
        .collect();
    verdicts(
        &names.join(" "),
        &ranges,
        &format!("(let* ([s x0] {steps}) s)"),
        &["..."; 999].join(" "),
    );
}

#[test]
fn a_bad_formula_is_harm() {
    harms(
        "x",
        "(<= 1e-3 x 1)",
        "(- 1 (cos x))",
        &[Kind::PrecisionLoss],
    );
    harms(
        "x",
        "(<= 1 x 1e9)",
        "(- (sqrt (+ x 1)) (sqrt x))",
        &[Kind::Cancellation],
    );
    harms(
        "x",
        "(<= 1e-9 x 1)",
        "(log (+ 1 x))",
        &[Kind::Amplification],
    );
    harms("x", "(<= 1 x 1e30)", "(sqrt (* x x))", &[Kind::Overflow]);
    harms("x", "(<= -1 x 1)", "(sqrt x)", &[Kind::Invalid]);
}

#[test]
fn everyday_formulas_are_quiet() {
    harms(
        "a b t",
        "(<= -100 a 100) (<= -100 b 100) (<= 0 t 1)",
        "(+ a (* (- b a) t))",
        &[],
    );
    harms(
        "a b c d",
        "(<= -9 a 9) (<= -9 b 9) (<= -9 c 9) (<= -9 d 9)",
        "(+ (* a b) (* c d))",
        &[],
    );
    harms("t", "(<= 0 t 1)", "(* (* t t) (- 3 (* 2 t)))", &[]);
    harms("x", "(<= -100 x 100)", "(/ 1 (+ 1 (exp (- x))))", &[]);
    harms("x", "(<= 0 x 2)", "(sin (* x PI))", &[]);
    harms("x", "(<= 0 x 9)", "(if (< (* (* x 0.1) 0.7) 0.3) 0 1)", &[]);
}

#[test]
fn a_tolerance_silences_small_errors() {
    let mut options = Options::default();
    options.settings.tolerance = Some(1e-6);
    assert!(
        single("x", "(<= 1e-3 x 1)", "(- 1 (cos x))", &options)
            .harms
            .is_empty()
    );
}

fn counted(most: &str, update: &str) -> Analysis {
    let body = format!("(while (< i n) ([i (# 0) (# (+ i 1))] [s s {update}]) s)");
    single(
        "s x (! :precision integer n)",
        &format!("(<= 1 s 2) (<= 1 x 2) (<= 0 n {most})"),
        &body,
        &Options::default(),
    )
}

#[test]
fn invariants_cover_every_turn() {
    assert_eq!(sums(&counted("1000", "(+ s x)")), "...");
    assert_eq!(sums(&counted("4294967295", "(+ (* 0.5 s) x)")), "...");
}

#[test]
fn a_long_accumulation_stalls() {
    let analysis = counted("100000000", "(+ s x)");
    assert_eq!(sums(&analysis).chars().nth(1), Some('!'));
    assert!(
        analysis
            .harms
            .iter()
            .any(|harm| matches!(harm.damage, Damage::Wrong { stalled: true, .. }))
    );
}

#[test]
fn a_stall_is_found_at_its_turn() {
    let analysis = single(
        "",
        "TRUE",
        "(while (< t 2e7) ([t 0 (+ t 1)]) t)",
        &Options::default(),
    );
    assert!(matches!(
        analysis.harms[0].damage,
        Damage::Endless {
            exact_turns: 20_000_000,
            ..
        }
    ));
    let witness = analysis.checks[analysis.harms[0].shows].witness.as_ref();
    assert_eq!(witness.and_then(|it| it.turn), Some(16_777_217));
}

#[test]
fn a_loop_that_steps_over_its_goal_never_ends() {
    let analysis = harms(
        "",
        "TRUE",
        "(while (!= x 1) ([x 0 (+ x 0.1)]) x)",
        &[Kind::UnstableBranch],
    );
    assert!(matches!(
        analysis.harms[0].damage,
        Damage::Endless {
            exact_turns: 10,
            ..
        }
    ));
}
