//! One function with no crate around it, as the attribute macro sees it where it cannot read the crate.

use fpscan_attribute::Attribute;
use fpscan_ir::{Error, Function, Language, Sources, Span};

use crate::entry::Request;
use crate::items::{Crate, Def, Items, MacroScope, Origin, Store, Visibility, function_syntax};
use crate::syntax;
use crate::types::{Answers, Db};

/// Keeps the library from one function to the next, since to read it takes longer than most do.
pub struct Alone {
    store: Store,
    answers: Answers,
}

impl Default for Alone {
    fn default() -> Self {
        Self {
            store: Store::new(Vec::new()),
            answers: Answers::default(),
        }
    }
}

impl Alone {
    /// Lowers the function that `text` holds, with its attribute. Spans are offsets in the text.
    /// Bounds that name constants which may be the crate's are dropped.
    pub fn lower(&self, text: &str) -> Option<(Function, Vec<Error>)> {
        let items = Items {
            store: &self.store,
            reader: None,
        };
        let file = Sources::default()
            .add("".as_ref(), text.into(), Language::Rust)
            .ok()?;
        let tokens = syntax::tokens_of_file(text, file).ok()?;
        items.note_file(&tokens, file);
        let item = syntax::split(tokens).1.pop()?;
        let (parsed, mut attribute) = (function_syntax(&item)?, Attribute::of(&item.attrs)?.ok()?);
        attribute
            .ranges
            .iter_mut()
            .for_each(|range| range.forget_unseen());
        let krate = self.store.add_crate(Crate {
            checked: false,
            ..Crate::default()
        });
        let module = items.unread_crate(krate);
        // It may be a method, so its name is not defined.
        let def = items.add_def(Def {
            name: parsed.name,
            module,
            parent: None,
            visibility: Visibility::Public,
            attrs: item.attrs.clone(),
            generics: parsed.generics,
            macros: MacroScope::default(),
            origin: Origin::Written,
            kind: parsed.kind,
        });
        let request = Request::new(
            def,
            parsed.name.to_string(),
            items.locate(items.def(def).as_function()?.extent)?,
            vec![(attribute, None)],
        );
        let outcome = request.lower(Db {
            items,
            answers: &self.answers,
        });
        let function = match conditional(items, item.body?.stream()) {
            Some(span) => request.skipped("`#[cfg]`, which a macro cannot evaluate", span),
            None => outcome.function,
        };
        Some((function, outcome.errors))
    }
}

/// The place of a `cfg`, whose value a macro is not told.
fn conditional(items: Items, tokens: proc_macro2::TokenStream) -> Option<Span> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().find_map(|(at, token)| {
        let proc_macro2::TokenTree::Group(group) = token else {
            let is_call =
                syntax::word(token)? == "cfg" && syntax::is_punct(tokens.get(at + 1)?, '!');
            return items.locate(token.span().into()).filter(|_| is_call);
        };
        let hash = at
            .checked_sub(1)
            .map(|it| &tokens[it])
            .filter(|it| syntax::is_punct(it, '#'));
        let first = group
            .stream()
            .into_iter()
            .next()
            .and_then(|it| syntax::word(&it));
        match hash.filter(|_| first.is_some_and(|it| it == "cfg")) {
            Some(hash) => items.locate(syntax::Extent(hash.span(), group.span_close())),
            None => conditional(items, group.stream()),
        }
    })
}
