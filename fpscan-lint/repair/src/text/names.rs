//! Names for new `let`s.

use foldhash::HashSet;
use fpscan_ir::Op::*;

use super::scope::{Scope, Site};
use super::{Sheet, words};
use crate::term::{Kind, Term, ratio};

/// A name that is made of others is no longer than this.
const LONGEST: usize = 24;

/// The words of a function's text that a new variable must not be called: all but its methods and fields.
pub fn taken(text: &str) -> HashSet<String> {
    let is_member = |at: usize| text[..at].ends_with('.') && !text[..at].ends_with("..");
    let symbols = text.split(|c: char| c.is_whitespace() || "()[]".contains(c));
    words(text)
        .filter(|it| !is_member(it.0))
        .map(|it| it.1)
        .chain(symbols)
        .map(String::from)
        .collect()
}

fn unique(taken: &HashSet<String>, wanted: &str) -> String {
    let numbered = (2..).map(|it| format!("{wanted}{it}"));
    [wanted.to_owned()]
        .into_iter()
        .chain(numbered)
        .find(|it| !taken.contains(it))
        .unwrap_or_default()
}

impl Sheet<'_> {
    /// `wanted`, with a number if the function has that word already.
    pub fn unused_name(&self, wanted: &str) -> String {
        unique(&taken(&self.text[self.outline.span.range()]), wanted)
    }
}

impl Scope<'_> {
    /// A word for a term that has a name, or is a small number.
    fn word(&self, term: &Term) -> Option<String> {
        if let Some(number) = term.rational() {
            let names = [
                (ratio(1, 2), "half"),
                (ratio(1, 1), "one"),
                (ratio(2, 1), "two"),
                (ratio(3, 1), "three"),
                (ratio(4, 1), "four"),
            ];
            return names
                .into_iter()
                .find(|it| it.0 == number)
                .map(|it| it.1.into());
        }
        let text = &self
            .names
            .iter()
            .rfind(|it| it.term == *term && !it.is_wide)?
            .text;
        // Of `self.rate(x)` and of `xs[i]`, it is what comes before the brackets.
        let head = text
            .trim_start_matches(['(', '*', '&'])
            .split(['(', '[', ' ', '<'])
            .next()?;
        let last = words(head)
            .filter(|it| !it.1.starts_with(|c: char| c.is_ascii_digit()))
            .last()?;
        (last.1 != "self").then(|| last.1.to_lowercase())
    }

    fn describe(&self, term: &Term) -> Option<String> {
        let word = |at: usize| self.word(&term.args()[at]);
        let made = match term.parts() {
            _ if let Some(word) = self.word(term) => word,
            Some((Add, _)) => format!("{}_plus_{}", word(0)?, word(1)?),
            Some((Sub, _)) => format!("{}_minus_{}", word(0)?, word(1)?),
            Some((Mul, [a, b])) if a == b => format!("{}_squared", word(0)?),
            Some((Pow, [a, n])) if n.is(2) => format!("{}_squared", self.describe(a)?),
            Some((Div, [_, b])) if b.is(2) => format!("half_{}", word(0)?),
            Some((Div, _)) => format!("{}_over_{}", word(0)?, word(1)?),
            Some((op, [x])) if op != Neg => format!(
                "{}_{}",
                op.std_method().unwrap_or(op.fpcore_name()),
                self.describe(x)?
            ),
            _ => return None,
        };
        Some(made).filter(|it| it.len() <= LONGEST)
    }

    fn kind_of(term: &Term) -> &'static str {
        match (term.kind(), term.args()) {
            (Kind::Apply(Neg | Abs) | Kind::Wide, [inner]) | (Kind::Choice(_), [.., inner]) => {
                Self::kind_of(inner)
            }
            (Kind::Apply(Add), _) => "sum",
            (Kind::Apply(Sub), _) => "difference",
            (Kind::Apply(Mul | Fma), _) => "product",
            (Kind::Apply(Div), _) => "ratio",
            (Kind::Apply(Sqrt | Cbrt), _) => "root",
            (Kind::Apply(Hypot), _) => "length",
            (Kind::Apply(Pow | Exp | Exp2), _) => "power",
            (Kind::Apply(ExpM1), _) => "growth",
            (Kind::Apply(Ln | Ln1p | Log2 | Log10), _) => "logarithm",
            (Kind::Apply(Sin), _) => "sine",
            (Kind::Apply(Cos), _) => "cosine",
            (Kind::Apply(Max), _) => "largest",
            _ => "value",
        }
    }

    /// Takes a name for a variable that means `term`.
    pub fn fresh_name(&mut self, term: &Term, site: Site) -> String {
        let meant = term.as_choice().map_or(term, |it| &it.2[1]);
        let mut wanted = self.describe(meant).unwrap_or(Self::kind_of(term).into());
        if self.taken.contains(&wanted) && self.word(meant).is_some() {
            wanted += if site.is_wide { "_f64" } else { "_value" };
        }
        let name = unique(&self.taken, &wanted);
        self.taken.insert(name.clone());
        name
    }
}
