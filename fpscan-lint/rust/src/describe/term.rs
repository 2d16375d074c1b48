//! Types and call targets as trees of names, in which rustc's can be written too.

use std::fmt;

use crate::items::{AdtKind, DefId};
use crate::types::{Db, Head, Mutability, Ty};

/// A type or an item. A path is its last name, lifetimes are left out, and so are the last
/// arguments where they are the defaults, as rustc leaves them out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub head: String,
    pub args: Vec<Term>,
}

impl Term {
    /// What FPScan does not know.
    pub const UNKNOWN: &str = "?";
    /// The `impl Trait` that a function returns, which MIR replaces by the type behind it.
    pub const OPAQUE: &str = "opaque";
    /// A parameter that is written `impl Trait`.
    pub const IMPL: &str = "impl";
    /// `Owner::member`.
    pub const MEMBER: &str = "member";
    /// `<Type as Trait>`.
    pub const AS: &str = "as";
    pub const TUPLE: &str = "tuple";
    /// The element, then the length.
    pub const ARRAY: &str = "array";
    pub const SLICE: &str = "slice";
    /// The parameters, then the result.
    pub const FN: &str = "fn";
    pub const CLOSURE: &str = "closure";
    /// Its bounds are left out.
    pub const DYN: &str = "dyn";

    pub fn new(head: impl ToString, args: impl IntoIterator<Item = Self>) -> Self {
        Self {
            head: head.to_string(),
            args: Vec::from_iter(args),
        }
    }

    pub(super) fn of(db: Db, ty: Ty) -> Self {
        let whole = |head| Self::new(head, ty.args().iter().map(|it| Self::of(db, *it)));
        match ty.head() {
            Head::Tuple => whole(Self::TUPLE),
            Head::Array => whole(Self::ARRAY),
            Head::Slice => whole(Self::SLICE),
            Head::FnPtr => whole(Self::FN),
            Head::Ref(Mutability::Shared) => whole("&"),
            Head::Ref(Mutability::Mutable) => whole("&mut"),
            Head::Ptr(Mutability::Shared) => whole("*const"),
            Head::Ptr(Mutability::Mutable) => whole("*mut"),
            Head::Fn(id) | Head::Projection(id) => Self::item(db, id, ty.args()),
            Head::Constructor(id, _)
                if db
                    .def(id)
                    .as_adt()
                    .is_some_and(|it| it.kind == AdtKind::Enum) =>
            {
                let owner = Self::named(db, id, ty.args(), 0);
                Self::new(Self::MEMBER, [owner, Self::new(db.show(ty), [])])
            }
            Head::Adt(id) | Head::Constructor(id, _) => Self::named(db, id, ty.args(), 0),
            Head::Closure(..) => Self::new(Self::CLOSURE, []),
            Head::Dyn => Self::new(Self::DYN, []),
            Head::Opaque(..) => Self::new(Self::OPAQUE, []),
            Head::Param(_, name) if name.text().starts_with("impl ") => Self::new(Self::IMPL, []),
            _ => Self::new(db.show(ty), []),
        }
    }

    fn item(db: Db, id: DefId, args: &[Ty]) -> Self {
        let inherited = db.generics(id).inherited.min(args.len());
        let (own, outer) = (Self::named(db, id, args, inherited), &args[..inherited]);
        let owner = match (db.def(id).parent, outer.first()) {
            (None, _) => return own,
            (Some(parent), Some(subject)) if db.def(parent).as_trait().is_some() => Self::new(
                Self::AS,
                [Self::of(db, *subject), Self::named(db, parent, outer, 1)],
            ),
            (Some(parent), _) => Self::of(db, db.declared(parent).subst(outer)),
        };
        Self::new(Self::MEMBER, [owner, own])
    }

    /// An item's name, with its arguments from the `first`.
    fn named(db: Db, id: DefId, args: &[Ty], first: usize) -> Self {
        let generics = db.generics(id);
        let is_default = |at: &usize| {
            let default = generics.params.get(*at).and_then(|it| db.default_of(*it));
            default.is_some_and(|it| it.subst(args) == args[*at])
        };
        let defaults = (first..args.len()).rev().take_while(is_default).count();
        let shown = &args[first..args.len() - defaults];
        Self::new(db.def(id).name, shown.iter().map(|it| Self::of(db, *it)))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = Vec::from_iter(self.args.iter().map(Self::to_string)).join(", ");
        match (&*self.head, &*self.args) {
            (Self::MEMBER, [owner, member]) => write!(out, "{owner}::{member}"),
            (Self::AS, [subject, bound]) => write!(out, "<{subject} as {bound}>"),
            (Self::TUPLE, _) => write!(out, "({list})"),
            (head, []) => out.write_str(head),
            (head, _) => write!(out, "{head}<{list}>"),
        }
    }
}
