//! What attributes say of a value, as statements. They assume it of an input, or test it of a result.

use fpscan_attribute::{Mistake, Range, covers};
use fpscan_ir::{Bound, Comparison, Format, Input, Op, Path, Place, SiteId, Type, Var};

use super::attributes_of;
use super::duties::expect_within;
use super::outputs::{Outputs, Sink};
use super::ranges::constant_value;
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{FloatConstant, Flow, Value};
use crate::name::Name;
use crate::types::{Db, Head, Ty};

/// By how many ulps the length of a unit vector may miss 1.
const UNIT_ULPS: f64 = 4.0;

/// The least and the greatest length of a unit vector.
pub fn unit_lengths(format: Format) -> [f64; 2] {
    [-1.0, 1.0].map(|sign| 1.0 + sign * UNIT_ULPS * 2f64.powi(1 - format.precision))
}

/// Assumes a condition or, with the site of a `test`, expects it.
fn hold(evaluator: &mut Evaluator, condition: &Value, test: Option<SiteId>) -> Flow<()> {
    match test {
        Some(site) => evaluator.machine.expect(condition, site),
        None => evaluator.machine.assume(condition)?,
    }
    Ok(())
}

/// The same for a condition that cannot be told.
pub fn doubt(evaluator: &mut Evaluator, test: Option<SiteId>) -> Flow<()> {
    let unknown = evaluator
        .machine
        .unknown_value("a part of a value that cannot be looked into");
    hold(evaluator, &unknown, test)
}

/// Walks a value that is at `root`, and tells whether all of it that is at `path` was seen.
pub fn walk<'e, 'a>(
    evaluator: &'e mut Evaluator<'a>,
    sink: Sink<'e, 'a>,
    root: &Path,
    value: &Value,
    ty: Ty,
    path: &str,
) -> Flow<bool> {
    let mut outputs = Outputs::new(evaluator, sink);
    outputs.emit(root, value, ty, None)?;
    Ok(outputs
        .gaps
        .iter()
        .map(Path::to_string)
        .all(|gap| !covers(path, &gap) && !covers(&gap, path)))
}

/// That the floats at `path` have length 1. They are in `value`, which is at `root`.
pub fn unit(
    evaluator: &mut Evaluator,
    path: &str,
    root: &Path,
    value: &Value,
    ty: Ty,
    test: Option<SiteId>,
) -> Flow<()> {
    let mut parts = Vec::new();
    let mut collect = |_: &mut Evaluator, own: &Path, value: &Value, ty: Type| {
        if let (Type::Float(format), true) = (ty, covers(path, &own.to_string())) {
            parts.push((value.clone(), format));
        }
    };
    if !walk(
        evaluator,
        Sink::Scalars(&mut collect),
        root,
        value,
        ty,
        path,
    )? {
        return doubt(evaluator, test);
    }
    let Some(&(_, format)) = parts.first() else {
        return Ok(());
    };
    let machine = &mut evaluator.machine;
    let squares = Vec::from_iter(
        parts
            .into_iter()
            .map(|(it, _)| machine.float(Op::Mul, &[it.clone(), it], format)),
    );
    let sum = squares
        .into_iter()
        .reduce(|sum, it| machine.float(Op::Add, &[sum, it], format));
    let length = machine.float(Op::Sqrt, sum.as_slice(), format);
    for (comparison, end) in [Comparison::Ge, Comparison::Le]
        .into_iter()
        .zip(unit_lengths(format))
    {
        let end = Value::Float(FloatConstant::exact(end, format));
        let holds = evaluator
            .machine
            .compare(comparison, &length, &end, Type::Float(format));
        hold(evaluator, &holds, test)?;
    }
    Ok(())
}

/// The struct that a type is, if an attribute speaks of it.
pub fn described(db: Db, ty: Ty) -> Option<DefId> {
    match ty.head() {
        Head::Adt(id) if !attributes_of(db, id).is_empty() => Some(id),
        _ => None,
    }
}

