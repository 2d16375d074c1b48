//! The kinds of damage, in functions that have ranges.

use fpscan_tests::Project;

use crate::{QUIET, check};

#[test]
fn the_carry_of_a_compensated_sum_is_no_damage() {
    let source = "#[fpscan(sum in 1e6..=1e8, carry in -1..=1, x in 0.1..=1)]
        fn add(sum: f32, carry: f32, x: f32) -> (f32, f32) {
            let y = x - carry;
            let t = sum + y;
            (t, (t - sum) - y)
        }";
    check(&[], source, QUIET);
}

#[test]
fn a_wrong_variant_is_damage() {
    let source = "#[fpscan(x in 1e4..=1e5, y in 1..=2)]
        fn f(x: f32, y: f32) -> Option<f32> { if x * x + y > x * x { Some(y) } else { None } }";
    check(&[], source, &["returns `None`, but should give `Some`"]);
}

#[test]
fn a_nan_is_blamed_on_what_feeds_it() {
    let source = "#[fpscan(x in -1..=-0.5)]
        fn f(x: f32) -> (f32, f32) { let b = x.ln(); (x.sqrt(), b) }";
    check(
        &[],
        source,
        &[
            "`x.sqrt()` can give NaN",
            "NaN for `.0`",
            "no finite result either",
        ],
    );
}

#[test]
fn a_sum_over_a_long_slice_stalls() {
    let source = "#[fpscan(xs[..] in 1..=1, xs.len() in 1..=50_000_000)]
        fn f(xs: &[f32]) -> f32 { xs.iter().sum() }";
    check(
        &[],
        source,
        &["stops advancing at turn 16,777,217", "returns 16777216.0"],
    );
}

#[test]
fn a_dot_product_of_slices_is_quiet() {
    let source = "#[fpscan(a[..] in -1..=1, b[..] in -1..=1, a.len() in 1..=100)]
        fn dot(a: &[f32], b: &[f32]) -> f32 { a.iter().zip(b).map(|(x, y)| x * y).sum() }";
    check(&[], source, &["1 function", " 0 warnings"]);
}

#[test]
fn damage_that_no_one_step_heals_is_a_warning() {
    let source =
        "#[fpscan(x in 1e-20..=1)] fn sinh(x: f64) -> f64 { (x.exp() - (-x).exp()) / 2.0 }";
    check(&[], source, &["`x.exp() - (-x).exp()` can", " 1 warning"]);
}

#[test]
fn an_overflow_on_the_way_to_a_finite_result_counts() {
    let source = "#[fpscan(x in 1..=1e30)] fn f(x: f32) -> f32 { x / (1.0 + x * x).sqrt() }";
    check(&[], source, &["warning[overflow]: `x * x`", "returns 0.0"]);
}

#[test]
fn an_underflow_counts_only_where_the_result_needs_its_bits() {
    let length = |low| {
        format!(
            "#[fpscan(x in 1e-30..=1, y in {low}..=1)] fn f(x: f32, y: f32) -> f32 {{ (x * x + y * y).sqrt() }}"
        )
    };
    check(
        &[],
        &length("1e-30"),
        &["warning[underflow]", "returns 0.0"],
    );
    check(&[], &length("0.5"), QUIET);
}

#[test]
fn a_nan_is_shown_before_a_loss_of_digits() {
    let source = "#[fpscan(x in 1e-6..=1)] fn f(x: f32) -> f32 { x * x / (1.0 - x.cos()) }";
    check(&[], source, &["returns inf, but the exact result is 2"]);
}

#[test]
fn an_index_that_rounding_takes_out_of_bounds_is_damage() {
    let source = "#[fpscan(x in -1..=1)]
        fn bin(x: f32, counts: [u8; 4]) -> u8 { counts[(x.rem_euclid(1.0) * 4.0) as usize] }";
    check(&[], source, &["panics", " 1 warning"]);
}

