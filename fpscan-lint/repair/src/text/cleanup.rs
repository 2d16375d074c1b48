//! Removes what a rewrite leaves unused.

use std::ops::Range;

use fpscan_ir::outline::{Local, LocalId, Origin};

use super::placement::Writer;
use super::{Edit, words};
use crate::term::Term;

impl Writer<'_> {
    fn is_gone(&self, at: usize) -> bool {
        self.edits.iter().any(|it| it.0.range.contains(&at))
    }

    fn has_name(&self, text: &str, name: &str) -> Vec<usize> {
        let is_member = |at: usize| text[..at].ends_with('.') && !text[..at].ends_with("..");
        match self.sheet.is_rust() {
            true => words(text)
                .filter(|it| it.1 == name && !is_member(it.0))
                .map(|it| it.0)
                .collect(),
            false => text
                .split(|c: char| c.is_whitespace() || "()[]".contains(c))
                .filter(|it| *it == name)
                .map(|_| 0)
                .collect(),
        }
    }

    /// Whether Rust that was not compiled, or a macro's message, may name a variable.
    fn has_hidden_use(&self, local: &Local) -> bool {
        let (sheet, end) = (self.sheet, self.sheet.outline.span.range().end);
        let same = Vec::from_iter(
            sheet
                .outline
                .locals
                .iter()
                .filter(|it| it.name == local.name),
        );
        let comments = sheet.comments(local.scope.start..end);
        let is_hidden = |at: usize| {
            let after = sheet.text[at + local.name.len()..].trim_start();
            let is_label = after.starts_with(':') && !sheet.text[..at].ends_with('{')
                || after.starts_with(['(', '!']);
            let is_known = same
                .iter()
                .any(|it| it.at.start == at || it.uses.iter().any(|it| it.range.contains(&at)));
            !(is_label
                || is_known
                || self.is_gone(at)
                || comments.iter().any(|it| it.contains(&at)))
        };
        let places = self.has_name(&sheet.text[local.scope.start..end], &local.name);
        sheet.is_rust()
            && places
                .into_iter()
                .any(|it| is_hidden(local.scope.start + it))
    }

    /// Whether a node can go, with all that it would have done.
    fn is_idle(&self, node: usize) -> bool {
        let reads = self
            .sheet
            .own_nodes(node)
            .into_iter()
            .filter_map(|it| Some((it, self.sheet.outline.nodes[it].as_read()?)));
        reads.into_iter().all(|(node, it)| {
            it.is_repeatable
                || !self.sheet.is_rust()
                || self.settled.contains(&self.sheet.terms[node])
        })
    }

    /// Whether a variable holds an iterator's total, which a repair has said that it does without.
    fn is_dropped_total(&self, local: &Local, value: usize) -> bool {
        let is_it = |leaf: &Term| {
            self.sheet
                .read(leaf)
                .is_some_and(|read| local.uses.iter().any(|it| it.range == read.text.range))
        };
        let range = self.sheet.written(value).map(|it| &it.range);
        self.settled.iter().any(is_it)
            && self
                .sheet
                .outline
                .totals
                .iter()
                .any(|it| Some(&it.range) == range)
    }

    /// If nothing reads a variable any more: the statements that still add to it.
    fn unused(&self, id: LocalId) -> Option<Vec<Range<usize>>> {
        let (sheet, local) = (self.sheet, &self.sheet.outline.locals[id]);
        let updates = sheet
            .outline
            .updates
            .iter()
            .filter(|it| it.local == Some(id) && it.is_statement && self.is_idle(it.step));
        let updates = Vec::from_iter(updates.map(|it| {
            it.range.start..it.range.end + usize::from(sheet.text[it.range.end..].starts_with(';'))
        }));
        let is_in_scope = |edit: &Edit| {
            edit.range.end >= local.scope.start && edit.range.start <= local.scope.end
        };
        let is_written = self.edits.iter().any(|(edit, _)| {
            is_in_scope(edit) && !self.has_name(&edit.text, &local.name).is_empty()
        });
        let is_dead = |at: usize| self.is_gone(at) || updates.iter().any(|it| it.contains(&at));
        let mut starts = local.uses.iter().map(|it| it.range.start);
        let is_unused =
            starts.clone().any(|it| self.is_gone(it)) && starts.all(is_dead) && !is_written;
        (is_unused && !self.is_gone(local.at.start) && !self.has_hidden_use(local))
            .then_some(updates)
    }

    fn remove(&mut self, range: &Range<usize>) {
        self.edits
            .retain(|(edit, _)| !(range.start < edit.range.start && edit.range.end <= range.end));
        let (text, mut range) = (self.sheet.text, self.sheet.with_its_space(range));
        // The last of its block or list takes the space before it instead.
        if text[range.end..].starts_with(['}', ')', ']']) {
            let start = text[..range.start].trim_end().len();
            let has_comment = self
                .sheet
                .comments(self.sheet.outline.span.range())
                .iter()
                .any(|it| it.end == start || range.contains(&it.start));
            if !has_comment
                && !self
                    .edits
                    .iter()
                    .any(|it| (start..=range.start).contains(&it.0.range.end))
            {
                range = start..text[..range.end].trim_end().len();
            }
        }
        self.push(Edit::new(range, ""));
    }

    pub fn drop_unused(&mut self) {
        let (sheet, mut removed) = (self.sheet, Vec::new());
        for (id, local) in sheet.outline.locals.iter().enumerate().rev() {
            let Some(updates) = self.unused(id) else {
                continue;
            };
            match &local.origin {
                Origin::Let(range)
                    if sheet
                        .root_of(id)
                        .is_some_and(|it| self.is_idle(it) || self.is_dropped_total(local, it)) =>
                {
                    updates.iter().chain([range]).for_each(|it| self.remove(it));
                    removed.push(id);
                }
                _ if !sheet.is_rust() || !updates.is_empty() || local.name == "self" => {}
                // Its name is part of the signature, and of the function's ranges.
                Origin::Parameter => {
                    let first = local
                        .uses
                        .iter()
                        .map(|it| it.range.start)
                        .min()
                        .unwrap_or_default();
                    let statements = sheet
                        .outline
                        .formulas
                        .iter()
                        .filter_map(|it| it.statement.as_ref());
                    if let Some(at) = statements
                        .map(|it| it.start)
                        .filter(|it| *it <= first)
                        .max()
                    {
                        self.edits.insert(
                            0,
                            (
                                sheet.before(at, &format!("let _ = {};", local.name)),
                                self.tag,
                            ),
                        );
                    }
                }
                _ => self.push(Edit::new(
                    local.at.clone(),
                    if self.is_shorthand(local) {
                        format!("{}: _", local.name)
                    } else {
                        "_".into()
                    },
                )),
            }
        }
        if !sheet.is_rust() {
            self.unwrap_empty_lets(&removed);
        }
    }

    /// Whether a name in a pattern is also that of a field, as in `Point { x, y }`.
    fn is_shorthand(&self, local: &Local) -> bool {
        let before = self.sheet.text[..local.at.start].trim_end();
        let opening = before
            .rfind(['(', '[', '{', '|', ';'])
            .map(|it| &before[it..]);
        before.ends_with(['{', ',']) && opening.is_some_and(|it| it.starts_with('{'))
    }

    /// Replaces each FPCore `let` that has lost all its names by its body.
    fn unwrap_empty_lets(&mut self, removed: &[LocalId]) {
        let (text, locals) = (self.sheet.text, &self.sheet.outline.locals);
        for &first in removed {
            let end = locals[first].scope.end;
            let own = Vec::from_iter(
                (0..locals.len())
                    .filter(|it| locals[*it].scope.end == end && locals[*it].definition.is_some()),
            );
            let (Origin::Let(pair), Some(Origin::Let(last))) = (
                &locals[first].origin,
                own.last().map(|it| &locals[*it].origin),
            ) else {
                continue;
            };
            let start = text[..pair.start]
                .rfind("let")
                .and_then(|it| text[..it].rfind(['(', '[']));
            let pairs_end = self.sheet.with_its_space(last).end + 1;
            if let Some(start) = start.filter(|_| {
                own[0] == first
                    && own.iter().all(|it| removed.contains(it))
                    && text[pairs_end - 1..].starts_with([')', ']'])
            }) {
                let head = self.sheet.with_its_space(&(start..pairs_end));
                self.edits
                    .retain(|it| !(start < it.0.range.start && it.0.range.start < pairs_end));
                self.push(Edit::new(head, ""));
                self.push(Edit::new(end - 1..end, ""));
            }
        }
    }
}
