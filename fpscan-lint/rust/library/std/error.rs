//! The `Error` trait. A boxed error is opaque, like the text that it is there to give.

use crate::array::TryFromSliceError;
use crate::convert::Infallible;
use crate::fmt::{self, Debug, Display};
use crate::intrinsics::opaque;
use crate::num::{ParseFloatError, ParseIntError, TryFromIntError};
use crate::time::TryFromFloatSecsError;

pub trait Error: Debug + Display {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        None
    }
    fn description(&self) -> &str {
        opaque()
    }
    fn cause(&self) -> Option<&dyn Error> {
        self.source()
    }
}

macro_rules! errors {
    ($($t:ty),*) => {
        empty_impls!(Display: $($t),*);
        empty_impls!(Error: $($t),*);
    };
}

errors!(Infallible, fmt::Error, ParseFloatError, ParseIntError);
errors!(TryFromIntError, TryFromSliceError, TryFromFloatSecsError);

impl<E: Error> Error for Box<E> {}
impl<E: Error + ?Sized> Error for &E {}

// Auto traits always hold, so these also serve for `Box<dyn Error + Send + Sync>`.

impl<E: Error> From<E> for Box<dyn Error> {
    fn from(_: E) -> Self {
        opaque()
    }
}

impl From<&str> for Box<dyn Error> {
    fn from(_: &str) -> Self {
        opaque()
    }
}

impl From<String> for Box<dyn Error> {
    fn from(_: String) -> Self {
        opaque()
    }
}
