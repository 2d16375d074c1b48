//! What `--all` assumes, and what it excuses.

use crate::{QUIET, check};

#[test]
fn a_survey_warns_once_of_a_cause() {
    let source = "fn twice(x: f32) -> f32 { 2.0 * f(x) } fn f(x: f32) -> f32 { 1.0 - x.cos() }";
    check(&["--all"], source, &["`f` returns", " 1 warning"]);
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

#[track_caller]
fn survey(source: &str, expected: &[&str]) {
    check(&["--all"], source, expected);
}

#[test]
fn the_textbook_losses_warn() {
    for formula in [
        "(1.0 + x).ln()",
        "x.exp() - 1.0",
        "1.0 - x.cos()",
        "x - x.sin()",
    ] {
        survey(
            &format!("pub fn f(x: f64) -> f64 {{ {formula} }}"),
            &[" 1 warning"],
        );
    }
}

#[test]
fn a_tiny_absolute_error_is_excused_only_without_ranges() {
    let curve = "pub fn ease(t: f32) -> f32 { 1.0 - (1.0 - t) * (1.0 - t) }";
    survey(curve, QUIET);
    check(
        &[],
        &format!("#[fpscan(t in 0..=1)] {curve}"),
        &[" 1 warning"],
    );
}

#[test]
fn a_grey_may_have_any_hue() {
    let source = "pub fn hue(r: f32, g: f32, b: f32) -> f32 { ((r + 0.5) - (g + 0.5)).atan2((b + 0.5) - (g + 0.5)) }";
    survey(source, QUIET);
    let ranged = format!("#[fpscan(r in 1e-4..=1, g in 1e-4..=1, b in 1e-4..=1)] {source}");
    check(&[], &ranged, &["`hue` returns"]);
}

#[test]
fn an_angle_may_wrap_around() {
    survey(
        "pub fn bearing(y: f32, x: f32) -> f32 { (y.atan2(x).to_degrees() + 360.0) % 360.0 }",
        QUIET,
    );
}

#[test]
fn a_close_call_may_go_either_way() {
    survey(
        "pub fn is_inside(x: f32, y: f32, r: f32) -> bool { x * x + y * y <= r * r }",
        QUIET,
    );
}

#[test]
fn an_input_that_is_narrowed_is_meant_at_that_precision() {
    survey(
        "pub fn gap(a: f64, b: f64) -> f32 { a as f32 - b as f32 }",
        QUIET,
    );
}

#[test]
fn a_warning_says_what_was_assumed() {
    let source = "pub struct V { pub x: f32, pub y: f32, pub z: f32 }
        pub fn between(normal: V, axis: V) -> f32 {
            (normal.x * axis.x + normal.y * axis.y + normal.z * axis.z).acos()
        }";
    survey(source, &["returns NaN", "`axis` has length 1"]);
}

#[test]
fn docs_narrow_an_input() {
    let source = |docs| format!("/// {docs}\npub fn f(x: f32) -> f32 {{ 1.0 - x.cos() }}");
    survey(&source("`x` is from 1 to 2."), QUIET);
    survey(
        &source("`x` is from 0 to 2."),
        &["`x` is from 0 to 2", " 1 warning"],
    );
}

#[test]
fn a_private_function_is_held_to_what_its_callers_pass() {
    let source = |visibility| {
        format!(
            "pub mod m {{
        {visibility} fn versine(x: f32) -> f32 {{ 1.0 - x.cos() }}
        pub fn f(x: f32) -> f32 {{ versine(x.clamp(1.0, 2.0)) }} }}"
        )
    };
    survey(&source(""), QUIET);
    survey(&source("pub"), &[" 1 warning"]);
}

#[test]
fn an_easing_curve_needs_no_relative_accuracy() {
    let source = |name| format!("pub fn {name}(t: f32) -> f32 {{ 1.0 - (t * 1.5).cos() }}");
    survey(&source("sine_in"), QUIET);
    survey(&source("versine"), &[" 1 warning"]);
}

#[test]
fn a_determinant_may_cancel_but_an_area_may_not() {
    let determinant = "pub fn f(m: [f32; 9]) -> f32 {
        m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]) }";
    survey(determinant, QUIET);
    let area = "pub fn f(p: [f32; 6]) -> f32 {
        (p[0] * p[3] - p[1] * p[2]) + (p[2] * p[5] - p[3] * p[4]) + (p[4] * p[1] - p[5] * p[0]) }";
    survey(area, &["warning[cancellation]"]);
}

#[test]
fn a_list_of_points_is_tried_far_from_the_origin() {
    let source = "pub fn area(p: &[(f32, f32)]) -> f32 {
        let edges = (0..p.len()).map(|i| (p[i], p[(i + 1) % p.len()]));
        edges.map(|(a, b)| a.0 * b.1 - b.0 * a.1).sum::<f32>() / 2.0 }";
    survey(source, &["`area` returns"]);
}

#[test]
fn a_pole_that_is_written_as_a_literal_is_meant() {
    survey(
        "pub fn f(x: f64) -> f64 { (10.3 / (x + 5.11)).sin() }",
        QUIET,
    );
}

#[test]
fn an_overflow_counts_where_somebody_would_ask_for_the_result() {
    survey(
        "pub fn softplus(x: f64) -> f64 { 1.0 + x.exp().ln_1p() }",
        &["warning[overflow]"],
    );
    survey(
        "pub fn f(x: f64, k: f64) -> f64 { x.powf(k) / x.powf(k * 1e-9) }",
        QUIET,
    );
}

#[test]
fn a_number_that_is_rounded_at_a_tie_may_be_off_by_one() {
    let source = "pub fn f(a: u8, b: u8) -> u8 { ((a as f32 / 255.0) / (b.max(1) as f32 / 255.0) * 255.0).round() as u8 }";
    survey(source, QUIET);
    check(
        &[],
        &format!("#[fpscan()] {source}"),
        &["warning[unstable_branch]"],
    );
}
