//! The order in which each engine's stages run, and their budgets.

use fpscan_ir::finding::{Analysis, Harm, Stage, Verdict};
use fpscan_ir::{Effort, Engine, Function, Kind, Options, Settings, SiteId, Status};

use super::bounds::{Bounds, Pass, Turns};
use super::checks::Checks;
use super::run::{Program, Space};
use super::search::{Domain, Find, Referee, Search};
use super::sequel;

/// What the bounds have shown of a check.
#[derive(Clone, Copy, Default)]
struct Proof {
    by: Option<Stage>,
    /// The loop whose later turns it leaves out.
    cut_loop: Option<SiteId>,
    on_unknown: bool,
}

pub fn decide(
    function: &Function,
    options: &Options,
    settings: &Settings,
    analysis: &mut Analysis,
) -> Result<(), &'static str> {
    let mut checks = Checks::of(function);
    let models = match options.engine {
        Engine::Default | Engine::Sample => Vec::new(),
        _ => ask_z3(function, options, settings, &mut checks)?,
    };
    if matches!(options.engine, Engine::Paper | Engine::PaperBaseline) {
        use Kind::*;
        let is_decided = |kind| {
            matches!(
                kind,
                Absorption | Cancellation | Overflow | DivisionByZero | Invalid
            )
        };
        checks.list.retain(|check| is_decided(check.kind));
        analysis.checks = checks.list;
        return Ok(());
    }
    let program = Program::new(function, Space::new(function, options.rounded_inputs));
    let has_inputs = !program.space.is_empty();
    let open: Vec<_> = checks
        .list
        .iter()
        .map(|check| check.verdict != Verdict::Proved && has_inputs)
        .collect();
    let domain = Domain::of(&program);
    let mut search = Search::new(Referee::new(&program, &checks, &domain, settings), &open);
    let (mut proofs, mut stage) = (Vec::new(), Stage::Search);
    match options.engine {
        _ if !has_inputs && options.engine != Engine::Default => {}
        Engine::Default => {
            let stages = Stages::new(&program, &checks, options, settings);
            let pass;
            (proofs, pass) = stages.run(&mut search, options.effort, settings.strict);
            analysis.unsatisfiable = !pass.is_satisfiable;
            if pass.is_satisfiable && !pass.meets_unknown {
                analysis.status = Status::Analyzed;
            }
        }
        Engine::Sample => {
            stage = Stage::Sample;
            search.sample_uniformly(1000);
        }
        _ => {
            stage = Stage::Bitblast;
            models.iter().for_each(|model| search.consider(model));
        }
    }
    let Referee {
        mut finds,
        mut causes,
        ..
    } = search.referee;
    if options.engine == Engine::Default && has_inputs && !analysis.unsatisfiable {
        sequel::search(function, options, settings, &mut causes);
    }
    let gravest = causes.take();
    finds.append(&mut causes.displaced);
    for (
        check,
        Proof {
            by,
            cut_loop,
            on_unknown,
        },
    ) in checks.list.iter_mut().zip(proofs)
    {
        check.verdict = by.map_or(Verdict::Possible, |_| {
            cut_loop.map_or(Verdict::Proved, |_| Verdict::Bounded)
        });
        (check.decided_by, check.cut_loop, check.on_unknown) = (by, cut_loop, on_unknown);
    }
    let mut confirm = |Find {
                           site,
                           pitfall,
                           witness,
                       }| {
        let index = checks
            .at(site, pitfall)
            .unwrap_or_else(|| checks.add(site, pitfall));
        let check = &mut checks.list[index];
        (check.verdict, check.decided_by, check.cut_loop) = (Verdict::Confirmed, Some(stage), None);
        (check.site, check.witness) = (site, Some(witness));
        index
    };
    finds.into_iter().for_each(|find| _ = confirm(find));
    // One harm may show where another began, and then the check has the witness of the first.
    let (beginnings, rest): (Vec<_>, Vec<_>) = gravest
        .into_iter()
        .map(|it| {
            (
                it.began.map(&mut confirm),
                (it.shows, it.damage, it.has_pole),
            )
        })
        .unzip();
    let harm = |(began, (shows, damage, has_pole))| Harm {
        shows: confirm(shows),
        began,
        damage,
        has_pole,
        withheld: None,
        profile: None,
    };
    analysis.harms = beginnings.into_iter().zip(rest).map(harm).collect();
    analysis.checks = checks.list;
    Ok(())
}

