//! One run on an input that the user names.

use fpscan_ir::finding::Trace;
use fpscan_ir::{Error, Function, Language, Options, Path, Role, Status, Step};
use fpscan_numbers::Decimal;

use super::checks::Checks;
use super::run::{Cell, End, Program, Space};
use super::search::{Domain, Outcome, Referee, Trial, value};
use super::signs;

const TURNS: u64 = 200_000;
const STATEMENTS: u64 = 4_000_000;

/// Whether what the user typed agrees with `path` up to its first index.
fn may_name(typed: &str, path: &Path) -> bool {
    let is_index = |step: &Step| matches!(step, Step::Index(_) | Step::Elements);
    let steps = path.steps.iter().take_while(|step| !is_index(step));
    let stem = Path {
        root: path.root.clone(),
        steps: steps.cloned().collect(),
    };
    typed.split('[').next() == Some(&stem.to_string())
}

/// Runs a function once. `at` gives each input's name and value, as the user typed them.
pub fn trace(
    function: &Function,
    options: &Options,
    at: &[(String, String)],
) -> Result<Trace, Error> {
    if let Status::Skipped(reason) = &function.status {
        return Err(Error::at(
            reason.span,
            format!("cannot run `{}`: {}", function.name, reason.text),
        ));
    }
    let names = || {
        function
            .inputs
            .iter()
            .map(|input| format!("`{}`", input.path))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let is_known = |name: &str| {
        function
            .inputs
            .iter()
            .any(|input| may_name(name, &input.path))
    };
    if let Some((name, _)) = at.iter().find(|(name, _)| !is_known(name)) {
        return Err(
            Error::new(format!("`{}` has no input `{name}`", function.name))
                .with_help(format!("its inputs are {}", names())),
        );
    }
    let function = &*signs::as_float_operations(function);
    let program = Program::new(function, Space::new(function, false));
    let given = |name: &str| {
        at.iter()
            .find(|(it, _)| it == name)
            .map(|(_, text)| text.as_str())
    };
    let point = program.space.point(function, given).map_err(|name| {
        Error::new(format!("the input `{name}` needs a finite number"))
            .with_help(format!("give a value to each of {}", names()))
    })?;
    let checks = Checks::of(function);
    let domain = Domain::of(&program);
    let mut referee = Referee::new(
        &program,
        &checks,
        &domain,
        &function.settings.within(&options.settings),
    );
    referee.fit_precision(&point);
    // The root of an enclosure of zero has half its bits, and should still show as zero.
    referee.precision = referee.precision.max(240);
    let is_in_range = program
        .space
        .values()
        .all(|(at, slot)| (slot.lo..=slot.hi).contains(&point[at]));
    let is_admitted = is_in_range && referee.admits(&point);
    let trial = Trial {
        point,
        turns: TURNS.min(STATEMENTS / program.size),
        way: 0,
    };
    let on_host = function.language == Language::Rust;
    let (machine, end) = referee.run(&trial, None, |replay| {
        (replay.steps, replay.on_host) = (Some(Vec::new()), on_host)
    });
    let exact = (end == End::Returned)
        .then(|| referee.exact_run(&trial))
        .flatten()
        .map(|(results, _)| results)
        .filter(|it| it.len() == machine.outputs.len());
    let output = |(index, (path, ty, cell)): (usize, &(&Path, _, Cell<_>))| {
        let outcome = exact
            .as_ref()
            .and_then(|results| Outcome::new(index, *ty, cell, &results[index]));
        let bits = outcome.as_ref().map_or(0.0, Outcome::right_bits) as u32;
        Some((
            (*path).clone(),
            value(cell, *ty)?,
            outcome.and_then(|it| Decimal::of(&it.pair.real)),
            bits,
        ))
    };
    let outputs = machine
        .outputs
        .iter()
        .enumerate()
        // A list shows its length by its elements.
        .filter(|(_, it)| it.0.steps.last() != Some(&Step::Len))
        .filter_map(output)
        .collect();
    // A run that is short of turns leaps to its end, and may lose values on the way.
    let is_lost = function.status == Status::Analyzed
        && machine
            .outputs
            .iter()
            .any(|it| matches!(it.2, Cell::Unknown));
    let mut steps = machine.arithmetic.steps.unwrap_or_default();
    let omitted = machine.arithmetic.time - steps.len() as u64;
    steps.retain(|step| function.site(step.site).role != Role::Hidden);
    Ok(Trace {
        steps,
        omitted,
        outputs,
        admitted: is_admitted && !matches!(end, End::Rejected | End::Panicked(_)),
        finished: end == End::Returned && !is_lost,
    })
}
