//! Runs loops, leaping over the turns of an accumulation.
//!
//! While an accumulator stays in one binade, every sum is rounded to the same grid. After one such
//! sum it is even if ties occur, so from then on each turn adds the same float: `k` turns add `k`
//! times as much. Every test then compares two linear functions of `k`, so if it comes out the same
//! before and after a leap, it came out the same in between.

use fpscan_ir::{ListId, SiteId, Stmt, Type, Var};
use fpscan_numbers::{Format, exponent, pow2};

use super::accumulation::{Accumulation, Accumulator};
use super::{Arithmetic, Cell, End, Jump, Machine};

/// A shorter leap costs more than it saves.
const SHORTEST: f64 = 4.0;

/// An accumulator's float after each of the last three turns, oldest first.
type History = [Option<f64>; 3];

impl<'a, A: Arithmetic> Machine<'a, A> {
    pub(super) fn repeat(&mut self, site: SiteId, body: &'a [Stmt]) -> Jump {
        let accumulation = self.program.accumulations.get(&body.as_ptr());
        let mut histories = vec![[None; 3]; accumulation.map_or(0, |it| it.accumulators.len())];
        let (mut plain_turns, mut reach) = (0, pow2(24));
        // Where each list was stored to when the turns began to be alike.
        let (mut first_stores, mut has_just_leapt) = (Vec::new(), false);
        let (steering, mut saved) = (self.program.steering.get(&body.as_ptr()), None);
        loop {
            if self.turns_left == 0 {
                return Jump::End(End::OutOfTurns);
            }
            self.turns_left -= 1;
            self.turn += 1;
            if let Err(jump) = self.block(body) {
                return jump;
            }
            let Some(accumulation) = accumulation else {
                if steering.is_some_and(|it| self.has_come_round(it, &mut saved)) {
                    return Jump::End(End::Endless(site));
                }
                continue;
            };
            for (history, accumulator) in histories.iter_mut().zip(&accumulation.accumulators) {
                let float = match &self.cells[accumulator.var.index()] {
                    Cell::Float(value) => self.arithmetic.rounded(value),
                    _ => None,
                };
                *history = [history[1], history[2], float];
            }
            plain_turns = if self.loads_repeat(accumulation, None) {
                plain_turns + 1
            } else {
                0
            };
            if plain_turns == 1 && !std::mem::take(&mut has_just_leapt) {
                first_stores = self.last_stores(accumulation);
            }
            has_just_leapt &= plain_turns > 0;
            if plain_turns < 3 {
                continue;
            }
            let is_stuck = |(accumulator, history): (&Accumulator, &History)| {
                !accumulation.steering.contains(&accumulator.var)
                    || (history[2].is_some() && history[1] == history[2])
            };
            if accumulation.loads.is_empty()
                && accumulation
                    .accumulators
                    .iter()
                    .zip(&histories)
                    .all(is_stuck)
            {
                return Jump::End(End::Endless(site));
            }
            let may_leap =
                self.turn > 8 && (!accumulation.is_lossy || self.turns_left < self.max_turns / 4);
            if may_leap && self.leap(accumulation, &histories, body, &mut reach) {
                self.fill(accumulation, &first_stores);
                (plain_turns, has_just_leapt) = (0, true);
            }
        }
    }

    /// Whether each load of the turn just made got the same element as those beside it, and as all
    /// since the `earlier` indices. An index that is stepped in the turn may have moved since.
    fn loads_repeat(&self, accumulation: &Accumulation, earlier: Option<&[i128]>) -> bool {
        let step = |index: Var| {
            let own = accumulation.accumulators.iter().find(|it| it.var == index);
            own.map_or(Some(1), |it| self.integer(it.step))
                .map(i128::abs)
        };
        let repeats = |(at, &(list, index)): (usize, &(ListId, Var))| {
            let (now, step) = (self.integer(index)?, step(index)?);
            let before = earlier.map_or(now, |it| it[at]);
            Some(
                self.lists[list.index()].is_uniform(now.min(before) - step, now.max(before) + step),
            )
        };
        accumulation
            .loads
            .iter()
            .enumerate()
            .all(|it| repeats(it) == Some(true))
    }

    fn last_stores(&self, accumulation: &Accumulation) -> Vec<i128> {
        accumulation
            .fills
            .iter()
            .map(|(list, _)| self.lists[list.index()].last_store)
            .collect()
    }

    /// Makes the stores of the turns leapt over, as one stretch with all those since the `first`.
    fn fill(&mut self, accumulation: &Accumulation, first: &[i128]) {
        for ((list, value), first) in accumulation.fills.iter().zip(first) {
            let list = &mut self.lists[list.index()];
            list.fill(
                list.last_store.min(*first)..=list.last_store.max(*first),
                self.cells[value.index()].clone(),
            );
            list.has_inexact_bits |= self.has_inexact_bits[value.index()];
            self.changes += 1;
        }
    }

