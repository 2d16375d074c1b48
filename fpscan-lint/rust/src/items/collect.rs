//! Reads items into the store.

use std::cell::OnceCell;
use std::rc::Rc;

use fpscan_attribute::Attribute;
use fpscan_ir::Error;
use proc_macro2::{Delimiter, TokenTree};
use syn::Token;
use syn::parse::ParseStream;

use super::expand::Deferred;
use super::files::Folders;
use super::members::{alias_syntax, constant_syntax, function_syntax};
use super::{
    Adt, AdtKind, CrateData, CrateId, Def, DefId, DefKind, Field, Impl, ImplBody, Items,
    MacroScope, ModuleId, Namespace, Origin, Res, Style, Trait, Variant, Visibility, type_label,
};
use crate::macros::MAX_EXPANDED;
use crate::name::Name;
use crate::syntax::{self, RawItem, Shape};

/// Where items are being read.
#[derive(Clone)]
pub struct Position {
    /// Whether it is in a module or a macro's call that may not be compiled.
    pub(super) is_unsettled: bool,
    pub module: ModuleId,
    pub macros: MacroScope,
    pub origin: Origin,
    pub(super) folders: Rc<Folders>,
    /// How many expansions lead to it.
    pub(super) depth: usize,
}

impl Position {
    pub fn new(module: ModuleId, macros: MacroScope, origin: Origin) -> Self {
        Self {
            module,
            macros,
            origin,
            folders: Rc::default(),
            depth: 0,
            is_unsettled: false,
        }
    }
}

/// Reads the items of one crate, or of one block.
pub struct Collector<'a> {
    pub(super) items: Items<'a>,
    pub(super) crate_id: CrateId,
    pub(super) krate: &'a CrateData,
    /// The macro calls whose macros have not been found yet.
    pub(super) deferred: Vec<Deferred>,
    /// How many more tokens macros may write.
    pub(super) room: usize,
    /// Whether errors are dropped.
    pub(super) is_quiet: bool,
    /// The impls and traits of a checked crate, whose functions are yet to be listed, and its free
    /// functions: in the order of the text.
    unlisted: Vec<DefId>,
}

/// The parts of an item that every kind has.
pub struct Parsed {
    pub name: Name,
    pub visibility: syn::Visibility,
    pub generics: syn::Generics,
    pub kind: DefKind,
}

impl<'a> Collector<'a> {
    pub(super) fn new(items: Items<'a>, crate_id: CrateId) -> Self {
        Self {
            items,
            crate_id,
            krate: items.krate(crate_id),
            deferred: Vec::new(),
            room: MAX_EXPANDED,
            is_quiet: false,
            unlisted: Vec::new(),
        }
    }

    /// Reads the items of a block into its module, and gives the macros in scope after them.
    pub fn block(items: Items<'a>, list: Vec<RawItem>, mut at: Position) -> MacroScope {
        let mut collector = Self::new(items, items.module(at.module).krate);
        collector.items_in_order(list, &mut at);
        collector.finish();
        at.macros
    }

    /// Expands the calls that had to wait, and lists the functions.
    pub(super) fn finish(&mut self) {
        self.expand_deferred();
        for id in std::mem::take(&mut self.unlisted) {
            let members = self.items.members(id).in_order.iter();
            let has_body = |id: &DefId| {
                let function = self.items.def(*id).as_function();
                function.is_some_and(|function| function.body.is_some())
            };
            let functions: Vec<_> = members.copied().chain([id]).filter(has_body).collect();
            (self.items.store.found.borrow_mut().functions).extend(functions);
        }
    }

    /// What is wrong in a dependency is not the user's to mend: its items are just unknown.
    pub(super) fn report(&mut self, error: Error) {
        let errors = &mut self.items.store.found.borrow_mut().errors;
        if self.krate.about.checked && !self.is_quiet && !errors.contains(&error) {
            errors.push(error);
        }
    }

