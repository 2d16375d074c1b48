//! The constants, functions and methods of numbers, in std, libm and num-traits.

use fpscan_ir::{Constant, Expr, Format, IntOp, IntType, Irrational, Op, Role, Span, Type, Var};

use super::call::Arguments;
use super::model::has_model;
use super::operator::is_arithmetic;
use super::scalar::{Class, I32};
use super::types::primitive;
use super::value::{Shape, Ty, Value};
use super::{Flow, Lowerer};
use crate::rust::consts;

/// The operations that are one call of the platform's library: the names in std and in libm.
const FUNCTIONS: [(&str, &str, Op); 36] = [
    ("abs", "fabs", Op::Abs),
    ("min", "fmin", Op::Min),
    ("max", "fmax", Op::Max),
    ("copysign", "copysign", Op::CopySign),
    ("mul_add", "fma", Op::Fma),
    ("floor", "floor", Op::Floor),
    ("ceil", "ceil", Op::Ceil),
    ("trunc", "trunc", Op::Trunc),
    ("round", "round", Op::Round),
    ("round_ties_even", "rint", Op::RoundEven),
    ("sqrt", "sqrt", Op::Sqrt),
    ("cbrt", "cbrt", Op::Cbrt),
    ("hypot", "hypot", Op::Hypot),
    ("powf", "pow", Op::Pow),
    ("exp", "exp", Op::Exp),
    ("exp2", "exp2", Op::Exp2),
    ("exp_m1", "expm1", Op::ExpM1),
    ("ln", "log", Op::Ln),
    ("log2", "log2", Op::Log2),
    ("log10", "log10", Op::Log10),
    ("ln_1p", "log1p", Op::Ln1p),
    ("sin", "sin", Op::Sin),
    ("cos", "cos", Op::Cos),
    ("tan", "tan", Op::Tan),
    ("asin", "asin", Op::Asin),
    ("acos", "acos", Op::Acos),
    ("atan", "atan", Op::Atan),
    ("atan2", "atan2", Op::Atan2),
    ("sinh", "sinh", Op::Sinh),
    ("cosh", "cosh", Op::Cosh),
    ("tanh", "tanh", Op::Tanh),
    ("erf", "erf", Op::Erf),
    ("erfc", "erfc", Op::Erfc),
    ("gamma", "tgamma", Op::Gamma),
    ("", "fmod", Op::Rem),
    ("", "remainder", Op::Remainder),
];

fn float_constant(format: Format, name: &str) -> Option<Constant> {
    if let Some(constant) = consts::named(name) {
        return Some(constant);
    }
    Some(Constant::from(match name {
        "MAX" | "max_value" => format.max(),
        "MIN" | "min_value" => -format.max(),
        "EPSILON" | "epsilon" => 2f64.powi(1 - format.precision),
        "MIN_POSITIVE" | "min_positive_value" => 2f64.powi(format.emin()),
        "INFINITY" | "infinity" => f64::INFINITY,
        "NEG_INFINITY" | "neg_infinity" => f64::NEG_INFINITY,
        "NAN" | "nan" => f64::NAN,
        "zero" => 0.0,
        "one" => 1.0,
        _ => return None,
    }))
}

impl Lowerer<'_, '_> {
    /// `f32::MAX`, `u8::MAX`, or one of `consts`.
    pub(super) fn std_constant(&mut self, ty: Type, name: &str) -> Option<Value> {
        let value = match (ty, name) {
            _ if name.contains(char::is_lowercase) => return None,
            (Type::Float(format), _) => Expr::Constant(float_constant(format, name)?),
            (Type::Int(int), "MAX") => Expr::Int(int.max()),
            (Type::Int(int), "MIN") => Expr::Int(int.min()),
            _ => return None,
        };
        Some(Value::Scalar(self.emit(Class::Known(ty), value)))
    }

    /// Whether the methods of that name in std leave their receiver alone.
    pub(super) fn is_std_reader(&self, name: &str) -> bool {
        const OTHERS: [&str; 12] = [
            "powi",
            "clamp",
            "recip",
            "signum",
            "fract",
            "len",
            "iter",
            "clone",
            "into",
            "is_finite",
            "is_nan",
            "sin_cos",
        ];
        OTHERS.contains(&name) || FUNCTIONS.iter().any(|(known, ..)| *known == name)
    }

