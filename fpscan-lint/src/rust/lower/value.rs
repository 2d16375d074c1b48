//! Types and values. A value is a tree whose leaves are variables of the statement language.
//!
//! Shared references and boxes are erased: nothing changes a value while it is borrowed, so the
//! reference is as good as a copy.

use std::rc::Rc;

use foldhash::HashMap;
use fpscan_ir::{Type, Var};

use super::Frame;
use super::iterator::Iter;
use crate::rust::index::{Adt, FnDef};

#[derive(Clone)]
pub enum Ty {
    Scalar(Type),
    /// The type of a variable that only literals have reached so far.
    Like(Var),
    /// An array's argument is its element, then its length; a list's, its element, then any
    /// fixed capacity.
    Group(Shape, Vec<Ty>),
    Mut(Rc<Ty>),
    /// The value of a const parameter.
    Const(i128),
    /// The same, where it is a bool.
    Flag(bool),
    /// An iterator over items of that type.
    Items(Rc<Ty>),
    /// A generic parameter that is yet to be matched.
    Param(String),
    /// A type that is none of those that are understood.
    Foreign(Rc<str>),
    /// It might be any type.
    Unknown,
}

pub type Generics = HashMap<String, Ty>;

#[derive(Clone)]
pub enum Shape {
    Tuple,
    Array,
    /// A slice or a `Vec`. Its parts are [`START`], [`LEN`] and [`ELEMENTS`].
    List,
    /// A struct's parts are its fields. An enum's are its tag, then a tuple for each variant.
    Adt(Rc<Adt>),
}

pub const START: usize = 0;
pub const LEN: usize = 1;
pub const ELEMENTS: usize = 2;

#[derive(Clone)]
pub enum Value {
    Scalar(Var),
    /// The types are the generic arguments of a struct or an enum, or the capacity of a list.
    Group(Shape, Vec<Ty>, Vec<Value>),
    /// The form of a list's elements, in which each variable stands for a column.
    Elements(Rc<Value>),
    Mut(Place),
    Closure(Rc<(syn::ExprClosure, Frame)>),
    Function(Rc<Callee>),
    Iter(Rc<Iter>),
    /// No path so far has given it a value: a `let x;`, or the `Some` of a `None`.
    Unset,
    /// With the construct that it comes from.
    Unknown(Rc<str>),
}

pub enum Callee {
    Fn(Rc<FnDef>, Vec<Ty>),
    Constructor(Rc<Adt>, Vec<Ty>, usize),
    /// `Type::name`, or `Trait::name` with an unknown type.
    Member {
        of: Ty,
        in_trait: Option<String>,
        name: String,
        turbofish: Vec<Ty>,
    },
    External(Vec<String>),
}

#[derive(Clone, PartialEq)]
pub struct Place {
    pub cell: usize,
    pub steps: Vec<Step>,
    /// Whether code may write to it.
    pub is_mutable: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Part(usize),
    /// An element of a list or an array, at an index that is known to be in bounds.
    Index(Var),
}

impl Place {
    pub fn then(&self, step: Step) -> Self {
        let mut place = self.clone();
        place.steps.push(step);
        place
    }

    pub fn part(&self, part: usize) -> Self {
        self.then(Step::Part(part))
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Adt(a), Self::Adt(b)) => Rc::ptr_eq(a, b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Ty {
    pub const BOOL: Self = Self::Scalar(Type::Bool);
    pub const USIZE: Self = Self::Scalar(Type::Int(fpscan_ir::IntType::USIZE));

    /// Its generic argument, or its element, at that position.
    pub fn argument(&self, at: usize) -> Self {
        match self {
            Self::Group(_, arguments) => arguments.get(at).cloned().unwrap_or(Self::Unknown),
            _ => Self::Unknown,
        }
    }
}

impl Value {
    pub const UNIT: Self = Self::tuple(Vec::new());

    pub const fn tuple(parts: Vec<Self>) -> Self {
        Self::Group(Shape::Tuple, Vec::new(), parts)
    }

    pub const fn array(parts: Vec<Self>) -> Self {
        Self::Group(Shape::Array, Vec::new(), parts)
    }

    pub fn list(start: Var, len: Var, element: Self) -> Self {
        let parts = vec![
            Self::Scalar(start),
            Self::Scalar(len),
            Self::Elements(Rc::new(element)),
        ];
        Self::Group(Shape::List, Vec::new(), parts)
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Group(_, _, parts) => parts,
            _ => &[],
        }
    }

    pub fn var(&self) -> Option<Var> {
        match self {
            Self::Scalar(var) => Some(*var),
            _ => None,
        }
    }

    pub fn adt(&self) -> Option<&Rc<Adt>> {
        match self {
            Self::Group(Shape::Adt(adt), ..) => Some(adt),
            _ => None,
        }
    }

    pub fn is_std(&self, name: &str) -> bool {
        self.adt().is_some_and(|adt| adt.is_std(name))
    }

    pub fn is_sequence(&self) -> bool {
        matches!(self, Self::Group(Shape::Array | Shape::List, ..))
    }

    /// The same tree, with each leaf replaced.
    pub fn map(&self, each: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Group(shape, arguments, parts) => {
                let parts = parts.iter().map(|part| part.map(each)).collect();
                Self::Group(shape.clone(), arguments.clone(), parts)
            }
            leaf => each(leaf),
        }
    }

    pub fn any_leaf(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        match self {
            Self::Group(_, _, parts) => parts.iter().any(|part| part.any_leaf(test)),
            leaf => test(leaf),
        }
    }

    pub fn leaves(&self) -> Vec<&Self> {
        fn add<'a>(value: &'a Value, leaves: &mut Vec<&'a Value>) {
            match value {
                Value::Group(_, _, parts) => parts.iter().for_each(|part| add(part, leaves)),
                leaf => leaves.push(leaf),
            }
        }
        let mut leaves = Vec::new();
        add(self, &mut leaves);
        leaves
    }
}
