//! Reads the formulas of a Rust function.

use std::ops::Range;
use std::rc::Rc;

use fpscan_ir::Op;
use fpscan_numbers::Format;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Pat, Stmt, Type, UnOp};

use super::accumulator::{Addition, Total};
use super::print::rust_op;
use super::{Binds, Definition, Formula, Leaf, Name, Node, Outline, Shape, Term, Typing, words};
use crate::term::whole;

pub fn read(outline: &mut Outline, text: &str) -> Option<()> {
    let function: syn::ImplItemFn = syn::parse_str(text).ok()?;
    let before = outline.text[..outline.range.start]
        .split_whitespace()
        .next_back();
    outline.is_const = function.sig.constness.is_some() || before == Some("const");
    let mut reader = Reader {
        outline,
        reads: Vec::new(),
    };
    for input in &function.sig.inputs {
        match input {
            syn::FnArg::Typed(it) => reader.bind(&it.pat, typing_of(&it.ty)),
            syn::FnArg::Receiver(_) => {}
        }
    }
    reader.visit_block(&function.block);
    Some(())
}

struct Reader<'a, 'text> {
    outline: &'a mut Outline<'text>,
    /// Every name read so far, in order.
    reads: Vec<usize>,
}

fn typing_of(ty: &Type) -> Typing {
    match ty {
        Type::Reference(_) => Typing::Reference,
        Type::Infer(_) => Typing::ValueOrReference,
        _ => Typing::Value,
    }
}

/// Whether it only reads memory.
fn is_pure(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(it) => is_pure(&it.base),
        Expr::Index(it) => is_pure(&it.expr) && is_pure(&it.index),
        Expr::Paren(it) => is_pure(&it.expr),
        Expr::Cast(it) => is_pure(&it.expr),
        Expr::Unary(it) => is_pure(&it.expr),
        Expr::Binary(it) => arithmetic(it.op).is_some() && is_pure(&it.left) && is_pure(&it.right),
        Expr::MethodCall(it) => it.method == "len" && is_pure(&it.receiver),
        _ => false,
    }
}

fn arithmetic(op: BinOp) -> Option<(Op, Binds, Binds)> {
    Some(match op {
        BinOp::Add(_) => (Op::Add, Binds::Sum, Binds::Product),
        BinOp::Sub(_) => (Op::Sub, Binds::Sum, Binds::Product),
        BinOp::Mul(_) => (Op::Mul, Binds::Product, Binds::Prefix),
        BinOp::Div(_) => (Op::Div, Binds::Product, Binds::Prefix),
        _ => return None,
    })
}

impl Reader<'_, '_> {
    fn range(&self, tokens: &impl Spanned) -> Range<usize> {
        let (base, own) = (self.outline.range.start, tokens.span().byte_range());
        base + own.start..base + own.end
    }

    fn name(&self, expr: &Expr) -> Option<usize> {
        let Expr::Path(path) = expr else { return None };
        self.outline.resolve(&path.path.get_ident()?.to_string())
    }

    fn bind(&mut self, pattern: &Pat, typing: Typing) {
        match pattern {
            Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none() => {
                self.declare(it, typing)
            }
            Pat::Type(it) => self.bind(&it.pat, typing_of(&it.ty)),
            Pat::Reference(it) => self.bind(&it.pat, Typing::Value),
            _ => self.visit_pat(pattern),
        }
    }

    fn declare(&mut self, pattern: &syn::PatIdent, typing: Typing) {
        let may_point = matches!(typing, Typing::Reference | Typing::ValueOrReference);
        let name = Name {
            text: pattern.ident.to_string(),
            at: self.range(pattern).start,
            typing,
            is_mutable: pattern.mutability.is_some() || pattern.by_ref.is_some() && may_point,
            ..Name::default()
        };
        self.outline.declare(name);
    }

    fn root(&mut self, expr: &Expr, place: Binds) -> Rc<Formula> {
        let root = self.expression(expr, place);
        self.outline.formula(root)
    }

    fn expression(&mut self, expr: &Expr, place: Binds) -> Node {
        let range = self.range(expr);
        if let Expr::Paren(inner) = expr {
            let mut node = self.expression(&inner.expr, Binds::Loosely);
            (node.outer, node.place) = (range, place);
            return node;
        }
        if let Expr::MethodCall(call) = expr {
            self.total(call, place);
        }
        let meaning = self.meaning(expr, place).unwrap_or_else(|| self.leaf(expr));
        self.outline.node(meaning, range, place)
    }

