//! The errors that a survey excuses. `docs/harm.md` gives the reasons.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use foldhash::HashMap;
use fpscan_ir::{self as ir, Expr, Op, Path, SiteId, Step, Stmt, Var};
use fpscan_numbers::{Format, pow2};

use super::damage::{FAR_MORE, largest_part};
use super::determinants::Determinants;
use super::domain::ORDINARY;
use crate::run::{Estimate, Program};

/// An error of so many ulps of a formula's constants, or of its largest input, is too tiny to matter.
const TINY: f64 = 4.0;

/// A whole turn. No angle is wild.
const DEGREES: f64 = 360.0;
/// The most floats that are taken to be independent of each other.
const MOST_FLOATS: usize = 24;
/// So many right bits are enough, in any format.
const ENOUGH_BITS: i32 = 8;
/// A larger constant is a limit or a scale factor, and no size that the formula works at.
const LARGEST_CONSTANT: f64 = ORDINARY * ORDINARY;

/// What is known of a formula from its text.
pub struct Survey {
    /// The largest constant that it computes with.
    largest_constant: f64,
    /// The operations that have a standard cure, such as `1.0 - x.cos()`, if the result is one float.
    textbook: BTreeSet<SiteId>,
    /// The sums with a square root for a term, as in the formula for the roots of a quadratic.
    beside_roots: BTreeSet<SiteId>,
    determinants: Determinants,
}

/// One run, as the guide saw it.
pub struct Scene<'a> {
    pub point: &'a [f64],
    pub floats: Vec<f64>,
    /// The operation that lost most.
    pub suspect: SiteId,
    /// The divisor of a remainder that was taken, or NaN.
    pub modulus: f64,
}

impl Survey {
    pub fn new(program: &Program) -> Self {
        let mut survey = Self {
            largest_constant: 0.0,
            textbook: BTreeSet::new(),
            beside_roots: BTreeSet::new(),
            determinants: Determinants::of(program.function),
        };
        let (mut values, mut results) = (HashMap::default(), BTreeSet::new());
        ir::visit(&program.function.body, &mut |stmt| {
            if let Stmt::Output { path, value } = stmt {
                results.extend(program.function.format_of(*value).map(|_| path));
            }
            let Stmt::Assign(var, expr) = stmt else {
                return;
            };
            if let Expr::Float { op, args, site } = expr {
                let constants = args.iter().filter_map(|it| constant(&values, *it));
                survey.largest_constant = constants
                    .map(f64::abs)
                    .filter(|it| *it <= LARGEST_CONSTANT)
                    .fold(survey.largest_constant, f64::max);
                survey
                    .textbook
                    .extend(is_textbook(&values, *op, args).then_some(*site));
                let is_root = |it: &Var| operation(&values, *it).is_some_and(|it| it.0 == Op::Sqrt);
                survey
                    .beside_roots
                    .extend((op.is_sum() && args.iter().any(is_root)).then_some(*site));
            }
            values.insert(*var, expr);
        });
        if program.function.usage.is_easing
            || results.len() != 1
            || results.iter().any(|it| it.steps.contains(&Step::Elements))
        {
            survey.textbook.clear();
        }
        survey
    }

    pub fn has_textbook_loss(&self) -> bool {
        !self.textbook.is_empty()
    }

    /// Whether the operation that lost most is a textbook case.
    pub fn is_textbook_loss(&self, scene: &Scene) -> bool {
        self.textbook.contains(&scene.suspect)
    }

    pub fn has_known_cure(&self, scene: &Scene) -> bool {
        self.is_textbook_loss(scene) || self.beside_roots.contains(&scene.suspect)
    }

    /// Whether a finite error needs an input that few would pass: one with both large and small
    /// numbers, or with so many that they are no longer arbitrary. Data with an offset is not wild.
    pub fn needs_wild_input(&self, program: &Program, scene: &Scene) -> bool {
        let floats = program.space.floats().filter(|(at, _)| {
            program
                .space
                .is_readable(program.function, scene.point, *at)
        });
        let sizes = Vec::from_iter(floats.map(|it| scene.point[it.0].abs()));
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let is_mixed = largest > DEGREES && sizes.iter().any(|it| *it < largest / 2.0);
        // A formula for roots must cope with coefficients of any size.
        let is_meant_for_it = self.is_textbook_loss(scene) || !self.beside_roots.is_empty();
        sizes.len() > MOST_FLOATS || (is_mixed && !is_meant_for_it)
    }

