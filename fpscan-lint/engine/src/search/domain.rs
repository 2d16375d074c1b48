//! The inputs that the search may choose: those in the ranges, narrowed by what is assumed of callers.

use std::ops::Range;

use fpscan_ir::usage::Unit;
use fpscan_ir::{self as ir, Expr, Function, Op, Path, Place, Stmt, Type};
use fpscan_numbers::{Format, pow2};

use super::maker::Makers;
use crate::run::{ELEMENTS, Program, Slot};

/// An input without a range is searched at the sizes from the inverse of this up to this, and zero.
pub const ORDINARY: f64 = 1e4;

/// The largest size that a reader readily believes.
pub const TAME: f64 = 100.0;

/// How many words a draw can give; and the share at each end that a survey leaves out, as too unlikely.
/// That keeps every draw of an `f32`.
pub const WORDS: f64 = 18_446_744_073_709_551_616.0;
const RAREST_DRAW: f64 = 1.0 / (1 << 26) as f64;

/// How a slot gets its values.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// Anywhere in its range.
    Range,
    /// At ordinary sizes.
    Ordinary,
    /// It is the word of a random draw.
    Draw,
    /// It is the number of such words, and is as large as it can be until a witness is made short.
    DrawCount,
    /// A constructor sets it.
    Made,
}

pub struct Domain<'a> {
    /// Those of the function's [`Space`](crate::run::Space), then those of its constructors.
    pub slots: Vec<Slot>,
    pub sources: Vec<Source>,
    /// The slots of each vector of length 1.
    units: Vec<(&'a Unit, Vec<usize>)>,
    makers: Vec<Makers<'a>>,
}

impl<'a> Domain<'a> {
    /// That of a function that is analysed.
    pub fn of(program: &Program<'a>) -> Self {
        let function = program.function;
        Self::new(
            program,
            if function.surveyed {
                0
            } else {
                function.inputs.len()
            },
        )
    }

    /// The inputs from `first_ordinary` on are taken to be ordinary, where they have no range.
    pub fn new(program: &Program<'a>, first_ordinary: usize) -> Self {
        let (function, space) = (program.function, &program.space);
        let mut domain = Self {
            slots: space.slots.clone(),
            sources: vec![Source::Range; space.slots.len()],
            units: Vec::new(),
            makers: Vec::new(),
        };
        for (at, input) in function.inputs.iter().enumerate().skip(first_ordinary) {
            if function.surveyed || (input.low.is_none() && input.high.is_none()) {
                domain.narrow(space.slots_of(at), -ORDINARY, ORDINARY, Source::Ordinary);
            }
        }
        for at in narrowed_inputs(function).filter(|it| *it >= first_ordinary) {
            space
                .slots_of(at)
                .for_each(|slot| domain.slots[slot].format = Format::BINARY32);
        }
        for likely in &function.usage.likely {
            domain.narrow(
                space.slots_of(likely.input),
                likely.low,
                likely.high,
                Source::Ordinary,
            );
        }
        if let Some(words) = function.usage.draws {
            let [count, words] = [words - 1, words].map(|it| space.slots_of(it));
            domain.narrow(count, 0.0, ELEMENTS as f64, Source::DrawCount);
            domain.slots[words.clone()].clone_from_slice(&space.slots[words.clone()]);
            domain.sources[words.clone()].fill(Source::Draw);
            if function.surveyed {
                let rare = RAREST_DRAW * WORDS;
                domain.narrow(words, rare, WORDS - rare, Source::Draw);
            }
        }
        for made in &function.usage.made {
            domain.makers.extend(Makers::new(
                program,
                made,
                &mut domain.slots,
                &mut domain.sources,
            ));
        }
        for unit in &function.usage.units {
            let slots = Vec::from_iter(unit.inputs.iter().map(|it| space.slots_of(*it).start));
            if slots.iter().all(|at| domain.sources[*at] != Source::Made) {
                slots
                    .iter()
                    .for_each(|at| domain.narrow(*at..at + 1, -1.0, 1.0, Source::Ordinary));
                domain.units.push((unit, slots));
            }
        }
        domain
    }

    /// Limits slots, unless that leaves them no value.
    pub fn narrow(&mut self, slots: Range<usize>, low: f64, high: f64, source: Source) {
        for at in slots {
            let slot = &mut self.slots[at];
            let (lo, hi) = (
                slot.lo.max(slot.format.ceil(low)),
                slot.hi.min(-slot.format.ceil(-high)),
            );
            if lo <= hi {
                (slot.lo, slot.hi, self.sources[at]) = (lo, hi, source);
            }
        }
    }

