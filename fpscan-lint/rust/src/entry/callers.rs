//! Lowers a private function with the closures that a caller in its module passes to it.

use fpscan_ir::Function;
use fpscan_ir::usage::{Sequel, Use};

use super::inputs::Form;
use super::lowering::{self, Lowering};
use super::{Request, instance, sequel};
use crate::items::{DefId, Visibility};
use crate::machine::Value;
use crate::syntax;
use crate::types::{Db, Head, Ty};
use crate::typing::tree::{Callee, ExprKind};

/// How many calls are followed.
const MOST: usize = 3;

/// `function` is the one that was lowered with unknown closures. It gets the sites that it lacks.
pub fn lower(request: &Request, once: &Lowering, function: &mut Function) -> Vec<Sequel> {
    let db = once.evaluator.db;
    let takes_closure = once
        .instance
        .args()
        .iter()
        .any(|it| it.head() == Head::FnPtr);
    if !takes_closure || db.def(once.def).visibility == Visibility::Public {
        return Vec::new();
    }
    let each = calls(db, once)
        .into_iter()
        .filter_map(|(caller, args)| with_closures(request, db, caller, args, function));
    each.take(MOST).collect()
}

/// Each function of the module that calls this one with closures of its own, and with what arguments.
fn calls(db: Db, callee: &Lowering) -> Vec<(DefId, Ty)> {
    let (def, mut found) = (db.def(callee.def), Vec::new());
    let neighbours = db
        .answers
        .entry
        .functions
        .get(def.module)
        .unwrap_or_default();
    let mentions_it = |id: &DefId| {
        let body = db.def(*id).as_function().and_then(|it| it.body.clone());
        body.is_some_and(|it| syntax::mentions(it, &[def.name.text()]))
    };
    // Where the function was checked with an unknown closure, the call must have a known one.
    let fits = |(ours, theirs): (&Ty, &Ty)| match ours.head() {
        Head::FnPtr => matches!(theirs.head(), Head::Closure(..) | Head::Fn(_)),
        _ => ours == theirs,
    };
    for caller in neighbours.iter().copied().filter(mentions_it) {
        for expr in db.body(caller).iter().flat_map(|it| &it.exprs) {
            if let ExprKind::Call {
                callee: Callee::Item(item),
                ..
            } = expr.kind
                && item.head() == Head::Fn(callee.def)
            {
                let item = db.concrete(item, &instance::choose(db, caller));
                found.extend(
                    callee
                        .instance
                        .args()
                        .iter()
                        .zip(item.args())
                        .all(fits)
                        .then_some((caller, item)),
                );
            }
        }
    }
    found
}

fn with_closures(
    request: &Request,
    db: Db,
    caller: DefId,
    instance: Ty,
    function: &mut Function,
) -> Option<Sequel> {
    let conditions = lowering::conditions(db, request.def, &request.attributes).ok()?;
    let (body, (mut lowering, _)) = (
        db.body(request.def).ok()?,
        request.start(db, instance.args()),
    );
    let own_inputs = lowering.inputs.list.len();
    let types = lowering.signature.split_signature().0.iter().enumerate();
    let types = types.filter(|(_, ty)| matches!(ty.head(), Head::Closure(..) | Head::Fn(_)));
    let closures = types
        .map(|(at, ty)| Some((at, closure(&mut lowering, *ty)?)))
        .collect::<Option<Vec<_>>>()?;
    lowering.assume(conditions);
    lowering.run(|evaluator, mut args| {
        closures
            .into_iter()
            .for_each(|(at, closure)| args[at] = closure);
        evaluator.run_body(body, instance, args)
    });
    sequel::complete(
        request,
        lowering,
        function,
        own_inputs,
        Use::Called {
            caller: db.path_of(caller),
        },
    )
}

/// A closure of that type, with new inputs for the variables that it reads.
fn closure(lowering: &mut Lowering, ty: Ty) -> Option<Value> {
    let Head::Closure(owner, at) = ty.head() else {
        return Some(Value::record(ty, Vec::new()));
    };
    let (db, opaque) = (lowering.evaluator.db, lowering.inputs.opaque.len());
    let body = db.body(owner).ok()?;
    let captures = body.closures[at as usize].captures.iter().map(|capture| {
        let local = body.local(capture.local);
        // A variable with the name of an argument, or of another that is read, may be the same one.
        let is_new = !capture.is_written && !lowering.names.contains(&local.name);
        let own = db.concrete(local.ty, &ty.args()[1..]);
        let Form::Ready(value) = is_new.then(|| {
            lowering
                .inputs
                .argument(&mut lowering.evaluator, local.name.text(), own)
        })?
        else {
            return None;
        };
        lowering.names.push(local.name);
        Some(if capture.moved.is_empty() {
            Value::frozen(value)
        } else {
            value
        })
    });
    let captures = captures.collect::<Option<_>>()?;
    (lowering.inputs.opaque.len() == opaque).then(|| Value::record(ty, captures))
}
