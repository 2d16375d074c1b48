//! What generic code may assume of its parameters.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::{Answer, Db, Head, Memo, Selection, Solver, Ty};
use crate::items::{CrateId, DefId};

/// The most predicates that one bound is taken to imply. Real hierarchies stay under 200.
const MAX_IMPLIED: usize = 1000;

/// The predicates that hold in an item, and the answers that follow from them.
#[derive(Default)]
pub struct Env {
    /// By their trait or their associated type.
    predicates: HashMap<DefId, Vec<Ty>>,
    /// The same, by the type that they are about.
    by_subject: HashMap<Ty, Vec<Ty>>,
    pub(super) holds: Memo<Ty, Answer>,
    /// By the goal, by how thoroughly it was looked into, and by the crate that asks if that matters.
    pub(super) selections: Memo<(Ty, u32, Option<CrateId>), Selection>,
    pub(super) normal: Memo<Ty, Ty>,
}

/// The trait or the associated type of a predicate.
pub(super) fn topic(predicate: Ty) -> Option<DefId> {
    match (predicate.head(), predicate.arg(0).head()) {
        (Head::Trait(id), _) | (Head::Equals, Head::Projection(id)) => Some(id),
        _ => None,
    }
}

impl Env {
    fn new(predicates: impl IntoIterator<Item = Ty>) -> Rc<Self> {
        let (mut env, mut seen) = (Self::default(), HashSet::default());
        // As in rustc, a clause without parameters says nothing that the impls do not.
        for predicate in predicates
            .into_iter()
            .filter(|it| it.has_params() && seen.insert(*it))
        {
            env.by_subject
                .entry(predicate.subject())
                .or_default()
                .push(predicate);
            if let Some(topic) = topic(predicate) {
                env.predicates.entry(topic).or_default().push(predicate);
            }
        }
        Rc::new(env)
    }

    pub(super) fn on_topic(&self, topic: DefId) -> &[Ty] {
        self.predicates.get(&topic).map_or(&[], Vec::as_slice)
    }

    pub fn about(&self, ty: Ty) -> &[Ty] {
        self.by_subject.get(&ty).map_or(&[], Vec::as_slice)
    }
}

impl Db<'_> {
    pub(super) fn env(self, id: DefId) -> Rc<Env> {
        let predicates = self.predicates(id);
        match self.def(id).parent {
            _ if predicates.is_empty() && self.generics(id).params.is_empty() => {
                return self.answers.no_env.clone();
            }
            // Most methods add no bounds, and so can share their impl's answers.
            Some(parent)
                if self.generics(parent).params.len() == self.generics(id).params.len()
                    && self.predicates(parent).len() == predicates.len() =>
            {
                return self.env(parent);
            }
            _ => {}
        }
        self.answers.envs.answer(id, Rc::default, || {
            let written: Vec<_> = predicates
                .iter()
                .flat_map(|it| self.implied(*it).to_vec())
                .collect();
            let mut env = Env::new(written.iter().copied());
            // The predicates mention associated types, which only they can say how to simplify. A
            // second round has both forms to go by.
            let first = self.normalized(&written, &env);
            if first != written {
                env = Env::new(written.iter().chain(&first).copied());
                env = Env::new(self.normalized(&written, &env));
            }
            env
        })
    }

    fn normalized(self, predicates: &[Ty], env: &Rc<Env>) -> Vec<Ty> {
        let mut solver = Solver::with_env(self, env.clone());
        let mut simplify = |ty: Ty| {
            let simple = solver.normalize(ty);
            if simple.has_vars() || simple.has_unknown() {
                ty
            } else {
                simple
            }
        };
        let each = |predicate: &Ty| match predicate.head() {
            _ if !predicate.has_projections() => *predicate,
            Head::Equals => {
                let projection = predicate.arg(0).map(&mut simplify);
                Ty::new(Head::Equals, [projection, simplify(predicate.arg(1))])
            }
            _ => predicate.map(&mut simplify),
        };
        predicates.iter().map(each).collect()
    }

    /// A predicate, and all that follows from it through supertraits.
    pub fn implied(self, predicate: Ty) -> Rc<[Ty]> {
        self.answers.implied.answer(predicate, Rc::default, || {
            let (mut all, mut seen) = (vec![predicate], HashSet::default());
            let mut at = 0;
            while let Some(next) = all.get(at).copied().filter(|_| at < MAX_IMPLIED) {
                if let Head::Trait(id) = next.head() {
                    let above = self.bounds(id, 0);
                    let above = above.iter().map(|it| it.subst(next.args()));
                    all.extend(above.filter(|it| seen.insert(*it)));
                }
                at += 1;
            }
            all.into()
        })
    }

    /// What is promised of a type that generic code cannot see into: an associated type, an
    /// `impl Trait` or a `dyn`.
    pub fn rigid_bounds(self, ty: Ty) -> Rc<[Ty]> {
        let direct: Vec<_> = match ty.head() {
            Head::Projection(_) | Head::Opaque(..) | Head::Dyn
                if let Some(known) = self.answers.rigid_bounds.get(ty) =>
            {
                return known;
            }
            Head::Projection(id) => self
                .bounds(id, 0)
                .iter()
                .map(|it| it.subst(ty.args()))
                .collect(),
            Head::Opaque(id, at) => self
                .bounds(id, at)
                .iter()
                .map(|it| it.subst(ty.args()))
                .collect(),
            Head::Dyn => ty.args().iter().map(|it| it.unerased(ty)).collect(),
            _ => return Rc::default(),
        };
        let mut all: Vec<_> = direct
            .iter()
            .flat_map(|it| self.implied(*it).to_vec())
            .collect();
        if let Head::Projection(_) = ty.head() {
            // A bound such as `Iterator<Item: Copy>` is one on the outer type.
            all.extend(
                self.rigid_bounds(ty.arg(0))
                    .iter()
                    .filter(|it| it.subject() == ty),
            );
        }
        let mut seen = HashSet::default();
        all.retain(|it| seen.insert(*it));
        let all: Rc<[_]> = all.into();
        self.answers.rigid_bounds.set(ty, all.clone());
        all
    }
}
