//! The GitHub action and the pre-commit hook, as far as they run without those hosts.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use fpscan_tests::{Project, Run, fpscan, root};
use yaml_rust2::{Yaml, YamlLoader};

use crate::RUST;

fn yaml(name: &str) -> Yaml {
    YamlLoader::load_from_str(&std::fs::read_to_string(root().join(name)).unwrap())
        .unwrap()
        .remove(0)
}

/// A shell in a repository whose package is in `rust`, with the command installed where the action puts it.
fn shell(script: &str, variables: &[(&str, &str)]) -> (Run, Project) {
    let project = Project::new()
        .file(".git/HEAD", "")
        .package("rust", "demo", "")
        .file("rust/src/lib.rs", RUST);
    let project = project.file("temp/fpscan/bin/.keep", "");
    let folder = project.path().join("temp/fpscan/bin");
    std::os::unix::fs::symlink(
        Path::new(fpscan().get_program()),
        folder.join("cargo-fpscan"),
    )
    .unwrap();
    let output = Command::new("bash")
        .args(["-e", "-c", script])
        .current_dir(project.path().join("rust"))
        .env(
            "PATH",
            format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()),
        )
        .env("GITHUB_ACTION_PATH", root())
        .env("GITHUB_WORKSPACE", project.path())
        .env("GITHUB_OUTPUT", project.path().join("output"))
        .env("RUNNER_TEMP", project.path().join("temp"))
        .envs(variables.iter().copied())
        .output();
    (Run::from(output.unwrap()), project)
}

#[test]
fn the_action_has_a_cache_key_and_annotates() {
    let action = yaml("action.yml");
    let steps = action["runs"]["steps"].as_vec().unwrap();
    let script = |id| {
        steps
            .iter()
            .find(|it| it["id"].as_str() == Some(id))
            .unwrap()["run"]
            .as_str()
            .unwrap()
    };
    let (run, project) = shell(script("key"), &[]);
    run.expect(0, &[]);
    assert!(
        project
            .read("output")
            .trim()
            .strip_prefix("key=")
            .is_some_and(|it| it.len() == 40)
    );
    for (arguments, status, level) in [
        (
            action["inputs"]["args"]["default"].as_str().unwrap(),
            1,
            "error",
        ),
        ("--lib\n-p dem*", 0, "warning"),
    ] {
        let (run, _) = shell(script("check"), &[("FPSCAN_ARGS", arguments)]);
        run.expect(status, &[]);
        assert!(
            run.stdout
                .starts_with(&format!("::{level} file=rust/src/lib.rs,")),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn the_hook_stops_a_commit_that_has_a_warning() {
    let hook = &yaml(".pre-commit-hooks.yaml")[0];
    let arguments = hook["args"]
        .as_vec()
        .unwrap()
        .iter()
        .map(|it| it.as_str().unwrap());
    let line = Vec::from_iter(
        [hook["entry"].as_str().unwrap()]
            .into_iter()
            .chain(arguments),
    )
    .join(" ");
    shell(&line, &[]).0.expect(1, &["error[cancellation]"]);
}
