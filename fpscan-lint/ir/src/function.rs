//! The statement language: all that an analysis knows of a function.
//!
//! Variables are scalar, typed and mutable. Front ends take aggregates apart and inline calls.
//! On every path that runs, a variable is assigned before it is read.

use std::collections::BTreeMap;
use std::sync::Arc;

use fpscan_numbers::{Comparison, Constant, Format, Interval, Op};
use smallvec::SmallVec;

use crate::Settings;
use crate::contract::Contract;
use crate::outline::Outline;
use crate::source::{Language, Span};
use crate::usage::Usage;
use crate::{IntOp, IntType, Kind, Level, Path, TypeName};

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index!(
    /// An index into [`Function::vars`].
    Var
);
index!(
    /// An index into [`Function::lists`].
    ListId
);
index!(
    /// An index into [`Function::sites`].
    SiteId
);
index!(
    /// Names a [`Stmt::Block`]. No two blocks of a function share one.
    Label
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Float(Format),
    Int(IntType),
    Bool,
}

/// A function, lowered from Rust or FPCore and ready to analyse.
#[derive(Clone, Debug)]
pub struct Function {
    #[doc(hidden)]
    pub name: String,
    /// The type chosen for each generic parameter, such as `("T", "f32")`.
    #[doc(hidden)]
    pub generics: Vec<(String, String)>,
    #[doc(hidden)]
    pub span: Span,
    #[doc(hidden)]
    pub language: Language,
    /// The format that the report names.
    #[doc(hidden)]
    pub precision: Format,
    #[doc(hidden)]
    pub settings: Settings,
    /// Whether `--all` picked it up, so that nothing is known of its callers' values.
    #[doc(hidden)]
    pub surveyed: bool,
    #[doc(hidden)]
    pub math: crate::MathLibraries,
    #[doc(hidden)]
    pub status: Status,
    #[doc(hidden)]
    pub vars: Vec<Type>,
    /// The type of each list's elements. A list maps any index to a value; its length is a
    /// variable like any other. One that is no input is loaded only where it was stored. Bounds
    /// checks are [`Stmt::Require`]s.
    #[doc(hidden)]
    pub lists: Vec<Type>,
    #[doc(hidden)]
    pub sites: Vec<Site>,
    #[doc(hidden)]
    pub inputs: Vec<Input>,
    /// The names of the arguments, in order. One may have no input.
    #[doc(hidden)]
    pub arguments: Vec<String>,
    /// The structs and enums that the inputs are in.
    #[doc(hidden)]
    pub type_names: BTreeMap<Path, TypeName>,
    /// The variants of each enum in the result, by the path of its tag.
    #[doc(hidden)]
    pub result_variants: BTreeMap<Path, Vec<String>>,
    #[doc(hidden)]
    pub usage: Usage,
    #[doc(hidden)]
    pub contract: Contract,
    /// In FPCore, the programs that it calls.
    #[doc(hidden)]
    pub callees: Vec<Span>,
    /// In Rust, what repairs need to know of it, if it was lowered again from the same text.
    #[doc(hidden)]
    pub outline: Option<Arc<Outline>>,
    /// Evaluated in real numbers; an input is admitted if every [`Stmt::Assume`] in it holds.
    /// It has no checks, assigns no input, and the body reads nothing that it assigns.
    #[doc(hidden)]
    pub precondition: Vec<Stmt>,
    #[doc(hidden)]
    pub body: Vec<Stmt>,
}

/// How much of a function was understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Analyzed,
    /// Some value is unknown.
    Partial(Reason),
    Skipped(Reason),
}

/// The construct that was not understood, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub path: Path,
    pub place: Place,
    /// Finite bounds. Without one, the input takes every finite value of its type on that side.
    pub low: Option<Bound>,
    pub high: Option<Bound>,
    /// The most by which the real value differs from the float: `+- 1e-6`.
    pub error: f64,
    /// For a field of an enum's variant: the input that holds the tag, and the tag of that variant.
    pub variant: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Var(Var),
    /// Every element of a list, with the integer input that holds its length.
    Elements {
        list: ListId,
        len: Var,
    },
    /// Every element of a list of lists, flattened: `rows[i][j]` is at `i * ROW_STRIDE + j` in
    /// `list`. `len` is the input that holds the number of rows, and `lens` is the input that
    /// holds the length of each. Where that is nested too, `i` is such a flattened index.
    Nested {
        list: ListId,
        len: Var,
        lens: ListId,
    },
}

/// The distance between the rows of a [`Place::Nested`] list. A row is shorter than this.
pub const ROW_STRIDE: i128 = 1 << 32;

/// The most lists around an element. The indices of three fit in an `i128`.
pub const MAX_LIST_DEPTH: usize = 3;

