//! The correct bits against one input, in SVG.

use std::fmt::Write;

use fpscan_ir::profile::{Axis, Curve, Profile};

use super::escape;
use crate::decimal::near;

const WIDTH: f64 = 320.0;
const HEIGHT: f64 = 150.0;
/// The edges of the area that is drawn in.
const LEFT: f64 = 42.0;
const RIGHT: f64 = WIDTH - 8.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 22.0;
/// The least share of the axis between two labels.
const LABEL_GAP: f64 = 0.26;

const MOST_DIGITS: usize = 17;

/// The ends of an axis, and round numbers between them.
fn ticks(axis: Axis) -> Vec<f64> {
    let rounded = |share: f64| match (axis.at(share), axis.unit) {
        (x, Some(_)) => 10f64.powf(x.abs().log10().round()).copysign(x),
        (x, None) => near(x, 2).parse().unwrap_or(x),
    };
    let mut ticks = vec![axis.low, axis.high];
    for x in [0.0, rounded(0.5), rounded(0.3), rounded(0.7)] {
        let is_apart = |other: &f64| (axis.share_of(*other) - axis.share_of(x)).abs() >= LABEL_GAP;
        if (axis.low..axis.high).contains(&x) && ticks.iter().all(is_apart) {
            ticks.push(x);
        }
    }
    ticks
}

pub fn svg(curve: &Curve, profile: &Profile) -> String {
    let full = f64::from(profile.full_bits);
    let across = |x: f64| LEFT + (RIGHT - LEFT) * curve.axis.share_of(x);
    let down = |bits: f64| BOTTOM - (BOTTOM - TOP) * bits.min(full) / full;
    let mut svg = format!(
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"Correct bits against {}\">",
        escape(&curve.input)
    );
    for bits in [0.0, (full / 2.0).floor(), full] {
        let y = down(bits);
        _ = write!(
            svg,
            "<path class=\"grid\" d=\"M{LEFT} {y:.0}H{RIGHT}\"/><text x=\"{}\" y=\"{:.0}\" text-anchor=\"end\">{bits}</text>",
            LEFT - 7.0,
            y + 4.0
        );
    }
    _ = write!(
        svg,
        "<text transform=\"translate(11 {})rotate(-90)\" text-anchor=\"middle\">correct bits</text>",
        TOP.midpoint(BOTTOM)
    );
    let tells_ends_apart =
        |digits: &usize| near(curve.axis.low, *digits) != near(curve.axis.high, *digits);
    let digits = (3..MOST_DIGITS)
        .find(tells_ends_apart)
        .unwrap_or(MOST_DIGITS);
    for (at, tick) in ticks(curve.axis).into_iter().enumerate() {
        let (x, anchor) = (across(tick), ["start", "end"].get(at).unwrap_or(&"middle"));
        _ = write!(
            svg,
            "<path class=\"grid\" d=\"M{x:.0} {TOP}V{}\"/><text x=\"{x:.0}\" y=\"{}\" text-anchor=\"{anchor}\">{}</text>",
            BOTTOM + 4.0,
            HEIGHT - 4.0,
            near(tick, digits)
        );
    }
    for (side, class) in [(1, "after"), (0, "before")] {
        let (mut path, mut is_drawing) = (String::new(), false);
        for (x, sample) in &curve.samples {
            if let Some(score) = sample[side] {
                // A sample between two gaps is a dot.
                let (start, end) = if is_drawing { ("L", "") } else { ("M", "h0") };
                _ = write!(
                    path,
                    "{start}{:.0} {:.0}{end}",
                    across(*x),
                    down(score.bits)
                );
            }
            is_drawing = sample[side].is_some();
        }
        _ = write!(svg, "<path class=\"{class}\" d=\"{path}\"/>");
    }
    let (x, y) = (across(curve.witness), down(profile.witness_bits.into()));
    svg + &format!(
        "<circle class=\"witness\" cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"4\"><title>{}</title></circle></svg>",
        near(curve.witness, 9)
    )
}
