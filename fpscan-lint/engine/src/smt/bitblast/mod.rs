//! Decides checks in Z3's floating-point theory.
//!
//! A proof rests only on an encoding that is exact or admits more runs than there are. A model
//! proves nothing: it is handed back, to be replayed.

mod encoding;
mod real_side;

use fpscan_ir::finding::{Side, Stage};
use fpscan_ir::{Function, Kind, Op, Options, Place, Settings, Type};
use fpscan_numbers::Format;
use z3::ast::{BV, Bool, Float};
use z3::{Model, Params, SatResult, Solver};

use super::graph::{Def, Graph};
use super::unroll::unroll;
use super::{Agenda, Question};
use crate::checks::Checks;
use encoding::{Encoding, WIDE_EXPONENT, convert, is_finite};
use real_side::RealSide;

/// About how long one question may take, unless the options say otherwise.
const MILLIS: u32 = 2_000;
/// Z3's own count of work in a millisecond, roughly. The clock is only a backstop.
const STEPS_PER_MILLI: u32 = 4_000;
/// After so many questions that Z3 gave up on, the rest of a function stays open.
const MAX_GIVEN_UP: usize = 8;
const MAX_NODES: usize = 4_000;

/// Proves what it can of the checks that are still `possible`. Gives inputs on which others may
/// occur: a number for each of the function's inputs, and NaN for a list.
pub fn bitblast(
    function: &Function,
    options: &Options,
    settings: &Settings,
    checks: &mut Checks,
) -> Vec<Vec<f64>> {
    let graph = unroll(function, settings.unroll(), options.rounded_inputs);
    let Some(graph) = graph.filter(|graph| graph.nodes.len() <= MAX_NODES) else {
        return Vec::new();
    };
    let Some(floats) = Encoding::of(&graph) else {
        return Vec::new();
    };
    let mut blaster = Blaster {
        function,
        real: RealSide::of(function, &floats, options.rounded_inputs),
        floats,
        settings,
        millis: options.query_millis.unwrap_or(MILLIS).max(1),
        given_up: 0,
        models: Vec::new(),
    };
    let mut agenda = Agenda::of(&graph, checks);
    agenda.ask(|question| Some(blaster.can_occur(question)));
    agenda.conclude(function, &graph, Stage::Bitblast, checks);
    blaster.models
}

struct Blaster<'a> {
    function: &'a Function,
    floats: Encoding<'a>,
    real: RealSide,
    settings: &'a Settings,
    millis: u32,
    given_up: usize,
    models: Vec<Vec<f64>>,
}

