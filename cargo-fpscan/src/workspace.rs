//! From `cargo metadata` to the crates to check.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use cargo_metadata::{
    DependencyKind, Metadata, MetadataCommand, Node, Package, Target, TargetKind,
};
use fpscan_lint::Error;
use fpscan_lint::output::Origin;
use fpscan_lint::rust::{Crate, Edition, Ranges};

use crate::args::{Args, CargoArgs, Targets};
use crate::config::{Config, suggest};
use crate::{platform, terminal};

/// The packages that a run is about.
#[derive(Default)]
pub struct Workspace {
    pub root: PathBuf,
    members: Vec<Member>,
    /// The configuration of a file in no member.
    shared: Config,
}

struct Member {
    folder: PathBuf,
    config: Config,
    edition: &'static str,
    /// Each checked target's root file, the library first.
    targets: Vec<(PathBuf, Origin)>,
}

impl Workspace {
    /// No packages: for files named on the command line.
    pub fn empty(root: &Path) -> Self {
        Self {
            root: root.into(),
            ..Self::default()
        }
    }

    /// Asks cargo. The crates are the selected targets, and every library that they may call.
    pub fn find(args: &Args, errors: &mut Vec<Error>) -> Result<(Self, Vec<Crate>)> {
        let platform = platform::cfgs(args.cargo.target.as_deref())?;
        let metadata = metadata(args)?;
        let mut workspace = Self::empty(metadata.workspace_root.as_std_path());
        let origin = "[workspace.metadata.fpscan]";
        workspace.shared = Config::default().with(
            &metadata.workspace_metadata,
            &workspace.root,
            origin,
            errors,
        );
        let selected = select(&metadata, &args.cargo)?;
        args.targets.check_names(&selected)?;
        let mut graph = Graph::new(&metadata, &args.cargo);
        for package in selected {
            let folder = package.manifest_path.as_std_path().with_file_name("");
            let origin = format!("[package.metadata.fpscan] of `{}`", package.name);
            let config = workspace
                .shared
                .with(&package.metadata, &folder, &origin, errors);
            let mut member = Member {
                folder,
                config,
                edition: package.edition.as_str(),
                targets: Vec::new(),
            };
            let mut own = Vec::new();
            for target in package
                .targets
                .iter()
                .filter(|target| args.targets.selects(target))
            {
                if let Some(index) = graph.check(package, target, args.targets.has_tests()) {
                    own.push(index);
                    let (id, manifest) =
                        (package.id.to_string(), package.manifest_path.to_string());
                    let origin = Origin::new(id, manifest, serde_json::to_value(target)?);
                    member
                        .targets
                        .push((target.src_path.clone().into(), origin));
                }
            }
            // A path is in the package's first target, unless it starts with another's name.
            let first = package.targets.first().map(crate_name).unwrap_or_default();
            let names: Vec<_> = package.targets.iter().map(crate_name).collect();
            for (path, attribute) in &member.config.ranges {
                let start = path.split_once("::").map(|(start, _)| start);
                let named = start.filter(|start| names.iter().any(|known| known == start));
                let is_checked = |name: &str| own.iter().any(|&it| graph.crates[it].name == name);
                // The name of a target that is not checked may be that of a module too.
                let is_needed = named.is_none_or(is_checked);
                for name in [Some(first.as_str()), named.filter(|it| *it != first)] {
                    let target = own
                        .iter()
                        .find(|&&it| Some(&*graph.crates[it].name) == name);
                    if let Some(target) = target.map(|&it| &mut graph.crates[it]) {
                        let list = match is_needed {
                            true => &mut target.ranges,
                            false => &mut target.optional_ranges,
                        };
                        list.push(ranges(path, attribute, &origin));
                    }
                }
            }
            workspace.members.push(member);
        }
        let members = metadata.workspace_packages();
        let names: Vec<_> = members
            .iter()
            .flat_map(|package| &package.targets)
            .map(crate_name)
            .collect();
        for (path, attribute) in &workspace.shared.ranges {
            let (name, rest) = path.split_once("::").unwrap_or((path, ""));
            if let Some(found) = graph
                .crates
                .iter_mut()
                .find(|one| one.checked && one.name == name)
            {
                found.ranges.push(ranges(rest, attribute, origin));
            } else if !names.iter().any(|known| known == name) {
                let names: Vec<_> = names.iter().map(String::as_str).collect();
                let message = format!("`{path}` in {origin} must start with a crate's name");
                errors.push(Error::new(message).with_help(suggest(name, &names)));
            }
        }
        for one in &mut graph.crates {
            one.cfgs.extend(platform.iter().cloned());
        }
        Ok((workspace, graph.crates))
    }

