//! Narrows what is known to the inputs on which a condition has a given outcome.

use std::collections::BTreeSet;

use fpscan_ir::{Comparison, Op};
use fpscan_numbers::Interval;

use super::Pass;
use crate::accuracy::graph::{Form, Id, Kind};
use crate::accuracy::value::{Float, Int, Value, minus, narrowed};
use crate::bounds::facts::Facts;

/// A condition's outcome in floats, and in real numbers. `None` leaves a side open.
pub type Outcome = [Option<bool>; 2];

/// Through how many operations a narrower range is carried back to the operands.
const DEPTH: u32 = 4;
/// The most nodes that one case evaluates again.
const MOST_RENEWED: usize = 256;

/// The differences of two numbers for which a comparison holds. `step` is the least that is not zero.
fn gaps_where(op: Comparison, step: f64) -> Interval {
    let (below, above) = (f64::NEG_INFINITY, f64::INFINITY);
    match op {
        Comparison::Lt => Interval::new(below, -step),
        Comparison::Le => Interval::new(below, 0.0),
        Comparison::Gt => Interval::new(step, above),
        Comparison::Ge => Interval::new(0.0, above),
        Comparison::Eq => Interval::point(0.0),
        Comparison::Ne => Interval::ALL,
    }
}

fn holding(op: Comparison, truth: bool) -> Comparison {
    if truth { op } else { op.negated() }
}

fn mirrored(op: Comparison) -> Comparison {
    use Comparison::*;
    match op {
        Lt => Gt,
        Le => Ge,
        Gt => Lt,
        Ge => Le,
        Eq | Ne => op,
    }
}

fn common(a: Interval, b: Interval) -> Option<Interval> {
    Some(a.meet(b)).filter(|it| !it.is_empty())
}

/// The facts of a float that is no NaN, and stands in the relation `op` to another.
fn bounded(x: &Facts, op: Comparison, other: &Facts) -> Option<Facts> {
    use Comparison::*;
    let (mut x, ends, format) = (Facts { nan: false, ..*x }, other.extended(), x.format);
    let is_strict = format.is_narrow() && matches!(op, Lt | Gt | Ne);
    let is_at = |end: f64| op == Ne && ends == Interval::point(end);
    if matches!(op, Lt | Le | Eq) || is_at(x.range.hi) {
        x.range.hi = x.range.hi.min(if is_strict && ends.hi.is_finite() {
            format.next_down(ends.hi)
        } else {
            ends.hi
        });
        x.above &= op == Ne || (other.above && op != Lt);
    }
    if matches!(op, Gt | Ge | Eq) || is_at(x.range.lo) {
        x.range.lo = x.range.lo.max(if is_strict && ends.lo.is_finite() {
            format.next_up(ends.lo)
        } else {
            ends.lo
        });
        x.below &= op == Ne || (other.below && op != Gt);
    }
    x.range = x.range.meet(Interval::ALL);
    let x = x.tidy();
    (x.is_wild() || !x.range.is_empty()).then_some(x)
}

