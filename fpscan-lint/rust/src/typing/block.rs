//! Blocks: their items, their statements, and the macros that write either.

use fpscan_attribute::Attribute;
use fpscan_ir::{Kind, Level};
use quote::ToTokens;

use super::tree::{Check, ExprId, ExprKind, Stmt, StmtKind};
use super::{Checker, Expect};
use crate::items::{Collector, MacroScope, ModuleId, Origin, Position};
use crate::name::Name;
use crate::syntax::{self, Extent, extent};
use crate::types::Ty;

/// What a block's first pass leaves for one of its statements.
enum Prepared {
    /// It is configured out.
    Dropped,
    Plain,
    /// An item, with the macros that are in scope after it.
    Item(MacroScope),
    /// A macro's call, with what it wrote.
    Expanded(Vec<syn::Stmt>, Vec<Prepared>),
}

impl Prepared {
    fn has_code(&self) -> bool {
        match self {
            Self::Dropped | Self::Item(_) => false,
            Self::Plain => true,
            Self::Expanded(_, inner) => inner.iter().any(Self::has_code),
        }
    }
}

impl Checker<'_> {
    pub(super) fn block(
        &mut self,
        written: &[syn::Stmt],
        name: Option<&syn::Label>,
        expect: Expect,
    ) -> ExprId {
        let (module, macros) = (self.module, self.macros.clone());
        // An item can be named before the statement, or the macro, that declares it.
        let prepared = self.prepare(written, module);
        self.macros = macros.clone();
        let item_scopes = self.item_scopes.len();
        if self.module != module {
            self.item_scopes
                .push((self.scope.len(), module, self.module));
        }
        let before = std::mem::take(&mut self.diverges);
        let mut stmts = Vec::new();
        let mut inside = |this: &mut Self| {
            let tail =
                this.scoped(|this| this.statements(written, &prepared, Some(expect), &mut stmts));
            tail.or_else(|| (!this.diverges).then(|| this.unit()))
        };
        let (label, tail, ty) = if name.is_some() {
            let (label, mut values, tail) = self.breakable(name, false, expect, inside);
            tail.into_iter()
                .for_each(|tail| self.contribute(&mut values, tail));
            self.diverges = false;
            (Some(label), tail, values.ty())
        } else {
            let tail = inside(self);
            (
                None,
                tail,
                tail.map_or_else(Ty::never, |tail| self.tail_type(tail, expect)),
            )
        };
        self.diverges |= before;
        self.item_scopes.truncate(item_scopes);
        (self.module, self.macros) = (module, macros);
        self.add(ExprKind::Block { label, stmts, tail }, ty)
    }

    /// A block's last expression is converted inside it, where it can still borrow its locals.
    fn tail_type(&mut self, tail: ExprId, expect: Expect) -> Ty {
        let is_never = self.type_of(tail).is_never();
        let expected = self
            .expected(expect)
            .filter(|it| !is_never && self.coerce(tail, *it));
        expected.unwrap_or_else(|| self.type_of(tail))
    }

    /// Declares the items among some statements, and expands their macros.
    fn prepare(&mut self, written: &[syn::Stmt], outer: ModuleId) -> Vec<Prepared> {
        let is_import = |it: &&syn::Stmt| {
            matches!(
                it,
                syn::Stmt::Item(syn::Item::Use(_) | syn::Item::ExternCrate(_))
            )
        };
        // A macro may be called before the `use` that imports it.
        written
            .iter()
            .filter(is_import)
            .for_each(|it| self.declare_item(it, outer));
        let cfg = &self.db.crate_of(self.module).cfg;
        let each = |stmt: &syn::Stmt| match stmt {
            syn::Stmt::Item(_) => {
                if !is_import(&stmt) {
                    self.declare_item(stmt, outer);
                }
                Prepared::Item(self.macros.clone())
            }
            _ if !cfg.keeps(attributes(stmt)) => Prepared::Dropped,
            syn::Stmt::Macro(syn::StmtMacro { mac, .. })
            | syn::Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _) => {
                match self.expansion(mac, syn::Block::parse_within) {
                    Some(inner) => {
                        let prepared = self.in_macro(|this| this.prepare(&inner, outer));
                        Prepared::Expanded(inner, prepared)
                    }
                    None => {
                        if syntax::mentions(
                            mac.tokens.clone(),
                            &["fn", "const", "static", "struct"],
                        ) {
                            self.open_block(outer);
                            self.db.note_unread(self.module, mac.tokens.clone());
                        }
                        Prepared::Plain
                    }
                }
            }
            _ => Prepared::Plain,
        };
        written.iter().map(each).collect()
    }

    /// Gives the block being prepared a scope for items, unless it has one.
    fn open_block(&mut self, outer: ModuleId) {
        if self.module == outer {
            self.module = self.db.add_block(outer, self.db.path_of(self.item));
        }
    }

    fn declare_item(&mut self, item: &syn::Stmt, outer: ModuleId) {
        self.open_block(outer);
        let origin = if self.macro_depth > 0 {
            Origin::Macro
        } else {
            self.db.def(self.item).origin
        };
        let at = Position::new(self.module, self.macros.clone(), origin);
        self.macros = Collector::block(*self.db, syntax::split(item.to_token_stream()).1, at);
    }

    /// Adds statements to `stmts`, and gives the last expression if that is wanted as a value.
    fn statements(
        &mut self,
        written: &[syn::Stmt],
        prepared: &[Prepared],
        tail: Option<Expect>,
        stmts: &mut Vec<Stmt>,
    ) -> Option<ExprId> {
        let last = prepared.iter().rposition(Prepared::has_code);
        for (at, (stmt, prepared)) in written.iter().zip(prepared).enumerate() {
            let is_open = matches!(
                stmt,
                syn::Stmt::Expr(_, None)
                    | syn::Stmt::Macro(syn::StmtMacro {
                        semi_token: None,
                        ..
                    })
            );
            let tail = tail.filter(|_| is_open && Some(at) == last);
            let levels = if let Prepared::Dropped = prepared {
                Vec::new()
            } else {
                self.levels(attributes(stmt))
            };
            let (kind, value) = match (stmt, prepared) {
                (_, Prepared::Dropped) => continue,
                (_, Prepared::Item(macros)) => {
                    self.enter_macros(stmt, macros);
                    continue;
                }
                (syn::Stmt::Local(local), _) => (Some(self.local_stmt(local)), None),
                (
                    syn::Stmt::Macro(syn::StmtMacro { mac, .. })
                    | syn::Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _),
                    _,
                ) => self.macro_stmt(mac, prepared, tail),
                (syn::Stmt::Expr(expr, _), _) => {
                    let expect = tail.unwrap_or(if is_open {
                        Expect::Type(Ty::unit())
                    } else {
                        Expect::Nothing
                    });
                    let id = self.expr(expr, expect);
                    if !is_open && matches!(expr, syn::Expr::Call(_)) {
                        self.mark_as_check(id, Check::Statement);
                    }
                    (None, Some(id))
                }
                _ => continue,
            };
            let mut add = |kind| {
                stmts.push(Stmt {
                    kind,
                    levels: levels.clone(),
                    extent: match stmt {
                        syn::Stmt::Local(it) => Some(extent_of_let(it)),
                        _ => None,
                    },
                })
            };
            kind.into_iter().for_each(&mut add);
            match (value, tail) {
                (Some(value), Some(_)) => {
                    if !levels.is_empty() {
                        self.wrap(value, self.type_of(value), |it| {
                            ExprKind::Levelled(levels, it)
                        });
                    }
                    return Some(value);
                }
                (Some(value), None) => {
                    if is_open {
                        self.coerce(value, Ty::unit());
                    }
                    add(StmtKind::Expr(value));
                }
                _ => {}
            }
        }
        None
    }

    /// Passes an item. If it is a macro, that sees the locals declared so far.
    fn enter_macros(&mut self, stmt: &syn::Stmt, macros: &MacroScope) {
        self.macros = macros.clone();
        if let syn::Stmt::Item(syn::Item::Macro(syn::ItemMacro {
            ident: Some(name), ..
        })) = stmt
            && let Some(id) = macros.find(Name::of(name))
        {
            self.macro_scopes.insert(id, self.scope.len());
        }
    }

    /// The statements that a macro's call writes, and its value.
    fn macro_stmt(
        &mut self,
        call: &syn::Macro,
        prepared: &Prepared,
        tail: Option<Expect>,
    ) -> (Option<StmtKind>, Option<ExprId>) {
        let outer = std::mem::replace(&mut self.here, extent::of_macro(call));
        let result = match prepared {
            Prepared::Expanded(written, _) if written.is_empty() => (None, self.advice(call)),
            Prepared::Expanded(written, prepared) => {
                let (marker, mut stmts) = (self.unit(), Vec::new());
                let value =
                    self.in_macro(|this| this.statements(written, prepared, tail, &mut stmts));
                let value = value.map(|it| self.add(ExprKind::Expanded(it), self.type_of(it)));
                (Some(StmtKind::Expanded(marker, stmts)), value)
            }
            _ => (None, Some(self.unexpanded(call))),
        };
        self.diverges |= result.1.is_some_and(|it| self.type_of(it).is_never());
        self.here = outer;
        result
    }

    fn levels(&mut self, attrs: &[syn::Attribute]) -> Vec<(Kind, Level)> {
        if attrs.is_empty() {
            return Vec::new();
        }
        Attribute::levels(attrs).unwrap_or_else(|mistake| {
            self.mistakes.push(mistake);
            Vec::new()
        })
    }

    fn local_stmt(&mut self, written: &syn::Local) -> StmtKind {
        let outer = std::mem::replace(&mut self.here, extent_of_let(written));
        let (pat, declared) = match &written.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(self.written_type(&typed.ty))),
            plain => (plain, None),
        };
        let ty = declared.unwrap_or_else(|| self.solver.fresh());
        let value = written
            .init
            .as_ref()
            .map(|init| self.coerced(&init.expr, ty));
        let otherwise = written
            .init
            .as_ref()
            .and_then(|it| it.diverge.as_ref())
            .map(|(_, block)| {
                let before = self.diverges;
                let block = self.expr(block, Expect::Nothing);
                self.diverges = before;
                block
            });
        self.is_refutable = otherwise.is_some();
        let pat = match value {
            Some(value) => self.pattern_on(pat, value, ty),
            None => self.pattern(pat, ty),
        };
        (self.is_refutable, self.here) = (false, outer);
        StmtKind::Let {
            pat,
            value,
            otherwise,
        }
    }
}

fn extent_of_let(written: &syn::Local) -> Extent {
    Extent(written.let_token.span, written.semi_token.span)
}

fn attributes(stmt: &syn::Stmt) -> &[syn::Attribute] {
    match stmt {
        syn::Stmt::Local(it) => &it.attrs,
        syn::Stmt::Macro(it) => &it.attrs,
        syn::Stmt::Expr(expr, _) => syntax::attributes_of(expr),
        syn::Stmt::Item(_) => &[],
    }
}
