//! `--fix`: writes checked repairs into the user's files.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, bail, ensure};
use fpscan_lint::{Analysis, FileId, Sources, repair};

use crate::args::Args;
use crate::{compile, terminal};

const UNGUARDED: &str = "\
note: `cargo check` fails before the repairs, so it cannot tell whether they compile
";

/// One file that has repairs.
struct Change<'a> {
    /// As the user knows it.
    path: &'a Path,
    /// A link stays a link: it is the file behind it that changes.
    target: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
    /// How many warnings are repaired.
    repaired: usize,
}

/// Rewrites each file that has repairs, and says how many warnings were repaired in it.
///
/// No file is written unless all of them may be. If a package compiled before the repairs and
/// does not after them, every file is put back.
pub fn apply(
    sources: &Sources,
    analyses: &[&Analysis],
    args: &Args,
) -> Result<Vec<(PathBuf, usize)>> {
    let changes = plan(sources, analyses, args)?;
    // Files named on the command line belong to no package, so cargo cannot check them.
    let can_check = args.paths.is_empty() && !changes.is_empty();
    let compiled = can_check && compile::errors(args)?.is_none();
    if can_check && !compiled {
        terminal::say(UNGUARDED);
    }
    for change in &changes {
        change.expect(&change.old)?;
    }
    for change in &changes {
        change.write(&change.new)?;
    }
    if compiled
        && let Some(errors) = compile::errors(args).unwrap_or_else(|it| Some(format!("{it:#}")))
    {
        // One file that cannot be put back must not keep the others from it.
        let undone: Vec<_> = changes.iter().map(Change::undo).collect();
        undone
            .into_iter()
            .collect::<Result<()>>()
            .with_context(|| {
                format!("the repairs do not compile, and not all could be undone:\n{errors}\n")
            })?;
        bail!(
            "the repairs do not compile, so every file was put back as it was\n\
             note: with the repairs, `cargo check` said:\n{errors}\n\
             help: repair one function at a time with `--function`, and please report this as a bug of FPScan"
        );
    }
    let summary = |change: Change| (change.path.to_owned(), change.repaired);
    Ok(changes.into_iter().map(summary).collect())
}

/// The changes to make, unless one of them is refused.
fn plan<'a>(sources: &'a Sources, analyses: &[&Analysis], args: &Args) -> Result<Vec<Change<'a>>> {
    let files: BTreeSet<_> = analyses.iter().filter_map(|it| repair::file(it)).collect();
    let mut changes = Vec::<Change>::new();
    for file in files {
        let path = sources.path(file);
        let (text, repaired) = repair::apply(file, sources.text(file), analyses);
        let context = || format!("cannot fix `{}`", path.display());
        let target = fs::canonicalize(path).with_context(context)?;
        if changes.iter().all(|other| other.target != target) {
            check_history(&target, args).with_context(context)?;
            let [old, new] = encode(sources, file, &text).with_context(context)?;
            changes.push(Change {
                path,
                target,
                old,
                new,
                repaired,
            });
        }
    }
    Ok(changes)
}

impl Change<'_> {
    /// Refuses a file that does not hold `bytes`, since someone else has edited it.
    fn expect(&self, bytes: &[u8]) -> Result<()> {
        let context = || format!("cannot fix `{}`", self.path.display());
        ensure!(
            fs::read(&self.target).with_context(context)? == bytes,
            "{}: it changed while it was being checked; run the command again",
            context()
        );
        Ok(())
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        let context = || format!("cannot write `{}`", self.path.display());
        replace(&self.target, bytes).with_context(context)
    }

    fn undo(&self) -> Result<()> {
        self.expect(&self.new)?;
        self.write(&self.old)
    }
}

/// Refuses a file whose present text git could not bring back.
fn check_history(file: &Path, args: &Args) -> Result<()> {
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

/// The bytes of a file as it was analysed, and with the text `new`.
fn encode(sources: &Sources, file: FileId, new: &str) -> Result<[Vec<u8>; 2]> {
    ensure!(
        !fs::metadata(sources.path(file))?.permissions().readonly(),
        "it is read-only"
    );
    let bytes = |text| {
        sources
            .encode(file, text)
            .context("its encoding cannot hold the repair")
    };
    Ok([bytes(sources.text(file))?, bytes(new)?])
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
