//! Ranges of integers through each operation.

use fpscan_ir::{IntOp, IntType};
use smallvec::SmallVec;

/// The least and the greatest value.
pub type Range = (i128, i128);

/// The most ranges kept for one integer: for the bits of a float, the finite values and the rest,
/// with each sign.
const MOST_PIECES: usize = 4;

/// A few ranges in rising order, with gaps between them.
///
/// The bits of a float that has either sign lie in two ranges far apart, and their hull would hold
/// every NaN.
#[derive(Clone)]
pub struct Pieces(SmallVec<[Range; MOST_PIECES]>);

impl Pieces {
    pub fn iter(&self) -> impl Iterator<Item = Range> {
        self.0.iter().copied()
    }

    pub fn has_gaps(&self) -> bool {
        self.0.len() > 1
    }

    /// `None` if there are no values.
    pub fn hull(&self) -> Option<Range> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn within(&self, (least, most): Range) -> Self {
        self.iter()
            .map(|(lo, hi)| (lo.max(least), hi.min(most)))
            .collect()
    }

    /// Rust's `as`.
    pub fn cast(&self, ty: IntType) -> Self {
        self.iter()
            .map(|piece| wrapped(piece, ty).unwrap_or((ty.min(), ty.max())))
            .collect()
    }

    pub fn apply(&self, op: IntOp, other: &Self, ty: IntType) -> Self {
        let pairs = self.iter().flat_map(|a| other.iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| range(op, a, b, ty).unwrap_or((ty.min(), ty.max())))
            .collect()
    }
}

