//! The node of each kind of expression, and the checks that it leaves open.

use std::rc::Rc;

use fpscan_ir::{Constant, Expr, IntType, Op, SiteId, Type, Var};
use fpscan_numbers::{Encoding, Format, Interval, Real, add_up};

use smallvec::SmallVec;

use super::affine::Affine;
use super::facts::{Error, Facts};
use super::integers::{self, Pieces};
use super::state::{Id, Lineage, Node, Origin, State, Value};
use super::{Bounds, bits, operation};
use crate::checks::Pitfall;

pub fn interval_of((lo, hi): (i128, i128)) -> Interval {
    let end = |n: i128| {
        if n.unsigned_abs() <= 1 << 53 {
            Interval::point(n as f64)
        } else {
            Interval::around(n as f64)
        }
    };
    Interval::new(end(lo).lo, end(hi).hi)
}

impl Bounds<'_> {
    fn mark(
        &mut self,
        site: SiteId,
        pitfall: Pitfall,
        lineage: Lineage,
        state: &State,
        is_ruled_out: impl FnOnce() -> bool,
    ) {
        let Some(check) = self.checks.at(site, pitfall).filter(|_| self.is_checking) else {
            return;
        };
        self.pass.on_unknown[check] |= lineage.is_unknown;
        if self.pass.is_open(check) || lineage.is_unknown || !is_ruled_out() {
            self.pass.open[check] |= lineage.inputs | state.learnt.inputs | 1 << 63;
        }
    }

    fn constant(&mut self, constant: &Constant, format: Format) -> Facts {
        *self
            .constants
            .entry((constant, format))
            .or_insert_with(|| of_constant(constant, format))
    }

    /// Checks what a callee asks.
    pub(super) fn expect(&mut self, condition: Var, site: SiteId, state: &State) {
        let id = self.get(condition, state);
        let holds = self.assume(condition, false, state.clone()).is_none();
        self.mark(
            site,
            Pitfall::BadCall,
            self.graph[id].lineage,
            state,
            || holds,
        );
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, ty: Type, state: &State) -> Id {
        let ids: SmallVec<[Id; 3]> = expr
            .reads()
            .iter()
            .map(|var| self.get(*var, state))
            .collect();
        let values: SmallVec<[Value; 3]> = ids
            .iter()
            .map(|id| self.graph.value(*id, &state.learnt))
            .collect();
        let mut lineage = ids
            .iter()
            .fold(Lineage::default(), |all, id| all | self.graph[*id].lineage);
        let (value, origin) = match (expr, ty, ty.integers()) {
            (Expr::Copy(_), ..) => return ids[0],
            (Expr::Float { op, site, .. }, Type::Float(format), _) => {
                return self.operation(*op, &ids, format, *site, lineage, state);
            }
            (Expr::Constant(constant), Type::Float(format), _) => {
                (Value::Float(self.constant(constant, format)), Origin::Other)
            }
            (Expr::Table { entries, .. }, Type::Float(format), _) => {
                let (lo, hi) = values[0].ints();
                let reached = entries
                    .iter()
                    .zip(0..)
                    .filter(|(_, at)| (lo..=hi).contains(at));
                let all = reached
                    .map(|(entry, _)| self.constant(entry, format))
                    .reduce(|a, b| a.join(&b));
                self.work += entries.len() as u64 / 16;
                (all.map_or(Value::any(ty), Value::Float), Origin::Other)
            }
            (Expr::Int(value), ..) => (Value::Int(*value, *value), Origin::Other),
            (Expr::Not(_), _, Some(int)) => {
                let (lo, hi) = values[0].ints();
                (
                    Value::Int(int.wrap(!hi), int.wrap(!lo)),
                    Origin::Not(ids[0]),
                )
            }
            (Expr::Integer(op, ..), _, Some(int))
                if ids.iter().any(|id| self.graph.has_gaps(*id)) =>
            {
                let [a, b] = [ids[0], ids[1]].map(|id| self.graph.pieces(id, &state.learnt));
                in_pieces(a.apply(*op, &b, int), ty)
            }
            (Expr::Integer(op, ..), _, Some(int)) => {
                match integers::range(*op, values[0].ints(), values[1].ints(), int) {
                    Some((lo, hi)) => (Value::Int(lo, hi), Origin::Integer(*op, ids[0], ids[1])),
                    None => (Value::any(ty), Origin::Other),
                }
            }
            (Expr::Compare { op, site, .. }, ..) => {
                let (x, y) = (values[0].facts(), values[1].facts());
                let gap = self
                    .graph
                    .difference(ids[0], ids[1], &state.learnt)
                    .map_or(Interval::ALL, |(_, range)| range);
                self.mark(*site, Pitfall::UnstableBranch, lineage, state, || {
                    let errors = add_up(x.error.abs, y.error.abs);
                    let keeps_sign = |a: &Facts, zero: &Facts| {
                        zero.reals().mag() == 0.0 && a.error.rel < 1.0 && a.error.floor == 0.0
                    };
                    let is_apart = x.range.is_empty()
                        || y.range.is_empty()
                        || gap.meet(x.range - y.range).mig() > errors;
                    !x.undefined
                        && !y.undefined
                        && (errors == 0.0
                            || is_apart
                            || ids[0] == ids[1]
                            || keeps_sign(&x, &y)
                            || keeps_sign(&y, &x))
                });
                // An overflow can flip it too, and then the result may be anything.
                self.pass.is_accurate &= !(self.is_checking
                    && matches!(values[0], Value::Float(_))
                    && (x.is_wild() || y.is_wild()));
                (Value::Int(0, 1), Origin::Compare(*op, ids[0], ids[1]))
            }
            (Expr::Convert { .. }, _, Some(int)) if matches!(values[0], Value::Int(..)) => {
                in_pieces(self.graph.pieces(ids[0], &state.learnt).cast(int), ty)
            }
            (Expr::Reinterpret(from), ..) => self
                .reinterpret(*from, ty, &mut lineage, state)
                .unwrap_or((Value::any(ty), Origin::Other)),
            (Expr::Convert { site, .. }, ..) => (
                self.convert(values[0], ty, *site, lineage, state),
                Origin::Other,
            ),
            (Expr::Load { list, .. }, ..) if state.slots[list.index()].is_some() => {
                let all = state.slots[list.index()].unwrap_or_default();
                lineage = lineage | self.graph[all].lineage;
                (self.graph[all].value, Origin::Other)
            }
            _ => {
                (lineage.is_unknown, self.pass.meets_unknown) = (true, true);
                (Value::any(ty), Origin::Other)
            }
        };
        self.graph.fresh(value, origin, lineage)
    }

    /// `to_bits` or `from_bits`. `None` in the precondition, whose real numbers have no bits.
    fn reinterpret(
        &mut self,
        from: Var,
        ty: Type,
        lineage: &mut Lineage,
        state: &State,
    ) -> Option<(Value, Origin)> {
        let id = self.get(from, state);
        match (self.graph.value(id, &state.learnt), ty) {
            (Value::Float(float), Type::Int(int)) => {
                // An infinity may stand for a finite real value.
                lineage.has_inexact_bits =
                    float.error.abs > 0.0 || float.undefined || float.is_wild();
                let bits = bits::bits_of(&float, Encoding::of(float.format)?);
                Some(in_pieces(bits.cast(int), ty))
            }
            (Value::Int(..), Type::Float(format)) => {
                let encoding = Encoding::of(format)?;
                let unsigned = IntType {
                    signed: false,
                    bits: encoding.width(),
                };
                let bits = self.graph.pieces(id, &state.learnt).cast(unsigned);
                let float = bits::float_of(&bits, format, encoding);
                Some((made_from_integer(float, *lineage), Origin::Other))
            }
            _ => None,
        }
    }

    fn convert(
        &mut self,
        from: Value,
        ty: Type,
        site: SiteId,
        lineage: Lineage,
        state: &State,
    ) -> Value {
        match (from, ty, ty.integers()) {
            (Value::Int(lo, hi), Type::Float(format), _) => {
                let whole = Facts::exact(interval_of((lo, hi)), Format::INTEGER);
                made_from_integer(
                    operation::apply(Op::Cast, &[whole], whole.range, format).facts,
                    lineage,
                )
            }
            (Value::Float(x), _, Some(int)) => {
                let whole = |range: Interval| (int.saturate(range.lo), int.saturate(range.hi));
                let (lo, hi) = whole(x.reals());
                self.mark(site, Pitfall::UnstableBranch, lineage, state, || {
                    !x.undefined && (x.error.abs == 0.0 || lo == hi)
                });
                self.pass.is_accurate &= !(self.is_checking && x.is_wild());
                let (lo, hi) = whole(x.extended().hull(if x.nan || x.range.is_empty() {
                    Interval::point(0.0)
                } else {
                    Interval::EMPTY
                }));
                Value::Int(lo, hi)
            }
            _ => Value::any(ty),
        }
    }

    fn operation(
        &mut self,
        op: Op,
        ids: &[Id],
        format: Format,
        site: SiteId,
        lineage: Lineage,
        state: &State,
    ) -> Id {
        let args: SmallVec<[Facts; 3]> = ids
            .iter()
            .map(|id| self.graph.value(*id, &state.learnt).facts())
            .collect();
        let is_square = op == Op::Mul && self.are_same(ids[0], ids[1], 3);
        let mut values = operation::values(op, &args, is_square);
        let form = self
            .form(op, ids, &args, is_square)
            .filter(|_| !values.is_empty());
        if let Some(form) = &form {
            let relations = state.learnt.relations.iter().filter(|_| op.is_sum());
            values = values.meet(form.range_given(relations.map(|it| &**it)));
        }
        let outcome = operation::apply(op, &args, values, format);
        let keep_bits = self.settings.keep_bits();
        for pitfall in Pitfall::ALL {
            self.mark(site, pitfall, lineage, state, || {
                operation::rules_out(pitfall, op, &args, values, &outcome, keep_bits)
            });
        }
        let (facts, origin) = (outcome.facts, Origin::Float(op, ids[0], ids[ids.len() - 1]));
        match form.filter(|form| {
            !facts.is_wild()
                && form.range().mag() < 4.0 * values.mag().max(args[0].range.mag()).min(1e150)
        }) {
            Some(form) => {
                let form = Some(Rc::new(form.settle(self.graph.next_id(), outcome.rounding)));
                self.graph.nodes.push(Node {
                    value: Value::Float(facts),
                    origin,
                    form,
                    lineage,
                });
                self.graph.next_id() - 1
            }
            None => self.graph.fresh(Value::Float(facts), origin, lineage),
        }
    }

    /// Whether two nodes are the same float, because they are computed alike.
    fn are_same(&self, a: Id, b: Id, depth: u32) -> bool {
        let (x, y) = (self.graph[a].value.facts(), self.graph[b].value.facts());
        a == b
            || x.format == y.format
                && match (&self.graph[a].origin, &self.graph[b].origin) {
                    (Origin::Float(op, a, b), Origin::Float(other, c, d))
                        if depth > 0 && op == other && *op != Op::Fma =>
                    {
                        op.allowance() == 0.0
                            && self.are_same(*a, *c, depth - 1)
                            && self.are_same(*b, *d, depth - 1)
                    }
                    _ => {
                        x.range.is_point()
                            && x.range.lo != 0.0
                            && x.range == y.range
                            && !x.is_wild()
                            && !y.is_wild()
                    }
                }
    }

    /// The exact result on the float operands, as a form.
    fn form(&self, op: Op, ids: &[Id], args: &[Facts], is_square: bool) -> Option<Affine> {
        let form = |at: usize| {
            self.graph[ids[at]]
                .form
                .as_deref()
                .filter(|_| !args[at].range.is_empty())
        };
        let (x, range) = (form(0)?, args[0].range);
        let middle =
            |range: Interval| Some(Interval::point(range.ball().0)).filter(|it| range.covers(*it));
        Some(match op {
            Op::Add => x.combine(1.0, form(1)?, 1.0),
            Op::Sub => x.combine(1.0, form(1)?, -1.0),
            Op::Mul => x.times(if is_square { x } else { form(1)? }, is_square),
            Op::Fma => x.times(form(1)?, false).combine(1.0, form(2)?, 1.0),
            Op::Cast => x.clone(),
            Op::Abs if range.lo >= 0.0 => x.clone(),
            Op::Neg | Op::Abs if op == Op::Neg || range.hi <= 0.0 => x.combine(-1.0, x, 0.0),
            Op::Div if args[1].range.mag() < 8.0 * args[1].range.mig() => {
                let (y, one) = (args[1].range, Interval::ONE);
                x.times(
                    &form(1)?.through(y, one / middle(y)?, -one / y.square()),
                    false,
                )
            }
            _ => {
                let curve = op.curve().filter(|curve| curve.domain.covers(range))?;
                x.through(range, op.enclose(&[middle(range)?]), (curve.slope)(range))
            }
        })
    }
}

