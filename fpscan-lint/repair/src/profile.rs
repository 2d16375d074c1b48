//! Samples a function and its repair over their inputs' ranges, for plots.

use fastrand::Rng;
use fpscan_engine::Domain;
use fpscan_engine::run::{End, Host, Machine, Program, Space};
use fpscan_ir::finding::{Analysis, Damage, Harm, Run};
use fpscan_ir::profile::{Axis, Curve, Profile, Sample, Score, Share};
use fpscan_ir::{Format, Function, Path};

use crate::check::{Runner, error, is_damage};

const SAMPLES_OF_CURVE: u32 = 96;
const SAMPLES_OF_SHARE: usize = 400;
const MOST_CURVES: usize = 12;
/// The statements that one sample may take. A longer run is not judged.
const MOST_WORK: u64 = 10_000;

/// Adds a profile to each harm that is warned of, and that one call shows.
pub fn profile(function: &Function, analysis: &mut Analysis) {
    let found = Vec::from_iter(crate::check::warnings(analysis).map(|(index, harm)| {
        let is_repaired = analysis.repairs.iter().any(|it| it.harm == index);
        let repaired = analysis.repaired.as_deref().filter(|_| is_repaired);
        let run = analysis.checks[harm.shows]
            .witness
            .as_ref()
            .and_then(|it| it.run.as_deref());
        (
            index,
            run.filter(|it| it.sequel.is_none())
                .and_then(|it| of_harm(function, repaired, harm, it)),
        )
    }));
    for (index, profile) in found {
        analysis.harms[index].profile = profile.map(Into::into);
    }
}

fn of_harm(
    function: &Function,
    repaired: Option<&Function>,
    harm: &Harm,
    witness: &Run,
) -> Option<Profile> {
    let (output, witness_bits) = match &harm.damage {
        Damage::Wrong {
            output, right_bits, ..
        } => (Some(output), *right_bits),
        Damage::BadCall => return None,
        Damage::Endless { .. } | Damage::Panic { .. } => (None, 0),
    };
    let [old, new] =
        [Some(function), repaired].map(|it| it.map(|it| Program::new(it, Space::new(it, false))));
    let (old, new) = (old?, new);
    let domain = Domain::of(&old);
    let mut sampler = Sampler {
        gate: Machine::new(&old, Host::of(function)),
        runners: [Some(&old), new.as_ref()].map(|it| it.map(Runner::new)),
        run: Run {
            turns: witness.turns.min(MOST_WORK / old.size.max(1)).max(1),
            ..witness.clone()
        },
        full_bits: function.precision.precision.min(Format::BINARY64.precision) as u32,
        output,
    };
    let point = &witness.point;
    let axes = old.space.values().filter_map(|(at, slot)| {
        let (low, high) = (
            domain.slots[at].lo.min(point[at]),
            domain.slots[at].hi.max(point[at]),
        );
        let is_number = slot
            .integers
            .is_none_or(|(least, most)| most.saturating_sub(least) > 1);
        let is_shown =
            is_number && low < high && (high - low).is_sign_positive() && point[at].is_finite();
        (is_shown && !domain.is_tied(at) && old.space.is_readable(function, point, at))
            .then(|| (at, Axis::new(low, high, point[at])))
    });
    let axes = Vec::from_iter(axes);
    let admit = |at: usize, x: f64| {
        let slot = &old.space.slots[at];
        slot.admit(if slot.integers.is_some() {
            x.round()
        } else {
            x
        })
    };

    let mut rng = Rng::with_seed(0);
    let shares = [false, true].map(|is_by_axis| {
        let mut share = Share::default();
        for _ in 0..SAMPLES_OF_SHARE {
            let mut drawn = point.clone();
            for &(at, axis) in &axes {
                let axis = Axis {
                    unit: axis.unit.filter(|_| is_by_axis),
                    ..axis
                };
                drawn[at] = admit(at, axis.at(rng.f64()));
            }
            share.add(sampler.sample(drawn));
        }
        share
    });
    let curve = |&(at, axis): &(usize, Axis)| {
        let mut sample_at = |x: f64| {
            let mut moved = point.clone();
            moved[at] = x;
            (x, sampler.sample(moved))
        };
        // An odd place within each step keeps the inputs from being round numbers, which are often exact.
        let places = (0..SAMPLES_OF_CURVE)
            .map(|step| (f64::from(step) + rng.f64()) / f64::from(SAMPLES_OF_CURVE));
        let mut samples = Vec::from_iter(places.map(|it| sample_at(admit(at, axis.at(it)))));
        let mut share = Share::default();
        samples.iter().for_each(|it| share.add(it.1));
        samples.push(sample_at(point[at]));
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let slot = &old.space.slots[at];
        let name = function.inputs[slot.input].path.to_string();
        let input = slot.indices.iter().fold(name, |name, index| {
            name.replacen("[..]", &format!("[{index}]"), 1)
        });
        Curve {
            input,
            axis,
            witness: point[at],
            samples,
            share,
        }
    };
    let curves = axes.iter().take(MOST_CURVES).map(curve).collect();
    Some(Profile {
        full_bits: sampler.full_bits,
        witness_bits,
        curves,
        left_out: axes.len().saturating_sub(MOST_CURVES),
        shares,
    })
}

struct Sampler<'a> {
    /// It tells which inputs meet the precondition.
    gate: Machine<'a, Host>,
    /// Those of the function and of its repair.
    runners: [Option<Runner<'a>>; 2],
    run: Run,
    full_bits: u32,
    /// The output that is damaged; `None` if the function gives none on the witness.
    output: Option<&'a Path>,
}

impl Sampler<'_> {
    fn sample(&mut self, point: Vec<f64>) -> Sample {
        if !self.gate.admits(&point) {
            return [None; 2];
        }
        self.run.point = point;
        let (run, full_bits, output) = (&self.run, f64::from(self.full_bits), self.output);
        self.runners
            .each_mut()
            .map(|it| score(it.as_mut()?, run, output, full_bits))
    }
}

fn score(runner: &mut Runner, run: &Run, output: Option<&Path>, full_bits: f64) -> Option<Score> {
    const RUINED: Score = Score {
        bits: 0.0,
        is_damaged: true,
    };
    runner.renew_budget();
    let floats = match runner.floats(run) {
        Ok(floats) => floats,
        Err(End::Panicked(_) | End::Endless(_)) => {
            return runner.exact(run, |_| false).map(|_| RUINED);
        }
        Err(_) => return None,
    };
    let is_wanted = |at: usize| {
        floats
            .get(at)
            .is_some_and(|it| it.is_known && output.is_none_or(|path| path == it.path))
    };
    let wanted = Vec::from_iter((0..floats.len()).filter(|it| is_wanted(*it)));
    if wanted.iter().any(|it| !floats[*it].value.is_finite()) {
        return Some(RUINED);
    }
    let exact = runner.exact(run, is_wanted)?;
    let scores = wanted.iter().filter_map(|&at| {
        let float = &floats[at];
        let lost = error(
            float,
            exact
                .get(at)
                .filter(|it| it.is_known && it.path == float.path)?
                .value,
        );
        let own_bits = float.format.map_or(full_bits, |it| f64::from(it.precision));
        Some(Score {
            bits: (own_bits - lost).clamp(0.0, full_bits),
            is_damaged: is_damage(float, lost),
        })
    });
    scores.min_by(|a, b| a.bits.total_cmp(&b.bits))
}
