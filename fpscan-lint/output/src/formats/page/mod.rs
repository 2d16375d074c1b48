//! One HTML page with the findings and their plots. It has no script, and asks for nothing.

mod plot;

use std::cmp::Reverse;
use std::fmt::Write;

use fpscan_ir::finding::Gravity;
use fpscan_ir::profile::{Profile, Share};
use fpscan_ir::{Kind, Level, Span};

use super::{Printer, level_name, repair_title};
use crate::Diagnostic;
use crate::text::{counted, ends_of, printable, shorten};

const STYLE: &str = include_str!("style.css");
/// Code longer than this many bytes is generated: its place is given without it.
const EXCERPT_LIMIT: usize = 4_000;

/// Text that stays text, in an element or in an attribute.
fn escape(text: &str) -> String {
    let lines = text
        .lines()
        .map(|line| printable(&line.replace('\t', "    ")));
    let mut safe = Vec::from_iter(lines).join("\n");
    if text.ends_with('\n') {
        safe.push('\n');
    }
    [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("\"", "&quot;"),
    ]
    .iter()
    .fold(safe, |text, (from, to)| text.replace(from, to))
}

/// A sentence, with what it has in backticks as code.
fn prose(text: &str) -> String {
    let parts = Vec::from_iter(text.split('`').map(escape));
    if parts.len().is_multiple_of(2) {
        return escape(text);
    }
    let part = |(at, part): (usize, String)| {
        if at.is_multiple_of(2) {
            part
        } else {
            format!("<code>{part}</code>")
        }
    };
    parts.into_iter().enumerate().map(part).collect()
}

fn heading(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.gravity {
        _ if diagnostic.function.is_none() => "Input that cannot be used",
        _ if diagnostic.kind == Some(Kind::Precondition) => "A call that its callee does not allow",
        Some(Gravity::NoResult) => "No result",
        Some(Gravity::NotFinite) => "NaN or infinity",
        Some(Gravity::NoDigit) => "No correct digit",
        Some(Gravity::FewDigits) => "Few correct digits",
        None => "Not proved",
    }
}

impl Printer<'_> {
    /// The warnings and errors, the gravest first, under a summary and over the tables of `--bounds`.
    pub fn page(&self, diagnostics: &[&Diagnostic], summary: &str, bounds: &[String]) -> String {
        let mut shown = Vec::from_iter(
            diagnostics
                .iter()
                .copied()
                .filter(|it| it.level >= Level::Warning),
        );
        shown.sort_by_key(|it| {
            Reverse((
                it.function.is_none(),
                it.kind != Some(Kind::Precondition),
                it.gravity,
                it.level,
            ))
        });
        let (mut index, mut body) = (String::new(), String::new());
        for (at, group) in shown.chunk_by(|a, b| heading(a) == heading(b)).enumerate() {
            let title = heading(group[0]);
            _ = write!(
                index,
                "<a href=\"#g{at}\">{title} <b>{}</b></a>",
                group.len()
            );
            _ = writeln!(body, "<h2 id=\"g{at}\">{title}</h2>");
            body.extend(group.iter().map(|it| self.finding(it)));
        }
        if shown.is_empty() {
            body += "<p>There is no warning.</p>\n";
        }
        if bounds.iter().any(|it| !it.is_empty()) {
            index += "<a href=\"#bounds\">Bounds</a>";
            body += "<h2 id=\"bounds\">Proved bounds</h2>\n";
            let tables = bounds.iter().filter(|it| !it.is_empty());
            body.extend(
                tables
                    .map(|it| format!("<article><pre>{}</pre></article>\n", escape(it.trim_end()))),
            );
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>FPScan</title>\n<style>\n{STYLE}</style>\n\
             <header><h1>FPScan</h1><p>{}</p><nav>{index}</nav></header>\n<main>\n{body}</main>\n</html>\n",
            prose(summary)
        )
    }

    fn finding(&self, diagnostic: &Diagnostic) -> String {
        let level = level_name(diagnostic.level);
        let mut html = format!(
            "<article><h3><span class=\"tag {level}\">{}</span> {}</h3>",
            diagnostic.rule(),
            prose(&diagnostic.title)
        );
        if let Some(span) = diagnostic.span {
            let function = diagnostic
                .function
                .as_deref()
                .map(|it| format!(" in <b>{}</b>", escape(it)));
            _ = write!(
                html,
                "<p class=\"place\">{}{}</p>{}",
                self.place(span),
                function.unwrap_or_default(),
                self.code(span)
            );
        }
        let related = diagnostic.related.iter().map(|(span, label)| {
            format!(
                "<code>{}</code>, at {}: {}",
                escape(&shorten(&ends_of(self.sources.snippet(*span)))),
                self.place(*span),
                prose(label)
            )
        });
        let own = [&diagnostic.label]
            .into_iter()
            .chain(&diagnostic.notes)
            .chain(&diagnostic.help);
        let facts = own
            .filter(|it| !it.is_empty())
            .map(|it| prose(it))
            .chain(related);
        _ = write!(
            html,
            "<ul>{}</ul>",
            String::from_iter(facts.map(|it| format!("<li>{it}</li>")))
        );
        if let Some(title) = repair_title(diagnostic) {
            _ = write!(html, "<h4>Repair: {}</h4>", prose(&title));
            for edit in &diagnostic.repairs {
                let sides = [
                    ("del", self.sources.snippet(edit.span)),
                    ("ins", &edit.replacement),
                ];
                let sides = sides.into_iter().filter(|it| !it.1.trim().is_empty());
                _ = write!(
                    html,
                    "<pre>{}</pre>",
                    String::from_iter(
                        sides.map(|(tag, code)| format!("<{tag}>{}</{tag}>", escape(code.trim())))
                    )
                );
            }
        }
        match &diagnostic.profile {
            Some(profile) => html += &plots(profile),
            None if diagnostic.gravity.is_some() => {
                html += "<p class=\"place\">There is no plot, since no single call's result shows the damage.</p>"
            }
            None => {}
        }
        html + "</article>\n"
    }

    fn place(&self, span: Span) -> String {
        let start = self.sources.locate(span).0;
        format!(
            "{}:{}:{}",
            escape(&self.path(span)),
            start.line,
            start.column
        )
    }

    /// The lines of a span, with the span marked.
    fn code(&self, span: Span) -> String {
        let lines = self.sources.lines_of(span);
        if lines.range().len() > EXCERPT_LIMIT || lines.range().is_empty() {
            return String::new();
        }
        let ends = [
            (lines.start, span.start),
            (span.start, span.end),
            (span.end, lines.end),
        ];
        let [before, marked, after] =
            ends.map(|(start, end)| escape(self.sources.snippet(Span { start, end, ..span })));
        let before = if marked.contains('\n') {
            &before
        } else {
            before.trim_start()
        };
        format!("<pre>{before}<mark>{marked}</mark>{after}</pre>")
    }
}

