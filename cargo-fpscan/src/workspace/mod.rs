//! From `cargo metadata` to the crates to check.

mod features;
mod graph;
mod platform;
mod profile;
mod script;
mod select;
mod table;

pub use platform::Platform;
pub use table::Table;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use cargo_metadata::{Metadata, MetadataCommand, Package};
use fpscan_lint::output::Origin;
use fpscan_lint::rust::{Crate, Ranges};
use fpscan_lint::{Error, Language, Sources, Span, Topic};

use crate::args::{Args, CargoArgs};
use crate::config::{Config, suggest};
use crate::terminal;
use features::Features;
use graph::{Build, Graph};
use profile::Profile;
use select::{crate_name, select};

/// The packages that a run is about.
#[derive(Default)]
pub struct Workspace {
    pub root: PathBuf,
    /// The root of the repository that it is in, or else its own.
    pub repository: PathBuf,
    members: Vec<Member>,
    /// The configuration of a file in no member.
    shared: Config,
}

struct Member {
    table: Table,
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
            repository: repository(root),
            ..Self::default()
        }
    }

    /// Asks cargo. The crates are the selected targets, and every library that they may call.
    pub fn find(
        args: &Args,
        sources: &mut Sources,
        errors: &mut Vec<Error>,
    ) -> Result<(Self, Vec<Crate>)> {
        let platform = Platform::find(args.cargo.target.as_deref())?;
        let triple = platform.triple.as_deref();
        let metadata = metadata(&args.cargo, triple)?;
        let mut workspace = Self::empty(metadata.workspace_root.as_std_path());
        let table = Table::of_workspace(&workspace.root);
        workspace.shared =
            Config::default().with(&metadata.workspace_metadata, &table, sources, errors);
        let selected = select(&metadata, &args.cargo)?;
        args.targets.check_names(&selected)?;
        let build = Build {
            features: Features::resolve(&metadata, &args.cargo, triple, args.targets.has_dev()),
            profile: Profile::find(&args.cargo, &workspace.root)?,
            platform,
        };
        let mut graph = Graph::new(&metadata, build);
        for package in selected {
            let table = Table::of_package(package.manifest_path.as_std_path(), &package.name);
            let mut member = Member {
                config: workspace
                    .shared
                    .with(&package.metadata, &table, sources, errors),
                table,
                edition: package.edition.as_str(),
                targets: Vec::new(),
            };
            let own = member.add_targets(package, args, &mut graph)?;
            member.give_ranges(package, &own, &mut graph.crates);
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
            for found in graph
                .crates
                .iter_mut()
                .filter(|one| one.checked && one.name == name)
            {
                found.ranges.push(ranges(rest, attribute, &table.origin));
            }
            if !names.iter().any(|known| known == name) {
                let names: Vec<_> = names.iter().map(String::as_str).collect();
                let message = format!(
                    "`{path}` in {} must start with a crate's name",
                    table.origin
                );
                let error = Error::new(message).with_help(suggest(name, &names));
                errors.push(table.place(error, &["ranges", path], sources));
            }
        }
        Ok((workspace, graph.crates))
    }

    /// Puts an error at the manifest's entry that it is about. Programs drop a message that has no place,
    /// so for them any other goes to the start of its file, or of the manifest.
    pub fn place(&self, mut error: Error, sources: &mut Sources, is_for_machine: bool) -> Error {
        let shared = Table::of_workspace(&self.root);
        match error.topic.as_deref().cloned() {
            _ if error.span.is_some() => error,
            Some(Topic::Ranges { origin, path }) => {
                let own = self
                    .members
                    .iter()
                    .map(|it| &it.table)
                    .find(|it| it.origin == origin);
                own.unwrap_or(&shared)
                    .place(error, &["ranges", &path], sources)
            }
            _ if !is_for_machine => error,
            Some(Topic::File(path)) => {
                let file = sources.add(&path, Vec::new(), Language::Rust).ok();
                error.span = file.map(|it| Span::new(it, 0..0));
                error
            }
            None => shared.place(error, &[], sources),
        }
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
            .filter(|member| file.starts_with(member.table.folder()));
        around.max_by_key(|member| member.table.folder().components().count())
    }
}

