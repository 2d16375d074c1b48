//! A message about a place, in no particular format.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use fpscan_ir::finding::{Gravity, Repair, Side};
use fpscan_ir::profile::Profile;
use fpscan_ir::{Error, Function, Kind, Level, Sources, Span};

use super::text::relative;

/// One finding, or one fault of the input.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    #[doc(hidden)]
    pub level: Level,
    #[doc(hidden)]
    pub kind: Option<Kind>,
    #[doc(hidden)]
    pub span: Option<Span>,
    pub(super) absorbed: Option<Side>,
    /// The function that it was found in; `None` for a fault of the input.
    pub(super) function: Option<String>,
    pub(super) title: String,
    /// What is written under `span`.
    pub(super) label: String,
    /// Other places that take part, each with its label.
    pub(super) related: Vec<(Span, String)>,
    pub(super) notes: Vec<String>,
    pub(super) help: Option<String>,
    /// The edits of one repair, which hold only together.
    pub(super) repairs: Vec<Repair>,
    /// For a finding of a survey: the calls that lead to it, outermost first.
    pub(super) surveyed_through: Option<Vec<Span>>,
    /// That of its damage, if it has a witness of any.
    #[doc(hidden)]
    pub gravity: Option<Gravity>,
    pub(super) is_detail: bool,
    pub(super) profile: Option<Arc<Profile>>,
}

/// What tells a finding from others, whatever line it is on and however it is formatted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "formats", derive(serde::Serialize, serde::Deserialize))]
pub struct Identity {
    file: String,
    function: String,
    kind: String,
    code: String,
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self {
            help: error.help,
            ..Self::new(Level::Error, error.span, error.message)
        }
    }
}

impl Diagnostic {
    pub(super) fn new(level: Level, span: Option<Span>, title: String) -> Self {
        Self {
            level,
            kind: None,
            span,
            absorbed: None,
            function: None,
            title,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            repairs: Vec::new(),
            surveyed_through: None,
            gravity: None,
            is_detail: false,
            profile: None,
        }
    }

    pub fn level(&self) -> Level {
        self.level
    }

    /// Whether it is a note that people need see only if they ask. A function has one other at most.
    pub fn is_detail(&self) -> bool {
        self.is_detail
    }

    pub fn with_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Its identity, with paths from `root`. A fault of the input has none.
    pub fn identity(&self, sources: &Sources, root: &Path) -> Option<Identity> {
        let span = self.span?;
        let side = match self.absorbed {
            Some(Side::Left) => " left",
            Some(Side::Right) => " right",
            None => "",
        };
        Some(Identity {
            file: relative(sources.path(span.file), root),
            function: self.function.clone()?,
            kind: format!("{}{side}", self.rule()),
            code: self
                .kind
                .map(|_| unformatted(sources.snippet(span)))
                .unwrap_or_default(),
        })
    }

    /// The lint's name, or the class of a message that is about no pitfall.
    pub(super) fn rule(&self) -> &'static str {
        match (self.kind, &self.function) {
            (Some(kind), _) => kind.name(),
            (None, Some(_)) => "unchecked",
            (None, None) => "input",
        }
    }

    /// The whole message, for where no code can be shown beside it.
    #[doc(hidden)]
    pub fn text(&self) -> String {
        let help = self.help.iter().map(|help| format!("help: {help}"));
        let lines = [self.title.clone()]
            .into_iter()
            .chain(self.notes.iter().cloned());
        lines.chain(help).collect::<Vec<_>>().join("\n")
    }
}

impl Identity {
    /// The code of each operation of a function, as an identity has it.
    #[doc(hidden)]
    pub fn operations(function: &Function, sources: &Sources) -> BTreeSet<String> {
        let spans = BTreeSet::from_iter(function.sites.iter().map(|it| it.span));
        spans
            .into_iter()
            .map(|it| unformatted(sources.snippet(it)))
            .collect()
    }

    /// Whether this may be what another release called a finding at the same operation.
    #[doc(hidden)]
    pub fn is_at_same_code(&self, now: &Self) -> bool {
        self.code == now.code
            && (self.function == now.function || (self.file == now.file && !self.code.is_empty()))
    }

    /// Whether it may be what another release called a finding, having blamed another of the
    /// `operations` of its function.
    #[doc(hidden)]
    pub fn is_in_same_function<'a>(
        &self,
        now: &Self,
        operations: impl FnOnce() -> &'a BTreeSet<String>,
    ) -> bool {
        self.function == now.function && !now.code.is_empty() && operations().contains(&self.code)
    }

    /// FNV-1a, which unlike std's hasher is the same in every release.
    pub(super) fn digest(&self) -> u64 {
        let parts = [&self.file, &self.function, &self.kind, &self.code];
        let bytes = parts.into_iter().flat_map(|part| part.bytes().chain([0]));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }
}

/// Code less what a formatter may add or drop: spaces, comments, braces and trailing commas.
///
/// A line ends at `;` as at `//`: that is FPCore's comment, and rare within a Rust operation.
fn unformatted(code: &str) -> String {
    let mut pieces = code.split("/*");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once("*/").map_or(piece, |(_, after)| after));
    let code: String = [first].into_iter().chain(rest).collect();
    let lines = code
        .lines()
        .filter_map(|line| line.split("//").next()?.split(';').next());
    let mut bare: String = lines.flat_map(str::split_whitespace).collect();
    for (written, plain) in [(",}", ""), ("{", ""), ("}", ""), (",)", ")"), (",]", "]")] {
        bare = bare.replace(written, plain);
    }
    bare
}

#[cfg(test)]
mod tests {
    use super::unformatted;

    #[test]
    fn formatting_does_not_change_an_identity() {
        let spread = "f(\r\n  a, // first\n  b, /* second */\n)\n - x";
        assert_eq!(unformatted(spread), unformatted("f(a, b) - x"));
        assert_eq!(unformatted("(- a ; why\n b)"), unformatted("(- a b)"));
        assert_ne!(unformatted("f(a, b) - y"), unformatted("f(a, b) - x"));
    }
}
