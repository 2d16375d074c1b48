//! The names of a module: its own, and those that it imports.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use proc_macro2::TokenStream;
use syn::UseTree;

use super::collect::{Collector, Position};
use super::{DefId, Items, MacroId, ModuleId, Visibility};
use crate::macros::builtin::Builtin;
use crate::name::Name;
use crate::syntax::{self, RawItem, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Value,
    Macro,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Res {
    Module(ModuleId),
    Def(DefId),
    /// A variant of an enum, or the constructor of a struct.
    Variant(DefId, usize),
    Primitive(Name),
    Macro(MacroId),
    Builtin(Builtin),
    /// Something that could not be read. It hides what else has the name.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub res: Res,
    pub visibility: Visibility,
}

pub(super) struct Import {
    pub path: Vec<Name>,
    /// Whether it starts with `::`.
    pub is_absolute: bool,
    /// Whether it is of a crate or ends in `{self}`, and so brings in no value and no macro.
    pub is_module: bool,
    pub is_crate: bool,
    pub visibility: Visibility,
}

#[derive(Default)]
pub(super) struct Names {
    pub own: HashMap<(Name, Namespace), Binding>,
    pub imports: HashMap<Name, Vec<Rc<Import>>>,
    pub globs: Vec<Rc<Import>>,
    /// What its globs import from, while they are being resolved.
    pub globs_so_far: Vec<(Res, Visibility)>,
    /// The names that items which could not be read may define.
    pub unread: HashSet<Name>,
    /// Whether a file of it could not be read, so that it may define any name.
    pub has_unread_file: bool,
    pub memo: Memo,
}

/// Answers that are kept once a module's crate is read whole.
#[derive(Default)]
pub(super) struct Memo {
    pub lookups: HashMap<(Name, Namespace), Option<Binding>>,
    pub in_scope: HashMap<(Name, Namespace), Option<Res>>,
    pub globs: Option<Rc<[(Res, Visibility)]>>,
    pub own_traits: Option<Rc<[(DefId, Visibility)]>>,
    pub traits: Option<Rc<[DefId]>>,
}

impl Items<'_> {
    /// Changes a module's names, and forgets the answers that were kept about them.
    pub(super) fn edit(self, module: ModuleId, change: impl FnOnce(&mut Names)) {
        let mut names = self.module(module).names.borrow_mut();
        change(&mut names);
        names.memo = Memo::default();
    }

    pub(super) fn define(
        self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
        res: Res,
        visibility: Visibility,
    ) {
        let binding = Binding { res, visibility };
        self.edit(module, |names| {
            names.own.insert((name, namespace), binding);
        });
    }

    /// Notes that items which were not read may define any name among `tokens`.
    pub fn note_unread(self, module: ModuleId, tokens: TokenStream) {
        const DEFINERS: [&str; 9] = [
            "fn", "const", "static", "ref", "struct", "enum", "type", "trait", "mod",
        ];
        let mut is_defined = true;
        self.edit(module, |names| {
            // A name is taken to be defined at the start, and after a word that defines one.
            syntax::each_token(tokens, &mut |token| {
                let word = syntax::word(&token);
                names.unread.extend(word.filter(|_| is_defined));
                is_defined = word.is_some_and(|word| DEFINERS.contains(&word.text()));
            });
        });
    }

    /// Notes that a module may define any name at all.
    pub fn note_unread_file(self, module: ModuleId) {
        self.edit(module, |names| names.has_unread_file = true);
    }
}

/// An import of one name alone, which may be of a `macro_rules!`: its old and its new name.
pub(super) struct Leaf(Name, Name, Visibility);

impl Collector<'_> {
    /// Reads an item if it is a `use` or an `extern crate`.
    pub(super) fn import(&mut self, item: &RawItem, at: &Position) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        if item.shape != Shape::Import {
            return leaves;
        }
        let start = |visibility, is_absolute| Import {
            path: Vec::new(),
            is_absolute,
            is_module: false,
            is_crate: false,
            visibility: self.visibility(visibility, at.module),
        };
        match syntax::parse(item.head_tokens()) {
            Ok(syn::Item::Use(it)) => {
                let start = start(&it.vis, it.leading_colon.is_some());
                self.use_tree(&it.tree, &start, at.module, &mut leaves);
            }
            Ok(syn::Item::ExternCrate(it)) => {
                let real = Name::of(&it.ident);
                let name = it.rename.map_or(real, |(_, name)| Name::of(&name));
                let is_at_root = self.items.module(at.module).parent.is_none();
                if is_at_root || real == "std" {
                    self.krate.extern_names.borrow_mut().insert(name, real);
                }
                if syntax::find_attribute(&item.attrs, "macro_use").is_some() {
                    self.krate.macro_crates.borrow_mut().push(real);
                }
                let import = Import {
                    path: vec![real],
                    is_module: true,
                    is_crate: true,
                    ..start(&it.vis, true)
                };
                self.add_import(name, import, at.module);
            }
            _ => self.items.note_unread(at.module, item.head_tokens()),
        }
        leaves
    }

    fn use_tree(&self, tree: &UseTree, prefix: &Import, module: ModuleId, leaves: &mut Vec<Leaf>) {
        let longer = |ident: &syn::Ident| {
            let (mut path, name) = (prefix.path.clone(), Name::of(ident));
            let is_module = name == "self" && !path.is_empty();
            path.extend((!is_module).then_some(name));
            Import {
                path,
                is_module,
                ..*prefix
            }
        };
        let (import, rename) = match tree {
            UseTree::Path(it) => {
                return self.use_tree(&it.tree, &longer(&it.ident), module, leaves);
            }
            UseTree::Group(group) => {
                return (group.items.iter())
                    .for_each(|it| self.use_tree(it, prefix, module, leaves));
            }
            UseTree::Glob(_) => {
                let path = prefix.path.clone();
                let glob = Rc::new(Import { path, ..*prefix });
                return self.items.edit(module, |names| names.globs.push(glob));
            }
            UseTree::Name(it) => (longer(&it.ident), None),
            UseTree::Rename(it) => (longer(&it.ident), Some(Name::of(&it.rename))),
        };
        let Some(&last) = import.path.last() else {
            return;
        };
        let name = rename.unwrap_or(last);
        if name != last && name != "_" {
            let mut renames = self.items.store.renames.borrow_mut();
            let known = renames.entry(last).or_default();
            known.extend((!known.contains(&name)).then_some(name));
        }
        if import.path.len() == 1 {
            leaves.push(Leaf(last, name, import.visibility));
        }
        self.add_import(name, import, module);
    }

    fn add_import(&self, name: Name, import: Import, module: ModuleId) {
        self.items.edit(module, |names| {
            names.imports.entry(name).or_default().push(Rc::new(import));
        });
    }

    /// `use name;` gives a path to a `macro_rules!` that the text before it defines.
    pub(super) fn export_macros(&self, leaves: &[Leaf], at: &Position) {
        for Leaf(old, new, visibility) in leaves {
            if let Some(id) = at.macros.find(*old) {
                (self.items).define(
                    at.module,
                    *new,
                    Namespace::Macro,
                    Res::Macro(id),
                    *visibility,
                );
            }
        }
    }
}
