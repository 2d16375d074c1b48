//! From what is known of a float to ranges of its bits, and back.
//!
//! Among floats of one sign, the bits rise with the size. So the ends of a range map to ends.

use fpscan_numbers::{Encoding, Format, Interval};

use super::facts::Facts;
use super::integers::Pieces;

/// Holds the bits of every value. A zero may have either sign, and a NaN any sign and payload.
pub fn bits_of(float: &Facts, encoding: Encoding) -> Pieces {
    let (sign, infinity) = (encoding.sign(), encoding.encode(f64::INFINITY));
    let side = |values: Interval, is_infinite: bool, sign_bit: i128| {
        let sizes = values.meet(Interval::NON_NEGATIVE);
        let magnitude = |size: f64| encoding.encode(size.abs());
        let magnitudes = [
            (!sizes.is_empty()).then(|| (magnitude(sizes.lo), magnitude(sizes.hi))),
            is_infinite.then_some((infinity, infinity)),
            float.nan.then_some((infinity + 1, sign - 1)),
        ];
        magnitudes
            .into_iter()
            .flatten()
            .map(move |(lo, hi)| (sign_bit + lo, sign_bit + hi))
    };
    side(float.range, float.above, 0)
        .chain(side(-float.range, float.below, sign))
        .collect()
}

/// Holds every float with such bits, as unsigned numbers, and gives it no error.
pub fn float_of(bits: &Pieces, format: Format, encoding: Encoding) -> Facts {
    let (sign, infinity) = (encoding.sign(), encoding.encode(f64::INFINITY));
    let mut float = Facts::exact(Interval::EMPTY, format);
    for sign_bit in [0, sign] {
        for (lo, hi) in bits.within((sign_bit, sign_bit + sign - 1)).iter() {
            let (lo, hi) = (lo - sign_bit, hi - sign_bit);
            if lo < infinity {
                let sizes =
                    Interval::new(encoding.decode(lo), encoding.decode(hi.min(infinity - 1)));
                float = float.join(&Facts::exact(
                    if sign_bit == 0 { sizes } else { -sizes },
                    format,
                ));
            }
            let is_infinite = (lo..=hi).contains(&infinity);
            float.above |= is_infinite && sign_bit == 0;
            float.below |= is_infinite && sign_bit != 0;
            float.nan |= hi > infinity;
        }
    }
    float.tidy()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_and_back_lose_nothing_of_a_range() {
        for (format, encoding) in [
            (Format::BINARY32, Encoding::Single),
            (Format::BINARY64, Encoding::Double),
        ] {
            for (lo, hi) in [(1.0, 2.0), (-4.0, 0.5), (0.0, 0.0), (-format.max(), -1.0)] {
                for [nan, below, above] in [
                    [false; 3],
                    [true; 3],
                    [false, true, false],
                    [false, false, true],
                ] {
                    let float = Facts {
                        nan,
                        below,
                        above,
                        ..Facts::exact(Interval::new(lo, hi), format)
                    };
                    let back = float_of(&bits_of(&float, encoding), format, encoding);
                    assert_eq!(
                        (back.range, back.nan, back.below, back.above),
                        (float.range, nan, below, above)
                    );
                }
            }
        }
    }

    #[test]
    fn a_zero_and_a_nan_have_either_sign() {
        let float = Facts {
            nan: true,
            ..Facts::exact(Interval::new(0.0, 1.0), Format::BINARY32)
        };
        let bits = Vec::from_iter(bits_of(&float, Encoding::Single).iter());
        assert_eq!(
            bits,
            [
                (0, 0x3f80_0000),
                (0x7f80_0001, 0x8000_0000),
                (0xff80_0001, 0xffff_ffff)
            ]
        );
    }
}
