//! Has rustfmt lay out a repaired function, if that is how it was laid out before.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// How many columns one level of indentation is taken to have.
const LEVEL: usize = 4;

/// What rustfmt has made of each text.
#[derive(Default)]
pub struct Layout(RefCell<HashMap<String, Option<String>>>);

impl Layout {
    /// `new` as rustfmt has it, if rustfmt is there and leaves `old` as it is. `before` is the file up to
    /// the function.
    pub fn like(&self, old: &str, new: String, before: &str, file: &Path, edition: &str) -> String {
        let indent = before.rsplit('\n').next().unwrap_or_default();
        // Modules around it give it the indentation that it has in its file.
        let depth = indent.replace('\t', &" ".repeat(LEVEL)).len() / LEVEL;
        let formatted = |function: &str| {
            let nested = format!(
                "{}{function}\n{}",
                "mod m {\n".repeat(depth),
                "}\n".repeat(depth)
            );
            let mut known = self.0.borrow_mut();
            let text = known
                .entry(nested)
                .or_insert_with_key(|it| rustfmt(it, file, edition))
                .as_ref()?;
            let lines = Vec::from_iter(text.lines());
            let own = lines.get(depth..lines.len().checked_sub(depth)?)?;
            Some(
                own.join(if old.contains("\r\n") { "\r\n" } else { "\n" })
                    .strip_prefix(indent)?
                    .to_owned(),
            )
        };
        formatted(old)
            .filter(|it| it == old)
            .and_then(|_| formatted(&new))
            .unwrap_or(new)
    }
}

/// It runs beside the file, to find the project's `rustfmt.toml`.
fn rustfmt(code: &str, file: &Path, edition: &str) -> Option<String> {
    let mut child = Command::new(std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into()))
        .args(["--edition", edition])
        .current_dir(std::path::absolute(file).ok()?.parent()?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let is_written = child
        .stdin
        .take()
        .is_some_and(|mut it| it.write_all(code.as_bytes()).is_ok());
    let output = child
        .wait_with_output()
        .ok()
        .filter(|it| is_written && it.status.success())?;
    String::from_utf8(output.stdout).ok()
}
