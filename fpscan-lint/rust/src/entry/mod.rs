//! The function that is analysed: from its signature to its outputs.

mod callers;
mod constructors;
mod contract;
mod duties;
mod hints;
mod inputs;
pub mod instance;
mod invariants;
mod listing;
mod lowering;
mod outputs;
mod ranges;
mod sequel;
mod stated;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fpscan_attribute::{Attribute, Mistake};
use fpscan_ir::{Builder, Error, Format, Function, Input, Language, Reason, Span, Status};

use crate::eval::Watched;
use crate::items::{DefId, ModuleId, Visibility};
use crate::machine::Budget;
use crate::types::{Db, Head, Memo, Ty};
use crate::typing::Untyped;
use lowering::Lowering;
pub use stated::check_struct;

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

/// What a contract calls the result, unless an argument has that name.
const RESULT: &str = "result";

/// Each with the manifest that it is written in, unless it is written on the function.
pub type Attributes = Vec<(Attribute, Option<String>)>;

/// What is kept from one function to the next.
#[derive(Default)]
pub struct Known {
    /// The generic arguments that have been chosen.
    instances: Memo<DefId, Option<Rc<[Ty]>>>,
    /// What is said of each function and struct, in its attribute or in a manifest.
    pub attributes: Memo<DefId, Rc<Attributes>>,
    /// The functions of each module of the checked crates.
    pub functions: Memo<ModuleId, Rc<[DefId]>>,
    /// The functions that each one runs, if a repair has asked.
    inlined: Memo<DefId, Rc<[Ty]>>,
    /// The inputs of an instance that have ranges.
    ranges: Memo<Ty, Rc<[Input]>>,
    constructors: Memo<Ty, Option<Rc<constructors::Constructors>>>,
}

/// What is said of a struct, or of a function that is not the one being analysed.
fn attributes_of(db: Db, id: DefId) -> Rc<Attributes> {
    let written = || {
        Attribute::of(&db.def(id).attrs)
            .and_then(Result::ok)
            .map(|it| (it, None))
    };
    db.answers
        .entry
        .attributes
        .answer(id, Rc::default, || Rc::new(Vec::from_iter(written())))
}

/// A function to lower, with what is said of it. With no attribute, it is surveyed.
#[derive(Clone)]
pub struct Request {
    pub def: DefId,
    pub path: String,
    pub span: Span,
    pub attributes: Attributes,
    /// For an outline's probe.
    pub watched: Option<Rc<Watched>>,
}

pub struct Outcome {
    pub function: Function,
    pub errors: Vec<Error>,
    /// Whether it computes with floats, as far as could be seen.
    pub has_floats: bool,
}

impl Request {
    pub fn new(def: DefId, path: String, span: Span, attributes: Attributes) -> Self {
        Self {
            def,
            path,
            span,
            attributes,
            watched: None,
        }
    }

    /// That for a function which another one calls, with whatever is said of it.
    pub fn of_callee(db: Db, def: DefId, span: Span) -> Self {
        Self::new(def, db.path_of(def), span, attributes_of(db, def).to_vec())
    }

    /// The function with the generic arguments that are chosen for it.
    pub fn instance(&self, db: Db) -> Ty {
        Ty::new(
            Head::Fn(self.def),
            instance::choose(db, self.def).iter().copied(),
        )
    }

    /// That, and then each function outside the library that it runs.
    pub fn instances(&self, db: Db) -> Rc<[Ty]> {
        db.answers
            .entry
            .inlined
            .answer(self.def, Rc::default, || self.inlined(db).into())
    }

    fn inlined(&self, db: Db) -> Vec<Ty> {
        let instance = self.instance(db);
        let (mut lowering, _) = self.start(db, instance.args());
        lowering.evaluator.inlined = Some(vec![instance]);
        if let Ok(body) = db.body(self.def) {
            lowering.run(|evaluator, args| evaluator.run_body(body, instance, args));
        }
        lowering.evaluator.inlined.unwrap_or_default()
    }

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
        builder.function.contract.is_stated = self.attributes.iter().any(|(it, _)| {
            it.accuracy.is_some()
                || !it.promises.is_empty()
                || it
                    .ranges
                    .iter()
                    .any(|it| fpscan_attribute::covers(RESULT, &it.path))
        });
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

