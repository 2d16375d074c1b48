//! Rewrites masks that touch only a float's sign as the float operations that they are.
//!
//! A float made from inexact bits has no known real value. But `from_bits(x.to_bits() & !SIGN)` is
//! `x.abs()` for every `x`, and as that it keeps the error of `x`, and passes a NaN on.

use std::borrow::Cow;

use foldhash::HashMap;
use fpscan_ir::{
    self as ir, Comparison, Expr, Function, IntOp, Label, Op, Site, SiteId, Stmt, Type, Var,
};
use fpscan_numbers::Encoding;

/// The same function, with negation, `abs` and `copysign` in place of their masks.
pub fn as_float_operations(function: &Function) -> Cow<'_, Function> {
    if !function.uses_bits() {
        return Cow::Borrowed(function);
    }
    let mut function = function.clone();
    let body = std::mem::take(&mut function.body);
    let site = SiteId(function.sites.len() as u32);
    function.sites.push(Site::hidden(function.span));
    let mut rewriter = Rewriter {
        versions: vec![0; function.vars.len()],
        patterns: vec![None; function.vars.len()],
        exits: HashMap::default(),
        types: &mut function.vars,
        site,
    };
    function.body = rewriter.block(body);
    Cow::Owned(function)
}

/// The value that a float variable had between two of its assignments.
#[derive(Clone, Copy, PartialEq)]
struct Source {
    var: Var,
    version: u32,
}

/// Where the sign bit, or all the bits of the magnitude, come from.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Zeros,
    Ones,
    Of(Source),
    Flipped(Source),
    Other,
}

/// What is known of the bits of an integer.
#[derive(Clone, Copy)]
struct Pattern {
    sign: Part,
    magnitude: Part,
}

impl Part {
    fn flipped(self) -> Self {
        match self {
            Self::Zeros => Self::Ones,
            Self::Ones => Self::Zeros,
            Self::Of(source) => Self::Flipped(source),
            Self::Flipped(source) => Self::Of(source),
            Self::Other => Self::Other,
        }
    }

    fn apply(self, op: IntOp, other: Self) -> Self {
        use {IntOp::*, Part::*};
        match (op, [self, other]) {
            (And, [Zeros, _] | [_, Zeros]) => Zeros,
            (Or, [Ones, _] | [_, Ones]) => Ones,
            (And, [Ones, part] | [part, Ones]) | (Or | Xor, [Zeros, part] | [part, Zeros]) => part,
            (Xor, [Ones, part] | [part, Ones]) => part.flipped(),
            _ => Other,
        }
    }
}

struct Rewriter<'a> {
    types: &'a mut Vec<Type>,
    /// The site of every operation that is added.
    site: SiteId,
    /// For each variable, a number that changes whenever its value may have.
    versions: Vec<u32>,
    patterns: Vec<Option<Pattern>>,
    /// How many statements leave each block.
    exits: HashMap<Label, u32>,
}

