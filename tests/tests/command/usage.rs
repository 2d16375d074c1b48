//! Flags, levels and exit statuses.

use fpscan_tests::{Project, Run, fpscan};

use crate::{FPCORE, gap, list, names};

#[test]
fn help_has_examples_and_cargo_s_extra_argument_is_dropped() {
    let project = Project::new();
    assert!(
        project
            .run(&["fpscan", "--help"])
            .stdout
            .contains("Examples:")
    );
    assert!(
        project
            .run(&["fpscan", "--version"])
            .stdout
            .contains(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn levels_set_the_exit_status_and_the_last_flag_wins() {
    let project = Project::new().file("f.fpcore", "(FPCore (x) :pre (<= 0 x 1) (/ 1 x))");
    let run = |flags: &str| {
        project.run(&Vec::from_iter(
            flags.split(' ').chain(["f.fpcore", "-Aoverflow"]),
        ))
    };
    run("-q").expect(0, &["warning[division_by_zero]", "1 warning"]);
    run("-D warnings").expect(1, &["error[division_by_zero]"]);
    run("-A division_by_zero -D division-by-zero").expect(1, &["1 error"]);
    run("-D division_by_zero -A division_by_zero -D warnings").expect(0, &["0 warnings"]);
    run("-D cancelation").expect(2, &["did you mean `cancellation`?"]);
}

#[test]
fn notes_are_hidden_by_quiet_raised_by_strict_and_never_fail() {
    let project = Project::new().file("f.fpcore", "(FPCore (x) :pre (<= 0 x 1) (+ x 1))");
    project
        .run(&["f.fpcore", "-Dwarnings", "--verbose"])
        .expect(0, &["f.fpcore:1:29: note[absorption]"]);
    assert!(
        !project
            .run(&["f.fpcore", "--quiet"])
            .stderr
            .contains("note[")
    );
    project
        .run(&["f.fpcore", "--strict", "-Dwarnings"])
        .expect(1, &["error[absorption]"]);
}

#[test]
fn colour_follows_the_flag_then_the_environment() {
    let project = gap();
    let is_coloured = |flags: &[&str], variables: &[(&str, &str)]| {
        let mut command = fpscan();
        command
            .current_dir(project.path())
            .arg("gap.fpcore")
            .args(flags)
            .env_remove("NO_COLOR");
        Run::from(command.envs(variables.iter().copied()).output().unwrap())
            .stderr
            .contains('\x1b')
    };
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&[], &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(
        &[],
        &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]
    ));
    assert!(is_coloured(&["--color=always"], &[("NO_COLOR", "1")]));
    assert!(!is_coloured(
        &["--color=never"],
        &[("CARGO_TERM_COLOR", "always")]
    ));
}

#[test]
fn output_is_the_same_for_any_number_of_jobs() {
    let programs = (1..7).map(|n| {
        FPCORE
            .replace("gap", &format!("gap{n}"))
            .replace("1e9", &format!("{n}e9"))
    });
    let project = Project::new().file("f.fpcore", String::from_iter(programs));
    let run = |jobs| project.run(&["f.fpcore", "--report", "-", "--jobs", jobs]);
    assert_eq!(run("1").expect(0, &["6 functions"]), &run("4"));
}

#[test]
fn one_function_is_chosen_and_traced() {
    let project = gap().file("other.fpcore", "(FPCore (y) :name \"other\" y)");
    assert_eq!(names(&project.report(&[".", "--function", "gap"])), ["gap"]);
    project
        .run(&[".", "--function", "gapp"])
        .expect(2, &["did you mean `gap`?"]);
    project
        .run(&[".", "--at", "x=1"])
        .expect(2, &["--function"]);
    let table = project
        .run(&[".", "--function", "gap", "--at", "x=1e8"])
        .stdout;
    let row = table.lines().find(|row| row.contains("(- above")).unwrap();
    assert!(
        row.starts_with("7 ") && row.contains(" 0.0 ") && row.ends_with("cancellation"),
        "{table}"
    );
}

#[test]
fn named_files_need_no_cargo() {
    let project = gap().file("a.rs", crate::RUST);
    let output = fpscan()
        .current_dir(project.path())
        .arg(".")
        .env("CARGO", "absent")
        .env("PATH", "")
        .output();
    Run::from(output.unwrap()).expect(0, &["2 functions"]);
}

#[test]
fn the_report_lists_every_sum_and_a_witness_in_hexadecimal() {
    let report = gap().report(&["gap.fpcore"]);
    let function = &report["functions"][0];
    assert_eq!(report["schema"], 1);
    assert_eq!(function["file"], "gap.fpcore");
    assert_eq!(function["span"]["start"], FPCORE.find("(FPCore").unwrap());
    let checks = list(&function["checks"]);
    assert_eq!(
        checks
            .iter()
            .filter(|check| check["kind"] == "absorption")
            .count(),
        4
    );
    let warning = checks
        .iter()
        .find(|check| check["level"] == "warning")
        .unwrap();
    assert!(
        warning["witness"]["inputs"]["x"]
            .as_str()
            .unwrap()
            .starts_with("0x1")
    );
}
