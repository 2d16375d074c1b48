//! A choice between two values, which floats and real numbers may make differently.

use fpscan_ir::Type;
use fpscan_numbers::Interval;

use super::Pass;
use super::tape::EntryId;
use crate::accuracy::graph::Id;
use crate::accuracy::value::{Float, Value};
use crate::bounds::REALS;

/// Over how many entries an error is sharpened before it is joined with another.
pub const REACH: usize = 48;
/// How many cases may be inside one another.
const MOST_DEPTH: u32 = 5;
/// Through how many operations the arms of a flipped choice are compared part by part.
const GAP_DEPTH: u32 = 4;

impl Pass<'_> {
    pub(super) fn choice(&mut self, id: Id) -> EntryId {
        let node = &self.graph[id];
        let (condition, arm) = (node.args[0], |truth: bool| {
            node.args[if truth { 1 } else { 2 }]
        });
        let all = [[true, true], [false, false], [true, false], [false, true]];
        let cases = Vec::from_iter(
            all.into_iter()
                .filter(|it| self.allows(condition, it.map(Some))),
        );
        let is_real = node.ty == Type::Float(REALS);
        if let [[float, real]] = cases[..]
            && float == real
            && !is_real
        {
            return self.current[arm(float)];
        }
        let (mut all, mut entries) = (None::<Value>, Vec::new());
        for case in cases {
            let arms = case.map(arm);
            let read = |this: &mut Self| {
                (
                    if case[0] == case[1] {
                        this.sharpened(arms[0], REACH)
                    } else {
                        this.flipped(id, arms)
                    },
                    this.current[arms[0]],
                )
            };
            let found = match self.depth < MOST_DEPTH && self.work < self.case_limit {
                true => self.in_case(condition, case.map(Some), &arms, read),
                false => Some(read(self)),
            };
            if let Some((value, entry)) = found {
                all = Some(all.map_or(value, |it| it.join(&value)));
                entries.push(entry);
            }
        }
        let value = match all.unwrap_or(*self.value(arm(true))) {
            Value::Float(it) if is_real => {
                Value::Float(Float::unrounded(it.real, it.facts.undefined))
            }
            value => value,
        };
        self.tape.cut(value, self.graph[condition].site, &entries)
    }

    /// The value of a choice where floats take one arm, and real numbers the other.
    fn flipped(&mut self, choice: Id, [float, real]: [Id; 2]) -> Value {
        match (self.sharpened(float, REACH), *self.value(real)) {
            // One side may have an element that the other lacks.
            (a, b) if self.graph[choice].is_list => a.join(&b).without_real(self.graph[choice].ty),
            // The float differs from its own arm's real value by its error, and that from the other's by a gap.
            (Value::Float(a), Value::Float(b)) => {
                let error = match a.facts.undefined {
                    true => Interval::ALL,
                    false => a.error + self.real_gap(float, real, GAP_DEPTH),
                };
                Value::Float(Float::crossed(&a, &b, error))
            }
            (a, b) => a.crossed(&b),
        }
    }
}
