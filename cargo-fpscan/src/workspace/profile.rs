//! Whether a package is built with debug assertions. `cargo metadata` says nothing of profiles.

use std::path::Path;

use anyhow::{Result, ensure};
use toml::{Table, Value};

use crate::args::CargoArgs;

const KEY: &str = "debug-assertions";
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

    pub fn has_assertions(&self, package: &str, version: &str, is_member: bool) -> bool {
        let exact = [
            format!("{package}@{version}"),
            format!("{package}:{version}"),
        ];
        let specs = [&*exact[0], &*exact[1], package]
            .into_iter()
            .chain((!is_member).then_some("*"));
        let mut keys = specs
            .map(|spec| vec!["package", spec, KEY])
            .chain([vec![KEY]]);
        let stated =
            keys.find_map(|keys| self.names.iter().find_map(|name| self.setting(name, &keys)));
        stated.map_or(self.names.iter().any(|it| it == "dev"), |it| it == "true")
    }

    fn setting(&self, profile: &str, keys: &[&str]) -> Option<String> {
        let variable = format!("CARGO_PROFILE_{profile}_{}", keys.join("_"));
        let in_file = |file: &Table| {
            let table = file.get("profile")?.get(profile)?;
            match keys.iter().try_fold(table, |table, key| table.get(key))? {
                Value::String(text) => Some(text.clone()),
                other => other.as_bool().map(|it| it.to_string()),
            }
        };
        let in_environment = std::env::var(variable.to_uppercase().replace('-', "_")).ok();
        in_environment.or_else(|| self.files.iter().find_map(in_file))
    }
}
