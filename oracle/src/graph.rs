//! From `cargo metadata` to the crates that FPScan reads.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use cargo_metadata::{DependencyKind, Metadata, Node, NodeDep, PackageId};
use fpscan_rust::{Crate, Edition, Files};

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        std::fs::read(path)
    }
}

fn nodes(metadata: &Metadata) -> impl Iterator<Item = &Node> {
    metadata.resolve.iter().flat_map(|it| &it.nodes)
}

/// The dependencies that a package's own code can name.
pub fn dependencies<'a>(
    metadata: &'a Metadata,
    package: &PackageId,
) -> impl Iterator<Item = &'a NodeDep> + use<'a> {
    let node = nodes(metadata).find(|it| it.id == *package);
    let all = node.into_iter().flat_map(|it| &it.deps);
    all.filter(|it| (it.dep_kinds.iter()).any(|it| it.kind == DependencyKind::Normal))
}

/// A crate for each package: its library, or else its first target.
pub fn crates(metadata: &Metadata, checked: &PackageId) -> Result<Vec<Crate>> {
    let platform = platform()?;
    let describe = |node: &Node| {
        let package = &metadata[&node.id];
        let library = package.targets.iter().find(|it| it.is_lib());
        let target = library.unwrap_or(&package.targets[0]);
        let mut krate = Crate::new(&target.name.replace('-', "_"), (&target.src_path).into());
        krate.checked = node.id == *checked;
        krate.version = package.version.to_string();
        krate.is_macro = target.is_proc_macro();
        krate.edition = Edition::named(target.edition.as_str());
        let features = node.features.iter();
        let features = features.map(|it| ("feature".into(), Some(it.to_string())));
        krate.cfgs = features.chain(platform.iter().cloned()).collect();
        for dependency in dependencies(metadata, &node.id) {
            let index = nodes(metadata).position(|it| it.id == dependency.pkg);
            (krate.dependencies).extend(index.map(|it| (dependency.name.clone(), it)));
        }
        krate
    };
    Ok(nodes(metadata).map(describe).collect())
}

/// The `cfg`s of a debug build on this machine.
fn platform() -> Result<Vec<(String, Option<String>)>> {
    let output = Command::new("rustc").args(["--print", "cfg"]).output()?;
    Ok(String::from_utf8(output.stdout)?
        .lines()
        .map(Crate::read_cfg)
        .collect())
}
