//! Repairs: rewrites that cure a warning, each checked by analysing the rewritten function.
//!
//! `text` reads a function's formulas as terms, `algebra` rewrites terms, `search` screens the
//! rewrites on the inputs of `sample`, and `check` decides on the few that are left.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod algebra;
mod check;
mod propose;
mod sample;
mod search;
mod term;
#[cfg(test)]
mod tests;
mod text;

use std::panic::{AssertUnwindSafe, catch_unwind};

use check::Version;
use text::{Edit, Patch};

use fpscan_ir::finding::{Analysis, Repair};
use fpscan_ir::{Engine, FileId, Function, Options, Span};

/// The most repairs in one function, and the most analyses to spend on finding them.
const MOST_ROUNDS: usize = 8;
const MOST_ANALYSES: usize = 12;
/// The length of the longest function that is searched, in bytes.
const LONGEST: usize = 20_000;

/// Where a function comes from.
pub struct Origin<'a> {
    text: &'a str,
    relower: &'a dyn Fn(&str) -> Option<Function>,
    no_std: bool,
}

impl<'a> Origin<'a> {
    /// `text` is the function's file. `relower` reads the function from an edited copy of it.
    pub fn new(text: &'a str, relower: &'a dyn Fn(&str) -> Option<Function>) -> Self {
        Self {
            text,
            relower,
            no_std: false,
        }
    }

    /// Says whether its crate lacks the float functions of `std`.
    pub fn no_std(self, no_std: bool) -> Self {
        Self { no_std, ..self }
    }
}

/// Whether there is a warning to repair.
pub fn is_worth_trying(analysis: &Analysis) -> bool {
    check::curable(analysis).next().is_some()
}

/// Adds to an analysis the repairs of its warnings. A fault of the search leaves it without any.
pub fn search(function: &Function, analysis: &mut Analysis, options: &Options, origin: &Origin) {
    if options.engine == Engine::Default && function.span.range().len() <= LONGEST {
        let find = AssertUnwindSafe(|| repairs(function, analysis, options, origin));
        analysis.repairs = catch_unwind(find).unwrap_or_default();
    }
}

/// Cures one warning after another, each in the text that the last left, until none is curable:
/// so the repairs hold together, and a second search finds no more.
fn repairs(
    function: &Function,
    analysis: &Analysis,
    options: &Options,
    origin: &Origin,
) -> Vec<Repair> {
    let mut version = Version {
        text: origin.text.into(),
        function: function.clone(),
        analysis: analysis.clone(),
        origins: (0..analysis.harms.len()).collect(),
    };
    let (mut patch, mut cures) = (Patch::default(), Vec::new());
    while cures.len() < MOST_ROUNDS {
        let mut analyses_left = MOST_ANALYSES;
        let found = check::curable(&version.analysis).find_map(|harm| {
            let cure = propose::cure(&version, harm, options, origin, &mut analyses_left)?;
            Some((version.origins[harm], cure))
        });
        let Some((harm, cure)) = found else { break };
        patch.extend(&version.text, &cure.edits, cures.len());
        cures.push((harm, cure.summary, cure.proved));
        version = cure.version;
    }
    let repair = |(edit, round): (Edit, usize)| Repair {
        harm: cures[round].0,
        span: Span::new(function.span.file, edit.range),
        replacement: edit.text,
        summary: cures[round].1.into(),
        // A later round may have changed what was proved.
        proved: cures[round..].iter().all(|it| it.2),
    };
    patch.0.into_iter().map(repair).collect()
}

/// A file's text with the repairs that lie in it, and the number of warnings that they cure.
///
/// A function that is listed twice, or lies inside a repaired one, is repaired once.
pub fn apply(file: FileId, text: &str, analyses: &[&Analysis]) -> (String, usize) {
    let (mut edits, mut cured) = (Vec::<Edit>::new(), 0);
    for analysis in analyses {
        let repairs = || analysis.repairs.iter().filter(|it| it.span.file == file);
        let touches = |a: &Repair, b: &Edit| {
            a.span.range().start <= b.range.end && b.range.start <= a.span.range().end
        };
        if !repairs().any(|new| edits.iter().any(|old| touches(new, old))) {
            edits.extend(repairs().map(|it| Edit {
                range: it.span.range(),
                text: it.replacement.clone(),
            }));
            cured += repairs()
                .map(|it| it.harm)
                .collect::<std::collections::BTreeSet<_>>()
                .len();
        }
    }
    edits.sort_by_key(|edit| edit.range.start);
    text::apply(text, &edits).map_or_else(|| (text.into(), 0), |text| (text, cured))
}

/// The file that an analysis has repairs in.
pub fn file(analysis: &Analysis) -> Option<FileId> {
    Some(analysis.repairs.first()?.span.file)
}
