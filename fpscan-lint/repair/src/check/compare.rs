//! Whether an edited function is anywhere worse than the old one.

use fpscan_engine::run::{End, Point, Program};
use fpscan_ir::finding::Run;
use fpscan_ir::{Format, Language, Path};
use fpscan_numbers::pow2;

use super::inputs::{Inputs, Spread};
use super::runs::{Output, Runner};
use crate::term::{error_bits, is_negligible, lost_bits};

/// A loss of more bits than this counts.
const LOSS: f64 = 4.0;
/// The most bits of error that are excused in an element that is tiny beside its list.
const SMALL_ELEMENT_ERROR: f64 = 10.0;
/// The share of all inputs on which there may be one; and that of the bit patterns and the ordinary
/// inputs, which leaves room for the chance of another sample.
const MOST_SHARE: f64 = 0.01;
const MOST_PLAIN_SHARE: f64 = 0.003;
/// How many inputs are drawn, and how many more the directed search tries.
const DRAWN: usize = 1200;
const DIRECTED: usize = 1200;
/// How many more bit patterns, and ordinary inputs, are drawn if one has lost half of [`LOSS`] or could not be
/// judged. The first draws are too few to tell a share of 1% from one of 0.3%.
const RECOUNTED: usize = 1200;
/// The statements that all those runs may take. A function so long that it gets fewer runs than the
/// second number is not repaired.
const MOST_WORK: u64 = 1_500_000;
const FEWEST_RUNS: usize = 60;
/// The turns of the loops of one run.
pub const TURNS: u64 = 48;
/// On how many inputs long numbers check that the exact results are the same.
const IDENTITY_CHECKS: usize = 6;
/// How many inputs beside a witness are tried.
const NEIGHBOURS: usize = 24;
/// How many of the inputs on which it is worse are handed back.
const MOST_SHOWN: usize = 12;

/// How the new function does on one input.
#[derive(Clone, Copy, Default)]
pub struct Loss {
    pub bits: f64,
    /// A right result has become NaN or infinite, or the function no longer returns.
    pub is_spoiled: bool,
    /// A right result has become a damaged one.
    pub is_ruined: bool,
    /// The two do not mean the same in real numbers.
    pub is_other: bool,
}

pub enum Verdict {
    NoWorse,
    /// It is worse, on these inputs among others.
    Worse(Vec<Point>),
    /// It means something else, or could not be compared.
    Other,
}

pub struct Comparison<'a> {
    program: &'a Program<'a>,
    pub old: Runner<'a>,
    pub new: Runner<'a>,
    /// Whether the new one has a truncated series or a rounded constant.
    is_approximate: bool,
    /// The outputs that are meant to differ.
    is_exempt: &'a dyn Fn(&Path) -> bool,
    identity_checks: usize,
}

pub fn error(float: &Output, exact: f64) -> f64 {
    error_bits(float.value, exact, float.format.unwrap_or(Format::BINARY64))
        * if float.format.is_none() { 64.0 } else { 1.0 }
}

pub fn is_damage(output: &Output, bits: f64) -> bool {
    output.format.map_or(bits > 0.0, |it| {
        bits > f64::from(it.precision - it.least_bits())
    })
}

fn is_alike(a: &[Output], b: &[Output]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.path == b.path)
}

impl<'a> Comparison<'a> {
    pub fn new(
        old: &'a Program<'a>,
        new: &'a Program<'a>,
        is_approximate: bool,
        is_exempt: &'a dyn Fn(&Path) -> bool,
    ) -> Self {
        Self {
            program: new,
            old: Runner::new(old),
            new: Runner::new(new),
            is_approximate,
            is_exempt,
            identity_checks: 0,
        }
    }

    /// Whether some exact result of the old function is not one of the new. The new may have more:
    /// `tan(x / 2)` has a value at 0, where `(1 - cos x) / sin x` has none.
    fn differ(&self, old: &[Output], new: &[Output]) -> bool {
        let is_apart = |(a, b): (&Output, &Output)| {
            let format = a.format.unwrap_or(Format::BINARY64);
            let share = if self.is_approximate {
                pow2(8 - format.precision)
            } else {
                0.0
            };
            let slack = a.range.mig() * share + pow2(format.emin());
            a.is_known
                && b.is_known
                && a.value.is_finite()
                && !(self.is_exempt)(a.path)
                && (a.range.hi + slack < b.range.lo || b.range.hi < a.range.lo - slack)
        };
        !is_alike(old, new) || old.iter().zip(new).any(is_apart)
    }

    /// The same for one input, with long numbers.
    pub fn means_other(&mut self, run: &Run) -> bool {
        let pair = self
            .old
            .exact(run, |_| true)
            .and_then(|old| Some((old, self.new.exact(run, |_| true)?)));
        pair.is_some_and(|(old, new)| self.differ(&old, &new))
    }

