//! What an item declares: its parameters, its type, and what it asks of its arguments.

use std::rc::Rc;

use syn::visit::{self, Visit};
use syn::{FnArg, GenericParam, ReceiverKind, TypeParamBound, WherePredicate};

use super::{Args, Db, Head, Lowering, Mutability, Ty};
use crate::items::{DefId, DefKind, written_text};
use crate::name::Name;
use crate::syntax::ungrouped_type;

/// The type and constant parameters of an item: first those of its impl or trait, then its own,
/// then one for each `impl Trait` among its arguments. A trait's first is `Self`.
#[derive(Default)]
pub struct Generics {
    pub params: Vec<Param>,
    /// How many belong to the impl or the trait around it.
    pub inherited: usize,
    /// How many are not `impl Trait`s.
    pub named: usize,
}

#[derive(Clone, Copy)]
pub struct Param {
    pub name: Name,
    pub is_const: bool,
    pub may_be_unsized: bool,
    /// The item that declares it, and its position in that item's list.
    pub written: Option<(DefId, usize)>,
}

impl Generics {
    /// The parameters, as arguments for themselves.
    pub fn identity(&self) -> Args {
        let each = self.params.iter().zip(0..);
        each.map(|(it, at)| Ty::leaf(Head::Param(at, it.name)))
            .collect()
    }

    pub fn position(&self, name: Name) -> Option<usize> {
        self.params[..self.named]
            .iter()
            .rposition(|it| it.name == name)
    }
}

/// Collects `impl Trait`s, outer ones first.
#[derive(Default)]
struct ImplTraits<'a>(Vec<&'a syn::TypeImplTrait>);

impl<'a> Visit<'a> for ImplTraits<'a> {
    fn visit_type_impl_trait(&mut self, node: &'a syn::TypeImplTrait) {
        self.0.push(node);
        visit::visit_type_impl_trait(self, node);
    }
}

fn relaxes_sized<'a>(mut bounds: impl Iterator<Item = &'a TypeParamBound>) -> bool {
    bounds.any(|bound| matches!(bound, TypeParamBound::Trait(it) if it.maybe.is_some()))
}

/// The bounds that a list of generics puts on the parameter of that name, or on `Self`.
pub(super) fn bounds_on(
    generics: &syn::Generics,
    name: Name,
) -> impl Iterator<Item = &TypeParamBound> {
    let own = generics
        .type_params()
        .filter(move |it| Name::of(&it.ident) == name);
    let clauses = generics.where_clause.iter().flat_map(|it| &it.predicates);
    let clauses = clauses.filter_map(move |clause| match clause {
        WherePredicate::Type(on) => {
            let syn::Type::Path(ty) = ungrouped_type(&on.bounded_ty) else {
                return None;
            };
            (ty.qself.is_none() && Name::of(ty.path.get_ident()?) == name).then_some(&on.bounds)
        }
        _ => None,
    });
    own.map(|it| &it.bounds).chain(clauses).flatten()
}

impl<'a> Db<'a> {
    pub fn generics(self, id: DefId) -> Rc<Generics> {
        self.answers.generics.answer(id, Rc::default, || {
            let def = self.def(id);
            let mut params = def
                .parent
                .map(|it| self.generics(it).params.clone())
                .unwrap_or_default();
            let inherited = params.len();
            let unwritten = |name: &str, may_be_unsized| Param {
                name: Name::new(name),
                is_const: false,
                may_be_unsized,
                written: None,
            };
            params.extend(def.as_trait().map(|_| unwritten("Self", true)));
            for (at, param) in def.generics.params.iter().enumerate() {
                let (name, is_const) = match param {
                    GenericParam::Type(it) => (Name::of(&it.ident), false),
                    GenericParam::Const(it) => (Name::of(&it.ident), true),
                    GenericParam::Lifetime(_) => continue,
                };
                params.push(Param {
                    name,
                    is_const,
                    may_be_unsized: relaxes_sized(bounds_on(&def.generics, name)),
                    written: Some((id, at)),
                });
            }
            let named = params.len();
            for it in self.argument_impl_traits(id) {
                let name = format!("impl {}", written_text(&it.bounds));
                params.push(unwritten(&name, relaxes_sized(it.bounds.iter())));
            }
            Rc::new(Generics {
                params,
                inherited,
                named,
            })
        })
    }

