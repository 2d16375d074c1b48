//! The places of expressions. syn's own `span()` prints the whole tree to find its ends.

use fpscan_ir::Span;
use proc_macro2::Span as Token;
use quote::ToTokens;
use syn::Expr;

use super::Lowerer;
use crate::rust::index::Locate;

fn ends(syntax: &dyn ToTokens) -> (Token, Token) {
    let mut tokens = syntax
        .to_token_stream()
        .into_iter()
        .map(|token| token.span());
    let first = tokens.next().unwrap_or_else(Token::call_site);
    (first, tokens.last().unwrap_or(first))
}

pub fn path_ends(path: &syn::Path) -> (Token, Token) {
    match (
        path.leading_colon,
        path.segments.first(),
        path.segments.last(),
    ) {
        (None, Some(first), Some(last)) if last.arguments.is_none() => {
            (first.ident.span(), last.ident.span())
        }
        _ => ends(path),
    }
}

pub fn first(expr: &Expr) -> Token {
    match expr {
        Expr::Assign(e) => first(&e.left),
        Expr::Binary(e) => first(&e.left),
        Expr::Call(e) => first(&e.func),
        Expr::Cast(e) => first(&e.expr),
        Expr::Field(e) => first(&e.base),
        Expr::Group(e) => e.group_token.span,
        Expr::Index(e) => first(&e.expr),
        Expr::MethodCall(e) => first(&e.receiver),
        Expr::Try(e) => first(&e.expr),
        Expr::Block(e) => e.block.brace_token.span.open(),
        Expr::ForLoop(e) => e.for_token.span,
        Expr::If(e) => e.if_token.span,
        Expr::Lit(e) => e.lit.span(),
        Expr::Loop(e) => e.loop_token.span,
        Expr::Match(e) => e.match_token.span,
        Expr::Paren(e) => e.paren_token.span.open(),
        Expr::Path(e) if e.qself.is_none() => path_ends(&e.path).0,
        Expr::Reference(e) => e.and_token.span,
        Expr::Struct(e) if e.qself.is_none() => path_ends(&e.path).0,
        Expr::Tuple(e) => e.paren_token.span.open(),
        Expr::Closure(e) if e.capture.is_none() => e.inputs_begin.span,
        Expr::Unary(e) => ends(&e.op).0,
        Expr::While(e) => e.while_token.span,
        other => ends(other).0,
    }
}

pub fn last(expr: &Expr) -> Token {
    match expr {
        Expr::Assign(e) => last(&e.right),
        Expr::Binary(e) => last(&e.right),
        Expr::Block(e) => e.block.brace_token.span.close(),
        Expr::Call(e) => e.paren_token.span.close(),
        Expr::Cast(e) => ends(&e.ty).1,
        Expr::Field(e) => match &e.member {
            syn::Member::Named(name) => name.span(),
            syn::Member::Unnamed(at) => at.span,
        },
        Expr::ForLoop(e) => last(&e.expr),
        Expr::Group(e) => e.group_token.span,
        Expr::If(e) => match &e.else_branch {
            Some((_, otherwise)) => last(otherwise),
            None => e.then_branch.brace_token.span.close(),
        },
        Expr::Index(e) => e.bracket_token.span.close(),
        Expr::Lit(e) => e.lit.span(),
        Expr::Loop(e) => e.loop_token.span,
        Expr::Match(e) => e.brace_token.span.close(),
        Expr::MethodCall(e) => e.paren_token.span.close(),
        Expr::Paren(e) => e.paren_token.span.close(),
        Expr::Path(e) => path_ends(&e.path).1,
        Expr::Reference(e) => last(&e.expr),
        Expr::Struct(e) => e.brace_token.span.close(),
        Expr::Tuple(e) => e.paren_token.span.close(),
        Expr::Closure(e) => last(&e.body),
        Expr::Unary(e) => last(&e.expr),
        Expr::While(e) => last(&e.cond),
        other => ends(other).1,
    }
}

/// From a function's `fn` line to its closing brace.
pub fn function_span(
    locate: &Locate,
    vis: &syn::Visibility,
    sig: &syn::Signature,
    block: &syn::Block,
) -> Span {
    let start = match vis {
        syn::Visibility::Inherited => ends(sig).0,
        written => ends(written).0,
    };
    locate(start, block.brace_token.span.close())
}

impl Lowerer<'_, '_> {
    /// The place of an expression; of its head, for a loop.
    pub(super) fn span(&self, expr: &Expr) -> Span {
        (self.frame.locate)(first(expr), last(expr))
    }

    pub(super) fn span_of(&self, syntax: &dyn ToTokens) -> Span {
        let (first, last) = ends(syntax);
        (self.frame.locate)(first, last)
    }
}
