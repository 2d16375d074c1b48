//! What an analysis finds.

use std::sync::Arc;

use fpscan_numbers::{Decimal, Format, Number};

use crate::contract::{ResultBounds, Shortfall};
use crate::source::Span;
use crate::{Kind, Level, Path, SiteId, Status};

/// The operand of a sum that is absorbed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Right,
}

/// What is known of a check, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    Proved,
    Bounded,
    Possible,
    Confirmed,
}

impl Verdict {
    /// Its name in reports.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Bounded => "bounded",
            Self::Possible => "possible",
            Self::Confirmed => "confirmed",
        }
    }
}

/// The stage that gave a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Bounds,
    Subdivision,
    Search,
    Constraints,
    Bitblast,
    Sample,
}

/// One pitfall at one operation.
#[derive(Clone, Debug)]
pub struct Check {
    pub kind: Kind,
    pub absorbed: Option<Side>,
    /// The occurrence that the witness reaches, or else the first.
    pub site: SiteId,
    pub verdict: Verdict,
    pub decided_by: Option<Stage>,
    /// For a `bounded` check, the loop that can run longer.
    pub cut_loop: Option<SiteId>,
    /// Whether an operand depends on an unknown value.
    pub on_unknown: bool,
    pub witness: Option<Witness>,
    pub level: Level,
}

/// A value of the float side.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Float(Number, Format),
    Int(i128),
    Bool(bool),
}

impl Value {
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Float(number, _) if number.is_zero())
    }
}

/// The shortest literal that reads back as this value.
impl std::fmt::Display for Value {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&match self {
            Self::Float(Number::Narrow(x), Format::BINARY32) => format!("{:?}", *x as f32),
            Self::Float(Number::Narrow(x), _) => format!("{x:?}"),
            Self::Float(wide, _) => wide.hex(),
            Self::Int(n) => n.to_string(),
            Self::Bool(truth) => truth.to_string(),
        })
    }
}

/// An input on which a pitfall occurs.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// By name. A list is `xs[0]`, `xs[1]`, …; a last `xs[8..]` stands for all later elements.
    pub inputs: Arc<[(String, Value)]>,
    /// For Rust: each argument that matters, as a value is written.
    pub arguments: Arc<[(String, String)]>,
    /// What was assumed in choosing it, such as "`axis` has length 1".
    pub assumed: Vec<String>,
    /// The calls that come before, each with how often it is made.
    pub earlier_calls: Vec<(String, u64)>,
    /// How many times the method is called with these arguments, where once is not enough.
    pub repeated: Option<u64>,
    /// The real values of the inputs that carry an error.
    pub real_inputs: Arc<[(String, Number)]>,
    /// What the function returns, and what it should, where that is one number.
    pub returned: Option<Value>,
    pub exact: Option<Decimal>,
    /// The turn of the innermost loop in which it first occurs, from 1.
    pub turn: Option<u64>,
    /// The operation's operands and result on the float side, when it occurs.
    pub operands: Vec<Value>,
    pub result: Option<Value>,
    pub run: Option<Arc<Run>>,
}

/// What it takes to run a witness again, on the function or on an edited copy of it.
#[derive(Clone, Debug)]
pub struct Run {
    /// A number for each slot of the engine's space of inputs.
    pub point: Vec<f64>,
    pub turns: u64,
    /// How it guesses at unknown code.
    pub way: u32,
    /// An index into the function's sequels, if it is a run of one.
    pub sequel: Option<usize>,
}

/// One root cause of a damaged result. The numbers index [`Analysis::checks`].
#[derive(Clone, Debug)]
pub struct Harm {
    /// The check where the damage shows. Its witness is the input that does this damage.
    pub shows: usize,
    /// An earlier harmful check, where the damage began. It has the same witness.
    pub began: Option<usize>,
    pub damage: Damage,
    /// Whether other inputs fail the check where it shows in real numbers too.
    pub has_pole: bool,
    /// What a repair would do and what keeps it from compiling, if one was withheld.
    pub withheld: Option<String>,
    /// Present once it has been sampled for a plot.
    pub profile: Option<Arc<crate::profile::Profile>>,
}

