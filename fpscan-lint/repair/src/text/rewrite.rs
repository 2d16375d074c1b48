//! The least edits that turn a formula into another term.

use std::ops::Range;

use fpscan_ir::Language;
use fpscan_numbers::Format;

use super::print::Printer;
use super::{Binds, Edit, Formula, Node, Outline, Shape, Term, Typing, words};

impl Outline<'_> {
    /// Whether `term` has the formula's effects, once each and in their order.
    pub fn keeps_effects(&self, formula: &Formula, term: &Term) -> bool {
        let effects = |term: &Term| {
            let mut leaves = term.leaves();
            leaves.retain(|leaf| self.leaves[*leaf].has_effect);
            leaves
        };
        effects(&formula.root.term) == effects(term)
    }

    /// The edits in order; `None` where the result might not compile.
    pub fn rewrite(&self, formula: &Formula, term: &Term, format: Format) -> Option<Vec<Edit>> {
        let printer = Printer {
            outline: self,
            names: &formula.names,
            widened: &[],
            format,
            is_wide: false,
        };
        let mut edits = Vec::new();
        self.change(&formula.root, term, printer, &mut edits)?;
        self.drop_unused(formula, &mut edits)?;
        Some(self.finish(edits))
    }

    fn change(
        &self,
        node: &Node,
        new: &Term,
        printer: Printer,
        edits: &mut Vec<Edit>,
    ) -> Option<()> {
        if node.term == *new {
            return Some(());
        }
        match (&node.shape, node.term.parts().zip(new.parts())) {
            (Shape::Operation(parts), Some(((op, old), (new_op, args))))
                if op == new_op
                    && (old.len() == 1 || old.iter().zip(args).any(|(a, b)| a == b))
                    && args
                        .iter()
                        .zip(old)
                        .all(|(a, b)| a == b || self.typing(a) == Typing::Value) =>
            {
                let mut pairs = parts.iter().zip(args);
                return pairs.try_for_each(|(part, arg)| self.change(part, arg, printer, edits));
            }
            (Shape::Inlined(name), _) if self.may_redefine(*name, new, printer) => {
                let Formula { root, names, .. } = self.defined(*name)?;
                return self.change(root, new, Printer { names, ..printer }, edits);
            }
            _ => {}
        }
        let is_only_widened = matches!(new, Term::Wide(inner) if **inner == node.term);
        let widened = if is_only_widened {
            self.private_to(node)
        } else {
            Vec::new()
        };
        let printer = Printer {
            widened: &widened,
            ..printer
        };
        for name in &widened {
            let Formula { root, names, .. } = self.defined(*name)?;
            let wide = Printer {
                names,
                is_wide: true,
                format: Format::BINARY64,
                ..printer
            };
            edits.push(Edit {
                range: root.outer.clone(),
                text: wide.print(&root.term, Binds::Loosely)?,
            });
        }
        edits.push(Edit {
            range: node.outer.clone(),
            text: printer.print(new, node.place)?,
        });
        Some(())
    }

    /// Whether a name's definition can become `new`: nothing else sees it, by name or through a
    /// definition that the rewrite goes on to use, and `new` can be written there.
    fn may_redefine(&self, name: usize, new: &Term, printer: Printer) -> bool {
        let Some(old) = self.defined(name).map(|it| &it.root.term) else {
            return false;
        };
        let known = old.leaves();
        self.names[name].uses.len() == 1
            && self.names[name]
                .definition
                .as_ref()
                .is_some_and(|it| !it.is_paired)
            && printer.names.contains(&name)
            && new.leaves().iter().all(|leaf| known.contains(leaf))
            && !new.any(&|it| it == old)
    }

    /// The definitions that only `node` uses, which can change their type with it.
    fn private_to(&self, node: &Node) -> Vec<usize> {
        let (mut names, mut ranges) = (Vec::new(), vec![node.outer.clone()]);
        for name in self.inlined_in(node) {
            let declared = &self.names[name];
            let is_inside = |at: &usize| ranges.iter().any(|range| range.contains(at));
            if let Some(it) = &declared.definition
                && self.language == Language::Rust
                && it.annotation.is_none()
                && !it.is_paired
                && declared.uses.iter().all(|it| is_inside(&it.0))
            {
                names.push(name);
                ranges.push(it.range.clone());
            }
        }
        names
    }

    /// Removes the definitions that the edits leave unused, and marks other such names as used.
    fn drop_unused(&self, formula: &Formula, edits: &mut Vec<Edit>) -> Option<()> {
        let mut marks = String::new();
        for name in self.names.iter().rev().filter(|name| !name.uses.is_empty()) {
            let is_written = |edit: &Edit| match self.language {
                Language::Rust => {
                    edit.range.start > name.at && words(&edit.text).any(|it| it == name.text)
                }
                _ => edit.text.split(['(', ')', ' ']).any(|it| it == name.text),
            };
            let is_gone = |at: &usize| edits.iter().any(|edit| edit.range.contains(at));
            if edits.iter().any(is_written) || !name.uses.iter().all(|it| is_gone(&it.0)) {
                continue;
            }
            let is_pure = |term: &Term| !term.leaves().iter().any(|it| self.leaves[*it].has_effect);
            match &name.definition {
                _ if is_gone(&name.at) => {}
                Some(it) if it.is_paired => edits.push(Edit {
                    range: it.range.clone(),
                    text: "_".into(),
                }),
                Some(it) if !name.is_mutable && is_pure(&it.formula.root.term) => {
                    edits.retain(|edit| !it.range.contains(&edit.range.start));
                    edits.push(Edit {
                        range: self.with_its_space(&it.range),
                        text: String::new(),
                    });
                }
                _ if self.language == Language::FpCore => {}
                _ if name.at > formula.statement => return None,
                _ => {
                    marks = format!(
                        "let _ = {};{}{marks}",
                        name.text,
                        self.line_break(formula.statement)
                    )
                }
            }
        }
        if !marks.is_empty() {
            edits.push(Edit {
                range: formula.statement..formula.statement,
                text: marks,
            });
        }
        Some(())
    }

    /// A range with the white space after it, so that what follows takes its place.
    fn with_its_space(&self, range: &Range<usize>) -> Range<usize> {
        range.start..self.text.len() - self.text[range.end..].trim_start().len()
    }

    /// The file's line end, and the indentation of the line around `at`.
    pub(super) fn line_break(&self, at: usize) -> String {
        let start = self.text[..at].rfind('\n').map_or(0, |it| it + 1);
        let line = &self.text[start..];
        let own = line
            .find('\n')
            .map_or(&self.text[..start], |end| &line[..=end]);
        let end = if own.ends_with("\r\n") { "\r\n" } else { "\n" };
        [
            end,
            &line[..line.len() - line.trim_start_matches([' ', '\t']).len()],
        ]
        .concat()
    }

    /// Puts edits in order, each led by the comments of the text that it replaces.
    pub(super) fn finish(&self, mut edits: Vec<Edit>) -> Vec<Edit> {
        for edit in &mut edits {
            let mut kept = String::new();
            for comment in comments(&self.text[edit.range.clone()], self.language) {
                if !edit.text.contains(comment) {
                    let ends_line = !comment.starts_with("/*");
                    kept += comment;
                    kept += &if ends_line {
                        self.line_break(edit.range.start)
                    } else {
                        " ".into()
                    };
                }
            }
            // A comment straight after `/` would take the operator in.
            if !kept.is_empty() && self.text[..edit.range.start].ends_with('/') {
                kept.insert(0, ' ');
            }
            edit.text.insert_str(0, &kept);
        }
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        edits
    }
}

fn comments(mut text: &str, language: Language) -> Vec<&str> {
    let line_mark = if language == Language::Rust {
        "//"
    } else {
        ";"
    };
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = if text.starts_with(line_mark) {
            text.find(['\r', '\n']).unwrap_or(text.len())
        } else if language == Language::Rust && text.starts_with("/*") {
            block_comment(text.as_bytes())
        } else {
            text = &text[first.len_utf8()..];
            continue;
        };
        found.push(&text[..length]);
        text = &text[length..];
    }
    found
}

/// The length of the comment that starts a text. Comments nest.
fn block_comment(text: &[u8]) -> usize {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        let change =
            i32::from(text[at..].starts_with(b"/*")) - i32::from(text[at..].starts_with(b"*/"));
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    at
}
