//! The inputs of the function that is analysed: their types, their names and their ranges.

use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::{self as ir, Bound, Constant, Error, Expr, Format, Input, Stmt, Type, Var};
use syn::{FnArg, GenericParam, TypeParamBound, WherePredicate};

use super::entry::Request;
use super::scalar::{Class, TAG, USIZE};
use super::value::{Generics, Shape, Ty, Value};
use super::{Lowerer, MAX_ARRAY};
use crate::rust::attribute::{Mistake, Range};
use crate::rust::index::{Def, FnDef, Namespace, last_name, name_of, names_of};

const F32: Ty = Ty::Scalar(Type::Float(Format::BINARY32));
/// A type parameter with one of these bounds is analysed as `f32`.
const FLOAT_TRAITS: [&str; 12] = [
    "Float",
    "FloatCore",
    "FloatConst",
    "Real",
    "RealField",
    "ComplexField",
    "BaseFloat",
    "Num",
    "Add",
    "Sub",
    "Mul",
    "Div",
];
/// The most inputs of one function. Further ones are unknown.
const MAX_INPUTS: usize = 50_000;

/// Where an input is being made.
struct Making<'a> {
    /// The length of the list that it is an element of.
    len: Option<Var>,
    /// The names of the parts whose types are not understood.
    opaque: &'a mut Vec<String>,
    /// The structs and enums around it.
    around: Vec<Shape>,
    /// The innermost variant around it.
    variant: Option<(usize, usize)>,
}

/// Whether a range's path names an input. `[..]` stands for every element of an array too.
fn names_input(path: &str, input: &str) -> bool {
    let (mut written, mut actual) = (path.split('['), input.split('['));
    let is_same = |(a, b): (&str, &str)| {
        a == b
            || a.strip_prefix("..")
                .is_some_and(|rest| b.trim_start_matches(char::is_numeric) == rest)
    };
    written.clone().count() == actual.clone().count()
        && written.by_ref().zip(actual.by_ref()).all(is_same)
}

/// The path that prints as `name`.
pub(super) fn path_of(name: &str) -> ir::Path {
    let mut parts = name.split(['.', '[']).filter(|part| !part.is_empty());
    let has_root = !name.starts_with(['.', '[']);
    let root = parts.by_ref().take(has_root.into()).collect();
    let step = |part: &str| match (part, part.strip_suffix(']')) {
        (_, Some(index)) => index.parse().map_or(ir::Step::Elements, ir::Step::Index),
        ("len()", _) => ir::Step::Len,
        ("variant", _) => ir::Step::Tag,
        _ => ir::Step::Field(part.into()),
    };
    ir::Path {
        root,
        steps: parts.map(step).collect(),
    }
}

impl Lowerer<'_, '_> {
    /// Picks types for a function's generics, and gives those of its parameters and result.
    pub(super) fn instantiate(&mut self, def: &FnDef) -> (Generics, Vec<Ty>, Ty) {
        let lists = def
            .owner
            .iter()
            .map(|owner| &owner.generics)
            .chain([&def.sig.generics]);
        let lists: Vec<_> = lists.collect();
        let mut generics = Generics::default();
        // A bound may name `Self` or a later parameter, which a second round knows.
        for _ in 0..2 {
            for param in lists.iter().flat_map(|list| &list.params) {
                let (name, ty) = match param {
                    GenericParam::Type(param) => {
                        let clauses = lists
                            .iter()
                            .flat_map(|list| &list.where_clause)
                            .flat_map(|clause| &clause.predicates);
                        let further = clauses.filter_map(|predicate| match predicate {
                        WherePredicate::Type(on) if matches!(&on.bounded_ty, syn::Type::Path(ty) if ty.path.is_ident(&param.ident)) => Some(&on.bounds),
                        _ => None,
                    });
                        (
                            &param.ident,
                            self.type_within(param.bounds.iter().chain(further.flatten())),
                        )
                    }
                    GenericParam::Const(param) => (&param.ident, Ty::Unknown),
                    GenericParam::Lifetime(_) => continue,
                };
                generics.insert(name_of(name), ty);
                self.frame.generics = Rc::new(generics.clone());
            }
            if let Some(owner) = &def.owner {
                let own = match &owner.self_type {
                    Some(ty) => self.ty(ty),
                    None if owner
                        .supertraits
                        .iter()
                        .any(|name| FLOAT_TRAITS[..7].contains(&&**name)) =>
                    {
                        F32
                    }
                    None => Ty::Unknown,
                };
                generics.insert("Self".into(), own);
            }
            self.frame.generics = Rc::new(generics.clone());
        }
        let (mut types, output) = self.signature(def, &generics);
        for (ty, input) in types.iter_mut().zip(&def.sig.inputs) {
            if let FnArg::Typed(typed) = input
                && let syn::Type::ImplTrait(bounded) = &*typed.ty
            {
                *ty = self.type_within(bounded.bounds.iter());
            }
        }
        (generics, types, output)
    }

