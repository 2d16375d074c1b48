//! Outlines a program for repairs, and lowers edited copies of it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use fpscan_ir::outline::{
    Access, Binds, Float, Formula, Local, LocalId, Meaning, NodeId, Origin, Outline, Read,
    Spelling, Use, Word, Written,
};
use fpscan_ir::{FileId, Format, Function, Op, Span};

use crate::literal;
use crate::lower::Library;
use crate::program::{Argument, Program, Properties};
use crate::sexp::{self, Node};

/// The file of an edited copy, whose spans must not be taken for those of its callees.
const EDITED: FileId = FileId(u32::MAX);

/// One program of a file, with those that it calls. The rest of the file is not read.
pub struct Excerpt<'a> {
    function: &'a Function,
    own: Node<'a>,
    callees: Vec<Node<'a>>,
    precision: Option<Format>,
}

impl<'a> Excerpt<'a> {
    /// `text` is the file that `function` was read from.
    pub fn new(function: &'a Function, text: &'a str) -> Option<Self> {
        // A repair keeps line comments, and would lose these.
        if ["#;", "#|"].iter().any(|it| {
            text.get(function.span.range())
                .is_some_and(|own| own.contains(it))
        }) {
            return None;
        }
        let form = |span: &Span| sexp::parse_at(text, *span);
        let mut excerpt = Self {
            function,
            own: form(&function.span)?,
            callees: function.callees.iter().map(form).collect::<Option<_>>()?,
            precision: None,
        };
        // Other formats than those that are written show that the command line chose one.
        if excerpt.lower(&excerpt.own, &HashMap::new())?.vars != function.vars {
            excerpt.precision = Some(function.precision);
        }
        Some(excerpt)
    }

    fn lower(&self, own: &Node, watched: &HashMap<Span, NodeId>) -> Option<Function> {
        let forms = self.callees.iter().chain([own]);
        let programs: Vec<_> = forms
            .map(|it| Program::of(it).ok())
            .collect::<Option<_>>()?;
        let library = Library::of(&programs, self.precision).watching(watched);
        Some(
            library
                .lower(programs.last()?, self.function.name.clone())
                .0,
        )
    }

    /// The function that the program is with this new text.
    pub fn edited(&self, text: &str) -> Option<Function> {
        let form = sexp::parse_at(text, Span::new(EDITED, 0..text.len()))?;
        self.lower(&form, &HashMap::new())
    }

    pub fn outline(&self) -> Option<Outline> {
        let mut outliner = Outliner {
            outline: Outline::new(self.function.span, self.function.clone()),
            format: self.function.precision,
            scope: Vec::new(),
            watched: HashMap::new(),
        };
        let program = Program::of(&self.own).ok()?;
        for node in program.arguments {
            let name = Argument::of(node).ok()?.name;
            outliner.add_local(
                name,
                node.span,
                Origin::Parameter,
                program.span.range(),
                None,
            );
        }
        outliner.formula(program.body);
        outliner.outline.probe = self.lower(&self.own, &outliner.watched)?;
        Some(outliner.finish())
    }
}

struct Outliner {
    outline: Outline,
    /// The rounding context.
    format: Format,
    /// The variables that can be named, innermost last.
    scope: Vec<LocalId>,
    watched: HashMap<Span, NodeId>,
}

impl Outliner {
    fn formula(&mut self, node: &Node) -> usize {
        let (root, statement) = (self.expression(node), None);
        self.outline.formulas.push(Formula { root, statement });
        self.outline.formulas.len() - 1
    }

    fn float(&mut self) -> usize {
        let (floats, format) = (&mut self.outline.floats, self.format);
        floats
            .iter()
            .position(|it| it.format == format)
            .unwrap_or_else(|| {
                floats.push(Float {
                    format,
                    is_fixed: true,
                    is_primitive: true,
                    is_copy: true,
                    name: None,
                    literal: None,
                    spellings: spellings(),
                });
                floats.len() - 1
            })
    }

    fn expression(&mut self, node: &Node) -> NodeId {
        let written = Written {
            range: node.span.range(),
            outer: node.span.range(),
            binds: Binds::Atom,
        };
        let local = node.atom().and_then(|name| self.mention(name, node.span));
        let operation = node.call().and_then(|(name, operands)| {
            let op = Op::from_fpcore_name(name, operands.len())?;
            (op.arity() == operands.len() && op != Op::Cast).then_some((op, operands))
        });
        let meaning = match (literal::constant(node), operation) {
            (Ok(Some(constant)), _) if local.is_none() => Meaning::Constant(constant),
            (_, Some((op, operands))) => {
                Meaning::Apply(op, operands.iter().map(|it| self.expression(it)).collect())
            }
            _ => {
                self.look_inside(node);
                self.watched.insert(node.span, self.outline.nodes.len());
                Meaning::Read(Read {
                    text: written.clone(),
                    access: Access::Value,
                    valid: node.span.range(),
                    local,
                    is_repeatable: node.atom().is_some(),
                    is_moved: false,
                    source: None,
                })
            }
        };
        let float = self.float();
        self.outline.add(meaning, float, Some(written))
    }