impl Blaster<'_> {
    fn can_occur(&mut self, question: Question) -> bool {
        let graph = self.floats.graph;
        let node = &graph.nodes[question.node];
        let (
            Def::Float {
                op, args, reached, ..
            },
            Type::Float(format),
        ) = (&node.def, node.ty)
        else {
            return true;
        };
        let (z, operands) = (
            self.floats.float(question.node),
            args.iter().map(|id| self.floats.float(*id)),
        );
        let operands: Vec<Float> = operands.collect();
        let mut necessary: Vec<Bool> = operands.iter().map(is_finite).collect();
        necessary.push(self.floats.truth(*reached));
        // What makes a model more likely to replay, but may be false of a true witness.
        let mut likely = Vec::new();
        if graph.admitted != Graph::TRUE {
            likely.push(self.floats.truth(graph.admitted));
        }
        necessary.push(match (question.kind, question.absorbed) {
            (_, Some(Side::Left)) => is_finite(&z) & absorbs(&operands[1], &operands[0], format),
            (_, Some(Side::Right)) => is_finite(&z) & absorbs(&operands[0], &operands[1], format),
            (Kind::Cancellation, _) => {
                let swamps = |error: Float| swamps(&error, &z, format, self.settings.keep_bits());
                let estimate = |at: usize| self.real.estimate(args[at], &operands[at]);
                let is_seen = |at: usize| is_finite(&estimate(at)) & swamps(estimate(at));
                likely.push(is_seen(0) | is_seen(1));
                is_finite(&z)
                    & (swamps(self.real.bound(args[0])) | swamps(self.real.bound(args[1])))
            }
            (Kind::Invalid, _) => z.is_nan(),
            (Kind::Overflow, _) if *op == Op::Div => z.is_infinite() & !operands[1].is_zero(),
            (Kind::DivisionByZero, _) if *op == Op::Div => z.is_infinite() & operands[1].is_zero(),
            _ => z.is_infinite(),
        });
        let answer = self.solve(&necessary);
        if answer == SatResult::Sat && !likely.is_empty() {
            self.solve(&[necessary, likely].concat());
        }
        answer != SatResult::Unsat
    }

    /// Keeps the model, if there is one.
    fn solve(&mut self, conditions: &[Bool]) -> SatResult {
        let solver = (self.given_up < MAX_GIVEN_UP).then(|| Solver::new_for_logic("QF_FP"));
        let Some(solver) = solver.flatten() else {
            return SatResult::Unknown;
        };
        let mut params = Params::new();
        params.set_u32("rlimit", self.millis.saturating_mul(STEPS_PER_MILLI));
        params.set_u32("timeout", self.millis.saturating_mul(4));
        solver.set_params(&params);
        self.floats
            .ranges
            .iter()
            .chain(conditions)
            .for_each(|condition| solver.assert(condition));
        let answer = solver.check();
        match answer {
            SatResult::Sat => self
                .models
                .extend(solver.get_model().map(|it| self.inputs(&it))),
            SatResult::Unknown => self.given_up += 1,
            SatResult::Unsat => {}
        }
        answer
    }

    fn inputs(&self, model: &Model) -> Vec<f64> {
        let mut inputs = vec![f64::NAN; self.function.inputs.len()];
        for (id, node) in self.floats.graph.nodes.iter().enumerate() {
            let Def::Input(index) = node.def else {
                continue;
            };
            let value = match (self.function.inputs[index].place, node.ty) {
                (Place::Elements { .. } | Place::Nested { .. }, _) => None,
                (_, Type::Float(_)) => {
                    let bits = convert(&self.floats.float(id), 11, 53).to_ieee_bv();
                    model
                        .eval(&bits, true)
                        .and_then(|bits| bits.as_u64())
                        .map(f64::from_bits)
                }
                (_, Type::Bool) => model
                    .eval(&self.floats.truth(id), true)
                    .and_then(|it| it.as_bool())
                    .map(f64::from),
                // Integers are not encoded. This one lets a counted loop take all its turns.
                (_, Type::Int(_)) => Some(
                    f64::from(self.settings.unroll())
                        .clamp(node.range.finite.lo, node.range.finite.hi),
                ),
            };
            inputs[index] = value.unwrap_or(f64::NAN);
        }
        inputs
    }
}

/// Exponents are compared as bit vectors of this width, with the bias of [`WIDE_EXPONENT`].
const WIDTH: u32 = 20;
const BIAS: i32 = (1 << (WIDE_EXPONENT - 1)) - 1;

fn offset(n: i32) -> BV {
    BV::from_i64(n.into(), WIDTH)
}

/// With a wider exponent every value is normal, so that its exponent field is its `ufp`. That of
/// zero is below all others.
fn ufp(x: &Float) -> BV {
    let precision = encoding::precision(x);
    let bits = convert(x, WIDE_EXPONENT, precision).to_ieee_bv();
    bits.extract(precision + WIDE_EXPONENT - 2, precision - 1)
        .zero_ext(WIDTH - WIDE_EXPONENT)
}

/// `ufp(small) <= ulp(large) - 1`, where neither is zero.
fn absorbs(large: &Float, small: &Float, format: Format) -> Bool {
    let is_below = ufp(small).bvadd(offset(format.precision)).bvule(ufp(large));
    !small.is_zero()
        & !large.is_zero()
        & (is_below | ufp(small).bvult(offset(BIAS + format.tiniest)))
}

/// `ufp(z) <= ufp(error) + keep_bits`, for an error that is not zero. A NaN stands for any error.
fn swamps(error: &Float, z: &Float, format: Format, keep_bits: i32) -> Bool {
    let reach = ufp(error).bvadd(offset(keep_bits));
    error.is_nan()
        | (!error.is_zero() & ufp(z).bvule(&reach) & offset(BIAS + format.tiniest).bvule(&reach))
}