    /// Declares the inputs, and gives them their ranges.
    fn start<'a>(&self, db: Db<'a>, args: &[Ty]) -> (Lowering<'a>, Vec<Error>) {
        let is_survey = self.attributes.is_empty();
        let mut lowering = Lowering::new(
            db,
            self.def,
            args,
            self.span,
            if is_survey { SURVEY } else { FULL },
            is_survey,
        );
        lowering.evaluator.watched = self.watched.clone();
        let mistakes = lowering.apply_ranges(&self.attributes).into_iter();
        let errors = mistakes
            .map(|(it, manifest)| self.error(db, it, manifest))
            .collect();
        (lowering, errors)
    }

    fn unguarded(&self, db: Db) -> Outcome {
        let (args, body, mut builder) = (
            instance::choose(db, self.def),
            db.body(self.def),
            self.builder(),
        );
        let conditions = lowering::conditions(db, self.def, &self.attributes);
        let (mut lowering, mut errors) = self.start(db, &args);
        let (function, instance) = (&mut builder.function, lowering.instance);
        let mistakes = body.iter().flat_map(|it| &it.mistakes);
        errors.extend(mistakes.map(|it| self.error(db, it.clone(), None)));

        let generics = db.generics(self.def);
        let chosen = generics
            .params
            .iter()
            .zip(args.iter())
            .filter(|(_, ty)| !ty.is_unknown() && ty.head() != Head::FnPtr);
        let implementors = lowering
            .inputs
            .implementors
            .iter()
            .map(|(erased, ty)| (db.show(*erased), ty));
        let chosen = chosen
            .map(|(param, ty)| (param.name.to_string(), ty))
            .chain(implementors);
        function.generics = chosen.map(|(name, ty)| (name, db.show(*ty))).collect();

        let failure = match (&conditions, &body) {
            (Ok(conditions), Ok(body)) => {
                lowering.assume(*conditions);
                lowering.evaluator.on_call = (!function.surveyed).then_some(duties::check_ranges);
                lowering.run(|evaluator, args| evaluator.run_body(body, instance, args));
                lowering.complete(function)
            }
            (Err(Untyped { text, at }), _) | (_, Err(Untyped { text, at })) => Some(Reason {
                text: text.clone(),
                span: at.and_then(|it| db.locate(it)).unwrap_or(self.span),
            }),
        };
        let is_whole = failure.is_none() && function.status == Status::Analyzed;
        let has_checks = listing::has_checks(function);
        let has_floats = has_checks
            || lowering.evaluator.machine.hides_floats
            || (!is_whole
                && listing::may_compute(
                    db,
                    body.ok(),
                    instance,
                    lowering.signature,
                    failure.is_some(),
                ));
        if has_checks && failure.is_none() && errors.is_empty() {
            self.describe_usage(&lowering, function);
            let repeated = sequel::lower(self, &lowering, function);
            let called = callers::lower(self, &lowering, function);
            function.usage.sequels = repeated.into_iter().chain(called).map(Into::into).collect();
        }
        if failure.is_none() && errors.is_empty() && !function.surveyed && self.watched.is_none() {
            errors = self.add_contract(&lowering, conditions.ok().flatten(), function);
        }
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

    /// Says what is assumed of the inputs that have no range.
    fn describe_usage(&self, lowering: &Lowering, function: &mut Function) {
        let mut assumed = self.attributes.iter().flat_map(|(it, _)| &it.assumptions);
        if assumed.next().is_none() {
            constructors::add_made(lowering, function);
        }
        if function.surveyed {
            let db = lowering.evaluator.db;
            let is_of_trait = |it: DefId| {
                db.def(it)
                    .as_impl()
                    .is_none_or(|it| it.trait_path.is_some())
            };
            let def = db.def(self.def);
            function.usage.is_private =
                def.visibility != Visibility::Public && !def.parent.is_some_and(is_of_trait);
            hints::add(db, self.def, function);
        }
    }

    fn error(&self, db: Db, mistake: Mistake, manifest: Option<&str>) -> Error {
        placed(db, mistake, manifest, &self.path, self.span)
    }
}

/// The error for a mistake in what is said of the item with that path, whose place is `around`.
fn placed(db: Db, mistake: Mistake, manifest: Option<&str>, path: &str, around: Span) -> Error {
    let span = db.locate(mistake.at).unwrap_or(around);
    let error = mistake.located(|_, _| span);
    match manifest {
        None => error,
        Some(manifest) => Error {
            message: format!("{manifest}: in the ranges of `{path}`: {}", error.message),
            span: None,
            ..error
        },
    }
}
