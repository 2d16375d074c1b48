//! Finds the operation that causes a damaged result: the one whose exact execution heals it.

use fpscan_ir::finding::Damage;
use fpscan_ir::{Kind, Role, SiteId};
use fpscan_numbers::{Decimal, Interval, Real};

use super::confirm::{Cause, Find, Replayed, value};
use super::damage::{Outcome, comparable, is_mere_rounding};
use super::{Referee, Trial};
use crate::checks::Pitfall;
use crate::run::{Cell, End, Event, Replay};
use crate::slice::{feeders, feeders_of_output};

/// How many operations are tried as the cause, and how many causes a function can have.
const SUSPECTS: usize = 4;
const CAUSES: usize = 6;

type Suspect = (SiteId, Pitfall, Event);

impl Referee<'_> {
    pub fn has_enough_harms(&self) -> bool {
        self.causes.len() >= CAUSES
    }

    /// Whether the result on this input is damaged by a cause that can be named. `ranges` holds
    /// the exact results seen so far.
    pub fn judge(&mut self, trial: &Trial, ranges: &[Interval], open: &mut [bool]) -> bool {
        let Some(mut replayed) = self.replay(trial, true) else {
            return false;
        };
        if !matches!(replayed.1, End::Endless(_)) {
            replayed.0.arithmetic.keep_lasting_stalls();
        }
        // Real numbers have no bits, so an exact run may stop where it needs some. A result that
        // is not finite is damage all the same.
        let may_lack_bits = self.program.uses_bits && replayed.1 == End::Returned;
        let exact = self
            .exact_run(trial)
            .or(may_lack_bits.then(Default::default));
        let Some((exact, exact_turns)) = exact else {
            return false;
        };
        let Some((shows, began, damage)) =
            self.diagnose(trial, &replayed, &exact, exact_turns, ranges)
        else {
            return false;
        };
        let span = |site| self.program.function.site(site).span;
        // At one operation, any other pitfall says more than precision loss, and a stall says most.
        let is_milder = |it: &Cause| {
            let is_stall = |damage: &Damage| matches!(damage, Damage::Wrong { stalled: true, .. });
            span(it.shows.site) == span(shows.0)
                && (it.shows.pitfall == Pitfall::PrecisionLoss
                    || (is_stall(&damage) && !is_stall(&it.damage)))
        };
        if let Some(at) = self
            .causes
            .iter()
            .position(is_milder)
            .filter(|_| shows.1 != Pitfall::PrecisionLoss)
        {
            let Cause { shows, began, .. } = self.causes.remove(at);
            self.finds.extend(
                began
                    .into_iter()
                    .chain([shows])
                    .filter(|it| it.pitfall != Pitfall::PrecisionLoss),
            );
        }
        let is_known = |cause: &Cause| {
            let known = [Some(&cause.shows), cause.began.as_ref()];
            known.into_iter().flatten().any(|it| {
                [Some(&shows), began.as_ref()]
                    .into_iter()
                    .flatten()
                    .any(|new| span(new.0) == span(it.site))
            })
        };
        if !self.causes.iter().any(is_known) {
            let witness = self.witness(trial, &replayed);
            let mut find = |(site, pitfall, event): Suspect| {
                if let Some(check) = self.checks.at(site, pitfall) {
                    open[check] = false;
                }
                Find::new(site, pitfall, &witness, &event)
            };
            self.causes.push(Cause {
                shows: find(shows),
                began: began.map(find),
                damage,
            });
        }
        true
    }

    fn diagnose(
        &mut self,
        trial: &Trial,
        (machine, end): &Replayed,
        exact: &[Cell<Real>],
        exact_turns: u64,
        ranges: &[Interval],
    ) -> Option<(Suspect, Option<Suspect>, Damage)> {
        let replay = &machine.arithmetic;
        let mut suspects = self.suspects(replay);
        if let End::Endless(site) = *end {
            // A test that stepped over its goal is the cause, even if an accumulator stalls later.
            suspects.retain(|(site, pitfall, _)| {
                *pitfall == Pitfall::UnstableBranch || replay.stalls.contains_key(site)
            });
            let shows = suspects
                .into_iter()
                .take(SUSPECTS)
                .find(|it| self.healed(trial, replay, it.0).1 == End::Returned)?;
            return Some((shows, None, Damage::Endless { site, exact_turns }));
        }
        if *end != End::Returned {
            return None;
        }
        let is_same = |at: usize| matches!((&machine.outputs[at].2, &exact[at]), (Cell::Int(a), Cell::Int(b)) if a == b);
        let mut exact = exact
            [..comparable(machine.outputs.iter().map(|it| it.0), exact.len(), is_same)]
            .to_vec();
        // The rest have no counterpart, but a NaN among them is damage all the same.
        exact.resize(machine.outputs.len(), Cell::Float(Real::Unsure));
        for (exact, (.., float)) in exact.iter_mut().zip(&machine.outputs) {
            if let (Cell::Unknown, Cell::Float(_)) = (&exact, float) {
                *exact = Cell::Float(Real::Unsure);
            }
        }
        let exact = &exact[..];
        let flipped = replay
            .events
            .keys()
            .any(|(_, pitfall)| *pitfall == Pitfall::UnstableBranch);
        let outcomes = machine.outputs.iter().zip(exact).enumerate();
        let outcome = outcomes
            .filter_map(|(index, ((_, ty, float), exact))| Outcome::new(index, *ty, float, exact))
            .find(|it| {
                let floats = machine.outputs.iter().filter_map(|(.., cell)| match cell {
                    Cell::Float(pair) => Some(pair.float.to_f64()),
                    _ => None,
                });
                let values = [it.pair.float.to_f64(), it.pair.real.to_f64()];
                !is_mere_rounding(
                    self.program,
                    &trial.point,
                    floats,
                    (machine.outputs[it.index].0, it.ty),
                    values,
                ) && self.is_damaged(
                    trial,
                    it,
                    ranges.get(it.index),
                    flipped,
                    !replay.stalls.is_empty(),
                ) && !(exact.len() > 1 && !flipped && self.is_compensation(trial, it))
            })?;
        let has_no_real = matches!(outcome.pair.real, Real::NonFinite(_));
        let is_finite = outcome.pair.float.is_finite();
        let heals = |referee: &mut Self, site| {
            if referee.is_spent() {
                return false;
            }
            let (healed, end) = referee.healed(trial, replay, site);
            let cell = healed
                .outputs
                .get(outcome.index)
                .filter(|_| end == End::Returned);
            let after = cell.and_then(|(_, ty, cell)| {
                Outcome::new(outcome.index, *ty, cell, &exact[outcome.index])
            });
            after.is_some_and(|after| after.error_log() < outcome.error_log() - 2.0)
        };
        let is_fault = |it: &Suspect| {
            matches!(
                it.1,
                Pitfall::Overflow | Pitfall::DivisionByZero | Pitfall::Invalid
            )
        };
        let shows = suspects
            .iter()
            .take(SUSPECTS)
            .find(|it| !has_no_real && heals(self, it.0));
        // Where real numbers fail too, or the result is out of range, no exact step can heal it.
        let first_fault = || {
            let sources =
                feeders_of_output(self.program.function, machine.outputs[outcome.index].0).sites;
            suspects
                .iter()
                .rfind(|it| !is_finite && is_fault(it) && sources.contains(&it.0))
        };
        let shows = shows.or_else(first_fault)?.clone();
        let stalled = replay.stalls.contains_key(&shows.0);
        let is_ill_posed = !stalled && is_finite && !replay.stalls.is_empty();
        if is_ill_posed
            && !self.is_damaged(trial, &outcome, ranges.get(outcome.index), flipped, false)
        {
            return None;
        }
        let upstream = feeders(self.program.function, shows.0).sites;
        suspects.retain(|it| {
            it.0 != shows.0 && it.1 != Pitfall::PrecisionLoss && upstream.contains(&it.0)
        });
        suspects.sort_by_key(|it| std::cmp::Reverse(it.2.time));
        let began = suspects
            .into_iter()
            .take(SUSPECTS)
            .find(|it| !has_no_real && heals(self, it.0));
        let (output, ty, cell) = &machine.outputs[outcome.index];
        let damage = Damage::Wrong {
            output: (*output).clone(),
            returned: value(cell, *ty)?,
            exact: Decimal::of(&outcome.pair.real),
            is_undefined: has_no_real,
            right_bits: outcome.right_bits() as u32,
            stalled,
        };
        Some((shows, began, damage))
    }

    /// Each operation of the run with its gravest pitfall, those that lose most first.
    fn suspects(&self, replay: &Replay) -> Vec<Suspect> {
        use Pitfall::*;
        let function = self.program.function;
        let mut ranked = Vec::new();
        for (&site, (loss, worst)) in replay.losses.iter().flatten() {
            let occurs = |pitfall| {
                Some((
                    pitfall,
                    replay
                        .events
                        .get(&(site, pitfall))
                        .filter(|_| self.checks.at(site, pitfall).is_some())?,
                ))
            };
            let stall = replay.stalls.get(&site);
            // An accumulator that stalls for long enough has no right bit, but the stall is the cause.
            let may_be_cause = |it: &Pitfall| stall.is_none() || it.kind().0 == Kind::Absorption;
            let candidates = Pitfall::ALL.into_iter().filter(may_be_cause);
            let gravest = candidates
                .filter_map(occurs)
                .max_by_key(|(it, _)| it.gravity());
            ranked.push(match (gravest, stall) {
                (Some((pitfall @ (RightAbsorbed | LeftAbsorbed), _)), Some(stall)) => (
                    loss.max(f64::from(function.precision.precision) / 2.0),
                    (site, pitfall, stall.clone()),
                ),
                // One term lost in one turn does not explain what a whole loop loses.
                (Some((RightAbsorbed | LeftAbsorbed, event)), None) if event.turn > 0 => {
                    (*loss, (site, PrecisionLoss, worst.clone()))
                }
                (Some((pitfall, event)), _) => (*loss, (site, pitfall, event.clone())),
                (None, _)
                    if *loss > 0.0
                        && loss.is_finite()
                        && function.site(site).role != Role::Hidden =>
                {
                    (*loss, (site, PrecisionLoss, worst.clone()))
                }
                _ => continue,
            });
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.2.time.cmp(&b.1.2.time)));
        ranked.into_iter().map(|(_, suspect)| suspect).collect()
    }
}

impl<'a> Referee<'a> {
    /// A run in which the operation at `site`, and those that feed it, are exact.
    fn healed(&mut self, trial: &Trial, like: &Replay, site: SiteId) -> Replayed<'a> {
        let vars = feeders(self.program.function, site).vars;
        self.run(trial, |replay| {
            (replay.healed, replay.on_host) = (vars.clone(), like.on_host)
        })
    }
}
