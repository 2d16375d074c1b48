//! Reads a crate's tree of modules into the index.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use syn::{ImplItem, Item, TraitItem, UseTree, Visibility};

use super::{
    Adt, Cfg, ConstDef, Def, FnDef, Import, Index, Locate, Member, Module, ModuleId, Namespace,
    Owner, Scoped, Variant, last_name, name_of,
};
use crate::rust::lower::function_span;
use crate::rust::{Files, syntax};
use crate::source::{Error, Language, Sources, Span};

/// The deepest nesting of modules, which ends a cycle of `#[path]`s or of links.
const MAX_DEPTH: usize = 32;
const MAX_MODULES: usize = 100_000;

/// The means to read more files.
pub struct Reader<'a> {
    pub files: &'a dyn Files,
    pub sources: &'a mut Sources,
}

/// Where items are being read.
#[derive(Clone)]
struct Position {
    module: ModuleId,
    locate: Locate,
    /// The folder of the files of its modules, and the one that `#[path]` starts from.
    folders: (PathBuf, PathBuf),
    /// The files that lead to it.
    files: Vec<PathBuf>,
}

struct Collector<'a, 'b> {
    index: &'a mut Index,
    reader: &'a mut Option<Reader<'b>>,
    krate: usize,
    cfg: Cfg,
    is_checked: bool,
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

fn is_public(vis: &Visibility) -> bool {
    !matches!(vis, Visibility::Inherited)
}

impl Index {
    fn add_module(&mut self, module: Module) -> ModuleId {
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
            };
            if !collector.file(module, &root, folder_of(&root), &[], None) {
                collector.report(Error::new(format!("cannot find `{}`", root.display())));
            }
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
        };
        add(
            &mut Collector {
                index: self,
                reader: &mut None,
                krate,
                cfg: Cfg::default(),
                is_checked: false,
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
    fn report(&mut self, error: Error) {
        if self.is_checked && !self.index.errors.contains(&error) {
            self.index.errors.push(error);
        }
    }

    /// Reads a module's file, and tells whether it exists.
    fn file(
        &mut self,
        module: ModuleId,
        path: &Path,
        folder: PathBuf,
        outer: &[PathBuf],
        declared: Option<Span>,
    ) -> bool {
        let Some(reader) = self.reader else {
            return false;
        };
        let error = |message: String| Error {
            span: declared,
            ..Error::new(message)
        };
        let parsed = match reader.files.read(path) {
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return false;
            }
            Err(cause) => Err(error(format!("cannot read `{}`: {cause}", path.display()))),
            Ok(_)
                if outer.len() > MAX_DEPTH
                    || outer.iter().any(|file| file == path)
                    || self.index.modules.len() > MAX_MODULES =>
            {
                Err(error(format!(
                    "the module in `{}` contains itself, or is past the limit of {MAX_DEPTH} nested files",
                    path.display()
                )))
            }
            Ok(bytes) => (reader.sources.add(path, bytes, Language::Rust))
                .and_then(|file| Ok((file, syntax::parse(reader.sources.text(file), file)?))),
        };
        match parsed {
            Err(error) => self.report(error),
            Ok((file, mut tree)) => {
                self.index
                    .file_lengths
                    .insert(file, reader.sources.text(file).len());
                let locate = Rc::new(move |first, last| syntax::span(file, first, last));
                let at = Position {
                    module,
                    locate,
                    folders: (folder, folder_of(path)),
                    files: [outer, &[path.to_owned()]].concat(),
                };
                if self.cfg.keeps(&mut tree.attrs) {
                    if tree.attrs.iter().any(|attr| attr.path().is_ident("no_std")) {
                        self.index.no_std.insert(self.krate);
                    }
                    tree.items.into_iter().for_each(|item| self.item(item, &at));
                }
            }
        }
        true
    }

    fn define(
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

    fn path_of(&self, at: &Position, name: &str) -> String {
        match &*self.index.modules[at.module.0].path {
            "" => name.to_owned(),
            outer => format!("{outer}::{name}"),
        }
    }

    fn item(&mut self, mut item: Item, at: &Position) {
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
                Some(name) => drop(self.index.macros.insert((self.krate, name_of(&name)))),
                None => self.index.modules[module.0].has_item_macros = true,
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
    fn constant(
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

    fn module(&mut self, item: syn::ItemMod, at: &Position) {
        let name = name_of(&item.ident);
        let path = self.path_of(at, &name);
        let module = self.index.add_module(Module {
            krate: self.krate,
            parent: Some(at.module),
            path,
            ..Module::default()
        });
        self.define(
            at,
            Namespace::Type,
            &item.ident,
            &item.vis,
            Def::Module(module),
        );
        let written =
            item.attrs
                .iter()
                .find_map(|attr| match &attr.meta.require_name_value().ok()?.value {
                    syn::Expr::Lit(syn::ExprLit {
                        lit: syn::Lit::Str(path),
                        ..
                    }) if attr.path().is_ident("path") => Some(at.folders.1.join(path.value())),
                    _ => None,
                });
        let folder = at.folders.0.join(&name);
        if let Some((_, items)) = item.content {
            let folder = written.unwrap_or(folder);
            let inner = Position {
                module,
                folders: (folder.clone(), folder),
                ..at.clone()
            };
            return items.into_iter().for_each(|item| self.item(item, &inner));
        }
        let choices = match written {
            Some(path) => vec![(folder_of(&path), path)],
            None => vec![
                (folder.clone(), at.folders.0.join(format!("{name}.rs"))),
                (folder.clone(), folder.join("mod.rs")),
            ],
        };
        let span = (at.locate)(item.mod_token.span, item.ident.span());
        let is_found = choices
            .iter()
            .any(|(folder, path)| self.file(module, path, folder.clone(), &at.files, Some(span)));
        if !is_found
            && self
                .index
                .crates
                .get(self.krate)
                .is_some_and(|krate| !krate.lone)
        {
            let error = Error::at(span, format!("file not found for module `{name}`"));
            self.report(error.with_help(format!("create `{}`", choices[0].1.display())));
        }
    }

    fn member(&mut self, owner: &Rc<Owner>, name: &syn::Ident, member: Option<Member>) {
        self.index
            .members
            .entry(name_of(name))
            .or_default()
            .extend(member.map(|member| (owner.clone(), member)));
    }

    fn implementation(&mut self, item: syn::ItemImpl, at: &Position) {
        let prefix = self.path_of(at, &type_label(&item.self_ty));
        let trait_path = item.trait_.map(|(path, _)| path);
        let owner = Rc::new(Owner {
            module: at.module,
            generics: item.generics,
            self_type: Some(*item.self_ty),
            trait_path,
            supertraits: Vec::new(),
        });
        if let Some(name) = owner.trait_name() {
            self.index
                .impls
                .entry(name)
                .or_default()
                .push(owner.clone());
        }
        for member in item.items {
            match member {
                ImplItem::Fn(mut item) => {
                    if self.cfg.keeps(&mut item.attrs) {
                        let name = item.sig.ident.clone();
                        let def = self.function(
                            at,
                            format!("{prefix}::{}", name_of(&name)),
                            Some(&owner),
                            (item.attrs, &item.vis, item.sig, item.block),
                        );
                        self.member(&owner, &name, Some(Member::Fn(def)));
                    }
                }
                ImplItem::Const(mut item) => {
                    if self.cfg.keeps(&mut item.attrs) {
                        let def = self.constant(at, item.ty, item.expr);
                        self.member(&owner, &item.ident, def.map(Member::Const));
                    }
                }
                ImplItem::Type(mut item) => {
                    let is_kept = self.cfg.keeps(&mut item.attrs);
                    self.member(
                        &owner,
                        &item.ident,
                        is_kept.then(|| Member::Type(Rc::new(item.ty))),
                    );
                }
                _ => self.index.modules[at.module.0].has_item_macros = true,
            }
        }
    }

    fn trait_item(&mut self, item: syn::ItemTrait, at: &Position) {
        let prefix = self.path_of(at, &name_of(&item.ident));
        let supertraits = item.supertraits.iter().filter_map(|bound| match bound {
            syn::TypeParamBound::Trait(bound) => Some(last_name(&bound.path)),
            _ => None,
        });
        let (trait_path, supertraits) = (Some(item.ident.clone().into()), supertraits.collect());
        let owner = Rc::new(Owner {
            module: at.module,
            generics: item.generics,
            self_type: None,
            trait_path,
            supertraits,
        });
        self.define(
            at,
            Namespace::Type,
            &item.ident,
            &item.vis,
            Def::Trait(owner.clone()),
        );
        for member in item.items {
            match member {
                TraitItem::Fn(syn::TraitItemFn {
                    mut attrs,
                    sig,
                    default: Some(block),
                    ..
                }) => {
                    if !self.cfg.keeps(&mut attrs) {
                        continue;
                    }
                    let name = sig.ident.clone();
                    let def = self.function(
                        at,
                        format!("{prefix}::{}", name_of(&name)),
                        Some(&owner),
                        (attrs, &Visibility::Inherited, sig, block),
                    );
                    self.member(&owner, &name, Some(Member::Fn(def)));
                }
                TraitItem::Const(syn::TraitItemConst {
                    ident,
                    ty,
                    default: Some((_, value)),
                    ..
                }) => {
                    let def = self.constant(at, ty, value);
                    self.member(&owner, &ident, def.map(Member::Const));
                }
                _ => {}
            }
        }
    }

    fn function(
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
        });
        if self.is_checked {
            self.index.functions.push((self.krate, def.clone()));
        }
        items.into_iter().for_each(|item| self.item(item, &inner));
        def
    }
}

/// How a type appears in the path of its methods.
fn type_label(ty: &syn::Type) -> String {
    match ty {
        syn::Type::Path(path) => last_name(&path.path),
        syn::Type::Reference(to) => type_label(&to.elem),
        other => quote::ToTokens::to_token_stream(other)
            .to_string()
            .replace(' ', ""),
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
