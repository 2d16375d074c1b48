//! The table of `--bounds`, and the words for an accuracy.

use fpscan_ir::contract::{Limits, Measure, ResultBounds, Shortfall};
use fpscan_ir::finding::Analysis;
use fpscan_ir::{Function, Language, Sources, Status};

use super::decimal::{above, below, near};
use super::text::{columns, printable, shorten};

/// The digits of a bound for people. A limit that is suggested has fewer, and this much room to spare.
const DIGITS: usize = 3;
const LIMIT_DIGITS: usize = 2;
const ROOM: f64 = 1.02;
/// A bound of more ulps than this says less than an absolute one.
const MOST_ULPS: f64 = 1000.0;
/// An operation that adds less of the error than this is not named.
const LEAST_SHARE: f64 = 0.01;

const HEADINGS: [&str; 8] = [
    "", "range", "error", "seen", "relative", "seen", "ulps", "seen",
];

/// As the attribute has them: `` `max_ulps = 8` ``.
pub fn limits_text(limits: &Limits) -> String {
    let each = limits
        .stated()
        .map(|(measure, limit)| format!("`{} = {}`", measure.option(), near(limit, 15)));
    Vec::from_iter(each).join(" or ")
}

/// What is proved and what was seen, in the measure of the one limit, or else as multiples of the limits.
pub fn shortfall_text(limits: &Limits, shortfall: &Shortfall) -> String {
    let (scale, unit) = match Vec::from_iter(limits.stated())[..] {
        [(Measure::Absolute, limit)] if limit > 0.0 => (limit, ""),
        [(Measure::Relative, limit)] if limit > 0.0 => (limit, " of the exact result"),
        [(Measure::Ulps, limit)] if limit > 0.0 => (limit, " ulps"),
        _ => (1.0, " times what is allowed"),
    };
    let proved = match above(shortfall.proved * scale, DIGITS) {
        Some(bound) => format!("the error is proved to be at most {bound}{unit}"),
        None => "no finite bound is proved".into(),
    };
    match shortfall.seen {
        Some(seen) if seen.is_finite() => format!(
            "{proved}; the worst seen is {}{unit}",
            near(seen * scale, DIGITS)
        ),
        _ => proved,
    }
}

fn name(bounds: &ResultBounds) -> String {
    let path = bounds.path.to_string();
    if bounds.path.root.is_empty() {
        format!("result{path}")
    } else {
        path
    }
}

fn row(bounds: &ResultBounds) -> [String; 8] {
    let none = || "-".to_owned();
    let [(absolute, a), (relative, b), (ulps, c)] = Measure::ALL.map(|it| {
        let seen = bounds.seen[it as usize].map_or_else(none, |it| near(it, DIGITS));
        // A bound that leaves no digit right says nothing of the result beside its size.
        let most = [f64::INFINITY, 1.0, 2f64.powi(bounds.format.precision)][it as usize];
        (
            above(bounds.proved[it as usize], DIGITS)
                .filter(|_| bounds.proved[it as usize] < most)
                .unwrap_or_else(none),
            seen,
        )
    });
    let range = match (
        below(bounds.low, 2 * DIGITS),
        above(bounds.high, 2 * DIGITS),
    ) {
        (None, None) => none(),
        (low, high) => format!(
            "{}..{}",
            low.unwrap_or_default(),
            high.map_or(String::new(), |it| format!("={it}"))
        ),
    };
    [
        printable(&name(bounds)),
        range,
        absolute,
        a,
        relative,
        b,
        ulps,
        c,
    ]
}

/// The entries of an attribute that state what is proved.
fn suggestion(all: &[ResultBounds]) -> Vec<String> {
    let worst = |measure: Measure| {
        all.iter()
            .map(|it| it.proved[measure as usize])
            .fold(0.0, f64::max)
            * ROOM
    };
    let accuracy = match worst(Measure::Ulps) {
        ulps if ulps <= MOST_ULPS => Some(format!("max_ulps = {}", ulps.ceil())),
        _ => above(worst(Measure::Absolute), LIMIT_DIGITS).map(|it| format!("max_error = {it}")),
    };
    let returned = all
        .iter()
        .filter(|it| it.path.root.is_empty() || it.path.root == "result");
    let ends = returned
        .map(|it| (it.low, it.high))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let range = ends.and_then(|(low, high)| {
        Some(format!(
            "result in {}..={}",
            below(low, DIGITS)?,
            above(high, DIGITS)?
        ))
    });
    accuracy.into_iter().chain(range).collect()
}

/// What is proved of each float of a function's result, where its error comes from, and a contract to state.
pub fn bounds_table(function: &Function, analysis: &Analysis, sources: &Sources) -> String {
    let (heading, all) = (
        printable(&function.name),
        analysis.bounds.as_deref().unwrap_or_default(),
    );
    if let Status::Skipped(reason) = &analysis.status {
        return format!("{heading}: skipped: {}\n\n", printable(&reason.text));
    } else if all.is_empty() {
        return format!("{heading}: gives no float that it computes\n\n");
    }
    let rows = Vec::from_iter(
        [HEADINGS.map(String::from)]
            .into_iter()
            .chain(all.iter().map(row)),
    );
    let mut text = format!("{heading}\n");
    text.extend(columns(&rows).lines().map(|it| format!("  {it}\n")));
    let worst = all
        .iter()
        .filter(|it| !it.sources.is_empty())
        .max_by(|a, b| a.proved[0].total_cmp(&b.proved[0]));
    for (site, share) in worst
        .iter()
        .flat_map(|it| &it.sources)
        .filter(|it| it.1 >= LEAST_SHARE)
    {
        let span = function.site(*site).span;
        let (line, code) = (
            sources.locate(span).0.line,
            printable(&shorten(sources.snippet(span))),
        );
        text += &format!(
            "  {:3.0}% of the error is from line {line}: {code}\n",
            100.0 * share
        );
    }
    if let Status::Partial(reason) = &analysis.status {
        text += &format!("  not understood: {}\n", printable(&reason.text));
    }
    let entries = suggestion(all);
    if function.language == Language::Rust && !function.surveyed && !entries.is_empty() {
        text += &format!(
            "  to keep this, add to its attribute: {}\n",
            entries.join(", ")
        );
    }
    text + "\n"
}
