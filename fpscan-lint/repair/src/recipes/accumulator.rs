//! Rewrites of a Rust variable that is only ever added to, and of an iterator's sum.

use std::ops::Range;

use fpscan_ir::outline::{Access, Binds, Local, NodeId, Origin, Total, Update};
use fpscan_ir::{Format, Op};

use super::proposal;
use crate::plan::Proposal;
use crate::text::{Code, Edit, Sheet};

const IN_F64: &str = "accumulate in `f64`";

/// The rewrites of the accumulator that the operation at `range` adds to, smallest first.
pub fn accumulators(sheet: &Sheet, range: &Range<usize>, is_in_loop: bool) -> Vec<Proposal> {
    if let Some(total) = sheet
        .outline
        .totals
        .iter()
        .find(|it| it.range == *range && it.op == Op::Add)
    {
        return Vec::from_iter(
            total_in_f64(sheet, total).map(|it| proposal(IN_F64, Vec::new(), it)),
        );
    }
    let is_here =
        |it: &&Update| is_in_loop && it.range.start <= range.start && it.range.end == range.end;
    let Some(id) = sheet
        .outline
        .updates
        .iter()
        .find(is_here)
        .and_then(|it| it.local)
    else {
        return Vec::new();
    };
    let updates = Vec::from_iter(
        sheet
            .outline
            .updates
            .iter()
            .filter(|it| it.local == Some(id) && it.op != Op::Mul),
    );
    let sum = Accumulator {
        sheet,
        local: &sheet.outline.locals[id],
        start: sheet.root_of(id),
        updates,
    };
    if sum.updates.is_empty()
        || sum
            .local
            .uses
            .iter()
            .any(|it| it.is_write && !sum.is_in_update(&it.range))
    {
        return Vec::new();
    }
    let ways = [
        (sum.in_f64(false), IN_F64),
        (
            sum.compensated(),
            "carry what each addition loses into the next",
        ),
        (
            sum.in_f64(true),
            "compute the terms in `f64`, and accumulate them so",
        ),
    ];
    ways.into_iter()
        .filter_map(|(edits, what)| Some(proposal(what, Vec::new(), edits?)))
        .collect()
}

/// The name of a float type that can be widened.
fn narrow_name(float: &fpscan_ir::outline::Float) -> Option<&str> {
    float
        .name
        .as_deref()
        .filter(|_| float.is_primitive && float.format == Format::BINARY32)
}

fn total_in_f64(sheet: &Sheet, total: &Total) -> Option<Vec<Edit>> {
    let name = narrow_name(&sheet.outline.floats[total.float])?;
    let widen = if total.items == Access::Value {
        "f64::from"
    } else {
        "|x| f64::from(*x)"
    };
    let tail = format!(".map({widen}).sum::<f64>() as {name}");
    Some(match sheet.place(&total.range) {
        place if place <= Binds::Cast => vec![Edit::new(total.items_end..total.range.end, tail)],
        _ => vec![
            Edit::insert(total.range.start, "("),
            Edit::new(total.items_end..total.range.end, tail + ")"),
        ],
    })
}

struct Accumulator<'a> {
    sheet: &'a Sheet<'a>,
    local: &'a Local,
    /// Its first value.
    start: Option<NodeId>,
    updates: Vec<&'a Update>,
}

