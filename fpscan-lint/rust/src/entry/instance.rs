//! Chooses the types at which a generic function is checked.
//!
//! It is a search with backtracking. Each open variable is tried at likely types in turn, and the
//! function's bounds refute the wrong ones, or settle other variables.

use std::rc::Rc;

use crate::items::DefId;
use crate::types::{Args, Db, Float, Head, Lang, Mutability, Param, Solver, Ty};

/// How many types are tried for one function.
const MAX_TRIES: usize = 400;
/// How many variables are chosen, one inside another.
const MAX_DEPTH: usize = 24;
/// How deep a chosen type may be. Bounds such as `&T: Add` can lead to ever deeper ones.
const MAX_NESTING: usize = 6;
/// How many of a trait's implementors are tried for one variable.
const MAX_IMPLEMENTORS: usize = 12;
/// The lengths and dimensions that are tried.
const SIZES: [i128; 4] = [3, 2, 4, 1];

struct Search<'a> {
    db: Db<'a>,
    item: DefId,
    args: Args,
    tries_left: usize,
    /// Whether a variable that no type fits may stay unknown.
    accepts_unknown: bool,
}

/// The generic arguments at which an item is checked.
pub fn choose(db: Db, item: DefId) -> Rc<[Ty]> {
    let generics = db.generics(item);
    if let Some(parent) = db.def(item).parent
        && generics.inherited == generics.params.len()
        && db.predicates(parent).len() == db.predicates(item).len()
    {
        return choose(db, parent);
    }
    let state = |solver: &mut Solver| {
        let args = solver.fresh_args(item);
        solver.require_all(item, &args);
        args
    };
    let found = db.answers.entry.instances.answer(
        item,
        || None,
        || {
            [false, true]
                .into_iter()
                .find_map(|it| search(db, item, it, state))
        },
    );
    found.unwrap_or_else(|| generics.params.iter().map(|_| Ty::unknown()).collect())
}

/// An instance of an inherent function whose impl is for `ty`.
pub fn for_type(db: Db, item: DefId, ty: Ty) -> Option<Ty> {
    let own = db.declared(db.def(item).parent?);
    let state = |solver: &mut Solver| {
        let args = solver.fresh_args(item);
        let own = solver.normalize(own.subst(&args));
        solver.unify(own, ty);
        solver.require_all(item, &args);
        args
    };
    let args = search(db, item, false, state).filter(|args| db.concrete(own, args) == ty)?;
    Some(Ty::new(Head::Fn(item), args.iter().copied()))
}

/// A type that a `dyn` type may stand for.
pub fn implementor(db: Db, erased: Ty) -> Option<Ty> {
    let Head::Trait(id) = erased.arg(0).head() else {
        return None;
    };
    let state = |solver: &mut Solver| {
        let ty = solver.fresh();
        erased
            .args()
            .iter()
            .for_each(|it| solver.require(it.unerased(ty)));
        Args::from_slice(&[ty])
    };
    (!db.is_library(id))
        .then(|| search(db, id, false, state))??
        .first()
        .copied()
}

/// `state` says what is asked, and gives the variables to choose.
fn search(
    db: Db,
    item: DefId,
    accepts_unknown: bool,
    state: impl FnOnce(&mut Solver) -> Args,
) -> Option<Rc<[Ty]>> {
    let (mut solver, mut found) = (Solver::concrete(db), None);
    solver.test(|solver| {
        let args = state(solver);
        let tries_left = MAX_TRIES;
        found = Search {
            db,
            item,
            args,
            tries_left,
            accepts_unknown,
        }
        .solve(solver, 0);
        false
    });
    found
}

fn nesting(ty: Ty) -> usize {
    1 + ty.args().iter().map(|it| nesting(*it)).max().unwrap_or(0)
}

