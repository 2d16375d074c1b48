//! Finds the constructors of a type that has private fields. A witness holds only what they give.

use std::rc::Rc;
use std::sync::Arc;

use fpscan_ir::usage::{Constructor, Made};
use fpscan_ir::{
    Builder, Expr, Format, Function, Input, Language, Path, Place, Span, Status, Step, Stmt, visit,
};

use super::lowering::{self, Lowering};
use super::outputs::{Outputs, Sink};
use super::{attributes_of, hints, instance};
use crate::eval::Evaluator;
use crate::items::{DefId, Visibility};
use crate::machine::{Budget, Flow, Value};
use crate::types::{Db, Head, Lang, Target, Ty};

/// How many constructors of a type are tried, and how many are kept.
const TRIED: usize = 6;
const KEPT: usize = 3;

/// A constructor is run for each input that the search tries, so it must be short.
const BUDGET: Budget = Budget {
    steps: 100_000,
    statements: 4_000,
    steps_after_unknown: 0,
};

#[derive(Default)]
pub struct Constructors {
    usable: Vec<Arc<Constructor>>,
    /// The most inputs of one that just stores its arguments. It can make any value with so few.
    free_up_to: usize,
}

/// Adds the parts of a function's arguments that have private fields and no range.
pub fn add_made(lowering: &Lowering, function: &mut Function) {
    for (path, ty, inputs) in &lowering.inputs.private {
        let is_inside = |it: &Made| path.is_within(&it.path);
        let own = &function.inputs[inputs.clone()];
        if own
            .iter()
            .any(|it| lowering.inputs.ranged.contains(&it.path))
            || function.usage.made.iter().any(is_inside)
        {
            continue;
        }
        // The search sets a list from its first elements, which it finds by counting.
        let is_counted = |it: &Input| {
            matches!(
                (it.place, it.variant),
                (Place::Var(_), _) | (Place::Elements { .. }, None)
            )
        };
        let can_be_set = !path.steps.contains(&Step::Elements) && own.iter().all(is_counted);
        if let Some(found) =
            of(lowering.evaluator.db, *ty).filter(|it| it.free_up_to < inputs.len())
        {
            let constructors = if can_be_set {
                found.usable.clone()
            } else {
                Vec::new()
            };
            function.usage.made.push(Made {
                path: path.clone(),
                inputs: inputs.clone(),
                constructors,
            });
        }
    }
}

/// `None` if the type has none, or gives anyone its fields to write.
fn of(db: Db, ty: Ty) -> Option<Rc<Constructors>> {
    let find = || {
        let mut candidates = candidates(db, ty).take(TRIED).peekable();
        candidates
            .peek()
            .filter(|_| !db.implements(ty, Lang::DerefMut))?;
        let mut found = Constructors::default();
        for constructor in candidates.filter_map(|it| lower(db, ty, it)) {
            if only_stores(&constructor.function) {
                found.free_up_to = found.free_up_to.max(constructor.function.inputs.len());
            }
            found.usable.push(Arc::new(constructor));
        }
        found.usable.truncate(KEPT);
        Some(Rc::new(found))
    };
    db.answers.entry.constructors.answer(ty, || None, find)
}

/// The safe inherent functions of a type that pass a test: the public ones, if there are any.
pub fn functions_of(db: Db, ty: Ty, is_wanted: impl Fn(DefId) -> bool) -> Vec<DefId> {
    let members = db
        .inherent_impls(ty)
        .into_iter()
        .flat_map(|it| &db.members(it).in_order);
    let is_safe = |id: &DefId| {
        let def = db.def(*id);
        def.as_function()
            .is_some_and(|it| matches!(it.sig.safety, syn::Safety::Default))
            && !def.name.text().contains("unchecked")
    };
    let mut found = Vec::from_iter(members.copied().filter(|it| is_safe(it) && is_wanted(*it)));
    let is_public = |id: &DefId| db.def(*id).visibility == Visibility::Public;
    if found.iter().any(is_public) {
        found.retain(is_public);
    }
    found
}

