//! Decides what a function's contract says, and works out the bounds that `--bounds` asks for.

use std::collections::BTreeMap;

use fpscan_ir::contract::{Limits, Measure, Promise, ResultBounds, Shortfall};
use fpscan_ir::finding::{Analysis, Check, Damage, Harm, Stage, Verdict, Witness};
use fpscan_ir::{Function, Kind, Options, Settings, SiteId, Span, Status, Type};
use fpscan_numbers::Interval;

use crate::accuracy::{Effort, Graph, Part, Prover, share_of};
use crate::bounds::Inputs;
use crate::checks::{Checks, unproved};
use crate::run::{Program, Space};
use crate::search::{Domain, Quarry, Referee, Search};
use crate::signs::as_float_operations;

/// For a contract. A unit of work is one node, and takes about a third of a microsecond.
const PROOF: Effort = Effort {
    target: 1.0,
    least_work: 100_000,
    most_work: 1_500_000,
};
const FIRST_TRY: Effort = Effort {
    least_work: 4_000,
    most_work: 20_000,
    ..PROOF
};
/// For the absolute bound of a function's results, and for each of their other bounds.
const ABSOLUTE: Effort = Effort {
    target: f64::NEG_INFINITY,
    least_work: 12_000,
    most_work: 160_000,
};
const OTHER: Effort = Effort {
    target: f64::NEG_INFINITY,
    least_work: 2_000,
    most_work: 16_000,
};
/// A bound that is within this factor of an error that was seen is good enough.
const TIGHT: f64 = 1.001;

/// The runs of a search, and the statements that they may take: before a proof is tried, and after it fails.
const GLANCE: (usize, u64) = (400, 100_000);
const HUNT: (usize, u64) = (12_000, 4_000_000);
/// The same for the errors that `--bounds` shows as seen.
const SURVEY: (usize, u64) = (1_000, 200_000);

/// How many operations are named as the sources of an error.
const MOST_SOURCES: usize = 3;

#[derive(Default)]
pub struct Rulings {
    /// Each with its damage, if it is an accuracy that is refuted.
    checks: Vec<(Check, Option<Damage>)>,
    shortfall: Option<Shortfall>,
    bounds: Vec<ResultBounds>,
}

impl Rulings {
    pub fn is_accurate(&self) -> bool {
        self.checks
            .iter()
            .any(|(it, _)| (it.kind, it.verdict) == (Kind::Accuracy, Verdict::Proved))
    }

    pub fn add_to(self, analysis: &mut Analysis) {
        for (check, damage) in self.checks {
            let shows = analysis.checks.len();
            analysis.harms.extend(damage.map(|damage| Harm {
                shows,
                began: None,
                damage,
                has_pole: false,
                withheld: None,
                profile: None,
            }));
            analysis.checks.push(check);
        }
        analysis.shortfall = self.shortfall;
        analysis.bounds = analysis.bounds.take().and(Some(self.bounds));
    }
}

pub fn decide(function: &Function, options: &Options, settings: &Settings) -> Rulings {
    let (contract, mut rulings) = (&function.contract, Rulings::default());
    if contract.accuracy.is_some() || options.bounds {
        let graph = Graph::of(function, None);
        let prover = &mut Prover::new(
            &graph,
            Inputs {
                function,
                are_rounded: options.rounded_inputs,
            },
        );
        with_search(function, options, settings, None, |search| {
            if let Some((limits, site)) = &contract.accuracy {
                let mut check = unproved(Kind::Accuracy, *site);
                check.on_unknown = function.status != Status::Analyzed;
                let (damage, shortfall) =
                    accuracy(function, prover, search, limits, &mut check).unzip();
                rulings.checks.push((check, damage.flatten()));
                rulings.shortfall = shortfall;
            }
            let outputs = (0..graph.outputs.len()).filter(|_| options.bounds);
            rulings.bounds = outputs
                .filter_map(|it| bounds(function, &graph, prover, search, it))
                .collect();
        });
    }
    rulings.checks.extend(contract.promises.iter().map(|it| {
        (
            promise(it, function.site(it.site).span, options, settings),
            None,
        )
    }));
    rulings
}

