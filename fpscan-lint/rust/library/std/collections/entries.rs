//! The entries and iterators that both kinds of map share, over a list of pairs.

use crate::intrinsics::pointer_add;
use crate::iter::{COUNTED, INDEXED};
use crate::mem;

pub enum Entry<'a, K, V> {
    Occupied(OccupiedEntry<'a, K, V>),
    Vacant(VacantEntry<'a, K, V>),
}

pub struct OccupiedEntry<'a, K, V> {
    pub(super) pairs: &'a mut Vec<(K, V)>,
    pub(super) at: usize,
}

pub struct VacantEntry<'a, K, V> {
    pub(super) pairs: &'a mut Vec<(K, V)>,
    pub(super) at: usize,
    pub(super) key: K,
}

#[unread(insert_entry, or_insert_with_key)]
impl<'a, K, V> Entry<'a, K, V> {
    pub fn key(&self) -> &K {
        match self {
            Entry::Occupied(entry) => entry.key(),
            Entry::Vacant(entry) => entry.key(),
        }
    }
    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
    pub fn or_insert_with<F: FnOnce() -> V>(self, f: F) -> &'a mut V {
        match self {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(f()),
        }
    }
    pub fn and_modify<F: FnOnce(&mut V)>(mut self, f: F) -> Self {
        if let Entry::Occupied(entry) = &mut self {
            f(entry.get_mut());
        }
        self
    }
}

impl<'a, K, V> OccupiedEntry<'a, K, V> {
    pub fn key(&self) -> &K {
        &self.pairs.get_unchecked(self.at).0
    }
    pub fn get(&self) -> &V {
        &self.pairs.get_unchecked(self.at).1
    }
    pub fn get_mut(&mut self) -> &mut V {
        &mut self.pairs.get_unchecked_mut(self.at).1
    }
    pub fn into_mut(self) -> &'a mut V {
        &mut self.pairs.get_unchecked_mut(self.at).1
    }
    pub fn insert(&mut self, value: V) -> V {
        mem::replace(self.get_mut(), value)
    }
    pub fn remove(self) -> V {
        self.remove_entry().1
    }
    pub fn remove_entry(self) -> (K, V) {
        self.pairs.remove(self.at)
    }
}

#[unread(insert_entry)]
impl<'a, K, V> VacantEntry<'a, K, V> {
    pub fn key(&self) -> &K {
        &self.key
    }
    pub fn into_key(self) -> K {
        self.key
    }
    pub fn insert(self, value: V) -> &'a mut V {
        self.pairs.insert(self.at, (self.key, value));
        &mut self.pairs.get_unchecked_mut(self.at).1
    }
}

pub type IntoIter<K, V> = crate::vec::IntoIter<(K, V)>;

macro_rules! pair_iterator {
    ($Iter:ident, |$pair:ident| -> $item:ty $body:block) => {
        pub struct $Iter<'a, K, V> {
            start: *const (K, V),
            front: usize,
            back: usize,
        }

        impl<K, V> $Iter<'_, K, V> {
            pub(super) fn over(pairs: *const [(K, V)]) -> Self {
                $Iter { start: pairs as *const (K, V), front: 0, back: pairs.len() }
            }
        }

        counted_iterator!(['a, K: 'a, V: 'a] $Iter<'a, K, V>, COUNTED | INDEXED, |iter, at| -> $item {
            let $pair = pointer_add(iter.start, at) as *mut (K, V);
            $body
        });
    };
}

pair_iterator! { Iter, |pair| -> (&'a K, &'a V) { (&(*pair).0, &(*pair).1) } }
pair_iterator! { IterMut, |pair| -> (&'a K, &'a mut V) { (&(*pair).0, &mut (*pair).1) } }
pair_iterator! { Keys, |pair| -> &'a K { &(*pair).0 } }
pair_iterator! { Values, |pair| -> &'a V { &(*pair).1 } }
pair_iterator! { ValuesMut, |pair| -> &'a mut V { &mut (*pair).1 } }
