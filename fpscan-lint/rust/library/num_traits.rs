//! A stand-in for the main traits of the `num-traits` crate, for when its source is not at hand.

use std::num::FpCategory;
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

pub use cast::{AsPrimitive, FromPrimitive, NumCast, ToPrimitive, cast};
pub use float::{Float, FloatConst};

pub mod identities {
    pub use crate::{One, Zero, one, zero};
}

pub mod sign {
    pub use crate::{Signed, abs, signum};
}

pub mod bounds {
    pub use crate::Bounded;
}

pub trait Zero: Sized + Add<Self, Output = Self> {
    fn zero() -> Self;
    fn is_zero(&self) -> bool;
    fn set_zero(&mut self) {
        *self = Self::zero()
    }
}

pub trait One: Sized + Mul<Self, Output = Self> {
    fn one() -> Self;
    fn is_one(&self) -> bool
    where
        Self: PartialEq,
    {
        *self == Self::one()
    }
    fn set_one(&mut self) {
        *self = Self::one()
    }
}

pub fn zero<T: Zero>() -> T {
    T::zero()
}

pub fn one<T: One>() -> T {
    T::one()
}

pub trait Bounded {
    fn min_value() -> Self;
    fn max_value() -> Self;
}

pub trait NumOps<Rhs = Self, Output = Self>:
    Add<Rhs, Output = Output>
    + Sub<Rhs, Output = Output>
    + Mul<Rhs, Output = Output>
    + Div<Rhs, Output = Output>
    + Rem<Rhs, Output = Output>
{
}

impl<T, Rhs, Output> NumOps<Rhs, Output> for T where
    T: Add<Rhs, Output = Output>
        + Sub<Rhs, Output = Output>
        + Mul<Rhs, Output = Output>
        + Div<Rhs, Output = Output>
        + Rem<Rhs, Output = Output>
{
}

pub trait NumAssignOps<Rhs = Self>:
    AddAssign<Rhs> + SubAssign<Rhs> + MulAssign<Rhs> + DivAssign<Rhs> + RemAssign<Rhs>
{
}

impl<T, Rhs> NumAssignOps<Rhs> for T where
    T: AddAssign<Rhs> + SubAssign<Rhs> + MulAssign<Rhs> + DivAssign<Rhs> + RemAssign<Rhs>
{
}

#[unread(from_str_radix)]
pub trait Num: PartialEq + Zero + One + NumOps {
    type FromStrRadixErr;
}

pub trait NumAssign: Num + NumAssignOps {}

impl<T: Num + NumAssignOps> NumAssign for T {}

pub trait Signed: Sized + Num + Neg<Output = Self> {
    fn abs(&self) -> Self;
    fn abs_sub(&self, other: &Self) -> Self;
    fn signum(&self) -> Self;
    fn is_positive(&self) -> bool;
    fn is_negative(&self) -> bool;
}

pub fn abs<T: Signed>(value: T) -> T {
    T::abs(&value)
}

pub fn signum<T: Signed>(value: T) -> T {
    T::signum(&value)
}

pub fn clamp<T: PartialOrd>(input: T, min: T, max: T) -> T {
    debug_assert!(min <= max);
    if input < min {
        min
    } else if input > max {
        max
    } else {
        input
    }
}

macro_rules! numbers {
    ($zero:literal $one:literal: $($t:ident)*) => {$(
        impl Zero for $t {
            fn zero() -> $t { $zero }
            #[unchecked]
            fn is_zero(&self) -> bool { *self == $zero }
        }
        impl One for $t {
            fn one() -> $t { $one }
        }
        impl Bounded for $t {
            fn min_value() -> $t { $t::MIN }
            fn max_value() -> $t { $t::MAX }
        }
        impl Num for $t {
            type FromStrRadixErr = std::num::ParseIntError;
        }
    )*};
}

