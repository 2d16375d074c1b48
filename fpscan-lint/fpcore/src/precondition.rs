//! Splits `:pre` into the ranges of the inputs and the conditions that ranges cannot say.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};

use dashu_base::BitTest;
use dashu_ratio::RBig;
use fpscan_ir::{Bound, Comparison, Constant, Format, Role, Stmt};

use super::lower::{Lowerer, Scope, Value};
use super::program::Properties;
use super::sexp::Node;
use super::{Result, context, control, literal, operators};

/// Constants longer than this many bits are not folded, so that none grows without end.
const MAX_BITS: usize = 1 << 13;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Low,
    High,
}

/// What a condition implies of the inputs, by their index.
#[derive(Default)]
struct Ranges {
    bounds: BTreeMap<(usize, End), Bound>,
    /// Whether the condition says more than the bounds.
    is_loose: bool,
}

impl<'a> Lowerer<'a> {
    pub fn precondition(&mut self, condition: &'a Node<'a>) -> Result<()> {
        let mut ranges = Ranges::default();
        let mut pending = vec![condition];
        self.role = Role::Hidden;
        self.builder.open();
        while let Some(node) = pending.pop() {
            if let Some(("and", parts)) = node.call() {
                pending.extend(parts.iter().rev());
                continue;
            }
            let found = Names {
                scope: &self.scope,
                local: HashMap::new(),
            }
            .ranges(node);
            ranges.is_loose = false;
            ranges.meet(found);
            if ranges.is_loose {
                let holds = self.condition(node)?;
                self.builder.push(Stmt::Assume(holds.var));
            }
        }
        self.builder.function.precondition = self.builder.close();
        self.role = Role::Written;
        for ((index, end), bound) in ranges.bounds {
            let input = &mut self.builder.function.inputs[index];
            *(if end == End::Low {
                &mut input.low
            } else {
                &mut input.high
            }) = Some(bound);
        }
        Ok(())
    }
}

impl Ranges {
    fn loose() -> Self {
        Self {
            is_loose: true,
            ..Self::default()
        }
    }

    fn restrict(&mut self, input: usize, end: End, bound: Bound) {
        match (&bound.value, end) {
            (Constant::NegInfinity, End::Low) | (Constant::Infinity, End::High) => return,
            (Constant::NegInfinity | Constant::Infinity | Constant::Nan, _) => {
                self.is_loose = true;
                return;
            }
            _ => {}
        }
        match self
            .bounds
            .get(&(input, end))
            .map(|old| is_tighter(&bound, old, end))
        {
            None | Some(Some(true)) => drop(self.bounds.insert((input, end), bound)),
            Some(Some(false)) => {}
            Some(None) => self.is_loose = true,
        }
    }

    fn meet(&mut self, other: Self) {
        self.is_loose |= other.is_loose;
        for ((input, end), bound) in other.bounds {
            self.restrict(input, end, bound);
        }
    }

    fn hull(self, mut other: Self) -> Self {
        let wider = |(key, own): ((usize, End), Bound)| {
            let theirs = other.bounds.remove(&key)?;
            Some((
                key,
                if is_tighter(&own, &theirs, key.1)? {
                    theirs
                } else {
                    own
                },
            ))
        };
        Self {
            bounds: self.bounds.into_iter().filter_map(wider).collect(),
            is_loose: true,
        }
    }
}

/// Whether `a` admits less than `b`; `None` where they are too close to tell.
fn is_tighter(a: &Bound, b: &Bound, end: End) -> Option<bool> {
    let order = match (&a.value, &b.value) {
        (Constant::Rational(a), Constant::Rational(b)) => a.cmp(b),
        (a, b) if a == b => Ordering::Equal,
        (a, b) if a.interval().hi < b.interval().lo => Ordering::Less,
        (a, b) if a.interval().lo > b.interval().hi => Ordering::Greater,
        _ => return None,
    };
    let order = if end == End::Low {
        order
    } else {
        order.reverse()
    };
    Some(order.then(a.open.cmp(&b.open)).is_gt())
}

