//! Chooses what makes a type implement a trait: an impl, a bound, or the language itself.

use std::rc::Rc;

use super::env::{Env, topic};
use super::{Args, Head, Lang, Solver, Ty};
use crate::items::DefId;
use crate::syntax::is_unsettled;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Impl(DefId),
    /// A bound of the code around, or of the type itself.
    Assumed(Ty),
    /// A function or a closure is called, cloned or copied.
    Builtin,
    /// It depends on an open variable.
    Ambiguous,
    /// It depends on something that was not read.
    Unread,
    None,
}

/// Whether a predicate holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    No,
    Maybe,
    Yes,
}

/// Inside this many tests, the impls that fit a goal with open variables are no longer told apart
/// by their bounds: impls for `&T` or `(T,)` could make that search wide and endless.
const MAX_OPEN_TESTS: u32 = 2;

impl Solver<'_> {
    pub fn select(&mut self, goal: Ty) -> Selection {
        let goal = self.table.resolve(goal);
        let (Head::Trait(id), self_ty) = (goal.head(), goal.arg(0)) else {
            return Selection::Unread;
        };
        if self_ty.is_open() {
            return Selection::Ambiguous;
        } else if self_ty.is_unknown() || !self.spend() {
            return Selection::Unread;
        }
        // What is chosen for good is tested, in case the impl that really applies was not read.
        let is_final = self.reveals && !self.is_testing;
        let care = if goal.has_vars() {
            MAX_OPEN_TESTS.saturating_sub(self.tests)
        } else {
            MAX_OPEN_TESTS
        };
        let (env, key) = self.memo_of(goal);
        let home = self.home.filter(|_| goal.has_vars());
        let key = (key, 2 * care + u32::from(is_final), home);
        env.selections
            .get(key)
            .filter(|_| !goal.has_opaques())
            .unwrap_or_else(|| {
                let selection = self.choose(id, goal, care > 0, is_final);
                if self.steps_left > 0
                    && !matches!(selection, Selection::Assumed(it) if it.has_vars())
                {
                    env.selections.set(key, selection);
                }
                selection
            })
    }

    /// Where the answers about a goal are kept, and under what key.
    fn memo_of(&self, goal: Ty) -> (Rc<Env>, Ty) {
        let mut vars = Vec::new();
        self.table.open_vars(goal, &mut vars);
        let is_generic = goal.has_params() || goal.has_vars();
        (
            if is_generic {
                &self.env
            } else {
                &self.db.answers.no_env
            }
            .clone(),
            canonical(goal, &vars),
        )
    }

    fn choose(&mut self, id: DefId, goal: Ty, tests_bounds: bool, is_final: bool) -> Selection {
        let (self_ty, guesses) = (goal.arg(0), self.table.guesses);
        let mut assumed = self.assumptions(id, self_ty);
        assumed.retain(|it| self.probe(|this| this.match_assumption(*it, goal)));
        match assumed[..] {
            [] => {}
            [only] => return Selection::Assumed(only),
            [first, ..] if !goal.has_vars() => return Selection::Assumed(first),
            _ => return Selection::Ambiguous,
        }
        if self.is_builtin(id, self_ty) {
            return Selection::Builtin;
        }
        let mut impls = self.db.impls_for(goal);
        if let Some(home) = self.home.filter(|_| goal.has_vars()) {
            impls.retain(|it| self.db.is_known_to(home, *it));
        }
        impls.retain(|it| self.probe(|this| this.match_impl(*it, goal).is_some()));
        if impls.iter().any(|it| is_unsettled(&self.db.def(*it).attrs)) {
            return Selection::Unread;
        }
        let is_guess = self.table.guesses != guesses;
        let is_derived = self.may_be_derived(id, goal);
        let is_blanket = |it: &DefId| matches!(self.db.declared(*it).head(), Head::Param(..));
        if tests_bounds
            && (impls.len() > 1 || is_derived || (is_final && impls.iter().any(is_blanket)))
        {
            let answers: Vec<_> = impls
                .iter()
                .map(|it| self.impl_applies(*it, goal))
                .collect();
            let is_sure = !goal.has_vars() && answers.contains(&Answer::Yes);
            let least = if is_sure { Answer::Yes } else { Answer::Maybe };
            let mut answers = answers.into_iter();
            impls.retain(|_| answers.next().is_some_and(|it| it >= least));
            if is_sure && !is_guess {
                return Selection::Impl(impls[0]);
            }
        }
        match impls[..] {
            [] if is_derived || self.has_unread_bound(self_ty) => Selection::Unread,
            [] => Selection::None,
            [only] if !is_guess && !is_derived => Selection::Impl(only),
            _ if goal.has_vars() && !is_guess => Selection::Ambiguous,
            _ => Selection::Unread,
        }
    }

    /// The bounds that are on a trait or an associated type, and may be about `ty`.
    pub(super) fn assumptions(&self, on: DefId, ty: Ty) -> Vec<Ty> {
        let may_be_about =
            |it: &&Ty| it.subject().head() == ty.head() || matches!(ty.head(), Head::Var(..));
        let mut found: Vec<_> = self
            .env
            .on_topic(on)
            .iter()
            .filter(may_be_about)
            .copied()
            .collect();
        if matches!(
            ty.head(),
            Head::Projection(_) | Head::Opaque(..) | Head::Dyn
        ) {
            let own = self.db.rigid_bounds(ty);
            let new = own
                .iter()
                .filter(|it| topic(**it) == Some(on) && !found.contains(it));
            found.extend(new.copied().collect::<Vec<_>>());
        }
        found
    }

    pub(super) fn match_assumption(&mut self, assumed: Ty, goal: Ty) -> bool {
        let mut pairs = assumed.args().iter().zip(goal.args());
        pairs.all(|(ours, theirs)| {
            ours == theirs || {
                let ours = self.normalize(*ours);
                self.table.unify(ours, *theirs)
            }
        })
    }

    fn is_builtin(&self, id: DefId, ty: Ty) -> bool {
        matches!(
            ty.head(),
            Head::Fn(_) | Head::Constructor(..) | Head::Closure(..) | Head::FnPtr
        ) && (self.db.is_fn_trait(id)
            || self.db.is_lang(id, Lang::Clone)
            || self.db.is_lang(id, Lang::Copy))
    }

    /// Whether a procedural derive on one of a goal's types has the name of its trait.
    fn may_be_derived(&self, id: DefId, goal: Ty) -> bool {
        let name = self.db.def(id).name;
        let derives = |ty: &Ty| match ty.head() {
            Head::Adt(adt) => {
                (self.db.def(adt).as_adt()).is_some_and(|it| it.unread_derives.contains(&name))
            }
            _ => false,
        };
        goal.args().first().is_some_and(derives)
    }

    /// Whether a type has a bound that was not read, and which may imply any trait.
    pub fn has_unread_bound(&self, ty: Ty) -> bool {
        let own = self.db.rigid_bounds(ty);
        self.env
            .about(ty)
            .iter()
            .chain(own.iter())
            .any(|it| it.is_unknown())
    }

    /// Makes an impl's header equal to a goal, and gives the impl's arguments.
    pub fn match_impl(&mut self, id: DefId, goal: Ty) -> Option<Args> {
        let args = self.fresh_args(id);
        let header = self.normalize(self.db.trait_ref(id)?.subst(&args));
        let generics = self.db.generics(id);
        let fits = self.table.unify(header, goal)
            && (generics.params.iter().zip(&args))
                .all(|(param, arg)| param.may_be_unsized || !self.table.shallow(*arg).is_unsized());
        fits.then_some(args)
    }

    fn impl_applies(&mut self, id: DefId, goal: Ty) -> Answer {
        self.test(|this| {
            this.match_impl(id, goal)
                .map(|args| this.require_all(id, &args))
                .is_some()
        })
    }

    /// Learns what a selection says of a goal. Of an impl, it gives the arguments.
    pub fn confirm(&mut self, selection: Selection, goal: Ty) -> Args {
        let goal = self.table.resolve(goal);
        match selection {
            Selection::Impl(id) => {
                let args = self.match_impl(id, goal).unwrap_or_default();
                let args: Args = args.iter().map(|it| self.table.resolve(*it)).collect();
                self.require_all(id, &args);
                return args;
            }
            Selection::Assumed(assumed) => _ = self.match_assumption(assumed, goal),
            Selection::Builtin => {
                if let ([_, inputs], Some(signature)) = (goal.args(), self.db.callable(goal.arg(0)))
                {
                    let (parameters, _) = self.normalize(signature).split_signature();
                    if !self.unify(*inputs, Ty::new(Head::Tuple, parameters.iter().copied())) {
                        self.give_up(goal, Answer::No);
                    }
                }
            }
            Selection::Ambiguous => {}
            Selection::Unread => self.give_up(goal, Answer::Maybe),
            Selection::None => self.give_up(goal, Answer::No),
        }
        Args::new()
    }

    /// Whether all that `start` requires can hold. It leaves no trace.
    pub fn test(&mut self, start: impl FnOnce(&mut Self) -> bool) -> Answer {
        self.probe(|this| {
            (this.is_testing, this.answer) = (true, Answer::Yes);
            (this.depth, this.tests) = (this.depth + 1, this.tests + 1);
            let fits = start(this);
            if fits {
                this.settle();
            }
            (this.depth, this.tests) = (this.depth - 1, this.tests - 1);
            match fits {
                false => Answer::No,
                true if this.pending.is_empty() => this.answer,
                true => this.answer.min(Answer::Maybe),
            }
        })
    }

    /// Whether a type implements a trait.
    pub fn holds(&mut self, goal: Ty) -> Answer {
        let goal = self.table.resolve(goal);
        let (env, key) = self.memo_of(goal);
        if let Some(known) = env.holds.get(key).filter(|_| !goal.has_opaques()) {
            return known;
        }
        // A goal that leads back to itself is left open.
        env.holds.set(key, Answer::Maybe);
        let answer = self.test(|this| {
            match this.select(goal) {
                Selection::Ambiguous => this.answer = Answer::Maybe,
                selection => _ = this.confirm(selection, goal),
            }
            true
        });
        env.holds.set(key, answer);
        answer
    }
}

/// A type with its variables numbered in order, so that like goals share an answer.
fn canonical(ty: Ty, vars: &[Ty]) -> Ty {
    match ty.head() {
        Head::Var(_, kind) => Ty::leaf(Head::Var(
            vars.iter().position(|it| *it == ty).unwrap_or(0) as u32,
            kind,
        )),
        _ if ty.has_vars() => ty.map(|inner| canonical(inner, vars)),
        _ => ty,
    }
}