    /// A type that meets some bounds.
    fn type_within<'b>(&mut self, bounds: impl Iterator<Item = &'b TypeParamBound>) -> Ty {
        let paths = bounds.filter_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some(&bound.path),
            _ => None,
        });
        let paths: Vec<_> = paths.collect();
        if paths.iter().any(|path| {
            matches!(
                &*last_name(path),
                "Ord" | "Eq" | "Hash" | "PrimInt" | "Integer"
            )
        }) {
            return Ty::Unknown;
        }
        let mut converted = Ty::Unknown;
        for path in paths {
            let name = last_name(path);
            let is_float = match self.resolve(&names_of(path), Namespace::Type) {
                Some(Def::Trait(own)) => {
                    own.supertraits
                        .iter()
                        .chain([&name])
                        .any(|name| FLOAT_TRAITS.contains(&&**name))
                        || self.index.impls(&name).to_vec().iter().any(|one| {
                            self.fit_owner(one, &F32)
                                .is_some_and(|(is_blanket, _)| !is_blanket)
                        })
                }
                _ => FLOAT_TRAITS.contains(&&*name),
            };
            if is_float {
                return F32;
            }
            let Some(syn::PathArguments::AngleBracketed(list)) =
                path.segments.last().map(|last| &last.arguments)
            else {
                continue;
            };
            match (&*name, list.args.first()) {
                ("Into" | "AsRef", Some(syn::GenericArgument::Type(ty))) => converted = self.ty(ty),
                (
                    "Iterator" | "IntoIterator" | "ExactSizeIterator",
                    Some(syn::GenericArgument::AssocType(item)),
                ) => {
                    let item = self.ty(&item.ty);
                    converted = if name == "IntoIterator" {
                        Ty::Group(Shape::List, vec![item])
                    } else {
                        Ty::Items(Rc::new(item))
                    };
                }
                _ => {}
            }
        }
        converted
    }

    /// Declares the inputs, and gives each argument's value, with the start of its lists unset.
    pub(super) fn inputs(
        &mut self,
        request: &Request,
        names: &[String],
        types: &[Ty],
    ) -> Vec<Value> {
        let mut opaque = Vec::new();
        let mut making = Making {
            len: None,
            opaque: &mut opaque,
            around: Vec::new(),
            variant: None,
        };
        let values = names.iter().zip(types).map(|(name, ty)| match ty {
            Ty::Mut(inner) => self.input(name, inner, &mut making),
            _ => self.input(name, ty, &mut making),
        });
        let values = values.collect();
        let by_name: HashMap<_, _> = self
            .builder
            .function
            .inputs
            .iter()
            .enumerate()
            .map(|(at, input)| (input.path.to_string(), at))
            .collect();
        for (attribute, manifest) in &request.attributes {
            for range in &attribute.ranges {
                if let Err(mistake) = self.apply_range(range, &by_name, &opaque) {
                    let error = mistake.located(&*request.def.locate);
                    self.errors.push(match manifest {
                        None => error,
                        Some(manifest) => Error {
                            message: format!(
                                "{manifest}: in the ranges of `{}`: {}",
                                request.def.path, error.message
                            ),
                            span: None,
                            ..error
                        },
                    });
                }
            }
        }
        values
    }

    fn input(&mut self, name: &str, ty: &Ty, making: &mut Making) -> Value {
        match (ty, ty.argument(1)) {
            _ if self.builder.function.inputs.len() >= MAX_INPUTS || making.around.len() > 12 => {}
            (Ty::Scalar(ty), _) => return self.scalar_input(name, *ty, making),
            (Ty::Group(Shape::Tuple, parts), _) => {
                return Value::tuple(
                    parts
                        .iter()
                        .enumerate()
                        .map(|(at, ty)| self.input(&format!("{name}.{at}"), ty, making))
                        .collect(),
                );
            }
            (Ty::Group(Shape::Array, _), Ty::Const(len)) if len <= MAX_ARRAY as i128 => {
                return Value::array(
                    (0..len)
                        .map(|at| self.input(&format!("{name}[{at}]"), &ty.argument(0), making))
                        .collect(),
                );
            }
            (Ty::Items(item), _) => {
                let mut list = self.input(
                    name,
                    &Ty::Group(Shape::List, vec![(**item).clone()]),
                    making,
                );
                if let Value::Group(_, arguments, _) = &mut list {
                    arguments.push(ty.clone());
                }
                return list;
            }
            (Ty::Group(Shape::List, _), capacity) if making.len.is_none() => {
                let len = self.scalar_input(&format!("{name}.len()"), USIZE.settled(), making);
                let mut known = Vec::new();
                if let Ty::Const(most) = capacity {
                    self.limit_last_input(most as usize);
                    known.push(capacity);
                }
                making.len = len.var();
                let element = self.input(&format!("{name}[..]"), &ty.argument(0), making);
                making.len = None;
                return Value::Group(
                    Shape::List,
                    known,
                    vec![Value::Unset, len, Value::Elements(Rc::new(element))],
                );
            }
            (Ty::Group(shape @ Shape::Adt(adt), arguments), _)
                if !adt.variants.is_empty()
                    && (!arguments.is_empty() || !making.around.contains(shape)) =>
            {
                let (mut parts, tag, outer) = (
                    Vec::new(),
                    self.builder.function.inputs.len(),
                    making.variant,
                );
                if adt.is_enum {
                    parts.push(self.scalar_input(&format!("{name}.variant"), TAG, making));
                    self.limit_last_input(adt.variants.len() - 1);
                }
                making.around.push(shape.clone());
                for (at, variant) in adt.variants.iter().enumerate() {
                    let name = if adt.is_enum {
                        format!("{name}.{}", variant.name)
                    } else {
                        name.to_owned()
                    };
                    making.variant = adt.is_enum.then_some((tag, at)).or(outer);
                    let types = self.field_types(adt, arguments, at);
                    let fields =
                        variant.fields.iter().zip(&types).map(|((field, _), ty)| {
                            self.input(&format!("{name}.{field}"), ty, making)
                        });
                    let fields: Vec<_> = fields.collect();
                    parts.extend(if adt.is_enum {
                        vec![Value::tuple(fields)]
                    } else {
                        fields
                    });
                }
                making.around.pop();
                making.variant = outer;
                return Value::Group(shape.clone(), arguments.clone(), parts);
            }
            _ => {}
        }
        making.opaque.push(name.to_owned());
        Value::Unknown(match ty {
            Ty::Group(Shape::Array, _) => {
                "an argument that holds an array of generic or great length".into()
            }
            Ty::Mut(_) => "an argument that holds a `&mut` inside it".into(),
            Ty::Unknown => "an argument whose type is generic or was not found".into(),
            _ => format!("an argument that holds a `{}`", self.type_name(ty)).into(),
        })
    }

    fn limit_last_input(&mut self, most: usize) {
        if let Some(input) = self.builder.function.inputs.last_mut() {
            input.high = Some(Bound {
                value: Constant::from(most as f64),
                open: false,
            });
        }
    }

    fn scalar_input(&mut self, name: &str, ty: Type, making: &Making) -> Value {
        let var = self.var(Class::Known(ty));
        let place = making.len.map_or(ir::Place::Var(var), |len| {
            let list = self.builder.list(ty);
            self.columns.insert(var, list);
            ir::Place::Elements { list, len }
        });
        self.builder.function.inputs.push(Input {
            path: path_of(name),
            place,
            low: None,
            high: None,
            error: 0.0,
            variant: making.variant,
        });
        Value::Scalar(var)
    }

    fn apply_range(
        &mut self,
        range: &Range,
        by_name: &HashMap<String, usize>,
        opaque: &[String],
    ) -> Result<(), Mistake> {
        let inputs = &self.builder.function.inputs;
        let named: Vec<_> = match by_name.get(&range.path) {
            Some(at) => vec![*at],
            None => (0..inputs.len())
                .filter(|at| names_input(&range.path, &inputs[*at].path.to_string()))
                .collect(),
        };
        let is_within = |name: &String| {
            range
                .path
                .strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        if named.is_empty() && !opaque.iter().any(is_within) {
            let is_whole = |input: &&Input| {
                input
                    .path
                    .to_string()
                    .strip_prefix(&range.path)
                    .is_some_and(|rest| rest.starts_with(['.', '[']))
            };
            if let Some(part) = inputs.iter().rfind(is_whole) {
                let mistake = range
                    .at
                    .mistake(format!("`{}` is not a number", range.path));
                return Err(mistake.help(format!(
                    "give a range to each part, such as `{}`",
                    part.path
                )));
            }
            let paths: Vec<_> = inputs.iter().map(|input| input.path.to_string()).collect();
            let names = paths
                .iter()
                .map(String::as_str)
                .chain(opaque.iter().map(|name| &**name));
            return Err(range
                .at
                .mistake(format!("`{}` names no argument or field", range.path))
                .suggest(&range.path, names));
        }
        for at in named {
            let mut input = self.builder.function.inputs[at].clone();
            let ty = self.builder.function.input_type(&input);
            range.apply(&mut input, ty, &mut |path| self.constant_value(path))?;
            self.builder.function.inputs[at] = input;
        }
        Ok(())
    }

    /// The value that the compiler gives to a named constant.
    fn constant_value(&mut self, path: &syn::Path) -> Option<Constant> {
        let expr = syn::Expr::Path(syn::ExprPath {
            attrs: Vec::new(),
            qself: None,
            path: path.clone(),
        });
        self.builder.open();
        let value = self.expr(&expr, &Ty::Unknown);
        let block = self.builder.close();
        let var = value.ok()?.var()?;
        if let Some(whole) = self.vars.constant(var) {
            return Some(Constant::Rational(whole.into()));
        }
        let mut floats = HashMap::default();
        for stmt in &block {
            let Stmt::Assign(var, value) = stmt else {
                return None;
            };
            let Type::Float(format) = self.vars.class(*var).settled() else {
                continue;
            };
            let value = match value {
                Expr::Constant(constant) => constant.round(format).to_f64(),
                Expr::Copy(from) => *floats.get(from)?,
                Expr::Convert { from, .. } => Constant::Rational(self.vars.constant(*from)?.into())
                    .round(format)
                    .to_f64(),
                Expr::Float { op, args, .. } => {
                    let args: Option<Vec<f64>> =
                        args.iter().map(|arg| floats.get(arg).copied()).collect();
                    op.on_host(&args?, format)
                }
                _ => return None,
            };
            floats.insert(*var, value);
        }
        floats.get(&var).copied().map(Constant::from)
    }
}
