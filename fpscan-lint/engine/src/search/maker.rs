//! Gives private fields their values by running a constructor.

use std::cell::RefCell;
use std::ops::Range;

use foldhash::HashMap;
use fpscan_ir::usage::{Constructor, Made};
use fpscan_ir::{Literals, Path, Step};

use super::domain::{Domain, Source};
use crate::run::{Cell, ELEMENTS, End, Host, Machine, Program, Slot, Space};

/// The turns that a constructor's loops may make.
const TURNS: u64 = 100;

/// The constructors of one part of an argument.
pub struct Makers<'a> {
    path: &'a Path,
    /// The slots that they set, and the one that chooses among them.
    made: Range<usize>,
    choice: usize,
    /// The input at each path within the part.
    inputs: HashMap<&'a [Step], usize>,
    all: Vec<Maker<'a>>,
}

struct Maker<'a> {
    constructor: &'a Constructor,
    program: Program<'a>,
    domain: Domain<'a>,
    /// Where the slots of its domain are among those of the function.
    slots: Range<usize>,
    host: RefCell<Host>,
}

impl<'a> Makers<'a> {
    /// Adds the slots of the constructors' arguments, unless there is no constructor to run.
    pub fn new(
        program: &Program<'a>,
        made: &'a Made,
        slots: &mut Vec<Slot>,
        sources: &mut Vec<Source>,
    ) -> Option<Self> {
        let (first, last) = (made.inputs.start, made.inputs.end - 1);
        let choice = slots.len();
        slots.push(Slot::choice(first, made.constructors.len().checked_sub(1)?));
        sources.push(Source::Range);
        let all = made.constructors.iter().map(|constructor| {
            let program = Program::new(
                &constructor.function,
                Space::new(&constructor.function, false),
            );
            let (domain, start) = (Domain::new(&program, 0), slots.len());
            slots.extend(domain.slots.iter().map(|it| it.for_input(first)));
            sources.extend(&domain.sources);
            Maker {
                constructor,
                program,
                domain,
                slots: start..slots.len(),
                host: RefCell::new(Host::of(&constructor.function)),
            }
        });
        let all = all.collect();
        let within = |input: usize| {
            (
                &program.function.inputs[input].path.steps[made.path.steps.len()..],
                input,
            )
        };
        let made_slots = program.space.slots_of(first).start..program.space.slots_of(last).end;
        sources[made_slots.clone()].fill(Source::Made);
        Some(Self {
            path: &made.path,
            made: made_slots,
            choice,
            inputs: made.inputs.clone().map(within).collect(),
            all,
        })
    }

    /// `None` if the part is in a variant that its enum is not.
    fn chosen(&self, program: &Program, point: &[f64]) -> Option<&Maker<'a>> {
        let is_there = program
            .space
            .is_readable(program.function, point, self.made.start);
        self.all
            .get(point[self.choice] as usize)
            .filter(|_| is_there)
    }

    pub fn reads(&self, program: &Program, point: &[f64], at: usize) -> bool {
        self.chosen(program, point).is_some_and(|maker| {
            at == self.choice
                || (maker.slots.contains(&at)
                    && (maker.domain).is_free(
                        &maker.program,
                        &point[maker.slots.clone()],
                        at - maker.slots.start,
                    ))
        })
    }

    /// Runs the constructor that `point` chooses, and tells whether it gave a value that fits the slots.
    pub fn settle(&self, program: &Program, point: &mut [f64]) -> bool {
        let Some(maker) = self.chosen(program, point) else {
            return true;
        };
        let arguments = &mut point[maker.slots.clone()];
        let mut machine = Machine::new(
            &maker.program,
            maker.host.replace(Host::of(maker.program.function)),
        );
        let has_run = maker.domain.settle(&maker.program, arguments)
            && machine.admits(arguments)
            && machine.run(arguments, TURNS) == End::Returned;
        let mut counts = HashMap::<usize, usize>::default();
        let mut set = |(path, _, cell): &(&Path, _, Cell<f64>)| {
            let Some(&input) = self.inputs.get(&path.steps[..]) else {
                return true;
            };
            let (slots, count) = (
                program.space.slots_of(input),
                counts.entry(input).or_default(),
            );
            let at = (slots.start + *count).min(slots.end - 1);
            *count += 1;
            let earlier = point[at];
            match cell {
                Cell::Float(value) if value.is_finite() => point[at] = *value,
                Cell::Int(value) => program.space.set_integer(point, at, *value),
                _ => return false,
            }
            // The last slot of a list stands for all later elements.
            (*count <= ELEMENTS as usize || point[at] == earlier)
                && !matches!(cell, Cell::Int(value) if *value != program.space.integer(point, at))
        };
        let is_made = has_run && machine.outputs.iter().all(&mut set);
        maker.host.replace(machine.arithmetic);
        is_made
    }

    /// The part, and the call that makes it.
    pub fn call(&self, program: &Program, point: &[f64]) -> Option<(Path, String)> {
        let Maker {
            constructor,
            program,
            domain,
            slots,
            ..
        } = self.chosen(program, point)?;
        let (function, point) = (&constructor.function, &point[slots.clone()]);
        let literals = Literals {
            function,
            scalars: &program.space.scalars(function, point, |_| true),
            given: &domain.calls(program, point),
        };
        let arguments = Vec::from_iter(function.arguments.iter().map(|it| literals.argument(it)));
        let ending = if constructor.can_fail {
            ".unwrap()"
        } else {
            ""
        };
        Some((
            self.path.clone(),
            format!("{}({}){ending}", constructor.name, arguments.join(", ")),
        ))
    }
}
