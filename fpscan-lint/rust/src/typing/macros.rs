//! Macro calls in a body, and code that cannot be read.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Token;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;

use super::tree::{ExprId, ExprKind};
use super::{Checker, Expect};
use crate::items::Res;
use crate::macros::MAX_DEPTH;
use crate::macros::builtin::Builtin;
use crate::name::Name;
use crate::syntax::{self, last_name};
use crate::types::{Lang, Mutability, Ty};

impl Checker<'_> {
    /// What a macro writes, parsed.
    pub(super) fn expansion<T>(
        &mut self,
        call: &syn::Macro,
        parser: impl Fn(ParseStream) -> syn::Result<T>,
    ) -> Option<T> {
        if self.macro_depth >= MAX_DEPTH || self.macro_room == 0 {
            return None;
        }
        let (tokens, cost) = self.db.expand_call(call, self.module, &self.macros)?;
        self.macro_room = self.macro_room.saturating_sub(cost);
        syntax::parse_with(parser, tokens).ok()
    }

    pub(super) fn in_macro<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.macro_depth += 1;
        let result = inner(self);
        self.macro_depth -= 1;
        result
    }

    pub(super) fn macro_expr(&mut self, call: &syn::Macro, expect: Expect) -> ExprId {
        let parser = |input: ParseStream| {
            let value = (!input.is_empty())
                .then(|| input.parse::<syn::Expr>())
                .transpose()?;
            input.parse::<Option<Token![;]>>()?;
            Ok(value)
        };
        let inner = match self.expansion(call, parser) {
            Some(Some(written)) => self.in_macro(|this| this.expr(&written, expect)),
            Some(None) => self.unit(),
            None => return self.unexpanded(call),
        };
        self.add(ExprKind::Expanded(inner), self.type_of(inner))
    }

    /// A call of a macro that writes no tokens: one that is built in, or one that was not read.
    pub(super) fn unexpanded(&mut self, call: &syn::Macro) -> ExprId {
        match self.db.find_macro(&call.path, self.module, &self.macros) {
            Some(Res::Builtin(Builtin::Panic)) => {
                // The message can decide the types of literals, but it is never evaluated.
                self.format_arguments(call);
                self.add(ExprKind::Panic, Ty::never())
            }
            Some(Res::Builtin(Builtin::FormatArgs)) => {
                let parts = self.format_arguments(call);
                self.add(
                    ExprKind::Formatted(parts),
                    self.db.lang_ty(Lang::Arguments, []),
                )
            }
            Some(Res::Builtin(Builtin::Position)) => {
                self.add(ExprKind::Formatted(Vec::new()), Ty::int(false, 32))
            }
            Some(Res::Builtin(Builtin::Cfg)) => {
                self.unread_code(super::UNSETTLED, call.to_token_stream())
            }
            _ => self.unread_code(
                &format!("the macro `{}!`", last_name(&call.path)),
                call.to_token_stream(),
            ),
        }
    }

    fn format_arguments(&mut self, call: &syn::Macro) -> Vec<ExprId> {
        let parser = Punctuated::<syn::Expr, Token![,]>::parse_terminated;
        let Ok(all) = syntax::parse_with(parser, call.tokens.clone()) else {
            return vec![self.unread_code("a message that is not understood", call.tokens.clone())];
        };
        let each = all.iter().map(|argument| {
            let value = if let syn::Expr::Assign(named) = argument {
                &named.right
            } else {
                argument
            };
            let id = self.expr(value, Expect::Nothing);
            self.borrow(id, Mutability::Shared);
            id
        });
        each.collect()
    }

    /// For a crate's own assertion that is configured out: its condition.
    pub(super) fn advice(&mut self, call: &syn::Macro) -> Option<ExprId> {
        let is_assertion = last_name(&call.path).text().contains("assert");
        let written: syn::Expr = call.parse_body().ok().filter(|_| is_assertion)?;
        // It is not compiled, so it must decide no type and spoil nothing.
        let mut locals = Vec::new();
        syntax::each_token(call.tokens.clone(), &mut |token| {
            locals.extend(self.local_named(&token))
        });
        let mut types = locals
            .iter()
            .map(|it| self.solver.table.resolve(self.locals[it.0 as usize].ty));
        if types.any(Ty::has_vars) {
            return None;
        }
        let failure = self.failure.take();
        let condition = self.coerced(&written, Ty::bool());
        let is_typed = std::mem::replace(&mut self.failure, failure).is_none();
        is_typed.then(|| self.add(ExprKind::Advice(condition), Ty::unit()))
    }

    fn local_named(&self, token: &TokenTree) -> Option<super::tree::LocalId> {
        match token {
            TokenTree::Ident(name) => self.find_local(Name::with_marks(name)),
            _ => None,
        }
    }

    /// Code that is not read. It may write to the variables that it names, and may return.
    pub(super) fn unread_code(&mut self, what: &str, tokens: TokenStream) -> ExprId {
        let mut locals = Vec::new();
        syntax::each_token(tokens, &mut |token| {
            locals.extend(self.local_named(&token));
            // A macro of this function's own can name all that its definition sees.
            let own = syntax::word(&token).and_then(|name| self.macros.find(name));
            let seen = own
                .and_then(|id| self.macro_scopes.get(&id))
                .and_then(|len| self.scope.get(..*len));
            locals.extend(seen.into_iter().flatten().map(|(_, local)| *local));
        });
        locals.sort_unstable();
        locals.dedup();
        let lent = locals.into_iter().map(|local| {
            let id = self.local(local);
            self.lend(id);
            id
        });
        let operands = lent.collect();
        let id = self.unknown(what, operands);
        self.solver.table.doubt(self.result);
        if let ExprKind::Unknown { may_jump, .. } = &mut self.node(id).kind {
            *may_jump = true;
        }
        id
    }
}
