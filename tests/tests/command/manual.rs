//! The examples of the manual and of the lint pages are true.

use fpscan_lint::Kind;
use fpscan_tests::{Project, root};
use serde_json::Value;

fn page(name: &str) -> String {
    std::fs::read_to_string(root().join("docs").join(name)).unwrap()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn each_lint_s_example_is_warned_of_and_its_cure_is_not() {
    let lints = page("lints.md");
    let kinds: Vec<_> = lints
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .collect();
    assert_eq!(
        kinds,
        Vec::from_iter(Kind::ALL.iter().map(|kind| kind.name()))
    );
    for kind in kinds {
        let explanation = Project::new().run(&["--explain", kind]).stdout;
        let [fault, cure] = blocks(&explanation, "rust")[..] else {
            panic!("{explanation}")
        };
        let run = |code| {
            Project::new()
                .file("f.rs", code)
                .run(&["f.rs", "--message-format=short"])
        };
        run(fault).expect(0, &[&format!("warning[{kind}]")]);
        run(cure).expect(0, &["0 warnings", "0 skipped"]);
    }
}

#[test]
fn the_pages_show_real_output() {
    ["getting-started.md", "contracts.md"]
        .map(page)
        .iter()
        .for_each(|it| check_sessions(it));
}

/// Each session of a page is a run on its first Rust block.
fn check_sessions(page: &str) {
    let project = Project::new()
        .package(".", "demo", "")
        .file("src/lib.rs", blocks(page, "rust")[0]);
    let sessions = blocks(page, "console");
    assert!(!sessions.is_empty());
    for session in sessions {
        let (command, expected) = session.split_once('\n').unwrap();
        let run = project.run(&Vec::from_iter(command.split(' ').skip(2)));
        assert_eq!(run.stdout + &run.stderr, expected);
    }
}

#[test]
fn the_sample_configuration_is_accepted() {
    let page = page("configuration.md");
    let project = Project::new().package(".", "demo", blocks(&page, "toml")[0]);
    project
        .file("src/lib.rs", blocks(&page, "rust")[0])
        .run(&[])
        .expect(0, &["1 function,"]);
}

#[test]
fn every_flag_is_documented() {
    let (help, page) = (Project::new().run(&["--help"]).stdout, page("command.md"));
    let words = help.split(|c: char| c != '-' && !c.is_alphanumeric());
    for flag in words.filter(|word| word.starts_with("--")) {
        assert!(page.contains(flag), "{flag}");
    }
}

#[test]
fn the_sample_report_s_fields_are_real() {
    let sample: Value = serde_json::from_str(blocks(&page("report.md"), "json")[0]).unwrap();
    let real = Project::new()
        .file("offset.rs", crate::RUST)
        .report(&["offset.rs"]);
    let (sample, real) = (&sample["functions"][0], &real["functions"][0]);
    assert!(
        sample
            .as_object()
            .unwrap()
            .keys()
            .all(|key| real.get(key).is_some())
    );
    let shown = &sample["checks"][0];
    let is_same = |check: &Value| {
        ["kind", "absorbed", "span", "verdict", "level"]
            .iter()
            .all(|key| check[key] == shown[key])
    };
    assert!(crate::list(&real["checks"]).iter().any(is_same), "{real}");
}

#[test]
fn the_commands_for_ci_and_editors_run() {
    let page = page("ci.md");
    let project = Project::new()
        .package(".", "demo", "")
        .file("src/lib.rs", crate::RUST);
    let lines = page
        .lines()
        .filter_map(|line| line.split_once(" cargo fpscan "));
    let statuses = lines.map(|(_, flags)| project.run(&Vec::from_iter(flags.split(' '))).status);
    // The baseline is written and then excuses the finding; a log for code scanning fails no job.
    assert_eq!(Vec::from_iter(statuses), [0, 0, 0]);

    let setting: Value = serde_json::from_str(blocks(&page, "json")[0]).unwrap();
    let words = crate::list(&setting["rust-analyzer.check.overrideCommand"]);
    let flags: Vec<_> = words[2..].iter().filter_map(Value::as_str).collect();
    assert!(project.run(&flags).stdout.contains("compiler-message"));
}
