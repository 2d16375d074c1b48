//! Decides, by rigorous replays, whether an input does damage, and what causes it.

use fpscan_ir::finding::Damage;
use fpscan_ir::{SiteId, Type};
use fpscan_numbers::{Decimal, Interval, Real};

use super::blame::Suspect;
use super::causes::Cause;
use super::confirm::{Find, Replayed, value};
use super::damage::{Course, Outcome, comparable};
use super::{Referee, Trial};
use crate::checks::Pitfall;
use crate::run::{Cell, End, Pair, Replay, right_bits};

/// What the screen asks to have judged.
pub struct Charge<'c> {
    /// The outputs that seem damaged, and are not excused.
    pub outputs: &'c [usize],
    /// The exact results that have been seen for each output.
    pub ranges: &'c [Interval],
    /// As in [`Course`].
    pub is_guard_on_trial: bool,
}

struct Finding {
    shows: Suspect,
    began: Option<Suspect>,
    damage: Damage,
    /// The output that is damaged.
    index: Option<usize>,
}

impl<'a> Referee<'a> {
    /// Whether this input does damage by a cause that can be named.
    pub fn judge(&mut self, trial: &Trial, charge: &Charge, open: &mut [bool]) -> bool {
        let Some(mut replayed) = self.replay(trial, true) else {
            return false;
        };
        let others = self.other_ways(trial, &mut replayed);
        if !matches!(replayed.1, End::Endless(_)) {
            replayed.0.arithmetic.keep_lasting_stalls();
        }
        let replay = &replayed.0.arithmetic;
        let finding = match replayed.1 {
            _ if let Some(finding) = self.rounding_panic(trial, &replayed) => Some(finding),
            _ if let Some(finding) = self.bad_call(&replayed) => Some(finding),
            End::Returned => self.wrong_result(trial, &replayed, charge),
            End::Endless(site) => self.endless(trial, replay, site),
            End::Panicked(Some(site)) => self.rejected_fault(replay, site),
            _ => None,
        };
        let Some(finding) =
            finding.filter(|it| others.iter().all(|other| is_as_bad(other, &replayed, it)))
        else {
            return false;
        };
        let idle = self.idle_inputs(trial, finding.index);
        if !self.domain.can_be_built(self.program, &trial.point, &idle) {
            return false;
        }
        let witness = self.witness(trial, &replayed, &idle);
        let mut find = |(site, pitfall, event): Suspect| {
            if let Some(check) = self.checks.at(site, pitfall) {
                open[check] = false;
            }
            Find::new(site, pitfall, &witness, &event)
        };
        let cause = Cause {
            shows: find(finding.shows),
            began: finding.began.map(find),
            damage: finding.damage,
            has_pole: false,
        };
        self.causes.add(self.program.function, cause);
        true
    }

    /// Blames a run's failure to return on what makes it return.
    fn no_result(
        &mut self,
        trial: &Trial,
        replay: &Replay,
        suspects: &[Suspect],
        damage: Damage,
    ) -> Option<Finding> {
        let returns = |healed: &Replayed| healed.1 == End::Returned;
        let shows = self.healer(trial, replay, suspects, &returns)?;
        let began = self.beginning(trial, replay, shows.0, &returns);
        Some(Finding {
            shows,
            began,
            damage,
            index: None,
        })
    }

    fn endless(&mut self, trial: &Trial, replay: &Replay, site: SiteId) -> Option<Finding> {
        let (_, exact_turns) = self.exact_run(trial)?;
        let mut suspects = self.suspects_for(replay, None);
        // A test that stepped over its goal is the cause, even if an accumulator stalls later.
        suspects.sort_by_key(|(site, pitfall, event)| match pitfall {
            Pitfall::UnstableBranch => event.time,
            _ => replay.stalls.get(site).map_or(u64::MAX, |it| it.time),
        });
        let finding = self.no_result(
            trial,
            replay,
            &suspects,
            Damage::Endless { site, exact_turns },
        )?;
        Some(Finding {
            began: None,
            ..finding
        })
    }

