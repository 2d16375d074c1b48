//! Types code that a repair has written. Unlike the user's, it is not known to compile.

use foldhash::{HashMap, HashSet};
use proc_macro2::{Group, TokenStream, TokenTree};

use super::tree::{Body, Callee, ExprKind};
use super::{Checker, parse_body};
use crate::items::DefId;
use crate::name::Name;
use crate::syntax;
use crate::types::{Answer, Db, Head, Solver, Ty};

impl<'a> Db<'a> {
    /// An expression in the variables `x`, `y` and `z` of type `ty`, if it surely compiles in a function
    /// and gives a `result`.
    pub fn snippet(self, function: DefId, ty: Ty, code: &str, result: Ty) -> Option<Body> {
        let written: syn::Expr =
            parse_body(&syntax::tokenize(code).ok()?, syn::parse::Parse::parse).ok()?;
        let mut checker = Checker::new(self, function);
        for name in ["x", "y", "z"] {
            checker.declare(Name::new(name), ty, false);
        }
        let value = checker.coerced(&written, result);
        let body = checker.finish(Vec::new(), value, Vec::new()).ok()?;
        (doubts(&body) == 0 && self.callees(&body).all(|it| self.is_callable(function, it)))
            .then_some(body)
    }

    /// Runs `work` while functions have new bodies. `None` unless each surely compiles if the old one did.
    pub fn with_bodies<T>(
        self,
        edits: Vec<(DefId, TokenStream)>,
        work: impl FnOnce() -> T,
    ) -> Option<T> {
        let (bodies, mut edited) = (&self.answers.bodies, Vec::new());
        for (id, tokens) in edits {
            let (old, function) = (self.body(id).ok()?, self.def(id).as_function()?);
            let tokens = with_marks_of(tokens, function.body.as_ref()?);
            let new = Checker::new(self, id).function(function, &tokens).ok()?;
            let known: HashSet<_> = self.callees(old).collect();
            let is_callable = |it| known.contains(&it) || self.is_callable(id, it);
            if doubts(&new) > doubts(old) || !self.callees(&new).all(is_callable) {
                return None;
            }
            edited.push((id, bodies.edits.len()));
            bodies.edits.push(Box::new(new));
        }
        bodies.edited.replace(edited);
        let result = work();
        bodies.edited.take();
        Some(result)
    }

    /// The functions and the constants that a body uses.
    pub fn callees(self, body: &Body) -> impl Iterator<Item = Ty> {
        body.exprs.iter().filter_map(|it| match it.kind {
            ExprKind::Constant(item)
            | ExprKind::Call {
                callee: Callee::Item(item) | Callee::Operator(_, item),
                ..
            } => Some(item),
            _ => None,
        })
    }

    /// Whether all that a callee asks of its generic arguments is known to hold in a function.
    fn is_callable(self, function: DefId, item: Ty) -> bool {
        let Head::Fn(id) = item.head() else {
            return true;
        };
        let of_trait = self
            .def(id)
            .parent
            .filter(|it| self.def(*it).as_trait().is_some());
        let answer = Solver::new(self, function).test(|solver| {
            solver.require_all(id, item.args());
            (of_trait.and_then(|it| self.trait_ref(it)).into_iter())
                .for_each(|it| solver.require(it.subst(item.args())));
            true
        });
        answer == Answer::Yes && !item.has_unknown()
    }
}

/// How many expressions were not understood, or are casts that rustc may refuse.
fn doubts(body: &Body) -> usize {
    let is_doubtful = |it: &&super::tree::Expr| match it.kind {
        ExprKind::Unknown { .. } => true,
        ExprKind::Cast(from) => !(it.ty.is_scalar() && body[from].ty.is_scalar()),
        _ => false,
    };
    body.exprs.iter().filter(is_doubtful).count()
}

/// Gives each name the hygiene marks that it has in `old`, which a macro may have written.
fn with_marks_of(new: TokenStream, old: &TokenStream) -> TokenStream {
    let mut marked = HashMap::default();
    syntax::each_token(old.clone(), &mut |token| {
        if let TokenTree::Ident(it) = token
            && Name::of(&it) != Name::with_marks(&it)
        {
            marked.insert(Name::of(&it), it);
        }
    });
    fn mark(tokens: TokenStream, marked: &HashMap<Name, proc_macro2::Ident>) -> TokenStream {
        let each = tokens.into_iter().map(|token| {
            let mut new: TokenTree = match &token {
                TokenTree::Group(it) => {
                    Group::new(it.delimiter(), mark(it.stream(), marked)).into()
                }
                TokenTree::Ident(it) if let Some(known) = marked.get(&Name::of(it)) => {
                    known.clone().into()
                }
                _ => return token,
            };
            new.set_span(token.span());
            new
        });
        each.collect()
    }
    if marked.is_empty() {
        new
    } else {
        mark(new, &marked)
    }
}
