//! Arithmetic in bounds. It is exact, and `^` is a power, which syn would read as XOR.

use dashu_base::BitTest;
use dashu_ratio::RBig;
use fpscan_ir::{Constant, Format, IntType, TooLarge};
use proc_macro2::{Delimiter, TokenTree};

use super::{Extent, Mistake};
use crate::is_punct;

/// Gives the value of a constant that a bound names.
pub type Resolver<'a> = &'a mut dyn FnMut(&syn::Path) -> Option<Constant>;

/// The size of the largest fraction that a bound may pass through, far past the range of `f64`.
const MOST_BITS: usize = 1 << 14;
/// The most tokens in one pair of parentheses, and the most pairs around them.
const MOST_TOKENS: usize = 64;

#[derive(Clone)]
pub struct Term {
    pub at: Extent,
    form: Form,
}

#[derive(Clone)]
enum Form {
    Number(Constant),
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
            (_, [TokenTree::Literal(literal)]) => Form::Number(number(literal, at)?),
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

    /// A rational number or an infinity.
    pub fn value(&self, resolve: Resolver) -> Result<Constant, Mistake> {
        let value = match &self.form {
            Form::Number(value) => value.clone(),
            Form::Name(path) => named(path, self.at, resolve)?,
            Form::Negation(term) => match term.value(resolve)? {
                Constant::Rational(value) => Constant::Rational(-value),
                Constant::Infinity => Constant::NegInfinity,
                _ => Constant::Infinity,
            },
            Form::Binary(op, sides) => {
                let (left, right) = (sides[0].finite(resolve)?, sides[1].finite(resolve)?);
                let value = operate(*op, left, right).map_err(|cause| self.at.mistake(cause))?;
                Constant::Rational(value)
            }
        };
        match value {
            Constant::Nan => Err(self.at.mistake("NaN cannot be a bound")),
            Constant::Multiple(..) => Ok(value.round(Format::BINARY64).to_f64().into()),
            _ => Ok(value),
        }
    }

    /// The constants that it names and that are not std's.
    pub fn foreign_names(&self) -> Vec<syn::Path> {
        match &self.form {
            Form::Number(_) => Vec::new(),
            Form::Name(path) => {
                let is_foreign = named(path, self.at, &mut |_| None).is_err();
                Vec::from_iter(is_foreign.then(|| path.clone()))
            }
            Form::Negation(term) => term.foreign_names(),
            Form::Binary(_, sides) => sides.iter().flat_map(Self::foreign_names).collect(),
        }
    }

    fn finite(&self, resolve: Resolver) -> Result<RBig, Mistake> {
        match self.value(resolve)? {
            Constant::Rational(value) if bits(&value) <= MOST_BITS => Ok(value),
            _ => Err(self.at.mistake(TOO_LARGE)),
        }
    }

    /// The value of an error or a tolerance.
    pub fn size(&self, resolve: Resolver) -> Result<f64, Mistake> {
        let size = self.value(resolve)?.round(Format::BINARY64).to_f64();
        let is_size = size.is_finite() && size >= 0.0;
        (is_size.then_some(size))
            .ok_or_else(|| self.at.mistake("expected a finite number, zero or more"))
    }

    /// The value of a limit on errors, rounded down so that what is proved of it holds of what is written.
    pub fn limit(&self) -> Result<f64, Mistake> {
        self.size(&mut |_| None)?;
        Ok(self.value(&mut |_| None)?.interval().lo.max(0.0))
    }

    /// The value of an option that counts something.
    pub fn count(&self, most: u32) -> Result<u32, Mistake> {
        match self.size(&mut |_| None) {
            Ok(size) if size.fract() == 0.0 && size <= f64::from(most) => Ok(size as u32),
            _ => Err((self.at).mistake(format!("expected a whole number from 0 to {most}"))),
        }
    }
}

const TOO_LARGE: &str = "this number is too large or too small to compute with";

fn bits(value: &RBig) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

