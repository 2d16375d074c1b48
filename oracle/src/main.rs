//! Compares the pinned crates, or those of them that are named, and prints a table.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use fpscan_oracle::{Package, bits, mir, types, with_large_stack};

const PINS: &str = include_str!("../crates.txt");

/// The functions that differ because a build script sets a `cfg`, which is taken as off here.
const BEHIND_BUILD_SCRIPT: [&str; 4] = [
    "`math::fma::fma`",
    "`math::fma::fmaf`",
    "`math::sqrt::sqrt`",
    "`math::sqrt::sqrtf`",
];

const HEADER: &str = "\
| crate | bodies | locals | calls | constants | unknown | cfg | differ | analyzed | run | runs | panics | libm | differ |
|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|";

fn main() -> Result<ExitCode> {
    let mut args = std::env::args().skip(1);
    let scratch = args
        .next()
        .context("usage: fpscan-oracle FOLDER [CRATE…]")?;
    let (scratch, wanted) = (std::path::absolute(scratch)?, Vec::from_iter(args));
    let pins = PINS.lines().filter(|line| !line.starts_with('#'));
    let mut pins: Vec<_> = pins.filter_map(|line| line.split_once(" = ")).collect();
    for name in &wanted {
        let is_pinned = pins.iter().any(|(pinned, _)| pinned == name);
        ensure!(is_pinned, "`{name}` is not in oracle/crates.txt");
    }
    pins.retain(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name));

    println!("{HEADER}");
    let (mut totals, mut agrees) = (Vec::new(), true);
    for (name, requirement) in pins {
        // Each has its own thread, since the parser keeps every text until its thread ends.
        let (figures, mismatches) = with_large_stack(|| compare(&scratch, name, requirement))
            .with_context(|| format!("cannot compare `{name}`"))?;
        mismatches.iter().for_each(|it| eprintln!("{name}: {it}"));
        agrees &= mismatches.is_empty();
        print_row(name, &figures);
        totals.resize(figures.len(), 0);
        totals
            .iter_mut()
            .zip(figures)
            .for_each(|(sum, it)| *sum += it);
    }
    print_row("all", &totals);
    Ok(ExitCode::from(u8::from(!agrees)))
}

/// A crate's figures, in the order of [`HEADER`], and its mismatches.
fn compare(scratch: &Path, name: &str, requirement: &str) -> Result<(Vec<usize>, Vec<String>)> {
    let package = Package::new(scratch, name, requirement)?;
    let functions = package.describe()?;
    let types = types::compare(&functions, &mir::read(&package.mir()?)?);
    let is_named =
        |it: &String| name == "libm" && BEHIND_BUILD_SCRIPT.iter().any(|path| it.starts_with(path));
    let (named, differing): (Vec<_>, Vec<_>) = types.mismatches.into_iter().partition(is_named);
    let bits = bits::Driver::build(&package, &functions)?.compare()?;
    let log = package.folder.join("not-compared.txt");
    std::fs::write(log, [types.gaps, bits.gaps].concat().join("\n") + "\n")?;
    let figures = vec![
        types.bodies,
        types.locals,
        types.calls,
        types.constants,
        types.unknown,
        named.len(),
        differing.len(),
        functions.iter().filter(|it| it.is_analyzed).count(),
        bits.functions.len(),
        bits.runs,
        bits.panics,
        bits.through_libm,
        bits.mismatches.len(),
    ];
    Ok((figures, [differing, bits.mismatches].concat()))
}

fn print_row(name: &str, figures: &[usize]) {
    let cells = Vec::from_iter(figures.iter().map(usize::to_string));
    println!("| {name} | {} |", cells.join(" | "));
}
