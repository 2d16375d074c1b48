//! Adds to rand_core 0.10 the generator that a function with an `R: Rng` is checked with.

mod draws;

use std::convert::Infallible;

impl crate::TryRng for draws::Draws {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.next() as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.next())
    }
}
