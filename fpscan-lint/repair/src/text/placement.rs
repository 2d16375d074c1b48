//! Turns changes into edits. Each part of a new term is written where its leaves can be read.

use std::ops::Range;

use fpscan_ir::outline::{Binds, LocalId, NodeId, Origin};

use super::layout::{WIDTH, wrapped};
use super::rust::statement;
use super::scope::{Block, Name, Scope, Site};
use super::{Change, Edit, Sheet, words};
use crate::term::{Kind, Term};

/// Something, with the number of the repair that it is part of.
pub type Tagged<T> = (T, usize);

pub(super) struct Writer<'a> {
    pub scope: Scope<'a>,
    pub sheet: &'a Sheet<'a>,
    pub edits: Vec<Tagged<Edit>>,
    /// The nodes whose text is replaced.
    replaced: Vec<Range<usize>>,
    /// The leaves with effects that have a new `let`, or that are not needed any more.
    pub settled: Vec<Term>,
    pub tag: usize,
}

impl Sheet<'_> {
    /// The edits that make some changes, in order among `others`. `None` where they cannot all be written.
    pub fn edits(
        &self,
        changes: &[Tagged<Change>],
        others: &[Tagged<Edit>],
    ) -> Option<Vec<Tagged<Edit>>> {
        let outer = |it: &Tagged<Change>| Some(self.written(it.0.node)?.outer.clone());
        let mut writer = Writer {
            scope: Scope::new(self),
            sheet: self,
            edits: others.to_vec(),
            replaced: changes.iter().map(outer).collect::<Option<_>>()?,
            settled: changes.iter().flat_map(|it| it.0.dropped.clone()).collect(),
            tag: 0,
        };
        writer
            .scope
            .taken
            .extend(others.iter().flat_map(|it| super::names::taken(&it.0.text)));
        let mut changes = Vec::from_iter(changes);
        changes.sort_by_key(|it| outer(it).map(|it| it.start));
        for (change, tag) in &changes {
            writer.tag = *tag;
            let twins = changes
                .iter()
                .filter(|it| it.0.term == change.term && it.0.node != change.node);
            writer.write(
                change,
                twins.filter_map(|it| outer(it)).map(|it| it.start).max(),
            )?;
        }
        writer.tag = changes
            .iter()
            .map(|it| it.1)
            .chain(others.iter().map(|it| it.1))
            .max()?;
        writer.drop_unused();
        let mut edits = writer.edits;
        edits
            .iter_mut()
            .for_each(|it| self.keep_comments(&mut it.0));
        edits.sort_by_key(|it| (it.0.range.start, it.0.range.end));
        edits
            .windows(2)
            .all(|it| it[0].0.range.end <= it[1].0.range.start)
            .then_some(edits)
    }
}

impl<'a> Writer<'a> {
    pub fn push(&mut self, edit: Edit) {
        self.edits.push((edit, self.tag));
    }

    fn is_replaced(&self, range: &Range<usize>) -> bool {
        self.replaced
            .iter()
            .any(|it| it.start <= range.start && range.end <= it.end)
    }

    /// Puts `let`s before the statement at `at`.
    fn insert(&mut self, at: usize, lets: &[(String, String)]) {
        for (name, value) in lets {
            let line = statement(
                name,
                &self.scope.with_clones(value, false),
                self.sheet.indent(at).len(),
            );
            self.push(self.sheet.before(at, &line));
        }
    }

    /// Gives a term a `let` before the statement at the start of `valid`. It is named for what it `means`.
    fn bind(&mut self, term: &Term, means: &Term, site: Site, valid: Range<usize>) -> Option<()> {
        let (site, known) = (
            Site {
                at: valid.start,
                ..site
            },
            self.scope.names.len(),
        );
        let Block { mut lets, value } = self.scope.block(term, site)?;
        let name = self.scope.fresh_name(means, site);
        lets.push((name.clone(), value.text));
        self.insert(valid.start, &lets);
        self.scope
            .names
            .push(Name::new(term.clone(), name, 0..0, site.is_wide));
        self.scope.names[known..]
            .iter_mut()
            .filter(|it| it.term == *term || !it.valid.is_empty())
            .for_each(|it| (it.valid, it.may_move) = (valid.clone(), false));
        Some(())
    }

