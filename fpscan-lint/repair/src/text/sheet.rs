//! A function's outline, with each node as a term.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use fpscan_ir::outline::{
    Access, Binds, Float, Formula, LocalId, Meaning, NodeId, Outline, Read, Written,
    spells_a_number,
};
use fpscan_ir::{Constant, Language};

use crate::term::{Kind, Term};

/// A `let` is not looked through if its term, with other `let`s filled in, is larger.
const LARGEST_DEFINITION: usize = 120;

/// A value that a term does not look into.
#[derive(Clone)]
pub struct Leaf {
    pub text: String,
    pub binds: Binds,
    pub access: Access,
    pub valid: Range<usize>,
    /// Where it is first read, unless a repair makes it.
    pub node: Option<NodeId>,
    /// Whether it must be evaluated once, in its order among such leaves.
    pub is_once: bool,
}

impl Leaf {
    /// One that a repair defines, and that can be read in all of `valid`.
    pub fn new(text: String, valid: Range<usize>) -> Self {
        Self {
            text,
            binds: Binds::Atom,
            access: Access::Value,
            valid,
            node: None,
            is_once: false,
        }
    }
}

pub struct Sheet<'a> {
    pub outline: Arc<Outline>,
    /// The whole file.
    pub text: &'a str,
    /// The term of each node.
    pub terms: Vec<Term>,
    /// For each node: the variable whose definition it stands for, and the formula that it is in.
    pub through: Vec<Option<LocalId>>,
    formula_of: Vec<usize>,
    pub(super) leaves: RefCell<Vec<Leaf>>,
    pub(super) known: HashSet<Term>,
}

impl<'a> Sheet<'a> {
    pub fn new(outline: Arc<Outline>, text: &'a str) -> Self {
        let mut sheet = Self {
            outline: outline.clone(),
            text,
            terms: Vec::new(),
            through: Vec::new(),
            formula_of: vec![0; outline.nodes.len()],
            leaves: RefCell::default(),
            known: HashSet::default(),
        };
        for (id, node) in outline.nodes.iter().enumerate() {
            let defined = node
                .as_read()
                .and_then(|it| Some((it.local?, sheet.definition(it.local?)?)));
            let defined = defined.filter(|(local, _)| {
                sheet
                    .root_of(*local)
                    .is_some_and(|it| outline.nodes[it].float == node.float)
            });
            sheet.through.push(defined.as_ref().map(|it| it.0));
            let term = match (&node.meaning, defined) {
                (_, Some((_, term))) => term,
                (Meaning::Constant(value), _) => value.clone().into(),
                (Meaning::Apply(op, operands), _) => Term::new(
                    Kind::Apply(*op),
                    operands.iter().map(|it| sheet.terms[*it].clone()),
                ),
                (Meaning::Read(read), _) => sheet.intern(id, read),
            };
            sheet.known.insert(term.clone());
            sheet.terms.push(term);
        }
        for (index, formula) in outline.formulas.iter().enumerate().rev() {
            sheet
                .own_nodes(formula.root)
                .into_iter()
                .for_each(|it| sheet.formula_of[it] = index);
        }
        sheet
    }

    pub fn is_rust(&self) -> bool {
        self.outline.language == Language::Rust
    }

    pub fn root_of(&self, local: LocalId) -> Option<NodeId> {
        Some(self.outline.formulas[self.outline.locals[local].definition?].root)
    }

    /// The term that a variable stands for, if it is looked through.
    pub(super) fn definition(&self, local: LocalId) -> Option<Term> {
        let term = self.terms.get(self.root_of(local)?)?;
        match term.as_leaf() {
            Some(leaf) => (!self.leaf(leaf).is_once).then(|| term.clone()),
            None if !term.is_constant() || !self.is_rust() => {
                (term.size() <= LARGEST_DEFINITION).then(|| term.clone())
            }
            None if matches!(term.kind(), Kind::Number(Constant::Multiple(..), _)) => {
                Some(term.clone())
            }
            None => term
                .rational()
                .filter(|_| spells_a_number(&self.outline.locals[local].name))
                .map(Term::from),
        }
    }

