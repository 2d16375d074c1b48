//! The paper's Definitions 4 to 12, and its definitions of the two pitfalls.
//!
//! Each value has two integers: its `ufp`, and the `ufp` of its error, which is the paper's
//! `ufp - nsb`. Stating the rules on the error keeps them true of zeros and subnormals.
//!
//! Whatever its operands' integers are, a value's constraints can be met. So no value that is
//! infinite, undefined or in a branch not taken can make the system unsatisfiable, and only the
//! values that a sum is computed from bear on its questions.

use std::ops::{Add, Sub};

use fpscan_ir::finding::Side;
use fpscan_ir::{Function, Op};
use fpscan_numbers::{Exponent, Format, exponent};

use crate::smt::Question;
use crate::smt::graph::{Def, Graph, NodeId};
use crate::smt::range::is_strict;

/// An integer expression.
pub trait Term: Clone + Add<Output = Self> + Sub<Output = Self> {
    fn of(n: Exponent) -> Self;
    /// An integer as large as one likes.
    fn unbounded() -> Self;
    fn greater(self, other: Self) -> Self;
    fn lesser(self, other: Self) -> Self;
    /// Half, rounded up.
    fn half(self) -> Self;
    /// `then` where `self <= limit`, and else `otherwise`.
    fn if_at_most(self, limit: Self, then: Self, otherwise: Self) -> Self;

    fn plus(self, n: Exponent) -> Self {
        self + Self::of(n)
    }
}

/// What the constraints know of a value. A bool's `ufp` is 0 or 1, as the bool is.
#[derive(Clone, Debug)]
pub struct Exponents<T> {
    pub ufp: T,
    pub error: T,
}

pub struct System<'a> {
    function: &'a Function,
    pub graph: &'a Graph<'a>,
    /// `ufp(0)`. It is that of the widest format, so that zero is least among mixed operands too.
    pub zero: Exponent,
    keep_bits: i32,
}

impl<'a> System<'a> {
    pub fn of(function: &'a Function, graph: &'a Graph<'a>, keep_bits: i32) -> Self {
        let tiniest = graph
            .nodes
            .iter()
            .filter_map(|node| Some(node.format()?.tiniest));
        Self {
            function,
            graph,
            zero: tiniest.min().unwrap_or(0),
            keep_bits,
        }
    }

    /// The values that the constraints of `id` speak of. A condition has none: any branch may run.
    pub fn operands(&self, id: NodeId) -> smallvec::SmallVec<[NodeId; 3]> {
        let node = &self.graph.nodes[id];
        let is_computed = node.format().is_some() && !matches!(node.def, Def::Convert(_));
        if is_computed {
            node.operands()
        } else {
            Default::default()
        }
    }

    /// The paper's `Bound`: the least and the greatest `ufp` in a value's range.
    pub fn bound(&self, id: NodeId) -> (Exponent, Exponent) {
        let node = &self.graph.nodes[id];
        let Some(format) = node.format() else {
            return (0, 1);
        };
        let ufp = |size: f64| match size {
            0.0 => self.zero,
            f64::INFINITY => format.emax,
            _ => exponent(size),
        };
        (ufp(node.range.finite.mig()), ufp(node.range.finite.mag()))
    }

    /// The least and the greatest `ufp` that a value can have, given its operands.
    pub fn window<T: Term>(&self, id: NodeId, args: &[Exponents<T>]) -> (T, T) {
        let (node, (least, most)) = (&self.graph.nodes[id], self.bound(id));
        if least == most {
            return (T::of(least), T::of(most));
        }
        let (least, most) = (T::of(least), T::of(most));
        let ufp = |at: usize| args[at].ufp.clone();
        let (low, high) = match (&node.def, node.format()) {
            (Def::Select(..), Some(_)) => {
                let chosen = ufp(0).if_at_most(T::of(0), ufp(2), ufp(1));
                return (chosen.clone(), chosen);
            }
            (Def::Float { op, args, .. }, Some(format)) if self.graph.all_fit(args, format) => {
                match op {
                    Op::Neg | Op::Abs | Op::Cast => (ufp(0), ufp(0)),
                    // |z| is at most twice the larger operand, and at least half of it where the
                    // other is two binades below.
                    Op::Add | Op::Sub => {
                        let larger = ufp(0).greater(ufp(1));
                        let gap = (ufp(0) - ufp(1)).greater(ufp(1) - ufp(0));
                        let low = gap.if_at_most(T::of(1), least.clone(), larger.clone().plus(-1));
                        (low, larger.plus(1))
                    }
                    _ => return (least, most),
                }
            }
            _ => return (least, most),
        };
        let within = |end: T| end.greater(least.clone()).lesser(most.clone());
        (within(low), within(high))
    }

