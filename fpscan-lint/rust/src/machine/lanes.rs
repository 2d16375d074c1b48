//! Bitwise operations on the lanes of SIMD registers.
//!
//! SIMD code selects, negates and takes absolute values with masks. To follow those through their
//! bits would lose each float's real value, so the idioms are recognised for what they do.

use fpscan_ir::{Comparison, Format, IntOp, Op, Role, Type};

use super::scalar::bits_type;
use super::{FloatConstant, Flow, Machine, Value};

const FORMAT: Format = Format::BINARY32;
const LANE: Type = Type::Float(FORMAT);
const ALL: u64 = 0xffff_ffff;
const SIGN: u64 = 0x8000_0000;
const MAGNITUDE: u64 = ALL ^ SIGN;

/// How a variable was made.
#[derive(Clone)]
pub(super) enum Lane {
    /// The second value if the first is true, and else the third.
    Selected([Value; 3]),
    /// The sign bit of a float, alone.
    SignOf(Value),
    /// A float without its sign bit.
    Magnitude,
    /// The bits of an integer, which may be those of a NaN.
    Bits(Value),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

fn constant(bits: u64) -> Value {
    Value::Float(FloatConstant::from_bits(bits, FORMAT))
}

impl Machine<'_> {
    fn lane(&self, value: &Value) -> Option<Lane> {
        match value {
            Value::Var(var, _) => self.lanes.get(var).cloned(),
            _ => None,
        }
    }

    pub(super) fn made_as(&mut self, lane: Lane, value: Value) -> Value {
        if let Value::Var(var, _) = value {
            self.lanes.entry(var).or_insert(lane);
        }
        value
    }

    fn selected(&mut self, condition: &Value, then: Value, otherwise: Value) -> Flow {
        let value = self.select(condition, &then, &otherwise)?;
        if value.is_same(&then) || value.is_same(&otherwise) {
            return Ok(value);
        }
        Ok(self.made_as(Lane::Selected([condition.clone(), then, otherwise]), value))
    }

    fn exact(&mut self, op: Op, args: &[Value]) -> Value {
        self.float_as(Role::Hidden, op, args, FORMAT)
    }

    /// All ones or all zeros.
    pub fn lane_mask(&mut self, condition: &Value) -> Flow {
        self.selected(condition, constant(ALL), constant(0))
    }

    pub fn lane_not(&mut self, lane: &Value) -> Flow {
        self.lane_bitwise(Bitwise::Xor, lane, &constant(ALL))
    }

    pub fn lane_bitwise(&mut self, op: Bitwise, a: &Value, b: &Value) -> Flow {
        self.spend(1)?;
        for (a, b) in [(a, b), (b, a)] {
            if let Some(value) = self.idiom(op, a, b)? {
                return Ok(value);
            }
        }
        let (ty, int) = (
            bits_type(FORMAT),
            [IntOp::And, IntOp::Or, IntOp::Xor][op as usize],
        );
        let [a, b] = [a, b].map(|it| self.reinterpret(it, LANE, Type::Int(ty)));
        let bits = self.integer(int, &a, &b, ty);
        Ok(self.reinterpret(&bits, Type::Int(ty), LANE))
    }

    fn idiom(&mut self, op: Bitwise, a: &Value, b: &Value) -> Flow<Option<Value>> {
        let bits = if let Value::Float(it) = a {
            Some(it.bits)
        } else {
            None
        };
        let is_positive = matches!(self.lane(b), Some(Lane::Magnitude))
            || matches!(b, Value::Float(it) if it.bits & SIGN == 0);
        let is_plain = !matches!(self.lane(b), Some(Lane::Selected(_)))
            && !matches!(b, Value::Float(it) if it.value.is_nan());
        Ok(Some(match (op, bits, self.lane(a)) {
            (Bitwise::And, Some(ALL), _) | (Bitwise::Or | Bitwise::Xor, Some(0), _) => b.clone(),
            (Bitwise::And, Some(0), _) | (Bitwise::Or, Some(ALL), _) => a.clone(),
            (_, _, Some(Lane::Selected([condition, then, otherwise]))) => {
                let theirs = match self.lane(b) {
                    Some(Lane::Selected([same, then, otherwise])) if same.is_same(&condition) => {
                        [then, otherwise]
                    }
                    _ => [b.clone(), b.clone()],
                };
                let then = self.lane_bitwise(op, &then, &theirs[0])?;
                let otherwise = self.lane_bitwise(op, &otherwise, &theirs[1])?;
                self.selected(&condition, then, otherwise)?
            }
            _ if !is_plain => return Ok(None),
            (Bitwise::Xor, Some(SIGN), _) => self.exact(Op::Neg, std::slice::from_ref(b)),
            (Bitwise::And, Some(MAGNITUDE), _) => {
                let size = self.exact(Op::Abs, std::slice::from_ref(b));
                self.made_as(Lane::Magnitude, size)
            }
            (Bitwise::And, Some(SIGN), _) if !matches!(b, Value::Float(_)) => {
                let sign = self.exact(Op::CopySign, &[constant(0), b.clone()]);
                self.made_as(Lane::SignOf(b.clone()), sign)
            }
            (Bitwise::Or, _, Some(Lane::SignOf(signed))) if is_positive => {
                self.exact(Op::CopySign, &[b.clone(), signed])
            }
            (Bitwise::Xor, _, Some(Lane::SignOf(signed))) => {
                let one = self.unit_with_sign(signed);
                self.exact(Op::Mul, &[b.clone(), one])
            }
            _ => return Ok(None),
        }))
    }

    fn unit_with_sign(&mut self, signed: Value) -> Value {
        self.exact(
            Op::CopySign,
            &[Value::Float(FloatConstant::exact(1.0, FORMAT)), signed],
        )
    }

    /// Whether the sign bit is set.
    pub fn lane_sign(&mut self, lane: &Value) -> Flow {
        match (lane, self.lane(lane)) {
            (Value::Float(it), _) => Ok(Value::bool(it.bits & SIGN != 0)),
            (_, Some(Lane::Selected([condition, then, otherwise]))) => {
                let (then, otherwise) = (self.lane_sign(&then)?, self.lane_sign(&otherwise)?);
                match (then.as_int(), otherwise.as_int()) {
                    (Some(1), Some(0)) => Ok(condition),
                    _ => self.select(&condition, &then, &otherwise),
                }
            }
            _ => {
                let (one, outer) = (self.unit_with_sign(lane.clone()), self.context.clone());
                self.context = outer.muted().into();
                let is_negative = self.compare(Comparison::Lt, &one, &constant(0), LANE);
                self.context = outer;
                Ok(is_negative)
            }
        }
    }

    /// The bits of a lane that a mask selected, or that was made from an integer.
    pub(super) fn bits_of_mask(&mut self, lane: &Value, to: Type) -> Option<Value> {
        let [condition, then, otherwise] = match self.lane(lane)? {
            Lane::Selected(parts) => parts,
            Lane::Bits(bits) => return Some(self.convert(&bits, bits.scalar_type()?, to)),
            _ => return None,
        };
        let [then, otherwise] = [then, otherwise].map(|it| self.reinterpret(&it, LANE, to));
        self.select(&condition, &then, &otherwise).ok()
    }
}
