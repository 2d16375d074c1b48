//! Where a function comes from, and how an edited copy of it is read.

use std::sync::Arc;

use fpscan_fpcore::Excerpt;
use fpscan_ir::outline::Outline;
use fpscan_ir::{FileId, Function, Language, Span};

/// Reads a Rust function, and those of its workspace that it calls.
pub trait Reader {
    fn text(&self, file: FileId) -> &str;

    /// That of the function whose text has `at`.
    fn outline(&self, at: Span) -> Option<Arc<Outline>>;

    /// The function at `subject`, with new texts for the functions at some places. `None` unless those
    /// surely compile.
    fn edited(&self, subject: Span, texts: Vec<(Span, String)>) -> Option<Function>;
}

/// Where a function comes from.
pub struct Origin<'a>(Source<'a>);

enum Source<'a> {
    File(&'a str, &'a dyn Fn(&str) -> Option<Function>),
    Workspace(&'a dyn Reader),
}

impl<'a> Origin<'a> {
    /// `text` is the function's file. `relower` reads the function from an edited copy of it.
    pub fn new(text: &'a str, relower: &'a dyn Fn(&str) -> Option<Function>) -> Self {
        Self(Source::File(text, relower))
    }

    /// One from which the functions that it calls can be repaired too.
    #[doc(hidden)]
    pub fn in_workspace(reader: &'a dyn Reader) -> Self {
        Self(Source::Workspace(reader))
    }

    /// Changes nothing: the front end knows whether a crate lacks the float functions of `std`.
    pub fn no_std(self, _no_std: bool) -> Self {
        self
    }

    pub(crate) fn read<T>(
        &self,
        function: &Function,
        work: impl FnOnce(&dyn Reader) -> T,
    ) -> Option<T> {
        let text = match self.0 {
            Source::File(text, _) => text,
            Source::Workspace(reader) => reader.text(function.span.file),
        };
        Some(match self.0 {
            _ if function.language == Language::FpCore => work(&Program {
                span: function.span,
                text,
                excerpt: Excerpt::new(function, text)?,
            }),
            Source::File(_, relower) => work(&File {
                span: function.span,
                text,
                relower,
            }),
            Source::Workspace(reader) => work(reader),
        })
    }
}

struct Program<'a> {
    span: Span,
    text: &'a str,
    excerpt: Excerpt<'a>,
}

impl Reader for Program<'_> {
    fn text(&self, _: FileId) -> &str {
        self.text
    }

    fn outline(&self, at: Span) -> Option<Arc<Outline>> {
        self.span
            .contains(at)
            .then(|| self.excerpt.outline())?
            .map(Arc::new)
    }

    fn edited(&self, _: Span, texts: Vec<(Span, String)>) -> Option<Function> {
        self.excerpt.edited(&texts.first()?.1)
    }
}

struct File<'a> {
    span: Span,
    text: &'a str,
    relower: &'a dyn Fn(&str) -> Option<Function>,
}

impl Reader for File<'_> {
    fn text(&self, _: FileId) -> &str {
        self.text
    }

    fn outline(&self, at: Span) -> Option<Arc<Outline>> {
        self.span
            .contains(at)
            .then(|| (self.relower)(self.text))??
            .outline
    }

    fn edited(&self, _: Span, texts: Vec<(Span, String)>) -> Option<Function> {
        let mut text = self.text.to_owned();
        text.replace_range(self.span.range(), &texts.first()?.1);
        (self.relower)(&text)
    }
}
