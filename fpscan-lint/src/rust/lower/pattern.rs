//! Patterns: the tests that they make and the names that they bind.

use fpscan_ir::{Comparison, Expr, IntOp, Label};
use syn::Pat;
use syn::visit::Visit;

use super::place::member_name;
use super::scalar::{BOOL, Class};
use super::value::{Callee, LEN, Place, Shape, Step, Ty, Value};
use super::{Flow, Lowerer};
use crate::rust::index::{local_name, name_of};

/// By convention, a name with a capital is a constant or a variant.
fn is_binding(name: &str) -> bool {
    !name.starts_with(char::is_uppercase)
}

pub fn bound_names(pattern: &Pat) -> Vec<String> {
    struct Names(Vec<String>);
    impl Visit<'_> for Names {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            self.0.push(local_name(&pattern.ident));
            syn::visit::visit_pat_ident(self, pattern);
        }
    }
    let mut names = Names(Vec::new());
    names.visit_pat(pattern);
    names.0
}

/// Each pattern but `..`, with its position among `len` values.
fn positions<'a>(
    patterns: impl IntoIterator<Item = &'a Pat>,
    len: usize,
) -> Option<Vec<(usize, &'a Pat)>> {
    let patterns: Vec<_> = patterns.into_iter().collect();
    let Some(rest) = patterns
        .iter()
        .position(|pattern| matches!(pattern, Pat::Rest(_)))
    else {
        return (patterns.len() == len).then(|| patterns.into_iter().enumerate().collect());
    };
    let skipped = (len + 1).checked_sub(patterns.len())?;
    let placed = patterns
        .into_iter()
        .enumerate()
        .filter(|(at, _)| *at != rest);
    Some(
        placed
            .map(|(at, pattern)| (if at < rest { at } else { at + skipped - 1 }, pattern))
            .collect(),
    )
}

impl Lowerer<'_, '_> {
    pub(super) fn bind_value(&mut self, pattern: &Pat, value: Value) -> Flow<()> {
        let subject = self.temporary(value);
        self.pattern(pattern, &subject, false, None)
    }

