//! Lowers a function's contract. For each promise the function is lowered again, with a test at its end.

use std::collections::BTreeSet;

use fpscan_attribute::{Extent, Mistake, Range, covers};
use fpscan_ir::contract::{Limits, Promise};
use fpscan_ir::{
    Error, Expr, Format, Function, IntType, Op, Path, Reason, Role, Site, SiteId, Span, Status,
    Stmt, Type, visit,
};

use super::invariants::{self, RangeTest};
use super::lowering::Lowering;
use super::outputs::Sink;
use super::{RESULT, Request, attributes_of};
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{Flow, Value};
use crate::name::Name;
use crate::types::{Head, Mutability, Ty};
use crate::typing::tree::Body;

/// A format that holds the sum of any two `f64`s, and stands for real numbers.
const UNROUNDED: Format = Format::ieee(16, 2200);

/// One thing that is asked of a result.
enum Clause<'r> {
    Range(&'r Range),
    Ensures(&'r syn::Expr),
    /// That each value of this struct which the function gives or changes is as its attribute says.
    Type(DefId),
}

fn written_site(span: Span) -> Site {
    Site {
        role: Role::Written,
        ..Site::hidden(span)
    }
}

fn add_site(function: &mut Function, span: Span) -> SiteId {
    function.sites.push(written_site(span));
    SiteId(function.sites.len() as u32 - 1)
}

/// Which of a function's arguments, and then its result, hold what it leaves to its caller.
fn left_behind(signature: Ty) -> impl Iterator<Item = (usize, Ty)> {
    let (inputs, result) = signature.split_signature();
    let lent = inputs
        .iter()
        .copied()
        .enumerate()
        .filter(|it| it.1.head() == Head::Ref(Mutability::Mutable));
    lent.chain([(inputs.len(), result)])
}

/// A struct's conditions are assumed in real numbers, so it is there that they must be tested. This
/// computes all from the `start` of the test on in [`UNROUNDED`], with literals as rustc makes them.
fn unround(function: &mut Function, block: &mut [Stmt], start: SiteId, is_testing: &mut bool) {
    for stmt in block {
        match stmt {
            Stmt::Expect(_, site) => *is_testing |= *site == start,
            Stmt::Assign(var, expr)
                if *is_testing && let Some(format) = function.format_of(*var) =>
            {
                match expr {
                    Expr::Constant(constant) if format != UNROUNDED => {
                        *constant = constant.round(format).to_f64().into()
                    }
                    Expr::Copy(from) => {
                        *expr = Expr::Float {
                            op: Op::Cast,
                            args: [*from].into_iter().collect(),
                            site: start,
                        }
                    }
                    Expr::Float { .. } | Expr::Convert { .. } | Expr::Constant(_) => {}
                    _ => continue,
                }
                function.vars[var.index()] = Type::Float(UNROUNDED);
            }
            Stmt::If {
                then, otherwise, ..
            } => [then, otherwise]
                .into_iter()
                .for_each(|it| unround(function, it, start, is_testing)),
            Stmt::Block { body, .. } | Stmt::Loop { body, .. } => {
                unround(function, body, start, is_testing)
            }
            _ => {}
        }
    }
}

impl Request {
    /// `once` is the lowering that made `function`, with the `conditions` of its `assume`s.
    pub(super) fn add_contract(
        &self,
        once: &Lowering,
        conditions: Option<&Body>,
        function: &mut Function,
    ) -> Vec<Error> {
        let (db, mut errors) = (once.evaluator.db, Vec::new());
        let name = db
            .def(self.def)
            .as_function()
            .and_then(|it| db.locate(it.sig.ident.span().into()))
            .unwrap_or(self.span);
        let place = |at: Extent, manifest: &Option<String>| {
            db.locate(at).filter(|_| manifest.is_none()).unwrap_or(name)
        };
        let (mut clauses, mut accuracy) = (Vec::new(), None);
        for (attribute, manifest) in &self.attributes {
            if let Some((own, at)) = attribute.accuracy {
                let earlier = accuracy.map_or(Limits::default(), |it: (Limits, _, _)| it.0);
                accuracy = Some((
                    Limits(std::array::from_fn(|at| own.0[at].or(earlier.0[at]))),
                    at,
                    manifest,
                ));
            }
            let is_of_result = |it: &&Range| {
                covers(RESULT, &it.path) && once.names.iter().all(|it| it.text() != RESULT)
            };
            clauses.extend(
                attribute
                    .ranges
                    .iter()
                    .filter(is_of_result)
                    .map(|it| (Clause::Range(it), Some(it.extent()), manifest)),
            );
            clauses.extend(
                attribute
                    .promises
                    .iter()
                    .map(|(it, at)| (Clause::Ensures(it), Some(*at), manifest)),
            );
        }
        if let Some((limits, at, manifest)) = accuracy {
            if function.status == Status::Analyzed
                && !left_behind(once.signature).any(|it| db.holds_floats(it.1))
            {
                let mistake = at
                    .mistake("this function gives no float, so it has no error to limit")
                    .help("use `ensures(…)` or `result in …`");
                errors.push(self.error(db, mistake, manifest.as_deref()));
            }
            function.contract.accuracy = Some((limits, add_site(function, place(at, manifest))));
        }
        function.contract.hides_results = once.hides_results || once.has_hidden_places();
        let hidden = once
            .signature
            .split_signature()
            .0
            .iter()
            .filter(|_| once.has_hidden_places());
        let left = left_behind(once.signature)
            .map(|it| it.1)
            .chain(hidden.copied());
        let types = BTreeSet::from_iter(
            left.flat_map(|it| db.types_within(it))
                .filter_map(|it| invariants::described(db, it)),
        );
        clauses.extend(types.into_iter().map(|it| (Clause::Type(it), None, &None)));
        for (clause, at, manifest) in clauses {
            let span = at.map_or(name, |it| place(it, manifest));
            let (mut tested, mistake) = self.lower_test(once, conditions, &clause, span);
            errors.extend(mistake.map(|it| self.error(db, it, manifest.as_deref())));
            let mut test = None;
            visit(&tested.body, &mut |stmt| match stmt {
                Stmt::Expect(_, site) if tested.site(*site).span == self.span => test = Some(*site),
                _ => {}
            });
            if let (Clause::Type(_), Some(start)) = (&clause, test) {
                let mut body = std::mem::take(&mut tested.body);
                unround(&mut tested, &mut body, start, &mut false);
                tested.body = body;
            }
            let promise = Promise {
                site: add_site(function, span),
                text: at
                    .filter(|_| manifest.is_some())
                    .and_then(|it| it.0.join(it.1)?.source_text()),
                of_type: if let Clause::Type(id) = clause {
                    Some(db.def(id).name.to_string())
                } else {
                    None
                },
                function: tested.into(),
                test,
            };
            function.contract.promises.push(promise);
        }
        errors
    }

    fn lower_test(
        &self,
        once: &Lowering,
        conditions: Option<&Body>,
        clause: &Clause,
        span: Span,
    ) -> (Function, Option<Mistake>) {
        let (db, instance, mut mistake) = (once.evaluator.db, once.instance, None);
        let (mut lowering, _) = self.start(db, instance.args());
        lowering.assume(conditions);
        let ended = db.body(self.def).ok().and_then(|body| {
            lowering
                .try_run(|it, args| it.run_body(body, instance, args))
                .ok()
        });
        if let Some(values) = ended {
            let machine = &mut lowering.evaluator.machine;
            let [start, site] = [self.span, span].map(|it| machine.graph.site(written_site(it)));
            machine.expect(&Value::Int(1, IntType::BOOL), start);
            if let Ok(found) = lowering
                .evaluator
                .muted(|it| self.test(it, once, clause, values, site))
            {
                lowering.evaluator.machine.finish();
                mistake = found;
            }
        }
        let mut builder = self.builder();
        let failure = lowering.complete(&mut builder.function);
        self.describe_usage(&lowering, &mut builder.function);
        // What is not understood may hold what a range names.
        match (failure, &builder.function.status) {
            (Some(reason), _) => (builder.skip(reason), None),
            (_, Status::Partial(Reason { .. })) if mistake.is_some() => (
                builder.skip(Reason {
                    text: "a result that is not understood".into(),
                    span,
                }),
                None,
            ),
            _ => (builder.function, mistake),
        }
    }

    /// `values` are the arguments and the result.
    fn test(
        &self,
        evaluator: &mut Evaluator,
        once: &Lowering,
        clause: &Clause,
        values: Vec<Value>,
        site: SiteId,
    ) -> Flow<Option<Mistake>> {
        let db = evaluator.db;
        match *clause {
            Clause::Range(range) => {
                let all = Vec::from_iter(self.attributes.iter().flat_map(|it| &it.0.ranges));
                let (result, ty) = (
                    &values[values.len() - 1],
                    once.signature.split_signature().1,
                );
                return RangeTest {
                    range,
                    all: &all,
                    item: self.def,
                    site,
                }
                .run(evaluator, RESULT, result, ty);
            }
            Clause::Ensures(condition) => {
                let mut names = once.names.clone();
                names.extend(Some(Name::new(RESULT)).filter(|it| !once.names.contains(it)));
                match db.conditions(self.def, &names, &[condition]) {
                    Ok(body) => evaluator.assume(body, once.instance, values, Some(site))?,
                    Err(untyped) => return Err(evaluator.machine.give_up(&untyped.text)),
                }
            }
            Clause::Type(id) => {
                let attributes = attributes_of(db, id);
                let all = Vec::from_iter(attributes.iter().flat_map(|it| &it.0.ranges));
                let mut each = |evaluator: &mut Evaluator, value: &Value, ty: Ty| {
                    if ty.head() != Head::Adt(id) {
                        return Ok(());
                    }
                    for range in &all {
                        if (RangeTest {
                            range,
                            all: &all,
                            item: id,
                            site,
                        })
                        .run(evaluator, "self", value, ty)?
                        .is_some()
                        {
                            invariants::doubt(evaluator, Some(site))?;
                        }
                    }
                    invariants::conditions(evaluator, id, value, ty, Some(site))
                };
                let mut is_whole = !once.has_hidden_places();
                for (at, ty) in left_behind(once.signature) {
                    is_whole &= invariants::walk(
                        evaluator,
                        Sink::Structs(&mut each),
                        &Path::default(),
                        &values[at],
                        ty,
                        "",
                    )?;
                }
                if !is_whole {
                    invariants::doubt(evaluator, Some(site))?;
                }
            }
        }
        Ok(None)
    }
}
