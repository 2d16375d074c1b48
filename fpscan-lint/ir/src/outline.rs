//! What a repair needs to know of a function's text: its formulas, and where each value can be read.
//!
//! A front end works this out, so that repairs need no reader of their own. Ranges are bytes of the
//! function's file.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Constant, Format, Function, Language, Op, Path, Span, Step};

/// An index into [`Outline::nodes`].
pub type NodeId = usize;
/// An index into [`Outline::locals`].
pub type LocalId = usize;

#[derive(Clone, Debug)]
pub struct Outline {
    pub span: Span,
    pub language: Language,
    /// Each comes after its operands.
    pub nodes: Vec<Node>,
    /// In the order in which they are computed.
    pub formulas: Vec<Formula>,
    pub locals: Vec<Local>,
    pub floats: Vec<Float>,
    pub iterations: Vec<Iteration>,
    pub updates: Vec<Update>,
    pub totals: Vec<Total>,
    /// The function that is analysed, which may be a caller of this one. It also outputs the value of
    /// each [`Read`], at the path [`watch_path`].
    pub probe: Function,
}

/// An expression whose value is a float.
#[derive(Clone, Debug)]
pub struct Node {
    pub meaning: Meaning,
    /// An index into [`Outline::floats`].
    pub float: usize,
    /// `None` for a step inside a call that stands for a formula, such as the 1 of `x.recip()`.
    pub written: Option<Written>,
}

#[derive(Clone, Debug)]
pub struct Written {
    pub range: Range<usize>,
    /// The same, with any parentheses around it.
    pub outer: Range<usize>,
    pub binds: Binds,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Constant(Constant),
    Apply(Op, Vec<NodeId>),
    Read(Read),
}

/// How tightly a Rust expression binds, or how tightly its place needs it to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binds {
    Loosely,
    Sum,
    Product,
    Cast,
    Prefix,
    Atom,
}

/// A value that a formula takes as it is: a variable, a field, the result of a call.
#[derive(Clone, Debug)]
pub struct Read {
    /// Without any `*`, `&` or `.clone()` around it.
    pub text: Written,
    pub access: Access,
    /// The places at which the same text compiles and has the same value.
    pub valid: Range<usize>,
    /// The variable that it is, if that still has the value of its definition.
    pub local: Option<LocalId>,
    /// Whether it has no effect and costs next to nothing, so that it may be written many times.
    pub is_repeatable: bool,
    /// Whether the formula takes a value that is not `Copy` away.
    pub is_moved: bool,
    /// The number of another type that it is converted from. It is that number which is watched.
    pub source: Option<Source>,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub text: Written,
    /// Whether the formula takes it as the integer that it is, as `powi` does.
    pub is_count: bool,
}

/// What stands between an expression and its float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Value,
    /// Only literals give it its type, so rustc may not yet know its methods.
    Untyped,
    Shared,
    Mutable,
}

