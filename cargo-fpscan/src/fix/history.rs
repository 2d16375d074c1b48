//! Asks git whether a change could be undone.

use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Result, bail, ensure};

use crate::args::Args;

/// Refuses a file whose present text git could not bring back.
pub fn check(file: &Path, args: &Args) -> Result<()> {
    let git = |args: &[&str]| {
        let mut command = Command::new("git");
        command.current_dir(file.parent()?).args(args);
        command
            .output()
            .ok()
            .filter(|it: &Output| it.status.success())
    };
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let status = git(&["status", "--porcelain", "--untracked-files=normal"]);
    let is_ignored = || git(&["check-ignore", "--quiet", "--", &name]).is_some();
    let Some(status) = status.filter(|_| !is_ignored()) else {
        ensure!(
            args.allow_no_vcs,
            "it is not under git, so the change could not be undone; pass `--allow-no-vcs` to fix it anyway"
        );
        return Ok(());
    };
    let changed = String::from_utf8_lossy(&status.stdout);
    // Checking a package makes cargo write these, so they are no work of the user's.
    let is_made = |line: &str| {
        line.starts_with("??") && (line.ends_with("Cargo.lock") || line.ends_with("target/"))
    };
    match changed.lines().find(|line| !is_made(line)) {
        Some(line) if !args.allow_dirty => bail!(
            "its repository has uncommitted changes, such as `{}`; commit them, or pass `--allow-dirty`",
            line.get(3..).unwrap_or(line)
        ),
        _ => Ok(()),
    }
}
