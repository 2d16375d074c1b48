//! The function that is analysed: from its signature to its outputs.

mod inputs;
pub mod instance;
mod listing;
mod outputs;
mod ranges;

pub use instance::Instances;

use std::panic::{AssertUnwindSafe, catch_unwind};

use fpscan_attribute::{Attribute, Mistake};
use fpscan_ir::{
    Builder, Error, Format, Function, Language, Path, Reason, Span, Status, Stmt, Type,
};
use syn::FnArg;

use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{Budget, Flow, Value};
use crate::name::Name;
use crate::types::{Db, Head, Mutability, Ty};
use crate::typing::Untyped;
use crate::typing::tree::Body;
use inputs::{Form, Inputs};
use outputs::Outputs;

/// For a function with ranges: a dot product of 10,000 terms takes a tenth of this.
const FULL: Budget = Budget {
    steps: 8_000_000,
    statements: 400_000,
    steps_after_unknown: 4_000_000,
};
/// For one that `--all` picks up. The product of two of nalgebra's 4 by 4 matrices takes a third.
const SURVEY: Budget = Budget {
    steps: 600_000,
    statements: 28_000,
    steps_after_unknown: 5_000,
};

/// Each with the manifest that it is written in, unless it is written on the function.
pub type Attributes = Vec<(Attribute, Option<String>)>;

/// A function to lower, with what is said of it. With no attribute, it is surveyed.
#[derive(Clone)]
pub struct Request {
    pub def: DefId,
    pub path: String,
    pub span: Span,
    pub attributes: Attributes,
}

pub struct Outcome {
    pub function: Function,
    pub errors: Vec<Error>,
    /// Whether it computes with floats, as far as could be seen.
    pub has_floats: bool,
}

impl Request {
    /// The function with its settings, and no body yet.
    fn builder(&self) -> Builder {
        let mut builder = Builder::new(
            self.path.clone(),
            self.span,
            Language::Rust,
            Format::BINARY64,
        );
        builder.function.surveyed = self.attributes.is_empty();
        for (attribute, _) in &self.attributes {
            builder.function.settings = attribute.settings.within(&builder.function.settings);
        }
        builder
    }

    pub fn skipped(&self, text: &str, span: Span) -> Function {
        self.builder().skip(Reason {
            text: text.into(),
            span,
        })
    }

    /// A fault in lowering one function does not end the run.
    pub fn lower(&self, db: Db) -> Outcome {
        catch_unwind(AssertUnwindSafe(|| self.unguarded(db))).unwrap_or_else(|_| Outcome {
            function: self.skipped("an internal error; please report it as a bug", self.span),
            errors: Vec::new(),
            has_floats: true,
        })
    }

    fn unguarded(&self, db: Db) -> Outcome {
        let args = instance::choose(db, self.def);
        let instance = Ty::new(Head::Fn(self.def), args.iter().copied());
        let (body, mut builder) = (db.body(self.def), self.builder());
        let signature = db.concrete(db.declared(self.def), &args);
        let names = parameter_names(db, self.def);
        let assumptions: Vec<_> = self
            .attributes
            .iter()
            .flat_map(|(it, _)| &it.assumptions)
            .collect();
        let conditions =
            (!assumptions.is_empty()).then(|| db.conditions(self.def, &names, &assumptions));
        let surveyed = builder.function.surveyed;
        let mut evaluator = Evaluator::new(db, self.span, if surveyed { SURVEY } else { FULL });
        evaluator.heeds_advice = surveyed;

        let (mut inputs, types) = (Inputs::new(surveyed), signature.split_signature().0);
        let forms: Vec<_> = names
            .iter()
            .zip(types)
            .map(|(name, ty)| inputs.argument(&mut evaluator, name.text(), *ty))
            .collect();
        let mut errors = self.apply_ranges(&mut inputs, &mut evaluator);
        errors.extend(
            body.iter()
                .flat_map(|it| &it.mistakes)
                .map(|it| self.error(db, it.clone(), None)),
        );
        let generics = db.generics(self.def);
        let chosen = generics
            .params
            .iter()
            .zip(args.iter())
            .filter(|(_, ty)| !ty.is_unknown());
        builder.function.generics = chosen
            .map(|(param, ty)| (param.name.to_string(), db.show(*ty)))
            .collect();

        builder.function.generics.extend(
            inputs
                .implementors
                .iter()
                .map(|(erased, ty)| (db.show(*erased), db.show(*ty))),
        );

        let typed = conditions
            .as_ref()
            .map(|it| it.as_ref().map_err(Clone::clone))
            .transpose()
            .and_then(|it| Ok((it, body.clone()?)));
        let mut hides_floats = false;
        let failure = match typed {
            Ok((conditions, body)) => {
                let precondition = conditions
                    .map(|it| precondition(&mut evaluator, it, instance, &forms))
                    .unwrap_or_default();
                evaluator.machine.restart();
                // A function that always panics has no outputs, and is lowered all the same.
                if run(&mut evaluator, body, instance, signature, &names, &forms).is_ok() {
                    evaluator.machine.finish();
                }
                let machine = evaluator.machine;
                hides_floats = machine.hides_floats;
                let (mut graph, failure) = (machine.graph, machine.failure);
                let stmts = if failure.is_none() {
                    graph.take_statements()
                } else {
                    Vec::new()
                };
                builder.function.inputs = inputs.list;
                graph.complete(&mut builder.function, precondition, stmts);
                failure
            }
            Err(Untyped { text, at }) => Some(Reason {
                text,
                span: at.and_then(|it| db.locate(it)).unwrap_or(self.span),
            }),
        };
        let function = &mut builder.function;
        let format = inputs.types.iter().chain(&function.vars).find_map(|it| {
            if let Type::Float(format) = it {
                Some(*format)
            } else {
                None
            }
        });
        function.precision = format.unwrap_or(Format::BINARY64);
        let is_whole = failure.is_none() && function.status == Status::Analyzed;
        let has_floats = listing::has_checks(function)
            || hides_floats
            || (!is_whole
                && listing::may_compute(db, body.ok(), instance, signature, failure.is_some()));
        let function = match failure {
            Some(reason) => builder.skip(reason),
            None => builder.function,
        };
        Outcome {
            function,
            errors,
            has_floats,
        }
    }

