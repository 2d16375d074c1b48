//! Tokens that make a stable compiler print a message at a chosen place.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use fpscan_attribute::is_punct;
use fpscan_attribute::{Extent, Mistake};

pub fn error(Extent(first, last): Extent, text: &str) -> TokenStream {
    let message = quote_spanned!(last=> { #text });
    quote_spanned!(first=> compile_error! #message)
}

pub fn mistake(mistake: Mistake) -> TokenStream {
    let help = mistake.help.map(|help| format!("\nhelp: {help}"));
    error(mistake.at, &(mistake.message + &help.unwrap_or_default()))
}

/// A macro can raise no warning of its own, so this uses a deprecated one. The compiler
/// underlines the path that names it, which therefore starts and ends where the expression does.
pub fn warning(Extent(first, last): Extent, name: &str, text: &str) -> TokenStream {
    let (module, used) = (Ident::new("fpscan", first), Ident::new(name, last));
    let defined = Ident::new(name, Span::mixed_site());
    quote_spanned! {Span::mixed_site()=>
        const _: () = {
            mod fpscan {
                #[deprecated(note = #text)]
                macro_rules! #defined { () => {}; }
                #[allow(deprecated)]
                pub(super) use #defined;
            }
            #module::#used!();
        };
    }
}

/// A statement that names a constant and does nothing.
pub fn mention(path: &syn::Path) -> TokenStream {
    quote_spanned!(Span::mixed_site()=> let _ = #path;)
}

/// Puts statements first in a function's body: the one place where a method of a trait's
/// implementation may hold other items, and where its `#[allow(deprecated)]` reaches them.
pub fn prepend_to_body(function: TokenStream, statements: TokenStream) -> TokenStream {
    if statements.is_empty() {
        return function;
    }
    let mut tokens: Vec<TokenTree> = function.into_iter().collect();
    if let Some(TokenTree::Group(body)) = tokens.last_mut() {
        let inside = match body.delimiter() {
            // A `$body:block` of a declarative macro.
            Delimiter::None => prepend_to_body(body.stream(), statements),
            _ => {
                let inside: Vec<TokenTree> = body.stream().into_iter().collect();
                let is_inner_attribute =
                    |run: &&[TokenTree]| is_punct(&run[0], '#') && is_punct(&run[1], '!');
                let count = inside
                    .chunks_exact(3)
                    .take_while(is_inner_attribute)
                    .count();
                let (attributes, rest) = inside.split_at(3 * count);
                quote!(#(#attributes)* #statements #(#rest)*)
            }
        };
        *body = refill(body, inside);
    }
    tokens.into_iter().collect()
}

/// The same brackets around other tokens.
pub fn refill(group: &Group, inside: TokenStream) -> Group {
    let mut refilled = Group::new(group.delimiter(), inside);
    refilled.set_span(group.span());
    refilled
}
