//! The speed of whole processes against the published method, and how time grows with size.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fpscan_lint::{Engine, Format};

use crate::corpus::Corpus;
use crate::outcome::{ABSORPTION, CANCELLATION, Outcome, Verdict};
use crate::tables::markdown;

/// The baseline is first.
pub const ENGINES: [(&str, Engine); 3] = [
    ("baseline: a fresh solver per check", Engine::PaperBaseline),
    ("paper", Engine::Paper),
    ("default", Engine::Default),
];

/// The least time in seconds, since noise only adds to it.
fn best_of(repeats: u32, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..repeats).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(start.elapsed().as_secs_f64()))
    })
}

/// Runs this command again for each engine, so that loading Z3 and reading the files count.
pub fn processes(repeats: u32) -> Result<String> {
    let mut times = Vec::new();
    for (index, (name, _)) in ENGINES.iter().enumerate() {
        eprintln!("timing {name}");
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg(format!("--only={index}"))
            .args(std::env::args_os().skip(1));
        times.push(best_of(repeats, || {
            ensure!(command.status()?.success(), "the run of `{name}` failed");
            Ok(())
        })?);
    }
    let rows = ENGINES.iter().zip(&times).map(|((name, _), time)| {
        vec![
            name.to_string(),
            format!("{time:.3}"),
            format!("{:.1}", times[0] / time),
        ]
    });
    Ok(markdown(
        "Whole processes, on one thread",
        &["engine", "seconds", "times faster"],
        rows,
    ))
}

/// Writes a program of about so many operations.
type Family = fn(usize) -> String;

const FAMILIES: [(&str, Family); 6] = [
    ("sum, terms in 1 to 2", |size| sum(size, "1", "2")),
    ("sum, terms in -1 to 1", |size| sum(size, "-1", "1")),
    ("dot product, factors in -1 to 1", |size| {
        dot_product(size, "-1", "1", "(+ (+ ")
    }),
    ("dot product, alternating, factors in 1 to 2", |size| {
        dot_product(size, "1", "2", "(+ (- ")
    }),
    ("polynomial, x in 0.1 to 0.5", |size| {
        polynomial(size, "0.1", "0.5")
    }),
    ("polynomial, x in -1 to 1", |size| {
        polynomial(size, "-1", "1")
    }),
];

fn sum(size: usize, low: &str, high: &str) -> String {
    program(
        size + 1,
        low,
        high,
        "(+ ".repeat(size),
        (1..=size).map(|i| format!(" x{i})")),
    )
}

/// `two_sums` opens every two steps.
fn dot_product(size: usize, low: &str, high: &str, two_sums: &str) -> String {
    let terms = (1..=size / 2).map(|i| format!(" (* x{} x{}))", 2 * i - 1, 2 * i));
    program(size + 1, low, high, two_sums.repeat(size / 4), terms)
}

/// In Horner's form, with coefficients scattered between -2 and 2.
fn polynomial(size: usize, low: &str, high: &str) -> String {
    let steps = (1..=size as i64 / 2).map(|i| format!(" x0) {}/997)", i * i * 7919 % 3989 - 1994));
    program(1, low, high, "(+ (* ".repeat(size / 2), steps)
}

/// Inputs from `x0` on, in one range, and a body that nests to the left around `x0`.
fn program(
    inputs: usize,
    low: &str,
    high: &str,
    openers: String,
    rest: impl Iterator<Item = String>,
) -> String {
    let names: String = (0..inputs).map(|i| format!(" x{i}")).collect();
    let ranges: String = (0..inputs)
        .map(|i| format!(" (<= {low} x{i} {high})"))
        .collect();
    format!(
        "(FPCore ({names}) :pre (and{ranges}) {openers}x0{})",
        rest.collect::<String>()
    )
}

/// The default engine on ten times the operations, reading included.
pub fn scaling(repeats: u32) -> Result<String> {
    let mut rows = Vec::new();
    for (name, family) in FAMILIES {
        eprintln!("timing: {name}");
        let (small, _) = measure(&family(1_000), repeats)?;
        let (large, decided) = measure(&family(10_000), repeats)?;
        let cells = [
            format!("{small:.3}"),
            format!("{large:.3}"),
            format!("{:.1}", large / small),
        ];
        rows.push([&[name.into()], &cells[..], &[format!("{decided:.1}%")]].concat());
    }
    let header = [
        "program",
        "seconds at 1,000",
        "at 10,000",
        "ratio",
        "sum checks decided at 10,000",
    ];
    let table = markdown(
        "The default engine, by the number of operations",
        &header,
        rows,
    );
    let memory = peak_megabytes().map(|size| format!("\nThe whole run took at most {size} MB.\n"));
    Ok(table + &memory.unwrap_or_default())
}

/// The most memory that this process has held, where Linux tells.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? / 1024)
}

/// The time, and the percentage of the sums' checks that are proved or confirmed.
fn measure(text: &str, repeats: u32) -> Result<(f64, f64)> {
    use Verdict::*;
    let mut last = None;
    let time = best_of(repeats, || {
        let mut corpus = Corpus::default();
        corpus.add(Path::new("generated.fpcore"), text.into(), Format::BINARY32)?;
        let analysis = fpscan_lint::analyze(&corpus.functions[0], &crate::options(Engine::Default));
        last = Some((corpus, analysis));
        Ok(())
    })?;
    let (corpus, analysis) = &last.context("no run was made")?;
    let outcome = Outcome::of(
        &corpus.sources,
        &corpus.functions[0],
        analysis,
        Duration::ZERO,
    )?;
    let count = |verdicts| outcome.count(&[ABSORPTION, CANCELLATION], verdicts) as f64;
    Ok((
        time,
        100.0 * count(&[Proved, Confirmed]) / count(&[Proved, Confirmed, Bounded, Possible]),
    ))
}
