//! Bindings, branches and loops.

use fpscan_ir::{Comparison, Expr, Format, Op, Role, Span, Stmt, Type, Var};

use super::lower::{Lowerer, Scalar, Value, wrong_count};
use super::program::symbol;
use super::sexp::Node;
use super::{Result, malformed, unsupported};

/// A `for` of at most this many turns is written out, so that its indices are known.
const SHORT_LOOP: i64 = 64;

/// A name and the expressions after it: `[x value]`, `[i size]` or `[x first next]`.
pub type Clause<'a> = (&'a str, &'a [Node<'a>]);

/// The variables that a loop carries from turn to turn.
pub struct Carried<'a> {
    pub clauses: Vec<Clause<'a>>,
    /// Whether each clause sees those before it, as in the starred forms.
    pub sequential: bool,
}

/// The types of a value's scalars.
#[derive(PartialEq)]
enum Layout {
    Scalar(Type),
    Tensor(Vec<Layout>),
}

/// A list of clauses that look like `shape`.
pub fn clauses<'a>(node: &'a Node<'a>, shape: &str) -> Result<Vec<Clause<'a>>> {
    let Some(items) = node.list() else {
        return malformed(node.span, format!("expected a list of `{shape}`"));
    };
    let clause = |item: &'a Node<'a>| match item.list() {
        Some(parts) if parts.len() == shape.split(' ').count() => {
            Ok((symbol(&parts[0])?, &parts[1..]))
        }
        _ => malformed(item.span, format!("expected `{shape}`")),
    };
    items.iter().map(clause).collect()
}

impl<'a> Carried<'a> {
    pub fn of(node: &'a Node<'a>, sequential: bool) -> Result<Self> {
        Ok(Self {
            clauses: clauses(node, "[name first next]")?,
            sequential,
        })
    }
}

