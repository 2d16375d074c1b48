//! Calls: which function each one means.

use std::rc::Rc;

use fpscan_ir::{Expr, Span};
use syn::ReceiverKind;

use super::inline::closed;
use super::model::{is_std_writer, is_unmodelled};
use super::types::{open_generics, parameter_names, primitive};
use super::value::{Callee, Generics, Place, Shape, Ty, Value};
use super::{Flow, Lowerer};
use crate::rust::index::{FnDef, Index, Member, name_of};

/// What a method is called with, besides its receiver.
pub struct Arguments<'a> {
    pub values: Vec<Value>,
    /// With the receiver's first.
    pub spans: &'a [Span],
    pub turbofish: &'a [Ty],
    pub hint: &'a Ty,
    /// Whether the receiver is behind a `&mut`, so that it is not moved.
    pub is_lent: bool,
}

impl Lowerer<'_, '_> {
    fn arguments<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e syn::Expr>,
        hints: &[Ty],
    ) -> Flow<Vec<Value>> {
        let hints = hints.iter().chain(std::iter::repeat(&Ty::Unknown));
        exprs
            .into_iter()
            .zip(hints)
            .map(|(expr, hint)| self.expr(expr, hint))
            .collect()
    }

    /// The types of the parameters, where the arguments need not be seen to choose the function.
    fn parameter_hints(&mut self, callee: &Callee, hint: &Ty) -> Vec<Ty> {
        let (def, mut generics) = match callee {
            Callee::Fn(def, _) => (def.clone(), Generics::default()),
            Callee::Constructor(adt, arguments, variant) => {
                return self.field_types(adt, &Self::hinted(adt, arguments, hint), *variant);
            }
            Callee::Member {
                of, in_trait, name, ..
            } => match &self.candidates(of, name, in_trait.as_deref())[..] {
                [only] if let Member::Fn(def) = &only.member => {
                    (def.clone(), only.generics.clone())
                }
                _ => return Vec::new(),
            },
            Callee::External(_) => return Vec::new(),
        };
        generics.extend(open_generics(&def.sig.generics));
        self.signature(&def, &closed(generics)).0
    }

    pub(super) fn call(&mut self, e: &syn::ExprCall, span: Span, hint: &Ty) -> Flow {
        let callee = self.place(&e.func, &Ty::Unknown, false)?;
        let callee = self.read(&callee);
        let hints = match &callee {
            Value::Function(callee) => self.parameter_hints(callee, hint),
            _ => Vec::new(),
        };
        let values = self.arguments(&e.args, &hints)?;
        let spans: Vec<_> = e.args.iter().map(|argument| self.span(argument)).collect();
        self.here = span;
        self.apply(&callee, values, &spans, hint)
    }

    pub(super) fn apply(
        &mut self,
        callee: &Value,
        mut values: Vec<Value>,
        spans: &[Span],
        hint: &Ty,
    ) -> Flow {
        let callee = match self.dereferenced(callee.clone()) {
            Value::Function(callee) => callee,
            Value::Closure(closure) => {
                return self.apply_closure(&closure.0, closure.1.clone(), values, hint);
            }
            other => {
                values.insert(0, other);
                return Ok(self.unknown_of("a call of a function that is not known", &values));
            }
        };
        match &*callee {
            Callee::Fn(def, turbofish) => {
                let mut generics = open_generics(&def.sig.generics);
                generics.extend(written(def, turbofish));
                self.inline(def, generics, values, hint)
            }
            Callee::Constructor(adt, arguments, variant) => {
                Ok(self.construct(adt, &Self::hinted(adt, arguments, hint), *variant, values))
            }
            Callee::External(path) => self.external(
                path,
                Arguments {
                    values,
                    spans,
                    turbofish: &[],
                    hint,
                    is_lent: false,
                },
            ),
            Callee::Member {
                of,
                in_trait,
                name,
                turbofish,
            } => self.associated(
                of,
                in_trait.as_deref(),
                name,
                Arguments {
                    values,
                    spans,
                    turbofish,
                    hint,
                    is_lent: false,
                },
            ),
        }
    }

    /// `Type::name(…)` or `Trait::name(…)`.
    fn associated(
        &mut self,
        of: &Ty,
        in_trait: Option<&str>,
        name: &str,
        mut with: Arguments,
    ) -> Flow {
        if let (Some("NumCast"), [Value::Scalar(from)]) = (in_trait, &with.values[..])
            && let Some(cast) = self.num_cast(
                *from,
                &if let Ty::Unknown = of {
                    with.hint.argument(0)
                } else {
                    of.clone()
                },
                with.spans,
            )
        {
            return Ok(cast);
        }
        let takes_self = |(_, member): &(_, Member)| matches!(member, Member::Fn(def) if def.sig.receiver().is_some());
        let is_static = matches!(name, "from" | "default") || {
            let members = self.index.members(name);
            !members.is_empty() && !members.iter().any(takes_self)
        };
        let of = match (
            of,
            with.values
                .first()
                .filter(|_| !is_static)
                .map(|first| self.type_of(first)),
        ) {
            (Ty::Unknown, Some(Ty::Mut(inner))) => (*inner).clone(),
            (Ty::Unknown, first) => first.unwrap_or(with.hint.clone()),
            (written, _) => written.clone(),
        };
        let candidates = self.candidates(&of, name, in_trait);
        let chosen = self.choose(candidates, &with.values, with.hint);
        let is_scalar = self.class_of(&of).is_some();
        // A crate's own `Zero` may just pass on to the one of num-traits.
        let passes_on = chosen
            .as_ref()
            .is_some_and(|(def, _)| self.calls.last() == Some(&Rc::as_ptr(def)));
        if is_scalar
            && (in_trait.is_none() || chosen.is_none() || passes_on)
            && let Some(value) = self.scalar_function(&of, name, &with)?
        {
            return Ok(value);
        }
        let is_hidden = is_scalar && in_trait.is_none() && is_unmodelled(name);
        if let Some((def, mut generics)) = chosen.filter(|_| !is_hidden) {
            generics.extend(written(&def, with.turbofish));
            return self.inline(&def, generics, with.values, with.hint);
        }
        match (name, &of, &mut with.values[..]) {
            ("default", _, []) => self.default_of(&of),
            ("from", _, [value]) => self.converted(value.clone(), &of),
            ("new" | "new_const" | "with_capacity", Ty::Group(Shape::List, _), _) => {
                self.default_of(&of)
            }
            ("zero" | "one", Ty::Unknown, []) if in_trait.is_some() => Ok(Value::Scalar(
                self.untyped(Expr::Constant(f64::from(name == "one").into())),
            )),
            ("new", Ty::Group(Shape::Adt(adt), arguments), [_, _])
                if adt.is_std("RangeInclusive") =>
            {
                Ok(self.construct(adt, arguments, 0, with.values))
            }
            (_, _, [_, ..])
                if !is_static
                    && (in_trait.is_some()
                        || matches!(&of, Ty::Group(Shape::Adt(adt), _) if adt.module == Index::PRELUDE)) =>
            {
                let receiver = self.temporary(with.values.remove(0));
                self.method(receiver, name, with)
            }
            _ => Ok(self.unknown_of(
                format!("the function `{}::{name}`", self.type_name(&of)),
                &with.values,
            )),
        }
    }

    /// The hint that tells num-traits' `T::from(x)`, which gives an `Option`, from std's.
    pub(super) fn optional(&self, of: Ty) -> Ty {
        self.index.std_type("Option").map_or(Ty::Unknown, |option| {
            Ty::Group(Shape::Adt(option), vec![of])
        })
    }

    pub(super) fn method_call(&mut self, e: &syn::ExprMethodCall, span: Span, hint: &Ty) -> Flow {
        let name = name_of(&e.method);
        let is_writer = |(_, member): &(_, Member)| match member {
            Member::Fn(def) => def
                .sig
                .receiver()
                .is_some_and(|r| matches!(r.kind, ReceiverKind::Reference(_, _, Some(_)))),
            _ => false,
        };
        let is_reader = self.is_std_reader(&name) || !self.index.members(&name).is_empty();
        let may_write =
            !is_reader || is_std_writer(&name) || self.index.members(&name).iter().any(is_writer);
        let expected = match &*name {
            "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default" => {
                self.optional(hint.clone())
            }
            "ok_or" | "ok_or_else" => self.optional(Ty::Unknown),
            _ => Ty::Unknown,
        };
        let mut receiver = self.place(&e.receiver, &expected, may_write)?;
        let target = self.followed(receiver.clone());
        let form = self.form(&target);
        let of = self.type_of(&form);
        if !may_write
            && !e.args.is_empty()
            && target.is_mutable
            && (form.var().is_some() || !self.candidates(&of, &name, None).is_empty())
        {
            // The arguments may assign to it.
            let value = self.read(&target);
            receiver = self.temporary(value);
        }
        let hints = match of {
            Ty::Scalar(_) if self.is_std_reader(&name) && name != "powi" => vec![of.clone(); 3],
            _ => self.parameter_hints(
                &Callee::Member {
                    of,
                    in_trait: None,
                    name: name.clone(),
                    turbofish: Vec::new(),
                },
                hint,
            ),
        };
        let values = self.arguments(&e.args, hints.get(1..).unwrap_or_default())?;
        let spans: Vec<_> = std::iter::once(&*e.receiver)
            .chain(&e.args)
            .map(|operand| self.span(operand))
            .collect();
        let turbofish = e
            .turbofish
            .as_ref()
            .map_or(Vec::new(), |list| self.bracketed(list));
        self.here = span;
        self.method(
            receiver,
            &name,
            Arguments {
                values,
                spans: &spans,
                turbofish: &turbofish,
                hint,
                is_lent: false,
            },
        )
    }

    pub(super) fn method(&mut self, receiver: Place, name: &str, mut with: Arguments) -> Flow {
        let start = self.followed(receiver.clone());
        with.is_lent = start != receiver;
        let mut receiver = start.clone();
        for _ in 0..4 {
            let form = self.form(&receiver);
            let is_own = form.adt().is_some_and(|adt| adt.module != Index::PRELUDE);
            // These are modelled, but stable std lacks them, so that a crate's own come first.
            let is_extension = (matches!(name, "is_zero" | "erf" | "erfc" | "gamma")
                || name.strip_prefix("to_").and_then(primitive).is_some())
                && !self.candidates(&self.type_of(&form), name, None).is_empty();
            if !is_own
                && !is_extension
                && let Some(value) = self.std_method(&receiver, name, &with)?
            {
                return Ok(value);
            }
            if form.var().is_some() && is_unmodelled(name) {
                break;
            }
            let candidates = self.candidates(&self.type_of(&form), name, None);
            let is_overloaded = !candidates.is_empty();
            let mut values = [vec![Value::Mut(receiver.clone())], with.values.clone()].concat();
            if let Some((def, mut generics)) = self.choose(candidates, &values, with.hint) {
                let is_writer =
                    matches!(self.signature(&def, &generics).0.first(), Some(Ty::Mut(_)));
                values[0] = if is_writer {
                    self.borrow(receiver)
                } else {
                    self.read(&receiver)
                };
                generics.extend(written(&def, with.turbofish));
                return self.inline(&def, generics, values, with.hint);
            }
            if is_own && let Some(value) = self.common_method(&receiver, name, &with)? {
                return Ok(value);
            }
            if is_own
                && !is_overloaded
                && name != "next"
                && self.implements(&form, "Iterator")
                && let Some(value) = self.iterator_method(&receiver, name, &with)?
            {
                return Ok(value);
            }
            // An impl that a macro writes is not seen, and would come before `Deref`.
            let may_deref = !is_overloaded
                && !form
                    .adt()
                    .is_some_and(|adt| self.index.has_item_macros(adt.module));
            match if may_deref {
                self.overloaded_place(&receiver, "deref", None, receiver.is_mutable)?
            } else {
                None
            } {
                Some(target) => receiver = target,
                None => break,
            }
        }
        let form = self.form(&start);
        let what = format!(
            "the method `{name}` of `{}`",
            self.type_name(&self.type_of(&form))
        );
        let is_read_only =
            form.var().is_some() && (name.starts_with("to_") || name.starts_with("is_"));
        let value = self.unknown_of(what, &[vec![form], with.values].concat());
        if !is_read_only {
            self.forget(&start);
        }
        Ok(value)
    }
}

/// The generic arguments of a turbofish.
fn written<'a>(def: &'a FnDef, turbofish: &'a [Ty]) -> impl Iterator<Item = (String, Ty)> + 'a {
    let pairs = parameter_names(&def.sig.generics).zip(turbofish.iter().cloned());
    pairs.filter(|(_, ty)| !matches!(ty, Ty::Unknown))
}
