//! The order in which the cures of one warning are tried.

use fpscan_ir::finding::Analysis;
use fpscan_ir::{self as ir, Expr, Function, Kind, Language, Op, Options, SiteId, Stmt};
use fpscan_numbers::Format;

use super::Origin;
use super::algebra::clamps;
use super::check::{Cure, Examiner, Refusal, Version};
use super::sample::{Run, Sampler};
use super::search::{Sample, Screen};
use super::term::Term;
use super::text::{Formula, Outline};

/// How many inputs screen a rewrite, besides the witnesses.
const SAMPLES: usize = 32;
/// How many rewrites of a formula are analysed: in its own format, and then in a wider one.
const TRIES: [usize; 2] = [3, 2];

pub fn cure(
    version: &Version,
    harm: usize,
    options: &Options,
    origin: &Origin,
    analyses_left: &mut usize,
) -> Option<Cure> {
    let Version {
        function, analysis, ..
    } = version;
    let outline = Outline::read(function, &version.text).filter(|_| *analyses_left > 0)?;
    let sampler = Sampler::new(function);
    let witness = version.witness(harm)?;
    let mut runs = vec![sampler.at(&witness)?];
    let others = (0..analysis.harms.len()).filter(|other| *other != harm);
    runs.extend(others.filter_map(|other| sampler.at(&version.witness(other)?)));
    let seeded = sampler.around(&witness, SAMPLES);
    let inputs = seeded.iter().map(|run| run.inputs.clone()).collect();
    runs.extend(seeded);
    let examiner = Examiner::new(version, harm, inputs, options, origin, analyses_left)?;
    let mut proposer = Proposer {
        version,
        outline: &outline,
        sampler,
        runs,
        examiner,
        no_std: origin.no_std,
    };

    let harm = &analysis.harms[harm];
    let sites = [Some(harm.shows), harm.began].into_iter().flatten();
    let sites = sites.map(|check| analysis.checks[check].site);
    let places: Vec<_> = sites
        .filter(|site| function.span.contains(function.site(*site).span))
        .filter_map(|site| Some((function.site(site).span.range(), format_at(function, site)?)))
        .collect();
    let mut tried = Vec::new();
    for (range, format) in &places {
        // The last formula that uses the operation sees most of its effect; the first, least.
        let formulas = outline.formulas.iter().enumerate();
        let users: Vec<_> = formulas
            .filter(|it| outline.operation(it.1, range).is_some())
            .collect();
        for (index, formula) in users.last().into_iter().chain(users.first()) {
            if !tried.contains(index) {
                tried.push(*index);
                if let Some(cure) = proposer.rewrite(formula, *format) {
                    return Some(cure);
                }
            }
        }
    }
    let shows = &analysis.checks[harm.shows];
    if shows.kind == Kind::Invalid
        && !is_truly_invalid(analysis)
        && let Some(cure) = proposer.clamp(shows.site)
    {
        return Some(cure);
    }
    let mut ways = places
        .iter()
        .flat_map(|(range, format)| outline.accumulators(range, *format));
    ways.find_map(|(edits, summary)| proposer.examiner.examine(edits, summary).ok())
}

/// Whether some NaN is there in real numbers too, so that a clamp would only hide it.
fn is_truly_invalid(analysis: &Analysis) -> bool {
    analysis.harms.iter().any(|harm| {
        analysis.checks[harm.shows].kind == Kind::Invalid
            && (harm.has_pole || harm.damage.is_inherent())
    })
}

/// The format of the operation at a site, if a term can be screened in it.
fn format_at(function: &Function, wanted: SiteId) -> Option<Format> {
    let mut format = None;
    ir::visit(&function.body, &mut |stmt| match stmt {
        Stmt::Assign(var, Expr::Float { site, .. }) if *site == wanted => {
            format = function.format_of(*var)
        }
        _ => {}
    });
    format.filter(|format| format.is_narrow())
}

struct Proposer<'a> {
    version: &'a Version,
    outline: &'a Outline<'a>,
    sampler: Sampler<'a>,
    /// The witness comes first.
    runs: Vec<Run>,
    examiner: Examiner<'a>,
    no_std: bool,
}

