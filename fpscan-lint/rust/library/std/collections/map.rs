//! `HashMap` and `BTreeMap`, as lists of pairs. A `BTreeMap` keeps its list sorted. A `HashMap` has
//! no fixed order, so iteration over it is unknown.

use super::entries::*;
use crate::borrow::Borrow;
use crate::cmp::Ordering;
use crate::hash::{Hash, RandomState};
use crate::marker::PhantomData;
use crate::mem;
use crate::ops::Bound::{Excluded, Included, Unbounded};
use crate::ops::{Index, RangeBounds};

pub struct HashMap<K, V, S = RandomState>(Vec<(K, V)>, PhantomData<S>);

impl<K, V> HashMap<K, V, RandomState> {
    pub fn new() -> Self {
        Self::of(Vec::new())
    }
    pub fn with_capacity(_capacity: usize) -> Self {
        Self::of(Vec::new())
    }
}

#[unread(
    capacity,
    into_keys,
    into_values,
    drain,
    extract_if,
    retain,
    hasher,
    try_reserve,
    shrink_to_fit,
    shrink_to,
    get_key_value,
    get_disjoint_mut,
    get_disjoint_unchecked_mut,
    remove_entry
)]
impl<K, V, S> HashMap<K, V, S> {
    pub(super) fn of(pairs: Vec<(K, V)>) -> Self {
        HashMap(pairs, PhantomData)
    }
    /// The position of a key, or else where it would go.
    fn locate<Q: ?Sized + Eq>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        self.0
            .iter()
            .position(|pair| *key == *<K as Borrow<Q>>::borrow(&pair.0))
            .ok_or(self.0.len())
    }

    pub fn with_hasher(_hasher: S) -> Self {
        Self::of(Vec::new())
    }
    pub fn with_capacity_and_hasher(_capacity: usize, _hasher: S) -> Self {
        Self::of(Vec::new())
    }
    pub fn reserve(&mut self, _additional: usize) {}
    pub fn iter(&self) -> Iter<'_, K, V>;
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V>;
    pub fn keys(&self) -> Keys<'_, K, V>;
    pub fn values(&self) -> Values<'_, K, V>;
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V>;
}

impl<K, V, S> IntoIterator for HashMap<K, V, S> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;
    fn into_iter(self) -> IntoIter<K, V>;
}

impl<K: Eq + Hash, V, const N: usize> From<[(K, V); N]> for HashMap<K, V, RandomState> {
    fn from(pairs: [(K, V); N]) -> Self {
        Self::from_iter(pairs)
    }
}

pub struct BTreeMap<K, V>(pub(super) Vec<(K, V)>);

#[unread(
    get_key_value,
    first_entry,
    last_entry,
    remove_entry,
    append,
    range_mut,
    split_off,
    extract_if
)]
impl<K, V> BTreeMap<K, V> {
    pub(super) fn of(pairs: Vec<(K, V)>) -> Self {
        BTreeMap(pairs)
    }
    /// The position of a key, or else where it would go.
    fn locate<Q: ?Sized + Ord>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        for (at, pair) in self.0.iter().enumerate() {
            match Q::cmp(key, <K as Borrow<Q>>::borrow(&pair.0)) {
                Ordering::Less => return Err(at),
                Ordering::Equal => return Ok(at),
                Ordering::Greater => {}
            }
        }
        Err(self.0.len())
    }

    pub fn new() -> Self {
        BTreeMap(Vec::new())
    }
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter::over(self.0.as_slice())
    }
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut::over(self.0.as_mut_slice() as *mut [(K, V)])
    }
    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys::over(self.0.as_slice())
    }
    pub fn values(&self) -> Values<'_, K, V> {
        Values::over(self.0.as_slice())
    }
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
        ValuesMut::over(self.0.as_mut_slice() as *mut [(K, V)])
    }
    pub fn into_keys(self) -> crate::vec::IntoIter<K> {
        Vec::from_iter(self.0.into_iter().map(|pair| pair.0)).into_iter()
    }
    pub fn into_values(self) -> crate::vec::IntoIter<V> {
        Vec::from_iter(self.0.into_iter().map(|pair| pair.1)).into_iter()
    }
    pub fn range<Q: ?Sized + Ord, R: RangeBounds<Q>>(&self, range: R) -> Iter<'_, K, V>
    where
        K: Borrow<Q>,
    {
        // std checks the bounds only if the map has ever had an entry, which is taken to be now.
        match (range.start_bound(), range.end_bound()) {
            _ if self.0.is_empty() => {}
            (Excluded(start), Excluded(end)) => assert!(*start < *end),
            (Included(start) | Excluded(start), Included(end) | Excluded(end)) => {
                assert!(*start <= *end)
            }
            _ => {}
        }
        let before = |key: &Q| self.locate(key).unwrap_or_else(|at| at);
        let after = |key: &Q| self.locate(key).map_or_else(|at| at, |at| at + 1);
        let start = match range.start_bound() {
            Included(key) => before(key),
            Excluded(key) => after(key),
            Unbounded => 0,
        };
        let end = match range.end_bound() {
            Included(key) => after(key),
            Excluded(key) => before(key),
            Unbounded => self.0.len(),
        };
        Iter::over(self.0.get_unchecked(start..end))
    }
    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.iter().next()
    }
    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.iter().next_back()
    }
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        if self.0.is_empty() {
            None
        } else {
            Some(self.0.remove(0))
        }
    }
    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.0.pop()
    }
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut f: F) {
        self.0.retain_mut(|pair| f(&pair.0, &mut pair.1))
    }
}

