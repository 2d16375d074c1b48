//! Outlines a typed body for repairs: its formulas, what may be read where, and what its float types offer.

mod callee;
mod flow;
mod formula;
mod loops;
mod vocabulary;
mod walk;

use std::ops::Range;

use foldhash::HashMap;
use fpscan_ir::outline::{Binds, NodeId, Outline, Statement, Written};
use fpscan_ir::{Function, Span};

use crate::eval::Watched;
use crate::items::DefId;
use crate::syntax::Extent;
use crate::types::{Db, Head, Ty};
use crate::typing::tree::{Body, Callee, ExprId, ExprKind};
use flow::Flow;

/// The text that an outline is made from.
#[derive(Clone, Copy)]
pub struct Texts<'a> {
    /// The function's file.
    pub own: &'a str,
    /// The files of its crate.
    pub all: &'a [&'a str],
}

struct Outliner<'a> {
    db: Db<'a>,
    def: DefId,
    /// The function with the generic arguments at which it is analysed.
    instance: Ty,
    body: &'a Body,
    texts: Texts<'a>,
    outline: Outline,
    watched: HashMap<ExprId, NodeId>,
    /// The generic type of each of the outline's floats.
    floats: Vec<Ty>,
    flow: Flow,
    /// The statement that always gets here. Its `scope_end` is the number of its block, until the end.
    statement: Option<Statement>,
    /// The call of the macro that wrote the code being read.
    macro_call: Option<Range<usize>>,
}

/// The outline of the function at `span`, and what its probe must watch. That is still `subject`.
pub fn of<'a>(
    db: Db<'a>,
    instance: Ty,
    span: Span,
    subject: &Function,
    texts: Texts<'a>,
) -> Option<(Outline, Watched)> {
    let Head::Fn(def) = instance.head() else {
        return None;
    };
    let body = db.body(def).ok()?;
    let mut outliner = Outliner {
        db,
        def,
        instance,
        body,
        texts,
        outline: Outline::new(span, subject.clone()),
        watched: HashMap::default(),
        floats: Vec::new(),
        flow: Flow::new(body),
        statement: None,
        macro_call: None,
    };
    outliner.function();
    outliner.settle_places();
    outliner.add_vocabularies();
    let (body, nodes) = (std::ptr::from_ref(body).addr(), outliner.watched);
    Some((outliner.outline, Watched { body, nodes }))
}

impl<'a> Outliner<'a> {
    /// Where some tokens are, unless that is outside the function or a macro wrote them.
    fn locate(&self, extent: Extent) -> Option<Range<usize>> {
        let span = self
            .db
            .locate(extent)
            .filter(|_| self.macro_call.is_none())?;
        self.outline.span.contains(span).then(|| span.range())
    }

    fn written(&self, id: ExprId) -> Option<Written> {
        let expr = &self.body[id];
        Some(Written {
            range: self.locate(expr.extent)?,
            outer: self.locate(expr.outer)?,
            binds: self.binds(id),
        })
    }

    fn text(&self, range: &Range<usize>) -> &'a str {
        self.texts.own.get(range.clone()).unwrap_or_default()
    }

    fn binds(&self, id: ExprId) -> Binds {
        let range = self.locate(self.body[id].extent).unwrap_or_default();
        let has_prefix = self.text(&range).starts_with(['*', '-', '&', '!']);
        match &self.body[id].kind {
            ExprKind::Binary(..)
            | ExprKind::Call {
                callee: Callee::Operator(..),
                ..
            }
            | ExprKind::Block { .. }
            | ExprKind::If(..)
            | ExprKind::Match(..)
            | ExprKind::Struct { .. }
            | ExprKind::Loop(_) => Binds::Loosely,
            ExprKind::Cast(_) => Binds::Cast,
            _ if has_prefix => Binds::Prefix,
            _ => Binds::Atom,
        }
    }

    fn concrete(&self, ty: Ty) -> Ty {
        self.db.concrete(ty, self.instance.args())
    }

    /// The function that an expression calls, with its generic arguments and its own.
    fn called(&self, id: ExprId) -> Option<(DefId, Ty, &'a [ExprId])> {
        match &self.body[id].kind {
            ExprKind::Call {
                callee: Callee::Item(item),
                args,
            } if let Head::Fn(def) = item.head() => Some((def, *item, args)),
            _ => None,
        }
    }
}