    /// A panic that the exact run does not have.
    fn rounding_panic(&mut self, trial: &Trial, (machine, end): &Replayed<'a>) -> Option<Finding> {
        let End::Panicked(site) = *end else {
            return None;
        };
        self.exact_run(trial)?;
        if self.is_beside_a_panic(trial) {
            return None;
        }
        let suspects = self.suspects_for(&machine.arithmetic, None);
        self.no_result(
            trial,
            &machine.arithmetic,
            &suspects,
            Damage::Panic {
                site,
                exact_returns: true,
            },
        )
    }

    /// A NaN or an infinity that the function has made, and that an assertion rejects.
    fn rejected_fault(&self, replay: &Replay, site: SiteId) -> Option<Finding> {
        if self.is_lenient() {
            return None;
        }
        let sources = self.slicer().of_panic(site).sites;
        let mut suspects = self.suspects_for(replay, None).into_iter();
        let shows = suspects.rfind(|it| it.1.is_fault() && sources.contains(&it.0))?;
        let damage = Damage::Panic {
            site: Some(site),
            exact_returns: false,
        };
        Some(Finding {
            shows,
            began: None,
            damage,
            index: None,
        })
    }

    fn bad_call(&self, (machine, end): &Replayed) -> Option<Finding> {
        let is_new = |site: SiteId| {
            !self
                .causes
                .is_at(self.program.function, self.program.function.site(site).span)
        };
        let mut events = machine.arithmetic.events.iter();
        let (&(site, pitfall), event) =
            events.find(|((site, pitfall), _)| *pitfall == Pitfall::BadCall && is_new(*site))?;
        let shows = (site, pitfall, event.clone());
        (*end != End::Rejected).then_some(Finding {
            shows,
            began: None,
            damage: Damage::BadCall,
            index: None,
        })
    }

    /// The exact counterpart of each output. One that has none is unsure, since a NaN in it is damage
    /// all the same.
    fn exact_outputs(
        &mut self,
        trial: &Trial,
        outputs: &[(&fpscan_ir::Path, Type, Cell<Pair>)],
    ) -> Option<Vec<Cell<Real>>> {
        // Real numbers have no bits, so an exact run may stop where it needs some.
        let exact = self.exact_run(trial).map(|it| it.0);
        let mut exact = exact.or(self.program.uses_bits.then(Vec::new))?;
        let is_same = |at: usize| matches!((&outputs[at].2, &exact[at]), (Cell::Int(a), Cell::Int(b)) if a == b);
        exact.truncate(comparable(
            outputs.iter().map(|it| it.0),
            exact.len(),
            is_same,
        ));
        exact.resize(outputs.len(), Cell::Float(Real::Unsure));
        for (exact, (.., float)) in exact.iter_mut().zip(outputs) {
            if let (Cell::Unknown, Cell::Float(_)) = (&exact, float) {
                *exact = Cell::Float(Real::Unsure);
            }
        }
        Some(exact)
    }

