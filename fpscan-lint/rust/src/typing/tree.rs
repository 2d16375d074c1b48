//! The typed tree: a body in which every name is resolved, every expression has a type, and every
//! implicit step is written out.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use fpscan_attribute::Mistake;
use fpscan_ir::{Comparison, Constant, Kind, Level, Span};

use crate::machine::FloatConstant;
use crate::name::Name;
use crate::syntax::Extent;
use crate::types::{Db, Lang, Mutability, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

/// Names a loop or a block that can be left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LabelId(pub u32);

/// A function's body or a constant's value, in terms of its item's parameters.
pub struct Body {
    pub exprs: Vec<Expr>,
    pub locals: Vec<Local>,
    pub params: Vec<Pat>,
    pub value: ExprId,
    pub closures: Vec<Closure>,
    /// The type behind each `impl Trait` of the result.
    pub hidden: Vec<Ty>,
    /// The levels that the function's own attribute sets.
    pub levels: Vec<(Kind, Level)>,
    /// What is wrong with the attributes on its statements.
    pub mistakes: Vec<Mistake>,
    /// Whether all it does is one call or one operation, as in `fn abs(self) -> f32 { f32::abs(self) }`.
    pub is_forwarder: bool,
}

pub struct Local {
    pub name: Name,
    pub ty: Ty,
    pub is_mutable: bool,
    /// Its name, where a pattern declares it.
    pub at: Option<Extent>,
}

pub struct Closure {
    pub params: Vec<Pat>,
    pub value: ExprId,
    /// The locals that are declared inside it.
    pub locals: Range<u32>,
    /// The expressions that are written inside it.
    pub exprs: Range<usize>,
    pub captures: Vec<Capture>,
    pub is_move: bool,
}

pub struct Capture {
    pub local: LocalId,
    /// Whether the closure may write to the variable itself.
    pub is_written: bool,
    /// The parts of the variable that the closure holds by value. If there are none, it borrows.
    pub moved: Vec<Part>,
}

/// A variable, or a field within it.
#[derive(Clone)]
pub struct Part {
    pub fields: Vec<u32>,
    pub ty: Ty,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub extent: Extent,
    /// The same, with any parentheses around it.
    pub outer: Extent,
    /// Where the two are in a file, once that has been asked.
    pub span: OnceCell<Option<Span>>,
    pub outer_span: OnceCell<Option<Span>>,
}

pub enum ExprKind {
    /// An integer, a bool or a char.
    Int(i128),
    Float(Constant, OnceCell<Rc<FloatConstant>>),
    /// A string. Only the library's intrinsics look at its text.
    Text(Name),
    /// A function or a constructor, which its type tells.
    Item,
    /// A constant or a static, as a `Head::Fn`.
    Constant(Ty),
    ConstParam(Ty),

    // Places.
    Local(LocalId),
    /// A value that is stored so that it can be changed.
    Temporary(LocalId, ExprId),
    /// Of a struct or a tuple, or the contents of a `Box`.
    Field(ExprId, u32),
    UnionField(ExprId),
    /// Of an array or a slice, by a `usize`.
    Index(ExprId, ExprId),
    /// Of a reference or a raw pointer.
    Deref(ExprId),
    /// `*Deref::deref(&base)`, or `*Index::index(&base, index)`, or their `_mut` forms.
    Overloaded {
        base: ExprId,
        index: Option<ExprId>,
        mutability: Mutability,
    },

    Borrow(Mutability, ExprId),
    /// From a pointer to an array or to a sized type, to one to a slice or to a `dyn`.
    Unsize(ExprId),
    Cast(ExprId),
    /// On scalars, as are the next three.
    Negate(ExprId),
    Not(ExprId),
    Binary(Operator, ExprId, ExprId),
    /// `place = value`, or `place op= value`.
    Assign(Option<Operator>, ExprId, ExprId),
    Call {
        callee: Callee,
        args: Vec<ExprId>,
    },
    /// A tuple or an array.
    Elements(Vec<ExprId>),
    Repeat(ExprId),
    Struct {
        variant: u32,
        fields: Vec<(u32, ExprId)>,
        base: Option<ExprId>,
    },
    Closure(u32),

    Block {
        label: Option<LabelId>,
        stmts: Vec<Stmt>,
        tail: Option<ExprId>,
    },
    If(ExprId, ExprId, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// The condition `let pattern = value`.
    Let(Box<Pat>, ExprId),
    Match(ExprId, Vec<Arm>),
    Loop(Box<Loop>),
    Break(LabelId, ExprId),
    Continue(LabelId),
    Return(Option<ExprId>),
    Panic,
    /// What a macro wrote. The extent is that of its call.
    Expanded(ExprId),
    /// A block's last expression, with the levels that its attributes set.
    Levelled(Vec<(Kind, Level)>, ExprId),
    /// Text that is built from these values, and that no number depends on.
    Formatted(Vec<ExprId>),
    /// An assertion that is configured out, and still says what callers should keep to.
    Advice(ExprId),
    /// Code that was not understood. It may write to all that its operands lead to.
    Unknown {
        what: Rc<str>,
        operands: Vec<ExprId>,
        /// Whether it may return, or leave a loop.
        may_jump: bool,
        check: Option<Check>,
    },
}

/// Why unknown code looks as if it were there to reject its operands.
#[derive(Clone, Copy)]
pub enum Check {
    /// It is an `unwrap` or an `expect`.
    Unwrap,
    /// It is a call whose result is not used.
    Statement,
}

#[derive(Clone, Copy)]
pub enum Callee {
    /// The type of a function or of a constructor.
    Item(Ty),
    /// The method of an operator's trait. It is the operator itself where the types are scalars.
    Operator(Operator, Ty),
    /// A place that holds a closure or a function pointer.
    Value(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Compare(Comparison),
}

pub struct Loop {
    pub label: LabelId,
    /// That of a `while`; for a `for`, that its iterator gives another item.
    pub condition: Option<ExprId>,
    pub body: ExprId,
    /// The iterator of a `for`.
    pub iterator: Option<LocalId>,
    /// The locals that are declared inside it.
    pub locals: Range<u32>,
}

pub struct Stmt {
    pub kind: StmtKind,
    /// The levels that its attributes set.
    pub levels: Vec<(Kind, Level)>,
    /// That of a `let` which is written as one.
    pub extent: Option<Extent>,
}

pub enum StmtKind {
    Let {
        pat: Pat,
        value: Option<ExprId>,
        otherwise: Option<ExprId>,
    },
    Expr(ExprId),
    /// What a macro wrote, after an expression that has the extent of its call. The locals that
    /// it declares stay in scope.
    Expanded(ExprId, Vec<Stmt>),
}

pub struct Arm {
    pub pat: Pat,
    pub guard: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone)]
pub enum Pat {
    Wild,
    /// With how it borrows, unless it takes the value, and what follows its `@`.
    Bind(LocalId, Option<Mutability>, Box<Pat>),
    Deref(Box<Pat>),
    /// A tuple or a struct; of an enum, that variant.
    Fields(Option<u32>, Vec<(u32, Pat)>),
    /// A scalar that compares so with a constant.
    Compare(Comparison, ExprId),
    /// A constant that is no scalar.
    Equal(ExprId),
    Slice {
        before: Vec<Pat>,
        /// What stands for the rest, if there may be more.
        rest: Option<Box<Pat>>,
        after: Vec<Pat>,
    },
    All(Vec<Pat>),
    Any(Vec<Pat>),
    /// It may or may not match. What it holds is matched with unknown values.
    Unknown(ExprId, Vec<Pat>),
}

impl std::ops::Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Body {
    pub fn local(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }

    /// The types of what a closure holds by value.
    pub fn owned_captures(&self, closure: usize) -> Vec<Ty> {
        let captures = self
            .closures
            .get(closure)
            .into_iter()
            .flat_map(|it| &it.captures);
        captures.flat_map(|it| &it.moved).map(|it| it.ty).collect()
    }
}

impl ExprKind {
    pub fn is_place(&self) -> bool {
        matches!(
            self,
            Self::Local(_)
                | Self::Temporary(..)
                | Self::Field(..)
                | Self::UnionField(_)
                | Self::Index(..)
                | Self::Deref(_)
                | Self::Overloaded { .. }
        )
    }
}

impl From<StmtKind> for Stmt {
    fn from(kind: StmtKind) -> Self {
        Self {
            kind,
            levels: Vec::new(),
            extent: None,
        }
    }
}

impl Pat {
    /// The patterns directly inside it.
    pub fn inner(&self) -> Vec<&Self> {
        match self {
            Self::Wild | Self::Compare(..) | Self::Equal(_) => Vec::new(),
            Self::Bind(.., inner) | Self::Deref(inner) => vec![inner],
            Self::Fields(_, fields) => fields.iter().map(|(_, pat)| pat).collect(),
            Self::Slice {
                before,
                rest,
                after,
            } => before.iter().chain(rest.as_deref()).chain(after).collect(),
            Self::All(all) | Self::Any(all) | Self::Unknown(_, all) => all.iter().collect(),
        }
    }

    /// Calls `each` on it and on every pattern inside it.
    pub fn visit(&self, each: &mut impl FnMut(&Self)) {
        each(self);
        self.inner().into_iter().for_each(|inner| inner.visit(each));
    }

    /// Whether it may borrow mutably from the very place that it is matched with.
    pub fn borrows_mutably(&self) -> bool {
        match self {
            Self::Bind(_, Some(Mutability::Mutable), _) => true,
            Self::Deref(_) => false,
            _ => self.inner().into_iter().any(Self::borrows_mutably),
        }
    }

    /// The local that takes the whole value, if that is all that it does.
    pub fn as_binding(&self) -> Option<LocalId> {
        match self {
            Self::Bind(local, None, inner) if matches!(**inner, Self::Wild) => Some(*local),
            _ => None,
        }
    }

    pub fn binding(local: LocalId) -> Self {
        Self::Bind(local, None, Box::new(Self::Wild))
    }
}

impl Body {
    /// The method that an [`ExprKind::Overloaded`] calls.
    pub fn overloaded_method(
        &self,
        db: Db,
        base: ExprId,
        index: Option<ExprId>,
        mutability: Mutability,
    ) -> Ty {
        let (item, name) = match (index, mutability) {
            (None, Mutability::Shared) => (Lang::Deref, "deref"),
            (None, Mutability::Mutable) => (Lang::DerefMut, "deref_mut"),
            (Some(_), Mutability::Shared) => (Lang::Index, "index"),
            (Some(_), Mutability::Mutable) => (Lang::IndexMut, "index_mut"),
        };
        let operands = [base].into_iter().chain(index);
        db.lang_method(item, name, operands.map(|it| self[it].ty))
    }
}
