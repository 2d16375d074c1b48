//! Lists the files of `library/`, which are compiled into the crate as text.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    let mut table = String::from("&[\n");
    list(Path::new("library"), "", &mut table)?;
    table.push(']');
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("library.rs"), table)
}

/// Adds a row for each file in `folder`, whose path within the library starts with `prefix`.
fn list(folder: &Path, prefix: &str, table: &mut String) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            list(&entry.path(), &format!("{name}/"), table)?;
        } else {
            let file = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/library/{name}\")");
            writeln!(table, "({name:?}, include_str!({file})),").map_err(io::Error::other)?;
        }
    }
    Ok(())
}
