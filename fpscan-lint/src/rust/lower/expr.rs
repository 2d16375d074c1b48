//! Expressions.

use std::rc::Rc;

use fpscan_ir::{Constant, Expr, IntType, Op, Role, Type};
use quote::ToTokens;
use syn::Expr as Syntax;

use super::control::{Target, label_name};
use super::place::{calls_local_macro, member_name, mentioned};
use super::scalar::{Class, TAG};
use super::value::{Callee, Shape, Ty, Value};
use super::{Flow, Frame, Lowerer, MAX_ARRAY};

fn is_literal(expr: &Syntax) -> bool {
    match expr {
        Syntax::Lit(_) => true,
        Syntax::Group(syn::ExprGroup { expr, .. }) | Syntax::Paren(syn::ExprParen { expr, .. }) => {
            is_literal(expr)
        }
        Syntax::Unary(e) => is_literal(&e.expr),
        _ => false,
    }
}

impl Lowerer<'_, '_> {
    /// `hint` is the type that the context expects, for the values that have no other source of one.
    pub(super) fn expr(&mut self, expr: &Syntax, hint: &Ty) -> Flow {
        match expr {
            Syntax::Path(_)
            | Syntax::Macro(_)
            | Syntax::Field(_)
            | Syntax::Index(_)
            | Syntax::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                ..
            }) => {
                let place = self.place(expr, hint, false)?;
                Ok(match self.read(&place) {
                    Value::Closure(closure) => self.closure_copy(&closure),
                    value => value,
                })
            }
            _ => self.rvalue(expr, hint),
        }
    }

    /// An expression that is no place.
    pub(super) fn rvalue(&mut self, expr: &Syntax, hint: &Ty) -> Flow {
        self.spend()?;
        match expr {
            Syntax::Array(e) if e.elems.len() <= MAX_ARRAY => {
                let elements = e
                    .elems
                    .iter()
                    .map(|element| self.expr(element, &hint.argument(0)));
                let elements = elements.collect::<Flow<_>>()?;
                Ok(self.array(elements))
            }
            Syntax::Assign(e) => {
                let hint = self.type_of_local(&e.left);
                let value = self.expr(&e.right, &hint)?;
                self.assign(&e.left, value).map(|()| Value::UNIT)
            }
            Syntax::Binary(e) => self.binary(e, hint),
            Syntax::Block(e) if e.label.is_some() => self.join(|this, end| {
                this.targeted(
                    Target {
                        name: label_name(&e.label),
                        end,
                        next_turn: None,
                    },
                    &e.block,
                    hint,
                )
            }),
            Syntax::Block(syn::ExprBlock { block, .. })
            | Syntax::Const(syn::ExprConst { block, .. })
            | Syntax::Unsafe(syn::ExprUnsafe { block, .. }) => self.block(block, hint),
            Syntax::Break(e) => {
                let value = e
                    .expr
                    .as_ref()
                    .map_or(Ok(Value::UNIT), |value| self.expr(value, &Ty::Unknown))?;
                Err(self.jump(&e.label, Some(value)))
            }
            Syntax::Call(e) => self.call(e, self.span(expr), hint),
            Syntax::Cast(e) => self.cast(e, expr, hint),
            Syntax::Closure(e)
                if e.asyncness.is_none()
                    && !(e.capture.is_some()
                        && calls_local_macro(&self.frame, e.body.to_token_stream())) =>
            {
                Ok(self.closure(e))
            }
            Syntax::Continue(e) => Err(self.jump(&e.label, None)),
            Syntax::ForLoop(e) => self.for_loop(e, self.span(expr)),
            Syntax::Group(syn::ExprGroup { expr, .. })
            | Syntax::Paren(syn::ExprParen { expr, .. }) => self.expr(expr, hint),
            Syntax::If(e) => self.if_else(e, hint),
            Syntax::Lit(e) => self.literal(&e.lit, false),
            Syntax::Loop(e) => {
                self.here = self.span(expr);
                self.conditional_loop(label_name(&e.label), None, &e.body)
            }

            Syntax::Match(e) => {
                let subject = self.place(&e.expr, &Ty::Unknown, false)?;
                self.arms(&subject, &e.arms, hint)
            }
            Syntax::MethodCall(e) => self.method_call(e, self.span(expr), hint),
            Syntax::Path(e) => {
                self.here = self.span(expr);
                self.path_value(e, hint)
            }
            Syntax::Range(e) => self.range(e),
            Syntax::RawAddr(_) => Err(self.give_up("a raw pointer")),
            Syntax::Reference(e) if e.mutability.is_some() => {
                let place = self.place(&e.expr, &Ty::Unknown, true)?;
                Ok(self.borrow(place))
            }
            Syntax::Reference(e) => self.expr(&e.expr, hint),
            Syntax::Repeat(e) => {
                let element = self.expr(&e.expr, &hint.argument(0))?;
                self.here = self.span(expr);
                let len = self
                    .constant_int(&e.len)
                    .and_then(|len| usize::try_from(len).ok());
                Ok(
                    match len.filter(|len| {
                        *len <= MAX_ARRAY && len * element.leaves().len() <= MAX_ARRAY * 16
                    }) {
                        Some(len) => Value::array(vec![element; len]),
                        None => self
                            .unknown_of("an array that is long, or of unknown length", &[element]),
                    },
                )
            }
            Syntax::Return(e) => {
                let ty = self.frame.result.1.clone();
                let value = e
                    .expr
                    .as_ref()
                    .map_or(Ok(Value::UNIT), |value| self.expr(value, &ty))?;
                Err(self.return_value(value))
            }
            Syntax::Struct(e) => self.struct_literal(e, hint),
            Syntax::Try(e) => {
                let value = self.expr(&e.expr, &self.optional(Ty::Unknown))?;
                self.here = self.span(expr);
                self.propagate(value)
            }
            Syntax::Tuple(e) => {
                let parts = e
                    .elems
                    .iter()
                    .enumerate()
                    .map(|(at, part)| self.expr(part, &hint.argument(at)));
                parts.collect::<Flow<_>>().map(Value::tuple)
            }
            Syntax::Unary(e) => self.unary(e, expr, hint),
            Syntax::While(e) => {
                self.here = self.span(expr);
                self.conditional_loop(label_name(&e.label), Some(&e.cond), &e.body)
            }
            Syntax::Await(e) => {
                let future = self.expr(&e.base, &Ty::Unknown)?;
                self.here = self.span(expr);
                Ok(self.unknown_of("`.await`", &[future]))
            }
            other => {
                self.here = self.span(expr);
                let what = match other {
                    Syntax::Array(_) => "a long array",
                    Syntax::Closure(e) if e.asyncness.is_none() => {
                        "a local macro in a `move` closure"
                    }
                    Syntax::Async(_) | Syntax::Closure(_) => "an async block or closure",
                    _ => "an unstable kind of expression",
                };
                self.opaque_code(what, other.to_token_stream())
            }
        }
    }

    pub(super) fn array(&mut self, elements: Vec<Value>) -> Value {
        for element in elements.iter().skip(1) {
            for (a, b) in elements[0].leaves().into_iter().zip(element.leaves()) {
                if let (Some(a), Some(b), true) = (a.var(), b.var(), element.adt().is_none()) {
                    self.vars.unify(a, b);
                }
            }
        }
        Value::array(elements)
    }

    pub(super) fn literal(&mut self, literal: &syn::Lit, is_negated: bool) -> Flow {
        let token = literal.span();
        self.here = (self.frame.locate)(token, token);
        let (digits, class) = match literal {
            syn::Lit::Bool(value) => return Ok(self.boolean(value.value)),
            syn::Lit::Byte(byte) => {
                let class = Class::Known(Type::Int(IntType {
                    signed: false,
                    bits: 8,
                }));
                return Ok(Value::Scalar(self.int(class, byte.value().into())));
            }
            syn::Lit::Float(number) => (number.base10_digits(), Class::SomeFloat),
            syn::Lit::Int(number) => (number.base10_digits(), Class::SomeInt),
            _ => return Ok(Value::Unknown("a string or a character".into())),
        };
        let class = match (literal.suffix(), super::types::primitive(literal.suffix())) {
            ("", _) => class,
            (_, Some(ty)) => Class::Known(ty),
            (suffix, None) => return Ok(self.unknown(format!("the type `{suffix}`"))),
        };
        if !class.is_float() {
            return Ok(match digits.parse::<i128>() {
                Ok(value) => {
                    Value::Scalar(self.int(class, if is_negated { -value } else { value }))
                }
                Err(_) => self.unknown("an integer of over 127 bits"),
            });
        }
        let (is_negated, digits) = digits
            .strip_prefix('-')
            .map_or((is_negated, digits), |rest| (!is_negated, rest));
        let Ok(Some(Constant::Rational(size))) = Constant::parse(digits) else {
            let text = format!(
                "a literal whose exponent or length is over {}",
                fpscan_ir::TooLarge::LIMIT
            );
            self.errors.push(fpscan_ir::Error::at(self.here, &text));
            return Err(self.give_up(text));
        };
        // No real number stands for -0.0.
        let is_negative_zero = is_negated && size.is_zero();
        let var = self.emit(
            class,
            Expr::Constant(Constant::Rational(if is_negated { -size } else { size })),
        );
        Ok(Value::Scalar(if is_negative_zero {
            self.float(Op::Neg, &[var], Role::Hidden, &[])
        } else {
            var
        }))
    }

    fn cast(&mut self, e: &syn::ExprCast, whole: &Syntax, hint: &Ty) -> Flow {
        let ty = if let syn::Type::Infer(_) = *e.ty {
            hint.clone()
        } else {
            self.ty(&e.ty)
        };
        let value = self.expr(&e.expr, &Ty::Unknown)?;
        self.here = self.span(whole);
        if matches!(*e.ty, syn::Type::Ptr(_)) && matches!(value, Value::Mut(_)) {
            return Err(self.give_up("a raw pointer"));
        }
        let value = self.discriminant(value)?;
        let (Value::Scalar(from), Ty::Scalar(to)) = (&value, &ty) else {
            let unknown =
                self.unknown_of("a cast from or to a type that is not understood", &[value]);
            return Ok(self.coerce(unknown, &ty));
        };
        if is_literal(&e.expr) {
            self.vars.narrow(*from, Class::Known(*to));
        }
        Ok(Value::Scalar(self.convert(
            *from,
            *to,
            &[self.span(&e.expr)],
        )))
    }

    /// The number of an enum's variant; any other value as it is.
    fn discriminant(&mut self, value: Value) -> Flow {
        let Some(adt) = value.adt().filter(|adt| adt.is_enum).cloned() else {
            return Ok(value);
        };
        let tag = self.scalar(&value.parts()[0], Class::Known(TAG));
        let frame = self.constant_frame(adt.module, Rc::default());
        self.join(|this, end| {
            let mut next = Some(0);
            for (at, variant) in adt.variants.iter().enumerate() {
                if let Some(written) = &variant.discriminant {
                    next = this.in_frame(frame.clone(), |this| this.constant_int(written));
                }
                let Some(number) = next else {
                    return Ok(this.unknown("an enum's discriminant"));
                };
                let is_it = this.equals(tag, at as i128);
                this.branch(is_it, |this, is_it| {
                    if !is_it {
                        return Ok(Value::UNIT);
                    }
                    let number = this.int(
                        Class::Known(Type::Int(IntType {
                            signed: true,
                            bits: 128,
                        })),
                        number,
                    );
                    Err(this.leave(end, &Value::Scalar(number)))
                })?;
                next = number.checked_add(1);
            }
            Err(this.panic())
        })
    }

    fn closure(&mut self, closure: &syn::ExprClosure) -> Value {
        self.scoped(|this| {
            if closure.capture.is_some() {
                for (name, place) in mentioned(&this.frame, closure.body.to_token_stream()) {
                    if place.is_mutable {
                        let value = this.read(&place);
                        let own = this.variable(&value);
                        this.bind(name, own);
                    }
                }
            }
            Value::Closure(Rc::new((closure.clone(), this.frame.clone())))
        })
    }

    /// A closure that is moved or copied. What it owns goes with it.
    pub(super) fn closure_copy(&mut self, closure: &Rc<(syn::ExprClosure, Frame)>) -> Value {
        if closure.0.capture.is_none() {
            return Value::Closure(closure.clone());
        }
        self.in_frame(closure.1.clone(), |this| this.closure(&closure.0))
    }

    fn range(&mut self, e: &syn::ExprRange) -> Flow {
        let is_closed = matches!(e.limits, syn::RangeLimits::Closed(_));
        let name = match (&e.start, &e.end, is_closed) {
            (Some(_), Some(_), false) => "Range",
            (Some(_), Some(_), true) => "RangeInclusive",
            (Some(_), None, _) => "RangeFrom",
            (None, Some(_), false) => "RangeTo",
            (None, Some(_), true) => "RangeToInclusive",
            (None, None, _) => "RangeFull",
        };
        let ends = e
            .start
            .iter()
            .chain(&e.end)
            .map(|end| self.expr(end, &Ty::Unknown));
        let ends = ends.collect::<Flow<_>>()?;
        Ok(self.std_value(name, 0, ends))
    }

    fn struct_literal(&mut self, e: &syn::ExprStruct, hint: &Ty) -> Flow {
        let callee = self.constructor(&e.path);
        let (names, types) = match &callee {
            Some(Callee::Constructor(adt, arguments, variant)) => {
                let arguments = Self::hinted(adt, arguments, hint);
                let names = adt.variants[*variant]
                    .fields
                    .iter()
                    .map(|(name, _)| name.clone());
                (names.collect(), self.field_types(adt, &arguments, *variant))
            }
            _ => (Vec::new(), Vec::new()),
        };
        let (mut fields, mut others) = (vec![None; names.len()], Vec::new());
        for field in &e.fields {
            match names
                .iter()
                .position(|name| *name == member_name(&field.member))
            {
                Some(at) => fields[at] = Some(self.expr(&field.expr, &types[at])?),
                None => others.push(self.expr(&field.expr, &Ty::Unknown)?),
            }
        }
        let own_type = match &callee {
            Some(Callee::Constructor(adt, arguments, _)) => {
                Ty::Group(Shape::Adt(adt.clone()), arguments.clone())
            }
            _ => Ty::Unknown,
        };
        others.extend(
            e.rest
                .as_ref()
                .map(|rest| self.expr(rest, &own_type))
                .transpose()?,
        );
        let (first, last) = super::spans::path_ends(&e.path);
        self.here = (self.frame.locate)(first, last);
        let Some(Callee::Constructor(adt, arguments, variant)) = callee else {
            return Ok(self.unknown_of(
                format!("the type `{}`", crate::rust::index::last_name(&e.path)),
                &others,
            ));
        };
        let rest = others
            .pop()
            .unwrap_or(Value::Unknown("a field's default".into()));
        let inherited = |at: usize| rest.parts().get(at).unwrap_or(&rest).clone();
        let fields = fields
            .into_iter()
            .enumerate()
            .map(|(at, field)| field.unwrap_or_else(|| inherited(at)));
        Ok(self.construct(
            &adt,
            &Self::hinted(&adt, &arguments, hint),
            variant,
            fields.collect(),
        ))
    }

    fn type_of_local(&mut self, expr: &Syntax) -> Ty {
        let Syntax::Path(path) = expr else {
            return Ty::Unknown;
        };
        let place = path
            .path
            .get_ident()
            .and_then(|name| self.frame.scope.find(&crate::rust::index::local_name(name)));
        place.map_or(Ty::Unknown, |place| self.type_of(&self.form(&place)))
    }

    fn assign(&mut self, target: &Syntax, value: Value) -> Flow<()> {
        match target {
            Syntax::Infer(_) => {}
            Syntax::Tuple(syn::ExprTuple { elems, .. })
            | Syntax::Array(syn::ExprArray { elems, .. })
                if !elems.iter().any(|part| matches!(part, Syntax::Range(_))) =>
            {
                for (at, part) in elems.iter().enumerate() {
                    self.assign(part, value.parts().get(at).unwrap_or(&value).clone())?;
                }
            }
            Syntax::Tuple(_) | Syntax::Array(_) | Syntax::Struct(_) | Syntax::Call(_) => {
                self.escape(&value);
                self.opaque_code("a destructuring assignment", target.to_token_stream())?;
            }
            _ => {
                let place = self.place(target, &Ty::Unknown, true)?;
                self.here = self.span(target);
                self.assign_place(&place, value)?;
            }
        }
        Ok(())
    }

    pub(super) fn assign_place(&mut self, place: &super::Place, value: Value) -> Flow<()> {
        match self.form(place) {
            _ if place.is_mutable => self.write(place, &value),
            unknown @ Value::Unknown(_) => {
                drop(self.unknown_of("an assignment", &[unknown, value]))
            }
            _ => {
                return Err(self.give_up("an assignment through a reference that was not followed"));
            }
        }
        Ok(())
    }
}
