//! How loudly each check is shown.

use fpscan_ir::finding::{Analysis, Verdict};
use fpscan_ir::{Engine, Function, Level, Settings};

pub fn assign(function: &Function, engine: Engine, settings: &Settings, analysis: &mut Analysis) {
    let harmful: Vec<_> = analysis
        .harms
        .iter()
        .flat_map(|harm| [Some(harm.shows), harm.began])
        .flatten()
        .collect();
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
        check.level = match explicit {
            _ if check.verdict == Verdict::Proved => Level::None,
            // Without ranges nearly every check is open, so a survey shows harm alone.
            _ if function.surveyed && !is_found => Level::None,
            Some((_, level)) => *level,
            None if is_found || settings.strict => Level::Warning,
            None => Level::Note,
        };
    }
}
