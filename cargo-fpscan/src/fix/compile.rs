//! Asks `cargo check` whether the selected packages compile.

use std::process::Command;

use anyhow::{Context, Result};

use crate::args::Args;

/// The compiler's errors, or `None` if the packages, features and targets of `args` compile.
pub fn errors(args: &Args) -> Result<Option<String>> {
    let output = command(args).output().context("cannot run `cargo check`")?;
    if output.status.success() {
        return Ok(None);
    }
    let text = String::from_utf8_lossy(&output.stderr);
    // In the short format a diagnostic is one line, so warnings are easy to leave out.
    let is_warning = |line: &&str| line.starts_with("warning") || line.contains(": warning: ");
    let lines: Vec<_> = text.lines().filter(|line| !is_warning(line)).collect();
    Ok(Some(lines.join("\n")))
}

fn command(args: &Args) -> Command {
    let (cargo, targets) = (&args.cargo, &args.targets);
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args([
        "check",
        "--quiet",
        "--message-format=short",
        "--color=never",
    ]);
    if let Some(path) = &cargo.manifest_path {
        command.arg("--manifest-path").arg(path);
    }
    let switches = [
        ("--workspace", cargo.workspace),
        ("--all-features", cargo.features.all_features),
        ("--no-default-features", cargo.features.no_default_features),
        ("--offline", cargo.offline),
        ("--locked", cargo.locked),
        ("--frozen", cargo.frozen),
        ("--lib", targets.lib),
        ("--bins", targets.bins),
        ("--examples", targets.examples),
        ("--tests", targets.tests),
        ("--benches", targets.benches),
        ("--all-targets", targets.all_targets),
    ];
    let is_set = |(flag, is_set): (_, bool)| is_set.then_some(flag);
    command.args(switches.into_iter().filter_map(is_set));
    let lists = [
        ("--package", &cargo.package[..]),
        ("--exclude", &cargo.exclude),
        ("--features", &cargo.features.features),
        ("--target", cargo.target.as_slice()),
        ("--bin", &targets.bin),
        ("--example", &targets.example),
        ("--test", &targets.test),
        ("--bench", &targets.bench),
    ];
    for (flag, values) in lists {
        command.args(values.iter().map(|value| format!("{flag}={value}")));
    }
    command
}