/// Runs `work` with a search that watches a promise's test, or else the branches that may flip.
fn with_search<T>(
    function: &Function,
    options: &Options,
    settings: &Settings,
    test: Option<Span>,
    work: impl FnOnce(&mut Option<Search>) -> T,
) -> T {
    let (program, checks) = (
        Program::new(function, Space::new(function, options.rounded_inputs)),
        Checks::of(function),
    );
    let is_sought = |it: &Check| match test {
        Some(span) => it.kind == Kind::Precondition && function.site(it.site).span == span,
        None => it.kind == Kind::UnstableBranch,
    };
    let open = Vec::from_iter(checks.list.iter().map(is_sought));
    let domain = Domain::of(&program);
    let search = || Search::new(Referee::new(&program, &checks, &domain, settings), &open);
    work(&mut (!program.space.is_empty()).then(search))
}

fn confirm(check: &mut Check, witness: Witness) {
    (check.verdict, check.decided_by, check.witness) =
        (Verdict::Confirmed, Some(Stage::Search), Some(witness));
}

/// Gives the check its verdict. Unless that is a proof, it gives any damage, and how near a proof came.
fn accuracy(
    function: &Function,
    prover: &mut Prover,
    search: &mut Option<Search>,
    limits: &Limits,
    check: &mut Check,
) -> Option<(Option<Damage>, Shortfall)> {
    let quarry = Quarry {
        output: None,
        limits,
    };
    let bound = |top: &Option<Part>| {
        // Of a function that never gives a float, no accuracy is claimed.
        top.as_ref()
            .filter(|_| !function.contract.hides_results)
            .map_or(f64::INFINITY, |it| it.bound)
    };
    // Most contracts are proved at once, and then need no search.
    let mut top = prover.accuracy(limits, FIRST_TRY);
    let first = search
        .as_mut()
        .filter(|_| bound(&top) > 1.0)
        .and_then(|it| it.worst_error(quarry, None, GLANCE.0, GLANCE.1));
    let is_refuted = first.as_ref().is_some_and(|it| it.share > 1.0);
    if bound(&top) > 1.0 && !is_refuted {
        top = prover.accuracy(limits, PROOF);
    }
    let proved = bound(&top);
    if proved <= 1.0 {
        (check.verdict, check.decided_by) = (Verdict::Proved, Some(Stage::Subdivision));
        return None;
    }
    let (suspect, (runs, work)) = (
        top.as_ref().map(|it| &it.ranges[..]),
        if is_refuted { SURVEY } else { HUNT },
    );
    let later = search
        .as_mut()
        .and_then(|it| it.worst_error(quarry, suspect, runs, work));
    let worst = first
        .into_iter()
        .chain(later)
        .max_by(|a, b| a.share.total_cmp(&b.share));
    let seen = worst.as_ref().map(|it| it.share);
    let shown = worst
        .filter(|it| it.share > 1.0)
        .and_then(|it| search.as_mut()?.exhibit(it, quarry));
    let sources = suspect
        .map(|it| prover.sources(None, it))
        .unwrap_or_default();
    let sources = sources
        .into_iter()
        .map(|it| it.0)
        .take(MOST_SOURCES)
        .collect();
    let damage = shown.map(|(witness, damage)| {
        confirm(check, witness);
        damage
    });
    Some((
        damage,
        Shortfall {
            proved,
            seen,
            sources,
        },
    ))
}