/// Runs an engine that needs Z3, and gives the inputs that it proposes as witnesses.
#[cfg(feature = "z3")]
fn ask_z3(
    function: &Function,
    options: &Options,
    settings: &Settings,
    checks: &mut Checks,
) -> Result<Vec<Vec<f64>>, &'static str> {
    if options.engine == Engine::Bitblast {
        return Ok(crate::smt::bitblast(function, options, settings, checks));
    }
    crate::smt::paper(function, options, settings, checks);
    Ok(Vec::new())
}

#[cfg(not(feature = "z3"))]
fn ask_z3(
    _: &Function,
    _: &Options,
    _: &Settings,
    _: &mut Checks,
) -> Result<Vec<Vec<f64>>, &'static str> {
    Err("this engine needs Z3, and this build has none")
}

/// The default engine: from cheap to dear, each stage on what is still open.
struct Stages<'a> {
    program: &'a Program<'a>,
    checks: &'a Checks,
    bounds: Bounds<'a>,
    proofs: Vec<Proof>,
    /// The unit of all budgets, in statements of the search.
    unit: u64,
    wants_verdicts: bool,
}

/// What a statement of the bounds costs, in statements of the search.
const BOUNDS_COST: u64 = 10;

impl<'a> Stages<'a> {
    fn new(
        program: &'a Program<'a>,
        checks: &'a Checks,
        options: &Options,
        settings: &'a Settings,
    ) -> Self {
        // Only a warning needs no proof and no harmless witness: the macro and the survey show no more.
        let wants_verdicts = settings.strict
            || (options.effort == Effort::Full && !program.function.surveyed)
            || !program.function.settings.levels.is_empty();
        let unit = match options.effort {
            Effort::Quick => 5_000,
            _ if program.function.surveyed && program.function.status == Status::Analyzed => 10_000,
            _ if program.function.surveyed => 3_000,
            // In a long function one run is dear, and few checks gain by it.
            _ => 30_000 + 120 * program.size.min(2_000) + 30 * program.size.min(30_000),
        };
        // Without ranges, to unroll a loop proves next to nothing.
        let allowance = if wants_verdicts || !program.function.surveyed {
            unit / 4 + 20 * u64::from(settings.unroll().min(1 << 16))
        } else {
            100
        };
        let bounds = Bounds::new(
            program.function,
            checks,
            settings,
            options.rounded_inputs,
            allowance,
        );
        Self {
            program,
            checks,
            bounds,
            proofs: vec![Proof::default(); checks.list.len()],
            unit,
            wants_verdicts,
        }
    }

