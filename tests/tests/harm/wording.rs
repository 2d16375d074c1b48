//! How findings are worded and ordered.

use crate::{check, run};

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
    check(&[], source, &["with e = E::B("]);
    check(&["--at", "e.variant=0,e.A.0=2"], source, &[]);
}

#[test]
fn a_witness_is_rust_values_without_those_that_do_not_matter() {
    let source = "struct P { x: f32, y: f32 }
        #[fpscan(p.Some.0.x in 0..=0, p.Some.0.y in 2..=2)]
        fn f(p: Option<P>, unused: f32) -> f32 { p.map_or(0.0, |p| p.y / p.x) }";
    check(&[], source, &["with p = Some(P { x: 0.0, y: 2.0 })\n"]);
}

#[test]
fn a_function_has_one_note_unless_all_are_asked_for() {
    let source = "#[fpscan(a in 0..=1, b in 0..=1, c in 0..=1)]
        fn f(a: f32, b: f32, c: f32) -> f32 { a + b + c + elsewhere::g() }";
    let notes = |flags| {
        run(flags, source)
            .stderr
            .lines()
            .filter(|it| it.contains(": note"))
            .count()
    };
    assert_eq!(notes(&[]), 1);
    assert!(notes(&["--verbose"]) > 2);
}

#[test]
fn the_gravest_warning_comes_first() {
    let source = "#[fpscan(x in 1e-3..=1)] fn mild(x: f32) -> f32 { 1.0 - x.cos() }
        #[fpscan(x in -1..=1)] fn grave(x: f32) -> f32 { x.sqrt() }";
    let text = run(&[], source).stderr;
    assert!(
        text.find("`grave`").unwrap() < text.find("`mild`").unwrap(),
        "{text}"
    );
}

#[test]
fn advice_fits_the_cause() {
    let source =
        "#[fpscan(a in 1e-30..=1, b in 1e-30..=1)] fn f(a: f32, b: f32) -> f32 { (a * b).ln() }";
    let text = run(&[], source).stderr;
    assert!(text.contains("help") && !text.contains("ln_1p"), "{text}");
}
