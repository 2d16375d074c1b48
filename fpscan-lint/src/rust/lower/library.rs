//! Calls into std, and into the crates that stand in for it.

use fpscan_ir::Role;

use super::call::Arguments;
use super::model::has_model;
use super::operator::COMPARISONS;
use super::value::{Place, Shape, Ty, Value};
use super::{Flow, Lowerer};

impl Lowerer<'_, '_> {
    pub(super) fn external(&mut self, path: &[String], with: Arguments) -> Flow {
        let names: Vec<_> = path.iter().map(String::as_str).collect();
        let known = match (&names[..], &with.values[..]) {
            (["libm", name], [_, ..]) => self.libm(name, &with)?,
            (["std", "mem", name], [Value::Mut(_), _]) => {
                self.model(&format!("mem_{name}"), with.values.clone(), Role::Written)?
            }
            (["std", "mem", "take"], [Value::Mut(place)]) => {
                let default = self.default_of(&self.type_of(&self.form(place)))?;
                self.model(
                    "mem_replace",
                    vec![with.values[0].clone(), default],
                    Role::Written,
                )?
            }
            (["std", .., "drop"], [value]) if value.var().is_some() => Some(Value::UNIT),
            (["std", .., "Box", "new"] | ["std", "hint", "black_box"], [value]) => {
                Some(value.clone())
            }
            (
                ["std", "cmp", name @ ("min" | "max")]
                | ["num_traits", .., name @ ("abs" | "clamp" | "signum")],
                [Value::Scalar(first), rest @ ..],
            ) => self.scalar_method(
                *first,
                name,
                &Arguments {
                    values: rest.to_vec(),
                    ..with
                },
            )?,
            (["std", "iter", name], _) => self.model(
                &format!("std_iter_{name}"),
                with.values.clone(),
                Role::Written,
            )?,
            (["num_traits", .., "cast"], [Value::Scalar(from)]) => {
                self.num_cast(*from, &with.hint.argument(0), with.spans)
            }
            (["num_traits", .., name @ ("zero" | "one")], []) => {
                self.scalar_function(with.hint, name, &with)?
            }
            _ => None,
        };
        Ok(known.unwrap_or_else(|| {
            self.unknown_of(format!("the function `{}`", names.join("::")), &with.values)
        }))
    }

    /// A method of one of std's own types.
    pub(super) fn std_method(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let found = match self.form(receiver) {
            Value::Unknown(_) => return Ok(self.method_of_unknown(receiver, name, with)),
            Value::Scalar(_) if name.ends_with("_assign") => {
                self.modelled("scalar", receiver, name, with)?
            }
            Value::Scalar(_) => match self.read(receiver).var() {
                Some(var) => self.scalar_method(var, name, with)?,
                None => None,
            },
            Value::Group(Shape::Adt(adt), ..) if adt.is_std("IterAt") && name == "next" => {
                self.advance(receiver)?
            }
            Value::Group(Shape::Adt(adt), arguments, _)
                if name == "unwrap_or_default" && adt.is_enum =>
            {
                let values = vec![self.default_of(arguments.first().unwrap_or(&Ty::Unknown))?];
                self.modelled(
                    &adt.name,
                    receiver,
                    "unwrap_or",
                    &Arguments { values, ..*with },
                )?
            }
            Value::Iter(_) if name == "next" => self.advance(receiver)?,
            Value::Group(Shape::Adt(adt), ..) => {
                match self.modelled(&adt.name, receiver, name, with)? {
                    None => self.iterator_method(receiver, name, with)?,
                    found => found,
                }
            }
            Value::Group(Shape::Array | Shape::List, ..) => {
                self.list_method(receiver, name, with)?
            }
            Value::Iter(_) => self.iterator_method(receiver, name, with)?,
            _ => None,
        };
        found.map_or_else(
            || self.common_method(receiver, name, with),
            |value| Ok(Some(value)),
        )
    }

    /// Nothing is known of the result, but the receiver need not be forgotten.
    fn method_of_unknown(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Option<Value> {
        let arguments = [vec![self.form(receiver)], with.values.clone()].concat();
        self.is_std_reader(name)
            .then(|| self.unknown_of(name, &arguments))
    }

    /// A method that has a model. The name of one that writes to its receiver ends in `_mut`.
    pub(super) fn modelled(
        &mut self,
        family: &str,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let is_writer = has_model(&format!("{family}_{name}_mut"));
        let name = format!("{family}_{name}{}", if is_writer { "_mut" } else { "" });
        if !has_model(&name) {
            return Ok(None);
        }
        let first = if is_writer {
            self.borrow(receiver.clone())
        } else {
            self.read(receiver)
        };
        self.model(
            &name,
            [vec![first], with.values.clone()].concat(),
            Role::Written,
        )
    }

    /// The methods that blanket impls and derives give.
    pub(super) fn common_method(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let comparison = COMPARISONS.iter().find(|(known, _)| *known == name);
        let is_known =
            comparison.is_some() || matches!(name, "clone" | "to_owned" | "into" | "borrow");
        if !is_known || matches!(self.form(receiver), Value::Iter(_)) && comparison.is_some() {
            return Ok(None);
        }
        let value = self.read(receiver);
        match (name, comparison, &with.values[..]) {
            (_, Some((_, op)), [other]) => self
                .comparison(*op, value, other.clone(), with.spans)
                .map(Some),
            ("into", _, []) => {
                let bound = self
                    .conversions
                    .get(&receiver.cell)
                    .filter(|_| receiver.steps.is_empty())
                    .cloned();
                self.converted(value, bound.as_ref().unwrap_or(with.hint))
                    .map(Some)
            }
            ("borrow", _, []) => Ok(Some(value)),
            ("clone" | "to_owned", _, []) => self.cloned(value).map(Some),
            _ => Ok(None),
        }
    }
}
