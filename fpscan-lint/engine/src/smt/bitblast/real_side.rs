//! Two stand-ins for the real side, which the floating-point theory cannot compute.
//!
//! A running bound on each error serves proofs. A second run in `binary64` estimates the errors,
//! and serves to find inputs.

use fpscan_ir::{Constant, Function, Op};
use fpscan_numbers::{Format, pow2};
use z3::Sort;
use z3::ast::{Float, RoundingMode};

use super::encoding::{Encoding, WIDE_EXPONENT, convert, nearest, operation};
use crate::smt::graph::{Def, NodeId};

/// Few bits make small circuits, but Z3 refuses a significand shorter than its exponent.
const BOUND_PRECISION: u32 = WIDE_EXPONENT;

pub struct RealSide {
    /// Each is at least the size of the node's error, or NaN.
    bounds: Vec<Float>,
    shadows: Vec<Float>,
}

fn up() -> RoundingMode {
    RoundingMode::round_towards_positive()
}

fn down() -> RoundingMode {
    RoundingMode::round_towards_negative()
}

fn size(x: &Float, mode: RoundingMode) -> Float {
    x.unary_abs()
        .to_fp_with_rounding_mode(&mode, &Sort::float(WIDE_EXPONENT, BOUND_PRECISION))
}

fn at_least(x: f64) -> Float {
    size(&Float::from_f64(x), up())
}

impl RealSide {
    pub fn of(function: &Function, floats: &Encoding, rounded_inputs: bool) -> Self {
        let mut side = Self {
            bounds: Vec::new(),
            shadows: Vec::new(),
        };
        for (id, node) in floats.graph.nodes.iter().enumerate() {
            let Some(format) = node.format() else {
                side.bounds.push(at_least(0.0));
                side.shadows.push(Float::from_f64(0.0));
                continue;
            };
            let z = floats.float(id);
            let (bound, shadow) = match &node.def {
                Def::Input(index) => {
                    let stated = at_least(function.inputs[*index].error);
                    (
                        if rounded_inputs {
                            up().add(&stated, rounding(&z, format))
                        } else {
                            stated
                        },
                        None,
                    )
                }
                Def::Constant(value) => {
                    let float = value.round(format).to_f64();
                    let is_exact = float.is_finite() && **value == Constant::from(float);
                    let shadow = Float::from_f64(value.round(Format::BINARY64).to_f64());
                    (
                        if is_exact {
                            at_least(0.0)
                        } else {
                            rounding(&z, format)
                        },
                        Some(shadow),
                    )
                }
                Def::Convert(_) => (rounding(&z, format), None),
                Def::Select(condition, a, b) => {
                    let choose = |of: &[Float]| floats.truth(*condition).ite(&of[*a], &of[*b]);
                    (choose(&side.bounds), Some(choose(&side.shadows)))
                }
                Def::Float { op, args, .. } => {
                    let carried = side.carried(*op, args, floats);
                    let bound = match (op, floats.graph.all_fit(args, format)) {
                        (Op::Neg | Op::Abs | Op::Cast, true) => carried,
                        // A sum that underflows is exact.
                        (Op::Add | Op::Sub, true) => up().add(&carried, relative(&z, format)),
                        _ => up().add(&carried, rounding(&z, format)),
                    };
                    let shadows: Vec<_> = args.iter().map(|id| side.shadows[*id].clone()).collect();
                    (bound, operation(*op, &shadows))
                }
                _ => (at_least(f64::INFINITY), None),
            };
            side.bounds.push(bound);
            side.shadows
                .push(shadow.unwrap_or_else(|| convert(&z, 11, 53)));
        }
        side
    }

    pub fn bound(&self, id: NodeId) -> Float {
        self.bounds[id].clone()
    }

    /// About the error of a node whose float side is `float`.
    pub fn estimate(&self, id: NodeId, float: &Float) -> Float {
        nearest().sub(&self.shadows[id], convert(float, 11, 53))
    }

    /// A bound on the error that an operation's result has from its operands.
    fn carried(&self, op: Op, args: &[NodeId], floats: &Encoding) -> Float {
        let error = |at: usize| &self.bounds[args[at]];
        let above = |at: usize| size(&floats.float(args[at]), up());
        let below = |at: usize| size(&floats.float(args[at]), down());
        // x ey + (y + ey) ex
        let product = || {
            let real = up().add(above(1), error(1));
            up().add(up().mul(above(0), error(1)), up().mul(&real, error(0)))
        };
        match op {
            Op::Neg | Op::Abs | Op::Cast => error(0).clone(),
            Op::Add | Op::Sub => up().add(error(0), error(1)),
            Op::Mul => product(),
            Op::Fma => up().add(product(), error(2)),
            // (ex + |x / y| ey) / (|y| - ey), where the real divisor cannot be zero.
            Op::Div => {
                let moved = up().mul(up().div(above(0), below(1)), error(1));
                let bound = up().div(up().add(error(0), &moved), down().sub(below(1), error(1)));
                below(1).gt(error(1)).ite(&bound, &at_least(f64::INFINITY))
            }
            // |sqrt a - sqrt b| = |a - b| / (sqrt a + sqrt b)
            Op::Sqrt => up().div(error(0), below(0).sqrt_with_rounding_mode(&down())),
            _ => at_least(f64::INFINITY),
        }
    }
}

/// Half an ulp of a normal `z`, or more.
fn relative(z: &Float, format: Format) -> Float {
    up().mul(size(z, up()), at_least(pow2(-format.precision)))
}

/// Half an ulp of any `z`, or more.
fn rounding(z: &Float, format: Format) -> Float {
    up().add(relative(z, format), at_least(pow2(format.tiniest)))
}
