#![no_std]

use fpscan_macro::fpscan;

#[fpscan(x in 1..=2^26, y in 1..=10)]
pub fn running_example(x: f32, y: f32) -> f32 {
    let z = x + y;
    z - x
}

#[fpscan(big in 1..=2^26)]
#[fpscan(small in 1..=10)]
pub const fn constant(big: f32, small: f32) -> f32 {
    #![allow(unused_mut)]
    (big + small) - big
}

pub const STILL_CONSTANT: f32 = constant(1.0, 2.0);

pub struct Body(pub f32);

impl Body {
    #[fpscan(a in 1..=2^26, b in 1..=10)]
    pub fn method(&self, a: f32, b: f32) -> f32 {
        (a + b) - a
    }

    #[fpscan(self.0 in 1..=2^26, y in 1..=10)]
    pub fn through_a_call(&self, y: f32) -> f32 {
        running_example(self.0, y) * y
    }
}

pub trait Difference {
    fn difference(p: f32, q: f32) -> f32;
}

impl Difference for Body {
    #[fpscan(p in 1..=2^26, q in 1..=10)]
    fn difference(p: f32, q: f32) -> f32 {
        (p + q) - p
    }
}

#[fpscan(x in 1..=2^26, y in 1..=10)]
pub fn allowed(x: f32, y: f32) -> f32 {
    #[fpscan(allow(absorption, cancellation))]
    let difference = (x + y) - x;
    difference
}

#[fpscan(a in -1e3..=1e3, b in -1e3..=1e3, t in 0.0..=1.0)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

const SMALL: f32 = 2.0;
const LIMIT: f32 = 1e9;

#[fpscan(x in 1..=SMALL, y in 1..=2)]
pub fn within_a_small_constant(x: f32, y: f32) -> f32 {
    (x + y) - x
}

#[fpscan(x in 1..=LIMIT, y in 1..=2)]
pub fn within_a_large_constant(x: f32, y: f32) -> f32 {
    (x + y) - x
}

macro_rules! generate {
    ($name:ident, $high:expr, $body:block) => {
        #[fpscan(_x in 1.0..=$high)]
        pub fn $name(_x: f32) -> f32 $body
    };
}

generate!(generated, 2.0 * SMALL, { 1.0 });
