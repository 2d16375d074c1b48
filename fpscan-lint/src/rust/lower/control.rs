//! Branches, loops and jumps.

use fpscan_ir::{Expr, Label, Role, Stmt, Var};
use quote::ToTokens;
use syn::{BinOp, Expr as Syntax, UnOp};

use super::place::mentioned;
use super::scalar::BOOL;
use super::value::{Ty, Value};
use super::{Diverged, Flow, Lowerer};

/// The end of a block, where the paths that leave it meet.
pub struct Join {
    value: Value,
    is_reached: bool,
    escaped: Vec<Value>,
}

/// A loop or a labelled block, as `break` and `continue` see it.
#[derive(Clone)]
pub struct Target {
    pub name: Option<String>,
    pub end: Label,
    pub next_turn: Option<Label>,
}

pub fn label_name(label: &Option<syn::Label>) -> Option<String> {
    label.as_ref().map(|label| label.name.ident.to_string())
}

/// Whether a condition is made of others, or binds names.
fn is_compound(condition: &Syntax) -> bool {
    match condition {
        Syntax::Let(_) => true,
        Syntax::Binary(e) => matches!(e.op, BinOp::And(_) | BinOp::Or(_)),
        Syntax::Paren(e) => is_compound(&e.expr),
        Syntax::Unary(e) => matches!(e.op, UnOp::Not(_)) && is_compound(&e.expr),
        _ => false,
    }
}

impl Lowerer<'_, '_> {
    /// A block that `body` may [leave](Self::leave) early, with the value that it ends with.
    pub(super) fn join(&mut self, body: impl FnOnce(&mut Self, Label) -> Flow) -> Flow {
        let label = self.builder.label();
        self.joins.push(Join {
            value: Value::Unset,
            is_reached: false,
            escaped: Vec::new(),
        });
        let start = self.builder.function.body.len();
        let end = body(self, label);
        if !self.joins[label.index()].is_reached {
            return end;
        }
        if let Ok(value) = end {
            self.arrive(label, &value);
        }
        let body = self.builder.function.body.split_off(start);
        self.builder.push(Stmt::Block { label, body });
        for lost in std::mem::take(&mut self.joins[label.index()].escaped) {
            self.escape(&lost);
        }
        Ok(std::mem::replace(
            &mut self.joins[label.index()].value,
            Value::Unset,
        ))
    }

    fn arrive(&mut self, label: Label, value: &Value) {
        let mut joined = std::mem::replace(&mut self.joins[label.index()].value, Value::Unset);
        self.merge(&mut joined, value, false);
        let join = &mut self.joins[label.index()];
        (join.value, join.is_reached) = (joined, true);
        join.escaped.append(&mut self.escaped);
    }

    pub(super) fn leave(&mut self, label: Label, value: &Value) -> Diverged {
        self.arrive(label, value);
        self.builder.push(Stmt::Exit(label));
        Diverged
    }

    /// Leaves a block unless `condition` is `wanted`.
    pub(super) fn check(&mut self, condition: Var, wanted: bool, fail: Label) -> Flow<()> {
        match self.vars.constant(condition) {
            Some(known) if known == i128::from(wanted) => return Ok(()),
            Some(_) => return Err(self.leave(fail, &Value::UNIT)),
            None => self.arrive(fail, &Value::UNIT),
        }
        let exit = vec![Stmt::Exit(fail)];
        let (then, otherwise) = if wanted {
            (Vec::new(), exit)
        } else {
            (exit, Vec::new())
        };
        self.builder.push(Stmt::If {
            condition,
            then,
            otherwise,
        });
        Ok(())
    }

    pub(super) fn require(&mut self, condition: Var) -> Flow<()> {
        match self.vars.constant(condition) {
            Some(0) => return Err(self.panic()),
            Some(_) => {}
            None => self.builder.push(Stmt::Require(condition)),
        }
        Ok(())
    }

    /// A run that gets here is outside the precondition.
    pub(super) fn panic(&mut self) -> Diverged {
        let never = self.int(BOOL, 0);
        self.builder.push(Stmt::Require(never));
        Diverged
    }

    pub(super) fn when(&mut self, condition: Var, body: impl FnOnce(&mut Self)) {
        match self.vars.constant(condition) {
            Some(0) => {}
            Some(_) => body(self),
            None => {
                self.builder.open();
                body(self);
                let then = self.builder.close();
                self.builder.push(Stmt::If {
                    condition,
                    then,
                    otherwise: Vec::new(),
                });
            }
        }
    }