/// An operand of a comparison.
#[derive(Clone)]
enum Term {
    Constant(Constant),
    Input(usize),
    /// The magnitude of an input.
    Size(usize),
    Other,
}

/// The program's arguments, and what a `let` in the precondition binds over them.
struct Names<'s, 'a> {
    scope: &'s Scope<'a>,
    local: HashMap<&'a str, Term>,
}

impl<'a> Names<'_, 'a> {
    fn ranges(&mut self, node: &'a Node<'a>) -> Ranges {
        match node.call() {
            Some(("and", parts)) => parts.iter().fold(Ranges::default(), |mut all, part| {
                all.meet(self.ranges(part));
                all
            }),
            Some(("or", parts)) => {
                let each = parts.iter().map(|part| self.ranges(part));
                each.reduce(Ranges::hull).unwrap_or_else(Ranges::loose)
            }
            Some((head @ ("let" | "let*"), [list, body])) => {
                self.within(list, head == "let*", body)
            }
            Some((head, operands)) => match operators::comparison(head) {
                None | Some(Comparison::Ne) => Ranges::loose(),
                Some(op) => chain(op, operands.iter().map(|node| self.term(node)).collect()),
            },
            None => Ranges::loose(),
        }
    }

    fn within(&mut self, list: &'a Node<'a>, sequential: bool, body: &'a Node<'a>) -> Ranges {
        let clauses = control::clauses(list, "[name value]").unwrap_or_default();
        let mut hidden = Vec::new();
        for group in clauses.chunks(if sequential { 1 } else { usize::MAX }) {
            let terms: Vec<_> = group
                .iter()
                .map(|(_, value)| self.term(&value[0]))
                .collect();
            for ((name, _), term) in group.iter().zip(terms) {
                hidden.push((*name, self.local.insert(name, term)));
            }
        }
        let ranges = self.ranges(body);
        for (name, term) in hidden.into_iter().rev() {
            match term {
                Some(term) => self.local.insert(name, term),
                None => self.local.remove(name),
            };
        }
        Ranges {
            is_loose: true,
            ..ranges
        }
    }

    fn term(&self, node: &Node) -> Term {
        if let Some(term) = node.atom().and_then(|name| self.local.get(name)) {
            return term.clone();
        }
        match (self.argument(node), node.call()) {
            // The inputs are the first variables, in order.
            (Some(Value::Scalar(input)), _) => Term::Input(input.var.index()),
            (Some(_), _) => Term::Other,
            (_, Some(("!", parts))) => self
                .annotated(parts, node)
                .map_or(Term::Other, Term::Constant),
            (_, None | Some(("digits", _) | (_, []))) => literal::constant(node)
                .ok()
                .flatten()
                .map_or(Term::Other, Term::Constant),
            (_, Some((head, operands))) => {
                let operands: Vec<_> = operands.iter().map(|node| self.term(node)).collect();
                let folded = match (head, &operands[..]) {
                    ("fabs", [Term::Input(input)]) => return Term::Size(*input),
                    ("-", [Term::Constant(a)]) => Some(negated(a)),
                    (_, [Term::Constant(a), Term::Constant(b)]) => fold(head, a, b),
                    _ => None,
                };
                folded.map_or(Term::Other, Term::Constant)
            }
        }
    }

    /// The value of `(! :precision p number)`.
    fn annotated(&self, parts: &[Node], whole: &Node) -> Option<Constant> {
        let (properties, body) = Properties::and_body(parts, whole.span).ok()?;
        let is_name = |name| self.local.contains_key(name) || self.scope.get(name).is_some();
        properties
            .get(":precision")
            .filter(|_| body.atom().is_some_and(|it| !is_name(it)))?;
        let format = properties.context(Format::BINARY64, None).ok()?;
        context::rounded(&literal::constant(body).ok()??, format, body.span).ok()
    }

    /// An argument, or an element of one.
    fn argument(&self, node: &Node) -> Option<&Value> {
        let named = |node: &Node| {
            self.scope
                .get(node.atom().filter(|name| !self.local.contains_key(name))?)
        };
        let Some(("ref", [tensor, indices @ ..])) = node.call() else {
            return named(node);
        };
        indices.iter().try_fold(named(tensor)?, |tensor, index| {
            tensor.items().get(index.atom()?.parse::<usize>().ok()?)
        })
    }
}

