//! Writes terms as Rust, with what their type offers.

use fpscan_ir::Op::{self, *};
use fpscan_ir::outline::{Access, Binds, Float, LITERAL, NodeId, Spelling, Word};
use fpscan_ir::{Constant, Format, Irrational};

use super::Sheet;
use super::fpcore::decimal;
use super::layout::{STEP, WIDTH, hanging, wrapped};
use super::scope::{Block, Code, Scope, Site};
use crate::term::{Kind, Term, Test, ratio, whole};

/// Stands around the index of a name whose value is not `Copy`, until it is known which use is its last.
const USE: char = '\u{1}';
/// The largest number that is written as a sum of ones, and the largest exponent that `powi` gets.
const MOST_ONES: i32 = 4;
const HIGHEST_POWER: i32 = 64;
/// rustfmt keeps an `if` and its `else` on one line up to this length.
const SHORT_IF: usize = 50;

fn degree() -> Term {
    Term::pi(ratio(1, 180))
}

/// The constant of std that a term is.
fn std_constant(term: &Term) -> Option<&'static str> {
    let of = |op, n| whole(n).then(op);
    let others = [
        (of(Ln, 2), "LN_2"),
        (of(Ln, 10), "LN_10"),
        (of(Sqrt, 2), "SQRT_2"),
    ];
    let shares = [
        (1, 1, "PI"),
        (2, 1, "TAU"),
        (1, 2, "FRAC_PI_2"),
        (1, 4, "FRAC_PI_4"),
    ];
    let is_possible = matches!(
        term.kind(),
        Kind::Number(Constant::Multiple(_, Irrational::Pi), _)
    ) || term.size() == 2;
    let mut all = shares
        .into_iter()
        .map(|it| (Term::pi(ratio(it.0, it.1)), it.2))
        .chain(others);
    is_possible
        .then(|| all.find(|it| it.0 == *term))?
        .map(|it| it.1)
}

fn named_number(term: &Term, float: &Float) -> Option<String> {
    let words = [
        (ratio(0, 1), Word::Zero),
        (ratio(1, 1), Word::One),
        (ratio(2, 1), Word::Two),
        (ratio(1, 2), Word::Half),
    ];
    match float
        .spellings
        .get(&words.iter().find(|it| Some(&it.0) == term.number())?.1)?
    {
        Spelling::Value(text) => Some(text.clone()),
        _ => None,
    }
}

/// A number made of smaller ones, for a type that has no literals.
fn from_ones(number: &Term) -> Option<Term> {
    let (value, apply) = (number.number()?, |a: Term, op, b: Term| a.with(op, &b));
    match number.as_whole(MOST_ONES) {
        _ if let Some(size) = number.negated() => Some(size.then(Neg)),
        Some(4) => Some(apply(whole(2), Add, whole(2))),
        Some(n @ 2..) => Some(apply(whole(n - 1), Add, whole(1))),
        _ => (*value == ratio(1, 2)).then(|| apply(whole(1), Div, whole(2))),
    }
}

