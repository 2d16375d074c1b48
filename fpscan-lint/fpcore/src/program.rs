//! The parts of a program, and the properties that set a rounding context.

use fpscan_ir::{Format, Span};

use super::sexp::{Form, Node};
use super::{Result, malformed, unsupported};

/// `(FPCore identifier? (arguments…) properties… body)`
pub struct Program<'a> {
    pub span: Span,
    pub identifier: Option<&'a str>,
    pub arguments: &'a [Node<'a>],
    pub properties: Properties<'a>,
    pub body: &'a Node<'a>,
}

impl<'a> Program<'a> {
    pub fn of(node: &'a Node<'a>) -> Result<Self> {
        let Some(("FPCore", rest)) = node.call() else {
            return malformed(node.span, "expected `(FPCore`");
        };
        let identifier = rest.first().and_then(Node::atom);
        let rest = &rest[usize::from(identifier.is_some())..];
        let Some(arguments) = rest.first().and_then(Node::list) else {
            return malformed(node.span, "expected a list of arguments after `FPCore`");
        };
        let (properties, body) = Properties::and_body(&rest[1..], node.span)?;
        Ok(Self {
            span: node.span,
            identifier,
            arguments,
            properties,
            body,
        })
    }

    /// Its `:name`, or else its identifier, or else its place among the file's programs.
    pub fn name(&self, index: usize) -> String {
        match (
            self.properties.get(":name").map(|name| &name.form),
            self.identifier,
        ) {
            (Some(Form::Text(text)), _) => {
                let pieces = text.split(r"\\").map(|piece| piece.replace("\\\"", "\""));
                pieces.collect::<Vec<_>>().join("\\")
            }
            (Some(&Form::Atom(name)), _) | (_, Some(name)) => name.into(),
            _ => format!("program {}", index + 1),
        }
    }
}

/// Keys and values, in turn.
#[derive(Clone, Copy, Default)]
pub struct Properties<'a>(&'a [Node<'a>]);

impl<'a> Properties<'a> {
    /// The properties that `nodes` start with, and the rest.
    fn split(nodes: &'a [Node<'a>]) -> (Self, &'a [Node<'a>]) {
        let is_property = |pair: &&[Node]| pair[0].atom().is_some_and(|key| key.starts_with(':'));
        let count = nodes.chunks_exact(2).take_while(is_property).count();
        let (properties, rest) = nodes.split_at(2 * count);
        (Self(properties), rest)
    }

    /// Properties, then the one expression that ends the form at `span`.
    pub fn and_body(nodes: &'a [Node<'a>], span: Span) -> Result<(Self, &'a Node<'a>)> {
        match Self::split(nodes) {
            (properties, [body]) => Ok((properties, body)),
            (_, []) => malformed(span, "expected an expression after the properties"),
            (_, [_, extra, ..]) => malformed(extra.span, "expected only one expression here"),
        }
    }

    pub fn get(self, key: &str) -> Option<&'a Node<'a>> {
        let pair = self
            .0
            .chunks_exact(2)
            .rfind(|pair| pair[0].atom() == Some(key))?;
        Some(&pair[1])
    }

    /// The format in which operations round under these properties.
    pub fn context(self, outer: Format, replacement: Option<Format>) -> Result<Format> {
        if let Some(mode) = self
            .get(":round")
            .filter(|mode| mode.atom() != Some("nearestEven"))
        {
            let name = mode.atom().unwrap_or("(…)");
            let text = format!("the rounding mode `{name}`: only `nearestEven` is analysed");
            return unsupported(mode.span, text);
        }
        match (self.get(":precision"), replacement) {
            (Some(precision), None) => format(precision),
            (Some(_), Some(replacement)) => Ok(replacement),
            (None, _) => Ok(outer),
        }
    }
}

fn format(node: &Node) -> Result<Format> {
    let whole = |node: &Node| node.atom()?.parse::<u32>().ok();
    match (node.atom(), node.call()) {
        (Some("binary16"), _) => Ok(Format::BINARY16),
        (Some("binary32"), _) => Ok(Format::BINARY32),
        (Some("binary64"), _) => Ok(Format::BINARY64),
        (Some("binary80"), _) => Ok(Format::BINARY80),
        (Some("binary128"), _) => Ok(Format::BINARY128),
        (Some("integer"), _) => Ok(Format::INTEGER),
        (_, Some(("float", [exponent, total]))) => match (whole(exponent), whole(total)) {
            (Some(e @ 2..=20), Some(n)) if (e + 2..=4096).contains(&n) => Ok(Format::ieee(e, n)),
            _ => unsupported(
                node.span,
                "`(float e n)` beyond 2 <= e <= 20 and e + 2 <= n <= 4096",
            ),
        },
        (Some(name), _) | (_, Some((name, _))) => {
            unsupported(node.span, format!("the precision `{name}`"))
        }
        _ => malformed(node.span, "expected a precision, such as `binary64`"),
    }
}

/// `name`, `(name dimensions…)` or `(! properties… name dimensions…)`
pub struct Argument<'a> {
    pub name: &'a str,
    pub properties: Properties<'a>,
    pub dimensions: &'a [Node<'a>],
}

impl<'a> Argument<'a> {
    pub fn of(node: &'a Node<'a>) -> Result<Self> {
        let (properties, parts) = match (node.call(), node.list()) {
            (Some(("!", rest)), _) => Properties::split(rest),
            (_, parts) => (
                Properties::default(),
                parts.unwrap_or(std::slice::from_ref(node)),
            ),
        };
        let name = symbol(parts.first().unwrap_or(node))?;
        Ok(Self {
            name,
            properties,
            dimensions: &parts[1..],
        })
    }
}

/// The name that a form binds.
pub(super) fn symbol<'a>(node: &Node<'a>) -> Result<&'a str> {
    match node.atom() {
        Some(name) if !super::literal::is_numeral(name) => Ok(name),
        _ => malformed(node.span, "expected a name"),
    }
}
