//! Lists what was inferred of a body, for those who work on the checker and for its tests.

use std::fmt::Write;

use fpscan_ir::Sources;

use super::tree::{Body, Callee, ExprKind};
use crate::types::{Db, Head};

/// A line for each named local, each call with its target, and each piece of unknown code.
pub fn print(db: Db, body: &Body, sources: &Sources) -> String {
    let mut text = String::new();
    for local in body.locals.iter().filter(|it| it.name != "") {
        let mut name = local.name;
        while let Some((unmarked, _)) = name.split_mark() {
            name = unmarked;
        }
        // Writing to a string cannot fail.
        let _ = writeln!(text, "let {name}: {}", db.show(local.ty));
    }
    for expr in &body.exprs {
        let call = |target| format!("call {} -> {}", db.show(target), db.show(expr.ty));
        let line = match &expr.kind {
            ExprKind::Call {
                callee: Callee::Item(target) | Callee::Operator(_, target),
                ..
            } if !matches!(target.head(), Head::Constructor(..)) => call(*target),
            ExprKind::Overloaded {
                base,
                index,
                mutability,
            } => call(body.overloaded_method(db, *base, *index, *mutability)),
            ExprKind::Unknown { what, .. } => format!("unknown {what}"),
            _ => continue,
        };
        let start = db.locate(expr.extent).map(|span| sources.locate(span).0);
        let place = start.map_or("-".into(), |it| format!("{}:{}", it.line, it.column));
        let _ = writeln!(text, "{place} {line}");
    }
    text
}
