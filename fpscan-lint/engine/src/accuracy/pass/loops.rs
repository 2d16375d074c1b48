//! A loop whose length depends on the inputs: turn by turn if it is short, and else under an invariant.
//!
//! Errors mean something only while floats and real numbers make the same number of turns. Where they may
//! not, only the floats are followed.

use fpscan_numbers::{Interval, add_up, div_up};

use super::Pass;
use super::choice::REACH;
use crate::accuracy::graph::{Carried, Loop};
use crate::accuracy::value::{Float, Int, Value};
use crate::bounds::expression::interval_of;
use crate::bounds::facts::Facts;
use crate::bounds::loops::accumulated;

/// By how much a bound that still moves is pushed further, and for how many rounds. The first are gentle,
/// so that a filter which forgets its past settles near its true bounds.
const WIDENING: [(f64, usize); 5] = [
    (1.0, 2),
    (1.25, 48),
    (2.0, 16),
    (65536.0, 2),
    (f64::INFINITY, 24),
];
const NARROWING_ROUNDS: usize = 4;
/// The work that the turns of a loop may take one by one, and how many are tried if no counter bounds them.
const TURN_WORK: u64 = 24_000;
const UNCOUNTED_TURNS: u64 = 32;
/// Nested loops multiply their work. Once a pass has taken this much, nothing is said of a loop.
const MOST_WORK: u64 = 2_000_000;

/// A value for each variable that the loop carries.
type Values = Vec<Value>;

/// What follows from the values that a turn starts with.
struct Turn {
    /// Those values, in the runs whose last turn it is.
    last: Option<Values>,
    /// In the other runs: those values, the next turn's, and what is added to each accumulator.
    going: Option<[Values; 3]>,
}

fn join(all: Option<Values>, more: Option<Values>) -> Option<Values> {
    match (all, more) {
        (Some(all), Some(more)) => Some(all.iter().zip(&more).map(|(a, b)| a.join(b)).collect()),
        (all, more) => all.or(more),
    }
}

/// An invariant keeps only the facts of a float, which can be widened.
fn widened(old: &Value, new: &Value, factor: f64, any: &Value) -> Value {
    match (old, old.join(new), any) {
        (Value::Float(old), Value::Float(both), _) => {
            Value::Float(Float::of(old.facts.widen(&both.facts, factor)))
        }
        (Value::Int(old), Value::Int(both), Value::Int(any)) if factor > 1.0 => {
            let side = |at: usize| {
                let (old, both, any) = (old.sides[at], both.sides[at], any.sides[at]);
                (
                    if both.0 < old.0 { any.0 } else { both.0 },
                    if both.1 > old.1 { any.1 } else { both.1 },
                )
            };
            Value::Int(Int {
                sides: [side(0), side(1)],
                ..both
            })
        }
        (_, both, _) => both,
    }
}

