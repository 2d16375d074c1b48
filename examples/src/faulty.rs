//! Each function here gets a warning, with an input that shows the damage.

use fpscan_macro::fpscan;

/// The running example of the FPScan paper. It should return `y`, but a large `x` absorbs it.
#[fpscan(x in 1..=2^26, y in 1..=10)]
pub fn running_example(x: f32, y: f32) -> f32 {
    let z = x + y;
    z - x
}

/// For a small angle the cosine is nearly 1, and little but its rounding error is left.
#[fpscan(angle in 1e-3..=1.0)]
pub fn versine(angle: f32) -> f32 {
    1.0 - angle.cos()
}

/// The schoolbook root of `x² + bx + c` subtracts two nearly equal numbers when `b` is large.
#[fpscan(b in 10.0..=1e5, c in 1.0..=10.0)]
pub fn small_root(b: f32, c: f32) -> f32 {
    (-b + (b * b - 4.0 * c).sqrt()) / 2.0
}

pub struct Vector {
    pub x: f32,
    pub y: f32,
}

impl Vector {
    /// The squares overflow long before the length would.
    #[fpscan(self.x in -1e30..=1e30, self.y in -1e30..=1e30)]
    pub fn length(&self) -> f32 {
        (self.x * self.x + self.y * self.y).sqrt()
    }
}
