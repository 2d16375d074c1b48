//! Reads the files of `inputs`, which hold bodies of a function `(x: F, y: F, n: i32) -> F`.
//!
//! A body starts in the first column, and goes on over the indented lines after it. Empty lines and
//! `//` comments stand between bodies.

/// Starts a body that FPScan does not analyse whole. What it does say of it must still be true.
const GAP: &str = "gap: ";
const RANGES: &str = "x in -1e6..=1e6, y in -1e6..=1e6, n in -9..=9";
/// The types and helpers that the bodies use.
const ITEMS: &str = include_str!("inputs/items.rs");

pub struct Case {
    pub body: String,
    pub is_gap: bool,
}

pub fn read(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in text.lines() {
        if line.starts_with(' ') {
            cases.last_mut().unwrap().body += &format!("\n{line}");
        } else if !line.is_empty() && !line.starts_with("//") {
            cases.push(Case {
                body: line.strip_prefix(GAP).unwrap_or(line).into(),
                is_gap: line.starts_with(GAP),
            });
        }
    }
    cases
}

/// Each body for each integer type `I`. It is given `a` and `b` of that type and a small `k: u32`,
/// and its value is any [`Digest`](ITEMS).
pub fn for_integers(text: &str, types: &[&str]) -> Vec<Case> {
    let each = |ty: &&str| {
        let head = format!("type I = {ty}; let (a, b, k) = operands!(I, x, y, n);");
        read(text).into_iter().map(move |case| Case {
            body: format!("{head} Digest::digest({{ {} }}) as F", case.body),
            ..case
        })
    };
    types.iter().flat_map(each).collect()
}

/// A crate with a function `case0`, `case1` and so on for each body.
pub fn source(float: &str, cases: &[Case]) -> String {
    let functions = cases.iter().enumerate().map(|(index, Case { body, .. })| {
        format!(
            "#[cfg_attr(fpscan, fpscan({RANGES}))]\n\
             fn case{index}(x: F, y: F, n: i32) -> F {{ {body} }}\n"
        )
    });
    let functions: String = functions.collect();
    format!("type F = {float};\nuse std::{float}::consts;\n{ITEMS}{functions}")
}
