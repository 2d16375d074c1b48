//! Cargo's conventions.

use fpscan_tests::Project;

use crate::{function, names};

fn workspace() -> Project {
    let gated = |cfg: &str, name| format!("#[cfg({cfg})]\n{}", function(name));
    let library =
        function("in_a") + &gated("feature = \"extra\"", "extra") + &gated("test", "unit");
    Project::new()
        .file(
            "Cargo.toml",
            "[workspace]\nmembers = [\"a\", \"b\"]\nresolver = \"3\"",
        )
        .package("a", "a", "[features]\nextra = []")
        .file("a/src/lib.rs", library)
        .file("a/examples/show.rs", function("shown"))
        .package("b", "b", "")
        .file("b/src/main.rs", function("in_b"))
}

#[test]
fn packages_features_and_targets_are_selected() {
    let project = workspace();
    for (flags, expected) in [
        ("--workspace", &["in_a", "in_b"][..]),
        ("--workspace --exclude a", &["in_b"]),
        ("--manifest-path b/Cargo.toml", &["in_b"]),
        ("-p a --features extra", &["extra", "in_a"]),
        ("-p a --all-features", &["extra", "in_a"]),
        ("--bins", &["in_b"]),
        ("--example show", &["shown"]),
        ("-p a --all-targets", &["in_a", "shown", "unit"]),
    ] {
        assert_eq!(
            names(&project.report(&Vec::from_iter(flags.split(' ')))),
            expected,
            "{flags}"
        );
    }
    project.run(&["-p", "c"]).expect(2, &["no package"]);
    project
        .run(&["--example", "shows"])
        .expect(2, &["did you mean `show`?"]);
}

#[test]
fn the_platform_decides_cfgs() {
    let gated = |cfg: &str, name| format!("#[cfg({cfg})]\n{}", function(name));
    let library = gated("windows", "windows")
        + &gated("target_arch = \"wasm32\"", "wasm")
        + &gated(
            "all(target_os = \"linux\", target_feature = \"sse2\")",
            "sse",
        );
    let project = Project::new()
        .package(".", "demo", "")
        .file("src/lib.rs", library);
    for (target, expected) in [
        ("x86_64-pc-windows-gnu", "windows"),
        ("x86_64-unknown-linux-gnu", "sse"),
        ("wasm32-unknown-unknown", "wasm"),
    ] {
        assert_eq!(names(&project.report(&["--target", target])), [expected]);
    }
    project
        .run(&["--target", "wasm32-unknown-unknown"])
        .expect(0, &["as 64 bits wide"]);
    project
        .run(&["--target", "abacus"])
        .expect(2, &["cannot use the target `abacus`"]);
}

#[test]
fn paths_print_from_the_root_and_the_report_s_open_from_the_working_folder() {
    let run = workspace().run_in("a", &["--report", "-"]);
    run.expect(0, &["--> a/src/lib.rs:5:5", "1 function,"]);
    assert!(run.stdout.contains("\"file\":\"src/lib.rs\""));
}

#[test]
fn a_dependency_that_cannot_be_had_does_not_stop_the_run() {
    let project = Project::new().package(
        ".",
        "demo",
        "[dependencies]\nabsent = { path = \"../absent\" }",
    );
    project
        .file("src/lib.rs", function("f"))
        .run(&[])
        .expect(0, &["cargo cannot get them", "1 warning"]);
}

#[test]
fn a_folder_s_modules_are_checked_once() {
    let project = Project::new()
        .file("lib.rs", "mod a;")
        .file("a.rs", function("f"))
        .file("b.rs", function("g"));
    assert_eq!(names(&project.report(&[".", "a.rs"])), ["f", "g"]);
}

/// util-linux's `script` gives the command a terminal.
#[test]
#[cfg(target_os = "linux")]
fn a_progress_bar_is_for_terminals_only() {
    let project = Project::new().file("f.rs", function("f"));
    let binary = fpscan_tests::fpscan().get_program().to_owned();
    let shows_bar = |command: &mut std::process::Command| {
        command
            .current_dir(project.path())
            .env("FPSCAN", &binary)
            .env("TERM", "xterm")
            .env("CARGO_TERM_PROGRESS_WHEN", "always")
            .env_remove("NO_COLOR");
        let run = fpscan_tests::Run::from(command.output().unwrap());
        let printed = run.stdout + &run.stderr;
        assert!(printed.contains("1 warning"), "{printed}");
        printed.contains("Checking")
    };
    let on_terminal =
        |line| shows_bar(std::process::Command::new("script").args(["-qec", line, "/dev/null"]));
    assert!(on_terminal("\"$FPSCAN\" f.rs"));
    assert!(!on_terminal("\"$FPSCAN\" f.rs --quiet"));
    assert!(!shows_bar(fpscan_tests::fpscan().arg("f.rs")));
}