/// The `unit`s and the `assume`s of one struct.
pub fn conditions(
    evaluator: &mut Evaluator,
    id: DefId,
    value: &Value,
    ty: Ty,
    test: Option<SiteId>,
) -> Flow<()> {
    let (db, attributes) = (evaluator.db, attributes_of(evaluator.db, id));
    for (path, _) in attributes.iter().flat_map(|it| &it.0.units) {
        unit(evaluator, path, &Path::new("self"), value, ty, test)?;
    }
    let all = Vec::from_iter(attributes.iter().flat_map(|it| &it.0.assumptions));
    if all.is_empty() {
        return Ok(());
    }
    match db.conditions(id, &[Name::new("self")], &all) {
        Ok(body) => evaluator.assume(
            body,
            Ty::new(Head::Fn(id), ty.args().iter().copied()),
            vec![value.clone()],
            test,
        ),
        Err(untyped) => Err(evaluator.machine.give_up(&untyped.text)),
    }
}

/// Assumes the conditions of each struct in an argument.
pub fn assume(evaluator: &mut Evaluator, value: &Value, ty: Ty) -> Flow<()> {
    let mut each = |evaluator: &mut Evaluator, value: &Value, ty: Ty| {
        described(evaluator.db, ty).map_or(Ok(()), |id| conditions(evaluator, id, value, ty, None))
    };
    Outputs::new(evaluator, Sink::Structs(&mut each)).emit(&Path::default(), value, ty, None)
}

/// Tests one range of a value, but for the scalars that a narrower one of `all` is for.
pub struct RangeTest<'r> {
    pub range: &'r Range,
    pub all: &'r [&'r Range],
    /// The item in whose scope its constants are.
    pub item: DefId,
    pub site: SiteId,
}

impl RangeTest<'_> {
    /// Gives a mistake if the range fits nothing in the value, which is at `root`.
    pub fn run(
        &self,
        evaluator: &mut Evaluator,
        root: &str,
        value: &Value,
        ty: Ty,
    ) -> Flow<Option<Mistake>> {
        let (range, mut names, mut outcome) = (self.range, Vec::new(), None);
        let mut each = |evaluator: &mut Evaluator, path: &Path, value: &Value, ty: Type| {
            let (db, text) = (evaluator.db, names.push_mut(path.to_string()));
            let is_for = |it: &Range| {
                if matches!(ty, Type::Float(_)) {
                    covers(&it.path, text)
                } else {
                    it.names(text)
                }
            };
            if is_for(range) {
                let mut input = Input::new(path.clone(), Place::Var(Var(0)));
                let applied = range.apply(&mut input, ty, &mut |path| {
                    constant_value(db, self.item, path)
                });
                // As for an input, an end that is left out still asks for a finite value.
                if let Type::Float(format) = ty {
                    let end = |sign: f64| Bound {
                        value: (sign * format.max()).into(),
                        open: false,
                    };
                    input.low.get_or_insert(end(-1.0));
                    input.high.get_or_insert(end(1.0));
                }
                let applied = match input.error > 0.0 && root != "self" {
                    true => Err(range
                        .extent()
                        .mistake("a result's range takes no `+-`")
                        .help("limit its error with `max_error`")),
                    false => applied,
                };
                if applied.is_ok()
                    && !self
                        .all
                        .iter()
                        .any(|it| is_for(it) && it.narrowness() > range.narrowness())
                {
                    expect_within(evaluator, &input, value, ty, self.site);
                }
                outcome = Some(outcome.take().unwrap_or(Ok(())).and(applied));
            }
        };
        if !walk(
            evaluator,
            Sink::Scalars(&mut each),
            &Path::new(root),
            value,
            ty,
            &range.path,
        )? {
            return doubt(evaluator, Some(self.site)).map(|()| None);
        } else if outcome.is_none() && range.path == root && evaluator.db.holds_floats(ty) {
            return Ok(None);
        }
        let unmatched = || {
            let mistake = range
                .at
                .mistake(format!("`{}` names no float of the {root}", range.path));
            Err(mistake.suggest(&range.path, names.iter().map(String::as_str)))
        };
        Ok(outcome.unwrap_or_else(unmatched).err())
    }
}