impl Place {
    /// The list that it fills, unless it is one variable.
    pub fn list(self) -> Option<ListId> {
        match self {
            Self::Var(_) => None,
            Self::Elements { list, .. } | Self::Nested { list, .. } => Some(list),
        }
    }
}

/// One end of an input's range, in real numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub value: Constant,
    pub open: bool,
}

/// One occurrence of an operation. Sites that share a span share their checks.
#[derive(Clone, Debug)]
pub struct Site {
    pub span: Span,
    /// The operands' text, where they are written out.
    pub operands: SmallVec<[Span; 2]>,
    /// The calls through which it was inlined, outermost first.
    pub callers: Vec<Span>,
    pub role: Role,
    /// Levels set on the statements and inlined functions around it, outermost first.
    pub levels: Vec<(Kind, Level)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The user wrote it: it has every check of its kind.
    Written,
    /// A step in the formula of a library function such as `powi`, whose span it has. It has no
    /// checks for absorption, cancellation or an unstable branch.
    Formula,
    /// A front end's own bookkeeping: it has no checks.
    Hidden,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Var, Expr),
    Store {
        list: ListId,
        index: Var,
        value: Var,
    },
    If {
        condition: Var,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Block {
        label: Label,
        body: Vec<Stmt>,
    },
    /// Repeats its body until an [`Stmt::Exit`] leaves a block around it.
    Loop {
        site: SiteId,
        body: Vec<Stmt>,
    },
    /// Goes on after the enclosing block of that label: `break`, `continue`, `return`.
    Exit(Label),
    /// A condition of the precondition, or of a type's invariant. No run makes it false.
    Assume(Var),
    /// The program panics at the site if this is false: `assert!`, a bounds check. Such a run is
    /// outside the precondition too, unless it is rounding that makes it panic.
    Require(Var, SiteId),
    /// What a callee asks of the call at the site, whose one operand is where it asks that. It is a
    /// check, and the run goes on either way.
    Expect(Var, SiteId),
    /// One number or bool of the result. `path` tells it from the others (`.x`, `*out`, `[2]`).
    /// It may run any number of times.
    Output {
        path: Path,
        value: Var,
    },
}

/// The right side of an assignment. Its type is that of the variable assigned.
#[derive(Clone, Debug)]
pub enum Expr {
    /// A real number, rounded to the variable's format.
    Constant(Constant),
    /// An integer, or a bool as 0 or 1.
    Int(i128),
    /// A variable of the same type.
    Copy(Var),
    /// The exact result on float operands of any formats, rounded once.
    Float {
        op: Op,
        args: SmallVec<[Var; 3]>,
        site: SiteId,
    },
    /// Integer arithmetic, or logic on bools.
    Integer(IntOp, Var, Var),
    Not(Var),
    /// Compares two floats, or two integers or bools.
    Compare {
        op: Comparison,
        left: Var,
        right: Var,
        site: SiteId,
    },
    /// Rust's `as` where one side, at least, is not a float. Between floats it is [`Op::Cast`].
    Convert {
        from: Var,
        site: SiteId,
    },
    /// `to_bits` or `from_bits`, by the types of the two variables: between `f32` and a 32-bit
    /// integer, or `f64` and a 64-bit one. `docs/soundness.md` says what the real side does.
    Reinterpret(Var),
    Load {
        list: ListId,
        index: Var,
    },
    /// The constant at an index that is within the table, rounded to the variable's format.
    Table {
        entries: Arc<[Constant]>,
        index: Var,
    },
    /// Any value of the type, with any error.
    Unknown,
}

impl Function {
    #[doc(hidden)]
    pub fn type_of(&self, var: Var) -> Type {
        self.vars[var.index()]
    }

