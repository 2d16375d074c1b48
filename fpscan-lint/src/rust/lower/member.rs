//! Finds the impl that a method, an operator or an associated item comes from.

use std::rc::Rc;

use syn::visit::Visit;

use super::types::{Fit, open_generics};
use super::value::{Generics, Place, Shape, Ty, Value};
use super::{Flow, Lowerer, Members};
use crate::rust::index::{Adt, FnDef, Member, Owner};

pub struct Candidate {
    pub member: Member,
    /// With `Self`. A parameter that the type does not settle is still a [`Ty::Param`].
    pub generics: Generics,
    /// Lower is nearer: an inherent member, one of a trait, one of a blanket impl.
    rank: u8,
    /// The shared references in the impl's head, which types here leave out.
    references: usize,
}

/// The outermost part of a type, which rules out most impls at a glance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Adt(*const Adt),
    Float,
    Other,
}

fn references(owner: &Owner) -> usize {
    struct Count(usize);
    impl Visit<'_> for Count {
        fn visit_type_reference(&mut self, _: &syn::TypeReference) {
            self.0 += 1;
        }
    }
    let mut count = Count(0);
    owner.self_type.iter().for_each(|ty| count.visit_type(ty));
    owner
        .trait_path
        .iter()
        .for_each(|path| count.visit_path(path));
    count.0
}

impl Lowerer<'_, '_> {
    fn head(&self, ty: &Ty) -> Head {
        match ty {
            Ty::Mut(inner) => self.head(inner),
            Ty::Group(Shape::Adt(adt), _) => Head::Adt(Rc::as_ptr(adt)),
            _ if self.class_of(ty).is_some_and(|class| class.is_float()) => Head::Float,
            _ => Head::Other,
        }
    }

    /// The type that an impl is for, with its parameters open.
    fn impl_type(&mut self, owner: &Owner) -> Ty {
        let key = std::ptr::from_ref(owner);
        if let Some(known) = self.memo.impl_types.get(&key) {
            return known.clone();
        }
        let Some(written) = &owner.self_type else {
            return Ty::Unknown;
        };
        // This ends a cycle.
        self.memo.impl_types.insert(key, Ty::Unknown);
        let ty = self
            .for_memo(|this| this.ty_in(owner.module, &open_generics(&owner.generics), written));
        self.memo.impl_types.insert(key, ty.clone());
        ty
    }

    fn may_fit(&mut self, owner: &Owner, head: Head) -> bool {
        match self.impl_type(owner) {
            Ty::Param(_) => true,
            Ty::Mut(inner) if matches!(*inner, Ty::Param(_)) => true,
            ty => self.head(&ty) == head,
        }
    }

    /// The members of that name in traits, and in the impls that may be for a type.
    pub(super) fn members_near(&mut self, of: &Ty, name: &str) -> Members {
        let (key, count) = (
            (name.to_owned(), self.head(of)),
            self.index.members(name).len(),
        );
        if let Some((_, known)) = self
            .memo
            .members
            .get(&key)
            .filter(|(then, _)| *then == count)
        {
            return known.clone();
        }
        let mut members = self.index.members(name).to_vec();
        members.retain(|(owner, _)| owner.self_type.is_none() || self.may_fit(owner, key.1));
        let members = Members::from(members);
        self.memo.members.insert(key, (count, members.clone()));
        members
    }

    fn impls_near(&mut self, of: &Ty, trait_name: &str) -> Vec<Rc<Owner>> {
        let (mut impls, head) = (self.index.impls(trait_name).to_vec(), self.head(of));
        impls.retain(|owner| self.may_fit(owner, head));
        impls
    }

    /// The generics with which an impl applies to a type, and whether it is a blanket impl.
    /// Bounds are not checked: impls that only they tell apart are ambiguous.
    pub(super) fn fit_owner(&mut self, owner: &Owner, of: &Ty) -> Option<(bool, Generics)> {
        if matches!(
            of,
            Ty::Unknown | Ty::Foreign(_) | Ty::Items(_) | Ty::Param(_)
        ) {
            return None;
        }
        let mut generics = open_generics(&owner.generics);
        let general = self.impl_type(owner);
        let mut bound = Generics::default();
        if matches!(general, Ty::Unknown) || self.fit(&general, of, &mut bound) == Fit::No {
            return None;
        }
        generics.extend(bound);
        let own = if generics.is_empty() {
            general.clone()
        } else {
            self.ty_in(owner.module, &generics, owner.self_type.as_ref()?)
        };
        generics.insert("Self".into(), own);
        Some((matches!(general, Ty::Param(_)), generics))
    }

