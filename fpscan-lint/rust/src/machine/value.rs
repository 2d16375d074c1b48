//! What the evaluator knows of a value. Its scalars are constants, or variables of the statement
//! language that are assigned once on any path; all else about it is known while lowering.

use std::rc::Rc;

use dashu_ratio::RBig;
use fpscan_ir::{Constant, Format, IntType, ListId, Reason, Type, Var};
use smallvec::SmallVec;

use crate::types::Ty;

/// The type of an enum's tag, which is the index of its variant.
pub const TAG: IntType = IntType {
    signed: false,
    bits: 32,
};

#[derive(Clone, Default)]
pub enum Value {
    /// Nothing that may be read. Where paths meet, it takes the value of the other.
    #[default]
    Uninit,
    /// A value that has to be dropped was moved away.
    Moved,
    /// A bool has the type [`IntType::BOOL`].
    Int(i128, IntType),
    Float(Rc<FloatConstant>),
    Var(Var, Type),
    /// In [`Items::Stored`]: the list that holds this scalar of every element.
    Column(ListId, Type),
    Record(Rc<Record>),
    List(Rc<List>),
    Pointer(Rc<Pointer>),
    Choice(Rc<Choice>),
    Unknown(Rc<Reason>),
}

pub struct FloatConstant {
    /// The number that was written.
    pub real: Constant,
    /// The float that it is rounded to, and that float's bits.
    pub value: f64,
    pub bits: u64,
    pub format: Format,
    pub is_exact: bool,
}

/// A struct, a tuple, an array, a closure or a function.
///
/// An enum has its tag, then a record of fields for each variant: [`Value::Uninit`] for one that it
/// cannot be. A union has its largest member. A `Box` has its contents.
#[derive(Clone)]
pub struct Record {
    pub ty: Ty,
    pub parts: Vec<Value>,
}

/// The contents of a `Vec`. Like those of a `Box`, they move with their owner.
#[derive(Clone)]
pub struct List {
    pub element: Ty,
    pub len: Value,
    pub items: Items,
}

#[derive(Clone)]
pub enum Items {
    /// One by one, while the length is a constant.
    Inline(Vec<Value>),
    /// In lists of the statement language: a value shaped like an element, of [`Value::Column`]s.
    Stored(Value),
}

/// A reference, a raw pointer, or the place that either points to.
#[derive(Clone)]
pub struct Pointer {
    pub root: Root,
    pub path: SmallVec<[Step; 2]>,
    /// For a slice, whose path leads to its first element.
    pub len: Option<Value>,
    /// For a `dyn`: the type behind it.
    pub erased: Option<Ty>,
    pub is_mutable: bool,
}

#[derive(Clone)]
pub enum Root {
    /// A slot of the stack, and the number of the frame that it is in.
    Stack(u32, u32),
    Heap(u32),
    /// A value that cannot change, and so needs no place: a constant, or a borrowed temporary.
    Frozen(Value),
    Null,
}

#[derive(Clone)]
pub enum Step {
    Field(u32),
    Index(Value),
    /// The length of a list.
    Len,
    /// One option of a [`Choice`].
    Alternative(usize),
    /// The same bytes, as another type of the same size.
    Cast(Ty),
    /// The bytes from here on, as an array of some type: the element at this index.
    View(Ty, Value),
    /// What a cast or a view comes to when no part has the type: the bytes at this offset.
    Bytes(u64, Ty),
}

/// One of several values that have no common shape, such as pointers to different variables.
#[derive(Clone)]
pub struct Choice {
    /// The index of the option.
    pub selector: Value,
    pub options: Vec<Value>,
}

impl FloatConstant {
    pub fn new(real: Constant, format: Format) -> Rc<Self> {
        let value = real.round(format).to_f64();
        Rc::new(Self {
            is_exact: Constant::from(value) == real,
            bits: bits_of(value, format),
            real,
            value,
            format,
        })
    }

