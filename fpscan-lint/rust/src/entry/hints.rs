//! Guesses, from types, docs and names, which values callers pass where there are no ranges.
//!
//! A guess only keeps the search from inputs that nobody would pass. Each is said in the warning.

use std::f64::consts::TAU;

use fpscan_ir::usage::{Likely, Unit};
use fpscan_ir::{Function, Path, Place, Step, Type, TypeName};

use crate::items::DefId;
use crate::syntax;
use crate::types::Db;

const SHARE: (f64, f64) = (0.0, 1.0);
const SIZE: (f64, f64) = (0.0, f64::INFINITY);
const REFRACTION: (f64, f64) = (0.0, 4.0);
const DECIBELS: (f64, f64) = (-200.0, 200.0);
/// Those of most maps. At a pole, a longitude means nothing.
const LATITUDE: (f64, f64) = (-85.0, 85.0);
const LONGITUDE: (f64, f64) = (-180.0, 180.0);

/// The range that goes with the last word of a name.
const BY_NAME: [(&[&str], (f64, f64)); 8] = [
    (
        &[
            "factor",
            "fraction",
            "frac",
            "ratio",
            "progress",
            "weight",
            "mix",
            "blend",
            "prob",
            "probability",
            "opacity",
            "percent",
            "whiteness",
            "blackness",
            "eccentricity",
            "vol",
            "volatility",
            "yield",
            "lightness",
            "saturation",
            "red",
            "green",
            "blue",
        ],
        SHARE,
    ),
    (
        &[
            "radius",
            "radii",
            "extent",
            "extents",
            "size",
            "width",
            "height",
            "length",
            "len",
            "distance",
            "dist",
            "margin",
            "mass",
            "density",
            "period",
            "duration",
            "dt",
            "frequency",
            "freq",
            "rate",
            "variance",
            "dev",
            "sigma",
            "tolerance",
            "epsilon",
            "eps",
            "accuracy",
        ],
        SIZE,
    ),
    (
        &[
            "angle", "radians", "rad", "theta", "phi", "sweep", "roll", "pitch", "yaw",
        ],
        (-TAU, TAU),
    ),
    (
        &["degrees", "deg", "hue", "bearing", "heading"],
        (-360.0, 360.0),
    ),
    (&["eta", "ior"], REFRACTION),
    (&["db", "decibels"], DECIBELS),
    (&["lat", "latitude"], LATITUDE),
    (&["lon", "lng", "longitude"], LONGITUDE),
];

/// What follows the `t_` of a part of a curve.
const ENDS: [&str; 5] = ["min", "max", "start", "end", "range"];
/// Words in the path of a function whose `x` and `y` are a longitude and a latitude.
const ON_A_GLOBE: [&str; 5] = ["haversine", "rhumb", "geodesic", "vincenty", "great_circle"];
/// The last words of the names of unit vectors, and parts of the names of their types.
const UNIT_NAMES: [&str; 5] = ["axis", "normal", "dir", "direction", "unit"];
const UNIT_TYPES: [&str; 4] = ["Unit", "Quat", "Rotor", "Dir"];
/// What docs say of one.
const UNIT_PHRASES: [&str; 6] = [
    "normalized",
    "normalised",
    "unit length",
    "unit vector",
    "unit-length",
    "length 1",
];
/// How a word in the path of an easing curve starts, or how the path ends.
const EASINGS: [&str; 3] = ["ease", "easing", "tween"];
const EASING_ENDS: [&str; 3] = ["_in", "_out", "_inout"];
const CLOCKS: [&str; 9] = [
    "t", "time", "elapsed", "clock", "phase", "age", "seconds", "secs", "uptime",
];

pub fn is_clock(name: &str) -> bool {
    name.split('_').any(|word| CLOCKS.contains(&word))
}

/// Adds what is likely of the inputs of a function that has been lowered from `def`.
pub fn add(db: Db, def: DefId, function: &mut Function) {
    let docs = syntax::docs(&db.def(def).attrs);
    let sentences = Vec::from_iter(docs.split(". "));
    let path = db.path_of(def).to_lowercase();
    let is_on_globe = ON_A_GLOBE.iter().any(|it| path.contains(it));
    function.usage.is_easing = is_easing(&path);
    function.usage.units = units(function, &sentences);
    for (at, input) in function.inputs.iter().enumerate() {
        let is_free = input.low.is_none()
            && input.high.is_none()
            && !function
                .usage
                .units
                .iter()
                .any(|it| it.inputs.contains(&at));
        if is_free
            && matches!(function.input_type(input), Type::Float(_))
            && let Some((low, high)) =
                documented(&input.path, &sentences).or_else(|| by_name(&input.path, is_on_globe))
        {
            function.usage.likely.push(Likely {
                input: at,
                low,
                high,
            });
        }
    }
}

