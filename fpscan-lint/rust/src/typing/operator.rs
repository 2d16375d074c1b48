//! Operators and assignments.

use fpscan_ir::Comparison;
use quote::{format_ident, quote};
use syn::{BinOp, Expr, UnOp};

use super::tree::{Callee, ExprId, ExprKind, Operator, StmtKind};
use super::{Checker, Expect};
use crate::name::Name;
use crate::syntax::ungrouped;
use crate::types::{Head, Lang, Mutability, Ty};

/// An operator, with the trait and the method that it calls.
struct Meaning(Operator, Lang, &'static str);

fn meaning(op: &BinOp) -> Option<Meaning> {
    use Operator::*;
    let compare = |comparison, item, name| Meaning(Compare(comparison), item, name);
    Some(match op {
        BinOp::Add(_) => Meaning(Add, Lang::Add, "add"),
        BinOp::Sub(_) => Meaning(Sub, Lang::Sub, "sub"),
        BinOp::Mul(_) => Meaning(Mul, Lang::Mul, "mul"),
        BinOp::Div(_) => Meaning(Div, Lang::Div, "div"),
        BinOp::Rem(_) => Meaning(Rem, Lang::Rem, "rem"),
        BinOp::BitAnd(_) => Meaning(BitAnd, Lang::BitAnd, "bitand"),
        BinOp::BitOr(_) => Meaning(BitOr, Lang::BitOr, "bitor"),
        BinOp::BitXor(_) => Meaning(BitXor, Lang::BitXor, "bitxor"),
        BinOp::Shl(_) => Meaning(Shl, Lang::Shl, "shl"),
        BinOp::Shr(_) => Meaning(Shr, Lang::Shr, "shr"),
        BinOp::AddAssign(_) => Meaning(Add, Lang::AddAssign, "add_assign"),
        BinOp::SubAssign(_) => Meaning(Sub, Lang::SubAssign, "sub_assign"),
        BinOp::MulAssign(_) => Meaning(Mul, Lang::MulAssign, "mul_assign"),
        BinOp::DivAssign(_) => Meaning(Div, Lang::DivAssign, "div_assign"),
        BinOp::RemAssign(_) => Meaning(Rem, Lang::RemAssign, "rem_assign"),
        BinOp::BitAndAssign(_) => Meaning(BitAnd, Lang::BitAndAssign, "bitand_assign"),
        BinOp::BitOrAssign(_) => Meaning(BitOr, Lang::BitOrAssign, "bitor_assign"),
        BinOp::BitXorAssign(_) => Meaning(BitXor, Lang::BitXorAssign, "bitxor_assign"),
        BinOp::ShlAssign(_) => Meaning(Shl, Lang::ShlAssign, "shl_assign"),
        BinOp::ShrAssign(_) => Meaning(Shr, Lang::ShrAssign, "shr_assign"),
        BinOp::Eq(_) => compare(Comparison::Eq, Lang::PartialEq, "eq"),
        BinOp::Ne(_) => compare(Comparison::Ne, Lang::PartialEq, "ne"),
        BinOp::Lt(_) => compare(Comparison::Lt, Lang::PartialOrd, "lt"),
        BinOp::Le(_) => compare(Comparison::Le, Lang::PartialOrd, "le"),
        BinOp::Gt(_) => compare(Comparison::Gt, Lang::PartialOrd, "gt"),
        BinOp::Ge(_) => compare(Comparison::Ge, Lang::PartialOrd, "ge"),
        _ => return None,
    })
}

impl Meaning {
    fn assigns(&self) -> bool {
        self.2.ends_with("_assign")
    }

    fn compares(&self) -> bool {
        matches!(self.0, Operator::Compare(_))
    }

    /// Whether the language itself defines it on these types.
    fn is_built_in(&self, left: Ty, right: Ty) -> bool {
        let are_integers = left.is_integer() && right.is_integer();
        are_integers
            || match self.0 {
                Operator::Shl | Operator::Shr => false,
                Operator::BitAnd | Operator::BitOr | Operator::BitXor => {
                    left == Ty::bool() && right == left
                }
                Operator::Compare(_) if left.is_scalar() && left == right => true,
                _ => left.is_float() && right.is_float(),
            }
    }
}

impl Checker<'_> {
    pub(super) fn unary(&mut self, written: &syn::ExprUnary, expect: Expect) -> ExprId {
        let (item, name, kind): (_, _, fn(_) -> _) = match written.op {
            UnOp::Neg(_) => (Lang::Neg, "neg", ExprKind::Negate),
            UnOp::Not(_) => (Lang::Not, "not", ExprKind::Not),
            _ => return self.explicit_deref(&written.expr),
        };
        let operand = self.expr(&written.expr, expect);
        let ty = self.settled(self.type_of(operand));
        match self.node(operand).kind {
            // `-128i8` is one literal, whose size alone does not fit.
            ExprKind::Int(value) if item == Lang::Neg => self.add(ExprKind::Int(-value), ty),
            _ if ty.is_scalar() || ty.is_never() => self.add(kind(operand), ty),
            _ => {
                let output = self
                    .solver
                    .normalize(self.db.lang_projection(item, "Output", [ty]));
                let callee = Callee::Item(self.db.lang_method(item, name, [ty]));
                self.add(
                    ExprKind::Call {
                        callee,
                        args: vec![operand],
                    },
                    output,
                )
            }
        }
    }

    pub(super) fn binary(&mut self, written: &syn::ExprBinary) -> ExprId {
        let Some(meaning) = meaning(&written.op) else {
            let left = self.coerced(&written.left, Ty::bool());
            let diverges = self.diverges;
            let right = self.coerced(&written.right, Ty::bool());
            self.diverges = diverges;
            let kind = if let BinOp::And(_) = written.op {
                ExprKind::And
            } else {
                ExprKind::Or
            };
            return self.add(kind(left, right), Ty::bool());
        };
        let left = self.expr(&written.left, Expect::Nothing);
        let mut ours = self.type_of(left);
        if ours.is_never() {
            ours = self.solver.fresh();
        } else if !ours.is_scalar() {
            ours = self.settled(ours);
        }
        let theirs = self.solver.fresh();
        let goal = self.db.lang_ty(meaning.1, [ours, theirs]);
        // A type's only impl tells the type of the right operand. A number has several.
        let is_early = !ours.is_scalar();
        if is_early {
            self.solver.require(goal);
            self.solver.settle();
        }
        let right = self.coerced(&written.right, theirs);
        let theirs = match self.solver.table.shallow(theirs) {
            known if known.is_scalar() => known,
            other => self.settled(other),
        };
        let ours = self.solver.table.shallow(ours);
        if meaning.is_built_in(ours, theirs) {
            return self.built_in(&meaning, [left, right], ours, theirs);
        }
        if !is_early {
            self.solver.require(goal);
        }
        self.overloaded(&meaning, [left, right], ours, theirs)
    }

    fn built_in(
        &mut self,
        meaning: &Meaning,
        [left, right]: [ExprId; 2],
        ours: Ty,
        theirs: Ty,
    ) -> ExprId {
        if !matches!(meaning.0, Operator::Shl | Operator::Shr) {
            self.equate(ours, theirs);
        }
        if meaning.assigns() {
            self.make_mutable(left);
            return self.add(ExprKind::Assign(Some(meaning.0), left, right), Ty::unit());
        }
        let ty = if meaning.compares() { Ty::bool() } else { ours };
        self.add(ExprKind::Binary(meaning.0, left, right), ty)
    }

    fn overloaded(
        &mut self,
        meaning: &Meaning,
        [left, right]: [ExprId; 2],
        ours: Ty,
        theirs: Ty,
    ) -> ExprId {
        let Meaning(operator, item, name) = *meaning;
        let behind = |ty: Ty| {
            if let Head::Ref(_) = ty.head() {
                ty.arg(0)
            } else {
                ty
            }
        };
        let (a, b) = (behind(ours), behind(theirs));
        // `&1.0 * x` has one float type too.
        let is_numeric = meaning.is_built_in(a, b);
        if is_numeric && !matches!(operator, Operator::Shl | Operator::Shr) {
            self.equate(a, b);
        }
        let ty = if meaning.compares() {
            self.borrow(left, Mutability::Shared);
            self.borrow(right, Mutability::Shared);
            Ty::bool()
        } else if meaning.assigns() {
            self.borrow(left, Mutability::Mutable);
            Ty::unit()
        } else if is_numeric {
            a
        } else {
            self.solver
                .normalize(self.db.lang_projection(item, "Output", [ours, theirs]))
        };
        let method = self.db.lang_method(item, name, [ours, theirs]);
        let callee = if meaning.assigns() {
            Callee::Item(method)
        } else {
            Callee::Operator(operator, method)
        };
        self.add(
            ExprKind::Call {
                callee,
                args: vec![left, right],
            },
            ty,
        )
    }

    pub(super) fn assign(&mut self, written: &syn::ExprAssign) -> ExprId {
        let mut places = Vec::new();
        let pattern = destructuring(&written.left, &mut places);
        if let [only] = places[..]
            && std::ptr::eq(only, ungrouped(&written.left))
        {
            let place = self.expr(only, Expect::Nothing);
            let value = self.coerced(&written.right, self.type_of(place));
            return self.assignment(place, value);
        }
        let Ok(pattern) = syn::parse::Parser::parse2(syn::Pat::parse_single, pattern) else {
            return self.unread_code("syntax that is not understood", quote!(#written));
        };
        self.scoped(|this| {
            let value = this.expr(&written.right, Expect::Nothing);
            let pat = this.pattern(&pattern, this.type_of(value));
            let (value, otherwise) = (Some(value), None);
            let mut stmts = vec![
                StmtKind::Let {
                    pat,
                    value,
                    otherwise,
                }
                .into(),
            ];
            for (at, place) in places.into_iter().enumerate() {
                let place = this.expr(place, Expect::Nothing);
                if let Some(part) = this.find_local(Name::with_marks(&part_name(at))) {
                    let part = this.local(part);
                    this.demand(part, this.type_of(place));
                    stmts.push(StmtKind::Expr(this.assignment(place, part)).into());
                }
            }
            let (label, tail) = (None, Some(this.unit()));
            this.add(ExprKind::Block { label, stmts, tail }, Ty::unit())
        })
    }

    fn assignment(&mut self, place: ExprId, value: ExprId) -> ExprId {
        self.make_mutable(place);
        self.add(ExprKind::Assign(None, place, value), Ty::unit())
    }
}

fn part_name(at: usize) -> syn::Ident {
    format_ident!("__assigned{at}")
}

/// The left side of an assignment as a pattern, with a new name for each place in it.
fn destructuring<'e>(written: &'e Expr, places: &mut Vec<&'e Expr>) -> proc_macro2::TokenStream {
    let mut each = |all: &mut dyn Iterator<Item = &'e Expr>| {
        Vec::from_iter(all.map(|it| destructuring(it, places)))
    };
    match ungrouped(written) {
        Expr::Infer(_) => quote!(_),
        Expr::Range(it) if it.start.is_none() && it.end.is_none() => quote!(..),
        Expr::Tuple(it) => {
            let parts = each(&mut it.elems.iter());
            quote!((#(#parts,)*))
        }
        Expr::Array(it) => {
            let parts = each(&mut it.elems.iter());
            quote!([#(#parts),*])
        }
        Expr::Call(it) => {
            let (path, parts) = (&it.func, each(&mut it.args.iter()));
            quote!(#path(#(#parts),*))
        }
        Expr::Struct(it) => {
            let (path, members) = (&it.path, it.fields.iter().map(|it| &it.member));
            let parts = each(&mut it.fields.iter().map(|it| &it.expr));
            quote!(#path { #(#members: #parts,)* .. })
        }
        place => {
            let name = part_name(places.len());
            places.push(place);
            quote!(#name)
        }
    }
}
