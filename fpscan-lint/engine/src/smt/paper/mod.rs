//! The published method: constraints over the exponents of values and of their errors.
//!
//! The constraints are written once, in [`rules`], and read in three ways: over intervals, which
//! refutes most questions; at guessed points, which satisfies most of the rest; and by Z3. The
//! first two answer only where Z3 would say the same.

mod rules;
mod shortcuts;
mod solver;
#[cfg(test)]
mod tests;

use fpscan_ir::finding::Stage;
use fpscan_ir::{Engine, Function, Kind, Options, Settings};

use super::Agenda;
use super::unroll::unroll;
use crate::checks::Checks;
use rules::System;

/// How many points are tried before Z3 is asked.
const GUESSES: u64 = 64;

/// Proves what it can of the checks that are still `possible`.
pub fn paper(function: &Function, options: &Options, settings: &Settings, checks: &mut Checks) {
    let Some(graph) = unroll(function, settings.unroll(), true) else {
        return;
    };
    let system = System::of(function, &graph, settings.keep_bits());
    let mut agenda = Agenda::of(&graph, checks);
    // The constraints speak only of sums. For the other kinds the ranges have the last word.
    agenda.ask(|it| (!matches!(it.kind, Kind::Absorption | Kind::Cancellation)).then_some(true));
    if options.engine == Engine::PaperBaseline {
        agenda.ask(|question| Some(solver::ask_afresh(&system, question)));
    } else {
        let bounds = shortcuts::bounds(&system);
        agenda.ask(|it| (!shortcuts::admits(&system, &bounds, it)).then_some(false));
        for seed in 0..GUESSES {
            if !agenda.questions.is_empty() {
                let point = shortcuts::guess(&system, seed);
                agenda.ask(|it| shortcuts::admits(&system, &point, it).then_some(true));
            }
        }
        solver::ask_in_turn(&system, &mut agenda);
    }
    agenda.conclude(function, &graph, Stage::Constraints, checks);
}
