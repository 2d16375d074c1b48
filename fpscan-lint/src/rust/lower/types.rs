//! Reading written types, and matching generic ones.

use std::rc::Rc;

use fpscan_ir::{Format, IntType, Role, Type};
use syn::{GenericArgument, GenericParam, PathArguments};

use super::scalar::{BOOL, Class};
use super::value::{ELEMENTS, Generics, Shape, Ty, Value};
use super::{Frame, Lowerer, MAX_CALLS};
use crate::rust::index::{Adt, Def, Member, ModuleId, Namespace, last_name, name_of, names_of};

/// How well a type fits a generic one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    Maybe,
    Yes,
}

pub fn primitive(name: &str) -> Option<Type> {
    Some(match name {
        "f32" => Type::Float(Format::BINARY32),
        "f64" => Type::Float(Format::BINARY64),
        "bool" => Type::Bool,
        _ => {
            let bits = match name.strip_prefix(['i', 'u'])? {
                "size" => 64,
                bits @ ("8" | "16" | "32" | "64") => bits.parse().ok()?,
                "128" if name == "i128" => 128,
                _ => return None,
            };
            Type::Int(IntType {
                signed: name.starts_with('i'),
                bits,
            })
        }
    })
}

pub fn parameter_names(generics: &syn::Generics) -> impl Iterator<Item = String> {
    generics.params.iter().filter_map(|param| match param {
        GenericParam::Type(param) => Some(name_of(&param.ident)),
        GenericParam::Const(param) => Some(name_of(&param.ident)),
        GenericParam::Lifetime(_) => None,
    })
}

/// Generics in which each parameter stands for itself, to be matched.
pub fn open_generics(generics: &syn::Generics) -> Generics {
    parameter_names(generics)
        .map(|name| (name.clone(), Ty::Param(name)))
        .collect()
}

impl Lowerer<'_, '_> {
    /// A frame for the types and constants of an item.
    pub(super) fn constant_frame(&self, module: ModuleId, generics: Rc<Generics>) -> Frame {
        let here = self.here;
        let locate = Rc::new(move |_, _| here);
        Frame {
            module,
            generics,
            scope: Default::default(),
            locate,
            role: Role::Hidden,
            targets: Vec::new(),
            callers: self.frame.callers.clone(),
            levels: self.frame.levels.clone(),
            result: self.frame.result.clone(),
        }
    }

    pub(super) fn ty_in(&mut self, module: ModuleId, generics: &Generics, ty: &syn::Type) -> Ty {
        self.in_frame(
            self.constant_frame(module, Rc::new(generics.clone())),
            |this| this.ty(ty),
        )
    }

    pub(super) fn ty(&mut self, ty: &syn::Type) -> Ty {
        if self.depth > 3 * MAX_CALLS || self.spend().is_err() {
            return Ty::Unknown;
        }
        match ty {
            syn::Type::Array(array) => {
                let len = match &array.len {
                    syn::Expr::Path(path) => {
                        self.frame.generics.get(&last_name(&path.path)).cloned()
                    }
                    _ => None,
                };
                let len = len.unwrap_or_else(|| {
                    self.constant_int(&array.len).map_or(Ty::Unknown, Ty::Const)
                });
                Ty::Group(Shape::Array, vec![self.ty(&array.elem), len])
            }
            syn::Type::Group(inner) => self.ty(&inner.elem),
            syn::Type::Paren(inner) => self.ty(&inner.elem),
            syn::Type::Path(path) => match &path.qself {
                None => self.path_type(&path.path),
                Some(qself) => {
                    let of = self.ty(&qself.ty);
                    self.associated_type(&of, &last_name(&path.path))
                }
            },
            syn::Type::Reference(to) if to.mutability.is_some() => {
                Ty::Mut(Rc::new(self.ty(&to.elem)))
            }
            syn::Type::Reference(to) => self.ty(&to.elem),
            syn::Type::Slice(slice) => Ty::Group(Shape::List, vec![self.ty(&slice.elem)]),
            syn::Type::Tuple(tuple) => Ty::Group(
                Shape::Tuple,
                tuple.elems.iter().map(|part| self.ty(part)).collect(),
            ),
            syn::Type::Macro(_) => Ty::Foreign("the type that a macro writes".into()),
            syn::Type::Ptr(_) => Ty::Foreign("*".into()),
            _ => Ty::Unknown,
        }
    }

