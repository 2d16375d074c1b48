//! Between source text and terms: reading a function's formulas, and writing them back.

mod accumulator;
mod edit;
mod fpcore;
mod print;
mod rewrite;
mod rust;

use std::ops::Range;
use std::rc::Rc;

pub use edit::{Edit, Patch, apply};

use fpscan_ir::{Function, Language};
use fpscan_numbers::Format;

use super::term::Term;

/// A `let` is not looked through if its term, with other `let`s filled in, is larger.
const LARGEST_INLINED: usize = 80;

/// How tightly a Rust expression binds, or how tightly its place needs it to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Binds {
    #[default]
    Loosely,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// What can be told of a Rust value's type without the compiler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Typing {
    #[default]
    Value,
    /// Made of literals, so that rustc cannot call a method on it.
    Inferred,
    Reference,
    ValueOrReference,
}

/// A value that a term does not look into.
#[derive(Default)]
pub struct Leaf {
    pub text: String,
    /// The input that it may be, where that is not its text.
    pub input: Option<String>,
    /// Where it is read, directly or by another name.
    seen: Vec<Range<usize>>,
    binds: Binds,
    typing: Typing,
    /// Whether reading it may have an effect, as a call may.
    has_effect: bool,
    /// The names that it reads.
    reads: Vec<usize>,
    /// If its value can change, the stretch of code without assignments in which it was read.
    epoch: Option<usize>,
}

/// One declaration of a variable.
#[derive(Default)]
struct Name {
    text: String,
    at: usize,
    typing: Typing,
    is_mutable: bool,
    /// The start of each use, and how tightly that place binds; `None` inside a macro.
    uses: Vec<(usize, Option<Binds>)>,
    definition: Option<Definition>,
}

struct Definition {
    formula: Rc<Formula>,
    /// The whole `let`, or FPCore's pair.
    range: Range<usize>,
    annotation: Option<Range<usize>>,
    /// Whether it is one of the two results of `sin_cos`. Its range is then that of its name.
    is_paired: bool,
}

/// An expression as it is written.
pub struct Node {
    pub term: Term,
    /// Without the parentheses around it, and with them.
    range: Range<usize>,
    outer: Range<usize>,
    place: Binds,
    shape: Shape,
}

enum Shape {
    /// Its operands are those of its term, in order.
    Operation(Vec<Node>),
    /// It is written otherwise than its term, as `x.recip()` is, from these operands.
    Shorthand(Vec<Node>),
    /// A name that stands for its definition.
    Inlined(usize),
}

/// A largest arithmetic expression.
pub struct Formula {
    pub root: Node,
    /// The names that stand for parts of its term, and are in scope.
    names: Vec<usize>,
    /// Where the statement around it starts.
    statement: usize,
}

/// All that repairs need to know of a function's text.
pub struct Outline<'a> {
    text: &'a str,
    language: Language,
    format: Format,
    range: Range<usize>,
    pub is_const: bool,
    pub leaves: Vec<Leaf>,
    /// Each comes after those that it is made of.
    pub formulas: Vec<Rc<Formula>>,
    names: Vec<Name>,
    additions: Vec<accumulator::Addition>,
    totals: Vec<accumulator::Total>,
    /// The names that are assigned otherwise than by an addition, or borrowed.
    overwritten: Vec<usize>,
    /// While reading: the names in scope, the number of statements that may have assigned, and
    /// the start of the statement.
    scope: Vec<usize>,
    epoch: usize,
    statement: usize,
}

impl<'a> Outline<'a> {
    pub fn read(function: &Function, text: &'a str) -> Option<Self> {
        let mut outline = Self {
            text,
            language: function.language,
            format: function.precision,
            range: function.span.range(),
            is_const: false,
            leaves: Vec::new(),
            formulas: Vec::new(),
            names: Vec::new(),
            additions: Vec::new(),
            totals: Vec::new(),
            overwritten: Vec::new(),
            scope: Vec::new(),
            epoch: 0,
            statement: 0,
        };
        let own = text.get(function.span.range())?;
        match function.language {
            Language::Rust => rust::read(&mut outline, own)?,
            _ => fpcore::read(&mut outline, own)?,
        }
        Some(outline)
    }

    fn resolve(&self, text: &str) -> Option<usize> {
        let mut inner_first = self.scope.iter().rev().copied();
        inner_first.find(|name| self.names[*name].text == text)
    }

    fn is_visible(&self, name: usize) -> bool {
        self.resolve(&self.names[name].text) == Some(name)
    }

    fn declare(&mut self, name: Name) {
        self.scope.push(self.names.len());
        self.names.push(name);
    }

