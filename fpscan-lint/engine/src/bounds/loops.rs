//! Loops: the first turns one by one, then all the rest at once under an invariant.

use fpscan_ir::{self as ir, IntOp, Op, SiteId, Stmt};
use fpscan_numbers::{Interval, add_up, div_up, mul_up, pow2};

use super::carry::adds_sizes;
use super::expression::interval_of;
use super::facts::{Error, Facts, pow2_up};
use super::operation::half_ulp;
use super::state::{Id, Lineage, Origin, State, Value};
use super::{Bounds, Turns};

/// By how much a bound that moves is pushed further, in each round.
const WIDENING: [f64; 7] = [1.0, 2.0, 2.0, 2.0, 16.0, 65536.0, f64::INFINITY];

/// What holds of one slot at the start of every turn.
#[derive(Clone, Copy, PartialEq)]
struct Claim {
    value: Value,
    lineage: Lineage,
}

/// A turn made from the claims: the nodes that it started with, and the state that it ended in.
struct Turn {
    heads: Vec<Option<Id>>,
    end: Option<State>,
}

impl<'a> Bounds<'a> {
    pub(super) fn repeat(&mut self, site: SiteId, body: &'a [Stmt], mut state: State) {
        let (unroll, start) = (self.settings.unroll(), self.work);
        for turn in 0.. {
            // A loop that no run has left yet may have a fixed length: follow it further.
            let is_unrolled =
                turn <= unroll && (self.turns == Turns::Unrolled || self.work < self.limit);
            let may_be_fixed = self.is_yet_to_exit(body)
                && turn < 1024
                && self.work < self.limit.min(start + self.allowance / 4);
            if !is_unrolled && !may_be_fixed {
                break;
            }
            if self.work > self.limit + 4 * self.allowance {
                // Nothing can be said of the turns that were not reached.
                self.pass.open.iter_mut().for_each(|open| *open |= 1 << 63);
                break;
            }
            let Some(next) = self.block(body, Some(state)) else {
                return;
            };
            state = next;
        }
        if self.is_checking {
            self.pass.long_loop.get_or_insert(site);
        }
        if self.turns == Turns::All {
            let claims = self.invariant(body, &state);
            self.turn(body, &state, &claims);
        }
    }

    /// Whether no run has left the loop so far, though the body has a way out.
    fn is_yet_to_exit(&self, body: &[Stmt]) -> bool {
        let (mut has_exit, mut is_taken) = (false, false);
        ir::visit(body, &mut |stmt| {
            if let Stmt::Exit(label) = stmt {
                has_exit = true;
                is_taken |= self.exits.iter().any(|(it, _)| it == label);
            }
        });
        has_exit && !is_taken
    }

    fn claim(&self, id: Id, state: &State) -> Claim {
        Claim {
            value: self.graph.value(id, &state.learnt),
            lineage: self.graph[id].lineage,
        }
    }

    fn turn(&mut self, body: &'a [Stmt], entry: &State, claims: &[(usize, Option<Claim>)]) -> Turn {
        let mut state = entry.clone();
        for (slot, claim) in claims {
            state.slots[*slot] =
                claim.map(|it| self.graph.fresh(it.value, Origin::Other, it.lineage));
        }
        Turn {
            heads: state.slots.clone(),
            end: self.block(body, Some(state)),
        }
    }

