//! The collections, each as a plain list. They are meant for the few elements that an analysis has.

#[on_demand]
pub mod binary_heap;
#[on_demand]
pub mod vec_deque;

mod entries;
mod map;
mod set;

pub use binary_heap::BinaryHeap;
pub use map::{BTreeMap, HashMap};
pub use set::{BTreeSet, HashSet};
pub use vec_deque::VecDeque;

pub mod hash_map {
    pub use super::HashMap;
    pub use super::entries::*;
    pub use crate::hash::{DefaultHasher, RandomState};
}

pub mod btree_map {
    pub use super::BTreeMap;
    pub use super::entries::*;
}

pub mod hash_set {
    pub use super::set::{HashSet, IntoIter, Iter};
}

pub mod btree_set {
    pub use super::set::{BTreeSet, IntoIter, Iter};
}
