//! Where an operation is shown, and through which calls it is reached.

use std::cell::OnceCell;
use std::rc::Rc;

use fpscan_ir::{Kind, Level, Reason, Role, Site, SiteId, Span};

use super::Machine;
use crate::types::Db;
use crate::typing::tree::{Body, Expr, ExprKind};

/// An expression, with the body that its operands are in.
#[derive(Clone, Copy)]
pub struct Node<'a>(pub &'a Expr, pub &'a Body);

/// The call or the macro through which the code being evaluated was reached.
#[derive(Clone)]
pub struct Context<'a> {
    /// The call, and the context that it is in.
    outer: Option<(Node<'a>, Rc<Context<'a>>)>,
    /// Whether what happens here is shown at the call: in the library, or in a mere forwarder.
    pub is_transparent: bool,
    /// Whether the call's arguments are the operands of what happens here.
    pub forwards: bool,
    pub role: Role,
    /// Whether nothing has checks from here on, whoever wrote it.
    pub is_muted: bool,
    pub levels: Rc<[(Kind, Level)]>,
    callers: OnceCell<Vec<Span>>,
}

impl Default for Context<'_> {
    fn default() -> Self {
        Self {
            outer: None,
            is_transparent: false,
            forwards: false,
            role: Role::Written,
            is_muted: false,
            levels: Rc::default(),
            callers: OnceCell::new(),
        }
    }
}

impl<'a> Context<'a> {
    /// The context inside a call or a macro, with the settings of this one.
    pub fn inside(self: &Rc<Self>, call: Option<Node<'a>>) -> Self {
        Self {
            outer: call.map(|call| (call, self.clone())),
            callers: OnceCell::new(),
            levels: self.levels.clone(),
            ..**self
        }
    }

    pub fn with_levels(mut self, levels: &[(Kind, Level)]) -> Self {
        if !levels.is_empty() {
            self.levels = [&self.levels[..], levels].concat().into();
        }
        self
    }

    pub fn muted(&self) -> Self {
        Self {
            is_muted: true,
            ..self.clone()
        }
    }

    /// The calls that lead here and have a place to show, outermost first.
    fn callers(&self, db: Db) -> &[Span] {
        self.callers.get_or_init(|| {
            let Some((call, outer)) = &self.outer else {
                return Vec::new();
            };
            let own = call.span(db).filter(|_| !outer.is_transparent);
            outer.callers(db).iter().copied().chain(own).collect()
        })
    }
}

impl Node<'_> {
    fn span(self, db: Db) -> Option<Span> {
        *self.0.span.get_or_init(|| db.locate(self.0.extent))
    }

    /// The places of its operands.
    fn operands(self, db: Db) -> Vec<Span> {
        let operands = match &self.0.kind {
            ExprKind::Binary(_, left, right) | ExprKind::Assign(_, left, right) => {
                &[*left, *right][..]
            }
            ExprKind::Call { args, .. } => args,
            ExprKind::Cast(only) | ExprKind::Negate(only) => std::slice::from_ref(only),
            _ => &[],
        };
        let place = |id| {
            *self.1[id]
                .outer_span
                .get_or_init(|| db.locate(self.1[id].outer))
        };
        operands.iter().copied().filter_map(place).collect()
    }
}

impl<'a> Machine<'a> {
    /// The expression at which what happens now is shown: its place, its context, and the
    /// expression itself if its operands are those of the operation.
    fn shown(&self) -> (Span, &Context<'a>, Option<Node<'a>>) {
        let (mut node, mut context, mut has_operands) = (self.here, &*self.context, true);
        loop {
            if let Some(span) = node
                .filter(|_| !context.is_transparent)
                .and_then(|it| it.span(self.db))
            {
                return (span, context, node.filter(|_| has_operands));
            }
            let Some((call, outer)) = &context.outer else {
                return (self.fallback, context, None);
            };
            has_operands &= context.forwards;
            (node, context) = (Some(*call), outer);
        }
    }

    pub fn reason(&self, text: impl Into<String>) -> Reason {
        Reason {
            text: text.into(),
            span: self.shown().0,
        }
    }

    /// The role of an operation that is done now.
    pub(super) fn role(&self) -> Role {
        if self.context.is_muted {
            Role::Hidden
        } else {
            self.context.role
        }
    }

    pub(super) fn hidden_site(&mut self) -> SiteId {
        self.graph.site(Site::hidden(self.shown().0))
    }

    /// The site of the call that is made now, to which the callee gives a duty at `asked_at`.
    pub fn call_site(&mut self, asked_at: Option<Span>) -> SiteId {
        let site = self.site_with(Role::Written, 0);
        self.graph.sites[site.index()].operands.extend(asked_at);
        site
    }

    /// The site of the call that started a context, whose code asks something of it now.
    pub(super) fn site_of_call(&mut self, callee: &Context<'a>) -> Option<SiteId> {
        let (call, outer) = callee.outer.clone().filter(|_| !self.context.is_muted)?;
        let (asked_at, here) = (self.shown().0, self.here.replace(call));
        let context = std::mem::replace(&mut self.context, outer);
        let site = self.call_site(Some(asked_at));
        (self.here, self.context) = (here, context);
        Some(site)
    }

    /// The site of an operation with `arity` operands that is done now.
    pub(super) fn site_with(&mut self, role: Role, arity: usize) -> SiteId {
        let (span, context, node) = self.shown();
        if role == Role::Hidden && arity > 0 {
            return self.graph.site(Site::hidden(span));
        }
        let mut operands = node.map(|it| it.operands(self.db)).unwrap_or_default();
        operands.retain(|it| *it != span);
        operands.truncate(if operands.len() == arity { arity } else { 0 });
        let mut callers = context.callers(self.db).to_vec();
        // What is written in a macro's arguments is not reached through its call.
        let is_around = |call: &mut Span| {
            call.file == span.file && call.start < span.start && span.end < call.end
        };
        while callers.pop_if(is_around).is_some() {}
        let site = Site {
            span,
            operands: operands.into(),
            callers,
            role,
            levels: self.context.levels.to_vec(),
        };
        self.graph.site(site)
    }
}