    /// Matches `subject`, leaving by `fail` if it does not fit; with no `fail` it is known to fit.
    /// `by_mut` is the default binding mode.
    pub(super) fn pattern(
        &mut self,
        pattern: &Pat,
        subject: &Place,
        by_mut: bool,
        fail: Option<Label>,
    ) -> Flow<()> {
        self.spend()?;
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => Ok(()),
            Pat::Paren(inner) => self.pattern(&inner.pat, subject, by_mut, fail),
            Pat::Type(typed) => {
                let (ty, value) = (self.ty(&typed.ty), self.read(subject));
                let value = self.coerce(value, &ty);
                self.bind_value(&typed.pat, value)
            }
            Pat::Guard(guarded) => {
                self.pattern(&guarded.pat, subject, by_mut, fail)?;
                fail.map_or(Ok(()), |fail| self.condition(&guarded.guard, true, fail))
            }
            Pat::Reference(inner) => {
                let target = self.followed(subject.clone());
                self.pattern(&inner.pat, &target, false, fail)
            }
            Pat::Ident(ident) if !self.names_a_constant(ident, fail.is_some()) => {
                if let Some((_, inner)) = &ident.subpat {
                    self.pattern(inner, subject, by_mut, fail)?;
                }
                let is_mut = ident.mutability.is_some();
                let borrows = if ident.by_ref.is_some() {
                    is_mut
                } else {
                    by_mut && !is_mut
                };
                let value = if borrows {
                    self.borrow(subject.clone())
                } else {
                    self.read(subject)
                };
                let place = if is_mut && !borrows {
                    self.declare(&ident.ident, value)
                } else {
                    self.temporary(value)
                };
                self.bind(local_name(&ident.ident), place);
                Ok(())
            }
            Pat::Or(or) => self.alternatives(or, subject, by_mut, fail),
            _ => {
                let target = self.followed(subject.clone());
                let by_mut = by_mut || target != *subject;
                self.here = self.span_of(pattern);
                if self.structure(pattern, &target, by_mut, fail)?.is_some() {
                    return Ok(());
                }
                let lost = self.lost(&target, "a pattern that is not understood", by_mut);
                let unknown = self.form(&lost);
                for name in bound_names(pattern) {
                    if is_binding(&name) {
                        let place = self.variable(&unknown);
                        self.bind(name, place);
                    }
                }
                let Some(fail) = fail else { return Ok(()) };
                let fits = self.scalar(&unknown, BOOL);
                self.check(fits, true, fail)
            }
        }
    }

    fn names_a_constant(&mut self, ident: &syn::PatIdent, may_fail: bool) -> bool {
        let name = name_of(&ident.ident);
        let is_bare =
            ident.by_ref.is_none() && ident.mutability.is_none() && ident.subpat.is_none();
        is_bare && (self.is_constant(&name) || may_fail && !is_binding(&name))
    }

    fn alternatives(
        &mut self,
        or: &syn::PatOr,
        subject: &Place,
        by_mut: bool,
        fail: Option<Label>,
    ) -> Flow<()> {
        let mut names = or.cases.first().map(bound_names).unwrap_or_default();
        names.retain(|name| is_binding(name));
        let bound = self.join(|this, matched| {
            for case in &or.cases {
                this.join(|this, next| {
                    this.scoped(|this| {
                        this.pattern(case, subject, by_mut, Some(next))?;
                        let places: Vec<_> = names
                            .iter()
                            .filter_map(|name| this.frame.scope.find(name))
                            .collect();
                        let values = places.iter().map(|place| this.read(place)).collect();
                        Err(this.leave(matched, &Value::tuple(values)))
                    })
                })?;
            }
            Err(match fail {
                Some(fail) => this.leave(fail, &Value::UNIT),
                None => this.panic(),
            })
        })?;
        for (name, value) in names.into_iter().zip(bound.parts()) {
            let place = self.variable(value);
            self.bind(name, place);
        }
        Ok(())
    }

    /// A pattern that looks into its subject; `None` if it is not understood.
    fn structure(
        &mut self,
        pattern: &Pat,
        subject: &Place,
        by_mut: bool,
        fail: Option<Label>,
    ) -> Flow<Option<()>> {
        let form = self.form(subject);
        let mut base = subject.clone();
        let parts = match (pattern, &form) {
            (Pat::Tuple(tuple), Value::Group(Shape::Tuple, _, parts)) => {
                positions(&tuple.elems, parts.len())
            }
            (Pat::Slice(slice), _)
                if slice
                    .elems
                    .iter()
                    .any(|p| matches!(p, Pat::Ident(p) if p.subpat.is_some())) =>
            {
                None
            }
            (Pat::Slice(slice), Value::Group(Shape::Array, _, parts)) => {
                match (positions(&slice.elems, parts.len()), fail) {
                    (None, Some(fail)) => return Err(self.leave(fail, &Value::UNIT)),
                    (parts, _) => parts,
                }
            }
            (Pat::Slice(slice), Value::Group(Shape::List, ..)) => {
                return self.slice_pattern(slice, subject, by_mut, fail).map(Some);
            }
            (_, Value::Group(Shape::Adt(adt), ..)) => {
                let path = match pattern {
                    Pat::Ident(ident) => ident.ident.clone().into(),
                    Pat::Path(p) => p.path.clone(),
                    Pat::Struct(p) => p.path.clone(),
                    Pat::TupleStruct(p) => p.path.clone(),
                    _ => return Ok(None),
                };
                let variant = match self.constructor(&path) {
                    Some(Callee::Constructor(named, _, variant))
                        if std::rc::Rc::ptr_eq(&named, adt) =>
                    {
                        variant
                    }
                    _ => return self.constant_pattern(pattern, subject, fail),
                };
                if adt.is_enum {
                    base = subject.part(1 + variant);
                    if matches!(self.form(&base), Value::Unset) {
                        return Err(match fail {
                            Some(fail) => self.leave(fail, &Value::UNIT),
                            None => self.panic(),
                        });
                    }
                    if let Some(fail) = fail {
                        let tag = self.peek(&subject.part(0));
                        let tag = self.scalar(&tag, Class::SomeInt);
                        let fits = self.equals(tag, variant as i128);
                        self.check(fits, true, fail)?;
                    }
                }
                let fields = &adt.variants[variant].fields;
                match pattern {
                    Pat::TupleStruct(p) => positions(&p.elems, fields.len()),
                    Pat::Struct(p) => (p.fields.iter())
                        .map(|p| {
                            Some((
                                fields
                                    .iter()
                                    .position(|(name, _)| *name == member_name(&p.member))?,
                                &*p.pat,
                            ))
                        })
                        .collect(),
                    _ => Some(Vec::new()),
                }
            }
            (_, Value::Scalar(_)) => return self.constant_pattern(pattern, subject, fail),
            _ => None,
        };
        let Some(parts) = parts else { return Ok(None) };
        for (at, inner) in parts {
            self.pattern(inner, &base.part(at), by_mut, fail)?;
        }
        Ok(Some(()))
    }

    fn slice_pattern(
        &mut self,
        slice: &syn::PatSlice,
        subject: &Place,
        by_mut: bool,
        fail: Option<Label>,
    ) -> Flow<()> {
        let rest = slice
            .elems
            .iter()
            .position(|pattern| matches!(pattern, Pat::Rest(_)));
        let len = self.read(&subject.part(LEN));
        let len = self.scalar(&len, super::scalar::USIZE);
        if let Some(fail) = fail {
            let least = self.emit_like(
                len,
                Expr::Int((slice.elems.len() - usize::from(rest.is_some())) as i128),
            );
            let fits = self.compare(
                if rest.is_some() {
                    Comparison::Ge
                } else {
                    Comparison::Eq
                },
                len,
                least,
                &[],
            );
            self.check(fits, true, fail)?;
        }
        for (at, pattern) in slice.elems.iter().enumerate() {
            let index = match rest {
                Some(rest) if at > rest => {
                    self.integer_by(IntOp::Sub, len, (slice.elems.len() - at) as i128)
                }
                _ => self.emit_like(len, Expr::Int(at as i128)),
            };
            self.pattern(pattern, &subject.then(Step::Index(index)), by_mut, fail)?;
        }
        Ok(())
    }

    /// A literal, a named constant or a range.
    fn constant_pattern(
        &mut self,
        pattern: &Pat,
        subject: &Place,
        fail: Option<Label>,
    ) -> Flow<Option<()>> {
        let path = |path| {
            syn::Expr::Path(syn::ExprPath {
                attrs: Vec::new(),
                qself: None,
                path,
            })
        };
        let tests = match pattern {
            Pat::Lit(literal) => vec![(Comparison::Eq, syn::Expr::Lit(literal.clone()))],
            Pat::Path(named) => vec![(Comparison::Eq, syn::Expr::Path(named.clone()))],
            Pat::Ident(ident) => vec![(Comparison::Eq, path(ident.ident.clone().into()))],
            Pat::Range(range) => {
                let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
                let ends = [
                    (Comparison::Ge, &range.start),
                    (
                        if is_closed {
                            Comparison::Le
                        } else {
                            Comparison::Lt
                        },
                        &range.end,
                    ),
                ];
                ends.into_iter()
                    .filter_map(|(op, end)| Some((op, *end.clone()?)))
                    .collect()
            }
            _ => return Ok(None),
        };
        let Some(fail) = fail else {
            return Ok(Some(()));
        };
        for (op, bound) in tests {
            let (bound, value) = (self.expr(&bound, &Ty::Unknown)?, self.peek(subject));
            self.here = self.span_of(pattern);
            let fits = self.comparison(op, value, bound, &[])?;
            let fits = self.scalar(&fits, BOOL);
            self.check(fits, true, fail)?;
        }
        Ok(Some(()))
    }
}
