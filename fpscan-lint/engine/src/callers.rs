//! Holds a survey of a private function to what its callers can pass.

use foldhash::HashMap;
use fpscan_ir::finding::Analysis;
use fpscan_ir::{Function, Level, Span, Status};

/// What the public functions that reach an operation have shown of it.
#[derive(Default)]
struct Reach {
    is_reached: bool,
    /// Whether one of them is harmed by it, or was not checked whole.
    may_harm: bool,
}

/// Takes back each warning of a surveyed private function whose cause harms no public function,
/// though all that reach it were checked whole. Its witness is then one that they do not pass.
pub fn heed_callers(functions: &[&Function], analyses: &mut [Analysis]) {
    let is_doubted = |function: &Function| function.surveyed && function.usage.is_private;
    let places = |function: &Function, analysis: &Analysis| -> Vec<Span> {
        let checks = analysis
            .harms
            .iter()
            .flat_map(|it| it.began.into_iter().chain([it.shows]));
        checks
            .map(|it| function.site(analysis.checks[it].site).span)
            .collect()
    };
    let private = functions
        .iter()
        .zip(&*analyses)
        .filter(|it| is_doubted(it.0));
    let causes = private.flat_map(|(function, analysis)| places(function, analysis));
    let mut causes: HashMap<_, _> = causes.map(|it| (it, Reach::default())).collect();
    for (function, analysis) in functions
        .iter()
        .zip(&*analyses)
        .filter(|it| !is_doubted(it.0))
    {
        let harmful = places(function, analysis);
        for site in &function.sites {
            if let Some(reach) = causes.get_mut(&site.span) {
                reach.is_reached = true;
                reach.may_harm |=
                    analysis.status != Status::Analyzed || harmful.contains(&site.span);
            }
        }
    }
    for (function, analysis) in functions.iter().zip(analyses).filter(|it| is_doubted(it.0)) {
        let Analysis {
            checks,
            harms,
            repairs,
            ..
        } = analysis;
        for (index, harm) in harms.iter().enumerate() {
            let own = Vec::from_iter(harm.began.into_iter().chain([harm.shows]));
            let is_cleared = |check: &usize| {
                let span = function.site(checks[*check].site).span;
                causes
                    .get(&span)
                    .is_some_and(|it| it.is_reached && !it.may_harm)
            };
            if own.iter().all(is_cleared) {
                own.into_iter()
                    .for_each(|it| checks[it].level = Level::None);
                repairs.retain(|it| it.harm != index);
            }
        }
    }
}
