//! A function as a graph of values, in which each node comes after its operands.

use std::collections::HashMap;

use fpscan_ir::{Comparison, Constant, IntOp, Op, SiteId, Type};
use fpscan_numbers::Format;
use smallvec::SmallVec;

use super::range::{Hazards, Range};

/// An index into [`Graph::nodes`].
pub type NodeId = usize;

pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    /// For each loop that was not followed to its end, the loop to blame: itself, or one inside.
    pub cuts: HashMap<SiteId, SiteId>,
    /// Whether the precondition holds when it is computed in floats. That guides a search, and
    /// proves nothing: the precondition speaks of real numbers.
    pub admitted: NodeId,
}

pub struct Node<'a> {
    pub def: Def<'a>,
    pub ty: Type,
    /// It holds whether or not a run reaches the node, since no branch narrows a range.
    pub range: Range,
    pub on_unknown: bool,
}

pub enum Def<'a> {
    /// The input of that index, or any element of it.
    Input(usize),
    Constant(&'a Constant),
    Float {
        op: Op,
        args: SmallVec<[NodeId; 3]>,
        site: SiteId,
        hazards: Hazards,
        /// Whether a run gets here.
        reached: NodeId,
    },
    Integer(IntOp, NodeId, NodeId),
    Not(NodeId),
    Compare(Comparison, NodeId, NodeId),
    Convert(NodeId),
    /// The second where the first holds, and else the third.
    Select(NodeId, NodeId, NodeId),
    /// Any value in the node's range.
    Free,
}

impl Node<'_> {
    pub fn format(&self) -> Option<Format> {
        match self.ty {
            Type::Float(format) => Some(format),
            _ => None,
        }
    }

    pub fn operands(&self) -> SmallVec<[NodeId; 3]> {
        match self.def {
            Def::Input(_) | Def::Constant(_) | Def::Free => SmallVec::new(),
            Def::Float { ref args, .. } => args.clone(),
            Def::Not(a) | Def::Convert(a) => [a][..].into(),
            Def::Integer(_, a, b) | Def::Compare(_, a, b) => [a, b][..].into(),
            Def::Select(condition, a, b) => [condition, a, b].into(),
        }
    }
}

impl<'a> Graph<'a> {
    pub const TRUE: NodeId = 0;

    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            cuts: HashMap::new(),
            admitted: Self::TRUE,
        };
        graph.add(Def::Free, Type::Bool, Range::integer(1));
        graph
    }

    pub fn range(&self, id: NodeId) -> Range {
        self.nodes[id].range
    }

    /// Whether every value of each of these nodes is one of `format`.
    pub fn all_fit(&self, ids: &[NodeId], format: Format) -> bool {
        ids.iter().all(|id| {
            self.nodes[*id]
                .format()
                .is_some_and(|own| own.fits_in(format))
        })
    }

    pub fn add(&mut self, def: Def<'a>, ty: Type, range: Range) -> NodeId {
        let mut node = Node {
            def,
            ty,
            range,
            on_unknown: false,
        };
        node.on_unknown = node.operands().iter().any(|id| self.nodes[*id].on_unknown);
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn unknown(&mut self, ty: Type) -> NodeId {
        let id = self.add(Def::Free, ty, Range::any(ty));
        self.nodes[id].on_unknown = true;
        id
    }

    pub fn integer(&mut self, op: IntOp, a: NodeId, b: NodeId, ty: Type) -> NodeId {
        self.add(
            Def::Integer(op, a, b),
            ty,
            Range::arithmetic(op, self.range(a), self.range(b), ty),
        )
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        let ty = self.nodes[a].ty;
        self.add(Def::Not(a), ty, self.range(a).not(ty))
    }

    pub fn select(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> NodeId {
        if a == b {
            return a;
        }
        self.add(
            Def::Select(condition, a, b),
            self.nodes[a].ty,
            self.range(a).hull(self.range(b)),
        )
    }
}