impl Member {
    /// Marks the chosen targets to be checked, and gives their indices.
    fn add_targets(
        &mut self,
        package: &Package,
        args: &Args,
        graph: &mut Graph,
    ) -> Result<Vec<usize>> {
        let (mut own, chosen) = (Vec::new(), &args.targets);
        let is_test_profile = args.cargo.profile.as_deref() == Some("test");
        for target in &package.targets {
            let (modes, lacking) = (
                chosen.modes(target, is_test_profile),
                graph.lacking(package, target),
            );
            ensure!(
                lacking.is_empty() || !chosen.names(target),
                "the target `{}` requires the features `{}`\nhelp: add `--features {}`",
                target.name,
                lacking.join("`, `"),
                lacking.join(",")
            );
            if lacking.is_empty() && !modes.is_empty() {
                own.extend(
                    modes
                        .into_iter()
                        .map(|mode| graph.check(package, target, mode)),
                );
                let (id, manifest) = (package.id.to_string(), package.manifest_path.to_string());
                let origin = Origin::new(id, manifest, serde_json::to_value(target)?);
                self.targets.push((target.src_path.clone().into(), origin));
            }
        }
        Ok(own)
    }

    /// A path is in the package's first target, unless it starts with another's name.
    fn give_ranges(&self, package: &Package, own: &[usize], crates: &mut [Crate]) {
        let names: Vec<_> = package.targets.iter().map(crate_name).collect();
        for (path, attribute) in &self.config.ranges {
            let start = path.split_once("::").map(|(start, _)| start);
            let named = start.filter(|start| names.iter().any(|known| known == start));
            // The name of a target that is not checked may be that of a module too.
            let is_needed = named.is_none_or(|name| own.iter().any(|&it| crates[it].name == name));
            let first = names.first().map(String::as_str);
            for name in [first, named.filter(|it| Some(*it) != first)] {
                let root = own
                    .iter()
                    .map(|&it| &crates[it])
                    .find(|it| Some(&*it.name) == name)
                    .map(|it| it.root.clone());
                for &index in own {
                    let target = &mut crates[index];
                    if Some(&target.root) == root.as_ref() {
                        let list = if is_needed {
                            &mut target.ranges
                        } else {
                            &mut target.optional_ranges
                        };
                        list.push(ranges(path, attribute, &self.table.origin));
                    }
                }
            }
        }
    }
}

/// The checkout that GitHub's runner names, or else the nearest one around `root`.
fn repository(root: &Path) -> PathBuf {
    let named =
        std::env::var_os("GITHUB_WORKSPACE").and_then(|it| Path::new(&it).canonicalize().ok());
    let named = named.as_deref().filter(|it| root.starts_with(it));
    let inside = root
        .ancestors()
        .filter(|it| named.is_none_or(|named| it.starts_with(named)));
    let checkout = named
        .into_iter()
        .chain(inside)
        .find(|it| it.join(".git").exists());
    checkout.or(named).unwrap_or(root).into()
}

fn ranges(path: &str, attribute: &str, origin: &str) -> Ranges {
    Ranges {
        path: path.into(),
        attribute: attribute.into(),
        origin: origin.into(),
    }
}

/// The metadata with dependencies or, where they cannot be had, without.
fn metadata(cargo: &CargoArgs, triple: Option<&str>) -> Result<Metadata> {
    let mut command = MetadataCommand::new();
    if let Some(path) = &cargo.manifest_path {
        command.manifest_path(path);
    }
    cargo.features.forward_metadata(&mut command);
    // Without the filter, cargo would download the dependencies of every other platform.
    let filter = triple.into_iter().flat_map(|it| ["--filter-platform", it]);
    command.other_options(Vec::from_iter(
        filter.chain(cargo.network_flags()).map(String::from),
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
