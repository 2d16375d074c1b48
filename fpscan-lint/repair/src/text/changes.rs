//! The smallest parts of a formula that must change for it to become another term.

use fpscan_ir::outline::{NodeId, Origin};

use super::Sheet;
use crate::term::Term;

/// A node, and the term that is written in its place.
#[derive(Clone, PartialEq)]
pub struct Change {
    pub node: NodeId,
    pub term: Term,
    /// The leaves with effects that it does without, since what replaces them has none that matter.
    pub dropped: Vec<Term>,
}

impl Change {
    pub fn new(node: NodeId, term: Term) -> Self {
        Self {
            node,
            term,
            dropped: Vec::new(),
        }
    }
}

/// Tells whether two terms are equal in real numbers.
pub type Equality<'a> = &'a dyn Fn(&Term, &Term) -> bool;

impl Sheet<'_> {
    /// The changes that make a node into `new`. What is written several times changes in each place.
    pub fn changes(&self, node: NodeId, new: &Term, is_equal: Equality) -> Vec<Change> {
        let mut found = Vec::new();
        self.descend(node, new, is_equal, &mut found);
        found.sort_by_key(|it| it.node);
        found.dedup();
        if found.windows(2).any(|it| it[0].node == it[1].node) {
            return vec![Change::new(node, new.clone())];
        }
        for Change {
            node: changed,
            term,
            ..
        } in found.clone()
        {
            let is_apart = |twin: &NodeId| {
                !found
                    .iter()
                    .any(|it| self.own_nodes(it.node).contains(twin))
            };
            let twins = Vec::from_iter(self.twins(changed).filter(is_apart));
            if self.terms[changed].as_leaf().is_none()
                && !twins.is_empty()
                && is_equal(&self.terms[changed], &term)
            {
                found.extend(twins.into_iter().map(|it| Change::new(it, term.clone())));
            }
        }
        found.sort_by_key(|it| it.node);
        found
    }

    fn descend(&self, node: NodeId, new: &Term, is_equal: Equality, found: &mut Vec<Change>) {
        let old = &self.terms[node];
        if old == new {
            return;
        }
        // A `let` keeps its name as long as it keeps its meaning.
        if let Some(local) = self.through[node]
            && let (Origin::Let(place), Some(root)) =
                (&self.outline.locals[local].origin, self.root_of(local))
            && old.parts().is_some()
            && new.leaves().iter().all(|it| {
                old.contains(it)
                    || self
                        .read(it)
                        .is_some_and(|it| it.is_repeatable && it.valid.contains(&place.start))
            })
            && is_equal(old, new)
        {
            return self.descend(root, new, is_equal, found);
        }
        let operands = self.outline.nodes[node].operands();
        let pairs = operands.iter().zip(new.args());
        let differing = Vec::from_iter(pairs.filter(|(it, new)| self.terms[**it] != **new));
        let is_alike = !operands.is_empty()
            && old.kind() == new.kind()
            && differing
                .iter()
                .all(|it| self.written(*it.0).is_some() && !it.1.is_constant());
        let stays_apart = match differing[..] {
            [(only, _)] => operands.iter().filter(|it| *it == only).count() == 1,
            _ => differing
                .iter()
                .all(|(it, new)| is_equal(&self.terms[**it], new)),
        };
        match is_alike && stays_apart {
            true => differing
                .into_iter()
                .for_each(|(it, new)| self.descend(*it, new, is_equal, found)),
            false => found.push(Change::new(node, new.clone())),
        }
    }
}
