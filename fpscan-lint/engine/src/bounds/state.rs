//! Values as the nodes of a graph, and what one path has learnt about them.

use std::rc::Rc;

use fpscan_ir::{Comparison, IntOp, Op, Type};
use fpscan_numbers::Interval;

use super::affine::Affine;
use super::facts::Facts;
use super::integers::Pieces;

/// A path remembers this many narrowed nodes, and this many relations.
const NARROWED: usize = 48;
const RELATIONS: usize = 8;

/// Names a node, and the symbol that it brings to affine forms.
pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Float(Facts),
    Int(i128, i128),
}

/// How a node came about, as far as conditions and loops can use it.
#[derive(Clone)]
pub enum Origin {
    Other,
    Float(Op, Id, Id),
    /// Integer arithmetic that does not wrap, or logic.
    Integer(IntOp, Id, Id),
    Compare(Comparison, Id, Id),
    Not(Id),
    /// An integer whose range has gaps.
    Pieces(Rc<Pieces>),
    /// The value from one of two paths, with what each had learnt.
    Either(Rc<[(Id, Learnt); 2]>),
}

#[derive(Clone)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
    /// Of a float that is always finite.
    pub form: Option<Rc<Affine>>,
    pub lineage: Lineage,
}

/// What a value is computed from.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Lineage {
    /// A bit for each input, modulo 63.
    pub inputs: u64,
    pub is_unknown: bool,
    /// Whether the bits of a float that may have an error are among its sources.
    pub has_inexact_bits: bool,
}

#[derive(Clone, Default)]
pub struct Learnt {
    narrowed: Vec<(Id, Value)>,
    /// Forms that are not negative.
    pub relations: Vec<Rc<Affine>>,
    /// The inputs that the conditions on the way read.
    pub inputs: u64,
}

#[derive(Clone)]
pub struct State {
    /// The nodes that sum up each list, then those in the variables that outlive their block.
    pub slots: Vec<Option<Id>>,
    pub learnt: Learnt,
}

impl std::ops::BitOr for Lineage {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            inputs: self.inputs | other.inputs,
            is_unknown: self.is_unknown || other.is_unknown,
            has_inexact_bits: self.has_inexact_bits || other.has_inexact_bits,
        }
    }
}

impl Value {
    pub fn any(ty: Type) -> Self {
        match (ty, ty.integers()) {
            (Type::Float(format), _) => Self::Float(Facts::any(format)),
            (_, ty) => ty.map_or(Self::Int(0, 1), |ty| Self::Int(ty.min(), ty.max())),
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => Self::Float(a.join(b)),
            _ => Self::Int(
                self.ints().0.min(other.ints().0),
                self.ints().1.max(other.ints().1),
            ),
        }
    }

    pub fn ints(&self) -> (i128, i128) {
        match self {
            Self::Int(lo, hi) => (*lo, *hi),
            Self::Float(_) => (i128::MIN, i128::MAX),
        }
    }

    pub fn facts(&self) -> Facts {
        match self {
            Self::Float(facts) => *facts,
            Self::Int(..) => Facts::any(fpscan_numbers::Format::BINARY64),
        }
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }
}

impl Graph {
    pub fn next_id(&self) -> Id {
        self.nodes.len() as Id
    }

    /// Adds a node that is related to no other.
    pub fn fresh(&mut self, value: Value, origin: Origin, lineage: Lineage) -> Id {
        let form = match value {
            Value::Float(facts)
                if !facts.is_wild() && facts.range.mag() < 1e150 && !facts.range.is_empty() =>
            {
                Some(Rc::new(Affine::of(facts.range).settle(self.next_id(), 0.0)))
            }
            _ => None,
        };
        self.nodes.push(Node {
            value,
            origin,
            form,
            lineage,
        });
        self.next_id() - 1
    }

    pub fn value(&self, id: Id, learnt: &Learnt) -> Value {
        learnt
            .narrowed
            .iter()
            .find(|(it, _)| *it == id)
            .map_or(self[id].value, |(_, value)| *value)
    }

    pub fn has_gaps(&self, id: Id) -> bool {
        matches!(self[id].origin, Origin::Pieces(_))
    }

    /// The ranges of an integer.
    pub fn pieces(&self, id: Id, learnt: &Learnt) -> Pieces {
        let range = self.value(id, learnt).ints();
        match &self[id].origin {
            Origin::Pieces(pieces) => pieces.within(range),
            _ => Pieces::from_iter([range]),
        }
    }

