//! The kinds of pitfall, and how loudly a finding is shown.

/// Declares [`Kind`], its list and its names from one line for each kind.
macro_rules! kinds {
    ($($kind:ident $name:literal,)*) => {
        /// A kind of pitfall.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $($kind,)*
        }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            /// Its name in attributes, on the command line and in reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

kinds! {
    Absorption "absorption",
    Cancellation "cancellation",
    Overflow "overflow",
    DivisionByZero "division_by_zero",
    Invalid "invalid",
    Amplification "amplification",
    UnstableBranch "unstable_branch",
    PrecisionLoss "precision_loss",
    Underflow "underflow",
    Precondition "precondition",
    Accuracy "accuracy",
    Postcondition "postcondition",
}

impl Kind {
    /// Whether its checks are of what a contract says, and not of an operation.
    #[doc(hidden)]
    pub fn is_of_contract(self) -> bool {
        matches!(self, Self::Accuracy | Self::Postcondition)
    }
}

/// How loudly a finding is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    None,
    Note,
    Warning,
    Error,
}

impl Level {
    /// Its name in reports.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}