    fn defined(&self, name: usize) -> Option<&Formula> {
        Some(&self.names[name].definition.as_ref()?.formula)
    }

    /// The term of a name's definition, if it would have the same value when written here.
    fn inlined(&self, name: usize) -> Option<Term> {
        let term = &self.defined(name)?.root.term;
        let is_current = |leaf: &usize| {
            let leaf = &self.leaves[*leaf];
            !leaf.has_effect
                && leaf.epoch.is_none_or(|epoch| epoch == self.epoch)
                && leaf.reads.iter().all(|name| self.is_visible(*name))
        };
        // A named number stays named: its value may be tuned later.
        let leaves = term.leaves();
        let is_plain = !self.names[name].is_mutable && term.size() <= LARGEST_INLINED;
        (is_plain && !leaves.is_empty() && leaves.iter().all(is_current)).then(|| term.clone())
    }

    fn intern(&mut self, leaf: Leaf) -> Term {
        let is_same = |it: &Leaf| {
            !leaf.has_effect
                && (&it.text, &it.reads, it.epoch) == (&leaf.text, &leaf.reads, leaf.epoch)
        };
        Term::Leaf(self.leaves.iter().position(is_same).unwrap_or_else(|| {
            self.leaves.push(leaf);
            self.leaves.len() - 1
        }))
    }

    /// The use of a variable or a named constant.
    fn mention(&mut self, range: Range<usize>, place: Binds) -> (Term, Shape) {
        let text = &self.text[range.clone()];
        let name = self.resolve(text);
        if let Some(name) = name {
            self.names[name].uses.push((range.start, Some(place)));
            if let Some(term) = self.inlined(name) {
                return (term, Shape::Inlined(name));
            }
        }
        let declared = name.map(|name| &self.names[name]);
        let leaf = Leaf {
            text: text.into(),
            binds: Binds::Atom,
            typing: declared.map_or(Typing::Value, |it| it.typing),
            reads: name.into_iter().collect(),
            epoch: declared.filter(|it| it.is_mutable).map(|_| self.epoch),
            ..Leaf::default()
        };
        (self.intern(leaf), Shape::Shorthand(Vec::new()))
    }

    fn node(&mut self, (term, shape): (Term, Shape), range: Range<usize>, place: Binds) -> Node {
        if let Term::Leaf(leaf) = term {
            self.leaves[leaf].seen.push(range.clone());
        }
        Node {
            term,
            outer: range.clone(),
            range,
            place,
            shape,
        }
    }

    fn formula(&mut self, root: Node) -> Rc<Formula> {
        let mut names = self.inlined_in(&root);
        names.retain(|name| self.is_visible(*name));
        let formula = Rc::new(Formula {
            root,
            names,
            statement: self.statement,
        });
        self.formulas.push(formula.clone());
        formula
    }

    /// Visits a node, those inside it, and the definitions that they stand for.
    fn walk<'n>(&'n self, node: &'n Node, each: &mut impl FnMut(&'n Node)) {
        each(node);
        match &node.shape {
            Shape::Operation(parts) | Shape::Shorthand(parts) => {
                parts.iter().for_each(|part| self.walk(part, each));
            }
            Shape::Inlined(name) => {
                self.defined(*name)
                    .into_iter()
                    .for_each(|it| self.walk(&it.root, each));
            }
        }
    }

    /// The names that a node is looked through, latest first.
    fn inlined_in(&self, node: &Node) -> Vec<usize> {
        let mut names = Vec::new();
        self.walk(node, &mut |it| {
            if let Shape::Inlined(name) = it.shape {
                names.push(name);
            }
        });
        names.sort_unstable_by(|a, b| b.cmp(a));
        names.dedup();
        names
    }

    /// Whether the text at `range` is a leaf, in parentheses or not.
    pub fn is_leaf_at(&self, leaf: usize, range: Range<usize>) -> bool {
        let is_padding = |range| {
            let text = self.text.get(range);
            text.is_some_and(|it: &str| it.chars().all(|c| "()".contains(c) || c.is_whitespace()))
        };
        let mut seen = self.leaves[leaf].seen.iter();
        seen.any(|it| is_padding(range.start..it.start) && is_padding(it.end..range.end))
    }

    /// The operation at `range`, if it is one of a formula's.
    pub fn operation<'n>(&'n self, formula: &'n Formula, range: &Range<usize>) -> Option<&'n Term> {
        let mut found = None;
        self.walk(&formula.root, &mut |it| {
            if it.term.parts().is_some() && (it.range == *range || it.outer == *range) {
                found = Some(&it.term);
            }
        });
        found
    }
}

/// The identifiers in a text, and other runs of such characters.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}