impl Sheet<'_> {
    /// The first thing that a term needs and that the type of a node lacks.
    pub fn lacking(&self, term: &Term, like: NodeId) -> Option<&'static str> {
        let float = self.float(like);
        let has = |word| float.spellings.contains_key(&word);
        let own = match term.kind() {
            _ if self.known.contains(term) => return None,
            Kind::Leaf(_) => None,
            Kind::Wide => (!float.is_primitive).then_some("as"),
            Kind::Number(Constant::Rational(_), _)
                if !self.is_rust()
                    || float.literal.is_some()
                    || named_number(term, float).is_some() =>
            {
                None
            }
            Kind::Number(..) if let Some(sum) = from_ones(term) => return self.lacking(&sum, like),
            Kind::Number(..) => {
                (!(self.is_rust() && float.is_fixed && std_constant(term).is_some()))
                    .then_some("from")
            }
            Kind::Choice(Test::Less | Test::Small) => (!has(Word::Less)).then_some("<"),
            Kind::Choice(Test::IsFinite) => (!has(Word::IsFinite)).then_some("is_finite"),
            Kind::Choice(Test::IsNormal) => (!has(Word::IsNormal)).then_some("is_normal"),
            Kind::Apply(Pow)
                if term.args()[1].is(2) && has(Word::Op(Mul))
                    || term.args()[1].as_whole(HIGHEST_POWER).is_some()
                        && has(Word::WholePower) =>
            {
                return self.lacking(&term.args()[0], like);
            }
            Kind::Apply(Min)
                if has(Word::Clamp)
                    && let Some((Max, parts)) = term.args()[0].parts() =>
            {
                return parts
                    .iter()
                    .chain(&term.args()[1..])
                    .find_map(|it| self.lacking(it, like));
            }
            Kind::Apply(op) => {
                (!has(Word::Op(*op))).then(|| op.std_method().unwrap_or(op.fpcore_name()))
            }
        };
        own.or_else(|| term.args().iter().find_map(|it| self.lacking(it, like)))
    }
}

/// `let name = value;`
pub fn statement(name: &str, value: &str, indent: usize) -> String {
    let (head, room) = (format!("let {name} ="), WIDTH.saturating_sub(indent + 1));
    match head.len() + 1 + value.len() > room
        && STEP.len() + value.len() <= room
        && !value.contains('\n')
    {
        true => format!("{head}\n{STEP}{value};"),
        false => format!(
            "{head} {};",
            wrapped(&one_line_if(value), room.saturating_sub(head.len() + 1))
        ),
    }
}

fn one_line_if(code: &str) -> String {
    let line = Vec::from_iter(code.lines().map(str::trim)).join(" ");
    if line.len() <= SHORT_IF && code.lines().count() == 5 {
        line
    } else {
        code.into()
    }
}

impl Block {
    /// Its lines, between braces.
    pub fn braced(self, indent: usize) -> String {
        let indent = indent + STEP.len();
        let lets = self
            .lets
            .iter()
            .map(|(name, value)| statement(name, value, indent));
        let lines =
            Vec::from_iter(lets.chain([wrapped(&self.value.text, WIDTH.saturating_sub(indent))]));
        format!("{{\n{STEP}{}\n}}", hanging(&lines.join("\n"), STEP))
    }
}

