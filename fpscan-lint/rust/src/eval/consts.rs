//! What `std::f64::consts` holds.

use dashu_ratio::RBig;
use fpscan_ir::{Constant, Irrational};

/// Each as a fraction of an irrational number.
const CONSTS: [(&str, u8, u8, Irrational); 19] = {
    use Irrational::*;
    [
        ("PI", 1, 1, Pi),
        ("TAU", 2, 1, Pi),
        ("FRAC_PI_2", 1, 2, Pi),
        ("FRAC_PI_3", 1, 3, Pi),
        ("FRAC_PI_4", 1, 4, Pi),
        ("FRAC_PI_6", 1, 6, Pi),
        ("FRAC_PI_8", 1, 8, Pi),
        ("FRAC_1_PI", 1, 1, InvPi),
        ("FRAC_2_PI", 2, 1, InvPi),
        ("FRAC_2_SQRT_PI", 2, 1, InvSqrtPi),
        ("SQRT_2", 1, 1, Sqrt2),
        ("FRAC_1_SQRT_2", 1, 2, Sqrt2),
        ("E", 1, 1, E),
        ("LN_2", 1, 1, Ln2),
        ("LN_10", 1, 1, Ln10),
        ("LOG2_E", 1, 1, Log2E),
        ("LOG10_E", 1, 1, Log10E),
        ("LOG2_10", 1, 1, Log2Of10),
        ("LOG10_2", 1, 1, Log10Of2),
    ]
};

pub fn named(name: &str) -> Option<Constant> {
    let (_, above, below, base) = CONSTS.iter().find(|(known, ..)| *known == name)?;
    Some(Constant::Multiple(
        RBig::from(*above) / RBig::from(*below),
        *base,
    ))
}
