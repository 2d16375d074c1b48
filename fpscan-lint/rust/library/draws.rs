//! A random generator whose draws are inputs.

/// Gives the words of a list in turn. A run that needs more is outside the precondition, so a proof
/// covers every sequence of draws, and a witness lists those that it takes.
pub struct Draws {
    words: Vec<u64>,
    taken: usize,
}

impl Draws {
    pub fn next(&mut self) -> u64 {
        let word = self.words[self.taken];
        self.taken += 1;
        word
    }
}

impl std::intrinsics::Input for Draws {
    type Raw = Vec<u64>;

    fn from_raw(words: Vec<u64>) -> Self {
        Self { words, taken: 0 }
    }
}
