//! Ranges for whole values, `unit`, and the attribute on a struct.

use fpscan_tests::Project;

use crate::{check, open, proved, refuted, run};

const SPAN: &str = "#[fpscan(self in 0..=100, assume(self.high - self.low >= 1.0))] pub struct Span { pub low: f32, pub high: f32 }";

#[test]
fn a_range_on_a_value_is_one_on_each_of_its_floats() {
    let of = |ranges| {
        format!(
            "#[fpscan({ranges}, result in 2..=8)] fn f(p: &[(f32, u8); 2]) -> f32 {{ p[0].0 * p[0].0 + p[1].0 * p[1].0 }}"
        )
    };
    proved(&of("p in 1..=2"));
    refuted(&of("p[1].0 in 1..=3, p in 1..=2"));
}

#[test]
fn a_struct_s_attribute_holds_at_any_depth() {
    proved(&format!(
        "{SPAN} #[fpscan(result in 0..=1.001)] fn f(all: (u8, [Span; 2])) -> f32 {{ 1.0 / (all.1[1].high - all.1[1].low) }}"
    ));
    proved(&format!(
        "{SPAN} #[fpscan(result in 0..=100)] fn f(all: &[Span]) -> f32 {{ all.iter().fold(0.0, |top, it| it.high.max(top)) }}"
    ));
}

#[test]
fn a_function_s_range_and_its_type_s_both_hold() {
    proved(&format!(
        "{SPAN} #[fpscan(span in -50..=50, result in 0..=50)] fn f(span: Span) -> f32 {{ span.low }}"
    ));
}

#[test]
fn a_function_that_may_break_a_struct_s_attribute_gets_a_note() {
    let grow = format!(
        "{SPAN} #[fpscan(by in 0..=1)] fn f(span: &mut Span, by: f32) {{ span.high += by; }}"
    );
    run(&[], &grow).expect(
        0,
        &[
            "note[postcondition]: the result can break the attribute of `Span`",
            " 0 warnings",
        ],
    );
    run(&["--strict"], &grow).expect(0, &["warning[postcondition]"]);
    proved(&format!(
        "{SPAN} #[fpscan(low in 0..=9)] fn f(low: f32) -> Span {{ Span {{ low, high: 50.0 }} }}"
    ));
    open(&format!(
        "{SPAN} #[fpscan(low in 0..=9)] fn f(low: f32) -> Option<Span> {{ other::make(low) }}"
    ));
}

#[test]
fn a_struct_s_condition_is_tested_in_real_numbers_as_it_is_assumed() {
    let source =
        "#[fpscan(self in 0..=1, assume(self.a + self.b <= 1.0))] pub struct T { a: f32, b: f32 }
        #[fpscan(a in 0..=1)] fn f(a: f32) -> T { T { a: 1.0, b: a * 1e-9 } }";
    run(&["--strict"], source).expect(0, &["warning[postcondition]"]);
}

#[test]
fn a_unit_vector_has_a_length_near_1() {
    let of = |range| {
        format!(
            "#[fpscan(unit(v), result in {range})] fn f(v: [f32; 3]) -> f32 {{ v[2] * v[2] + v[0] * v[0] + v[1] * v[1] }}"
        )
    };
    proved(&of("0.9999..=1.0001"));
    refuted(&of("1..=1"));
    let source = "#[fpscan(unit(self))] pub struct Way(pub f32, pub f32); #[fpscan(result in 0.99..=1.01, max_ulps = 3)] fn f(way: Way) -> f32 { way.0 * way.0 + way.1 * way.1 }";
    check(source, &["proved", "proved"]);
}

#[test]
fn a_manifest_can_name_a_dependency_s_struct() {
    let manifest = "[dependencies]\nshapes = { path = \"shapes\" }\n[package.metadata.fpscan.ranges]\n\"shapes::Disc\" = \"self in 1..=2\"\nf = \"result in 1..=4\"";
    let project = Project::new()
        .package(".", "demo", manifest)
        .package("shapes", "shapes", "")
        .file("shapes/src/lib.rs", "pub struct Disc { pub radius: f32 }")
        .file(
            "src/lib.rs",
            "fn f(disc: shapes::Disc) -> f32 { disc.radius * disc.radius }",
        );
    project.run(&[]).expect(0, &["1 function", " 0 warnings"]);
}
