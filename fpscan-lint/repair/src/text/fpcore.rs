//! Writes terms as FPCore.

use fpscan_ir::outline::Meaning;
use fpscan_ir::{Constant, Format};
use fpscan_numbers::pow2;

use super::layout::hanging;
use super::scope::{Block, Scope, Site};
use crate::term::{Kind, Term, Test};

/// A form that is longer than this has its operands on lines of their own.
const WIDTH: usize = 64;
/// A number has an exponent if that spares more characters than this.
const SPARED_DIGITS: usize = 4;

/// The literal whose value is exactly this term's, if there is a short one.
pub fn decimal(number: &Term) -> Option<String> {
    let value = number.float(&[], Format::BINARY64);
    (Term::decimal(value)? == *number).then(|| {
        let (plain, short) = (format!("{value:?}"), format!("{value:e}"));
        if plain.len() > short.len() + SPARED_DIGITS {
            short
        } else {
            plain
        }
    })
}

fn form(head: &str, operands: &[String]) -> String {
    let line = format!("({head} {})", operands.join(" "));
    match line.len() <= WIDTH && !line.contains('\n') {
        true => line,
        false => format!(
            "({head} {})",
            hanging(&operands.join("\n"), &" ".repeat(head.len() + 2))
        ),
    }
}

impl Block {
    pub fn fpcore(self) -> String {
        let pair = |(name, value): &(String, String)| {
            format!("[{name} {}]", hanging(value, &" ".repeat(name.len() + 2)))
        };
        let head = if self.lets.len() > 1 {
            "(let* ("
        } else {
            "(let ("
        };
        let pairs = hanging(
            &Vec::from_iter(self.lets.iter().map(pair)).join("\n"),
            &" ".repeat(head.len()),
        );
        match self.lets.is_empty() {
            true => self.value.text,
            false => format!("{head}{pairs})\n  {})", hanging(&self.value.text, "  ")),
        }
    }
}

impl Scope<'_> {
    pub fn fpcore(&mut self, term: &Term, site: Site) -> Option<String> {
        let narrow = Site {
            is_wide: site.is_wide && term.as_leaf().is_none(),
            ..site
        };
        if let Some(name) = self.name(term, narrow) {
            return Some(self.names[name].text.clone());
        }
        Some(match term.kind() {
            Kind::Number(value, _) => match (self.spelled_number(term, site), value) {
                (Some(code), _) => code.text,
                (_, Constant::Rational(value)) => decimal(term).map_or(value.to_string(), |it| {
                    it.strip_suffix(".0").unwrap_or(&it).into()
                }),
                _ => return None,
            },
            Kind::Leaf(_) => return None,
            Kind::Wide => {
                let inner = self.arm(&term.args()[0], site.wide())?.fpcore();
                form("cast", &[form("! :precision binary64", &[inner])])
            }
            Kind::Apply(op) => {
                let operands: Option<Vec<_>> =
                    term.args().iter().map(|it| self.fpcore(it, site)).collect();
                form(op.fpcore_name(), &operands?)
            }
            Kind::Choice(_) => {
                let (test, operands, arms) = term.as_choice()?;
                let mut compared: Vec<_> = operands
                    .iter()
                    .map(|it| self.fpcore(it, site))
                    .collect::<Option<_>>()?;
                if matches!(test, Test::IsFinite | Test::IsNormal) {
                    let format = if site.is_wide {
                        Format::BINARY64
                    } else {
                        site.float.format
                    };
                    let floor = (test == Test::IsNormal)
                        .then(|| format!("{:e}", format.next_down(pow2(format.emin()))));
                    compared = Vec::from_iter(
                        floor
                            .into_iter()
                            .chain([form("fabs", &compared), "INFINITY".into()]),
                    );
                }
                let [then, otherwise] = arms
                    .each_ref()
                    .map(|it| self.arm(it, site).map(Block::fpcore));
                form("if", &[form("<", &compared), then?, otherwise?])
            }
        })
    }

    /// A number as the author has written it.
    pub fn spelled_number(&self, number: &Term, site: Site) -> Option<super::Code> {
        let sheet = self.sheet;
        let is_it = |it: &usize| {
            sheet.terms[*it] == *number
                && matches!(sheet.outline.nodes[*it].meaning, Meaning::Constant(_))
                && std::ptr::eq(sheet.float(*it), site.float)
        };
        let written = (0..sheet.terms.len())
            .filter(is_it)
            .find_map(|it| sheet.written(it))?;
        Some(super::Code::new(
            &sheet.text[written.range.clone()],
            written.binds,
        ))
    }
}
