//! Findings that a team has accepted for now.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fpscan_lint::output::Identity;
use fpscan_lint::{Function, Level, Sources};
use serde::{Deserialize, Serialize};

const VERSION: u64 = 1;

/// Grows when findings get other kinds or places. A baseline that has none is from before the first.
const NAMING: u64 = 1;

/// How often each finding may occur unreported.
#[derive(Debug, Default)]
pub struct Baseline {
    counts: BTreeMap<Identity, Counts>,
    /// Whether the release that wrote it named some findings in another way.
    is_named_otherwise: bool,
}

/// What is to be looked up in a baseline.
pub struct Finding<'a> {
    pub identity: Option<Identity>,
    pub level: Level,
    pub function: &'a Function,
}

/// Notes are counted apart, so that one which becomes a warning is new.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Counts {
    warnings: u32,
    notes: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    #[serde(default)]
    naming: u64,
    findings: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    identity: Identity,
    #[serde(flatten)]
    counts: Counts,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let baseline = std::fs::read(path).map_err(Into::into).and_then(|bytes| {
            // Windows PowerShell saves text as UTF-16.
            Self::parse(&Sources::decode(bytes).map_err(anyhow::Error::msg)?)
        });
        baseline.with_context(|| format!("cannot read the baseline `{}`", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let json: serde_json::Value = serde_json::from_str(text)?;
        let version = json["version"]
            .as_u64()
            .context("it has no `version`; make one with `--write-baseline`")?;
        ensure!(
            version == VERSION,
            "it has version {version}, and this FPScan reads version {VERSION}"
        );
        let Stored {
            naming, findings, ..
        } = Stored::deserialize(json)?;
        let counts = findings
            .into_iter()
            .map(|entry| (entry.identity, entry.counts))
            .collect();
        Ok(Self {
            counts,
            is_named_otherwise: naming != NAMING,
        })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let entries = self.counts.iter().map(|(identity, &counts)| Entry {
            identity: identity.clone(),
            counts,
        });
        let stored = Stored {
            version: VERSION,
            naming: NAMING,
            findings: entries.collect(),
        };
        crate::disk::write_output(path, &(serde_json::to_string_pretty(&stored)? + "\n"))
    }

    pub fn record(&mut self, identity: Identity, level: Level) {
        *self.counts.entry(identity).or_default().of(level) += 1;
    }

    /// Which of the findings are recorded. Each record excuses one, and the closest first.
    pub fn excuse(mut self, findings: &[Finding], sources: &Sources) -> Vec<bool> {
        let exactly = |it: &Finding| {
            it.identity
                .as_ref()
                .and_then(|own| self.counts.get_mut(own))
                .is_some_and(|counts| counts.take(it.level))
        };
        let mut is_excused = Vec::from_iter(findings.iter().map(exactly));
        self.counts
            .retain(|_, counts| self.is_named_otherwise && counts.warnings + counts.notes > 0);
        for is_same_code in [true, false] {
            for (finding, is_excused) in findings.iter().zip(&mut is_excused).filter(|it| !*it.1) {
                let (Some(now), operations) = (&finding.identity, OnceCell::new()) else {
                    continue;
                };
                let operations =
                    || operations.get_or_init(|| Identity::operations(finding.function, sources));
                *is_excused = self.counts.iter_mut().any(|(then, counts)| {
                    let may_be_it = if is_same_code {
                        then.is_at_same_code(now)
                    } else {
                        then.is_in_same_function(now, operations)
                    };
                    may_be_it && counts.take(finding.level)
                });
            }
        }
        is_excused
    }
}

impl Counts {
    fn of(&mut self, level: Level) -> &mut u32 {
        if level >= Level::Warning {
            &mut self.warnings
        } else {
            &mut self.notes
        }
    }

    /// Uses up one, if any is left.
    fn take(&mut self, level: Level) -> bool {
        let count = self.of(level);
        count.checked_sub(1).map(|rest| *count = rest).is_some()
    }
}
