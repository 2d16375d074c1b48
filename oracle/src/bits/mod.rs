//! Compares what FPScan says that functions return with what the compiled functions return.

mod driver;
mod wrapper;

pub use driver::Driver;

use anyhow::{Result, ensure};
use fastrand::Rng;
use fpscan_ir::{Function, Options, Sources, Status};
use fpscan_rust::{Crate, Project};

use crate::graph::Disk;

/// How many inputs each function is run on.
const RUNS: usize = 24;
/// The driver's answer for a call that panics.
const PANIC: &str = "panic";

/// How much agreed, and what did not.
#[derive(Default)]
pub struct Outcome {
    /// The functions that return on some input, and agree on all.
    pub functions: Vec<String>,
    /// The runs of those functions, and how many of them panic on both sides.
    pub runs: usize,
    pub panics: usize,
    /// The functions that differ only on runs that call `libm`, where the crate locks a release that rounds otherwise than FPScan's.
    pub through_libm: usize,
    /// One for each other function that differs.
    pub mismatches: Vec<String>,
    /// Why each other function was not compared.
    pub gaps: Vec<String>,
}

/// What FPScan says that a wrapper does on one input, in the words of the driver.
struct Claim {
    args: Vec<String>,
    answer: String,
}

impl Driver<'_> {
    pub fn compare(self) -> Result<Outcome> {
        let mut outcome = Outcome {
            gaps: self.gaps.clone(),
            ..Outcome::default()
        };
        let functions = self.lower(self.package.own_crates()?)?;
        let claims = functions
            .iter()
            .zip(&self.wrappers)
            .map(|(function, wrapper)| {
                let mut rng = Rng::with_seed(wrapper.inputs.len() as u64);
                let inputs = (0..RUNS).map(|_| arguments(&wrapper.inputs, &mut rng));
                let claim = |args: Vec<_>| {
                    Some(Claim {
                        answer: answer(function, &args)?,
                        args,
                    })
                };
                Vec::from_iter(inputs.filter_map(claim))
            });
        let claims: Vec<_> = claims.collect();
        let calls = claims.iter().enumerate();
        let calls = calls.flat_map(|(index, all)| all.iter().map(move |it| (index, &*it.args)));
        let mut answers = self.run(&Vec::from_iter(calls))?.into_iter();
        let mut with_real_libm = Vec::new();

        for (index, claims) in claims.iter().enumerate() {
            let callee = &self.wrappers[index].callee;
            let mut differing: Vec<_> = claims.iter().zip(answers.by_ref()).collect();
            differing.retain(|(claim, compiled)| claim.answer != *compiled);
            let panics = claims.iter().filter(|it| it.answer == PANIC).count();
            if let Some((Claim { args, answer }, compiled)) = differing.first() {
                if with_real_libm.is_empty() {
                    with_real_libm = self.lower_with_real_libm()?;
                }
                // An answer that is lost in `libm`'s source was one that the model gave.
                let is_explained = |(claim, compiled): &(&Claim, String)| {
                    self::answer(&with_real_libm[index], &claim.args)
                        .is_none_or(|it| it == *compiled)
                };
                match differing.iter().all(is_explained) {
                    true => outcome.through_libm += 1,
                    false => outcome.mismatches.push(format!(
                        "`{callee}`: w{index}({}) gives {answer}; compiled, it gives {compiled}",
                        args.join(", ")
                    )),
                }
            } else if let Status::Partial(why) | Status::Skipped(why) = &functions[index].status {
                (outcome.gaps).push(format!("`{callee}`: its wrapper meets {}", why.text));
            } else if panics == claims.len() {
                (outcome.gaps).push(format!("`{callee}`: it returns on no input"));
            } else {
                outcome.functions.push(callee.clone());
                outcome.runs += claims.len();
                outcome.panics += panics;
            }
        }
        Ok(outcome)
    }

    /// The wrappers, in their order.
    fn lower(&self, crates: Vec<Crate>) -> Result<Vec<Function>> {
        let lowered = Project::new(crates).lower(&Disk, &mut Sources::default(), false);
        ensure!(
            lowered.functions.len() == self.wrappers.len(),
            "{:?}",
            lowered.errors
        );
        Ok(lowered.functions)
    }

    /// The same, with the source of the `libm` dependency read in place of FPScan's model of it.
    fn lower_with_real_libm(&self) -> Result<Vec<Function>> {
        let mut crates = self.package.own_crates()?;
        let libm = crates.iter_mut().filter(|it| it.name == "libm");
        libm.for_each(|it| it.name += "_itself");
        self.lower(crates)
    }
}

/// `None` if the function is not analysed whole, or the run is too long to finish.
fn answer(function: &Function, args: &[String]) -> Option<String> {
    if function.status != Status::Analyzed {
        return None;
    }
    let named = args
        .iter()
        .enumerate()
        .map(|(at, it)| (format!("a{at}"), it.clone()));
    let trace = match fpscan_engine::trace(function, &Options::default(), &Vec::from_iter(named)) {
        Ok(trace) => trace,
        Err(error) => return Some(format!("the error \"{}\"", error.message)),
    };
    let scalars = Vec::from_iter(trace.outputs.iter().map(|it| it.1.to_string()));
    match trace.finished {
        true => Some(scalars.join(" ")),
        false => (!trace.admitted).then(|| PANIC.into()),
    }
}

/// A value of each type. The floats of one call are of one kind, so that they often fit together.
fn arguments(types: &[String], rng: &mut Rng) -> Vec<String> {
    let kind = rng.u8(..5);
    let float = |rng: &mut Rng| match kind {
        // Halves meet the ties, the zeros and the edges of domains.
        0 => f64::from(rng.i8(-4..=4)) / 2.0,
        1 => rng.f64(),
        2 => rng.f64() * 10.0,
        3 => rng.f64() * 4.0 - 2.0,
        _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-6..=6)),
    };
    let value = |ty: &String| match ty.as_str() {
        // With the digits of an `f64`, so that the text is far from a tie between two `f32`s.
        "f32" => format!("{:?}", f64::from(float(rng) as f32)),
        "f64" => format!("{:?}", float(rng)),
        "bool" => rng.bool().to_string(),
        signed if signed.starts_with('i') => rng.i8(-4..=9).to_string(),
        _ if rng.bool() => rng.u8(..3).to_string(),
        _ => rng.u8(..40).to_string(),
    };
    types.iter().map(value).collect()
}
