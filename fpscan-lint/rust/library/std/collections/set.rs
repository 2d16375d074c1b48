//! `HashSet` and `BTreeSet`, as maps to `()`.

use super::entries::Keys;
use super::{BTreeMap, HashMap};
use crate::borrow::Borrow;
use crate::hash::{Hash, RandomState};

pub use crate::vec::IntoIter;

pub type Iter<'a, T> = Keys<'a, T, ()>;

pub struct HashSet<T, S = RandomState>(HashMap<T, (), S>);

impl<T> HashSet<T, RandomState> {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        Self::default()
    }
}

#[unread(
    with_capacity_and_hasher,
    capacity,
    drain,
    extract_if,
    retain,
    hasher,
    try_reserve,
    shrink_to_fit,
    shrink_to,
    difference,
    symmetric_difference,
    intersection,
    union,
    get,
    is_disjoint,
    is_subset,
    is_superset,
    replace,
    take
)]
impl<T, S> HashSet<T, S> {
    pub fn with_hasher(_hasher: S) -> Self {
        Self::default()
    }
    pub fn reserve(&mut self, _additional: usize) {}
}

impl<T, S> IntoIterator for HashSet<T, S> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    fn into_iter(self) -> IntoIter<T>;
}

impl<T: Eq + Hash, const N: usize> From<[T; N]> for HashSet<T, RandomState> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

pub struct BTreeSet<T>(BTreeMap<T, ()>);

#[unread(
    range,
    difference,
    symmetric_difference,
    intersection,
    union,
    get,
    is_disjoint,
    is_subset,
    is_superset,
    replace,
    take,
    retain,
    append,
    split_off,
    extract_if
)]
impl<T> BTreeSet<T> {
    pub fn new() -> Self {
        Self::default()
    }
    pub fn first(&self) -> Option<&T> {
        self.iter().next()
    }
    pub fn last(&self) -> Option<&T> {
        self.iter().next_back()
    }
    pub fn pop_first(&mut self) -> Option<T> {
        Some(self.0.pop_first()?.0)
    }
    pub fn pop_last(&mut self) -> Option<T> {
        Some(self.0.pop_last()?.0)
    }
}

impl<T> IntoIterator for BTreeSet<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    fn into_iter(self) -> IntoIter<T> {
        Vec::from_iter(self.0.into_iter().map(|pair| pair.0)).into_iter()
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for BTreeSet<T> {
    fn from(items: [T; N]) -> Self {
        Self::from_iter(items)
    }
}

/// What both sets share. `$Key` is the trait by which their elements are compared.
macro_rules! set {
    ($Set:ident<T $(, $S:ident)?>, $Key:ident) => {
        impl<T $(, $S)?> $Set<T $(, $S)?> {
            pub fn len(&self) -> usize { self.0.len() }
            pub fn is_empty(&self) -> bool { self.0.is_empty() }
            pub fn clear(&mut self) { self.0.clear() }
            pub fn iter(&self) -> Iter<'_, T> { self.0.keys() }
            pub fn insert(&mut self, item: T) -> bool where T: $Key { self.0.insert(item, ()).is_none() }
            pub fn contains<Q: ?Sized + $Key>(&self, item: &Q) -> bool where T: Borrow<Q> {
                self.0.contains_key(item)
            }
            pub fn remove<Q: ?Sized + $Key>(&mut self, item: &Q) -> bool where T: Borrow<Q> {
                self.0.remove(item).is_some()
            }
        }

        impl<T $(, $S)?> Default for $Set<T $(, $S)?> {
            fn default() -> Self { $Set(Default::default()) }
        }
        impl<T: Clone $(, $S)?> Clone for $Set<T $(, $S)?> {
            fn clone(&self) -> Self { $Set(self.0.clone()) }
        }
        impl<T: $Key $(, $S)?> PartialEq for $Set<T $(, $S)?> {
            fn eq(&self, other: &Self) -> bool { self.0 == other.0 }
        }
        impl<T: $Key $(, $S)?> Eq for $Set<T $(, $S)?> {}
        impl<T $(, $S)?> crate::fmt::Debug for $Set<T $(, $S)?> {}

        impl<T: $Key $(, $S)?> Extend<T> for $Set<T $(, $S)?> {
            fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
                items.into_iter().for_each(|item| { self.insert(item); })
            }
        }
        impl<'a, T: $Key + Copy + 'a $(, $S)?> Extend<&'a T> for $Set<T $(, $S)?> {
            fn extend<I: IntoIterator<Item = &'a T>>(&mut self, items: I) {
                items.into_iter().for_each(|item| { self.insert(*item); })
            }
        }
        impl<T: $Key $(, $S)?> FromIterator<T> for $Set<T $(, $S)?> {
            fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                $Set(items.into_iter().map(|item| (item, ())).collect())
            }
        }
        impl<'a, T $(, $S)?> IntoIterator for &'a $Set<T $(, $S)?> {
            type Item = &'a T;
            type IntoIter = Iter<'a, T>;
            fn into_iter(self) -> Iter<'a, T> { self.iter() }
        }
    };
}

set!(HashSet<T, S>, Eq);
set!(BTreeSet<T>, Ord);