    pub fn loss(&mut self, run: &Run) -> Loss {
        let Ok(old) = self.old.floats(run) else {
            return Loss::default();
        };
        let (is_finite, language) = (
            run.point.iter().all(|it| it.is_finite()),
            self.program.function.language,
        );
        let new = match self.new.floats(run) {
            Ok(new) => new,
            Err(End::Panicked(_) | End::Endless(_) | End::Rejected) => {
                let is_right = old.iter().all(|it| !it.is_known || it.value.is_finite());
                return Loss {
                    is_spoiled: is_right
                        && (!is_finite || self.old.exact(run, |_| false).is_some()),
                    ..Loss::default()
                };
            }
            Err(_) => return Loss::default(),
        };
        let is_changed = |at: usize| match (old.get(at), new.get(at)) {
            (Some(a), Some(b)) if a.path == b.path => {
                !a.value.is_nan()
                    && b.is_known
                    && !(self.is_exempt)(a.path)
                    && error(b, a.value) > LOSS
            }
            _ => true,
        };
        let changed = Vec::from_iter((0..old.len().max(new.len())).map(is_changed));
        if !changed.contains(&true) {
            return Loss::default();
        } else if !is_finite {
            // Real numbers have no infinity, so what the old function makes of one is taken to be right.
            return Loss {
                is_ruined: false,
                ..measure(&old, &new, &old, &changed, language)
            };
        }
        let enclosed = self.new.enclosed(run).filter(|it| is_alike(it, &new));
        let is_other = enclosed
            .as_ref()
            .zip(self.old.enclosed(run))
            .is_some_and(|(new, old)| self.differ(&old, new));
        if is_other
            || (self.identity_checks < IDENTITY_CHECKS && {
                self.identity_checks += 1;
                self.means_other(run)
            })
        {
            return Loss {
                is_other: true,
                ..Loss::default()
            };
        }
        let cannot_lose = |((exact, new), at): ((&Output, &Output), usize)| {
            let most = error(new, exact.range.lo).max(error(new, exact.range.hi));
            let least = old
                .get(at)
                .filter(|it| !exact.range.contains(it.value))
                .map_or(0.0, |it| {
                    error(it, exact.range.lo).min(error(it, exact.range.hi))
                });
            !changed[at] || (exact.is_known && most <= least + LOSS)
        };
        if enclosed.is_some_and(|it| it.iter().zip(&new).zip(0..).all(cannot_lose)) {
            return Loss::default();
        }
        // The new function is mostly the better conditioned, and so needs fewer bits. What it gives is
        // only believed if that clears it.
        let is_wanted = |at: usize| changed.get(at) == Some(&true);
        let by_new = self
            .new
            .exact(run, is_wanted)
            .map(|it| (measure(&old, &new, &it, &changed, language), it));
        match by_new {
            Some((loss, exact))
                if loss.bits <= LOSS && exact.iter().all(|it| !it.value.is_nan()) =>
            {
                loss
            }
            by_new => {
                let exact = self.old.exact(run, is_wanted).filter(|all| {
                    all.iter()
                        .zip(&changed)
                        .all(|(it, is_changed)| it.is_known || !is_changed)
                });
                // Where nothing tells the exact result, a number that is no longer one counts as spoiled.
                let is_spoiled = old.iter().zip(&new).any(|(old, new)| {
                    old.value.is_finite() && new.is_known && !new.value.is_finite()
                });
                let unsure = by_new.map_or(
                    Loss {
                        is_spoiled,
                        ..Loss::default()
                    },
                    |it| it.0,
                );
                exact.map_or(unsure, |it| measure(&old, &new, &it, &changed, language))
            }
        }
    }

    /// Whether an input has a float that is so large or so small that its fourth power leaves its format.
    pub fn is_extreme(&self, point: &[f64]) -> bool {
        let mut floats = self.program.space.floats().filter(|it| point[it.0] != 0.0);
        floats.any(|(at, slot)| point[at].abs().log2().abs() > f64::from(slot.format.emax / 4))
    }

    /// Whether a result is ruined on an input with moderate floats. Where the problem is ill-conditioned,
    /// the old function may be right by luck, so that must also hold beside the input.
    fn is_ruin(&mut self, run: &Run, loss: Loss, inputs: &Inputs) -> bool {
        let is_round = |x: &f64| (x * 2.0).fract() == 0.0 && x.abs() <= 16.0;
        let free = inputs.free(&run.point);
        let mut holds_beside = |step: f64| {
            let mut point = run.point.clone();
            for (count, at) in (1..).zip(&free) {
                let slot = &self.program.space.slots[*at];
                point[*at] = slot.admit(
                    point[*at]
                        * (1.0 + step * f64::from(count % 3 + 1) * pow2(2 - slot.format.precision)),
                );
            }
            self.loss(&Run { point, ..*run }).is_ruined
        };
        loss.is_ruined
            && (free.iter().all(|at| is_round(&run.point[*at]))
                || [1.0, -1.0].into_iter().all(&mut holds_beside))
    }

