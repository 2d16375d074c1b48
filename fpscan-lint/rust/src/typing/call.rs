//! Calls, their arguments, and closures.

use syn::Expr;

use super::tree::{Callee, Closure, ExprId, ExprKind};
use super::{Checker, Expect, OpenClosure};
use crate::syntax::{self, ungrouped};
use crate::types::{Answer, Head, Lang, Ty};

impl Checker<'_> {
    pub(super) fn call(&mut self, written: &syn::ExprCall, expect: Expect) -> ExprId {
        let function = self.expr(&written.func, Expect::Nothing);
        let args = self.kept(&written.args);
        let ty = self.settled(self.type_of(function));
        if let ExprKind::Item = self.node(function).kind {
            return self.call_with(Callee::Item(ty), ty, Vec::new(), &args, expect);
        }
        let steps = self.deref_steps(ty);
        for (at, step) in steps.iter().enumerate() {
            if let Some(signature) = self.call_signature(*step, args.len()) {
                self.dereference(function, &steps[..=at]);
                // A closure may change what it holds.
                if self.is_writable(function) || !self.node(function).kind.is_place() {
                    self.make_mutable(function);
                }
                return self.call_with(
                    Callee::Value(function),
                    signature,
                    Vec::new(),
                    &args,
                    expect,
                );
            }
        }
        let what = match ungrouped(&written.func) {
            Expr::Path(it) => format!("the call of `{}`", syntax::last_name(&it.path)),
            _ => "the call of a value whose type was not inferred".into(),
        };
        let is_value = !matches!(self.node(function).kind, ExprKind::Unknown { .. });
        if is_value {
            self.lend(function);
        }
        self.unknown_call(what, is_value.then_some(function), &args)
    }

    pub(super) fn unknown_call(
        &mut self,
        what: String,
        first: Option<ExprId>,
        args: &[&Expr],
    ) -> ExprId {
        let args = args.iter().map(|it| self.expr(it, Expect::Nothing));
        let operands = first.into_iter().chain(args).collect();
        self.unknown(what, operands)
    }

    /// How a value of some type is called with `count` arguments, if it can be.
    fn call_signature(&mut self, ty: Ty, count: usize) -> Option<Ty> {
        match ty.head() {
            Head::Param(..) | Head::Projection(_) | Head::Opaque(..) | Head::Dyn => {
                let inputs = Ty::new(Head::Tuple, (0..count).map(|_| self.solver.fresh()));
                let goal = self.db.lang_ty(Lang::FnOnce, [ty, inputs]);
                if self.solver.holds(goal) == Answer::No {
                    return None;
                }
                let output = self.solver.normalize(self.db.lang_projection(
                    Lang::FnOnce,
                    "Output",
                    [ty, inputs],
                ));
                self.solver.settle();
                Some(Ty::new(
                    Head::FnPtr,
                    inputs.args().iter().copied().chain([output]),
                ))
            }
            _ => self.db.callable(ty).map(|_| ty),
        }
    }

    /// A call of something of type `function`, whose first arguments are typed already.
    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        function: Ty,
        mut args: Vec<ExprId>,
        written: &[&Expr],
        expect: Expect,
    ) -> ExprId {
        let (inputs, result) = self.signature_of(function).split_signature();
        let Some(inputs) = inputs
            .get(args.len()..)
            .filter(|it| it.len() == written.len())
        else {
            let what = format!(
                "the call of `{}`",
                self.db.show(self.solver.table.resolve(function))
            );
            return self.unknown_call(what, args.pop(), written);
        };
        let hints = self.hints(inputs, result, expect);
        // Closures come last, so that the other arguments can tell the types of their parameters.
        let mut typed = vec![None; written.len()];
        for closures in [false, true] {
            for (at, argument) in written.iter().enumerate() {
                if matches!(ungrouped(argument), Expr::Closure(_)) == closures {
                    if closures {
                        self.solver.settle();
                    }
                    typed[at] = Some(self.argument(argument, inputs[at], hints[at]));
                }
            }
        }
        args.extend(typed.into_iter().flatten());
        self.add(ExprKind::Call { callee, args }, result)
    }

    /// What `inputs` would be if `result` were the type that is expected. It is not yet made so,
    /// since the result may be converted.
    pub(super) fn hints(&mut self, inputs: &[Ty], result: Ty, expect: Expect) -> Vec<Ty> {
        let is_open = |it: &Ty| self.solver.table.resolve(*it).has_vars();
        let expected =
            (is_open(&result) && inputs.iter().any(is_open)).then(|| self.expected(expect));
        let Some(expected) = expected.flatten().filter(|it| !it.has_unknown()) else {
            return inputs.to_vec();
        };
        self.solver.probe(|solver| {
            solver.unify(result, expected);
            inputs.iter().map(|it| solver.table.resolve(*it)).collect()
        })
    }

    pub(super) fn argument(&mut self, written: &Expr, ty: Ty, hint: Ty) -> ExprId {
        let hint = self.settled(hint);
        let id = self.expr(
            written,
            if hint.is_unsized() {
                Expect::Castable(hint)
            } else {
                Expect::Type(hint)
            },
        );
        // A pointer's hint may be of a type that only the whole result is converted to.
        let is_usable = !hint.is_unsized() && hint != self.solver.table.resolve(ty);
        if !(is_usable && self.coerce(id, hint) && self.solver.unify(ty, hint)) {
            self.demand(id, ty);
        }
        id
    }

    /// The parameters and the result that a closure's place asks for, as far as they are known.
    fn expected_signature(&mut self, expect: Expect) -> (Option<Ty>, Option<Ty>) {
        let (Expect::Type(ty) | Expect::Castable(ty)) = expect else {
            return (None, None);
        };
        let (ty, table) = (self.solver.table.resolve(ty), &self.solver.table);
        if ty.head() == Head::FnPtr {
            let (inputs, result) = ty.split_signature();
            return (
                Some(Ty::new(Head::Tuple, inputs.iter().copied())),
                Some(result),
            );
        }
        let (mut inputs, mut result) = (None, None);
        let waiting = self
            .solver
            .waiting()
            .filter(|it| table.shallow(it.subject()) == ty);
        let predicates: Vec<_> = waiting
            .chain(self.db.rigid_bounds(ty).iter().copied())
            .collect();
        for predicate in predicates
            .into_iter()
            .flat_map(|it| self.db.implied(it).to_vec())
        {
            match (predicate.head(), predicate.arg(0).head()) {
                (Head::Trait(id), _) if self.db.is_fn_trait(id) => {
                    inputs = inputs.or(Some(table.shallow(predicate.arg(1))))
                }
                (Head::Equals, Head::Projection(id))
                    if self.db.def(id).parent == self.db.lang(Lang::FnOnce) =>
                {
                    result = result.or(Some(predicate.arg(1)));
                }
                _ => {}
            }
        }
        (inputs.filter(|it| it.head() == Head::Tuple), result)
    }

    pub(super) fn closure(&mut self, written: &syn::ExprClosure, expect: Expect) -> ExprId {
        let (inputs, result) = self.expected_signature(expect);
        let inputs = inputs.filter(|it| it.args().len() == written.inputs.len());
        let mut types: Vec<_> = match inputs {
            Some(known) => self.solver.normalize(known).args().to_vec(),
            None => written.inputs.iter().map(|_| self.solver.fresh()).collect(),
        };
        let result = match (&written.output, result) {
            (syn::ReturnType::Type(_, ty), _) => self.written_type(ty),
            (_, Some(expected)) => self.solver.normalize(expected),
            _ => self.solver.fresh(),
        };
        let (first_local, first_expr) = (self.locals.len() as u32, self.exprs.len() as u32);
        self.open_closures.push(OpenClosure {
            first_local,
            captures: Vec::new(),
        });
        let outer = (
            self.result,
            self.diverges,
            std::mem::take(&mut self.breakables),
        );
        (self.result, self.diverges) = (result, false);
        let (params, value) = self.scoped(|this| {
            let each = written.inputs.iter().zip(&types);
            let params = each.map(|(pat, ty)| this.pattern(pat, *ty)).collect();
            (params, this.coerced(&written.body, result))
        });
        (self.result, self.diverges, self.breakables) = outer;
        let captures = self
            .open_closures
            .pop()
            .map(|it| it.captures)
            .unwrap_or_default();
        let at = self.closures.len() as u32;
        self.closures.push(Closure {
            params,
            value,
            locals: first_local..self.locals.len() as u32,
            exprs: first_expr..self.exprs.len() as u32,
            captures,
            is_move: written.capture.is_some(),
        });
        types.push(result);
        let args = [Ty::new(Head::FnPtr, types)]
            .into_iter()
            .chain(self.db.generics(self.item).identity());
        self.add(
            ExprKind::Closure(at),
            Ty::new(Head::Closure(self.item, at), args),
        )
    }
}
