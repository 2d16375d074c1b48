//! Turning an iterator into one value: collections, sums and products.

use super::COUNTED;

pub trait FromIterator<A>: Sized {
    fn from_iter<T: IntoIterator<Item = A>>(items: T) -> Self;
}

pub trait Extend<A> {
    fn extend<T: IntoIterator<Item = A>>(&mut self, items: T);
}

pub trait Sum<A = Self>: Sized {
    fn sum<I: Iterator<Item = A>>(iter: I) -> Self;
}

pub trait Product<A = Self>: Sized {
    fn product<I: Iterator<Item = A>>(iter: I) -> Self;
}

/// Gives each item to `f`. std's collections call `next` on a user's iterator, and for the
/// library's own, `fold` gives the same items in a simpler loop.
pub fn consume<I: Iterator, F: FnMut(I::Item)>(mut iter: I, mut f: F) {
    if I::__FLAGS & COUNTED != 0 {
        iter.fold((), move |(), item| f(item))
    } else {
        while let Some(item) = iter.next() {
            f(item);
        }
    }
}

macro_rules! accumulate {
    ($zero:literal $one:literal: $($t:ident)*) => {$(
        impl Sum for $t {
            fn sum<I: Iterator<Item = $t>>(iter: I) -> $t { iter.fold($zero, |a: $t, b| a + b) }
        }
        impl<'a> Sum<&'a $t> for $t {
            fn sum<I: Iterator<Item = &'a $t>>(iter: I) -> $t { iter.fold($zero, |a: $t, b| a + *b) }
        }
        impl Product for $t {
            fn product<I: Iterator<Item = $t>>(iter: I) -> $t { iter.fold($one, |a: $t, b| a * b) }
        }
        impl<'a> Product<&'a $t> for $t {
            fn product<I: Iterator<Item = &'a $t>>(iter: I) -> $t {
                iter.fold($one, |a: $t, b| a * *b)
            }
        }
    )*};
}

accumulate!(0 1: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
accumulate!(-0.0 1.0: f32 f64);

/// The `Ok` values of `iter`, up to its first error, which is put aside.
struct UntilError<'a, I, E> {
    iter: I,
    error: &'a mut Option<E>,
}

impl<T, E, I: Iterator<Item = Result<T, E>>> Iterator for UntilError<'_, I, E> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        match self.iter.next()? {
            Ok(item) => Some(item),
            Err(error) => {
                *self.error = Some(error);
                None
            }
        }
    }
}

/// Lifts a trait that consumes an iterator to `Result` and `Option`, stopping at the first failure.
macro_rules! short_circuit {
    ($Trait:ident, $method:ident, $Source:ident) => {
        impl<A, E, V: $Trait<A>> $Trait<Result<A, E>> for Result<V, E> {
            fn $method<I: $Source<Item = Result<A, E>>>(items: I) -> Self {
                let mut error: Option<E> = None;
                let value = V::$method(UntilError {
                    iter: items.into_iter(),
                    error: &mut error,
                });
                match error {
                    None => Ok(value),
                    Some(error) => Err(error),
                }
            }
        }
        impl<A, V: $Trait<A>> $Trait<Option<A>> for Option<V> {
            fn $method<I: $Source<Item = Option<A>>>(items: I) -> Self {
                let results = items.into_iter().map(|item| item.ok_or(()));
                <Result<V, ()> as $Trait<Result<A, ()>>>::$method(results).ok()
            }
        }
    };
}

short_circuit!(FromIterator, from_iter, IntoIterator);
short_circuit!(Sum, sum, Iterator);
short_circuit!(Product, product, Iterator);

impl FromIterator<()> for () {
    fn from_iter<I: IntoIterator<Item = ()>>(items: I) {
        items.into_iter().for_each(|()| {})
    }
}

impl<A, B, IntoA: Extend<A>, IntoB: Extend<B>> Extend<(A, B)> for (IntoA, IntoB) {
    fn extend<I: IntoIterator<Item = (A, B)>>(&mut self, items: I) {
        items.into_iter().fold((), |(), (a, b)| {
            self.0.extend(Some(a));
            self.1.extend(Some(b));
        })
    }
}

impl<A, B, IntoA: Default + Extend<A>, IntoB: Default + Extend<B>> FromIterator<(A, B)>
    for (IntoA, IntoB)
{
    fn from_iter<I: IntoIterator<Item = (A, B)>>(items: I) -> Self {
        items.into_iter().unzip()
    }
}
