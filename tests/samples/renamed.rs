// Findings that have had other kinds or places. `renamed-baseline.json` was written by commit c3ee36e.

#[cfg_attr(fpscan, fpscan(x in 1e-30..=1, y in 1e-30..=1))]
pub fn cosine(x: f32, y: f32) -> f32 {
    x / (x * x + y * y).sqrt()
}

#[cfg_attr(fpscan, fpscan(a in 1e-30..=1, b in 1e-30..=1))]
pub fn log_of_product(a: f32, b: f32) -> f32 {
    (a * b).ln()
}

#[cfg_attr(fpscan, fpscan(x in 1e-6..=1))]
pub fn ratio(x: f32) -> f32 {
    x * x / (1.0 - x.cos())
}

#[cfg_attr(fpscan, fpscan(x in 1e-6..=1))]
pub fn through_a_dependency(x: f32) -> f32 {
    2.0 * far::versine(x)
}

#[cfg_attr(fpscan, fpscan(x in 1..=2^26, y in 1..=10))]
pub fn offset(x: f32, y: f32) -> f32 {
    let z = x + y;
    z - x
}