    /// `if`, where `arm` lowers either side.
    pub(super) fn branch(
        &mut self,
        condition: Var,
        mut arm: impl FnMut(&mut Self, bool) -> Flow,
    ) -> Flow {
        if let Some(known) = self.vars.constant(condition) {
            return arm(self, known != 0);
        }
        let mut sides = [true, false].map(|side| {
            self.builder.open();
            let value = arm(self, side).ok();
            (self.builder.close(), value)
        });
        // The first value gives the result its form, so an unknown one goes last.
        let order = if matches!(sides[0].1, Some(Value::Unknown(_))) {
            [1, 0]
        } else {
            [0, 1]
        };
        let (mut joined, mut escaped) = (None, Vec::new());
        for at in order {
            if let (block, Some(value)) = &mut sides[at] {
                self.builder.open();
                self.merge(joined.get_or_insert(Value::Unset), value, false);
                escaped.append(&mut self.escaped);
                block.extend(self.builder.close());
            }
        }
        let [(then, _), (otherwise, _)] = sides;
        self.builder.push(Stmt::If {
            condition,
            then,
            otherwise,
        });
        escaped.iter().for_each(|lost| self.escape(lost));
        joined.ok_or(Diverged)
    }

    /// Runs `attempt`, or `otherwise` if it leaves by the label that it is given.
    pub(super) fn attempt(
        &mut self,
        attempt: impl FnOnce(&mut Self, Label) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.join(|this, end| {
            let mut sure = None;
            let failed = this.join(|this, fail| {
                let value = this.scoped(|this| attempt(this, fail))?;
                if this.joins[fail.index()].is_reached {
                    return Err(this.leave(end, &value));
                }
                sure = Some(value);
                Err(Diverged)
            });
            sure.map_or_else(|| failed.and_then(|_| otherwise(this)), Ok)
        })
    }

    /// Leaves by `fail` unless a condition is `wanted`. Jumps, unlike a computed bool, let the
    /// analysis narrow its ranges by each comparison.
    pub(super) fn condition(&mut self, condition: &Syntax, wanted: bool, fail: Label) -> Flow<()> {
        match condition {
            Syntax::Paren(e) => self.condition(&e.expr, wanted, fail),
            Syntax::Unary(e) if is_compound(condition) => self.condition(&e.expr, !wanted, fail),
            Syntax::Let(e) => {
                let subject = self.place(&e.expr, &Ty::Unknown, false)?;
                self.pattern(&e.pat, &subject, false, Some(fail))
            }
            Syntax::Binary(e) if is_compound(condition) => {
                if matches!(e.op, BinOp::And(_)) == wanted {
                    self.condition(&e.left, wanted, fail)?;
                    return self.condition(&e.right, wanted, fail);
                }
                self.join(|this, settled| {
                    this.condition(&e.left, !wanted, settled)?;
                    this.condition(&e.right, wanted, fail).map(|()| Value::UNIT)
                })
                .map(drop)
            }
            _ => {
                let value = self.bool_expr(condition)?;
                self.check(value, wanted, fail)
            }
        }
    }

    pub(super) fn bool_expr(&mut self, expr: &Syntax) -> Flow<Var> {
        let value = self.expr(expr, &Ty::BOOL)?;
        Ok(self.scalar(&value, BOOL))
    }

    /// Whether `test` gets to its end, as a value.
    pub(super) fn passes(&mut self, test: impl FnOnce(&mut Self, Label) -> Flow<()>) -> Flow {
        self.attempt(
            |this, fail| test(this, fail).map(|()| this.boolean(true)),
            |this| Ok(this.boolean(false)),
        )
    }

    pub(super) fn if_else(&mut self, e: &syn::ExprIf, hint: &Ty) -> Flow {
        let otherwise = |this: &mut Self| match &e.else_branch {
            Some((_, otherwise)) => this.expr(otherwise, hint),
            None => Ok(Value::UNIT),
        };
        if is_compound(&e.cond) {
            let then = |this: &mut Self, fail| {
                this.condition(&e.cond, true, fail)?;
                this.block(&e.then_branch, hint)
            };
            return self.attempt(then, otherwise);
        }
        let condition = self.bool_expr(&e.cond)?;
        let value = self.branch(condition, |this, side| {
            if side {
                this.block(&e.then_branch, hint)
            } else {
                otherwise(this)
            }
        })?;
        if self.vars.constant(condition).is_some() {
            self.doubt_floats(&value);
            if matches!(*e.cond, Syntax::Lit(_) | Syntax::Macro(_) | Syntax::Path(_)) {
                for (_, place) in mentioned(&self.frame, e.to_token_stream()) {
                    self.doubt_floats(&self.form(&place));
                }
            }
        }
        Ok(value)
    }

    /// The type of a literal in `value` may be decided by code that is not lowered.
    pub(super) fn doubt_floats(&mut self, value: &Value) {
        for var in value.leaves().into_iter().filter_map(Value::var) {
            if self.vars.class(var).is_float() {
                self.vars.doubt(var);
            }
        }
    }

