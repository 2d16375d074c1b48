//! How loudly each check is shown.

use fpscan_ir::finding::{Analysis, Gravity, Verdict};
use fpscan_ir::{Engine, Function, Kind, Level, Settings};

pub fn assign(function: &Function, engine: Engine, settings: &Settings, analysis: &mut Analysis) {
    let harmful: Vec<_> = analysis
        .harms
        .iter()
        .flat_map(|harm| [Some(harm.shows), harm.began])
        .flatten()
        .collect();
    let is_accurate = analysis
        .checks
        .iter()
        .any(|it| (it.kind, it.verdict) == (Kind::Accuracy, Verdict::Proved));
    // An accuracy is of the runs that return, so it says nothing against a panic or an endless loop.
    let fatal = analysis
        .harms
        .iter()
        .filter(|it| it.damage.gravity() == Gravity::NoResult);
    let fatal = Vec::from_iter(fatal.map(|it| it.shows));
    let mut promises = function.contract.promises.iter();
    for (index, check) in analysis.checks.iter_mut().enumerate() {
        let explicit = settings
            .levels
            .iter()
            .chain(&function.site(check.site).levels)
            .rfind(|(kind, _)| *kind == check.kind);
        // The other engines do not judge harm: whatever they find is a warning.
        let is_found = match engine {
            Engine::Default => harmful.contains(&index),
            Engine::Paper | Engine::PaperBaseline => check.verdict == Verdict::Possible,
            _ => check.verdict == Verdict::Confirmed,
        };
        let is_stated = match check.kind {
            Kind::Postcondition => promises.next().is_some_and(|it| it.of_type.is_none()),
            kind => kind == Kind::Accuracy,
        };
        let is_outweighed = is_accurate
            && !check.kind.is_of_contract()
            && check.kind != Kind::Precondition
            && !fatal.contains(&index);
        check.level = match explicit {
            _ if check.verdict == Verdict::Proved => Level::None,
            // Without ranges nearly every check is open, so a survey shows harm alone.
            _ if function.surveyed && !is_found => Level::None,
            Some((_, level)) => *level,
            None if is_outweighed => Level::Note,
            None if is_stated => Level::Warning,
            None if settings.strict || (is_found && !check.kind.is_of_contract()) => Level::Warning,
            None => Level::Note,
        };
    }
}