impl Accumulator<'_> {
    fn is_in_update(&self, range: &Range<usize>) -> bool {
        self.updates
            .iter()
            .any(|it| it.range.contains(&range.start))
    }

    /// A node's own text, as a value.
    fn code(&self, node: NodeId) -> Option<Code> {
        let written = self.sheet.written(node)?;
        let code = Code::new(&self.sheet.text[written.range.clone()], written.binds);
        let read = self.sheet.outline.nodes[node]
            .as_read()
            .filter(|it| it.text.range == written.range);
        Some(match read.map(|it| it.access) {
            Some(Access::Shared | Access::Mutable) => {
                Code::new(format!("*{}", code.at(Binds::Prefix)), Binds::Prefix)
            }
            _ => code,
        })
    }

    fn widened(&self, node: NodeId) -> Option<String> {
        let text = self.code(node)?.text;
        Some(if text.parse::<f64>().is_ok() {
            text
        } else {
            format!("f64::from({text})")
        })
    }

    /// The edits that declare it as an `f64`.
    fn declaration(&self) -> Option<Vec<Edit>> {
        let (
            sheet,
            Local {
                name,
                at,
                origin: Origin::Let(statement),
                ..
            },
        ) = (self.sheet, self.local)
        else {
            return None;
        };
        let (value, start) = (
            &sheet.written(self.start?)?.outer,
            self.widened(self.start?)?,
        );
        let is_annotated = sheet.text[at.end..value.start].contains(':');
        Some(match start.starts_with("f64") {
            false => vec![Edit::new(at.end..value.start, ": f64 = ")],
            // The annotation may be what gives a call its type.
            true if is_annotated && start.matches('(').count() > 1 => vec![
                Edit::new(statement.start..at.start, "let "),
                Edit::insert(
                    statement.end,
                    sheet.laid_out(
                        &format!("\nlet mut {name} = f64::from({name});"),
                        statement.start,
                    ),
                ),
            ],
            true => vec![Edit::new(at.end..value.end, format!(" = {start}"))],
        })
    }

    fn in_f64(&self, with_terms: bool) -> Option<Vec<Edit>> {
        let (sheet, name) = (self.sheet, &self.local.name);
        let (narrow, mut edits) = (
            narrow_name(sheet.float(self.updates[0].step))?,
            self.declaration()?,
        );
        for Update { step, .. } in &self.updates {
            let (range, term) = (sheet.written(*step)?.outer.clone(), &sheet.terms[*step]);
            let text = match with_terms {
                true => sheet
                    .print_wide(term.parts().and(Some(term))?, *step, range.start)?
                    .at(sheet.place(&range)),
                false => self.widened(*step)?,
            };
            edits.push(Edit::new(range, text));
        }
        for range in self
            .local
            .uses
            .iter()
            .map(|it| it.range.clone())
            .filter(|it| !self.is_in_update(it))
        {
            (sheet.text[range.clone()] == *name).then_some(())?;
            edits.push(match sheet.text[range.end..].starts_with(" as f64") {
                true => Edit::new(range.end..range.end + " as f64".len(), ""),
                false => Edit::new(
                    range.clone(),
                    Code::new(format!("{name} as {narrow}"), Binds::Cast).at(sheet.place(&range)),
                ),
            });
        }
        Some(edits)
    }

    /// Kahan's summation. In real numbers the excess is always zero.
    fn compensated(&self) -> Option<Vec<Edit>> {
        let (sheet, sum, like) = (self.sheet, &self.local.name, self.updates[0].step);
        let [excess, step, next] =
            ["excess", "step", "next"].map(|it| sheet.unused_name(&format!("{sum}_{it}")));
        let at = match &self.local.origin {
            Origin::Let(statement) => statement.start,
            Origin::Parameter => sheet
                .outline
                .formulas
                .iter()
                .filter_map(|it| Some(it.statement.as_ref()?.start))
                .min()
                .filter(|it| *it < self.updates[0].range.start)?,
            Origin::Pattern => return None,
        };
        let zero = sheet
            .print(&crate::term::whole(0), like, at, 0..usize::MAX)
            .filter(|_| sheet.float(like).is_copy)?
            .text;
        let mut edits = vec![sheet.before(at, &format!("let mut {excess} = {zero};"))];
        for update in &self.updates {
            let term = self.code(update.step).filter(|_| update.is_statement)?;
            let term = if update.op == Op::Sub {
                format!("-{}", term.at(Binds::Atom))
            } else {
                term.at(Binds::Product)
            };
            let lines = format!(
                "let {step} = {term} - {excess};\nlet {next} = {sum} + {step};\n{excess} = ({next} - {sum}) - {step};\n{sum} = {next}"
            );
            edits.push(Edit::new(
                update.range.clone(),
                sheet.laid_out(&lines, update.range.start),
            ));
        }
        Some(edits)
    }
}
