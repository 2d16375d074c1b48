//! `to_bits` and `from_bits` in a run.
//!
//! Bits are those of the float side. They are *inexact* if that float had an error, and so is any
//! integer computed from them. Nothing says which real number such bits stand for, so a float that
//! is made from them has no known real value.

use fpscan_ir::{Expr, Type, Var};
use fpscan_numbers::{Encoding, Format, Number, Real};

use super::{Arithmetic, Cell, End, Machine};

/// A value as it is in memory.
pub struct Stored {
    pub float: f64,
    /// Whether it is known to have no error.
    pub is_exact: bool,
}

impl Stored {
    /// The float that a real number is, if there is just one. For zero there are two.
    pub(super) fn of_real(real: &Real, format: Format) -> Option<Self> {
        let float = Number::round(real, format)?.to_f64();
        let is_exact = float != 0.0 && float.is_finite() && *real == float.into();
        is_exact.then_some(Self { float, is_exact })
    }
}

impl<A: Arithmetic> Machine<'_, A> {
    /// Evaluates any expression of a function that uses bits, and follows where inexact ones go.
    pub(super) fn evaluate_among_bits(
        &mut self,
        var: Var,
        expr: &Expr,
    ) -> Result<Cell<A::Float>, End> {
        let reads = expr.reads();
        let mut is_inexact = match expr {
            // The real side takes the branches of the float side, and loads the same elements.
            Expr::Compare { .. } => false,
            Expr::Load { list, .. } => self.lists[list.index()].has_inexact_bits,
            _ => reads.iter().any(|read| self.has_inexact_bits[read.index()]),
        };
        let is_unknown = |read: &Var| self.integer(*read).is_none();
        let cell = match (expr, self.program.function.type_of(var)) {
            (Expr::Reinterpret(bits), Type::Float(format)) => self.float_of(*bits, format),
            (Expr::Reinterpret(float), Type::Int(ty))
                if let Cell::Float(value) = &self.cells[float.index()] =>
            {
                let bits = self.bits_of(value, *float);
                is_inexact = bits.is_none_or(|(_, is_exact)| !is_exact);
                bits.map_or(Cell::Unknown, |(bits, _)| Cell::Int(ty.wrap(bits)))
            }
            // Whether this panics may depend on the bits of a NaN.
            (Expr::Integer(op, ..), _)
                if is_inexact && op.may_panic() && reads.iter().any(is_unknown) =>
            {
                return Err(End::Unsure);
            }
            _ => self.evaluate(var, expr)?,
        };
        Ok(match cell {
            Cell::Float(value) if is_inexact => Cell::Float(self.arithmetic.without_real(value)),
            Cell::Float(_) => cell,
            _ => {
                // The mark is never taken back, so it holds after a turn that was only tried too.
                self.has_inexact_bits[var.index()] |= is_inexact;
                cell
            }
        })
    }

    /// The bits of `value`, and whether they are exact. Rust leaves those of a NaN unspecified.
    fn bits_of(&self, value: &A::Float, var: Var) -> Option<(i128, bool)> {
        let format = self.program.function.format_of(var)?;
        let stored = self
            .arithmetic
            .stored(value, format)
            .filter(|it| !it.float.is_nan())?;
        Some((Encoding::of(format)?.encode(stored.float), stored.is_exact))
    }

    fn float_of(&mut self, bits: Var, format: Format) -> Cell<A::Float> {
        match self.integer(bits).zip(Encoding::of(format)) {
            Some((bits, encoding)) => {
                Cell::Float(self.arithmetic.input(encoding.decode(bits), 0.0))
            }
            None => Cell::Unknown,
        }
    }
}
