//! The crates, linked and configured as cargo would build them.

use std::collections::HashMap;

use cargo_metadata::{DependencyKind, Metadata, Node, Package, PackageId, Target};
use fpscan_lint::rust::{Crate, Edition};

use super::features::Features;
use super::profile::Profile;
use super::select::{Mode, crate_name, is_library};
use super::{Platform, script};

/// What decides the `cfg`s of each crate.
pub struct Build {
    pub platform: Platform,
    pub profile: Profile,
    pub features: Features,
}

pub struct Graph<'a> {
    metadata: &'a Metadata,
    build: Build,
    pub crates: Vec<Crate>,
    nodes: HashMap<&'a PackageId, &'a Node>,
    /// The index of each package's library.
    libraries: HashMap<&'a PackageId, usize>,
}

impl<'a> Graph<'a> {
    pub fn new(metadata: &'a Metadata, build: Build) -> Self {
        let library = |package: &'a Package| {
            let target = package.targets.iter().find(|target| is_library(target))?;
            (target.is_proc_macro() || build.features.is_built(package))
                .then_some((package, target))
        };
        let libraries: Vec<_> = metadata.packages.iter().filter_map(library).collect();
        let nodes = metadata.resolve.iter().flat_map(|resolve| &resolve.nodes);
        let mut graph = Self {
            metadata,
            build,
            crates: Vec::new(),
            nodes: nodes.map(|node| (&node.id, node)).collect(),
            libraries: libraries
                .iter()
                .map(|(package, _)| &package.id)
                .zip(0..)
                .collect(),
        };
        graph.crates = libraries
            .iter()
            .map(|(package, target)| graph.describe(package, target, Mode::Plain))
            .collect();
        graph
    }

    /// The features that a target requires and the build lacks.
    pub fn lacking<'t>(&self, package: &Package, target: &'t Target) -> Vec<&'t str> {
        let is_on = |name: &str| match name.split_once('/') {
            None => self.build.features.of(package).contains(name),
            Some((dependency, name)) => {
                let dependency = dependency.trim_end_matches('?').replace('-', "_");
                let found = self.dependencies(package).find(|it| it.name == dependency);
                found.is_some_and(|it| {
                    self.build
                        .features
                        .of(&self.metadata[&it.pkg])
                        .contains(name)
                })
            }
        };
        target
            .required_features
            .iter()
            .map(String::as_str)
            .filter(|it| !is_on(it))
            .collect()
    }

    fn dependencies(&self, package: &Package) -> impl Iterator<Item = &'a cargo_metadata::NodeDep> {
        self.nodes
            .get(&package.id)
            .copied()
            .into_iter()
            .flat_map(|node| &node.deps)
    }

    /// Marks a target to be checked, and gives its index.
    pub fn check(&mut self, package: &Package, target: &Target, mode: Mode) -> usize {
        let mut checked = self.describe(package, target, mode);
        checked.checked = true;
        checked
            .cfgs
            .extend((mode == Mode::Test).then(|| ("test".into(), None)));
        match self.libraries.get(&package.id) {
            Some(&index) if is_library(target) && mode == Mode::Plain => {
                self.crates[index] = checked;
                return index;
            }
            Some(&index) if !is_library(target) => checked
                .dependencies
                .push((self.crates[index].name.clone(), index)),
            _ => {}
        }
        self.crates.push(checked);
        self.crates.len() - 1
    }

    fn describe(&self, package: &Package, target: &Target, mode: Mode) -> Crate {
        let Build {
            platform,
            profile,
            features,
        } = &self.build;
        let mut it = Crate::new(&crate_name(target), target.src_path.clone().into());
        it.checked = false;
        it.version = package.version.to_string();
        it.is_foreign = !self.metadata.workspace_members.contains(&package.id);
        it.is_macro = target.is_proc_macro();
        it.edition = Edition::named(target.edition.as_str());
        let folder = package.manifest_path.parent().map(ToString::to_string);
        it.env
            .extend(folder.map(|folder| ("CARGO_MANIFEST_DIR".into(), folder)));
        it.cfgs = platform.cfgs(profile.options(package, !it.is_foreign, mode));
        it.cfgs.extend(
            features
                .of(package)
                .into_iter()
                .map(|name| ("feature".into(), Some(name))),
        );
        it.unsettled = script::unsettled_cfgs(package);
        it.unsettled.has_others |= profile.may_hide_cfgs(package);
        let with_dev = mode == Mode::Test || target.is_example();
        for dependency in self.dependencies(package) {
            let is_linked = dependency.dep_kinds.iter().any(|info| {
                info.kind == DependencyKind::Normal
                    || (with_dev && info.kind == DependencyKind::Development)
            });
            if is_linked && let Some(&index) = self.libraries.get(&dependency.pkg) {
                it.dependencies.push((dependency.name.clone(), index));
            }
        }
        it
    }
}