    pub(super) fn items_in_order(&mut self, list: Vec<RawItem>, at: &mut Position) {
        let mut kept = Vec::with_capacity(list.len());
        for mut item in list {
            let Some(attrs) = self.krate.cfg.expand(&item.attrs) else {
                self.count_hidden(&item, &at.folders);
                continue;
            };
            item.attrs = attrs;
            item.attrs
                .extend(at.is_unsettled.then(syntax::unsettled_mark));
            kept.extend(self.unless_unsettled(item, at));
        }
        // An import holds in its whole module, and a macro's call may need one that follows it.
        let imports: Vec<_> = kept.iter().map(|item| self.import(item, at)).collect();
        for (item, leaves) in kept.into_iter().zip(imports) {
            self.export_macros(&leaves, at);
            let has_body = item.shape == Shape::Function && item.body.is_some();
            if !has_body && item.shape != Shape::Other {
                self.items.refuse_attribute(&item.attrs, at.module);
            }
            if self.item(&item, at).is_none() && item.shape != Shape::Module {
                self.items.note_unread(at.module, item.head_tokens());
            }
        }
    }

    /// `None` if it could not be read.
    fn item(&mut self, item: &RawItem, at: &mut Position) -> Option<()> {
        let (parsed, namespace) = match item.shape {
            Shape::Module | Shape::Macro
                if syntax::is_unsettled(&item.attrs) && !at.is_unsettled =>
            {
                return self.in_doubt(at, |this, at| this.item(item, at));
            }
            Shape::Import => return Some(()),
            Shape::Module => return self.module(item, at),
            Shape::Macro => return self.macro_item(item, at),
            Shape::Impl => return self.implementation(item, at),
            Shape::Other => return self.other(item, at),
            Shape::Function => (function_syntax(item)?, Namespace::Value),
            Shape::Constant => (constant_syntax(item)?, Namespace::Value),
            Shape::Alias => (alias_syntax(item)?, Namespace::Type),
            Shape::Trait => (trait_syntax(item)?, Namespace::Type),
        };
        if parsed.name == "_" {
            self.unnamed_constant(item, at);
        } else {
            self.declare(parsed, &item.attrs, namespace, at);
        }
        Some(())
    }

    /// `const _: () = { … };` is a common place for impls.
    fn unnamed_constant(&mut self, item: &RawItem, at: &Position) {
        if let [.., equals, TokenTree::Group(block), _] = &item.head[..]
            && syntax::is_punct(equals, '=')
            && block.delimiter() == Delimiter::Brace
        {
            let path = self.items.module(at.module).path.clone();
            let mut inner = Position {
                module: self.items.add_block(at.module, path),
                ..at.clone()
            };
            self.items_in_order(syntax::split(block.stream()).1, &mut inner);
        }
    }

    pub(super) fn add(&mut self, parsed: Parsed, attrs: &[syn::Attribute], at: &Position) -> DefId {
        let is_listed = matches!(
            parsed.kind,
            DefKind::Function(_) | DefKind::Impl(_) | DefKind::Trait(_)
        );
        let id = self.items.add_def(Def {
            name: parsed.name,
            module: at.module,
            parent: None,
            visibility: self.visibility(&parsed.visibility, at.module),
            attrs: attrs.to_vec(),
            generics: parsed.generics,
            macros: at.macros.clone(),
            origin: at.origin,
            kind: parsed.kind,
        });
        if is_listed && self.lists(at) {
            self.unlisted.push(id);
        }
        id
    }

    fn declare(
        &mut self,
        parsed: Parsed,
        attrs: &[syn::Attribute],
        namespace: Namespace,
        at: &Position,
    ) -> DefId {
        let id = self.add(parsed, attrs, at);
        let def = self.items.def(id);
        (self.items).define(at.module, def.name, namespace, Res::Def(id), def.visibility);
        id
    }

    pub(super) fn visibility(&self, written: &syn::Visibility, module: ModuleId) -> Visibility {
        self.items.visibility(written, module)
    }

    fn implementation(&mut self, item: &RawItem, at: &Position) -> Option<()> {
        let mut tokens = item.head_tokens();
        tokens.extend(quote::quote!({}));
        let header: syn::ItemImpl = syntax::parse(tokens).ok()?;
        if header.modifiers.polarity.is_none() {
            let body = ImplBody::Tokens(item.body.as_ref()?.stream());
            self.add_impl(header, body, &item.attrs, at);
        }
        Some(())
    }

