//! A scratch package that depends on the crate to compare.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, PackageId};
use fpscan_rust::describe::Described;
use fpscan_rust::{Crate, Project};

use crate::graph::{self, Disk};

/// MIR as it is built, with the place of each statement. Optimised MIR has lost locals and calls.
const MIR_FLAGS: [&str; 4] = [
    "-Zub-checks=no",
    "-Zmir-opt-level=0",
    "-Zmir-include-spans=on",
    "-Ztrim-diagnostic-paths=no",
];

pub struct Package {
    pub folder: PathBuf,
    /// Shared by the packages of one scratch folder, so that a dependency is built once.
    target: PathBuf,
    name: String,
    metadata: Metadata,
    /// The crate to compare.
    subject: PackageId,
}

impl Package {
    /// Writes a package under `scratch` with the dependency `name = requirement`, and fetches it.
    pub fn new(scratch: &Path, name: &str, requirement: &str) -> Result<Self> {
        let (folder, own_name) = (scratch.join(name), format!("drive-{name}"));
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/main.rs"), "fn main() {}")?;
        let mut manifest = format!(
            "[package]\nname = '{own_name}'\nedition = '2024'\n[workspace]\n\
             [profile.dev]\ndebug = false\nincremental = false\n\
             [dependencies]\n{name} = {requirement}\n"
        );
        let metadata = resolve(&folder, &manifest)?;
        let root = &metadata.root_package().context("no root package")?.id;
        let subject = graph::dependencies(&metadata, root).next();
        let subject = subject.context("no dependency")?.pkg.clone();
        // A signature may name the types and traits of the crate's own dependencies.
        for dependency in graph::dependencies(&metadata, &subject) {
            let package = &metadata[&dependency.pkg];
            let mut kinds = dependency.dep_kinds.iter();
            // The metadata lists some optional dependencies that are off.
            let mut declared = metadata[&subject].dependencies.iter();
            if !declared.any(|it| package.name == it.name && it.optional)
                && kinds.any(|it| it.kind == DependencyKind::Normal && it.target.is_none())
            {
                let (name, version) = (&package.name, &package.version);
                writeln!(
                    manifest,
                    "{name} = {{ version = '={version}', default-features = false }}"
                )?;
            }
        }
        Ok(Self {
            metadata: resolve(&folder, &manifest)?,
            target: scratch.join("target"),
            name: own_name,
            folder,
            subject,
        })
    }

    /// What FPScan infers of each function of the crate.
    pub fn describe(&self) -> Result<Vec<Described>> {
        let crates = graph::crates(&self.metadata, &self.subject)?;
        let functions = Project::new(crates).describe(&Disk);
        ensure!(!functions.is_empty(), "FPScan finds no function");
        Ok(functions)
    }

    /// The crate's MIR, as text.
    pub fn mir(&self) -> Result<String> {
        // Where cargo finds the crate fresh, the file of an earlier run is still right.
        let file = self.folder.join("crate.mir");
        let mut command = self.cargo("rustc");
        command.args(["--lib", "--package", &self.subject.repr, "--"]);
        command.arg(format!("--emit=mir={}", file.display()));
        let output = command.args(MIR_FLAGS).output()?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{errors}");
        Ok(fs::read_to_string(file)?)
    }

    /// The crates for FPScan, of which the scratch package is the one that is checked.
    pub(crate) fn own_crates(&self) -> Result<Vec<Crate>> {
        let root = self.metadata.root_package().context("no root package")?;
        let mut crates = graph::crates(&self.metadata, &root.id)?;
        // FPScan has models of some dependencies, by their names. The subject is to be read itself.
        let targets = &self.metadata[&self.subject].targets;
        let is_subject = |it: &&mut Crate| targets.iter().any(|target| target.src_path == it.root);
        crates
            .iter_mut()
            .filter(is_subject)
            .for_each(|it| it.name += "_itself");
        Ok(crates)
    }

    pub(crate) fn build(&self) -> Result<Output> {
        Ok(self.cargo("build").arg("--message-format=short").output()?)
    }

    pub(crate) fn executable(&self) -> PathBuf {
        self.target.join("debug").join(&self.name)
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        command.args([subcommand, "--quiet", "--target-dir"]);
        command.arg(&self.target).current_dir(&self.folder);
        // It admits `MIR_FLAGS` on a stable compiler. Every build has it, or cargo would rebuild.
        command.env("RUSTC_BOOTSTRAP", "1");
        command
    }
}

fn resolve(folder: &Path, manifest: &str) -> Result<Metadata> {
    fs::write(folder.join("Cargo.toml"), manifest)?;
    let options = ["--filter-platform", "host-tuple"].map(String::from);
    let mut command = MetadataCommand::new();
    Ok(command.current_dir(folder).other_options(options).exec()?)
}