#[derive(Clone, Debug)]
pub enum Damage {
    /// An output is NaN or infinite, or has too few right bits, or is a wrong bool or integer.
    Wrong {
        /// Whether real numbers are known to give no finite result either.
        is_undefined: bool,
        output: Path,
        returned: Value,
        /// `None` where real numbers give no finite result either, or it could not be computed.
        exact: Option<Decimal>,
        right_bits: u32,
        /// Whether an accumulator stopped advancing, at the witness's `turn`.
        stalled: bool,
    },
    /// This loop ends in real numbers, after so many turns, and never in floats.
    Endless { site: SiteId, exact_turns: u64 },
    /// The run panics: at this site, or else where an integer overflows or is divided by zero.
    Panic {
        site: Option<SiteId>,
        /// If not, it is a NaN or an infinity that is rejected.
        exact_returns: bool,
    },
    /// A call is outside what its callee allows.
    BadCall,
}

/// How bad damage is, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gravity {
    FewDigits,
    NoDigit,
    NotFinite,
    /// A panic, or a loop that never ends.
    NoResult,
}

impl Damage {
    pub fn gravity(&self) -> Gravity {
        match self {
            Self::Wrong {
                returned: Value::Float(float, _),
                ..
            } if !float.is_finite() => Gravity::NotFinite,
            Self::Wrong { right_bits: 0, .. } | Self::BadCall => Gravity::NoDigit,
            Self::Wrong { .. } => Gravity::FewDigits,
            Self::Endless { .. } | Self::Panic { .. } => Gravity::NoResult,
        }
    }

    /// Whether real numbers fail too, so that it is no fault of the formula.
    pub fn is_inherent(&self) -> bool {
        matches!(
            self,
            Self::Wrong {
                is_undefined: true,
                ..
            } | Self::Panic {
                exact_returns: false,
                ..
            } | Self::BadCall
        )
    }
}

/// A rewrite that was checked by analysing the rewritten function.
#[derive(Clone, Debug)]
pub struct Repair {
    /// An index into [`Analysis::harms`].
    pub harm: usize,
    pub span: Span,
    pub replacement: String,
    /// The function that it edits, which may be one that the analysed function calls.
    pub within: Span,
    /// What the rewrite does and what it gains, in a few words.
    pub summary: String,
    /// Whether the cure is proved, or only tested.
    pub proved: bool,
}

/// All that was found in one function.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The function's own status, or `skipped` where the analysis could not go on.
    #[doc(hidden)]
    pub status: Status,
    #[doc(hidden)]
    pub checks: Vec<Check>,
    #[doc(hidden)]
    pub harms: Vec<Harm>,
    #[doc(hidden)]
    pub repairs: Vec<Repair>,
    /// The function with all those repairs.
    #[doc(hidden)]
    pub repaired: Option<Arc<crate::Function>>,
    /// Whether it was shown that no input meets the precondition.
    #[doc(hidden)]
    pub unsatisfiable: bool,
    /// Present if the function states an accuracy, and that is not proved.
    #[doc(hidden)]
    pub shortfall: Option<Shortfall>,
    /// Present if [`Options::bounds`](crate::Options::bounds) asks for them.
    #[doc(hidden)]
    pub bounds: Option<Vec<ResultBounds>>,
}

/// One operation of a traced run.
#[derive(Clone, Debug)]
pub struct Step {
    pub site: SiteId,
    pub float: Value,
    /// `None` where it has no real value.
    pub exact: Option<Decimal>,
    pub right_bits: u32,
    pub pitfalls: Vec<Kind>,
}

/// One run, operation by operation.
#[derive(Clone, Debug)]
pub struct Trace {
    #[doc(hidden)]
    pub steps: Vec<Step>,
    /// How many later operations ran but are not listed.
    #[doc(hidden)]
    pub omitted: u64,
    /// Each output's path, float value, exact result and right bits.
    #[doc(hidden)]
    pub outputs: Vec<(Path, Value, Option<Decimal>, u32)>,
    /// Whether the input meets the precondition.
    #[doc(hidden)]
    pub admitted: bool,
    /// Whether the run reached its end.
    #[doc(hidden)]
    pub finished: bool,
}
