//! The line of advice that fits the cause of some damage.

use fpscan_ir::finding::{Analysis, Check, Damage, Harm};
use fpscan_ir::{Expr, Function, Kind, Op, Stmt, visit};

use super::lints::Lint;

pub fn advice(function: &Function, analysis: &Analysis, harm: &Harm) -> &'static str {
    let (shows, began) = (
        &analysis.checks[harm.shows],
        harm.began.map(|it| &analysis.checks[it]),
    );
    let is_out_of_range = |it: &&Check| matches!(it.kind, Kind::Underflow | Kind::Overflow);
    if let Some(check) = began.into_iter().chain([shows]).find(is_out_of_range) {
        return match check.kind {
            Kind::Underflow if function.surveyed => {
                "work with logarithms, or scale the values up first"
            }
            Kind::Overflow if function.surveyed => {
                "work with logarithms, or scale the values down first"
            }
            kind => Lint::of(kind).advice,
        };
    }
    let is_repeated = shows
        .witness
        .as_ref()
        .is_some_and(|it| it.repeated.is_some());
    match (&harm.damage, shows.kind, operation(function, shows)) {
        (Damage::Wrong { stalled: true, .. }, ..) => {
            "count with an integer and multiply, or keep the total in a wider type or a compensated sum"
        }
        (Damage::Endless { .. }, Kind::UnstableBranch | Kind::Absorption, _)
            if shows.witness.as_ref().is_some_and(|it| it.turn.is_some()) =>
        {
            "count the turns with an integer, and compute the float from the count"
        }
        (Damage::Endless { .. }, ..) => {
            "limit the number of turns, or leave the loop when a turn changes nothing"
        }
        (damage, kind, _) if damage.is_inherent() => Lint::of(kind).advice,
        (_, Kind::Invalid, Some(Expr::Float { op, .. })) if op.curve().is_some() => {
            "only rounding takes the operand out of the domain: clamp it, or use a form that has no such edge"
        }
        (_, Kind::Invalid | Kind::DivisionByZero, _) => {
            "only rounding makes this operand zero: compute it without subtracting nearly equal values, or test it"
        }
        (_, Kind::UnstableBranch, Some(Expr::Convert { .. })) => {
            "compute the integer without passing through a float, or clamp it after the cast"
        }
        (_, Kind::Absorption | Kind::PrecisionLoss, _) if is_repeated => {
            "keep the state small by wrapping it, count with an integer, or use a wider type"
        }
        (_, Kind::Amplification | Kind::PrecisionLoss, Some(Expr::Float { op, .. })) => match op {
            Op::Ln | Op::Log2 | Op::Log10 => "pass the operand's distance from 1 to `ln_1p`",
            Op::Acos | Op::Asin => "take the angle from `atan2` of its sine and its cosine",
            Op::Sin | Op::Cos | Op::Tan | Op::Rem => {
                "reduce the operand to one turn before it is rounded, or use a wider type"
            }
            _ => Lint::of(Kind::PrecisionLoss).advice,
        },
        (_, kind, _) => Lint::of(kind).advice,
    }
}

fn operation<'a>(function: &'a Function, check: &Check) -> Option<&'a Expr> {
    let mut found = None;
    visit(&function.body, &mut |stmt| match stmt {
        Stmt::Assign(_, expr) if expr.site() == Some(check.site) => found = Some(expr),
        _ => {}
    });
    found
}