    pub fn join(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        let (Some(a), Some(b)) = (&a, &b) else {
            return a.or(b);
        };
        let mut slots = Vec::with_capacity(a.slots.len());
        for (x, y) in a.slots.iter().zip(&b.slots) {
            slots.push(match (*x, *y) {
                (Some(x), Some(y)) if x != y => {
                    let value = self.value(x, &a.learnt).join(&self.value(y, &b.learnt));
                    let kept = |state: &State| {
                        if value == Value::Int(0, 1) {
                            state.learnt.clone()
                        } else {
                            Learnt::default()
                        }
                    };
                    let steering = Lineage {
                        inputs: a.learnt.inputs | b.learnt.inputs,
                        ..Lineage::default()
                    };
                    let origin = Origin::Either(Rc::new([(x, kept(a)), (y, kept(b))]));
                    Some(self.fresh(value, origin, self[x].lineage | self[y].lineage | steering))
                }
                // A path that leaves it unassigned never reads it.
                (x, y) => x.or(y),
            });
        }
        let in_both = |(id, value): &(Id, Value)| {
            Some((
                *id,
                value.join(&b.learnt.narrowed.iter().find(|(it, _)| it == id)?.1),
            ))
        };
        let is_shared =
            |relation: &&Rc<Affine>| b.learnt.relations.iter().any(|it| Rc::ptr_eq(it, relation));
        let learnt = Learnt {
            narrowed: a.learnt.narrowed.iter().filter_map(in_both).collect(),
            relations: a
                .learnt
                .relations
                .iter()
                .filter(is_shared)
                .cloned()
                .collect(),
            inputs: a.learnt.inputs | b.learnt.inputs,
        };
        Some(State { slots, learnt })
    }

    /// Learns that a bool is `truth`; `None` where it cannot be.
    pub fn assume(&self, id: Id, truth: bool, learnt: &mut Learnt, depth: u32) -> Option<()> {
        let ((lo, hi), wanted) = (self.value(id, learnt).ints(), i128::from(truth));
        if wanted < lo || wanted > hi {
            return None;
        }
        learnt.inputs |= self[id].lineage.inputs;
        learnt.narrow(id, Value::Int(wanted, wanted));
        match &self[id].origin {
            _ if depth > 64 => Some(()),
            Origin::Not(inner) => self.assume(*inner, !truth, learnt, depth + 1),
            Origin::Integer(op @ (IntOp::And | IntOp::Or), a, b)
                if truth == (*op == IntOp::And) =>
            {
                [a, b]
                    .into_iter()
                    .try_for_each(|part| self.assume(*part, truth, learnt, depth + 1))
            }
            Origin::Either(paths) => match paths
                .each_ref()
                .map(|(id, then)| self.value(*id, then) == Value::Int(1 - wanted, 1 - wanted))
            {
                [first, second] if first != second => {
                    let (taken, then) = &paths[usize::from(first)];
                    then.narrowed
                        .iter()
                        .for_each(|(id, value)| learnt.narrow(*id, *value));
                    then.relations
                        .iter()
                        .for_each(|relation| learnt.relate(relation.clone()));
                    self.assume(*taken, truth, learnt, depth + 1)
                }
                _ => Some(()),
            },
            Origin::Compare(op, a, b) => self.compare(*op, truth, *a, *b, learnt),
            _ => Some(()),
        }
    }

    /// The range of `a - b`, by their forms.
    pub fn difference(&self, a: Id, b: Id, learnt: &Learnt) -> Option<(Affine, Interval)> {
        let form = self[a]
            .form
            .as_ref()?
            .combine(1.0, self[b].form.as_ref()?, -1.0);
        let range = form.range_given(learnt.relations.iter().map(|it| &**it));
        Some((form, range))
    }

