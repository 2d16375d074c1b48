//! Climbs towards the input on which a result is furthest from the exact result.

use fpscan_ir::contract::Limits;
use fpscan_ir::finding::{Damage, Witness};
use fpscan_ir::{Language, Op, Path, Type};
use fpscan_numbers::{Decimal, Interval, Real};

use super::confirm::value;
use super::{Outcome, Search, TURNS, Trial};
use crate::accuracy::{least_share, share_of};
use crate::run::{Cell, End, Exact, Machine, Point};

/// How many inputs the climb goes on from, and how many of those are replayed.
const LEADERS: usize = 6;
const REPLAYED: usize = 4;
/// If none of so many runs has ended, runs are given more turns.
const SHORT_TRIES: usize = 16;
/// One run in so many is given more anyway.
const LONG_EVERY: usize = 32;
/// A plainer witness must keep so much of the worst error.
const KEPT_SHARE: f64 = 0.5;

/// Which errors are sought: those of one output or of all, as shares of some limits.
#[derive(Clone, Copy)]
pub struct Quarry<'a> {
    pub output: Option<&'a Path>,
    pub limits: &'a Limits,
}

/// An error that a replay has shown.
pub struct Sighting {
    /// It is no less than this.
    pub share: f64,
    trial: Trial,
    outcome: Outcome,
}

