//! What was inferred of each function, as plain data. The workspace's `oracle` compares it with
//! what rustc says. Its form may change in any release.

mod shape;
mod term;

pub use shape::{Field, Form, Shape, Signature, Variant};
pub use term::Term;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use fpscan_ir::{Sources, Span, Status};

use crate::entry::{self, Request};
use crate::items::DefId;
use crate::types::{Db, Head, Solver, Ty};
use crate::typing::tree::{Body, Callee, Expr, ExprKind};
use shape::Shapes;

/// One function of a checked crate.
pub struct Described {
    /// As the report writes it.
    pub path: String,
    pub file: PathBuf,
    pub lines: RangeInclusive<usize>,
    /// Its type, as that of a function pointer, in terms of its generic parameters.
    pub ty: Term,
    /// `None` if its body could not be typed.
    pub inferred: Option<Inferred>,
    /// Whether `--all` lists it, as `analyzed`.
    pub is_analyzed: bool,
    /// How another crate calls the instance that is analysed, if it can.
    pub signature: Option<Signature>,
}

/// What a body and its closures hold, but for what std's macros wrote.
#[derive(Default)]
pub struct Inferred {
    pub locals: Vec<(String, Term)>,
    /// The target of each call, whether it is written or is that of an operator or a `Deref`.
    pub calls: Vec<Term>,
    /// The constants and statics that it names.
    pub constants: Vec<Term>,
    /// How many pieces of code were not understood.
    pub unknown: usize,
}

pub(crate) fn all(
    db: Db,
    functions: &[(DefId, Span)],
    sources: &RefCell<Sources>,
) -> Vec<Described> {
    let mut shapes = Shapes::new(db);
    let describe = |&(def, span): &(DefId, Span)| {
        let request = Request::new(def, db.path_of(def), span, Vec::new());
        let outcome = request.lower(db);
        let (start, end) = sources.borrow().locate(span);
        let file = sources.borrow().path(span.file).to_owned();
        Described {
            path: request.path,
            file,
            lines: start.line..=end.line,
            ty: Term::of(db, normalized_type(db, def)),
            inferred: db.body(def).ok().map(|body| inferred(db, body)),
            is_analyzed: outcome.has_floats && outcome.function.status == Status::Analyzed,
            signature: shapes.signature(def, &entry::instance::choose(db, def)),
        }
    };
    functions.iter().map(describe).collect()
}

/// A function's type, with the associated types that its own bounds decide worked out.
fn normalized_type(db: Db, def: DefId) -> Ty {
    let mut solver = Solver::new(db, def);
    let ty = solver.normalize(db.declared(def));
    solver.settle();
    solver.closed(ty)
}

fn inferred(db: Db, body: &Body) -> Inferred {
    let mut inferred = Inferred::default();
    for local in body.locals.iter().filter(|it| it.name != "") {
        let mut name = local.name;
        while let Some((unmarked, _)) = name.split_mark() {
            name = unmarked;
        }
        (inferred.locals).push((name.to_string(), Term::of(db, local.ty)));
    }
    let advice = |it: &Expr| match it.kind {
        ExprKind::Advice(condition) => db.locate(body[condition].extent),
        _ => None,
    };
    let configured_out: Vec<_> = body.exprs.iter().filter_map(advice).collect();
    let is_compiled = |span: Span| !configured_out.iter().any(|it| it.contains(span));
    for expr in &body.exprs {
        match expr.kind {
            ExprKind::Unknown { .. } => inferred.unknown += 1,
            ExprKind::Constant(it) => inferred.constants.push(Term::of(db, it)),
            _ if !db.locate(expr.extent).is_some_and(is_compiled) => {}
            _ => (inferred.calls).extend(target(db, body, expr).map(|it| Term::of(db, it))),
        }
    }
    inferred
}

/// The function that an expression calls. An operator on scalars or raw pointers calls none.
fn target(db: Db, body: &Body, expr: &Expr) -> Option<Ty> {
    let target = match &expr.kind {
        ExprKind::Call { callee, .. } => match *callee {
            Callee::Operator(_, it)
                if it
                    .args()
                    .iter()
                    .all(|it| it.is_scalar() || matches!(it.head(), Head::Ptr(_))) =>
            {
                return None;
            }
            Callee::Item(it) | Callee::Operator(_, it) => it,
            Callee::Value(place) => body[place].ty,
        },
        ExprKind::Overloaded {
            base,
            index,
            mutability,
        } => body.overloaded_method(db, *base, *index, *mutability),
        _ => return None,
    };
    matches!(target.head(), Head::Fn(_) | Head::Unknown).then_some(target)
}
