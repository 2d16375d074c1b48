//! The constants of std that a bound may name without an import.

/// The value of one.
#[derive(Clone, Copy)]
pub enum Known {
    Float(f64),
    Integer(i128),
}

/// Whether a type is signed, and its bits.
pub fn integer_type(name: &str) -> Option<(bool, u32)> {
    let (sign, width) = name.split_at_checked(1)?;
    let bits = match (sign, width) {
        ("i" | "u", "size") => 64,
        ("i" | "u", "8" | "16" | "32" | "64") | ("i", "128") => width.parse().ok()?,
        _ => return None,
    };
    Some((sign == "i", bits))
}

pub fn words(path: &syn::Path) -> Vec<String> {
    path.segments
        .iter()
        .map(|it| it.ident.to_string())
        .collect()
}

/// The constants that are beside the one at the end of a path.
pub fn table(words: &[String]) -> Vec<(&'static str, Known)> {
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let (["std" | "core", owner @ .., _] | [owner @ .., _]) = &words[..] else {
        return Vec::new();
    };
    match owner {
        ["f32", "consts"] => mathematical(|it| (it as f32).into()),
        [] | ["consts"] | ["f64", "consts"] => mathematical(|it| it),
        ["f32"] => limits([f32::MAX, f32::MIN_POSITIVE, f32::EPSILON].map(f64::from)),
        ["f64"] => limits([f64::MAX, f64::MIN_POSITIVE, f64::EPSILON]),
        [ty] if let Some((is_signed, bits)) = integer_type(ty) => {
            let most = (u128::MAX >> (128 - bits + u32::from(is_signed))) as i128;
            let least = if is_signed { -most - 1 } else { 0 };
            vec![
                ("MIN", Known::Integer(least)),
                ("MAX", Known::Integer(most)),
            ]
        }
        _ => Vec::new(),
    }
}

/// Whether it is std's, unless the crate has a constant of that name.
pub fn may_be_of_std(path: &syn::Path) -> bool {
    let words = words(path);
    table(&words)
        .iter()
        .any(|it| words.last().is_some_and(|name| name == it.0))
}

/// `f32::MAX` is; `E` and `consts::E` may be the crate's own.
pub fn is_surely_of_std(path: &syn::Path) -> bool {
    may_be_of_std(path) && path.segments.len() > 1 && path.segments[0].ident != "consts"
}

fn limits([max, min_positive, epsilon]: [f64; 3]) -> Vec<(&'static str, Known)> {
    let all = [
        ("MAX", max),
        ("MIN", -max),
        ("MIN_POSITIVE", min_positive),
        ("EPSILON", epsilon),
        ("INFINITY", f64::INFINITY),
        ("NEG_INFINITY", f64::NEG_INFINITY),
        ("NAN", f64::NAN),
    ];
    all.map(|(name, value)| (name, Known::Float(value))).into()
}

fn mathematical(round: fn(f64) -> f64) -> Vec<(&'static str, Known)> {
    macro_rules! table {
        ($($name:ident)*) => {
            vec![$((stringify!($name), Known::Float(round(std::f64::consts::$name)))),*]
        };
    }
    table! {
        PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG2_10 LOG10_E LOG10_2 FRAC_1_PI FRAC_2_PI
        FRAC_1_SQRT_2 FRAC_2_SQRT_PI FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8
    }
}
