//! `--fix`: writes checked repairs into the user's files.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, bail, ensure};
use fpscan_lint::{Analysis, FileId, Sources, repair};

/// The risks that the user accepts.
#[derive(Clone, Copy)]
pub struct Permit {
    pub dirty: bool,
    pub no_vcs: bool,
}

/// Rewrites each file that has repairs, and says how many warnings were repaired in it.
///
/// No file is written unless all of them may be.
pub fn apply(
    sources: &Sources,
    analyses: &[&Analysis],
    permit: Permit,
) -> Result<Vec<(PathBuf, usize)>> {
    let files: BTreeSet<_> = analyses.iter().filter_map(|it| repair::file(it)).collect();
    let mut changes = Vec::new();
    for file in files {
        let path = sources.path(file);
        let (new, repaired) = repair::apply(file, sources.text(file), analyses);
        let context = || format!("cannot fix `{}`", path.display());
        // A link stays a link: it is the file behind it that changes.
        let target = fs::canonicalize(path).with_context(context)?;
        if changes.iter().all(|(_, other, _, _)| *other != target) {
            check_history(&target, permit).with_context(context)?;
            let bytes = encode(sources, file, &new).with_context(context)?;
            changes.push((path, target, bytes, repaired));
        }
    }
    let write = |(path, target, bytes, repaired): (&Path, PathBuf, Vec<u8>, usize)| {
        replace(&target, &bytes).with_context(|| format!("cannot write `{}`", path.display()))?;
        Ok((path.to_owned(), repaired))
    };
    changes.into_iter().map(write).collect()
}

/// Refuses a file whose present text git could not bring back.
fn check_history(file: &Path, permit: Permit) -> Result<()> {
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
            permit.no_vcs,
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
        Some(line) if !permit.dirty => bail!(
            "its repository has uncommitted changes, such as `{}`; commit them, or pass `--allow-dirty`",
            line.get(3..).unwrap_or(line)
        ),
        _ => Ok(()),
    }
}

/// The new bytes of a file, which must still hold the text that was analysed.
fn encode(sources: &Sources, file: FileId, new: &str) -> Result<Vec<u8>> {
    let path = sources.path(file);
    ensure!(
        !fs::metadata(path)?.permissions().readonly(),
        "it is read-only"
    );
    ensure!(
        sources.encode(file, sources.text(file)) == Some(fs::read(path)?),
        "it changed while it was being checked; run the command again"
    );
    sources
        .encode(file, new)
        .context("its encoding cannot hold the repair")
}

/// Renames a whole new file over the old, so that a reader or a crash sees one or the other.
fn replace(file: &Path, bytes: &[u8]) -> Result<()> {
    let mut new = tempfile::NamedTempFile::new_in(file.parent().unwrap_or(file))?;
    new.write_all(bytes)?;
    new.as_file()
        .set_permissions(fs::metadata(file)?.permissions())?;
    new.as_file().sync_all()?;
    new.persist(file)?;
    Ok(())
}
