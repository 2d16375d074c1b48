//! Types a body, once and generically, in the order in which rustc does.
//!
//! The code is known to compile. What cannot be resolved becomes an unknown expression. Two types
//! that do not match show that an earlier choice was wrong, so then the whole body is given up.

mod block;
mod call;
mod captures;
mod coerce;
mod control;
mod edited;
mod expr;
mod finish;
mod macros;
mod method;
mod operator;
mod path;
mod pattern;
mod place;
mod print;
#[cfg(test)]
mod tests;
pub mod tree;

pub use print::print;

use std::cell::{OnceCell, RefCell};

use elsa::{FrozenMap, FrozenVec};
use foldhash::{HashMap, HashSet};
use fpscan_attribute::{Attribute, Mistake};
use proc_macro2::{Span as Token, TokenStream};
use syn::FnArg;

use crate::items::{DefId, DefKind, Function, MacroId, MacroScope, ModuleId};
use crate::macros::MAX_EXPANDED;
use crate::name::Name;
use crate::syntax::{self, Extent};
use crate::types::{Db, Head, Lowering, Solver, Ty};
use control::Breakable;
use tree::{Body, Capture, Closure, Expr, ExprId, ExprKind, Local, LocalId, Pat};

/// Why a body has no typed tree.
#[derive(Clone)]
pub struct Untyped {
    pub text: String,
    pub at: Option<Extent>,
}

/// The bodies that have been typed.
#[derive(Default)]
pub struct Bodies {
    done: FrozenMap<DefId, Box<Result<Body, Untyped>>>,
    started: RefCell<HashSet<DefId>>,
    /// The bodies that repairs have written, and the one that each function has for now.
    edits: FrozenVec<Box<Body>>,
    /// Those of the conditions in attributes.
    conditions: FrozenVec<Box<Body>>,
    edited: RefCell<Vec<(DefId, usize)>>,
}

/// What the place of an expression says of its type.
#[derive(Clone, Copy)]
enum Expect {
    Nothing,
    Type(Ty),
    /// It is cast to this type, or unsized to it. Only literals, arrays and closures heed that.
    Castable(Ty),
}

/// A closure whose body is being typed.
struct OpenClosure {
    first_local: u32,
    captures: Vec<Capture>,
}

struct Checker<'a> {
    db: Db<'a>,
    solver: Solver<'a>,
    item: DefId,
    /// The module or the block whose names are in scope, and the macros that are.
    module: ModuleId,
    macros: MacroScope,

    exprs: Vec<Expr>,
    locals: Vec<Local>,
    closures: Vec<Closure>,
    mistakes: Vec<Mistake>,
    failure: Option<Untyped>,

    /// The locals that can be named, innermost last.
    scope: Vec<(Name, LocalId)>,
    /// For each macro defined in this body, how much of `scope` it sees.
    macro_scopes: HashMap<MacroId, usize>,
    /// The open blocks that declare items: how much of `scope` is outside each, the module around
    /// it, and its own.
    item_scopes: Vec<(usize, ModuleId, ModuleId)>,
    breakables: Vec<Breakable>,
    labels: u32,
    open_closures: Vec<OpenClosure>,
    /// The type that `return` takes.
    result: Ty,
    /// Whether the code just typed never ends normally.
    diverges: bool,
    /// Whether the pattern being typed is one that may fail to match.
    is_refutable: bool,
    /// Each cast's operand type and target.
    casts: Vec<(Ty, Ty)>,

    /// The expression being typed.
    here: Extent,
    /// The left operand that is typed next, and its first token.
    next_start: Option<(*const syn::Expr, Token)>,
    macro_depth: usize,
    /// How many more tokens macros may write.
    macro_room: usize,
}

impl<'a> Db<'a> {
    /// The typed body of a function, or the typed value of a constant.
    pub fn body(self, id: DefId) -> Result<&'a Body, Untyped> {
        let bodies = &self.answers.bodies;
        if let Some((_, at)) = bodies.edited.borrow().iter().find(|it| it.0 == id) {
            return Ok(&bodies.edits[*at]);
        }
        let known = match bodies.done.get(&id) {
            Some(known) => known,
            None if !bodies.started.borrow_mut().insert(id) => {
                return Err(Untyped::new("a definition that depends on itself"));
            }
            None => bodies.done.insert(id, Box::new(self.settled_body(id))),
        };
        known.as_ref().map_err(Clone::clone)
    }

    /// An item's body, unless it is in doubt which code is compiled.
    fn settled_body(self, id: DefId) -> Result<Body, Untyped> {
        let def = self.def(id);
        let has_guessed = &self.crate_of(def.module).cfg.has_guessed;
        let (outer, body) = (has_guessed.take(), Checker::new(self, id).item());
        let is_marked = |id| crate::syntax::is_unsettled(&self.def(id).attrs);
        if has_guessed.replace(outer) || is_marked(id) || def.parent.is_some_and(is_marked) {
            return Err(Untyped::new(UNSETTLED));
        }
        body
    }

    /// Some conditions of an item's attribute, as a body. It takes a function's arguments and then its result
    /// by these names, or else a struct. Its value is a tuple of the conditions.
    pub fn conditions(
        self,
        id: DefId,
        names: &[Name],
        conditions: &[&syn::Expr],
    ) -> Result<&'a Body, Untyped> {
        let mut checker = Checker::new(self, id);
        let declared = checker.solver.normalize(self.declared(id));
        let types = match self.def(id).as_adt() {
            Some(_) => vec![declared],
            None => [
                declared.split_signature().0,
                &[declared.split_signature().1],
            ]
            .concat(),
        };
        let each = names.iter().zip(&types);
        let params = each
            .map(|(name, ty)| Pat::binding(checker.declare(*name, *ty, false)))
            .collect();
        let all = conditions
            .iter()
            .map(|it| checker.coerced(it, Ty::bool()))
            .collect();
        let value = checker.add(ExprKind::Elements(all), Ty::unknown());
        let body = checker.finish(params, value, Vec::new())?;
        Ok(self.answers.bodies.conditions.push_get(Box::new(body)))
    }
}

