//! Functions and concrete types as another crate sees them: enough to write a call.

use std::rc::Rc;

use foldhash::HashMap;

use crate::items::{AdtKind, CrateId, DefId, ModuleId, Visibility};
use crate::types::{Db, Head, Mutability, Ty};

/// How deep fields are followed. A type can hold ever larger ones.
const MAX_NESTING: usize = 12;

pub struct Signature {
    /// An expression that names the function, such as `<::glam::Vec2>::dot`.
    pub callee: String,
    pub params: Vec<Rc<Shape>>,
    pub result: Rc<Shape>,
}

pub struct Shape {
    /// `None` if another crate cannot name the type.
    pub spelling: Option<String>,
    pub form: Form,
}

pub enum Form {
    /// A number or a bool.
    Scalar,
    Shared(Rc<Shape>),
    Mutable(Rc<Shape>),
    Tuple(Vec<Rc<Shape>>),
    Array(Rc<Shape>, usize),
    Slice(Rc<Shape>),
    /// A `Vec`, or a list of another crate that the library stands in for.
    List(Rc<Shape>),
    Struct(Variant),
    Enum(Vec<Variant>),
    Other,
}

pub struct Variant {
    /// What stands before the braces of a literal or a pattern.
    pub path: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub is_public: bool,
    pub shape: Rc<Shape>,
}

/// Works out shapes, each once.
pub(super) struct Shapes<'a> {
    db: Db<'a>,
    modules: HashMap<CrateId, Vec<(ModuleId, String)>>,
    known: HashMap<Ty, Rc<Shape>>,
    /// The types whose fields are being followed.
    open: Vec<Ty>,
}

impl<'a> Shapes<'a> {
    pub fn new(db: Db<'a>) -> Self {
        Self {
            db,
            modules: HashMap::default(),
            known: HashMap::default(),
            open: Vec::new(),
        }
    }

    pub fn signature(&mut self, id: DefId, args: &[Ty]) -> Option<Signature> {
        let callee = self.callee(id, args)?;
        let signature = self.db.concrete(self.db.declared(id), args);
        let (params, result) = signature.split_signature();
        Some(Signature {
            callee,
            params: params.iter().map(|it| self.shape(*it)).collect(),
            result: self.shape(result),
        })
    }

    fn callee(&mut self, id: DefId, args: &[Ty]) -> Option<String> {
        let (db, def, generics) = (self.db, self.db.def(id), self.db.generics(id));
        let own = self.list(args.get(generics.inherited..generics.named)?)?;
        let Some(parent) = def.parent else {
            return Some(format!("{}::<{own}>", self.path(id)?));
        };
        let bound = if db.def(parent).as_trait().is_some() {
            // The type may have its own method, and then the default cannot be called.
            let target = db.target(Ty::new(Head::Fn(id), args.iter().copied()));
            if !matches!(target, crate::types::Target::Item(it) if it.head() == Head::Fn(id)) {
                return None;
            }
            Some((parent, Vec::from(&args[..generics.inherited])))
        } else if let Some(bound) = db.trait_ref(parent) {
            let Head::Trait(of) = bound.head() else {
                return None;
            };
            let each = bound.args().iter();
            Some((of, each.map(|it| db.concrete(*it, args)).collect()))
        } else {
            None
        };
        let owner = match bound {
            Some((of, args)) => {
                let (subject, rest) = args.split_first()?;
                let subject = self.spell(*subject)?;
                format!("{subject} as {}<{}>", self.path(of)?, self.list(rest)?)
            }
            None if def.visibility != Visibility::Public => return None,
            None => self.spell(db.concrete(db.declared(parent), args))?,
        };
        Some(format!("<{owner}>::{}::<{own}>", def.name))
    }

    fn path(&mut self, id: DefId) -> Option<String> {
        let (db, def) = (self.db, self.db.def(id));
        let krate = db.module(def.module).krate;
        let modules = (self.modules.entry(krate)).or_insert_with(|| db.public_modules(krate));
        let (_, path) = modules.iter().find(|(it, _)| db.exports(*it, id))?;
        Some(format!("{path}::{}", def.name))
    }

