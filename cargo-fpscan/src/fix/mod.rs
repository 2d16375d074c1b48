//! `--fix`: writes checked repairs into the user's files.

mod compile;
mod files;
mod history;
mod interrupt;
mod layout;

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use fpscan_lint::repair::{self, Set};
use fpscan_lint::{Analysis, Language, Span};

use crate::args::Args;
use crate::load::Loaded;
use crate::workspace::Workspace;
use crate::{disk, terminal};
use files::Files;
use interrupt::Interrupt;
use layout::Layout;

const UNGUARDED: &str = "\
note: `cargo check` fails before the repairs, so it cannot tell whether they compile
";

/// The repairs of one subject, with its index.
type Repairs<'a> = (usize, Set<'a>);

struct Fixer<'a> {
    loaded: &'a Loaded,
    workspace: &'a Workspace,
    args: &'a Args,
    files: Files<'a>,
    layout: Layout,
    interrupt: Interrupt,
}

/// Makes every repair that compiles, says what has changed, and tells whether anything has.
///
/// After an error or an interrupt, every file is as it was.
pub fn apply(
    loaded: &Loaded,
    workspace: &Workspace,
    analyses: &[Analysis],
    args: &Args,
) -> Result<bool> {
    let is_own = |index: usize, edited: Span| loaded.subjects[index].function.span == edited;
    let mut all = repair::compatible(&Vec::from_iter(analyses), is_own);
    let ids = BTreeSet::from_iter(all.iter().flat_map(|it| it.1).map(|it| it.span.file));
    let files = Files::open(&loaded.sources, ids, args)?;
    all.retain(|it| it.1.iter().all(|it| files.has(it.span.file)));
    if all.is_empty() {
        return Ok(false);
    }
    // Files named on the command line belong to no package, so cargo cannot check them.
    let is_guarded = args.paths.is_empty() && compile::errors(args)?.is_none();
    if args.paths.is_empty() && !is_guarded {
        terminal::say(UNGUARDED);
    }
    let mut fixer = Fixer {
        loaded,
        workspace,
        args,
        files,
        layout: Layout::default(),
        interrupt: Interrupt::defer()?,
    };
    let mut kept = Vec::new();
    let outcome = match is_guarded {
        true => fixer.keep_what_compiles(&all, &mut kept),
        false => {
            kept = all;
            Ok(())
        }
    };
    if let Err(error) = outcome.and_then(|()| fixer.write(&kept)) {
        fixer
            .files
            .restore()
            .with_context(|| format!("{error:#}\nand not every file could be put back"))?;
        return Err(error.context("no file was changed"));
    }
    fixer.list(&kept);
    Ok(!kept.is_empty())
}

impl<'a> Fixer<'a> {
    /// Makes the files hold just these repairs.
    fn write(&mut self, repairs: &[Repairs]) -> Result<()> {
        let (sources, sets) = (
            &self.loaded.sources,
            Vec::from_iter(repairs.iter().map(|it| it.1)),
        );
        self.files.write(|file| {
            let (path, text) = (sources.path(file), sources.text(file));
            let lay_out = |old: &str, new: String, start: usize| match disk::language(path) {
                Some(Language::FpCore) => new,
                _ => self
                    .layout
                    .like(old, new, &text[..start], path, self.workspace.edition(path)),
            };
            repair::repaired(file, text, &sets, &lay_out)
        })?;
        self.interrupt.check()
    }

    /// Adds to `kept` those of some repairs that compile with it. It halves them until it finds the others.
    fn keep_what_compiles(
        &mut self,
        repairs: &[Repairs<'a>],
        kept: &mut Vec<Repairs<'a>>,
    ) -> Result<()> {
        self.write(&[&kept[..], repairs].concat())?;
        let errors = compile::errors(self.args);
        self.interrupt.check()?;
        match (errors?, repairs) {
            (None, _) => kept.extend(repairs),
            (Some(errors), [(index, _)]) => terminal::say(&format!(
                "warning: the repair of `{}` does not compile, and was left out\n\
                 note: with it, `cargo check` said:\n{errors}\n\
                 help: please report this as a bug of FPScan\n",
                self.loaded.subjects[*index].function.name()
            )),
            _ => {
                let (first, second) = repairs.split_at(repairs.len() / 2);
                self.keep_what_compiles(first, kept)?;
                self.keep_what_compiles(second, kept)?;
            }
        }
        Ok(())
    }

    /// Names each file that has changed, and under it each repair with the line that it was at.
    fn list(&self, kept: &[Repairs]) {
        let mut all = Vec::<(Span, usize, &str)>::new();
        for (index, set) in kept {
            for repair in set.iter().filter(|it| {
                set.iter()
                    .rfind(|last| last.harm == it.harm && !last.replacement.is_empty())
                    .is_some_and(|last| std::ptr::eq(last, *it))
            }) {
                all.push((repair.span, *index, &repair.summary));
            }
        }
        all.sort_unstable();
        let sources = &self.loaded.sources;
        for own in all.chunk_by(|a, b| a.0.file == b.0.file) {
            let path = sources.path(own[0].0.file);
            let path = path
                .strip_prefix(&self.workspace.root)
                .unwrap_or(path)
                .to_string_lossy();
            let noun = if own.len() == 1 { "repair" } else { "repairs" };
            let mut text = format!("fixed {} ({} {noun})\n", path.escape_debug(), own.len());
            for (span, index, summary) in own {
                let name = self.loaded.subjects[*index].function.name().escape_debug();
                text += &format!(
                    "  line {}, for `{name}`: {summary}\n",
                    sources.locate(*span).0.line
                );
            }
            terminal::say(&text);
        }
    }
}
