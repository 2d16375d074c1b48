//! The derives that are built into the compiler, written out as the impls that they stand for.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::Token;
use syn::punctuated::Punctuated;

use super::collect::{Collector, Position};
use super::{AdtKind, Def, DefId, ImplBody, Items, Origin, Variant};
use crate::macros::crate_ident;
use crate::name::Name;
use crate::syntax::last_name;

#[derive(Clone, Copy)]
pub(super) enum Derive {
    Clone,
    Copy,
    Debug,
    Default,
    Eq,
    Hash,
    Ord,
    PartialEq,
    PartialOrd,
}

/// The built-in derives among some attributes, and the names of the others.
pub(super) fn listed(attrs: &[syn::Attribute]) -> (Vec<Derive>, Vec<Name>) {
    let (mut built_in, mut unread) = (Vec::new(), Vec::new());
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("derive")) {
        let paths = attr.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated);
        for path in paths.unwrap_or_default() {
            let is_std = path.segments.len() == 1
                || matches!(Name::of(&path.segments[0].ident).text(), "std" | "core");
            built_in.push(match (last_name(&path).text(), is_std) {
                ("Clone", true) => Derive::Clone,
                ("Copy", true) => Derive::Copy,
                ("Debug", true) => Derive::Debug,
                ("Default", true) => Derive::Default,
                ("Eq", true) => Derive::Eq,
                ("Hash", true) => Derive::Hash,
                ("Ord", true) => Derive::Ord,
                ("PartialEq", true) => Derive::PartialEq,
                ("PartialOrd", true) => Derive::PartialOrd,
                _ => {
                    unread.push(last_name(&path));
                    continue;
                }
            });
        }
    }
    (built_in, unread)
}

