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
    let mut command = cargo.command("check");
    command.args(["--quiet", "--message-format=short"]);
    let switches = [
        ("--release", cargo.release),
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
        ("--profile", cargo.profile.as_slice()),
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