impl Scope<'_> {
    /// Clones each value that is not `Copy`. With `may_move`, the last use of one that can be moved takes it.
    pub fn with_clones(&self, code: &str, may_move: bool) -> String {
        let pieces = Vec::from_iter(code.split(USE));
        let piece = |(at, text): (usize, &&str)| match text.parse::<usize>() {
            Ok(name) if at % 2 == 1 => {
                let is_last = !pieces[at + 1..]
                    .iter()
                    .skip(1)
                    .step_by(2)
                    .any(|it| it == text);
                if may_move && is_last && self.names[name].may_move {
                    String::new()
                } else {
                    ".clone()".into()
                }
            }
            _ => (*text).into(),
        };
        pieces.iter().enumerate().map(piece).collect()
    }

    pub fn is_long_number(&self, number: &Term, site: Site) -> bool {
        number.number().is_some()
            && named_number(number, site.float).is_none()
            && self
                .spelled_number(number, site)
                .is_none_or(|it| it.text.ends_with("unwrap()"))
    }

    /// A name as a value, or else as something whose methods are called.
    fn named(&self, index: usize, site: Site, is_receiver: bool) -> Code {
        let name = &self.names[index];
        let code = Code::new(&name.text, name.binds);
        match name.access {
            Access::Value if name.text.ends_with(')') => code,
            _ if !site.float.is_copy => Code::new(
                format!("{}{USE}{index}{USE}", code.at(Binds::Atom)),
                Binds::Atom,
            ),
            Access::Shared | Access::Mutable if !is_receiver => {
                Code::new(format!("*{}", code.at(Binds::Prefix)), Binds::Prefix)
            }
            _ => code,
        }
    }

    fn type_name(site: Site<'_>) -> Option<&str> {
        if site.is_wide {
            Some("f64")
        } else {
            site.float.name.as_deref()
        }
    }

    /// Whether rustc may not know the type of a term's code, and so none of its methods.
    fn is_untyped(&self, term: &Term, site: Site) -> bool {
        match (self.name(term, site), term.parts()) {
            (Some(name), _) => self.names[name].access == Access::Untyped,
            (_, Some((Add | Sub | Mul | Div | Neg | Rem, parts))) => {
                parts.iter().all(|it| self.is_untyped(it, site))
            }
            _ => site.float.is_primitive && term.number().is_some(),
        }
    }

    fn call(&mut self, word: Word, receiver: &Term, rest: Vec<String>, site: Site) -> Option<Code> {
        let spelling = match (site.float.spellings.get(&word)?, word) {
            (Spelling::Function(_), Word::Op(op)) if site.is_wide => {
                &Spelling::Method(op.std_method()?.into())
            }
            (spelling, _) => spelling,
        };
        let path = match spelling {
            Spelling::Method(method) if self.is_untyped(receiver, site) => {
                format!("{}::{method}", Self::type_name(site)?)
            }
            Spelling::Method(method) => {
                let named = self
                    .name(receiver, site)
                    .filter(|it| !self.is_count(*it))
                    .map(|it| self.named(it, site, true));
                let receiver = named.or_else(|| self.rust(receiver, site))?.at(Binds::Atom);
                return Some(Code::new(
                    format!("{receiver}.{method}({})", rest.join(", ")),
                    Binds::Atom,
                ));
            }
            Spelling::Function(path) => path.clone(),
            _ => return None,
        };
        let all = [vec![self.rust(receiver, site)?.text], rest].concat();
        Some(Code::new(
            format!("{path}({})", all.join(", ")),
            Binds::Atom,
        ))
    }

    /// An operand of an operator. One on a primitive type takes a shared reference as it is.
    fn operand(&mut self, term: &Term, site: Site, place: Binds) -> Option<String> {
        let is_taken =
            |it: &usize| site.float.is_primitive && self.names[*it].access == Access::Shared;
        let named = self
            .name(term, site)
            .filter(is_taken)
            .map(|it| self.named(it, site, true));
        Some(named.or_else(|| self.rust(term, site))?.at(place))
    }

    /// Whether a name is the integer exponent of a `powi`.
    fn is_count(&self, name: usize) -> bool {
        self.sheet
            .read(&self.names[name].term)
            .and_then(|it| it.source.as_ref())
            .is_some_and(|it| it.is_count)
    }

    /// A leaf that is converted from another type, as a number of this site's.
    fn converted(&self, leaf: &Term, site: Site) -> Option<Code> {
        let read = self.sheet.read(leaf).filter(|it| {
            site.float.is_primitive && it.valid.start <= site.at && site.at <= it.valid.end
        })?;
        let source = &read
            .source
            .as_ref()
            .filter(|it| site.is_wide || it.is_count)?
            .text;
        let text = &self.sheet.text[source.range.clone()];
        let operand = Code::new(text, source.binds).at(Binds::Cast);
        Some(Code::new(
            format!("{operand} as {}", Self::type_name(site)?),
            Binds::Cast,
        ))
    }

    fn number(&mut self, term: &Term, site: Site) -> Option<Code> {
        if let Some(code) = self.spelled_number(term, site).filter(|_| !site.is_wide) {
            return Some(code);
        } else if let Some(text) = named_number(term, site.float) {
            return Some(Code::new(text, Binds::Atom));
        } else if let Some(size) = term
            .negated()
            .filter(|it| named_number(it, site.float).is_some() || self.name(it, site).is_some())
        {
            return self.rust(&Term::new(Kind::Apply(Neg), [size]), site);
        }
        let (value, Some(literal)) = (term.number()?, &site.float.literal) else {
            return self.rust(&from_ones(term)?, site);
        };
        let digits = decimal(term).map_or_else(
            || {
                Code::new(
                    format!("{}.0 / {}.0", value.numerator(), value.denominator()),
                    Binds::Product,
                )
            },
            |it| Code::new(it, Binds::Prefix),
        );
        // A literal that is too large for its type is an error.
        let format = if site.is_wide {
            Format::BINARY64
        } else {
            site.float.format
        };
        term.float(&[], format).is_finite().then_some(())?;
        Some(if site.float.is_primitive {
            digits
        } else {
            Code::new(literal.replace(LITERAL, &digits.text), Binds::Atom)
        })
    }

    /// The author's own text for a call that stands for a formula, such as `x.recip()`.
    fn as_written(&self, term: &Term, site: Site) -> Option<Code> {
        let sheet = self.sheet;
        let is_usable = |node: &NodeId| {
            let nodes = sheet.own_nodes(*node);
            let mut reads = nodes
                .iter()
                .filter_map(|it| sheet.outline.nodes[*it].as_read());
            let lacks_word = term
                .parts()
                .is_some_and(|it| !site.float.spellings.contains_key(&Word::Op(it.0)));
            (lacks_word
                || sheet.outline.nodes[*node]
                    .operands()
                    .iter()
                    .any(|it| sheet.written(*it).is_none()))
                && reads.all(|it| {
                    it.is_repeatable
                        && !it.is_moved
                        && it.valid.start <= site.at
                        && site.at <= it.valid.end
                })
        };
        let same = (0..sheet.terms.len())
            .filter(|it| sheet.terms[*it] == *term && sheet.through[*it].is_none());
        let written = same.filter(is_usable).find_map(|it| sheet.written(it))?;
        Some(Code::new(&sheet.text[written.range.clone()], written.binds))
            .filter(|it| !site.is_wide && !it.text.contains('\n'))
    }

    pub fn rust(&mut self, term: &Term, site: Site) -> Option<Code> {
        if let Some(name) = self.name(term, site).filter(|it| !self.is_count(*it)) {
            return Some(self.named(name, site, false));
        } else if let Some(name) = std_constant(term).filter(|_| {
            site.is_wide || (site.float.is_fixed && self.spelled_number(term, site).is_none())
        }) {
            let library =
                if self.sheet.text.contains("core::") || self.sheet.text.contains("no_std") {
                    "core"
                } else {
                    "std"
                };
            return Some(Code::new(
                format!("{library}::{}::consts::{name}", Self::type_name(site)?),
                Binds::Atom,
            ));
        }
        match term.kind() {
            Kind::Number(..) => self.number(term, site),
            Kind::Leaf(_) if let Some(code) = self.converted(term, site) => Some(code),
            Kind::Leaf(_) if site.is_wide => {
                let narrow = self.rust(
                    term,
                    Site {
                        is_wide: false,
                        ..site
                    },
                )?;
                Some(Code::new(
                    format!("f64::from({})", narrow.text),
                    Binds::Atom,
                ))
            }
            Kind::Leaf(_) => None,
            Kind::Wide => {
                let inner = self.rust(&term.args()[0], site.wide())?.at(Binds::Cast);
                Some(Code::new(
                    format!("{inner} as {}", site.float.name.as_ref()?),
                    Binds::Cast,
                ))
            }
            Kind::Choice(_) => self.choice(term, site),
            Kind::Apply(op) => self
                .as_written(term, site)
                .or_else(|| self.operation(*op, term.args(), site)),
        }
    }

    fn choice(&mut self, term: &Term, site: Site) -> Option<Code> {
        let (test, operands, [then, otherwise]) = term.as_choice()?;
        let condition = match (test, operands) {
            (Test::Less | Test::Small, [a, b]) => {
                let (left, sign, right) = if a.is_constant() {
                    (b, '>', a)
                } else {
                    (a, '<', b)
                };
                let [left, right] =
                    [left, right].map(|it| self.rust(it, site).map(|it| it.at(Binds::Sum)));
                let left = left.map(|it| {
                    if sign == '<' && it.rsplit(' ').nth(1) == Some("as") {
                        format!("({it})")
                    } else {
                        it
                    }
                });
                // A comparison only borrows.
                let bare = |it: String| {
                    it.strip_suffix(USE)
                        .and_then(|it| it.rsplit_once(USE))
                        .filter(|it| !it.0.contains([USE, ' ']))
                        .map_or(it.clone(), |it| it.0.into())
                };
                format!("{} {sign} {}", bare(left?), bare(right?))
            }
            (Test::IsFinite, [x]) => self.call(Word::IsFinite, x, Vec::new(), site)?.text,
            (_, operands) => {
                self.call(Word::IsNormal, operands.first()?, Vec::new(), site)?
                    .text
            }
        };
        let indent = self.sheet.indent(site.at).len();
        let (then, otherwise) = (
            self.arm(then, site)?.braced(indent),
            self.arm(otherwise, site)?,
        );
        let otherwise = match otherwise.lets.is_empty() && otherwise.value.text.starts_with("if ") {
            true => otherwise.value.text,
            false => otherwise.braced(indent),
        };
        Some(Code::new(
            format!("if {condition} {then} else {otherwise}"),
            Binds::Loosely,
        ))
    }

    fn operation(&mut self, op: Op, args: &[Term], site: Site) -> Option<Code> {
        let has = |word| site.float.spellings.contains_key(&word);
        let (sign, binds, right) = match (op, args) {
            (Mul, [x, unit] | [unit, x]) if *unit == degree() => {
                return self.call(Word::ToRadians, x, Vec::new(), site);
            }
            (Rem, [x, one]) if one.is(1) && has(Word::Fraction) => {
                return self.call(Word::Fraction, x, Vec::new(), site);
            }
            (Add, _) => ('+', Binds::Sum, Binds::Product),
            (Sub, _) => ('-', Binds::Sum, Binds::Product),
            (Mul, _) => ('*', Binds::Product, Binds::Cast),
            (Div, _) => ('/', Binds::Product, Binds::Cast),
            (Rem, _) => ('%', Binds::Product, Binds::Cast),
            (Neg, [x]) => {
                let place = if x.number().is_some() && x.negated().is_none() {
                    Binds::Prefix
                } else {
                    Binds::Atom
                };
                return Some(Code::new(
                    format!("-{}", self.operand(x, site, place)?),
                    Binds::Prefix,
                ));
            }
            (Pow, [x, n])
                if let Some(count) =
                    n.as_whole(HIGHEST_POWER).filter(|_| has(Word::WholePower)) =>
            {
                return self.call(Word::WholePower, x, vec![count.to_string()], site);
            }
            (Pow, [x, n]) if n.is(2) => return self.operation(Mul, &[x.clone(), x.clone()], site),
            (Pow, [x, n])
                if let Some(count) = self
                    .name(
                        n,
                        Site {
                            is_wide: false,
                            ..site
                        },
                    )
                    .filter(|it| self.is_count(*it)) =>
            {
                return self.call(
                    Word::WholePower,
                    x,
                    vec![self.names[count].text.clone()],
                    site,
                );
            }
            // Unlike `max` and `min`, `clamp` passes a NaN on.
            (Min, [x, hi])
                if let Some((Max, [x, lo])) = x.parts()
                    && has(Word::Clamp)
                    && lo
                        .rational()
                        .zip(hi.rational())
                        .is_some_and(|(lo, hi)| lo < hi) =>
            {
                let ends = vec![self.rust(lo, site)?.text, self.rust(hi, site)?.text];
                return self.call(Word::Clamp, x, ends, site);
            }
            _ => {
                let rest: Option<Vec<_>> = args[1..]
                    .iter()
                    .map(|it| Some(self.rust(it, site)?.text))
                    .collect();
                return self.call(Word::Op(op), &args[0], rest?, site);
            }
        };
        let (a, b) = (
            self.operand(&args[0], site, binds)?,
            self.operand(&args[1], site, right)?,
        );
        Some(Code::new(format!("{a} {sign} {b}"), binds))
    }
}