    fn intern(&self, node: NodeId, read: &Read) -> Term {
        let text = &self.text[read.text.range.clone()];
        let is_same = |it: &Leaf| {
            read.is_repeatable
                && !it.is_once
                && it.text == text
                && it.valid.contains(&read.text.range.start)
        };
        let known = self.leaves.borrow().iter().position(is_same);
        known.map(Term::leaf).unwrap_or_else(|| {
            self.add_leaf(Leaf {
                text: text.into(),
                binds: read.text.binds,
                access: read.access,
                valid: read.valid.clone(),
                node: Some(node),
                is_once: !read.is_repeatable,
            })
        })
    }

    pub fn add_leaf(&self, leaf: Leaf) -> Term {
        let mut leaves = self.leaves.borrow_mut();
        leaves.push(leaf);
        Term::leaf(leaves.len() - 1)
    }

    pub fn leaf(&self, index: usize) -> Leaf {
        self.leaves.borrow()[index].clone()
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.borrow().len()
    }

    /// How the function reads a leaf.
    pub fn read(&self, leaf: &Term) -> Option<&Read> {
        self.outline.nodes[self.leaves.borrow()[leaf.as_leaf()?].node?].as_read()
    }

    pub fn float(&self, node: NodeId) -> &Float {
        &self.outline.floats[self.outline.nodes[node].float]
    }

    pub fn written(&self, node: NodeId) -> Option<&Written> {
        self.outline.nodes[node].written.as_ref()
    }

    pub fn formula(&self, node: NodeId) -> &Formula {
        &self.outline.formulas[self.formula_of[node]]
    }

    /// A node and those that are written inside it, each after its operands.
    pub fn own_nodes(&self, node: NodeId) -> Vec<NodeId> {
        let operands = self.outline.nodes[node].operands().iter();
        let mut all = Vec::from_iter(operands.flat_map(|it| self.own_nodes(*it)).chain([node]));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether a node is computed from another, perhaps through `let`s.
    pub fn uses(&self, node: NodeId, part: NodeId) -> bool {
        let definition = self.through[node].and_then(|it| self.root_of(it));
        let mut below = self.outline.nodes[node]
            .operands()
            .iter()
            .copied()
            .chain(definition);
        node == part || (node > part && below.any(|it| self.uses(it, part)))
    }

    /// The values of the `let`s that a node is computed from, latest first.
    pub fn definitions_in(&self, node: NodeId) -> Vec<NodeId> {
        let direct = self
            .own_nodes(node)
            .into_iter()
            .filter_map(|it| self.root_of(self.through[it]?));
        let mut all =
            Vec::from_iter(direct.flat_map(|it| self.definitions_in(it).into_iter().chain([it])));
        all.retain(|it| self.terms[*it].parts().is_some() && !self.terms[*it].is_constant());
        all.sort_unstable_by(|a, b| b.cmp(a));
        all.dedup();
        all
    }

    /// The smallest operation whose text has a range.
    pub fn operation_at(&self, range: &Range<usize>) -> Option<NodeId> {
        let size = |node: NodeId| {
            let own = &self
                .written(node)
                .filter(|_| self.outline.nodes[node].as_read().is_none())?
                .outer;
            (own.start <= range.start && range.end <= own.end).then(|| (own.len(), node))
        };
        (0..self.terms.len()).filter_map(size).min().map(|it| it.1)
    }

    /// The other places at which the same operation is written.
    pub fn twins(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let is_twin = move |it: &NodeId| {
            *it != node
                && self.terms[*it] == self.terms[node]
                && self.through[*it].is_none()
                && self.written(*it).is_some()
        };
        (0..self.terms.len()).filter(is_twin)
    }
}
