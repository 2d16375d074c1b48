//! What gets a warning and what does not, with ranges and in a survey.

use fpscan_tests::Project;

#[track_caller]
fn check(flags: &[&str], source: &str, expected: &[&str]) {
    let project = Project::new().file("a.rs", source);
    project
        .run(&[&["a.rs", "--quiet"], flags].concat())
        .expect(0, expected);
}

const QUIET: &[&str] = &[" 0 warnings"];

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
    check(
        &[],
        source,
        &["gives 0 for `.variant` of its result, but the exact result is 1"],
    );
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
fn a_fault_in_a_macro_is_shown_in_its_definition() {
    let source = "macro_rules! fall { ($e:expr) => { $e.cos() - 1.0 } }
        #[fpscan(x in 1e-9..=1)] fn f(x: f32) -> f32 { fall!(2.0 * x) }";
    check(
        &[],
        source,
        &["`$e.cos() - 1.0` can", "reached through this call"],
    );
}

#[test]
fn overflows_share_a_warning() {
    let source = "#[fpscan()] fn f(x: f32, y: f32) -> f32 { x * x + y * y }";
    check(&[], source, &["this can overflow too", " 1 warning"]);
}

#[test]
fn a_witness_has_only_the_fields_of_its_variant() {
    let source = "enum E { A(f32), B(f32) }
        #[fpscan(e.B.0 in 1e-9..=1)]
        fn f(e: E) -> f32 { match e { E::A(a) => a, E::B(b) => (1.0 + b).ln() } }";
    check(&[], source, &["with e.variant = 1, e.B.0 = "]);
    check(&["--at", "e.variant=0,e.A.0=2"], source, &[]);
}

#[test]
fn a_survey_warns_once_of_a_cause() {
    let source = "fn twice(x: f32) -> f32 { 2.0 * f(x) } fn f(x: f32) -> f32 { 1.0 - x.cos() }";
    check(&["--all"], source, &["`f` returns", " 1 warning"]);
}

#[test]
fn a_survey_asks_no_more_of_a_coordinate_than_of_its_vector() {
    let body = "{ (low + by) + (high - low) }";
    let scalars = format!("fn f(low: f32, high: f32, by: f32) -> f32 {body}");
    check(&["--all"], &scalars, &[" 1 warning"]);
    let fields =
        "struct Span { low: f32, high: f32 } fn f(Span { low, high }: Span, by: f32) -> f32";
    check(&["--all"], &format!("{fields} {body}"), QUIET);
}

#[test]
fn a_survey_keeps_to_assertions_that_are_configured_out() {
    let source = |name| {
        format!(
            "macro_rules! {name} {{ ($e:expr) => {{}} }}
        fn f(x: f32) -> f32 {{ {name}!(x > 0.5 && x < 3.0); 1.0 - x.cos() }}"
        )
    };
    check(
        &["--all"],
        &source("my_assert"),
        &[" 0 warnings, 0 notes, 0 skipped"],
    );
    check(&["--all"], &source("my_log"), &[" 1 warning"]);
}

#[test]
fn a_dot_product_of_slices_is_quiet() {
    let source = "#[fpscan(a[..] in -1..=1, b[..] in -1..=1, a.len() in 1..=100)]
        fn dot(a: &[f32], b: &[f32]) -> f32 { a.iter().zip(b).map(|(x, y)| x * y).sum() }";
    check(&[], source, &["1 function", " 0 warnings"]);
}
