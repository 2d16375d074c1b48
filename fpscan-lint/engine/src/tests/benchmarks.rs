//! How much of FPBench is decided. These tests skip where the benchmarks are absent.

use std::collections::HashSet;

use fpscan_fpcore::read_text;
use fpscan_ir::finding::Verdict;
use fpscan_ir::{self as ir, FileId, Format, Kind, Options, Status, Stmt};

use super::shared;
use crate::analyze;

#[derive(Debug, Default)]
struct Tally {
    all: usize,
    proved: usize,
    confirmed: usize,
}

impl Tally {
    fn add(&mut self, verdict: Verdict) {
        self.all += 1;
        self.proved += usize::from(verdict == Verdict::Proved);
        self.confirmed += usize::from(verdict == Verdict::Confirmed);
    }

    fn decided(&self) -> f64 {
        (self.proved + self.confirmed) as f64 / self.all as f64
    }
}

#[test]
fn fpbench_is_decided() {
    let (Some(folder), Some(table)) = (shared("fpbench"), shared("paper-table.json")) else {
        return;
    };
    let table: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(table).unwrap()).unwrap();
    let (mut paper, mut all, mut loopless, mut analyzed) =
        (Tally::default(), Tally::default(), Tally::default(), 0);
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.extension().is_none_or(|it| it != "fpcore") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        for function in read_text(&text, FileId::default(), Some(Format::BINARY32)).0 {
            let analysis = analyze(&function, &Options::default());
            analyzed += usize::from(analysis.status == Status::Analyzed);
            let is_in_table = table.iter().any(|row| {
                row["name"] == function.name && path.ends_with(row["file"].as_str().unwrap())
            });
            let mut in_loops = HashSet::new();
            ir::visit(&function.body, &mut |stmt| {
                if let Stmt::Loop { body, .. } = stmt {
                    ir::visit(body, &mut |stmt| {
                        if let Stmt::Assign(_, ir::Expr::Float { site, .. }) = stmt {
                            in_loops.insert(*site);
                        }
                    });
                }
            });
            for check in analysis
                .checks
                .iter()
                .filter(|it| matches!(it.kind, Kind::Absorption | Kind::Cancellation))
            {
                let tallies = [
                    (&mut all, true),
                    (&mut paper, is_in_table),
                    (&mut loopless, !in_loops.contains(&check.site)),
                ];
                tallies
                    .into_iter()
                    .filter(|(_, counts)| *counts)
                    .for_each(|(tally, _)| tally.add(check.verdict));
            }
        }
    }
    println!(
        "{analyzed} analyzed\nthe paper's programs: {paper:?}\nall: {all:?}\noutside loops: {loopless:?}"
    );
    assert!(analyzed >= 134);
    assert!(paper.decided() >= 0.98 && paper.confirmed >= 128);
    assert!(all.confirmed >= 900 && loopless.decided() >= 0.9);
}
