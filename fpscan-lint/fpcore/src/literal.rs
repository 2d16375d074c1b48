//! Numbers and named constants.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use fpscan_ir::{Constant, Irrational, TooLarge};

use super::sexp::Node;
use super::{Result, malformed};

/// Whether an atom starts as only a number can.
pub fn is_numeral(atom: &str) -> bool {
    let unsigned = atom.strip_prefix(['+', '-']).unwrap_or(atom);
    let digits = unsigned.strip_prefix('.').unwrap_or(unsigned);
    digits.starts_with(|c: char| c.is_ascii_digit())
}

/// The value of a number, in any spelling, or of a named constant.
pub fn constant(node: &Node) -> Result<Option<Constant>> {
    let parsed = match (node.atom(), node.call()) {
        (Some(atom), _) if is_numeral(atom) && atom.contains(['x', 'X']) => Constant::parse(atom),
        // In Racket, and so in Herbie's benchmarks, these letters start an exponent too.
        (Some(atom), _) if is_numeral(atom) => {
            Constant::parse(&atom.replace(['f', 'F', 'd', 'D', 's', 'S', 'l', 'L'], "e"))
        }
        (_, Some((name, []))) if name != "digits" => return Ok(named(name)),
        (Some(atom), _) => return Ok(named(atom)),
        (_, Some(("digits", operands))) => digits(operands),
        _ => return Ok(None),
    };
    match parsed {
        Ok(None) => malformed(node.span, "this is not a valid number"),
        Ok(value) => Ok(value),
        Err(TooLarge) => {
            let limit = TooLarge::LIMIT;
            malformed(
                node.span,
                format!("this number's exponent or length is over {limit}"),
            )
        }
    }
}

/// `(digits m e b)` is `m * b^e`.
fn digits(operands: &[Node]) -> std::result::Result<Option<Constant>, TooLarge> {
    if operands
        .iter()
        .any(|node| node.span.range().len() > TooLarge::LIMIT)
    {
        return Err(TooLarge);
    }
    let whole = |node: &Node| node.atom()?.parse::<IBig>().ok();
    let parts: Option<Vec<_>> = operands.iter().map(whole).collect();
    let Some([mantissa, exponent, base]) = parts.as_deref() else {
        return Ok(None);
    };
    let base = u64::try_from(base).ok().filter(|base| *base >= 2);
    let Some(base) = base else { return Ok(None) };
    let exponent = isize::try_from(exponent).map_err(|_| TooLarge)?;
    let steps = exponent.unsigned_abs();
    if steps.saturating_mul(base.ilog10().max(1) as usize) > TooLarge::LIMIT {
        return Err(TooLarge);
    }
    let scale = RBig::from(UBig::from(base).pow(steps));
    let mantissa = RBig::from(mantissa.clone());
    Ok(Some(Constant::Rational(if exponent < 0 {
        mantissa / scale
    } else {
        mantissa * scale
    })))
}

pub fn named(name: &str) -> Option<Constant> {
    let (quarters, of) = match name {
        "INFINITY" => return Some(Constant::Infinity),
        "NAN" => return Some(Constant::Nan),
        "E" => (4, Irrational::E),
        "LOG2E" => (4, Irrational::Log2E),
        "LOG10E" => (4, Irrational::Log10E),
        "LN2" => (4, Irrational::Ln2),
        "LN10" => (4, Irrational::Ln10),
        "PI" => (4, Irrational::Pi),
        "PI_2" => (2, Irrational::Pi),
        "PI_4" => (1, Irrational::Pi),
        "M_1_PI" => (4, Irrational::InvPi),
        "M_2_PI" => (8, Irrational::InvPi),
        "M_2_SQRTPI" => (8, Irrational::InvSqrtPi),
        "SQRT2" => (4, Irrational::Sqrt2),
        "SQRT1_2" => (2, Irrational::Sqrt2),
        _ => return None,
    };
    Some(Constant::Multiple(RBig::from(quarters) / RBig::from(4), of))
}

/// The value of a constant that is a machine integer.
pub fn whole(constant: &Constant) -> Option<i64> {
    match constant {
        Constant::Rational(value) if value.is_int() => value.numerator().try_into().ok(),
        _ => None,
    }
}