/// In a chain, the nearest constant on each side bounds an input.
fn chain(op: Comparison, mut terms: Vec<Term>) -> Ranges {
    if matches!(op, Comparison::Gt | Comparison::Ge) {
        terms.reverse();
    }
    let is_plain = |pair: &[Term]| {
        matches!(
            pair,
            [Term::Constant(_), Term::Input(_)] | [Term::Input(_), Term::Constant(_)]
        )
    };
    let is_loose = terms.len() < 2 || !terms.windows(2).all(is_plain);
    let mut ranges = Ranges {
        is_loose,
        ..Ranges::default()
    };
    let open = matches!(op, Comparison::Lt | Comparison::Gt);
    let bound = |value: &Constant| Bound {
        value: value.clone(),
        open,
    };
    for (end, opposite) in [(End::Low, End::High), (End::High, End::Low)] {
        let mut nearest = None;
        for term in &terms {
            match (term, nearest) {
                (Term::Constant(value), _) => nearest = Some(value),
                (Term::Input(input), Some(value)) => {
                    ranges.restrict(*input, end, bound(value));
                    if op == Comparison::Eq {
                        ranges.restrict(*input, opposite, bound(value));
                    }
                }
                (Term::Size(input), Some(value)) if end == End::High => {
                    ranges.restrict(*input, End::High, bound(value));
                    ranges.restrict(*input, End::Low, bound(&negated(value)));
                }
                _ => {}
            }
        }
        terms.reverse();
    }
    ranges
}

fn negated(constant: &Constant) -> Constant {
    match constant {
        Constant::Rational(value) => Constant::Rational(-value),
        Constant::Multiple(factor, of) => Constant::Multiple(-factor, *of),
        Constant::Infinity => Constant::NegInfinity,
        Constant::NegInfinity => Constant::Infinity,
        Constant::Nan => Constant::Nan,
    }
}

/// The exact result, where a [`Constant`] of moderate length holds it.
fn fold(operator: &str, a: &Constant, b: &Constant) -> Option<Constant> {
    use Constant::{Multiple, Rational};
    let bits = |x: &RBig| x.numerator().bit_len() + x.denominator().bit_len();
    let folded = match (operator, a, b) {
        ("+", Rational(a), Rational(b)) => Rational(a + b),
        ("-", Rational(a), Rational(b)) => Rational(a - b),
        ("*", Rational(a), Rational(b)) => Rational(a * b),
        ("/", Rational(a), Rational(b)) if !b.is_zero() => Rational(a / b),
        ("*", Rational(a), Multiple(b, of)) | ("*", Multiple(b, of), Rational(a))
            if !a.is_zero() =>
        {
            Multiple(a * b, *of)
        }
        ("/", Multiple(a, of), Rational(b)) if !b.is_zero() => Multiple(a / b, *of),
        ("pow", Rational(base), exponent) if !base.is_zero() => {
            let exponent = literal::whole(exponent)?;
            let steps = usize::try_from(exponent.unsigned_abs()).ok()?;
            if steps.saturating_mul(bits(base)) > MAX_BITS {
                return None;
            }
            let power = (0..steps).fold(RBig::ONE, |power, _| power * base);
            Rational(if exponent < 0 {
                RBig::ONE / power
            } else {
                power
            })
        }
        _ => return None,
    };
    matches!(&folded, Rational(x) | Multiple(x, _) if bits(x) <= MAX_BITS).then_some(folded)
}
