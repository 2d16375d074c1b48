//! The engines that decide checks.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod accuracy;
mod bounds;
mod callers;
mod checks;
mod contract;
mod decide;
mod levels;
pub mod run;
mod search;
mod sequel;
mod signs;
mod slice;
#[cfg(feature = "z3")]
mod smt;
mod trace;

pub use callers::heed_callers;
pub use search::{Domain, Draw};
pub use signs::as_float_operations;
pub use trace::trace;

use fpscan_ir::finding::Analysis;
use fpscan_ir::{Function, Options, Reason, Status};

/// Decides every check of a function. A fault of the analysis itself makes it `skipped`.
pub fn analyze(function: &Function, options: &Options) -> Analysis {
    let settings = function.settings.within(&options.settings);
    let mut analysis = Analysis {
        status: function.status.clone(),
        checks: Vec::new(),
        harms: Vec::new(),
        repairs: Vec::new(),
        repaired: None,
        unsatisfiable: false,
        shortfall: None,
        bounds: options.bounds.then(Vec::new),
    };
    if matches!(function.status, Status::Skipped(_)) {
        return analysis;
    }
    let decide = std::panic::AssertUnwindSafe(|| {
        let function = &*signs::as_float_operations(function);
        let rulings = contract::decide(function, options, &settings);
        // Where an accuracy is proved, no pitfall is shown by default, so none needs the work of `strict`.
        let mut settings = settings.clone();
        settings.strict &= !rulings.is_accurate() || !settings.levels.is_empty();
        decide::decide(function, options, &settings, &mut analysis)?;
        rulings.add_to(&mut analysis);
        Ok(())
    });
    let outcome = std::panic::catch_unwind(decide);
    if let Err(text) = outcome.unwrap_or(Err(
        "an internal error; please report it as a bug of FPScan",
    )) {
        analysis.status = Status::Skipped(Reason {
            text: text.into(),
            span: function.span,
        });
        (analysis.checks, analysis.harms) = Default::default();
    }
    levels::assign(function, options.engine, &settings, &mut analysis);
    analysis
}

#[cfg(test)]
mod tests;
