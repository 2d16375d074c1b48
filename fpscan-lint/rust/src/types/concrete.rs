//! Questions about types that have no parameters left, as evaluation asks them.

use std::rc::Rc;

use super::{Answer, Db, Head, Lang, Selection, Solver, Ty};
use crate::items::DefId;

/// What a call runs, or what a constant is.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// A [`Head::Fn`] of the item that has the body.
    Item(Ty),
    /// A method of a `dyn` type, which its value decides.
    Virtual,
    /// A function or a closure is called, cloned or copied.
    Builtin,
    Unread,
}

/// What a value of some type may hold, other than behind a pointer.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Contents {
    /// A `Box` or a list: a move takes it elsewhere.
    pub heap: bool,
    /// Something with a `Drop` impl.
    pub drop: bool,
    /// Something that can change behind a shared reference.
    pub cell: bool,
}

impl std::ops::BitOr for Contents {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            heap: self.heap | other.heap,
            drop: self.drop | other.drop,
            cell: self.cell | other.cell,
        }
    }
}

/// How far the types inside a type are followed. One that holds ever larger types has no end.
const MAX_TYPES: usize = 500;

impl Db<'_> {
    /// A type with `args` for its parameters, and with no associated type or `impl Trait` left.
    pub fn concrete(self, ty: Ty, args: &[Ty]) -> Ty {
        let ty = ty.subst(args);
        if !ty.has_projections() && !ty.has_opaques() {
            return ty;
        }
        self.answers.concrete.answer(ty, Ty::unknown, || {
            let mut solver = Solver::concrete(self);
            let normal = solver.normalize(ty);
            solver.settle();
            solver.closed(normal)
        })
    }

    /// The type behind an `impl Trait`.
    pub(super) fn hidden_type(self, opaque: Ty) -> Ty {
        let Head::Opaque(function, at) = opaque.head() else {
            return opaque;
        };
        let Target::Item(item) =
            self.target(Ty::new(Head::Fn(function), opaque.args().iter().copied()))
        else {
            return Ty::unknown();
        };
        let hidden = match item.head() {
            Head::Fn(id) => self
                .body(id)
                .ok()
                .and_then(|body| body.hidden.get(at as usize)),
            _ => None,
        };
        hidden.map_or_else(Ty::unknown, |ty| ty.subst(item.args()))
    }

    /// What a function or a constant, given as a [`Head::Fn`], stands for.
    pub fn target(self, item: Ty) -> Target {
        let Head::Fn(id) = item.head() else {
            return Target::Unread;
        };
        let Some(owner) = self
            .def(id)
            .parent
            .filter(|it| self.def(*it).as_trait().is_some())
        else {
            return Target::Item(item);
        };
        self.answers.targets.answer(
            item,
            || Target::Unread,
            || self.select_member(owner, id, item),
        )
    }

    fn select_member(self, owner: DefId, id: DefId, item: Ty) -> Target {
        let Some((args, own)) = item.args().split_at_checked(self.generics(id).inherited) else {
            return Target::Unread;
        };
        let (goal, mut solver) = (
            Ty::new(Head::Trait(owner), args.iter().copied()),
            Solver::concrete(self),
        );
        match solver.select(goal) {
            selection @ Selection::Impl(chosen) => {
                let (members, name) = (self.members(chosen), self.def(id).name);
                let Some(member) = members.value(name) else {
                    return if members.may_hide(name) {
                        Target::Unread
                    } else {
                        Target::Item(item)
                    };
                };
                let args = solver.confirm(selection, goal);
                solver.settle();
                let args = args.iter().map(|it| solver.closed(*it));
                Target::Item(Ty::new(Head::Fn(member), args.chain(own.iter().copied())))
            }
            Selection::Assumed(_) if goal.arg(0).head() == Head::Dyn => Target::Virtual,
            Selection::Builtin => Target::Builtin,
            _ => Target::Unread,
        }
    }

    /// Whether a type has an impl of a trait of std that takes no other arguments.
    pub fn implements(self, ty: Ty, item: Lang) -> bool {
        let goal = self.lang_ty(item, [ty]);
        !self.impls_for(goal).is_empty() && Solver::concrete(self).holds(goal) == Answer::Yes
    }

    /// The types of the fields of a tuple, of a closure's captures, or of a variant.
    pub fn parts(self, ty: Ty, variant: usize) -> Rc<[Ty]> {
        self.answers
            .parts
            .answer((ty, variant), Rc::default, || match ty.head() {
                Head::Tuple => ty.args().into(),
                Head::Adt(id) => (self.fields(id, variant).iter())
                    .map(|it| self.concrete(*it, ty.args()))
                    .collect(),
                Head::Closure(owner, at) => {
                    let owned = self
                        .body(owner)
                        .map(|body| body.owned_captures(at as usize));
                    let owned = owned.unwrap_or_default().into_iter();
                    owned.map(|it| self.concrete(it, &ty.args()[1..])).collect()
                }
                _ => Rc::default(),
            })
    }

    /// The types directly inside a type, other than behind a pointer.
    fn inner_types(self, ty: Ty) -> Vec<Ty> {
        match ty.head() {
            Head::Array | Head::Slice => vec![ty.arg(0)],
            Head::Adt(id) if self.is_lang(id, Lang::List) => vec![ty.arg(0)],
            Head::Adt(id) => (0..self.def(id).variants().len())
                .flat_map(|at| self.parts(ty, at).to_vec())
                .collect(),
            Head::Tuple | Head::Closure(..) => self.parts(ty, 0).to_vec(),
            _ => Vec::new(),
        }
    }

    /// A type and those inside it, at any depth. `also` gives more that count as inside.
    fn reachable_types(self, ty: Ty, also: impl Fn(Ty) -> Option<Ty>) -> Vec<Ty> {
        let (mut all, mut at) = (vec![ty], 0);
        while let Some(next) = all.get(at).copied().filter(|_| at < MAX_TYPES) {
            for inner in self.inner_types(next).into_iter().chain(also(next)) {
                all.extend((!all.contains(&inner)).then_some(inner));
            }
            at += 1;
        }
        all
    }

    pub fn contents(self, ty: Ty) -> Contents {
        if !matches!(
            ty.head(),
            Head::Adt(_) | Head::Tuple | Head::Array | Head::Closure(..)
        ) {
            return Contents::default();
        }
        self.answers.contents.answer(ty, Contents::default, || {
            let own = |ty: Ty| Contents {
                heap: ty.is_lang(self, Lang::Box) || ty.is_lang(self, Lang::List),
                drop: ty.head() == Head::Dyn || self.drop_method(ty).is_some(),
                cell: ty.is_lang(self, Lang::UnsafeCell),
            };
            let all = self.reachable_types(ty, |it| self.is_shared(it).then(|| it.arg(0)));
            all.into_iter()
                .map(own)
                .fold(Contents::default(), |a, b| a | b)
        })
    }

    /// Whether a bitwise copy, a clone and the original all behave alike: nothing in the type is a
    /// cell, is dropped, or has a `Clone` that was written by hand.
    pub fn is_plain(self, ty: Ty) -> bool {
        let has_own_clone = |ty: &Ty| {
            matches!(ty.head(), Head::Adt(_))
                && match self.target(self.lang_method(Lang::Clone, "clone", [*ty])) {
                    Target::Item(clone) if let Head::Fn(id) = clone.head() => {
                        !self.is_library(id) && self.def(id).origin != crate::items::Origin::Derive
                    }
                    _ => false,
                }
        };
        let contents = self.contents(ty);
        !contents.cell
            && !contents.drop
            && !self.reachable_types(ty, |_| None).iter().any(has_own_clone)
    }

    /// A type, and all that its values hold or point to.
    pub fn types_within(self, ty: Ty) -> Vec<Ty> {
        let is_pointer =
            |it: Ty| matches!(it.head(), Head::Ref(_) | Head::Ptr(_)) || self.is_shared(it);
        Vec::from_iter(self.reachable_types(ty, |it| is_pointer(it).then(|| it.arg(0))))
    }

    /// The same as [`Self::holds_floats`], but true also where a type does not tell.
    pub fn may_hold_floats(self, ty: Ty) -> bool {
        let is_open = |it: &Ty| {
            matches!(
                it.head(),
                Head::Unknown | Head::Dyn | Head::FnPtr | Head::Closure(..)
            )
        };
        self.types_within(ty)
            .iter()
            .any(|it| it.is_float() || is_open(it))
    }

    /// Whether a value of some type holds a float, or points to one.
    pub fn holds_floats(self, ty: Ty) -> bool {
        let behind =
            |ty: Ty| (matches!(ty.head(), Head::Ref(_)) || self.is_shared(ty)).then(|| ty.arg(0));
        let search = || {
            self.reachable_types(ty, behind)
                .iter()
                .any(|it| it.is_float())
        };
        self.answers.floats.answer(ty, || false, search)
    }

    /// Whether it is an `Rc` or an `Arc`.
    pub fn is_shared(self, ty: Ty) -> bool {
        ty.is_lang(self, Lang::Rc) || ty.is_lang(self, Lang::Arc)
    }

    /// The `drop` of a type that implements `Drop`.
    pub fn drop_method(self, ty: Ty) -> Option<Ty> {
        // The library's impls only drop what their type holds, so they are skipped where that is idle.
        let has_work = |id| !self.is_library(id) || self.contents(ty.arg(0)).drop;
        let has_impl = matches!(ty.head(), Head::Adt(id)
            if !self.impls_for(self.lang_ty(Lang::Drop, [ty])).is_empty() && has_work(id));
        has_impl.then(|| self.lang_method(Lang::Drop, "drop", [ty]))
    }
}

impl Solver<'_> {
    /// All that is known of a type, with what is still open made unknown.
    pub fn closed(&self, ty: Ty) -> Ty {
        let ty = self.table.shallow(ty);
        match ty.head() {
            Head::Var(..) => Ty::unknown(),
            _ if ty.has_vars() => ty.map(|inner| self.closed(inner)),
            _ => ty,
        }
    }
}
