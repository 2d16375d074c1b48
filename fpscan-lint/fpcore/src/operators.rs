//! FPCore's operations on numbers.

use dashu_int::UBig;
use dashu_ratio::RBig;
use fpscan_ir::{
    Comparison, Constant, Expr, Format, IntOp, Op, Role, SiteId, Span, Stmt, Type, Var,
};

use super::lower::{Lowerer, Scalar, holds, wrong_count};
use super::sexp::Node;
use super::{Result, malformed};

pub fn comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "<" => Comparison::Lt,
        "<=" => Comparison::Le,
        ">" => Comparison::Gt,
        ">=" => Comparison::Ge,
        "==" => Comparison::Eq,
        "!=" => Comparison::Ne,
        _ => return None,
    })
}

impl<'a> Lowerer<'a> {
    /// The result, or `None` if FPCore has no operator of that name.
    pub fn operator(
        &mut self,
        name: &str,
        operands: &'a [Node<'a>],
        span: Span,
    ) -> Result<Option<Scalar>> {
        if let Some(op) = comparison(name) {
            return self.chain(op, operands, span).map(Some);
        }
        let binary = Op::from_fpcore_name(name, 2)
            .filter(|it| matches!(it, Op::Add | Op::Sub | Op::Mul | Op::Div));
        if let Some(op) = binary
            && (operands.len() > 2 || (operands.len() == 1 && op != Op::Sub))
        {
            return self.variadic(op, operands, span).map(Some);
        }
        let op = Op::from_fpcore_name(name, operands.len());
        let arity = match (op, name) {
            (Some(op), _) => op.arity(),
            (_, "fdim") => 2,
            (_, "not" | "isnan" | "isinf" | "isfinite" | "isnormal" | "signbit") => 1,
            _ => return Ok(None),
        };
        if operands.len() != arity {
            return wrong_count(name, arity, operands, span);
        }
        if name == "not" {
            let Scalar { var, known } = self.condition(&operands[0])?;
            let var = self.builder.assign(Type::Bool, Expr::Not(var));
            return Ok(Some(Scalar {
                var,
                known: known.map(|truth| 1 - truth),
            }));
        }
        let args = self.numbers(operands)?;
        let vars: Vec<Var> = args.iter().map(|arg| arg.var).collect();
        let var = match (op, name) {
            (Some(op), _) => {
                let site = self.site(span, operands, Role::Written);
                self.float(op, &vars, self.format, site)
            }
            (_, "fdim") => self.fdim(&vars, operands, span),
            _ => self.classify(name, vars[0], span),
        };
        let known = op
            .and_then(|op| fold(op, &args))
            .filter(|n| holds(self.format, *n));
        let var = self.rounded_in_precondition(var, span)?;
        Ok(Some(Scalar { var, known }))
    }

    /// Herbie's forms: `(+ a b c)` is `(+ (+ a b) c)`, `(* x)` is `x`, and `(/ x)` is `(/ 1 x)`.
    fn variadic(&mut self, op: Op, operands: &'a [Node<'a>], span: Span) -> Result<Scalar> {
        let (mut total, mut so_far, rest) = match operands {
            [_] if op == Op::Div => (self.constant(1.0.into(), self.format), None, operands),
            _ => (
                self.number(&operands[0])?,
                Some(operands[0].span),
                &operands[1..],
            ),
        };
        for (at, node) in rest.iter().enumerate() {
            let next = self.number(node)?;
            // Sites that share a span share their checks, so a step has the text up to its operand.
            let own = if at + 1 == rest.len() {
                span
            } else {
                Span {
                    start: span.start + 1,
                    end: node.span.end,
                    ..span
                }
            };
            let site = self.site(own, &[], Role::Written);
            let places = so_far
                .replace(own)
                .into_iter()
                .flat_map(|it| [it, node.span]);
            self.builder.function.sites[site.index()].operands = places.collect();
            let var = self.float(op, &[total.var, next.var], self.format, site);
            total = Scalar {
                var: self.rounded_in_precondition(var, span)?,
                known: fold(op, &[total, next]).filter(|n| holds(self.format, *n)),
            };
        }
        Ok(total)
    }

    fn numbers(&mut self, nodes: &'a [Node<'a>]) -> Result<Vec<Scalar>> {
        nodes.iter().map(|node| self.number(node)).collect()
    }

    pub fn float(&mut self, op: Op, args: &[Var], format: Format, site: SiteId) -> Var {
        self.builder.assign(
            Type::Float(format),
            Expr::Float {
                op,
                args: args.into(),
                site,
            },
        )
    }

    pub fn compare(&mut self, op: Comparison, left: Var, right: Var, site: SiteId) -> Var {
        self.builder.assign(
            Type::Bool,
            Expr::Compare {
                op,
                left,
                right,
                site,
            },
        )
    }

    fn both(&mut self, a: Var, b: Var) -> Var {
        self.builder
            .assign(Type::Bool, Expr::Integer(IntOp::And, a, b))
    }

    /// `!=` compares every pair of its operands, and the others compare neighbours.
    fn chain(&mut self, op: Comparison, operands: &'a [Node<'a>], span: Span) -> Result<Scalar> {
        if operands.is_empty() {
            return malformed(span, "a comparison needs operands");
        }
        let args = self.numbers(operands)?;
        let mut all: Option<Scalar> = None;
        for (last, right) in args.iter().enumerate().skip(1) {
            let first = if op == Comparison::Ne { 0 } else { last - 1 };
            for (left, node) in args[first..last].iter().zip(&operands[first..]) {
                self.spend(span)?;
                let site = self.site(span, &[], Role::Written);
                self.builder.function.sites[site.index()].operands =
                    [node.span, operands[last].span].into();
                let var = self.compare(op, left.var, right.var, site);
                let order = left.known.zip(right.known).map(|(a, b)| a.cmp(&b));
                let known = order.map(|order| op.holds(Some(order)).into());
                all = Some(match all {
                    None => Scalar { var, known },
                    Some(all) => Scalar {
                        var: self.both(all.var, var),
                        known: all.known.zip(known).map(|(a, b)| a & b),
                    },
                });
            }
        }
        Ok(all.unwrap_or_else(|| self.truth(true)))
    }

    /// Zero where `x <= y`, and otherwise `x - y`, which passes a NaN on.
    fn fdim(&mut self, args: &[Var], operands: &[Node], span: Span) -> Var {
        let hidden = self.site(span, operands, Role::Hidden);
        let is_below = self.compare(Comparison::Le, args[0], args[1], hidden);
        let site = self.site(span, operands, Role::Formula);
        let result = self.builder.var(Type::Float(self.format));
        let difference = Expr::Float {
            op: Op::Sub,
            args: args.into(),
            site,
        };
        self.builder.push(Stmt::If {
            condition: is_below,
            then: vec![Stmt::Assign(result, Expr::Constant(0.0.into()))],
            otherwise: vec![Stmt::Assign(result, difference)],
        });
        result
    }

    /// `isnan` and its like, in the operand's own format.
    fn classify(&mut self, name: &str, x: Var, span: Span) -> Var {
        let site = self.site(span, &[], Role::Hidden);
        let format = self.builder.function.format_of(x).unwrap_or(self.format);
        if name == "isnan" {
            return self.compare(Comparison::Ne, x, x, site);
        }
        if name == "signbit" {
            let one = self.constant(1.0.into(), format).var;
            let sign = self.float(Op::CopySign, &[one, x], format, site);
            return self.compare(Comparison::Lt, sign, one, site);
        }
        let size = self.float(Op::Abs, &[x], format, site);
        let infinity = self.constant(Constant::Infinity, format).var;
        if name == "isinf" {
            return self.compare(Comparison::Eq, size, infinity, site);
        }
        let is_finite = self.compare(Comparison::Lt, size, infinity, site);
        if name == "isfinite" {
            return is_finite;
        }
        let least = RBig::from_parts(1.into(), UBig::ONE << (-format.emin()).max(0) as usize);
        let least = self.constant(Constant::Rational(least), format).var;
        let is_large = self.compare(Comparison::Ge, size, least, site);
        self.both(is_finite, is_large)
    }
}

/// The arithmetic of sizes and indices.
fn fold(op: Op, args: &[Scalar]) -> Option<i64> {
    let (a, b) = (args.first()?.known?, args.last()?.known?);
    match op {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::Div if a.checked_rem(b)? == 0 => a.checked_div(b),
        Op::Rem => a.checked_rem(b),
        Op::Min => Some(a.min(b)),
        Op::Max => Some(a.max(b)),
        Op::Neg => Some(-a),
        Op::Cast => Some(a),
        _ => None,
    }
}
