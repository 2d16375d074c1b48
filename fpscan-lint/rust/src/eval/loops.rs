//! Loops: unrolled while constants steer them, and otherwise written as loops.

use fpscan_ir::IntOp;

use super::Evaluator;
use crate::machine::{Checkpoint, Edge, Flow, Value};
use crate::types::{Lang, Ty};
use crate::typing::tree::{ExprId, Loop};

/// The turns that are always unrolled.
const SHORT: usize = 16;
/// Those that are while they stay under [`SMALL`] statements, such as those over a small matrix.
const LONG: usize = 64;
const SMALL: usize = 512;
/// Those of a library function that fills an array, and of a constant's value.
const LONGEST: usize = 4096;
/// How often a loop is evaluated to find what its turns change.
const MAX_PASSES: usize = 12;

const UNSTABLE: &str = "a loop whose variables keep changing form";

/// How one turn ends.
#[derive(Default)]
struct Turn {
    /// The edges that leave the loop, and those that go on to the next turn.
    left: Vec<Edge>,
    again: Vec<Edge>,
    /// Whether what steers the loop was decided while lowering.
    is_decided: bool,
}

/// A point to come back to: the machine's, and how many jumps were waiting.
struct Start {
    machine: Checkpoint,
    jumps: Vec<(usize, usize)>,
    returns: usize,
}

