//! Reads a crate's items into the index.

use std::path::PathBuf;
use std::rc::Rc;

use fpscan_ir::{Error, FileId, Sources};
use syn::{Item, UseTree, Visibility};

use super::modules::folder_of;
use super::{
    Adt, Cfg, ConstDef, Def, FnDef, Import, Index, Locate, Module, ModuleId, Namespace, Owner,
    Scoped, Variant, name_of,
};
use crate::rust::Files;
use crate::rust::lower::function_span;

/// The means to read more files.
pub struct Reader<'a> {
    pub files: &'a dyn Files,
    pub sources: &'a mut Sources,
}

/// Where items are being read.
#[derive(Clone)]
pub(super) struct Position {
    pub module: ModuleId,
    pub locate: Locate,
    /// The folder of the files of its modules, and the one that `#[path]` starts from.
    pub folders: (PathBuf, PathBuf),
    /// The files that lead to it.
    pub files: Vec<PathBuf>,
    /// How many expansions lead to it.
    pub expansions: usize,
}

pub(super) struct Collector<'a, 'b> {
    pub index: &'a mut Index,
    pub reader: &'a mut Option<Reader<'b>>,
    pub krate: usize,
    pub cfg: Cfg,
    pub is_checked: bool,
    /// The files of this crate.
    pub files: Vec<FileId>,
    /// Macros are expanded once the files are read, since a call may come before its macro.
    pub calls: Vec<Call>,
}

/// A macro call where an item, or a member of an `impl`, may stand.
pub(super) struct Call {
    pub syntax: syn::Macro,
    pub at: Position,
    pub owner: Option<Rc<Owner>>,
}

fn is_public(vis: &Visibility) -> bool {
    !matches!(vis, Visibility::Inherited)
}

impl Index {
    pub(super) fn add_module(&mut self, module: Module) -> ModuleId {
        self.modules.push(module);
        ModuleId(self.modules.len() - 1)
    }

    /// The root module of a crate, which is read if it has not been.
    pub fn load(&mut self, krate: usize, reader: &mut Option<Reader>) -> Option<ModuleId> {
        if self.roots[krate].is_none() && reader.is_some() {
            let module = self.add_module(Module {
                krate,
                ..Module::default()
            });
            self.roots[krate] = Some(module);
            let about = &self.crates[krate];
            let (root, cfg, is_checked) = (about.root.clone(), Cfg::of(about), about.checked);
            let mut collector = Collector {
                index: self,
                reader,
                krate,
                cfg,
                is_checked,
                files: Vec::new(),
                calls: Vec::new(),
            };
            if !collector.file(module, &root, folder_of(&root), &[], None) {
                collector.report(Error::new(format!("cannot find `{}`", root.display())));
            }
            collector.expand_calls();
        }
        self.roots[krate]
    }

    /// Runs `add` in a module of its own, which belongs to no crate.
    fn detached<T>(
        &mut self,
        locate: Locate,
        add: impl FnOnce(&mut Collector, &Position) -> T,
    ) -> T {
        let krate = usize::MAX;
        let module = self.add_module(Module {
            krate,
            ..Module::default()
        });
        let at = Position {
            module,
            locate,
            folders: Default::default(),
            files: Vec::new(),
            expansions: 0,
        };
        add(
            &mut Collector {
                index: self,
                reader: &mut None,
                krate,
                cfg: Cfg::default(),
                is_checked: false,
                files: Vec::new(),
                calls: Vec::new(),
            },
            &at,
        )
    }

    pub(super) fn add_detached(&mut self, items: Vec<Item>, locate: Locate) {
        self.detached(locate, |collector, at| {
            items.into_iter().for_each(|item| collector.item(item, at))
        });
    }

    /// Adds a function that has no crate around it. It may be a method, so its name is not defined.
    pub fn add_function(
        &mut self,
        attrs: Vec<syn::Attribute>,
        sig: syn::Signature,
        block: syn::Block,
        locate: Locate,
    ) -> Rc<FnDef> {
        self.detached(locate, |collector, at| {
            collector.function(
                at,
                name_of(&sig.ident),
                None,
                (attrs, &Visibility::Inherited, sig, block),
            )
        })
    }
}

impl Collector<'_, '_> {
    /// What is wrong in a dependency is not the user's to mend: its items are just unknown.
    pub(super) fn report(&mut self, error: Error) {
        if self.is_checked && !self.index.errors.contains(&error) {
            self.index.errors.push(error);
        }
    }