    pub(super) fn add_impl(
        &mut self,
        header: syn::ItemImpl,
        body: ImplBody,
        attrs: &[syn::Attribute],
        at: &Position,
    ) {
        let trait_path = header.trait_.map(|(path, _)| path);
        let trait_name = trait_path.as_ref().map(syntax::last_name);
        let parsed = Parsed {
            name: type_label(&header.self_ty),
            visibility: syn::Visibility::Inherited,
            generics: header.generics,
            kind: DefKind::Impl(Box::new(Impl {
                trait_path,
                self_ty: *header.self_ty,
                body,
                members: OnceCell::new(),
            })),
        };
        let id = self.add(parsed, attrs, at);
        match trait_name {
            Some(name) => {
                let mut impls = self.items.store.trait_impls.borrow_mut();
                impls.entry(name).or_default().push(id);
            }
            None => self.krate.inherent_impls.borrow_mut().push(id),
        }
    }

    /// A struct, an enum, a union or an `extern` block.
    fn other(&mut self, item: &RawItem, at: &Position) -> Option<()> {
        let one = |name: &syn::Ident, fields| vec![self.variant(name, fields, Some(at.module))];
        let parsed: syn::Item = syntax::parse(item.tokens()).ok()?;
        let is_struct = matches!(parsed, syn::Item::Struct(_));
        if !is_struct {
            self.items.refuse_attribute(&item.attrs, at.module);
        }
        let fields: Vec<_> = match &parsed {
            syn::Item::Struct(it) => it.fields.iter().map(|it| &it.attrs).collect(),
            syn::Item::Union(it) => it.fields.named.iter().map(|it| &it.attrs).collect(),
            syn::Item::Enum(it) => it
                .variants
                .iter()
                .flat_map(|it| it.fields.iter().map(|it| &it.attrs).chain([&it.attrs]))
                .collect(),
            _ => Vec::new(),
        };
        fields
            .into_iter()
            .for_each(|it| self.items.refuse_attribute(it, at.module));
        let (kind, variants, ident, visibility, generics) = match parsed {
            syn::Item::Struct(it) => {
                let variants = one(&it.ident, it.fields);
                (AdtKind::Struct, variants, it.ident, it.vis, it.generics)
            }
            syn::Item::Union(it) => {
                let variants = one(&it.ident, syn::Fields::Named(it.fields));
                (AdtKind::Union, variants, it.ident, it.vis, it.generics)
            }
            syn::Item::Enum(it) => {
                let kept = (it.variants.into_iter()).filter(|it| self.krate.cfg.keeps(&it.attrs));
                let variants = kept.map(|it| Variant {
                    discriminant: it.discriminant.map(|(_, value)| value),
                    is_default: syntax::find_attribute(&it.attrs, "default").is_some(),
                    ..self.variant(&it.ident, it.fields, None)
                });
                (
                    AdtKind::Enum,
                    variants.collect(),
                    it.ident,
                    it.vis,
                    it.generics,
                )
            }
            syn::Item::ForeignMod(_) => {
                let declared = syntax::split(item.body.as_ref()?.stream()).1;
                self.items_in_order(declared, &mut at.clone());
                return Some(());
            }
            _ => return None,
        };
        let (derives, unread_derives) = super::derive::listed(&item.attrs);
        let adt = Adt {
            kind,
            variants,
            repr: syntax::attribute_words(&item.attrs, "repr"),
            align: alignment(&item.attrs),
            unread_derives,
        };
        let parsed = Parsed {
            name: Name::of(&ident),
            visibility,
            generics,
            kind: DefKind::Adt(adt),
        };
        let is_described = is_struct && Attribute::of(&item.attrs).is_some();
        let id = self.declare(
            parsed,
            if is_described { &item.attrs } else { &[] },
            Namespace::Type,
            at,
        );
        if is_described && self.krate.about.checked {
            self.items.store.found.borrow_mut().structs.push(id);
        }
        let def = self.items.def(id);
        if kind == AdtKind::Struct && def.variants()[0].style != Style::Named {
            let constructor = Res::Variant(id, 0);
            // A constructor is as private as its most private field.
            let fields = def.variants()[0]
                .fields
                .iter()
                .map(|field| field.visibility);
            let visibility = fields.fold(def.visibility, |a, b| self.items.narrower(a, b));
            (self.items).define(
                at.module,
                def.name,
                Namespace::Value,
                constructor,
                visibility,
            );
        }
        derives.into_iter().for_each(|it| self.derive(it, id, at));
        Some(())
    }

