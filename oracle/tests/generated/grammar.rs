//! Writes seeded programs from `grammar.txt`, which explains its own notation.

use std::collections::HashMap;

use fastrand::Rng;

const GRAMMAR: &str = include_str!("grammar.txt");
/// From this depth on, each rule takes its first alternative.
const MAX_DEPTH: usize = 6;

pub fn program(seed: u64) -> String {
    let mut text = String::new();
    expand(&rules(), "program", 0, &mut Rng::with_seed(seed), &mut text);
    text
}

type Rules = HashMap<&'static str, Vec<String>>;

fn rules() -> Rules {
    let rule = |text: &'static str| {
        let (name, lines) = text.split_once('\n').unwrap();
        let mut alternatives = Vec::<String>::new();
        for line in lines.lines().filter(|it| !it.is_empty()) {
            match line.starts_with(' ') {
                true => *alternatives.last_mut().unwrap() += &format!("\n{line}"),
                false => alternatives.push(line.into()),
            }
        }
        (name, alternatives)
    };
    GRAMMAR.split("\n== ").skip(1).map(rule).collect()
}

fn expand(rules: &Rules, name: &str, depth: usize, rng: &mut Rng, text: &mut String) {
    let alternatives = &rules[name];
    let choices = if depth < MAX_DEPTH {
        alternatives.len()
    } else {
        1
    };
    let mut pieces = alternatives[rng.usize(..choices)].split('$');
    text.extend(pieces.next());
    for piece in pieces {
        let is_left_out = piece.starts_with('?') && rng.bool();
        let piece = piece.trim_start_matches('?');
        let rest = piece.trim_start_matches(|it: char| it.is_alphabetic() || it == '_');
        match &piece[..piece.len() - rest.len()] {
            _ if is_left_out => {}
            "K" => *text += &format!("{}.{:03}", rng.u8(..3), rng.u16(1..1000)),
            inner => expand(rules, inner, depth + 1, rng, text),
        }
        *text += rest;
    }
}