    pub(super) fn define(
        &mut self,
        at: &Position,
        namespace: Namespace,
        name: &syn::Ident,
        vis: &Visibility,
        def: Def,
    ) {
        let names = &mut self.index.modules[at.module.0].names;
        // Two blocks of one function may each declare the name.
        let entry = names.entry((namespace, name_of(name)));
        entry
            .and_modify(|(known, _)| *known = Def::Opaque)
            .or_insert((def, is_public(vis)));
    }

    pub(super) fn path_of(&self, at: &Position, name: &str) -> String {
        match &*self.index.modules[at.module.0].path {
            "" => name.to_owned(),
            outer => format!("{outer}::{name}"),
        }
    }

    pub(super) fn item(&mut self, mut item: Item, at: &Position) {
        use Namespace::{Type, Value};
        if !attributes(&mut item).is_none_or(|attrs| self.cfg.keeps(attrs)) {
            return;
        }
        let module = at.module;
        match item {
            Item::Const(syn::ItemConst {
                vis,
                ident,
                ty,
                expr,
                ..
            })
            | Item::Static(syn::ItemStatic {
                vis,
                ident,
                ty,
                expr,
                mutability: syn::StaticMutability::None,
                ..
            }) => {
                let def = self.constant(at, *ty, *expr);
                self.define(at, Value, &ident, &vis, def.map_or(Def::Opaque, Def::Const));
            }
            Item::Static(item) => self.define(at, Value, &item.ident, &item.vis, Def::Opaque),
            Item::Union(item) => self.define(at, Type, &item.ident, &item.vis, Def::Opaque),
            Item::Enum(item) => {
                let variants = item.variants.into_iter().filter_map(|mut variant| {
                    let discriminant = variant.discriminant.map(|(_, value)| value);
                    (self.cfg.keeps(&mut variant.attrs))
                        .then(|| self.variant(&variant.ident, variant.fields, discriminant))
                });
                let (name, variants) = (name_of(&item.ident), variants.collect());
                let adt = Adt {
                    name,
                    module,
                    generics: item.generics,
                    is_enum: true,
                    variants,
                    derives: derives(&item.attrs),
                };
                self.define(at, Type, &item.ident, &item.vis, Def::Adt(Rc::new(adt)));
            }
            Item::Struct(item) => {
                let (name, variants) = (
                    name_of(&item.ident),
                    vec![self.variant(&item.ident, item.fields, None)],
                );
                let adt = Adt {
                    name,
                    module,
                    generics: item.generics,
                    is_enum: false,
                    variants,
                    derives: derives(&item.attrs),
                };
                self.define(at, Type, &item.ident, &item.vis, Def::Adt(Rc::new(adt)));
            }
            Item::ExternCrate(item) => {
                if item
                    .attrs
                    .iter()
                    .any(|attr| attr.path().is_ident("macro_use"))
                {
                    self.index.modules[module.0]
                        .macro_crates
                        .push(name_of(&item.ident));
                }
                let name = item.rename.as_ref().map_or(&item.ident, |(_, name)| name);
                let path = if item.ident == "self" {
                    vec!["crate".into()]
                } else {
                    vec![String::new(), name_of(&item.ident)]
                };
                self.import(
                    at,
                    name_of(name),
                    Import {
                        path,
                        is_public: true,
                    },
                );
            }
            Item::Fn(item) => {
                let (name, path) = (
                    item.sig.ident.clone(),
                    self.path_of(at, &name_of(&item.sig.ident)),
                );
                let def = self.function(
                    at,
                    path,
                    None,
                    (item.attrs, &item.vis, item.sig, *item.block),
                );
                self.define(at, Value, &name, &item.vis, Def::Fn(def));
            }
            Item::Impl(item) => self.implementation(item, at),
            Item::Macro(item) => match item.ident {
                Some(name) => self
                    .index
                    .define_macro(module, &name, item.mac.tokens, &at.locate),
                None => self.defer(item.mac, at, None),
            },
            Item::Mod(item) => self.module(item, at),
            Item::Trait(item) => self.trait_item(item, at),
            Item::Type(item) => {
                let (name, vis) = (item.ident.clone(), item.vis.clone());
                self.define(
                    at,
                    Type,
                    &name,
                    &vis,
                    Def::Alias(Rc::new(Scoped {
                        module,
                        syntax: item,
                    })),
                );
            }
            Item::Use(item) => {
                let path = Vec::from_iter(item.leading_colon.map(|_| String::new()));
                self.use_tree(
                    at,
                    &item.tree,
                    Import {
                        path,
                        is_public: is_public(&item.vis),
                    },
                );
            }
            _ => {}
        }
    }