impl Evaluator<'_> {
    pub(super) fn loop_ways(&mut self, id: ExprId, it: &Loop, out: &mut Vec<Edge>) {
        let (start, key) = (self.start(), (self.frame().instance, id));
        if !self.long_loops.contains(&key) && !self.is_long_range(it) {
            match self.unrolled(it) {
                Ok(mut left) => return out.append(&mut left),
                Err(turns) => self.long_loops.extend((turns >= SHORT).then_some(key)),
            }
            self.go_back(&start);
        }
        let mut head = self.machine.loop_head(&start.machine, key);
        for _ in 0..MAX_PASSES {
            let (escapes, pins) = (self.machine.escapes(), self.pinned.len());
            self.at(id);
            if self.machine.enter_head(&head).is_err() {
                return;
            }
            let block = self.machine.start_loop();
            let mut turn = self.turn(it, false);
            let goes_on = self.next_turn(it, turn.again);
            if !goes_on || !(self.machine.widen_head(&mut head) || self.machine.escapes() > escapes)
            {
                if goes_on && self.machine.enter_head(&head).is_ok() {
                    self.machine.jump(block);
                }
                self.machine.keep_head(key, head);
                return out.append(&mut turn.left);
            }
            self.go_back(&start);
            if self.pin_early(pins) {
                return self.loop_ways(id, it, out);
            }
        }
        self.at(id);
        self.machine.give_up(UNSTABLE);
    }

    /// Runs `turn` so many `times`, and at least once, and gives its last value. `key` is the function
    /// that it calls.
    pub fn repeated(
        &mut self,
        times: &Value,
        key: Ty,
        turn: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        let counter = self.machine.allocate(Value::size(0));
        let start = self.machine.checkpoint();
        let mut head = self.machine.loop_head(&start, (key, ExprId(u32::MAX)));
        for _ in 0..MAX_PASSES {
            self.machine.enter_head(&head)?;
            let (block, mut left) = (self.machine.start_loop(), Vec::new());
            let (value, machine) = (turn(self)?, &mut self.machine);
            let made = machine.load(&counter)?;
            let made = machine.index_op(IntOp::Add, &made, &Value::size(1));
            let goes_on = machine.is_below(&made, times);
            machine.store(&counter, made)?;
            machine.unless(&goes_on, &mut left)?;
            if !machine.widen_head(&mut head) {
                machine.enter_head(&head)?;
                machine.jump(block);
                return machine.join(left).map(|_| value);
            }
            machine.roll_back(&start);
        }
        Err(self.machine.give_up(UNSTABLE))
    }

    /// Pins, before a loop, the lists that a turn has pinned, as what a turn allocates is lost to the
    /// next. It tells whether there were any.
    fn pin_early(&mut self, first: usize) -> bool {
        let mut has_pinned = false;
        for place in self.pinned.split_off(first) {
            if matches!(&place, Value::Pointer(it) if it.scalars().all(|index| index.as_int().is_some()))
                && matches!(self.machine.peek(&place), Some(Value::List(_)))
                && self.machine.pin(&place).is_ok()
            {
                self.pinned.push(place);
                has_pinned = true;
            }
        }
        has_pinned
    }

    fn start(&self) -> Start {
        let frame = self.frame();
        Start {
            machine: self.machine.checkpoint(),
            jumps: frame
                .targets
                .iter()
                .map(|it| (it.breaks.len(), it.continues.len()))
                .collect(),
            returns: frame.returns.len(),
        }
    }

    fn go_back(&mut self, start: &Start) {
        self.machine.roll_back(&start.machine);
        let frame = self.frame_mut();
        frame.returns.truncate(start.returns);
        for (target, (breaks, continues)) in frame.targets.iter_mut().zip(&start.jumps) {
            target.breaks.truncate(*breaks);
            target.continues.truncate(*continues);
        }
    }

    fn waiting_jumps(&self) -> usize {
        let targets = self.frame().targets.iter();
        self.frame().returns.len()
            + targets
                .map(|it| it.breaks.len() + it.continues.len())
                .sum::<usize>()
    }

    fn most_turns(&self) -> usize {
        if self.frame().unrolls { LONGEST } else { LONG }
    }

    /// Whether it is a `for` over a constant range that is plainly too long to unroll.
    fn is_long_range(&self, it: &Loop) -> bool {
        let place = it
            .iterator
            .map(|local| self.local_place(local))
            .unwrap_or_default();
        let is_range = |it: &&Value| self.is_one_of(it, &[Lang::Range, Lang::RangeInclusive]);
        let range = self
            .machine
            .peek(&place)
            .filter(is_range)
            .and_then(Value::as_record);
        let ends = range.and_then(|it| it.parts.first()?.as_int().zip(it.parts.get(1)?.as_int()));
        ends.is_some_and(|(start, end)| end.saturating_sub(start) > self.most_turns() as i128)
    }

    /// The edges that leave the loop, or else after how many turns it was found not to unroll.
    fn unrolled(&mut self, it: &Loop) -> Result<Vec<Edge>, usize> {
        let (mut left, size) = (Vec::new(), self.machine.graph.size());
        for turns in 0..=self.most_turns() {
            let mut turn = self.turn(it, true);
            left.append(&mut turn.left);
            let is_large =
                turns >= SHORT && !self.frame().unrolls && self.machine.graph.size() - size > SMALL;
            if !turn.is_decided || (is_large && !turn.again.is_empty()) {
                return Err(turns);
            } else if !self.next_turn(it, turn.again) {
                return Ok(left);
            }
        }
        Err(self.most_turns())
    }

    /// Joins the edges that go on, and tells whether there are any.
    fn next_turn(&mut self, it: &Loop, again: Vec<Edge>) -> bool {
        let goes_on = self.machine.join(again).is_ok();
        if goes_on {
            let first = self.frame().locals.start;
            let own = (it.locals.start - first) as usize..(it.locals.end - first) as usize;
            self.machine.clear_slots(self.frame().slots, own);
        }
        goes_on
    }

    /// With `only_if_decided`, the body is not run after a condition that may go either way.
    fn turn(&mut self, it: &Loop, only_if_decided: bool) -> Turn {
        let (mut turn, jumps) = (
            Turn {
                is_decided: true,
                ..Turn::default()
            },
            self.waiting_jumps(),
        );
        let mut target = self.with_target(it.label, |this| match it.condition {
            Some(condition) => {
                turn.left = this.guarded(condition, &mut turn.again, |this, again, is_sure| {
                    turn.is_decided = is_sure;
                    if is_sure || !only_if_decided {
                        this.ways(it.body, again);
                    }
                });
                turn.left
                    .iter_mut()
                    .for_each(|edge| edge.value = Value::unit());
            }
            None => this.ways(it.body, &mut turn.again),
        });
        turn.again.append(&mut target.continues);
        turn.again
            .iter_mut()
            .for_each(|edge| edge.value = Value::Uninit);
        if it.condition.is_none() {
            turn.is_decided = turn.again.is_empty()
                || (target.breaks.is_empty() && self.waiting_jumps() == jumps);
        }
        turn.left.append(&mut target.breaks);
        turn
    }
}
