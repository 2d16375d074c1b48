//! Finds the method that a call means, and the member of a type that a path means.
//!
//! Each `*` of the receiver is tried in turn: as it is, then with `&`, then with `&mut`. At each
//! try, a type's own methods and those of its bounds come before those of the traits in scope.

use super::tree::{Callee, Check, ExprId, ExprKind};
use super::{Checker, Expect};
use crate::items::{DefId, Edition, Namespace, Res};
use crate::name::Name;
use crate::types::{Answer, Args, Head, Lang, Mutability, Omitted, Solver, Ty, may_match};

/// Procedural derives that are known to write nothing but an impl of a trait.
const TRAIT_DERIVES: [&str; 12] = [
    "Serialize",
    "Deserialize",
    "Archive",
    "Pod",
    "Zeroable",
    "Error",
    "Reflect",
    "Component",
    "Resource",
    "Arbitrary",
    "JsonSchema",
    "Debug",
];

/// The members of one name that may be meant.
#[derive(Default)]
struct Candidates {
    /// Of inherent impls, and of bounds on the type.
    own: Vec<DefId>,
    /// Of the traits in scope.
    extensions: Vec<DefId>,
    /// The first of the types that may have such a member which was not read.
    hidden_from: Option<usize>,
}

/// How a receiver is passed, once it has been dereferenced.
#[derive(Clone, Copy)]
enum Passing {
    Value,
    Borrowed(Mutability),
    /// A `*mut` as a `*const`.
    ConstPointer,
}

enum Pick {
    One(DefId),
    /// Several fit, or one that was not read may.
    Unsure,
}

