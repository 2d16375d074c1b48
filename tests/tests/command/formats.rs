//! The message formats.

use cargo_metadata::Message;
use fpscan_tests::Project;
use serde_json::Value;

use crate::{FPCORE, RUST, gap, list};

fn sarif(project: &Project) -> Value {
    serde_json::from_str(&project.run(&[".", "-q", "--message-format=sarif"]).stdout).unwrap()
}

#[test]
fn short_takes_a_line_for_each_finding() {
    let run = gap().run(&["gap.fpcore", "-q", "--message-format=short"]);
    assert!(
        run.stderr.starts_with("gap.fpcore:7:4: warning["),
        "{}",
        run.stderr
    );
    assert!(
        run.stderr
            .lines()
            .all(|line| line.starts_with("gap.fpcore:") || line.starts_with("fpscan:"))
    );
}

#[test]
fn json_is_what_cargo_metadata_parses() {
    let project = Project::new()
        .package(".", "demo", "")
        .file("src/lib.rs", RUST);
    for paths in [&[][..], &["src/lib.rs"]] {
        let run = project.run(&[paths, &["-q", "--message-format=json"]].concat());
        let messages: Vec<_> = Message::parse_stream(run.stdout.as_bytes())
            .flatten()
            .collect();
        let [Message::CompilerMessage(only)] = &messages[..] else {
            panic!("{run:?}")
        };
        let span = &only.message.spans[0];
        assert_eq!(span.file_name, "src/lib.rs");
        assert_eq!(
            &RUST[span.byte_start as usize..span.byte_end as usize],
            "z - x"
        );
        assert_eq!(only.target.name == "demo", paths.is_empty());
    }
}

#[test]
fn repairs_are_suggestions_in_json_and_sarif() {
    let run = gap().run(&["gap.fpcore", "-q", "--message-format=json"]);
    assert!(
        run.stdout.contains("\"suggested_replacement\":\"("),
        "{}",
        run.stdout
    );
    assert!(!list(&sarif(&gap())["runs"][0]["results"][0]["fixes"]).is_empty());
}

#[test]
fn the_edits_of_one_repair_are_one_suggestion() {
    let ranges = ":precision binary32 :pre (and (<= 1 x 67108864) (<= 1 y 10))";
    let program = format!("(FPCore (x y) {ranges} (let ([z (+ x y)]) (- z x)))");
    let project = Project::new().file("f.fpcore", program);
    let log = sarif(&project);
    let [fix] = list(&log["runs"][0]["results"][0]["fixes"]) else {
        panic!("{log}")
    };
    assert_eq!(list(&fix["artifactChanges"][0]["replacements"]).len(), 3);
    assert_eq!(project.run(&["."]).stderr.matches("\nhelp: ").count(), 1);
}

#[test]
fn sarif_has_rule_pages_and_fingerprints_that_survive_a_move() {
    let moved = format!("\n\n{}", FPCORE.replace("(- above", "(-\n  above"));
    let (before, after) = (
        sarif(&gap()),
        sarif(&Project::new().file("gap.fpcore", moved)),
    );
    assert_eq!(before["version"], "2.1.0");
    let (old, new) = (
        &before["runs"][0]["results"][0],
        &after["runs"][0]["results"][0],
    );
    assert!(old["partialFingerprints"].is_object());
    assert_eq!(old["partialFingerprints"], new["partialFingerprints"]);
    assert_ne!(old["locations"], new["locations"]);
    let rules = list(&before["runs"][0]["tool"]["driver"]["rules"]);
    let rule = rules
        .iter()
        .find(|rule| rule["id"] == old["ruleId"])
        .unwrap();
    assert!(
        rule["help"]["markdown"]
            .as_str()
            .unwrap()
            .contains("## What to do")
    );
}

#[cfg(unix)]
#[test]
fn odd_names_and_paths_stay_text() {
    let program = FPCORE.replace("\"gap\"", "\"a\n::error::100% \x1b[31m [b](c)\"");
    let project = Project::new().file("é, a:b\n#.fpcore", program);
    let run = |format| project.run(&[".", "-q", "--message-format", format]);
    for format in ["human", "short"] {
        let text = run(format).stderr;
        assert!(
            text.contains("100%") && !text.contains('\x1b') && !text.contains("\n::"),
            "{text}"
        );
    }
    let github = run("github").stdout;
    assert!(
        github.contains("100%25") && !github.contains('\x1b'),
        "{github}"
    );
    assert!(
        github
            .lines()
            .all(|line| line.starts_with("::warning file=é%2C a%3Ab%0A#.fpcore,line="))
    );
    assert!(
        run("json")
            .stdout
            .lines()
            .all(|line| serde_json::from_str::<Value>(line).is_ok())
    );
    let result = &sarif(&project)["runs"][0]["results"][0];
    let uri = &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
    assert_eq!(uri, "%C3%A9%2C%20a%3Ab%0A%23.fpcore");
    assert!(
        result["message"]["text"]
            .as_str()
            .unwrap()
            .contains("\\[b\\](c)")
    );
}
