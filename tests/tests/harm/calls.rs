//! Callees, unknown code and random draws.

use fpscan_tests::Project;

use crate::{QUIET, check};

#[test]
fn a_call_keeps_to_the_ranges_of_its_callee() {
    let source = |top| {
        format!(
            "#[fpscan(gain in 0..=1)] fn scale(gain: f32) -> f32 {{ gain * 0.5 }}
        #[fpscan(percent in 1..={top})] fn f(percent: f32) -> f32 {{ scale(percent / 100.0) }}"
        )
    };
    check(
        &[],
        &source(200),
        &["warning[precondition]", "it asks that here"],
    );
    check(&[], &source(100), QUIET);
}

#[test]
fn a_call_meets_the_assertions_of_its_callee() {
    let source = |low| {
        format!(
            "fn root(x: f32) -> f32 {{ assert!(x >= 0.0); x.sqrt() }}
        #[fpscan(x in {low}..=8)] fn f(x: f32) -> f32 {{ root(x - 2.0) }}"
        )
    };
    check(&[], &source(1), &["warning[precondition]"]);
    check(&[], &source(2), QUIET);
}

#[test]
fn a_nan_counts_if_it_comes_whichever_way_unknown_code_goes() {
    let source = |other| {
        format!("#[fpscan(x in 0..=1)]
        fn f(x: f32, test: impl Fn() -> bool) -> f32 {{ let q = x / x; if test() {{ q }} else {{ {other} }} }}")
    };
    check(&[], &source("-q"), &["warning[invalid]"]);
    check(&[], &source("0.0"), QUIET);
}

#[test]
fn unknown_code_that_may_reject_a_witness_makes_it_no_warning() {
    let source = |first| format!("#[fpscan(x in 0..=1)] fn f(x: f32) -> f32 {{ {first} 1.0 / x }}");
    check(&[], &source("elsewhere::validate(x).unwrap();"), QUIET);
    check(&[], &source("elsewhere::validate(x);"), QUIET);
    check(
        &[],
        &source("let _label = elsewhere::name(x);"),
        &["warning[division_by_zero]"],
    );
}

fn with_dependency(dependency: &str, source: &str) -> Project {
    let manifest = format!("[dependencies]\n{dependency}\n[workspace]\nexclude = ['far']");
    Project::new()
        .package(".", "near", &manifest)
        .file("src/lib.rs", source)
}

#[test]
fn a_random_draw_is_an_input() {
    let sampler = |operand| {
        let source = format!("#[fpscan()] pub fn wait() -> f32 {{ -({operand}).ln() }}");
        with_dependency("fastrand = '2'", &source).run(&["--quiet"])
    };
    sampler("fastrand::f32()").expect(0, &["warning[division_by_zero]", "draws"]);
    sampler("2.0 + fastrand::f32()").expect(0, QUIET);
}

#[test]
fn a_finding_in_a_dependency_is_shown_and_recorded_at_the_call() {
    let project = || {
        let source = "#[fpscan(x in 1e-6..=1)] pub fn f(x: f32) -> f32 { 2.0 * far::versine(x) }";
        with_dependency("far.path = 'far'", source)
            .package("far", "far", "")
            .file(
                "far/src/lib.rs",
                "pub fn versine(x: f32) -> f32 { 1.0 - x.cos() }",
            )
    };
    let here = project();
    here.run(&[])
        .expect(0, &["--> src/lib.rs:1:58", "1.0 - x.cos()"]);
    here.run(&["--write-baseline", "known.json"]).expect(0, &[]);
    assert!(!here.read("known.json").contains("far/"));
    project()
        .file("known.json", here.read("known.json"))
        .run(&["--baseline", "known.json", "-D", "warnings"])
        .expect(0, QUIET);
}

#[test]
fn a_private_function_is_tried_with_the_closures_of_its_caller() {
    let source = "pub struct Jar { pub level: f32, pub top: f32, pub added: f32 }
        #[fpscan(water in 0..=1e4, jars.len() in 1..=16, jars[..].level in 0..=1e4,
            jars[..].top in 0..=1e4, jars[..].added in 0..=0)]
        fn pour(mut water: f32, jars: &mut [Jar], top: impl Fn(&Jar) -> f32) {
            while water > 0.01 && jars.iter().any(|it| it.added == 0.0 && it.level < top(it)) {
                for jar in jars.iter_mut() {
                    let room = top(jar) - jar.level;
                    if room > 0.0 && jar.level + room <= top(jar) { jar.added = room; water -= room; }
                }
            }
        }
        pub fn fill(jars: &mut [Jar]) { pour(1e4, jars, |it| it.top) }";
    check(
        &[],
        source,
        &["never returns", "the closures are those that `fill` passes"],
    );
}
