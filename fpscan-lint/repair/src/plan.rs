//! The repairs of one function, and the checks that each must pass to join them.

use std::rc::Rc;

use fpscan_engine::run::Point;
use fpscan_ir::finding::{Analysis, Repair, Run};
use fpscan_ir::{Function, Kind, Options, Path, Span, Step};

use crate::check::{self, Cure, Pair, Verdict};
use crate::origin::Reader;
use crate::text::{self, Change, Edit, Sheet, Tagged};

/// The most lines that one repair adds to Rust code.
const MOST_LINES: usize = 16;

/// An edit of one function that may cure a warning.
#[derive(Clone, Default)]
pub struct Proposal {
    pub changes: Vec<Change>,
    pub edits: Vec<Edit>,
    pub summary: String,
    /// Whether it has a truncated series or a rounded constant.
    pub is_approximate: bool,
    /// Whether it only clamps. A number then takes the place of a NaN, however few of its digits are right.
    pub is_clamp: bool,
    /// The name of a phase that it keeps within one turn.
    pub wrapped: Option<String>,
}

/// A proposal that has passed every check.
#[derive(Clone)]
pub struct Accepted<'a> {
    sheet: Rc<Sheet<'a>>,
    proposal: Proposal,
    harm: usize,
    gain: Option<String>,
    /// With all the repairs up to this one.
    pub function: Function,
    pub analysis: Analysis,
}

pub enum Refusal {
    /// It cannot be written, or may not compile.
    Unwritable,
    Uncured,
    /// It is worse than the old function on these inputs.
    Worse(Vec<Run>),
    Other,
}

pub struct Plan<'a> {
    pub function: &'a Function,
    pub analysis: &'a Analysis,
    pub options: &'a Options,
    pub reader: &'a dyn Reader,
    pub accepted: Vec<Accepted<'a>>,
    /// How many more edited copies may be lowered, and how many analysed.
    pub lowerings_left: usize,
    pub analyses_left: usize,
}

impl<'a> Plan<'a> {
    /// The analysis with all the repairs so far.
    pub fn latest(&self) -> &Analysis {
        self.accepted
            .last()
            .map_or(self.analysis, |it| &it.analysis)
    }

    pub fn is_spent(&self) -> bool {
        self.lowerings_left == 0 || self.analyses_left == 0
    }

    /// The inputs of the warnings that one call shows.
    pub fn witnesses(&self) -> Vec<Point> {
        let runs =
            check::warnings(self.analysis).filter_map(|it| check::witness(self.analysis, it.1));
        runs.filter(|it| it.sequel.is_none())
            .map(|it| it.point.clone())
            .collect()
    }

    fn all<'p>(
        &'p self,
        more: Option<(&'p Rc<Sheet<'a>>, &'p Proposal)>,
    ) -> Vec<(&'p Rc<Sheet<'a>>, &'p Proposal)> {
        self.accepted
            .iter()
            .map(|it| (&it.sheet, &it.proposal))
            .chain(more)
            .collect()
    }

    /// The edits of each function that some proposals change.
    fn edits(all: &[(&Rc<Sheet>, &Proposal)]) -> Option<Vec<(Span, Vec<Tagged<Edit>>)>> {
        let mut found = Vec::<(Span, _)>::new();
        for (sheet, _) in all {
            let own = || {
                all.iter()
                    .zip(0..)
                    .filter(|it| it.0.0.outline.span == sheet.outline.span)
                    .map(|(it, tag)| (it.1, tag))
            };
            let changes = Vec::from_iter(
                own().flat_map(|(it, tag)| it.changes.iter().map(move |it| (it.clone(), tag))),
            );
            let others = Vec::from_iter(
                own().flat_map(|(it, tag)| it.edits.iter().map(move |it| (it.clone(), tag))),
            );
            if found.iter().all(|it| it.0 != sheet.outline.span) {
                found.push((sheet.outline.span, sheet.edits(&changes, &others)?));
            }
        }
        Some(found)
    }

    /// The new text of each function that the repairs so far and one more change.
    fn texts(&self, sheet: &Rc<Sheet<'a>>, proposal: &Proposal) -> Option<Vec<(Span, String)>> {
        let edited = Self::edits(&self.all(Some((sheet, proposal))))?;
        let own = edited
            .iter()
            .flat_map(|it| &it.1)
            .filter(|it| it.1 == self.accepted.len());
        let lines: usize = own.map(|it| it.0.text.matches('\n').count()).sum();
        let text = |(span, edits): &(Span, Vec<Tagged<Edit>>)| {
            Some((
                *span,
                text::apply(
                    self.reader.text(span.file),
                    span.range(),
                    edits.iter().map(|it| &it.0),
                )?,
            ))
        };
        (lines <= MOST_LINES || !sheet.is_rust()).then(|| edited.iter().map(text).collect())?
    }

    /// Runs `work` on two functions that differ by some proposals.
    fn pair<T>(
        &self,
        [old, new]: [&Function; 2],
        more: Option<&Proposal>,
        work: impl FnOnce(Pair) -> T,
    ) -> T {
        let all = Vec::from_iter(self.accepted.iter().map(|it| &it.proposal).chain(more));
        let is_wrapped = |path: &Path| matches!(path.steps.last(), Some(Step::Field(name)) if all.iter().any(|it| it.wrapped.as_ref() == Some(name)));
        work(Pair {
            old,
            new,
            options: self.options,
            is_approximate: all.iter().any(|it| it.is_approximate),
            is_wrapped: &is_wrapped,
        })
    }

    /// Whether a harm is that a stated accuracy is missed. Only a proof of it is a cure.
    pub fn is_of_accuracy(&self, harm: usize) -> bool {
        self.analysis.checks[self.analysis.harms[harm].shows].kind == Kind::Accuracy
    }

