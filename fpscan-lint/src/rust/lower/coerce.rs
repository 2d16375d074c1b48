//! Makes values of a type, and gives values the types that they must have.

use std::rc::Rc;

use fpscan_ir::{Expr, Stmt};

use super::scalar::{Class, TAG};
use super::types::parameter_names;
use super::value::{ELEMENTS, Generics, Shape, Ty, Value};
use super::{Lowerer, MAX_ARRAY, MAX_CALLS};
use crate::rust::index::Adt;

impl Lowerer<'_, '_> {
    /// A value of that type, in which `leaf` makes each scalar.
    fn instance(
        &mut self,
        ty: &Ty,
        cause: &Rc<str>,
        leaf: fn(&mut Self, &Ty, &Rc<str>) -> Value,
    ) -> Value {
        if self.depth > 3 * MAX_CALLS || self.spend().is_err() {
            return Value::Unknown(cause.clone());
        }
        // A type may contain itself, behind a box.
        self.depth += MAX_CALLS / 2;
        let all = |this: &mut Self, types: &[Ty]| {
            types
                .iter()
                .map(|ty| this.instance(ty, cause, leaf))
                .collect::<Vec<_>>()
        };
        let value = match (ty, ty.argument(1)) {
            (Ty::Scalar(_) | Ty::Like(_), _) => leaf(self, ty, cause),
            (Ty::Group(Shape::Tuple, parts), _) => Value::tuple(all(self, parts)),
            (Ty::Group(Shape::Array, _), Ty::Const(len)) if len <= MAX_ARRAY as i128 => {
                Value::array(all(self, &vec![ty.argument(0); len.max(0) as usize]))
            }
            (Ty::Group(shape @ Shape::Adt(adt), arguments), _) => {
                let mut parts: Vec<_> = adt
                    .is_enum
                    .then(|| leaf(self, &Ty::Scalar(TAG), cause))
                    .into_iter()
                    .collect();
                for variant in 0..adt.variants.len() {
                    let fields = self.field_types(adt, arguments, variant);
                    let fields = all(self, &fields);
                    parts.extend(if adt.is_enum {
                        vec![Value::tuple(fields)]
                    } else {
                        fields
                    });
                }
                Value::Group(shape.clone(), arguments.clone(), parts)
            }
            _ => Value::Unknown(cause.clone()),
        };
        self.depth -= MAX_CALLS / 2;
        value
    }

    fn var_of(&mut self, ty: &Ty) -> fpscan_ir::Var {
        match ty {
            Ty::Like(other) => self.var_like(*other),
            _ => self.var(self.class_of(ty).unwrap_or(Class::SomeInt)),
        }
    }

    /// Zeros of that type.
    pub(super) fn blank(&mut self, ty: &Ty) -> Value {
        self.instance(
            ty,
            &"a value whose type was not inferred".into(),
            |this, ty, _| {
                let var = this.var_of(ty);
                this.builder.push(Stmt::Assign(var, this.zero(var)));
                Value::Scalar(var)
            },
        )
    }

    /// Gives a value the type that is declared for it.
    pub(super) fn coerce(&mut self, value: Value, ty: &Ty) -> Value {
        match (value, ty) {
            (value, Ty::Foreign(_)) => {
                self.doubt_floats(&value);
                value
            }
            (value, Ty::Unknown | Ty::Param(_) | Ty::Const(_) | Ty::Items(_))
            | (value @ Value::Unset, _) => value,
            (Value::Mut(place), Ty::Mut(inner)) => {
                let place = if matches!(**inner, Ty::Mut(_)) {
                    place
                } else {
                    self.followed(place)
                };
                self.constrain(&self.form(&place), inner);
                Value::Mut(place)
            }
            (value, Ty::Mut(_)) => value,
            (value @ Value::Mut(_), _) => {
                let value = self.dereferenced(value);
                self.coerce(value, ty)
            }
            (Value::Unknown(cause), _) => self.instance(ty, &cause, |this, ty, cause| {
                this.unknown(cause);
                let var = this.var_of(ty);
                this.builder.push(Stmt::Assign(var, Expr::Unknown));
                Value::Scalar(var)
            }),
            (value, Ty::Scalar(ty)) => Value::Scalar(self.scalar(&value, Class::Known(*ty))),
            (value, Ty::Like(other)) => Value::Scalar(self.scalar_like(&value, *other)),
            (value @ Value::Group(Shape::List, ..), Ty::Group(Shape::List, _)) => {
                self.constrain(&value, ty);
                self.typed_list(value, ty)
            }
            (Value::Group(Shape::Array, _, parts), Ty::Group(Shape::Array | Shape::List, _)) => {
                Value::array(
                    parts
                        .into_iter()
                        .map(|part| self.coerce(part, &ty.argument(0)))
                        .collect(),
                )
            }
            (Value::Group(Shape::Tuple, _, parts), Ty::Group(Shape::Tuple, types))
                if parts.len() == types.len() =>
            {
                Value::tuple(
                    parts
                        .into_iter()
                        .zip(types)
                        .map(|(part, ty)| self.coerce(part, ty))
                        .collect(),
                )
            }
            (
                Value::Group(shape, known, mut parts),
                Ty::Group(other @ Shape::Adt(adt), declared),
            ) if shape == *other => {
                let better = |(known, declared): (&Ty, &Ty)| {
                    if matches!(declared, Ty::Unknown) {
                        known
                    } else {
                        declared
                    }
                    .clone()
                };
                let arguments: Vec<_> = known.iter().zip(declared).map(better).collect();
                for variant in 0..if arguments.is_empty() {
                    0
                } else {
                    adt.variants.len()
                } {
                    let fields =
                        Ty::Group(Shape::Tuple, self.field_types(adt, &arguments, variant));
                    if adt.is_enum {
                        parts[1 + variant] = self.coerce(parts[1 + variant].clone(), &fields);
                    } else {
                        parts = self.coerce(Value::tuple(parts), &fields).parts().to_vec();
                    }
                }
                Value::Group(shape, arguments, parts)
            }
            (value, _) => {
                let unknown =
                    self.unknown_of(format!("a coercion to `{}`", self.type_name(ty)), &[value]);
                self.coerce(unknown, ty)
            }
        }
    }

