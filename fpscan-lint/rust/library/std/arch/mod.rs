//! SIMD registers as arrays of lanes, and the operations on them, lane by lane.
//!
//! Where std has a const parameter that is written as a last argument, it is an ordinary parameter.

/// Functions that compute each of four lanes from the same lane of each argument.
macro_rules! lanewise {
    ($In:ident -> $Out:ident: $($name:ident($($x:ident),*) => $lane:expr;)*) => {$(
        pub fn $name($($x: $In),*) -> $Out {
            $Out([
                { $(let $x = $x.0[0];)* $lane },
                { $(let $x = $x.0[1];)* $lane },
                { $(let $x = $x.0[2];)* $lane },
                { $(let $x = $x.0[3];)* $lane },
            ])
        }
    )*};
}

/// Functions whose lanes are picked from those of their arguments.
macro_rules! rearranged {
    ($V:ident: $($name:ident($($x:ident),*) => $lanes:expr;)*) => {$(
        pub fn $name($($x: $V),*) -> $V {
            $(let $x = $x.0;)*
            $V($lanes)
        }
    )*};
}

#[on_demand]
pub mod aarch64;
#[on_demand]
pub mod x86_64;

pub use x86_64 as x86;