    pub fn config(&self, file: &Path) -> &Config {
        self.member(file)
            .map_or(&self.shared, |member| &member.config)
    }

    pub fn origin(&self, file: &Path) -> Option<&Origin> {
        let targets = &self.member(file)?.targets;
        let target = targets.iter().find(|(root, _)| root == file);
        target.or(targets.first()).map(|(_, origin)| origin)
    }

    /// That of a file's package; the latest, for a file in none.
    pub fn edition(&self, file: &Path) -> &'static str {
        self.member(file).map_or("2024", |it| it.edition)
    }

    fn member(&self, file: &Path) -> Option<&Member> {
        let around = self
            .members
            .iter()
            .filter(|member| file.starts_with(&member.folder));
        around.max_by_key(|member| member.folder.components().count())
    }
}

fn ranges(path: &str, attribute: &str, origin: &str) -> Ranges {
    Ranges {
        path: path.into(),
        attribute: attribute.into(),
        origin: origin.into(),
    }
}

/// The metadata with dependencies or, where they cannot be had, without.
fn metadata(args: &Args) -> Result<Metadata> {
    let cargo = &args.cargo;
    let mut command = MetadataCommand::new();
    if let Some(path) = &cargo.manifest_path {
        command.manifest_path(path);
    }
    cargo.features.forward_metadata(&mut command);
    let flags = [
        ("--offline", cargo.offline),
        ("--locked", cargo.locked),
        ("--frozen", cargo.frozen),
    ];
    let flags = flags
        .into_iter()
        .filter_map(|(flag, is_set)| is_set.then_some(flag));
    // Without the filter, cargo would download the dependencies of every other platform.
    command.other_options(Vec::from_iter(
        flags
            .chain([
                "--filter-platform",
                cargo.target.as_deref().unwrap_or("host-tuple"),
            ])
            .map(String::from),
    ));
    let cause = match command.exec() {
        Ok(metadata) => return Ok(metadata),
        Err(cargo_metadata::Error::CargoMetadata { stderr }) => stderr
            .split_once("error: ")
            .map_or(&*stderr, |(_, cause)| cause)
            .trim()
            .to_owned(),
        Err(error) => bail!("cannot run cargo: {error}"),
    };
    // Here the failure may be the very answer that the user asked for.
    ensure!(
        !cargo.locked && !cargo.frozen && cargo.features.features.is_empty(),
        "{cause}"
    );
    let metadata = command.no_deps().exec().map_err(|_| {
        let help = "\nhelp: without a manifest, name the files to check: `cargo fpscan src/lib.rs`";
        anyhow!(
            "{cause}{}",
            if cause.starts_with("could not find") {
                help
            } else {
                ""
            }
        )
    })?;
    let cause = cause.lines().next().unwrap_or_default();
    terminal::say(&format!(
        "note: calls into dependencies are unknown, since cargo cannot get them: {cause}\n"
    ));
    Ok(metadata)
}

fn select<'a>(metadata: &'a Metadata, args: &CargoArgs) -> Result<Vec<&'a Package>> {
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

fn is_library(target: &Target) -> bool {
    use TargetKind::{Bench, Bin, CustomBuild, Example, Test};
    ![Bench, Bin, CustomBuild, Example, Test]
        .into_iter()
        .any(|kind| target.is_kind(kind))
}

fn crate_name(target: &Target) -> String {
    target.name.replace('-', "_")
}

impl Targets {
    fn by_kind(&self) -> [(TargetKind, bool, &[String]); 4] {
        [
            (TargetKind::Bin, self.bins || self.tests, &self.bin),
            (TargetKind::Example, self.examples, &self.example),
            (TargetKind::Test, self.tests, &self.test),
            (TargetKind::Bench, self.benches, &self.bench),
        ]
    }

    fn has_tests(&self) -> bool {
        self.tests || self.all_targets
    }

    fn selects(&self, target: &Target) -> bool {
        if *self == Self::default() {
            return is_library(target) || target.is_bin();
        }
        (is_library(target) && (self.lib || self.has_tests()))
            || self.by_kind().into_iter().any(|(kind, all, names)| {
                target.is_kind(kind) && (all || self.all_targets || names.contains(&target.name))
            })
    }

