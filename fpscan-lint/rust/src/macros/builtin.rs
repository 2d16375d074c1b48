//! The macros that are not written as `macro_rules!`.

use fpscan_ir::Op;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Expr, Lit, Token};

use super::paste::paste;
use crate::name::Name;
use crate::syntax::{Cfg, is_punct, last_name, ungrouped, word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Panic,
    FormatArgs,
    Cfg,
    CfgSelect,
    Include,
    /// Gives a string. Its contents matter only for the library's `stringify!` of one name.
    Text,
    /// Gives a line or a column.
    Position,
    Paste,
    /// In the library: declares each method of a float that is one operation.
    MathMethods,
}

impl Builtin {
    /// The macro of that name in std.
    pub fn named(name: Name) -> Option<Self> {
        Some(match name.text() {
            "panic" | "compile_error" => Self::Panic,
            "format_args" => Self::FormatArgs,
            "cfg" => Self::Cfg,
            "cfg_select" => Self::CfgSelect,
            "include" => Self::Include,
            "stringify" | "concat" | "env" | "file" | "module_path" | "include_str" => Self::Text,
            "line" | "column" => Self::Position,
            "math_methods" => Self::MathMethods,
            _ => return None,
        })
    }

    /// What it writes, if it is one that only turns tokens into tokens.
    pub fn expand(self, input: &TokenStream, cfg: &Cfg) -> Option<TokenStream> {
        match self {
            Self::Cfg => {
                let holds = cfg.holds(input.clone())?;
                Some(quote!(#holds))
            }
            Self::CfgSelect => select(input, cfg),
            Self::Text => {
                let first = input.clone().into_iter().next().as_ref().and_then(word);
                let text = first.map_or("", Name::text);
                Some(quote!(#text))
            }
            Self::Paste => paste(input.clone()),
            Self::MathMethods => Some(math_methods()),
            Self::Panic | Self::FormatArgs | Self::Include | Self::Position => None,
        }
    }
}

/// The first arm of `cfg_select!` whose predicate holds.
fn select(input: &TokenStream, cfg: &Cfg) -> Option<TokenStream> {
    let tokens: Vec<_> = input.clone().into_iter().collect();
    let mut rest = &tokens[..];
    loop {
        let is_arrow = |pair: &[TokenTree]| is_punct(&pair[0], '=') && is_punct(&pair[1], '>');
        let (predicate, after) = rest.split_at(rest.windows(2).position(is_arrow)?);
        let (arm, used) = match &after[2..] {
            [TokenTree::Group(arm), ..] if arm.delimiter() == Delimiter::Brace => (arm.stream(), 1),
            bare => {
                let arm = bare.split(|token| is_punct(token, ',')).next()?;
                (arm.iter().cloned().collect(), arm.len())
            }
        };
        if word(predicate.last()?).is_some_and(|word| word == "_")
            || cfg.holds(predicate.iter().cloned().collect())?
        {
            return Some(arm);
        }
        rest = &after[2 + used..];
    }
}

fn math_methods() -> TokenStream {
    let declare = |(name, op): (&str, Op)| {
        let method = Ident::new(name, Span::call_site());
        let others = (1..op.arity()).map(|_| quote!(_: Self));
        quote!(#[math = #name] pub fn #method(self, #(#others),*) -> Self;)
    };
    // core has these too, so the library declares them apart.
    let needs_std = |op: &&Op| !matches!(op, Op::Abs | Op::Min | Op::Max | Op::CopySign);
    let methods = Op::ALL
        .iter()
        .filter(needs_std)
        .filter_map(|op| Some((op.std_method()?, *op)));
    methods.map(declare).collect()
}

/// The value of a string literal, or of a `concat!` of those and of `env!`s.
pub fn text(expr: &Expr, env: &[(String, String)]) -> Option<String> {
    match ungrouped(expr) {
        Expr::Lit(syn::ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        Expr::Macro(call) => {
            let parser = Punctuated::<Expr, Token![,]>::parse_terminated;
            let parts = call.mac.parse_body_with(parser).ok()?;
            let mut parts = parts.iter().map(|part| text(part, env));
            match last_name(&call.mac.path).text() {
                "concat" => parts.collect(),
                "env" => {
                    let name = parts.next()??;
                    let known = env.iter().find(|(known, _)| *known == name);
                    known.map(|(_, value)| value.clone())
                }
                _ => None,
            }
        }
        _ => None,
    }
}
