//! Paths in expressions: constants, functions and constructors.

use std::rc::Rc;

use super::scalar::Class;
use super::types::primitive;
use super::value::{Callee, Generics, Shape, Ty, Value};
use super::{Flow, Frame, Lowerer, MAX_CALLS};
use crate::rust::index::{ConstDef, Def, Member, Namespace, last_name, names_of};

/// A path without its last name.
fn parent(path: &syn::Path) -> syn::Path {
    let segments = path
        .segments
        .iter()
        .take(path.segments.len().saturating_sub(1));
    syn::Path {
        leading_colon: path.leading_colon,
        segments: segments.cloned().collect(),
    }
}

impl Lowerer<'_, '_> {
    /// Whether a lone name in a pattern is matched against, not bound.
    pub(super) fn is_constant(&mut self, name: &str) -> bool {
        matches!(
            self.resolve(&[name.to_owned()], Namespace::Value),
            Some(Def::Const(_) | Def::Variant(..))
        )
    }

    /// The struct or the variant that a path names.
    pub(super) fn constructor(&mut self, path: &syn::Path) -> Option<Callee> {
        let (names, name) = (names_of(path), last_name(path));
        if let Some(Def::Variant(adt, variant)) = self
            .resolve(&names, Namespace::Type)
            .or_else(|| self.resolve(&names, Namespace::Value))
        {
            let arguments = path
                .segments
                .iter()
                .flat_map(|part| self.type_arguments(&part.arguments));
            return Some(Callee::Constructor(adt, arguments.collect(), variant));
        }
        match (self.path_type(&parent(path)), self.path_type(path)) {
            (Ty::Group(Shape::Adt(adt), arguments), _) if adt.is_enum => {
                let variant = adt
                    .variants
                    .iter()
                    .position(|variant| variant.name == name)?;
                Some(Callee::Constructor(adt, arguments, variant))
            }
            (_, Ty::Group(Shape::Adt(adt), arguments)) if !adt.is_enum => {
                Some(Callee::Constructor(adt, arguments, 0))
            }
            _ => None,
        }
    }

    pub(super) fn path_value(&mut self, e: &syn::ExprPath, hint: &Ty) -> Flow {
        let (names, name) = (names_of(&e.path), last_name(&e.path));
        let turbofish = e
            .path
            .segments
            .last()
            .map_or(Vec::new(), |last| self.type_arguments(&last.arguments));
        let function = |callee| Ok(Value::Function(Rc::new(callee)));
        if let Some(qself) = &e.qself {
            let of = self.ty(&qself.ty);
            let in_trait = (qself.position > 0).then(|| last_name(&parent(&e.path)));
            return self.member_value(of, in_trait, name, turbofish);
        }
        let generic = self.frame.generics.get(&names[0]).cloned();
        match (&generic, names.len()) {
            (Some(Ty::Const(value)), 1) => {
                return Ok(Value::Scalar(self.int(Class::SomeInt, *value)));
            }
            (Some(Ty::Flag(flag)), 1) => return Ok(self.boolean(*flag)),
            _ => {}
        }
        let def = if generic.is_some() {
            None
        } else {
            self.resolve(&names, Namespace::Value)
        };
        match &def {
            Some(Def::Fn(def)) => return function(Callee::Fn(def.clone(), turbofish)),
            Some(Def::Const(def)) => return self.constant(def, Generics::default()),
            Some(Def::External(path)) => {
                let ty = path.iter().find_map(|name| primitive(name));
                if let Some(value) = ty.and_then(|ty| self.std_constant(ty, &name)) {
                    return Ok(value);
                }
            }
            _ => {}
        }
        if let Some(Callee::Constructor(adt, arguments, variant)) = self.constructor(&e.path) {
            if !adt.variants[variant].is_unit {
                return function(Callee::Constructor(adt, arguments, variant));
            }
            return Ok(self.construct(
                &adt,
                &Self::hinted(&adt, &arguments, hint),
                variant,
                Vec::new(),
            ));
        }
        if names.len() > 1 {
            let outer = &names[..names.len() - 1];
            let in_trait = match self
                .resolve(outer, Namespace::Type)
                .filter(|_| generic.is_none())
            {
                Some(Def::Trait(owner)) => owner.trait_name(),
                Some(Def::External(path)) => {
                    path.last().filter(|name| is_known_trait(name)).cloned()
                }
                None if generic.is_none() => {
                    outer.last().filter(|name| is_known_trait(name)).cloned()
                }
                _ => None,
            };
            let of = if in_trait.is_some() {
                Ty::Unknown
            } else {
                self.path_type(&parent(&e.path))
            };

            if in_trait.is_some() || !matches!(of, Ty::Unknown | Ty::Foreign(_)) {
                return self.member_value(of, in_trait, name, turbofish);
            }
        }
        match def {
            Some(Def::External(path)) => function(Callee::External(path)),
            None if generic.is_some() => Ok(Value::Unknown(
                format!(
                    "`{}`, which depends on a generic parameter",
                    names.join("::")
                )
                .into(),
            )),
            None if names == ["drop"] || names == ["Box", "new"] => {
                function(Callee::External([vec!["std".into()], names].concat()))
            }
            _ => Ok(Value::Unknown(
                format!("`{}`, whose definition was not found", names.join("::")).into(),
            )),
        }
    }

    fn member_value(
        &mut self,
        of: Ty,
        in_trait: Option<String>,
        name: String,
        turbofish: Vec<Ty>,
    ) -> Flow {
        if let Ty::Scalar(ty) = of
            && let Some(value) = self
                .std_constant(ty, &name)
                .filter(|_| !crate::rust::consts::contains(&name))
        {
            return Ok(value);
        }
        match &self.candidates(&of, &name, in_trait.as_deref())[..] {
            [only] if let Member::Const(def) = &only.member => {
                self.constant(def, only.generics.clone())
            }
            _ if !name.contains(char::is_lowercase)
                && name != "PI"
                && self.class_of(&of).is_none() =>
            {
                Ok(Value::Unknown(
                    format!("the constant `{}::{name}`", self.type_name(&of)).into(),
                ))
            }
            _ => Ok(Value::Function(Rc::new(Callee::Member {
                of,
                in_trait,
                name,
                turbofish,
            }))),
        }
    }

    /// A constant is computed afresh at each use, as the compiler would, and has no checks.
    fn constant(&mut self, def: &ConstDef, generics: Generics) -> Flow {
        if self.depth > 2 * MAX_CALLS {
            return Ok(self.unknown("constants that are nested too deeply"));
        }
        let frame = self.constant_frame(def.module, Rc::new(generics));
        self.constant_in(frame, &def.ty, &def.value)
    }

    pub(super) fn constant_in(&mut self, frame: Frame, ty: &syn::Type, value: &syn::Expr) -> Flow {
        self.in_frame(frame, |this| {
            let ty = this.ty(ty);
            let value = this.expr(value, &ty)?;
            Ok(this.coerce(value, &ty))
        })
    }
}

/// The traits of std and num-traits through which calls are followed.
fn is_known_trait(name: &str) -> bool {
    const TRAITS: &str = "Default From Into Clone PartialEq PartialOrd Ord Add Sub Mul Div Rem Neg \
        Float FloatCore FloatConst Real Zero One Signed NumCast ToPrimitive FromPrimitive";
    TRAITS.split(' ').any(|known| known == name)
}