    /// Whether the new function also mends most of the damage beside a witness. Else it is right there by luck.
    /// A wrong bool or integer is so easily put right by luck that it needs some damage there to go by.
    pub fn mends_around(&mut self, witness: &Run, is_discrete: bool) -> bool {
        let (mut rng, mut damaged, mut mended) = (fastrand::Rng::with_seed(3), 0, 0);
        for _ in 0..NEIGHBOURS.min((MOST_WORK / self.program.size / witness.turns.max(1)) as usize)
        {
            // All floats are scaled alike, which keeps what is nearly equal so, and then each moves by a few ulps.
            let scale =
                1.0 + (rng.f64() - 0.5) * (-12.0 * rng.f64()).exp2() * f64::from(rng.bool());
            let mut point = witness.point.clone();
            for (at, slot) in self.program.space.floats() {
                point[at] = slot.admit(
                    point[at] * scale * (1.0 + (rng.f64() - 0.5) * pow2(4 - slot.format.precision)),
                );
            }
            let run = Run { point, ..*witness };
            let (Ok(old), Ok(new), Some(exact)) = (
                self.old.floats(&run),
                self.new.floats(&run),
                self.old.exact(&run, |_| true),
            ) else {
                continue;
            };
            let worst = |all: &[Output]| {
                let errors = all.iter().zip(&exact).filter(|it| {
                    it.1.is_known && it.1.value.is_finite() && !(self.is_exempt)(it.1.path)
                });
                errors
                    .map(|(it, exact)| {
                        (is_damage(it, error(it, exact.value)), it.value.is_finite())
                    })
                    .collect::<Vec<_>>()
            };
            let pairs =
                Vec::from_iter(worst(&old).into_iter().zip(worst(&new)).filter(|it| it.0.0));
            if is_alike(&old, &exact)
                && !pairs.is_empty()
                && old
                    .iter()
                    .zip(&new)
                    .all(|(old, new)| new.is_known || !old.is_known)
            {
                damaged += 1;
                mended += usize::from(
                    is_alike(&new, &exact)
                        && pairs.iter().any(|(old, new)| !new.0 || (new.1 && !old.1)),
                );
            }
        }
        4 * mended + 1 >= 3 * damaged && (!is_discrete || damaged >= NEIGHBOURS / 4)
    }

    /// Counts the losses on one spread, among the inputs on which the old function is finite. It has a budget
    /// of its own for long numbers, and ends with that, so that no input counts without being judged.
    fn recount(&mut self, inputs: &mut Inputs, spread: Spread, count: usize) -> Option<Verdict> {
        let (mut finite, mut losing) = (0.0, Vec::new());
        self.old.renew_budget();
        self.new.renew_budget();
        for way in 0..count as u32 {
            let Some(point) = inputs.draw(spread) else {
                continue;
            };
            let run = Run {
                point,
                turns: TURNS,
                way,
                sequel: None,
            };
            let old = self.old.floats(&run);
            if self.old.is_spent || self.new.is_spent {
                break;
            } else if old.is_ok_and(|all| all.iter().all(|it| !it.is_known || it.value.is_finite()))
            {
                finite += 1.0;
                losing.extend((self.loss(&run).bits > LOSS).then_some(run.point));
            }
        }
        let is_frequent = losing.len() as f64 > 2.0 * MOST_PLAIN_SHARE * finite;
        losing.truncate(MOST_SHOWN);
        is_frequent.then_some(Verdict::Worse(losing))
    }

