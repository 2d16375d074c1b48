//! The command line.

use std::num::NonZeroU16;
use std::path::PathBuf;
use std::process::Command;

use anstream::ColorChoice;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use fpscan_lint::output::MessageFormat;
use fpscan_lint::{Engine, Format, Kind, Level};

use crate::config::{self, UNROLL_LIMIT};

const EXAMPLES: &str = "\
Examples:
  cargo fpscan                          Check the functions marked #[fpscan(...)]
  cargo fpscan --all                    Survey the unmarked ones too
  cargo fpscan src/area.rs models/      Check files and folders; needs no manifest
  cargo fpscan --workspace -D warnings  Fail on any warning, as in CI
  cargo fpscan --bounds                 Prove how accurate each result is
  cargo fpscan --function f --at x=1e8  Trace one run
  cargo fpscan --explain cancellation   Read about a lint

Exit status: 0 if clean or only warnings, 1 for a denied finding, 2 for bad usage or input.";

const LEVELS: &str = "Levels";
const ANALYSIS: &str = "Analysis";
const OUTPUT: &str = "Output";
const REPAIRS: &str = "Repairs";

/// Finds where floating-point arithmetic goes wrong, and an input that shows it
#[derive(Debug, Parser)]
#[command(name = "cargo-fpscan", bin_name = "cargo fpscan", version, after_help = EXAMPLES)]
#[command(styles = clap_cargo::style::CLAP_STYLING, args_override_self = true)]
pub struct Args {
    /// .rs files, .fpcore files and folders [default: the current package]
    #[arg(value_name = "PATH", conflicts_with_all = ["manifest_path", "package", "workspace", "target", "release", "profile"])]
    pub paths: Vec<PathBuf>,
    /// Also survey functions that have no attribute
    #[arg(long)]
    pub all: bool,
    /// Check only this function
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Trace one run of the function on these inputs
    #[arg(long, value_name = "x=1,y=2", value_delimiter = ',', value_parser = assignment, num_args = 0..=1, conflicts_with_all = ["fix", "report", "write_baseline"])]
    pub at: Option<Vec<(String, String)>>,
    /// Print a lint's page
    #[arg(long, value_name = "KIND", value_parser = config::kind)]
    pub explain: Option<Kind>,
    /// Number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroU16>,

    /// Say nothing of this kind
    #[arg(short = 'A', long, value_name = "KIND", value_parser = config::kind, help_heading = LEVELS)]
    allow: Vec<Kind>,
    /// Warn of every unproved check of this kind
    #[arg(short = 'W', long, value_name = "KIND", value_parser = config::kind, help_heading = LEVELS)]
    warn: Vec<Kind>,
    /// Fail on every unproved check of this kind, or on all `warnings`
    #[arg(short = 'D', long, value_name = "KIND", value_parser = denial, help_heading = LEVELS)]
    deny: Vec<Denial>,
    /// The three above, in the order given.
    #[arg(skip)]
    pub levels: Vec<(Kind, Level)>,
    /// Warn of everything that is not proved
    #[arg(long, help_heading = LEVELS)]
    pub strict: bool,
    /// Report only the findings that this file does not record
    #[arg(long, value_name = "PATH", help_heading = LEVELS)]
    pub baseline: Option<PathBuf>,
    /// Record the present findings
    #[arg(long, value_name = "PATH", conflicts_with_all = ["baseline", "function", "fix"], help_heading = LEVELS)]
    pub write_baseline: Option<PathBuf>,

