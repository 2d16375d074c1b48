//! `[workspace.metadata.fpscan]` and `[package.metadata.fpscan]`.

use fpscan_tests::Project;

use crate::{RUST, function, names};

fn package(table: &str) -> Project {
    Project::new()
        .package(".", "demo", &format!("[package.metadata.fpscan]\n{table}"))
        .file(
            "src/lib.rs",
            format!("{RUST}mod made;\nmod plain {{ fn gap(x: f32) -> f32 {{ x + 1.0 }} }}"),
        )
        .file("src/made/mod.rs", function("made"))
}

#[test]
fn the_command_line_overrides_the_package_which_overrides_the_workspace() {
    let shared = "[workspace.metadata.fpscan]\ndeny = [\"cancellation\"]";
    package(shared).run(&[]).expect(1, &["error[cancellation]"]);
    let project = package(&format!("warn = [\"cancellation\"]\n{shared}"));
    project.run(&[]).expect(0, &["warning[cancellation]"]);
    project.run(&["-D", "cancellation"]).expect(1, &[]);
}

#[test]
fn paths_are_excluded_and_ranges_given_by_path() {
    let project = package("exclude = [\"src/made\"]\nranges = { \"plain::gap\" = \"x in 1..=2\" }");
    assert_eq!(names(&project.report(&[])), ["gap", "offset"]);
    let project =
        package("[workspace.metadata.fpscan.ranges]\n\"demo::plain::gap\" = \"x in 1..=2\"");
    assert_eq!(names(&project.report(&[])), ["gap", "made", "offset"]);
}

#[test]
fn mistakes_get_a_suggestion() {
    for (table, message) in [
        ("unrol = 3", "did you mean `unroll`?"),
        ("unroll = -3", "expected a whole number"),
        ("allow = [\"absorbtion\"]", "did you mean `absorption`?"),
        (
            "ranges = { \"plain::gapp\" = \"x in 1..=2\" }",
            "plain::gap`",
        ),
        (
            "[workspace.metadata.fpscan.ranges]\n\"demos::f\" = \"\"",
            "did you mean `demo`?",
        ),
    ] {
        package(table).run(&[]).expect(2, &[message]);
    }
}