    fn apply_ranges(&self, inputs: &mut Inputs, evaluator: &mut Evaluator) -> Vec<Error> {
        let (mut names, mut errors) = (None, Vec::new());
        for (attribute, manifest) in &self.attributes {
            for range in &attribute.ranges {
                let names = names.get_or_insert_with(|| ranges::Names::of(inputs));
                let mistake = names.apply(range, inputs, evaluator, self.def).err();
                errors.extend(mistake.map(|it| self.error(evaluator.db, it, manifest.as_deref())));
            }
        }
        errors
    }

    fn error(&self, db: Db, mistake: Mistake, manifest: Option<&str>) -> Error {
        let span = db.locate(mistake.at).unwrap_or(self.span);
        let error = mistake.located(|_, _| span);
        match manifest {
            None => error,
            Some(manifest) => Error {
                message: format!(
                    "{manifest}: in the ranges of `{}`: {}",
                    self.path, error.message
                ),
                span: None,
                ..error
            },
        }
    }
}

/// The names by which ranges and witnesses know a function's arguments.
fn parameter_names(db: Db, id: DefId) -> Vec<Name> {
    let cfg = &db.crate_of(db.def(id).module).cfg;
    let inputs = db
        .def(id)
        .as_function()
        .into_iter()
        .flat_map(|it| &it.sig.inputs);
    let kept = inputs.filter(|input| !matches!(input, FnArg::Typed(it) if !cfg.keeps(&it.attrs)));
    let name = |(at, input): (usize, &FnArg)| match input {
        FnArg::Receiver(_) => Name::new("self"),
        FnArg::Typed(typed) => match &*typed.pat {
            syn::Pat::Ident(name) => Name::of(&name.ident),
            syn::Pat::Reference(to) if let syn::Pat::Ident(name) = &*to.pat => {
                Name::of(&name.ident)
            }
            _ => Name::new(&format!("arg{at}")),
        },
    };
    kept.enumerate().map(name).collect()
}

fn arguments(evaluator: &mut Evaluator, forms: &[Form]) -> Flow<Vec<Value>> {
    forms.iter().map(|form| form.value(evaluator)).collect()
}

/// The statements that admit an input. One that admits none is left for the analysis to report.
fn precondition<'a>(
    evaluator: &mut Evaluator<'a>,
    conditions: &'a Body,
    instance: Ty,
    forms: &[Form],
) -> Vec<Stmt> {
    evaluator.machine.restart();
    if evaluator
        .muted(|it| arguments(it, forms).and_then(|args| it.assume(conditions, instance, args)))
        .is_ok()
    {
        evaluator.machine.finish();
    }
    let mut stmts = evaluator.machine.graph.take_statements();
    assume_all(&mut stmts);
    stmts
}

/// In a precondition, nothing panics: what would is just not admitted.
fn assume_all(stmts: &mut [Stmt]) {
    for stmt in stmts {
        match stmt {
            Stmt::Require(condition) => *stmt = Stmt::Assume(*condition),
            Stmt::If {
                then, otherwise, ..
            } => [then, otherwise]
                .into_iter()
                .for_each(|arm| assume_all(arm)),
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => assume_all(body),
            _ => {}
        }
    }
}

fn run<'a>(
    evaluator: &mut Evaluator<'a>,
    body: &'a Body,
    instance: Ty,
    signature: Ty,
    names: &[Name],
    forms: &[Form],
) -> Flow<()> {
    let (args, (types, result_ty)) = (arguments(evaluator, forms)?, signature.split_signature());
    let mut lent = Vec::new();
    for ((name, ty), arg) in names.iter().zip(types).zip(&args) {
        if let (Head::Ref(Mutability::Mutable), Value::Pointer(_)) = (ty.head(), arg) {
            let whole = arg
                .clone()
                .map_pointer(&mut |it| (it.path, it.len) = Default::default());
            lent.push((name, ty.arg(0), evaluator.machine.load(&whole)?, whole));
        }
    }
    let result = evaluator.run_body(body, instance, args)?;
    evaluator.machine.here = None;
    let mut outputs = Outputs {
        evaluator,
        depth: 0,
    };
    let mut changed = Vec::new();
    for (name, ty, before, place) in lent {
        let after = outputs.evaluator.machine.load(&place)?;
        changed.extend(
            outputs
                .is_changed(&after, &before)
                .then_some((name, ty, before, after)),
        );
    }
    let is_alone = changed.is_empty() || !result_ty.peeled().is_scalar();
    outputs.emit(
        &Path::new(if is_alone { "" } else { "result" }),
        &result,
        result_ty,
        None,
    )?;
    changed
        .into_iter()
        .try_for_each(|(name, ty, before, after)| {
            let star = if ty.is_scalar() { "*" } else { "" };
            outputs.emit(
                &Path::new(format!("{star}{name}")),
                &after,
                ty,
                Some(&before),
            )
        })
}
