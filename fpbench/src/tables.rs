//! The paper's Table I, and the totals, in Markdown.

use crate::outcome::{ABSORPTION, CANCELLATION, Row, Verdict};

/// A table whose first column is text and whose others are numbers.
pub fn markdown(
    title: &str,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let (names, rule) = (header.join(" | "), "--:|".repeat(header.len() - 1));
    let body: String = rows.into_iter().map(line).collect();
    format!("\n## {title}\n\n| {names} |\n|---|{rule}\n{body}")
}

/// The sum of [`Row::score`] over `rows`, as the cells of one line.
fn scores(name: &str, rows: &[Row]) -> Vec<String> {
    let mut cells = vec![name.replace('|', "\\|")];
    for kind in [ABSORPTION, CANCELLATION] {
        let mut totals = [0; 5];
        for score in rows.iter().map(|row| row.score(kind)) {
            let open = score.reported.saturating_sub(score.real + score.spurious);
            let counts = [
                score.reported,
                score.real,
                score.spurious,
                open,
                score.missed,
            ];
            totals
                .iter_mut()
                .zip(counts)
                .for_each(|(total, count)| *total += count);
        }
        cells.extend(totals.map(|total| total.to_string()));
    }
    cells
}

const SCORES: [&str; 11] = [
    "program",
    "absorptions reported",
    "true",
    "false",
    "undecided",
    "missed",
    "cancellations reported",
    "true",
    "false",
    "undecided",
    "missed",
];

pub fn per_program(rows: &[Row]) -> String {
    let each = rows
        .iter()
        .map(|row| scores(&row.name, std::slice::from_ref(row)));
    markdown(
        "The paper's method, by program",
        &SCORES,
        each.chain([scores("**all**", rows)]),
    )
}

pub fn summary(rows: &[Row], disagreements: usize) -> String {
    use Verdict::*;
    let engines = Row::default().engines().map(|(name, _)| name);
    let totals = engines.iter().enumerate().map(|(index, name)| {
        let outcomes = || rows.iter().map(|row| row.engines()[index].1);
        let count = |verdict| {
            outcomes()
                .map(|it| it.count(&[ABSORPTION, CANCELLATION], &[verdict]))
                .sum::<usize>()
        };
        let mut cells = vec![
            name.to_string(),
            outcomes().filter(|it| it.is_analyzed).count().to_string(),
        ];
        cells.extend([Proved, Confirmed, Bounded, Possible].map(|it| count(it).to_string()));
        let beyond = outcomes()
            .zip(rows)
            .map(|(it, row)| it.decides_beyond(&row.default));
        cells.push(beyond.sum::<usize>().to_string());
        cells.push(format!(
            "{:.3}",
            outcomes().map(|it| it.time.as_secs_f64()).sum::<f64>()
        ));
        cells
    });
    let header = [
        "engine",
        "programs analyzed",
        "proved",
        "confirmed",
        "bounded",
        "possible",
        "decided here and not by default",
        "seconds",
    ];
    format!(
        "# {} programs, {disagreements} disagreements between engines\n{}{}",
        rows.len(),
        markdown("The checks of sums", &header, totals),
        markdown("The paper's method", &SCORES, [scores("all", rows)]),
    )
}
