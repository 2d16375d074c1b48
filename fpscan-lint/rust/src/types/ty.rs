//! Types, and the predicates about them.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use foldhash::HashSet;
use fpscan_ir::{Format, IntType, Type};
use smallvec::SmallVec;

use crate::items::DefId;
use crate::name::Name;

/// A type: a [`Head`] applied to arguments. It is interned, so equal types are one pointer.
///
/// Constants and predicates have the same form, so that substitution and unification are written
/// once. Lifetimes are left out.
#[derive(Clone, Copy)]
pub struct Ty(&'static Node);

pub type Args = SmallVec<[Ty; 4]>;

struct Node {
    key: (Head, Args),
    flags: u8,
    /// How many nodes it has as a tree.
    size: u32,
    number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Bool,
    Char,
    Str,
    Never,
    Int(Int),
    Float(Float),
    Adt(DefId),
    Tuple,
    /// The element, then the length.
    Array,
    Slice,
    Ref(Mutability),
    Ptr(Mutability),
    /// The type of one function.
    Fn(DefId),
    /// The type of a tuple variant's constructor.
    Constructor(DefId, u32),
    /// The parameters, then the result.
    FnPtr,
    /// The closure of that index in an item's body: its signature, then the item's arguments.
    Closure(DefId, u32),
    /// Its predicates, in which [`Head::Erased`] stands for the type itself.
    Dyn,
    Erased,
    /// The generic parameter of that index.
    Param(u32, Name),
    /// An associated type: its trait's arguments, then its own.
    Projection(DefId),
    /// The `impl Trait` of that index in a function's result, with the function's arguments.
    Opaque(DefId, u32),
    /// A constant argument. A bool or a char is its number.
    Const(i128),
    /// A type that is being inferred.
    Var(u32, VarKind),
    /// A type that could not be read or inferred.
    Unknown,
    /// The predicate that the first argument implements the trait with the others.
    Trait(DefId),
    /// The predicate that a projection is some type.
    Equals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mutability {
    Shared,
    Mutable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VarKind {
    General,
    Int,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Float {
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Int {
    pub machine: IntType,
    /// Whether it is `usize` or `isize`.
    pub is_size: bool,
}

const HAS_VAR: u8 = 1;
const HAS_PARAM: u8 = 2;
const HAS_PROJECTION: u8 = 4;
const HAS_OPAQUE: u8 = 8;
const HAS_UNKNOWN: u8 = 16;
const HAS_ERASED: u8 = 32;

/// A larger type is unknown. A few lines can double a type's size again and again.
const MAX_SIZE: u32 = 4096;

struct Interned(&'static Node);

thread_local! {
    /// Never freed, as with names.
    static TYPES: RefCell<HashSet<Interned>> = RefCell::default();
}

impl Ty {
    pub fn new(head: Head, args: impl IntoIterator<Item = Self>) -> Self {
        let key = (head, Args::from_iter(args));
        let size = key
            .1
            .iter()
            .fold(1u32, |size, it| size.saturating_add(it.0.size));
        if size > MAX_SIZE {
            return Self::unknown();
        }
        TYPES.with_borrow_mut(|types| {
            if let Some(known) = types.get(&key) {
                return Self(known.0);
            }
            let own = match head {
                Head::Var(..) => HAS_VAR,
                Head::Param(..) => HAS_PARAM,
                Head::Projection(_) => HAS_PROJECTION,
                Head::Opaque(..) => HAS_OPAQUE,
                Head::Unknown => HAS_UNKNOWN,
                Head::Erased => HAS_ERASED,
                _ => 0,
            };
            let flags = key.1.iter().fold(own, |flags, it| flags | it.0.flags);
            let number = types.len() as u32;
            let node = Box::leak(Box::new(Node {
                key,
                flags,
                size,
                number,
            }));
            types.insert(Interned(node));
            Self(node)
        })
    }

    pub fn leaf(head: Head) -> Self {
        Self::new(head, [])
    }

    pub fn unknown() -> Self {
        Self::leaf(Head::Unknown)
    }

    pub fn unit() -> Self {
        Self::leaf(Head::Tuple)
    }

    pub fn bool() -> Self {
        Self::leaf(Head::Bool)
    }

    pub fn never() -> Self {
        Self::leaf(Head::Never)
    }

    pub fn usize() -> Self {
        Self::leaf(Head::Int(Int {
            machine: IntType::USIZE,
            is_size: true,
        }))
    }

    pub fn int(signed: bool, bits: u8) -> Self {
        Self::leaf(Head::Int(Int {
            machine: IntType { signed, bits },
            is_size: false,
        }))
    }

    pub fn float(float: Float) -> Self {
        Self::leaf(Head::Float(float))
    }

    pub fn constant(value: i128) -> Self {
        Self::leaf(Head::Const(value))
    }

    pub fn reference(mutability: Mutability, to: Self) -> Self {
        Self::new(Head::Ref(mutability), [to])
    }

    /// The type that a name such as `f32` or `str` stands for.
    pub fn primitive(name: &str) -> Option<Self> {
        let signed = name.starts_with('i');
        Some(match name {
            "f32" => Self::float(Float::F32),
            "f64" => Self::float(Float::F64),
            "bool" => Self::bool(),
            "char" => Self::leaf(Head::Char),
            "str" => Self::leaf(Head::Str),
            "usize" | "isize" => Self::leaf(Head::Int(Int {
                machine: IntType { signed, bits: 64 },
                is_size: true,
            })),
            _ => Self::int(signed, name.strip_prefix(['i', 'u'])?.parse().ok()?),
        })
    }

    pub fn head(self) -> Head {
        self.0.key.0
    }

    pub fn args(self) -> &'static [Self] {
        &self.0.key.1
    }

    /// Its argument at that position; unknown if it has none.
    pub fn arg(self, at: usize) -> Self {
        self.args().get(at).copied().unwrap_or_else(Self::unknown)
    }

    /// A number that no other type has.
    pub fn identity(self) -> u32 {
        self.0.number
    }

    pub fn has_vars(self) -> bool {
        self.0.flags & HAS_VAR != 0
    }

    pub fn has_params(self) -> bool {
        self.0.flags & HAS_PARAM != 0
    }

    pub fn has_projections(self) -> bool {
        self.0.flags & HAS_PROJECTION != 0
    }

    pub fn has_opaques(self) -> bool {
        self.0.flags & HAS_OPAQUE != 0
    }

    pub fn has_unknown(self) -> bool {
        self.0.flags & HAS_UNKNOWN != 0
    }

    pub fn is_unknown(self) -> bool {
        self.head() == Head::Unknown
    }

    pub fn is_never(self) -> bool {
        self.head() == Head::Never
    }

    /// Whether nothing at all is known of it yet.
    pub fn is_open(self) -> bool {
        matches!(self.head(), Head::Var(_, VarKind::General))
    }

    pub fn is_float(self) -> bool {
        matches!(self.head(), Head::Float(_) | Head::Var(_, VarKind::Float))
    }

    pub fn is_integer(self) -> bool {
        matches!(self.head(), Head::Int(_) | Head::Var(_, VarKind::Int))
    }

    pub fn is_scalar(self) -> bool {
        self.is_float() || self.is_integer() || matches!(self.head(), Head::Bool | Head::Char)
    }

    pub fn is_unsized(self) -> bool {
        matches!(self.head(), Head::Slice | Head::Str | Head::Dyn)
    }

    /// What a reference or a raw pointer points to.
    pub fn pointee(self) -> Option<Self> {
        matches!(self.head(), Head::Ref(_) | Head::Ptr(_)).then(|| self.arg(0))
    }

    /// The type without the references around it.
    pub fn peeled(mut self) -> Self {
        while let Head::Ref(_) = self.head() {
            self = self.arg(0);
        }
        self
    }

    pub fn as_const(self) -> Option<i128> {
        match self.head() {
            Head::Const(value) => Some(value),
            _ => None,
        }
    }

    /// Its type in the statement language, if it is a scalar.
    pub fn scalar(self) -> Option<Type> {
        Some(match self.head() {
            Head::Bool => Type::Bool,
            Head::Char => Type::Int(IntType {
                signed: false,
                bits: 32,
            }),
            Head::Int(int) => Type::Int(int.machine),
            Head::Float(Float::F32) => Type::Float(Format::BINARY32),
            Head::Float(Float::F64) => Type::Float(Format::BINARY64),
            _ => return None,
        })
    }

    /// A type that has this one in the statement language.
    pub fn of_scalar(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::bool(),
            Type::Int(int) => Self::int(int.signed, int.bits),
            Type::Float(Format::BINARY32) => Self::float(Float::F32),
            Type::Float(_) => Self::float(Float::F64),
        }
    }

    /// The same head on new arguments.
    pub fn map(self, change: impl FnMut(Self) -> Self) -> Self {
        Self::new(self.head(), self.args().iter().copied().map(change))
    }

    /// With `args` in the place of its parameters.
    pub fn subst(self, args: &[Self]) -> Self {
        match self.head() {
            _ if !self.has_params() => self,
            Head::Param(at, _) => args.get(at as usize).copied().unwrap_or_else(Self::unknown),
            _ => self.map(|inner| inner.subst(args)),
        }
    }

    /// A predicate of a `dyn` type, said of `ty`.
    pub fn unerased(self, ty: Self) -> Self {
        match self.head() {
            Head::Erased => ty,
            Head::Dyn => self,
            _ if self.0.flags & HAS_ERASED == 0 => self,
            _ => self.map(|inner| inner.unerased(ty)),
        }
    }

    /// Whether it, or any type inside it, passes the test.
    pub fn any(self, test: &mut impl FnMut(Self) -> bool) -> bool {
        test(self) || self.args().iter().any(|inner| inner.any(test))
    }
}

impl PartialEq for Ty {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ty {}

impl Hash for Ty {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl PartialEq for Interned {
    fn eq(&self, other: &Self) -> bool {
        self.0.key == other.0.key
    }
}

impl Eq for Interned {}

impl Hash for Interned {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.key.hash(state);
    }
}

impl Borrow<(Head, Args)> for Interned {
    fn borrow(&self) -> &(Head, Args) {
        &self.0.key
    }
}
