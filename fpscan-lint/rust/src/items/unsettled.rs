//! Items that are compiled or not as a `cfg` is whose value only the build knows.
//!
//! A function, a constant or a macro is declared, so that it hides what it would, and what it does is
//! unknown. A module or a macro's call passes the doubt on to its items. Any other item is not read.

use fpscan_ir::Reason;

use super::collect::{Collector, Position};
use super::{ModuleId, join_path};
use crate::name::Name;
use crate::syntax::{self, Extent, RawItem, Shape};

impl Collector<'_> {
    pub(super) fn in_doubt<T>(
        &mut self,
        at: &mut Position,
        read: impl FnOnce(&mut Self, &mut Position) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut at.is_unsettled, true);
        let done = read(self, at);
        at.is_unsettled = outer;
        done
    }

    /// The item if it is to be read. Otherwise the names that it may define become unknown.
    pub(super) fn unless_unsettled(&mut self, item: RawItem, module: ModuleId) -> Option<RawItem> {
        let has_doubtful_parts =
            || item.shape == Shape::Other && self.krate.cfg.is_unsettled_within(item.tokens());
        if !syntax::is_unsettled(&item.attrs) && !has_doubtful_parts() {
            return Some(item);
        }
        let has_word = |word: &str| {
            item.head
                .iter()
                .filter_map(syntax::word)
                .any(|it| it == word)
        };
        let items = self.items;
        match item.shape {
            Shape::Macro if has_word("macro_rules") => {
                items.note_unread(module, item.tokens());
                self.list_as_skipped(&item, module);
                return Some(item);
            }
            Shape::Function | Shape::Constant | Shape::Module | Shape::Macro => return Some(item),
            Shape::Impl if !has_word("for") => return Some(item),
            Shape::Import => syntax::each_token(
                item.tokens(),
                &mut |token| match syntax::is_punct(&token, '*') {
                    true => items.note_unread_file(module),
                    false => items.note_unread(module, token.into()),
                },
            ),
            _ => items.note_unread(module, item.head_tokens()),
        }
        self.list_as_skipped(&item, module);
        None
    }

    /// Says that an item is not checked, if it holds a marked function.
    fn list_as_skipped(&self, item: &RawItem, module: ModuleId) {
        if self.krate.about.checked
            && syntax::mentions(item.tokens(), &["fpscan"])
            && let (Some(first), Some(last)) = (item.head.first(), item.head.last())
            && let Some(span) = self.items.locate(Extent(first.span(), last.span()))
        {
            let name = item
                .head
                .iter()
                .rev()
                .find_map(syntax::word)
                .map_or("_", Name::text);
            let path = join_path(&self.items.module(module).path, name);
            let reason = Reason {
                text: crate::typing::UNSETTLED.into(),
                span,
            };
            self.items
                .store
                .found
                .borrow_mut()
                .unread
                .push((path, reason));
        }
    }
}
