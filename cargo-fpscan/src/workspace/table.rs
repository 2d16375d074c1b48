//! Places in a manifest. `cargo metadata` gives its values, but not where they are written.

use std::ops::Range;
use std::path::{Path, PathBuf};

use fpscan_lint::{Error, Language, Sources, Span};
use toml::de::DeTable;

/// FPScan's table in one manifest.
pub struct Table {
    manifest: PathBuf,
    /// `package` or `workspace`.
    section: &'static str,
    /// What messages call it.
    pub origin: String,
}

impl Table {
    pub fn of_workspace(root: &Path) -> Self {
        Self {
            manifest: root.join("Cargo.toml"),
            section: "workspace",
            origin: "[workspace.metadata.fpscan]".into(),
        }
    }

    pub fn of_package(manifest: &Path, name: &str) -> Self {
        Self {
            manifest: manifest.into(),
            section: "package",
            origin: format!("[package.metadata.fpscan] of `{name}`"),
        }
    }

    pub fn folder(&self) -> &Path {
        self.manifest.parent().unwrap_or(&self.manifest)
    }

    /// The error at the last of these nested keys that is written, or else at the start of the file.
    pub fn place(&self, mut error: Error, keys: &[&str], sources: &mut Sources) -> Error {
        let bytes = std::fs::read(&self.manifest).unwrap_or_default();
        if let Ok(file) = sources.add(&self.manifest, bytes, Language::Rust) {
            let keys = [&[self.section, "metadata", "fpscan"], keys].concat();
            let found = DeTable::parse(sources.text(file))
                .ok()
                .and_then(|it| find(it.get_ref(), &keys));
            error.span = Some(Span::new(file, found.unwrap_or_default()));
        }
        error
    }
}

fn find(table: &DeTable, keys: &[&str]) -> Option<Range<usize>> {
    let (wanted, rest) = keys.split_first()?;
    let exact = table.iter().find(|(key, _)| key.get_ref() == wanted);
    // A workspace's ranges start with their crate's name.
    let in_crate = || {
        table.iter().find(|(key, _)| {
            key.get_ref()
                .split_once("::")
                .is_some_and(|it| it.1 == *wanted)
        })
    };
    let (key, value) = exact.or_else(in_crate)?;
    value
        .get_ref()
        .as_table()
        .and_then(|it| find(it, rest))
        .or(Some(key.span()))
}
