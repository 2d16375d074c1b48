//! Lowered functions compute the bits that rustc's compiled code does, on seeded inputs and on
//! every witness.

use std::path::Path;
use std::process::Command;

use fpscan_lint::output::{Report, trace_table};
use fpscan_lint::rust::{self, Crate, Files};
use fpscan_lint::{Effort, Function, Options, Sources, analyze, trace};
use fpscan_tests::{Project, Run};
use serde_json::Value;

/// The types and helpers that the cases use.
const ITEMS: &str = include_str!("inputs/items.rs");
/// One body a line, of a function `(x: F, y: F, n: i32) -> F`.
const BODIES: &str = include_str!("inputs/bodies.txt");
const RANGES: &str = "x in -1e6..=1e6, y in -1e6..=1e6, n in -9..=9";

/// A call of the function of one body, and what FPScan says that it returns.
#[derive(Debug)]
struct Claim {
    body: usize,
    inputs: [f64; 3],
    returned: f64,
}

struct OneFile(String);

impl Files for OneFile {
    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Ok(self.0.clone().into_bytes())
    }
}

fn library(float: &str) -> String {
    let functions = BODIES.lines().enumerate().map(|(index, body)| {
        format!(
            "#[cfg_attr(fpscan, fpscan({RANGES}))]\n\
             fn case{index}(x: F, y: F, n: i32) -> F {{ {body} }}\n"
        )
    });
    let functions: String = functions.collect();
    format!("type F = {float};\nuse std::{float}::consts;\n{ITEMS}{functions}")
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

fn traced(function: &Function, sources: &Sources, inputs: [f64; 3]) -> f64 {
    let at = ["x", "y", "n"].into_iter().zip(inputs);
    let at: Vec<_> = at
        .map(|(name, value)| (name.into(), value.to_string()))
        .collect();
    let run = trace(function, &Options::default(), &at).unwrap();
    let table = trace_table(function, &run, sources);
    let result = table
        .lines()
        .find_map(|line| line.trim().strip_prefix("result"));
    number(result.expect(&table).split_whitespace().next().unwrap())
}

/// What FPScan claims of each body, and the reason for each that it does not analyse whole.
fn claims(library: &str) -> (Vec<Claim>, Vec<String>) {
    let mut sources = Sources::default();
    let mut project = rust::Project::new(vec![Crate::new("cases", "cases.rs".into())]);
    let lowered = project.lower(&OneFile(library.into()), &mut sources, false);
    assert_eq!(lowered.errors, []);
    assert_eq!(lowered.functions.len(), BODIES.lines().count());
    let mut options = Options::default();
    options.effort = Effort::Quick;
    let (mut claims, mut gaps) = (Vec::new(), Vec::new());
    let mut rng = fastrand::Rng::with_seed(1);
    for (body, function) in lowered.functions.iter().enumerate() {
        let mut report = Report::new(&sources, Path::new("."));
        report.add(function, &analyze(function, &options));
        let report: Value = serde_json::from_str(&report.to_json()).unwrap();
        let report = &report["functions"][0];
        if report["status"] != "analyzed" {
            gaps.push(format!(
                "{}: {}",
                BODIES.lines().nth(body).unwrap(),
                report["reason"]
            ));
            continue;
        }
        let checks = report["checks"].as_array().unwrap().iter();
        for witness in checks.map(|check| &check["witness"]) {
            if let Some(returned) = witness["returned"].as_str() {
                let input = |name| number(witness["inputs"][name].as_str().unwrap());
                let (inputs, returned) = (["x", "y", "n"].map(input), number(returned));
                claims.push(Claim {
                    body,
                    inputs,
                    returned,
                });
            }
        }
        for _ in 0..30 {
            // Halves and small integers meet the ties, the zeros and the edges of domains.
            let mut float = || match rng.u8(..3) {
                0 => f64::from(rng.i8(-5..=5)) / 2.0,
                _ => f64::from((rng.f32() - 0.5) * 10f32.powi(rng.i32(-3..=4))),
            };
            let inputs = [float(), float(), rng.i32(-9..=9).into()];
            let returned = traced(function, &sources, inputs);
            claims.push(Claim {
                body,
                inputs,
                returned,
            });
        }
    }
    (claims, gaps)
}

fn check(float: &str) {
    let library = library(float);
    let (claims, gaps) = claims(&library);
    let cases = (0..BODIES.lines().count()).map(|index| format!("case{index},"));
    let driver = include_str!("inputs/driver.rs").replace("CASES", &String::from_iter(cases));
    let lines = claims.iter().map(|claim| {
        let (body, [x, y, n], returned) = (claim.body, claim.inputs, claim.returned);
        format!("{body} {x:e} {y:e} {n} {returned:e}\n")
    });
    let project = Project::new()
        .file("cases.rs", library + &driver)
        .file("claims", String::from_iter(lines))
        .file("bodies", BODIES);
    let run =
        |command: &mut Command| Run::from(command.current_dir(project.path()).output().unwrap());
    run(Command::new("rustc").args(["--edition=2024", "-Awarnings", "cases.rs"])).expect(0, &[]);
    let differences = run(&mut Command::new(project.path().join("cases")));
    let differences = &differences.expect(0, &[]).stdout;
    assert!(differences.is_empty(), "{differences}");
    // A gap claims nothing false, but too many would leave nothing to compare.
    assert!(gaps.len() * 10 <= BODIES.lines().count(), "{gaps:#?}");
}

#[test]
fn in_f32() {
    check("f32");
}

#[test]
fn in_f64() {
    check("f64");
}
