//! No function here gets a warning.

use fpscan_macro::fpscan;

/// [`crate::faulty::versine`] by the half-angle formula, which subtracts nothing.
#[fpscan(angle in 1e-3..=1.0)]
pub fn versine(angle: f32) -> f32 {
    let sine = (angle / 2.0).sin();
    2.0 * sine * sine
}

/// [`crate::faulty::small_root`] by the conjugate, which adds where the other subtracts.
#[fpscan(b in 10.0..=1e5, c in 1.0..=10.0)]
pub fn small_root(b: f32, c: f32) -> f32 {
    -2.0 * c / (b + (b * b - 4.0 * c).sqrt())
}

/// A tiny step is absorbed here too, but the result is none the worse: a note, not a warning.
#[fpscan(a in -1e3..=1e3, b in -1e3..=1e3, t in 0.0..=1.0)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// `assume` rules out the inputs on which this would divide by zero.
#[fpscan(x in 0..=100, low in 0..=100, high in 0..=100, assume(high - low >= 1.0))]
pub fn fraction(x: f64, low: f64, high: f64) -> f64 {
    (x - low) / (high - low)
}

/// Ranges reach the elements and the length of a slice.
#[fpscan(samples[..] in 1.0..=2.0, samples.len() in 1..=8)]
pub fn mean(samples: &[f32]) -> f32 {
    samples.iter().sum::<f32>() / samples.len() as f32
}

/// Under `strict`, silence is a proof that no pitfall occurs on any input in the range.
#[fpscan(celsius in 1.0..=100.0, strict)]
pub fn fahrenheit(celsius: f32) -> f32 {
    celsius * 1.8 + 32.0
}
