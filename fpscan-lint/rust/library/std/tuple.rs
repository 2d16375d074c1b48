//! The standard traits for tuples of up to eight elements.

use crate::cmp::Ordering::{self, Equal};
use crate::fmt::Debug;
use crate::hash::Hash;

macro_rules! tuple {
    ($($T:ident $at:tt)*) => {
        impl<$($T: Clone),*> Clone for ($($T,)*) {
            fn clone(&self) -> Self { ($($T::clone(&self.$at),)*) }
        }
        impl<$($T: Default),*> Default for ($($T,)*) {
            fn default() -> Self { ($($T::default(),)*) }
        }
        impl<$($T: PartialEq),*> PartialEq for ($($T,)*) {
            fn eq(&self, other: &Self) -> bool { $(self.$at == other.$at &&)* true }
            fn ne(&self, other: &Self) -> bool { $(self.$at != other.$at ||)* false }
        }
        impl<$($T: PartialOrd),*> PartialOrd for ($($T,)*) {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                $(match $T::partial_cmp(&self.$at, &other.$at) {
                    Some(Equal) => {}
                    order => return order,
                })*
                Some(Equal)
            }
        }
        impl<$($T: Ord),*> Ord for ($($T,)*) {
            fn cmp(&self, other: &Self) -> Ordering {
                $(match $T::cmp(&self.$at, &other.$at) {
                    Equal => {}
                    order => return order,
                })*
                Equal
            }
        }
        impl<$($T: Copy),*> Copy for ($($T,)*) {}
        impl<$($T: Eq),*> Eq for ($($T,)*) {}
        impl<$($T: Debug),*> Debug for ($($T,)*) {}
        impl<$($T: Hash),*> Hash for ($($T,)*) {}
    };
}

tuple!();
tuple!(A 0);
tuple!(A 0 B 1);
tuple!(A 0 B 1 C 2);
tuple!(A 0 B 1 C 2 D 3);
tuple!(A 0 B 1 C 2 D 3 E 4);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);

macro_rules! array_conversions {
    ($($len:literal $tuple:ty: $($x:ident)*;)*) => {$(
        impl<T> From<[T; $len]> for $tuple {
            fn from([$($x),*]: [T; $len]) -> Self { ($($x,)*) }
        }
        impl<T> From<$tuple> for [T; $len] {
            fn from(($($x,)*): $tuple) -> Self { [$($x),*] }
        }
    )*};
}

#[on_demand(From)]
mod arrays {
    array_conversions! {
        1 (T,): a;
        2 (T, T): a b;
        3 (T, T, T): a b c;
        4 (T, T, T, T): a b c d;
        5 (T, T, T, T, T): a b c d e;
        6 (T, T, T, T, T, T): a b c d e f;
        7 (T, T, T, T, T, T, T): a b c d e f g;
        8 (T, T, T, T, T, T, T, T): a b c d e f g h;
    }
}
