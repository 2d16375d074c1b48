//! Adds to rand_core, up to 0.9, the generator that a function with an `R: Rng` is checked with.

mod draws;

impl crate::RngCore for draws::Draws {
    fn next_u32(&mut self) -> u32 {
        self.next() as u32
    }

    fn next_u64(&mut self) -> u64 {
        self.next()
    }
}