fn in_pieces(pieces: Pieces, ty: Type) -> (Value, Origin) {
    let value = pieces
        .hull()
        .map_or(Value::any(ty), |(lo, hi)| Value::Int(lo, hi));
    if pieces.has_gaps() {
        (value, Origin::Pieces(Rc::new(pieces)))
    } else {
        (value, Origin::Other)
    }
}

/// Nothing is known of the real value of a float that is made from inexact bits.
fn made_from_integer(mut float: Facts, integer: Lineage) -> Value {
    if integer.has_inexact_bits {
        (float.error, float.undefined) = (Error::ANY, true);
    }
    Value::Float(float)
}

fn of_constant(constant: &Constant, format: Format) -> Facts {
    let real = Real::of(constant, 160);
    if let Real::NonFinite(x) = real {
        return Facts {
            nan: x.is_nan(),
            below: x < 0.0,
            above: x > 0.0,
            ..Facts::exact(Interval::EMPTY, format)
        };
    }
    if format == super::REALS {
        return Facts::exact(real.interval(), format);
    }
    let float = constant.round(format);
    if !float.is_finite() {
        return of_constant(&float.to_f64().into(), format);
    }
    let error = Real::apply(Op::Sub, &[&real, &float.real()], 256)
        .interval()
        .mag();
    Facts {
        error: Error::absolute(error),
        ..Facts::exact(float.real().interval(), format)
    }
    .tidy()
}
