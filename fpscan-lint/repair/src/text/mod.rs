//! Between source text and terms: a function's formulas as terms, and the edits that rewrite them.

mod changes;
mod cleanup;
mod edit;
mod fpcore;
mod imports;
mod layout;
mod names;
mod placement;
mod rust;
mod scope;
mod sheet;

pub use changes::Change;
pub use edit::{Edit, apply};
pub use imports::without_unused_imports;
pub use placement::Tagged;
pub use scope::Code;
pub use sheet::{Leaf, Sheet};

/// The identifiers in a text, and other runs of such characters, each with its offset.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|it| !it.is_empty());
    all.map(move |it| (it.as_ptr().addr() - text.as_ptr().addr(), it))
}
