//! A crate with its own structs, traits, helpers and macros. The macro must say of it what the command says.

macro_rules! error {
    ($($message:tt)*) => {
        panic!($($message)*)
    };
}

pub mod guarded;
pub mod shapes;
pub mod statistics;
pub mod vector;
