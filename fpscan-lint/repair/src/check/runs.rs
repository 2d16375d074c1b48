//! The results of one function: in floats, and in real numbers.

use fpscan_engine::run::{Arithmetic, Cell, End, Exact, Host, Machine, Program};
use fpscan_ir::finding::Run;
use fpscan_ir::{Format, Path, Type};
use fpscan_numbers::{Interval, Real};

use super::enclosure::Enclosure;
use crate::term::{Budget, sharp};

/// One number of a result. Where it is a real number, it is somewhere in `range`.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub path: &'a Path,
    /// `None` for an integer or a bool.
    pub format: Option<Format>,
    /// NaN where it has no value.
    pub value: f64,
    pub range: Interval,
    pub is_known: bool,
}

impl Output<'_> {
    pub fn is_sharp(&self) -> bool {
        self.value.is_nan() || sharp(self.range, self.format.unwrap_or(Format::BINARY64)).is_some()
    }
}

pub struct Runner<'a> {
    host: Machine<'a, Host>,
    enclosure: Machine<'a, Enclosure>,
    exact: Machine<'a, Exact>,
    program: &'a Program<'a>,
    budget: Budget,
    /// Whether an exact result was wanted that the budget could not pay for.
    pub is_spent: bool,
}

fn outputs<'a, A: Arithmetic>(
    machine: &mut Machine<'a, A>,
    run: &Run,
    read: impl Fn(&A::Float) -> Option<(f64, Interval)>,
) -> Result<Vec<Output<'a>>, End> {
    machine.guess(run.way);
    let end = machine.run(&run.point, run.turns);
    let output = |(path, ty, cell): &(&'a Path, Type, Cell<A::Float>)| {
        let known = match cell {
            Cell::Float(value) => read(value),
            Cell::Int(value) => Some((*value as f64, Interval::point(*value as f64))),
            Cell::Unknown => None,
        };
        let (value, range) = known.unwrap_or((f64::NAN, Interval::ALL));
        let format = if let Type::Float(format) = ty {
            Some(*format)
        } else {
            None
        };
        Output {
            path,
            format,
            value,
            range,
            is_known: known.is_some(),
        }
    };
    if end == End::Returned {
        Ok(machine.outputs.iter().map(output).collect())
    } else {
        Err(end)
    }
}

impl<'a> Runner<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        Self {
            host: Machine::new(program, Host::of(program.function)),
            enclosure: Machine::new(program, Enclosure::default()),
            exact: Machine::new(program, Exact::new(0)),
            program,
            budget: Budget::of(program.function),
            is_spent: false,
        }
    }

    pub fn renew_budget(&mut self) {
        (self.budget, self.is_spent) = (Budget::of(self.program.function), false);
    }

    /// What compiled code outputs on its way, however the run ends.
    pub fn watch(program: &'a Program<'a>, run: &Run) -> Vec<(&'a Path, f64)> {
        let mut machine = Machine::new(program, Host::of(program.function));
        machine.guess(run.way);
        machine.run(&run.point, run.turns);
        let value = |cell| match cell {
            Cell::Float(value) => value,
            Cell::Int(value) => value as f64,
            Cell::Unknown => f64::NAN,
        };
        machine
            .outputs
            .into_iter()
            .map(|(path, _, cell)| (path, value(cell)))
            .collect()
    }

    /// What compiled code gives, or how it ends if it does not return.
    pub fn floats(&mut self, run: &Run) -> Result<Vec<Output<'a>>, End> {
        outputs(&mut self.host, run, |it| Some((*it, Interval::ALL)))
    }

    /// The exact results, as closely as machine intervals tell them.
    pub fn enclosed(&mut self, run: &Run) -> Option<Vec<Output<'a>>> {
        let middle = |it: &Interval| Some((sharp(*it, Format::BINARY32).unwrap_or(it.lo), *it));
        outputs(&mut self.enclosure, run, middle).ok()
    }

    /// The exact results. Those that are `wanted` are sharp, or else not known.
    pub fn exact(&mut self, run: &Run, wanted: impl Fn(usize) -> bool) -> Option<Vec<Output<'a>>> {
        let is_settled = |all: &Vec<Output>| {
            all.iter()
                .enumerate()
                .all(|(at, it)| !wanted(at) || (it.is_known && it.is_sharp()))
        };
        if let Some(all) = self.enclosed(run).filter(is_settled) {
            return Some(all);
        }
        let read = |real: &Real| (*real != Real::Unsure).then(|| (real.to_f64(), real.interval()));
        let mut last = None;
        for precision in Budget::PRECISIONS {
            if !self.budget.spend(
                self.program.size as usize,
                self.program.calls as usize,
                precision,
            ) {
                self.is_spent = true;
                break;
            }
            self.exact.arithmetic = Exact::new(precision);
            match outputs(&mut self.exact, run, read) {
                Ok(all) if is_settled(&all) => return Some(all),
                Ok(all) => last = Some(all),
                Err(End::Unsure) => {}
                Err(_) => return None,
            }
        }
        last.map(|all| {
            all.into_iter()
                .map(|it| Output {
                    is_known: it.is_known && it.is_sharp(),
                    ..it
                })
                .collect()
        })
    }
}
