//! What the end-to-end tests share: the built command, and scratch projects to run it in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

use serde_json::Value;

/// The checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A folder of the benchmark material beside the checkout; says that the test skips without it.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = root().join("../shared").join(name);
    if !path.exists() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.exists().then_some(path)
}

/// The command, built if it is out of date. `FPSCAN_BIN` names another to test instead.
pub fn fpscan() -> Command {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    let binary =
        BINARY.get_or_init(|| std::env::var_os("FPSCAN_BIN").map_or_else(build, PathBuf::from));
    let mut command = Command::new(binary);
    command
        .env_remove("CARGO_TERM_COLOR")
        .env_remove("CLICOLOR_FORCE")
        .env("CARGO_NET_OFFLINE", "true");
    command
}

fn build() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    // With the targets that `cargo test` builds, features are the same and nothing is built twice.
    cargo.args(["build", "--workspace", "--bins", "--tests"]);
    cargo.arg("--message-format=json-render-diagnostics");
    if !cfg!(feature = "z3") {
        cargo.arg("--no-default-features");
    }
    let run = Run::from(cargo.current_dir(root()).output().unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    let messages = run.stdout.lines().flat_map(serde_json::from_str::<Value>);
    let is_command =
        |it: &Value| it["target"]["name"] == "cargo-fpscan" && it["profile"]["test"] == false;
    let mut binaries = messages
        .filter(is_command)
        .filter_map(|message| Some(message["executable"].as_str()?.into()));
    binaries
        .next_back()
        .expect("cargo names the binary that it built")
}

/// A finished process.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self {
            status: output
                .status
                .code()
                .unwrap_or_else(|| panic!("killed: {stderr}")),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr,
        }
    }
}

impl Run {
    /// Asserts the exit status, and that standard error holds each of `parts`.
    #[track_caller]
    pub fn expect(&self, status: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        for part in parts {
            assert!(
                self.stderr.contains(part),
                "no {part:?} in:\n{}",
                self.stderr
            );
        }
        self
    }
}

/// A scratch folder outside the checkout.
pub struct Project(tempfile::TempDir);

impl Default for Project {
    fn default() -> Self {
        Self::new()
    }
}

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn file(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Adds a manifest in `folder`, which ends with `rest`.
    pub fn package(self, folder: &str, name: &str, rest: &str) -> Self {
        let head = format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"");
        self.file(&format!("{folder}/Cargo.toml"), format!("{head}\n{rest}\n"))
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path().join(path)).unwrap()
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.run_in(".", args)
    }

    pub fn run_in(&self, folder: &str, args: &[&str]) -> Run {
        fpscan()
            .current_dir(self.path().join(folder))
            .args(args)
            .output()
            .unwrap()
            .into()
    }

    /// The report of a run.
    #[track_caller]
    pub fn report(&self, args: &[&str]) -> Value {
        let run = self.run(&[args, &["--report", "-"]].concat());
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("no report: {}", run.stderr))
    }
}
