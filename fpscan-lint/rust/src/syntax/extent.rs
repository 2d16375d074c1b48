//! The first and last tokens of expressions. syn's own `span()` prints the whole tree to find them.

use proc_macro2::Span as Token;
use quote::ToTokens;
use syn::Expr;

use super::Extent;

/// The ends of any piece of syntax. It is slow on a large one.
pub fn of(syntax: &dyn ToTokens) -> Extent {
    let mut tokens = syntax
        .to_token_stream()
        .into_iter()
        .map(|token| token.span());
    let first = tokens.next().unwrap_or_else(Token::call_site);
    Extent(first, tokens.last().unwrap_or(first))
}

pub fn of_path(path: &syn::Path) -> Extent {
    match (
        path.leading_colon,
        path.segments.first(),
        path.segments.last(),
    ) {
        (None, Some(first), Some(last)) if last.arguments.is_none() => {
            Extent(first.ident.span(), last.ident.span())
        }
        _ => of(path),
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
        Expr::Path(e) if e.qself.is_none() => of_path(&e.path).0,
        Expr::Reference(e) => e.and_token.span,
        Expr::Struct(e) if e.qself.is_none() => of_path(&e.path).0,
        Expr::Tuple(e) => e.paren_token.span.open(),
        Expr::Closure(e) if e.capture.is_none() => e.inputs_begin.span,
        Expr::Unary(e) => of(&e.op).0,
        Expr::While(e) => e.while_token.span,
        Expr::Array(e) => e.bracket_token.span.open(),
        Expr::Closure(syn::ExprClosure {
            capture: Some(word),
            ..
        }) => word.span,
        Expr::Let(e) => e.let_token.span,
        Expr::Macro(e) => of_macro(&e.mac).0,
        Expr::Repeat(e) => e.bracket_token.span.open(),
        Expr::Return(e) => e.return_token.span,
        Expr::Unsafe(e) => e.unsafe_token.span,
        other => of(other).0,
    }
}

/// The last token of an expression; of its head, for a loop.
pub fn last(expr: &Expr) -> Token {
    match expr {
        Expr::Assign(e) => last(&e.right),
        Expr::Binary(e) => last(&e.right),
        Expr::Block(e) => e.block.brace_token.span.close(),
        Expr::Call(e) => e.paren_token.span.close(),
        Expr::Cast(e) => of(&e.ty).1,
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
        Expr::Path(e) => of_path(&e.path).1,
        Expr::Struct(e) => e.brace_token.span.close(),
        Expr::Tuple(e) => e.paren_token.span.close(),
        Expr::Closure(e) => last(&e.body),
        Expr::Unary(e) => last(&e.expr),
        Expr::While(e) => last(&e.cond),
        Expr::Array(e) => e.bracket_token.span.close(),
        Expr::Let(e) => last(&e.expr),
        Expr::Macro(e) => of_macro(&e.mac).1,
        Expr::Reference(e) => last(&e.expr),
        Expr::Repeat(e) => e.bracket_token.span.close(),
        Expr::Return(syn::ExprReturn { expr: Some(e), .. }) => last(e),
        Expr::Try(e) => e.question_token.span,
        Expr::Unsafe(e) => e.block.brace_token.span.close(),
        other => of(other).1,
    }
}

pub fn of_macro(call: &syn::Macro) -> Extent {
    Extent(of_path(&call.path).0, call.delimiter.span().close())
}