    fn list(&mut self, types: &[Ty]) -> Option<String> {
        let each: Option<Vec<_>> = types.iter().map(|it| self.spell(*it)).collect();
        Some(each?.join(", "))
    }

    fn spell(&mut self, ty: Ty) -> Option<String> {
        let mut args = || self.list(ty.args());
        Some(match ty.head() {
            Head::Adt(id) => {
                let args = args()?;
                format!("{}<{args}>", self.path(id)?)
            }
            Head::Tuple if ty.args().len() == 1 => format!("({},)", args()?),
            Head::Tuple => format!("({})", args()?),
            Head::Slice => format!("[{}]", args()?),
            Head::Ref(Mutability::Shared) => format!("&{}", args()?),
            Head::Ref(Mutability::Mutable) => format!("&mut {}", args()?),
            Head::Array => format!("[{}; {}]", self.spell(ty.arg(0))?, ty.arg(1).as_const()?),
            head if ty.is_scalar() || matches!(head, Head::Const(_)) => self.db.show(ty),
            _ => return None,
        })
    }

    fn shape(&mut self, ty: Ty) -> Rc<Shape> {
        if let Some(known) = self.known.get(&ty) {
            return known.clone();
        }
        let is_followed = self.open.len() < MAX_NESTING && !self.open.contains(&ty);
        self.open.push(ty);
        let form = is_followed.then(|| self.form(ty)).flatten();
        self.open.pop();
        let shape = Rc::new(Shape {
            spelling: self.spell(ty),
            form: form.unwrap_or(Form::Other),
        });
        self.known.insert(ty, shape.clone());
        shape
    }

    fn form(&mut self, ty: Ty) -> Option<Form> {
        Some(match ty.head() {
            Head::Bool | Head::Int(_) | Head::Float(_) => Form::Scalar,
            Head::Ref(Mutability::Shared) => Form::Shared(self.shape(ty.arg(0))),
            Head::Ref(Mutability::Mutable) => Form::Mutable(self.shape(ty.arg(0))),
            Head::Tuple => Form::Tuple(ty.args().iter().map(|it| self.shape(*it)).collect()),
            Head::Array => Form::Array(self.shape(ty.arg(0)), ty.arg(1).as_const()? as usize),
            Head::Slice => Form::Slice(self.shape(ty.arg(0))),
            Head::Adt(id) => self.adt(ty, id)?,
            _ => return None,
        })
    }

    fn adt(&mut self, ty: Ty, id: DefId) -> Option<Form> {
        let (db, path) = (self.db, self.path(id)?);
        if db.is_library(id) && path.ends_with("Vec") {
            // Some lists take their element's type as that of an array.
            let first = ty.arg(0);
            let is_wrapped = first.head() == Head::Array && !path.starts_with("::std");
            return Some(Form::List(self.shape(if is_wrapped {
                first.arg(0)
            } else {
                first
            })));
        }
        let adt = db.def(id).as_adt()?;
        let is_enum = adt.kind == AdtKind::Enum;
        let mut variants = adt.variants.iter().enumerate().map(|(at, variant)| {
            let types = db.parts(ty, at);
            let fields = variant.fields.iter().zip(types.iter());
            let fields = fields.map(|(field, ty)| Field {
                name: field.name.to_string(),
                is_public: is_enum || field.visibility == Visibility::Public,
                shape: self.shape(*ty),
            });
            Variant {
                path: match is_enum {
                    true => format!("{path}::{}", variant.name),
                    false => path.clone(),
                },
                fields: fields.collect(),
            }
        });
        match adt.kind {
            AdtKind::Struct => variants.next().map(Form::Struct),
            AdtKind::Enum => Some(Form::Enum(variants.collect())),
            AdtKind::Union => None,
        }
    }
}
