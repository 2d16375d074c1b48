//! Writes terms as Rust and as FPCore.

use dashu_ratio::RBig;
use fpscan_ir::Language;
use fpscan_ir::Op::{self, *};
use fpscan_numbers::Format;

use super::{Binds, Leaf, Outline, Term, Typing};

fn is_operator(op: Op) -> bool {
    matches!(op, Add | Sub | Mul | Div | Neg)
}

/// Whether a term may hold it. Any other operation stays a leaf, with its text as it is.
fn is_rewritten(op: Op, arity: usize) -> bool {
    op.arity() == arity && (is_operator(op) || op.std_method().is_some())
}

pub fn rust_op(method: &str, arity: usize) -> Option<Op> {
    Op::from_rust_name(method).filter(|op| is_rewritten(*op, arity))
}

pub fn fpcore_op(name: &str, arity: usize) -> Option<Op> {
    Op::from_fpcore_name(name, arity).filter(|op| is_rewritten(*op, arity))
}

/// The literal whose value is exactly this, if there is a short one.
fn decimal(number: &Term, bits: u64) -> Option<String> {
    let text = format!("{:?}", f64::from_bits(bits));
    if Term::literal(&text).as_ref() == Some(number) {
        return Some(text);
    }
    let value = number.rational()?;
    (0..60).find_map(|places| {
        let scaled = &value * RBig::from(10).pow(places);
        scaled
            .is_int()
            .then(|| format!("{}e-{places}", scaled.numerator()))
    })
}

