//! `max_error`, `max_relative_error` and `max_ulps`.

use fpscan_tests::Project;

use crate::{open, proved, refuted, run};

fn sum(limit: &str) -> String {
    format!("#[fpscan(a in 1..=2, b in 1..=2, {limit})] fn f(a: f32, b: f32) -> f32 {{ a + b }}")
}

#[test]
fn one_rounding_is_half_an_ulp_and_no_less() {
    for (met, missed) in [
        ("max_ulps = 0.5", "max_ulps = 0.49"),
        ("max_error = 2^-23", "max_error = 1.1e-7"),
        ("max_relative_error = 6e-8", "max_relative_error = 5e-8"),
    ] {
        proved(&sum(met));
        refuted(&sum(missed));
    }
}

#[test]
fn of_several_limits_one_must_hold() {
    let square =
        |limits| format!("#[fpscan(x in 0..=1e6, {limits})] fn f(x: f32) -> f32 {{ x * x }}");
    refuted(&square("max_relative_error = 1e-6"));
    refuted(&square("max_error = 1e-30"));
    proved(&square("max_relative_error = 1e-6, max_error = 1e-30"));
}

#[test]
fn a_proved_accuracy_leaves_strict_nothing_to_say_unless_a_level_names_it() {
    let source = |more| {
        format!(
            "#[fpscan(a in -1..=1, b in -1..=1, strict{more})] fn f(a: f32, b: f32) -> f32 {{ a + b }}"
        )
    };
    run(&[], &source("")).expect(0, &["2 warnings"]);
    run(&[], &source(", max_ulps = 1")).expect(0, &[" 0 warnings"]);
    run(&[], &source(", max_ulps = 1, deny(absorption)")).expect(1, &["error[absorption]"]);
}

#[test]
fn a_result_that_is_not_finite_meets_no_accuracy() {
    let source = "#[fpscan(x in -1..=1, max_ulps = 1)] fn f(x: f32) -> f32 { x.sqrt() }";
    open(source);
    run(&[], source).expect(0, &["warning[invalid]", "`max_ulps = 1` is not proved"]);
}

#[test]
fn errors_that_cancel_are_not_added() {
    proved(
        "#[fpscan(x in 1..=2, y in 0..=1, max_error = 3e-7)] fn f(x: f32, y: f32) -> f32 { let t = x * 1000.1; (t - t) + (x + y) }",
    );
}

#[test]
fn a_flip_costs_the_gap_between_the_arms() {
    let of = |arms| {
        format!(
            "#[fpscan(x in 0..=2, y in 0..=2, k in 0..=9, max_error = 1e-4)] fn f(x: f32, y: f32, k: f32) -> f32 {{ let t = x * y; {arms} }}"
        )
    };
    proved(&of(
        "if t < 1.0 { k * (t * t) } else { k * (2.0 * t - 1.0) }",
    ));
    proved(&of("if t > k { return k; } t"));
    proved(&of(
        "if t - 1.0 > 0.0 && k > 1.0 { t - 1.0 } else if k > 1.0 { 0.0 } else { k }",
    ));
    refuted(&of("if t < 1.0 { t } else { t + 1.0 }"));
    refuted(&of("t.floor()"));
}

#[test]
fn a_guard_keeps_an_operand_in_its_domain() {
    proved(
        "#[fpscan(x in -1..=1, max_error = 1e-3)] fn f(x: f32) -> f32 { let d = x * x - 0.3; if d > 0.0 { d.sqrt() } else { 0.0 } }",
    );
    proved(
        "#[fpscan(x in -9..=9, max_ulps = 1)] fn f(x: f32) -> f32 { assert!(x > 1e-3); 1.0 / x }",
    );
}

#[test]
fn a_relation_between_inputs_is_used() {
    proved(
        "#[fpscan(a in 0..=9, b in 0..=9, assume(b - a >= 1e-3), max_ulps = 3)] fn f(a: f64, b: f64) -> f64 { 1.0 / (b - a) }",
    );
}

#[test]
fn loops_of_any_length() {
    let total = |limit| {
        format!(
            "#[fpscan(xs in 1..=2, xs.len() in 0..=1000000, {limit})] fn f(xs: &[f64]) -> f64 {{ xs.iter().sum() }}"
        )
    };
    proved(&total("max_relative_error = 2e-10, max_error = 0"));
    refuted(&total("max_relative_error = 1e-14"));
    proved(
        "#[fpscan(xs in -1..=1, max_error = 1e-4)] fn f(xs: &[f32]) -> f32 { xs.iter().fold(0.0, |y, x| 0.99 * y + 0.01 * x) }",
    );
    proved(
        "#[fpscan(xs in -1..=1, gain in 0..=4, max_error = 2e-7)] fn f(xs: &mut [f32], gain: f32) { for x in xs { *x *= gain; } }",
    );
}