impl Derive {
    fn path(self, std: &Ident) -> TokenStream {
        match self {
            Self::Clone => quote!(#std::clone::Clone),
            Self::Copy => quote!(#std::marker::Copy),
            Self::Debug => quote!(#std::fmt::Debug),
            Self::Default => quote!(#std::default::Default),
            Self::Eq => quote!(#std::cmp::Eq),
            Self::Hash => quote!(#std::hash::Hash),
            Self::Ord => quote!(#std::cmp::Ord),
            Self::PartialEq => quote!(#std::cmp::PartialEq),
            Self::PartialOrd => quote!(#std::cmp::PartialOrd),
        }
    }
}

fn ident(name: Name) -> Ident {
    Ident::new_raw(name.text(), Span::call_site())
}

impl Collector<'_> {
    pub(super) fn derive(&mut self, derive: Derive, adt: DefId, at: &Position) {
        let def = self.items.def(adt);
        let (path, name) = (
            derive.path(&crate_ident(self.items.std().0)),
            ident(def.name),
        );
        let is_enum = def.as_adt().is_some_and(|adt| adt.kind == AdtKind::Enum);
        // An enum's default variant has no fields, so nothing is asked of its parameters.
        let needs_bounds = !(is_enum && matches!(derive, Derive::Default));
        let bounded = def.generics.type_params().filter(|_| needs_bounds);
        let bounded = bounded.map(|param| &param.ident);
        let (parameters, arguments, clause) = def.generics.split_for_impl();
        let written = clause.into_iter().flat_map(|clause| &clause.predicates);
        let header = quote! {
            impl #parameters #path for #name #arguments where #(#bounded: #path,)* #(#written,)* {}
        };
        if let Ok(header) = syn::parse2(header) {
            let at = Position {
                origin: Origin::Derive,
                ..at.clone()
            };
            self.add_impl(header, ImplBody::Derived(derive, adt), &[], &at);
        }
    }
}

/// A variant as the derived code sees it.
struct Case {
    path: TokenStream,
    fields: Vec<TokenTree>,
    /// What the fields of `self` and of `other` are bound to.
    ours: Vec<Ident>,
    theirs: Vec<Ident>,
}

impl Case {
    fn new(variant: &Variant, is_enum: bool) -> Self {
        let name = ident(variant.name);
        let member = |name: Name| match name.text().parse() {
            Ok(position) => proc_macro2::Literal::usize_unsuffixed(position).into(),
            Err(_) => ident(name).into(),
        };
        let bindings =
            |side| (0..variant.fields.len()).map(move |at| format_ident!("__{side}{at}"));
        Self {
            path: if is_enum {
                quote!(Self::#name)
            } else {
                quote!(Self)
            },
            fields: variant.fields.iter().map(|it| member(it.name)).collect(),
            ours: bindings("ours").collect(),
            theirs: bindings("theirs").collect(),
        }
    }

    /// A pattern, or an expression, with one of `values` for each field.
    fn with<T: quote::ToTokens>(&self, values: impl IntoIterator<Item = T>) -> TokenStream {
        let (path, fields, values) = (&self.path, &self.fields, values.into_iter());
        quote!(#path { #(#fields: #values),* })
    }

    /// The arm for a pair of this variant.
    fn paired(&self, body: TokenStream) -> TokenStream {
        let (ours, theirs) = (self.with(&self.ours), self.with(&self.theirs));
        quote!((#ours, #theirs) => #body,)
    }
}

impl Items<'_> {
    /// The members of a derived impl.
    pub(super) fn derived_members(self, implementation: &Def) -> TokenStream {
        let Some(ImplBody::Derived(derive, adt)) = implementation.as_impl().map(|it| &it.body)
        else {
            return TokenStream::new();
        };
        let Some(adt) = self.def(*adt).as_adt() else {
            return TokenStream::new();
        };
        let (std, is_enum) = (crate_ident(self.std().0), adt.kind == AdtKind::Enum);
        let path = derive.path(&std);
        let cases = adt.variants.iter().map(|it| Case::new(it, is_enum));
        let with_fields = cases.clone().filter(|case| !case.fields.is_empty());
        let ordering = quote!(#std::cmp::Ordering);
        let tags =
            [quote!(self), quote!(other)].map(|it| quote!(#std::intrinsics::discriminant(#it)));
        let [ours, theirs] = &tags;
        let order = |method: TokenStream, equal: TokenStream| {
            let arms = with_fields.clone().map(|case| {
                let mut pairs = case.ours.iter().zip(&case.theirs).rev();
                let last = pairs.next().map(|(a, b)| quote!(#path::#method(#a, #b)));
                case.paired(pairs.fold(quote!(#last), |rest, (a, b)| {
                    quote!(match #path::#method(#a, #b) { #equal => #rest, __order => __order })
                }))
            });
            quote!(match (self, other) { #(#arms)* _ => #path::#method(&#ours, &#theirs) })
        };
        match derive {
            Derive::Clone if adt.kind == AdtKind::Union => quote!(
                fn clone(&self) -> Self {
                    *self
                }
            ),
            Derive::Clone => {
                let arms = cases.map(|case| {
                    let clones = case.ours.iter().map(|field| quote!(#path::clone(#field)));
                    let (pattern, clone) = (case.with(&case.ours), case.with(clones));
                    quote!(#pattern => #clone,)
                });
                quote!(fn clone(&self) -> Self { match self { #(#arms)* } })
            }
            Derive::Default => {
                let mut marked = adt.variants.iter().zip(cases);
                let chosen = marked.find(|(variant, _)| !is_enum || variant.is_default);
                let value =
                    chosen.map(|(_, it)| it.with(it.ours.iter().map(|_| quote!(#path::default()))));
                quote!(fn default() -> Self { #value })
            }
            Derive::PartialEq => {
                let arms = with_fields.map(|case| {
                    let (ours, theirs) = (&case.ours, &case.theirs);
                    case.paired(quote!(#(*#ours == *#theirs)&&*))
                });
                quote! {
                    fn eq(&self, other: &Self) -> bool {
                        match (self, other) { #(#arms)* _ => #ours == #theirs }
                    }
                }
            }
            Derive::PartialOrd => {
                let some = quote!(#std::option::Option::Some);
                let body = order(quote!(partial_cmp), quote!(#some(#ordering::Equal)));
                quote!(fn partial_cmp(&self, other: &Self) -> #std::option::Option<#ordering> { #body })
            }
            Derive::Ord => {
                let body = order(quote!(cmp), quote!(#ordering::Equal));
                quote!(fn cmp(&self, other: &Self) -> #ordering { #body })
            }
            Derive::Copy | Derive::Debug | Derive::Eq | Derive::Hash => TokenStream::new(),
        }
    }
}
