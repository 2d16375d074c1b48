//! The words for a witness, and for the damage that it does.

use std::fmt::Display;

use fpscan_ir::finding::{Damage, Value, Witness};
use fpscan_ir::{Function, Language, Path, Step};

use super::text::{counted, grouped};

/// The most inputs that a message lists. The report has them all.
const INPUT_LIMIT: usize = 24;

/// `with x = 1.0, at turn 3`.
pub fn inputs(function: &Function, witness: &Witness) -> String {
    let mut text = match function.language {
        Language::Rust if witness.arguments.is_empty() => "on every call".into(),
        Language::Rust => format!("with {}", assignments(&witness.arguments)),
        _ if witness.inputs.is_empty() => "on every run".into(),
        _ => format!("with {}", assignments(&witness.inputs)),
    };
    let reals = Vec::from_iter(
        witness
            .real_inputs
            .iter()
            .map(|(name, real)| (name.clone(), real.hex())),
    );
    if !reals.is_empty() {
        text += &format!(" (standing for {})", assignments(&reals));
    }
    let earlier = witness
        .earlier_calls
        .iter()
        .map(|(call, times)| match times {
            1 => format!("`{call}`"),
            _ => format!("{} calls of `{call}`", grouped(*times)),
        });
    let repeated = witness
        .repeated
        .map(|times| format!("{} such calls", grouped(times)));
    let calls = Vec::from_iter(earlier.chain(repeated));
    match witness.turn {
        _ if !calls.is_empty() => text += &format!(", after {}", calls.join(" and ")),
        Some(turn @ 2..) => text += &format!(", at turn {}", grouped(turn)),
        _ => {}
    }
    text
}

pub fn assignments(inputs: &[(String, impl Display)]) -> String {
    let listed = inputs.iter().take(INPUT_LIMIT);
    let mut parts = Vec::from_iter(listed.map(|(name, value)| format!("{name} = {value}")));
    if inputs.len() > INPUT_LIMIT {
        parts.push("and more (see `--report`)".into());
    }
    parts.join(", ")
}

/// What the function does on the witness, beside what it should.
pub fn outcome(function: &Function, damage: &Damage) -> Option<String> {
    let name = &function.name;
    Some(match damage {
        Damage::Wrong {
            output,
            returned: Value::Int(tag),
            exact: Some(exact),
            ..
        } if let Some(variants) = function.result_variants.get(output) => {
            let variant = |tag: usize| {
                variants
                    .get(tag)
                    .map_or("another variant".into(), |it| format!("`{it}`"))
            };
            format!(
                "{}, but should give {}",
                gives(name, &output.parent(), variant(*tag as usize)),
                variant(exact.to_f64() as usize)
            )
        }
        Damage::Wrong {
            output,
            returned,
            exact: Some(exact),
            ..
        } if output.steps.last() == Some(&Step::Len) => {
            let count = format!("a list of {returned}");
            format!(
                "{}, but should give one of {exact}",
                gives(name, &output.parent(), count)
            )
        }
        Damage::Wrong {
            output,
            returned,
            exact,
            is_undefined,
            right_bits,
            ..
        } => {
            let gives = gives(name, output, returned);
            match (exact, returned) {
                (None, _) if !is_undefined => gives,
                (None, _) => format!("{gives}, and exact arithmetic has no finite result either"),
                (Some(_), Value::Bool(truth)) => format!("{gives}, but should give {}", !truth),
                (Some(exact), _) if *right_bits == 0 => {
                    format!("{gives}, but the exact result is {exact}")
                }
                (Some(exact), _) => {
                    let bits = counted(*right_bits as usize, "correct bit");
                    format!("{gives}, but the exact result is {exact} ({bits})")
                }
            }
        }
        Damage::Endless { exact_turns, .. } => {
            format!(
                "`{name}` never returns; in exact arithmetic the loop ends after {}",
                counted(*exact_turns as usize, "turn")
            )
        }
        Damage::Panic { site: None, .. } => {
            format!(
                "`{name}` then overflows an integer or divides one by zero; in exact arithmetic it returns"
            )
        }
        Damage::Panic {
            exact_returns: true,
            ..
        } => format!("`{name}` panics; in exact arithmetic it returns"),
        Damage::Panic { .. } => {
            format!("`{name}` panics, or goes on with that value where the assertion is off")
        }
        Damage::BadCall => return None,
    })
}

fn gives(name: &str, output: &Path, value: impl Display) -> String {
    match &output.steps[..] {
        _ if !output.root.is_empty() => format!("`{name}` gives {value} for `{output}`"),
        [] => format!("`{name}` returns {value}"),
        // `Some(x)` is as good as `x`.
        [Step::Variant(variant), Step::Field(only)] if only == "0" => {
            format!("`{name}` returns {value} in `{variant}`")
        }
        _ => format!("`{name}` gives {value} for `{output}` of its result"),
    }
}