/// The instances of the functions that make a `ty`, the likeliest to be general first.
fn candidates(db: Db, ty: Ty) -> impl Iterator<Item = Ty> {
    let makes_it = move |id: DefId| {
        let result = db.declared(id).split_signature().1;
        !db.def(id).is_method()
            && [result, payload(db, result).map_or(result, |it| it.0)]
                .iter()
                .any(|it| it.head() == ty.head())
    };
    let mut found = functions_of(db, ty, makes_it);
    found.sort_by_key(|id| {
        let (name, inputs) = (
            db.def(*id).name.text(),
            db.declared(*id).split_signature().0,
        );
        (
            name != "new",
            inputs.is_empty(),
            !name.starts_with("new"),
            !name.starts_with("from"),
        )
    });
    let default = move || match db
        .implements(ty, Lang::Default)
        .then(|| db.target(db.lang_method(Lang::Default, "default", [ty])))
    {
        Some(Target::Item(instance)) => Some(instance),
        _ => None,
    };
    let instances = found
        .into_iter()
        .filter_map(move |id| instance::for_type(db, id, ty));
    instances.chain(std::iter::once_with(default).flatten())
}

/// What an `Option` or a `Result` holds on success, and the index of that variant.
fn payload(db: Db, ty: Ty) -> Option<(Ty, usize)> {
    let Head::Adt(id) = ty.head() else {
        return None;
    };
    let is_success = |name: &str| db.is_library(id) && matches!(name, "Some" | "Ok");
    Some((
        ty.arg(0),
        db.def(id)
            .variants()
            .iter()
            .position(|it| is_success(it.name.text()))?,
    ))
}

fn lower(db: Db, ty: Ty, instance: Ty) -> Option<Constructor> {
    let (Head::Fn(id), Head::Adt(adt)) = (instance.head(), ty.head()) else {
        return None;
    };
    let (body, attributes) = (db.body(id).ok()?, attributes_of(db, id));
    let conditions = lowering::conditions(db, id, &attributes).ok()?;
    let mut lowering = Lowering::new(db, id, instance.args(), Span::default(), BUDGET, true);
    let result = lowering.signature.split_signature().1;
    let success = payload(db, result).filter(|_| result != ty);
    if success.map_or(result, |it| it.0) != ty || !lowering.inputs.opaque.is_empty() {
        return None;
    }
    lowering.apply_ranges(&attributes);
    lowering.assume(conditions);
    let args = lowering.arguments().ok()?;
    let make = |evaluator: &mut _| {
        let made = Evaluator::run_body(evaluator, body, instance, args)?;
        let made = success.map_or(Ok(made.clone()), |(_, variant)| {
            unwrapped(evaluator, made, variant)
        })?;
        Outputs::new(evaluator, Sink::Whole).emit(&Path::default(), &made, ty, None)
    };
    lowering.evaluator.muted(make).ok()?;
    lowering.evaluator.machine.finish();

    let name = format!("{}::{}", db.def(adt).name, db.def(id).name);
    let mut function = Builder::new(
        name.clone(),
        Span::default(),
        Language::Rust,
        Format::BINARY64,
    )
    .function;
    if lowering.complete(&mut function).is_some()
        || function.status != Status::Analyzed
        || function.usage.draws.is_some()
    {
        return None;
    }
    function.surveyed = attributes.is_empty();
    add_made(&lowering, &mut function);
    hints::add(db, id, &mut function);
    Some(Constructor {
        function,
        name,
        can_fail: success.is_some(),
    })
}

/// The one field of a variant. The path goes on only where the value is that variant.
fn unwrapped(evaluator: &mut Evaluator, value: Value, variant: usize) -> Flow {
    let place = Value::frozen(value);
    let is_it = evaluator.is_variant(&place, variant, false)?;
    evaluator.machine.require(&is_it)?;
    evaluator.machine.load(&place.field(1 + variant).field(0))
}

/// Whether a constructor neither computes nor tests a float, and rejects nothing.
fn only_stores(function: &Function) -> bool {
    let mut computes = !function.precondition.is_empty();
    visit(&function.body, &mut |stmt| {
        computes |= match stmt {
            Stmt::Assign(_, Expr::Compare { left, .. }) => function.format_of(*left).is_some(),
            Stmt::Assign(_, expr) => matches!(expr, Expr::Float { .. } | Expr::Constant(_)),
            _ => stmt.may_reject(),
        }
    });
    !computes
}
