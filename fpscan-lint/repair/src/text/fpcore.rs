//! Reads the formulas of an FPCore.

use std::ops::Range;

use fpscan_fpcore::program::Program;
use fpscan_fpcore::sexp;
use fpscan_ir::FileId;

use super::print::fpcore_op;
use super::{Binds, Definition, Leaf, Name, Node, Outline, Shape, Term};

pub fn read(outline: &mut Outline, text: &str) -> Option<()> {
    let (nodes, _) = sexp::parse(text, FileId::default());
    let body = Program::of(nodes.first()?).ok()?.body;
    root(outline, body);
    Some(())
}

fn range(outline: &Outline, node: &sexp::Node) -> Range<usize> {
    let (base, own) = (outline.range.start, node.span.range());
    base + own.start..base + own.end
}

fn root(outline: &mut Outline, node: &sexp::Node) -> std::rc::Rc<super::Formula> {
    let root = expression(outline, node);
    outline.formula(root)
}

fn expression(outline: &mut Outline, node: &sexp::Node) -> Node {
    let range = range(outline, node);
    let operation =
        (node.call()).and_then(|(name, args)| Some((fpcore_op(name, args.len())?, args)));
    let meaning = if let Some(number) = node.atom().and_then(Term::literal) {
        (number, Shape::Shorthand(Vec::new()))
    } else if node.atom().is_some() {
        outline.mention(range.clone(), Binds::Loosely)
    } else if let Some((op, args)) = operation {
        let parts: Vec<_> = args.iter().map(|arg| expression(outline, arg)).collect();
        let terms = parts.iter().map(|part| part.term.clone()).collect();
        (Term::Apply(op, terms), Shape::Operation(parts))
    } else {
        let mark = outline.scope.len();
        special_form(outline, node);
        outline.scope.truncate(mark);
        // It may bind and read any name, so it is neither moved nor copied.
        let text = outline.text[range.clone()].into();
        let leaf = Leaf {
            text,
            has_effect: true,
            ..Leaf::default()
        };
        (outline.intern(leaf), Shape::Shorthand(Vec::new()))
    };
    outline.node(meaning, range, Binds::Loosely)
}

fn special_form(outline: &mut Outline, node: &sexp::Node) -> Option<()> {
    let (head, parts) = node.call()?;
    let (last, rest) = parts.split_last()?;
    match head {
        "let" | "let*" => {
            let mut waiting = Vec::new();
            for pair in rest.first()?.list()? {
                let (name, [value]) = pair.call()? else {
                    return None;
                };
                let (formula, range) = (root(outline, value), range(outline, pair));
                let definition = Some(Definition {
                    formula,
                    range,
                    annotation: None,
                    is_paired: false,
                });
                waiting.push(Name {
                    text: name.into(),
                    definition,
                    ..Name::default()
                });
                if head == "let*" {
                    outline.declare(waiting.pop()?);
                }
            }
            waiting.into_iter().for_each(|name| outline.declare(name));
        }
        "while" | "while*" | "for" | "for*" | "tensor" | "tensor*" => {
            let (test, lists) = rest.split_at_checked(usize::from(head.starts_with("while")))?;
            let clauses = lists.iter().filter_map(sexp::Node::list).flatten();
            let clauses: Vec<_> = clauses.filter_map(sexp::Node::call).collect();
            // A first value may read an outer name that a clause hides, so it counts for both.
            clauses
                .iter()
                .filter_map(|it| it.1.first())
                .for_each(|it| keep_names(outline, it));
            for (name, _) in &clauses {
                outline.declare(Name {
                    text: (*name).into(),
                    is_mutable: true,
                    ..Name::default()
                });
            }
            for part in test
                .iter()
                .chain(clauses.iter().filter_map(|it| it.1.get(1)))
            {
                outline.epoch += 1;
                root(outline, part);
            }
        }
        "!" => {}
        _ => rest.iter().for_each(|part| drop(root(outline, part))),
    }
    root(outline, last);
    Some(())
}

/// Counts every symbol in a node as a use.
fn keep_names(outline: &mut Outline, node: &sexp::Node) {
    if let Some(name) = node.atom().and_then(|text| outline.resolve(text)) {
        let at = range(outline, node).start;
        outline.names[name].uses.push((at, None));
    }
    (node.list().into_iter().flatten()).for_each(|part| keep_names(outline, part));
}
