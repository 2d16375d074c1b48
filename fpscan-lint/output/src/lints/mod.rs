//! The wording of each lint, and its `--explain` page.

mod absorption;
mod accuracy;
mod amplification;
mod cancellation;
mod division_by_zero;
mod invalid;
mod overflow;
mod postcondition;
mod precision_loss;
mod precondition;
mod underflow;
mod unstable_branch;

use fpscan_ir::Kind;
use fpscan_ir::finding::{Check, Side, Value};

/// How one kind of pitfall is put to the user.
pub struct Lint {
    pub summary: &'static str,
    pub title: fn(&Scene) -> String,
    /// What happens at the operation on the witness, if there is one.
    pub label: fn(&Scene) -> Option<String>,
    pub advice: &'static str,
    /// Markdown with two examples: the first gets this warning, the second none.
    page: &'static str,
}

/// A lint for each kind, in the order of [`Kind::ALL`].
const LINTS: &[Lint; Kind::ALL.len()] = &[
    absorption::LINT,
    cancellation::LINT,
    overflow::LINT,
    division_by_zero::LINT,
    invalid::LINT,
    amplification::LINT,
    unstable_branch::LINT,
    precision_loss::LINT,
    underflow::LINT,
    precondition::LINT,
    accuracy::LINT,
    postcondition::LINT,
];

impl Lint {
    pub fn of(kind: Kind) -> &'static Self {
        &LINTS[kind as usize]
    }
}

/// A lint's page, in Markdown.
pub fn explain(kind: Kind) -> String {
    let lint = Lint::of(kind);
    format!("# {}\n\n{}\n{}", kind.name(), lint.summary, lint.page)
}

/// A check, with the words for its parts.
pub struct Scene<'a> {
    pub check: &'a Check,
    pub code: String,
    pub operands: [String; 2],
    /// `can` where an input shows it, `may` where it is only not ruled out.
    pub can: &'static str,
    /// A result with no more right bits than this counts as lost.
    pub keep_bits: u32,
}

impl Scene<'_> {
    /// The words for a sum's absorbed operand, then for the other.
    pub fn sides(&self) -> (String, String) {
        let [left, right] = self.operands.clone();
        if self.check.absorbed == Some(Side::Left) {
            (left, right)
        } else {
            (right, left)
        }
    }

    fn values(&self) -> Option<(&[Value], &Value)> {
        let witness = self.check.witness.as_ref()?;
        Some((&witness.operands, witness.result.as_ref()?))
    }

    /// `gives inf from 1e30 and 1e30`.
    fn outcome(&self) -> Option<String> {
        let (operands, result) = self.values()?;
        let operands: Vec<_> = operands.iter().map(Value::to_string).collect();
        (!operands.is_empty()).then(|| format!("gives {result} from {}", operands.join(" and ")))
    }
}
