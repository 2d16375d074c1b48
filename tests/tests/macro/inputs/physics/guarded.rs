//! Each of these is sound, for a reason that is outside it.

use fpscan_macro::fpscan;

const TAU: f32 = 0.5;

trait Tiny {
    fn is_zero(&self) -> bool;
}

impl Tiny for f32 {
    fn is_zero(&self) -> bool {
        self.abs() < 0.01
    }
}

fn check(x: f32) {
    assert!(x >= 0.01);
}

fn refuse() -> ! {
    panic!("too small")
}

#[fpscan(x in 0..=1)]
pub fn past_an_assertion(x: f32) -> f32 {
    check(x);
    1.0 / x
}

#[fpscan(x in 0..=1)]
pub fn past_a_refusal(x: f32) -> f32 {
    if x < 0.01 {
        refuse();
    }
    1.0 / x
}

#[fpscan(x in 0..=1)]
pub fn past_an_error(x: f32) -> f32 {
    if x < 0.01 {
        error!("too small");
    }
    1.0 / x
}

#[fpscan(x in 0..=1)]
pub fn past_a_test(x: f32) -> f32 {
    if x.is_zero() { 0.0 } else { 1.0 / x }
}

#[fpscan(x in 0..=TAU)]
pub fn below_own_tau(x: f32) -> f32 {
    1.0 / (1.0 - x) + (TAU + 0.25).acos()
}