    fn operation(&mut self, op: Op, args: &[(&Expr, Binds)]) -> (Term, Shape) {
        let parts: Vec<_> = args.iter().map(|it| self.expression(it.0, it.1)).collect();
        let terms = parts.iter().map(|part| part.term.clone()).collect();
        (Term::Apply(op, terms), Shape::Operation(parts))
    }

    /// `None`, with nothing read, unless it is arithmetic.
    fn meaning(&mut self, expr: &Expr, place: Binds) -> Option<(Term, Shape)> {
        Some(match expr {
            Expr::Lit(it) => {
                let digits = match &it.lit {
                    Lit::Float(it) => it.base10_digits(),
                    Lit::Int(it) => it.base10_digits(),
                    _ => return None,
                };
                (Term::literal(digits)?, Shape::Shorthand(Vec::new()))
            }
            Expr::Path(_) => {
                self.reads.extend(self.name(expr));
                self.outline.mention(self.range(expr), place)
            }
            Expr::Unary(it) if matches!(it.op, UnOp::Neg(_)) => {
                self.operation(Op::Neg, &[(&it.expr, Binds::Prefix)])
            }
            Expr::Binary(it) => {
                let (op, left, right) = arithmetic(it.op)?;
                self.operation(op, &[(&it.left, left), (&it.right, right)])
            }
            Expr::MethodCall(it) => {
                let args = it.args.iter().map(|arg| (arg, Binds::Loosely));
                let args: Vec<_> = [(&*it.receiver, Binds::Atom)]
                    .into_iter()
                    .chain(args)
                    .collect();
                self.call(&it.method.to_string(), &args)?
            }
            Expr::Call(it) => {
                let path = &self.outline.text[self.range(&it.func)];
                let method = path.strip_prefix("f32::").or(path.strip_prefix("f64::"))?;
                let args: Vec<_> = it.args.iter().map(|arg| (arg, Binds::Loosely)).collect();
                self.call(method, &args)?
            }
            _ => return None,
        })
    }

    fn call(&mut self, method: &str, args: &[(&Expr, Binds)]) -> Option<(Term, Shape)> {
        if let Some(op) = rust_op(method, args.len()) {
            return Some(self.operation(op, args));
        }
        let spelled: fn(&[Term]) -> Term = match (method, args) {
            ("recip", [_]) => |it| whole(1).with(Op::Div, &it[0]),
            ("to_radians", [_]) => |it| it[0].with(Op::Mul, &Term::Degree),
            ("to_degrees", [_]) => |it| it[0].with(Op::Div, &Term::Degree),
            ("powi", [_, (Expr::Lit(_), _)]) => |it| it[0].with(Op::Pow, &it[1]),
            ("powi", [base, (count, _)]) if is_pure(count) => {
                return Some(self.whole_power(*base, count));
            }
            ("clamp", [_, _, _]) => |it| it[0].with(Op::Max, &it[1]).with(Op::Min, &it[2]),
            _ => return None,
        };
        let parts: Vec<_> = args.iter().map(|it| self.expression(it.0, it.1)).collect();
        let terms: Vec<_> = parts.iter().map(|part| part.term.clone()).collect();
        Some((spelled(&terms), Shape::Shorthand(parts)))
    }

    /// `powi`, whose exponent is a float in any other formula.
    fn whole_power(&mut self, (base, place): (&Expr, Binds), count: &Expr) -> (Term, Shape) {
        let (base, first_read) = (self.expression(base, place), self.reads.len());
        let written = self.expression(count, Binds::Loosely);
        let text = &self.outline.text[written.outer.clone()];
        let text = match count {
            Expr::Binary(_) => format!("({text})"),
            _ => text.into(),
        };
        let float = if self.outline.format == Format::BINARY32 {
            "f32"
        } else {
            "f64"
        };
        let exponent = self.outline.intern(Leaf {
            text: format!("{text} as {float}"),
            input: Some(text.trim_end_matches(" as i32").into()),
            reads: self.reads[first_read..].to_vec(),
            epoch: Some(self.outline.epoch),
            ..Leaf::default()
        });
        (
            base.term.with(Op::Pow, &exponent),
            Shape::Shorthand(vec![base]),
        )
    }