/// A largest arithmetic expression, or the value of a `let`.
#[derive(Clone, Debug)]
pub struct Formula {
    pub root: NodeId,
    /// The statement that always computes it, if a `let` can be put before that.
    pub statement: Option<Statement>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub start: usize,
    /// The end of its block.
    pub scope_end: usize,
    /// Whether it has had an effect by the time that it gets here.
    pub has_effect_before: bool,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    /// Its name, where it is declared.
    pub at: Range<usize>,
    pub origin: Origin,
    /// Where it can be named.
    pub scope: Range<usize>,
    /// Where it can be read, and has the value that it was declared with.
    pub valid: Range<usize>,
    pub access: Access,
    pub uses: Vec<Use>,
    /// An index into [`Outline::formulas`].
    pub definition: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Origin {
    Parameter,
    /// It is one name in a pattern.
    Pattern,
    /// It is all that a `let` binds. The range is that statement, or FPCore's pair.
    Let(Range<usize>),
}

#[derive(Clone, Debug)]
pub struct Use {
    /// Its name; or the whole call, if a macro has the use.
    pub range: Range<usize>,
    /// Whether it is assigned, or borrowed so that it may be.
    pub is_write: bool,
}

/// A loop, or a closure that an iterator calls, over items that can be gone through again.
#[derive(Clone, Debug)]
pub struct Iteration {
    /// What is run for each item.
    pub body: Range<usize>,
    /// An iterator over the same items, and the pattern that takes each.
    pub items: String,
    pub pattern: String,
    /// The places at which `items` gives those items.
    pub valid: Range<usize>,
    pub statement: Statement,
}

/// `target += step`, or `target = target + step`, or the same with `-` or `*`.
#[derive(Clone, Debug)]
pub struct Update {
    pub op: Op,
    pub range: Range<usize>,
    pub target: Range<usize>,
    /// The variable that is the target, unless that is a field or an element.
    pub local: Option<LocalId>,
    /// Whether the target is a field that only its own module can see.
    pub is_private_field: bool,
    pub step: NodeId,
    pub is_statement: bool,
}

/// An iterator's `sum()` or `product()`.
#[derive(Clone, Debug)]
pub struct Total {
    pub op: Op,
    pub range: Range<usize>,
    /// Where the iterator's text ends.
    pub items_end: usize,
    pub items: Access,
    /// An index into [`Outline::floats`].
    pub float: usize,
}

/// A float type, and what may be written of it in this function.
#[derive(Clone, Debug)]
pub struct Float {
    /// That of the instance which is analysed.
    pub format: Format,
    /// Whether it has that format in every instance and every configuration.
    pub is_fixed: bool,
    /// Whether it has literals and casts.
    pub is_primitive: bool,
    pub is_copy: bool,
    /// A name for it that is right in every configuration.
    pub name: Option<String>,
    /// A number of this type, with [`LITERAL`] in the place of its digits.
    pub literal: Option<String>,
    pub spellings: BTreeMap<Word, Spelling>,
}

/// What stands for the digits in [`Float::literal`].
pub const LITERAL: &str = "#";

/// Something that a float type may offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Op(Op),
    WholePower,
    Clamp,
    Fraction,
    ToRadians,
    Less,
    IsFinite,
    IsNormal,
    Zero,
    One,
    Two,
    Half,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spelling {
    Operator,
    Method(String),
    /// The path of a function.
    Function(String),
    /// A whole expression, such as `T::one()`.
    Value(String),
}

/// Whether a name says what number it stands for, as `TWO`, `_4` and `frac_1_3` do. Any other
/// constant may be tuned later, so its value is not written into a formula.
pub fn spells_a_number(name: &str) -> bool {
    const WORDS: &str =
        "zero one two three four five six seven eight nine ten half third quarter frac neg";
    let is_number = |word: &str| {
        word.bytes().all(|it| it.is_ascii_digit())
            || WORDS.split(' ').any(|it| it.eq_ignore_ascii_case(word))
    };
    name.split('_').all(is_number)
}

const WATCHED: &str = "#";

/// The path at which [`Outline::probe`] outputs a node's value.
pub fn watch_path(node: NodeId) -> Path {
    Path::new(WATCHED).then(Step::Index(node))
}

/// The node that an output of [`Outline::probe`] is the value of.
pub fn watched_node(path: &Path) -> Option<NodeId> {
    match path.steps[..] {
        [Step::Index(node)] if path.root == WATCHED => Some(node),
        _ => None,
    }
}

impl Outline {
    /// One that has nothing in it yet.
    pub fn new(span: Span, probe: Function) -> Self {
        Self {
            span,
            language: probe.language,
            nodes: Vec::new(),
            formulas: Vec::new(),
            locals: Vec::new(),
            floats: Vec::new(),
            iterations: Vec::new(),
            updates: Vec::new(),
            totals: Vec::new(),
            probe,
        }
    }

    pub fn add(&mut self, meaning: Meaning, float: usize, written: Option<Written>) -> NodeId {
        self.nodes.push(Node {
            meaning,
            float,
            written,
        });
        self.nodes.len() - 1
    }
}

impl Node {
    pub fn as_read(&self) -> Option<&Read> {
        match &self.meaning {
            Meaning::Read(read) => Some(read),
            _ => None,
        }
    }

    pub fn operands(&self) -> &[NodeId] {
        match &self.meaning {
            Meaning::Apply(_, operands) => operands,
            _ => &[],
        }
    }
}