    pub fn from_bits(bits: u64, format: Format) -> Rc<Self> {
        let value = match format {
            Format::BINARY32 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        };
        Rc::new(Self {
            real: Constant::from(value),
            value,
            bits,
            format,
            is_exact: true,
        })
    }

    pub fn exact(value: f64, format: Format) -> Rc<Self> {
        Self::from_bits(bits_of(value, format), format)
    }

    pub fn of_integer(value: i128, format: Format) -> Rc<Self> {
        Self::new(Constant::Rational(RBig::from(value)), format)
    }

    pub fn negated(&self) -> Rc<Self> {
        let real = match &self.real {
            Constant::Rational(value) => Constant::Rational(-value),
            Constant::Multiple(factor, base) => Constant::Multiple(-factor, *base),
            _ => Constant::from(-self.value),
        };
        Rc::new(Self {
            real,
            value: -self.value,
            bits: self.bits ^ bits_of(-0.0, self.format),
            ..*self
        })
    }
}

pub fn bits_of(value: f64, format: Format) -> u64 {
    match format {
        Format::BINARY32 => (value as f32).to_bits().into(),
        _ => value.to_bits(),
    }
}

impl Value {
    pub fn unit() -> Self {
        thread_local! {
            static UNIT: Value = Value::record(Ty::unit(), Vec::new());
        }
        UNIT.with(Self::clone)
    }

    pub fn bool(value: bool) -> Self {
        Self::Int(value.into(), IntType::BOOL)
    }

    pub fn size(value: usize) -> Self {
        Self::Int(value as i128, IntType::USIZE)
    }

    pub fn record(ty: Ty, parts: Vec<Self>) -> Self {
        Self::Record(Rc::new(Record { ty, parts }))
    }

    pub fn pointer(root: Root, is_mutable: bool) -> Self {
        Self::Pointer(Rc::new(Pointer {
            root,
            path: SmallVec::new(),
            len: None,
            erased: None,
            is_mutable,
        }))
    }

    /// A pointer to a value that cannot change.
    pub fn frozen(value: Self) -> Self {
        Self::pointer(Root::Frozen(value), false)
    }

    pub fn choice(selector: Self, options: Vec<Self>) -> Self {
        Self::Choice(Rc::new(Choice { selector, options }))
    }

    pub fn as_int(&self) -> Option<i128> {
        match self {
            Self::Int(value, _) => Some(*value),
            _ => None,
        }
    }

    pub fn as_record(&self) -> Option<&Record> {
        match self {
            Self::Record(record) => Some(record),
            _ => None,
        }
    }

    pub fn is_uninit(&self) -> bool {
        matches!(self, Self::Uninit)
    }

    /// Its type, if it is a scalar.
    pub fn scalar_type(&self) -> Option<Type> {
        Some(match self {
            Self::Int(_, IntType::BOOL) => Type::Bool,
            Self::Int(_, ty) => Type::Int(*ty),
            Self::Float(constant) => Type::Float(constant.format),
            Self::Var(_, ty) | Self::Column(_, ty) => *ty,
            _ => return None,
        })
    }