    fn variant(
        &self,
        name: &syn::Ident,
        fields: syn::Fields,
        discriminant: Option<syn::Expr>,
    ) -> Variant {
        let is_unit = matches!(fields, syn::Fields::Unit);
        let kept = fields
            .into_iter()
            .filter_map(|mut field| self.cfg.keeps(&mut field.attrs).then_some(field));
        let fields = kept.enumerate().map(|(at, field)| {
            (
                field.ident.as_ref().map_or(at.to_string(), name_of),
                field.ty,
            )
        });
        Variant {
            name: name_of(name),
            fields: fields.collect(),
            is_unit,
            discriminant,
        }
    }

    /// `None` if its value declares items of its own.
    pub(super) fn constant(
        &mut self,
        at: &Position,
        ty: syn::Type,
        mut value: syn::Expr,
    ) -> Option<Rc<ConstDef>> {
        let is_plain = self.cfg.strip_value(&mut value);
        is_plain.then(|| {
            Rc::new(ConstDef {
                module: at.module,
                ty,
                value,
            })
        })
    }

    fn import(&mut self, at: &Position, name: String, import: Import) {
        self.index.modules[at.module.0]
            .imports
            .entry(name)
            .or_default()
            .push(import);
    }

    fn use_tree(&mut self, at: &Position, tree: &UseTree, mut import: Import) {
        let (last, rename) = match tree {
            UseTree::Path(inner) => {
                import.path.push(name_of(&inner.ident));
                return self.use_tree(at, &inner.tree, import);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.use_tree(at, tree, import.clone()));
            }
            UseTree::Glob(_) => return self.index.modules[at.module.0].globs.push(import),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(name_of(&rename.rename))),
        };
        if last != "self" {
            import.path.push(name_of(last));
        }
        if let Some(name) = rename.or(import.path.last().cloned()) {
            self.import(at, name, import);
        }
    }

    pub(super) fn function(
        &mut self,
        at: &Position,
        path: String,
        owner: Option<&Rc<Owner>>,
        (attrs, vis, sig, mut block): (
            Vec<syn::Attribute>,
            &Visibility,
            syn::Signature,
            syn::Block,
        ),
    ) -> Rc<FnDef> {
        let items = self.cfg.strip(&mut block);
        let mut inner = at.clone();
        if !items.is_empty() {
            let body = Module {
                krate: self.krate,
                parent: Some(at.module),
                is_body: true,
                path: path.clone(),
                ..Module::default()
            };
            inner.module = self.index.add_module(body);
        }
        let span = function_span(&at.locate, vis, &sig, &block);
        let def = Rc::new(FnDef {
            path,
            module: inner.module,
            owner: owner.cloned(),
            attrs,
            sig,
            block,
            locate: at.locate.clone(),
            span,
            is_expanded: at.expansions > 0,
        });
        // What a dependency's macro writes is not the user's to mend.
        if self.is_checked && self.files.contains(&span.file) {
            self.index.functions.push((self.krate, def.clone()));
        }
        items.into_iter().for_each(|item| self.item(item, &inner));
        def
    }
}

fn derives(attrs: &[syn::Attribute]) -> Vec<String> {
    let lists = attrs
        .iter()
        .filter(|attr| attr.path().is_ident("derive"))
        .filter_map(|attr| attr.meta.require_list().ok());
    lists
        .flat_map(|list| list.tokens.clone())
        .map(|token| token.to_string())
        .collect()
}

fn attributes(item: &mut Item) -> Option<&mut Vec<syn::Attribute>> {
    Some(match item {
        Item::Const(item) => &mut item.attrs,
        Item::Enum(item) => &mut item.attrs,
        Item::ExternCrate(item) => &mut item.attrs,
        Item::Fn(item) => &mut item.attrs,
        Item::Impl(item) => &mut item.attrs,
        Item::Macro(item) => &mut item.attrs,
        Item::Mod(item) => &mut item.attrs,
        Item::Static(item) => &mut item.attrs,
        Item::Struct(item) => &mut item.attrs,
        Item::Trait(item) => &mut item.attrs,
        Item::Type(item) => &mut item.attrs,
        Item::Union(item) => &mut item.attrs,
        Item::Use(item) => &mut item.attrs,
        _ => return None,
    })
}
