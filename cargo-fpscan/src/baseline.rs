//! Findings that a team has accepted for now.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fpscan_lint::Level;
use fpscan_lint::output::Identity;
use serde::{Deserialize, Serialize};

const VERSION: u64 = 1;

/// How often each finding may occur unreported.
#[derive(Debug, Default)]
pub struct Baseline(BTreeMap<Identity, Counts>);

/// Notes are counted apart, so that one which becomes a warning is new.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Counts {
    warnings: u32,
    notes: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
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
        let baseline = std::fs::read_to_string(path)
            .map_err(Into::into)
            .and_then(|text| Self::parse(&text));
        baseline.with_context(|| format!("cannot read the baseline `{}`", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let json: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        let version = json["version"]
            .as_u64()
            .context("it has no `version`; make one with `--write-baseline`")?;
        ensure!(
            version == VERSION,
            "it has version {version}, and this FPScan reads version {VERSION}"
        );
        let entries = Stored::deserialize(json)?.findings.into_iter();
        Ok(Self(
            entries
                .map(|entry| (entry.identity, entry.counts))
                .collect(),
        ))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let entries = self.0.iter().map(|(identity, &counts)| Entry {
            identity: identity.clone(),
            counts,
        });
        let stored = Stored {
            version: VERSION,
            findings: entries.collect(),
        };
        crate::disk::write_output(path, &(serde_json::to_string_pretty(&stored)? + "\n"))
    }

    pub fn record(&mut self, identity: Identity, level: Level) {
        *self.count(identity, level) += 1;
    }

    /// Whether the finding is recorded. Each record excuses one occurrence.
    pub fn excuse(&mut self, identity: Identity, level: Level) -> bool {
        let count = self.count(identity, level);
        count.checked_sub(1).map(|rest| *count = rest).is_some()
    }

    fn count(&mut self, identity: Identity, level: Level) -> &mut u32 {
        let counts = self.0.entry(identity).or_default();
        if level >= Level::Warning {
            &mut counts.warnings
        } else {
            &mut counts.notes
        }
    }
}