    /// `f32::sqrt(x)`, or num-traits' `T::zero()`.
    pub(super) fn scalar_function(
        &mut self,
        of: &Ty,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let Some(class) = self.class_of(of) else {
            return Ok(None);
        };
        let is_optional = with.values.len() == 1 && self.calls_num_traits(name, with.hint);
        Ok(match (class, name, &with.values[..]) {
            (Class::Known(Type::Float(format)), _, []) => float_constant(format, name)
                .map(|value| Value::Scalar(self.emit(class, Expr::Constant(value)))),
            (Class::Known(Type::Float(format)), "from_bits", [Value::Scalar(bits)]) => {
                self.vars.constant(*bits).map(|bits| {
                    let value = if format == Format::BINARY32 {
                        f32::from_bits(bits as u32).into()
                    } else {
                        f64::from_bits(bits as u64)
                    };
                    // No real number stands for -0.0.
                    let size = self.emit(class, Expr::Constant(value.abs().into()));
                    Value::Scalar(if value.is_sign_negative() {
                        self.float(Op::Neg, &[size], Role::Hidden, &[])
                    } else {
                        size
                    })
                })
            }
            (Class::Known(Type::Int(_)), "zero" | "one", []) => {
                Some(Value::Scalar(self.int(class, (name == "one").into())))
            }
            (Class::Known(to @ Type::Float(_)), _, [Value::Scalar(from)]) if is_optional => {
                if let Some(ty) = name.strip_prefix("from_").and_then(primitive) {
                    self.vars.narrow(*from, Class::Known(ty));
                }
                self.num_cast(*from, &Ty::Scalar(to), with.spans)
            }
            (_, _, [first, rest @ ..])
                if !name.starts_with("from")
                    && matches!(first, Value::Scalar(_) | Value::Unknown(_)) =>
            {
                let first = self.coerce(first.clone(), of);
                let first = self.scalar(&first, class);
                self.scalar_method(
                    first,
                    name,
                    &Arguments {
                        values: rest.to_vec(),
                        ..*with
                    },
                )?
            }
            _ => None,
        })
    }

    /// A conversion of num-traits to a float, which never fails.
    pub(super) fn num_cast(&mut self, from: Var, to: &Ty, spans: &[Span]) -> Option<Value> {
        let value = Value::Scalar(match to {
            Ty::Scalar(to @ Type::Float(_)) => self.convert(from, *to, spans),
            Ty::Unknown => {
                let site = self.site(Role::Written, spans);
                let is_float = self.vars.class(from).is_float();
                self.untyped(if is_float {
                    Expr::Float {
                        op: Op::Cast,
                        args: [from][..].into(),
                        site,
                    }
                } else {
                    Expr::Convert { from, site }
                })
            }
            _ => return None,
        });
        Some(self.std_value("Option", 1, vec![value]))
    }

    /// A number whose type only its use can tell. It is unknown unless that makes it a float.
    pub(super) fn untyped(&mut self, value: Expr) -> Var {
        let var = self.emit(Class::SomeFloat, value);
        self.vars.doubt(var);
        var
    }

    /// Whether a conversion is one of num-traits, which gives an `Option`.
    fn calls_num_traits(&self, name: &str, hint: &Ty) -> bool {
        let is_own = !self.index.members(name).is_empty();
        let is_unwrapped = matches!(hint, Ty::Group(Shape::Adt(adt), _) if adt.is_std("Option"));
        name == "from" && is_unwrapped
            || !is_own && name.strip_prefix("from_").and_then(primitive).is_some()
    }

    pub(super) fn libm(&mut self, name: &str, with: &Arguments) -> Flow<Option<Value>> {
        const OTHERS: [(&str, Op); 5] = [
            ("asinh", Op::Asinh),
            ("acosh", Op::Acosh),
            ("atanh", Op::Atanh),
            ("lgamma", Op::LnGamma),
            ("roundeven", Op::RoundEven),
        ];
        let named = |name: &str| {
            FUNCTIONS
                .iter()
                .map(|(_, name, op)| (*name, *op))
                .chain(OTHERS)
                .find(|(known, _)| *known == name)
        };
        let narrow = name.strip_suffix('f').filter(|_| name != "erf");
        let class = Class::Known(Type::Float(if narrow.is_some() {
            Format::BINARY32
        } else {
            Format::BINARY64
        }));
        let name = narrow.unwrap_or(name);
        if name == "sincos" {
            let x = self.scalar(&with.values[0], class);
            return self.model("float_sin_cos", vec![Value::Scalar(x)], Role::Written);
        }
        Ok(named(name)
            .filter(|(_, op)| op.arity() == with.values.len())
            .map(|(_, op)| {
                let args: Vec<_> = with
                    .values
                    .iter()
                    .map(|value| self.scalar(value, class))
                    .collect();
                Value::Scalar(self.float(op, &args, Role::Written, with.spans))
            }))
    }