    /// Makes the leaves with effects readable, each once and in its order. Gives the `let`s that this needs
    /// at the start of the new code itself.
    fn place_effects(&mut self, change: &Change, site: Site) -> Option<Vec<(String, String)>> {
        let sheet = self.sheet;
        let is_once = |it: &Term| it.as_leaf().is_some_and(|it| sheet.leaf(it).is_once);
        let once_in = |root: NodeId| {
            let nodes = sheet
                .own_nodes(root)
                .into_iter()
                .filter(|it| sheet.through[*it].is_none());
            Vec::from_iter(nodes.map(|it| sheet.terms[it].clone()).filter(is_once))
        };
        let (mut own, mut needed) = (once_in(change.node), self.scope.missing(&change.term, site));
        own.retain(|it| !self.settled.contains(it));
        needed.retain(is_once);
        own.iter().all(|it| needed.contains(it)).then_some(())?;
        if needed == own && !change.term.any(&|it| it.as_choice().is_some()) {
            own.iter().filter_map(Term::as_leaf).for_each(|it| {
                (self.scope.names[it].valid, self.scope.names[it].may_move) =
                    (site.at..site.at, true)
            });
            return Some(Vec::new());
        }
        let mut local = Vec::new();
        needed.sort();
        for leaf in needed {
            let node = sheet.leaf(leaf.as_leaf()?).node?;
            let statement = sheet
                .formula(node)
                .statement
                .as_ref()
                .filter(|it| !it.has_effect_before);
            let earlier = if statement.is_some() {
                once_in(sheet.formula(node).root)
            } else {
                own.contains(&leaf).then(|| own.clone())?
            };
            for leaf in earlier.into_iter().filter(|it| *it <= leaf) {
                if self.settled.contains(&leaf) {
                    continue;
                }
                let (read, name) = (sheet.read(&leaf)?, self.scope.fresh_name(&leaf, site));
                let binding = (name.clone(), sheet.text[read.text.range.clone()].to_owned());
                match statement {
                    Some(statement) => self.insert(statement.start, &[binding]),
                    None => local.push(binding),
                }
                if !self.is_replaced(&read.text.outer) {
                    self.push(Edit::new(
                        read.text.outer.clone(),
                        if site.float.is_copy {
                            name.clone()
                        } else {
                            format!("{name}.clone()")
                        },
                    ));
                }
                let valid = statement.map_or(site.at..site.at, |it| it.start..it.scope_end);
                self.scope.names.push(Name {
                    access: read.access,
                    ..Name::new(leaf.clone(), name, valid, false)
                });
                self.settled.push(leaf);
            }
        }
        Some(local)
    }

    /// The `let`s that only the replaced code uses, latest first.
    fn private_lets(&self) -> Vec<LocalId> {
        let (mut found, mut inside) = (Vec::new(), self.replaced.clone());
        for (id, local) in self.sheet.outline.locals.iter().enumerate().rev() {
            if let Origin::Let(range) = &local.origin
                && !local.uses.is_empty()
                && local
                    .uses
                    .iter()
                    .all(|it| inside.iter().any(|range| range.contains(&it.range.start)))
            {
                found.push(id);
                inside.push(range.clone());
            }
        }
        found
    }

    /// Makes an `f64` of each of the author's `let`s that is only needed as one.
    fn widen_lets(&mut self, term: &Term, site: Site) -> Option<()> {
        let sheet = self.sheet;
        let wide = term.find(|it| *it.kind() == Kind::Wide);
        let narrow = wide.iter().fold(term.clone(), |all, it| {
            all.replace(it, &crate::term::whole(0))
        });
        for local in self
            .private_lets()
            .into_iter()
            .rev()
            .filter(|_| sheet.is_rust())
        {
            let Some(index) = self
                .scope
                .names
                .iter()
                .position(|it| it.local == Some(local) && !it.is_wide)
            else {
                continue;
            };
            let (own, root) = (self.scope.names[index].term.clone(), sheet.root_of(local)?);
            let is_rounded = own.parts().is_some()
                || (sheet.through[root].is_none()
                    && sheet.read(&own).is_some_and(|it| it.source.is_some()));
            let value = &sheet.written(root)?.outer;
            let site = Site {
                at: value.start,
                ..site.wide()
            };
            if is_rounded
                && wide.iter().any(|it| it.contains(&own))
                && !narrow.contains(&own)
                && self.scope.missing(&own, site).is_empty()
            {
                let code = self.scope.expression(&own, site)?.text;
                let code = wrapped(&code, WIDTH.saturating_sub(sheet.column(value.start) + 1));
                self.push(Edit::new(
                    sheet.outline.locals[local].at.end..value.end,
                    sheet.laid_out(&format!(" = {code}"), value.start),
                ));
                self.scope.names[index].is_wide = true;
            }
        }
        Some(())
    }

    /// Computes, at an earlier statement, each largest part whose leaves can no longer be read at the site.
    fn hoist(&mut self, term: &Term, means: &Term, site: Site) -> Option<()> {
        if self.scope.missing(term, site).is_empty() {
            return Some(());
        }
        let statements = self
            .sheet
            .outline
            .formulas
            .iter()
            .rev()
            .filter_map(|it| it.statement.as_ref());
        let mut earlier = statements.filter(|it| it.start <= site.at && site.at <= it.scope_end);
        match earlier.find(|it| self.can_write_at(term, it.start, site)) {
            Some(statement) => self.bind(term, means, site, statement.start..statement.scope_end),
            None if term.args().is_empty() => None,
            None => term
                .args()
                .iter()
                .try_for_each(|it| self.hoist(it, it, site.inside(term))),
        }
    }

