//! The float side of a graph, as terms of Z3's floating-point theory.
//!
//! What the theory lacks (library functions, integers) is any value in the node's range.

use fpscan_ir::{Comparison, IntOp, Op, Type};
use fpscan_numbers::Format;
use z3::Sort;
use z3::ast::{Ast, Bool, Float, RoundingMode};

use crate::smt::graph::{Def, Graph, Node, NodeId};

/// With this many bits of exponent, the product of two `f64`s is a normal number.
pub const WIDE_EXPONENT: u32 = 13;

pub struct Encoding<'a> {
    pub graph: &'a Graph<'a>,
    terms: Vec<Value>,
    /// The ranges of the inputs and of the other free values.
    pub ranges: Vec<Bool>,
}

enum Value {
    Float(Float),
    Truth(Bool),
    Integer,
}

pub fn nearest() -> RoundingMode {
    RoundingMode::round_nearest_ties_to_even()
}

pub fn convert(x: &Float, exponent: u32, precision: u32) -> Float {
    x.to_fp_with_rounding_mode(&nearest(), &Sort::float(exponent, precision))
}

pub fn precision(x: &Float) -> u32 {
    x.get_sort().float_significand_size().unwrap_or(53)
}

pub fn is_finite(x: &Float) -> Bool {
    !(x.is_nan() | x.is_infinite())
}

/// The bits of a format's exponent and significand, if it is of IEEE 754's kind and fits an `f64`.
fn widths(format: Format) -> Option<(u32, u32)> {
    let (exponent, precision) = ((format.emax + 1).ilog2() + 1, format.precision as u32);
    let is_ieee = format.is_narrow() && Format::ieee(exponent, exponent + precision) == format;
    (is_ieee && precision > 2).then_some((exponent, precision))
}

/// An operation of the theory, on operands of one sort.
pub fn operation(op: Op, args: &[Float]) -> Option<Float> {
    let (x, mode) = (&args[0], nearest());
    let integral = |mode| x.round_to_integral_with_rounding_mode(&mode);
    // Either zero may be the lesser of the two.
    let or_either_zero = |result: Float| {
        let either = Bool::fresh_const("zero").ite(x, &args[1]);
        (x.is_zero() & args[1].is_zero()).ite(&either, &result)
    };
    Some(match op {
        Op::Add => mode.add(x, &args[1]),
        Op::Sub => mode.sub(x, &args[1]),
        Op::Mul => mode.mul(x, &args[1]),
        Op::Div => mode.div(x, &args[1]),
        Op::Sqrt => x.sqrt_with_rounding_mode(&mode),
        Op::Neg => x.unary_neg(),
        Op::Abs => x.unary_abs(),
        Op::Cast => x.clone(),
        Op::Min => or_either_zero(x.min(&args[1])),
        Op::Max => or_either_zero(x.max(&args[1])),
        Op::Floor => integral(RoundingMode::round_towards_negative()),
        Op::Ceil => integral(RoundingMode::round_towards_positive()),
        Op::Trunc => integral(RoundingMode::round_towards_zero()),
        Op::Round => integral(RoundingMode::round_nearest_ties_to_away()),
        Op::RoundEven => integral(mode),
        // The theory has `fma` and `rem` too, but their circuits are too large to be of use.
        _ => return None,
    })
}

impl<'a> Encoding<'a> {
    /// `None` where a format is beyond the encoding.
    pub fn of(graph: &'a Graph<'a>) -> Option<Self> {
        let mut encoding = Self {
            graph,
            terms: Vec::new(),
            ranges: Vec::new(),
        };
        for node in &graph.nodes {
            let term = match node.ty {
                Type::Float(format) => Value::Float(encoding.number(node, format)?),
                Type::Bool => Value::Truth(encoding.condition(node)),
                Type::Int(_) => Value::Integer,
            };
            encoding.terms.push(term);
        }
        Some(encoding)
    }

    pub fn float(&self, id: NodeId) -> Float {
        match &self.terms[id] {
            Value::Float(float) => float.clone(),
            _ => Float::fresh_const_double("any"),
        }
    }

    pub fn truth(&self, id: NodeId) -> Bool {
        match &self.terms[id] {
            Value::Truth(truth) => truth.clone(),
            _ => Bool::fresh_const("any"),
        }
    }

    fn number(&mut self, node: &Node, format: Format) -> Option<Float> {
        let (exponent, precision) = widths(format)?;
        let fit = |x: Float| convert(&x, exponent, precision);
        let exact = match &node.def {
            Def::Constant(value) => Some(fit(Float::from_f64(value.round(format).to_f64()))),
            Def::Select(condition, a, b) => {
                Some(self.truth(*condition).ite(&self.float(*a), &self.float(*b)))
            }
            // Rounding the operands first would round twice, unless that is all there is to do.
            Def::Float { op, args, .. }
                if self.graph.all_fit(args, format)
                    || matches!(op, Op::Neg | Op::Abs | Op::Cast) =>
            {
                operation(
                    *op,
                    &args
                        .iter()
                        .map(|id| fit(self.float(*id)))
                        .collect::<Vec<_>>(),
                )
            }
            _ => None,
        };
        Some(exact.unwrap_or_else(|| {
            let free = Float::fresh_const("free", exponent, precision);
            let [lo, hi] = [node.range.finite.lo, node.range.finite.hi].map(Float::from_f64);
            let is_inside = fit(lo).le(&free) & free.le(fit(hi));
            self.ranges.push(if node.range.escapes {
                is_inside | !is_finite(&free)
            } else {
                is_inside
            });
            free
        }))
    }

    fn condition(&self, node: &Node) -> Bool {
        if let Some(truth) = node.range.truth() {
            return Bool::from_bool(truth);
        }
        match node.def {
            Def::Not(a) => !self.truth(a),
            Def::Integer(IntOp::And, a, b) => self.truth(a) & self.truth(b),
            Def::Integer(IntOp::Or, a, b) => self.truth(a) | self.truth(b),
            Def::Integer(IntOp::Xor, a, b) => self.truth(a) ^ self.truth(b),
            Def::Select(condition, a, b) => {
                self.truth(condition).ite(&self.truth(a), &self.truth(b))
            }
            Def::Compare(op, a, b) if self.graph.nodes[a].format().is_some() => {
                let is_mixed = self.graph.nodes[a].ty != self.graph.nodes[b].ty;
                let [a, b] = [a, b]
                    .map(|id| self.float(id))
                    .map(|x| if is_mixed { convert(&x, 11, 53) } else { x });
                match op {
                    Comparison::Lt => a.lt(&b),
                    Comparison::Le => a.le(&b),
                    Comparison::Gt => a.gt(&b),
                    Comparison::Ge => a.ge(&b),
                    Comparison::Eq => a.eq_fpa(&b),
                    Comparison::Ne => !a.eq_fpa(&b),
                }
            }
            _ => Bool::fresh_const("free"),
        }
    }
}