    pub(super) fn argument_impl_traits(self, id: DefId) -> Vec<&'a syn::TypeImplTrait> {
        let mut found = ImplTraits::default();
        let inputs = self
            .def(id)
            .as_function()
            .into_iter()
            .flat_map(|it| &it.sig.inputs);
        inputs.for_each(|input| found.visit_fn_arg(input));
        found.0
    }

    pub(super) fn result_impl_traits(self, id: DefId) -> Vec<&'a syn::TypeImplTrait> {
        let mut found = ImplTraits::default();
        if let Some(function) = self.def(id).as_function() {
            found.visit_return_type(&function.sig.output);
        }
        found.0
    }

    fn written_param(self, param: Param) -> Option<(DefId, &'a GenericParam)> {
        let (owner, at) = param.written?;
        Some((owner, self.def(owner).generics.params.get(at)?))
    }

    /// What a parameter is when no argument is given for it.
    pub fn default_of(self, param: Param) -> Option<Ty> {
        let (owner, written) = self.written_param(param)?;
        let mut lowering = Lowering::new(self, owner);
        match written {
            GenericParam::Type(it) => Some(lowering.ty(&it.default.as_ref()?.1)),
            GenericParam::Const(it) => Some(lowering.constant(&it.default.as_ref()?.1)),
            GenericParam::Lifetime(_) => None,
        }
    }

    /// The type of a constant parameter.
    pub fn type_of_param(self, param: Param) -> Ty {
        match self.written_param(param) {
            Some((owner, GenericParam::Const(it))) => Lowering::new(self, owner).ty(&it.ty),
            _ => Ty::unknown(),
        }
    }

    /// In terms of its parameters: a struct itself, what an alias stands for, an impl's `Self`, a
    /// constant's type, or a function's signature as a [`Head::FnPtr`].
    pub fn declared(self, id: DefId) -> Ty {
        self.answers.declared.answer(id, Ty::unknown, || {
            let mut lowering = Lowering::new(self, id);
            let mut lower =
                |ty: Option<&syn::Type>| ty.map_or_else(Ty::unknown, |it| lowering.ty(it));
            match &self.def(id).kind {
                DefKind::Adt(_) => Ty::new(Head::Adt(id), self.generics(id).identity()),
                DefKind::Trait(_) => self.generics(id).identity()[0],
                DefKind::Impl(it) => lower(Some(&it.self_ty)),
                DefKind::Alias(it) => lower(it.ty.as_ref()),
                DefKind::Constant(it) => lower(it.ty.as_ref()),
                DefKind::Function(it) => self.signature(id, &it.sig),
            }
        })
    }

    fn signature(self, id: DefId, sig: &syn::Signature) -> Ty {
        let mut lowering = Lowering::new(self, id);
        let cfg = &self.crate_of(self.def(id).module).cfg;
        let mut types = Args::new();
        for input in &sig.inputs {
            types.push(match input {
                FnArg::Typed(typed) if !cfg.keeps(&typed.attrs) => continue,
                FnArg::Typed(typed) => lowering.ty(&typed.ty),
                FnArg::Receiver(receiver) => match &receiver.kind {
                    ReceiverKind::Reference(_, _, mutable) => {
                        Ty::reference(Mutability::of(mutable.is_some()), lowering.self_ty())
                    }
                    ReceiverKind::Typed(_, ty) => lowering.ty(ty),
                    _ => lowering.self_ty(),
                },
            });
        }
        types.push(match sig.asyncness {
            Some(_) => Ty::unknown(),
            None => lowering.result(&sig.output),
        });
        Ty::new(Head::FnPtr, types)
    }

    /// The parameters and the result of something that can be called, not yet normalised.
    pub fn callable(self, ty: Ty) -> Option<Ty> {
        Some(match ty.head() {
            Head::FnPtr => ty,
            Head::Closure(..) => ty.arg(0),
            Head::Fn(id) => self.declared(id).subst(ty.args()),
            Head::Constructor(id, variant) => {
                let fields = self.fields(id, variant as usize);
                let types = fields.iter().copied().chain([self.declared(id)]);
                Ty::new(Head::FnPtr, types).subst(ty.args())
            }
            _ => return None,
        })
        .filter(|signature| signature.head() == Head::FnPtr)
    }

    /// The types of a variant's fields.
    pub fn fields(self, id: DefId, variant: usize) -> Rc<[Ty]> {
        let written = self
            .def(id)
            .variants()
            .get(variant)
            .map_or(&[][..], |it| &it.fields);
        let unknown = || written.iter().map(|_| Ty::unknown()).collect();
        self.answers.fields.answer((id, variant), unknown, || {
            let mut lowering = Lowering::new(self, id);
            written.iter().map(|field| lowering.ty(&field.ty)).collect()
        })
    }

    /// What an impl implements; for a trait, that `Self` implements it.
    pub fn trait_ref(self, id: DefId) -> Option<Ty> {
        self.answers.trait_refs.answer(
            id,
            || None,
            || match &self.def(id).kind {
                DefKind::Trait(_) => Some(Ty::new(Head::Trait(id), self.generics(id).identity())),
                DefKind::Impl(it) => {
                    Lowering::new(self, id).trait_ref(it.trait_path.as_ref()?, self.declared(id))
                }
                _ => None,
            },
        )
    }

    /// What must hold of an item's arguments, and of those of the impl or the trait around it.
    pub fn predicates(self, id: DefId) -> Rc<[Ty]> {
        self.answers.predicates.answer(id, Rc::default, || {
            let (def, generics) = (self.def(id), self.generics(id));
            let mut all = def
                .parent
                .map(|it| self.predicates(it).to_vec())
                .unwrap_or_default();
            let (mut lowering, identity) = (Lowering::new(self, id), generics.identity());
            all.extend(def.as_trait().and(self.trait_ref(id)));
            for param in def.generics.type_params() {
                if let Some(at) = generics.position(Name::of(&param.ident)) {
                    lowering.bounds(identity[at], &param.bounds, &mut all);
                }
            }
            for clause in def
                .generics
                .where_clause
                .iter()
                .flat_map(|it| &it.predicates)
            {
                if let WherePredicate::Type(on) = clause {
                    let ty = lowering.ty(&on.bounded_ty);
                    lowering.bounds(ty, &on.bounds, &mut all);
                }
            }
            for (written, ty) in self
                .argument_impl_traits(id)
                .iter()
                .zip(&identity[generics.named..])
            {
                lowering.bounds(*ty, &written.bounds, &mut all);
            }
            all.into()
        })
    }

    /// What is promised by a trait of its `Self`, by an associated type of itself, or by a function
    /// of the `impl Trait` with that index in its result.
    pub fn bounds(self, id: DefId, index: u32) -> Rc<[Ty]> {
        self.answers.bounds.answer((id, index), Rc::default, || {
            let (def, identity) = (self.def(id), self.generics(id).identity());
            let (mut lowering, mut all) = (Lowering::new(self, id), Vec::new());
            match &def.kind {
                DefKind::Trait(it) => {
                    let written = it
                        .supertraits
                        .iter()
                        .chain(bounds_on(&def.generics, Name::new("Self")));
                    lowering.bounds(identity[0], written, &mut all);
                }
                DefKind::Alias(it) => {
                    let ty = Ty::new(Head::Projection(id), identity);
                    lowering.bounds(ty, &it.bounds, &mut all);
                    // A trait's `where Self::Item: Bound` is as good as a bound on the type.
                    let clauses = def.parent.map(|it| self.predicates(it)).unwrap_or_default();
                    all.extend(clauses.iter().filter(|it| it.subject() == ty));
                }
                _ => {
                    if let Some(written) = self.result_impl_traits(id).get(index as usize) {
                        let ty = Ty::new(Head::Opaque(id, index), identity);
                        lowering.bounds(ty, &written.bounds, &mut all);
                    }
                }
            }
            all.into()
        })
    }
}

impl Ty {
    /// The type that a predicate is about.
    pub fn subject(self) -> Self {
        match self.head() {
            Head::Equals => self.arg(0).arg(0),
            _ => self.arg(0),
        }
    }

    /// The parameters and the result of a [`Head::FnPtr`].
    pub fn split_signature(self) -> (&'static [Self], Self) {
        let split = self.args().split_last();
        split.map_or((&[], Self::unknown()), |(result, inputs)| (inputs, *result))
    }
}

impl Mutability {
    pub fn of(is_mutable: bool) -> Self {
        if is_mutable {
            Self::Mutable
        } else {
            Self::Shared
        }
    }
}