fn promise(promise: &Promise, span: Span, options: &Options, settings: &Settings) -> Check {
    let (function, mut check) = (
        &*as_float_operations(&promise.function),
        unproved(Kind::Postcondition, promise.site),
    );
    check.on_unknown = function.status != Status::Analyzed;
    if promise.test.is_none() {
        return check;
    }
    let graph = Graph::of(function, promise.test);
    let mut prover = Prover::new(
        &graph,
        Inputs {
            function,
            are_rounded: options.rounded_inputs,
        },
    );
    let Err(suspect) = prover.promise(PROOF) else {
        (check.verdict, check.decided_by) = (Verdict::Proved, Some(Stage::Subdivision));
        return check;
    };
    let witness = with_search(function, options, settings, Some(span), |search| {
        let search = search.as_mut()?;
        search.consider(&Vec::from_iter(suspect.iter().map(|it| it.ball().0)));
        search.sample(HUNT.0 / 4, HUNT.1 / 8);
        search.sample_long_runs(60, HUNT.1 / 8);
        search.descend(HUNT.0 / 4, HUNT.1 / 8);
        let Referee {
            finds,
            domain,
            program,
            ..
        } = &mut search.referee;
        let witness = finds.pop()?.witness;
        domain
            .can_be_built(program, &witness.run.as_ref()?.point, &[])
            .then_some(witness)
    });
    witness.into_iter().for_each(|it| confirm(&mut check, it));
    check
}

/// Those of one output. The work is shared among all.
fn bounds(
    function: &Function,
    graph: &Graph,
    prover: &mut Prover,
    search: &mut Option<Search>,
    output: usize,
) -> Option<ResultBounds> {
    let ((path, id), count) = (&graph.outputs[output], graph.outputs.len() as u64);
    let Type::Float(format) = graph[*id].ty else {
        return None;
    };
    let part_of = |effort: Effort| Effort {
        most_work: effort.most_work / count.isqrt(),
        ..effort
    };
    let mut look = |limits: &Limits, suspect: Option<&[_]>, (runs, work): (usize, u64)| {
        let quarry = Quarry {
            output: Some(path),
            limits,
        };
        search
            .as_mut()?
            .worst_error(quarry, suspect, runs, work / count)
            .map(|it| it.share)
    };
    let (mut proved, mut seen, mut sources) = ([f64::INFINITY; 3], [None; 3], Vec::new());
    for measure in Measure::ALL {
        let (limits, is_absolute) = (Limits::unit(measure), measure == Measure::Absolute);
        let first = look(&limits, None, GLANCE);
        let effort = Effort {
            target: first.map_or(0.0, |it| it * TIGHT),
            ..part_of(if is_absolute { ABSOLUTE } else { OTHER })
        };
        let top = prover.error(output, &limits, effort);
        let suspect = top
            .as_ref()
            .filter(|_| is_absolute)
            .map(|it| &it.ranges[..]);
        let later = suspect.and_then(|it| look(&limits, Some(it), SURVEY));
        seen[measure as usize] = first.into_iter().chain(later).reduce(f64::max);
        proved[measure as usize] = top.as_ref().map_or(f64::INFINITY, |it| it.bound);
        if let Some(ranges) = suspect.filter(|_| proved[0].is_finite()) {
            sources = shares(function, prover.sources(Some(output), ranges));
        }
    }
    let [low, high] = [-1.0, 1.0].map(|sign| {
        sign * prover
            .extreme(output, sign, part_of(OTHER))
            .unwrap_or(f64::INFINITY)
    });
    // Away from zero, the absolute bound gives the others too.
    let size = (Interval::new(low, high) + Interval::within(proved[0])).mig();
    let proved = Measure::ALL
        .map(|it| proved[it as usize].min(share_of(&Limits::unit(it), proved[0], size, format)));
    // The function is then skipped as an internal error, which is better than a false bound.
    assert!(
        seen.iter()
            .zip(proved)
            .all(|(seen, proved)| seen.is_none_or(|it| it <= proved)),
        "a bound is false"
    );
    Some(ResultBounds {
        path: path.clone(),
        format,
        low: low + 0.0,
        high,
        proved,
        seen,
        sources,
    })
}

/// The largest sources as shares of all. The sites of one piece of code count as one.
fn shares(function: &Function, sources: Vec<(SiteId, f64)>) -> Vec<(SiteId, f64)> {
    let (total, mut by_span) = (sources.iter().map(|it| it.1).sum::<f64>(), BTreeMap::new());
    for (site, size) in sources {
        by_span
            .entry(function.site(site).span)
            .or_insert((site, 0.0))
            .1 += size / total;
    }
    let mut all = Vec::from_iter(by_span.into_values().filter(|it| it.1.is_finite()));
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all.truncate(MOST_SOURCES);
    all
}