    fn wrong_result(
        &mut self,
        trial: &Trial,
        (machine, _): &Replayed<'a>,
        charge: &Charge,
    ) -> Option<Finding> {
        let (replay, outputs) = (&machine.arithmetic, &machine.outputs);
        let exact = self.exact_outputs(trial, outputs)?;
        let has_met = |pitfall| replay.events.keys().any(|it| it.1 == pitfall);
        let course = Course {
            has_flipped: has_met(Pitfall::UnstableBranch),
            has_stalled: !replay.stalls.is_empty(),
            has_left_format: has_met(Pitfall::Overflow) || has_met(Pitfall::Underflow),
            is_guard_on_trial: charge.is_guard_on_trial,
            has_left_domain: replay.events.iter().any(|((_, pitfall), event)| {
                *pitfall == Pitfall::Invalid && event.operands.len() == 1
            }),
        };
        let outcome_of = |index: usize, (_, ty, cell): &(_, Type, _)| {
            Outcome::new(index, *ty, cell, &exact[index])
        };
        let mut outcomes = charge
            .outputs
            .iter()
            .filter_map(|index| outcome_of(*index, outputs.get(*index)?));
        let outcome = outcomes.find(|it| {
            self.is_damaged(trial, it, charge.ranges.get(it.index), course)
                && !(exact.len() > 1 && !course.has_flipped && self.is_compensation(trial, it))
        })?;
        let (output, ty, cell) = &outputs[outcome.index];
        let (is_undefined, is_finite) = (
            matches!(outcome.pair.real, Real::NonFinite(_)),
            outcome.pair.float.is_finite(),
        );
        let is_cured = |(healed, end): &Replayed<'a>| {
            let after = healed
                .outputs
                .get(outcome.index)
                .and_then(|it| outcome_of(outcome.index, it));
            *end == End::Returned
                && after.is_some_and(|after| after.error_log() < outcome.error_log() - 2.0)
        };
        let suspects = self.suspects_for(replay, Some(output));
        let healer = (!is_undefined)
            .then(|| self.healer(trial, replay, &suspects, &is_cured))
            .flatten();
        // No one step heals a result that real numbers lack too, or that several steps spoil together.
        let unhealed = || match is_finite {
            true => suspects
                .first()
                .filter(|_| !replay.is_doubted && machine.guesses == 0),
            false => suspects.iter().rfind(|it| it.1.is_fault()),
        };
        let shows = healer.or_else(|| unhealed().cloned())?;
        let stalled = replay.stalls.contains_key(&shows.0);
        let without_stall = Course {
            has_stalled: false,
            ..course
        };
        if course.has_stalled
            && !stalled
            && is_finite
            && !self.is_damaged(
                trial,
                &outcome,
                charge.ranges.get(outcome.index),
                without_stall,
            )
        {
            return None;
        }
        let began = (!is_undefined)
            .then(|| self.beginning(trial, replay, shows.0, &is_cured))
            .flatten();

        let damage = Damage::Wrong {
            output: (*output).clone(),
            returned: value(cell, *ty)?,
            exact: Decimal::of(&outcome.pair.real),
            is_undefined: is_undefined && !charge.is_guard_on_trial,
            right_bits: outcome.right_bits() as u32,
            stalled,
        };
        Some(Finding {
            shows,
            began,
            damage,
            index: Some(outcome.index),
        })
    }
}

/// Whether a run in which unknown code went another way has the damage of the `first` too. It has met
/// the cause, so if it is then rejected, that is after the fault.
fn is_as_bad((other, end): &Replayed, first: &Replayed, finding: &Finding) -> bool {
    let Finding {
        shows: (site, pitfall, _),
        damage,
        ..
    } = finding;
    let has_met = *pitfall == Pitfall::PrecisionLoss
        || other.arithmetic.events.contains_key(&(*site, *pitfall));
    let is_wrong = |(_, ty, cell): &(_, Type, Cell<Pair>)| match (ty, cell) {
        (Type::Float(format), Cell::Float(pair)) => {
            !pair.float.is_finite() || right_bits(pair, *format) < format.least_bits().into()
        }
        _ => false,
    };
    let has_same_value = |(path, ty, cell): &(&fpscan_ir::Path, Type, Cell<Pair>)| matches!(damage, Damage::Wrong { output, returned, .. } if *path == output && value(cell, *ty).as_ref() == Some(returned));
    has_met
        && match (damage, end) {
            (Damage::BadCall, _) => true,
            (Damage::Wrong { .. }, End::Returned) => other
                .outputs
                .iter()
                .any(|it| is_wrong(it) || has_same_value(it)),
            (_, End::Panicked(_) | End::Rejected) => *pitfall != Pitfall::PrecisionLoss,
            _ => *end == first.1,
        }
}
