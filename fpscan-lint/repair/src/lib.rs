//! Repairs: rewrites that cure a warning, each checked against the function that it replaces.
//!
//! | module | job |
//! |---|---|
//! | `mend` | Tries the cures of each warning in order. |
//! | `rewrite`, `search`, `algebra` | Find a better term for one formula. `gauge` gives them their samples. |
//! | `recipes` | Propose changes to loops and accumulators. |
//! | `text` | Makes terms of a front end's outline, and edits of terms. |
//! | `plan`, `check` | Decide whether an edit is a repair. |
//! | `profile` | Samples a function and its repair, for plots. |
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod algebra;
mod check;
mod deliberate;
mod gauge;
mod mend;
mod origin;
mod plan;
mod profile;
mod recipes;
mod rewrite;
mod search;
mod term;
#[cfg(test)]
mod tests;
mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fpscan_ir::finding::{Analysis, Repair};
use fpscan_ir::{Engine, FileId, Function, Options, Span};

pub use origin::{Origin, Reader};
pub use profile::profile;
use text::Edit;

/// Whether there is a warning to repair.
pub fn is_worth_trying(analysis: &Analysis) -> bool {
    check::curable(analysis).next().is_some()
}

/// Adds to an analysis the repairs of its warnings. A fault of the search leaves it without any.
pub fn search(function: &Function, analysis: &mut Analysis, options: &Options, origin: &Origin) {
    if options.engine == Engine::Default && is_worth_trying(analysis) {
        // An edited copy needs no table of its own.
        let options = &mut options.clone();
        options.bounds = false;
        let work = || {
            origin.read(function, |reader| {
                mend::mend(function, analysis, options, reader)
            })
        };
        _ = catch_unwind(AssertUnwindSafe(work));
    }
}

/// The repairs that one function's analysis makes. They hold only together.
pub type Set<'a> = &'a [Repair];

/// The sets of repairs that can all be made, each with the index of its analysis.
///
/// Only one set edits any function. That of a function which is itself listed comes before its callers'.
pub fn compatible<'a>(
    analyses: &[&'a Analysis],
    is_own: impl Fn(usize, Span) -> bool,
) -> Vec<(usize, Set<'a>)> {
    let mut all = Vec::from_iter(
        analyses
            .iter()
            .map(|it| &it.repairs[..])
            .enumerate()
            .filter(|it| !it.1.is_empty()),
    );
    all.sort_by_key(|(index, set)| !set.iter().all(|it| is_own(*index, it.within)));
    let mut edited = BTreeMap::new();
    all.retain(|(_, set)| {
        // Of the functions that start before this one ends, the last is the only one that can overlap it.
        let is_free = |it: &Repair| {
            edited
                .range((it.within.file, 0)..(it.within.file, it.within.end))
                .next_back()
                .is_none_or(|(_, end)| *end <= it.within.start)
        };
        let is_kept = set.iter().all(is_free);
        edited.extend(
            set.iter()
                .filter(|_| is_kept)
                .map(|it| ((it.within.file, it.within.start), it.within.end)),
        );
        is_kept
    });
    all.sort_by_key(|it| it.0);
    all
}

/// A file's text with the repairs that lie in it. `lay_out` gets the old and the new text of each function
/// that they edit, with its start, and gives the text to write.
pub fn repaired(
    file: FileId,
    text: &str,
    sets: &[Set],
    lay_out: &dyn Fn(&str, String, usize) -> String,
) -> Option<String> {
    let mut functions = BTreeMap::<_, Vec<_>>::new();
    for repair in sets
        .iter()
        .copied()
        .flatten()
        .filter(|it| it.span.file == file)
    {
        functions
            .entry(repair.within)
            .or_default()
            .push(Edit::new(repair.span.range(), &repair.replacement));
    }
    let edit = |(within, edits): (&Span, _)| {
        let range = within.range();
        Some(Edit::new(
            range.clone(),
            lay_out(
                text.get(range.clone())?,
                text::apply(text, range.clone(), edits)?,
                range.start,
            ),
        ))
    };
    let edits: Vec<_> = functions.iter().map(edit).collect::<Option<_>>()?;
    Some(text::without_unused_imports(
        text,
        text::apply(text, 0..text.len(), &edits)?,
    ))
}

/// A file's text with the repairs that lie in it, and the number of warnings that they cure.
///
/// A function that is listed twice, or lies inside a repaired one, is repaired once.
pub fn apply(file: FileId, text: &str, analyses: &[&Analysis]) -> (String, usize) {
    let sets = Vec::from_iter(compatible(analyses, |_, _| true).into_iter().map(|it| it.1));
    let harms = |set: &Set| {
        BTreeSet::from_iter(
            set.iter()
                .filter(|it| it.span.file == file)
                .map(|it| it.harm),
        )
        .len()
    };
    repaired(file, text, &sets, &|_, new, _| new)
        .map_or_else(|| (text.into(), 0), |it| (it, sets.iter().map(harms).sum()))
}

/// The file that an analysis has repairs in.
pub fn file(analysis: &Analysis) -> Option<FileId> {
    Some(analysis.repairs.first()?.span.file)
}
