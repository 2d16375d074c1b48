//! Lowers a function's contract. For each promise the function is lowered again, with a test at its end.

use std::collections::BTreeSet;

use fpscan_attribute::{Extent, Mistake, Range, covers};
use fpscan_ir::contract::{Limits, Promise};
use fpscan_ir::{
    Error, Function, IntType, Path, Reason, Role, Site, SiteId, Span, Status, Stmt, visit,
};

use super::invariants::{self, RangeTest};
use super::lowering::Lowering;
use super::outputs::{Outputs, Sink};
use super::{RESULT, Request, attributes_of};
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::machine::{Flow, Value};
use crate::name::Name;
use crate::types::{Db, Head, Mutability, Ty};
use crate::typing::tree::Body;

/// How deep a type is searched for structs that have attributes.
const MOST_NESTING: usize = 8;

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

/// Adds the structs in a type that have attributes.
fn find_described(db: Db, ty: Ty, depth: usize, seen: &mut Vec<Ty>, found: &mut BTreeSet<DefId>) {
    if depth > MOST_NESTING || seen.contains(&ty) {
        return;
    }
    seen.push(ty);
    found.extend(invariants::described(db, ty));
    let mut inner = ty.args().to_vec();
    if let Head::Adt(id) = ty.head()
        && !db.is_library(id)
    {
        inner.extend((0..db.def(id).variants().len()).flat_map(|at| db.parts(ty, at).to_vec()));
    }
    inner
        .into_iter()
        .for_each(|it| find_described(db, it, depth + 1, seen, found));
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
        let (mut seen, mut types) = (Vec::new(), BTreeSet::new());
        left_behind(once.signature)
            .for_each(|it| find_described(db, it.1, 0, &mut seen, &mut types));
        clauses.extend(types.into_iter().map(|it| (Clause::Type(it), None, &None)));
        for (clause, at, manifest) in clauses {
            let span = at.map_or(name, |it| place(it, manifest));
            let (tested, mistake) = self.lower_test(once, conditions, &clause, span);
            errors.extend(mistake.map(|it| self.error(db, it, manifest.as_deref())));
            let mut test = None;
            visit(&tested.body, &mut |stmt| match stmt {
                Stmt::Expect(_, site) if tested.site(*site).span == self.span => test = Some(*site),
                _ => {}
            });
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
                            let unknown = evaluator
                                .machine
                                .unknown_value(format!("the range of `{}`", range.path));
                            evaluator.machine.expect(&unknown, site);
                        }
                    }
                    invariants::conditions(evaluator, id, value, ty, Some(site))
                };
                let mut outputs = Outputs::new(evaluator, Sink::Structs(&mut each));
                left_behind(once.signature).try_for_each(|(at, ty)| {
                    outputs.emit(&Path::default(), &values[at], ty, None)
                })?;
            }
        }
        Ok(None)
    }
}
