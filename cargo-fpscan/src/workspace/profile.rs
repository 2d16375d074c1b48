//! What a profile does to a package's `cfg`s. `cargo metadata` says nothing of profiles.

use std::path::Path;

use anyhow::{Result, ensure};
use cargo_metadata::Package;
use toml::{Table, Value};

use super::select::Mode;
use crate::args::CargoArgs;

/// The longest chain of `inherits` that is followed, which ends a cycle.
const MAX_DEPTH: usize = 32;

pub struct Profile {
    /// Its name, and those of the profiles that it inherits from.
    names: Vec<String>,
    /// Cargo's configuration files and the root manifest, the one that overrides all others first.
    files: Vec<Table>,
}

impl Profile {
    pub fn find(args: &CargoArgs, root: &Path) -> Result<Self> {
        let here = std::env::current_dir()?;
        let paths = cargo_config2::Walk::new(&here).chain([root.join("Cargo.toml")]);
        let files = paths.filter_map(|path| std::fs::read_to_string(path).ok()?.parse().ok());
        let usual = if args.release { "release" } else { "dev" };
        let mut profile = Self {
            names: Vec::new(),
            files: files.collect(),
        };
        let mut next = Some(args.profile.as_deref().unwrap_or(usual).to_owned());
        while let Some(name) = next {
            next = match name.as_str() {
                "dev" | "release" => None,
                "test" => Some("dev".into()),
                "bench" => Some("release".into()),
                _ => {
                    let parent = profile.setting(&name, &["inherits"]);
                    ensure!(
                        parent.is_some() && profile.names.len() < MAX_DEPTH,
                        "the profile `{name}` is not defined"
                    );
                    parent
                }
            };
            profile.names.push(name);
        }
        Ok(profile)
    }

    /// The options for rustc that bear on a package's `cfg`s.
    pub fn options(&self, package: &Package, is_member: bool, mode: Mode) -> Vec<&'static str> {
        let (name, version) = (package.name.as_str(), &package.version);
        let versions = [
            version.to_string(),
            format!("{}.{}", version.major, version.minor),
            version.major.to_string(),
        ];
        let mut specs = Vec::from_iter(
            versions
                .iter()
                .flat_map(|it| [format!("{name}@{it}"), format!("{name}:{it}")]),
        );
        specs.extend(
            [name]
                .into_iter()
                .chain((!is_member).then_some("*"))
                .map(String::from),
        );
        let stated = |key| {
            let mut keys = specs
                .iter()
                .map(|spec| vec!["package", spec, key])
                .chain([vec![key]]);
            keys.find_map(|keys| self.names.iter().find_map(|name| self.setting(name, &keys)))
        };
        let is_dev = self.names.iter().any(|it| it == "dev");
        let has_assertions = stated("debug-assertions").map_or(is_dev, |it| it == "true");
        let is_optimised = stated("opt-level").map_or(!is_dev, |it| it != "0");
        let aborts = mode == Mode::Plain && stated("panic").is_some_and(|it| it == "abort");
        let options = [
            ("-Cdebug-assertions=off", !has_assertions),
            ("-Cdebug-assertions=on", has_assertions && is_optimised),
            ("-Cpanic=abort", aborts),
        ];
        options
            .into_iter()
            .filter(|it| it.1)
            .map(|it| it.0)
            .collect()
    }

    /// Whether the configuration may give a package `cfg`s in a way that is not followed: by `include`, in
    /// place of its build script, or under a condition on the profile.
    pub fn may_hide_cfgs(&self, package: &Package) -> bool {
        let hides = |(condition, table): (&String, &Value)| {
            condition.contains("debug_assertions")
                || package
                    .links
                    .as_ref()
                    .is_some_and(|it| table.get(it).is_some())
        };
        let configuration = &self.files[..self.files.len().saturating_sub(1)];
        configuration.iter().any(|file| {
            file.contains_key("include")
                || file
                    .get("target")
                    .and_then(Value::as_table)
                    .is_some_and(|it| it.iter().any(hides))
        })
    }

    fn setting(&self, profile: &str, keys: &[&str]) -> Option<String> {
        let variable = format!("CARGO_PROFILE_{profile}_{}", keys.join("_"));
        let in_file = |file: &Table| {
            let table = file.get("profile")?.get(profile)?;
            match keys.iter().try_fold(table, |table, key| table.get(key))? {
                Value::String(text) => Some(text.clone()),
                other => Some(other.to_string()),
            }
        };
        let in_environment = std::env::var(variable.to_uppercase().replace('-', "_")).ok();
        in_environment.or_else(|| self.files.iter().find_map(in_file))
    }
}
