//! Expands `macro_rules!`, from tokens to tokens.
//!
//! Hygiene is by renaming: each name that a macro's body writes gets the mark of that expansion.
//! Locals are looked up with their marks, and everything else without.

mod matching;
mod template;
mod transcribe;

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::buffer::TokenBuffer;

use template::Piece;

/// Starts a mark, which ends in a number.
const MARK: &str = "__fpscan";

/// Stands for `$crate`, with the number of the crate after it.
pub const CRATE: &str = "__crate_";

/// The most tokens that one expansion may write.
const MAX_TOKENS: usize = 200_000;

/// Each rule's pattern and body.
pub struct Rules(Vec<[Vec<Piece>; 2]>);

/// The name of an item, a field or a method: an identifier without its `r#` and its marks.
pub fn name_of(ident: &Ident) -> String {
    let mut name = local_name(ident);
    name.truncate(unmarked(&name).len());
    name
}

/// The name of a local, in which marks count.
pub fn local_name(ident: &Ident) -> String {
    let mut name = ident.to_string();
    if name.starts_with("r#") {
        name.drain(..2);
    }
    name
}

/// A name as the expansion of that number writes it.
pub fn marked(name: &str, expansion: usize) -> String {
    format!("{name}{MARK}{expansion}")
}

fn unmarked(name: &str) -> &str {
    // Nearly every name is too short to need the search.
    let mark = (name.len() > MARK.len()).then(|| name.find(MARK));
    mark.flatten().map_or(name, |at| &name[..at])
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
