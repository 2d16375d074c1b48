//! The programs to run.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use fpscan_lint::{Format, Function, Language, Sources, fpcore};
use serde::Deserialize;

#[derive(clap::Args)]
pub struct Selection {
    /// A folder of .fpcore files
    folder: PathBuf,
    /// Runs only the programs in this JSON list of {"file", "name"}, less any "not_comparable"
    #[arg(long, value_name = "PATH")]
    programs: Option<PathBuf>,
    /// Replaces each program's precision
    #[arg(long, default_value = "binary32", value_parser = ["binary32", "binary64"])]
    precision: String,
}

#[derive(Deserialize)]
struct Listed {
    file: PathBuf,
    name: String,
    not_comparable: Option<String>,
}

#[derive(Default)]
pub struct Corpus {
    pub sources: Sources,
    pub functions: Vec<Function>,
}

impl Corpus {
    pub fn read(selection: &Selection) -> Result<Self> {
        let Selection {
            folder,
            programs,
            precision,
        } = selection;
        let format = if precision == "binary32" {
            Format::BINARY32
        } else {
            Format::BINARY64
        };
        let entries =
            fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let mut paths = entries
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|kind| kind == "fpcore"));
        paths.sort();
        let mut corpus = Self::default();
        for path in paths {
            corpus.add(&path, read(&path)?, format)?;
        }
        if let Some(path) = programs {
            let listed: Vec<Listed> = serde_json::from_slice(&read(path)?)
                .with_context(|| format!("{} is not a list of programs", path.display()))?;
            let find = |row: &Listed| {
                let is_it = |it: &&Function| {
                    it.name() == row.name && corpus.sources.path(it.file()).ends_with(&row.file)
                };
                let found = corpus.functions.iter().find(is_it).cloned();
                found
                    .with_context(|| format!("no program `{}` in {}", row.name, row.file.display()))
            };
            let comparable = listed.iter().filter(|row| row.not_comparable.is_none());
            corpus.functions = comparable.map(find).collect::<Result<_>>()?;
        }
        ensure!(
            !corpus.functions.is_empty(),
            "no programs to run in {}",
            folder.display()
        );
        Ok(corpus)
    }

    pub fn add(&mut self, path: &Path, bytes: Vec<u8>, format: Format) -> Result<()> {
        let invalid = || {
            anyhow!(
                "{0} is not valid FPCore: `cargo fpscan {0}` says why",
                path.display()
            )
        };
        let file = self
            .sources
            .add(path, bytes, Language::FpCore)
            .map_err(|_| invalid())?;
        let (functions, errors) = fpcore::read(&self.sources, file, Some(format));
        ensure!(errors.is_empty(), invalid());
        self.functions.extend(functions);
        Ok(())
    }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}
