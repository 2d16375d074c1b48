//! What is known or assumed of how a function is called. It only ever chooses witnesses: no proof
//! rests on it.

use std::ops::Range;
use std::sync::Arc;

use crate::{Function, Path, SiteId};

/// Its numbers index [`Function::inputs`].
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// Whether only its own crate can call it.
    pub is_private: bool,
    /// Whether it is an easing curve, of which only the absolute error matters.
    pub is_easing: bool,
    pub likely: Vec<Likely>,
    pub units: Vec<Unit>,
    pub made: Vec<Made>,
    /// The input that holds the words of random draws. The one before it is their number.
    pub draws: Option<usize>,
    pub sequels: Vec<Arc<Sequel>>,
}

/// The values that an input without a range is taken to have.
#[derive(Clone, Debug)]
pub struct Likely {
    pub input: usize,
    pub low: f64,
    pub high: f64,
}

/// Floats that are taken to be a vector of length 1.
#[derive(Clone, Debug)]
pub struct Unit {
    /// What the user calls the vector.
    pub name: String,
    pub inputs: Vec<usize>,
}

/// A part of an argument that has private fields, and so holds only what a constructor gives.
#[derive(Clone, Debug)]
pub struct Made {
    pub path: Path,
    pub inputs: Range<usize>,
    /// Empty if none could be followed. No warning may then depend on the part.
    pub constructors: Vec<Arc<Constructor>>,
}

#[derive(Debug)]
pub struct Constructor {
    /// Its outputs are every scalar of the value, and the length of each list before its elements.
    pub function: Function,
    /// As a caller writes it: `Timer::new`.
    pub name: String,
    /// Whether it gives an `Option` or a `Result`.
    pub can_fail: bool,
}

/// A function in one of the ways that it is used. It is only searched for damage.
#[derive(Debug)]
pub struct Sequel {
    /// It has no sequel of its own.
    pub function: Function,
    /// How many of its first inputs are those of the function itself.
    pub own_inputs: usize,
    /// For each of its sites, that of the function itself.
    pub sites: Vec<SiteId>,
    pub kind: Use,
}

#[derive(Debug)]
pub enum Use {
    /// After, or as the last of, many calls that change `self`.
    Repeated(Repetition),
    /// With the closures that this function passes.
    Called { caller: String },
}

#[derive(Debug)]
pub struct Repetition {
    /// The name of the method that is repeated.
    pub method: String,
    /// The input that says how often.
    pub times: usize,
    /// The arguments of those calls, unless it is the method itself that is repeated.
    pub repeated: Option<Arguments>,
    /// The bool that says whether a call with other arguments comes first, and those arguments.
    pub first: Option<(usize, Arguments)>,
}

/// The names of the arguments of one call, but for `self`.
pub type Arguments = Vec<String>;
