//! The names that new code can use, and the `let`s that it needs for the parts that it repeats.

use std::ops::Range;

use foldhash::HashSet;
use fpscan_ir::Op;
use fpscan_ir::outline::{Access, Binds, Float, LocalId, NodeId, Origin};

use super::Sheet;
use crate::term::{Kind, Term};

/// A repeated part with fewer nodes than this, and no function, is written out each time, unless
/// it is frequent.
const WORTH_A_NAME: usize = 5;
const FREQUENT: usize = 3;

/// Some text that stands for a term.
#[derive(Clone)]
pub(super) struct Name {
    pub term: Term,
    pub text: String,
    pub binds: Binds,
    pub access: Access,
    pub valid: Range<usize>,
    /// Whether it is an `f64` that stands for the term computed in that format.
    pub is_wide: bool,
    /// Whether its last use may take it away, where its type is not `Copy`.
    pub may_move: bool,
    pub local: Option<LocalId>,
}

#[derive(Clone)]
pub struct Code {
    pub text: String,
    pub binds: Binds,
}

impl Code {
    pub fn new(text: impl Into<String>, binds: Binds) -> Self {
        Self {
            text: text.into(),
            binds,
        }
    }

    /// Its text, for a place that binds so tightly.
    pub fn at(self, place: Binds) -> String {
        if self.binds < place {
            format!("({})", self.text)
        } else {
            self.text
        }
    }
}

/// Some `let`s, each a name and a value, and then an expression.
pub(super) struct Block {
    pub lets: Vec<(String, String)>,
    pub value: Code,
}

/// Where a term is written.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub at: usize,
    pub float: &'a Float,
    pub is_wide: bool,
}

impl Site<'_> {
    pub fn wide(self) -> Self {
        Self {
            is_wide: true,
            ..self
        }
    }

    /// That of a term's operands.
    pub fn inside(self, term: &Term) -> Self {
        if *term.kind() == Kind::Wide {
            self.wide()
        } else {
            self
        }
    }
}

pub(super) struct Scope<'a> {
    pub sheet: &'a Sheet<'a>,
    /// The later a name comes, the more it is preferred.
    pub names: Vec<Name>,
    /// The words that no new name may be.
    pub taken: HashSet<String>,
}

/// One place at which a part is written: whether it is wide there, and the outermost arm that it is in.
type Occurrence<'t> = (&'t Term, bool, Option<*const Term>);

impl<'a> Scope<'a> {
    pub fn new(sheet: &'a Sheet<'a>) -> Self {
        let of_leaf = |(index, leaf): (usize, &super::Leaf)| Name {
            term: Term::leaf(index),
            text: leaf.text.clone(),
            binds: leaf.binds,
            access: leaf.access,
            // It is given a place when that is known.
            valid: if leaf.is_once {
                0..0
            } else {
                leaf.valid.clone()
            },
            is_wide: false,
            may_move: false,
            local: None,
        };
        let mut names = Vec::from_iter(sheet.leaves.borrow().iter().enumerate().map(of_leaf));
        for (id, local) in sheet.outline.locals.iter().enumerate() {
            names.extend(sheet.definition(id).map(|term| Name {
                access: local.access,
                local: Some(id),
                ..Name::new(term, local.name.clone(), local.valid.clone(), false)
            }));
        }
        let own = &sheet.text[sheet.outline.span.range()];
        Self {
            sheet,
            names,
            taken: super::names::taken(own),
        }
    }

    pub fn name(&self, term: &Term, site: Site) -> Option<usize> {
        let fits = |it: &Name| {
            it.term == *term
                && it.is_wide == site.is_wide
                && it.valid.start <= site.at
                && site.at <= it.valid.end
        };
        self.names.iter().rposition(fits)
    }

    /// The leaves that a term needs and that have no name at a site, from left to right, with repeats.
    pub fn missing(&self, term: &Term, site: Site) -> Vec<Term> {
        match term.kind() {
            _ if self.name(term, site).is_some() => Vec::new(),
            Kind::Leaf(_) if site.is_wide => self.missing(
                term,
                Site {
                    is_wide: false,
                    ..site
                },
            ),
            Kind::Leaf(_) => vec![term.clone()],
            _ => term
                .args()
                .iter()
                .flat_map(|it| self.missing(it, site.inside(term)))
                .collect(),
        }
    }

    pub fn is_worth_a_name(&self, term: &Term, site: Site) -> bool {
        let is_function = |it: &Term| {
            it.parts().is_some_and(|(op, _)| {
                op.curve().is_some() || op.surface().is_some() || op == Op::Fma
            })
        };
        match term.kind() {
            Kind::Number(..) => !site.float.is_primitive && self.is_long_number(term, site),
            Kind::Leaf(_) => site.is_wide,
            _ => term.size() >= WORTH_A_NAME || term.any(&is_function),
        }
    }

