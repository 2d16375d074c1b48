//! Types: what items declare, which impls apply, and how values lie in memory.

mod concrete;
mod declared;
mod env;
mod impls;
mod lang;
mod layout;
mod lower;
mod print;
mod select;
mod solver;
mod table;
mod ty;

pub use concrete::{Contents, Target};
pub use declared::{Generics, Param};
pub use lang::Lang;
pub use layout::Layout;
pub use lower::{Lowering, Omitted};
pub use select::{Answer, Selection};
pub use solver::Solver;
pub use table::{Table, may_match};
pub use ty::{Args, Float, Head, Mutability, Ty, VarKind};

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use foldhash::HashMap;

use crate::items::{DefId, Items};

/// The answers to one question, each worked out once.
pub struct Memo<K, V>(RefCell<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Hash + Eq + Copy, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K) -> Option<V> {
        self.0.borrow().get(&key).cloned()
    }

    pub fn set(&self, key: K, value: V) {
        self.0.borrow_mut().insert(key, value);
    }

    /// The answer for `key`. If working it out asks the same question, that gets `in_cycle`.
    pub fn answer(&self, key: K, in_cycle: impl FnOnce() -> V, work: impl FnOnce() -> V) -> V {
        self.get(key).unwrap_or_else(|| {
            self.set(key, in_cycle());
            let value = work();
            self.set(key, value.clone());
            value
        })
    }
}

/// All that has been worked out about the items of a [`Store`](crate::items::Store).
#[derive(Default)]
pub struct Answers {
    lang: lang::Found,
    generics: Memo<DefId, Rc<Generics>>,
    declared: Memo<DefId, Ty>,
    fields: Memo<(DefId, usize), Rc<[Ty]>>,
    trait_refs: Memo<DefId, Option<Ty>>,
    predicates: Memo<DefId, Rc<[Ty]>>,
    bounds: Memo<(DefId, u32), Rc<[Ty]>>,
    implied: Memo<Ty, Rc<[Ty]>>,
    rigid_bounds: Memo<Ty, Rc<[Ty]>>,
    envs: Memo<DefId, Rc<env::Env>>,
    /// The environment of code without parameters.
    no_env: Rc<env::Env>,
    impls: impls::Index,
    concrete: Memo<Ty, Ty>,
    targets: Memo<Ty, Target>,
    parts: Memo<(Ty, usize), Rc<[Ty]>>,
    contents: Memo<Ty, Contents>,
    floats: Memo<Ty, bool>,
    layouts: Memo<Ty, Rc<Layout>>,
    pub bodies: crate::typing::Bodies,
    pub constants: crate::eval::Constants,
    pub entry: crate::entry::Known,
}

/// Answers questions about items and types. It is cheap to copy.
#[derive(Clone, Copy)]
pub struct Db<'a> {
    pub items: Items<'a>,
    pub answers: &'a Answers,
}

impl<'a> std::ops::Deref for Db<'a> {
    type Target = Items<'a>;

    fn deref(&self) -> &Items<'a> {
        &self.items
    }
}
