//! Lowers a method as it is used: called again and again, or after many calls that change `self`.

use foldhash::HashMap;
use fpscan_ir::usage::{Arguments, Repetition, Sequel, Use};
use fpscan_ir::{Bound, Function, Input, Path, SiteId, Status, Step, Stmt, visit};

use super::constructors::functions_of;
use super::inputs::Form;
use super::lowering::{self, Lowering, parameter_names, values};
use super::{Request, duties, hints, instance};
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{Flow, Value};
use crate::types::{Db, Head, Mutability, Ty};

/// The longest method that is repeated, in statements.
const LONGEST: usize = 2000;

/// The verbs of methods that feed a value in, the likeliest first.
const FEEDING: [&str; 14] = [
    "add",
    "push",
    "update",
    "insert",
    "next",
    "tick",
    "step",
    "advance",
    "process",
    "feed",
    "accumulate",
    "record",
    "run",
    "sample",
];

/// `method` is the function as it was lowered for one call. It gets the sites that it lacks.
pub fn lower(request: &Request, once: &Lowering, method: &mut Function) -> Option<Sequel> {
    let db = once.evaluator.db;
    let step = step_of(once, method)?;
    let Head::Fn(step_id) = step.head() else {
        return None;
    };
    let (body, step_body) = (db.body(once.def).ok()?, db.body(step_id).ok()?);
    let conditions = lowering::conditions(db, once.def, &request.attributes).ok()?;
    let (mut lowering, _) = request.start(db, once.instance.args());

    let times = lowering.inputs.list.len();
    let count = input(&mut lowering, "calls'", Ty::usize())?;
    lowering.inputs.list[times].low = Some(Bound {
        value: 1.0.into(),
        open: false,
    });
    let later = (step != once.instance).then(|| other_arguments(&mut lowering, step, "'"));
    let first = other_arguments(&mut lowering, step, "''");
    // A condition on the arguments would not cover those of the first call.
    let has_first = match conditions.is_none() && !first.0.is_empty() {
        true => Some((
            lowering.inputs.list.len(),
            input(&mut lowering, "first'", Ty::bool())?,
        )),
        false => None,
    };
    lowering.assume(conditions);
    let is_by_value = !matches!(once.signature.arg(0).head(), Head::Ref(_));
    lowering.run(|evaluator, mut args| {
        let state = match &later {
            None => args[0].clone(),
            Some(_) if is_by_value => evaluator.machine.allocate(args[0].clone()),
            Some(_) => evaluator
                .machine
                .load(&args[0])
                .map(|it| evaluator.machine.allocate(it))?,
        };
        let call = |evaluator: &mut _, rest: &[Value]| {
            Evaluator::run_body(
                evaluator,
                step_body,
                step,
                [std::slice::from_ref(&state), rest].concat(),
            )
        };
        if let Some((_, is_made)) = &has_first {
            optionally(evaluator, is_made, |evaluator| {
                values(evaluator, &first.1).and_then(|it| call(evaluator, &it))
            })?;
        }
        let Some((_, forms)) = &later else {
            return evaluator.repeated(&count, step, &mut |evaluator| call(evaluator, &args[1..]));
        };
        let rest = values(evaluator, forms)?;
        evaluator.repeated(&count, step, &mut |evaluator| call(evaluator, &rest))?;
        args[0] = if is_by_value {
            evaluator.machine.load(&state)?
        } else {
            state.clone()
        };
        evaluator.run_body(body, once.instance, args)
    });

    let repetition = Repetition {
        method: db.def(step_id).name.to_string(),
        times,
        repeated: later.map(|it| it.0),
        first: has_first.map(|(at, _)| (at, first.0)),
    };
    complete(request, lowering, method, times, Use::Repeated(repetition))
}

/// Makes a sequel of `original` from a lowering that has been run.
pub fn complete(
    request: &Request,
    mut lowering: Lowering,
    original: &mut Function,
    own_inputs: usize,
    kind: Use,
) -> Option<Sequel> {
    let mut function = request.builder().function;
    if lowering.complete(&mut function).is_some() || function.usage.draws.is_some() {
        return None;
    }
    request.describe_usage(&lowering, &mut function);
    Some(Sequel {
        sites: shared_sites(&function, original),
        function,
        own_inputs,
        kind,
    })
}

