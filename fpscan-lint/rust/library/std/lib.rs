//! A model of Rust's standard library, which FPScan reads like any other crate.
//!
//! It serves as `core`, `alloc` and `std` at once. Signatures are those of Rust 1.95, since type
//! inference depends on them, and bodies do what std does, over the functions of [`intrinsics`].
//!
//! rustc never compiles it. There is no borrow check and no need for `unsafe`, `Self: Sized` goes
//! without saying, and these additions to Rust are understood:
//!
//! | written | meaning |
//! |---|---|
//! | `;` for a function's body | The result is unknown. |
//! | `#[unread(a, b)]` | The real impl or trait also has these members, which are not modelled. |
//! | `#[on_demand]` | The module is read when a name is first sought in it. So each of its impls must name one of its items. |
//! | `#[on_demand(Add)]` | It is also read when an impl of that trait is sought, and so may hold any such. |
//! | `#[needs_std]` | `core` lacks the methods of this impl. |
//! | `#[math = "sqrt"]` | The function is that one float operation. |
//! | `math_methods!()` | Declares the float methods that are one operation each. |
//! | `#[formula]` | The user cannot change the sums inside this function. |
//! | `#[unchecked]` | The function is a test or bookkeeping, and has no float checks. |
//! | `#[unroll]` | Its constant loops unroll up to 256 turns, instead of 16. |
//!
//! Every call is inlined, so bodies are direct rather than layered. A `Drop` impl here runs only if
//! the type's first parameter has something to drop.

#[macro_use]
mod macros;
#[macro_use]
mod templates;

#[on_demand]
pub mod any;
#[on_demand]
pub mod arch;
pub mod array;
pub mod borrow;
pub mod boxed;
#[on_demand]
pub mod cell;
pub mod char;
pub mod clone;
pub mod cmp;
#[on_demand]
pub mod collections;
pub mod convert;
pub mod default;
#[on_demand(Display)]
pub mod error;
#[on_demand]
pub mod fmt;
#[on_demand]
pub mod hash;
pub mod hint;
pub mod intrinsics;
#[on_demand]
pub mod io;
pub mod iter;
pub mod marker;
#[on_demand]
pub mod mem;
pub mod num;
pub mod ops;
pub mod option;
#[on_demand]
pub mod pin;
pub mod prelude;
pub mod primitive;
pub mod process;
pub mod ptr;
#[on_demand]
pub mod rc;
pub mod result;
pub mod slice;
pub mod str;
pub mod string;
#[on_demand]
pub mod sync;
#[on_demand]
pub mod time;
pub mod vec;

mod tuple;

pub use num::modules::{f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize};

pub mod panic {
    pub auto trait UnwindSafe {}
    pub auto trait RefUnwindSafe {}
}
