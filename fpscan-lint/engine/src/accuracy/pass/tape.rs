//! The values of one pass, each with how its error follows from earlier ones.
//!
//! Going back over it gives a result's error as a sum over the roundings. Each is then weighed once, by
//! all the ways in which it reaches the result, so that those ways can cancel.

use std::collections::{BTreeMap, BinaryHeap};

use fpscan_ir::SiteId;
use fpscan_numbers::Interval;
use smallvec::SmallVec;

use crate::accuracy::value::{Float, Value, narrowed};

pub type EntryId = usize;

const ZERO: Interval = Interval::point(0.0);

/// Its error is `own + Σ slope·(that entry's error)`.
pub struct Entry {
    pub value: Value,
    pub site: Option<SiteId>,
    pub terms: SmallVec<[(EntryId, Interval); 3]>,
    pub own: Interval,
    /// An entry that most of `own` comes from. It is only for telling the user.
    pub heir: Option<EntryId>,
}

#[derive(Default)]
pub struct Tape {
    entries: Vec<Entry>,
    /// For a walk back: the weight of each entry that is waiting.
    weights: Vec<Option<Interval>>,
    waiting: BinaryHeap<EntryId>,
}

impl std::ops::Index<EntryId> for Tape {
    type Output = Entry;

    fn index(&self, id: EntryId) -> &Entry {
        &self.entries[id]
    }
}

fn error_of(value: &Value) -> Interval {
    value.float().map_or(ZERO, |it| it.error)
}

impl Tape {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
    }

    pub fn push(&mut self, entry: Entry) -> EntryId {
        self.entries.push(entry);
        self.len() - 1
    }

    /// A value whose error is related to no other.
    pub fn source(&mut self, value: Value, site: Option<SiteId>) -> EntryId {
        self.cut(value, site, &[])
    }

    /// The same, where it may be no more than what one of some `operands` hands on.
    pub fn cut(&mut self, value: Value, site: Option<SiteId>, operands: &[EntryId]) -> EntryId {
        let (own, size) = (error_of(&value), |it: &EntryId| {
            error_of(&self[*it].value).mag()
        });
        let largest = operands
            .iter()
            .copied()
            .max_by(|a, b| size(a).total_cmp(&size(b)));
        let heir =
            largest.filter(|it| site.is_none() || (0.5..=2.0).contains(&(size(it) / own.mag())));
        self.push(Entry {
            value,
            site,
            terms: SmallVec::new(),
            own,
            heir,
        })
    }

    /// The same number as an earlier entry, with more known of it.
    pub fn restate(&mut self, earlier: EntryId, value: Value) -> EntryId {
        let terms = SmallVec::from_slice(&[(earlier, Interval::ONE)]);
        self.push(Entry {
            value,
            site: None,
            terms,
            own: ZERO,
            heir: None,
        })
    }

    /// An entry's value, with its error narrowed by going back over at most `reach` entries.
    pub fn sharpened(&mut self, id: EntryId, reach: usize, work: &mut u64) -> Value {
        let Value::Float(float) = self[id].value else {
            return self[id].value;
        };
        if self[id].terms.is_empty() {
            return Value::Float(float);
        }
        self.weights
            .resize(self.weights.len().max(self.len()), None);
        self.weights[id] = Some(Interval::ONE);
        self.waiting.push(id);
        let (mut total, mut count) = (ZERO, 0);
        while let Some(at) = self.waiting.pop() {
            let (weight, entry) = (self.weights[at].take().unwrap_or(ZERO), &self.entries[at]);
            count += 1;
            if count > reach {
                total = total + weight * error_of(&entry.value);
                continue;
            }
            total = total + weight * entry.own;
            for &(operand, slope) in &entry.terms {
                let earlier = self.weights[operand];
                self.weights[operand] =
                    Some(earlier.map_or(weight * slope, |it| it + weight * slope));
                self.waiting.extend(earlier.is_none().then_some(operand));
            }
        }
        *work += count as u64 / 4;
        Value::Float(
            Float {
                error: narrowed(float.error, total),
                ..float
            }
            .tidy(),
        )
    }

    /// About how much each site adds to an entry's error, the most first. A literal counts where it is used.
    pub fn sources(&self, id: EntryId) -> Vec<(SiteId, f64)> {
        let mut waiting = BTreeMap::from([(id, (Interval::ONE, None))]);
        let mut sizes = BTreeMap::<SiteId, f64>::new();
        while let Some((at, (weight, user))) = waiting.pop_last() {
            let (entry, site) = (&self[at], self[at].site.or(user));
            if let Some(site) = site.filter(|_| entry.heir.is_none()) {
                *sizes.entry(site).or_default() += (weight * entry.own).mag();
            }
            for (operand, slope) in entry
                .terms
                .iter()
                .copied()
                .chain(entry.heir.map(|it| (it, Interval::ONE)))
            {
                let (sum, _) = waiting.entry(operand).or_insert((ZERO, site));
                *sum = *sum + weight * slope;
            }
        }
        let mut all = Vec::from_iter(sizes.into_iter().filter(|it| it.1 > 0.0));
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all
    }
}
