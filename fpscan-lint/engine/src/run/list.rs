//! The contents of a list during a run.

use std::ops::RangeInclusive;

use foldhash::HashMap;
use fpscan_ir::ROW_STRIDE;

use super::Cell;
use super::space::ELEMENTS;

pub(super) struct List<F> {
    /// The input's first elements; the last of them stands for all the rest.
    /// In a list of lists, that holds of the rows, and of each row.
    pub given: Vec<Cell<F>>,
    /// How many levels of rows are flattened into it.
    rows: u32,
    /// The stretches that leaps have filled, each over the earlier ones.
    filled: Vec<(RangeInclusive<i128>, Cell<F>)>,
    /// Single elements, over all of those.
    pub stored: HashMap<i128, Cell<F>>,
    /// The index of the latest store, also in a turn that is only tried.
    pub last_store: i128,
    /// Whether it may hold inexact bits.
    pub has_inexact_bits: bool,
}

impl<F> List<F> {
    pub fn new(rows: u32) -> Self {
        Self {
            given: Vec::new(),
            rows,
            filled: Vec::new(),
            stored: HashMap::default(),
            last_store: 0,
            has_inexact_bits: false,
        }
    }

    pub fn clear(&mut self) {
        self.given.clear();
        self.filled.clear();
        self.stored.clear();
        self.has_inexact_bits = false;
    }

    pub fn get(&self, index: i128) -> Option<&Cell<F>> {
        let filled = || {
            self.filled
                .iter()
                .rfind(|it| it.0.contains(&index))
                .map(|it| &it.1)
        };
        self.stored
            .get(&index)
            .or_else(filled)
            .or_else(|| self.given_at(index))
    }

    fn given_at(&self, index: i128) -> Option<&Cell<F>> {
        let varied = |index: i128| {
            if (0..ELEMENTS).contains(&index) {
                index
            } else {
                ELEMENTS - 1
            }
        };
        let (mut at, mut outer) = (0, index);
        for level in 0..self.rows {
            at += varied(outer % ROW_STRIDE) * ELEMENTS.pow(level);
            outer /= ROW_STRIDE;
        }
        self.given
            .get((at + varied(outer) * ELEMENTS.pow(self.rows)) as usize)
    }

    pub fn fill(&mut self, indices: RangeInclusive<i128>, value: Cell<F>) {
        self.stored.retain(|index, _| !indices.contains(index));
        self.filled
            .retain(|(old, _)| !(indices.contains(old.start()) && indices.contains(old.end())));
        self.filled.push((indices, value));
    }

    /// Whether the elements from `low` to `high` are known to be one and the same.
    pub fn is_uniform(&self, low: i128, high: i128) -> bool {
        let overlaps =
            |it: &&(RangeInclusive<i128>, _)| *it.0.start() <= high && low <= *it.0.end();
        let is_one_stretch = match self.filled.iter().rfind(overlaps) {
            Some((indices, _)) => indices.contains(&low) && indices.contains(&high),
            None => self.rows == 0 && !self.given.is_empty() && low >= ELEMENTS - 1,
        };
        is_one_stretch
            && match high - low < self.stored.len() as i128 {
                true => (low..=high).all(|index| !self.stored.contains_key(&index)),
                false => self
                    .stored
                    .keys()
                    .all(|index| !(low..=high).contains(index)),
            }
    }
}
