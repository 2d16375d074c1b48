//! `[workspace.metadata.fpscan]` and `[package.metadata.fpscan]`.

use std::path::{Path, PathBuf};

use fpscan_lint::{Error, Kind, Level, Options, Sources};
use globset::{GlobBuilder, GlobMatcher};
use serde_json::Value;

use crate::args::Args;
use crate::workspace::Table;

/// The most turns of a loop that may be unrolled.
pub const UNROLL_LIMIT: u32 = 10_000;

const KEYS: [&str; 10] = [
    "allow",
    "warn",
    "deny",
    "strict",
    "unroll",
    "keep-bits",
    "tolerance",
    "inputs",
    "exclude",
    "ranges",
];

/// What the manifests set for a package.
#[derive(Clone, Debug, Default)]
pub struct Config {
    options: Options,
    /// Patterns, each with the folder that it starts from.
    excluded: Vec<(PathBuf, GlobMatcher)>,
    /// A function's path, and what its attribute would hold.
    pub ranges: Vec<(String, String)>,
}

impl Config {
    /// This, overridden by the `metadata` that `table` is in. Ranges are not inherited.
    pub fn with(
        &self,
        metadata: &Value,
        table: &Table,
        sources: &mut Sources,
        errors: &mut Vec<Error>,
    ) -> Self {
        let (folder, origin) = (table.folder(), &table.origin);
        let mut report = |message: String, keys: &[&str]| {
            errors.push(table.place(Error::new(message), keys, sources))
        };
        let mut config = Self {
            ranges: Vec::new(),
            ..self.clone()
        };
        match &metadata["fpscan"] {
            Value::Null => {}
            Value::Object(entries) => {
                for (key, value) in entries {
                    if let Err(fault) = config.set(key, value, folder) {
                        report(format!("`{key}` in {origin}: {fault}"), &[key]);
                    }
                }
            }
            _ => report(format!("{origin} must be a table"), &[]),
        }
        config
    }

    fn set(&mut self, key: &str, value: &Value, folder: &Path) -> Result<(), String> {
        let settings = &mut self.options.settings;
        let whole = |limit: u32| {
            let number = value.as_u64().filter(|&number| number <= limit.into());
            number
                .map(|number| number as u32)
                .ok_or(format!("expected a whole number up to {limit}"))
        };
        let mut set_level = |level| {
            for name in strings(value)? {
                settings.levels.push((kind(name)?, level));
            }
            Ok(())
        };
        match key.replace('_', "-").as_str() {
            "allow" => return set_level(Level::None),
            "warn" => return set_level(Level::Warning),
            "deny" => return set_level(Level::Error),
            "strict" => settings.strict = value.as_bool().ok_or("expected `true` or `false`")?,
            "unroll" => settings.unroll = Some(whole(UNROLL_LIMIT)?),
            "keep-bits" => settings.keep_bits = Some(whole(u16::MAX.into())?),
            "tolerance" => {
                let tolerance = value.as_f64().filter(|&tolerance| tolerance >= 0.0);
                settings.tolerance = Some(tolerance.ok_or("expected a number, zero or more")?);
            }
            "inputs" => match value.as_str() {
                Some(word @ ("exact" | "rounded")) => {
                    self.options.rounded_inputs = word == "rounded"
                }
                _ => return Err("expected \"exact\" or \"rounded\"".into()),
            },
            "exclude" => {
                for pattern in strings(value)? {
                    let pattern = pattern.trim_start_matches("./").trim_matches('/');
                    let glob = GlobBuilder::new(pattern).literal_separator(true).build();
                    let glob = glob.map_err(|error| error.to_string())?;
                    self.excluded.push((folder.into(), glob.compile_matcher()));
                }
            }
            "ranges" => {
                for (path, ranges) in value.as_object().ok_or("expected a table")? {
                    let expected =
                        || format!("expected a string such as \"x in 0..=1\" for `{path}`");
                    self.ranges
                        .push((path.clone(), ranges.as_str().ok_or_else(expected)?.into()));
                }
            }
            _ => return Err(format!("unknown key; {}", suggest(key, &KEYS))),
        }
        Ok(())
    }

    /// Whether a pattern matches the file or a folder above it.
    pub fn excludes(&self, file: &Path) -> bool {
        self.excluded.iter().any(|(folder, glob)| {
            file.strip_prefix(folder)
                .is_ok_and(|file| file.ancestors().any(|path| glob.is_match(path)))
        })
    }

    /// These options, overridden by the command line.
    pub fn options(&self, args: &Args) -> Options {
        let mut options = self.options.clone();
        (options.engine, options.bounds) = (args.engine, args.bounds);
        options.rounded_inputs = args.rounded_inputs.unwrap_or(options.rounded_inputs);
        let settings = &mut options.settings;
        settings.unroll = args.unroll.or(settings.unroll);
        settings.keep_bits = args.keep_bits.or(settings.keep_bits);
        settings.strict |= args.strict;
        settings.levels.extend(&args.levels);
        options
    }
}

fn strings(value: &Value) -> Result<Vec<&str>, &'static str> {
    let list = value
        .as_array()
        .and_then(|list| list.iter().map(Value::as_str).collect());
    list.ok_or("expected a list of strings")
}

/// The lint of that name, in any spelling that the output or clippy's habits suggest.
pub fn kind(name: &str) -> Result<Kind, String> {
    let plain = name.trim_start_matches("fpscan::").replace('-', "_");
    let found = Kind::ALL.iter().copied().find(|kind| kind.name() == plain);
    found.ok_or_else(|| {
        let names: Vec<_> = Kind::ALL.iter().map(|kind| kind.name()).collect();
        format!("no lint is named `{name}`; {}", suggest(name, &names))
    })
}

/// The likeliest of `choices` that was meant, or else the first few.
pub fn suggest(given: &str, choices: &[&str]) -> String {
    let scored = choices
        .iter()
        .map(|choice| (strsim::jaro_winkler(given, choice), choice));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, best)) if score > 0.8 => format!("did you mean `{best}`?"),
        Some(_) if choices.len() > 12 => {
            format!("there are `{}` and more", choices[..12].join("`, `"))
        }
        Some(_) => format!("expected one of `{}`", choices.join("`, `")),
        None => "there is none".into(),
    }
}
