//! A stand-in for those functions of the `libm` crate that are one operation each.

/// Declares the `f64` and the `f32` function for each operation.
macro_rules! operations {
    ($($operation:tt $double:ident $single:ident($($x:ident),*);)*) => {$(
        #[math = $operation]
        pub fn $double($($x: f64),*) -> f64;
        #[math = $operation]
        pub fn $single($($x: f32),*) -> f32;
    )*};
}

operations! {
    "sqrt" sqrt sqrtf(x);
    "cbrt" cbrt cbrtf(x);
    "hypot" hypot hypotf(x, y);
    "powf" pow powf(x, y);
    "exp" exp expf(x);
    "exp2" exp2 exp2f(x);
    "exp_m1" expm1 expm1f(x);
    "ln" log logf(x);
    "log2" log2 log2f(x);
    "log10" log10 log10f(x);
    "ln_1p" log1p log1pf(x);
    "sin" sin sinf(x);
    "cos" cos cosf(x);
    "tan" tan tanf(x);
    "asin" asin asinf(x);
    "acos" acos acosf(x);
    "atan" atan atanf(x);
    "atan2" atan2 atan2f(y, x);
    "sinh" sinh sinhf(x);
    "cosh" cosh coshf(x);
    "tanh" tanh tanhf(x);
    "floor" floor floorf(x);
    "ceil" ceil ceilf(x);
    "trunc" trunc truncf(x);
    "round" round roundf(x);
    "round_ties_even" rint rintf(x);
    "round_ties_even" roundeven roundevenf(x);
    "mul_add" fma fmaf(x, y, z);
    "abs" fabs fabsf(x);
    "min" fmin fminf(x, y);
    "max" fmax fmaxf(x, y);
    "copysign" copysign copysignf(x, y);
    "erf" erf erff(x);
    "erfc" erfc erfcf(x);
    "gamma" tgamma tgammaf(x);
    "ln_gamma" lgamma lgammaf(x);
    "remainder" remainder remainderf(x, y);
}

pub fn fmod(x: f64, y: f64) -> f64 {
    x % y
}

pub fn fmodf(x: f32, y: f32) -> f32 {
    x % y
}

pub fn fdim(x: f64, y: f64) -> f64 {
    if x <= y { 0.0 } else { x - y }
}

pub fn fdimf(x: f32, y: f32) -> f32 {
    if x <= y { 0.0 } else { x - y }
}

pub fn sincos(x: f64) -> (f64, f64) {
    (sin(x), cos(x))
}

pub fn sincosf(x: f32) -> (f32, f32) {
    (sinf(x), cosf(x))
}

/// Declares the traits of libm 0.1, whose methods call the `f64` or the `f32` functions.
macro_rules! extensions {
    ($($method:ident $double:ident $single:ident($($x:ident),*);)*) => {
        extensions!(F64Ext for f64: $($method $double($($x),*);)*);
        extensions!(F32Ext for f32: $($method $single($($x),*);)*);
    };
    ($name:ident for $t:ident: $($method:ident $function:ident($($x:ident),*);)*) => {
        pub trait $name: Sized {
            $(fn $method(self, $($x: Self),*) -> Self;)*
            fn fract(self) -> Self;
            fn log(self, base: Self) -> Self;
            fn sin_cos(self) -> (Self, Self);
        }

        impl $name for $t {
            $(fn $method(self, $($x: Self),*) -> Self {
                $function(self, $($x),*)
            })*

            fn fract(self) -> Self {
                self - $name::trunc(self)
            }

            fn log(self, base: Self) -> Self {
                $name::ln(self) / $name::ln(base)
            }

            fn sin_cos(self) -> (Self, Self) {
                ($name::sin(self), $name::cos(self))
            }
        }
    };
}

extensions! {
    sqrt sqrt sqrtf();
    cbrt cbrt cbrtf();
    hypot hypot hypotf(y);
    powf pow powf(y);
    exp exp expf();
    exp2 exp2 exp2f();
    exp_m1 expm1 expm1f();
    ln log logf();
    log2 log2 log2f();
    log10 log10 log10f();
    ln_1p log1p log1pf();
    sin sin sinf();
    cos cos cosf();
    tan tan tanf();
    asin asin asinf();
    acos acos acosf();
    atan atan atanf();
    atan2 atan2 atan2f(x);
    sinh sinh sinhf();
    cosh cosh coshf();
    tanh tanh tanhf();
    floor floor floorf();
    ceil ceil ceilf();
    trunc trunc truncf();
    round round roundf();
    mul_add fma fmaf(y, z);
    abs fabs fabsf();
    min fmin fminf(y);
    max fmax fmaxf(y);
    fdim fdim fdimf(y);
}