impl<'a> Lowerer<'a> {
    pub fn bindings(
        &mut self,
        parts: &'a [Node<'a>],
        sequential: bool,
        span: Span,
    ) -> Result<Value> {
        let [list, body] = parts else {
            return wrong_count("let", 2, parts, span);
        };
        let mark = self.scope.mark();
        self.bind(
            &Carried {
                clauses: clauses(list, "[name value]")?,
                sequential,
            },
            0,
        )?;
        let value = self.value(body)?;
        self.scope.leave(mark);
        Ok(value)
    }

    /// Binds each name to the expression in that column of its clause.
    pub fn bind(&mut self, carried: &Carried<'a>, column: usize) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for (name, expressions) in &carried.clauses {
            let value = self.value(&expressions[column])?;
            if carried.sequential {
                self.scope.bind(name, value.clone());
            }
            values.push(value);
        }
        if !carried.sequential {
            self.rebind(carried, &values);
        }
        Ok(values)
    }

    pub fn rebind(&mut self, carried: &Carried<'a>, values: &[Value]) {
        for ((name, _), value) in carried.clauses.iter().zip(values) {
            self.scope.bind(name, value.clone());
        }
    }

    /// Lowers a block that only some runs enter.
    fn block<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Vec<Stmt>, T)> {
        self.builder.open();
        self.undecided += 1;
        let result = lower(self)?;
        self.undecided -= 1;
        Ok((self.builder.close(), result))
    }

    pub fn branch(&mut self, parts: &'a [Node<'a>], span: Span) -> Result<Value> {
        let [test, then, otherwise] = parts else {
            return wrong_count("if", 3, parts, span);
        };
        let test = self.condition(test)?;
        // Where code is copied, a dead branch may recurse for ever or index out of range.
        // Elsewhere it is kept, so that its checks are listed.
        if let Some(truth) = test.known.filter(|_| self.copies > 0) {
            return self.value(if truth == 1 { then } else { otherwise });
        }
        let then = self.block(|this| this.value(then))?;
        let otherwise = self.block(|this| this.value(otherwise))?;
        self.select(test.var, [then, otherwise], span)
    }

    /// Runs the first block where `condition` holds and the second elsewhere, and gives its value.
    pub fn select(
        &mut self,
        condition: Var,
        arms: [(Vec<Stmt>, Value); 2],
        span: Span,
    ) -> Result<Value> {
        let [(mut then, first), (mut otherwise, second)] = arms;
        let layout = join(
            &self.layout(&first, span)?,
            &self.layout(&second, span)?,
            span,
        )?;
        let result = self.allocate(&layout);
        self.copy(&result, &first, span, &mut then);
        self.copy(&result, &second, span, &mut otherwise);
        self.builder.push(Stmt::If {
            condition,
            then,
            otherwise,
        });
        Ok(result)
    }

    /// `and` and `or` stop at the first operand that settles them.
    pub fn connective(&mut self, is_and: bool, operands: &'a [Node<'a>]) -> Result<Value> {
        let Some((first, rest)) = operands.split_first() else {
            return Ok(Value::Scalar(self.truth(is_and)));
        };
        let mut all = self.condition(first)?;
        for operand in rest {
            if self.copies > 0 && all.known.is_some() {
                if all.known == Some(is_and.into()) {
                    all = self.condition(operand)?;
                }
                continue;
            }
            let var = self.builder.var(Type::Bool);
            let (mut then, next) = self.block(|this| this.condition(operand))?;
            then.push(Stmt::Assign(var, Expr::Copy(next.var)));
            let mut otherwise = vec![Stmt::Assign(var, Expr::Int((!is_and).into()))];
            if !is_and {
                std::mem::swap(&mut then, &mut otherwise);
            }
            self.builder.push(Stmt::If {
                condition: all.var,
                then,
                otherwise,
            });
            all = Scalar { var, known: None };
        }
        Ok(Value::Scalar(all))
    }

    pub fn while_loop(
        &mut self,
        parts: &'a [Node<'a>],
        sequential: bool,
        span: Span,
    ) -> Result<Value> {
        let [test, list, body] = parts else {
            return wrong_count("while", 3, parts, span);
        };
        let (carried, mark) = (Carried::of(list, sequential)?, self.scope.mark());
        let first = self.bind(&carried, 0)?;
        let test = |this: &mut Self| Ok(this.condition(test)?.var);
        let last = self.repeat(&carried, &first, span, &test, &|this| {
            this.bind(&carried, 1)
        })?;
        self.rebind(&carried, &last);
        let value = self.value(body)?;
        self.scope.leave(mark);
        Ok(value)
    }

    pub fn for_loop(
        &mut self,
        parts: &'a [Node<'a>],
        sequential: bool,
        span: Span,
    ) -> Result<Value> {
        let [indices, list, body] = parts else {
            return wrong_count("for", 3, parts, span);
        };
        let indices = self.indices(indices)?;
        let (carried, mark) = (Carried::of(list, sequential)?, self.scope.mark());
        let first = self.bind(&carried, 0)?;
        let last = self.count_up(&indices, &carried, first, span)?;
        for (name, size) in &indices {
            let end = self.last_index(*size, span);
            self.scope.bind(name, Value::Scalar(end));
        }
        self.rebind(&carried, &last);
        let value = self.value(body)?;
        self.scope.leave(mark);
        Ok(value)
    }

    /// What an index is after its loop: the first of 0, 1, … that is not below the size.
    fn last_index(&mut self, size: Scalar, span: Span) -> Scalar {
        if let Some(size) = size.known {
            return self.count(size.max(0) as usize);
        }
        let (site, format) = (self.site(span, &[], Role::Hidden), Format::BINARY64);
        let zero = self.constant(0.0.into(), format).var;
        let whole = self.float(Op::Ceil, &[size.var], format, site);
        Scalar {
            var: self.float(Op::Max, &[whole, zero], format, site),
            known: None,
        }
    }

    /// The names and the sizes of `([i n]…)`.
    pub fn indices(&mut self, list: &'a Node<'a>) -> Result<Vec<(&'a str, Scalar)>> {
        let clauses = clauses(list, "[index size]")?;
        super::tensor::check_rank(clauses.len(), list.span)?;
        clauses
            .into_iter()
            .map(|(name, size)| Ok((name, self.number(&size[0])?)))
            .collect()
    }

    /// The loops of a `for`, outermost first. Gives the last values of what they carry.
    fn count_up(
        &mut self,
        indices: &[(&'a str, Scalar)],
        carried: &Carried<'a>,
        mut values: Vec<Value>,
        span: Span,
    ) -> Result<Vec<Value>> {
        let turn = |this: &mut Self, index: Value, values: Vec<Value>| {
            let mark = this.scope.mark();
            this.scope.bind(indices[0].0, index);
            let next = this.count_up(&indices[1..], carried, values, span)?;
            this.scope.leave(mark);
            Ok(next)
        };
        self.spend(span)?;
        let Some((_, size)) = indices.first() else {
            self.rebind(carried, &values);
            return self.bind(carried, 1);
        };
        if let Some(size @ 1..=SHORT_LOOP) = size.known {
            self.copies += 1;
            for index in 0..size as usize {
                let index = Value::Scalar(self.count(index));
                values = turn(self, index, values)?;
            }
            self.copies -= 1;
            return Ok(values);
        }
        let site = self.site(span, &[], Role::Hidden);
        let index = self.constant(0.0.into(), Format::BINARY64).var;
        let one = self.constant(1.0.into(), Format::BINARY64).var;
        let test = |this: &mut Self| Ok(this.compare(Comparison::Lt, index, size.var, site));
        self.repeat(carried, &values, span, &test, &|this| {
            let names = carried.clauses.iter();
            let values = names
                .filter_map(|(name, _)| this.scope.get(name).cloned())
                .collect();
            let current = this
                .builder
                .assign(Type::Float(Format::BINARY64), Expr::Copy(index));
            let next = turn(this, current.into(), values)?;
            let step = Expr::Float {
                op: Op::Add,
                args: [index, one][..].into(),
                site,
            };
            this.builder.push(Stmt::Assign(index, step));
            Ok(next)
        })
    }

    /// A loop that takes `step` while `test` holds. Gives the last values of what it carries.
    ///
    /// A variable has one format, but a step may give a wider value than it took. The loop is
    /// then lowered again, with room for both.
    fn repeat(
        &mut self,
        carried: &Carried<'a>,
        first: &[Value],
        span: Span,
        test: &dyn Fn(&mut Self) -> Result<Var>,
        step: &dyn Fn(&mut Self) -> Result<Vec<Value>>,
    ) -> Result<Vec<Value>> {
        let first = Value::Tensor(first.into());
        let mut layout = self.layout(&first, span)?;
        loop {
            let (state, label, mark) = (
                self.allocate(&layout),
                self.builder.label(),
                self.scope.mark(),
            );
            self.rebind(carried, state.items());
            let (mut body, next) = self.block(|this| {
                let (condition, otherwise) = (test(this)?, vec![Stmt::Exit(label)]);
                this.builder.push(Stmt::If {
                    condition,
                    then: Vec::new(),
                    otherwise,
                });
                Ok(Value::Tensor(step(this)?.into()))
            })?;
            self.scope.leave(mark);
            let wider = join(&layout, &self.layout(&next, span)?, span)?;
            if wider != layout {
                layout = wider;
                continue;
            }
            // The next values may be the variables themselves, in another order.
            let spare = self.allocate(&layout);
            self.copy(&spare, &next, span, &mut body);
            self.copy(&state, &spare, span, &mut body);
            let mut start = Vec::new();
            self.copy(&state, &first, span, &mut start);
            self.builder.function.body.append(&mut start);
            let site = self.site(span, &[], Role::Written);
            self.builder.push(Stmt::Block {
                label,
                body: vec![Stmt::Loop { site, body }],
            });
            return Ok(state.items().to_vec());
        }
    }

    fn layout(&mut self, value: &Value, span: Span) -> Result<Layout> {
        self.spend(span)?;
        Ok(match value {
            Value::Scalar(scalar) => Layout::Scalar(self.type_of(*scalar)),
            Value::Tensor(items) => Layout::Tensor(
                items
                    .iter()
                    .map(|item| self.layout(item, span))
                    .collect::<Result<_>>()?,
            ),
        })
    }

    fn allocate(&mut self, layout: &Layout) -> Value {
        match layout {
            Layout::Scalar(ty) => self.builder.var(*ty).into(),
            Layout::Tensor(items) => {
                Value::Tensor(items.iter().map(|item| self.allocate(item)).collect())
            }
        }
    }

    /// Adds to `block` the assignments of `from` to `to`, whose formats are no narrower.
    fn copy(&mut self, to: &Value, from: &Value, span: Span, block: &mut Vec<Stmt>) {
        if let (Value::Scalar(to), Value::Scalar(from)) = (to, from) {
            let value = if self.type_of(*to) == self.type_of(*from) {
                Expr::Copy(from.var)
            } else {
                let site = self.site(span, &[], Role::Hidden);
                Expr::Float {
                    op: Op::Cast,
                    args: [from.var][..].into(),
                    site,
                }
            };
            block.push(Stmt::Assign(to.var, value));
        }
        for (to, from) in to.items().iter().zip(from.items()) {
            self.copy(to, from, span, block);
        }
    }
}

/// The narrowest layout that holds the values of both.
fn join(a: &Layout, b: &Layout, span: Span) -> Result<Layout> {
    Ok(match (a, b) {
        (Layout::Scalar(Type::Float(a)), Layout::Scalar(Type::Float(b))) => {
            Layout::Scalar(Type::Float(Format {
                precision: a.precision.max(b.precision),
                tiniest: a.tiniest.min(b.tiniest),
                emax: a.emax.max(b.emax),
            }))
        }
        (Layout::Scalar(a), Layout::Scalar(b)) if a == b => Layout::Scalar(*a),
        (Layout::Tensor(a), Layout::Tensor(b)) if a.len() == b.len() => Layout::Tensor(
            a.iter()
                .zip(b)
                .map(|(a, b)| join(a, b, span))
                .collect::<Result<_>>()?,
        ),
        _ => return unsupported(span, "a value whose type or size depends on the path taken"),
    })
}
