//! The FPCore 2.0 front end.
//!
//! Text becomes s-expressions ([`sexp`]), those become [`program`]s, and each program is lowered
//! to the statement language, with its tensors taken apart and its calls inlined.
//!
//! This crate is a layer of `fpscan-lint`, and no stable interface: depend on that instead.

mod context;
mod control;
mod literal;
mod lower;
mod operators;
mod outline;
mod precondition;
pub mod program;
pub mod sexp;
mod tensor;
#[cfg(test)]
mod tests;

pub use outline::Excerpt;

use fpscan_ir::{Error, FileId, Format, Function, Sources, Span};

/// Reads every program of a file. `precision` replaces each one's top-level `:precision`.
///
/// A program that is not understood is `skipped`; one that is not FPCore gives an error too.
/// Lowering recurses as deep as the text nests, so call this on a thread with a large stack.
pub fn read(
    sources: &Sources,
    file: FileId,
    precision: Option<Format>,
) -> (Vec<Function>, Vec<Error>) {
    read_text(sources.text(file), file, precision)
}

/// [`read`], for a text that may differ from that of `file`.
pub fn read_text(
    text: &str,
    file: FileId,
    precision: Option<Format>,
) -> (Vec<Function>, Vec<Error>) {
    let (forms, mut errors) = sexp::parse(text, file);
    let mut programs = Vec::new();
    for form in &forms {
        match program::Program::of(form) {
            Ok(program) => programs.push(program),
            Err(fault) => errors.push(Error::at(fault.span, fault.text)),
        }
    }
    let library = lower::Library::of(&programs, precision);
    let mut functions = Vec::new();
    for (index, program) in programs.iter().enumerate() {
        let (function, error) = library.lower(program, program.name(index));
        functions.push(function);
        errors.extend(error.filter(|error| !errors.contains(error)));
    }
    errors.sort_by_key(|error| error.span);
    (functions, errors)
}

/// Why a program cannot be lowered.
#[derive(Debug)]
pub struct Fault {
    span: Span,
    text: String,
    /// Whether the text breaks FPCore's rules, and does not just go beyond this reader.
    is_error: bool,
}

type Result<T> = std::result::Result<T, Fault>;

fn malformed<T>(span: Span, text: impl Into<String>) -> Result<T> {
    Err(Fault {
        span,
        text: text.into(),
        is_error: true,
    })
}

fn unsupported<T>(span: Span, text: impl Into<String>) -> Result<T> {
    Err(Fault {
        span,
        text: text.into(),
        is_error: false,
    })
}
