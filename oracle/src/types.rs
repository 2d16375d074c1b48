//! Compares what FPScan infers of each body with its MIR.

use std::collections::HashMap;

use fpscan_rust::describe::{Described, Inferred, Term};

use crate::mir::Body;

/// The traits through which MIR calls a closure. To FPScan that is a call of a value.
const CLOSURE_TRAITS: [&str; 3] = ["Fn", "FnMut", "FnOnce"];

/// MIR writes a call of this function as a cast.
const TRANSMUTE: &str = "transmute";

/// How much agreed, and what did not.
#[derive(Default)]
pub struct Outcome {
    pub bodies: usize,
    pub locals: usize,
    pub calls: usize,
    pub constants: usize,
    /// The bodies, pieces of code, locals and calls that FPScan does not know in full.
    pub unknown: usize,
    pub mismatches: Vec<String>,
    /// What only one side has, for a reason that makes it no mismatch.
    pub gaps: Vec<String>,
}

pub fn compare(functions: &[Described], bodies: &[Body]) -> Outcome {
    let mut by_name = HashMap::<_, Vec<_>>::new();
    for body in bodies {
        by_name.entry(&*body.name).or_default().push(body);
    }
    let mut total = Outcome::default();
    for function in functions {
        let name = function.path.rsplit("::").next().unwrap_or_default();
        let outcome = compare_function(function, by_name.get(name).map_or(&[], Vec::as_slice));
        let (path, file, line) = (
            &function.path,
            function.file.display(),
            function.lines.start(),
        );
        let placed = |text| format!("`{path}`: {text} ({file}:{line})");
        total.bodies += outcome.bodies;
        total.locals += outcome.locals;
        total.calls += outcome.calls;
        total.constants += outcome.constants;
        total.unknown += outcome.unknown;
        (total.mismatches).extend(outcome.mismatches.into_iter().map(placed));
        total.gaps.extend(outcome.gaps.into_iter().map(placed));
    }
    total
}

/// Compares a function with that one of MIR's functions of its name that has its place and type.
fn compare_function(function: &Described, named: &[&Body]) -> Outcome {
    let mut outcome = Outcome::default();
    let Some(inferred) = &function.inferred else {
        outcome.unknown += 1;
        outcome.gaps.push("its body is not typed".into());
        return outcome;
    };
    let is_here = |body: &&&Body| {
        let place = body.place.as_ref();
        place.is_some_and(|(file, line)| *file == function.file && function.lines.contains(line))
    };
    let has_type = |body: &&&Body| fits(&function.ty, &body.ty);
    let mut candidates: Vec<_> = named.iter().filter(has_type).filter(is_here).collect();
    if candidates.is_empty() {
        // A macro can take the result's type from elsewhere.
        candidates.extend(named.iter().filter(has_type));
    }
    // One macro can write several functions with the same name, place and type.
    let each = candidates.iter().map(|it| compare_body(inferred, it));
    each.min_by_key(|it| it.mismatches.len())
        .unwrap_or_else(|| {
            let theirs = named.iter().find(is_here).map(|it| it.ty.to_string());
            let theirs = theirs.unwrap_or("no such function".into());
            (outcome.mismatches).push(format!("is `{}`; rustc has {theirs}", function.ty));
            outcome
        })
}

fn compare_body(ours: &Inferred, theirs: &Body) -> Outcome {
    let mut outcome = Outcome {
        bodies: 1,
        unknown: ours.unknown,
        ..Outcome::default()
    };
    compare_locals(ours, theirs, &mut outcome);
    compare_calls(ours, theirs, &mut outcome);
    // A constant in a pattern is gone from MIR, so only MIR's constants are looked for.
    for constant in &theirs.constants {
        if ours.constants.contains(constant) {
            outcome.constants += 1;
        } else {
            outcome.report_missing(format!("only rustc names `{constant}`"));
        }
    }
    outcome
}

