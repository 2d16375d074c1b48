//! Infers types from predicates, and replaces associated types by what they stand for.
//!
//! The code is known to compile. So a predicate matters only for what it says of open variables,
//! and one that seems false is a sign of an impl that was not read.

use std::rc::Rc;

use super::env::Env;
use super::{Answer, Args, Db, Head, Selection, Table, Ty, VarKind};
use crate::items::{CrateId, DefId};

/// How many predicates may lead to one another.
pub(super) const MAX_DEPTH: u32 = 64;
/// The steps that one solver may take, besides [`STEPS_PER_PREDICATE`].
const STEPS: u32 = 200_000;
const STEPS_PER_PREDICATE: u32 = 50;

/// A predicate that must hold, and that has not yet told all that it can.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub predicate: Ty,
    depth: u32,
    /// Whether it has been tried in this very form.
    is_stuck: bool,
}

pub struct Solver<'a> {
    pub db: Db<'a>,
    pub table: Table,
    pub env: Rc<Env>,
    /// The crate whose code is being typed. Impls in crates that it does not link decide no variable.
    pub(super) home: Option<CrateId>,
    pub(super) pending: Vec<Pending>,
    /// Whether an `impl Trait` is replaced by the type behind it.
    pub(super) reveals: bool,
    pub(super) depth: u32,
    pub(super) steps_left: u32,
    /// Whether two types that a predicate makes equal were not: something was misread.
    pub has_mismatch: bool,
    /// Whether predicates are being tested, and not taken for granted.
    pub(super) is_testing: bool,
    /// How many tests are under way, one inside another.
    pub(super) tests: u32,
    /// In a test: the worst answer so far.
    pub(super) answer: Answer,
    /// The table's progress when every pending predicate was last stuck.
    settled_at: Option<usize>,
}

/// What an associated type turns out to be.
enum Projected {
    To(Ty),
    /// It depends on an open variable.
    Stuck,
}

impl<'a> Solver<'a> {
    /// For the code of an item, with its parameters left generic.
    pub fn new(db: Db<'a>, item: DefId) -> Self {
        Self {
            home: Some(db.module(db.def(item).module).krate),
            ..Self::with_env(db, db.env(item))
        }
    }

    /// For types without parameters.
    pub fn concrete(db: Db<'a>) -> Self {
        Self {
            reveals: true,
            ..Self::with_env(db, db.answers.no_env.clone())
        }
    }

    pub(super) fn with_env(db: Db<'a>, env: Rc<Env>) -> Self {
        Self {
            db,
            home: None,
            table: Table::default(),
            env,
            pending: Vec::new(),
            reveals: false,
            depth: 0,
            steps_left: STEPS,
            has_mismatch: false,
            is_testing: false,
            tests: 0,
            answer: Answer::Yes,
            settled_at: None,
        }
    }

    pub fn fresh(&mut self) -> Ty {
        self.table.fresh(VarKind::General)
    }

    /// A new variable for each parameter of an item.
    pub fn fresh_args(&mut self, id: DefId) -> Args {
        self.db
            .generics(id)
            .params
            .iter()
            .map(|_| self.fresh())
            .collect()
    }

