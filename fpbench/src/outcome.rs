//! What each engine said of a program, and what all of them together show to be true.

use std::collections::BTreeMap;
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use fpscan_lint::{Analysis, Function, Sources, output::Report};
use serde::Deserialize;

pub const ABSORPTION: &str = "absorption";
pub const CANCELLATION: &str = "cancellation";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Bounded,
    Possible,
    Confirmed,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Check {
    span: Place,
    kind: String,
    absorbed: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
struct Place {
    line: u32,
    column: u32,
}

/// One engine's run on one program.
#[derive(Default)]
pub struct Outcome {
    pub is_analyzed: bool,
    pub time: Duration,
    verdicts: BTreeMap<Check, Verdict>,
}

impl Outcome {
    /// Reads the analysis through its report, as any outside tool would.
    pub fn of(
        sources: &Sources,
        function: &Function,
        analysis: &Analysis,
        time: Duration,
    ) -> Result<Self> {
        #[derive(Deserialize)]
        struct Whole {
            functions: Vec<Entry>,
        }
        #[derive(Deserialize)]
        struct Entry {
            status: String,
            checks: Vec<Decided>,
        }
        #[derive(Deserialize)]
        struct Decided {
            span: Place,
            kind: String,
            absorbed: Option<String>,
            verdict: Verdict,
        }
        let mut report = Report::new(sources, Path::new(""));
        report.add(function, analysis);
        // With thousands of inputs in each witness, the text is too long to hold.
        let (reader, writer) = std::io::pipe()?;
        let mut whole: Whole = std::thread::scope(|scope| {
            scope.spawn(|| write!(BufWriter::new(writer), "{report}"));
            serde_json::from_reader(BufReader::new(reader))
        })?;
        let Entry { status, checks } = whole.functions.pop().context("an empty report")?;
        let verdicts = checks
            .into_iter()
            .map(
                |Decided {
                     span,
                     kind,
                     absorbed,
                     verdict,
                 }| {
                    (
                        Check {
                            span,
                            kind,
                            absorbed,
                        },
                        verdict,
                    )
                },
            )
            .collect();
        Ok(Self {
            is_analyzed: status == "analyzed",
            time,
            verdicts,
        })
    }

    /// How many checks of these kinds have one of these verdicts.
    pub fn count(&self, kinds: &[&str], verdicts: &[Verdict]) -> usize {
        let of_kind = self
            .verdicts
            .iter()
            .filter(|(check, _)| kinds.contains(&&*check.kind));
        of_kind
            .filter(|(_, verdict)| verdicts.contains(verdict))
            .count()
    }

    /// How many checks of sums it decides that `other` does not.
    pub fn decides_beyond(&self, other: &Self) -> usize {
        let is_decided = |verdict| matches!(verdict, Verdict::Proved | Verdict::Confirmed);
        let sums = self
            .verdicts
            .iter()
            .filter(|(check, _)| [ABSORPTION, CANCELLATION].contains(&&*check.kind));
        sums.filter(|(check, verdict)| is_decided(**verdict) && !is_decided(other.verdict(check)))
            .count()
    }

    /// A report may leave out a proved check, of the kinds that every engine decides.
    fn verdict(&self, check: &Check) -> Verdict {
        let is_implied = matches!(&*check.kind, "overflow" | "division_by_zero" | "invalid");
        let absent = if self.is_analyzed && is_implied {
            Verdict::Proved
        } else {
            Verdict::Possible
        };
        self.verdicts.get(check).copied().unwrap_or(absent)
    }
}

/// A program, under each engine.
#[derive(Default)]
pub struct Row {
    pub name: String,
    pub default: Outcome,
    pub paper: Outcome,
    pub bitblast: Outcome,
    pub sample: Outcome,
}

/// How the paper's method did on one kind of check, by the other engines' evidence.
#[derive(Debug, Default, PartialEq)]
pub struct Score {
    pub reported: usize,
    /// Reported, and confirmed by some engine.
    pub real: usize,
    /// Reported, but proved impossible by some engine.
    pub spurious: usize,
    /// Proved, but confirmed by some engine.
    pub missed: usize,
    /// Confirmed by some engine, reported or not.
    pub occurring: usize,
}

impl Row {
    pub fn engines(&self) -> [(&'static str, &Outcome); 4] {
        [
            ("default", &self.default),
            ("paper", &self.paper),
            ("bitblast", &self.bitblast),
            ("sample", &self.sample),
        ]
    }

    /// An engine that gives this verdict.
    fn who_says(&self, check: &Check, verdict: Verdict) -> Option<&'static str> {
        let mut engines = self.engines().into_iter();
        engines
            .find(|(_, outcome)| outcome.verdict(check) == verdict)
            .map(|(name, _)| name)
    }

    pub fn score(&self, kind: &str) -> Score {
        let mut score = Score::default();
        for (check, verdict) in self
            .paper
            .verdicts
            .iter()
            .filter(|(check, _)| check.kind == kind)
        {
            let occurs = self.who_says(check, Verdict::Confirmed).is_some();
            let is_reported = *verdict == Verdict::Possible;
            score.reported += usize::from(is_reported);
            score.real += usize::from(is_reported && occurs);
            score.spurious +=
                usize::from(is_reported && self.who_says(check, Verdict::Proved).is_some());
            score.missed += usize::from(*verdict == Verdict::Proved && occurs);
            score.occurring += usize::from(occurs);
        }
        score
    }

    /// The checks that one engine proves and another confirms.
    pub fn disagreements(&self) -> Vec<String> {
        let all = self
            .engines()
            .into_iter()
            .flat_map(|(_, outcome)| outcome.verdicts.keys());
        let describe = |check: &Check| {
            let prover = self.who_says(check, Verdict::Proved)?;
            let finder = self.who_says(check, Verdict::Confirmed)?;
            let (Place { line, column }, name, kind) = (&check.span, &self.name, &check.kind);
            Some(format!(
                "{name}, {line}:{column}: `{prover}` proves the {kind} that `{finder}` confirms"
            ))
        };
        all.collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .filter_map(describe)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    fn outcome(kind: &str, verdicts: &[Verdict]) -> Outcome {
        let check = |line| Check {
            span: Place { line, column: 1 },
            kind: kind.into(),
            absorbed: None,
        };
        let verdicts = (1..).map(check).zip(verdicts.iter().copied()).collect();
        Outcome {
            is_analyzed: true,
            verdicts,
            ..Outcome::default()
        }
    }

    #[test]
    fn the_paper_is_scored_by_the_others_evidence() {
        let row = Row {
            paper: outcome(
                CANCELLATION,
                &[Possible, Possible, Possible, Proved, Bounded],
            ),
            default: outcome(
                CANCELLATION,
                &[Confirmed, Proved, Possible, Confirmed, Confirmed],
            ),
            ..Row::default()
        };
        let expected = Score {
            reported: 3,
            real: 1,
            spurious: 1,
            missed: 1,
            occurring: 3,
        };
        assert_eq!(row.score(CANCELLATION), expected);
        assert_eq!(row.disagreements().len(), 1);
        assert_eq!(row.default.decides_beyond(&row.paper), 3);
    }

    #[test]
    fn a_proof_left_out_of_a_report_can_be_contradicted() {
        let (paper, sample) = (outcome("overflow", &[]), outcome("overflow", &[Confirmed]));
        let row = Row {
            name: "f".into(),
            paper,
            sample,
            ..Row::default()
        };
        assert_eq!(
            row.disagreements(),
            ["f, 1:1: `paper` proves the overflow that `sample` confirms"]
        );
    }
}
