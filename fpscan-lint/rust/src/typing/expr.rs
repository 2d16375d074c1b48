//! Expressions that build values, and the dispatch on all the others.

use std::cell::OnceCell;

use fpscan_ir::Constant;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Expr, Lit, Token};

use super::tree::{Callee, ExprId, ExprKind};
use super::{Checker, Expect};
use crate::name::Name;
use crate::syntax::{self, Extent, extent};
use crate::types::{Head, Lang, Mutability, Ty, VarKind};

impl Checker<'_> {
    pub(super) fn expr(&mut self, written: &Expr, expect: Expect) -> ExprId {
        let extent = self.extent_of(written);
        let outer = std::mem::replace(&mut self.here, extent);
        let id = self.unplaced(written, expect);
        self.here = outer;
        self.diverges |= self.type_of(id).is_never();
        id
    }

    /// An expression that is converted to `ty`.
    pub(super) fn coerced(&mut self, written: &Expr, ty: Ty) -> ExprId {
        let id = self.expr(written, Expect::Type(ty));
        self.demand(id, ty);
        id
    }

    fn extent_of(&mut self, written: &Expr) -> Extent {
        // To find the start of each operator in a long chain anew would take quadratic time.
        let first = match self.next_start.take() {
            Some((operand, first)) if std::ptr::eq(operand, written) => first,
            _ => extent::first(written),
        };
        if let Expr::Binary(binary) = written {
            self.next_start = Some((&raw const *binary.left, first));
        }
        Extent(first, extent::last(written))
    }

    fn unplaced(&mut self, written: &Expr, expect: Expect) -> ExprId {
        match written {
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                let inner = self.expr(expr, expect);
                self.node(inner).outer = self.here;
                inner
            }
            Expr::Lit(it) => self.literal(&it.lit, expect),
            Expr::Path(it) => self.path_expr(it.qself.as_ref(), &it.path),
            Expr::Unary(it) => self.unary(it, expect),
            Expr::Binary(it) => self.binary(it),
            Expr::Assign(it) => self.assign(it),
            Expr::Cast(it) => self.cast(it),
            Expr::Call(it) => self.call(it, expect),
            Expr::MethodCall(it) => self.method_call(it, expect),
            Expr::Closure(it) if it.asyncness.is_none() => self.closure(it, expect),
            Expr::Field(it) => self.field(it),
            Expr::Index(it) => self.index(it),
            Expr::Reference(it) => self.reference(
                &it.expr,
                Head::Ref(Mutability::of(it.mutability.is_some())),
                expect,
            ),
            Expr::RawAddr(it) => {
                let is_mutable = matches!(it.mutability, syn::PointerMutability::Mut(_));
                self.reference(&it.expr, Head::Ptr(Mutability::of(is_mutable)), expect)
            }
            Expr::Tuple(it) => self.tuple(&it.elems, expect),
            Expr::Array(it) => self.array(&it.elems, expect),
            Expr::Repeat(it) => self.repeat(it, expect),
            Expr::Struct(it) => self.struct_expr(it, expect),
            Expr::Range(it) => self.range(it, expect),
            Expr::Block(it) => self.block(&it.block.stmts, it.label.as_ref(), expect),
            Expr::Unsafe(syn::ExprUnsafe { block, .. })
            | Expr::Const(syn::ExprConst { block, .. }) => self.block(&block.stmts, None, expect),
            Expr::If(it) => self.if_expr(it, expect),
            Expr::Let(it) => self.let_expr(it),
            Expr::Match(it) => self.match_expr(it, expect),
            Expr::Loop(it) => self.loop_expr(it, expect),
            Expr::While(it) => self.while_expr(it),
            Expr::ForLoop(it) => self.for_expr(it),
            Expr::Break(it) => self.break_expr(it),
            Expr::Continue(it) => self.continue_expr(it),
            Expr::Return(it) => {
                let value = it
                    .expr
                    .as_ref()
                    .map(|value| self.coerced(value, self.result));
                if value.is_none() {
                    self.equate(self.result, Ty::unit());
                }
                self.add(ExprKind::Return(value), Ty::never())
            }
            Expr::Try(it) => self.try_expr(it),
            Expr::Macro(it) => self.macro_expr(&it.mac, expect),
            Expr::Async(_) | Expr::Await(_) | Expr::Closure(_) => {
                self.unread_code("`async` code", written.to_token_stream())
            }
            // An empty statement.
            Expr::Verbatim(tokens) if tokens.is_empty() => self.unit(),
            _ => self.unread_code("syntax that is not understood", written.to_token_stream()),
        }
    }

    /// The type that is expected, if anything is known of it.
    pub(super) fn expected(&mut self, expect: Expect) -> Option<Ty> {
        let Expect::Type(ty) = expect else {
            return None;
        };
        if self.solver.table.shallow(ty).is_open() {
            self.solver.settle();
        }
        Some(self.solver.table.resolve(ty)).filter(|it| !it.is_open() && !it.is_unknown())
    }

    pub(super) fn literal(&mut self, written: &Lit, expect: Expect) -> ExprId {
        let text = |text: &str| ExprKind::Text(Name::new(text));
        let (byte, shared) = (Ty::int(false, 8), |ty| {
            Ty::reference(Mutability::Shared, ty)
        });
        let (kind, ty) = match written {
            Lit::Bool(it) => (ExprKind::Int(it.value.into()), Ty::bool()),
            Lit::Char(it) => (
                ExprKind::Int(u32::from(it.value()).into()),
                Ty::leaf(Head::Char),
            ),
            Lit::Byte(it) => (ExprKind::Int(it.value().into()), byte),
            // Only the library has a use for the text, and to keep all of it would cost memory.
            Lit::Str(it) if self.db.is_library(self.item) => {
                (text(&it.value()), shared(Ty::leaf(Head::Str)))
            }
            Lit::Str(_) => (text(""), shared(Ty::leaf(Head::Str))),
            Lit::ByteStr(it) => {
                let len = Ty::constant(it.value().len() as i128);
                (text(""), shared(Ty::new(Head::Array, [byte, len])))
            }
            Lit::Int(it) if !it.suffix().starts_with('f') => {
                let Ok(value) = it.base10_parse() else {
                    return self.unknown("an integer of over 127 bits", Vec::new());
                };
                (
                    ExprKind::Int(value),
                    self.literal_type(it.suffix(), VarKind::Int, expect),
                )
            }
            Lit::Int(it) => return self.float_literal(it.base10_digits(), it.suffix(), expect),
            Lit::Float(it) => return self.float_literal(it.base10_digits(), it.suffix(), expect),
            _ => return self.unknown("a literal that is not understood", Vec::new()),
        };
        self.add(kind, ty)
    }

    fn float_literal(&mut self, digits: &str, suffix: &str, expect: Expect) -> ExprId {
        let Ok(Some(value)) = Constant::parse(digits) else {
            return self.unknown("a literal that is not understood", Vec::new());
        };
        let ty = self.literal_type(suffix, VarKind::Float, expect);
        self.add(ExprKind::Float(value, OnceCell::new()), ty)
    }

    fn literal_type(&mut self, suffix: &str, kind: VarKind, expect: Expect) -> Ty {
        if !suffix.is_empty() {
            return Ty::primitive(suffix).unwrap_or_else(Ty::unknown);
        }
        let hint = match expect {
            Expect::Type(ty) | Expect::Castable(ty) => self.solver.table.shallow(ty),
            Expect::Nothing => Ty::unit(),
        };
        match (kind, hint.head()) {
            (VarKind::Int, Head::Int(_)) | (VarKind::Float, Head::Float(_)) => hint,
            (VarKind::Int, Head::Char) => Ty::int(false, 8),
            (VarKind::Int, Head::Ptr(_)) => Ty::usize(),
            _ => self.solver.table.fresh(kind),
        }
    }

    fn cast(&mut self, written: &syn::ExprCast) -> ExprId {
        let to = self.written_type(&written.ty);
        let operand = self.expr(&written.expr, Expect::Castable(to));
        let from = self.type_of(operand);
        let is_coercion = match (from.head(), to.head()) {
            (Head::Ptr(_), Head::Ptr(_)) => to.arg(0).is_unsized(),
            (Head::Var(..), _) | (_, Head::Var(..)) => false,
            _ => !to.is_scalar(),
        };
        if is_coercion && self.coerce(operand, to) {
            return self.value_of(operand, to);
        }
        if let (Head::Ref(_), Head::Ptr(_)) = (from.head(), to.head()) {
            // It is from a reference to an array, to a pointer to its first element.
            let element = self.settled(from.arg(0)).arg(0);
            self.solver.unify(element, to.arg(0));
        } else if to.has_unknown() {
            self.solver.table.doubt(from);
        }
        self.casts.push((from, to));
        self.add(ExprKind::Cast(operand), to)
    }

    /// An expression as a value of type `ty`, even if it is a place.
    pub(super) fn value_of(&mut self, id: ExprId, ty: Ty) -> ExprId {
        let kind = ExprKind::Block {
            label: None,
            stmts: Vec::new(),
            tail: Some(id),
        };
        self.add(kind, ty)
    }

    fn reference(&mut self, written: &Expr, head: Head, expect: Expect) -> ExprId {
        let pointee = self.expected(expect).and_then(Ty::pointee);
        let hint = match pointee {
            Some(ty) if ty.is_unsized() => Expect::Castable(ty),
            Some(ty) => Expect::Type(ty),
            None => Expect::Nothing,
        };
        let operand = self.expr(written, hint);
        let (Head::Ref(mutability) | Head::Ptr(mutability)) = head else {
            return operand;
        };
        if mutability == Mutability::Mutable {
            self.make_mutable(operand);
        }
        let ty = Ty::new(head, [self.type_of(operand)]);
        self.add(ExprKind::Borrow(mutability, operand), ty)
    }

    /// Those of a list of expressions that are compiled.
    pub(super) fn kept<'e>(&self, all: &'e Punctuated<Expr, Token![,]>) -> Vec<&'e Expr> {
        let cfg = &self.db.crate_of(self.module).cfg;
        all.iter()
            .filter(|it| cfg.keeps(syntax::attributes_of(it)))
            .collect()
    }

    fn tuple(&mut self, written: &Punctuated<Expr, Token![,]>, expect: Expect) -> ExprId {
        let hints = self
            .expected(expect)
            .filter(|it| it.head() == Head::Tuple)
            .map_or(&[][..], Ty::args);
        let (mut parts, mut types) = (Vec::new(), Vec::new());
        for (at, part) in self.kept(written).into_iter().enumerate() {
            let part = self.expr(
                part,
                hints
                    .get(at)
                    .map_or(Expect::Nothing, |it| Expect::Type(*it)),
            );
            let hint = hints.get(at).copied().filter(|it| self.coerce(part, *it));
            let ty = hint.unwrap_or_else(|| self.inhabited(part));
            parts.push(part);
            types.push(self.solver.table.resolve(ty));
        }
        self.add(ExprKind::Elements(parts), Ty::new(Head::Tuple, types))
    }

    /// The type of an expression; a new variable if it never ends.
    fn inhabited(&mut self, id: ExprId) -> Ty {
        let ty = self.type_of(id);
        if ty.is_never() {
            self.solver.fresh()
        } else {
            ty
        }
    }

    fn expected_element(&mut self, expect: Expect) -> Expect {
        let whole = match expect {
            Expect::Castable(ty) => Some(ty),
            _ => self.expected(expect),
        };
        let whole = whole.filter(|it| matches!(it.head(), Head::Array | Head::Slice));
        whole.map_or(Expect::Nothing, |it| Expect::Type(it.arg(0)))
    }

    fn array(&mut self, written: &Punctuated<Expr, Token![,]>, expect: Expect) -> ExprId {
        let expect = self.expected_element(expect);
        let (mut common, mut parts) = (self.common_type(expect), Vec::new());
        for part in self.kept(written) {
            let part = self.expr(part, Expect::Type(common.target));
            self.contribute(&mut common, part);
            parts.push(part);
        }
        let ty = Ty::new(
            Head::Array,
            [
                self.solver.table.resolve(common.target),
                Ty::constant(parts.len() as i128),
            ],
        );
        self.add(ExprKind::Elements(parts), ty)
    }

    fn repeat(&mut self, written: &syn::ExprRepeat, expect: Expect) -> ExprId {
        let element = match self.expected_element(expect) {
            Expect::Type(ty) => ty,
            _ => self.solver.fresh(),
        };
        let value = self.coerced(&written.expr, element);
        let len = self.lowering(|it| it.constant(&written.len));
        let ty = Ty::new(Head::Array, [self.solver.table.resolve(element), len]);
        self.add(ExprKind::Repeat(value), ty)
    }

    fn struct_expr(&mut self, written: &syn::ExprStruct, expect: Expect) -> ExprId {
        let cfg = &self.db.crate_of(self.module).cfg;
        let given: Vec<_> = written
            .fields
            .iter()
            .filter(|it| cfg.keeps(&it.attrs))
            .collect();
        let found = self
            .variant(written.qself.as_ref(), &written.path)
            .and_then(|(ty, id, variant)| {
                let declared = &self.db.def(id).variants()[variant];
                let positions = given
                    .iter()
                    .map(|it| declared.field(member_name(&it.member)));
                Some((ty, id, variant, positions.collect::<Option<Vec<_>>>()?))
            });
        let Some((ty, id, variant, positions)) = found else {
            let all = given
                .iter()
                .map(|it| &it.expr)
                .chain(written.rest.as_deref());
            let operands = all.map(|it| self.expr(it, Expect::Nothing)).collect();
            return self.unknown(
                format!("the type `{}`", syntax::last_name(&written.path)),
                operands,
            );
        };
        let types = self.field_types(ty, id, variant);
        let hints = self.hints(&types, ty, expect);
        let each = given.iter().zip(positions);
        let fields = each
            .map(|(it, at)| (at as u32, self.argument(&it.expr, types[at], hints[at])))
            .collect();
        let base = written.rest.as_ref().map(|base| self.coerced(base, ty));
        let variant = variant as u32;
        self.add(
            ExprKind::Struct {
                variant,
                fields,
                base,
            },
            ty,
        )
    }

    fn range(&mut self, written: &syn::ExprRange, expect: Expect) -> ExprId {
        let is_closed = matches!(written.limits, syn::RangeLimits::Closed(_));
        let item = match (written.start.is_some(), written.end.is_some(), is_closed) {
            (false, false, _) => Lang::RangeFull,
            (true, false, _) => Lang::RangeFrom,
            (false, true, false) => Lang::RangeTo,
            (false, true, true) => Lang::RangeToInclusive,
            (true, true, false) => Lang::Range,
            (true, true, true) => Lang::RangeInclusive,
        };
        let index = self.solver.fresh();
        let ty = self
            .db
            .lang_ty(item, (item != Lang::RangeFull).then_some(index));
        let hint = self.hints(&[index], ty, expect)[0];
        let ends = written.start.iter().chain(&written.end);
        let args: Vec<_> = ends.map(|end| self.argument(end, index, hint)).collect();
        let constructor = || {
            self.db
                .inherent_impls(ty)
                .into_iter()
                .find_map(|it| self.db.members(it).value(Name::new("new")))
        };
        let kind = match constructor().filter(|_| item == Lang::RangeInclusive) {
            Some(new) => ExprKind::Call {
                callee: Callee::Item(Ty::new(Head::Fn(new), [index])),
                args,
            },
            None => ExprKind::Struct {
                variant: 0,
                fields: (0..).zip(args).collect(),
                base: None,
            },
        };
        self.add(kind, ty)
    }
}

pub(super) fn member_name(member: &syn::Member) -> Name {
    match member {
        syn::Member::Named(name) => Name::of(name),
        syn::Member::Unnamed(at) => Name::new(&at.index.to_string()),
    }
}
