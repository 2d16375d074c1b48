//! One function's statements, from its inputs to its outputs.

use std::collections::BTreeMap;

use fpscan_attribute::{Mistake, Range, covers};
use fpscan_ir::{Expr, Function, Input, Path, Place, Reason, Span, Step, Stmt, Type};
use syn::FnArg;

use super::inputs::{Form, Inputs};
use super::outputs::{Outputs, Sink};
use super::{Attributes, RESULT, invariants, stated};
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{Budget, Flow, Graph, Value};
use crate::name::Name;
use crate::types::{Db, Head, Mutability, Ty};
use crate::typing::Untyped;
use crate::typing::tree::Body;

pub struct Lowering<'a> {
    pub evaluator: Evaluator<'a>,
    pub inputs: Inputs,
    pub def: DefId,
    /// The function with its generic arguments, and its type there.
    pub instance: Ty,
    pub signature: Ty,
    pub names: Vec<Name>,
    /// Whether an accuracy is stated, and whether some float that the function leaves may be no output.
    pub has_accuracy: bool,
    pub hides_results: bool,
    forms: Vec<Form>,
    /// The paths of the function's own `unit`s.
    units: Vec<String>,
    precondition: Vec<Stmt>,
    result_variants: BTreeMap<Path, Vec<String>>,
}

impl<'a> Lowering<'a> {
    /// Declares the inputs of a function at these generic arguments.
    pub fn new(
        db: Db<'a>,
        def: DefId,
        args: &[Ty],
        span: Span,
        budget: Budget,
        is_survey: bool,
    ) -> Self {
        let (mut evaluator, mut inputs) =
            (Evaluator::new(db, span, budget), Inputs::new(is_survey));
        evaluator.heeds_advice = is_survey;
        let (signature, names) = (
            db.concrete(db.declared(def), args),
            parameter_names(db, def),
        );
        let each = names.iter().zip(signature.split_signature().0);
        let forms = each
            .map(|(name, ty)| inputs.argument(&mut evaluator, name.text(), *ty))
            .collect();
        let instance = Ty::new(Head::Fn(def), args.iter().copied());
        Self {
            evaluator,
            inputs,
            def,
            instance,
            signature,
            names,
            has_accuracy: false,
            hides_results: false,
            forms,
            units: Vec::new(),
            precondition: Vec::new(),
            result_variants: BTreeMap::new(),
        }
    }