    fn check_names(&self, packages: &[&Package]) -> Result<()> {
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

/// The crates, linked as cargo would link them.
struct Graph<'a> {
    args: &'a CargoArgs,
    members: &'a [cargo_metadata::PackageId],
    crates: Vec<Crate>,
    nodes: HashMap<&'a str, &'a Node>,
    /// The index of each package's library.
    libraries: HashMap<&'a str, usize>,
}

impl<'a> Graph<'a> {
    fn new(metadata: &'a Metadata, args: &'a CargoArgs) -> Self {
        let library = |package: &'a Package| {
            Some((
                package,
                package.targets.iter().find(|target| is_library(target))?,
            ))
        };
        let libraries: Vec<_> = metadata.packages.iter().filter_map(library).collect();
        let nodes = metadata.resolve.iter().flat_map(|resolve| &resolve.nodes);
        let mut graph = Self {
            members: &metadata.workspace_members,
            args,
            crates: Vec::new(),
            nodes: nodes.map(|node| (node.id.repr.as_str(), node)).collect(),
            libraries: libraries
                .iter()
                .map(|(package, _)| package.id.repr.as_str())
                .zip(0..)
                .collect(),
        };
        graph.crates = libraries
            .iter()
            .map(|(package, target)| graph.describe(package, target, false))
            .collect();
        graph
    }

    /// Marks a target to be checked, and gives its index, unless it lacks a required feature.
    fn check(&mut self, package: &Package, target: &Target, with_tests: bool) -> Option<usize> {
        let features = self.features(package);
        if target
            .required_features
            .iter()
            .any(|name| !name.contains('/') && !features.contains(name))
        {
            return None;
        }
        let is_test = with_tests || target.is_test() || target.is_bench();
        let mut checked = self.describe(package, target, is_test || target.is_example());
        checked.checked = true;
        checked.cfgs.extend(is_test.then(|| ("test".into(), None)));
        match self.libraries.get(package.id.repr.as_str()) {
            Some(&index) if is_library(target) => {
                self.crates[index] = checked;
                return Some(index);
            }
            Some(&index) => checked
                .dependencies
                .push((self.crates[index].name.clone(), index)),
            None => {}
        }
        self.crates.push(checked);
        Some(self.crates.len() - 1)
    }

    fn describe(&self, package: &Package, target: &Target, with_dev: bool) -> Crate {
        let mut described = Crate::new(&crate_name(target), target.src_path.clone().into());
        described.checked = false;
        described.version = package.version.to_string();
        described.is_foreign = !self.members.contains(&package.id);
        described.is_macro = target.is_proc_macro();
        described.edition = match target.edition {
            cargo_metadata::Edition::E2015 => Edition::Rust2015,
            cargo_metadata::Edition::E2018 => Edition::Rust2018,
            cargo_metadata::Edition::E2021 => Edition::Rust2021,
            _ => Edition::Rust2024,
        };
        let folder = package.manifest_path.parent().map(ToString::to_string);
        (described.env).extend(folder.map(|folder| ("CARGO_MANIFEST_DIR".into(), folder)));
        described.cfgs = self
            .features(package)
            .into_iter()
            .map(|name| ("feature".into(), Some(name)))
            .collect();
        let node = self.nodes.get(package.id.repr.as_str());
        for dependency in node.into_iter().flat_map(|node| &node.deps) {
            let is_linked = dependency.dep_kinds.iter().any(|info| {
                info.kind == DependencyKind::Normal
                    || (with_dev && info.kind == DependencyKind::Development)
            });
            if is_linked && let Some(&index) = self.libraries.get(dependency.pkg.repr.as_str()) {
                described
                    .dependencies
                    .push((dependency.name.clone(), index));
            }
        }
        described
    }

    /// The features that cargo resolved, or else those that the package's own table gives.
    fn features(&self, package: &Package) -> BTreeSet<String> {
        if let Some(node) = self.nodes.get(package.id.repr.as_str()) {
            return node.features.iter().map(ToString::to_string).collect();
        }
        let flags = &self.args.features;
        let is_asked = |name: &&String| {
            flags.all_features || (*name == "default" && !flags.no_default_features)
        };
        let mut pending: Vec<_> = package.features.keys().filter(is_asked).collect();
        let mut enabled = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if let Some(implied) = package.features.get(name)
                && enabled.insert(name.clone())
            {
                pending.extend(implied);
            }
        }
        enabled
    }
}