fn is_easing(path: &str) -> bool {
    let mut words = path.split(|it: char| !it.is_alphabetic());
    EASING_ENDS.iter().any(|it| path.ends_with(it))
        || words.any(|word| EASINGS.iter().any(|it| word.starts_with(it)))
}

/// The names along a path, the last first.
fn names(path: &Path) -> impl Iterator<Item = &str> {
    let fields = path.steps.iter().rev().filter_map(|step| match step {
        Step::Field(name) if !name.starts_with(char::is_numeric) => Some(name.as_str()),
        _ => None,
    });
    fields.chain([path.root.trim_end_matches('\'')])
}

fn last_word(name: &str) -> &str {
    let name = name.trim_end_matches(|it: char| it.is_numeric() || it == '_');
    name.rsplit('_').next().unwrap_or(name)
}

fn by_name(path: &Path, is_on_globe: bool) -> Option<(f64, f64)> {
    let of_word = |name: &str| {
        BY_NAME
            .iter()
            .find(|it| it.0.contains(&last_word(name)))
            .map(|it| it.1)
    };
    match names(path).next()? {
        // As a field, `t` is more often a time.
        name if last_word(name) == "t" && path.steps.is_empty() => Some(SHARE),
        _ if path
            .root
            .strip_prefix("t_")
            .is_some_and(|it| ENDS.contains(&it)) =>
        {
            Some(SHARE)
        }
        "x" if is_on_globe => Some(LONGITUDE),
        "y" if is_on_globe => Some(LATITUDE),
        name if name.starts_with("ratio_") || name.starts_with("fraction_") => Some(SHARE),
        // The lanes of SIMD vectors are too many to be one unit vector.
        _ if path.steps.len() > 1 && last_word(&path.root) == "normal" => Some((-1.0, 1.0)),
        // The parts of a size are sizes too.
        name => of_word(name).or_else(|| {
            names(path)
                .nth(1)
                .and_then(of_word)
                .filter(|it| *it == SIZE)
        }),
    }
}

/// The sentences that speak of an argument.
fn about<'s>(name: &str, sentences: &[&'s str]) -> impl Iterator<Item = &'s str> {
    let quoted = format!("`{}`", name.trim_end_matches('\''));
    sentences
        .iter()
        .copied()
        .filter(move |it| it.contains(&quoted) && !it.contains(" not ") && !it.contains("outside"))
}

/// A range such as "from 0 to 1", "between 0 and 1", `[0, 1]` or `0..=1`.
fn documented(path: &Path, sentences: &[&str]) -> Option<(f64, f64)> {
    const FORMS: [[&str; 2]; 6] = [
        ["from ", " to "],
        ["between ", " and "],
        ["[", ","],
        ["range ", ".."],
        ["range ", " to "],
        ["in ", ".."],
    ];
    /// The number at the start of a text, and what follows it.
    fn number(text: &str) -> Option<(f64, &str)> {
        let text = text.trim_start_matches([' ', '=']);
        let end = text
            .find(|it: char| !(it.is_ascii_digit() || "-.".contains(it)))
            .unwrap_or(text.len());
        let digits = text[..end].split("..").next()?.trim_end_matches('.');
        Some((digits.parse().ok()?, &text[digits.len()..]))
    }
    let range_in = |sentence: &str, [opening, middle]: [&str; 2]| {
        let (low, rest) = sentence.split(opening).skip(1).find_map(number)?;
        let (high, _) = number(rest.strip_prefix(middle)?)?;
        (low < high).then_some((low, high))
    };
    let mut own = about(&path.root, sentences).filter(|_| path.steps.is_empty());
    own.find_map(|sentence| {
        FORMS
            .into_iter()
            .find_map(|form| range_in(&sentence.replace('`', ""), form))
    })
}

