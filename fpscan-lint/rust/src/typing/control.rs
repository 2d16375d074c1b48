//! Branches, loops and jumps.

use super::coerce::Common;
use super::tree::{Arm, Callee, ExprId, ExprKind, LabelId, Loop, Pat, StmtKind};
use super::{Checker, Expect};
use crate::name::Name;
use crate::types::{Head, Lang, Mutability, Ty};

/// A loop or a labelled block that is being typed.
pub(super) struct Breakable {
    name: Option<Name>,
    label: LabelId,
    is_loop: bool,
    pub values: Common,
}

impl Checker<'_> {
    /// Of what is expected of a branch, the part that its arms are held to.
    fn for_arms(&mut self, expect: Expect) -> Expect {
        match expect {
            Expect::Castable(ty) if ty.is_unsized() => expect,
            _ => self.expected(expect).map_or(Expect::Nothing, Expect::Type),
        }
    }

    pub(super) fn unit(&mut self) -> ExprId {
        self.add(ExprKind::Elements(Vec::new()), Ty::unit())
    }

    pub(super) fn if_expr(&mut self, written: &syn::ExprIf, expect: Expect) -> ExprId {
        let expect = self.for_arms(expect);
        let mut common = self.common_type(expect);
        let (condition, before, then) = self.scoped(|this| {
            let condition = this.coerced(&written.cond, Ty::bool());
            let before = std::mem::take(&mut this.diverges);
            (
                condition,
                before,
                this.block(&written.then_branch.stmts, None, expect),
            )
        });
        let then_diverges = std::mem::take(&mut self.diverges);
        self.contribute(&mut common, then);
        let otherwise = match &written.else_branch {
            Some((_, otherwise)) => self.expr(otherwise, expect),
            None => self.unit(),
        };
        self.contribute(&mut common, otherwise);
        self.diverges = before || (then_diverges && self.diverges);
        self.add(ExprKind::If(condition, then, otherwise), common.ty())
    }

    /// A pattern that may fail to match.
    pub(super) fn refutable(&mut self, written: &syn::Pat, place: ExprId) -> Pat {
        self.is_refutable = true;
        let ty = self.type_of(place);
        let ty = if ty.is_never() {
            self.solver.fresh()
        } else {
            ty
        };
        let pat = self.pattern_on(written, place, ty);
        self.is_refutable = false;
        pat
    }

    pub(super) fn let_expr(&mut self, written: &syn::ExprLet) -> ExprId {
        let value = self.expr(&written.expr, Expect::Nothing);
        let pat = self.refutable(&written.pat, value);
        self.add(ExprKind::Let(Box::new(pat), value), Ty::bool())
    }

    pub(super) fn match_expr(&mut self, written: &syn::ExprMatch, expect: Expect) -> ExprId {
        let value = self.expr(&written.expr, Expect::Nothing);
        let (expect, before) = (self.for_arms(expect), self.diverges);
        let (mut common, mut all_diverge) = (self.common_type(expect), true);
        let cfg = &self.db.crate_of(self.module).cfg;
        // All the patterns come first: a later one may tell the type of an earlier one's names.
        let mut heads = Vec::new();
        for arm in written.arms.iter().filter(|it| cfg.keeps(&it.attrs)) {
            let (pat, guard) = match &arm.pat {
                syn::Pat::Guard(it) => (&*it.pat, Some(&*it.guard)),
                plain => (plain, None),
            };
            let outer = self.scope.len();
            let pat = self.refutable(pat, value);
            heads.push((pat, self.scope.split_off(outer), guard, &arm.body));
        }
        let mut arms = Vec::new();
        for (pat, names, guard, body) in heads {
            let (guard, value) = self.scoped(|this| {
                this.scope.extend(names);
                let guard = guard.map(|it| this.coerced(it, Ty::bool()));
                this.diverges = false;
                (guard, this.expr(body, expect))
            });
            all_diverge &= self.diverges;
            self.contribute(&mut common, value);
            arms.push(Arm { pat, guard, value });
        }
        self.diverges = before || all_diverge;
        self.add(ExprKind::Match(value, arms), common.ty())
    }

    /// Types something that `break` can leave, and gives its label and the values that it ends with.
    pub(super) fn breakable<T>(
        &mut self,
        name: Option<&syn::Label>,
        is_loop: bool,
        expect: Expect,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> (LabelId, Common, T) {
        self.labels += 1;
        let (label, values) = (LabelId(self.labels), self.common_type(expect));
        let name = name.map(|it| Name::with_marks(&it.name.ident));
        self.breakables.push(Breakable {
            name,
            label,
            is_loop,
            values,
        });
        let result = inner(self);
        let values = self.breakables.pop().map(|it| it.values);
        (
            label,
            values.unwrap_or_else(|| self.common_type(expect)),
            result,
        )
    }

    /// `head` types the condition, whose names the body sees.
    fn any_loop(
        &mut self,
        name: Option<&syn::Label>,
        body: &syn::Block,
        expect: Expect,
        head: impl FnOnce(&mut Self) -> Option<ExprId>,
    ) -> (Loop, Ty) {
        let (first, before) = (self.locals.len() as u32, self.diverges);
        let (label, values, (condition, body)) = self.breakable(name, true, expect, |this| {
            this.scoped(|this| {
                (
                    head(this),
                    this.block(&body.stmts, None, Expect::Type(Ty::unit())),
                )
            })
        });
        self.demand(body, Ty::unit());
        self.diverges = before;
        let it = Loop {
            label,
            condition,
            body,
            iterator: None,
            locals: first..self.locals.len() as u32,
        };
        (
            it,
            if condition.is_some() {
                Ty::unit()
            } else {
                values.ty()
            },
        )
    }

    pub(super) fn loop_expr(&mut self, written: &syn::ExprLoop, expect: Expect) -> ExprId {
        let (it, ty) = self.any_loop(written.label.as_ref(), &written.body, expect, |_| None);
        self.add(ExprKind::Loop(Box::new(it)), ty)
    }

    pub(super) fn while_expr(&mut self, written: &syn::ExprWhile) -> ExprId {
        let head = |this: &mut Self| Some(this.coerced(&written.cond, Ty::bool()));
        let (it, ty) = self.any_loop(written.label.as_ref(), &written.body, Expect::Nothing, head);
        self.add(ExprKind::Loop(Box::new(it)), ty)
    }

    /// A call of a method of a trait of std.
    fn lang_call(&mut self, item: Lang, name: &str, types: &[Ty], argument: ExprId) -> ExprId {
        let method = self.db.lang_method(item, name, types.iter().copied());
        self.solver
            .require(self.db.lang_ty(item, types.iter().copied()));
        let (_, result) = self.signature_of(method).split_signature();
        let kind = ExprKind::Call {
            callee: Callee::Item(method),
            args: vec![argument],
        };
        self.add(kind, result)
    }

    /// `let mut iterator = into_iter(…); while let Some(pattern) = next(&mut iterator) { … }`
    pub(super) fn for_expr(&mut self, written: &syn::ExprForLoop) -> ExprId {
        let items = self.expr(&written.expr, Expect::Nothing);
        let start = self.lang_call(
            Lang::IntoIterator,
            "into_iter",
            &[self.type_of(items)],
            items,
        );
        let ty = self.settled(self.type_of(start));
        let iterator = self.new_local(Name::new(""), ty, true);
        let (mut it, _) = self.any_loop(
            written.label.as_ref(),
            &written.body,
            Expect::Nothing,
            |this| {
                let borrowed = this.local(iterator);
                this.borrow(borrowed, Mutability::Mutable);
                let next = this.lang_call(Lang::Iterator, "next", &[ty], borrowed);
                let item = this.pattern(&written.pat, this.type_of(next).arg(0));
                let some = this.variant_pattern_of(Lang::Option, "Some", item);
                Some(this.add(ExprKind::Let(Box::new(some), next), Ty::bool()))
            },
        );
        it.iterator = Some(iterator);
        let declaration = StmtKind::Let {
            pat: Pat::binding(iterator),
            value: Some(start),
            otherwise: None,
        };
        let tail = Some(self.add(ExprKind::Loop(Box::new(it)), Ty::unit()));
        let (label, stmts) = (None, vec![declaration.into()]);
        self.add(ExprKind::Block { label, stmts, tail }, Ty::unit())
    }

    fn variant_pattern_of(&self, item: Lang, name: &str, field: Pat) -> Pat {
        let variants = self
            .db
            .lang(item)
            .map_or(&[][..], |it| self.db.def(it).variants());
        let tag = variants.iter().position(|it| it.name == name);
        Pat::Fields(tag.map(|it| it as u32), vec![(0, field)])
    }

    /// `match branch(…) { Continue(value) => value, Break(residual) => return from_residual(residual) }`
    pub(super) fn try_expr(&mut self, written: &syn::ExprTry) -> ExprId {
        let operand = self.expr(&written.expr, Expect::Nothing);
        let flow = self.lang_call(Lang::Try, "branch", &[self.type_of(operand)], operand);
        let types = self.settled(self.type_of(flow));
        let [residual, output] = [0, 1].map(|at| {
            if let Head::Adt(_) = types.head() {
                types.arg(at)
            } else {
                Ty::unknown()
            }
        });
        let arm = |this: &mut Self, name, ty| {
            let local = this.new_local(Name::new(""), ty, false);
            let pat = this.variant_pattern_of(Lang::ControlFlow, name, Pat::binding(local));
            (pat, this.local(local))
        };
        let (goes_on, value) = arm(self, "Continue", output);
        let (stops, left) = arm(self, "Break", residual);
        let converted = self.lang_call(
            Lang::FromResidual,
            "from_residual",
            &[self.result, residual],
            left,
        );
        let returned = self.add(ExprKind::Return(Some(converted)), Ty::never());
        let arms = [(goes_on, value), (stops, returned)].map(|(pat, value)| Arm {
            pat,
            guard: None,
            value,
        });
        self.add(ExprKind::Match(flow, arms.into()), output)
    }

    /// The position of what a jump leaves.
    fn jump_target(&mut self, written: Option<&syn::Lifetime>) -> Option<usize> {
        let mut name = written.map(|it| Name::with_marks(&it.ident));
        loop {
            let is_it = |it: &Breakable| {
                if name.is_some() {
                    it.name == name
                } else {
                    it.is_loop
                }
            };
            if let Some(at) = self.breakables.iter().rposition(is_it) {
                return Some(at);
            }
            // A macro that is defined in a loop sees that loop's label.
            name = name
                .and_then(Name::split_mark)
                .map(|(unmarked, _)| unmarked);
            if name.is_none() {
                self.fail("a jump to a label that was not found".into());
                return None;
            }
        }
    }

    pub(super) fn break_expr(&mut self, written: &syn::ExprBreak) -> ExprId {
        let Some(at) = self.jump_target(written.label.as_ref()) else {
            return self.unit();
        };
        let value = match &written.expr {
            Some(value) => self.expr(value, Expect::Type(self.breakables[at].values.target)),
            None => self.unit(),
        };
        let mut target = self.breakables.remove(at);
        self.contribute(&mut target.values, value);
        let kind = ExprKind::Break(target.label, value);
        self.breakables.insert(at, target);
        self.add(kind, Ty::never())
    }

    pub(super) fn continue_expr(&mut self, written: &syn::ExprContinue) -> ExprId {
        match self.jump_target(written.label.as_ref()) {
            Some(at) => self.add(ExprKind::Continue(self.breakables[at].label), Ty::never()),
            None => self.unit(),
        }
    }
}
