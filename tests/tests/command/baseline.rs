//! Recording findings, then failing only on new ones.

use fpscan_tests::Project;

use crate::{FPCORE, RUST, function, gap};

const CHECK: &[&str] = &[".", "--baseline", "known.json", "-D", "warnings"];
const WRITE: &[&str] = &[".", "--write-baseline", "known.json", "-D", "warnings"];

#[test]
fn it_survives_reformatting_and_catches_what_is_new() {
    let project = Project::new().file("a.rs", RUST);
    project.run(WRITE).expect(0, &[]);
    let moved = format!("\n\n{}", RUST.replace("z - x", "z // less\n\t-x"));
    let project = project.file("a.rs", &moved);
    project
        .run(CHECK)
        .expect(0, &["0 warnings", "1 in the baseline"]);
    let project = project.file("a.rs", moved + &function("fresh"));
    project.run(CHECK).expect(1, &["fresh", "1 error"]);
}

#[test]
fn version_1_still_opens() {
    let program = "(FPCore (x) :name \"inverse\" :pre (<= 0 x 1) (/ 1 x))";
    let project = Project::new()
        .file("inverse.fpcore", program)
        .file("known.json", include_str!("../../samples/baseline-1.json"));
    let check = [CHECK, &["-A", "overflow"]].concat();
    project.run(&check).expect(0, &["0 warnings"]);
    let project = project.file("new.fpcore", FPCORE);
    project.run(&check).expect(1, &["new.fpcore"]);
}

#[test]
fn a_missing_damaged_or_newer_baseline_is_refused() {
    gap().run(CHECK).expect(2, &["cannot read the baseline"]);
    gap()
        .file("known.json", "{\"vers")
        .run(CHECK)
        .expect(2, &["cannot read the baseline"]);
    gap()
        .file("known.json", "{\"version\": 2}")
        .run(CHECK)
        .expect(2, &["version 2"]);
}

#[test]
fn a_failed_run_leaves_the_old_baseline() {
    let project = gap()
        .file("known.json", "old")
        .file("bad.fpcore", "(FPCore (x)");
    project.run(WRITE).expect(2, &["not written"]);
    assert_eq!(project.read("known.json"), "old");
}

#[test]
fn an_older_baseline_hides_findings_that_have_a_new_kind_or_place() {
    let source = include_str!("../../samples/renamed.rs");
    let project = Project::new()
        .package(
            ".",
            "near",
            "[dependencies]\nfar.path = 'far'\n[workspace]\nexclude = ['far']",
        )
        .file("src/lib.rs", source)
        .package("far", "far", "")
        .file(
            "far/src/lib.rs",
            "pub fn versine(x: f32) -> f32 { 1.0 - x.cos() }",
        )
        .file(
            "known.json",
            include_str!("../../samples/renamed-baseline.json"),
        );
    project.run(&["-Dwarnings"]).expect(1, &["5 errors"]);
    project.run(&CHECK[1..]).expect(0, &["0 warnings"]);
    // An entry hides nothing once its code is gone.
    project
        .file(
            "src/lib.rs",
            source.replace("x * x / (1.0 - x.cos())", "x / (x.exp() - 1.0)"),
        )
        .run(&CHECK[1..])
        .expect(1, &["`ratio`", "1 error"]);
}