/// Joins the ranges that touch, and then closes the narrowest gaps until few enough are left.
impl FromIterator<Range> for Pieces {
    fn from_iter<I: IntoIterator<Item = Range>>(ranges: I) -> Self {
        let mut pieces: SmallVec<[Range; MOST_PIECES]> =
            ranges.into_iter().filter(|(lo, hi)| lo <= hi).collect();
        pieces.sort_unstable();
        pieces.dedup_by(|next, last| {
            let touches = next.0 <= last.1.saturating_add(1);
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        while pieces.len() > MOST_PIECES
            && let Some(at) =
                (1..pieces.len()).min_by_key(|at| pieces[*at].0.abs_diff(pieces[at - 1].1))
        {
            pieces[at - 1].1 = pieces.remove(at).1;
        }
        Self(pieces)
    }
}

/// The range of an integer operation; `None` where it may wrap, or is not followed.
pub fn range(op: IntOp, a: Range, b: Range, ty: IntType) -> Option<Range> {
    use IntOp::*;
    let corners = |op: IntOp, b: Range| {
        [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)]
            .into_iter()
            .try_fold((i128::MAX, i128::MIN), |(lo, hi), (a, b)| {
                op.apply(a, b, ty).map(|it| (lo.min(it), hi.max(it)))
            })
    };
    match op {
        _ if a.0 == a.1 && b.0 == b.1 && !matches!(op, WrappingAdd | WrappingSub) => corners(op, b),
        Add | WrappingAdd => corners(Add, b),
        Sub | WrappingSub => corners(Sub, b),
        Mul | WrappingMul => corners(Mul, b),
        Min | Max | Shr => corners(op, b),
        // A division by zero panics in every build.
        Div if b.0 >= 0 || b.1 < 0 => corners(Div, (if b.0 == 0 { 1 } else { b.0 }, b.1)),
        Rem if b.0 >= 0 && b.1 > 0 => Some((a.0.min(0).max(1 - b.1), a.1.max(0).min(b.1 - 1))),
        And | Or if ty == IntType::BOOL => corners(op, b),
        And | Or | Xor => bitwise(op, a, b),
        // A release build takes a longer shift modulo the width.
        Shl if b.0 >= 0 && b.1 < ty.bits.into() => {
            let shifted =
                |end: i128| [b.0, b.1].map(|by| end.checked_mul(2i128.checked_pow(by as u32)?));
            let ([a, b], [c, d]) = (shifted(a.0), shifted(a.1));
            wrapped((a?.min(b?), c?.max(d?)), ty)
        }
        _ => None,
    }
}

/// The low bits of every value of a range, unless they wrap around inside it.
fn wrapped((lo, hi): Range, ty: IntType) -> Option<Range> {
    let (low, high) = (ty.wrap(lo), ty.wrap(hi));
    (low <= high && high.abs_diff(low) == hi.abs_diff(lo)).then_some((low, high))
}

/// `&`, `|` or `^`. Among values of one sign, two's complement keeps their order, and the sign of
/// the result is fixed; so each pair of signs is a problem on unsigned numbers.
fn bitwise(op: IntOp, a: Range, b: Range) -> Option<Range> {
    let by_sign = |(lo, hi): Range| {
        let parts = [(lo, hi.min(-1)), (lo.max(0), hi)]
            .into_iter()
            .filter(|(lo, hi)| lo <= hi);
        parts.map(|(lo, hi)| (lo as u128, hi as u128))
    };
    let not = |(lo, hi): Unsigned| (!hi, !lo);
    let or = |a, b| (least_or(a, b), greatest_or(a, b));
    let and = |a, b| not(or(not(a), not(b)));
    let pairs = by_sign(a).flat_map(|a| by_sign(b).map(move |b| (a, b)));
    let results = pairs.map(|(a, b)| match op {
        IntOp::And => and(a, b),
        IntOp::Or => or(a, b),
        _ => or(and(a, not(b)), and(not(a), b)),
    });
    results
        .map(|(lo, hi)| (lo as i128, hi as i128))
        .reduce(|x, y| (x.0.min(y.0), x.1.max(y.1)))
}

type Unsigned = (u128, u128);

/// The bits that are set, the highest first.
fn set_bits(mut rest: u128) -> impl Iterator<Item = u128> {
    std::iter::from_fn(move || {
        let bit = 1 << rest.checked_ilog2()?;
        rest ^= bit;
        Some(bit)
    })
}

/// The least `x | y`. A bit that one lower end has is in the result anyway, so the other operand
/// may rise to have it too, and so clear all its lower bits. The highest such bit gains most.
fn least_or(a: Unsigned, b: Unsigned) -> u128 {
    let raised = set_bits(a.0 ^ b.0).find_map(|bit| {
        let (lacks, has) = if a.0 & bit == 0 { (a, b) } else { (b, a) };
        let raised = (lacks.0 | bit) & !(bit - 1);
        (raised <= lacks.1).then_some(raised | has.0)
    });
    raised.unwrap_or(a.0 | b.0)
}

/// The greatest `x | y`. A bit that both upper ends have is needed from one only, so the other may
/// fall to lose it, and so set all its lower bits. The highest such bit gains most.
fn greatest_or(a: Unsigned, b: Unsigned) -> u128 {
    let can_fall = |(lo, hi): Unsigned, bit: u128| (hi - bit) | (bit - 1) >= lo;
    let spare = set_bits(a.1 & b.1).find(|bit| can_fall(a, *bit) || can_fall(b, *bit));
    a.1 | b.1 | spare.map_or(0, |bit| bit - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every range of a type.
    fn ranges(ty: IntType) -> impl Iterator<Item = Range> {
        (ty.min()..=ty.max()).flat_map(move |lo| (lo..=ty.max()).map(move |hi| (lo, hi)))
    }

    #[test]
    fn a_range_holds_every_result_and_those_of_masks_are_tight() {
        use IntOp::*;
        for ty in [true, false].map(|signed| IntType { signed, bits: 4 }) {
            for (a, b) in ranges(ty).flat_map(|a| ranges(ty).map(move |b| (a, b))) {
                for op in [And, Or, Xor, Shl, Shr] {
                    let all = (a.0..=a.1)
                        .flat_map(|x| (b.0..=b.1).filter_map(move |y| op.apply(x, y, ty)));
                    let truth =
                        all.fold((i128::MAX, i128::MIN), |(lo, hi), z| (lo.min(z), hi.max(z)));
                    let found = range(op, a, b, ty).unwrap_or((ty.min(), ty.max()));
                    assert!(
                        found.0 <= truth.0 && truth.1 <= found.1,
                        "{a:?} {op:?} {b:?}"
                    );
                    assert!(
                        found == truth || !matches!(op, And | Or),
                        "{a:?} {op:?} {b:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_narrowest_gaps_are_closed_first() {
        let pieces = Pieces::from_iter([
            (90, 99),
            (0, 1),
            (2, 3),
            (20, 20),
            (22, 25),
            (50, 50),
            (9, 8),
        ]);
        assert_eq!(
            Vec::from_iter(pieces.iter()),
            [(0, 3), (20, 25), (50, 50), (90, 99)]
        );
    }
}
