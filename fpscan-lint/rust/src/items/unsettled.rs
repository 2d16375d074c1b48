//! Items that are compiled or not as a `cfg` is whose value only the build knows.

use super::collect::Collector;
use super::{ModuleId, join_path};
use crate::name::Name;
use crate::syntax::{self, RawItem, Shape};

/// Whether the item can be declared while what it does stays unknown.
pub(super) fn has_own_body(item: &RawItem) -> bool {
    let is_rules = item
        .head
        .first()
        .and_then(syntax::word)
        .is_some_and(|it| it == "macro_rules");
    is_rules || matches!(item.shape, Shape::Function | Shape::Constant | Shape::Impl)
}

impl Collector<'_> {
    /// Makes unknown what an item may define, as it is in doubt whether it is compiled.
    pub(super) fn leave_unsettled(&mut self, item: &RawItem, module: ModuleId) {
        let (items, tokens) = (self.items, item.tokens());
        match item.shape {
            Shape::Import => syntax::each_token(
                tokens.clone(),
                &mut |token| match syntax::is_punct(&token, '*') {
                    true => items.note_unread_file(module),
                    false => items.note_unread(module, token.into()),
                },
            ),
            Shape::Macro => items.note_unread(module, tokens.clone()),
            _ => items.note_unread(module, item.head_tokens()),
        }
        let is_in_other_file = item.shape == Shape::Module && item.body.is_none();
        if self.krate.about.checked
            && (is_in_other_file || syntax::mentions(tokens, &["fpscan"]))
            && let (Some(first), Some(last)) = (item.head.first(), item.head.last())
            && let Some(span) = items.locate(syntax::Extent(first.span(), last.span()))
        {
            let name = item
                .head
                .iter()
                .rev()
                .find_map(syntax::word)
                .map_or("_", Name::text);
            let path = join_path(&items.module(module).path, name);
            let reason = fpscan_ir::Reason {
                text: crate::typing::UNSETTLED.into(),
                span,
            };
            items.store.found.borrow_mut().unread.push((path, reason));
        }
    }
}