fn units(function: &Function, sentences: &[&str]) -> Vec<Unit> {
    let is_single_float = |at: &usize| {
        let input = &function.inputs[*at];
        matches!(input.place, Place::Var(var) if function.format_of(var).is_some())
            && input.low.is_none()
            && input.high.is_none()
    };
    let within = |whole: &Path| {
        Vec::from_iter(
            (0..function.inputs.len()).filter(|at| function.inputs[*at].path.is_within(whole)),
        )
    };
    let arguments = Vec::from_iter(function.arguments.iter().map(Path::new));
    let is_among_normals = |path: &Path| {
        let mut around = function
            .type_names
            .iter()
            .filter(|(whole, _)| *whole != path && path.is_within(whole));
        around.any(|(_, name)| matches!(name, TypeName::Struct(ty, _) if ty.ends_with("Normals")))
    };
    let mut found = Vec::<Unit>::new();
    let mut add = |name: String, inputs: Vec<usize>| {
        let is_new = !found
            .iter()
            .any(|it| it.inputs.iter().any(|at| inputs.contains(at)));
        if is_new && (2..=4).contains(&inputs.len()) && inputs.iter().all(is_single_float) {
            found.push(Unit { name, inputs });
        }
    };
    for path in arguments.iter().chain(function.type_names.keys()) {
        let name = names(path).next().unwrap_or_default();
        // `x_axis` is a column of a matrix.
        let is_named = UNIT_NAMES.contains(&last_word(name)) && name.find('_') != Some(1);
        let is_typed = match function.type_names.get(path) {
            // A rotation of the plane is its cosine and its sine.
            Some(TypeName::Struct(ty, 2)) if ty.starts_with("Rot") => true,
            Some(TypeName::Struct(ty, _)) => {
                UNIT_TYPES.iter().any(|it| ty.contains(it)) || is_among_normals(path)
            }
            _ => false,
        };
        let mut said = about(&path.root, sentences)
            .filter(|it| path.steps.is_empty() && !it.contains("Returns"));
        if is_named
            || is_typed
            || said.any(|it| UNIT_PHRASES.iter().any(|phrase| it.contains(phrase)))
        {
            add(format!("`{path}`"), within(path));
        }
    }
    for names in sentences.iter().filter_map(|it| {
        squares_that_sum_to_one(it, &function.arguments)
            .or_else(|| normalized_together(it, &function.arguments))
    }) {
        let inputs = names
            .iter()
            .flat_map(|it| within(&Path::new(*it)))
            .collect();
        add(format!("`({})`", names.join(", ")), inputs);
    }
    found
}

/// The arguments in a sentence such as "`a` and `b` must be normalized".
fn normalized_together<'n>(sentence: &str, arguments: &'n [String]) -> Option<Vec<&'n str>> {
    let is_named = |name: &&str| about(name, &[sentence]).next().is_some();
    let names = arguments.iter().map(String::as_str).filter(is_named);
    (UNIT_PHRASES.iter().any(|it| sentence.contains(it)) && !sentence.contains("Returns"))
        .then(|| names.collect())
}

/// The arguments in a condition such as `a^2 + b^2 == 1`.
fn squares_that_sum_to_one<'n>(sentence: &str, arguments: &'n [String]) -> Option<Vec<&'n str>> {
    let text = sentence
        .replace([' ', '`'], "")
        .replace("==", "=")
        .replace('²', "^2");
    let (sum, _) = text.split_once("=1")?;
    let is_squared = |name: &&str| {
        [format!("{name}^2"), format!("{name}*{name}")]
            .iter()
            .any(|it| sum.contains(it))
    };
    Some(
        arguments
            .iter()
            .map(String::as_str)
            .filter(is_squared)
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::{Path, Step, by_name, documented};

    #[test]
    fn docs_give_a_range_in_several_forms() {
        for (sentence, range) in [
            ("`x` is from 0 to 1.", Some((0.0, 1.0))),
            ("`x` lies between `-1.5` and `2`", Some((-1.5, 2.0))),
            ("Where `x` is in `[0, 100]`", Some((0.0, 100.0))),
            ("`x` must be in 0.0..=0.5", Some((0.0, 0.5))),
            ("`x` need not be from 0 to 1", None),
            ("`y` is from 0 to 1", None),
        ] {
            assert_eq!(
                documented(&Path::new("x"), &[sentence]),
                range,
                "{sentence}"
            );
        }
    }

    #[test]
    fn a_name_counts_by_its_last_word() {
        let field = |path: &Path, name: &str| path.then(Step::Field(name.into()));
        let own = Path::new("self");
        assert_eq!(by_name(&Path::new("t0"), false), Some((0.0, 1.0)));
        assert_eq!(by_name(&field(&own, "t"), false), None);
        assert_eq!(
            by_name(&field(&field(&own, "half_extents"), "x"), false),
            Some((0.0, f64::INFINITY))
        );
        assert_eq!(by_name(&Path::new("width_offset"), false), None);
    }
}
