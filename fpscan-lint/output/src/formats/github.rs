//! Workflow commands, which GitHub Actions shows as annotations.

use fpscan_ir::Level;

use super::Printer;
use crate::Diagnostic;
use crate::text::printable;

pub fn command(printer: &Printer, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.level {
        Level::Error => "error",
        Level::Warning => "warning",
        _ => "notice",
    };
    let mut place = String::new();
    if let Some(span) = diagnostic.span {
        let (start, end) = printer.sources.locate(span);
        let file = escape(&printer.path_in_repository(span))
            .replace(':', "%3A")
            .replace(',', "%2C");
        place = format!("file={file},line={},endLine={},", start.line, end.line);
        // GitHub takes columns only within one line.
        if start.line == end.line {
            place += &format!("col={},endColumn={},", start.column, end.column);
        }
    }
    let (rule, text) = (diagnostic.rule(), escape(&diagnostic.text()));
    format!("::{level} {place}title=fpscan {rule}::{text}\n")
}

fn escape(text: &str) -> String {
    printable(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
}
