//! An error as a share of what some limits allow.

use fpscan_ir::contract::{Limits, Measure};
use fpscan_numbers::{Format, add_up, div_up, mul_up, pow2};

use super::value::Float;
use crate::bounds::carry::inflation;
use crate::bounds::facts::{Error, pow2_up};

/// An upper bound of the share, for an error given by how it `divides` by a number, where the exact
/// result is no smaller than `size`.
fn share(limits: &Limits, size: f64, format: Format, divides: impl Fn(f64) -> f64) -> f64 {
    let each = limits.stated().map(|(measure, limit)| {
        let unit = match measure {
            Measure::Absolute => 1.0,
            Measure::Relative => size,
            Measure::Ulps => pow2(format.ulp(size.min(f64::MAX))),
        };
        div_up(divides(unit), limit)
    });
    each.fold(f64::INFINITY, f64::min)
}

/// The share that one error takes, where the exact result has that size.
pub fn share_of(limits: &Limits, error: f64, size: f64, format: Format) -> f64 {
    if error.is_finite() {
        share(limits, size, format, |unit| div_up(error, unit))
    } else {
        f64::INFINITY
    }
}

/// A lower bound of the same, where the exact result is no larger than `size`. A limit was rounded down as it was read.
pub fn least_share(limits: &Limits, error: f64, size: f64, format: Format) -> f64 {
    let each = limits.stated().map(|(measure, limit)| {
        let unit = match measure {
            Measure::Absolute => 1.0,
            Measure::Relative => size,
            Measure::Ulps if size.is_finite() => pow2_up(format.ulp(size)),
            Measure::Ulps => f64::INFINITY,
        };
        let limit = if limit.fract() == 0.0 {
            limit
        } else {
            limit.next_up()
        };
        -div_up(div_up(-error, unit), limit)
    });
    if error.is_finite() {
        each.fold(f64::INFINITY, f64::min).max(0.0)
    } else {
        f64::INFINITY
    }
}

/// The most that a value's error takes.
pub fn most_share(limits: &Limits, value: &Float) -> f64 {
    let (facts, size) = (&value.facts, value.real.mig());
    if facts.is_wild() {
        return f64::INFINITY;
    } else if value.real.is_empty() {
        return 0.0;
    }
    let in_ulps =
        limits.0[Measure::Ulps as usize].map_or(f64::INFINITY, |it| div_up(value.ulps, it));
    let direct = share_of(limits, value.error.mag(), size, facts.format).min(in_ulps);
    // From |e| ≤ rel·|float| + floor and |float| ≤ |exact| + |e|: |e| ≤ (rel·|exact| + floor) / (1 - rel).
    // An ulp of the exact result is over 2^-p of it.
    let Error { rel, floor, .. } = facts.error;
    if rel >= 1.0 || !floor.is_finite() {
        return direct;
    }
    let of_rel = limits.stated().map(|(measure, limit)| match measure {
        Measure::Absolute => div_up(mul_up(rel, value.real.mag()), limit),
        Measure::Relative => div_up(rel, limit),
        Measure::Ulps => div_up(mul_up(rel, pow2(facts.format.precision)), limit),
    });
    let of_floor = share(limits, size, facts.format, |unit| {
        facts.error.floor_over(unit)
    });
    direct.min(mul_up(
        add_up(of_rel.fold(f64::INFINITY, f64::min), of_floor),
        inflation(rel),
    ))
}