    /// The greatest `ufp` that the error of a value can have, given its operands and its `ufp`.
    pub fn error<T: Term>(&self, id: NodeId, args: &[Exponents<T>], ufp: &T) -> T {
        let node = &self.graph.nodes[id];
        let Some(format) = node.format() else {
            return T::of(0);
        };
        let ulp = ulp(ufp, format);
        match &node.def {
            Def::Input(index) if self.function.inputs[*index].error > 0.0 => ulp
                .plus(-1)
                .greater(T::of(exponent(self.function.inputs[*index].error) + 1)),
            // One rounding is at most half an ulp.
            Def::Input(_) | Def::Constant(_) | Def::Convert(_) => ulp.plus(-1),
            Def::Select(..) => args[0].ufp.clone().if_at_most(
                T::of(0),
                args[2].error.clone(),
                args[1].error.clone(),
            ),
            Def::Float { op, args: ids, .. } => {
                // `1 / inf` and `atan inf` are finite, and owe nothing to these rules.
                if !is_strict(*op) && ids.iter().any(|id| self.graph.range(*id).escapes) {
                    return T::unbounded();
                }
                propagate(*op, args, ulp, self.graph.all_fit(ids, format))
            }
            _ => T::unbounded(),
        }
    }

    /// A pitfall of a sum occurs where the first of these is at most the second.
    pub fn pitfall<T: Term>(
        &self,
        question: Question,
        of: impl Fn(NodeId) -> Exponents<T>,
    ) -> (T, T) {
        let node = &self.graph.nodes[question.node];
        let (args, format) = (node.operands(), node.format().unwrap_or(Format::BINARY64));
        let (x, y) = (of(args[0]), of(args[1]));
        match question.absorbed {
            Some(Side::Left) => (x.ufp, ulp(&y.ufp, format).plus(-1)),
            Some(Side::Right) => (y.ufp, ulp(&x.ufp, format).plus(-1)),
            None => (
                of(question.node).ufp,
                x.error.greater(y.error).plus(self.keep_bits),
            ),
        }
    }
}

fn ulp<T: Term>(ufp: &T, format: Format) -> T {
    ufp.clone()
        .plus(1 - format.precision)
        .greater(T::of(format.tiniest))
}

/// Each rule keeps the error carried in, plus the error newly made, below `2^(result + 1)`.
fn propagate<T: Term>(op: Op, args: &[Exponents<T>], ulp: T, fits: bool) -> T {
    let ufp = |at: usize| args[at].ufp.clone();
    let error = |at: usize| args[at].error.clone();
    // x ey + y ex + ex ey: three terms, each below 2^(its exponents + 2).
    let product = || {
        let first_order = (ufp(0) + error(1)).greater(ufp(1) + error(0));
        first_order.greater(error(0) + error(1)).plus(3)
    };
    match op {
        Op::Neg | Op::Abs | Op::Cast if fits => error(0),
        Op::Neg | Op::Abs | Op::Cast => error(0).plus(1).greater(ulp.plus(-1)),
        Op::Add | Op::Sub => error(0).greater(error(1)).plus(2).greater(ulp),
        Op::Mul => product().greater(ulp),
        Op::Fma => product().greater(error(2)).plus(2).greater(ulp),
        // ex / y + x ey / y^2, where y's error is under half of y. Otherwise y may be zero.
        Op::Div => {
            let carried = error(0).greater(ufp(0) + error(1) - ufp(1)) - ufp(1);
            let bounded = carried.plus(4).greater(ulp.plus(-1));
            ufp(1).if_at_most(error(1).plus(1), T::unbounded(), bounded)
        }
        // |sqrt a - sqrt b| <= sqrt |a - b|. The paper does not say how to halve; up is sound.
        Op::Sqrt => error(0).plus(1).half().greater(ulp.plus(-1)),
        // Their slope is at most 1. The paper takes them as correctly rounded, which std's are
        // not; an ulp doubles where the real result is in the next binade.
        Op::Sin | Op::Cos | Op::Atan | Op::Tanh | Op::Asinh => error(0)
            .plus(1)
            .greater(ulp.plus(op.allowance().log2().ceil() as i32 + 1)),
        _ => T::unbounded(),
    }
}