    /// Leaps as far as the tests allow, and at most `reach` turns, which it adapts.
    fn leap(
        &mut self,
        accumulation: &Accumulation,
        histories: &[History],
        body: &'a [Stmt],
        reach: &mut f64,
    ) -> bool {
        let function = self.program.function;
        let room = (accumulation.accumulators.iter().zip(histories))
            .filter_map(|(it, history)| Some(room(history, function.format_of(it.var)?)))
            .fold(f64::INFINITY, f64::min);
        if room.min(*reach) < SHORTEST {
            return false;
        }
        let saved = self.save(&accumulation.assigned);
        let outcomes = |machine: &Self| -> Vec<_> {
            accumulation
                .tests
                .iter()
                .map(|test| machine.orders[test.index()])
                .collect()
        };
        let (before, outputs, counts) = (outcomes(self), self.outputs.len(), self.counts);
        let loaded = Vec::from_iter(
            accumulation
                .loads
                .iter()
                .map(|it| self.integer(it.1).unwrap_or(0)),
        );
        let stored = self.last_stores(accumulation);
        // Each store must be next to the one before.
        let is_dense = |machine: &Self, turns: f64| {
            let mut pairs = machine.last_stores(accumulation).into_iter().zip(&stored);
            pairs.all(|(now, before)| (now - before).abs() == turns as i128 + 1)
        };
        let mut has_overshot = false;
        while room.min(*reach) >= SHORTEST {
            let turns = room.min(*reach);
            let landed: Option<Vec<_>> = (accumulation.accumulators.iter().zip(histories))
                .map(|(accumulator, history)| self.after(*accumulator, history, turns))
                .collect();
            if let Some(landed) = landed {
                for var in &accumulation.assigned {
                    self.cells[var.index()] = Cell::Unknown;
                }
                for (accumulator, cell) in accumulation.accumulators.iter().zip(landed) {
                    self.cells[accumulator.var.index()] = cell;
                }
                self.counts = false;
                let stays = self.block(body).is_ok()
                    && outcomes(self) == before
                    && self.loads_repeat(accumulation, Some(&loaded))
                    && is_dense(self, turns);
                self.counts = counts;
                if stays {
                    self.turn = self.turn.saturating_add(turns as u64 + 1).min(u64::MAX / 2);
                    if turns == *reach && !has_overshot && turns >= pow2(24) {
                        *reach = (turns * 16.0).min(pow2(52));
                    }
                    return true;
                }
                self.outputs.truncate(outputs);
                self.restore(&accumulation.assigned, &saved);
                for ((list, _), before) in accumulation.fills.iter().zip(&stored) {
                    self.lists[list.index()].last_store = *before;
                }
            }
            (*reach, has_overshot) = ((turns / 2.0).floor(), true);
        }
        // Once past this turning point, there may be far to go again.
        *reach = if self.turn.is_multiple_of(32) {
            pow2(24)
        } else {
            *reach
        };
        false
    }

    fn after(
        &self,
        accumulator: Accumulator,
        history: &History,
        turns: f64,
    ) -> Option<Cell<A::Float>> {
        let signed = if accumulator.subtracts { -turns } else { turns };
        let ty = self.program.function.type_of(accumulator.var);
        match (
            &self.cells[accumulator.var.index()],
            &self.cells[accumulator.step.index()],
            ty,
        ) {
            (Cell::Int(value), Cell::Int(step), Type::Int(ty)) => {
                let landed = value.checked_add(step.checked_mul(signed as i128)?)?;
                (ty.min()..=ty.max())
                    .contains(&landed)
                    .then_some(Cell::Int(landed))
            }
            (Cell::Float(value), Cell::Float(step), _) => {
                let float = match history {
                    [_, Some(old), Some(now)] if old != now => now + turns * (now - old),
                    [.., now] => now.unwrap_or(0.0),
                };
                Some(Cell::Float(
                    self.arithmetic.leap(value, step, signed, float),
                ))
            }
            _ => None,
        }
    }
}

/// How many turns an accumulator can leap and stay inside its binade for two more.
fn room(history: &History, format: Format) -> f64 {
    let [Some(older), Some(old), Some(now)] = *history else {
        return f64::INFINITY;
    };
    let shares_binade =
        |x: f64| x != 0.0 && x.signum() == now.signum() && exponent(x) == exponent(now);
    if format == Format::INTEGER && now - old == old - older && now.abs() < pow2(52) {
        ((pow2(52) - now.abs()) / (now - old).abs()).floor()
    } else if !format.is_narrow() || now.is_nan() {
        0.0
    } else if old == now {
        f64::INFINITY
    } else if now != 0.0 && now.is_finite() && shares_binade(older) && shares_binade(old) {
        let (step, bottom) = (now.abs() - old.abs(), pow2(exponent(now)));
        let above = now.abs() - bottom;
        ((if step > 0.0 { bottom - above } else { above }) / step.abs()).floor() - 4.0
    } else {
        0.0
    }
}
