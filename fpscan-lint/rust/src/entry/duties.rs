//! Checks that a call keeps to the ranges that its callee declares.

use std::rc::Rc;

use fpscan_ir::{Comparison, Input, Path, SiteId, Span, Step, Type};

use super::lowering::{Lowering, parameter_names};
use super::outputs::{Outputs, Sink};
use super::{SURVEY, attributes_of};
use crate::eval::Evaluator;
use crate::machine::{FloatConstant, Flow, Value};
use crate::types::{Db, Head, Ty};

/// The inputs of a function that have a range, at this instance.
pub fn ranges_of(db: Db, instance: Ty) -> Rc<[Input]> {
    db.answers.entry.ranges.answer(instance, Rc::default, || {
        let Head::Fn(id) = instance.head() else {
            return Rc::default();
        };
        let attributes = attributes_of(db, id);
        if attributes.iter().all(|(it, _)| it.ranges.is_empty()) {
            return Rc::default();
        }
        let mut lowering = Lowering::new(db, id, instance.args(), Span::default(), SURVEY, false);
        // A mistake in them is reported where the function itself is checked.
        lowering.apply_ranges(&attributes);
        let inputs = lowering.inputs.list.into_iter();
        inputs
            .filter(|it| it.low.is_some() || it.high.is_some())
            .collect()
    })
}

/// It is run just before the call.
pub fn check_ranges(evaluator: &mut Evaluator, instance: Ty, args: &[Value]) -> Flow<()> {
    let (db, ranges) = (evaluator.db, ranges_of(evaluator.db, instance));
    let (Head::Fn(id), false) = (instance.head(), ranges.is_empty()) else {
        return Ok(());
    };
    let asked_at = db.locate(
        db.def(id)
            .as_function()
            .map(|it| it.sig.ident.span())
            .unwrap_or_else(proc_macro2::Span::call_site)
            .into(),
    );
    let site = evaluator.machine.call_site(asked_at);
    let types = db
        .concrete(db.declared(id), instance.args())
        .split_signature()
        .0;
    let mut check = |evaluator: &mut Evaluator, path: &Path, value: &Value, ty: Type| {
        if let Some(input) = ranges
            .iter()
            .find(|it| it.path == *path && !it.path.steps.ends_with(&[Step::Tag]))
        {
            expect_within(evaluator, input, value, ty, site);
        }
    };
    let mut outputs = Outputs::new(evaluator, Sink::Scalars(&mut check));
    for ((name, ty), arg) in parameter_names(db, id).iter().zip(types).zip(args) {
        if ranges.iter().any(|it| it.path.root == name.text()) {
            outputs.emit(&Path::new(name.text()), arg, *ty, None)?;
        }
    }
    Ok(())
}

/// Checks at a site that a scalar is in the range of an input.
pub fn expect_within(
    evaluator: &mut Evaluator,
    input: &Input,
    value: &Value,
    ty: Type,
    site: SiteId,
) {
    let ends = match (ty, ty.integers()) {
        (Type::Float(format), _) => <[_; 2]>::from(input.floats(format))
            .map(|it| Value::Float(FloatConstant::exact(it, format))),
        (_, Some(int)) => <[_; 2]>::from(input.integers(int)).map(|it| Value::Int(it, int)),
        _ => return,
    };
    let sides = [(Comparison::Ge, &input.low), (Comparison::Le, &input.high)];
    for (end, (comparison, _)) in ends.iter().zip(sides).filter(|(_, side)| side.1.is_some()) {
        let holds = evaluator.muted(|it| it.machine.compare(comparison, value, end, ty));
        evaluator.machine.expect(&holds, site);
    }
}