    /// The format of a variable, if it is a float.
    #[doc(hidden)]
    pub fn format_of(&self, var: Var) -> Option<Format> {
        match self.type_of(var) {
            Type::Float(format) => Some(format),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn input_type(&self, input: &Input) -> Type {
        match input.place {
            Place::Var(var) => self.type_of(var),
            Place::Elements { list, .. } | Place::Nested { list, .. } => self.lists[list.index()],
        }
    }

    #[doc(hidden)]
    pub fn site(&self, site: SiteId) -> &Site {
        &self.sites[site.index()]
    }

    /// The places of the inputs that hold the lengths of the lists around an input, outermost first.
    #[doc(hidden)]
    pub fn lengths(&self, place: Place) -> SmallVec<[Place; MAX_LIST_DEPTH]> {
        let inner = match place {
            Place::Var(_) => None,
            Place::Elements { len, .. } => Some(Place::Var(len)),
            Place::Nested { lens, .. } => {
                let mut places = self.inputs.iter().map(|input| input.place);
                places.find(|it| it.list() == Some(lens))
            }
        };
        let mut all = inner.map(|it| self.lengths(it)).unwrap_or_default();
        all.extend(inner);
        all
    }

    /// Whether its body has an [`Expr::Reinterpret`].
    #[doc(hidden)]
    pub fn uses_bits(&self) -> bool {
        let mut found = false;
        visit(&self.body, &mut |stmt| {
            found |= matches!(stmt, Stmt::Assign(_, Expr::Reinterpret(_)))
        });
        found
    }

    /// A Rust function's path, or an FPCore's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file that it is written in.
    pub fn file(&self) -> crate::source::FileId {
        self.span.file
    }
}

impl Site {
    /// The site of an operation that has no checks.
    pub fn hidden(span: Span) -> Self {
        Self {
            span,
            operands: SmallVec::new(),
            callers: Vec::new(),
            role: Role::Hidden,
            levels: Vec::new(),
        }
    }
}

impl Input {
    /// An exact input that takes every finite value of its type.
    pub fn new(path: Path, place: Place) -> Self {
        Self {
            path,
            place,
            low: None,
            high: None,
            error: 0.0,
            variant: None,
        }
    }

    /// The least and the greatest float in the range; the least is the greater if there is none.
    pub fn floats(&self, format: Format) -> (f64, f64) {
        let first = |bound: &Option<Bound>, sign: f64| {
            bound.as_ref().map_or(-format.max(), |bound| {
                let real = bound.value.interval() * Interval::point(sign);
                let start = if bound.open && real.is_point() {
                    real.hi.next_up()
                } else {
                    real.hi
                };
                format.ceil(start).max(-format.max())
            })
        };
        (first(&self.low, 1.0) + 0.0, 0.0 - first(&self.high, -1.0))
    }

    /// The least and the greatest integer in the range.
    pub fn integers(&self, ty: IntType) -> (i128, i128) {
        let end = |bound: &Option<Bound>, is_low: bool| {
            let Bound {
                value: Constant::Rational(value),
                open,
            } = bound.as_ref()?
            else {
                let real = bound.as_ref()?.value.interval();
                return Some(if is_low {
                    real.hi.ceil()
                } else {
                    real.lo.floor()
                } as i128);
            };
            let step = i8::from(*open && value.is_int());
            let whole = if is_low {
                value.ceil() + step
            } else {
                value.floor() - step
            };
            let beyond = if whole < 0.into() {
                i128::MIN
            } else {
                i128::MAX
            };
            Some(whole.try_into().unwrap_or(beyond))
        };
        let low = end(&self.low, true).map_or(ty.min(), |low| low.max(ty.min()));
        (
            low,
            end(&self.high, false).map_or(ty.max(), |high| high.min(ty.max())),
        )
    }
}

impl Type {
    /// The integers that stand for its values, unless it is a float.
    pub fn integers(self) -> Option<IntType> {
        match self {
            Self::Float(_) => None,
            Self::Int(ty) => Some(ty),
            Self::Bool => Some(IntType::BOOL),
        }
    }
}

impl Stmt {
    /// Whether it may put a run outside the precondition, in every build. An integer overflow does
    /// so only in some.
    pub fn may_reject(&self) -> bool {
        matches!(
            self,
            Self::Assume(_)
                | Self::Require(..)
                | Self::Assign(_, Expr::Integer(IntOp::Div | IntOp::Rem, ..))
        )
    }
}

impl Expr {
    pub fn site(&self) -> Option<SiteId> {
        match self {
            Self::Float { site, .. } | Self::Compare { site, .. } | Self::Convert { site, .. } => {
                Some(*site)
            }
            _ => None,
        }
    }

    /// The variables that it reads.
    pub fn reads(&self) -> SmallVec<[Var; 3]> {
        match self {
            Self::Constant(_) | Self::Int(_) | Self::Unknown => SmallVec::new(),
            Self::Copy(var)
            | Self::Not(var)
            | Self::Reinterpret(var)
            | Self::Convert { from: var, .. }
            | Self::Load { index: var, .. }
            | Self::Table { index: var, .. } => SmallVec::from_slice(&[*var]),
            Self::Float { args, .. } => args.clone(),
            Self::Integer(_, left, right) | Self::Compare { left, right, .. } => {
                SmallVec::from_slice(&[*left, *right])
            }
        }
    }
}

/// Visits every statement, each before those inside it.
pub fn visit<'a>(block: &'a [Stmt], each: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        each(stmt);
        match stmt {
            Stmt::If {
                then, otherwise, ..
            } => {
                visit(then, each);
                visit(otherwise, each);
            }
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => visit(body, each),
            _ => {}
        }
    }
}