    pub fn compare(
        &self,
        op: Comparison,
        truth: bool,
        a: Id,
        b: Id,
        learnt: &mut Learnt,
    ) -> Option<()> {
        use Comparison::*;
        let allows_nan = op.holds(None) == truth;
        let (op, a, b) = match if truth { op } else { op.negated() } {
            Gt => (Lt, b, a),
            Ge => (Le, b, a),
            op => (op, a, b),
        };
        let (x, y) = match (self.value(a, learnt), self.value(b, learnt)) {
            (Value::Float(x), Value::Float(y)) => (x, y),
            (x, y) => {
                let (x, y, gap) = (x.ints(), y.ints(), i128::from(op == Lt));
                let without = |x: (i128, i128), y: (i128, i128)| {
                    (
                        x.0.saturating_add((y.0 == y.1 && x.0 == y.0).into()),
                        x.1.saturating_sub((y.0 == y.1 && x.1 == y.0).into()),
                    )
                };
                let narrowed = match op {
                    Eq => [(x.0.max(y.0), x.1.min(y.1)); 2],
                    Ne => [without(x, y), without(y, x)],
                    _ => [
                        (x.0, x.1.min(y.1.saturating_sub(gap))),
                        (y.0.max(x.0.saturating_add(gap)), y.1),
                    ],
                };
                return [a, b]
                    .into_iter()
                    .zip(narrowed)
                    .try_for_each(|(id, (lo, hi))| {
                        (lo <= hi).then(|| learnt.narrow(id, Value::Int(lo, hi)))
                    });
            }
        };
        if a == b && matches!(op, Lt | Ne) {
            return (allows_nan && x.nan).then_some(());
        }
        if op != Ne
            && let Some((form, range)) = self.difference(b, a, learnt)
        {
            if range.hi < 0.0 || (op == Eq && range.lo > 0.0) {
                return None;
            }
            // A constant bound on an input is in its range already.
            let is_plain = |id: Id| matches!(self[id].origin, Origin::Other);
            let is_bound = (x.range.is_point() || y.range.is_point()) && is_plain(a) && is_plain(b);
            if range.lo < 0.0 && !is_bound {
                learnt.relate(Rc::new(form));
            }
        }
        for (id, own, other, is_left) in [(a, x, y, true), (b, y, x, false)] {
            // Where the other may be NaN and that passes the test, the test says nothing of this one.
            if !(allows_nan && other.nan) {
                self.narrow_float(
                    id,
                    Facts {
                        nan: own.nan && allows_nan,
                        ..beside(own, op, &other, is_left)
                    },
                    learnt,
                )?;
            }
        }
        Some(())
    }

    fn narrow_float(&self, id: Id, facts: Facts, learnt: &mut Learnt) -> Option<()> {
        let facts = facts.tidy();
        if facts.range.is_empty() && !facts.is_wild() {
            return None;
        }
        learnt.narrow(id, Value::Float(facts));
        let Origin::Float(Op::Abs, inner, _) = self[id].origin else {
            return Some(());
        };
        let mut within = self.value(inner, learnt).facts();
        if within.format.fits_in(facts.format) {
            within.range = within
                .range
                .meet(Interval::new(-facts.range.hi, facts.range.hi));
            within.least = within.least.max(facts.least);
            if facts.range.lo > 0.0 {
                within.range = within.sides()[0].hull(within.sides()[1]);
            }
            (within.nan, within.below, within.above) = (
                within.nan && facts.nan,
                within.below && facts.above,
                within.above && facts.above,
            );
            return self.narrow_float(inner, within, learnt);
        }
        Some(())
    }
}

/// What is left of `own` where it stands in the relation `op` to `other`.
fn beside(mut own: Facts, op: Comparison, other: &Facts, is_left: bool) -> Facts {
    let (format, limits, is_strict) = (own.format, other.extended(), op == Comparison::Lt);
    let is_narrow = format.is_narrow();
    if op == Comparison::Ne {
        if is_narrow && limits.is_point() {
            own.range.lo = if own.range.lo == limits.lo {
                format.next_up(limits.lo)
            } else {
                own.range.lo
            };
            own.range.hi = if own.range.hi == limits.lo {
                format.next_down(limits.lo)
            } else {
                own.range.hi
            };
            own.range = own.range.meet(Interval::ALL);
        }
        return own;
    }
    let last = |top: f64| {
        if !is_narrow || top.is_infinite() {
            top
        } else if is_strict {
            format.next_down(top)
        } else {
            format.floor(top)
        }
    };
    if is_left || op == Comparison::Eq {
        own.range = own
            .range
            .meet(Interval::new(f64::NEG_INFINITY, last(limits.hi)));
        own.above &= other.above && !is_strict;
    }
    if !is_left || op == Comparison::Eq {
        own.range = own
            .range
            .meet(Interval::new(-last(-limits.lo), f64::INFINITY));
        own.below &= other.below && !is_strict;
    }
    own
}

impl Learnt {
    fn narrow(&mut self, id: Id, value: Value) {
        self.narrowed.retain(|(it, _)| *it != id);
        if self.narrowed.len() == NARROWED {
            // The first ones come from the precondition, and serve longest.
            self.narrowed.remove(NARROWED / 2);
        }
        self.narrowed.push((id, value));
    }

    fn relate(&mut self, relation: Rc<Affine>) {
        if !self.relations.iter().any(|it| Rc::ptr_eq(it, &relation)) {
            self.relations.truncate(RELATIONS - 1);
            self.relations.push(relation);
        }
    }
}