    /// The method that decides the checks
    #[arg(long, default_value = "default", help_heading = ANALYSIS, value_parser = one_of(&[
        ("default", Engine::Default), ("paper", Engine::Paper),
        ("bitblast", Engine::Bitblast), ("sample", Engine::Sample),
    ]))]
    pub engine: Engine,
    /// Replace an FPCore's top-level :precision
    #[arg(long, help_heading = ANALYSIS, value_parser = one_of(&[
        ("binary32", Format::BINARY32), ("binary64", Format::BINARY64),
    ]))]
    pub precision: Option<Format>,
    /// Whether inputs are exact, or carry half an ulp of error [default: exact]
    #[arg(long = "inputs", value_name = "INPUTS", help_heading = ANALYSIS, value_parser = one_of(&[("exact", false), ("rounded", true)]))]
    pub rounded_inputs: Option<bool>,
    /// Turns of each loop to unroll [default: 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(UNROLL_LIMIT)), help_heading = ANALYSIS)]
    pub unroll: Option<u32>,
    /// Correct bits that a difference must keep [default: 0]
    #[arg(long, value_name = "N", help_heading = ANALYSIS)]
    pub keep_bits: Option<u32>,

    /// Print the proved range and error of each result, and a contract to state
    #[arg(long, conflicts_with = "at", help_heading = OUTPUT)]
    pub bounds: bool,
    /// The layout of diagnostics
    #[arg(long, value_name = "FORMAT", default_value = "human", help_heading = OUTPUT, value_parser = one_of(&[
        ("human", MessageFormat::Human), ("short", MessageFormat::Short), ("json", MessageFormat::Json),
        ("sarif", MessageFormat::Sarif), ("github", MessageFormat::Github),
    ]))]
    pub message_format: MessageFormat,
    /// Write every check and its verdict as JSON; `-` is standard output
    #[arg(long, value_name = "PATH", help_heading = OUTPUT)]
    pub report: Option<PathBuf>,
    /// Write a page with the findings, and plots of the correct bits
    #[arg(long, value_name = "PATH", conflicts_with = "at", help_heading = OUTPUT)]
    pub html: Option<PathBuf>,
    /// Print each function's inferred types or its statements, and check nothing
    #[arg(long, hide = true, value_name = "STAGE", value_parser = one_of(&[
        ("types", Stage::Types), ("statements", Stage::Statements),
    ]))]
    pub print: Option<Stage>,
    /// Hide notes and the progress bar
    #[arg(short, long, help_heading = OUTPUT)]
    pub quiet: bool,
    /// Show every note, and not just one for a function
    #[arg(short, long, conflicts_with = "quiet", help_heading = OUTPUT)]
    pub verbose: bool,
    /// When to use colour [default: auto]
    #[arg(long, value_name = "WHEN", help_heading = OUTPUT, value_parser = one_of(COLORS))]
    color: Option<ColorChoice>,

    /// Apply checked repairs
    #[arg(long, help_heading = REPAIRS)]
    pub fix: bool,
    /// Repair files that have uncommitted changes
    #[arg(long, requires = "fix", help_heading = REPAIRS)]
    pub allow_dirty: bool,
    /// Repair files that are not under version control
    #[arg(long, requires = "fix", help_heading = REPAIRS)]
    pub allow_no_vcs: bool,

    #[command(flatten, next_help_heading = "Packages")]
    pub cargo: CargoArgs,
    #[command(flatten, next_help_heading = "Targets")]
    pub targets: Targets,
}

/// What `--print` shows, to those who work on FPScan.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    Types,
    Statements,
}

// clap-cargo's own `Workspace` is not used, because it takes `--all` for itself.
#[derive(Debug, clap::Args)]
pub struct CargoArgs {
    /// Path to Cargo.toml
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// Package to check; may be a glob
    #[arg(short, long, value_name = "SPEC")]
    pub package: Vec<String>,
    /// Check every package of the workspace
    #[arg(long)]
    pub workspace: bool,
    /// Package to leave out
    #[arg(long, value_name = "SPEC", requires = "workspace")]
    pub exclude: Vec<String>,
    #[command(flatten)]
    pub features: clap_cargo::Features,
    /// Evaluate #[cfg] for this platform [default: cargo's]
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    /// Evaluate #[cfg] as the release profile does
    #[arg(short, long)]
    pub release: bool,
    /// Evaluate #[cfg] as this profile does [default: dev]
    #[arg(long, value_name = "NAME", conflicts_with = "release")]
    pub profile: Option<String>,
    /// Do not use the network
    #[arg(long)]
    pub offline: bool,
    /// Do not change Cargo.lock
    #[arg(long)]
    pub locked: bool,
    /// Both --offline and --locked
    #[arg(long)]
    pub frozen: bool,
}

impl CargoArgs {
    /// A call of cargo on the packages and the features that were chosen.
    pub fn command(&self, subcommand: &str) -> Command {
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command
            .args([subcommand, "--color=never"])
            .args(self.network_flags());
        if let Some(path) = &self.manifest_path {
            command.arg("--manifest-path").arg(path);
        }
        command.args(self.workspace.then_some("--workspace"));
        command.args(self.features.all_features.then_some("--all-features"));
        command.args(
            self.features
                .no_default_features
                .then_some("--no-default-features"),
        );
        let lists = [
            ("--package", &self.package),
            ("--exclude", &self.exclude),
            ("--features", &self.features.features),
        ];
        for (flag, values) in lists {
            command.args(values.iter().flat_map(|it| [flag, it]));
        }
        command
    }

