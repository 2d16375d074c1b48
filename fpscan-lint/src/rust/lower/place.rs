//! Places, and reading them.

use fpscan_ir::Expr;
use proc_macro2::{TokenStream, TokenTree};

use super::macros::Position;
use super::scalar::USIZE;
use super::value::{ELEMENTS, Place, Shape, Step, Ty, Value};
use super::{Flow, Frame, Lowerer};
use crate::rust::index::{local_name, name_of};

fn words(tokens: TokenStream) -> Vec<syn::Ident> {
    let within = |token| match token {
        TokenTree::Group(group) => words(group.stream()),
        TokenTree::Ident(ident) => vec![ident],
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(within).collect()
}

/// Whether some tokens may call a macro that is defined in the function, and so sees its locals.
pub fn calls_local_macro(frame: &Frame, tokens: TokenStream) -> bool {
    words(tokens)
        .iter()
        .any(|word| frame.scope.find(&format!("{}!", name_of(word))).is_some())
}

/// The locals that some tokens may name.
pub fn mentioned(frame: &Frame, tokens: TokenStream) -> Vec<(String, Place)> {
    if calls_local_macro(frame, tokens.clone()) {
        return frame
            .scope
            .bindings()
            .map(|it| (it.name.clone(), it.place.clone()))
            .collect();
    }
    let names = words(tokens).into_iter().map(|word| local_name(&word));
    names
        .filter_map(|name| {
            let place = frame.scope.find(&name)?;
            Some((name, place))
        })
        .collect()
}

impl Lowerer<'_, '_> {
    /// A place that holds `value` and is never written to.
    pub(super) fn temporary(&mut self, value: Value) -> Place {
        self.cells.push(value);
        Place {
            cell: self.cells.len() - 1,
            steps: Vec::new(),
            is_mutable: false,
        }
    }

    /// A place with variables of its own, which start as `value`.
    pub(super) fn variable(&mut self, value: &Value) -> Place {
        let value = self.completed(value);
        let value = value.map(&mut |leaf| match leaf {
            Value::Scalar(var) => {
                let copy = self.emit_like(*var, Expr::Copy(*var));
                self.vars.make_mutable(copy);
                Value::Scalar(copy)
            }
            other => other.clone(),
        });
        Place {
            is_mutable: true,
            ..self.temporary(value)
        }
    }

    /// A value with room for what it may become: in an enum, for every variant whose type is
    /// known, as a loop may come back with one; in an iterator, for its position.
    pub(super) fn completed(&mut self, value: &Value) -> Value {
        let (shape, arguments, parts) = match value {
            Value::Iter(_) => {
                let start = Value::Scalar(self.int(USIZE, 0));
                return self.std_value("IterAt", 0, vec![start, value.clone()]);
            }
            Value::Group(shape, arguments, parts) if !value.is_std("IterAt") => {
                (shape, arguments, parts)
            }
            _ => return value.clone(),
        };
        let mut parts: Vec<_> = parts.iter().map(|part| self.completed(part)).collect();
        if let Some(adt) = value.adt().filter(|adt| adt.is_enum) {
            for (variant, part) in parts.iter_mut().skip(1).enumerate() {
                if matches!(part, Value::Unset) {
                    let fields = self.field_types(adt, arguments, variant);
                    let blank = self.blank(&Ty::Group(Shape::Tuple, fields));
                    if blank.leaves().iter().all(|leaf| leaf.var().is_some()) {
                        *part = blank;
                    }
                }
            }
        }
        Value::Group(shape.clone(), arguments.clone(), parts)
    }

    /// What a place holds, to learn its form: its variables are not those of the right element.
    pub(super) fn form(&self, place: &Place) -> Value {
        match self.held(place) {
            Some(value) => self.as_of_any_turn(value, place),
            None => Value::Unknown("a value whose type was not inferred".into()),
        }
    }

    /// The same without a copy, where only the outermost shape matters.
    fn held(&self, place: &Place) -> Option<&Value> {
        place
            .steps
            .iter()
            .try_fold(&self.cells[place.cell], |value, step| match (step, value) {
                (_, Value::Unknown(_)) => Some(value),
                (Step::Part(part), _) => value.parts().get(*part),
                (_, Value::Group(Shape::List, _, parts)) => match &parts[ELEMENTS] {
                    Value::Elements(element) => Some(&**element),
                    other => Some(other),
                },
                _ => value.parts().first(),
            })
    }

    /// The outermost loop whose turns a place outlives.
    pub(super) fn carrying_loop(&self, place: &Place) -> Option<usize> {
        let found = self.loops.iter().find(|(_, cells)| place.cell < *cells);
        found.map(|(number, _)| *number)
    }

    /// What is unset here may have been set by an earlier turn of the loop.
    fn as_of_any_turn(&self, value: &Value, place: &Place) -> Value {
        let is_carried = place.is_mutable && self.carrying_loop(place).is_some();
        let late = || Value::Unknown(super::lessons::LATE_TYPE.into());
        value.map(&mut |leaf| match leaf {
            Value::Unset if is_carried => late(),
            Value::Elements(element) if is_carried && matches!(**element, Value::Unset) => late(),
            other => other.clone(),
        })
    }

    /// The value of a place, good until the next write.
    pub(super) fn peek(&mut self, place: &Place) -> Value {
        let Some(at) = place
            .steps
            .iter()
            .position(|step| matches!(step, Step::Index(_)))
        else {
            return self.form(place);
        };
        let mut value = self.form(&Place {
            steps: place.steps[..at].to_vec(),
            ..*place
        });
        for step in &place.steps[at..] {
            value = match *step {
                Step::Index(index) => self.element(&value, index),
                Step::Part(part) => match value.parts().get(part) {
                    Some(inner) => inner.clone(),
                    None => self.unknown_of("a value whose type was not inferred", &[value]),
                },
            };
        }
        value
    }

    /// The value of a place, which later writes leave alone.
    pub(super) fn read(&mut self, place: &Place) -> Value {
        let value = self.peek(place);
        if !value.any_leaf(&|leaf| leaf.var().is_some_and(|var| self.vars.is_mutable(var))) {
            return value;
        }
        value.map(&mut |leaf| match *leaf {
            Value::Scalar(var) if self.vars.is_mutable(var) => {
                Value::Scalar(self.emit_like(var, Expr::Copy(var)))
            }
            _ => leaf.clone(),
        })
    }

    /// The place at the end of any chain of `&mut`.
    pub(super) fn followed(&mut self, mut place: Place) -> Place {
        while let Some(Value::Mut(target)) = self.held(&place) {
            place = target.clone();
        }
        place
    }

    pub(super) fn dereferenced(&mut self, value: Value) -> Value {
        let Value::Mut(place) = value else {
            return value;
        };
        let place = self.followed(place);
        self.read(&place)
    }

    /// `&mut place`. One that cannot be written to is a temporary.
    pub(super) fn borrow(&mut self, place: Place) -> Value {
        if place.is_mutable {
            return Value::Mut(place);
        }
        let value = self.read(&place);
        Value::Mut(self.variable(&value))
    }

    /// The place that an expression names, or a temporary that holds its value.
    pub(super) fn place(&mut self, expr: &syn::Expr, hint: &Ty, for_write: bool) -> Flow<Place> {
        match expr {
            syn::Expr::Paren(inner) => return self.place(&inner.expr, hint, for_write),
            syn::Expr::Group(inner) => return self.place(&inner.expr, hint, for_write),
            syn::Expr::Macro(call) => {
                return self.scoped(|this| {
                    this.macro_call(&call.mac, hint, Position::Expression { for_write })
                });
            }
            syn::Expr::Path(path) => {
                let name = path.path.get_ident().filter(|_| path.qself.is_none());
                if let Some(place) = name.and_then(|name| self.frame.scope.find(&local_name(name)))
                {
                    return Ok(place);
                }
            }
            syn::Expr::Field(field) => {
                let base = self.place(&field.base, &Ty::Unknown, for_write)?;
                self.here = self.span(expr);
                return self.field(base, &member_name(&field.member), for_write);
            }
            syn::Expr::Index(index) => {
                let base = self.place(&index.expr, &Ty::Unknown, for_write)?;
                let at = self.expr(&index.index, &Ty::Unknown)?;
                self.here = self.span(expr);
                return self.indexed(base, at, for_write);
            }
            syn::Expr::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                expr: inner,
                ..
            }) => {
                let base = self.place(inner, hint, for_write)?;
                let is_self =
                    matches!(&**inner, syn::Expr::Path(path) if path.path.is_ident("self"));
                let is_reference = base.steps.is_empty()
                    && self.references.contains(&base.cell)
                    && matches!(**inner, syn::Expr::Path(_));
                return Ok(match self.form(&base) {
                    Value::Mut(target) => target,
                    // With shared references erased, this may be either `*&x` or `*x.deref()`.
                    value if !is_self && !is_reference && self.implements(&value, "Deref") => {
                        self.here = self.span(expr);
                        self.lost(&base, "`*` on a type that implements `Deref`", for_write)
                    }
                    _ => base,
                });
            }
            _ => {}
        }
        let value = self.rvalue(expr, hint)?;
        Ok(self.temporary(value))
    }

    /// Some part of `base`, it is not known which.
    pub(super) fn lost(&mut self, base: &Place, what: &str, for_write: bool) -> Place {
        let value = match self.form(base) {
            Value::Unknown(cause) => Value::Unknown(cause),
            _ => self.unknown(what),
        };
        if for_write {
            self.forget(base);
        }
        self.temporary(value)
    }

    fn field(&mut self, mut base: Place, name: &str, for_write: bool) -> Flow<Place> {
        for _ in 0..4 {
            base = self.followed(base);
            let part = match self.held(&base) {
                Some(Value::Group(Shape::Tuple, _, parts)) => {
                    name.parse().ok().filter(|at| *at < parts.len())
                }
                Some(Value::Group(Shape::Adt(adt), ..)) if !adt.is_enum => adt.variants[0]
                    .fields
                    .iter()
                    .position(|(field, _)| field == name),
                _ => None,
            };
            match part {
                Some(part) => return Ok(base.part(part)),
                None => match self.overloaded_place(&base, "deref", None, for_write)? {
                    Some(target) => base = target,
                    None => break,
                },
            }
        }
        Ok(self.lost(&base, &format!("the field `{name}`"), for_write))
    }
}

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(name) => name_of(name),
        syn::Member::Unnamed(at) => at.index.to_string(),
    }
}