    /// Tries something, and takes back all that it learnt.
    pub fn probe<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let (snapshot, pending) = (self.table.snapshot(), std::mem::take(&mut self.pending));
        let before = (
            self.has_mismatch,
            self.is_testing,
            self.answer,
            self.settled_at.take(),
        );
        let result = attempt(self);
        self.table.roll_back(snapshot);
        self.pending = pending;
        (
            self.has_mismatch,
            self.is_testing,
            self.answer,
            self.settled_at,
        ) = before;
        result
    }

    /// As [`Self::probe`], but the pending predicates stay in force.
    pub fn suppose<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let pending = self.pending.clone();
        self.probe(|this| {
            this.pending = pending;
            attempt(this)
        })
    }

    /// In a test: whether what has been required so far is known not to hold.
    pub fn is_refuted(&mut self) -> bool {
        self.settle();
        self.answer == Answer::No
    }

    /// Makes two types equal, or changes nothing.
    pub fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let snapshot = self.table.snapshot();
        let fits = self.table.unify(a, b);
        if !fits {
            self.table.roll_back(snapshot);
        }
        fits
    }

    /// Notes that a predicate holds.
    pub fn require(&mut self, predicate: Ty) {
        if !self.is_testing && !predicate.has_vars() {
            return;
        }
        let predicate = match predicate.head() {
            Head::Equals => {
                let projection = predicate.arg(0).map(|it| self.normalize(it));
                Ty::new(Head::Equals, [projection, self.normalize(predicate.arg(1))])
            }
            _ => self.normalize(predicate),
        };
        self.wait_for(predicate);
    }

    fn wait_for(&mut self, predicate: Ty) {
        if self.depth == 0 {
            self.steps_left += STEPS_PER_PREDICATE;
        }
        self.settled_at = None;
        self.pending.push(Pending {
            predicate,
            depth: self.depth + 1,
            is_stuck: false,
        });
    }

    /// Notes that an item is used with these arguments.
    pub fn require_all(&mut self, id: DefId, args: &[Ty]) {
        if self.is_testing || args.iter().any(|it| it.has_vars()) {
            for predicate in self.db.predicates(id).iter() {
                self.require(predicate.subst(args));
            }
        }
    }

    /// The predicates that still wait for a variable.
    pub fn waiting(&self) -> impl Iterator<Item = Ty> {
        self.pending.iter().map(|it| it.predicate)
    }

    /// Learns all that the pending predicates can tell.
    pub fn settle(&mut self) {
        let outer = self.depth;
        while self.settled_at != Some(self.table.progress()) && self.answer != Answer::No {
            self.settled_at = Some(self.table.progress());
            for mut pending in std::mem::take(&mut self.pending) {
                if !pending.is_stuck || self.has_changed(pending.predicate) {
                    pending.predicate = self.table.resolve(pending.predicate);
                    self.depth = pending.depth;
                    pending.is_stuck = !self.advance(pending.predicate);
                    if !pending.is_stuck {
                        continue;
                    }
                }
                self.pending.push(pending);
            }
        }
        self.depth = outer;
    }

    fn has_changed(&self, ty: Ty) -> bool {
        match ty.head() {
            Head::Var(..) => self.table.shallow(ty) != ty,
            _ => ty.has_vars() && ty.args().iter().any(|it| self.has_changed(*it)),
        }
    }

    /// Whether there is room for one more step.
    pub(super) fn spend(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0 && self.depth < MAX_DEPTH
    }

    /// Takes a step with a predicate, and tells whether it is done with.
    fn advance(&mut self, predicate: Ty) -> bool {
        match predicate.head() {
            _ if self.answer == Answer::No => {}
            Head::Trait(_) if !predicate.has_vars() => {
                if self.is_testing {
                    let answer = self.holds(predicate);
                    self.answer = self.answer.min(answer);
                }
            }
            Head::Trait(_) => match self.select(predicate) {
                Selection::Ambiguous => return false,
                selection => _ = self.confirm(selection, predicate),
            },
            Head::Equals => match self.project(predicate.arg(0)) {
                Projected::Stuck => return false,
                Projected::To(ty) if self.unify(ty, predicate.arg(1)) => {}
                Projected::To(_) if self.is_testing => self.answer = Answer::No,
                Projected::To(_) => self.has_mismatch = true,
            },
            _ => self.give_up(predicate, Answer::Maybe),
        }
        true
    }

    /// Notes that a predicate's impl was not found, so that its variables stay in doubt.
    pub(super) fn give_up(&mut self, predicate: Ty, answer: Answer) {
        self.table.doubt(predicate);
        if self.is_testing {
            self.answer = self.answer.min(answer);
        }
    }

    /// Replaces each associated type by what it stands for, or by a variable until that is known.
    pub fn normalize(&mut self, ty: Ty) -> Ty {
        let can_change = ty.has_projections() || (self.reveals && ty.has_opaques());
        if !can_change {
            return ty;
        }
        let ty = self.table.resolve(ty);
        let env = if ty.has_params() {
            &self.env
        } else {
            &self.db.answers.no_env
        }
        .clone();
        let can_keep = !ty.has_vars() && !ty.has_opaques();
        if can_keep && let Some(known) = env.normal.get(ty) {
            return known;
        }
        let normal = match ty.head() {
            // Its predicates mention the projections that they define.
            Head::Dyn => ty.map(|it| match it.head() {
                Head::Equals => Ty::new(Head::Equals, [it.arg(0), self.normalize(it.arg(1))]),
                _ => self.normalize(it),
            }),
            _ => ty.map(|it| self.normalize(it)),
        };
        self.depth += 1;
        let normal = match normal.head() {
            Head::Projection(_) => match self.project(normal) {
                Projected::To(ty) => ty,
                Projected::Stuck => {
                    let var = self.fresh();
                    self.wait_for(Ty::new(Head::Equals, [normal, var]));
                    var
                }
            },
            Head::Opaque(..) if self.reveals && self.spend() => {
                self.normalize(self.db.hidden_type(normal))
            }
            _ => normal,
        };
        self.depth -= 1;
        let normal = self.table.resolve(normal);
        if can_keep && !normal.has_vars() && !normal.has_unknown() && !normal.has_opaques() {
            env.normal.set(ty, normal);
        }
        normal
    }

    fn project(&mut self, projection: Ty) -> Projected {
        let unknown = Projected::To(Ty::unknown());
        let Head::Projection(member) = projection.head() else {
            return unknown;
        };
        let (def, inherited) = (self.db.def(member), self.db.generics(member).inherited);
        let (Some(owner), Some((args, own))) =
            (def.parent, projection.args().split_at_checked(inherited))
        else {
            return unknown;
        };
        let goal = Ty::new(Head::Trait(owner), args.iter().copied());
        let selection = self.select(goal);
        if selection == Selection::Ambiguous {
            return Projected::Stuck;
        }
        let impl_args = self.confirm(selection, goal);
        let ty = match selection {
            Selection::Impl(id) => {
                let args = [&impl_args[..], own].concat();
                (self.db.members(id).ty(def.name)).map(|it| self.db.declared(it).subst(&args))
            }
            Selection::Builtin => self
                .db
                .callable(goal.arg(0))
                .map(|it| it.split_signature().1),
            Selection::Assumed(_) => return Projected::To(self.assumed_value(member, projection)),
            _ => None,
        };
        ty.map_or(unknown, |ty| Projected::To(self.normalize(ty)))
    }

    /// What the bounds say that a projection is; itself if they say nothing.
    fn assumed_value(&mut self, member: DefId, projection: Ty) -> Ty {
        let projection = self.table.resolve(projection);
        for predicate in self.assumptions(member, projection.arg(0)) {
            if self.probe(|this| this.match_assumption(predicate.arg(0), projection)) {
                self.match_assumption(predicate.arg(0), projection);
                let value = predicate.arg(1);
                return if value == projection {
                    value
                } else {
                    self.normalize(value)
                };
            }
        }
        projection
    }
}
