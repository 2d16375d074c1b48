//! The packages and the targets that the command line chooses.

use anyhow::{Result, bail, ensure};
use cargo_metadata::{Metadata, Package, Target, TargetKind};

use crate::args::{CargoArgs, Targets};
use crate::config::suggest;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Plain,
    /// With `cfg(test)`.
    Test,
}

pub fn select<'a>(metadata: &'a Metadata, args: &CargoArgs) -> Result<Vec<&'a Package>> {
    let members = metadata.workspace_packages();
    let named = |specs: &[String]| -> Result<Vec<&Package>> {
        let mut found = Vec::new();
        for spec in specs {
            let name = spec.split_once('@').map_or(spec.as_str(), |(name, _)| name);
            let glob = globset::Glob::new(name)?.compile_matcher();
            let before = found.len();
            found.extend(
                members
                    .iter()
                    .filter(|package| glob.is_match(package.name.as_str())),
            );
            let names: Vec<_> = members
                .iter()
                .map(|package| package.name.as_str())
                .collect();
            ensure!(
                found.len() > before,
                "no package of the workspace is named `{spec}`; {}",
                suggest(name, &names)
            );
        }
        Ok(found)
    };
    let (wanted, excluded) = (named(&args.package)?, named(&args.exclude)?);
    let mut selected = members.clone();
    selected.retain(|package| match (args.workspace, wanted.is_empty()) {
        (true, _) => !excluded.contains(package),
        (false, false) => wanted.contains(package),
        (false, true) => metadata.workspace_default_members.contains(&package.id),
    });
    Ok(selected)
}

pub fn is_library(target: &Target) -> bool {
    use TargetKind::{Bench, Bin, CustomBuild, Example, Test};
    ![Bench, Bin, CustomBuild, Example, Test]
        .into_iter()
        .any(|kind| target.is_kind(kind))
}

pub fn crate_name(target: &Target) -> String {
    target.name.replace('-', "_")
}

impl Targets {
    fn by_kind(&self) -> [(TargetKind, bool, &[String]); 4] {
        [
            (TargetKind::Bin, self.bins, &self.bin),
            (TargetKind::Example, self.examples, &self.example),
            (TargetKind::Test, self.tests, &self.test),
            (TargetKind::Bench, self.benches, &self.bench),
        ]
    }

    /// Whether the build has dev-dependencies.
    pub fn has_dev(&self) -> bool {
        self.all_targets
            || self.by_kind()[1..]
                .iter()
                .any(|(_, all, names)| *all || !names.is_empty())
    }

    pub fn names(&self, target: &Target) -> bool {
        self.by_kind()
            .into_iter()
            .any(|(kind, _, names)| target.is_kind(kind) && names.contains(&target.name))
    }

    /// The ways in which a target is built, the one that is shipped first.
    pub fn modes(&self, target: &Target, is_test_profile: bool) -> Vec<Mode> {
        let is_product = is_library(target) || target.is_bin();
        let is_chosen = self.all_targets
            || (is_product && *self == Self::default())
            || (is_library(target) && self.lib)
            || self.names(target)
            || self
                .by_kind()
                .into_iter()
                .any(|(kind, all, _)| all && target.is_kind(kind));
        // Cargo does not say which targets have `bench = false`, so each is taken to have benchmarks.
        let has_harness = (target.test && (self.tests || self.all_targets))
            || (is_product && (self.benches || self.all_targets));
        let is_test = target.is_test() || target.is_bench() || is_test_profile;
        let is_plain = is_chosen && !is_test;
        let modes = [
            (Mode::Plain, is_plain),
            (Mode::Test, has_harness || (is_chosen && is_test)),
        ];
        modes
            .into_iter()
            .filter(|it| it.1 && !target.is_custom_build())
            .map(|it| it.0)
            .collect()
    }

    pub fn check_names(&self, packages: &[&Package]) -> Result<()> {
        for (kind, _, names) in self.by_kind() {
            let targets = packages.iter().flat_map(|package| &package.targets);
            let targets = targets.filter(|target| target.kind.contains(&kind));
            let known: Vec<_> = targets.map(|target| target.name.as_str()).collect();
            if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
                bail!(
                    "no {kind} target is named `{name}`; {}",
                    suggest(name, &known)
                );
            }
        }
        Ok(())
    }
}