    fn gather<'t>(
        &self,
        term: &'t Term,
        site: Site,
        arm: Option<*const Term>,
        found: &mut Vec<Occurrence<'t>>,
    ) {
        if self.name(term, site).is_some() {
            return;
        }
        let is_known = found.iter().any(|it| it.0 == term && it.1 == site.is_wide);
        found.push((term, site.is_wide, arm));
        if is_known && self.is_worth_a_name(term, site) {
            return;
        }
        let first_arm = term.as_choice().map_or(usize::MAX, |it| it.1.len());
        for (at, arg) in term.args().iter().enumerate() {
            self.gather(
                arg,
                site.inside(term),
                arm.or((at >= first_arm).then_some(arg)),
                found,
            );
        }
    }

    /// The parts of a term that get a `let` before it, innermost first. Those that only one arm of a choice
    /// has get theirs in that arm.
    fn shared(&self, term: &Term, site: Site) -> Vec<(Term, bool)> {
        let (mut all, mut found) = (Vec::new(), Vec::new());
        self.gather(term, site, None, &mut all);
        for &(part, is_wide, arm) in &all[1.min(all.len())..] {
            let places = Vec::from_iter(all.iter().filter(|it| it.0 == part && it.1 == is_wide));
            let is_here = places.iter().any(|it| it.2.is_none() || it.2 != arm);
            let is_tested = term.any(&|it| {
                it.as_choice().is_some_and(|(_, operands, arms)| {
                    operands.contains(part) && arms.contains(part)
                })
            });
            let is_repeated = places.len() > 1 + usize::from(part.as_leaf().is_some())
                && (self.is_worth_a_name(part, Site { is_wide, ..site })
                    || (is_tested && part.parts().is_some()));
            let is_frequent = places.len() >= FREQUENT && part.args().len() > 1;
            // In Rust, an `if` inside an expression is hard to read.
            let is_inner_choice = self.sheet.is_rust() && part.as_choice().is_some();
            if is_here
                && (is_repeated || is_frequent || is_inner_choice)
                && !found.contains(&(part.clone(), is_wide))
            {
                found.push((part.clone(), is_wide));
            }
        }
        found.sort_by_key(|it| it.0.size());
        found
    }

    /// A term with the `let`s that it needs. Their names stay in this scope.
    pub fn block(&mut self, term: &Term, site: Site) -> Option<Block> {
        let mut lets = Vec::new();
        for (part, is_wide) in self.shared(term, site) {
            let site = Site { is_wide, ..site };
            let value = self.expression(&part, site)?.text;
            let name = self.fresh_name(&part, site);
            self.names.push(Name {
                may_move: true,
                ..Name::new(part, name.clone(), 0..usize::MAX, is_wide)
            });
            lets.push((name, value));
        }
        Some(Block {
            lets,
            value: self.expression(term, site)?,
        })
    }

    /// The same, for the arm of a choice.
    pub fn arm(&mut self, term: &Term, site: Site) -> Option<Block> {
        let (known, block) = (self.names.len(), self.block(term, site));
        for name in &mut self.names[known..] {
            // They keep their places, by which moves are told.
            name.valid = 0..0;
            self.taken.remove(&name.text);
        }
        block
    }

    pub fn expression(&mut self, term: &Term, site: Site) -> Option<Code> {
        match self.sheet.is_rust() {
            true => self.rust(term, site),
            false => Some(Code::new(self.fpcore(term, site)?, Binds::Atom)),
        }
    }
}

impl Name {
    pub fn new(term: Term, text: String, valid: Range<usize>, is_wide: bool) -> Self {
        Self {
            term,
            text,
            binds: Binds::Atom,
            access: Access::Value,
            valid,
            is_wide,
            may_move: false,
            local: None,
        }
    }
}

impl Sheet<'_> {
    /// A term of the type of a node as one expression at `at`. It names no `let` that is in `hidden`.
    pub fn print(
        &self,
        term: &Term,
        like: NodeId,
        at: usize,
        hidden: Range<usize>,
    ) -> Option<Code> {
        self.print_at(
            term,
            Site {
                at,
                float: self.float(like),
                is_wide: false,
            },
            hidden,
        )
    }

    /// The same, computed in `f64` and left so.
    pub fn print_wide(&self, term: &Term, like: NodeId, at: usize) -> Option<Code> {
        self.print_at(
            term,
            Site {
                at,
                float: self.float(like),
                is_wide: true,
            },
            0..0,
        )
    }

    fn print_at(&self, term: &Term, site: Site, hidden: Range<usize>) -> Option<Code> {
        let mut scope = Scope::new(self);
        let is_hidden = |it: LocalId| matches!(&self.outline.locals[it].origin, Origin::Let(it) if hidden.contains(&it.start));
        scope
            .names
            .iter_mut()
            .filter(|it| it.local.is_some_and(is_hidden))
            .for_each(|it| it.valid = 0..0);
        let code = scope.expression(term, site)?;
        Some(Code::new(scope.with_clones(&code.text, false), code.binds))
    }
}
