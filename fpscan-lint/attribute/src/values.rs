//! The numbers of an attribute. They are computed exactly.

use dashu_base::BitTest;
use dashu_ratio::RBig;
use fpscan_ir::{Bound, Constant, Error, Format, Input, Span, TooLarge, Type};
use proc_macro2::Span as TokenSpan;

use crate::bound::{Form, Term};
use crate::constants::{self, Known};
use crate::parse::Number;
use crate::{Attribute, Extent, Mistake, Range};

/// Gives the value of a constant that a bound names.
pub type Resolver<'a> = &'a mut dyn FnMut(&syn::Path) -> Option<Constant>;

/// The size of the largest fraction that a bound may pass through, far past the range of `f64`.
const MOST_BITS: usize = 1 << 14;
const MOST_TURNS: u32 = 10_000;
const MOST_KEPT_BITS: u32 = 53;
const _: () = assert!(crate::limits::MOST_EXPONENT == TooLarge::LIMIT);

impl Attribute {
    pub(crate) fn set(
        &mut self,
        option: Number,
        value: &Term,
        whole: Extent,
    ) -> Result<(), Mistake> {
        match option {
            Number::Limit(measure) => {
                let (limits, _) = self.accuracy.get_or_insert((Default::default(), whole));
                if limits.0[measure as usize].replace(value.limit()?).is_some() {
                    return Err(whole.mistake(format!("`{}` is given already", measure.option())));
                }
            }
            Number::Unroll => self.settings.unroll = Some(value.count(MOST_TURNS)?),
            Number::KeepBits => self.settings.keep_bits = Some(value.count(MOST_KEPT_BITS)?),
            Number::Tolerance => self.settings.tolerance = Some(value.size(&mut |_| None)?),
        }
        Ok(())
    }
}

impl Mistake {
    /// The error at the place that `locate` gives to a first and a last token.
    pub fn located(self, locate: impl FnOnce(TokenSpan, TokenSpan) -> Span) -> Error {
        Error {
            span: Some(locate(self.at.0, self.at.1)),
            message: self.message,
            help: self.help,
            topic: None,
        }
    }
}

impl Range {
    /// Sets the bounds and the error of an input of type `ty`.
    ///
    /// `resolve` gives the value of a named constant; where it has none, std's are tried.
    pub fn apply(&self, input: &mut Input, ty: Type, resolve: Resolver) -> Result<(), Mistake> {
        input.low = bound(self.low.as_ref(), ty, Constant::NegInfinity, resolve)?
            .map(|value| Bound { value, open: false });
        let open = !self.inclusive;
        input.high = bound(self.high.as_ref(), ty, Constant::Infinity, resolve)?
            .map(|value| Bound { value, open });
        let is_empty = match ty {
            Type::Float(format) => matches!(input.floats(format), (low, high) if low > high),
            Type::Int(ty) => matches!(input.integers(ty), (low, high) if low > high),
            Type::Bool => return Err(self.at.mistake("a `bool` takes no range")),
        };
        if is_empty {
            let help = match (&input.low, &input.high) {
                (Some(low), Some(high)) if low.value == high.value && open => {
                    "`..` leaves out its end: write `..=`"
                }
                _ => "write the lower bound first, and keep within the argument's type",
            };
            let message = format!("the range of `{}` is empty", self.path);
            return Err(self.bounds_at.mistake(message).help(help));
        }
        if let Some(error) = &self.error {
            if !matches!(ty, Type::Float(_)) {
                return Err(error.at.mistake("only a float can arrive with an error"));
            }
            input.error = error.size(resolve)?;
        }
        Ok(())
    }
}

/// One end, rounded as a literal of type `ty`; `None` if it is missing or is `unbounded`.
fn bound(
    term: Option<&Term>,
    ty: Type,
    unbounded: Constant,
    resolve: Resolver,
) -> Result<Option<Constant>, Mistake> {
    let Some(term) = term else { return Ok(None) };
    let value = term.value(resolve)?;
    match (&value, ty) {
        _ if value == unbounded => Ok(None),
        (Constant::Rational(_), Type::Float(format)) => match value.round(format).to_f64() {
            rounded if rounded.is_finite() => Ok(Some(rounded.into())),
            _ => Err(term
                .at
                .mistake("this bound is too large for the argument's type")
                .help("leave it out to admit every finite value")),
        },
        (Constant::Rational(exact), _) if exact.is_int() => Ok(Some(value)),
        (Constant::Rational(_), _) => Err(term.at.mistake("expected a whole number")),
        _ => Err(term.at.mistake("no finite value is within this bound")),
    }
}

impl Term {
    /// A rational number or an infinity.
    pub fn value(&self, resolve: Resolver) -> Result<Constant, Mistake> {
        let value = match &self.form {
            Form::Number(digits, is_single) => match Constant::parse(digits) {
                Ok(Some(value)) if *is_single => value.round(Format::BINARY32).to_f64().into(),
                Ok(Some(value)) => value,
                Ok(None) => return Err(self.at.mistake("expected a number")),
                Err(TooLarge) => return Err(self.at.mistake(TOO_LARGE)),
            },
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

fn named(path: &syn::Path, at: Extent, resolve: Resolver) -> Result<Constant, Mistake> {
    if let Some(value) = resolve(path) {
        return Ok(value);
    }
    let words = constants::words(path);
    let (table, name) = (
        constants::table(&words),
        words.last().map_or("", String::as_str),
    );
    let unknown = at.mistake(format!("cannot find the value of `{}`", words.join("::")));
    match table.iter().find(|(known, _)| *known == name) {
        Some((_, Known::Float(value))) => Ok((*value).into()),
        Some((_, Known::Integer(value))) => Ok(Constant::Rational((*value).into())),
        None if words.len() == 1 => Err(unknown.help("a bound can name a `const` in scope")),
        None => Err(unknown.suggest(name, table.iter().map(|(known, _)| *known))),
    }
}
