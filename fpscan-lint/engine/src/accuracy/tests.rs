//! Random programs. On a box around an input, a pass must hold what a rigorous run gives on that input.

use fastrand::Rng;
use fpscan_ir::contract::{Limits, Measure};
use fpscan_ir::{Function, Op, Settings};
use fpscan_numbers::{Interval, Real, pow2};

use super::value::Float;
use super::{Graph, Pass, measure};
use crate::bounds::Inputs;
use crate::checks::Checks;
use crate::run::{End, Program, Space};
use crate::search::{Domain, Draw, Outcome, Referee, Trial};
use crate::tests::function;
use crate::tests::random::{Generator, programs};

const POINTS: usize = 12;

/// The float and the exact result on one input, unless that is not finite or cannot be told.
fn outcome(referee: &mut Referee, point: &[f64], on_host: bool) -> Option<Outcome> {
    let trial = Trial {
        point: point.into(),
        turns: 300,
        way: 0,
    };
    referee.fit_precision(point);
    referee.admits(point).then_some(())?;
    let ((exact, _), (machine, end)) = (
        referee.exact_run(&trial)?,
        referee.run(&trial, None, |it| it.on_host = on_host),
    );
    let (_, ty, float) = machine.outputs.first().filter(|_| end == End::Returned)?;
    Outcome::new(0, *ty, float, &exact[0]).filter(|it| it.pair.real.is_finite())
}

/// What is false of an outcome in a value.
fn fault(value: &Float, outcome: &Outcome) -> Option<&'static str> {
    let (float, real, facts) = (&outcome.pair.float, &outcome.pair.real, &value.facts);
    let misses = |claim: Interval, truth: Interval| claim.meet(truth).is_empty();
    if misses(value.real, real.interval()) {
        return Some("the real range");
    } else if !float.is_finite() {
        return (!facts.is_wild()).then_some("that it is finite");
    }
    let error = Real::apply(Op::Sub, &[&float.real(), real], 256).interval();
    let is_over = |it| {
        let (limits, size) = (Limits::unit(it), real.interval().mag());
        measure::least_share(&limits, error.mig(), size, facts.format)
            > measure::most_share(&limits, value)
    };
    let faults = [
        (
            misses(facts.range, float.real().interval()),
            "the float range",
        ),
        (misses(value.error, error), "the error"),
        (Measure::ALL.into_iter().any(is_over), "a measure"),
    ];
    faults.into_iter().find(|it| it.0).map(|it| it.1)
}

/// Gives how many finite bounds were tried, and those that are false.
fn attack(function: &Function, seed: u64) -> (usize, Vec<String>) {
    let inputs = Inputs {
        function,
        are_rounded: seed.is_multiple_of(7),
    };
    let program = Program::new(function, Space::new(function, inputs.are_rounded));
    if program.space.is_empty() {
        return Default::default();
    }
    let (graph, checks, domain) = (
        Graph::of(function, None),
        Checks::of(function),
        Domain::of(&program),
    );
    let (mut pass, mut draw) = (Pass::new(&graph, inputs), Draw::new(&program, &domain));
    let mut referee = Referee::new(&program, &checks, &domain, &Settings::default());
    let (whole, mut rng, mut count, mut faults) =
        (inputs.whole_box(), Rng::with_seed(seed), 0, Vec::new());
    for at in 0..POINTS {
        let point = draw.point();
        let Some(outcome) = outcome(&mut referee, &point, at % 2 == 0) else {
            continue;
        };
        for width in [
            0.0,
            pow2(-rng.i32(18..54)),
            pow2(-rng.i32(0..12)),
            f64::INFINITY,
        ] {
            let around = |(range, x): (&Interval, &f64)| {
                range.meet(Interval::point(*x) + Interval::within(x.abs().max(1e-300) * width))
            };
            let ranges = Vec::from_iter(whole.iter().zip(&point).map(around));
            let value = pass.run(&ranges).then(|| pass.result(graph.outputs[0].1));
            let value = value.as_ref().and_then(|it| it.float());
            count += usize::from(
                value.is_some_and(|it| it.error.mag().is_finite() && !it.facts.is_wild()),
            );
            let found = value.map_or(Some("that there is no result"), |it| fault(it, &outcome));
            faults
                .extend(found.map(|what| format!("{what} at {point:?} in {ranges:?}: {value:?}")));
        }
    }
    (count, faults)
}

#[test]
fn no_bound_of_a_random_program_is_false() {
    let (mut count, mut faults) = (0, Vec::new());
    for seed in 0..programs() {
        let mut generator = Generator(Rng::with_seed(seed));
        let text = if seed % 2 == 0 {
            generator.program()
        } else {
            generator.tame_program()
        };
        let (tried, found) = attack(&function(&text), seed);
        count += tried;
        faults.extend(
            found
                .first()
                .map(|it| format!("seed {seed}: {text}\n  {it}")),
        );
    }
    assert!(faults.is_empty(), "false bounds:\n{}", faults.join("\n"));
    assert!(
        count > 10 * programs() as usize,
        "only {count} bounds were finite"
    );
}
