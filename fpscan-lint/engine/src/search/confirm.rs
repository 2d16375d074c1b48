//! Replays what the search finds, and keeps what holds.

use fpscan_ir::finding::{Damage, Value, Witness};
use fpscan_ir::{Language, Settings, SiteId, Type};
use fpscan_numbers::{Decimal, Real};

use super::Trial;
use super::damage::Outcome;
use crate::checks::{Checks, Pitfall};
use crate::run::{Cell, End, Event, Exact, Machine, Pair, Program, Replay};

/// What a statement of a replay costs, and a library function, in statements of the guide.
const REPLAY_COST: u64 = 20;
const CALL_COST: u64 = 600;

/// The most calls of library functions in all the replays of one function, at 256 bits. Budgets
/// are looked at between inputs, and to judge one input takes dozens of replays.
const MOST_CALLS: u64 = 35_000;

/// A pitfall at a site, with an input that shows it.
pub struct Find {
    pub site: SiteId,
    pub pitfall: Pitfall,
    pub witness: Witness,
}

pub struct Cause {
    pub shows: Find,
    pub began: Option<Find>,
    pub damage: Damage,
}

pub struct Referee<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) checks: &'a Checks,
    pub keep_bits: i32,
    pub(super) tolerance: f64,
    pub precision: usize,
    pub work: u64,
    calls: u64,
    pub finds: Vec<Find>,
    pub causes: Vec<Cause>,
}

pub type Replayed<'a> = (Machine<'a, Replay<'a>>, End);

pub fn value(cell: &Cell<Pair>, ty: Type) -> Option<Value> {
    match (cell, ty) {
        (Cell::Float(pair), Type::Float(format)) => Some(Value::Float(pair.float.clone(), format)),
        (Cell::Int(value), Type::Bool) => Some(Value::Bool(*value != 0)),
        (Cell::Int(value), _) => Some(Value::Int(*value)),
        _ => None,
    }
}

impl<'a> Referee<'a> {
    pub fn new(program: &'a Program<'a>, checks: &'a Checks, settings: &Settings) -> Self {
        let (keep_bits, tolerance) = (settings.keep_bits(), settings.tolerance.unwrap_or(0.0));
        Self {
            program,
            checks,
            keep_bits,
            tolerance,
            precision: 0,
            work: 0,
            calls: 0,
            finds: Vec::new(),
            causes: Vec::new(),
        }
    }

    /// Chooses enough bits to see the smallest input beside the largest.
    pub fn fit_precision(&mut self, point: &[f64]) {
        let sizes = point
            .iter()
            .filter(|x| **x != 0.0)
            .map(|x| fpscan_numbers::exponent(*x).unsigned_abs());
        let bits = self.program.function.vars.iter().map(|ty| match ty {
            Type::Float(format) if *format != fpscan_numbers::Format::INTEGER => {
                format.precision as usize
            }
            _ => 0,
        });
        // Fewer bits only leave more unsure, and a call takes time as their square.
        let most = 2200 / (1 + self.program.calls as usize / 100);
        self.precision =
            80 + 3 * bits.max().unwrap_or(0) + (3 * sizes.max().unwrap_or(0) as usize).min(most);
    }

    pub fn admits(&self, point: &[f64]) -> bool {
        Machine::new(self.program, Exact::new(self.precision + 2200)).admits(point)
    }

    /// Counts the work of replaying so many statements, in statements of the guide.
    fn spend(&mut self, statements: u64) {
        let calls = statements * self.program.calls / self.program.size;
        self.work += statements * REPLAY_COST + calls * CALL_COST;
        self.calls += calls * (self.precision as u64 / 256).max(1);
    }

    pub(super) fn is_spent(&self) -> bool {
        self.calls > MOST_CALLS
    }

    /// Enough turns to finish a run that is short anyway.
    fn turns(&self, trial: &Trial) -> u64 {
        trial.turns.max(600 / self.program.size)
    }