    /// Gives the inputs what the function's attributes say of them, and what their types' do. Each mistake in
    /// the former comes with the manifest that it is in.
    pub fn apply_ranges<'m>(
        &mut self,
        attributes: &'m Attributes,
    ) -> Vec<(Mistake, Option<&'m str>)> {
        let is_input = |it: &Range| {
            self.names.iter().any(|name| name.text() == RESULT) || !covers(RESULT, &it.path)
        };
        self.has_accuracy = attributes.iter().any(|it| it.0.accuracy.is_some());
        let mistakes = stated::apply(
            attributes,
            is_input,
            self.def,
            &mut self.inputs,
            &mut self.evaluator,
        );
        stated::apply_types(&mut self.inputs, &mut self.evaluator);
        self.units.extend(
            attributes
                .iter()
                .flat_map(|(it, _)| &it.units)
                .map(|it| it.0.clone()),
        );
        mistakes
    }

    /// Writes the statements that admit an input. One that admits none is left for the analysis to
    /// report.
    pub fn assume(&mut self, conditions: Option<&'a Body>) {
        stated::apply_types(&mut self.inputs, &mut self.evaluator);
        if conditions.is_some() || !self.units.is_empty() || self.inputs.has_conditions {
            self.evaluator.machine.restart();
            let (forms, instance, units) = (&self.forms, self.instance, &self.units);
            let arguments = self.names.iter().zip(self.signature.split_signature().0);
            let has_conditions = self.inputs.has_conditions;
            let admitted = self.evaluator.muted(|it| {
                let args = values(it, forms)?;
                for ((name, ty), arg) in arguments.zip(&args) {
                    let root = Path::new(name.text());
                    let mut own = units.iter().filter(|it| covers(name.text(), it));
                    own.try_for_each(|path| invariants::unit(it, path, &root, arg, *ty, None))?;
                    if has_conditions {
                        invariants::assume(it, arg, *ty)?;
                    }
                }
                conditions.map_or(Ok(()), |conditions| {
                    it.assume(conditions, instance, args, None)
                })
            });
            if admitted.is_ok() {
                self.evaluator.machine.finish();
            }
            self.precondition = self.evaluator.machine.graph.take_statements();
            as_precondition(&mut self.precondition, &self.evaluator.machine.graph);
        }
        self.evaluator.machine.restart();
    }

    /// Whether the function may write a float through an argument to a place that is not looked at afterwards:
    /// in a cell, behind a second `&mut`, or in a type that is not understood.
    pub fn has_hidden_places(&self) -> bool {
        let db = self.evaluator.db;
        let is_writable =
            |ty: Ty| matches!(ty.head(), Head::Ref(Mutability::Mutable) | Head::Ptr(_));
        self.names
            .iter()
            .zip(self.signature.split_signature().0)
            .any(|(name, ty)| {
                let is_shared = ty.head() == Head::Ref(Mutability::Shared);
                let is_hidden = |it: &Ty| {
                    (db.contents(*it).cell || (!is_shared && it != ty && is_writable(*it)))
                        && db.may_hold_floats(*it)
                };
                let is_opaque = self
                    .inputs
                    .opaque_floats
                    .iter()
                    .any(|it| it.root == name.text());
                (is_opaque && !is_shared) || db.types_within(*ty).iter().any(is_hidden)
            })
    }

    pub fn arguments(&mut self) -> Flow<Vec<Value>> {
        values(&mut self.evaluator, &self.forms)
    }

    /// Hands the arguments to `call`, and emits what that gives, and what it has changed behind them.
    /// A function that always panics has no outputs, and is lowered all the same.
    pub fn run(&mut self, call: impl FnOnce(&mut Evaluator<'a>, Vec<Value>) -> Flow) {
        if self.try_run(call).is_ok() {
            self.evaluator.machine.finish();
        }
    }

    /// The same, but the path goes on. It gives the arguments and then the result.
    pub fn try_run(
        &mut self,
        call: impl FnOnce(&mut Evaluator<'a>, Vec<Value>) -> Flow,
    ) -> Flow<Vec<Value>> {
        let (args, (types, result_ty)) = (self.arguments()?, self.signature.split_signature());
        let (evaluator, mut lent) = (&mut self.evaluator, Vec::new());
        for ((name, ty), arg) in self.names.iter().zip(types).zip(&args) {
            if let (Head::Ref(Mutability::Mutable), Value::Pointer(_)) = (ty.head(), arg) {
                let whole = arg
                    .clone()
                    .map_pointer(&mut |it| (it.path, it.len) = Default::default());
                lent.push((name, ty.arg(0), evaluator.machine.load(&whole)?, whole));
            }
        }
        let result = call(evaluator, args.clone())?;
        evaluator.machine.here = None;
        let (mut outputs, mut changed) = (Outputs::new(evaluator, Sink::Result), Vec::new());
        outputs.keeps_input_lists = self.has_accuracy;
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
            })?;
        self.hides_results = !outputs.gaps.is_empty();
        // A list that was moved in and stored to no longer holds what was passed.
        let are_spent = Vec::from_iter(args.iter().zip(types).map(|(it, ty)| {
            matches!(ty.head(), Head::Adt(_) | Head::Tuple | Head::Array)
                && outputs.has_stored_list(it)
        }));
        self.result_variants = outputs.variants;
        let machine = &mut self.evaluator.machine;
        let passed = args
            .into_iter()
            .zip(are_spent)
            .map(|(it, is_spent)| match is_spent {
                true => {
                    machine.unknown_value("an argument that the function has taken and changed")
                }
                false => it,
            });
        Ok(passed.chain([result]).collect())
    }

    /// Puts the inputs and the statements into a function, and gives why it is skipped, if it is.
    pub fn complete(&mut self, function: &mut Function) -> Option<Reason> {
        let machine = &mut self.evaluator.machine;
        let (mut graph, failure) = (std::mem::take(&mut machine.graph), machine.failure.take());
        let stmts = if failure.is_none() {
            graph.take_statements()
        } else {
            Vec::new()
        };
        function.inputs = std::mem::take(&mut self.inputs.list);
        function.type_names = std::mem::take(&mut self.inputs.type_names);
        function.result_variants = std::mem::take(&mut self.result_variants);
        function.usage.units = std::mem::take(&mut self.inputs.units);
        function.arguments = self.names.iter().map(Name::to_string).collect();
        if let Some((list, len)) = machine.draws {
            let path = Path::new("draws");
            function
                .inputs
                .push(Input::new(path.then(Step::Len), Place::Var(len)));
            function.usage.draws = Some(function.inputs.len());
            function.inputs.push(Input::new(
                path.then(Step::Elements),
                Place::Elements { list, len },
            ));
        }
        function.math = graph.math;
        graph.complete(function, std::mem::take(&mut self.precondition), stmts);
        let format = self
            .inputs
            .types
            .iter()
            .chain(&function.vars)
            .find_map(|it| match it {
                Type::Float(format) => Some(*format),
                _ => None,
            });
        function.precision = format.unwrap_or(function.precision);
        failure
    }
}

/// The conditions of a function's `assume`s, if it has any.
pub fn conditions<'a>(
    db: Db<'a>,
    def: DefId,
    attributes: &Attributes,
) -> Result<Option<&'a Body>, Untyped> {
    let all = Vec::from_iter(attributes.iter().flat_map(|(it, _)| &it.assumptions));
    (!all.is_empty())
        .then(|| db.conditions(def, &parameter_names(db, def), &all))
        .transpose()
}

pub fn values(evaluator: &mut Evaluator, forms: &[Form]) -> Flow<Vec<Value>> {
    forms.iter().map(|form| form.value(evaluator)).collect()
}

/// The names by which ranges and witnesses know a function's arguments.
pub fn parameter_names(db: Db, id: DefId) -> Vec<Name> {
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

/// In a precondition, nothing panics: what would is just not admitted. It is evaluated in real
/// numbers, but a literal in it is the float that rustc would make.
fn as_precondition(stmts: &mut [Stmt], graph: &Graph) {
    for stmt in stmts {
        match stmt {
            Stmt::Assign(var, Expr::Constant(constant))
                if let Type::Float(format) = graph.type_of(*var) =>
            {
                *constant = constant.round(format).to_f64().into();
            }
            Stmt::Assign(var, Expr::Table { entries, .. })
                if let Type::Float(format) = graph.type_of(*var) =>
            {
                *entries = entries
                    .iter()
                    .map(|it| it.round(format).to_f64().into())
                    .collect();
            }
            Stmt::Require(condition, _) => *stmt = Stmt::Assume(*condition),
            Stmt::If {
                then, otherwise, ..
            } => [then, otherwise]
                .into_iter()
                .for_each(|arm| as_precondition(arm, graph)),
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => as_precondition(body, graph),
            _ => {}
        }
    }
}
