//! What FPScan says that a function does on one input.

use std::path::Path;

use fpscan_lint::output::{Report, trace_table};
use fpscan_lint::rust::{self, Crate, Files};
use fpscan_lint::{Analysis, Effort, Function, Options, Sources, Trace, Verdict, analyze, trace};
use serde_json::Value;

/// How many seeded inputs each function is run on.
const RUNS: usize = 30;

/// `x`, `y` and `n`.
pub type Inputs = [f64; 3];

#[derive(Debug)]
pub enum Outcome {
    Returns(f64),
    Panics,
    /// The run met an unknown value, or was cut short.
    Unknown,
}

pub struct Claims {
    /// Why the function is not analysed whole.
    pub gap: Option<String>,
    pub runs: Vec<(Inputs, Outcome)>,
    pub false_proof: Option<String>,
}

struct OneFile<'a>(&'a str);

impl Files for OneFile<'_> {
    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Ok(self.0.into())
    }
}

/// The functions of a crate that have ranges.
pub fn lower(source: &str) -> (Vec<Function>, Sources) {
    let mut sources = Sources::default();
    let mut project = rust::Project::new(vec![Crate::new("cases", "cases.rs".into())]);
    let lowered = project.lower(&OneFile(source), &mut sources, false);
    assert_eq!(lowered.errors, []);
    (lowered.functions, sources)
}

/// A function's entry in the report.
pub fn report_of(function: &Function, analysis: &Analysis, sources: &Sources) -> Value {
    let mut report = Report::new(sources, Path::new("."));
    report.add(function, analysis);
    serde_json::from_str::<Value>(&report.to_json()).unwrap()["functions"][0].take()
}

pub fn of_crate(source: &str) -> Vec<Claims> {
    let (functions, sources) = lower(source);
    Vec::from_iter(functions.iter().map(|it| of_function(it, &sources)))
}

fn of_function(function: &Function, sources: &Sources) -> Claims {
    let mut options = Options::default();
    options.effort = Effort::Quick;
    let analysis = analyze(function, &options);
    let report = report_of(function, &analysis, sources);
    let is_whole = report["status"] == "analyzed";
    let checks = report["checks"].as_array().into_iter().flatten();
    let witnesses = checks.map(|check| &check["witness"]).filter_map(|witness| {
        let returned = number(witness["returned"].as_str()?);
        let input = |name| number(witness["inputs"][name].as_str().unwrap());
        Some((["x", "y", "n"].map(input), Outcome::Returns(returned)))
    });
    let mut claims = Claims {
        gap: (!is_whole).then(|| report["reason"].to_string()),
        runs: witnesses.collect(),
        false_proof: None,
    };
    for inputs in seeded_inputs() {
        let at = ["x", "y", "n"].into_iter().zip(inputs);
        let at = Vec::from_iter(at.map(|(name, value)| (name.into(), value.to_string())));
        // A skipped function cannot be run.
        let Ok(run) = trace(function, &options, &at) else {
            assert!(!is_whole);
            break;
        };
        if let Some(kind) = proved_pitfall(&analysis, &run) {
            claims.false_proof = Some(format!("`{kind}` is proved absent, but not at {inputs:?}"));
        }
        claims
            .runs
            .push((inputs, outcome(function, &run, sources, is_whole)));
    }
    claims
}

/// A pitfall of a finished run, at an operation that the analysis has proved free of it.
fn proved_pitfall(analysis: &Analysis, run: &Trace) -> Option<&'static str> {
    let steps = run.steps.iter().filter(|_| run.finished);
    let mut met = steps.flat_map(|step| step.pitfalls.iter().map(|kind| (step.site, *kind)));
    let (_, kind) = met.find(|met| {
        let mut checks = analysis
            .checks
            .iter()
            .filter(|it| (it.site, it.kind) == *met)
            .peekable();
        checks.peek().is_some() && checks.all(|it| it.verdict == Verdict::Proved)
    })?;
    Some(kind.name())
}

fn seeded_inputs() -> impl Iterator<Item = Inputs> {
    let mut rng = fastrand::Rng::with_seed(1);
    // Halves and small integers meet the ties, the zeros and the edges of domains.
    let mut float = move || match rng.u8(..3) {
        0 => f64::from(rng.i8(-5..=5)) / 2.0,
        _ => f64::from((rng.f32() - 0.5) * 10f32.powi(rng.i32(-3..=4))),
    };
    let every_n = (-9..=9).cycle().take(RUNS);
    every_n.map(move |n| [float(), float(), n.into()])
}

fn outcome(function: &Function, run: &Trace, sources: &Sources, is_whole: bool) -> Outcome {
    let table = trace_table(function, run, sources);
    let result = table
        .lines()
        .find_map(|line| line.strip_prefix(' ')?.trim().strip_prefix("result "));
    match result.and_then(|it| it.split_whitespace().next()) {
        Some(returned) if run.finished => Outcome::Returns(number(returned)),
        _ if is_whole && !run.admitted => Outcome::Panics,
        _ => Outcome::Unknown,
    }
}

/// Reads a number as a report or a trace writes it.
fn number(text: &str) -> f64 {
    let Some((digits, exponent)) = text.split_once('p') else {
        return match text.rsplit("::").next().unwrap() {
            "INFINITY" => f64::INFINITY,
            "NEG_INFINITY" => f64::NEG_INFINITY,
            plain => plain.replace('_', "").parse().expect(text),
        };
    };
    let (sign, digits) = digits.split_once("0x").unwrap();
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significand = u64::from_str_radix(&[whole, fraction].concat(), 16).unwrap() as f64;
    let exponent = exponent.parse::<i32>().unwrap() - 4 * fraction.len() as i32;
    let size = significand * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if sign == "-" { -size } else { size }
}