    pub(super) fn scalar_method(
        &mut self,
        x: Var,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        let (class, value) = (self.vars.class(x), Value::Scalar(x));
        let all = [vec![value.clone()], with.values.clone()].concat();
        match (name, &with.values[..]) {
            (_, [other]) if is_arithmetic(name) => {
                return self
                    .arithmetic(name, value, other.clone(), with.spans)
                    .map(Some);
            }
            ("neg" | "not", []) => return self.negation(name, value, with.spans).map(Some),
            ("partial_cmp", _) => return self.model("scalar_partial_cmp", all, Role::Written),
            ("to_f32" | "to_f64", []) => {
                return Ok(primitive(&name[3..])
                    .and_then(|to| self.num_cast(x, &Ty::Scalar(to), with.spans)));
            }
            _ => {}
        }
        match class {
            _ if class.is_float() => self.float_method(x, name, all, with),
            Class::Known(Type::Bool) => self.model(&format!("bool_{name}"), all, Role::Written),
            _ => self.int_method(x, name, all),
        }
    }

    fn float_method(
        &mut self,
        x: Var,
        name: &str,
        all: Vec<Value>,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        if let Some((.., op)) = FUNCTIONS
            .iter()
            .find(|(known, _, op)| *known == name && op.arity() == all.len())
        {
            let args: Vec<_> = all.iter().map(|value| self.scalar_like(value, x)).collect();
            return Ok(Some(Value::Scalar(self.float(
                *op,
                &args,
                Role::Written,
                with.spans,
            ))));
        }
        let ty = self.type_name(&self.vars.type_of(x));
        match (name, &with.values[..]) {
            ("powi", [n]) => {
                let n = self.scalar(n, Class::Known(Type::Int(I32)));
                if let Some(n) = self.vars.constant(n) {
                    return Ok(Some(Value::Scalar(self.power(x, n))));
                }
            }
            ("to_degrees", []) if ty == "f32" => {
                let factor = self.emit_like(
                    x,
                    Expr::Constant(Constant::Multiple(180.into(), Irrational::InvPi)),
                );
                return Ok(Some(Value::Scalar(self.float(
                    Op::Mul,
                    &[x, factor],
                    Role::Formula,
                    &[],
                ))));
            }
            _ => {}
        }
        let role = if name.starts_with("is_") {
            Role::Hidden
        } else {
            Role::Formula
        };
        let names = ["float", "test", &ty].map(|family| format!("{family}_{name}"));
        let Some(name) = names.iter().find(|name| has_model(name)) else {
            return Ok(None);
        };
        let all = all
            .iter()
            .enumerate()
            .map(|(at, value)| match (at, &**name) {
                (1, "float_powi") => value.clone(),
                _ => Value::Scalar(self.scalar_like(value, x)),
            });
        let all = all.collect();
        self.model(name, all, role)
    }

    /// `powi` by squaring, as compiled code does it.
    fn power(&mut self, mut square: Var, n: i128) -> Var {
        let (mut rest, mut product) = (n.unsigned_abs(), None);
        while rest > 0 {
            if rest % 2 == 1 {
                product = Some(product.map_or(square, |product| {
                    self.float(Op::Mul, &[product, square], Role::Formula, &[])
                }));
            }
            rest /= 2;
            if rest > 0 {
                square = self.float(Op::Mul, &[square, square], Role::Formula, &[]);
            }
        }
        match product {
            Some(product) if n > 0 => product,
            _ => {
                let one = self.emit_like(square, Expr::Constant(1.0.into()));
                product.map_or(one, |product| {
                    self.float(Op::Div, &[one, product], Role::Formula, &[])
                })
            }
        }
    }

    fn int_method(&mut self, n: Var, name: &str, all: Vec<Value>) -> Flow<Option<Value>> {
        let ty = self.vars.class(n).settled().integers().unwrap_or(I32);
        let op = match (name, all.len()) {
            ("min", 2) => IntOp::Min,
            ("max", 2) => IntOp::Max,
            ("wrapping_add", 2) => IntOp::WrappingAdd,
            ("wrapping_sub", 2) => IntOp::WrappingSub,
            ("wrapping_mul", 2) => IntOp::WrappingMul,
            ("unsigned_abs", 1) if ty.bits < 128 => {
                let wide = self.convert(
                    n,
                    Type::Int(IntType {
                        signed: true,
                        bits: 128,
                    }),
                    &[],
                );
                let size = self
                    .model("int_abs", vec![Value::Scalar(wide)], Role::Hidden)?
                    .and_then(|size| size.var());
                return Ok(size.map(|size| {
                    Value::Scalar(self.convert(
                        size,
                        Type::Int(IntType {
                            signed: false,
                            ..ty
                        }),
                        &[],
                    ))
                }));
            }
            // Their models hold for unsigned types alone.
            ("saturating_sub" | "checked_sub" | "abs_diff" | "div_ceil", _) if ty.signed => {
                return Ok(None);
            }
            _ => return self.model(&format!("int_{name}"), all, Role::Hidden),
        };
        let other = self.scalar_like(&all[1], n);
        Ok(Some(Value::Scalar(self.integer(op, n, other))))
    }
}