    pub(super) fn type_arguments(&mut self, arguments: &PathArguments) -> Vec<Ty> {
        match arguments {
            PathArguments::AngleBracketed(list) => self.bracketed(list),
            _ => Vec::new(),
        }
    }

    pub(super) fn bracketed(&mut self, list: &syn::AngleBracketedGenericArguments) -> Vec<Ty> {
        let argument = |argument: &GenericArgument| match argument {
            GenericArgument::Type(ty) => Some(self.ty(ty)),
            GenericArgument::Const(value) => Some(self.constant_argument(value)),
            _ => None,
        };
        list.args.iter().filter_map(argument).collect()
    }

    pub(super) fn resolve(&mut self, names: &[String], namespace: Namespace) -> Option<Def> {
        self.index
            .resolve(self.reader, self.frame.module, names, namespace)
    }

    pub(super) fn path_type(&mut self, path: &syn::Path) -> Ty {
        let names = names_of(path);
        let (Some(last), Some(name)) = (path.segments.last(), names.last()) else {
            return Ty::Unknown;
        };
        if let Some(ty) = self.frame.generics.get(&names[0]).cloned() {
            return names[1..]
                .iter()
                .fold(ty, |of, name| self.associated_type(&of, name));
        }
        let mut arguments = self.type_arguments(&last.arguments);
        match self.resolve(&names, Namespace::Type) {
            Some(Def::External(path)) if path.ends_with(&["ArrayVec".into()]) => {
                arguments.resize(2, Ty::Unknown);
                Ty::Group(Shape::List, arguments)
            }
            Some(Def::External(path)) if path.ends_with(&["SmallVec".into()]) => std_type(
                "Vec",
                arguments.iter().map(|array| array.argument(0)).collect(),
            ),
            Some(Def::Adt(adt)) => {
                self.fill_defaults(adt.module, &adt.generics, &mut arguments);
                Ty::Group(Shape::Adt(adt), arguments)
            }
            Some(Def::Alias(alias)) => {
                self.fill_defaults(alias.module, &alias.syntax.generics, &mut arguments);
                let generics = parameter_names(&alias.syntax.generics)
                    .zip(arguments)
                    .collect();
                self.ty_in(alias.module, &generics, &alias.syntax.ty)
            }
            Some(Def::External(path)) if path[0] == "std" => {
                std_type(&path[path.len() - 1], arguments)
            }
            // A constant that is a generic argument looks like a type.
            None if let Some(Def::Const(_)) = self.resolve(&names, Namespace::Value) => {
                let path = syn::ExprPath {
                    attrs: Vec::new(),
                    qself: None,
                    path: path.clone(),
                };
                self.constant_argument(&syn::Expr::Path(path))
            }
            None | Some(Def::Module(_)) if names.len() == 1 => std_type(name, arguments),
            _ => Ty::Unknown,
        }
    }
    /// Where no argument is written, as in `Vec2::new`, they are left to inference.
    fn fill_defaults(
        &mut self,
        module: ModuleId,
        generics: &syn::Generics,
        arguments: &mut Vec<Ty>,
    ) {
        let params = generics
            .params
            .iter()
            .filter(|param| !matches!(param, GenericParam::Lifetime(_)));
        let is_written = !arguments.is_empty();
        for param in params.skip(arguments.len()) {
            let known = parameter_names(generics)
                .zip(arguments.iter().cloned())
                .collect();
            arguments.push(match param {
                GenericParam::Type(syn::TypeParam {
                    default: Some((_, ty)),
                    ..
                }) if is_written => self.ty_in(module, &known, ty),
                _ => Ty::Unknown,
            });
        }
    }