    /// Whether a term for `site` can be computed earlier, at the offset `at`.
    fn can_write_at(&self, term: &Term, at: usize, site: Site) -> bool {
        self.scope.missing(term, Site { at, ..site }).is_empty()
    }

    /// `last_twin` is the last other place at which the same term is written.
    fn write(&mut self, change: &Change, last_twin: Option<usize>) -> Option<()> {
        let (sheet, Change { node, term, .. }) = (self.sheet, change);
        let (range, formula) = (sheet.written(*node)?.outer.clone(), sheet.formula(*node));
        let site = Site {
            at: range.start,
            float: sheet.float(*node),
            is_wide: false,
        };
        let mut lets = self.place_effects(change, site)?;
        let first_new = self.scope.names.len();
        self.widen_lets(term, site)?;
        self.hoist(term, &sheet.terms[*node], site)?;
        let statement = formula
            .statement
            .as_ref()
            .filter(|it| lets.is_empty() && self.can_write_at(term, it.start, site));
        let place = if sheet.is_rust() {
            sheet.place(&range)
        } else {
            Binds::Loosely
        };
        if let Some(statement) = statement.filter(|_| self.scope.name(term, site).is_none())
            && (last_twin.is_some_and(|it| {
                site.at < it && it <= statement.scope_end && self.scope.is_worth_a_name(term, site)
            }) || (term.as_choice().is_some() && !self.stands_alone(&range)))
        {
            self.bind(
                term,
                &sheet.terms[*node],
                site,
                statement.start..statement.scope_end,
            )?;
        }
        self.allow_moves(*node, site, first_new);
        let known = self.scope.names.len();
        // What its `let`s read must be readable where they go.
        let mut block = self.scope.block(
            term,
            statement.map_or(site, |it| Site {
                at: it.start,
                ..site
            }),
        )?;
        self.scope.names[known..]
            .iter_mut()
            .for_each(|it| it.valid = 0..0);
        if let Some(statement) = statement {
            self.insert(statement.start, &std::mem::take(&mut block.lets));
        }
        lets.append(&mut block.lets);
        block.lets = lets;
        let code = match block.lets.is_empty() {
            _ if !sheet.is_rust() => block.fpcore(),
            true if self.is_bare_number(term, site) => format!(
                "{}_{}",
                block.value.text,
                site.float.name.as_ref().filter(|_| site.float.is_fixed)?
            ),
            true => block.value.at(place),
            false => super::Code::new(block.braced(sheet.indent(site.at).len()), Binds::Loosely)
                .at(place),
        };
        let code = self.scope.with_clones(&code, true);
        let code = if sheet.is_rust() {
            wrapped(&code, WIDTH.saturating_sub(sheet.column(site.at) + 1))
        } else {
            code
        };
        self.push(Edit::new(range, sheet.laid_out(&code, site.at)));
        Some(())
    }

    /// Whether an expression is all of a statement, an arm, an argument or an assigned value.
    fn stands_alone(&self, range: &Range<usize>) -> bool {
        let (before, after) = (
            self.sheet.text[..range.start].trim_end(),
            self.sheet.text[range.end..].trim_start(),
        );
        after.starts_with([';', '}', ',', ')', ']'])
            && !before.ends_with(['<', '>', '|'])
            && self.sheet.place(range) == Binds::Loosely
            || before.ends_with("=>") && after.starts_with(',')
    }

    /// A literal alone has lost the type that the code which it replaces gave to its context.
    fn is_bare_number(&self, term: &Term, site: Site) -> bool {
        site.float.is_primitive && term.number().is_some() && self.scope.name(term, site).is_none()
    }

    /// Lets new code take away just the values that the code which it replaces did.
    fn allow_moves(&mut self, node: NodeId, site: Site, first_new: usize) {
        let reads = Vec::from_iter(
            self.sheet
                .own_nodes(node)
                .into_iter()
                .filter_map(|it| self.sheet.outline.nodes[it].as_read()),
        );
        let text = self.sheet.text;
        for (index, name) in self
            .scope
            .names
            .iter_mut()
            .enumerate()
            .filter(|_| !site.float.is_copy)
        {
            let is_new = index >= first_new
                || (index < self.sheet.leaf_count() && self.sheet.leaf(index).node.is_none());
            // A new `let` is for this code alone, unless that may run many times.
            let between = text
                .get(name.valid.start..site.at)
                .filter(|_| is_new && self.replaced.len() == 1);
            let is_own = between.is_some_and(|it| {
                !it.contains('|') && !words(it).any(|it| matches!(it.1, "for" | "while" | "loop"))
            });
            name.may_move = is_own
                || reads
                    .iter()
                    .any(|it| it.is_moved && text[it.text.range.clone()] == name.text);
        }
    }
}