    /// Notes a use of a variable, if the name is one.
    fn mention(&mut self, name: &str, at: Span) -> Option<LocalId> {
        let is_it = |it: &&LocalId| self.outline.locals[**it].name == name;
        let local = *self.scope.iter().rfind(is_it)?;
        self.outline.locals[local].uses.push(Use {
            range: at.range(),
            is_write: false,
        });
        Some(local)
    }

    fn declare(&mut self, clause: &Node, scope: Range<usize>, definition: Option<usize>) {
        let Some([name, ..]) = clause.list() else {
            return;
        };
        let origin = definition.map_or(Origin::Parameter, |_| Origin::Let(clause.span.range()));
        self.add_local(
            name.atom().unwrap_or_default(),
            name.span,
            origin,
            scope,
            definition,
        );
    }

    fn add_local(
        &mut self,
        name: &str,
        at: Span,
        origin: Origin,
        scope: Range<usize>,
        definition: Option<usize>,
    ) {
        self.scope.push(self.outline.locals.len());
        self.outline.locals.push(Local {
            name: name.into(),
            at: at.range(),
            origin,
            valid: scope.clone(),
            scope,
            access: Access::Value,
            uses: Vec::new(),
            definition,
        });
    }

    /// Finds the formulas inside what is no arithmetic itself.
    fn look_inside(&mut self, node: &Node) -> Option<()> {
        let (head, parts) = node.call()?;
        let (last, rest) = parts.split_last()?;
        let (outer, format, end) = (self.scope.len(), self.format, node.span.range().end);
        match head {
            "let" | "let*" => self.bindings(rest.first()?, head == "let*", end),
            "while" | "while*" | "for" | "for*" | "tensor" | "tensor*" => {
                let (test, lists) =
                    rest.split_at_checked(usize::from(head.starts_with("while")))?;
                let clauses = Vec::from_iter(lists.iter().filter_map(Node::list).flatten());
                let part = |at: usize| clauses.iter().filter_map(move |it| it.list()?.get(at));
                // A first value may read an outer name that a clause hides, so it is left as it is.
                part(1).for_each(|it| self.mention_all(it));
                for clause in &clauses {
                    self.declare(clause, node.span.range(), None);
                }
                test.iter()
                    .chain(part(2))
                    .for_each(|it| _ = self.formula(it));
            }
            "!" => {
                let (properties, _) = Properties::and_body(parts, node.span).ok()?;
                self.format = properties.context(format, None).ok()?;
            }
            "#" => self.format = Format::INTEGER,
            _ => rest.iter().for_each(|it| _ = self.formula(it)),
        }
        self.formula(last);
        self.scope.truncate(outer);
        self.format = format;
        Some(())
    }

    fn bindings(&mut self, pairs: &Node, is_sequential: bool, end: usize) {
        let mut waiting = Vec::new();
        for pair in pairs.list().unwrap_or_default() {
            let definition = pair.list().and_then(<[_]>::last).map(|it| self.formula(it));
            match is_sequential {
                true => self.declare(pair, pair.span.range().end..end, definition),
                false => waiting.push((pair, definition)),
            }
        }
        for (pair, definition) in waiting {
            self.declare(pair, pairs.span.range().end..end, definition);
        }
    }

    fn mention_all(&mut self, node: &Node) {
        node.atom().and_then(|name| self.mention(name, node.span));
        (node.list().into_iter().flatten()).for_each(|it| self.mention_all(it));
    }

    /// Works out where each name can be read: in its scope, up to the next binding of that name.
    fn finish(mut self) -> Outline {
        let Outline { locals, nodes, .. } = &mut self.outline;
        let scopes = Vec::from_iter(locals.iter().map(|it| (it.name.clone(), it.scope.clone())));
        let until_hidden = |name: &str, mut valid: Range<usize>, at: usize| {
            let hiding = scopes.iter().filter(|it| it.0 == name && it.1.start > at);
            valid.end = hiding.map(|it| it.1.start - 1).fold(valid.end, usize::min);
            valid
        };
        for local in locals.iter_mut() {
            local.valid = until_hidden(&local.name, local.scope.clone(), local.scope.start);
        }
        for node in nodes {
            if let Meaning::Read(read) = &mut node.meaning
                && let Some(local) = read.local.map(|it| &locals[it])
            {
                read.valid = until_hidden(&local.name, local.scope.clone(), read.text.range.start);
            }
        }
        self.outline
    }
}

/// FPCore has every operation. Its `isfinite` and `isnormal` are missing from many of its tools, so
/// comparisons are written for them.
fn spellings() -> BTreeMap<Word, Spelling> {
    let ops = Op::ALL.iter().map(|op| (Word::Op(*op), op.fpcore_name()));
    let tests = [Word::Less, Word::IsFinite, Word::IsNormal].map(|it| (it, "<"));
    (ops.chain(tests)
        .map(|(word, name)| (word, Spelling::Function(name.into()))))
    .collect()
}
