//! Runs the body of a function or a closure in its caller's place.

use std::rc::Rc;

use fpscan_ir::Role;
use syn::{FnArg, ReceiverKind};

use super::value::{Generics, Shape, Ty, Value};
use super::{Flow, Frame, Lowerer, MAX_CALLS};
use crate::rust::attribute::Attribute;
use crate::rust::index::{FnDef, local_name, name_of};

/// The `T` of a parameter whose one way to convert is the bound `Into<T>`.
fn conversion<'a>(generics: &'a syn::Generics, ty: &'a syn::Type) -> Option<&'a syn::Type> {
    let bounds = match ty {
        syn::Type::ImplTrait(bounded) => &bounded.bounds,
        syn::Type::Path(ty) => {
            &generics
                .type_params()
                .find(|param| ty.path.is_ident(&param.ident))?
                .bounds
        }
        _ => return None,
    };
    let mut targets = bounds.iter().filter_map(|bound| {
        let syn::TypeParamBound::Trait(bound) = bound else {
            return None;
        };
        let last = bound
            .path
            .segments
            .last()
            .filter(|last| name_of(&last.ident) == "Into")?;
        let syn::PathArguments::AngleBracketed(list) = &last.arguments else {
            return None;
        };
        match list.args.first()? {
            syn::GenericArgument::Type(target) => Some(target),
            _ => None,
        }
    });
    targets.next().filter(|_| targets.next().is_none())
}

/// Gives up on the parameters that nothing has settled.
pub fn closed(generics: Generics) -> Generics {
    fn close(ty: Ty) -> Ty {
        match ty {
            Ty::Param(_) => Ty::Unknown,
            Ty::Group(shape, arguments) => {
                Ty::Group(shape, arguments.into_iter().map(close).collect())
            }
            other => other,
        }
    }
    generics
        .into_iter()
        .map(|(name, ty)| (name, close(ty)))
        .collect()
}

impl Lowerer<'_, '_> {
    /// The types of a function's parameters, and of its result.
    pub(super) fn signature(&mut self, def: &FnDef, generics: &Generics) -> (Vec<Ty>, Ty) {
        let is_plain = def.sig.generics.params.is_empty()
            && def
                .owner
                .as_ref()
                .is_none_or(|owner| owner.self_type.is_some() && owner.generics.params.is_empty());
        // A function that is lowered again from new text is dropped, and its address may come back.
        if !is_plain || self.calls.first() == Some(&std::ptr::from_ref(def)) {
            return self.read_signature(def, generics);
        }
        if let Some(known) = self.memo.signatures.get(&std::ptr::from_ref(def)) {
            return known.clone();
        }
        // This ends a cycle, through a constant in one of the types.
        self.memo.signatures.insert(def, (Vec::new(), Ty::Unknown));
        let signature = self.for_memo(|this| this.read_signature(def, generics));
        self.memo.signatures.insert(def, signature.clone());
        signature
    }

    fn read_signature(&mut self, def: &FnDef, generics: &Generics) -> (Vec<Ty>, Ty) {
        self.in_frame(
            self.constant_frame(def.module, Rc::new(generics.clone())),
            |this| {
                let own = generics.get("Self").cloned().unwrap_or(Ty::Unknown);
                let parameters = def.sig.inputs.iter().map(|input| match input {
                    FnArg::Typed(typed) => this.ty(&typed.ty),
                    FnArg::Receiver(receiver) => match &receiver.kind {
                        ReceiverKind::Reference(_, _, Some(_)) => Ty::Mut(Rc::new(own.clone())),
                        ReceiverKind::Typed(_, ty) => this.ty(ty),
                        _ => own.clone(),
                    },
                });
                (
                    parameters.collect(),
                    this.result_type(&def.sig.output, Ty::Group(Shape::Tuple, Vec::new())),
                )
            },
        )
    }

    fn result_type(&mut self, output: &syn::ReturnType, unwritten: Ty) -> Ty {
        match output {
            syn::ReturnType::Type(_, ty) => self.ty(ty),
            syn::ReturnType::Default => unwritten,
        }
    }

