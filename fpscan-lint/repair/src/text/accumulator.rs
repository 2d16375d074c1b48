//! Rewrites of a Rust variable that is only ever added to.

use std::ops::Range;
use std::rc::Rc;

use fpscan_numbers::Format;

use super::print::Printer;
use super::{Binds, Edit, Formula, Name, Outline, Shape, Typing, words};

/// `sum += step`, or `sum = sum + step`, or the same with a minus.
pub struct Addition {
    pub name: usize,
    pub range: Range<usize>,
    pub step: Range<usize>,
    /// The right side.
    pub formula: Rc<Formula>,
    pub subtracts: bool,
    pub is_statement: bool,
}

/// An iterator's `sum()`.
pub struct Total {
    pub range: Range<usize>,
    pub items_end: usize,
    pub is_borrowed: bool,
    pub place: Binds,
}

impl Total {
    fn in_f64(&self) -> Vec<Edit> {
        let (open, close) = if self.place > Binds::Loosely {
            ("(", ")")
        } else {
            ("", "")
        };
        let cast = if self.is_borrowed {
            "|&x| f64::from(x)"
        } else {
            "f64::from"
        };
        let start = Edit {
            range: self.range.start..self.range.start,
            text: open.into(),
        };
        let end = Edit {
            range: self.items_end..self.range.end,
            text: format!(".map({cast}).sum::<f64>() as f32{close}"),
        };
        [start, end]
            .into_iter()
            .filter(|edit| !edit.text.is_empty())
            .collect()
    }
}

impl Outline<'_> {
    /// The rewrites of the accumulator that the operation at `range` adds to, smallest first.
    pub fn accumulators(
        &self,
        range: &Range<usize>,
        format: Format,
    ) -> Vec<(Vec<Edit>, &'static str)> {
        if let Some(total) = self
            .totals
            .iter()
            .find(|it| it.range == *range && format == Format::BINARY32)
        {
            return vec![(self.finish(total.in_f64()), "accumulate in `f64`")];
        }
        let is_here = |it: &&Addition| it.range.start <= range.start && it.range.end == range.end;
        let found = self.additions.iter().find(is_here);
        let Some(name) = found
            .map(|it| it.name)
            .filter(|it| !self.overwritten.contains(it))
        else {
            return Vec::new();
        };
        let additions: Vec<_> = self.additions.iter().filter(|it| it.name == name).collect();
        let name = &self.names[name];
        let wide = |with_terms| {
            (format == Format::BINARY32)
                .then(|| self.in_f64(name, &additions, with_terms))
                .flatten()
        };
        let ways = [
            (wide(false), "accumulate in `f64`"),
            (
                self.compensated(name, &additions),
                "carry what each addition loses into the next",
            ),
            (
                wide(true),
                "compute the terms in `f64`, and accumulate them so",
            ),
        ];
        ways.into_iter()
            .filter_map(|(edits, what)| Some((self.finish(edits?), what)))
            .collect()
    }

    /// An expression's text, fit for a place that binds so tightly.
    fn grouped(&self, range: &Range<usize>) -> String {
        let text = &self.text[range.clone()];
        match syn::parse_str(text) {
            Ok(
                syn::Expr::Binary(_) | syn::Expr::If(_) | syn::Expr::Match(_) | syn::Expr::Block(_),
            ) => {
                format!("({text})")
            }
            _ => text.into(),
        }
    }

    fn in_f64(&self, name: &Name, additions: &[&Addition], with_terms: bool) -> Option<Vec<Edit>> {
        let cast = |node: &super::Node| match self.typing(&node.term) {
            Typing::Reference => Some(format!("*{} as f64", self.grouped(&node.outer))),
            Typing::ValueOrReference => None,
            _ if node.term.rational().is_some()
                && !self.text[node.outer.clone()].contains("f32") =>
            {
                Some(self.text[node.outer.clone()].into())
            }
            _ => Some(format!("{} as f64", self.grouped(&node.outer))),
        };
        let definition = name.definition.as_ref()?;
        let start = &definition.formula.root;
        let mut edits = vec![Edit {
            range: start.outer.clone(),
            text: cast(start)?,
        }];
        let after_name = name.at + self.text[name.at..].find(['=', ':'])?;
        let after_name = self.text[..after_name].trim_end().len();
        edits.extend(match &definition.annotation {
            Some(range) => Some(Edit {
                range: range.clone(),
                text: "f64".into(),
            }),
            None if edits[0].text.ends_with("f64") => None,
            None => Some(Edit {
                range: after_name..after_name,
                text: ": f64".into(),
            }),
        });
        let is_in = |at: usize, range: fn(&Addition) -> &Range<usize>| {
            additions.iter().any(|it| range(it).contains(&at))
        };
        for Addition { step, formula, .. } in additions {
            let node = match &formula.root.shape {
                Shape::Operation(parts) if formula.root.outer != *step => parts.last()?,
                _ => &formula.root,
            };
            let wide = Printer {
                outline: self,
                names: &[],
                widened: &[],
                format: Format::BINARY64,
                is_wide: true,
            };
            // A name that stands for its definition would be left unused.
            let can_widen =
                with_terms && self.inlined_in(node).is_empty() && node.term.parts().is_some();
            let text = if can_widen {
                wide.print(&node.term, node.place)?
            } else {
                cast(node).filter(|_| !with_terms)?
            };
            edits.push(Edit {
                range: step.clone(),
                text,
            });
        }
        for (at, place) in &name.uses {
            if is_in(*at, |it| &it.step) {
                return None;
            } else if is_in(*at, |it| &it.range) {
                continue;
            }
            let (place, end) = ((*place)?, at + name.text.len());
            edits.push(match self.text[end..].starts_with(" as f64") {
                true => Edit {
                    range: end..end + " as f64".len(),
                    text: String::new(),
                },
                false if place == Binds::Loosely => Edit {
                    range: end..end,
                    text: " as f32".into(),
                },
                false => Edit {
                    range: *at..end,
                    text: format!("({} as f32)", name.text),
                },
            });
        }
        Some(edits)
    }

    /// Kahan's summation. In real numbers the excess is always zero.
    fn compensated(&self, name: &Name, additions: &[&Addition]) -> Option<Vec<Edit>> {
        let sum = &name.text;
        let [excess, step, next] = ["excess", "step", "next"].map(|it| format!("{sum}_{it}"));
        let own = &self.text[self.range.clone()];
        if words(own).any(|word| [&excess, &step, &next].iter().any(|it| *it == word)) {
            return None;
        }
        let at = match &name.definition {
            Some(it) => it.range.start,
            None => self
                .formulas
                .iter()
                .map(|it| it.statement)
                .min()
                .filter(|it| name.at < *it)?,
        };
        let text = format!("let mut {excess} = 0.0;{}", self.line_break(at));
        let mut edits = vec![Edit {
            range: at..at,
            text,
        }];
        for it in additions {
            let sign = if it.subtracts { "-" } else { "" };
            let lines = [
                format!("let {step} = {sign}{} - {excess};", self.grouped(&it.step)),
                format!("let {next} = {sum} + {step};"),
                format!("{excess} = ({next} - {sum}) - {step};"),
                format!("{sum} = {next}"),
            ];
            let text = lines.join(&self.line_break(it.range.start));
            edits.push(it.is_statement.then(|| Edit {
                range: it.range.clone(),
                text,
            })?);
        }
        Some(edits)
    }
}
