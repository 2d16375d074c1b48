//! The layouts for people.

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE, DEFAULT_WARNING_STYLE};
use annotate_snippets::{AnnotationKind, Group, Level as Tone, Patch, Renderer, Snippet};
use fpscan_ir::{Level, Span};

use super::{Printer, level_name, repair_title};
use crate::Diagnostic;
use crate::text::printable;

/// Code longer than this many bytes is generated or hostile: its place is given without it.
const EXCERPT_LIMIT: usize = 20_000;

/// `path:line:column: level[kind]: title`, with the notes after it.
pub fn line(printer: &Printer, diagnostic: &Diagnostic) -> String {
    let place = diagnostic.span.map(|span| {
        let start = printer.sources.locate(span).0;
        format!(
            "{}:{}:{}: ",
            printable(&printer.path(span)),
            start.line,
            start.column
        )
    });
    let style = match diagnostic.level {
        _ if !printer.color => Default::default(),
        Level::Error => DEFAULT_ERROR_STYLE,
        Level::Warning => DEFAULT_WARNING_STYLE,
        _ => DEFAULT_NOTE_STYLE,
    };
    let (place, level) = (place.unwrap_or_default(), level_name(diagnostic.level));
    let kind = diagnostic
        .kind
        .map(|kind| format!("[{}]", kind.name()))
        .unwrap_or_default();
    let advice = diagnostic.help.iter().filter(|_| diagnostic.kind.is_none());
    let parts = [&diagnostic.title]
        .into_iter()
        .chain(&diagnostic.notes)
        .chain(advice);
    let text = parts
        .map(|part| printable(part))
        .collect::<Vec<_>>()
        .join("; ");
    format!("{place}{style}{level}{kind}{style:#}: {text}\n")
}

/// The diagnostic with its code; a note takes one line.
pub fn full(printer: &Printer, diagnostic: &Diagnostic) -> String {
    let is_long = |span| printer.sources.lines_of(span).range().len() > EXCERPT_LIMIT;
    let tone = match diagnostic.level {
        _ if diagnostic.span.is_some_and(is_long) => return line(printer, diagnostic),
        Level::Error => Tone::ERROR,
        Level::Warning => Tone::WARNING,
        _ => return line(printer, diagnostic),
    };
    let mut title = tone.primary_title(printable(&diagnostic.title));
    if let Some(kind) = diagnostic.kind {
        title = title.id(kind.name());
    }
    let primary = diagnostic
        .span
        .map(|span| (span, &diagnostic.label, AnnotationKind::Primary));
    let related = diagnostic
        .related
        .iter()
        .filter(|(span, _)| !is_long(*span));
    let related = related.map(|(span, label)| (*span, label, AnnotationKind::Context));
    let mut labels: Vec<_> = primary.into_iter().chain(related).collect();
    let mut group = Group::with_title(title);
    while let Some(&(first, ..)) = labels.first() {
        let here: Vec<_> = labels
            .extract_if(.., |(span, ..)| span.file == first.file)
            .collect();
        let (snippet, within) = excerpt(printer, first, here.iter().map(|(span, ..)| *span));
        group = group.element(snippet.annotations(here.iter().map(|&(span, label, kind)| {
            let label = (!label.is_empty()).then(|| printable(label));
            kind.span(within(span)).label(label)
        })));
    }
    let notes = diagnostic
        .notes
        .iter()
        .map(|note| Tone::NOTE.message(printable(note)));
    let help = diagnostic
        .help
        .iter()
        .map(|help| Tone::HELP.message(printable(help)));
    let mut groups = vec![group.elements(notes.chain(help))];
    if let (Some(title), edits @ [first, ..]) = (repair_title(diagnostic), &diagnostic.repairs[..])
    {
        let (snippet, within) = excerpt(printer, first.span, edits.iter().map(|edit| edit.span));
        let patches = edits
            .iter()
            .map(|edit| Patch::new(within(edit.span), &edit.replacement));
        groups.push(
            Tone::HELP
                .secondary_title(printable(&title))
                .element(snippet.patches(patches)),
        );
    }
    let renderer = if printer.color {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&groups) + "\n\n"
}

/// The lines around spans of one file, and a map from spans to ranges in them. The renderer
/// indexes all the text that it is given, so it is not given whole files.
fn excerpt<'a, T: Clone, I: Iterator<Item = Span>>(
    printer: &Printer<'a>,
    first: Span,
    others: I,
) -> (
    Snippet<'a, T>,
    impl Fn(Span) -> std::ops::Range<usize> + use<'a, T, I>,
) {
    let span = others.fold(first, |cover, span| Span {
        start: cover.start.min(span.start),
        end: cover.end.max(span.end),
        ..cover
    });
    let lines = printer.sources.lines_of(span);
    let text = printer.sources.snippet(lines);
    let snippet = Snippet::source(text)
        .line_start(printer.sources.locate(lines).0.line)
        .path(printable(&printer.path(span)));
    let offset = move |at: u32| text.floor_char_boundary(at.saturating_sub(lines.start) as usize);
    (snippet, move |span: Span| {
        offset(span.start)..offset(span.end.max(span.start))
    })
}