pub const UNSETTLED: &str = "a `cfg` whose value only the build knows";

impl Untyped {
    fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            at: None,
        }
    }
}

impl<'a> Checker<'a> {
    fn new(db: Db<'a>, item: DefId) -> Self {
        let def = db.def(item);
        Self {
            db,
            solver: Solver::new(db, item),
            item,
            module: def.module,
            macros: def.macros.clone(),
            exprs: Vec::new(),
            locals: Vec::new(),
            closures: Vec::new(),
            mistakes: Vec::new(),
            failure: None,
            scope: Vec::new(),
            macro_scopes: HashMap::default(),
            item_scopes: Vec::new(),
            breakables: Vec::new(),
            labels: 0,
            open_closures: Vec::new(),
            result: Ty::unknown(),
            diverges: false,
            is_refutable: false,
            casts: Vec::new(),
            here: def
                .as_function()
                .map_or(Token::call_site().into(), |it| it.extent),
            next_start: None,
            macro_depth: 0,
            macro_room: MAX_EXPANDED,
        }
    }

    fn item(mut self) -> Result<Body, Untyped> {
        match &self.db.def(self.item).kind {
            DefKind::Function(function) if let Some(body) = &function.body => {
                self.function(function, body)
            }
            DefKind::Constant(constant) if let Some(value) = &constant.value => {
                let written: syn::Expr = parse_body(value, syn::parse::Parse::parse)?;
                self.result = match constant.ty {
                    Some(_) => self.solver.normalize(self.db.declared(self.item)),
                    None => self.solver.fresh(),
                };
                let value = self.coerced(&written, self.result);
                self.finish(Vec::new(), value, Vec::new())
            }
            _ => Err(Untyped::new("no source")),
        }
    }

    fn function(mut self, function: &Function, body: &TokenStream) -> Result<Body, Untyped> {
        if function.sig.asyncness.is_some() {
            return Err(Untyped::new("an `async` function"));
        }
        let stmts = parse_body(body, |input| {
            syn::Attribute::parse_inner(input)?;
            syn::Block::parse_within(input)
        })?;
        let (inputs, result) = self.db.declared(self.item).split_signature();
        let cfg = &self.db.crate_of(self.module).cfg;
        let is_kept = |input: &&FnArg| !matches!(input, FnArg::Typed(it) if !cfg.keeps(&it.attrs));
        let mut params = Vec::new();
        for (input, ty) in function.sig.inputs.iter().filter(is_kept).zip(inputs) {
            let ty = self.solver.normalize(*ty);
            params.push(match input {
                FnArg::Typed(typed) => self.pattern(&typed.pat, ty),
                FnArg::Receiver(it) => {
                    Pat::binding(self.declare(Name::new("self"), ty, it.mutability.is_some()))
                }
            });
        }
        let mut hidden = Vec::new();
        let result = self.hide_opaques(result, &mut hidden);
        self.result = self.solver.normalize(result);
        let value = self.block(&stmts, None, Expect::Type(self.result));
        self.demand(value, self.result);
        self.finish(params, value, hidden)
    }

    /// Puts a variable in the place of each `impl Trait` of this function's own result.
    fn hide_opaques(&mut self, ty: Ty, hidden: &mut Vec<Ty>) -> Ty {
        match ty.head() {
            Head::Opaque(owner, at) if owner == self.item => {
                let (is_new, at) = (
                    hidden.get(at as usize).is_none_or(|it| it.is_unknown()),
                    at as usize,
                );
                if is_new {
                    hidden.resize(hidden.len().max(at + 1), Ty::unknown());
                    hidden[at] = self.solver.fresh();
                    for bound in self.db.bounds(owner, at as u32).iter() {
                        let bound = self.hide_opaques(*bound, hidden);
                        self.solver.require(bound);
                    }
                }
                hidden[at]
            }
            _ if ty.has_opaques() => ty.map(|inner| self.hide_opaques(inner, hidden)),
            _ => ty,
        }
    }