    pub(super) fn implements(&mut self, value: &Value, trait_name: &str) -> bool {
        let ty = self.type_of(value);
        value.adt().is_some()
            && self.impls_near(&ty, trait_name).iter().any(|owner| {
                self.fit_owner(owner, &ty)
                    .is_some_and(|(is_blanket, _)| !is_blanket)
            })
    }

    /// The nearest members of that name that a type has.
    pub(super) fn candidates(
        &mut self,
        of: &Ty,
        name: &str,
        in_trait: Option<&str>,
    ) -> Vec<Candidate> {
        let members = self.members_near(of, name);
        let mut found = Vec::new();
        for (owner, member) in &*members {
            let trait_name = owner.trait_name();
            if in_trait.is_some_and(|wanted| trait_name.as_deref() != Some(wanted)) {
                continue;
            }
            let mut impls = vec![owner.clone()];
            if let (None, Some(trait_name)) = (&owner.self_type, &trait_name) {
                // A trait's default serves the impls that have no member of their own.
                impls = self.impls_near(of, trait_name);
                let overriders = members
                    .iter()
                    .map(|(other, _)| other)
                    .chain(&self.index.unread_impls);
                impls.retain(|one| !overriders.clone().any(|other| Rc::ptr_eq(one, other)));
            }
            for one in impls {
                if let Some((is_blanket, mut generics)) = self.fit_owner(&one, of) {
                    if owner.self_type.is_none() {
                        generics.retain(|name, _| name == "Self");
                        generics.extend(open_generics(&owner.generics));
                    }
                    let rank = u8::from(trait_name.is_some()) + u8::from(is_blanket);
                    found.push(Candidate {
                        member: member.clone(),
                        generics,
                        rank,
                        references: references(&one),
                    });
                }
            }
        }
        let nearest = found.iter().map(|candidate| candidate.rank).min();
        found.retain(|candidate| Some(candidate.rank) == nearest);
        found
    }

    /// The one function among `candidates` that takes these arguments and may give `result`.
    pub(super) fn choose(
        &mut self,
        candidates: Vec<Candidate>,
        arguments: &[Value],
        result: &Ty,
    ) -> Option<(Rc<FnDef>, Generics)> {
        let is_overloaded = candidates.len() > 1;
        let mut fitting = Vec::new();
        for Candidate {
            member,
            mut generics,
            references,
            ..
        } in candidates
        {
            let Member::Fn(def) = member else { continue };
            generics.extend(open_generics(&def.sig.generics));
            let (parameters, output) = self.signature(&def, &generics);
            let mut bound = Generics::default();
            let mut fits = parameters.len() == arguments.len();
            for (parameter, argument) in parameters.iter().zip(arguments) {
                // The only candidate may be reached through a coercion that `fit` does not know.
                let is_lenient = !is_overloaded
                    && def
                        .owner
                        .as_ref()
                        .is_some_and(|owner| owner.trait_path.is_none());
                fits &= is_lenient
                    || self.fit(parameter, &self.type_of(argument), &mut bound) != Fit::No;
            }
            if fits && !(is_overloaded && self.fit(&output, result, &mut bound) == Fit::No) {
                fitting.push((references, def, generics));
            }
        }
        // `&a + &b` is taken to mean what `a + b` does. With an argument of unknown type, an impl
        // that fits may not be the one that rustc takes.
        let fewest = fitting.iter().map(|(references, ..)| *references).min();
        fitting.retain(|(references, ..)| Some(*references) == fewest);
        let (_, def, generics) = fitting.pop().filter(|_| fitting.is_empty())?;
        let is_generic_trait = def
            .owner
            .as_ref()
            .and_then(|owner| owner.trait_path.as_ref())
            .is_some_and(|path| path.segments.iter().any(|part| !part.arguments.is_none()));
        let is_unsure = is_generic_trait
            && arguments
                .iter()
                .any(|argument| matches!(argument, Value::Unknown(_)));
        (!is_unsure).then_some((def, generics))
    }

    /// Calls a trait's method, such as an operator's, on the first argument.
    pub(super) fn trait_call(&mut self, name: &str, arguments: &[Value]) -> Flow<Option<Value>> {
        let of = match self.type_of(&arguments[0]) {
            Ty::Mut(inner) => (*inner).clone(),
            ty => ty,
        };
        let trait_name = match name {
            "eq" => "PartialEq".to_owned(),
            "lt" | "le" | "gt" | "ge" => "PartialOrd".to_owned(),
            _ => (name.replace("bit", "bit_").split('_'))
                .map(|word| word[..1].to_uppercase() + &word[1..])
                .collect(),
        };
        let candidates = self.candidates(&of, name, Some(&trait_name));
        let Some((def, generics)) = self.choose(candidates, arguments, &Ty::Unknown) else {
            return Ok(None);
        };
        self.inline(&def, generics, arguments.to_vec(), &Ty::Unknown)
            .map(Some)
    }

