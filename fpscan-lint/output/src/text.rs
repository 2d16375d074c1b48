//! Small pieces of wording.

use std::path::{Component, Path};

/// The most characters of code that a sentence quotes.
const QUOTE_LIMIT: usize = 48;

/// Code on one line, shortened in the middle if it is long.
pub fn shorten(code: &str) -> String {
    let words: Vec<_> = code.split_whitespace().collect();
    let line: Vec<char> = words.join(" ").replace(" .", ".").chars().collect();
    if line.len() <= QUOTE_LIMIT {
        return String::from_iter(line);
    }
    let (head, tail) = (
        &line[..QUOTE_LIMIT / 2],
        &line[line.len() - QUOTE_LIMIT / 2..],
    );
    format!("{}…{}", String::from_iter(head), String::from_iter(tail))
}

/// Text that can neither start a line nor drive a terminal.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// `16,777,217`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 note`, `2 notes`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count as u64))
}

/// A path from `base` where it lies inside, without `.` steps, and with `/` on every system.
pub fn relative(path: &Path, base: &Path) -> String {
    let steps = path.strip_prefix(base).unwrap_or(path).components();
    let path: std::path::PathBuf = steps.filter(|step| *step != Component::CurDir).collect();
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

/// Code without a middle that [`shorten`] would drop. In a long sum, each step's code holds all
/// the steps before it.
pub fn ends_of(code: &str) -> String {
    const KEPT: usize = 400;
    if code.len() <= 2 * KEPT {
        return code.into();
    }
    let (head, tail) = (
        code.floor_char_boundary(KEPT),
        code.floor_char_boundary(code.len() - KEPT),
    );
    [&code[..head], &code[tail..]].join("…")
}

/// Rows of cells, each column as wide as its widest.
pub fn columns<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [_; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let mut table = String::new();
    for row in rows {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "));
        table += cells.collect::<String>().trim_end();
        table.push('\n');
    }
    table
}
