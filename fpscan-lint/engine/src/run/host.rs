//! Floats alone, as this machine computes them.

use std::cmp::Ordering;

use foldhash::HashMap;
use fpscan_ir::{Comparison, Constant, Function, IntType, MathLibraries, Op, Var};
use fpscan_numbers::Format;

use super::{Arithmetic, At, Stored};

pub struct Host {
    constants: HashMap<*const Constant, f64>,
    math: MathLibraries,
}

impl Host {
    pub fn of(function: &Function) -> Self {
        Self {
            constants: HashMap::default(),
            math: function.math,
        }
    }
}

impl Arithmetic for Host {
    type Float = f64;

    fn input(&mut self, float: f64, _: f64) -> f64 {
        float
    }

    fn constant(&mut self, constant: &Constant, _: Var, format: Format) -> Option<f64> {
        let rounded = || constant.round(format).to_f64();
        Some(*self.constants.entry(constant).or_insert_with(rounded))
    }

    fn apply(&mut self, op: Op, args: &[&f64], format: Format, _: At) -> Option<f64> {
        let args = [0, 1, 2].map(|at| *args[at.min(args.len() - 1)]);
        format
            .is_narrow()
            .then(|| self.math.apply(op, &args, format))
    }

    fn compare(&mut self, _: Comparison, [a, b]: [&f64; 2], _: At) -> Option<Option<Ordering>> {
        Some(a.partial_cmp(b))
    }

    fn of_integer(&mut self, value: i128, _: Var, format: Format) -> Option<f64> {
        Some(match format {
            Format::BINARY32 => (value as f32).into(),
            _ => value as f64,
        })
    }

    fn truncate(&mut self, value: &f64, ty: IntType, _: At) -> Option<i128> {
        Some(ty.saturate(*value))
    }

    fn stored(&self, value: &f64, _: Format) -> Option<Stored> {
        Some(Stored {
            float: *value,
            is_exact: true,
        })
    }

    fn rounded(&self, value: &f64) -> Option<f64> {
        Some(*value)
    }

    fn leap(&self, _: &f64, _: &f64, _: f64, float: f64) -> f64 {
        float
    }
}