/// The method that is repeated: this one if it changes `self`, or else one that feeds `self`.
fn step_of(once: &Lowering, method: &Function) -> Option<Ty> {
    let (db, mut size, mut changed) = (once.evaluator.db, 0, Vec::new());
    visit(&method.body, &mut |stmt| {
        size += 1;
        if let Stmt::Output { path, .. } = stmt {
            changed.extend(Some(path).filter(|it| it.root == "self"));
        }
    });
    if !db.def(once.def).is_method() || size > LONGEST || method.usage.draws.is_some() {
        return None;
    }
    let is_made = method
        .usage
        .made
        .iter()
        .any(|it| it.path == Path::new("self") && !it.constructors.is_empty());
    let is_clock = |path: &&Path| {
        path.steps
            .iter()
            .any(|it| matches!(it, Step::Field(name) if hints::is_clock(name)))
    };
    let rank = |id: &DefId| {
        FEEDING
            .iter()
            .position(|it| db.def(*id).name.text().split('_').any(|word| word == *it))
    };
    // Any `+=` stalls in the end. Without ranges, that is news only of a type that keeps its own count.
    let is_fed =
        is_made && rank(&once.def).is_some() && !db.def(once.def).name.text().ends_with("_assign");
    let keeps_count = !method.surveyed || is_fed || changed.iter().any(is_clock);
    if !changed.is_empty() {
        return (keeps_count && can_repeat(db, once.instance)).then_some(once.instance);
    }
    let ty = once.signature.arg(0).peeled();
    let is_feeder = |id: DefId| {
        db.def(id).is_method()
            && rank(&id).is_some()
            && db.declared(id).arg(0).head() == Head::Ref(Mutability::Mutable)
    };
    let feeders =
        (is_made && method.status == Status::Analyzed).then(|| functions_of(db, ty, is_feeder))?;
    let feeder = feeders.into_iter().min_by_key(rank)?;
    instance::for_type(db, feeder, ty).filter(|it| can_repeat(db, *it))
}

/// Whether a method takes `&mut self`, and otherwise nothing that one call uses up.
fn can_repeat(db: Db, method: Ty) -> bool {
    let inputs = db
        .callable(method)
        .map_or(&[][..], |it| db.concrete(it, &[]).split_signature().0);
    let is_kept = |ty: &Ty| {
        matches!(ty.head(), Head::Ref(Mutability::Shared))
            || db.implements(*ty, crate::types::Lang::Copy)
    };
    inputs.split_first().is_some_and(|(own, rest)| {
        own.head() == Head::Ref(Mutability::Mutable) && rest.iter().all(is_kept)
    })
}

/// Declares one more scalar input.
fn input(lowering: &mut Lowering, name: &str, ty: Ty) -> Option<Value> {
    let form = lowering.inputs.argument(&mut lowering.evaluator, name, ty);
    form.value(&mut lowering.evaluator).ok()
}

/// Declares the arguments of a call of a method, but for `self`, with the ranges that it has. The
/// `mark` keeps their names apart from all others.
fn other_arguments(lowering: &mut Lowering, method: Ty, mark: &str) -> (Arguments, Vec<Form>) {
    let (db, first) = (lowering.evaluator.db, lowering.inputs.list.len());
    let Head::Fn(id) = method.head() else {
        return Default::default();
    };
    let types = db
        .concrete(db.declared(id), method.args())
        .split_signature()
        .0;
    let each = parameter_names(db, id)
        .into_iter()
        .zip(types)
        .skip(1)
        .map(|(name, ty)| {
            let name = format!("{name}{mark}");
            let form = lowering
                .inputs
                .argument(&mut lowering.evaluator, &name, *ty);
            (name, form)
        });
    let (arguments, ranges) = (each.unzip(), duties::ranges_of(db, method));
    for Input {
        path, low, high, ..
    } in &mut lowering.inputs.list[first..]
    {
        let is_same = |it: &&Input| {
            path.root.strip_suffix(mark) == Some(&it.path.root) && path.steps == it.path.steps
        };
        if let Some(declared) = ranges.iter().find(is_same) {
            (*low, *high) = (declared.low.clone(), declared.high.clone());
        }
    }
    arguments
}

/// Runs something where a bool is true.
fn optionally<'a>(
    evaluator: &mut Evaluator<'a>,
    condition: &Value,
    work: impl FnOnce(&mut Evaluator<'a>) -> Flow,
) -> Flow<()> {
    let mut edges = Vec::new();
    if evaluator
        .machine
        .unless(condition, &mut edges)
        .and_then(|()| work(evaluator))
        .is_ok()
    {
        edges.push(evaluator.machine.leave(Value::Uninit));
    }
    evaluator.machine.join(edges).map(drop)
}

/// For each site of a sequel, the like one of its method.
fn shared_sites(sequel: &Function, method: &mut Function) -> Vec<SiteId> {
    let key = |it: &fpscan_ir::Site| (it.span, it.callers.clone(), it.role as u8);
    let mut known: HashMap<_, _> = method
        .sites
        .iter()
        .map(key)
        .zip((0..).map(SiteId))
        .collect();
    let shared = sequel.sites.iter().map(|site| {
        *known.entry(key(site)).or_insert_with(|| {
            method.sites.push(site.clone());
            SiteId(method.sites.len() as u32 - 1)
        })
    });
    shared.collect()
}
