//! The modules named after the number types, such as `std::f32` and `std::f32::consts`.

macro_rules! float_module {
    ($t:ident) => {
        pub mod $t {
            aliases!($t, $t: EPSILON MIN MIN_POSITIVE MAX NAN INFINITY NEG_INFINITY);
            aliases!($t, u32: RADIX MANTISSA_DIGITS DIGITS);
            aliases!($t, i32: MIN_EXP MAX_EXP MIN_10_EXP MAX_10_EXP);

            pub mod consts {
                irrationals!($t: PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG2_10 LOG10_E LOG10_2);
                irrationals!($t: FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8);
                irrationals!($t: FRAC_1_PI FRAC_2_PI FRAC_2_SQRT_PI FRAC_1_SQRT_2);
                pub const GOLDEN_RATIO: $t = 1.6180339887498948482045868343656;
                pub const EULER_GAMMA: $t = 0.5772156649015328606065120900824;
            }
        }
    };
}

macro_rules! integer_modules {
    ($($t:ident)*) => {$(
        pub mod $t {
            pub const MIN: $t = <$t>::MIN;
            pub const MAX: $t = <$t>::MAX;
        }
    )*};
}

macro_rules! aliases {
    ($owner:ident, $t:ident: $($name:ident)*) => { $(pub const $name: $t = <$owner>::$name;)* };
}

macro_rules! irrationals {
    ($t:ident: $($name:ident)*) => {
        $(pub const $name: $t = crate::intrinsics::irrational(stringify!($name));)*
    };
}

float_module!(f32);
float_module!(f64);
integer_modules!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
