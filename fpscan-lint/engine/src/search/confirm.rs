//! Replays what the search finds, and keeps what holds.

use std::cell::OnceCell;

use fpscan_ir::finding::{Value, Witness};
use fpscan_ir::usage::{Repetition, Sequel, Use};
use fpscan_ir::{Language, Settings, SiteId, Type};
use fpscan_numbers::Real;

use super::Trial;
use super::causes::Causes;
use super::domain::Domain;
use crate::checks::{Checks, Pitfall};
use crate::run::{Cell, End, Event, Exact, Machine, Pair, Program, Replay};
use crate::slice::Slicer;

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

pub struct Referee<'a> {
    pub program: &'a Program<'a>,
    pub(super) checks: &'a Checks,
    pub domain: &'a Domain<'a>,
    /// What the program is, if it is a function's sequel, and which of them.
    pub sequel: Option<(usize, &'a Sequel)>,
    slicer: OnceCell<Slicer<'a>>,
    pub keep_bits: i32,
    pub(super) tolerance: f64,
    pub precision: usize,
    pub work: u64,
    calls: u64,
    pub finds: Vec<Find>,
    pub causes: Causes,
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
    pub fn new(
        program: &'a Program<'a>,
        checks: &'a Checks,
        domain: &'a Domain<'a>,
        settings: &Settings,
    ) -> Self {
        Self {
            program,
            checks,
            domain,
            sequel: None,
            slicer: OnceCell::new(),
            keep_bits: settings.keep_bits(),
            tolerance: settings.tolerance.unwrap_or(0.0),
            precision: 0,
            work: 0,
            calls: 0,
            finds: Vec::new(),
            causes: Causes::default(),
        }
    }

    /// Whether only faults of the formula count, and only those that matter: where there are no
    /// ranges, or where calls have carried the state out of them.
    pub(super) fn is_lenient(&self) -> bool {
        self.program.function.surveyed || self.repetition().is_some()
    }

    pub(super) fn repetition(&self) -> Option<&'a Repetition> {
        match &self.sequel?.1.kind {
            Use::Repeated(repetition) => Some(repetition),
            Use::Called { .. } => None,
        }
    }

    pub(super) fn slicer(&self) -> &Slicer<'a> {
        self.slicer
            .get_or_init(|| Slicer::new(self.program.function))
    }

    /// Chooses enough bits to see the smallest input beside the largest.
    pub fn fit_precision(&mut self, point: &[f64]) {
        let sizes = point[..self.program.space.slots.len()]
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
    pub(super) fn turns(&self, trial: &Trial) -> u64 {
        trial.turns.max(600 / self.program.size)
    }

    /// A run that guesses at unknown code in that `way`, if one is given.
    pub fn run(
        &mut self,
        trial: &Trial,
        way: Option<u32>,
        prepare: impl Fn(&mut Replay),
    ) -> Replayed<'a> {
        let mut replay = Replay::new(self.program.function, self.precision, self.keep_bits);
        prepare(&mut replay);
        let mut machine = Machine::new(self.program, replay);
        way.into_iter().for_each(|way| machine.guess(way));
        let end = machine.run(&trial.point, self.turns(trial));
        self.spend(machine.work);
        (machine, end)
    }

    /// How the exact run ends, its results, and the turns of its last loop.
    pub(super) fn exact_end(&mut self, trial: &Trial) -> (End, Vec<Cell<Real>>, u64) {
        let mut machine = Machine::new(self.program, Exact::new(self.precision));
        machine.guess(trial.way);
        let end = machine.run(&trial.point, self.turns(trial));
        self.spend(machine.work / 2);
        (
            end,
            machine.outputs.into_iter().map(|(.., cell)| cell).collect(),
            machine.last_turns,
        )
    }

    /// The exact results, and the turns of the last loop.
    pub fn exact_run(&mut self, trial: &Trial) -> Option<(Vec<Cell<Real>>, u64)> {
        let (end, results, turns) = self.exact_end(trial);
        (end == End::Returned).then_some((results, turns))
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
        let (ideal, ideal_end) = self.run(trial, Some(trial.way), |replay| prepare(replay, false));
        if !ideal.arithmetic.host_differs || self.program.function.language != Language::Rust {
            return Some((ideal, ideal_end));
        }
        let (mut host, end) = self.run(trial, Some(trial.way), |replay| prepare(replay, true));
        host.arithmetic.keep_events_of(&ideal.arithmetic);
        (end == ideal_end
            || [end, ideal_end]
                .iter()
                .all(|it| self.program.vouches_for(*it)))
        .then_some((host, end))
    }

    /// Replays an input in each way that unknown code can go, if `first` met any. That run then keeps
    /// only the events that all have.
    pub(super) fn other_ways(
        &mut self,
        trial: &Trial,
        first: &mut Replayed<'a>,
    ) -> Vec<Replayed<'a>> {
        let (mut others, on_host) = (Vec::new(), first.0.arithmetic.on_host);
        // Each is a way, and how many of its guesses are settled.
        let mut pending = Vec::from_iter((first.0.guesses > 0).then_some((0, 0)));
        while let Some((way, settled)) = pending.pop() {
            let other = self.run(trial, Some(way), |replay| replay.on_host = on_host);
            pending.extend((settled..other.0.guesses).map(|guess| (way | 1 << guess, guess + 1)));
            first.0.arithmetic.keep_events_of(&other.0.arithmetic);
            others.push(other);
        }
        others
    }

    /// Replays an input, and confirms every open check that occurs on it.
    pub fn confirm(&mut self, trial: &Trial, open: &mut [bool]) {
        let Some(mut replayed) = self
            .replay(trial, false)
            .filter(|it| self.program.vouches_for(it.1))
        else {
            return;
        };
        self.other_ways(trial, &mut replayed);
        let mut shared = None;
        for (&(site, pitfall), event) in &replayed.0.arithmetic.events {
            let check = self.checks.at(site, pitfall);
            if check.is_some_and(|check| std::mem::take(&mut open[check])) {
                let witness = shared.get_or_insert_with(|| self.witness(trial, &replayed, &[]));
                self.finds.push(Find::new(site, pitfall, witness, event));
            }
        }
    }
}

impl Find {
    pub fn new(site: SiteId, pitfall: Pitfall, shared: &Witness, event: &Event) -> Self {
        let witness = Witness {
            turn: Some(event.turn).filter(|turn| *turn > 0),
            operands: event.operands.clone(),
            result: Some(event.result.clone()),
            ..shared.clone()
        };
        Self {
            site,
            pitfall,
            witness,
        }
    }
}