    /// The largest error that is too tiny to matter on `point`.
    pub fn tiny_error(&self, program: &Program, point: &[f64], format: Format) -> f64 {
        let inputs = program.space.values().filter(|(at, slot)| {
            slot.integers.is_none()
                || (point[*at].abs() <= ORDINARY
                    && !program.function.inputs[slot.input].path.is_structure())
        });
        let scale = inputs.fold(self.largest_constant, |most, (at, _)| {
            most.max(point[at].abs())
        });
        TINY * pow2(format.ulp(scale))
    }

    /// Whether the error of an output is one that nobody would mend.
    pub fn excuses(
        &self,
        program: &Program,
        scene: &Scene,
        output: &Path,
        format: Format,
        value: &Estimate,
    ) -> bool {
        let (error, ulp) = (value.error().abs(), |size: f64| pow2(format.ulp(size)));
        let has_enough = error <= value.hi.abs() * pow2(-ENOUGH_BITS);
        let is_tiny = (has_enough || error <= self.tiny_error(program, scene.point, format))
            && !self.is_textbook_loss(scene);

        let is_at_seam = |turn: &f64| {
            turn.is_finite() && (error - turn).abs() <= turn * pow2(-format.least_bits())
        };

        // A coordinate need only be as accurate as its vector, and a zero has no digits to get right.
        let finite = scene.floats.iter().filter(|it| it.is_finite());
        let extent = finite.fold(largest_part(program, scene.point), |most, it| {
            most.max(it.abs())
        });
        let is_named =
            |step: &Step| matches!(step, Step::Field(name) if name.starts_with(char::is_lowercase));
        let is_zero = value.hi.abs() <= value.float.abs() * pow2(-format.precision / 2);
        let is_coordinate = (output.steps.iter().any(is_named) && error <= FAR_MORE * ulp(extent))
            || (is_zero && error <= extent * pow2(-format.least_bits()));

        let is_degenerate =
            self.determinants.is_divisor || self.determinants.has_sum_at(scene.suspect);

        is_tiny
            || is_coordinate
            || is_degenerate
            || [scene.modulus, DEGREES, TAU].iter().any(is_at_seam)
    }
}

/// The latest expression that was assigned to each variable.
type Values<'a> = HashMap<Var, &'a Expr>;

/// The value of a variable that holds a constant.
fn constant(values: &Values, var: Var) -> Option<f64> {
    match values.get(&var)? {
        Expr::Constant(it) => Some(it.interval().hi),
        _ => None,
    }
}

fn operation<'a>(values: &Values<'a>, var: Var) -> Option<(Op, &'a [Var])> {
    match values.get(&var)? {
        Expr::Float { op, args, .. } => Some((*op, args)),
        _ => None,
    }
}

/// Whether an operation is `ln(1 + x)`, or takes from `f(x)` a 1, its `x` or an `f(y)`.
fn is_textbook(values: &Values, op: Op, args: &[Var]) -> bool {
    let is_one = |var: &Var| constant(values, *var) == Some(1.0);
    let taken = if op == Op::Sub { 1.0 } else { -1.0 };
    let cancels = |call: Var, other: Var| {
        operation(values, call).is_some_and(|(function, inner)| {
            (function.curve().is_some() || function == Op::Pow)
                && (constant(values, other) == Some(taken)
                    || inner[0] == other
                    || operation(values, other).is_some_and(|it| it.0 == function))
        })
    };
    match (op, args) {
        (Op::Add | Op::Sub, &[a, b]) => cancels(a, b) || cancels(b, a),
        (Op::Ln | Op::Log2 | Op::Log10, &[sum]) => operation(values, sum)
            .is_some_and(|(op, terms)| op.is_sum() && terms.iter().any(is_one)),
        _ => false,
    }
}
