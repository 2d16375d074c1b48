//! Adds a generator to rand_core 0.10.

mod draws;

use std::convert::Infallible;

impl crate::TryRng for draws::Draws {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(crate::Rng::next_u32(self))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(crate::Rng::next_u64(self))
    }
}
