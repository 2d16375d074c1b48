//! Refuses tokens whose syntax tree could be too deep for the stack, without building it.

use proc_macro2::{Delimiter, Literal, Spacing, TokenStream, TokenTree};

use crate::{Extent, Mistake};

/// The most brackets, prefix operators and the like around a token. The parser recurses on each.
const MOST_NESTING: usize = 2_000;
/// The most operators in one expression. The parser loops, but the tree is up to as deep.
const MOST_OPERATORS: usize = 60_000;
/// syn takes quadratic time to read a number.
const MOST_DIGITS: usize = 10_000;
pub const MOST_EXPONENT: usize = 100_000;

pub fn check_limits(tokens: TokenStream) -> Result<(), Mistake> {
    height(tokens, 0).map(drop)
}

/// Whether the tree is shallow enough for a macro, which runs on the compiler's own small stack.
pub fn fits_in_macro(tokens: TokenStream) -> bool {
    const MACRO_NESTING: usize = 64;
    const MACRO_OPERATORS: usize = 200;
    height(tokens, MOST_NESTING - MACRO_NESTING).is_ok_and(|height| height <= MACRO_OPERATORS)
}

/// Bounds on the depth of the expression, type or pattern being read.
#[derive(Default)]
struct Run {
    /// Prefix operators since the last operand.
    prefixes: usize,
    /// Constructs that take all the rest as their operand: `=`, `return`.
    open: usize,
    /// Those that can stay open past a comma: `<`, closures.
    lists: usize,
    operators: usize,
    /// The height of its tallest group.
    tallest: usize,
}

/// An upper bound on the operators from the root of these tokens' tree to a leaf.
fn height(tokens: TokenStream, nesting: usize) -> Result<usize, Mistake> {
    let (mut run, mut height_so_far) = (Run::default(), 0);
    let (mut after_operand, mut after_block, mut joined) = (false, false, None);
    let mut after_else = false;
    for token in tokens {
        let at = Extent::from(token.span());
        if nesting + run.prefixes + run.open + run.lists > MOST_NESTING {
            return Err(at.mistake(format!(
                "nesting is past the limit of {MOST_NESTING} levels"
            )));
        }
        let was_block = std::mem::take(&mut after_block);
        let was_else = std::mem::take(&mut after_else);
        let before = joined.take();
        let mut is_operand = false;
        match token {
            TokenTree::Group(group) => {
                let around = nesting + run.prefixes + run.open + run.lists + 1;
                run.tallest = run.tallest.max(height(group.stream(), around)?);
                after_block = group.delimiter() == Delimiter::Brace;
                run.operators += usize::from(after_operand);
                is_operand = true;
            }
            TokenTree::Literal(literal) => {
                check_number(&literal)?;
                is_operand = true;
            }
            TokenTree::Ident(word) => {
                let word = word.to_string();
                if was_block && !matches!(&*word, "else" | "as" | "in") {
                    run = Run::default();
                }
                after_else = word == "else";
                match &*word {
                    "if" if was_else => {}
                    "else" | "as" => run.operators += 1,
                    "return" | "break" | "yield" | "become" | "if" | "match" | "while" | "for"
                    | "let" | "box" => run.open += 1,
                    "mut" | "const" | "move" | "dyn" | "impl" => {}
                    _ => is_operand = before != Some('\''),
                }
            }
            TokenTree::Punct(punct) => {
                let character = punct.as_char();
                joined = (punct.spacing() == Spacing::Joint).then_some(character);
                run.operators += 1;
                run.prefixes += usize::from(!after_operand);
                match (before, character) {
                    (_, ';') | (Some('='), '>') => run = Run::default(),
                    (_, ',' | '#') => {
                        run = Run {
                            lists: run.lists,
                            ..Run::default()
                        };
                    }
                    (Some('<'), '<' | '=') if run.prefixes == 1 => {
                        run.lists = run.lists.saturating_sub(1);
                    }
                    (Some('=' | '!' | '>'), '=') | (Some('|'), '|') => {}
                    (_, '=') if joined.is_some() => {}
                    (_, '=' | '@') | (Some('-'), '>') | (Some('.'), '.') => run.open += 1,
                    (_, '<') => run.lists += 1,
                    (_, '|') if !after_operand => run.lists += 1,
                    (_, '>') => run.lists = run.lists.saturating_sub(1),
                    _ => {}
                }
            }
        }
        after_operand = is_operand;
        if is_operand {
            run.prefixes = 0;
        }
        height_so_far = height_so_far.max(run.operators + run.tallest);
        if height_so_far > MOST_OPERATORS {
            let message =
                format!("this expression is past the limit of {MOST_OPERATORS} operators");
            return Err(at.mistake(message).help("split it with `let`"));
        }
    }
    Ok(height_so_far)
}

fn check_number(literal: &Literal) -> Result<(), Mistake> {
    let text = literal.to_string();
    if !text.starts_with(|first: char| first.is_ascii_digit()) {
        return Ok(());
    }
    let exponent = text
        .split_once(['e', 'E'])
        .filter(|_| !text.starts_with("0x"));
    let exponent = (exponent.map_or("", |(_, rest)| rest).chars())
        .filter(|c| !matches!(c, '+' | '-' | '_'))
        .map_while(|c| c.to_digit(10))
        .fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit));
    let message = if text.len() > MOST_DIGITS {
        format!("this number is past the limit of {MOST_DIGITS} digits")
    } else if exponent > MOST_EXPONENT as f64 {
        format!("this exponent is past the limit of {MOST_EXPONENT}")
    } else {
        return Ok(());
    };
    Err(Extent::from(literal.span()).mistake(message))
}