    /// `module` is that of a struct or a union. The fields of an enum are as public as it is.
    fn variant(&self, name: &syn::Ident, fields: syn::Fields, module: Option<ModuleId>) -> Variant {
        let style = match fields {
            syn::Fields::Named(_) => Style::Named,
            syn::Fields::Unnamed(_) => Style::Tuple,
            syn::Fields::Unit => Style::Unit,
        };
        let kept = (fields.into_iter()).filter(|field| self.krate.cfg.keeps(&field.attrs));
        let fields = kept.enumerate().map(|(at, field)| Field {
            name: (field.ident.as_ref()).map_or_else(|| Name::new(&at.to_string()), Name::of),
            visibility: module.map_or(Visibility::Public, |it| self.visibility(&field.vis, it)),
            ty: field.ty,
        });
        Variant {
            name: Name::of(name),
            style,
            fields: fields.collect(),
            discriminant: None,
            is_default: false,
        }
    }
}

fn alignment(attrs: &[syn::Attribute]) -> Option<u64> {
    let mut align = None;
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("repr")) {
        syntax::each_token(
            attr.meta.require_list().ok()?.tokens.clone(),
            &mut |token| {
                align = align.max(token.to_string().parse().ok().filter(|it| *it > 0));
            },
        );
    }
    align
}

fn trait_syntax(item: &RawItem) -> Option<Parsed> {
    let mut tokens = item.head_tokens();
    tokens.extend(quote::quote!({}));
    let header: syn::ItemTrait = syntax::parse(tokens).ok()?;
    Some(Parsed {
        name: Name::of(&header.ident),
        visibility: header.vis,
        generics: header.generics,
        kind: DefKind::Trait(Trait {
            supertraits: header.supertraits.into_iter().collect(),
            is_auto: header.modifiers.auto_token.is_some(),
            body: item.body.as_ref()?.stream(),
            members: OnceCell::new(),
        }),
    })
}

/// Passes over a word that says nothing of what an item means, such as `default`.
pub(super) fn skip_qualifiers(input: ParseStream) -> syn::Result<()> {
    input.parse::<Option<Token![default]>>()?;
    input.parse::<Option<Token![safe]>>().map(drop)
}

impl Items<'_> {
    /// Reports an `fpscan` attribute among those of something that takes none.
    pub fn refuse_attribute(self, attrs: &[syn::Attribute], module: ModuleId) {
        if self.crate_of(module).about.checked
            && let Some(mistake) = Attribute::refuse(attrs)
            && let Some(span) = self.locate(mistake.at)
        {
            let (error, errors) = (
                mistake.located(|_, _| span),
                &mut self.store.found.borrow_mut().errors,
            );
            errors.extend((!errors.contains(&error)).then_some(error));
        }
    }

    pub(super) fn visibility(self, written: &syn::Visibility, module: ModuleId) -> Visibility {
        let mut within = self.named_module(module);
        match written {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => {}
            syn::Visibility::Restricted(restricted) => {
                // The path can only name a module around the item.
                let around: Vec<_> = self.ancestors(module).collect();
                for segment in &restricted.path.segments {
                    let parent = self.module(within).parent;
                    let depth = around.iter().position(|it| *it == within).unwrap_or(0);
                    within = match Name::of(&segment.ident).text() {
                        "self" => within,
                        "super" => parent.map_or(within, |it| self.named_module(it)),
                        "crate" => around[around.len() - 1],
                        _ => around[depth.saturating_sub(1)],
                    };
                }
            }
        }
        Visibility::Within(within)
    }

    /// Of two visibilities of which one includes the other, the one that admits less.
    pub(super) fn narrower(self, a: Visibility, b: Visibility) -> Visibility {
        match b {
            Visibility::Within(module) if self.is_visible(a, module) => b,
            _ => a,
        }
    }
}