fn compare_locals(ours: &Inferred, theirs: &Body, outcome: &mut Outcome) {
    let (mut left, mut locals) = (Vec::from_iter(&theirs.locals), Vec::from_iter(&ours.locals));
    // One that is not known in full fits several, so it chooses last.
    locals.sort_by_key(|(_, ty)| !is_known(ty));
    for (name, ty) in locals {
        let named = || left.iter().filter(|it| it.0 == *name);
        if !is_known(ty) {
            outcome.unknown += 1;
            outcome.gaps.push(format!("`{name}` is `{ty}`"));
        }
        if let Some(at) = left.iter().position(|it| it.0 == *name && fits(ty, &it.1)) {
            left.remove(at);
            outcome.locals += usize::from(is_known(ty));
        } else if named().next().is_some() {
            let types = Vec::from_iter(named().map(|it| it.1.to_string())).join("` or `");
            (outcome.mismatches).push(format!("`{name}` is `{ty}`; rustc has `{types}`"));
        } else {
            // The library's macros have other locals than std's.
            outcome.gaps.push(format!("only FPScan has a `{name}`"));
        }
    }
}

/// Pairs the calls of the two sides, one with one.
fn compare_calls(ours: &Inferred, theirs: &Body, outcome: &mut Outcome) {
    let (mut left, mut calls) = (Vec::from_iter(&theirs.calls), Vec::from_iter(&ours.calls));
    calls.sort_by_key(|it| (!is_known(it), it.head == Term::UNKNOWN));
    for call in calls {
        if !is_known(call) {
            outcome.unknown += 1;
            outcome.gaps.push(format!("calls `{call}`"));
        }
        if let Some(at) = left.iter().position(|it| fits(call, it)) {
            left.remove(at);
            outcome.calls += usize::from(is_known(call));
        } else if is_known(call) && call.head != TRANSMUTE && !theirs.std_calls.contains(call) {
            (outcome.mismatches).push(format!("only FPScan calls `{call}`"));
        }
    }
    for call in left.into_iter().filter(|it| !calls_closure(it)) {
        outcome.report_missing(format!("only rustc calls `{call}`"));
    }
}

impl Outcome {
    /// Notes what FPScan lacks. It may be in the code that FPScan marks as unknown.
    fn report_missing(&mut self, text: String) {
        match self.unknown {
            0 => self.mismatches.push(text),
            _ => self.gaps.push(text),
        }
    }
}

fn calls_closure(call: &Term) -> bool {
    let owner = call.args.first().filter(|it| it.head == Term::AS);
    owner.is_some_and(|it| CLOSURE_TRAITS.contains(&&*it.args[1].head))
}

fn is_known(term: &Term) -> bool {
    ![Term::UNKNOWN, Term::OPAQUE].contains(&&*term.head) && term.args.iter().all(is_known)
}

/// Whether two terms are the same, wherever FPScan's is known.
fn fits(ours: &Term, theirs: &Term) -> bool {
    let is_open = |it: &Term| [Term::UNKNOWN, Term::OPAQUE].contains(&&*it.head);
    let is_lone_member = ours.head == Term::MEMBER && theirs.head != Term::MEMBER;
    // In MIR's text, a type whose name begins with a small letter looks like a module.
    let is_like_module = |it: &Term| it.args.is_empty() && it.head.starts_with(char::is_lowercase);
    is_open(ours)
        || (is_lone_member && is_like_module(&ours.args[0]) && fits(&ours.args[1], theirs))
        // An associated type of what is not known can be any type.
        || (is_lone_member && !is_known(ours))
        || (ours.head == theirs.head
            && fit_each(&ours.args, &theirs.args))
}

/// An argument that is not known may be a default, which rustc leaves out.
fn fit_each(ours: &[Term], theirs: &[Term]) -> bool {
    ours.split_at_checked(theirs.len())
        .is_some_and(|(shown, rest)| {
            shown.iter().zip(theirs).all(|(a, b)| fits(a, b)) && !rest.iter().any(is_known)
        })
}