impl Pass<'_> {
    pub(super) fn repeat(&mut self, each: &Loop) {
        let first = Values::from_iter(
            each.carried
                .iter()
                .map(|it| self.sharpened(it.first, REACH)),
        );
        let rough = self.by_invariant(each, &first, true);
        let affordable = (TURN_WORK / (1 + 3 * each.order.len() as u64)) as f64;
        let turns = match &rough {
            Some((_, turns)) if *turns <= affordable => *turns as u64 + 3,
            Some((_, turns)) if turns.is_finite() => 0,
            _ => UNCOUNTED_TURNS,
        };
        let last = (self.turn_by_turn(each, first.clone(), turns))
            .or_else(|| {
                rough
                    .or_else(|| self.by_invariant(each, &first, false))
                    .map(|it| it.0)
            })
            .flatten();
        self.allow_cases(self.graph.order.len());
        for (at, carried) in each.carried.iter().enumerate() {
            let value = last
                .as_ref()
                .map_or(Value::any(self.graph[carried.last].ty), |it| it[at]);
            self.current[carried.last] = self
                .tape
                .source(value, self.graph.origin(carried.next).or(Some(each.site)));
        }
    }

    /// `None` if the two sides are meant to be in step and may not be, or the work has run out.
    fn turn(&mut self, each: &Loop, values: &[Value], is_in_step: bool) -> Option<Turn> {
        (self.work < self.started + MOST_WORK).then_some(())?;
        let (graph, start) = (self.graph, self.tape.len());
        for (carried, value) in each.carried.iter().zip(values) {
            let value = match value {
                _ if !is_in_step => value.without_real(graph[carried.head].ty),
                Value::Float(it) => Value::Float(Float {
                    facts: it.facts.tidy(),
                    ..*it
                }),
                _ => *value,
            };
            self.current[carried.head] = self.tape.source(value, None);
        }
        self.allow_cases(each.order.len());
        each.order.iter().for_each(|it| self.renew(*it));
        let outcome = |truth| [Some(truth), is_in_step.then_some(truth)];
        let heads =
            |this: &Self| Values::from_iter(each.carried.iter().map(|it| *this.value(it.head)));
        let going = |this: &mut Self| {
            let step = |it: &Carried| {
                graph
                    .step(it.head, it.next)
                    .map_or(Value::Empty, |(by, _)| *this.value(by))
            };
            let steps = each.carried.iter().map(step).collect();
            [
                heads(this),
                each.carried
                    .iter()
                    .map(|it| this.sharpened(it.next, REACH))
                    .collect(),
                steps,
            ]
        };
        let nexts = Vec::from_iter(each.carried.iter().map(|it| it.next));
        let turn = (!is_in_step || !self.int(each.goes_on).may_differ).then(|| Turn {
            last: self.in_case(each.goes_on, outcome(false), &[], |this| heads(this)),
            going: self.in_case(each.goes_on, outcome(true), &nexts, going),
        });
        self.tape.truncate(start);
        turn
    }

    /// The values at the start of the last turn, if all runs end within so many. There are none if no run ends.
    fn turn_by_turn(
        &mut self,
        each: &Loop,
        mut values: Values,
        turns: u64,
    ) -> Option<Option<Values>> {
        let mut last = None;
        for _ in 0..turns {
            let turn = self.turn(each, &values, true)?;
            last = join(last, turn.last);
            let Some([_, next, _]) = turn.going else {
                return Some(last);
            };
            values = next;
        }
        None
    }

    /// The same for any number of turns, with a bound on that number.
    fn by_invariant(
        &mut self,
        each: &Loop,
        first: &[Value],
        is_in_step: bool,
    ) -> Option<(Option<Values>, f64)> {
        // The first turn is apart, since it often starts from values that never come back.
        let opening = self.turn(each, first, is_in_step)?;
        let Some([_, second, _]) = opening.going else {
            return Some((opening.last, 0.0));
        };
        let any = Values::from_iter(
            each.carried
                .iter()
                .map(|it| Value::any(self.graph[it.head].ty)),
        );
        let merge = |old: &Values, turn: &Turn, factor| match &turn.going {
            Some([_, next, _]) => (0..old.len())
                .map(|at| widened(&old[at], &next[at], factor, &any[at]))
                .collect(),
            None => old.clone(),
        };
        let mut factors = WIDENING
            .into_iter()
            .flat_map(|(factor, rounds)| std::iter::repeat_n(factor, rounds));
        let (mut claims, mut turns) = (second.clone(), f64::INFINITY);
        let mut turn = loop {
            let turn = self.turn(each, &claims, is_in_step)?;
            let wider = merge(&claims, &turn, factors.next()?);
            if std::mem::replace(&mut claims, wider) == claims {
                break turn;
            }
        };
        // Every later turn starts from the second's values or from the end of a turn, which narrows the claims.
        for _ in 0..NARROWING_ROUNDS {
            claims = merge(&second, &turn, 1.0);
            if let Some(going) = turn.going.as_ref().filter(|_| is_in_step) {
                turns = turns.min(self.most_turns(each, going));
                self.bound_accumulators(each, &second, &going[2], turns, &mut claims);
            }
            turn = self.turn(each, &claims, is_in_step)?;
        }
        let last = join(opening.last, turn.last)?;
        let apart =
            |(value, carried): (&Value, &Carried)| value.without_real(self.graph[carried.head].ty);
        Some((
            Some(if is_in_step {
                last
            } else {
                last.iter().zip(&each.carried).map(apart).collect()
            }),
            turns,
        ))
    }

    /// A counter that moves by a fixed step, and neither wraps nor rounds, has another value in each turn.
    fn most_turns(&self, each: &Loop, [heads, nexts, steps]: &[Values; 3]) -> f64 {
        let count = |(at, carried): (usize, &Carried)| {
            let (_, falls) = self.graph.step(carried.head, carried.next)?;
            let (values, step) = match (&heads[at], &steps[at], &nexts[at]) {
                (Value::Int(head), Value::Int(step), _) if step.sides[0].0 == step.sides[0].1 => {
                    let (ty, (lo, hi), by) = (
                        self.graph[carried.head].ty.integers()?,
                        head.sides[0],
                        step.sides[0].0,
                    );
                    let by = if falls { by.checked_neg()? } else { by };
                    (lo.checked_add(by)? >= ty.min() && hi.checked_add(by)? <= ty.max())
                        .then_some(())?;
                    (interval_of((lo, hi)), interval_of(step.sides[0]))
                }
                (Value::Float(head), Value::Float(step), Value::Float(next))
                    if [head, step, next]
                        .iter()
                        .all(|it| it.is_tame() && it.is_exact()) =>
                {
                    (head.facts.range, step.facts.range)
                }
                _ => return None,
            };
            (step.mig() > 0.0).then(|| {
                let width = add_up(values.hi, -values.lo);
                (Interval::point(div_up(width, step.mig())) + Interval::ONE).hi
            })
        };
        each.carried
            .iter()
            .enumerate()
            .filter_map(count)
            .fold(f64::INFINITY, f64::min)
    }

    fn bound_accumulators(
        &self,
        each: &Loop,
        starts: &[Value],
        steps: &[Value],
        turns: f64,
        claims: &mut [Value],
    ) {
        for (at, carried) in each
            .carried
            .iter()
            .enumerate()
            .filter(|_| turns.is_finite())
        {
            if let (Value::Float(start), Value::Float(step), Value::Float(claim)) =
                (&starts[at], &steps[at], &mut claims[at])
                && let Some((_, falls)) = self.graph.step(carried.head, carried.next)
            {
                let step = Facts {
                    range: if falls {
                        -step.facts.range
                    } else {
                        step.facts.range
                    },
                    ..step.facts
                };
                *claim =
                    accumulated(&start.facts, &step, turns, &claim.facts).map_or(*claim, Float::of);
            }
        }
    }
}