    /// Gives the proofs, and the pass over all inputs.
    fn run(mut self, search: &mut Search, effort: Effort, is_strict: bool) -> (Vec<Proof>, Pass) {
        let (whole, unit) = (self.bounds.inputs.whole_box(), self.unit);
        let (wants_verdicts, is_survey) = (self.wants_verdicts, self.program.function.surveyed);
        let pass = self.bounds.pass(&whole, Turns::All);
        let mut may_harm = !pass.is_accurate || pass.long_loop.is_some();
        for (check, proof) in self.proofs.iter_mut().enumerate() {
            *proof = Proof {
                by: (!pass.is_open(check)).then_some(Stage::Bounds),
                cut_loop: None,
                on_unknown: pass.on_unknown[check],
            };
            search.open()[check] &= pass.is_open(check) && !proof.on_unknown;
            search.reads[check] = pass.reads(check);
            // These can do harm that the bounds on the outputs do not show, such as a panic.
            let is_mild = matches!(
                self.checks.list[check].kind,
                Kind::Absorption | Kind::Cancellation | Kind::Amplification
            );
            may_harm |= pass.is_open(check) && !is_mild;
        }
        let can_run = pass.is_satisfiable && !self.program.space.is_empty();
        if can_run {
            if may_harm {
                search.seek_harm();
            }
            search.wants_witnesses = wants_verdicts;
            if wants_verdicts && effort == Effort::Full {
                search.sweep(3_000 * self.program.size.min(20_000));
            }
            let work = if self.program.size > 500 { 6 } else { 2 } * unit;
            match is_survey {
                true => search.survey_sample(600, work),
                false => search.sample(300, work),
            }
            search.sample_long_runs(60, if is_survey { 1 } else { 4 } * unit);
            search.seek_endless_loop(1000, if is_survey { 1 } else { 4 } * unit);
        }
        let rounds: &[u64] = match (wants_verdicts, effort, is_strict) {
            (true, Effort::Full, true) => &[1, 4, 32],
            (true, Effort::Full, false) => &[1, 4],
            _ => &[1],
        };
        for &scale in rounds {
            if wants_verdicts {
                self.subdivide(
                    search,
                    Turns::All,
                    None,
                    scale * scale.min(4) * unit / 2,
                    can_run,
                );
            }
            if can_run {
                // Many open checks, as in a loop, get more work than a few hard ones.
                let open = search.open_count() as u64;
                let breadth =
                    if effort == Effort::Full && wants_verdicts && self.program.size < 1000 {
                        (2 + open / 4).min(16)
                    } else {
                        3
                    };
                search.descend(
                    150 * (scale * scale.min(4)) as usize,
                    breadth * scale * unit,
                );
            }
        }
        if can_run && is_survey {
            search.judge_failed_guards();
            search.seek_textbook_loss(100, unit / 2);
        }
        if pass.long_loop.is_some() && (wants_verdicts || !is_survey) {
            let first = self.bounds.pass(&whole, Turns::Unrolled);
            let cut_loop = first.long_loop.or(pass.long_loop);
            for check in (0..self.proofs.len()).filter(|check| !first.is_open(*check)) {
                self.prove(check, Stage::Bounds, cut_loop, search);
            }
            if wants_verdicts {
                self.subdivide(search, Turns::Unrolled, cut_loop, 2 * unit, false);
            }
        }
        (self.proofs, pass)
    }

    fn prove(&mut self, check: usize, by: Stage, cut_loop: Option<SiteId>, search: &mut Search) {
        let proof = &mut self.proofs[check];
        if proof.by.is_none() && !proof.on_unknown {
            (proof.by, proof.cut_loop, search.open()[check]) = (Some(by), cut_loop, false);
        }
    }

    fn subdivide(
        &mut self,
        search: &mut Search,
        turns: Turns,
        cut_loop: Option<SiteId>,
        work: u64,
        proposes: bool,
    ) {
        let mut targets: Vec<_> = (0..self.proofs.len())
            .filter(|check| search.open()[*check])
            .collect();
        targets.sort_by_key(|check| {
            !matches!(
                self.checks.list[*check].kind,
                Kind::Absorption | Kind::Cancellation
            )
        });
        let (work, start) = (work / BOUNDS_COST, self.bounds.work);
        let share = work / (targets.len() as u64).clamp(1, 4);
        for target in targets {
            if !search.open()[target] || self.bounds.work > start + 2 * work {
                continue;
            }
            match self.bounds.subdivide(target, search.open(), turns, share) {
                Ok(proved) => proved
                    .into_iter()
                    .for_each(|check| self.prove(check, Stage::Subdivision, cut_loop, search)),
                Err(stubborn) if proposes => search.consider(
                    &stubborn
                        .iter()
                        .map(|range| range.ball().0)
                        .collect::<Vec<_>>(),
                ),
                Err(_) => {}
            }
        }
    }
}
