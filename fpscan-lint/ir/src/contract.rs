//! What a function promises of its result, and what is proved of that.

use std::sync::Arc;

pub use fpscan_settings::{Limits, Measure};

use crate::{Format, Function, Path, SiteId};

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// Whether its attribute has one. That of a function which is skipped has nothing else.
    pub is_stated: bool,
    /// The error that is allowed, and where that is written.
    pub accuracy: Option<(Limits, SiteId)>,
    /// Whether the function may leave its caller a float that is no output, so that no accuracy can be proved.
    pub hides_results: bool,
    pub promises: Vec<Promise>,
}

/// One condition on a result.
#[derive(Clone, Debug)]
pub struct Promise {
    /// Where it is written, among the sites of the function that makes it.
    pub site: SiteId,
    /// How it is written, if that is in a manifest.
    pub text: Option<String>,
    /// The type whose attribute asks it, unless the function's own does.
    pub of_type: Option<String>,
    /// The function again, going on to test its result. The test starts with the
    /// [`Stmt::Expect`](crate::Stmt::Expect) at `test`. Each later one must hold, and nothing may then panic.
    pub function: Arc<Function>,
    /// `None` if the function is skipped, or never gets that far.
    pub test: Option<SiteId>,
}

/// What is known of one float of a result, on the inputs whose exact result is finite. Where nothing is
/// proved, a bound is infinite.
#[derive(Clone, Debug)]
pub struct ResultBounds {
    pub path: Path,
    pub format: Format,
    pub low: f64,
    pub high: f64,
    /// The most error in each measure.
    pub proved: [f64; Measure::ALL.len()],
    /// The largest that a search met.
    pub seen: [Option<f64>; Measure::ALL.len()],
    /// The operations that add most to the absolute bound, each with its share.
    pub sources: Vec<(SiteId, f64)>,
}

/// How a stated accuracy has fared, if it is not proved. Errors are shares of what it allows.
#[derive(Clone, Debug)]
pub struct Shortfall {
    pub proved: f64,
    pub seen: Option<f64>,
    /// The operations that add most to the error.
    pub sources: Vec<SiteId>,
}
