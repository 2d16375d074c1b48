//! How much of the inputs' ranges a harm touches.

/// What was sampled around one harm.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The correct bits of a result that is right.
    pub full_bits: u32,
    /// Those of the witness.
    pub witness_bits: u32,
    pub curves: Vec<Curve>,
    /// How many more inputs have no curve.
    pub left_out: usize,
    /// With every input drawn evenly from its range, and then evenly from its axis.
    pub shares: [Share; 2],
}

/// The correct bits against one input, while the others are the witness's.
#[derive(Clone, Debug)]
pub struct Curve {
    pub input: String,
    pub axis: Axis,
    pub witness: f64,
    /// In the order of the input.
    pub samples: Vec<(f64, Sample)>,
    /// Of the samples that are spread evenly over the axis.
    pub share: Share,
}

/// How the function does on one input, and how its repair does. `None` where that cannot be judged, or
/// the input is not allowed.
pub type Sample = [Option<Score>; 2];

#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub bits: f64,
    pub is_damaged: bool,
}

/// Before the repair and after it: how many samples are damaged, and how many were judged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share(pub [(u32, u32); 2]);

impl Share {
    pub fn add(&mut self, sample: Sample) {
        for ((damaged, judged), score) in self.0.iter_mut().zip(sample) {
            *damaged += u32::from(score.is_some_and(|it| it.is_damaged));
            *judged += u32::from(score.is_some());
        }
    }
}

/// A range, laid out evenly or by orders of magnitude.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    /// If it is logarithmic: the size below which it is even, so that it can pass through 0.
    pub unit: Option<f64>,
}

impl Axis {
    /// A range is logarithmic if its largest size is this many times its least, or the witness's.
    const SPREAD: f64 = 100.0;
    /// Inputs of this size stand apart from 0 too.
    const ORDINARY: f64 = 1e4;

    /// One on which the witness stands apart from 0.
    pub fn new(low: f64, high: f64, witness: f64) -> Self {
        let (largest, gap) = (low.abs().max(high.abs()), low.max(-high).max(0.0));
        let of_witness = if witness == 0.0 {
            largest
        } else {
            witness.abs()
        };
        let least = if gap > 0.0 {
            gap
        } else {
            of_witness.min(Self::ORDINARY)
        };
        let is_wide = largest / Self::SPREAD > least;
        let unit = is_wide.then(|| (least.min(1.0) / Self::SPREAD.powi(2)).max(f64::MIN_POSITIVE));
        Self { low, high, unit }
    }

    fn stretch(self, x: f64) -> f64 {
        self.unit.map_or(x / 2.0, |unit| {
            ((x.abs() + unit).ln() - unit.ln()).copysign(x)
        })
    }

    /// How far along it a number is, from 0 to 1.
    pub fn share_of(self, x: f64) -> f64 {
        (self.stretch(x) - self.stretch(self.low))
            / (self.stretch(self.high) - self.stretch(self.low))
    }

    pub fn at(self, share: f64) -> f64 {
        let stretched = self.stretch(self.low) * (1.0 - share) + self.stretch(self.high) * share;
        let x = self.unit.map_or(stretched * 2.0, |unit| {
            ((stretched.abs() + unit.ln()).exp() - unit).copysign(stretched)
        });
        x.clamp(self.low, self.high)
    }
}
