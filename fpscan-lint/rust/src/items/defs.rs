//! Definitions, as they are written.

use std::cell::OnceCell;

use proc_macro2::TokenStream;

use super::derive::Derive;
use super::{MacroScope, Members, ModuleId, Visibility};
use crate::name::Name;
use crate::syntax::Extent;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefId(pub(super) u32);

pub struct Def {
    /// For an impl, how its type appears in paths.
    pub name: Name,
    pub module: ModuleId,
    /// The impl or the trait that it is a member of.
    pub parent: Option<DefId>,
    pub visibility: Visibility,
    pub attrs: Vec<syn::Attribute>,
    pub generics: syn::Generics,
    /// The `macro_rules!` that are in scope where it is written.
    pub macros: MacroScope,
    pub origin: Origin,
    pub kind: DefKind,
}

/// What wrote an item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Written,
    Macro,
    Derive,
}

pub enum DefKind {
    Adt(Adt),
    Trait(Trait),
    Impl(Box<Impl>),
    Function(Box<Function>),
    Constant(Box<Constant>),
    Alias(Box<Alias>),
}

/// A struct, an enum or a union.
pub struct Adt {
    pub kind: AdtKind,
    /// Exactly one, unless it is an enum.
    pub variants: Vec<Variant>,
    /// The words in its `#[repr(…)]`.
    pub repr: Vec<Name>,
    /// The number in `#[repr(align(…))]`.
    pub align: Option<u64>,
    /// Its derives that are procedural macros.
    pub unread_derives: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AdtKind {
    Struct,
    Enum,
    Union,
}

pub struct Variant {
    pub name: Name,
    pub style: Style,
    pub fields: Vec<Field>,
    pub discriminant: Option<syn::Expr>,
    /// Whether it is marked `#[default]`.
    pub is_default: bool,
}

/// How a variant's fields are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Unit,
    Tuple,
    Named,
}

pub struct Field {
    /// Its position, in a tuple.
    pub name: Name,
    pub ty: syn::Type,
    pub visibility: Visibility,
}

pub struct Trait {
    pub supertraits: Vec<syn::TypeParamBound>,
    pub is_auto: bool,
    pub(super) body: TokenStream,
    pub(super) members: OnceCell<Members>,
}

pub struct Impl {
    pub trait_path: Option<syn::Path>,
    pub self_ty: syn::Type,
    pub(super) body: ImplBody,
    pub(super) members: OnceCell<Members>,
}

pub(super) enum ImplBody {
    Tokens(TokenStream),
    Derived(Derive, DefId),
}

pub struct Function {
    /// Its generics are those of the [`Def`].
    pub sig: syn::Signature,
    /// What stands between its braces.
    pub body: Option<TokenStream>,
    /// From its visibility to its closing brace.
    pub extent: Extent,
}

/// A `const` or a `static`, or a constant expression in a type.
pub struct Constant {
    /// `None` for an expression in a type, which is given its type from outside.
    pub ty: Option<syn::Type>,
    /// `None` in a trait, in an `extern` block and for a `static mut`.
    pub value: Option<TokenStream>,
    pub is_static: bool,
}

/// A type alias or an associated type.
pub struct Alias {
    pub ty: Option<syn::Type>,
    pub bounds: Vec<syn::TypeParamBound>,
}

impl Def {
    pub fn as_adt(&self) -> Option<&Adt> {
        match &self.kind {
            DefKind::Adt(adt) => Some(adt),
            _ => None,
        }
    }

    pub fn as_trait(&self) -> Option<&Trait> {
        match &self.kind {
            DefKind::Trait(it) => Some(it),
            _ => None,
        }
    }

    pub fn as_impl(&self) -> Option<&Impl> {
        match &self.kind {
            DefKind::Impl(it) => Some(it),
            _ => None,
        }
    }

    pub fn as_function(&self) -> Option<&Function> {
        match &self.kind {
            DefKind::Function(it) => Some(it),
            _ => None,
        }
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match &self.kind {
            DefKind::Constant(it) => Some(it),
            _ => None,
        }
    }

    /// The variants of a struct, an enum or a union; none for anything else.
    pub fn variants(&self) -> &[Variant] {
        self.as_adt().map_or(&[], |adt| &adt.variants)
    }

    /// Whether it is a function that takes `self`.
    pub fn is_method(&self) -> bool {
        self.as_function()
            .is_some_and(|function| function.sig.receiver().is_some())
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        crate::syntax::find_attribute(&self.attrs, name).is_some()
    }

    /// A constant expression that is written inside this item.
    pub fn inner_constant(&self, module: ModuleId, value: TokenStream) -> Self {
        Self {
            name: Name::new("_"),
            module,
            parent: None,
            visibility: Visibility::Public,
            attrs: Vec::new(),
            generics: syn::Generics::default(),
            macros: self.macros.clone(),
            origin: self.origin,
            kind: DefKind::Constant(Box::new(Constant {
                ty: None,
                value: Some(value),
                is_static: false,
            })),
        }
    }
}

impl Variant {
    pub fn field(&self, name: Name) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }
}
