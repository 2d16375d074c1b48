//! Messages land where the tools that read them look.

use fpscan_tests::Project;
use serde_json::Value;

use crate::{RUST, gap, list};

fn locations(project: &Project, args: &[&str]) -> Vec<(String, u64)> {
    let log: Value = serde_json::from_str(
        &project
            .run(&[args, &["-q", "--message-format=sarif"]].concat())
            .stdout,
    )
    .unwrap();
    let place = |result: &Value| {
        let place = &result["locations"][0]["physicalLocation"];
        (
            place["artifactLocation"]["uri"]
                .as_str()
                .unwrap()
                .to_owned(),
            place["region"]["startLine"].as_u64().unwrap(),
        )
    };
    list(&log["runs"][0]["results"]).iter().map(place).collect()
}

#[test]
fn paths_for_github_start_at_the_repository() {
    let project = Project::new()
        .file(".git/HEAD", "")
        .package("rust/geo", "geo", "")
        .file(
            "rust/geo/src/lib.rs",
            "#[path = \"../../shared/m.rs\"] mod m;",
        )
        .file("rust/shared/m.rs", RUST);
    assert_eq!(
        locations(&project, &["--manifest-path", "rust/geo/Cargo.toml"])[0].0,
        "rust/shared/m.rs"
    );
    let run = project.run_in("rust/shared", &["m.rs", "--message-format=github"]);
    assert!(
        run.stdout.contains("::warning file=rust/shared/m.rs,"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_manifests_error_is_at_its_key() {
    for (table, key) in [
        (
            "[package.metadata.fpscan]\nstrict = true\nunrol = 3",
            "unrol",
        ),
        (
            "[package.metadata.fpscan.ranges]\ngone = 'x in 0..=1'",
            "gone",
        ),
        (
            "[package.metadata.fpscan]\nstrict = false\nranges = { f = 'y in 0..=1' }",
            "ranges",
        ),
        ("[package.metadata.fpscan.ranges]\nf = 'x in'", "f ="),
        (
            "[workspace.metadata.fpscan.ranges]\n'demo::gone' = 'x in 0..=1'",
            "'demo",
        ),
    ] {
        let project = Project::new()
            .package(".", "demo", table)
            .file("src/lib.rs", "pub fn f(x: f32) -> f32 { x }");
        let line = project
            .read("Cargo.toml")
            .lines()
            .position(|it| it.starts_with(key))
            .unwrap() as u64
            + 1;
        assert_eq!(
            locations(&project, &[]),
            [("Cargo.toml".into(), line)],
            "{table}"
        );
        project
            .run(&[])
            .expect(2, &[&format!("--> Cargo.toml:{line}:")]);
    }
}

#[test]
fn a_file_that_cannot_be_read_is_its_errors_place() {
    let project = Project::new().file("bad.rs", b"// \xff");
    assert_eq!(
        locations(&project, &["bad.rs", "gone.rs"]),
        [("gone.rs".into(), 1), ("bad.rs".into(), 1)]
    );
}

#[test]
fn a_baseline_opens_in_the_encodings_that_windows_saves() {
    let project = gap();
    project
        .run(&["gap.fpcore", "--write-baseline", "plain.json"])
        .expect(0, &[]);
    let marked = format!(
        "\u{feff}{}",
        project.read("plain.json").replace('\n', "\r\n")
    );
    let wide = |order: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(order));
    for bytes in [
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        marked.clone().into_bytes(),
    ] {
        let run = gap().file("saved.json", bytes).run(&[
            "gap.fpcore",
            "--baseline",
            "saved.json",
            "-D",
            "warnings",
        ]);
        run.expect(0, &["in the baseline"]);
    }
}