    /// Compares the two on drawn inputs, and then searches around the worst of those.
    pub fn verdict(&mut self, witnesses: Vec<Point>, seed: u64) -> Verdict {
        let mut inputs = Inputs::new(self.program, witnesses, seed);
        let affordable = (MOST_WORK / (2 * self.program.size)) as usize;
        let drawn = inputs.take(DRAWN.min(affordable / 2));
        let (mut fatal, mut losing, mut leads) =
            (Vec::new(), Vec::new(), Vec::<(f64, Point)>::new());
        let is_plain = |spread: Spread| matches!(spread, Spread::BitPatterns | Spread::Ordinary);
        let mut is_near_thing = false;
        for round in 0..drawn.len() + DIRECTED.min(affordable / 2) {
            let (point, spread) = match drawn.get(round) {
                Some((point, spread)) => (Some(point.clone()), Some(*spread)),
                // Half of the directed search goes on from the worst inputs, and half tries corners.
                None if round % 2 == 0 && !leads.is_empty() => {
                    let lead = leads[inputs.rng.usize(..leads.len())].1.clone();
                    (
                        inputs.varied(
                            lead,
                            if round % 4 == 0 {
                                Spread::Near
                            } else {
                                Spread::Special
                            },
                            false,
                        ),
                        None,
                    )
                }
                None => (inputs.draw(Spread::Special), None),
            };
            let Some(point) = point else { continue };
            let run = Run {
                point,
                turns: TURNS,
                way: round as u32 / 12,
                sequel: None,
            };
            let loss = self.loss(&run);
            is_near_thing |= spread.is_some_and(is_plain) && loss.bits > LOSS / 2.0;
            if loss.is_other {
                return Verdict::Other;
            } else if loss.is_spoiled
                || (!self.is_extreme(&run.point) && self.is_ruin(&run, loss, &inputs))
            {
                fatal.push(run.point.clone());
            } else if let Some(spread) = spread.filter(|_| loss.bits > LOSS) {
                losing.push((run.point.clone(), spread));
            }
            if loss.bits > 1.0 && run.point.iter().all(|it| it.is_finite()) {
                leads.insert(
                    leads.partition_point(|it| it.0 >= loss.bits),
                    (loss.bits, run.point),
                );
                leads.truncate(8);
            }
            if fatal.len() >= MOST_SHOWN {
                break;
            }
        }
        let plain = |all: &[(Point, Spread)]| all.iter().filter(|it| is_plain(it.1)).count() as f64;
        let is_frequent = losing.len() as f64 > MOST_SHARE * drawn.len() as f64
            || plain(&losing) > MOST_PLAIN_SHARE * plain(&drawn);
        match fatal.is_empty() && !is_frequent {
            _ if drawn.len() < FEWEST_RUNS
                && !self.program.space.slots.iter().all(|it| it.lo == it.hi) =>
            {
                Verdict::Other
            }
            true if is_near_thing || self.old.is_spent || self.new.is_spent => {
                [Spread::Ordinary, Spread::BitPatterns]
                    .into_iter()
                    .find_map(|it| self.recount(&mut inputs, it, RECOUNTED.min(affordable / 2)))
                    .unwrap_or(Verdict::NoWorse)
            }
            true => Verdict::NoWorse,
            false => Verdict::Worse(
                fatal
                    .into_iter()
                    .chain(losing.into_iter().map(|it| it.0).take(MOST_SHOWN))
                    .collect(),
            ),
        }
    }
}

/// Whether an error in an element of a list is under an ulp of that list's largest element. A softmax with
/// its maximum taken out loses a few bits of its tiny shares, and of no others.
fn is_lost_in_list(element: &Output, error: f64, all: &[Output]) -> bool {
    let largest = all
        .iter()
        .filter(|it| it.path == element.path)
        .map(|it| it.value.abs())
        .fold(0.0, f64::max);
    element
        .format
        .is_some_and(|it| error.abs() < largest * pow2(-it.precision))
}

/// The worst loss among the `changed` outputs.
fn measure(
    old: &[Output],
    new: &[Output],
    exact: &[Output],
    changed: &[bool],
    language: Language,
) -> Loss {
    let mut loss = Loss::default();
    if !(is_alike(old, exact) && is_alike(new, exact)) {
        // A list has another length, or an enum another variant. That is no loss unless the old had it right.
        let is_right = is_alike(old, exact)
            && old
                .iter()
                .zip(exact)
                .all(|(old, it)| it.is_known && !is_damage(old, error(old, it.value)));
        return Loss {
            bits: if is_right { 64.0 } else { 0.0 },
            is_ruined: is_right,
            ..loss
        };
    }
    let all_exact = exact;
    for (at, exact) in all_exact
        .iter()
        .enumerate()
        .filter(|(at, it)| changed[*at] && it.is_known && !it.value.is_nan())
    {
        let (before, after) = (error(&old[at], exact.value), error(&new[at], exact.value));
        let was_right = !is_damage(&old[at], before);
        let miss = new[at].value - exact.value;
        if exact
            .format
            .is_some_and(|it| is_negligible(miss, it, language))
            || (after <= SMALL_ELEMENT_ERROR && is_lost_in_list(exact, miss, all_exact))
        {
            continue;
        }
        loss.bits = loss.bits.max(lost_bits(
            before,
            after,
            exact.format.unwrap_or(Format::BINARY64),
            language,
        ));
        loss.is_spoiled |= was_right
            && (new[at].value.is_nan() || new[at].value.is_infinite() && old[at].value.is_finite());
        loss.is_ruined |= was_right && after > before + LOSS && is_damage(&new[at], after);
    }
    loss
}
