//! The standard streams. A reader that has gone away, as `head` does, is no error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anyhow::{Context, Result};
use clap_cargo::style::ERROR;

pub fn out(text: &dyn Display) -> Result<()> {
    match crate::disk::write_all(std::io::stdout().lock(), text) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes to standard error, without colour where it is not wanted.
pub fn say(text: &str) {
    // There is nowhere left to report a failure to.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn error(error: &anyhow::Error) {
    say(&format!("{ERROR}error{ERROR:#}: {error:#}\n"));
}

pub fn has_color() -> bool {
    anstream::AutoStream::choice(&std::io::stderr()) != anstream::ColorChoice::Never
}