impl Search<'_> {
    /// The largest share that the guide sees on an input, unless the input is not admitted.
    fn seeming_share(&mut self, point: &mut Point, quarry: Quarry) -> Option<f64> {
        let turns = self.turns;
        self.way = 0;
        let end = self.settle(point).then(|| self.estimate(point, turns))?;
        self.was_cut |= end == End::OutOfTurns;
        (end == End::Returned && self.machine.guesses == 0).then_some(())?;
        let floats = self.machine.outputs.clone();
        if self.machine.arithmetic.has_flipped {
            self.machine.arithmetic.is_exact = true;
            (self.machine.run(point, turns) == End::Returned).then_some(())?;
        }
        let pairs = floats
            .iter()
            .zip(&self.machine.outputs)
            .take_while(|(a, b)| a.0 == b.0);
        let shares = pairs.filter_map(|pair| match pair {
            ((path, Type::Float(format), Cell::Float(float)), (.., Cell::Float(exact)))
                if quarry.output.is_none_or(|it| it == *path)
                    && exact.hi.is_finite()
                    && !exact.is_blind =>
            {
                Some(share_of(
                    quarry.limits,
                    ((exact.hi - float.float) + exact.lo).abs(),
                    exact.hi.abs(),
                    *format,
                ))
            }
            _ => None,
        });
        Some(shares.fold(0.0, f64::max))
    }

    /// Replays an input. In Rust the error must come with correctly rounded functions and with the host's.
    fn sighting(&mut self, point: &Point, quarry: Quarry) -> Option<Sighting> {
        let trial = Trial {
            way: 0,
            ..self.trial(point.clone())
        };
        self.referee.fit_precision(point);
        self.referee.admits(point).then_some(())?;
        let mut exact = Machine::new(self.program, Exact::new(self.referee.precision));
        (exact.run(point, self.referee.turns(&trial)) == End::Returned).then_some(())?;
        let mut found = None::<Sighting>;
        for on_host in [false, true] {
            let (machine, end) = self.referee.run(&trial, None, |it| it.on_host = on_host);
            let pairs = machine
                .outputs
                .iter()
                .zip(&exact.outputs)
                .take_while(|(a, b)| a.0 == b.0);
            let sightings =
                pairs
                    .enumerate()
                    .filter_map(|(index, ((path, ty, float), (.., exact)))| {
                        let (Type::Float(format), true) =
                            (*ty, quarry.output.is_none_or(|it| it == *path))
                        else {
                            return None;
                        };
                        let outcome = Outcome::new(index, *ty, float, exact)
                            .filter(|it| it.pair.real.is_finite())?;
                        let error = match outcome.pair.float.is_finite() {
                            true => Real::apply(
                                Op::Sub,
                                &[&outcome.pair.float.real(), &outcome.pair.real],
                                128,
                            )
                            .interval()
                            .mig(),
                            false => f64::INFINITY,
                        };
                        let size = outcome.pair.real.interval().mag();
                        let share = least_share(quarry.limits, error, size, format);
                        Some(Sighting {
                            share,
                            trial: trial.clone(),
                            outcome,
                        })
                    });
            let worst = sightings
                .max_by(|a, b| a.share.total_cmp(&b.share))
                .filter(|_| end == End::Returned)?;
            found = Some(Sighting {
                share: found.map_or(worst.share, |it| it.share.min(worst.share)),
                ..worst
            });
            if !machine.arithmetic.host_differs || self.program.function.language != Language::Rust
            {
                break;
            }
        }
        found
    }

    /// An input within a box.
    fn point_in(&mut self, ranges: &[Interval]) -> Point {
        let slots = self.draw.slots;
        let each = slots.iter().enumerate().map(|(at, slot)| {
            let (range, share) = (
                ranges[slot.input],
                (self.draw.rng.f64() * 1.5 - 0.25).clamp(0.0, 1.0),
            );
            let x = range.lo * (1.0 - share) + range.hi * share;
            if x.is_finite() && at < self.program.space.slots.len() {
                self.draw.admit(at, x)
            } else {
                self.draw.value(at)
            }
        });
        each.collect()
    }

    /// The worst error that so many runs find. Some start in the box where the proved bound is highest.
    pub fn worst_error(
        &mut self,
        quarry: Quarry,
        suspect: Option<&[Interval]>,
        runs: usize,
        work: u64,
    ) -> Option<Sighting> {
        // A climb is unlikely to meet a flip, so it starts from the witnesses of the branches that are watched.
        self.sample(runs, work);
        self.descend(runs, work);
        self.open().fill(false);
        let turns = |share: u64| (work / (share * self.program.size)).clamp(TURNS[0], TURNS[2]);
        let (mut short, long) = (turns(400), turns(20));
        let (limit, mut leaders) = (self.work() + work, Vec::<(f64, Point)>::new());
        let flips = self
            .referee
            .finds
            .iter()
            .filter_map(|it| Some(it.witness.run.as_ref()?.point.clone()));
        let mut flips = Vec::from_iter(flips);
        for run in 0..if self.draw.slots.is_empty() { 1 } else { runs } {
            self.turns = if run % LONG_EVERY == LONG_EVERY - 1 {
                long.max(short)
            } else {
                short
            };
            let is_climbing = run > runs / 3 && run % 4 != 0 && !leaders.is_empty();
            let from = is_climbing.then(|| self.draw.rng.usize(..leaders.len()));
            let mut point = match (from, suspect) {
                (None, _) if let Some(flip) = flips.pop() => flip,
                (Some(from), _) => self.moved(&leaders[from].1),
                (_, Some(ranges)) if run % 3 == 0 => self.point_in(ranges),
                _ if run % 2 == 0 => (0..self.draw.slots.len())
                    .map(|at| self.draw.uniform(at))
                    .collect(),
                _ => self.draw.point(),
            };
            match (self.seeming_share(&mut point, quarry), from) {
                (Some(share), Some(from)) if share > leaders[from].0 => {
                    leaders[from] = (share, point)
                }
                (Some(share), None) => {
                    leaders.push((share, point));
                    leaders.sort_by(|a, b| b.0.total_cmp(&a.0));
                    leaders.truncate(LEADERS);
                }
                _ => {}
            }
            if run == SHORT_TRIES && leaders.is_empty() && self.was_cut {
                short = TURNS[2].min(work / self.program.size).max(long);
            }
            if self.work() > limit {
                break;
            }
        }
        self.turns = long.max(short);
        leaders.sort_by(|a, b| b.0.total_cmp(&a.0));
        let sightings = leaders
            .iter()
            .take(REPLAYED)
            .filter_map(|it| self.sighting(&it.1, quarry));
        sightings.max_by(|a, b| a.share.total_cmp(&b.share))
    }

    fn moved(&mut self, point: &Point) -> Point {
        let free = self.draw.free_slots(point);
        let (Some(&at), way) = (self.draw.rng.choice(&free), self.draw.rng.u32(..8)) else {
            return point.clone();
        };
        let mut moved = if way < 2 {
            self.draw.jiggled(point, &free)
        } else {
            point.clone()
        };
        moved[at] = if way == 2 {
            self.draw.value(at)
        } else {
            self.draw.nudge(at, moved[at])
        };
        moved
    }

    /// The witness of an error that is over its limits, in numbers as plain as keep it so.
    pub fn exhibit(&mut self, worst: Sighting, quarry: Quarry) -> Option<(Witness, Damage)> {
        let (mut point, least) = (
            worst.trial.point.clone(),
            (KEPT_SHARE * worst.share).max(1f64.next_up()),
        );
        self.draw.clone().shrink(&mut point, |it| {
            self.seeming_share(&mut it.to_vec(), quarry)
                .is_some_and(|it| it >= least)
        });
        let Sighting { trial, outcome, .. } = self
            .sighting(&point, quarry)
            .filter(|it| it.share >= least)
            .unwrap_or(worst);
        let (replayed, idle) = (
            self.referee.replay(&trial, false)?,
            self.referee.idle_inputs(&trial, Some(outcome.index)),
        );
        let (path, ty, cell) = replayed.0.outputs.get(outcome.index)?;
        let damage = Damage::Wrong {
            is_undefined: false,
            output: (*path).clone(),
            returned: value(cell, *ty)?,
            exact: Decimal::of(&outcome.pair.real),
            right_bits: outcome.right_bits() as u32,
            stalled: false,
        };
        let can_be_built = self
            .referee
            .domain
            .can_be_built(self.program, &trial.point, &idle);
        can_be_built.then(|| (self.referee.witness(&trial, &replayed, &[]), damage))
    }
}