    /// Sets the slots that follow from others, and tells whether that could be done.
    pub fn settle(&self, program: &Program, point: &mut [f64]) -> bool {
        self.units
            .iter()
            .all(|(_, slots)| self.normalize(slots, point))
            && self.makers.iter().all(|it| it.settle(program, point))
    }

    /// A vector that is already as near as normalising leaves one stays as it is.
    fn normalize(&self, slots: &[usize], point: &mut [f64]) -> bool {
        let length = slots
            .iter()
            .map(|at| point[*at].powi(2))
            .sum::<f64>()
            .sqrt();
        if (length - 1.0).abs() > pow2(1 - self.slots[slots[0]].format.precision) {
            slots.iter().for_each(|at| {
                point[*at] = self.slots[*at].format.round(point[*at] / length) + 0.0
            });
        }
        length > 0.0
    }

    /// Whether a slot cannot move alone and stay in the domain.
    pub fn is_tied(&self, at: usize) -> bool {
        self.sources[at] == Source::Made || self.units.iter().any(|(_, slots)| slots.contains(&at))
    }

    /// Whether the search chooses slot `at`, and a run on `point` may depend on it.
    pub fn is_free(&self, program: &Program, point: &[f64], at: usize) -> bool {
        self.sources[at] != Source::Made
            && match at < program.space.slots.len() {
                true => program.space.is_readable(program.function, point, at),
                false => self.makers.iter().any(|it| it.reads(program, point, at)),
            }
    }

    /// The call that makes each part of `point` that is made by a constructor.
    pub fn calls(&self, program: &Program, point: &[f64]) -> Vec<(Path, String)> {
        self.makers
            .iter()
            .filter_map(|it| it.call(program, point))
            .collect()
    }

    /// What is assumed of the inputs that matter, in words.
    pub fn assumptions(&self, program: &Program, matters: impl Fn(usize) -> bool) -> Vec<String> {
        let (function, space) = (program.function, &program.space);
        let is_chosen = |input: usize| {
            matters(input) && self.sources[space.slots_of(input).start] != Source::Made
        };
        let units = self
            .units
            .iter()
            .filter(|(unit, _)| unit.inputs.iter().any(|it| matters(*it)));
        let likely = Vec::from_iter(
            function
                .usage
                .likely
                .iter()
                .filter(|it| is_chosen(it.input)),
        );
        let ranges = likely
            .chunk_by(|a, b| (a.low, a.high) == (b.low, b.high))
            .map(|alike| {
                let names = Vec::from_iter(
                    alike
                        .iter()
                        .map(|it| format!("`{}`", function.inputs[it.input].path)),
                );
                let (names, verb) = (
                    names.join(", "),
                    if alike.len() == 1 { "is" } else { "are" },
                );
                match (alike[0].low as f32, alike[0].high as f32) {
                    (low, f32::INFINITY) => format!("{names} {verb} not below {low}"),
                    (low, high) => format!("{names} {verb} from {low} to {high}"),
                }
            });
        units
            .map(|(unit, _)| format!("{} has length 1", unit.name))
            .chain(ranges)
            .collect()
    }

    /// Whether a witness is free of private fields that no constructor is known to give, but for those
    /// that are `idle`.
    pub fn can_be_built(&self, program: &Program, point: &[f64], idle: &[usize]) -> bool {
        let unmade = program
            .function
            .usage
            .made
            .iter()
            .filter(|it| it.constructors.is_empty());
        let slots = unmade
            .flat_map(|it| it.inputs.clone())
            .filter(|it| !idle.contains(it));
        !slots
            .flat_map(|it| program.space.slots_of(it))
            .any(|at| self.is_free(program, point, at))
    }
}

/// The `f64` inputs that are only ever cast to `f32`, and so are meant at that precision.
fn narrowed_inputs(function: &Function) -> impl Iterator<Item = usize> {
    let mut is_narrowed = vec![None; function.vars.len()];
    ir::visit(&function.body, &mut |stmt| {
        let (reads, is_cast) = match stmt {
            Stmt::Assign(var, expr) => (
                expr.reads(),
                matches!(expr, Expr::Float { op: Op::Cast, .. })
                    && function.type_of(*var) == Type::Float(Format::BINARY32),
            ),
            Stmt::Store { value, .. } | Stmt::Output { value, .. } => {
                ([*value].into_iter().collect(), false)
            }
            _ => return,
        };
        reads
            .iter()
            .for_each(|it| *is_narrowed[it.index()].get_or_insert(true) &= is_cast);
    });
    let is_it = move |at: &usize| matches!(function.inputs[*at].place, Place::Var(var) if is_narrowed[var.index()] == Some(true));
    (0..function.inputs.len()).filter(is_it)
}
