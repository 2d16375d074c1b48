//! Blocks and their statements.

use super::macros::Position;
use super::value::{Shape, Ty, Value};
use super::{Flow, Frame, Lowerer};
use crate::rust::index::{attributes_of, local_name, name_of};

impl Lowerer<'_, '_> {
    pub(super) fn block(&mut self, block: &syn::Block, hint: &Ty) -> Flow {
        self.scoped(|this| this.statements(&block.stmts, hint))
    }

    pub(super) fn statements(&mut self, stmts: &[syn::Stmt], hint: &Ty) -> Flow {
        // A constant is in scope before its place too.
        for stmt in stmts {
            if let syn::Stmt::Item(syn::Item::Const(item)) = stmt {
                let frame = self.constant_frame(self.frame.module, self.frame.generics.clone());
                let frame = Frame {
                    scope: self.frame.scope.clone(),
                    ..frame
                };
                let value = self.constant_in(frame, &item.ty, &item.expr)?;
                let place = self.temporary(value);
                self.bind(local_name(&item.ident), place);
            }
        }
        let mut value = Value::UNIT;
        for (at, stmt) in stmts.iter().enumerate() {
            let hint = if at + 1 == stmts.len() {
                hint
            } else {
                &Ty::Unknown
            };
            let levels = self.frame.levels.len();
            value = self.statement(stmt, hint)?;
            self.frame.levels.truncate(levels);
        }
        Ok(value)
    }

    fn statement(&mut self, stmt: &syn::Stmt, hint: &Ty) -> Flow {
        let (value, semicolon) = match stmt {
            syn::Stmt::Local(local) => return self.local(local).map(|()| Value::UNIT),
            syn::Stmt::Item(syn::Item::Const(_)) => return Ok(Value::UNIT),
            syn::Stmt::Item(syn::Item::Macro(syn::ItemMacro {
                ident: Some(name), ..
            })) => {
                let place = self.temporary(Value::UNIT);
                self.bind(format!("{}!", name_of(name)), place);
                return Ok(Value::UNIT);
            }
            syn::Stmt::Item(_) => return Err(self.give_up("an item declared inside a macro call")),
            syn::Stmt::Macro(call) => {
                self.adopt_levels(&call.attrs);
                let place = self.macro_call(&call.mac, hint, Position::Statement)?;
                (self.read(&place), call.semi_token)
            }
            syn::Stmt::Expr(expr, semicolon) => {
                self.adopt_levels(attributes_of(expr).map_or(&[], Vec::as_slice));
                (
                    self.expr(
                        expr,
                        if semicolon.is_some() {
                            &Ty::Unknown
                        } else {
                            hint
                        },
                    )?,
                    *semicolon,
                )
            }
        };
        Ok(if semicolon.is_some() {
            Value::UNIT
        } else {
            value
        })
    }

    fn local(&mut self, local: &syn::Local) -> Flow<()> {
        self.adopt_levels(&local.attrs);
        let (pattern, ty) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, self.ty(&typed.ty)),
            pattern => (pattern, Ty::Unknown),
        };
        let Some(init) = &local.init else {
            for name in super::pattern::bound_names(pattern) {
                let is_whole = matches!(pattern, syn::Pat::Ident(_)) && matches!(ty, Ty::Scalar(_));
                let value = if is_whole {
                    self.blank(&ty)
                } else {
                    Value::Unset
                };
                let place = self.variable(&value);
                self.bind(name, place);
            }
            return Ok(());
        };
        let hint = match pattern {
            syn::Pat::Tuple(tuple)
                if matches!(ty, Ty::Unknown)
                    && !tuple
                        .elems
                        .iter()
                        .any(|part| matches!(part, syn::Pat::Rest(_))) =>
            {
                Ty::Group(Shape::Tuple, vec![Ty::Unknown; tuple.elems.len()])
            }
            _ => ty.clone(),
        };
        let mut subject = self.place(&init.expr, &hint, false)?;
        if !matches!(ty, Ty::Unknown) {
            let value = self.read(&subject);
            let value = self.coerce(value, &ty);
            subject = self.temporary(value);
        }
        let Some((_, otherwise)) = &init.diverge else {
            return self.pattern(pattern, &subject, false, None);
        };
        let (outer, mut inner) = (self.frame.scope.clone(), Default::default());
        self.join(|this, matched| {
            this.join(|this, fail| {
                this.pattern(pattern, &subject, false, Some(fail))?;
                inner = this.frame.scope.clone();
                Err(this.leave(matched, &Value::UNIT))
            })?;
            this.frame.scope = outer;
            this.expr(otherwise, &Ty::Unknown)?;
            // It ends in a call of unknown code that never returns.
            Err(this.panic())
        })?;
        self.frame.scope = inner;
        Ok(())
    }
}