numbers!(0 1: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
numbers!(0.0 1.0: f32 f64);

macro_rules! signed {
    ($zero:literal $is_positive:ident $is_negative:ident: $($t:ident)*) => {$(
        impl Signed for $t {
            fn abs(&self) -> $t { $t::abs(*self) }
            fn abs_sub(&self, other: &$t) -> $t { if *self <= *other { $zero } else { *self - *other } }
            fn signum(&self) -> $t { $t::signum(*self) }
            fn is_positive(&self) -> bool { $t::$is_positive(*self) }
            fn is_negative(&self) -> bool { $t::$is_negative(*self) }
        }
    )*};
}

signed!(0 is_positive is_negative: i8 i16 i32 i64 i128 isize);
signed!(0.0 is_sign_positive is_sign_negative: f32 f64);

pub mod cast {
    /// Declares the traits, with a method for each type. A user's impl may leave out all but those
    /// for `i64` and `u64`, and the others then go through the type after `via`.
    macro_rules! conversions {
        ($($t:ident $to:ident $from:ident via $to_wide:ident $from_wide:ident;)*) => {
            pub trait ToPrimitive {
                fn to_i64(&self) -> Option<i64>;
                fn to_u64(&self) -> Option<u64>;
                fn to_f64(&self) -> Option<f64> {
                    match self.to_i64() {
                        Some(n) => Some(n as f64),
                        None => Some(self.to_u64()? as f64),
                    }
                }
                $(fn $to(&self) -> Option<$t> { self.$to_wide()?.$to() })*
            }

            pub trait FromPrimitive: Sized {
                fn from_i64(n: i64) -> Option<Self>;
                fn from_u64(n: u64) -> Option<Self>;
                fn from_f64(n: f64) -> Option<Self> {
                    match n.to_i64() {
                        Some(n) => Self::from_i64(n),
                        None => Self::from_u64(n.to_u64()?),
                    }
                }
                $(fn $from(n: $t) -> Option<Self> { Self::$from_wide(n.$to_wide()?) })*
            }

            primitives! {
                [i64 to_i64 from_i64 u64 to_u64 from_u64 f64 to_f64 from_f64 $($t $to $from)*]
                i64 to_i64 u64 to_u64 f64 to_f64 $($t $to)*
            }
        };
    }

    macro_rules! primitives {
        ($all:tt $($t:ident $to:ident)*) => { $(primitive!($t $to $all);)* };
    }

    macro_rules! primitive {
        ($t:ident $to_self:ident [$($u:ident $to:ident $from:ident)*]) => {
            impl ToPrimitive for $t {
                $(fn $to(&self) -> Option<$u> {
                    if fits::<$t, $u>(*self) { Some(*self as $u) } else { None }
                })*
            }
            impl FromPrimitive for $t {
                $(fn $from(n: $u) -> Option<$t> { n.$to_self() })*
            }
            impl NumCast for $t {
                fn from<T: ToPrimitive>(n: T) -> Option<$t> { n.$to_self() }
            }
            $(impl AsPrimitive<$u> for $t {
                fn as_(self) -> $u { self as $u }
            })*
        };
    }

    conversions! {
        i8 to_i8 from_i8 via to_i64 from_i64;
        i16 to_i16 from_i16 via to_i64 from_i64;
        i32 to_i32 from_i32 via to_i64 from_i64;
        i128 to_i128 from_i128 via to_i64 from_i64;
        isize to_isize from_isize via to_i64 from_i64;
        u8 to_u8 from_u8 via to_u64 from_u64;
        u16 to_u16 from_u16 via to_u64 from_u64;
        u32 to_u32 from_u32 via to_u64 from_u64;
        u128 to_u128 from_u128 via to_u64 from_u64;
        usize to_usize from_usize via to_u64 from_u64;
        f32 to_f32 from_f32 via to_f64 from_f64;
    }

    pub trait NumCast: Sized + ToPrimitive {
        fn from<T: ToPrimitive>(n: T) -> Option<Self>;
    }

    pub trait AsPrimitive<T: Copy>: Copy {
        fn as_(self) -> T;
    }

    pub fn cast<T: NumCast, U: NumCast>(n: T) -> Option<U> {
        <U as NumCast>::from(n)
    }

    /// The range of a type: an integer's is `LOW..=HIGH`, cut off at that of `i128`.
    trait Limits: AsPrimitive<f64> + AsPrimitive<i128> {
        const IS_FLOAT: bool = false;
        const LOW: i128 = 0;
        const HIGH: i128 = i128::MAX;
    }

    macro_rules! limits {
        ($($t:ident)*) => {$(
            impl Limits for $t {
                const LOW: i128 = $t::MIN as i128;
                const HIGH: i128 = $t::MAX as i128;
            }
        )*};
    }

    limits!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

    impl Limits for u128 {}

    impl Limits for f32 {
        const IS_FLOAT: bool = true;
    }

    impl Limits for f64 {
        const IS_FLOAT: bool = true;
    }

    /// Whether `U` holds the whole part of `n`. Any number fits in a float.
    #[unchecked]
    fn fits<T: Limits, U: Limits>(n: T) -> bool {
        if U::IS_FLOAT {
            true
        } else if T::IS_FLOAT {
            // `LOW` and `HIGH + 1` are 0 or powers of two, so they are exact as floats.
            let whole = <T as AsPrimitive<f64>>::as_(n).trunc();
            whole >= U::LOW as f64 && whole < (U::HIGH / 2 + 1) as f64 * 2.0
        } else {
            let wide = <T as AsPrimitive<i128>>::as_(n);
            U::LOW <= wide && wide <= U::HIGH
        }
    }
}

/// Calls a macro with the constants and the methods that `Float` and `Real` share, after its own.
macro_rules! with_real_members {
    ($name:ident!($($head:tt)*)) => {
        $name! {
            $($head)*
            [min_value MIN max_value MAX min_positive_value MIN_POSITIVE epsilon EPSILON]
            floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt()
            exp() exp2() exp_m1() ln() log2() log10() ln_1p() to_degrees() to_radians()
            sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh()
            powi(n: i32) powf(n: Self) log(base: Self) atan2(x: Self) mul_add(a: Self, b: Self)
            min(other: Self) max(other: Self) abs_sub(other: Self) hypot(other: Self)
        }
    };
}

/// Declares a trait with those members and the ones in braces.
macro_rules! declare {
    (
        $Trait:ident { $($members:tt)* }
        [$($constant:ident $value:ident)*] $($method:ident($($x:ident: $t:ty),*))*
    ) => {
        pub trait $Trait: Num + Copy + NumCast + PartialOrd + Neg<Output = Self> {
            $($members)*
            $(fn $constant() -> Self;)*
            $(fn $method(self $(, $x: $t)*) -> Self;)*
            fn sin_cos(self) -> (Self, Self);
            fn is_sign_positive(self) -> bool;
            fn is_sign_negative(self) -> bool;
        }
    };
}

pub mod real {
    use super::*;

    with_real_members!(declare!(Real {}));

    macro_rules! through_float {
        ([$($constant:ident $value:ident)*] $($method:ident($($x:ident: $t:ty),*))*) => {
            impl<T: Float> Real for T {
                $(fn $constant() -> T { <T as Float>::$constant() })*
                $(fn $method(self $(, $x: $t)*) -> T { Float::$method(self $(, $x)*) })*
                fn sin_cos(self) -> (T, T) { Float::sin_cos(self) }
                fn is_sign_positive(self) -> bool { Float::is_sign_positive(self) }
                fn is_sign_negative(self) -> bool { Float::is_sign_negative(self) }
            }
        };
    }

    with_real_members!(through_float!());
}

pub mod float {
    use super::*;

    with_real_members!(declare!(Float {
        fn nan() -> Self;
        fn infinity() -> Self;
        fn neg_infinity() -> Self;
        fn neg_zero() -> Self;
        fn is_nan(self) -> bool;
        fn is_infinite(self) -> bool;
        fn is_finite(self) -> bool;
        fn is_normal(self) -> bool;
        fn is_subnormal(self) -> bool { self.classify() == FpCategory::Subnormal }
        fn classify(self) -> FpCategory;
        fn integer_decode(self) -> (u64, i16, i8);
        fn clamp(self, min: Self, max: Self) -> Self { crate::clamp(self, min, max) }
        fn copysign(self, sign: Self) -> Self {
            if self.is_sign_negative() == sign.is_sign_negative() { self } else { -self }
        }
    }));

    macro_rules! through_std {
        ($f:ident [$($constant:ident $value:ident)*] $($method:ident($($x:ident: $t:ty),*))*) => {
            impl Float for $f {
                $(fn $constant() -> $f { $f::$value })*
                $(fn $method(self $(, $x: $t)*) -> $f { $f::$method(self $(, $x)*) })*
                fn nan() -> $f { $f::NAN }
                fn infinity() -> $f { $f::INFINITY }
                fn neg_infinity() -> $f { $f::NEG_INFINITY }
                fn neg_zero() -> $f { -0.0 }
                fn is_nan(self) -> bool { $f::is_nan(self) }
                fn is_infinite(self) -> bool { $f::is_infinite(self) }
                fn is_finite(self) -> bool { $f::is_finite(self) }
                fn is_normal(self) -> bool { $f::is_normal(self) }
                fn is_sign_positive(self) -> bool { $f::is_sign_positive(self) }
                fn is_sign_negative(self) -> bool { $f::is_sign_negative(self) }
                fn classify(self) -> FpCategory { $f::classify(self) }
                fn integer_decode(self) -> (u64, i16, i8);
                fn sin_cos(self) -> ($f, $f) { $f::sin_cos(self) }
                fn clamp(self, min: $f, max: $f) -> $f { $f::clamp(self, min, max) }
                fn copysign(self, sign: $f) -> $f { $f::copysign(self, sign) }
            }
        };
    }

    with_real_members!(through_std!(f32));
    with_real_members!(through_std!(f64));

    macro_rules! constants {
        ($($name:ident)*) => {
            pub trait FloatConst {
                $(fn $name() -> Self { std::intrinsics::unknown("a constant of FloatConst") })*
            }
            impl FloatConst for f32 {
                $(fn $name() -> f32 { std::f32::consts::$name })*
            }
            impl FloatConst for f64 {
                $(fn $name() -> f64 { std::f64::consts::$name })*
            }
        };
    }

    constants! {
        PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG2_10 LOG10_E LOG10_2 FRAC_1_SQRT_2
        FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8 FRAC_1_PI FRAC_2_PI FRAC_2_SQRT_PI
    }
}