    fn invariant(&mut self, body: &'a [Stmt], entry: &State) -> Vec<(usize, Option<Claim>)> {
        let mut slots = Vec::new();
        ir::visit(body, &mut |stmt| match stmt {
            Stmt::Assign(var, _) => slots.extend(self.slot_of[var.index()]),
            Stmt::Store { list, .. } => slots.push(list.index()),
            _ => {}
        });
        slots.sort_unstable();
        slots.dedup();
        let first: Vec<_> = slots
            .iter()
            .map(|slot| (*slot, entry.slots[*slot].map(|id| self.claim(id, entry))))
            .collect();
        let (was_checking, exits) = (
            std::mem::replace(&mut self.is_checking, false),
            std::mem::take(&mut self.exits),
        );
        let mut claims = first.clone();
        let mut settled = None;
        for round in 0..WIDENING.len() + 24 {
            if self.work > self.limit + 2 * self.allowance {
                break;
            }
            let turn = self.turn(body, entry, &claims);
            let wider = self.merge(&claims, &turn, WIDENING[round.min(WIDENING.len() - 1)]);
            if wider == claims {
                settled = Some(turn);
                break;
            }
            claims = wider;
        }
        if let Some(mut turn) = settled {
            // Every turn starts from the entry or from the end of a turn: that narrows the claims.
            for round in 0..3 {
                if round > 0 {
                    turn = self.turn(body, entry, &claims);
                }
                let mut narrower = self.merge(&first, &turn, 1.0);
                self.apply_closed_forms(&first, &turn, &mut narrower);
                if std::mem::replace(&mut claims, narrower) == claims {
                    break;
                }
            }
        } else {
            let is_unknown = self.function.status != ir::Status::Analyzed;
            for (slot, claim) in &mut claims {
                let ty = match self.slot_types[*slot] {
                    ir::Type::Float(_) if self.in_reals => ir::Type::Float(super::REALS),
                    ty => ty,
                };
                *claim = Some(Claim {
                    value: Value::any(ty),
                    lineage: Lineage {
                        inputs: 0,
                        is_unknown,
                        has_inexact_bits: self.uses_bits,
                    },
                });
            }
        }
        (self.is_checking, self.exits) = (was_checking, exits);
        claims
    }

    /// The claims, widened by `factor` to cover the end of a turn.
    fn merge(
        &self,
        claims: &[(usize, Option<Claim>)],
        turn: &Turn,
        factor: f64,
    ) -> Vec<(usize, Option<Claim>)> {
        let merge = |(slot, claim): &(usize, Option<Claim>)| {
            let next = turn
                .end
                .as_ref()
                .and_then(|end| Some(self.claim(end.slots[*slot]?, end)));
            let (Some(old), Some(next)) = (claim, next) else {
                return (*slot, claim.or(next));
            };
            let value = match (old.value, next.value) {
                _ if factor == 1.0 => old.value.join(&next.value),
                (Value::Float(old), Value::Float(next)) => Value::Float(old.widen(&next, factor)),
                (old, next) => {
                    let (all, old, next) = (
                        Value::any(self.slot_types[*slot]).ints(),
                        old.ints(),
                        next.ints(),
                    );
                    Value::Int(
                        if next.0 < old.0 { all.0 } else { old.0 },
                        if next.1 > old.1 { all.1 } else { old.1 },
                    )
                }
            };
            (
                *slot,
                Some(Claim {
                    value,
                    lineage: old.lineage | next.lineage,
                }),
            )
        };
        claims.iter().map(merge).collect()
    }

    /// What a turn adds to `head` to make `end`, and whether it may add nothing instead.
    fn step(&self, head: Id, end: Id) -> Option<(Value, bool)> {
        let negated = |id: Id| match self.graph[id].value {
            Value::Float(facts) => Some(Value::Float(Facts {
                range: -facts.range,
                ..facts
            })),
            Value::Int(lo, hi) => Some(Value::Int(hi.checked_neg()?, lo.checked_neg()?)),
        };
        match &self.graph[end].origin {
            Origin::Float(Op::Add, a, b) | Origin::Integer(IntOp::Add, a, b)
                if *a == head || *b == head =>
            {
                Some((self.graph[if *a == head { *b } else { *a }].value, false))
            }
            Origin::Float(Op::Sub, a, b) | Origin::Integer(IntOp::Sub, a, b) if *a == head => {
                Some((negated(*b)?, false))
            }
            Origin::Either(paths) if paths[0].0 == head || paths[1].0 == head => Some((
                self.step(head, paths[usize::from(paths[0].0 == head)].0)?.0,
                true,
            )),
            _ => None,
        }
    }

