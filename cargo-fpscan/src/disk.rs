//! Reading and writing files.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fpscan_lint::{Language, Sources};

/// The language that a file's name promises.
pub fn language(path: &Path) -> Option<Language> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "rs" => Some(Language::Rust),
        "fpcore" => Some(Language::FpCore),
        _ => None,
    }
}

/// A source file's bytes, or enough of them to show that it is too large.
pub fn read_source(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe could wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(Sources::SIZE_LIMIT as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes a report or a baseline: all of it, or nothing.
pub fn write_output(path: &Path, text: &dyn Display) -> Result<()> {
    let context = || format!("cannot write `{}`", path.display());
    // As after `--report a.fpcore b.fpcore`, where the report's own name was forgotten.
    ensure!(
        language(path).is_none(),
        "{}: that is the name of a source file",
        context()
    );
    replace(path, text).with_context(context)
}

pub fn write_all(out: impl Write, text: &dyn Display) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    write!(out, "{text}")?;
    out.flush()
}

fn replace(path: &Path, text: &dyn Display) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write_all(File::create(path)?, text);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // Through a link, it is the file linked to that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
    let mut draft = draft.map_err(|error| error.kind())?;
    write_all(&mut draft, text)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
