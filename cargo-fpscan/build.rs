//! Says what to do where Z3 is missing, in place of a page of linker errors at the build's end.

use std::env;
use std::path::Path;
use std::process::Command;

const ADVICE: &str = "\
cargo-fpscan cannot find the Z3 library. Either install it:
    Debian, Ubuntu:  sudo apt-get install libz3-dev pkg-config
    Fedora:          sudo dnf install z3-devel
    macOS:           brew install z3 pkg-config
or set Z3_LIBRARY_PATH_OVERRIDE to the folder that holds it,
or build without it (and without the `paper` and `bitblast` engines):
    add --no-default-features to this cargo command";

fn main() {
    for variable in [
        "Z3_LIBRARY_PATH_OVERRIDE",
        "PKG_CONFIG_PATH",
        "LIBRARY_PATH",
    ] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    if env::var_os("CARGO_FEATURE_Z3").is_some() && is_z3_missing() {
        for line in ADVICE.lines() {
            println!("cargo::error={line}");
        }
    }
}

/// Looks where `z3-sys` does. In doubt it says no, and leaves the last word to the linker.
fn is_z3_missing() -> bool {
    let is_configured = env::var_os("Z3_LIBRARY_PATH_OVERRIDE").is_some()
        || env::var_os("HOST") != env::var_os("TARGET")
        || env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("-L"));
    let pkg_config = Command::new("pkg-config").args(["--exists", "z3"]).status();
    !is_configured && !pkg_config.is_ok_and(|status| status.success()) && links() == Some(false)
}

/// Whether an empty program links against Z3; `None` if that cannot be tried.
fn links() -> Option<bool> {
    let folder = env::var_os("OUT_DIR")?;
    let source = Path::new(&folder).join("probe.rs");
    std::fs::write(&source, "fn main() {}").ok()?;
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc");
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(source).arg("--out-dir").arg(folder);
    let output = rustc
        .args(["-l", if is_msvc { "libz3" } else { "z3" }])
        .output();
    Some(output.ok()?.status.success())
}
