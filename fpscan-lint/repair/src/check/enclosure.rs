//! Real numbers in machine intervals. They settle most inputs at a hundredth of the cost of long numbers.

use std::cmp::Ordering;

use foldhash::HashMap;
use fpscan_engine::run::{Arithmetic, At, Stored};
use fpscan_ir::{Comparison, Constant, Format, IntType, Op, Var};
use fpscan_numbers::Interval;

#[derive(Default)]
pub struct Enclosure {
    constants: HashMap<*const Constant, Interval>,
}

impl Arithmetic for Enclosure {
    type Float = Interval;

    fn input(&mut self, float: f64, error: f64) -> Interval {
        Interval::point(float) + Interval::point(error)
    }

    fn constant(&mut self, constant: &Constant, _: Var, _: Format) -> Option<Interval> {
        (*constant != Constant::Nan).then(|| {
            *self
                .constants
                .entry(constant)
                .or_insert_with(|| constant.interval())
        })
    }

    fn apply(&mut self, op: Op, args: &[&Interval], _: Format, _: At) -> Option<Interval> {
        let all = [0, 1, 2].map(|at| *args[at.min(args.len() - 1)]);
        let (args, troubles) = (&all[..args.len()], op.troubles(&all[..args.len()]));
        (!troubles.invalid && !troubles.pole)
            .then(|| op.enclose(args))
            .filter(|it| !it.is_empty())
    }

    fn compare(
        &mut self,
        _: Comparison,
        [a, b]: [&Interval; 2],
        at: At,
    ) -> Option<Option<Ordering>> {
        Some(Some(match () {
            _ if at.operands[0] == at.operands[1] || (a.is_point() && a == b) => Ordering::Equal,
            _ if a.hi < b.lo => Ordering::Less,
            _ if a.lo > b.hi => Ordering::Greater,
            _ => return None,
        }))
    }

    fn of_integer(&mut self, value: i128, _: Var, _: Format) -> Option<Interval> {
        let float = value as f64;
        Some(if float as i128 == value {
            Interval::point(float)
        } else {
            Interval::around(float)
        })
    }

    fn truncate(&mut self, value: &Interval, ty: IntType, _: At) -> Option<i128> {
        Some(ty.saturate(value.lo)).filter(|it| *it == ty.saturate(value.hi))
    }

    fn stored(&self, _: &Interval, _: Format) -> Option<Stored> {
        None
    }

    fn rounded(&self, _: &Interval) -> Option<f64> {
        None
    }

    fn leap(&self, value: &Interval, step: &Interval, turns: f64, _: f64) -> Interval {
        *value + *step * Interval::point(turns)
    }
}
