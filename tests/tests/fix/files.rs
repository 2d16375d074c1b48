//! How `--fix` treats files.

use std::fs;
use std::path::Path;
use std::process::Command;

use fpscan_tests::{Project, Run, fpscan};

use crate::{LOG, tool};

#[test]
fn refuses_what_git_could_not_undo() {
    let project = Project::new().file("a.rs", LOG);
    project
        .run(&["a.rs", "--fix"])
        .expect(2, &["--allow-no-vcs"]);
    tool(&project, "git", &["init", "-q"]);
    project
        .run(&["a.rs", "--fix"])
        .expect(2, &["--allow-dirty"]);
    assert_eq!(project.read("a.rs"), LOG);
    project
        .run(&["a.rs", "--fix", "--allow-dirty"])
        .expect(0, &[]);
    assert_ne!(project.read("a.rs"), LOG);

    let project = project.file("a.rs", LOG);
    tool(&project, "git", &["add", "."]);
    tool(
        &project,
        "git",
        &[
            "-c",
            "user.name=a",
            "-c",
            "user.email=a@a.invalid",
            "commit",
            "-qm",
            "a",
        ],
    );
    project.run(&["a.rs", "--fix"]).expect(0, &[]);
    assert!(project.read("a.rs").contains("x.ln_1p()"));
}

const PLAIN_LOG: &str = "pub fn f(x: f32) -> f32 {\n    (1.0 + x).ln()\n}\n";

/// A package with a function to repair in `src/log.rs`, whose `src/lib.rs` ends with `rest`.
fn package(rest: &str) -> Project {
    let manifest = "[features]\nfrozen = []\n\
        [package.metadata.fpscan.ranges]\n\"log::f\" = \"x in 1e-12..=1.0\"";
    Project::new()
        .package(".", "p", manifest)
        .file("src/lib.rs", format!("pub mod log;\n{rest}\n"))
        .file("src/log.rs", PLAIN_LOG)
}

#[test]
fn leaves_out_only_the_repair_that_does_not_compile() {
    // With the feature, any edit that changes the file's length is a compile error.
    let frozen = format!(
        "#[cfg(feature = \"frozen\")]\nconst _: [u8; {}] = *include_bytes!(\"log.rs\");",
        PLAIN_LOG.len()
    );
    let project = package(&format!(
        "{frozen}\n{}",
        LOG.replace(
            "#[fpscan(x in 1e-12..=1.0)]",
            "#[cfg_attr(any(), fpscan(x in 1e-12..=1.0))]"
        )
    ));
    project
        .run(&[
            "--fix",
            "--allow-no-vcs",
            "--features",
            "frozen",
            "--lib",
            "-p",
            "p",
        ])
        .expect(
            0,
            &[
                "the repair of `log::f` does not compile",
                "mismatched types",
                "fixed src/lib.rs (1 repair)",
            ],
        );
    assert_eq!(project.read("src/log.rs"), PLAIN_LOG);
    assert!(project.read("src/lib.rs").contains("x.ln_1p()"));

    project.run(&["--fix", "--allow-no-vcs"]).expect(
        0,
        &["fixed src/log.rs (1 repair)\n  line 2, for `log::f`: use `ln_1p`"],
    );
    assert!(project.read("src/log.rs").contains("x.ln_1p()"));
}

/// Runs the command in a shell, after some other commands.
#[cfg(unix)]
fn in_shell(project: &Project, before: &str, args: &str) -> Run {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("{before}; exec \"$0\" {args}")])
        .arg(fpscan().get_program());
    Run::from(shell.current_dir(project.path()).output().unwrap())
}

#[cfg(unix)]
fn names(folder: &Path) -> Vec<String> {
    let mut all = Vec::from_iter(
        fs::read_dir(folder)
            .unwrap()
            .map(|it| it.unwrap().file_name().into_string().unwrap()),
    );
    all.sort();
    all
}

#[cfg(unix)]
#[test]
fn writes_no_file_if_one_cannot_be_written() {
    let project = Project::new()
        .file("a.rs", LOG)
        .file("b.rs", LOG.to_owned() + &"// Padding.\n".repeat(20_000));
    in_shell(
        &project,
        "trap '' XFSZ; ulimit -f 64",
        ". --fix --allow-no-vcs",
    )
    .expect(2, &["no file was changed", "b.rs"]);
    assert_eq!(project.read("a.rs"), LOG);
    assert_eq!(names(project.path()), ["a.rs", "b.rs"]);
}

#[cfg(unix)]
#[test]
fn puts_the_files_back_when_it_is_interrupted() {
    // This stands for cargo, and interrupts its caller once the repair is there to be checked.
    let cargo = "#!/bin/sh\ngrep -q ln_1p src/log.rs && kill -INT $PPID\nexec cargo \"$@\"\n";
    let project = package("").file("cargo", cargo);
    in_shell(
        &project,
        "chmod +x cargo; export CARGO=$PWD/cargo",
        "--fix --allow-no-vcs",
    )
    .expect(2, &["no file was changed", "interrupted"]);
    assert_eq!(project.read("src/log.rs"), PLAIN_LOG);
    assert_eq!(names(&project.path().join("src")), ["lib.rs", "log.rs"]);
}

#[cfg(unix)]
#[test]
fn keeps_a_files_owner_and_its_other_names() {
    use std::os::unix::fs::{MetadataExt, chown};

    let project = Project::new().file("a.rs", LOG).file("b.rs", LOG);
    let [a, b, link] = ["a.rs", "b.rs", "link"].map(|it| project.path().join(it));
    // Only root can give a file away. For anyone else it stays their own.
    _ = chown(&a, Some(1234), Some(1234));
    let owner = || fs::metadata(&a).map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    fs::hard_link(b, link).unwrap();
    project
        .run(&[".", "--fix", "--allow-no-vcs"])
        .expect(0, &[]);
    assert!(project.read("a.rs").contains("ln_1p") && project.read("link").contains("ln_1p"));
    assert_eq!(owner(), before);
}

#[test]
fn repairs_a_package_that_did_not_compile_before() {
    let project = package("const _: u8 = true;");
    project
        .run(&["--fix", "--allow-no-vcs"])
        .expect(0, &["`cargo check` fails before the repairs"]);
    assert!(project.read("src/log.rs").contains("x.ln_1p()"));
}
