//! Arithmetic in bounds. `^` is a power, which syn would read as XOR.

use proc_macro2::{Delimiter, TokenTree};

use super::{Extent, Mistake};
use crate::constants::integer_type;
use crate::is_punct;

/// The most tokens in one pair of parentheses, and the most pairs around them.
const MOST_TOKENS: usize = 64;

#[derive(Clone)]
pub struct Term {
    pub at: Extent,
    pub(crate) form: Form,
}

#[derive(Clone)]
pub enum Form {
    /// Its digits, and whether it is an `f32`.
    Number(String, bool),
    Name(syn::Path),
    Negation(Box<Term>),
    Binary(char, Box<[Term; 2]>),
}

impl Term {
    /// Reads all of `tokens`. `around` is blamed if there are none.
    pub fn parse(tokens: &[TokenTree], around: Extent) -> Result<Self, Mistake> {
        Self::nested(tokens, around, 0)
    }

    fn nested(tokens: &[TokenTree], around: Extent, depth: usize) -> Result<Self, Mistake> {
        let at = Extent::of(tokens, around);
        if tokens.len().max(depth) > MOST_TOKENS {
            return Err(at.mistake("this bound is too long").help("name a `const`"));
        }
        let part = |tokens| Self::nested(tokens, at, depth + 1);
        // An operator is binary when an operand, not another operator, is before it.
        let binary = |operators: &'static str| {
            (1..tokens.len()).filter_map(move |index| match &tokens[index - 1..=index] {
                [TokenTree::Punct(_), _] => None,
                [_, TokenTree::Punct(op)] if operators.contains(op.as_char()) => {
                    Some((index, op.as_char()))
                }
                _ => None,
            })
        };
        let is_negated = tokens.first().is_some_and(|token| is_punct(token, '-'));
        let loosest = (binary("+-").next_back())
            .or_else(|| binary("*/").next_back())
            .or_else(|| binary("^").next().filter(|_| !is_negated));
        let form = match (loosest, tokens) {
            (Some((index, op)), _) => {
                let sides = [part(&tokens[..index])?, part(&tokens[index + 1..])?];
                Form::Binary(op, Box::new(sides))
            }
            _ if is_negated => Form::Negation(Box::new(part(&tokens[1..])?)),
            (_, [TokenTree::Group(group)]) if group.delimiter() != Delimiter::Bracket => {
                let inside: Vec<_> = group.stream().into_iter().collect();
                return Self::nested(&inside, at, depth + 1);
            }
            (_, [TokenTree::Literal(literal)]) => number(literal, at)?,
            // A cast changes nothing: bounds are real numbers.
            (_, [value @ .., TokenTree::Ident(cast), TokenTree::Ident(ty)])
                if cast == "as" && (ty == "f32" || ty == "f64") =>
            {
                return part(value);
            }
            _ => Form::Name(syn::parse2(tokens.iter().cloned().collect()).map_err(|_| {
                at.mistake("expected a number or a constant")
                    .help("a bound is made of numbers, constants, `+ - * / ^` and parentheses")
            })?),
        };
        Ok(Self { at, form })
    }

    /// The constants that it names.
    pub fn names(&self) -> Vec<syn::Path> {
        match &self.form {
            Form::Number(..) => Vec::new(),
            Form::Name(path) => vec![path.clone()],
            Form::Negation(term) => term.names(),
            Form::Binary(_, sides) => sides.iter().flat_map(Self::names).collect(),
        }
    }
}

fn number(literal: &proc_macro2::Literal, at: Extent) -> Result<Form, Mistake> {
    let read = |digits: &str, suffix: &str| match suffix {
        _ if matches!(suffix, "" | "f32" | "f64") || integer_type(suffix).is_some() => {
            Ok(Form::Number(digits.into(), suffix == "f32"))
        }
        _ => Err(at.mistake(format!("invalid suffix `{suffix}`"))),
    };
    match syn::Lit::new(literal.clone()) {
        syn::Lit::Int(literal) => read(literal.base10_digits(), literal.suffix()),
        syn::Lit::Float(literal) => read(literal.base10_digits(), literal.suffix()),
        _ => Err(at.mistake("expected a number")),
    }
}
