//! Inputs on which to try rewrites, and the values that a function's expressions take on them.

use std::cmp::Ordering;

use fpscan_engine::run::{Arithmetic, At, End, Machine, Program, Slot, Space, Stored};
use fpscan_ir::{Comparison, Constant, Function, IntType, Op, SiteId, Var};
use fpscan_numbers::Format;

/// Inputs by name, as [`fpscan_engine::trace`] takes them.
pub type Inputs = Vec<(String, String)>;

const TURNS: u64 = 256;

/// Runs on the host, and keeps the operands that each site saw last.
///
/// A constant or an integer is kept unrounded, as it would be if it were written in binary64.
struct Recorder<'a> {
    function: &'a Function,
    operands: Vec<[f64; 3]>,
}

impl Recorder<'_> {
    fn record(&mut self, args: &[&f64], at: At) -> [f64; 3] {
        let mut rounded = [0.0; 3];
        for (index, (value, var)) in args.iter().zip(at.operands).enumerate() {
            self.operands[at.site.index()][index] = **value;
            rounded[index] = self
                .function
                .format_of(*var)
                .map_or(**value, |it| it.round(**value));
        }
        rounded
    }
}

impl Arithmetic for Recorder<'_> {
    type Float = f64;

    fn input(&mut self, float: f64, _: f64) -> f64 {
        float
    }

    fn constant(&mut self, constant: &Constant, _: Var, _: Format) -> Option<f64> {
        Some(match constant {
            Constant::Rational(value) => value.to_f64().value(),
            _ => constant.round(Format::BINARY64).to_f64(),
        })
    }

    fn apply(&mut self, op: Op, args: &[&f64], format: Format, at: At) -> Option<f64> {
        let args = self.record(args, at);
        format.is_narrow().then(|| op.on_host(&args, format))
    }

    fn compare(&mut self, _: Comparison, args: [&f64; 2], at: At) -> Option<Option<Ordering>> {
        let [a, b, _] = self.record(&args, at);
        Some(a.partial_cmp(&b))
    }

    fn of_integer(&mut self, value: i128, _: Var, _: Format) -> Option<f64> {
        Some(value as f64)
    }

    fn truncate(&mut self, value: &f64, ty: IntType, _: At) -> Option<i128> {
        Some(ty.saturate(*value))
    }

    fn stored(&self, value: &f64, format: Format) -> Option<Stored> {
        Some(Stored {
            float: format.round(*value),
            is_exact: true,
        })
    }

    fn rounded(&self, _: &f64) -> Option<f64> {
        None
    }

    fn leap(&self, value: &f64, step: &f64, turns: f64, _: f64) -> f64 {
        value + step * turns
    }
}

/// One admitted run.
pub struct Run {
    pub inputs: Inputs,
    operands: Vec<[f64; 3]>,
}

impl Run {
    /// NaN where the run did not reach that site.
    pub fn operand(&self, site: SiteId, index: usize) -> f64 {
        self.operands[site.index()][index]
    }
}

pub struct Sampler<'a>(Program<'a>);

impl<'a> Sampler<'a> {
    pub fn new(function: &'a Function) -> Self {
        Self(Program::new(function, Space::new(function, false)))
    }

    fn point(&self, inputs: &Inputs) -> Option<Vec<f64>> {
        let text = |name: &str| {
            inputs
                .iter()
                .find(|it| it.0 == name)
                .map(|it| it.1.as_str())
        };
        self.0.space.point(self.0.function, text).ok()
    }

    fn run(&self, point: &[f64]) -> Option<Run> {
        let Program {
            function, space, ..
        } = &self.0;
        let blank = vec![[f64::NAN; 3]; function.sites.len()];
        let mut machine = Machine::new(
            &self.0,
            Recorder {
                function,
                operands: blank,
            },
        );
        if !machine.admits(point)
            || matches!(machine.run(point, TURNS), End::Rejected | End::Panicked(_))
        {
            return None;
        }
        let inputs = space.inputs(function, point).into_iter();
        Some(Run {
            inputs: inputs.map(|(name, it)| (name, it.to_string())).collect(),
            operands: machine.arithmetic.operands,
        })
    }

    pub fn at(&self, inputs: &Inputs) -> Option<Run> {
        self.run(&self.point(inputs)?)
    }

    /// Seeded runs: some change one input of the witness, the others change them all.
    pub fn around(&self, witness: &Inputs, count: usize) -> Vec<Run> {
        let mut random = fastrand::Rng::with_seed(7);
        let (space, start) = (&self.0.space, self.point(witness).unwrap_or_default());
        let mut seen = Vec::new();
        let runs = (0..4 * count).filter_map(|round| {
            let mut point = start.clone();
            let only = (round % 3 == 0).then(|| random.usize(..point.len().max(1)));
            for (at, slot) in space
                .values()
                .filter(|it| only.is_none_or(|only| only == it.0))
            {
                *point.get_mut(at)? = draw(slot, start[at], &mut random);
            }
            if seen.contains(&point) {
                return None;
            }
            seen.push(point.clone());
            self.run(&point)
        });
        runs.take(count).collect()
    }
}

/// Formulas fail at ends, at extreme magnitudes and near the witness, so all are drawn often.
fn draw(slot: &Slot, near: f64, random: &mut fastrand::Rng) -> f64 {
    let (lo, hi, share) = (slot.lo, slot.hi, random.f64());
    let sign = if hi <= 0.0 || (lo < 0.0 && random.bool()) {
        -1.0
    } else {
        1.0
    };
    let most = lo.abs().max(hi.abs());
    let least = if lo <= 0.0 && 0.0 <= hi {
        0.0
    } else {
        lo.abs().min(hi.abs())
    };
    let between = |least: f64, most: f64| (least.ln() * share + most.ln() * (1.0 - share)).exp();
    let within = |far: f64| lo.max(-far).min(hi) * share + hi.min(far).max(lo) * (1.0 - share);
    slot.admit(match random.u8(..8) {
        0 => lo,
        1 => hi,
        2 => within(10.0),
        // Where `exp` leaves the format.
        3 => within(2.0 * f64::from(slot.format.emax.min(1023))),
        4 => near * (1.0 + sign * between(1e-7, 0.5)),
        5 | 6 => sign * between(least.max(1e-20).min(most), most.min(1e20).max(least)),
        _ => {
            sign * between(
                least.max(fpscan_numbers::pow2(slot.format.emin().min(0))),
                most,
            )
        }
    })
}