    /// Bounds the turns by a counter, and each accumulator by that many steps.
    fn apply_closed_forms(
        &self,
        first: &[(usize, Option<Claim>)],
        turn: &Turn,
        claims: &mut [(usize, Option<Claim>)],
    ) {
        let Some(end) = &turn.end else { return };
        let accumulators: Vec<_> = (first.iter().enumerate())
            .filter_map(|(at, (slot, start))| {
                let last = end.slots[*slot]?;
                Some((
                    at,
                    (*start)?.value,
                    self.step(turn.heads[*slot]?, last)?,
                    self.graph.value(last, &end.learnt),
                ))
            })
            .collect();
        let counts =
            accumulators
                .iter()
                .filter(|it| !it.2.1)
                .filter_map(|(_, start, (step, _), last)| {
                    let (start, step, last) = match (start, step, last) {
                        (Value::Float(start), Value::Float(step), Value::Float(last))
                            if !last.is_wild() && !start.is_wild() =>
                        {
                            (
                                start.range,
                                step.range + Interval::within(half_ulp(last.range, last.format)),
                                last.range,
                            )
                        }
                        (Value::Int(..), ..) => (
                            interval_of(start.ints()),
                            interval_of(step.ints()),
                            interval_of(last.ints()),
                        ),
                        _ => return None,
                    };
                    (step.mig() > 0.0 && !last.is_empty() && !step.is_empty())
                        .then(|| div_up((last - start).mag(), step.mig()))
                });
        let turns = counts.fold(f64::INFINITY, f64::min);
        for (at, start, (step, _), _) in accumulators.into_iter().filter(|_| turns.is_finite()) {
            if let (
                Value::Float(start),
                Value::Float(step),
                Some(Claim {
                    value: Value::Float(claim),
                    ..
                }),
            ) = (start, step, &mut claims[at].1)
            {
                *claim = accumulated(&start, &step, turns, claim).unwrap_or(*claim);
            }
        }
    }
}

/// An accumulator after at most `turns` sums, where `known` holds of it too.
pub fn accumulated(start: &Facts, step: &Facts, turns: f64, known: &Facts) -> Option<Facts> {
    let format = start.format;
    let after = |step: Interval| start.range + Interval::new(0.0, turns) * step;
    // The old value is a float too, so the nearest one is no further from the sum than the step.
    let rough = after(step.range + step.range);
    let is_finite = |facts: &Facts| !facts.is_wild() && !facts.range.is_empty();
    if !is_finite(start) || !is_finite(step) || rough.mag() >= format.max() {
        return None;
    }
    let grain = start.grain.min(step.grain);
    let is_exact =
        grain >= format.tiniest && rough.mag() <= pow2((grain + format.precision).min(1023));
    let rounding = if is_exact {
        0.0
    } else {
        half_ulp(rough.meet(known.range), format)
    };
    let range = after(step.range + Interval::within(rounding))
        .meet(rough)
        .meet(known.range);
    let abs = add_up(
        start.error.abs,
        mul_up(turns, add_up(step.error.abs, rounding)),
    )
    .min(known.error.abs);
    let mut error = Error { abs, ..known.error };
    if adds_sizes(Op::Add, start.range, step.range)
        && step.format.fits_in(format)
        && start.error.floor + step.error.floor == 0.0
    {
        // Each sum multiplies one plus the relative error by at most 1 + 2^-p.
        let growth = Op::Exp
            .enclose(&[Interval::point(mul_up(turns, pow2_up(-format.precision)))])
            .hi;
        let rel = add_up(
            mul_up(add_up(1.0, start.error.rel.max(step.error.rel)), growth),
            -1.0,
        );
        if rel < error.rel || error.floor > 0.0 {
            error = Error {
                abs,
                rel,
                floor: 0.0,
            };
        }
    }
    let (grain, undefined) = (grain.max(known.grain), start.undefined || step.undefined);
    Some(
        Facts {
            range,
            nan: false,
            below: false,
            above: false,
            grain,
            error,
            undefined,
            ..*known
        }
        .tidy(),
    )
}