impl<K, V> IntoIterator for BTreeMap<K, V> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;
    fn into_iter(self) -> IntoIter<K, V> {
        self.0.into_iter()
    }
}

impl<K: Ord, V, const N: usize> From<[(K, V); N]> for BTreeMap<K, V> {
    fn from(pairs: [(K, V); N]) -> Self {
        Self::from_iter(pairs)
    }
}

/// What both maps share. `$Key` is the trait by which their keys are compared.
macro_rules! map {
    ($Map:ident<K, V $(, $S:ident)?>, $Key:ident) => {
        impl<K, V $(, $S)?> $Map<K, V $(, $S)?> {
            pub fn len(&self) -> usize { self.0.len() }
            pub fn is_empty(&self) -> bool { self.0.is_empty() }
            pub fn clear(&mut self) { self.0.clear() }
            pub fn contains_key<Q: ?Sized + $Key>(&self, key: &Q) -> bool where K: Borrow<Q> {
                self.locate(key).is_ok()
            }
            pub fn get<Q: ?Sized + $Key>(&self, key: &Q) -> Option<&V> where K: Borrow<Q> {
                Some(&self.0.get_unchecked(self.locate(key).ok()?).1)
            }
            pub fn get_mut<Q: ?Sized + $Key>(&mut self, key: &Q) -> Option<&mut V> where K: Borrow<Q> {
                let at = self.locate(key).ok()?;
                Some(&mut self.0.get_unchecked_mut(at).1)
            }
            pub fn remove<Q: ?Sized + $Key>(&mut self, key: &Q) -> Option<V> where K: Borrow<Q> {
                let at = self.locate(key).ok()?;
                Some(self.0.remove(at).1)
            }
            pub fn insert(&mut self, key: K, value: V) -> Option<V> where K: $Key {
                match self.locate::<K>(&key) {
                    Ok(at) => Some(mem::replace(&mut self.0.get_unchecked_mut(at).1, value)),
                    Err(at) => {
                        self.0.insert(at, (key, value));
                        None
                    }
                }
            }
            pub fn entry(&mut self, key: K) -> Entry<'_, K, V> where K: $Key {
                match self.locate::<K>(&key) {
                    Ok(at) => Entry::Occupied(OccupiedEntry { pairs: &mut self.0, at }),
                    Err(at) => Entry::Vacant(VacantEntry { pairs: &mut self.0, at, key }),
                }
            }
        }

        impl<K: Borrow<Q>, Q: ?Sized + $Key, V $(, $S)?> Index<&Q> for $Map<K, V $(, $S)?> {
            type Output = V;
            fn index(&self, key: &Q) -> &V { self.get(key).unwrap() }
        }
        impl<K, V $(, $S)?> Default for $Map<K, V $(, $S)?> {
            fn default() -> Self { Self::of(Vec::new()) }
        }
        impl<K: Clone, V: Clone $(, $S)?> Clone for $Map<K, V $(, $S)?> {
            fn clone(&self) -> Self { Self::of(self.0.clone()) }
        }
        impl<K: $Key, V: PartialEq $(, $S)?> PartialEq for $Map<K, V $(, $S)?> {
            fn eq(&self, other: &Self) -> bool {
                self.len() == other.len()
                    && self.0.iter().all(|pair| other.get::<K>(&pair.0) == Some(&pair.1))
            }
        }
        impl<K: $Key, V: Eq $(, $S)?> Eq for $Map<K, V $(, $S)?> {}
        impl<K, V $(, $S)?> crate::fmt::Debug for $Map<K, V $(, $S)?> {}

        impl<K: $Key, V $(, $S)?> Extend<(K, V)> for $Map<K, V $(, $S)?> {
            fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
                pairs.into_iter().for_each(|(key, value)| { self.insert(key, value); })
            }
        }
        impl<K: $Key, V $(, $S)?> FromIterator<(K, V)> for $Map<K, V $(, $S)?> {
            fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
                let mut map = Self::of(Vec::new());
                map.extend(pairs);
                map
            }
        }
        impl<'a, K, V $(, $S)?> IntoIterator for &'a $Map<K, V $(, $S)?> {
            type Item = (&'a K, &'a V);
            type IntoIter = Iter<'a, K, V>;
            fn into_iter(self) -> Iter<'a, K, V> { self.iter() }
        }
        impl<'a, K, V $(, $S)?> IntoIterator for &'a mut $Map<K, V $(, $S)?> {
            type Item = (&'a K, &'a mut V);
            type IntoIter = IterMut<'a, K, V>;
            fn into_iter(self) -> IterMut<'a, K, V> { self.iter_mut() }
        }
    };
}

map!(HashMap<K, V, S>, Eq);
map!(BTreeMap<K, V>, Ord);
