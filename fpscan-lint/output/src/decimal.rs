//! Bounds in decimal, rounded so that they stay true.

use fpscan_ir::Constant;

/// Numbers with these powers of ten are written without an exponent.
const PLAIN: std::ops::Range<i32> = -3..6;

/// `x` to the nearest number of so many digits.
pub fn near(x: f64, digits: usize) -> String {
    let text = format!("{x:.*e}", digits - 1);
    let Some((mantissa, power)) = text
        .split_once('e')
        .and_then(|(a, b)| Some((a, b.parse::<i32>().ok()?)))
    else {
        return text;
    };
    match text.parse::<f64>() {
        Ok(short) if PLAIN.contains(&power) => (short + 0.0).to_string(),
        _ if digits > 1 => format!(
            "{}e{power}",
            mantissa.trim_end_matches('0').trim_end_matches('.')
        ),
        _ => text,
    }
}

/// A number of so many digits, at most 15, that is not below `x`. `None` unless that is finite.
pub fn above(x: f64, digits: usize) -> Option<String> {
    let text = format!("{x:.*e}", digits - 1);
    let (mantissa, power) = text.split_once('e')?;
    let (whole, power) = (
        mantissa.replace('.', "").parse::<i64>().ok()?,
        power.parse::<i32>().ok()? + 1 - digits as i32,
    );
    let is_above = |text: &String| {
        Constant::parse(text)
            .ok()
            .flatten()
            .is_some_and(|it| it.interval().lo >= x)
    };
    let exact = [whole, whole + 1]
        .map(|it| format!("{it}e{power}"))
        .into_iter()
        .find(is_above)?;
    // Among subnormal numbers, a float has too few digits to carry the decimal.
    let plain = exact
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
        .map(|it| near(it, digits))?;
    Some(if is_above(&plain) { plain } else { exact })
}

pub fn below(x: f64, digits: usize) -> Option<String> {
    let text = above(-x, digits)?;
    Some(text.strip_prefix('-').map_or_else(
        || {
            if x == 0.0 {
                text.clone()
            } else {
                format!("-{text}")
            }
        },
        str::to_owned,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_rounded_outward() {
        for (x, low, high) in [
            (0.0, "0", "0"),
            (1.0, "1", "1"),
            (0.1, "0.1", "0.101"),
            (-1.2345e-7, "-1.24e-7", "-1.23e-7"),
            (998.9, "998", "999"),
            (999.9, "990", "1000"),
            (5e-324, "4.94e-324", "495e-326"),
        ] {
            let both = [below(x, 3), above(x, 3)].map(|it| it.unwrap().parse::<f64>().unwrap());
            assert_eq!(
                both,
                [low, high].map(|it| it.parse::<f64>().unwrap()),
                "{x}"
            );
        }
        assert_eq!((above(f64::INFINITY, 3), above(f64::MAX, 3)), (None, None));
        assert_eq!(above(1.5e-7, 7).as_deref(), Some("1.5e-7"));
    }
}