impl Rewriter<'_> {
    fn block(&mut self, block: Vec<Stmt>) -> Vec<Stmt> {
        let mut new = Vec::with_capacity(block.len());
        for mut stmt in block {
            match &mut stmt {
                Stmt::Assign(var, expr) => {
                    let (var, pattern) = (*var, self.pattern(*var, expr));
                    let rewritten = self.rewritten(var, expr);
                    self.forget(var);
                    self.patterns[var.index()] = pattern;
                    if let Some(rewritten) = rewritten {
                        new.extend(rewritten);
                        continue;
                    }
                }
                Stmt::If {
                    then, otherwise, ..
                } => {
                    for branch in [then, otherwise] {
                        *branch = self.block(std::mem::take(branch));
                        self.forget_assigned(branch);
                    }
                }
                Stmt::Block { label, body } => {
                    *body = self.block(std::mem::take(body));
                    let ends_in_exit =
                        matches!(body.last(), Some(Stmt::Exit(last)) if last == label);
                    if self.exits.remove(label).unwrap_or(0) > ends_in_exit.into() {
                        self.forget_assigned(body);
                    }
                }
                Stmt::Loop { body, .. } => {
                    self.forget_assigned(body);
                    *body = self.block(std::mem::take(body));
                }
                Stmt::Exit(label) => *self.exits.entry(*label).or_default() += 1,
                _ => {}
            }
            new.push(stmt);
        }
        new
    }

    fn forget(&mut self, var: Var) {
        self.versions[var.index()] += 1;
        self.patterns[var.index()] = None;
    }

    fn forget_assigned(&mut self, block: &[Stmt]) {
        ir::visit(block, &mut |stmt| {
            if let Stmt::Assign(var, _) = stmt {
                self.forget(*var);
            }
        });
    }

    /// The number of bits in a variable that is a float, or an integer as wide as one.
    fn width(&self, var: Var) -> Option<u8> {
        match self.types[var.index()] {
            Type::Float(format) => Encoding::of(format).map(Encoding::width),
            Type::Int(ty) => Some(ty.bits).filter(|bits| matches!(bits, 32 | 64)),
            Type::Bool => None,
        }
    }

    /// The pattern of an integer that is assigned `expr`.
    fn pattern(&self, var: Var, expr: &Expr) -> Option<Pattern> {
        self.types[var.index()].integers()?;
        let width = self.width(var)?;
        let of =
            |from: &Var| self.patterns[from.index()].filter(|_| self.width(*from) == Some(width));
        let (sign, magnitude) = match expr {
            Expr::Int(value) => {
                let part = |mask: i128| match value & mask {
                    0 => Part::Zeros,
                    bits if bits == mask => Part::Ones,
                    _ => Part::Other,
                };
                let sign = 1 << (width - 1);
                (part(sign), part(sign - 1))
            }
            &Expr::Reinterpret(var) => {
                let part = Part::Of(Source {
                    var,
                    version: self.versions[var.index()],
                });
                (part, part)
            }
            Expr::Copy(from) | Expr::Convert { from, .. } => return of(from),
            Expr::Not(from) => (of(from)?.sign.flipped(), of(from)?.magnitude.flipped()),
            Expr::Integer(op, a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                (
                    a.sign.apply(*op, b.sign),
                    a.magnitude.apply(*op, b.magnitude),
                )
            }
            _ => return None,
        };
        Some(Pattern { sign, magnitude })
    }

    /// The statements that stand for a `from_bits`, if it keeps the magnitude of some float.
    fn rewritten(&mut self, var: Var, expr: &Expr) -> Option<Vec<Stmt>> {
        let Expr::Reinterpret(bits) = expr else {
            return None;
        };
        let pattern = self.patterns[bits.index()]?;
        let is_current = |source: Source| self.versions[source.var.index()] == source.version;
        let x = match pattern.magnitude {
            Part::Of(x) if is_current(x) => x,
            _ => return None,
        };
        let assign = |op, from| Stmt::Assign(var, self.operation(op, &[from]));
        Some(match pattern.sign {
            Part::Zeros => vec![assign(Op::Abs, x.var)],
            Part::Ones => vec![assign(Op::Abs, x.var), assign(Op::Neg, var)],
            Part::Of(y) if y == x => vec![Stmt::Assign(var, Expr::Copy(x.var))],
            Part::Flipped(y) if y == x => vec![assign(Op::Neg, x.var)],
            Part::Of(y) if is_current(y) => self.copy_sign(var, [x.var, y.var], expr),
            _ => return None,
        })
    }

    /// A real zero has no sign, and that of a NaN is unspecified: for those, `from_bits` stays.
    fn copy_sign(&mut self, var: Var, [x, y]: [Var; 2], from_bits: &Expr) -> Vec<Stmt> {
        let float = self.types[y.index()];
        let [size, zero, has_sign] = [float, float, Type::Bool].map(|ty| self.new_var(ty));
        let is_positive = Expr::Compare {
            op: Comparison::Gt,
            left: size,
            right: zero,
            site: self.site,
        };
        vec![
            Stmt::Assign(size, self.operation(Op::Abs, &[y])),
            Stmt::Assign(zero, Expr::Constant(0.0.into())),
            Stmt::Assign(has_sign, is_positive),
            Stmt::If {
                condition: has_sign,
                then: vec![Stmt::Assign(var, self.operation(Op::CopySign, &[x, y]))],
                otherwise: vec![Stmt::Assign(var, from_bits.clone())],
            },
        ]
    }

    fn operation(&self, op: Op, args: &[Var]) -> Expr {
        Expr::Float {
            op,
            args: args.into(),
            site: self.site,
        }
    }

    fn new_var(&mut self, ty: Type) -> Var {
        self.types.push(ty);
        self.versions.push(0);
        self.patterns.push(None);
        Var(self.types.len() as u32 - 1)
    }
}
