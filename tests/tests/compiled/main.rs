//! Lowered functions do what rustc's compiled code does, on seeded inputs and on every witness: they
//! return the same bits, and panic on the same inputs. This holds the model of std to the real one.
//! No run meets a pitfall that was proved absent.

mod cases;
mod claims;
mod verdicts;

use std::fmt::Write;
use std::process::Command;

use cases::Case;
use claims::Outcome;
use fpscan_tests::{Project, Run};

/// Compiles a crate, and gives the first false claim about each function, after its index.
fn false_claims(source: &str, count: usize, claims: &str) -> String {
    let names = String::from_iter((0..count).map(|index| format!("case{index},")));
    let driver = include_str!("inputs/driver.rs").replace("CASES", &names);
    let project = Project::new()
        .file("cases.rs", format!("{source}{driver}"))
        .file("claims", claims);
    let run = |command: &mut Command| {
        let run = Run::from(command.current_dir(project.path()).output().unwrap());
        run.expect(0, &[]).stdout.clone()
    };
    run(Command::new("rustc").args(["--edition=2024", "-Awarnings", "cases.rs"]));
    run(&mut Command::new(project.path().join("cases")))
}

fn check(float: &str, cases: &[Case]) {
    let source = cases::source(float, cases);
    let all = claims::of_crate(&source);
    assert_eq!(all.len(), cases.len());
    let (mut faults, mut lines) = (Vec::new(), String::new());
    for (index, (case, claims)) in cases.iter().zip(all).enumerate() {
        let unknown = claims
            .runs
            .iter()
            .find(|it| matches!(it.1, Outcome::Unknown));
        match (&claims.gap, case.is_gap, unknown) {
            (Some(reason), false, _) => faults.push((index, format!("not whole: {reason}"))),
            (None, true, _) => faults.push((index, "whole, but marked as a gap".into())),
            (None, _, Some((at, _))) => faults.push((index, format!("no result at {at:?}"))),
            _ => {}
        }
        faults.extend(claims.false_proof.map(|it| (index, it)));
        for ([x, y, n], outcome) in claims.runs {
            let outcome = match outcome {
                Outcome::Returns(value) => format!("{value:e}"),
                Outcome::Panics => "panic".into(),
                Outcome::Unknown => continue,
            };
            writeln!(lines, "{index} {x:e} {y:e} {n} {outcome}").unwrap();
        }
    }
    for line in false_claims(&source, cases.len(), &lines).lines() {
        let (index, fault) = line.split_once(' ').unwrap();
        faults.push((index.parse().unwrap(), fault.into()));
    }
    let show = |(index, fault): &(usize, String)| format!("{}\n  => {fault}\n", cases[*index].body);
    let faults = String::from_iter(faults.iter().map(show));
    assert!(faults.is_empty(), "\n{faults}");
}

/// A test for each file of bodies, with the float type that they compute in.
macro_rules! subjects {
    ($($(#[$attribute:meta])* $name:ident: $file:literal in $float:ident,)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $name() {
            let text = include_str!(concat!("inputs/", $file, ".txt"));
            check(stringify!($float), &cases::read(text));
        }
    )*};
}

subjects! {
    floats_in_f32: "floats" in f32,
    floats_in_f64: "floats" in f64,
    bodies: "bodies" in f32,
    conversions: "conversions" in f64,
    durations: "durations" in f64,
    options: "options" in f32,
    slices: "slices" in f32,
    vectors: "vectors" in f32,
    collections: "collections" in f32,
    iterators: "iterators" in f32,
    owners: "owners" in f32,
    patterns: "patterns" in f32,
    closures: "closures" in f32,
    drops: "drops" in f32,
    loops: "loops" in f32,
    traits: "traits" in f32,
    names: "names" in f32,
    layout: "layout" in f32,
    #[cfg(target_arch = "x86_64")]
    sse2: "sse2" in f32,
}

fn check_integers(own: &str, types: &[&str]) {
    let text = [include_str!("inputs/integers.txt"), own].concat();
    check("f64", &cases::for_integers(&text, types));
}

#[test]
fn signed_integers() {
    check_integers(include_str!("inputs/signed.txt"), &["i8", "i32", "i64"]);
}

#[test]
fn unsigned_integers() {
    check_integers(include_str!("inputs/unsigned.txt"), &["u16", "u64"]);
}
