//! `Duration`, which is exact until it is turned into a float, and `Instant`, which is unknown.

use crate::intrinsics::{AtMost, Input};
use crate::iter::Sum;
use crate::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Sub, SubAssign};

const NANOS_PER_SEC: u32 = 1_000_000_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Duration {
    secs: u64,
    nanos: u32,
}

/// The parts of a `Duration` that a user can name.
pub struct Parts {
    pub secs: u64,
    pub nanos: AtMost<u32, 999_999_999>,
}

impl Input for Duration {
    type Raw = Parts;
    fn from_raw(raw: Parts) -> Self {
        Duration {
            secs: raw.secs,
            nanos: raw.nanos.0,
        }
    }
}

/// A `Duration` as a result.
pub struct Shown {
    pub secs: u64,
    pub nanos: u32,
}

impl crate::intrinsics::Output for Duration {
    type Shown = Shown;
    fn shown(&self) -> &Shown {
        &*crate::intrinsics::allocate(Shown {
            secs: self.secs,
            nanos: self.nanos,
        })
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct TryFromFloatSecsError(());

#[unread(from_nanos_u128)]
impl Duration {
    pub const ZERO: Duration = Duration { secs: 0, nanos: 0 };
    pub const MAX: Duration = Duration {
        secs: u64::MAX,
        nanos: NANOS_PER_SEC - 1,
    };

    /// Carries whole seconds out of `nanos`. Neither part may be negative.
    fn carried(secs: i128, nanos: i128) -> Option<Duration> {
        let secs = secs + nanos / NANOS_PER_SEC as i128;
        if secs > u64::MAX as i128 {
            return None;
        }
        Some(Duration {
            secs: secs as u64,
            nanos: (nanos % NANOS_PER_SEC as i128) as u32,
        })
    }
    fn total_nanos(&self) -> i128 {
        self.secs as i128 * NANOS_PER_SEC as i128 + self.nanos as i128
    }

    pub fn new(secs: u64, nanos: u32) -> Duration {
        Self::carried(secs as i128, nanos as i128).unwrap()
    }
    pub fn from_hours(hours: u64) -> Duration {
        Self::from_secs(hours.checked_mul(3600).unwrap())
    }
    pub fn from_mins(mins: u64) -> Duration {
        Self::from_secs(mins.checked_mul(60).unwrap())
    }
    pub fn from_secs(secs: u64) -> Duration {
        Duration { secs, nanos: 0 }
    }
    pub fn from_millis(millis: u64) -> Duration {
        Duration {
            secs: millis / 1000,
            nanos: (millis % 1000) as u32 * 1_000_000,
        }
    }
    pub fn from_micros(micros: u64) -> Duration {
        Duration {
            secs: micros / 1_000_000,
            nanos: (micros % 1_000_000) as u32 * 1000,
        }
    }
    pub fn from_nanos(nanos: u64) -> Duration {
        Duration {
            secs: nanos / 1_000_000_000,
            nanos: (nanos % 1_000_000_000) as u32,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.secs == 0 && self.nanos == 0
    }
    pub fn as_secs(&self) -> u64 {
        self.secs
    }
    pub fn as_millis(&self) -> u128 {
        self.secs as u128 * 1000 + self.subsec_millis() as u128
    }
    pub fn as_micros(&self) -> u128 {
        self.secs as u128 * 1_000_000 + self.subsec_micros() as u128
    }
    pub fn as_nanos(&self) -> u128 {
        self.secs as u128 * NANOS_PER_SEC as u128 + self.nanos as u128
    }
    pub fn subsec_millis(&self) -> u32 {
        self.nanos / 1_000_000
    }
    pub fn subsec_micros(&self) -> u32 {
        self.nanos / 1000
    }
    pub fn subsec_nanos(&self) -> u32 {
        self.nanos
    }

    pub fn checked_add(self, rhs: Duration) -> Option<Duration> {
        Self::carried(
            self.secs as i128 + rhs.secs as i128,
            self.nanos as i128 + rhs.nanos as i128,
        )
    }
    pub fn checked_sub(self, rhs: Duration) -> Option<Duration> {
        // One second is borrowed, and comes back unless it was needed.
        let nanos = NANOS_PER_SEC + self.nanos - rhs.nanos;
        let secs = self.secs as i128 - rhs.secs as i128 - 1 + (nanos / NANOS_PER_SEC) as i128;
        if secs < 0 {
            return None;
        }
        Some(Duration {
            secs: secs as u64,
            nanos: nanos % NANOS_PER_SEC,
        })
    }
    pub fn checked_mul(self, rhs: u32) -> Option<Duration> {
        Self::carried(
            self.secs as i128 * rhs as i128,
            self.nanos as i128 * rhs as i128,
        )
    }
    pub fn checked_div(self, rhs: u32) -> Option<Duration> {
        if rhs == 0 {
            None
        } else {
            Self::carried(0, self.total_nanos() / rhs as i128)
        }
    }
    pub fn saturating_add(self, rhs: Duration) -> Duration {
        self.checked_add(rhs).unwrap_or(Self::MAX)
    }
    pub fn saturating_sub(self, rhs: Duration) -> Duration {
        self.checked_sub(rhs).unwrap_or(Self::ZERO)
    }
    pub fn saturating_mul(self, rhs: u32) -> Duration {
        self.checked_mul(rhs).unwrap_or(Self::MAX)
    }
    pub fn abs_diff(self, other: Duration) -> Duration {
        self.checked_sub(other)
            .unwrap_or_else(|| other.saturating_sub(self))
    }

    #[formula]
    pub fn as_secs_f64(&self) -> f64 {
        self.secs as f64 + self.nanos as f64 / 1e9
    }
    #[formula]
    pub fn as_secs_f32(&self) -> f32 {
        self.secs as f32 + self.nanos as f32 / 1e9
    }
    pub fn mul_f64(self, rhs: f64) -> Duration {
        Self::from_secs_f64(rhs * self.as_secs_f64())
    }
    pub fn mul_f32(self, rhs: f32) -> Duration {
        Self::from_secs_f32(rhs * self.as_secs_f32())
    }
    pub fn div_f64(self, rhs: f64) -> Duration {
        Self::from_secs_f64(self.as_secs_f64() / rhs)
    }
    pub fn div_f32(self, rhs: f32) -> Duration {
        Self::from_secs_f32(self.as_secs_f32() / rhs)
    }
    #[formula]
    pub fn div_duration_f64(self, rhs: Duration) -> f64 {
        (self.secs as f64 * 1e9 + self.nanos as f64) / (rhs.secs as f64 * 1e9 + rhs.nanos as f64)
    }
    #[formula]
    pub fn div_duration_f32(self, rhs: Duration) -> f32 {
        (self.secs as f32 * 1e9 + self.nanos as f32) / (rhs.secs as f32 * 1e9 + rhs.nanos as f32)
    }

    pub fn from_secs_f64(secs: f64) -> Duration {
        Self::try_from_secs_f64(secs).unwrap()
    }
    pub fn from_secs_f32(secs: f32) -> Duration {
        Self::try_from_secs_f32(secs).unwrap()
    }
    #[unchecked]
    pub fn try_from_secs_f32(secs: f32) -> Result<Duration, TryFromFloatSecsError> {
        Self::try_from_secs_f64(secs as f64)
    }
    /// Rounds the exact value to the nearest nanosecond, ties to even. A fraction of 2^-32 or more
    /// is a whole number of units of 2^-84, and a smaller one rounds to 0 whatever its low bits.
    #[unchecked]
    pub fn try_from_secs_f64(secs: f64) -> Result<Duration, TryFromFloatSecsError> {
        const UNITS: i128 = 1 << 84;
        if !(secs >= 0.0 && secs < (1i128 << 64) as f64) {
            return Err(TryFromFloatSecsError(()));
        }
        let scaled = (secs % 1.0 * UNITS as f64) as i128 * NANOS_PER_SEC as i128;
        let is_odd = scaled / UNITS % 2;
        let nanos = (scaled + UNITS / 2 - 1 + is_odd) / UNITS;
        Self::carried(secs as u64 as i128, nanos).ok_or(TryFromFloatSecsError(()))
    }
}

macro_rules! operators {
    ($($Op:ident $method:ident $Assign:ident $assign:ident $rhs:ident $checked:ident;)*) => {$(
        impl $Op<$rhs> for Duration {
            type Output = Duration;
            fn $method(self, rhs: $rhs) -> Duration { self.$checked(rhs).unwrap() }
        }
        impl $Assign<$rhs> for Duration {
            fn $assign(&mut self, rhs: $rhs) { *self = self.$checked(rhs).unwrap() }
        }
    )*};
}

operators! {
    Add add AddAssign add_assign Duration checked_add;
    Sub sub SubAssign sub_assign Duration checked_sub;
    Mul mul MulAssign mul_assign u32 checked_mul;
    Div div DivAssign div_assign u32 checked_div;
}

impl Mul<Duration> for u32 {
    type Output = Duration;
    fn mul(self, rhs: Duration) -> Duration {
        rhs * self
    }
}

impl Sum for Duration {
    fn sum<I: Iterator<Item = Duration>>(iter: I) -> Duration {
        iter.fold(Duration::ZERO, |a, b| a + b)
    }
}

impl<'a> Sum<&'a Duration> for Duration {
    fn sum<I: Iterator<Item = &'a Duration>>(iter: I) -> Duration {
        iter.fold(Duration::ZERO, |a, b| a + *b)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Instant(Duration);

#[unread(
    checked_duration_since,
    saturating_duration_since,
    checked_add,
    checked_sub
)]
impl Instant {
    pub fn now() -> Instant;
    pub fn elapsed(&self) -> Duration;
    pub fn duration_since(&self, earlier: Instant) -> Duration;
}

impl Sub for Instant {
    type Output = Duration;
    fn sub(self, rhs: Instant) -> Duration;
}

impl Sub<Duration> for Instant {
    type Output = Instant;
    fn sub(self, rhs: Duration) -> Instant;
}

impl Add<Duration> for Instant {
    type Output = Instant;
    fn add(self, rhs: Duration) -> Instant;
}