impl Proposer<'_> {
    /// A clamp at `site`, where the rounding that leaves the domain is not in any one formula.
    fn clamp(&mut self, site: SiteId) -> Option<Cure> {
        let (function, outline) = (&self.version.function, self.outline);
        let span = Some(function.site(site).span).filter(|span| function.span.contains(*span))?;
        let (formula, part) = outline
            .formulas
            .iter()
            .find_map(|it| Some((it, outline.operation(it, &span.range())?)))?;
        let domain = part.parts()?.0.curve()?.domain;
        let is_far_out = |x: f64| x < domain.lo - 1e-3 || x > domain.hi + 1e-3;
        if self.runs.iter().any(|run| is_far_out(run.operand(site, 0))) {
            return None;
        }
        let (clamped, summary) = clamps(part)?;
        let term = formula.root.term.replace(part, &clamped);
        let edits = outline.rewrite(formula, &term, format_at(function, site)?)?;
        self.examiner.examine(edits, summary).ok()
    }

    fn rewrite(&mut self, formula: &Formula, format: Format) -> Option<Cure> {
        let Version {
            function, analysis, ..
        } = self.version;
        let (outline, old) = (self.outline, &formula.root.term);
        let lacks_std = function.language == Language::Rust && (self.no_std || outline.is_const);
        let is_writable = |term: &Term| {
            outline.keeps_effects(formula, term) && (!lacks_std || does_without_std(term, old))
        };
        let gauge = Gauge::new(function, outline, old, format);
        let witness = gauge
            .sample(&self.runs[0], true)
            .filter(|it| gauge.is_in_range(it))?;
        let mut screen = Screen {
            formula: old,
            format,
            samples: vec![witness],
            may_clamp: false,
            is_writable: &is_writable,
        };
        if !screen.is_at_fault() {
            return None;
        }
        screen.samples.extend(
            self.runs[1..]
                .iter()
                .filter_map(|run| gauge.sample(run, false)),
        );
        screen.may_clamp =
            !is_truly_invalid(analysis) && !screen.samples.iter().any(|it| it.exact.is_nan());
        screen.samples.retain(|it| gauge.is_in_range(it));

        for (tries, is_wide) in TRIES.into_iter().zip([false, true]) {
            let search = |screen: &Screen| {
                if is_wide {
                    screen.widened()
                } else {
                    screen.rewritten()
                }
            };
            let (mut candidates, mut tried) = (search(&screen), Vec::new());
            while tried.len() < tries && self.examiner.can_go_on() {
                let mut fresh = candidates.iter().filter(|it| !tried.contains(&it.term));
                let next =
                    fresh.find_map(|it| Some((it, outline.rewrite(formula, &it.term, format)?)));
                let Some((candidate, edits)) = next else {
                    break;
                };
                // A candidate that is still damaged somewhere passes only if another warning
                // accounts for that, which is seldom worth a second analysis.
                if !candidate.is_clean() && !tried.is_empty() {
                    break;
                }
                tried.push(candidate.term.clone());
                let counterexample = match self.examiner.examine(edits, candidate.summary) {
                    Ok(cure) => return Some(cure),
                    Err(Refusal::Warns(inputs)) => self.sampler.at(&inputs),
                    Err(Refusal::Fails) => None,
                };
                // The input that refuted this candidate screens the next ones.
                let sample = counterexample.and_then(|run| gauge.sample(&run, true));
                if let Some(sample) =
                    sample.filter(|it| gauge.is_in_range(it) && tried.len() < tries)
                {
                    screen.samples.push(sample);
                    candidates = search(&screen);
                }
            }
        }
        None
    }
}

/// Whether a term calls only what `core` has, or what the formula calls already.
fn does_without_std(term: &Term, old: &Term) -> bool {
    let is_lacking = |part: &Term, is_wide: bool| {
        part.parts().is_some_and(|(op, _)| {
            use Op::*;
            let is_core = matches!(op, Add | Sub | Mul | Div | Neg | Abs | Min | Max | CopySign);
            !is_core && (is_wide || op == Pow || !old.any(&|it| it.inside(op).is_some()))
        })
    };
    !term.any(&|part| match part {
        Term::Wide(inner) => inner.any(&|it| is_lacking(it, true)),
        _ => is_lacking(part, false) && !old.any(&|it| it == part),
    })
}

/// Takes the values of a formula's leaves from runs of the function.
struct Gauge<'a> {
    formula: &'a Term,
    format: Format,
    outline: &'a Outline<'a>,
    /// Each leaf, with the operands at which it is read.
    readings: Vec<(usize, Vec<(SiteId, usize)>)>,
}

impl<'a> Gauge<'a> {
    fn new(function: &Function, outline: &'a Outline, formula: &'a Term, format: Format) -> Self {
        let reading = |leaf: usize| {
            let mut operands = Vec::new();
            for (site, written) in function.sites.iter().enumerate() {
                for (index, span) in written.operands.iter().enumerate() {
                    if span.file == function.span.file && outline.is_leaf_at(leaf, span.range()) {
                        operands.push((SiteId(site as u32), index));
                    }
                }
            }
            (leaf, operands)
        };
        let leaves = formula.distinct_leaves();
        Self {
            formula,
            format,
            outline,
            readings: leaves.into_iter().map(reading).collect(),
        }
    }

    /// Functions of huge values are slow to thousands of bits: only a witness is worth that.
    fn sample(&self, run: &Run, is_witness: bool) -> Option<Sample> {
        let mut leaves = vec![0.0; self.outline.leaves.len()];
        for (leaf, operands) in &self.readings {
            let written = &self.outline.leaves[*leaf];
            let input = run
                .inputs
                .iter()
                .find(|it| it.0 == *written.input.as_ref().unwrap_or(&written.text));
            let input = input
                .and_then(|it| it.1.parse().ok())
                .map(|x| self.format.round(x));
            let values = operands
                .iter()
                .map(|(site, index)| run.operand(*site, *index));
            leaves[*leaf] = values.chain(input).find(|x| x.is_finite())?;
        }
        let is_cheap = leaves.iter().all(|x| x.abs() < 1e30);
        let most_bits = if is_witness || is_cheap { 2400 } else { 640 };
        let exact = self.formula.exact(&leaves, most_bits)?;
        Some(Sample { leaves, exact })
    }

    /// No rewrite helps where the real value is too large for the format.
    fn is_in_range(&self, sample: &Sample) -> bool {
        sample.exact.abs() <= self.format.max()
    }
}