    /// The levels that the function's own attribute sets.
    fn own_levels(&self) -> Vec<(fpscan_ir::Kind, fpscan_ir::Level)> {
        let attribute = Attribute::of(&self.db.def(self.item).attrs).and_then(Result::ok);
        attribute.map(|it| it.settings.levels).unwrap_or_default()
    }

    fn add(&mut self, kind: ExprKind, ty: Ty) -> ExprId {
        self.exprs.push(Expr {
            kind,
            ty,
            extent: self.here,
            outer: self.here,
            span: OnceCell::new(),
            outer_span: OnceCell::new(),
        });
        ExprId(self.exprs.len() as u32 - 1)
    }

    fn node(&mut self, id: ExprId) -> &mut Expr {
        &mut self.exprs[id.0 as usize]
    }

    /// Puts an implicit step around an expression, which keeps its id.
    fn wrap(&mut self, id: ExprId, ty: Ty, around: impl FnOnce(ExprId) -> ExprKind) {
        let inner = self.add(ExprKind::Panic, ty);
        self.exprs.swap(id.0 as usize, inner.0 as usize);
        let Expr { extent, outer, .. } = *self.node(inner);
        let node = self.node(id);
        (node.kind, node.extent, node.outer) = (around(inner), extent, outer);
    }

    /// What is known so far of the head of an expression's type.
    fn type_of(&self, id: ExprId) -> Ty {
        self.solver.table.shallow(self.exprs[id.0 as usize].ty)
    }

    /// A type, after all that the pending predicates can tell of it.
    fn settled(&mut self, ty: Ty) -> Ty {
        let ty = self.solver.table.resolve(ty);
        if !ty.has_vars() {
            return ty;
        }
        self.solver.settle();
        self.solver.table.resolve(ty)
    }

    /// Reads types, with the names that are in scope here.
    fn lowering<T>(&mut self, read: impl FnOnce(&mut Lowering<'a, '_>) -> T) -> T {
        let mut lowering = Lowering::new(self.db, self.item);
        (lowering.module, lowering.macros) = (self.module, &self.macros);
        lowering.table = Some(&mut self.solver.table);
        read(&mut lowering)
    }

    fn written_type(&mut self, written: &syn::Type) -> Ty {
        let ty = self.lowering(|it| it.ty(written));
        self.solver.normalize(ty)
    }

    fn new_local(&mut self, name: Name, ty: Ty, is_mutable: bool) -> LocalId {
        self.locals.push(Local {
            name,
            ty,
            is_mutable,
            at: None,
        });
        LocalId(self.locals.len() as u32 - 1)
    }

    fn declare(&mut self, name: Name, ty: Ty, is_mutable: bool) -> LocalId {
        let local = self.new_local(name, ty, is_mutable);
        self.scope.push((name, local));
        local
    }

    /// Runs `inner`, then forgets the locals that it declared.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inner(self);
        self.scope.truncate(outer);
        result
    }

    /// Makes two types equal, as they must be.
    fn equate(&mut self, expected: Ty, found: Ty) {
        if !self.solver.unify(expected, found) {
            self.mismatch(expected, found);
        }
    }

    fn mismatch(&mut self, expected: Ty, found: Ty) {
        let [expected, found] =
            [expected, found].map(|it| self.db.show(self.solver.table.resolve(it)));
        self.fail(format!("a `{found}` where a `{expected}` was inferred"));
    }

    fn fail(&mut self, text: String) {
        let at = Some(self.here);
        self.failure.get_or_insert(Untyped { text, at });
    }

    /// An expression that was not understood. It may decide the types of its operands.
    fn unknown(&mut self, what: impl Into<String>, operands: Vec<ExprId>) -> ExprId {
        for operand in &operands {
            self.solver.table.doubt(self.exprs[operand.0 as usize].ty);
        }
        let kind = ExprKind::Unknown {
            what: what.into().into(),
            operands,
            may_jump: false,
            check: None,
        };
        self.add(kind, Ty::unknown())
    }

    /// Notes that an expression, if it is unknown, may be there to reject its operands.
    fn mark_as_check(&mut self, id: ExprId, why: tree::Check) {
        if let ExprKind::Unknown { check, .. } = &mut self.node(id).kind {
            *check = Some(why);
        }
    }
}

/// The most tokens of one body. syn's tree takes about half a kilobyte for each.
const MAX_TOKENS: usize = 1_000_000;

fn parse_body<T>(
    tokens: &TokenStream,
    parser: impl Fn(syn::parse::ParseStream) -> syn::Result<T>,
) -> Result<T, Untyped> {
    let mut count = 0;
    syntax::each_token(tokens.clone(), &mut |_| count += 1);
    if count > MAX_TOKENS {
        return Err(Untyped::new(&format!("a body of over {MAX_TOKENS} tokens")));
    }
    syntax::parse_with(parser, tokens.clone()).map_err(|error| Untyped {
        text: "syntax that is not understood".into(),
        at: Some(error.span().into()),
    })
}