    pub(super) fn arms(&mut self, subject: &super::Place, arms: &[syn::Arm], hint: &Ty) -> Flow {
        let Some((last, others)) = arms.split_last() else {
            return Err(self.panic());
        };
        self.join(|this, end| {
            let mut is_first = true;
            for arm in others {
                let mut sure = None;
                let missed = this.join(|this, next| {
                    let value = this.scoped(|this| {
                        this.pattern(&arm.pat, subject, false, Some(next))?;
                        is_first &= !this.joins[next.index()].is_reached;
                        this.expr(&arm.body, hint)
                    })?;
                    if is_first {
                        sure = Some(value);
                        return Err(Diverged);
                    }
                    Err(this.leave(end, &value))
                });
                if let Some(value) = sure {
                    this.doubt_floats(&value);
                    return Ok(value);
                }
                missed?;
            }
            // A match is exhaustive, so its last arm needs no test.
            this.scoped(|this| {
                this.pattern(&last.pat, subject, false, None)?;
                let value = this.expr(&last.body, hint)?;
                if !others.is_empty() && is_first {
                    this.doubt_floats(&value);
                }
                Ok(value)
            })
        })
    }

    /// Repeats `turn` until it leaves a block around it.
    pub(super) fn repeat(&mut self, turn: impl FnOnce(&mut Self) -> Flow<()>) -> Diverged {
        let site = self.site(Role::Written, &[]);
        self.loop_count += 1;
        self.forget_lost_places(self.loop_count);
        self.loops.push((self.loop_count, self.cells.len()));
        self.builder.open();
        // Whether the turn reaches its end or not, nothing runs after the loop itself.
        let _ = self.scoped(turn);
        let body = self.builder.close();
        self.loops.pop();
        self.builder.push(Stmt::Loop { site, body });
        Diverged
    }

    pub(super) fn targeted(&mut self, target: Target, body: &syn::Block, hint: &Ty) -> Flow {
        self.frame.targets.push(target);
        let value = self.block(body, hint);
        self.frame.targets.pop();
        value
    }

    /// `loop`, or `while`.
    pub(super) fn conditional_loop(
        &mut self,
        name: Option<String>,
        condition: Option<&Syntax>,
        body: &syn::Block,
    ) -> Flow {
        self.join(|this, end| {
            Err(this.repeat(|this| {
                condition.map_or(Ok(()), |condition| this.condition(condition, true, end))?;
                let turn = |this: &mut Self, next| {
                    this.targeted(
                        Target {
                            name,
                            end,
                            next_turn: Some(next),
                        },
                        body,
                        &Ty::Unknown,
                    )
                };
                this.join(turn).map(drop)
            }))
        })
    }

    /// `break`, or `continue` where there is no value.
    pub(super) fn jump(&mut self, label: &Option<syn::Lifetime>, value: Option<Value>) -> Diverged {
        let name = label.as_ref().map(|label| label.ident.to_string());
        let is_it = |target: &&Target| {
            if name.is_some() {
                target.name == name
            } else {
                target.next_turn.is_some()
            }
        };
        let target = self.frame.targets.iter().rev().find(is_it);
        match target.and_then(|target| {
            if value.is_some() {
                Some(target.end)
            } else {
                target.next_turn
            }
        }) {
            Some(label) => self.leave(label, &value.unwrap_or(Value::UNIT)),
            None => self.give_up("a `break` or `continue` outside a loop"),
        }
    }

    pub(super) fn return_value(&mut self, value: Value) -> Diverged {
        let (label, ty) = self.frame.result.clone();
        let value = self.coerce(value, &ty);
        self.leave(label, &value)
    }

    /// The `?` operator.
    pub(super) fn propagate(&mut self, value: Value) -> Flow {
        let Some(adt) = value
            .adt()
            .filter(|adt| adt.is_std("Option") || adt.is_std("Result"))
            .cloned()
        else {
            let unknown = self.unknown_of("`?` on a value of unknown type", &[value]);
            let fails = self.emit(BOOL, Expr::Unknown);
            return self.branch(fails, |this, fails| {
                if fails {
                    Err(this.return_value(unknown.clone()))
                } else {
                    Ok(unknown.clone())
                }
            });
        };
        let good = usize::from(adt.is_std("Option"));
        let tag = self.scalar(&value.parts()[0], super::scalar::Class::SomeInt);
        let is_good = self.equals(tag, good as i128);
        self.branch(is_good, |this, is_good| {
            let variant = if is_good { good } else { 1 - good };
            let payload = match &value.parts()[1 + variant] {
                Value::Unset => return Err(this.panic()),
                unknown @ Value::Unknown(_) => {
                    vec![unknown.clone(); adt.variants[variant].fields.len()]
                }
                payload => payload.parts().to_vec(),
            };
            if is_good {
                return Ok(payload.into_iter().next().unwrap_or(Value::UNIT));
            }
            let error = this.frame.result.1.argument(1);
            let payload = payload
                .into_iter()
                .map(|cause| this.converted(cause, &error))
                .collect::<Flow<_>>()?;
            let failure = this.construct(&adt, &[], variant, payload);
            Err(this.return_value(failure))
        })
    }
}