impl Search<'_> {
    fn solve(&mut self, solver: &mut Solver, depth: usize) -> Option<Rc<[Ty]>> {
        if solver.is_refuted()
            || depth > MAX_DEPTH
            || self
                .args
                .iter()
                .any(|it| nesting(solver.table.resolve(*it)) > MAX_NESTING)
        {
            return None;
        }
        let mut open = Vec::new();
        self.args
            .iter()
            .for_each(|it| solver.table.open_vars(*it, &mut open));
        let waiting: Vec<_> = solver
            .waiting()
            .map(|it| solver.table.resolve(it))
            .collect();
        // One that an associated type will settle waits for the others.
        let is_result = |var: &Ty| {
            waiting
                .iter()
                .any(|it| it.head() == Head::Equals && it.arg(1) == *var && it.subject() != *var)
        };
        let Some(var) = open
            .iter()
            .find(|it| !is_result(it))
            .or(open.first())
            .copied()
        else {
            return Some(self.args.iter().map(|it| solver.closed(*it)).collect());
        };
        let bounds: Vec<_> = waiting
            .iter()
            .filter(|it| it.subject() == var)
            .flat_map(|it| self.db.implied(*it).to_vec())
            .collect();
        for group in [Self::likely, Self::implementors, Self::last_resorts] {
            for ty in group(self, solver, var, &bounds) {
                if self.tries_left == 0 && !ty.is_unknown() {
                    continue;
                }
                self.tries_left = self.tries_left.saturating_sub(1);
                let found = solver.suppose(|solver| {
                    let ty = solver.normalize(ty);
                    // A type's own bounds must hold too.
                    if let Head::Adt(id) = ty.head() {
                        solver.require_all(id, ty.args());
                    }
                    solver
                        .unify(var, ty)
                        .then(|| self.solve(solver, depth + 1))?
                });
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// The parameter that a variable stands for, in the item or in a type that it was put into.
    fn declarations(&self, solver: &Solver, var: Ty) -> Vec<Param> {
        let own = Ty::new(Head::Fn(self.item), self.args.iter().copied());
        let around = [self.db.def(self.item).parent, Some(self.item)]
            .into_iter()
            .flatten();
        let mut found = Vec::new();
        for ty in [own]
            .into_iter()
            .chain(around.map(|it| self.db.declared(it).subst(&self.args)))
        {
            solver.table.resolve(ty).any(&mut |ty| {
                if let Head::Adt(id) | Head::Fn(id) = ty.head() {
                    let generics = self.db.generics(id);
                    found.extend(
                        generics
                            .params
                            .iter()
                            .zip(ty.args())
                            .filter(|it| *it.1 == var)
                            .map(|it| *it.0),
                    );
                }
                false
            });
        }
        found
    }

    fn is_length(&self, solver: &Solver, var: Ty) -> bool {
        let is_it = &mut |ty: Ty| ty.head() == Head::Array && ty.arg(1) == var;
        self.args
            .iter()
            .any(|it| solver.table.resolve(*it).any(is_it))
    }

    /// What a caller would most likely pass.
    fn likely(&self, solver: &mut Solver, var: Ty, bounds: &[Ty]) -> Vec<Ty> {
        let declarations = self.declarations(solver, var);
        if let Some(param) = declarations.iter().find(|it| it.is_const) {
            let is_flag = self.db.type_of_param(*param) == Ty::bool();
            return if is_flag { &[0, 1][..] } else { &SIZES }
                .iter()
                .map(|it| Ty::constant(*it))
                .collect();
        } else if self.is_length(solver, var) {
            return SIZES.map(Ty::constant).into();
        }
        let defaults = declarations.iter().filter_map(|it| self.db.default_of(*it));
        let mut types: Vec<_> = defaults
            .filter(|it| !it.is_scalar() && !it.has_params() && !it.has_unknown())
            .collect();
        for bound in bounds {
            let Head::Trait(id) = bound.head() else {
                continue;
            };
            let is = |items: &[Lang]| items.iter().any(|it| self.db.is_lang(id, *it));
            match solver.table.resolve(bound.arg(1)) {
                inputs if is(&[Lang::FnOnce]) => {
                    return vec![Ty::new(
                        Head::FnPtr,
                        inputs.args().iter().copied().chain([solver.fresh()]),
                    )];
                }
                _ if is(&[Lang::Iterator]) => {
                    return [Lang::IntoIter, Lang::Iter]
                        .map(|it| self.db.lang_ty(it, [solver.fresh()]))
                        .into();
                }
                _ if is(&[Lang::IntoIterator]) => {
                    let slice = Ty::new(Head::Slice, [solver.fresh()]);
                    types.extend([
                        self.db.lang_ty(Lang::Vec, [solver.fresh()]),
                        Ty::reference(Mutability::Shared, slice),
                    ]);
                }
                target
                    if is(&[Lang::AsRef, Lang::AsMut, Lang::Borrow])
                        && target.head() == Head::Slice =>
                {
                    types.push(self.db.lang_ty(Lang::Vec, [target.arg(0)]));
                }
                target
                    if is(&[Lang::Into, Lang::Borrow, Lang::AsRef])
                        && !target.is_scalar()
                        && !target.is_unsized()
                        && target != var =>
                {
                    types.push(target);
                }
                _ => {}
            }
        }
        // Nothing tells whether a float meets a bound that was not read.
        let is_arithmetic = |it: &Ty| matches!(it.head(), Head::Trait(id) if self.db.is_lang(id, Lang::Mul) || self.db.is_lang(id, Lang::Add));
        if !self.has_unread_bound(solver, var) || bounds.iter().any(is_arithmetic) {
            types.extend([Float::F32, Float::F64].map(Ty::float));
        }
        types
    }

    fn has_unread_bound(&self, solver: &Solver, var: Ty) -> bool {
        let is_it =
            |it: &Ty| it.is_unknown() && solver.table.resolve(it.arg(0).subst(&self.args)) == var;
        self.db.predicates(self.item).iter().any(is_it)
    }

    /// The types that have impls of the bound with the fewest, the plainest first.
    fn implementors(&self, solver: &mut Solver, var: Ty, bounds: &[Ty]) -> Vec<Ty> {
        let mut goals: Vec<_> = bounds
            .iter()
            .filter(|it| it.subject() == var)
            .copied()
            .collect();
        let mut best: Option<Vec<DefId>> = None;
        let mut at = 0;
        while let Some(goal) = goals.get(at).copied().filter(|_| at < MAX_TRIES) {
            at += 1;
            let Head::Trait(id) = goal.head() else {
                continue;
            };
            if self.db.is_library(id) {
                continue;
            }
            let (blanket, specific): (Vec<_>, Vec<_>) = (self.db.impls_for(goal).into_iter())
                .partition(|it| matches!(self.db.declared(*it).peeled().head(), Head::Param(..)));
            // What a blanket impl asks for is as good as a bound.
            for id in blanket.into_iter().filter(|_| specific.is_empty()) {
                let asked = self.db.predicates(id);
                for asked in asked
                    .iter()
                    .filter(|it| it.subject() == self.db.declared(id) && it.head() != Head::Equals)
                {
                    let open = Ty::new(
                        asked.head(),
                        [var]
                            .into_iter()
                            .chain(asked.args()[1..].iter().map(|_| solver.fresh())),
                    );
                    goals
                        .extend((!goals.iter().any(|it| it.head() == open.head())).then_some(open));
                }
            }
            if !specific.is_empty() && best.as_ref().is_none_or(|best| specific.len() < best.len())
            {
                best = Some(specific);
            }
        }
        let mut impls = best.unwrap_or_default();
        // A wrapper that asks the same of what it wraps brings the search no further.
        let asks_same = |id: &DefId| {
            self.db.predicates(*id).iter().any(|it| {
                let own = self.db.trait_ref(*id).unwrap_or_else(Ty::unknown);
                it.head() == own.head() && own.arg(0).args().contains(&it.subject().peeled())
            })
        };
        impls.retain(|it| !asks_same(it));
        impls.sort_by_cached_key(|it| {
            (
                !self.db.is_library(*it),
                self.awkwardness(self.db.declared(*it)),
            )
        });
        impls.dedup_by_key(|it| self.db.declared(*it));
        let open = |id: &DefId| self.db.declared(*id).subst(&solver.fresh_args(*id));
        impls.iter().take(MAX_IMPLEMENTORS).map(open).collect()
    }

    /// How poorly a type serves as an input: floats are best, and pointers worst.
    fn awkwardness(&self, ty: Ty) -> usize {
        let (mut all, mut at, mut worst) = (vec![ty], 0, 0);
        while let Some(next) = all.get(at).copied().filter(|_| at < MAX_TRIES) {
            at += 1;
            worst = worst.max(match next.head() {
                Head::Int(_) | Head::Bool | Head::Char => 1,
                Head::Adt(id) if self.db.is_lang(id, Lang::List) => 2,
                Head::Ref(_) | Head::Slice => 3,
                Head::Ptr(_) | Head::Dyn | Head::Unknown | Head::Str | Head::FnPtr => 4,
                _ => 0,
            });
            let inner = match next.head() {
                Head::Adt(id) => {
                    let variants = 0..self.db.def(id).variants().len();
                    variants
                        .flat_map(|at| self.db.fields(id, at).to_vec())
                        .map(|it| it.subst(next.args()))
                        .collect()
                }
                Head::Array | Head::Tuple => next.args().to_vec(),
                _ => Vec::new(),
            };
            all.extend(
                inner
                    .into_iter()
                    .filter(|it| !all.contains(it))
                    .collect::<Vec<_>>(),
            );
        }
        // A type that is a mere marker says less than one with numbers in it, unless it has a size.
        2 * worst + usize::from(!ty.has_params() && !all.iter().any(|it| it.is_float()))
    }

    fn last_resorts(&self, solver: &mut Solver, var: Ty, _: &[Ty]) -> Vec<Ty> {
        let is_type = !self.declarations(solver, var).iter().any(|it| it.is_const)
            && !self.is_length(solver, var);
        let list = self.db.lang_ty(Lang::Vec, [solver.fresh()]);
        let plain = [
            Ty::int(true, 32),
            Ty::usize(),
            Ty::int(false, 8),
            list,
            Ty::unit(),
        ];
        let plain = plain
            .into_iter()
            .filter(|_| is_type && !self.has_unread_bound(solver, var));
        plain
            .chain(self.accepts_unknown.then(Ty::unknown))
            .collect()
    }
}