#[test]
fn a_loop_that_rounding_lengthens_is_refuted() {
    refuted(
        "#[fpscan(end in 0..=9, max_error = 1e-3)] fn f(end: f32) -> f32 { let mut t = 0.0; while t < end { t += 0.1; } t }",
    );
}

#[test]
fn a_wider_type_inside_is_counted() {
    proved(
        "#[fpscan(x in 1..=100, max_ulps = 0.51)] fn f(x: f32) -> f32 { let x = x as f64; ((x + 1.0).sqrt() - x.sqrt()) as f32 }",
    );
}

#[test]
fn a_float_that_cannot_be_followed_leaves_it_open() {
    for function in [
        "fn f(x: f32) -> (f32, other::Vec2) { (x, other::Vec2::new(bad(x))) }",
        "fn f(x: f32) -> impl Iterator<Item = f32> { [x, x].into_iter().map(|v| bad(v)) }",
        "fn f(x: f32, out: Option<&mut f32>) -> f32 { if let Some(out) = out { *out = bad(x); } x }",
        "fn f(x: f32, out: &std::cell::Cell<f32>) -> f32 { out.set(bad(x)); x }",
        "fn f(x: f32, out: &mut other::Vec2) -> f32 { out.x = bad(x); x }",
        "fn f(x: f32, out: std::slice::IterMut<f32>) -> f32 { for it in out { *it = bad(x); } x }",
    ] {
        open(&format!(
            "#[fpscan(x in 0..=1, max_error = 1e-6)] {function}"
        ));
    }
}

#[test]
fn a_part_of_an_input_that_rounding_chooses_has_an_error() {
    let source = "#[fpscan(x in 0..=1, xs in 0..=100, xs.len() in 4..=4, max_error = 1e-6)]
        fn f(x: f32, xs: &[f32]) -> (f32, &[f32]) { let i = (bad(x) > 0.51) as usize; (x, &xs[i..i + 2]) }";
    refuted(source);
}

#[test]
fn a_warning_has_the_input_the_bound_and_the_worst_error() {
    let expected = [
        "warning[accuracy]: the error can be over `max_ulps = 0.25`",
        "with a = ",
        "at most 0.5 ulps; the worst seen is 0.5 ulps",
    ];
    run(&[], &sum("max_ulps = 0.25")).expect(0, &expected);
}

#[test]
fn keep_bits_says_how_many_bits_are_meant() {
    let source = "#[fpscan(x in 1e-6..=1, keep_bits = 40, strict)] fn f(x: f64) -> f64 { (1.0 + x).ln() + ((1.0 + x) - 1.0) }";
    let run = run(&[], source);
    run.expect(
        0,
        &[
            "until no more bits are right than `keep_bits = 40`",
            "leaving no more right bits than `keep_bits = 40`",
        ],
    );
    assert!(!run.stderr.contains("no digit is right"), "{}", run.stderr);
}

#[test]
fn a_missed_accuracy_is_repaired_until_it_is_proved() {
    let project = Project::new().file(
        "a.rs",
        "#[fpscan(x in 0.05..=1, max_ulps = 16)]\nfn f(x: f32) -> f32 { 1.0 - x.cos() }",
    );
    project
        .run(&["a.rs", "--fix", "--allow-no-vcs"])
        .expect(0, &[" 0 warnings"]);
    assert!(
        project.read("a.rs").contains("sin"),
        "{}",
        project.read("a.rs")
    );
}

#[test]
fn a_repair_keeps_what_is_proved() {
    let source = |promise| {
        format!(
            "#[fpscan(x in 1..=2^26, y in 1..=10{promise})]\nfn f(x: f32, y: f32) -> f32 {{ (x + y) - x }}"
        )
    };
    run(&[], &source("")).expect(0, &["help: cancel the terms"]);
    // Only the formula as it is written can be proved to keep this.
    let kept = run(&[], &source(", ensures(result == (x + y) - x)"));
    assert!(
        !kept
            .expect(0, &["1 warning"])
            .stderr
            .contains("help: cancel"),
        "{}",
        kept.stderr
    );
}
