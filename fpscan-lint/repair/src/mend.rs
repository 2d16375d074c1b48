//! The order in which the cures of a function's warnings are tried.

use std::rc::Rc;

use fpscan_ir::finding::{Analysis, Damage};
use fpscan_ir::outline::NodeId;
use fpscan_ir::{Function, Options, Span};

use crate::check;
use crate::origin::Reader;
use crate::plan::{Accepted, Plan, Proposal};
use crate::recipes;
use crate::rewrite::{Outcome, rewrite};
use crate::text::Sheet;

/// How many edited copies of a function are lowered and analysed: with ranges, and in a survey.
const FULL: (usize, usize) = (40, 14);
const SURVEY: (usize, usize) = (20, 6);
/// The length of the longest function that is edited, in bytes.
const LONGEST: usize = 20_000;
/// How many of the calls that lead to an operation are looked at, from the innermost.
const MOST_CALLERS: usize = 2;

struct Mender<'a> {
    plan: Plan<'a>,
    /// The functions that were outlined, and the places for which none could be.
    sheets: Vec<Rc<Sheet<'a>>>,
    foreign: Vec<Span>,
    /// For the harm in hand: the best repair that leaves as many warnings as there were, and any advice.
    fallback: Option<Accepted<'a>>,
    withheld: Option<String>,
}

/// Adds repairs to an analysis, and advice where one is withheld.
pub fn mend(function: &Function, analysis: &mut Analysis, options: &Options, reader: &dyn Reader) {
    let (lowerings_left, analyses_left) = if function.surveyed { SURVEY } else { FULL };
    let plan = Plan {
        function,
        analysis,
        options,
        reader,
        accepted: Vec::new(),
        lowerings_left,
        analyses_left,
    };
    let mut mender = Mender {
        plan,
        sheets: Vec::new(),
        foreign: Vec::new(),
        fallback: None,
        withheld: None,
    };
    let mut advice = Vec::new();
    // A rewrite that meets a stated accuracy leaves the other harms nothing to show, so that comes first.
    let mut harms = Vec::from_iter(check::curable(analysis).map(|it| it.0));
    harms.sort_by_key(|it| !mender.plan.is_of_accuracy(*it));
    for harm in harms {
        let is_accurate =
            function.contract.accuracy.is_some() && mender.plan.latest().shortfall.is_none();
        let has_met_contract = is_accurate && analysis.shortfall.is_some();
        if !mender.plan.is_spent()
            && !has_met_contract
            && !mender
                .plan
                .accepted
                .last()
                .is_some_and(|it| mender.plan.cures(it, harm))
        {
            let (found, fallback, withheld) = (
                mender.cure(harm),
                mender.fallback.take(),
                mender.withheld.take(),
            );
            match found.or(fallback) {
                Some(accepted) => mender.plan.accepted.push(accepted),
                None => advice.push((harm, withheld)),
            }
        }
    }
    let repairs = mender.plan.repairs();
    analysis.repaired = mender.plan.accepted.pop().map(|it| it.function.into());
    analysis.repairs = repairs;
    advice
        .into_iter()
        .for_each(|(harm, it)| analysis.harms[harm].withheld = it);
}

