//! Input that cannot be used ends cleanly, and costs nothing else.

use fpscan_tests::{Project, Run, fpscan};

use crate::{FPCORE, RUST, gap};

#[test]
fn a_syntax_error_has_its_place_and_the_other_files_are_checked() {
    for (name, text, place) in [
        ("bad.fpcore", "\n(FPCore (x) x))", "bad.fpcore:2:"),
        (
            "bad.rs",
            "\n#[fpscan] fn f(x: f32) { let = 1; }",
            "bad.rs:2:",
        ),
    ] {
        gap()
            .file(name, text)
            .run(&[".", "-Dwarnings"])
            .expect(2, &[place, "gap.fpcore:7:4"]);
    }
}

#[test]
fn a_missing_path_is_named() {
    let project = gap().file("notes.txt", "");
    project
        .run(&["absent.fpcore", "notes.txt", "gap.fpcore"])
        .expect(2, &["`absent.fpcore`", "`notes.txt`", "1 function"]);
    project
        .run(&[])
        .expect(2, &["Cargo.toml", "name the files"]);
}

#[test]
fn a_missing_module_is_named() {
    let project = Project::new()
        .package(".", "demo", "")
        .file("src/lib.rs", format!("mod absent;\n{RUST}"));
    project
        .run(&[])
        .expect(2, &["absent", "src/lib.rs:1:", "1 warning"]);
}

#[cfg(unix)]
#[test]
fn symlink_loops_end() {
    let project = gap();
    std::os::unix::fs::symlink(".", project.path().join("again")).unwrap();
    project.run(&["."]).expect(0, &["1 function,"]);
    std::os::unix::fs::symlink("self.fpcore", project.path().join("self.fpcore")).unwrap();
    project
        .run(&["."])
        .expect(2, &["self.fpcore", "1 function,"]);
}

#[test]
fn an_unsatisfiable_precondition_is_no_silent_proof() {
    let project = Project::new().file(
        "f.fpcore",
        "(FPCore (x) :pre (and (< x 0) (> x 1)) (+ x 1))",
    );
    project
        .run(&["f.fpcore"])
        .expect(0, &["no input meets the precondition"]);
}

#[test]
fn a_closed_pipe_keeps_the_exit_status() {
    let project = gap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = fpscan();
    command
        .current_dir(project.path())
        .args([".", "--report", "-", "-Dwarnings"]);
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    assert_eq!(Run::from(command.output().unwrap()).status, 1);
}

#[test]
fn an_unwritable_report_is_an_error_and_no_source_is_overwritten() {
    let project = gap();
    project
        .run(&[".", "--report", "absent/report.json"])
        .expect(2, &["cannot write `absent/report.json`"]);
    project
        .run(&["--report", "gap.fpcore", "."])
        .expect(2, &["source file"]);
    assert_eq!(project.read("gap.fpcore"), FPCORE);
}

#[test]
fn nothing_to_check_says_how_to_start() {
    Project::new()
        .run(&["."])
        .expect(0, &["nothing to check", "#[fpscan(", "--all"]);
}

#[test]
fn past_the_limits_fpcore_is_refused() {
    let deep = format!(
        "(FPCore (x) {}x{})",
        "(- ".repeat(100_000),
        ")".repeat(100_000)
    );
    Project::new()
        .file("f.fpcore", deep)
        .run(&["."])
        .expect(2, &["f.fpcore:1:"]);
    Project::new()
        .file("f.fpcore", "(FPCore (x) (+ x 1e999999999))")
        .run(&["."])
        .expect(2, &["exponent"]);
    Project::new()
        .file("f.fpcore", vec![b' '; 33 << 20])
        .run(&["."])
        .expect(2, &["32 MiB"]);
    gap().run(&[".", "--unroll", "10001"]).expect(2, &["10000"]);
}

#[test]
fn past_the_limits_rust_is_refused() {
    let run = |body: &str| {
        Project::new()
            .file("f.rs", RUST.replace("z - x", body))
            .run(&[".", "--strict", "-Dwarnings"])
    };
    run(&format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000))).expect(2, &["f.rs"]);
    let huge = run("x + 1e999999999");
    assert!(
        huge.status > 0 && huge.stderr.contains("f.rs:5:"),
        "{huge:?}"
    );
}
