//! Iterators.
//!
//! The engine leaps over a long loop only if plain counters steer it, so `next` has that shape
//! wherever std's behaviour allows. There is no specialisation. In its place, each of the library's
//! iterators states in `Iterator::__FLAGS` what an adapter may rely on. A user's iterator has none.

#[on_demand]
mod collect;
#[on_demand]
mod counting;
#[on_demand]
mod filtering;
#[on_demand]
mod flatten;
mod iterator;
#[on_demand]
mod joining;
#[on_demand]
mod mapping;
mod range;
#[on_demand]
mod sources;
mod traits;

pub use collect::{Extend, FromIterator, Product, Sum, consume};
pub use counting::{Enumerate, Rev, Skip, StepBy, Take};
pub use filtering::{Filter, FilterMap, Fuse, MapWhile, Peekable, Scan, SkipWhile, TakeWhile};
pub use flatten::{FlatMap, Flatten};
pub use iterator::Iterator;
pub use joining::{Chain, Cycle, Zip, chain, zip};
pub use mapping::{Cloned, Copied, Inspect, Map};
pub use sources::{Empty, FromFn, Once, OnceWith, Repeat, RepeatN, RepeatWith, Successors};
pub use sources::{empty, from_fn, once, once_with, repeat, repeat_n, repeat_with, successors};
pub use traits::{DoubleEndedIterator, ExactSizeIterator, FusedIterator, IntoIterator};

use crate::intrinsics::integer_min;

/// No iterator of the user's is inside, so nobody can tell `fold` from a loop over `next`.
pub(crate) const OWN: u8 = 1;
/// Making an item has no effect, and `__len` and `__item` give any of them at once.
pub(crate) const INDEXED: u8 = 2;
/// std reads this iterator by position when it is zipped with another such.
pub(crate) const RANDOM_ACCESS: u8 = 4;
/// std trusts its `size_hint`, and so does not ask it for an item that is not there.
pub(crate) const TRUSTED_LEN: u8 = 8;
/// The flags of one of the library's iterators that knows its length.
pub(crate) const COUNTED: u8 = OWN | TRUSTED_LEN;
/// The flags of a range or a slice.
pub(crate) const PLAIN: u8 = COUNTED | INDEXED | RANDOM_ACCESS;

/// The flags of an iterator that owns its items. One that has to be dropped must be taken in turn.
pub(crate) fn owning<T>() -> u8 {
    if crate::intrinsics::has_drop::<T>() {
        COUNTED
    } else {
        COUNTED | INDEXED
    }
}

/// The flags of an adapter whose length std trusts only if it can read the source by position.
fn skipping(source: u8) -> u8 {
    if source & RANDOM_ACCESS != 0 {
        source
    } else {
        source & !TRUSTED_LEN
    }
}

/// The position `n` after `front`, or `back` if that comes first.
pub(crate) fn advanced(front: usize, n: usize, back: usize) -> usize {
    integer_min(front as i128 + n as i128, back as i128) as usize
}

/// The `size_hint` of exactly `len` items.
fn exact_hint(len: i128) -> (usize, Option<usize>) {
    if len <= usize::MAX as i128 {
        (len as usize, Some(len as usize))
    } else {
        (usize::MAX, None)
    }
}
