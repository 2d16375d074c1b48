//! How an `f32` or an `f64` is stored: a sign bit, above a magnitude.
//!
//! Magnitudes rise with the size of the float, from zero to infinity. Those beyond are NaNs.

use crate::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Single,
    Double,
}

impl Encoding {
    pub fn of(format: Format) -> Option<Self> {
        match format {
            Format::BINARY32 => Some(Self::Single),
            Format::BINARY64 => Some(Self::Double),
            _ => None,
        }
    }

    /// The number of bits.
    pub fn width(self) -> u8 {
        match self {
            Self::Single => 32,
            Self::Double => 64,
        }
    }

    /// The sign bit alone. One less is the mask of the magnitude.
    pub fn sign(self) -> i128 {
        1 << (self.width() - 1)
    }

    /// The bits of the float nearest to `x`.
    pub fn encode(self, x: f64) -> i128 {
        match self {
            Self::Single => (x as f32).to_bits().into(),
            Self::Double => x.to_bits().into(),
        }
    }

    /// The float that the low bits of `bits` stand for.
    pub fn decode(self, bits: i128) -> f64 {
        match self {
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits as u64),
        }
    }
}