/// `12%`, and what the repair makes of it; `None` if nothing was judged.
fn share_text(share: Share) -> Option<String> {
    let [before, after] = share.0.map(|(damaged, judged)| {
        let percent = 100.0 * f64::from(damaged) / f64::from(judged);
        (judged > 0).then(|| match percent {
            _ if damaged == 0 => format!("0 of {judged}"),
            ..1.0 => format!("{percent:.1}%"),
            _ => format!("{percent:.0}%"),
        })
    });
    let after = after.map(|it| format!(" ({it} after the repair)"));
    Some(format!("<b>{}</b>{}", before?, after.unwrap_or_default()))
}

fn plots(profile: &Profile) -> String {
    if profile.curves.is_empty() {
        return "<p class=\"place\">There is no plot, since no input can vary on its own.</p>"
            .into();
    }
    let [even, by_axis] = profile.shares.map(share_text);
    let mut html = String::from("<h4>How much of the range is damaged</h4><p>");
    match even {
        Some(even) => _ = write!(html, "Of samples drawn evenly from the ranges: {even}."),
        None => html += "No sample drawn evenly from the ranges could be judged.",
    }
    if let Some(by_axis) =
        by_axis.filter(|_| profile.curves.iter().any(|it| it.axis.unit.is_some()))
    {
        _ = write!(
            html,
            " Of those drawn evenly from the axes below: {by_axis}."
        );
    }
    let is_repaired = profile
        .curves
        .iter()
        .flat_map(|it| &it.samples)
        .any(|it| it.1[1].is_some());
    let after = if is_repaired {
        "<span class=\"after\">repaired</span>"
    } else {
        ""
    };
    _ = write!(
        html,
        "</p><p class=\"key\"><span class=\"before\">as written</span>{after}<span class=\"witness\">witness</span>\
        Each plot varies one input of the witness.</p><div class=\"plots\">"
    );
    for curve in &profile.curves {
        let share = share_text(curve.share).map_or("no sample could be judged".into(), |it| {
            format!("damaged on {it}")
        });
        let scale = if curve.axis.unit.is_some() {
            ", by order of magnitude"
        } else {
            ""
        };
        _ = write!(
            html,
            "<figure>{}<figcaption><code>{}</code>{scale}: {share}</figcaption></figure>",
            plot::svg(curve, profile),
            escape(&curve.input)
        );
    }
    html += "</div>";
    if profile.left_out > 0 {
        _ = write!(
            html,
            "<p class=\"place\">Not plotted: {}.</p>",
            counted(profile.left_out, "more input")
        );
    }
    html
}