    pub fn run(&mut self, trial: &Trial, prepare: impl Fn(&mut Replay)) -> Replayed<'a> {
        let mut replay = Replay::new(self.program.function, self.precision, self.keep_bits);
        prepare(&mut replay);
        let mut machine = Machine::new(self.program, replay);
        let end = machine.run(&trial.point, self.turns(trial));
        self.spend(machine.work);
        (machine, end)
    }

    /// The exact results, and the turns of the last loop.
    pub fn exact_run(&mut self, trial: &Trial) -> Option<(Vec<Cell<Real>>, u64)> {
        let mut machine = Machine::new(self.program, Exact::new(self.precision));
        let end = machine.run(&trial.point, self.turns(trial));
        self.spend(machine.work / 2);
        (end == End::Returned).then(|| {
            (
                machine.outputs.into_iter().map(|(.., cell)| cell).collect(),
                machine.last_turns,
            )
        })
    }

    /// Replays an input with correctly rounded functions. A Rust function is replayed with the
    /// host's too, where they differ: then that run is given, with the events common to both.
    pub(super) fn replay(&mut self, trial: &Trial, with_losses: bool) -> Option<Replayed<'a>> {
        self.fit_precision(&trial.point);
        if self.is_spent() || !self.admits(&trial.point) {
            return None;
        }
        let prepare = |replay: &mut Replay, on_host| {
            (replay.losses, replay.on_host) = (with_losses.then(Default::default), on_host)
        };
        let (ideal, end) = self.run(trial, |replay| prepare(replay, false));
        if !self.program.vouches_for(end) {
            return None;
        }
        if !ideal.arithmetic.host_differs || self.program.function.language != Language::Rust {
            return Some((ideal, end));
        }
        let (mut host, end) = self.run(trial, |replay| prepare(replay, true));
        host.arithmetic
            .events
            .retain(|key, _| ideal.arithmetic.events.contains_key(key));
        self.program.vouches_for(end).then_some((host, end))
    }

    /// The part of a witness that all the checks confirmed by one run share.
    pub(super) fn witness(&mut self, trial: &Trial, (machine, end): &Replayed) -> Witness {
        let Program {
            function, space, ..
        } = self.program;
        let mut witness = Witness {
            inputs: space.inputs(function, &trial.point).into(),
            real_inputs: space.real_inputs(function, &trial.point).into(),
            ..Witness::default()
        };
        if let ([(path, ty, cell)], End::Returned) = (&machine.outputs[..], end)
            && path.is_whole_result()
        {
            witness.returned = value(cell, *ty);
            let exact = self
                .exact_run(trial)
                .and_then(|(results, _)| Outcome::new(0, *ty, cell, results.first()?));
            witness.exact = exact.and_then(|outcome| Decimal::of(&outcome.pair.real));
        }
        witness
    }

    /// Replays an input, and confirms every open check that occurs on it.
    pub fn confirm(&mut self, trial: &Trial, open: &mut [bool]) {
        let Some(replayed) = self.replay(trial, false) else {
            return;
        };
        let mut shared = None;
        for (&(site, pitfall), event) in &replayed.0.arithmetic.events {
            if self
                .checks
                .at(site, pitfall)
                .is_some_and(|check| std::mem::take(&mut open[check]))
            {
                let witness = shared.get_or_insert_with(|| self.witness(trial, &replayed));
                self.finds.push(Find::new(site, pitfall, witness, event));
            }
        }
    }
}

impl Find {
    pub fn new(site: SiteId, pitfall: Pitfall, shared: &Witness, event: &Event) -> Self {
        let (turn, operands, result) = (
            Some(event.turn).filter(|turn| *turn > 0),
            event.operands.clone(),
            Some(event.result.clone()),
        );
        Self {
            site,
            pitfall,
            witness: Witness {
                turn,
                operands,
                result,
                ..shared.clone()
            },
        }
    }
}
