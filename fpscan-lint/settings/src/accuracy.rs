//! The accuracy that a contract may state.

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