    /// The place that `Deref` or `Index` gives.
    pub(super) fn overloaded_place(
        &mut self,
        base: &Place,
        name: &str,
        index: Option<Value>,
        for_write: bool,
    ) -> Flow<Option<Place>> {
        if self.form(base).adt().is_none() {
            return Ok(None);
        }
        if for_write && base.is_mutable {
            let arguments: Vec<_> = std::iter::once(Value::Mut(base.clone()))
                .chain(index.clone())
                .collect();
            if let Some(target) = self.trait_call(&format!("{name}_mut"), &arguments)? {
                let target = self.temporary(target);
                return Ok(Some(self.followed(target)));
            }
            // It may have an impl that was not found, such as one that a macro writes.
            return Ok(None);
        }
        let arguments: Vec<_> = std::iter::once(self.read(base)).chain(index).collect();
        Ok(self
            .trait_call(name, &arguments)?
            .map(|target| self.temporary(target)))
    }

    /// `value.into()`.
    pub(super) fn converted(&mut self, value: Value, to: &Ty) -> Flow {
        let value = self.dereferenced(value);
        let from = self.type_of(&value);
        match (&value, to) {
            (Value::Scalar(var), Ty::Scalar(to)) => {
                return Ok(Value::Scalar(self.convert(*var, *to, &[])));
            }
            (Value::Unknown(_), _) => return Ok(self.coerce(value, to)),
            (Value::Group(Shape::Array, _, elements), Ty::Group(Shape::List, _)) => {
                let list = self.list_of(elements, &to.argument(0));
                return Ok(self.coerce(list, to));
            }
            (Value::Group(shape, ..), Ty::Group(wanted, _))
                if shape == wanted && self.fit(to, &from, &mut Generics::default()) != Fit::No =>
            {
                // A `Vec` may be made from a slice.
                let value = if *shape == Shape::List {
                    self.cloned(value)?
                } else {
                    value
                };
                return Ok(self.coerce(value, to));
            }
            _ => {}
        }
        let arguments = vec![value];
        for (of, name, in_trait) in [(to, "from", "From"), (&from, "into", "Into")] {
            let candidates = self.candidates(of, name, Some(in_trait));
            if let Some((def, generics)) = self
                .choose(candidates, &arguments, to)
                .filter(|_| !matches!(to, Ty::Unknown))
            {
                return self.inline(&def, generics, arguments, to);
            }
        }
        Ok(self.unknown_of(
            format!(
                "a conversion of `{}` to `{}`",
                self.type_name(&from),
                self.type_name(to)
            ),
            &arguments,
        ))
    }

    /// `Default::default()`, where it is derived or built in.
    pub(super) fn default_of(&mut self, ty: &Ty) -> Flow {
        self.spend()?;
        let candidates = self.candidates(ty, "default", Some("Default"));
        if let Some((def, generics)) = self.choose(candidates, &[], ty) {
            return self.inline(&def, generics, Vec::new(), ty);
        }
        let all = |this: &mut Self, types: &[Ty]| {
            this.in_frame(this.frame.clone(), |this| {
                types
                    .iter()
                    .map(|ty| this.default_of(ty))
                    .collect::<Flow<Vec<_>>>()
            })
        };
        Ok(match (ty, ty.argument(1)) {
            _ if self.depth > 2 * super::MAX_CALLS => {
                self.unknown("a type that is nested too deeply")
            }
            (Ty::Scalar(_) | Ty::Like(_), _) => self.blank(ty),
            (Ty::Group(Shape::Tuple, parts), _) => Value::tuple(all(self, parts)?),
            (Ty::Group(Shape::Array, _), Ty::Const(len @ 0..=32)) => {
                Value::array(all(self, &vec![ty.argument(0); len as usize])?)
            }
            (Ty::Group(Shape::List, _), _) => {
                let list = self.empty_list(&Ty::Unknown);
                self.typed_list(list, ty)
            }
            (Ty::Group(Shape::Adt(adt), arguments), _) if adt.is_std("Option") => {
                self.construct(adt, arguments, 0, Vec::new())
            }
            (Ty::Group(Shape::Adt(adt), arguments), _)
                if adt.derives("Default") && !adt.is_enum =>
            {
                let fields = self.field_types(adt, arguments, 0);
                let fields = all(self, &fields)?;
                self.construct(adt, arguments, 0, fields)
            }
            _ => self.unknown(format!("the default of `{}`", self.type_name(ty))),
        })
    }
}