impl Pass<'_> {
    /// Runs `work` on the inputs where a condition has that outcome, with some nodes evaluated again for
    /// them. `None` if there are no such inputs.
    pub(super) fn in_case<T>(
        &mut self,
        condition: Id,
        outcome: Outcome,
        nodes: &[Id],
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let (replaced, relations, orders) =
            (self.replaced.len(), self.relations.len(), self.orders.len());
        self.depth += 1;
        let found = self.assume(condition, outcome).map(|()| {
            self.renew_parts(nodes, condition, replaced);
            work(self)
        });
        self.depth -= 1;
        for (id, entry) in self.replaced.drain(replaced..).rev() {
            self.current[id] = entry;
        }
        self.relations.truncate(relations);
        self.orders.truncate(orders);
        found
    }

    /// Evaluates again what some nodes are made of, where it may gain by the replacements from `first` on.
    fn renew_parts(&mut self, nodes: &[Id], condition: Id, first: usize) {
        let mut changed = BTreeSet::from_iter(self.replaced[first..].iter().map(|it| it.0));
        let lowest = changed.first().map_or(condition, |it| condition.min(*it));
        let (mut waiting, mut parts) = (BTreeSet::from_iter(nodes.iter().copied()), Vec::new());
        while let Some(id) = waiting
            .pop_last()
            .filter(|it| *it > lowest && parts.len() < MOST_RENEWED)
        {
            if !self.graph[id].args.is_empty() && self.graph[id].kind != Kind::Last {
                waiting.extend(&self.graph[id].args);
                parts.push(id);
            }
        }
        self.work += 2 + parts.len() as u64 / 4;
        for id in parts.into_iter().rev() {
            if id > condition || self.graph[id].args.iter().any(|it| changed.contains(it)) {
                let (old, entry) = (*self.value(id), self.evaluate(id));
                self.replaced
                    .push((id, std::mem::replace(&mut self.current[id], entry)));
                match (*self.value(id), old) {
                    (Value::Float(new), Value::Float(old)) => {
                        self.restate(id, Value::Float(new.meet(&old)))
                    }
                    (Value::Int(new), Value::Int(old)) => {
                        self.restate(id, Value::Int(new.meet(&old)))
                    }
                    _ => {}
                }
                changed.insert(id);
            }
        }
    }

    fn restate(&mut self, id: Id, value: Value) {
        if value != *self.value(id) {
            let entry = self.tape.restate(self.current[id], value);
            self.replaced
                .push((id, std::mem::replace(&mut self.current[id], entry)));
        }
    }

    /// Whether what is known of a condition leaves room for an outcome.
    pub(super) fn allows(&self, condition: Id, outcome: Outcome) -> bool {
        let known = self.int(condition);
        (0..2).all(|side| outcome[side].is_none_or(|it| known.may_be(side, it)))
            && (known.may_differ || outcome[0].zip(outcome[1]).is_none_or(|it| it.0 == it.1))
    }

    /// `None` if no input gives that outcome.
    pub(super) fn assume(&mut self, condition: Id, mut outcome: Outcome) -> Option<()> {
        self.allows(condition, outcome).then_some(())?;
        let known = self.int(condition);
        if !known.may_differ {
            outcome = [outcome[0].or(outcome[1]); 2];
        }
        let sides =
            [0, 1].map(|side| outcome[side].map_or(known.sides[side], |it| (it.into(), it.into())));
        self.restate(condition, Value::Int(Int::new(sides, known.may_differ)));
        match (self.graph[condition].kind, &self.graph[condition].args[..]) {
            (Kind::Compare(op), &[left, right]) if self.value(left).float().is_some() => {
                self.assume_of_floats(outcome.map(|it| it.map(|truth| (op, truth))), left, right)
            }
            (Kind::Compare(op), &[left, right]) => {
                let ops = outcome.map(|it| it.map(|truth| holding(op, truth)));
                self.assume_of_int(ops, left, right)?;
                self.assume_of_int(ops.map(|it| it.map(mirrored)), right, left)
            }
            // On a side where one arm cannot give the outcome, the other is taken.
            (Kind::Choice, &[inner, then, otherwise]) => {
                for (arm, other, truth) in [(then, otherwise, true), (otherwise, then, false)] {
                    let forced = [0, 1]
                        .map(|side| outcome[side].filter(|it| !self.int(other).may_be(side, *it)));
                    if forced != [None; 2] {
                        self.assume(inner, forced.map(|it| it.and(Some(truth))))?;
                        self.assume(arm, forced)?;
                    }
                }
                Some(())
            }
            _ => Some(()),
        }
    }

    fn assume_of_int(&mut self, ops: [Option<Comparison>; 2], id: Id, other: Id) -> Option<()> {
        use Comparison::*;
        let (mut known, bounds) = (self.int(id), self.int(other));
        for ((range, (lo, hi)), op) in known.sides.iter_mut().zip(bounds.sides).zip(ops) {
            *range = match op {
                Some(Lt) => (range.0, range.1.min(hi.checked_sub(1)?)),
                Some(Le) => (range.0, range.1.min(hi)),
                Some(Gt) => (range.0.max(lo.checked_add(1)?), range.1),
                Some(Ge) => (range.0.max(lo), range.1),
                Some(Eq) => (range.0.max(lo), range.1.min(hi)),
                Some(Ne) if lo == hi => (
                    range.0.checked_add((range.0 == lo).into())?,
                    range.1.checked_sub((range.1 == lo).into())?,
                ),
                _ => *range,
            };
            (range.0 <= range.1).then_some(())?;
        }
        self.restate(id, Value::Int(Int::new(known.sides, known.may_differ)));
        Some(())
    }

    /// `tests` has, for each side that is known, the comparison and its outcome.
    fn assume_of_floats(
        &mut self,
        tests: [Option<(Comparison, bool)>; 2],
        left: Id,
        right: Id,
    ) -> Option<()> {
        let (mut x, mut y) = (self.float(left), self.float(right));
        let [mut float_gap, mut real_gap] = self.gaps(left, right);
        // With a NaN, only `!=` holds.
        let is_ordered = |&(op, truth): &(Comparison, bool)| {
            (op != Comparison::Ne) == truth || !(x.facts.nan || y.facts.nan)
        };
        if let Some(op) = tests[0]
            .filter(is_ordered)
            .map(|(op, truth)| holding(op, truth))
        {
            let are_narrow = x.facts.format.is_narrow() && y.facts.format.is_narrow();
            float_gap = common(
                float_gap,
                gaps_where(op, if are_narrow { 0f64.next_up() } else { 0.0 }),
            )?;
            (x.facts, y.facts) = (
                bounded(&x.facts, op, &y.facts)?,
                bounded(&y.facts, mirrored(op), &x.facts)?,
            );
            self.orders.push(([left, right], float_gap));
        }
        if !x.facts.undefined && !y.facts.undefined {
            if let Some((op, truth)) = tests[1] {
                real_gap = common(real_gap, gaps_where(holding(op, truth), 0.0))?;
            }
            if x.is_tame() && y.is_tame() {
                real_gap = common(real_gap, float_gap - (x.error - y.error))?;
            }
            (x.real, y.real) = (
                common(x.real, y.real + real_gap)?,
                common(y.real, x.real - real_gap)?,
            );
            let form = Form::difference(self.graph, left, right);
            self.relations
                .extend(form.relates_nodes().then_some((form, real_gap)));
        }
        self.learn(left, x.tidy(), DEPTH);
        self.learn(right, y.tidy(), DEPTH);
        Some(())
    }

    /// Replaces what is known of a node, and carries its real range back to its operands.
    fn learn(&mut self, id: Id, known: Float, depth: u32) {
        let (known, old) = (known.meet(&self.float(id)), self.float(id));
        self.restate(id, Value::Float(known));
        let (Kind::Float(op), args) = (self.graph[id].kind, &self.graph[id].args) else {
            return;
        };
        if depth == 0 || known.real == old.real || known.facts.undefined {
            return;
        }
        if let Some(form) = self.graph.forms[id]
            .as_ref()
            .filter(|it| it.relates_nodes() && depth < DEPTH)
        {
            self.relations.push((form.clone(), known.real));
        }
        for (at, &arg) in args.iter().enumerate().take(2) {
            let (z, own, other) = (
                known.real,
                self.float(arg),
                self.float(args[args.len() - 1 - at.min(args.len() - 1)]),
            );
            let (x, y) = (own.real, other.real);
            let real = match (op, at) {
                _ if own.facts.undefined || other.facts.undefined => continue,
                (Op::Add, _) => minus(z, y),
                (Op::Sub, 0) => z + y,
                (Op::Sub, _) => minus(y, z),
                (Op::Mul, _) if args[0] == args[1] => Interval::within(z.sqrt().hi),
                (Op::Mul, _) if y.mig() > 0.0 => z / y,
                (Op::Div, 0) => z * y,
                (Op::Neg, _) => -z,
                (Op::Cast, _) => z,
                (Op::Abs, _) => x.meet(z).hull(x.meet(-z)),
                (Op::Sqrt, _) => z.square(),
                _ => continue,
            };
            self.learn(
                arg,
                Float {
                    real: narrowed(x, real),
                    ..own
                }
                .tidy(),
                depth - 1,
            );
        }
    }
}