    /// `Type::Name`, if every impl that may apply agrees on it.
    fn associated_type(&mut self, of: &Ty, name: &str) -> Ty {
        if let (Ty::Items(item), "Item") = (of, name) {
            return (**item).clone();
        }
        let mut found = Vec::new();
        for (owner, member) in &*self.members_near(of, name) {
            if let (Member::Type(ty), Some((_, generics))) = (member, self.fit_owner(owner, of)) {
                found.push((owner.clone(), generics, ty.clone()));
            }
        }
        let mut agreed = None;
        // Past this many they seldom agree, and each costs time.
        for (owner, generics, ty) in Some(&found)
            .filter(|it| it.len() <= 200)
            .into_iter()
            .flatten()
        {
            let ty = self.ty_in(owner.module, generics, ty);
            match &agreed {
                None => agreed = Some(ty),
                Some(first)
                    if [(first, &ty), (&ty, first)]
                        .iter()
                        .all(|(a, b)| self.fit(a, b, &mut Generics::default()) == Fit::Yes) => {}
                Some(_) => return Ty::Unknown,
            }
        }
        agreed.unwrap_or(Ty::Unknown)
    }

    /// The value of an integer constant, such as an array's length.
    pub(super) fn constant_int(&mut self, expr: &syn::Expr) -> Option<i128> {
        match self.constant_argument(expr) {
            Ty::Const(value) => Some(value),
            _ => None,
        }
    }

    fn constant_argument(&mut self, expr: &syn::Expr) -> Ty {
        let status = self.builder.function.status.clone();
        self.builder.open();
        let value = self.in_frame(self.frame.clone(), |this| this.expr(expr, &Ty::Unknown));
        self.builder.close();
        self.builder.function.status = status;
        let var = value.ok().and_then(|value| value.var());
        match var.and_then(|var| Some((self.vars.class(var), self.vars.constant(var)?))) {
            Some((BOOL, value)) => Ty::Flag(value != 0),
            Some((_, value)) => Ty::Const(value),
            None => Ty::Unknown,
        }
    }

    pub(super) fn field_types(&mut self, adt: &Adt, arguments: &[Ty], variant: usize) -> Vec<Ty> {
        let key = (std::ptr::from_ref(adt), variant);
        if !adt.generics.params.is_empty() {
            return self.read_field_types(adt, arguments, variant);
        }
        if let Some(known) = self.memo.fields.get(&key) {
            return known.clone();
        }
        // This ends a cycle, through a constant in one of the types.
        self.memo
            .fields
            .insert(key, vec![Ty::Unknown; adt.variants[variant].fields.len()]);
        let types = self.for_memo(|this| this.read_field_types(adt, &[], variant));
        self.memo.fields.insert(key, types.clone());
        types
    }

    fn read_field_types(&mut self, adt: &Adt, arguments: &[Ty], variant: usize) -> Vec<Ty> {
        let known = arguments
            .iter()
            .cloned()
            .chain(std::iter::repeat(Ty::Unknown));
        let frame = self.constant_frame(
            adt.module,
            Rc::new(parameter_names(&adt.generics).zip(known).collect()),
        );
        self.in_frame(frame, |this| {
            adt.variants[variant]
                .fields
                .iter()
                .map(|(_, ty)| this.ty(ty))
                .collect()
        })
    }

    pub(super) fn type_of(&self, value: &Value) -> Ty {
        match value {
            Value::Scalar(var) => self.vars.type_of(*var),
            Value::Group(Shape::Tuple, _, parts) => Ty::Group(
                Shape::Tuple,
                parts.iter().map(|part| self.type_of(part)).collect(),
            ),
            Value::Group(Shape::Array, _, parts) => {
                let element = parts
                    .first()
                    .map_or(Ty::Unknown, |first| self.type_of(first));
                Ty::Group(Shape::Array, vec![element, Ty::Const(parts.len() as i128)])
            }
            Value::Group(Shape::List, _, parts) => {
                Ty::Group(Shape::List, vec![self.type_of(&parts[ELEMENTS])])
            }
            Value::Group(..) if value.is_std("IterAt") => Ty::Foreign("an iterator".into()),
            Value::Group(shape, arguments, _) => Ty::Group(shape.clone(), arguments.clone()),
            Value::Elements(element) => self.type_of(element),
            Value::Mut(place) => Ty::Mut(Rc::new(self.type_of(&self.form(place)))),
            Value::Closure(_) | Value::Function(_) => Ty::Foreign("a closure".into()),
            Value::Iter(_) => Ty::Foreign("an iterator".into()),
            Value::Unset | Value::Unknown(_) => Ty::Unknown,
        }
    }