    /// Tells the literals in a value their types, where the value itself cannot be replaced.
    fn constrain(&mut self, value: &Value, ty: &Ty) {
        match (value, ty) {
            (Value::Scalar(var), Ty::Scalar(ty)) => drop(self.vars.narrow(*var, Class::Known(*ty))),
            (Value::Scalar(var), Ty::Like(other)) => drop(self.vars.unify(*var, *other)),
            (Value::Elements(element), _) => self.constrain(element, ty),
            (Value::Group(Shape::List, _, parts), _) => {
                self.constrain(&parts[ELEMENTS], &ty.argument(0))
            }
            (Value::Group(Shape::Array, _, parts), _) => parts
                .iter()
                .for_each(|part| self.constrain(part, &ty.argument(0))),
            (Value::Group(Shape::Tuple, _, parts), _) => {
                parts
                    .iter()
                    .enumerate()
                    .for_each(|(at, part)| self.constrain(part, &ty.argument(at)));
            }
            (Value::Group(_, arguments, _), _) => {
                for (at, argument) in arguments.iter().enumerate() {
                    if let Ty::Like(var) = argument {
                        self.constrain(&Value::Scalar(*var), &ty.argument(at));
                    }
                }
            }
            _ => {}
        }
    }

    /// The generic arguments that are written, or else those that the context expects.
    pub(super) fn hinted(adt: &Rc<Adt>, written: &[Ty], hint: &Ty) -> Vec<Ty> {
        let is_same = matches!(hint, Ty::Group(Shape::Adt(other), _) if Rc::ptr_eq(adt, other));
        let argument = |at: usize| match written.get(at) {
            None | Some(Ty::Unknown) if is_same => hint.argument(at),
            written => written.cloned().unwrap_or(Ty::Unknown),
        };
        (0..parameter_names(&adt.generics).count())
            .map(argument)
            .collect()
    }

    /// A struct, or a variant of an enum.
    pub(super) fn construct(
        &mut self,
        adt: &Rc<Adt>,
        arguments: &[Ty],
        variant: usize,
        fields: Vec<Value>,
    ) -> Value {
        let names: Vec<_> = parameter_names(&adt.generics).collect();
        let mut bound: Generics = names
            .iter()
            .cloned()
            .zip(arguments.iter().cloned())
            .collect();
        bound.retain(|_, ty| !matches!(ty, Ty::Unknown));
        if !names.is_empty() {
            let open: Vec<_> = names.iter().cloned().map(Ty::Param).collect();
            for (general, field) in self.field_types(adt, &open, variant).iter().zip(&fields) {
                self.fit(general, &self.type_of(field), &mut bound);
            }
        }
        let arguments: Vec<_> = names
            .iter()
            .map(|name| bound.remove(name).unwrap_or(Ty::Unknown))
            .collect();
        let types = self.field_types(adt, &arguments, variant);
        if types.len() != fields.len() {
            return self.unknown_of(format!("the fields of `{}`", adt.name), &fields);
        }
        let mut parts: Vec<_> = fields
            .into_iter()
            .zip(&types)
            .map(|(field, ty)| self.coerce(field, ty))
            .collect();
        if adt.is_enum {
            let payload = Value::tuple(parts);
            parts = vec![Value::Unset; 1 + adt.variants.len()];
            (parts[0], parts[1 + variant]) = (
                Value::Scalar(self.int(Class::Known(TAG), variant as i128)),
                payload,
            );
        }
        Value::Group(Shape::Adt(adt.clone()), arguments, parts)
    }

    pub(super) fn std_value(&mut self, name: &str, variant: usize, fields: Vec<Value>) -> Value {
        match self.index.std_type(name) {
            Some(adt) => self.construct(&adt, &[], variant, fields),
            None => self.unknown_of(format!("the type `{name}`"), &fields),
        }
    }
}