fn operate(op: char, left: RBig, right: RBig) -> Result<RBig, &'static str> {
    match op {
        '+' => Ok(left + right),
        '-' => Ok(left - right),
        '*' => Ok(left * right),
        '/' if right.is_zero() => Err("this divides by zero"),
        '/' => Ok(left / right),
        _ if !right.is_int() => Err("an exponent must be a whole number"),
        _ => {
            let exponent = i16::try_from(right.floor()).map_err(|_| TOO_LARGE)?;
            let steps = usize::from(exponent.unsigned_abs());
            if bits(&left) * steps > MOST_BITS {
                return Err(TOO_LARGE);
            }
            let (top, bottom) = left.into_parts();
            let power = RBig::from_parts(top.pow(steps), bottom.pow(steps));
            if exponent < 0 {
                operate('/', RBig::ONE, power)
            } else {
                Ok(power)
            }
        }
    }
}

fn number(literal: &proc_macro2::Literal, at: Extent) -> Result<Constant, Mistake> {
    let read = |digits: &str, suffix: &str| match Constant::parse(digits) {
        Err(TooLarge) => Err(at.mistake(TOO_LARGE)),
        Ok(Some(value)) => match suffix {
            "f32" => Ok(value.round(Format::BINARY32).to_f64().into()),
            _ if matches!(suffix, "" | "f64") || integer_type(suffix).is_some() => Ok(value),
            _ => Err(at.mistake(format!("invalid suffix `{suffix}`"))),
        },
        Ok(None) => Err(at.mistake("expected a number")),
    };
    match syn::Lit::new(literal.clone()) {
        syn::Lit::Int(literal) => read(literal.base10_digits(), literal.suffix()),
        syn::Lit::Float(literal) => read(literal.base10_digits(), literal.suffix()),
        _ => Err(at.mistake("expected a number")),
    }
}

fn integer_type(name: &str) -> Option<IntType> {
    let (sign, width) = name.split_at_checked(1)?;
    let bits = match (sign, width) {
        ("i" | "u", "size") => 64,
        ("i" | "u", "8" | "16" | "32" | "64") | ("i", "128") => width.parse().ok()?,
        _ => return None,
    };
    let signed = sign == "i";
    Some(IntType { signed, bits })
}

fn named(path: &syn::Path, at: Extent, resolve: Resolver) -> Result<Constant, Mistake> {
    if let Some(value) = resolve(path) {
        return Ok(value);
    }
    let words: Vec<String> = path.segments.iter().map(|s| s.ident.to_string()).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (name, owner) = match &words[..] {
        ["std" | "core", owner @ .., name] | [owner @ .., name] => (*name, owner),
        [] => ("", &[][..]),
    };
    let unknown = || at.mistake(format!("cannot find the value of `{}`", words.join("::")));
    let table = match owner {
        ["f32", "consts"] => mathematical(Format::BINARY32),
        [] | ["consts"] | ["f64", "consts"] => mathematical(Format::BINARY64),
        ["f32"] => limits([f32::MAX, f32::MIN_POSITIVE, f32::EPSILON].map(f64::from)),
        ["f64"] => limits([f64::MAX, f64::MIN_POSITIVE, f64::EPSILON]),
        [ty] if let Some(ty) = integer_type(ty) => [("MIN", ty.min()), ("MAX", ty.max())]
            .map(|(name, value)| (name, Constant::Rational(value.into())))
            .into(),
        _ => return Err(unknown()),
    };
    match table.iter().find(|(known, _)| *known == name) {
        Some((_, value)) => Ok(value.clone()),
        None if owner.is_empty() => Err(unknown().help("a bound can name a `const` in scope")),
        None => Err(unknown().suggest(name, table.iter().map(|(known, _)| *known))),
    }
}

fn limits([max, min_positive, epsilon]: [f64; 3]) -> Vec<(&'static str, Constant)> {
    vec![
        ("MAX", max.into()),
        ("MIN", (-max).into()),
        ("MIN_POSITIVE", min_positive.into()),
        ("EPSILON", epsilon.into()),
        ("INFINITY", Constant::Infinity),
        ("NEG_INFINITY", Constant::NegInfinity),
        ("NAN", Constant::Nan),
    ]
}

fn mathematical(format: Format) -> Vec<(&'static str, Constant)> {
    macro_rules! table {
        ($($name:ident)*) => {
            vec![$((stringify!($name), format.round(std::f64::consts::$name).into())),*]
        };
    }
    table! {
        PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG2_10 LOG10_E LOG10_2 FRAC_1_PI FRAC_2_PI
        FRAC_1_SQRT_2 FRAC_2_SQRT_PI FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8
    }
}
