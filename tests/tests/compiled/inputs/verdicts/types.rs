//! Code whose meaning follows from bounds, from inference, or from what is in scope.

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

trait Real: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    const ONE: Self;
    const MIN_POSITIVE: Self;
    const MAX: Self;
    fn ln(self) -> Self;
    fn sqrt(self) -> Self;
    fn ln_1p(self) -> Self { (Self::ONE + self).ln() }
    fn hypot(self, other: Self) -> Self { (self * self + other * other).sqrt() }
    fn recip(self) -> Self { if self < Self::MIN_POSITIVE { Self::MAX } else { Self::ONE / self } }
}

macro_rules! real {
    ($($t:ident)*) => {$(
        impl Real for $t {
            const ONE: Self = 1.0;
            const MIN_POSITIVE: Self = 1e-3;
            const MAX: Self = 1e3;
            fn ln(self) -> Self { self.ln() }
            fn sqrt(self) -> Self { <$t>::sqrt(self) }
        }
    )*};
}
real!(f32 f64);

// expect: warns
#[cfg_attr(fpscan, fpscan(x in 1e-12..=1.0))]
fn naive_log<T: Real>(x: T) -> T { x.ln_1p() }

// expect: overflow
#[cfg_attr(fpscan, fpscan(a in 1.0..=1e30, b in 1.0..=2.0))]
fn naive_length<T>(a: T, b: T) -> T where T: Real { T::hypot(a, b) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(a in 1.0..=1e30, b in 1.0..=2.0))]
fn inherent_length(a: f32, b: f32) -> f32 { a.hypot(b) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn guarded_inverse(x: impl Real) -> impl Real { x.recip() }

// expect: invalid
#[cfg_attr(fpscan, fpscan(x in 0.0..=2000.0))]
fn root_of_headroom<T: Real>(x: T) -> T { (T::MAX - x).sqrt() }

trait Norm { type Scalar: Real; fn norm(&self) -> Self::Scalar; }
impl<T: Real> Norm for [T; 2] { type Scalar = T; fn norm(&self) -> T { self[0].hypot(self[1]) } }

// expect: overflow
#[cfg_attr(fpscan, fpscan(x in 1.0..=1e30))]
fn norm_through_blanket(x: f32) -> f32 { [x, 1.0].norm() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(weights[..] in 0.0..=1.0))]
fn per_weight<const N: usize>(weights: &[f64; N]) -> [f64; N] { weights.map(|it| 1.0 / it) }

struct Limits<T> { floor: T }
impl<T: Real> Default for Limits<T> { fn default() -> Self { Self { floor: T::MIN_POSITIVE } } }
impl<T: Real> Limits<T> { fn admits(&self, x: T) -> bool { x > self.floor } }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn inverse_of_admitted(x: f64) -> f64 {
    let limits = Default::default();
    if Limits::admits(&limits, x) { 1.0 / x } else { 0.0 }
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Length<U>(f64, PhantomData<U>);
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Km;
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Mm;
impl From<Length<Km>> for Length<Mm> { fn from(it: Length<Km>) -> Self { Length(it.0 * 1e6, PhantomData) } }
impl<U> From<f64> for Length<U> { fn from(it: f64) -> Self { Length(it, PhantomData) } }
impl<U> From<Length<U>> for f64 { fn from(it: Length<U>) -> f64 { it.0 } }
impl<R: Into<Length<Mm>>> Add<R> for Length<Mm> { type Output = Self; fn add(self, other: R) -> Self { (self.0 + other.into().0).into() } }

// expect: overflow
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn growth_in_other_unit(x: f64) -> f64 { f64::exp((Length::<Mm>::default() + Length::<Km>::from(x)).into()) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn growth_in_same_unit(x: f64) -> f64 { f64::exp((Length::<Mm>::default() + x).into()) }

// expect: quiet
#[cfg_attr(fpscan, fpscan(length.0 in -1.0..=1.0))]
fn root_of_positive(length: Length<Km>) -> f64 { if length >= Length::default() { length.0.sqrt() } else { 0.0 } }

// expect: quiet
#[cfg_attr(fpscan, fpscan(length.0 in 0.0..=1.0))]
fn log_of_other(length: Length<Km>) -> f64 { if length != Default::default() { length.0.ln() } else { 0.0 } }

// expect: overflow
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
fn typed_by_print(x: f32) -> f32 { let big = 1e25; println!("{:.1}", x.min(big)); x * (big * big) as f32 }

trait Curve { fn at(&self, t: f32) -> f32; }
struct Flat;
struct Drop1(f32);
impl Curve for Flat { fn at(&self, _: f32) -> f32 { 1.0 } }
impl Curve for Drop1 { fn at(&self, t: f32) -> f32 { self.0 - t } }
fn curve(falls: bool) -> Box<dyn Curve> { if falls { Box::new(Drop1(0.5)) } else { Box::new(Flat) } }

// expect: invalid
#[cfg_attr(fpscan, fpscan(t in 0.0..=1.0))]
fn root_of_any_curve(t: f32, falls: bool) -> f32 { curve(falls).at(t).sqrt() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(t in 0.0..=1.0))]
fn root_of_flat_curve(t: f32) -> f32 { curve(false).at(t).sqrt() }

// expect: unproved invalid
#[cfg_attr(fpscan, fpscan(t in 0.0..=1.0))]
fn root_of_foreign_curve(t: f32, curve: &dyn Curve) -> f32 { curve.at(t).sqrt() }

mod units {
    pub use core::primitive::f32 as Scalar;
    pub mod prelude { pub use super::Scalar as S; pub use std::f32::consts::*; }
    pub struct Gauge { level: f32 }
    impl Gauge { pub fn new(level: f32) -> Self { Self { level } } pub(self) fn read(&self) -> f32 { self.level.abs() } }
    pub trait Read { fn read(&self) -> f32; }
    impl Read for Gauge { fn read(&self) -> f32 { self.level } }
}

// expect: warns
#[cfg_attr(fpscan, fpscan(turns in 1e-6..=0.1))]
fn sag(turns: units::prelude::S) -> units::Scalar { use units::prelude::*; 1.0 - S::cos(turns * TAU) }

// expect: invalid
#[cfg_attr(fpscan, fpscan(x in -1.0..=1.0))]
fn root_of_reading(x: f32) -> f32 { use units::Read as _; units::Gauge::new(x).read().sqrt() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(T in 1.0..=2.0, samples[..] in 0.0..=1.0))]
#[allow(non_snake_case)]
fn coldness(T: f64, samples: [f64; 2]) -> f64 { let mut sum = T; for T in samples { sum += 1.0 / T } sum }

trait Mean { fn max(&self) -> f32; }
impl Mean for Vec<f32> { fn max(&self) -> f32 { self.iter().fold(1.0, |a, b| b.max(a)) } }

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=4.0))]
fn per_largest(x: f32) -> f32 { 1.0 / vec![x, 0.0].max() }