    pub(super) fn inline(
        &mut self,
        def: &FnDef,
        mut generics: Generics,
        values: Vec<Value>,
        hint: &Ty,
    ) -> Flow {
        let name = name_of(&def.sig.ident);
        // One level of recursion is followed, since `f(-x)` and the like end there.
        let obstacle = match self
            .calls
            .iter()
            .filter(|other| std::ptr::eq(**other, def))
            .count()
        {
            2.. => Some("the recursive call of"),
            _ if self.calls.len() >= MAX_CALLS => Some("a chain of calls that is too long, at"),
            _ if def.sig.asyncness.is_some() || def.sig.inputs.len() != values.len() => {
                Some("the call of")
            }
            _ if !self.has_room(1) => Some("too much inlined code, at"),
            _ => None,
        };
        if let Some(obstacle) = obstacle {
            return Ok(self.unknown_of(format!("{obstacle} `{name}`"), &values));
        }
        if generics.values().any(|ty| matches!(ty, Ty::Param(_))) {
            let (parameters, output) = self.signature(def, &generics);
            let mut bound = Generics::default();
            for (parameter, value) in parameters.iter().zip(&values) {
                self.fit(parameter, &self.type_of(value), &mut bound);
            }
            let mut expected = Generics::default();
            self.fit(&output, hint, &mut expected);
            generics.extend(expected.into_iter().chain(bound));
            let mut settled = closed(generics.clone());
            if let Some((owner, ty)) = def
                .owner
                .as_ref()
                .and_then(|owner| Some((owner, owner.self_type.as_ref()?)))
            {
                settled.insert("Self".into(), self.ty_in(owner.module, &settled, ty));
            }
            generics = settled;
        }
        let (parameters, output) = self.signature(def, &generics);
        let values: Vec<_> = values
            .into_iter()
            .zip(&parameters)
            .map(|(value, ty)| self.coerce(value, ty))
            .collect();
        let frame = Frame {
            module: def.module,
            generics: Rc::new(generics),
            scope: Default::default(),
            locate: if self.frame.role == Role::Hidden {
                self.constant_frame(def.module, Rc::default()).locate
            } else {
                def.locate.clone()
            },
            callers: [&self.frame.callers[..], &[self.here]].concat(),
            ..self.frame.clone()
        };
        self.calls.push(def);
        let result = self.in_frame(frame, |this| {
            if let Some(Ok(attribute)) = Attribute::of(&def.attrs) {
                this.frame.levels.extend(attribute.settings.levels);
            }
            this.body(&def.sig, &def.block, values, output)
        });
        self.calls.pop();
        result
    }

    /// Runs a function's body, in the frame that is set up for it.
    pub(super) fn body(
        &mut self,
        sig: &syn::Signature,
        block: &syn::Block,
        values: Vec<Value>,
        output: Ty,
    ) -> Flow {
        self.returning(output, |this, output| {
            for (input, value) in sig.inputs.iter().zip(values) {
                match input {
                    FnArg::Typed(typed) => {
                        this.bind_value(&typed.pat, value)?;
                        let syn::Pat::Ident(name) = &*typed.pat else {
                            continue;
                        };
                        let Some(place) = this.frame.scope.find(&local_name(&name.ident)) else {
                            continue;
                        };
                        if let Some(target) = conversion(&sig.generics, &typed.ty) {
                            let target = this.ty(target);
                            this.conversions.insert(place.cell, target);
                        }
                        if let syn::Type::Reference(_) = *typed.ty {
                            this.references.insert(place.cell);
                        }
                    }
                    FnArg::Receiver(receiver) => {
                        let place = if receiver.mutability.is_some() {
                            this.variable(&value)
                        } else {
                            this.temporary(value)
                        };
                        this.bind("self".into(), place);
                    }
                }
            }
            this.block(block, output)
        })
    }

    pub(super) fn returning(
        &mut self,
        output: Ty,
        body: impl FnOnce(&mut Self, &Ty) -> Flow,
    ) -> Flow {
        self.join(|this, end| {
            (this.frame.result, this.frame.targets) = ((end, output.clone()), Vec::new());
            let value = body(this, &output)?;
            Ok(this.coerce(value, &output))
        })
    }

    pub(super) fn apply_closure(
        &mut self,
        closure: &syn::ExprClosure,
        frame: Frame,
        values: Vec<Value>,
        hint: &Ty,
    ) -> Flow {
        if self.depth > 2 * MAX_CALLS || closure.inputs.len() != values.len() {
            return Err(self.give_up("a call of a closure that cannot be followed"));
        }
        self.in_frame(frame, |this| {
            let output = this.result_type(&closure.output, Ty::Unknown);
            this.returning(output, |this, output| {
                closure
                    .inputs
                    .iter()
                    .zip(values)
                    .try_for_each(|(input, value)| this.bind_value(input, value))?;
                this.expr(
                    &closure.body,
                    if matches!(output, Ty::Unknown) {
                        hint
                    } else {
                        output
                    },
                )
            })
        })
    }
}