impl<'a> Mender<'a> {
    fn sheet(&mut self, at: Span) -> Option<Rc<Sheet<'a>>> {
        if let Some(known) = self.sheets.iter().find(|it| it.outline.span.contains(at)) {
            return Some(known.clone());
        } else if self.foreign.contains(&at) {
            return None;
        }
        let (own, reader) = (self.plan.function.span, self.plan.reader);
        let outline = reader
            .outline(if own.contains(at) { own } else { at })
            .filter(|it| it.span.range().len() <= LONGEST);
        self.foreign.extend(outline.is_none().then_some(at));
        Some(
            self.sheets
                .push_mut(Rc::new(Sheet::new(outline?, reader.text(at.file))))
                .clone(),
        )
    }

    /// Gives a repair back if it leaves fewer warnings, and else keeps it for want of a better one.
    fn settle(&mut self, accepted: Accepted<'a>) -> Option<Accepted<'a>> {
        let left = |it: &Analysis| check::curable(it).count();
        if left(&accepted.analysis) < left(self.plan.latest()) {
            return Some(accepted);
        }
        self.fallback = self
            .fallback
            .take()
            .filter(|it| left(&it.analysis) <= left(&accepted.analysis))
            .or(Some(accepted));
        None
    }

    fn first_of(
        &mut self,
        sheet: &Rc<Sheet<'a>>,
        proposals: Vec<Proposal>,
        harm: usize,
    ) -> Option<Accepted<'a>> {
        proposals.into_iter().find_map(|it| {
            let accepted = self.plan.examine(sheet, it, harm).ok()?;
            self.settle(accepted)
        })
    }

    fn cure(&mut self, index: usize) -> Option<Accepted<'a>> {
        let Plan {
            function, analysis, ..
        } = self.plan;
        let harm = &analysis.harms[index];
        let sites = match &analysis.shortfall {
            Some(shortfall) if self.plan.is_of_accuracy(index) => shortfall.sources.clone(),
            _ => [harm.shows]
                .into_iter()
                .chain(harm.began)
                .map(|it| analysis.checks[it].site)
                .collect(),
        };
        let places = sites
            .into_iter()
            .map(|it| function.site(it))
            .flat_map(|it| {
                [it.span]
                    .into_iter()
                    .chain(it.callers.iter().rev().take(MOST_CALLERS).copied())
            });
        let places = Vec::from_iter(places.filter_map(|it| Some((self.sheet(it)?, it.range()))));
        let is_in_loop = analysis.checks[harm.shows]
            .witness
            .as_ref()
            .is_some_and(|it| it.turn.is_some());
        let has_stalled = matches!(harm.damage, Damage::Wrong { stalled: true, .. });

        let mut outlined = Vec::from_iter(places.iter().map(|it| &it.0));
        outlined.dedup_by_key(|it| it.outline.span);
        for sheet in outlined {
            let blamed = Vec::from_iter(
                places
                    .iter()
                    .filter(|it| Rc::ptr_eq(&it.0, sheet))
                    .map(|it| it.1.clone()),
            );
            if let Some(found) = self.first_of(sheet, recipes::algorithms(sheet, &blamed), index) {
                return Some(found);
            }
        }
        let mut tried = Vec::new();
        for (sheet, range) in places.iter().filter(|_| !has_stalled) {
            let Some(node) = sheet.operation_at(range) else {
                continue;
            };
            let may_clamp = recipes::may_clamp(&self.plan, sheet, node);
            for target in targets(sheet, node) {
                if tried.contains(&(sheet.outline.span, target))
                    || self.fallback.is_some()
                    || self.plan.is_spent()
                {
                    continue;
                }
                tried.push((sheet.outline.span, target));
                match rewrite(&mut self.plan, sheet, target, index, may_clamp) {
                    Outcome::Repaired(accepted)
                        if let Some(found) = self.settle(*accepted.clone()) =>
                    {
                        return Some(found);
                    }
                    Outcome::Withheld(advice) => _ = self.withheld.get_or_insert(advice),
                    _ => {}
                }
            }
            if let Some(found) = self.first_of(
                sheet,
                recipes::clamps(sheet, node, may_clamp && self.fallback.is_none()),
                index,
            ) {
                return Some(found);
            }
        }
        places.iter().find_map(|(sheet, range)| {
            self.first_of(
                sheet,
                recipes::accumulators(sheet, range, is_in_loop || has_stalled),
                index,
            )
        })
    }
}

/// The formulas whose rewriting may cure an operation, the most promising first.
///
/// The last formula that uses it sees most of its effect, which FPCore is judged by. In Rust the smallest edit
/// comes first, and what is written several times is mended alike in each place.
fn targets(sheet: &Sheet, node: NodeId) -> Vec<NodeId> {
    let roots = sheet.outline.formulas.iter().map(|it| it.root);
    let users = Vec::from_iter(roots.filter(|it| {
        sheet.written(*it).is_some() && sheet.through[*it].is_none() && sheet.uses(*it, node)
    }));
    let outermost = Vec::from_iter(users.iter().copied().filter(|it| {
        !users
            .iter()
            .any(|other| other != it && sheet.uses(*other, *it))
    }));
    let own = sheet
        .twins(node)
        .next()
        .map(|_| node)
        .into_iter()
        .chain(users.first().copied());
    let mut found = Vec::from_iter(own.filter(|_| sheet.is_rust()));
    let shared = users
        .iter()
        .rev()
        .find(|it| outermost.iter().all(|other| sheet.uses(*other, **it)));
    found.extend(
        shared
            .into_iter()
            .chain(outermost.iter().rev().take(3))
            .chain(users.first()),
    );
    found
}
