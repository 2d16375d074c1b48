//! Puts an input into the form in which it is shown.

use std::sync::Arc;

use fpscan_ir::finding::{Run, Value, Witness};
use fpscan_ir::usage::{Arguments, Repetition, Use};
use fpscan_ir::{ANY, Language, Literals, Scalar};
use fpscan_numbers::Decimal;

use super::confirm::{Replayed, value};
use super::damage::Outcome;
use super::domain::WORDS;
use super::{Referee, Trial};
use crate::run::{Cell, End, Guide, Machine};

/// The most arguments that are written, and the most inputs that are tried for whether they matter.
const MOST_ARGUMENTS: usize = 25;
const MOST_HIDDEN: usize = 100;

impl Referee<'_> {
    /// The part of a witness that all the checks confirmed by one run share. It leaves out the
    /// values of the `idle` inputs where it is written for people.
    pub(super) fn witness(
        &mut self,
        trial: &Trial,
        (machine, end): &Replayed,
        idle: &[usize],
    ) -> Witness {
        let (function, space) = (self.program.function, &self.program.space);
        let mut inputs = space.inputs(function, &trial.point);
        let mut witness = Witness {
            real_inputs: space.real_inputs(function, &trial.point).into(),
            run: Some(Arc::new(Run {
                point: trial.point.clone(),
                turns: self.turns(trial),
                way: trial.way,
                sequel: self.sequel.map(|it| it.0),
            })),
            ..Witness::default()
        };
        if function.language == Language::Rust {
            let matters = |input| !idle.contains(&input);
            let scalars = space.scalars(function, &trial.point, matters);
            let given = self.domain.calls(self.program, &trial.point);
            let literals = Literals {
                function,
                scalars: &scalars,
                given: &given,
            };
            let each = function
                .arguments
                .iter()
                .map(|name| (name.clone(), literals.argument(name)));
            let draws = function.usage.draws.and_then(|it| draws(&scalars, it));
            witness.arguments = each
                .filter(|it| it.1 != ANY)
                .take(MOST_ARGUMENTS)
                .chain(draws)
                .collect();
            let is_shown = |input| matters(input) && scalars.iter().any(|it| it.input == input);
            witness.assumed = self.domain.assumptions(self.program, is_shown);
            if let Some((_, sequel)) = self.sequel {
                inputs.truncate(scalars.partition_point(|it| it.input < sequel.own_inputs));
                match &sequel.kind {
                    Use::Repeated(repetition) => {
                        self.add_calls(&mut witness, repetition, &literals, trial)
                    }
                    Use::Called { caller } => witness
                        .assumed
                        .push(format!("the closures are those that `{caller}` passes")),
                }
            }
        }
        witness.inputs = inputs.into();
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

    fn add_calls(
        &self,
        witness: &mut Witness,
        sequel: &Repetition,
        literals: &Literals,
        trial: &Trial,
    ) {
        let space = &self.program.space;
        let number = |input| space.integer(&trial.point, space.slots_of(input).start) as u64;
        let call = |names: &Arguments| {
            let each = Vec::from_iter(names.iter().map(|it| literals.argument(it)));
            format!("self.{}({})", sequel.method, each.join(", "))
        };
        let first = sequel
            .first
            .as_ref()
            .filter(|(is_made, _)| number(*is_made) == 1);
        witness
            .earlier_calls
            .extend(first.map(|(_, names)| (call(names), 1)));
        match &sequel.repeated {
            Some(names) => witness
                .earlier_calls
                .push((call(names), number(sequel.times))),
            None => witness.repeated = Some(number(sequel.times)).filter(|it| *it > 1),
        }
    }

    /// The inputs on which the end of a run, and its output at `index`, do not depend. A run that
    /// knows nothing of them comes to the same.
    pub(super) fn idle_inputs(&mut self, trial: &Trial, index: Option<usize>) -> Vec<usize> {
        let function = self.program.function;
        let mut machine = Machine::new(self.program, Guide::new(function, self.checks, 0));
        machine.guess(trial.way);
        let turns = self.turns(trial);
        let outcome = |machine: &mut Machine<Guide>| {
            machine.arithmetic.reset();
            machine.arithmetic.is_exact = true;
            let is_admitted = machine.admits(&trial.point);
            machine.arithmetic.is_exact = false;
            let end = machine.run(&trial.point, turns);
            let output =
                index
                    .and_then(|it| machine.outputs.get(it))
                    .map(|(.., cell)| match cell {
                        Cell::Float(it) => Some([it.float, it.hi].map(f64::to_bits)),
                        Cell::Int(it) => Some([*it as u64; 2]),
                        Cell::Unknown => None,
                    });
            (
                is_admitted,
                end,
                output,
                machine.guesses,
                machine.conditions_met,
                machine.arithmetic.has_bad_call,
            )
        };
        let whole = outcome(&mut machine);
        let is_structure = |input: &usize| function.inputs[*input].path.is_structure();
        for input in (0..function.inputs.len().min(MOST_HIDDEN)).filter(|it| !is_structure(it)) {
            machine.hidden.push(input);
            if function.language != Language::Rust || outcome(&mut machine) != whole {
                machine.hidden.pop();
            }
        }
        // The length of a list, or the tag of an enum, is shown if anything in it is.
        for input in (0..function.inputs.len().min(MOST_HIDDEN))
            .rev()
            .filter(is_structure)
        {
            let owner = function.inputs[input].path.parent();
            let is_inside = |it: &usize| function.inputs[*it].path.is_within(&owner);
            machine.hidden.push(input);
            let mut inside = (input..function.inputs.len()).take_while(is_inside);
            if !inside.all(|it| machine.hidden.contains(&it)) || outcome(&mut machine) != whole {
                machine.hidden.pop();
            }
        }
        machine.hidden
    }
}

/// The random draws, each as its share of the range of a word.
fn draws(scalars: &[Scalar], input: usize) -> Option<(String, String)> {
    let share = |it: &Scalar| match it.value {
        Some(Value::Int(word)) if it.input == input => {
            Some(format!("{:?}", (word as f64 / WORDS).min(1f64.next_down())))
        }
        _ => None,
    };
    let shares = Vec::from_iter(scalars.iter().filter_map(share));
    (!shares.is_empty()).then(|| ("random draws".into(), format!("[{}]", shares.join(", "))))
}
