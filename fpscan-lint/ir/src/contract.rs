//! What a function promises of its result, and what is proved of that.

use std::sync::Arc;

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

/// A way to tell the size of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Absolute,
    /// As a share of the exact result.
    Relative,
    /// In ulps of the exact result.
    Ulps,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Absolute, Self::Relative, Self::Ulps];

    /// The option of the attribute that limits it.
    pub fn option(self) -> &'static str {
        match self {
            Self::Absolute => "max_error",
            Self::Relative => "max_relative_error",
            Self::Ulps => "max_ulps",
        }
    }
}

/// The most error in each measure. At each input, one of them must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits(pub [Option<f64>; Measure::ALL.len()]);

impl Limits {
    /// Those under which an error's share of what is allowed is its size in that measure.
    pub fn unit(measure: Measure) -> Self {
        Self(Measure::ALL.map(|it| (it == measure).then_some(1.0)))
    }

    pub fn stated(&self) -> impl Iterator<Item = (Measure, f64)> {
        let each = Measure::ALL.into_iter().zip(self.0);
        each.filter_map(|(measure, limit)| Some((measure, limit?)))
    }

    pub fn is_empty(&self) -> bool {
        self.stated().next().is_none()
    }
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