    /// Whether a repair, with those before it, cures a harm.
    pub fn cures(&self, repair: &Accepted, harm: usize) -> bool {
        if self.is_of_accuracy(harm) {
            return repair.analysis.shortfall.is_none();
        }
        let (both, harm) = (
            [self.function, &repair.function],
            &self.analysis.harms[harm],
        );
        matches!(
            self.pair(both, Some(&repair.proposal), |it| it.cure(
                self.analysis,
                harm,
                repair.proposal.is_clamp
            )),
            Some(Cure::Gains(_))
        )
    }

    /// The function with one more proposal, and what that gains on a harm's witness.
    pub fn cured(
        &mut self,
        sheet: &Rc<Sheet<'a>>,
        proposal: &Proposal,
        harm: usize,
    ) -> Result<(Function, Option<String>), Refusal> {
        let texts = self.texts(sheet, proposal).ok_or(Refusal::Unwritable)?;
        self.lowerings_left = self.lowerings_left.checked_sub(1).ok_or(Refusal::Other)?;
        let new = self
            .reader
            .edited(self.function.span, texts)
            .ok_or(Refusal::Unwritable)?;
        let harm = &self.analysis.harms[harm];
        let is_in_phase = matches!(&harm.damage, fpscan_ir::finding::Damage::Wrong { output, .. } if proposal.wrapped.as_ref().is_some_and(|it| output.steps.last() == Some(&Step::Field(it.clone()))));
        match self.pair([self.function, &new], Some(proposal), |it| {
            it.cure(self.analysis, harm, proposal.is_clamp)
        }) {
            Some(Cure::Gains(gain)) => Ok((new, Some(gain))),
            // That a wrapped phase no longer grows needs no run to show it.
            cure if proposal.wrapped.is_some() && (cure.is_some() || is_in_phase) => {
                Ok((new, None))
            }
            _ => Err(Refusal::Uncured),
        }
    }

    /// Holds a proposal to every check.
    pub fn examine(
        &mut self,
        sheet: &Rc<Sheet<'a>>,
        proposal: Proposal,
        harm: usize,
    ) -> Result<Accepted<'a>, Refusal> {
        let (function, gain) = self.cured(sheet, &proposal, harm)?;
        let (both, seed) = ([self.function, &function], self.lowerings_left as u64);
        let witness = check::witness(self.analysis, &self.analysis.harms[harm])
            .filter(|_| gain.is_some() && !proposal.is_clamp && !self.is_of_accuracy(harm));
        if witness.is_some_and(|run| {
            !self.pair(both, Some(&proposal), |it| {
                it.mends_around(run, &self.analysis.harms[harm].damage)
            })
        }) {
            return Err(Refusal::Uncured);
        }
        match self.pair(both, Some(&proposal), |it| {
            it.verdict(self.witnesses(), seed)
        }) {
            Verdict::NoWorse => {}
            Verdict::Worse(points) => {
                let run = |point| Run {
                    point,
                    turns: check::TURNS,
                    way: 0,
                    sequel: None,
                };
                return Err(Refusal::Worse(points.into_iter().map(run).collect()));
            }
            Verdict::Other => return Err(Refusal::Other),
        }
        if sheet.outline.span != self.function.span
            && self.suits_other_callers(sheet, &proposal).is_none()
        {
            return Err(Refusal::Other);
        }
        self.analyses_left = self.analyses_left.checked_sub(1).ok_or(Refusal::Other)?;
        let analysis = fpscan_engine::analyze(&function, self.options);
        let worse = self.pair(both, Some(&proposal), |it| {
            Vec::from_iter(it.regressions(&analysis).into_iter().cloned())
        });
        if !worse.is_empty() {
            return Err(Refusal::Worse(worse));
        }
        if self.is_of_accuracy(harm) && analysis.shortfall.is_some() {
            return Err(Refusal::Other);
        }
        let is_gone = gain.is_some()
            || check::curable(&analysis).count() < check::curable(self.latest()).count();
        let accepted = Accepted {
            sheet: sheet.clone(),
            proposal,
            harm,
            gain,
            function,
            analysis,
        };
        (is_gone && check::is_as_quiet(self.analysis, &accepted.analysis))
            .then_some(accepted)
            .ok_or(Refusal::Other)
    }

    /// An edited callee must be no worse on any input of its own.
    fn suits_other_callers(&self, sheet: &Rc<Sheet<'a>>, proposal: &Proposal) -> Option<()> {
        let span = sheet.outline.span;
        let (old, new) = (
            self.reader.edited(span, Vec::new())?,
            self.reader.edited(span, self.texts(sheet, proposal)?)?,
        );
        matches!(
            self.pair([&old, &new], Some(proposal), |it| it.verdict(Vec::new(), 0)),
            Verdict::NoWorse
        )
        .then_some(())
    }

    pub fn repairs(&self) -> Vec<Repair> {
        let mut found = Vec::new();
        for (within, edits) in Self::edits(&self.all(None)).unwrap_or_default() {
            for (edit, tag) in edits {
                let Accepted {
                    proposal,
                    harm,
                    gain,
                    ..
                } = &self.accepted[tag];
                let kind = self.analysis.checks[self.analysis.harms[*harm].shows].kind;
                found.push(Repair {
                    harm: *harm,
                    span: Span::new(within.file, edit.range),
                    replacement: edit.text,
                    within,
                    summary: gain.iter().fold(proposal.summary.clone(), |what, gain| {
                        format!("{what}: {gain}")
                    }),
                    proved: kind == Kind::Accuracy
                        || !proposal.is_approximate && check::is_proved(self.latest(), kind),
                });
            }
        }
        found
    }
}
