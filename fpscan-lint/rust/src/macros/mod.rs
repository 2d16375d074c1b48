//! Expands macros, from tokens to tokens: `macro_rules!`, and those that are built in.

pub mod builtin;
mod matching;
mod paste;
mod template;
mod transcribe;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::buffer::TokenBuffer;

use template::Piece;

/// Stands for `$crate`, with the number of the crate after it.
pub const CRATE: &str = "__crate_";

/// The most tokens that one expansion may write.
const MAX_TOKENS: usize = 500_000;

/// The deepest nesting of expansions: rustc's default.
pub const MAX_DEPTH: usize = 128;

/// The most tokens that the macros of one crate's items may write, and those of one function.
pub const MAX_EXPANDED: usize = 8_000_000;

/// What an expansion counts for besides its tokens, so that a flood of empty ones ends too.
pub const EXPANSION_COST: usize = 100;

/// Each rule's pattern and body.
pub struct Rules(Vec<[Vec<Piece>; 2]>);

/// The `$crate` of the crate of that number.
pub fn crate_ident(krate: usize) -> Ident {
    Ident::new(&format!("{CRATE}{krate}"), Span::call_site())
}

impl Rules {
    /// Reads what stands in the braces of a definition.
    pub fn parse(tokens: TokenStream) -> Option<Self> {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let pieces = |group: &proc_macro2::Group, is_pattern| {
            template::read(TokenBuffer::new2(group.stream()).begin(), is_pattern)
        };
        let rule = |tokens: &[TokenTree]| match tokens {
            [TokenTree::Group(pattern), _, _, TokenTree::Group(body), ..] => {
                Some([pieces(pattern, true)?, pieces(body, false)?])
            }
            _ => None,
        };
        tokens.chunks(5).map(rule).collect::<Option<_>>().map(Self)
    }

    /// What the first rule that matches writes, and how many tokens that is. `krate` defines the
    /// macro, and `expansion` is a number that no other expansion has.
    pub fn expand(
        &self,
        input: &TokenStream,
        krate: usize,
        expansion: usize,
    ) -> Option<(TokenStream, usize)> {
        let (captures, body) = self
            .0
            .iter()
            .find_map(|[pattern, body]| Some((matching::whole(pattern, input.clone())?, body)))?;
        let mut writer = transcribe::Writer {
            expansion,
            krate: format!("{CRATE}{krate}"),
            room: MAX_TOKENS,
        };
        let tokens = writer.write(body, &captures, &[], true)?;
        Some((tokens, MAX_TOKENS - writer.room))
    }
}
