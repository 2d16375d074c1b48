//! `result in …` and `ensures(…)`.

use fpscan_tests::Project;

use crate::{check, open, proved, refuted, run};

#[test]
fn a_range_of_the_result() {
    let of =
        |range| format!("#[fpscan(t in 0..=1, result in {range})] fn f(t: f32) -> f32 {{ t * t }}");
    proved(&of("0..=1"));
    refuted(&of("0..1"));
    refuted(&of("1e-30.."));
}

#[test]
fn an_open_end_still_asks_for_a_finite_value() {
    refuted("#[fpscan(x in 1..=1e30, result in 0..)] fn f(x: f32) -> f32 { x * x }");
}

#[test]
fn a_narrower_path_overrides_a_wider_one() {
    let source = "struct P { x: f32, y: f32 } #[fpscan(t in 0..=1, result in 0..=1, result.y in 5..=6)] fn f(t: f32) -> P { P { x: t, y: t + 5.0 } }";
    check(source, &["proved", "proved"]);
}

#[test]
fn a_range_covers_options_lists_and_named_integers() {
    proved(
        "#[fpscan(x in -1..=1, result in 0..=1)] fn f(x: f32) -> Option<f32> { (x >= 0.0).then(|| x.sqrt()) }",
    );
    proved("#[fpscan(x in -1..=1, result in 0..=1)] fn f(x: f32) -> Option<f32> { None }");
    proved(
        "#[fpscan(xs in 1..=2, result in 1..=4)] fn f(xs: &[f32]) -> Vec<f32> { xs.iter().map(|x| x * x).collect() }",
    );
    proved(
        "#[fpscan(x in 0..1, result in 0..=255)] fn f(x: f32) -> usize { (x * 256.0) as usize }",
    );
    refuted(
        "#[fpscan(x in 0..=1, result in 0..=255)] fn f(x: f32) -> usize { (x * 256.0) as usize }",
    );
}

#[test]
fn a_clamp_keeps_a_promise_about_other_inputs() {
    let of = |body| {
        format!(
            "#[fpscan(a in -100..=0, b in 0..=100, t in 0..=1, ensures(a <= result && result <= b))] fn f(a: f32, b: f32, t: f32) -> f32 {{ {body} }}"
        )
    };
    refuted(&of("a + (b - a) * t"));
    proved(&of("(a + (b - a) * t).min(b)"));
    proved(&of("(a + (b - a) * t).clamp(a, b)"));
}

#[test]
fn what_is_lent_is_as_the_function_leaves_it() {
    let of = |promise| {
        format!("#[fpscan(x in 1..=2, ensures({promise}))] fn f(x: &mut f32) {{ *x += 1.0; }}")
    };
    proved(&of("*x >= 2.0"));
    refuted(&of("*x <= 2.0"));
}

#[test]
fn an_argument_named_result_keeps_its_name() {
    proved(
        "#[fpscan(result in 1..=2, ensures(result <= 2.0))] fn f(result: f32) -> f32 { result + 5.0 }",
    );
}

#[test]
fn a_condition_that_may_panic_or_is_not_understood_is_not_proved() {
    open(
        "#[fpscan(x in -1..=1, ensures(result.unwrap() >= 0.0))] fn f(x: f32) -> Option<f32> { (x > 0.0).then_some(x) }",
    );
    open(
        "#[fpscan(x in 0..=1, n in 0..=3, ensures(10 / n >= 0))] fn f(x: f32, n: i32) -> f32 { x }",
    );
    open("#[fpscan(x in 0..=1, ensures(reslt <= 1.0))] fn f(x: f32) -> f32 { x }");
    open(
        "#[fpscan(x in 0..=1, result in 0..=1)] fn f(x: f32) -> impl Fn() -> f32 { move || x + 5.0 }",
    );
    open(
        "#[fpscan(x in 0..=1, result in 0..=1)] fn f(x: f32) -> (f32, other::Vec2) { (x, other::make(5.0)) }",
    );
    open(
        "#[fpscan(v in 0..=1, v.len() in 1..=9, ensures(result[0] == v[0]))] fn f(mut v: Vec<f32>) -> Vec<f32> { v[0] = 5.0; v }",
    );
}

#[test]
fn a_precondition_is_in_real_numbers() {
    refuted(
        "#[fpscan(x in -1..=1, y in 0.333333313..=1, assume(y < if x < 0.0 { x } else { x / 3.0 }), result in 5..=6)] fn f(x: f32, y: f32) -> f32 { y }",
    );
    refuted(
        "#[fpscan(x in 1..=2 +- 0.5, y in 1..=2, d in 1..=2, assume(x + d < y), result in 5..=6)] fn f(x: f64, y: f64, d: f64) -> f64 { x }",
    );
}

#[test]
fn a_warning_quotes_the_promise_and_says_what_is_returned() {
    let expected = [
        "warning[postcondition]: the result can break `result in 0..1`",
        "with t = 1.0",
        "`f` returns 1.0",
    ];
    run(
        &[],
        "#[fpscan(t in 0..=1, result in 0..1)] fn f(t: f32) -> f32 { t * t }",
    )
    .expect(0, &expected);
    let manifest =
        "[package.metadata.fpscan.ranges]\nf = \"t in 0..=1, result in 0..1, max_ulps = 1\"";
    let project = Project::new()
        .package(".", "demo", manifest)
        .file("src/lib.rs", "fn f(t: f32) -> f32 { t * t }");
    project
        .run(&[])
        .expect(0, &expected)
        .expect(0, &["1 warning"]);
}