    /// Whether it is plainly the same as another. It does not look inside shared parts.
    pub fn is_same(&self, other: &Self) -> bool {
        use Value::*;
        match (self, other) {
            (Uninit, Uninit) | (Moved, Moved) | (Unknown(_), Unknown(_)) => true,
            (Int(a, _), Int(b, _)) => a == b,
            (Float(a), Float(b)) => Rc::ptr_eq(a, b) || (a.bits == b.bits && a.real == b.real),
            (Var(a, _), Var(b, _)) => a == b,
            (Column(a, _), Column(b, _)) => a == b,
            (Record(a), Record(b)) => Rc::ptr_eq(a, b),
            (List(a), List(b)) => Rc::ptr_eq(a, b),
            (Pointer(a), Pointer(b)) => Rc::ptr_eq(a, b),
            (Choice(a), Choice(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// The values directly inside it. Of a pointer, that is what it holds frozen.
    pub fn inner(&self) -> &[Self] {
        match self {
            Self::Record(record) => &record.parts,
            Self::Choice(choice) => &choice.options,
            Self::List(list) => match &list.items {
                Items::Inline(items) => items,
                Items::Stored(columns) => std::slice::from_ref(columns),
            },
            Self::Pointer(pointer) if let Root::Frozen(value) = &pointer.root => {
                std::slice::from_ref(value)
            }
            _ => &[],
        }
    }

    /// Whether it, or any value inside it, passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.inner().iter().any(|inner| inner.any(test))
    }

    /// Changes each pointer that it may be. Anything else is left as it is.
    pub fn map_pointer(self, change: &mut impl FnMut(&mut Pointer)) -> Self {
        match self {
            Self::Pointer(mut pointer) => {
                change(Rc::make_mut(&mut pointer));
                Self::Pointer(pointer)
            }
            Self::Choice(choice) => {
                let options = choice
                    .options
                    .iter()
                    .map(|it| it.clone().map_pointer(change));
                Self::choice(choice.selector.clone(), options.collect())
            }
            other => other,
        }
    }

    /// The place one step further.
    pub fn then(self, step: Step) -> Self {
        self.map_pointer(&mut |pointer| {
            pointer.path.push(step.clone());
            (pointer.len, pointer.erased) = (None, None);
        })
    }

    pub fn field(self, at: usize) -> Self {
        self.then(Step::Field(at as u32))
    }

    /// The slice of `len` elements that starts at this place.
    pub fn with_len(self, len: &Self) -> Self {
        self.map_pointer(&mut |pointer| pointer.len = Some(len.clone()))
    }

    pub fn with_mutability(self, is_mutable: bool) -> Self {
        match &self {
            Self::Pointer(pointer) if pointer.is_mutable == is_mutable => self,
            _ => self.map_pointer(&mut |pointer| pointer.is_mutable = is_mutable),
        }
    }
}

impl Step {
    /// The index in it, which may be a variable.
    pub fn index(&self) -> Option<&Value> {
        match self {
            Self::Index(index) | Self::View(_, index) => Some(index),
            _ => None,
        }
    }

    pub fn index_mut(&mut self) -> Option<&mut Value> {
        match self {
            Self::Index(index) | Self::View(_, index) => Some(index),
            _ => None,
        }
    }

    /// Whether two steps differ in nothing but their index.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Field(a), Self::Field(b)) => a == b,
            (Self::Alternative(a), Self::Alternative(b)) => a == b,
            (Self::Index(_), Self::Index(_)) | (Self::Len, Self::Len) => true,
            (Self::Cast(a), Self::Cast(b)) | (Self::View(a, _), Self::View(b, _)) => a == b,
            (Self::Bytes(a, ours), Self::Bytes(b, theirs)) => a == b && ours == theirs,
            _ => false,
        }
    }
}

impl Pointer {
    /// Whether two pointers differ in nothing but their scalars.
    pub fn is_like(&self, other: &Self) -> bool {
        let has_same_root = match (&self.root, &other.root) {
            (Root::Stack(a, ours), Root::Stack(b, theirs)) => a == b && ours == theirs,
            (Root::Heap(a), Root::Heap(b)) => a == b,
            (Root::Frozen(_), Root::Frozen(_)) | (Root::Null, Root::Null) => true,
            _ => false,
        };
        has_same_root
            && self.erased == other.erased
            && self.len.is_some() == other.len.is_some()
            && self.path.len() == other.path.len()
            && self.path.iter().zip(&other.path).all(|(a, b)| a.is_like(b))
    }

    /// Its indices, then its length.
    pub fn scalars(&self) -> impl Iterator<Item = &Value> {
        self.path.iter().filter_map(Step::index).chain(&self.len)
    }

    pub fn scalars_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.path
            .iter_mut()
            .filter_map(Step::index_mut)
            .chain(&mut self.len)
    }
}