    fn leaf(&mut self, expr: &Expr) -> (Term, Shape) {
        let (first_read, mark) = (self.reads.len(), self.outline.scope.len());
        self.look_inside(expr);
        self.outline.scope.truncate(mark);
        let has_effect = !is_pure(expr);
        self.outline.epoch += usize::from(has_effect);
        let leaf = Leaf {
            text: self.outline.text[self.range(expr)].into(),
            input: None,
            seen: Vec::new(),
            binds: match expr {
                Expr::Field(_) | Expr::Index(_) | Expr::Call(_) | Expr::MethodCall(_) => {
                    Binds::Atom
                }
                Expr::Unary(_) => Binds::Prefix,
                _ => Binds::Loosely,
            },
            typing: match expr {
                Expr::Reference(_) => Typing::Reference,
                Expr::MethodCall(it) if it.method == "unwrap" || it.method == "expect" => {
                    Typing::ValueOrReference
                }
                Expr::If(_) | Expr::Match(_) | Expr::Block(_) => Typing::Inferred,
                _ => Typing::Value,
            },
            has_effect,
            reads: self.reads[first_read..].to_vec(),
            epoch: Some(self.outline.epoch),
        };
        (self.outline.intern(leaf), Shape::Shorthand(Vec::new()))
    }

    /// Reads the formulas inside what is no arithmetic itself.
    fn look_inside(&mut self, expr: &Expr) {
        let mark = self.outline.scope.len();
        // A loop or a closure may run after what follows it in the text.
        let repeats = matches!(
            expr,
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) | Expr::Closure(_)
        );
        self.outline.epoch += usize::from(repeats);
        match expr {
            Expr::Assign(it) => self.assignment(expr, &it.left, None, &it.right),
            Expr::Binary(it) if self.outline.text[self.range(&it.op)].ends_with('=') => match it.op
            {
                BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Le(_) | BinOp::Ge(_) => self.comparison(it),
                op => self.assignment(expr, &it.left, Some(op), &it.right),
            },
            Expr::Binary(it) if matches!(it.op, BinOp::Lt(_) | BinOp::Gt(_)) => self.comparison(it),
            Expr::Cast(it) => drop(self.root(&it.expr, Binds::Prefix)),
            Expr::Field(it) => drop(self.root(&it.base, Binds::Atom)),
            Expr::Binary(it) => [&it.left, &it.right]
                .iter()
                .for_each(|it| drop(self.root(it, Binds::Atom))),
            Expr::Unary(it) => drop(self.root(&it.expr, Binds::Prefix)),
            Expr::Reference(it) => {
                self.outline.overwritten.extend(self.name(&it.expr));
                self.root(&it.expr, Binds::Prefix);
            }
            Expr::MethodCall(it) => {
                self.root(&it.receiver, Binds::Atom);
                it.args.iter().for_each(|arg| self.visit_expr(arg));
            }
            Expr::ForLoop(it) => {
                self.visit_expr(&it.expr);
                let is_borrowed =
                    |name: usize| self.outline.names[name].typing == Typing::Reference;
                let typing = match &*it.expr {
                    Expr::Reference(_) => Typing::Reference,
                    Expr::MethodCall(it) if it.method == "iter" => Typing::Reference,
                    list if self.name(list).is_some_and(is_borrowed) => Typing::Reference,
                    _ => Typing::ValueOrReference,
                };
                self.bind(&it.pat, typing);
                self.visit_block(&it.body);
            }
            Expr::Closure(it) => {
                it.inputs
                    .iter()
                    .for_each(|it| self.bind(it, Typing::ValueOrReference));
                self.visit_expr(&it.body);
            }
            Expr::If(it) => {
                self.visit_expr(&it.cond);
                self.visit_block(&it.then_branch);
                self.outline.scope.truncate(mark);
                it.else_branch.iter().for_each(|it| self.visit_expr(&it.1));
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn comparison(&mut self, it: &syn::ExprBinary) {
        self.root(&it.left, Binds::Sum);
        self.root(&it.right, Binds::Sum);
    }

    fn assignment(&mut self, whole: &Expr, left: &Expr, op: Option<BinOp>, right: &Expr) {
        let name = self.name(left);
        let formula = self.root(right, Binds::Loosely);
        let sum = match (op, right) {
            (Some(op), _) => Some((op, right)),
            (None, Expr::Binary(it)) if self.name(&it.left) == name => Some((it.op, &*it.right)),
            _ => None,
        };
        let addition = name.zip(sum).and_then(|(name, (op, step))| {
            let subtracts = matches!(op, BinOp::Sub(_) | BinOp::SubAssign(_));
            (subtracts || matches!(op, BinOp::Add(_) | BinOp::AddAssign(_))).then(|| Addition {
                name,
                range: self.range(whole),
                step: self.range(step),
                formula,
                subtracts,
                is_statement: self.range(whole).start == self.outline.statement,
            })
        });
        if addition.is_none() {
            self.outline.overwritten.extend(name);
            self.visit_expr(left);
        }
        self.outline.additions.extend(addition);
    }

    /// Reads `let (sin, cos) = x.sin_cos()` as two definitions, if that is what it is.
    fn sine_and_cosine(&mut self, pattern: &Pat, value: &Expr) -> Option<()> {
        let (Pat::Tuple(pair), Expr::MethodCall(call)) = (pattern, value) else {
            return None;
        };
        let [Pat::Ident(sine), Pat::Ident(cosine)] = Vec::from_iter(&pair.elems)[..] else {
            return None;
        };
        if call.method != "sin_cos" || !is_pure(&call.receiver) {
            return None;
        }
        let formulas = [Op::Sin, Op::Cos].map(|op| {
            let angle = self.expression(&call.receiver, Binds::Atom);
            let meaning = (angle.term.then(op), Shape::Shorthand(vec![angle]));
            let root = self
                .outline
                .node(meaning, self.range(value), Binds::Loosely);
            let (names, statement) = (Vec::new(), self.outline.statement);
            Rc::new(Formula {
                root,
                names,
                statement,
            })
        });
        for (name, formula) in [sine, cosine].into_iter().zip(formulas) {
            self.declare(name, Typing::Value);
            let (range, annotation) = (self.range(name), None);
            self.outline.names.last_mut()?.definition = Some(Definition {
                formula,
                range,
                annotation,
                is_paired: true,
            });
        }
        Some(())
    }

    /// Notes a `sum()`, if it can be told whether its items are references.
    fn total(&mut self, call: &syn::ExprMethodCall, place: Binds) {
        let Expr::MethodCall(items) = &*call.receiver else {
            return;
        };
        let is_borrowed = items.method == "iter";
        let gives_values = ["map", "copied", "cloned"]
            .iter()
            .any(|name| items.method == name)
            && !matches!(items.args.first(), Some(Expr::Closure(it)) if matches!(*it.body, Expr::Reference(_)));
        if call.method == "sum" && (is_borrowed || gives_values) {
            let (range, items_end) = (self.range(call), self.range(items).end);
            self.outline.totals.push(Total {
                range,
                items_end,
                is_borrowed,
                place,
            });
        }
    }

    /// Counts the words of a text that is not read as uses.
    fn keep_names(&mut self, range: Range<usize>) {
        for word in words(&self.outline.text[range.clone()]) {
            if let Some(name) = self.outline.resolve(word) {
                self.outline.names[name].uses.push((range.start, None));
            }
        }
    }
}

impl<'ast> Visit<'ast> for Reader<'_, '_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            // Its names stay in scope for the rest of the condition, and the block after it.
            Expr::Let(it) => {
                self.visit_expr(&it.expr);
                self.visit_pat(&it.pat);
            }
            Expr::Binary(it) if matches!(it.op, BinOp::And(_)) => {
                visit::visit_expr_binary(self, it)
            }
            _ => drop(self.root(expr, Binds::Loosely)),
        }
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        let (mark, outer) = (self.outline.scope.len(), self.outline.statement);
        for stmt in &block.stmts {
            self.outline.statement = self.range(stmt).start;
            if !matches!(stmt, Stmt::Item(_)) {
                self.visit_stmt(stmt);
            }
        }
        self.outline.scope.truncate(mark);
        self.outline.statement = outer;
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        let Some(init) = &local.init else {
            return self.bind(&local.pat, Typing::Inferred);
        };
        if self.sine_and_cosine(&local.pat, &init.expr).is_some() {
            return;
        }
        let formula = self.root(&init.expr, Binds::Loosely);
        init.diverge.iter().for_each(|it| self.visit_expr(&it.1));
        self.bind(&local.pat, self.outline.typing(&formula.root.term));
        let (pattern, annotation) = match &local.pat {
            Pat::Type(it) => (&*it.pat, Some(self.range(&it.ty))),
            pattern => (pattern, None),
        };
        let is_gated = local.attrs.iter().any(|it| it.path().is_ident("cfg"));
        let range = self.range(local);
        if let (Pat::Ident(_), false, Some(name)) =
            (pattern, is_gated, self.outline.names.last_mut())
        {
            name.definition = Some(Definition {
                formula,
                range,
                annotation,
                is_paired: false,
            });
        }
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        let mark = self.outline.scope.len();
        visit::visit_arm(self, arm);
        self.outline.scope.truncate(mark);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.declare(pattern, Typing::ValueOrReference);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_field_value(&mut self, field: &'ast syn::FieldValue) {
        match field.colon_token {
            Some(_) => self.visit_expr(&field.expr),
            None => self.keep_names(self.range(field)),
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.outline.epoch += 1;
        self.keep_names(self.range(call));
    }

    fn visit_attribute(&mut self, _: &'ast syn::Attribute) {}
}
