//! Finds the macro that a call names, and reads the items that it writes.

use std::cell::OnceCell;
use std::rc::Rc;

use fpscan_ir::Reason;
use proc_macro2::{TokenStream, TokenTree};

use super::collect::{Collector, Position};
use super::{CrateId, Items, ModuleId, Namespace, Origin, Res, Visibility, join_path};
use crate::macros::builtin::{self, Builtin};
use crate::macros::{EXPANSION_COST, MAX_DEPTH, Rules};
use crate::name::Name;
use crate::syntax::{self, RawItem, extent};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MacroId(u32);

/// A `macro_rules!`.
pub struct Macro {
    krate: CrateId,
    tokens: TokenStream,
    rules: OnceCell<Option<Rules>>,
    /// Whether the macros that it calls are those of its own crate: `local_inner_macros`.
    calls_own_macros: bool,
}

/// The `macro_rules!` that the text before some place defines, latest first.
#[derive(Clone, Default)]
pub struct MacroScope(Option<Rc<Link>>);

enum Link {
    Rules(Name, MacroId, MacroScope),
    /// A call that had to wait: the scope after what it wrote, once known, and the one before.
    Call(Rc<OnceCell<MacroScope>>, MacroScope),
}

/// A call whose macro may yet be defined or imported.
pub(super) struct Deferred {
    call: syn::Macro,
    at: Position,
    after: Rc<OnceCell<MacroScope>>,
}

impl MacroScope {
    pub fn find(&self, name: Name) -> Option<MacroId> {
        let mut scope = self;
        loop {
            scope = match scope.0.as_deref()? {
                Link::Rules(known, id, _) if *known == name => return Some(*id),
                Link::Rules(.., before) => before,
                Link::Call(after, before) => after.get().unwrap_or(before),
            };
        }
    }
}

/// An item that is a macro's call.
pub(super) fn call_syntax(item: &RawItem) -> Option<syn::Macro> {
    let mut tokens: Vec<_> = item.tokens().into_iter().collect();
    tokens.pop_if(|last| syntax::is_punct(last, ';'));
    syntax::parse(tokens.into_iter().collect()).ok()
}

impl Items<'_> {
    /// What the path of a call names.
    pub fn find_macro(self, path: &syn::Path, module: ModuleId, scope: &MacroScope) -> Option<Res> {
        let Some(ident) = path.get_ident() else {
            return self.resolve_whole(module, path, Namespace::Macro);
        };
        let name = Name::of(ident);
        let in_own_crate = || {
            let (_, expansion) = Name::with_marks(ident).split_mark()?;
            let writer = &self.store.macros[self.macro_of(expansion)?.0 as usize];
            let root = self
                .root(writer.krate)
                .filter(|_| writer.calls_own_macros)?;
            self.member_of(Res::Module(root), name, Namespace::Macro)
        };
        in_own_crate()
            .or_else(|| scope.find(name).map(Res::Macro))
            .or_else(|| self.in_scope(module, name, Namespace::Macro))
    }

    /// The macro of the expansion with that number.
    pub fn macro_of(self, expansion: usize) -> Option<MacroId> {
        self.store.expansions.borrow().get(expansion).copied()
    }

    /// What a macro writes, and at what cost; `None` if no rule matches, or it is not one that
    /// writes tokens.
    pub fn expand(
        self,
        found: Res,
        input: &TokenStream,
        module: ModuleId,
    ) -> Option<(TokenStream, usize)> {
        let id = match found {
            Res::Builtin(builtin) => {
                return Some((
                    builtin.expand(input, &self.crate_of(module).cfg)?,
                    EXPANSION_COST,
                ));
            }
            Res::Macro(id) => id,
            _ => return None,
        };
        let it = &self.store.macros[id.0 as usize];
        let rules = it.rules.get_or_init(|| Rules::parse(it.tokens.clone()));
        let number = self.store.expansions.borrow().len();
        self.store.expansions.borrow_mut().push(id);
        let (tokens, size) = rules.as_ref()?.expand(input, it.krate.0, number)?;
        // The library's macros add too few levels to matter.
        if !self.krate(it.krate).is_library {
            syntax::check_limits(tokens.clone()).ok()?;
        }
        Some((tokens, size + EXPANSION_COST))
    }

    pub fn expand_call(
        self,
        call: &syn::Macro,
        module: ModuleId,
        scope: &MacroScope,
    ) -> Option<(TokenStream, usize)> {
        self.expand(
            self.find_macro(&call.path, module, scope)?,
            &call.tokens,
            module,
        )
    }
}

