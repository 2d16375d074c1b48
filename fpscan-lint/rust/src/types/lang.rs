//! The items of std that the language itself refers to.

use std::cell::OnceCell;

use super::{Db, Head, Ty};
use crate::items::{DefId, Namespace, Res};
use crate::name::Name;

macro_rules! lang_items {
    ($($module:literal: $($name:ident)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Lang { $($($name,)*)* }

        impl Lang {
            const PATHS: &[&str] = &[$($(concat!($module, "::", stringify!($name)),)*)*];
        }
    };
}

lang_items! {
    "ops": Add Sub Mul Div Rem BitAnd BitOr BitXor Shl Shr Neg Not
        AddAssign SubAssign MulAssign DivAssign RemAssign
        BitAndAssign BitOrAssign BitXorAssign ShlAssign ShrAssign
        Deref DerefMut Index IndexMut Drop Fn FnMut FnOnce Try FromResidual ControlFlow
        Range RangeFrom RangeTo RangeFull RangeInclusive RangeToInclusive;
    "cmp": PartialEq PartialOrd;
    "clone": Clone;
    "default": Default;
    "marker": Copy Sized;
    "iter": Iterator IntoIterator;
    "option": Option;
    "boxed": Box;
    "rc": Rc;
    "sync": Arc;
    "vec": Vec IntoIter;
    "slice": Iter;
    "convert": Into AsRef AsMut;
    "borrow": Borrow;
    "cell": UnsafeCell;
    "mem": ManuallyDrop MaybeUninit;
    "fmt": Arguments;
    "intrinsics": List Input Output AtMost;
}

/// The definition of each item, once it has been looked up.
pub(super) struct Found([OnceCell<Option<DefId>>; Lang::PATHS.len()]);

impl Default for Found {
    fn default() -> Self {
        Self(std::array::from_fn(|_| OnceCell::new()))
    }
}

impl Ty {
    /// Whether it is that struct or enum of std, on any arguments.
    pub fn is_lang(self, db: Db, item: Lang) -> bool {
        matches!(self.head(), Head::Adt(id) if db.is_lang(id, item))
    }
}

impl Db<'_> {
    /// `None` only if the library lacks it, which a test rules out.
    pub fn lang(self, item: Lang) -> Option<DefId> {
        *self.answers.lang.0[item as usize].get_or_init(|| {
            match self.in_std(Lang::PATHS[item as usize], Namespace::Type)? {
                Res::Def(id) => Some(id),
                _ => None,
            }
        })
    }

    pub fn is_lang(self, id: DefId, item: Lang) -> bool {
        // The names are compared first, since to look the item up may read its module.
        let is_found = self.answers.lang.0[item as usize].get().is_some();
        let is_named = || Lang::PATHS[item as usize].ends_with(self.def(id).name.text());
        (is_found || is_named()) && self.lang(item) == Some(id)
    }

    /// A type or a trait of std, on these arguments.
    pub fn lang_ty(self, item: Lang, args: impl IntoIterator<Item = Ty>) -> Ty {
        self.lang(item).map_or_else(Ty::unknown, |id| {
            let is_trait = self.def(id).as_trait().is_some();
            Ty::new(
                if is_trait {
                    Head::Trait(id)
                } else {
                    Head::Adt(id)
                },
                args,
            )
        })
    }

    /// The type of a method of a trait of std.
    pub fn lang_method(self, item: Lang, name: &str, args: impl IntoIterator<Item = Ty>) -> Ty {
        let method = self
            .lang(item)
            .and_then(|id| self.members(id).value(Name::new(name)));
        method.map_or_else(Ty::unknown, |method| Ty::new(Head::Fn(method), args))
    }

    /// An associated type of a trait of std.
    pub fn lang_projection(self, item: Lang, name: &str, args: impl IntoIterator<Item = Ty>) -> Ty {
        let member = self
            .lang(item)
            .and_then(|id| self.members(id).ty(Name::new(name)));
        member.map_or_else(Ty::unknown, |it| Ty::new(Head::Projection(it), args))
    }

    pub fn is_fn_trait(self, id: DefId) -> bool {
        [Lang::Fn, Lang::FnMut, Lang::FnOnce]
            .iter()
            .any(|it| self.is_lang(id, *it))
    }

    /// Whether an item is part of the library.
    pub fn is_library(self, id: DefId) -> bool {
        self.crate_of(self.def(id).module).is_library
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::items::{Items, Store};

    #[test]
    fn the_library_has_every_item() {
        let store = Store::new(Vec::new());
        let items = Items {
            store: &store,
            reader: None,
        };
        for path in Lang::PATHS {
            let found = items.in_std(path, Namespace::Type);
            assert!(matches!(found, Some(Res::Def(_))), "{path}");
        }
    }
}