impl Outline<'_> {
    pub(super) fn typing(&self, term: &Term) -> Typing {
        let is_inferred = |leaf: &usize| self.leaves[*leaf].typing == Typing::Inferred;
        let has_call = term.any(&|it| it.parts().is_some_and(|it| !is_operator(it.0)));
        match term {
            Term::Leaf(leaf) => self.leaves[*leaf].typing,
            _ if !has_call && term.leaves().iter().all(is_inferred) => Typing::Inferred,
            _ => Typing::Value,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub outline: &'a Outline<'a>,
    /// The names that may stand for their terms.
    pub names: &'a [usize],
    /// Those of them whose definitions become binary64.
    pub widened: &'a [usize],
    pub format: Format,
    /// Whether this is inside a [`Term::Wide`].
    pub is_wide: bool,
}

impl Printer<'_> {
    /// `None` where the result might not compile.
    pub(super) fn print(self, term: &Term, place: Binds) -> Option<String> {
        match self.outline.language {
            Language::Rust => self.value(term, place),
            _ => self.fpcore(term),
        }
    }

    fn name(&self, term: &Term) -> Option<&str> {
        let stands_for = |name: &&usize| {
            self.widened.contains(name) == self.is_wide
                && self
                    .outline
                    .defined(**name)
                    .is_some_and(|it| it.root.term == *term)
        };
        Some(&self.outline.names[*self.names.iter().find(stands_for)?].text)
    }

    fn wide(self) -> Self {
        Self {
            is_wide: true,
            format: Format::BINARY64,
            ..self
        }
    }

    fn fpcore(self, term: &Term) -> Option<String> {
        if let Some(name) = self.name(term) {
            return Some(name.into());
        }
        Some(match term {
            Term::Number(value, bits) => decimal(term, *bits).map_or_else(
                || value.to_string(),
                |text| text.strip_suffix(".0").unwrap_or(&text).into(),
            ),
            Term::Leaf(leaf) => self.outline.leaves[*leaf].text.clone(),
            Term::Degree => return None,
            Term::Choice(parts) => {
                let [x, limit, below, otherwise] = parts.each_ref().map(|it| self.fpcore(it));
                format!("(if (< {} {}) {} {})", x?, limit?, below?, otherwise?)
            }
            Term::Wide(inner) => {
                format!(
                    "(cast (! :precision binary64 {}))",
                    self.wide().fpcore(inner)?
                )
            }
            Term::Apply(op, args) => {
                let args: Option<Vec<_>> = args.iter().map(|arg| self.fpcore(arg)).collect();
                format!("({} {})", op.fpcore_name(), args?.join(" "))
            }
        })
    }

    /// For a place that takes no reference.
    fn value(self, term: &Term, place: Binds) -> Option<String> {
        match self.outline.typing(term) {
            _ if self.is_wide => self.operand(term, place),
            Typing::Reference => Some(format!("*{}", self.operand(term, Binds::Prefix)?)),
            Typing::ValueOrReference => None,
            _ => self.operand(term, place),
        }
    }

    fn operand(self, term: &Term, place: Binds) -> Option<String> {
        let (text, binds) = self.rust(term)?;
        Some(if binds < place {
            format!("({text})")
        } else {
            text
        })
    }

    fn method(self, receiver: &Term, method: &str, args: &[String]) -> Option<(String, Binds)> {
        let is_cast = self.is_wide && !receiver.leaves().is_empty();
        let text = if self.outline.typing(receiver) == Typing::Inferred && !is_cast {
            let ty = if self.format == Format::BINARY32 {
                "f32"
            } else {
                "f64"
            };
            let args = [&[self.value(receiver, Binds::Loosely)?], args].concat();
            format!("{ty}::{method}({})", args.join(", "))
        } else {
            let receiver = self.operand(receiver, Binds::Atom)?;
            format!("{receiver}.{method}({})", args.join(", "))
        };
        Some((text, Binds::Atom))
    }

    fn rust(self, term: &Term) -> Option<(String, Binds)> {
        if let Some(name) = self.name(term) {
            return Some((name.into(), Binds::Atom));
        }
        let value = |term| self.value(term, Binds::Loosely);
        let infix = |a, sign, b, binds, right| {
            let (a, b) = (self.operand(a, binds)?, self.operand(b, right)?);
            Some((format!("{a} {sign} {b}"), binds))
        };
        let (op, args) = match term {
            Term::Number(_, bits) => return Some((decimal(term, *bits)?, Binds::Prefix)),
            Term::Leaf(leaf) if self.is_wide => {
                return self.widened_leaf(term, &self.outline.leaves[*leaf]);
            }
            Term::Leaf(leaf) => {
                let Leaf { text, binds, .. } = &self.outline.leaves[*leaf];
                return Some((text.clone(), *binds));
            }
            Term::Choice(parts) => {
                let x = self.value(&parts[0], Binds::Sum)?;
                let [limit, below, otherwise] = [1, 2, 3].map(|at| value(&parts[at]));
                let text = format!(
                    "if {x} < {} {{ {} }} else {{ {} }}",
                    limit?, below?, otherwise?
                );
                return Some((text, Binds::Loosely));
            }
            Term::Degree => return self.method(&RBig::ONE.into(), "to_radians", &[]),
            Term::Wide(inner) => {
                let inner = self.wide().operand(inner, Binds::Prefix)?;
                return Some((format!("{inner} as f32"), Binds::Loosely));
            }
            Term::Apply(op, args) => (*op, &args[..]),
        };
        match (op, args) {
            (Mul, [x, Term::Degree] | [Term::Degree, x]) => self.method(x, "to_radians", &[]),
            (Div, [x, Term::Degree]) => self.method(x, "to_degrees", &[]),
            (Add, [a, b]) => infix(a, '+', b, Binds::Sum, Binds::Product),
            (Sub, [a, b]) => infix(a, '-', b, Binds::Sum, Binds::Product),
            (Mul, [a, b]) => infix(a, '*', b, Binds::Product, Binds::Prefix),
            (Div, [a, b]) => infix(a, '/', b, Binds::Product, Binds::Prefix),
            (Neg, [x @ Term::Number(..)]) if x.negated().is_none() => {
                Some((format!("-{}", self.rust(x)?.0), Binds::Prefix))
            }
            (Neg, [x]) => Some((format!("-{}", self.operand(x, Binds::Atom)?), Binds::Prefix)),
            (Pow, [x, n]) if (2..=4).any(|it| n.is(it)) => {
                self.method(x, "powi", &[n.rational()?.to_string()])
            }
            // Unlike `max` and `min`, `clamp` passes a NaN on.
            (Min, [x, hi])
                if let Some((Max, [x, lo])) = x.parts()
                    && lo
                        .rational()
                        .zip(hi.rational())
                        .is_some_and(|(lo, hi)| lo < hi) =>
            {
                self.method(x, "clamp", &[value(lo)?, value(hi)?])
            }
            _ => {
                let rest: Option<Vec<_>> = args[1..].iter().map(value).collect();
                self.method(&args[0], op.std_method()?, &rest?)
            }
        }
    }

    /// A leaf as an `f64`, without the rounding to `f32` that a constant or a cast has.
    fn widened_leaf(self, term: &Term, leaf: &Leaf) -> Option<(String, Binds)> {
        if leaf.text.contains("f32::consts::") && leaf.binds == Binds::Atom && !leaf.has_effect {
            return Some((leaf.text.replace("f32::", "f64::"), Binds::Atom));
        }
        if ["PI", "TAU", "FRAC_PI_2", "FRAC_PI_4", "LN_2", "SQRT_2"].contains(&&*leaf.text) {
            return Some((format!("core::f64::consts::{}", leaf.text), Binds::Atom));
        }
        let source = match leaf.text.strip_suffix(" as f32") {
            Some(source) => source.into(),
            None => Self {
                is_wide: false,
                ..self
            }
            .value(term, Binds::Prefix)?,
        };
        Some((format!("{source} as f64"), Binds::Loosely))
    }
}