impl Collector<'_> {
    pub(super) fn macro_item(&mut self, item: &RawItem, at: &mut Position) -> Option<()> {
        if let [first, _, TokenTree::Ident(name), rest @ ..] = &item.head[..]
            && syntax::word(first).is_some_and(|word| word == "macro_rules")
        {
            let rules = match rest.first() {
                Some(TokenTree::Group(rules)) => rules,
                _ => item.body.as_ref()?,
            };
            // One that may not be compiled has no rules, so that what it writes is unknown.
            let rules = Some(rules.stream()).filter(|_| !syntax::is_unsettled(&item.attrs));
            self.define_macro(Name::of(name), rules.unwrap_or_default(), &item.attrs, at);
            return Some(());
        }
        let call = call_syntax(item)?;
        if self.expand_items(&call, at).is_none() {
            let after = Rc::new(OnceCell::new());
            self.deferred.push(Deferred {
                call,
                at: at.clone(),
                after: after.clone(),
            });
            at.macros = MacroScope(Some(Rc::new(Link::Call(after, at.macros.clone()))));
        }
        Some(())
    }

    fn define_macro(
        &self,
        name: Name,
        tokens: TokenStream,
        attrs: &[syn::Attribute],
        at: &mut Position,
    ) {
        let macros = &self.items.store.macros;
        macros.push(Box::new(Macro {
            krate: self.crate_id,
            tokens,
            rules: OnceCell::new(),
            calls_own_macros: !syntax::attribute_words(attrs, "macro_export").is_empty(),
        }));
        let id = MacroId(macros.len() as u32 - 1);
        at.macros = MacroScope(Some(Rc::new(Link::Rules(name, id, at.macros.clone()))));
        if syntax::find_attribute(attrs, "macro_export").is_some()
            && let Some(root) = self.krate.root.get()
        {
            (self.items).define(
                *root,
                name,
                Namespace::Macro,
                Res::Macro(id),
                Visibility::Public,
            );
        }
    }

    /// `None` if the macro is not found, or cannot be expanded.
    fn expand_items(&mut self, call: &syn::Macro, at: &mut Position) -> Option<()> {
        if at.depth >= MAX_DEPTH || self.room == 0 {
            return None;
        }
        let found = self.items.find_macro(&call.path, at.module, &at.macros)?;
        let mut inner = Position {
            depth: at.depth + 1,
            ..at.clone()
        };
        if found == Res::Builtin(Builtin::Include) {
            let path = builtin::text(&call.parse_body().ok()?, &self.krate.about.env)?;
            let place = self.items.locate(extent::of_macro(call));
            self.include(&path, place, &mut inner).then_some(())?;
        } else {
            let Some((tokens, cost)) = self.items.expand(found, &call.tokens, at.module) else {
                self.room = self.room.saturating_sub(EXPANSION_COST);
                return None;
            };
            self.room = self.room.saturating_sub(cost);
            // What `cfg_select!` picks is as the user wrote it.
            if found != Res::Builtin(Builtin::CfgSelect) {
                inner.origin = Origin::Macro;
            }
            self.items_in_order(syntax::split(tokens).1, &mut inner);
        }
        at.macros = inner.macros;
        Some(())
    }

    /// Goes round until no call is left that can be expanded: one may define the macro of another.
    pub(super) fn expand_deferred(&mut self) {
        let mut waiting = Vec::new();
        let mut has_progressed = true;
        while std::mem::take(&mut has_progressed) {
            waiting.append(&mut self.deferred);
            waiting.retain(|Deferred { call, at, after }| {
                let mut at = at.clone();
                let is_expanded = self.expand_items(call, &mut at).is_some();
                if is_expanded {
                    has_progressed = after.set(at.macros).is_ok();
                }
                !is_expanded
            });
        }
        for Deferred { call, at, .. } in waiting {
            self.give_up_on(&call, at.module);
        }
    }

    fn give_up_on(&mut self, call: &syn::Macro, module: ModuleId) {
        let name = syntax::last_name(&call.path);
        if name == "include" {
            self.items.note_unread_file(module);
        }
        self.items.note_unread(module, call.tokens.clone());
        if self.krate.about.checked
            && syntax::mentions(call.tokens.clone(), &["fpscan", "mod"])
            && let Some(span) = self.items.locate(extent::of_macro(call))
        {
            let path = join_path(&self.items.module(module).path, &format!("{name}!"));
            let text = format!("the items that the macro `{name}!` writes");
            let unread = &mut self.items.store.found.borrow_mut().unread;
            unread.push((path, Reason { text, span }));
        }
    }
}