impl Checker<'_> {
    pub(super) fn method_call(&mut self, written: &syn::ExprMethodCall, expect: Expect) -> ExprId {
        let receiver = self.expr(&written.receiver, Expect::Nothing);
        let (name, args) = (Name::of(&written.method), self.kept(&written.args));
        let mut steps = self.deref_steps(self.type_of(receiver));
        let derefs = steps.len();
        let array = steps.last().filter(|it| it.head() == Head::Array);
        steps.extend(array.map(|it| Ty::new(Head::Slice, [it.arg(0)])));
        let Some((method, at, passing)) = self.probe(&steps, name) else {
            let what = match steps[0].peeled() {
                ty if ty.is_open() || ty.is_unknown() => {
                    format!("the method `{name}` of a type that was not inferred")
                }
                ty => format!("the method `{name}` of `{}`", self.db.show(ty)),
            };
            self.lend(receiver);
            let call = self.unknown_call(what, Some(receiver), &args);
            if matches!(name.text(), "unwrap" | "expect") {
                self.mark_as_check(call, Check::Unwrap);
            }
            return call;
        };
        self.dereference(receiver, &steps[..derefs.min(at + 1)]);
        let passed = passed_type(steps[at], passing);
        match passing {
            Passing::Value => {}
            Passing::Borrowed(mutability) => self.borrow(receiver, mutability),
            Passing::ConstPointer => self.wrap(receiver, passed, ExprKind::Cast),
        }
        if at == derefs {
            self.wrap(receiver, passed, ExprKind::Unsize);
        }
        let turbofish = written
            .turbofish
            .clone()
            .map_or(syn::PathArguments::None, syn::PathArguments::AngleBracketed);
        let outer = self.outer_args(method);
        let function = self.instantiate(method, outer, &turbofish);
        let takes = self
            .solver
            .normalize(self.db.declared(method).arg(0).subst(function.args()));
        self.equate(takes, passed);
        self.solver.require_all(method, function.args());
        self.call_with(
            Callee::Item(function),
            function,
            vec![receiver],
            &args,
            expect,
        )
    }

    /// New variables for the parameters of the impl or the trait of a member.
    fn outer_args(&mut self, member: DefId) -> Args {
        let parent = self.db.def(member).parent;
        parent
            .map(|it| self.solver.fresh_args(it))
            .unwrap_or_default()
    }

    /// A function or a constant, with the arguments of what is around it and those written for it.
    pub(super) fn instantiate(
        &mut self,
        id: DefId,
        outer: Args,
        written: &syn::PathArguments,
    ) -> Ty {
        let args = self.lowering(|it| it.args(id, outer, written, Omitted::Inferred));
        self.solver.normalize(Ty::new(Head::Fn(id), args))
    }

    fn probe(&mut self, steps: &[Ty], name: Name) -> Option<(DefId, usize, Passing)> {
        let mut candidates = self.candidates(steps, name);
        candidates.own.retain(|it| self.db.def(*it).is_method());
        candidates
            .extensions
            .retain(|it| self.db.def(*it).is_method());
        for (at, step) in steps.iter().copied().enumerate() {
            if step.is_open() || step.is_unknown() {
                return None;
            }
            let is_raw = step.head() == Head::Ptr(Mutability::Mutable);
            let ways = [
                Passing::Value,
                Passing::Borrowed(Mutability::Shared),
                Passing::Borrowed(Mutability::Mutable),
            ];
            for passing in ways
                .into_iter()
                .chain(is_raw.then_some(Passing::ConstPointer))
            {
                if matches!(passing, Passing::Value)
                    && (step.is_unsized() || self.is_old_into_iter(step, name))
                {
                    continue;
                }
                let passed = passed_type(step, passing);
                let fits = |solver: &mut Solver, method: DefId, args: &[Ty]| {
                    let takes = solver.normalize(solver.db.declared(method).arg(0).subst(args));
                    solver.table.unify(takes, passed)
                };
                let may_fit =
                    |this: &Self, it: DefId| may_match(this.db.declared(it).arg(0), passed);
                // A method of the next step's type can take this step's reference.
                let reach = at + usize::from(matches!(step.head(), Head::Ref(_)));
                match self.pick(&candidates, reach, may_fit, fits) {
                    Some(Pick::One(method)) => return Some((method, at, passing)),
                    Some(Pick::Unsure) => return None,
                    None => {}
                }
            }
            if candidates.hidden_from.is_some_and(|hidden| hidden <= at) {
                return None;
            }
        }
        None
    }

    /// In old editions, `into_iter` on an array or a boxed slice means that of a reference to it.
    fn is_old_into_iter(&self, ty: Ty, name: Name) -> bool {
        let edition = self.db.crate_of(self.module).about.edition;
        let is_boxed_slice = ty.is_lang(self.db, Lang::Box) && ty.arg(0).head() == Head::Slice;
        name == "into_iter"
            && ((ty.head() == Head::Array && edition < Edition::Rust2021)
                || (is_boxed_slice && edition < Edition::Rust2024))
    }

    /// The function or the constant that `Type::name` means, with the arguments of its impl or trait.
    pub(super) fn member_of_type(&mut self, ty: Ty, name: Name) -> Option<(DefId, Args)> {
        let ty = self.settled(ty);
        if ty.is_unknown() {
            return None;
        }
        let candidates = self.candidates(&[ty], name);
        let fits = |solver: &mut Solver, member: DefId, args: &[Ty]| {
            let owner = solver
                .db
                .def(member)
                .parent
                .map_or_else(Ty::unknown, |it| solver.db.declared(it));
            let owner = solver.normalize(owner.subst(args));
            solver.table.unify(owner, ty)
        };
        let Pick::One(member) = self.pick(&candidates, 0, |_, _| true, fits)? else {
            return None;
        };
        let args = self.outer_args(member);
        fits(&mut self.solver, member, &args);
        Some((member, args))
    }

    /// The one candidate that fits. `reach` is the last of the types whose own members could.
    fn pick(
        &mut self,
        candidates: &Candidates,
        reach: usize,
        may_fit: impl Fn(&Self, DefId) -> bool,
        fits: impl Fn(&mut Solver, DefId, &[Ty]) -> bool,
    ) -> Option<Pick> {
        for (list, is_own) in [(&candidates.own, true), (&candidates.extensions, false)] {
            let mut found = Vec::new();
            for member in list.iter().copied() {
                let Some(owner) = self.db.def(member).parent.filter(|_| may_fit(self, member))
                else {
                    continue;
                };
                let answer = self.solver.test(|solver| {
                    let args = solver.fresh_args(member);
                    let fits = fits(solver, member, &args);
                    match solver
                        .db
                        .def(owner)
                        .as_trait()
                        .and(solver.db.trait_ref(owner))
                    {
                        _ if !fits => {}
                        Some(goal) => solver.require(solver.table.resolve(goal.subst(&args))),
                        None => solver.require_all(owner, &args),
                    }
                    fits
                });
                found.extend((answer != Answer::No).then_some((member, answer)));
            }
            if found.iter().any(|(_, answer)| *answer == Answer::Yes) {
                found.retain(|(_, answer)| *answer == Answer::Yes);
            }
            let is_hidden = !is_own && candidates.hidden_from.is_some_and(|hidden| hidden <= reach);
            match found[..] {
                [] => {}
                [(only, _)] if !is_hidden => return Some(Pick::One(only)),
                _ => return Some(Pick::Unsure),
            }
        }
        None
    }

    fn candidates(&mut self, types: &[Ty], name: Name) -> Candidates {
        let (db, mut found) = (self.db, Candidates::default());
        let traits = db.traits_in_scope(self.module);
        // The trait that is being implemented is in scope too, however its path is written.
        let own = db
            .def(self.item)
            .parent
            .and_then(|it| db.trait_ref(it))
            .and_then(|it| match it.head() {
                Head::Trait(id) if !traits.contains(&id) => Some(id),
                _ => None,
            });
        found.extensions.extend(
            traits
                .iter()
                .copied()
                .chain(own)
                .filter_map(|it| db.members(it).value(name)),
        );
        let krate = db.module(self.module).krate;
        // Without std, `x.sqrt()` is some trait's.
        let lacks_std = || {
            !found.extensions.is_empty() && db.krate(krate).is_no_std.get() && !db.links_std(krate)
        };
        for (at, ty) in types.iter().copied().enumerate() {
            let mut is_hidden = self.solver.has_unread_bound(ty);
            let before = found.own.len();
            for owner in db.inherent_impls_with(ty, name) {
                let members = db.members(owner);
                let member = members
                    .value(name)
                    .filter(|it| db.is_visible(db.def(*it).visibility, self.module));
                if (member.is_some() || members.may_hide(name))
                    && !(db.def(owner).has_attribute("needs_std") && lacks_std())
                {
                    is_hidden |= member.is_none();
                    found.own.extend(member);
                }
            }
            let bounds = match ty.head() {
                Head::Param(..) => self.solver.env.about(ty).to_vec(),
                Head::Dyn => db.rigid_bounds(ty).to_vec(),
                _ => Vec::new(),
            };
            for bound in bounds {
                if let Head::Trait(id) = bound.head() {
                    let member = db.members(id).value(name);
                    found
                        .own
                        .extend(member.filter(|it| !found.own.contains(it)));
                }
            }
            let is_foreign = |it: &DefId| !db.is_library(*it);
            is_hidden |=
                found.extensions.iter().any(is_foreign) && self.may_have_derived_methods(ty);
            if is_hidden && found.own.len() == before {
                found.hidden_from.get_or_insert(at);
            }
        }
        let homes = types.iter().filter_map(|it| match it.head() {
            Head::Adt(id) => Some(db.module(db.def(id).module).krate),
            _ => None,
        });
        if !db.is_library(self.item)
            && homes
                .chain([krate])
                .any(|it| db.may_offer_member(it, name, &traits))
        {
            found.hidden_from = Some(0);
        }
        found
    }

    /// Whether a type has a procedural derive that may write inherent methods, such as getters.
    fn may_have_derived_methods(&self, ty: Ty) -> bool {
        let Head::Adt(id) = ty.head() else {
            return false;
        };
        let def = self.db.def(id);
        let names_trait = |name: &Name| {
            TRAIT_DERIVES.contains(&name.text())
                || self.db.impl_written_with(*name, 0).is_some()
                || matches!(
                    self.db.in_scope(def.module, *name, Namespace::Type),
                    Some(Res::Def(_))
                )
        };
        def.as_adt()
            .is_some_and(|adt| !adt.unread_derives.iter().all(names_trait))
    }
}

fn passed_type(ty: Ty, passing: Passing) -> Ty {
    match passing {
        Passing::Value => ty,
        Passing::Borrowed(mutability) => Ty::reference(mutability, ty),
        Passing::ConstPointer => Ty::new(Head::Ptr(Mutability::Shared), [ty.arg(0)]),
    }
}
