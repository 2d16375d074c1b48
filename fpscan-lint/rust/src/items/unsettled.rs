//! Items that are compiled or not as a `cfg` is whose value only the build knows.
//!
//! A function, a constant, an impl or a macro is declared, so that it hides what it would, and what it
//! does is unknown. A module or a macro's call passes the doubt on to its items. Any other item is not
//! read, but for the methods that it may bring into scope.

use foldhash::HashSet;
use fpscan_ir::Reason;

use super::collect::{Collector, Position};
use super::{CrateId, DefId, Items, ModuleId, join_path};
use crate::name::Name;
use crate::syntax::{self, Extent, RawItem, Shape};

/// What may bring a trait's methods into scope, somewhere in a crate.
#[derive(Default)]
pub(super) struct DoubtfulTraits {
    /// The words that follow `fn` or `const` in its unsettled traits.
    members: HashSet<Name>,
    /// For each unsettled import, a block that holds it alone.
    imports: Vec<ModuleId>,
}

impl Items<'_> {
    /// Whether an unsettled item of a crate may offer a member of that name, besides the traits in `known`.
    pub fn may_offer_member(self, krate: CrateId, name: Name, known: &[DefId]) -> bool {
        let doubtful = &self.krate(krate).doubtful_traits;
        let imports = doubtful.borrow().imports.clone();
        let offers = |id: &DefId| !known.contains(id) && self.members(*id).value(name).is_some();
        let is_declared = doubtful.borrow().members.contains(&name);
        is_declared
            || imports
                .iter()
                .any(|it| self.imported_traits(*it).iter().any(offers))
    }
}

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
    pub(super) fn unless_unsettled(&mut self, item: RawItem, at: &Position) -> Option<RawItem> {
        let has_doubtful_parts =
            || item.shape == Shape::Other && self.krate.cfg.is_unsettled_within(item.tokens());
        if !syntax::is_unsettled(&item.attrs) && !has_doubtful_parts() {
            return Some(item);
        }
        let (items, module) = (self.items, at.module);
        let has_word = |word: &str| {
            item.head
                .iter()
                .filter_map(syntax::word)
                .any(|it| it == word)
        };
        match item.shape {
            Shape::Macro if has_word("macro_rules") => {
                items.note_unread(module, item.tokens());
                self.list_as_skipped(&item, module);
                return Some(item);
            }
            Shape::Function | Shape::Constant | Shape::Impl | Shape::Module | Shape::Macro => {
                return Some(item);
            }
            Shape::Import if has_word("use") => self.doubtful_import(&item, at),
            Shape::Import => syntax::each_token(item.tokens(), &mut |it| {
                items.note_unread(module, it.into())
            }),
            Shape::Trait => {
                items.note_unread(module, item.head_tokens());
                self.doubtful_trait(&item);
            }
            Shape::Alias | Shape::Other => items.note_unread(module, item.head_tokens()),
        }
        self.list_as_skipped(&item, module);
        None
    }

    fn doubtful_import(&mut self, item: &RawItem, at: &Position) {
        let (items, mut inner) = (self.items, at.clone());
        inner.module = items.add_block(at.module, String::new());
        self.import(item, &inner);
        self.krate
            .doubtful_traits
            .borrow_mut()
            .imports
            .push(inner.module);
        let imported = items.names(inner.module).borrow();
        items.edit(at.module, |around| {
            around
                .unread
                .extend(imported.imports.keys().chain(&imported.unread));
            around.has_unread_file |= !imported.globs.is_empty();
        });
    }

    fn doubtful_trait(&self, item: &RawItem) {
        let (mut doubtful, mut is_member) = (self.krate.doubtful_traits.borrow_mut(), false);
        syntax::each_token(item.tokens(), &mut |token| {
            let word = syntax::word(&token);
            doubtful.members.extend(word.filter(|_| is_member));
            is_member = word.is_some_and(|it| it == "fn" || it == "const");
        });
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