    pub(super) fn class_of(&self, ty: &Ty) -> Option<Class> {
        match ty {
            Ty::Scalar(ty) => Some(Class::Known(*ty)),
            Ty::Like(var) => Some(self.vars.class(*var)),
            _ => None,
        }
    }

    pub(super) fn type_name(&self, ty: &Ty) -> String {
        match (self.class_of(ty).map(Class::settled), ty) {
            (Some(Type::Float(format)), _) => if format == Format::BINARY32 {
                "f32"
            } else {
                "f64"
            }
            .into(),
            (Some(Type::Int(int)), _) => {
                format!("{}{}", if int.signed { 'i' } else { 'u' }, int.bits)
            }
            (Some(Type::Bool), _) => "bool".into(),
            (_, Ty::Group(Shape::Adt(adt), _)) => adt.name.clone(),
            (_, Ty::Group(Shape::Tuple, _)) => "(..)".into(),
            (_, Ty::Group(..)) => format!("[{}]", self.type_name(&ty.argument(0))),
            (_, Ty::Mut(inner)) => self.type_name(inner),
            (_, Ty::Foreign(name)) => name.to_string(),
            _ => "_".into(),
        }
    }

    /// Matches a type against one with parameters, whose values it adds to `bound`.
    pub(super) fn fit(&self, general: &Ty, actual: &Ty, bound: &mut Generics) -> Fit {
        let verdict = |fits| if fits { Fit::Yes } else { Fit::No };
        match (general, actual) {
            (_, Ty::Unknown) | (Ty::Unknown, _) => Fit::Maybe,
            (Ty::Param(name), _) => {
                let Some(earlier) = bound.get(name).cloned() else {
                    bound.insert(name.clone(), actual.clone());
                    return Fit::Yes;
                };
                if matches!((&earlier, actual), (Ty::Like(_), Ty::Scalar(_))) {
                    bound.insert(name.clone(), actual.clone());
                }
                self.fit(&earlier, actual, &mut Generics::default())
            }
            (Ty::Mut(a), Ty::Mut(b)) => self.fit(a, b, bound),
            (_, Ty::Mut(inner)) => self.fit(general, inner, bound),
            (Ty::Items(_), _) | (_, Ty::Items(_)) => Fit::Maybe,
            (Ty::Group(Shape::List, a), Ty::Group(Shape::List, b)) => self.fit(&a[0], &b[0], bound),
            (Ty::Group(Shape::List, a), Ty::Group(Shape::Array, b)) => {
                self.fit(&a[0], &b[0], bound).min(Fit::Maybe)
            }
            (Ty::Group(shape, a), Ty::Group(other, b)) if shape == other && a.len() == b.len() => a
                .iter()
                .zip(b)
                .map(|(a, b)| self.fit(a, b, bound))
                .min()
                .unwrap_or(Fit::Yes),
            (Ty::Const(a), Ty::Const(b)) => verdict(a == b),
            (Ty::Flag(a), Ty::Flag(b)) => verdict(a == b),
            (Ty::Foreign(a), Ty::Foreign(b)) if a == b => Fit::Maybe,
            _ => verdict(
                self.class_of(general)
                    .zip(self.class_of(actual))
                    .is_some_and(|(a, b)| a.meet(b).is_some()),
            ),
        }
    }
}

fn std_type(name: &str, arguments: Vec<Ty>) -> Ty {
    let first = arguments.into_iter().next();
    match name {
        "Vec" | "VecDeque" => Ty::Group(Shape::List, vec![first.unwrap_or(Ty::Unknown)]),
        "Box" | "Rc" | "Arc" if first.is_some() => first.unwrap_or(Ty::Unknown),
        "c_float" => std_type("f32", Vec::new()),
        "c_double" => std_type("f64", Vec::new()),
        _ => primitive(name).map_or_else(|| Ty::Foreign(name.into()), Ty::Scalar),
    }
}