#[test]
fn an_assertion_on_the_result_does_not_hide_a_pole() {
    let source = "#[fpscan(x in 0..=1)] fn f(x: f32) -> f32 { let r = 1.0 / x; debug_assert!(r.is_finite()); r }";
    check(&[], source, &["warning[division_by_zero]", "panics"]);
    let guarded = "#[fpscan(x in 0..=1)] fn f(x: f32) -> f32 { assert!(x > 0.1); 1.0 / x }";
    check(&[], guarded, QUIET);
}

#[test]
fn a_nan_that_a_comparison_rejects_is_damage() {
    for test in [
        "q.partial_cmp(&0.5).unwrap();",
        "if q.is_nan() { panic!() }",
        "assert!(q >= 0.0 && q <= 1.0);",
    ] {
        let source = format!(
            "#[fpscan(a in 0..=1, b in 0..=1)] fn f(a: f32, b: f32) {{ let q = a / (a + b); {test} }}"
        );
        check(&[], &source, &["warning[invalid]", "panics"]);
    }
    let unrelated = "#[fpscan(a in 0..=1, b in 0..=1)]
        fn f(a: f32, b: f32, n: u8) -> f32 { if a / (a + b) > 0.5 { 1.0 } else { assert!(n > 0); 0.0 } }";
    let run = crate::run(&[], unrelated);
    assert!(!run.stderr.contains("warning[invalid]"), "{}", run.stderr);
}

#[test]
fn a_bisection_that_cannot_reach_its_tolerance_never_ends() {
    let source = "#[fpscan(top in 1..=1e6)]
        fn f(top: f32) -> f32 {
            let (mut low, mut high) = (0.0, top);
            while high - low > 1e-6 {
                let middle = (low + high) / 2.0;
                if middle * middle < top { low = middle } else { high = middle }
            }
            low
        }";
    check(&[], source, &["never ends"]);
}

#[test]
fn integers_past_the_precision_of_a_float_are_searched() {
    let source = "#[fpscan(a in 2^60..=2^61, b in 2^60..=2^61)] fn f(a: u64, b: u64) -> f64 { a as f64 - b as f64 }";
    check(&[], source, &["warning[cancellation]"]);
    check(&[], &source.replace("2^60..=2^61", "0..=2^50"), QUIET);
}

#[test]
fn a_sum_over_a_list_that_the_function_fills_stalls() {
    let source =
        "#[fpscan(n in 1..=50_000_000)] fn f(n: usize) -> f32 { vec![1.0f32; n].iter().sum() }";
    check(&[], source, &["stops advancing at turn 16,777,217"]);
}

#[test]
fn a_cosine_that_rounds_above_one_is_found() {
    let source = "#[fpscan(a[..] in -1..=1, b[..] in -1..=1,
            assume((a[0] * a[0] + a[1] * a[1] - 1.0).abs() <= 1e-7),
            assume((b[0] * b[0] + b[1] * b[1] - 1.0).abs() <= 1e-7))]
        fn angle(a: [f32; 2], b: [f32; 2]) -> f32 { (a[0] * b[0] + a[1] * b[1]).acos() }";
    check(&[], source, &["returns NaN"]);
}

#[test]
fn a_literal_in_a_condition_is_a_float() {
    let source = "#[fpscan(x in 0..=1, assume(x > 0.1))] fn f(x: f32) -> f32 { 1.0 / (x - 0.1) }";
    let report = Project::new().file("a.rs", source).report(&["a.rs"]);
    let checks = report["functions"][0]["checks"].as_array().unwrap();
    let is_pole = |it: &&serde_json::Value| it["kind"] == "division_by_zero";
    assert!(!checks.is_empty());
    assert!(
        checks
            .iter()
            .filter(is_pole)
            .all(|it| it["verdict"] != "confirmed")
    );
}

#[test]
fn a_subnormal_input_excuses_a_result_with_few_digits() {
    check(
        &[],
        "#[fpscan(h in 0..=100)] fn speed(h: f32) -> f32 { (19.6 * h).sqrt() }",
        QUIET,
    );
}