    /// Those that every call of cargo gets.
    pub fn network_flags<'a>(&self) -> impl Iterator<Item = &'a str> {
        let flags = [
            ("--offline", self.offline),
            ("--locked", self.locked),
            ("--frozen", self.frozen),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, is_set)| is_set.then_some(flag))
    }
}

#[derive(Debug, Default, PartialEq, clap::Args)]
pub struct Targets {
    /// Check the library
    #[arg(long)]
    pub lib: bool,
    /// Check all binaries
    #[arg(long)]
    pub bins: bool,
    /// Check this binary
    #[arg(long, value_name = "NAME")]
    pub bin: Vec<String>,
    /// Check all examples
    #[arg(long)]
    pub examples: bool,
    /// Check this example
    #[arg(long, value_name = "NAME")]
    pub example: Vec<String>,
    /// Check all tests, and code under #[cfg(test)]
    #[arg(long)]
    pub tests: bool,
    /// Check this test
    #[arg(long, value_name = "NAME")]
    pub test: Vec<String>,
    /// Check all benchmarks
    #[arg(long)]
    pub benches: bool,
    /// Check this benchmark
    #[arg(long, value_name = "NAME")]
    pub bench: Vec<String>,
    /// Check all targets
    #[arg(long)]
    pub all_targets: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Denial {
    Warnings,
    Kind(Kind),
}

const COLORS: &[(&str, ColorChoice)] = &[
    ("auto", ColorChoice::Auto),
    ("always", ColorChoice::Always),
    ("never", ColorChoice::Never),
];

impl Args {
    /// Parses the process's arguments, or ends it with a message.
    pub fn from_command_line() -> Self {
        let mut words: Vec<_> = std::env::args_os().collect();
        // Cargo passes the subcommand's own name first.
        if words.get(1).is_some_and(|word| word == "fpscan") {
            words.remove(1);
        }
        let mut command = Self::command();
        if !cfg!(feature = "z3") {
            command = command.version(concat!(
                env!("CARGO_PKG_VERSION"),
                " (without Z3: no `paper` or `bitblast` engine)"
            ));
        }
        let matches = command.get_matches_from(words);
        let mut args = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        args.levels = args.levels_in_order(&matches);
        args
    }

    fn levels_in_order(&self, matches: &ArgMatches) -> Vec<(Kind, Level)> {
        let places = |flag| matches.indices_of(flag).into_iter().flatten();
        let allowed = places("allow").zip(self.allow.iter().map(|&kind| (kind, Level::None)));
        let warned = places("warn").zip(self.warn.iter().map(|&kind| (kind, Level::Warning)));
        let denied = places("deny")
            .zip(&self.deny)
            .filter_map(|(place, denial)| match denial {
                Denial::Kind(kind) => Some((place, (*kind, Level::Error))),
                Denial::Warnings => None,
            });
        let mut levels: Vec<_> = allowed.chain(warned).chain(denied).collect();
        levels.sort();
        levels.into_iter().map(|(_, level)| level).collect()
    }

    pub fn denies_warnings(&self) -> bool {
        self.deny.contains(&Denial::Warnings)
    }

    /// Whether diagnostics are for a program, and so go to standard output.
    pub fn is_for_machine(&self) -> bool {
        !matches!(
            self.message_format,
            MessageFormat::Human | MessageFormat::Short
        )
    }

    /// The search for repairs is costly, so it runs only where its result is seen, and is what was asked for.
    pub fn wants_repairs(&self) -> bool {
        let is_terse = matches!(
            self.message_format,
            MessageFormat::Short | MessageFormat::Github
        );
        let is_seen = self.report.is_some() || !(is_terse || self.write_baseline.is_some());
        self.fix || self.html.is_some() || (is_seen && !self.bounds)
    }

    pub fn color_choice(&self) -> ColorChoice {
        let cargo_s = std::env::var("CARGO_TERM_COLOR").unwrap_or_default();
        let cargo_s = COLORS.iter().find(|(name, _)| *name == cargo_s);
        self.color
            .or(cargo_s.map(|(_, choice)| *choice))
            .unwrap_or(ColorChoice::Auto)
    }
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).try_map(|given| {
        let choice = choices.iter().find(|(name, _)| *name == given);
        choice
            .map(|(_, value)| *value)
            .ok_or("not one of the possible values")
    })
}

fn denial(text: &str) -> Result<Denial, String> {
    match text {
        "warnings" => Ok(Denial::Warnings),
        _ => config::kind(text).map(Denial::Kind),
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("expected `name=value`")?;
    Ok((name.trim().into(), value.trim().into()))
}
