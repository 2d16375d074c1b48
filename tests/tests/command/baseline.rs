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
