//! One run as a table.

use fpscan_ir::finding::Trace;
use fpscan_ir::{Function, Sources};
use fpscan_numbers::Decimal;

use super::text::{columns, grouped, printable, shorten};

/// A row for each operation and each result: its float value, exact value and correct bits.
pub fn trace_table(function: &Function, trace: &Trace, sources: &Sources) -> String {
    let exact = |value: &Option<Decimal>| value.as_ref().map_or("-".into(), Decimal::to_string);
    // Without an exact value, no bit is known to be right.
    let correct = |bits: u32, exact: &Option<Decimal>| match exact {
        None if bits > 0 => "-".into(),
        _ => bits.to_string(),
    };
    let mut rows =
        vec![["line", "operation", "float", "exact", "correct bits", ""].map(String::from)];
    for step in &trace.steps {
        let span = function.site(step.site).span;
        let pitfalls: Vec<_> = step.pitfalls.iter().map(|kind| kind.name()).collect();
        rows.push([
            sources.locate(span).0.line.to_string(),
            printable(&shorten(sources.snippet(span))),
            step.float.to_string(),
            exact(&step.exact),
            correct(step.right_bits, &step.exact),
            pitfalls.join(", "),
        ]);
    }
    if trace.omitted > 0 {
        let mut row = <[String; 6]>::default();
        row[1] = format!("… {} more", grouped(trace.omitted));
        rows.push(row);
    }
    for (path, float, real, bits) in &trace.outputs {
        let name = printable(format!("result {path}").trim_end());
        rows.push([
            String::new(),
            name,
            float.to_string(),
            exact(real),
            correct(*bits, real),
            String::new(),
        ]);
    }
    let mut table = columns(&rows);
    if !trace.admitted {
        table += "note: this input is outside the function's ranges or precondition\n";
    }
    if !trace.finished {
        table += "note: the run was stopped before its end\n";
    }
    table
}
