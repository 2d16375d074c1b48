//! Lowers a program: its arguments, its names, its calls and its result.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use fpscan_ir::outline::{NodeId, watch_path};
use fpscan_ir::{
    Builder, Constant, Error, Expr, Format, Function, Language, Path, Reason, Role, Site, SiteId,
    Span, Step, Stmt, Type, Var,
};

use super::program::{Argument, Program, Properties};
use super::sexp::{MAX_DEPTH, Node};
use super::{Result, literal, malformed, unsupported};

/// The most expressions and variables in one program, with calls and tensors written out.
const MAX_SIZE: usize = 1_000_000;
/// The deepest chain of calls.
const MAX_CALLS: usize = 64;

#[derive(Clone)]
pub enum Value {
    Scalar(Scalar),
    Tensor(Rc<[Value]>),
}

#[derive(Clone, Copy)]
pub struct Scalar {
    pub var: Var,
    /// Its value on every run, where that is a bool or an integer without error. Sizes and
    /// indices are found this way.
    pub known: Option<i64>,
}

impl From<Var> for Value {
    fn from(var: Var) -> Self {
        Self::Scalar(Scalar { var, known: None })
    }
}

/// The programs of a file, which may call each other.
pub struct Library<'a> {
    callees: HashMap<&'a str, &'a Program<'a>>,
    precision: Option<Format>,
    /// The expressions whose values are output too, for an outline.
    watched: Option<&'a HashMap<Span, NodeId>>,
}

impl<'a> Library<'a> {
    pub fn of(programs: &'a [Program<'a>], precision: Option<Format>) -> Self {
        let named = programs
            .iter()
            .filter_map(|program| Some((program.identifier?, program)));
        Self {
            callees: named.collect(),
            precision,
            watched: None,
        }
    }

    pub fn watching(self, watched: &'a HashMap<Span, NodeId>) -> Self {
        Self {
            watched: Some(watched),
            ..self
        }
    }

    pub fn lower(&'a self, program: &'a Program<'a>, name: String) -> (Function, Option<Error>) {
        let format = self.precision.unwrap_or(Format::BINARY64);
        let mut lowerer = Lowerer {
            library: self,
            builder: Builder::new(name, program.span, Language::FpCore, format),
            format,
            role: Role::Written,
            rounds_precondition: false,
            scope: Scope::default(),
            calls: Vec::new(),
            undecided: 0,
            copies: 0,
            depth: 0,
            work: 0,
        };
        match lowerer.program(program) {
            Ok(()) => (lowerer.builder.function, None),
            Err(fault) => {
                let error = fault.is_error.then(|| Error::at(fault.span, &fault.text));
                (
                    lowerer.builder.skip(Reason {
                        text: fault.text,
                        span: fault.span,
                    }),
                    error,
                )
            }
        }
    }
}

/// The names in reach.
#[derive(Default)]
pub struct Scope<'a> {
    values: HashMap<&'a str, Value>,
    /// Each binding's name, and the value that it hides.
    hidden: Vec<(&'a str, Option<Value>)>,
}

impl<'a> Scope<'a> {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.values.get(name)
    }

    pub fn bind(&mut self, name: &'a str, value: Value) {
        self.hidden.push((name, self.values.insert(name, value)));
    }

    pub fn mark(&self) -> usize {
        self.hidden.len()
    }

    /// Ends the bindings made since `mark`.
    pub fn leave(&mut self, mark: usize) {
        for (name, hidden) in self.hidden.drain(mark..).rev() {
            match hidden {
                Some(value) => self.values.insert(name, value),
                None => self.values.remove(name),
            };
        }
    }
}

struct Call<'a> {
    name: &'a str,
    span: Span,
    undecided: usize,
}

/// A fault ends the whole program, so no method restores this state when it fails.
pub struct Lowerer<'a> {
    library: &'a Library<'a>,
    pub builder: Builder,
    /// The rounding context.
    pub format: Format,
    pub role: Role,
    /// Whether a `:precision` inside `:pre` asks for rounding, where numbers are otherwise real.
    pub rounds_precondition: bool,
    pub scope: Scope<'a>,
    calls: Vec<Call<'a>>,
    /// How many branches and loops around this point depend on the inputs.
    pub undecided: usize,
    /// How many calls and written-out loops are around this point.
    pub copies: usize,
    depth: usize,
    work: usize,
}

impl<'a> Lowerer<'a> {
    fn program(&mut self, program: &'a Program<'a>) -> Result<()> {
        self.format = program
            .properties
            .context(self.format, self.library.precision)?;
        self.builder.function.precision = self.format;
        let mut names = HashSet::new();
        for node in program.arguments {
            let argument = Argument::of(node)?;
            if !names.insert(argument.name) {
                return malformed(
                    node.span,
                    format!("`{}` is an argument twice", argument.name),
                );
            }
            let format = argument.properties.context(self.format, None)?;
            let value = self.input(Path::new(argument.name), argument.dimensions, format)?;
            self.scope.bind(argument.name, value);
        }
        if let Some(condition) = program.properties.get(":pre") {
            self.precondition(condition)?;
        }
        let result = self.value(program.body)?;
        self.output(Path::default(), &result, program.body.span)
    }

    fn output(&mut self, path: Path, value: &Value, span: Span) -> Result<()> {
        self.spend(span)?;
        match value {
            Value::Scalar(scalar) => self.builder.push(Stmt::Output {
                path,
                value: scalar.var,
            }),
            Value::Tensor(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.output(path.then(Step::Index(index)), item, span)?;
                }
            }
        }
        Ok(())
    }

    /// Counts a step of work, since a short text can stand for a huge program.
    pub fn spend(&mut self, span: Span) -> Result<()> {
        self.work += 1;
        if self.work > MAX_SIZE || self.depth > MAX_DEPTH {
            return unsupported(
                span,
                "a program too large with its calls and tensors written out",
            );
        }
        Ok(())
    }

    pub fn value(&mut self, node: &'a Node<'a>) -> Result<Value> {
        self.depth += 1;
        self.spend(node.span)?;
        let value = match node.call() {
            Some((head, [])) if literal::named(head).is_some() => self.leaf(node),
            Some((head, operands)) if head != "digits" => self.form(head, operands, node.span),
            _ => self.leaf(node),
        };
        self.depth -= 1;
        if let Some(watched) = self.library.watched.and_then(|it| it.get(&node.span))
            && let Ok(value @ Value::Scalar(_)) = &value
        {
            self.output(watch_path(*watched), value, node.span)?;
        }
        value
    }

    fn form(&mut self, head: &'a str, operands: &'a [Node<'a>], span: Span) -> Result<Value> {
        let sequential = head.ends_with('*');
        match head {
            "!" | "#" => {
                let (properties, body) = Properties::and_body(operands, span)?;
                let outer = if head == "#" {
                    Format::INTEGER
                } else {
                    self.format
                };
                let is_stated = head == "#" || properties.get(":precision").is_some();
                self.rounded_to(properties.context(outer, None)?, is_stated, body)
            }
            "let" | "let*" => self.bindings(operands, sequential, span),
            "if" => self.branch(operands, span),
            "and" | "or" => self.connective(head == "and", operands),
            "while" | "while*" => self.while_loop(operands, sequential, span),
            "for" | "for*" => self.for_loop(operands, sequential, span),
            "tensor" | "tensor*" => self.tensor(operands, sequential, span),
            "array" => self.array(operands, span),
            "dim" | "size" | "ref" => self.query(head, operands, span),
            _ => match self.operator(head, operands, span)? {
                Some(scalar) => Ok(Value::Scalar(scalar)),
                None => self.call(head, operands, span),
            },
        }
    }

    fn rounded_to(&mut self, format: Format, is_stated: bool, body: &'a Node<'a>) -> Result<Value> {
        let outer = (self.format, self.rounds_precondition);
        self.format = format;
        self.rounds_precondition |= is_stated && self.role == Role::Hidden;
        let value = self.value(body);
        (self.format, self.rounds_precondition) = outer;
        value
    }

    fn leaf(&mut self, node: &Node) -> Result<Value> {
        if let Some(value) = node.atom().and_then(|name| self.scope.get(name)) {
            return Ok(value.clone());
        }
        Ok(Value::Scalar(
            match (literal::constant(node)?, node.atom()) {
                (Some(constant), _) if self.rounds_precondition => {
                    let rounded = super::context::rounded(&constant, self.format, node.span)?;
                    self.constant(rounded, self.format)
                }
                (Some(constant), _) => self.constant(constant, self.format),
                (_, Some(name @ ("TRUE" | "FALSE"))) => self.truth(name == "TRUE"),
                (_, Some(name)) => return malformed(node.span, format!("`{name}` is not defined")),
                _ => return malformed(node.span, "expected an expression"),
            },
        ))
    }

    /// Inlines a call. The callee rounds as its caller does, unless it says otherwise.
    fn call(&mut self, name: &'a str, operands: &'a [Node<'a>], span: Span) -> Result<Value> {
        let Some(callee) = self.library.callees.get(name) else {
            return unsupported(span, format!("the unknown operation `{name}`"));
        };
        if operands.len() != callee.arguments.len() {
            return wrong_count(name, callee.arguments.len(), operands, span);
        }
        if self
            .calls
            .iter()
            .any(|call| call.name == name && call.undecided != self.undecided)
        {
            return unsupported(span, format!("recursion of `{name}` to an unknown depth"));
        }
        if self.calls.len() == MAX_CALLS {
            return unsupported(span, format!("calls nested more than {MAX_CALLS} deep"));
        }
        if !self.builder.function.callees.contains(&callee.span) {
            self.builder.function.callees.push(callee.span);
        }
        let values = self.values(operands)?;
        let outer = std::mem::take(&mut self.scope);
        for ((node, value), operand) in callee.arguments.iter().zip(values).zip(operands) {
            let argument = Argument::of(node)?;
            self.bind_dimensions(argument.dimensions, &value, operand.span)?;
            self.scope.bind(argument.name, value);
        }
        self.calls.push(Call {
            name,
            span,
            undecided: self.undecided,
        });
        self.copies += 1;
        let format = callee
            .properties
            .context(self.format, self.library.precision)?;
        let value = self.rounded_to(
            format,
            callee.properties.get(":precision").is_some(),
            callee.body,
        );
        self.copies -= 1;
        self.calls.pop();
        self.scope = outer;
        value
    }

    pub fn values(&mut self, nodes: &'a [Node<'a>]) -> Result<Vec<Value>> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    pub fn number(&mut self, node: &'a Node<'a>) -> Result<Scalar> {
        match self.value(node)? {
            Value::Scalar(scalar) if self.type_of(scalar) != Type::Bool => Ok(scalar),
            _ => malformed(node.span, "expected a number"),
        }
    }

    pub fn condition(&mut self, node: &'a Node<'a>) -> Result<Scalar> {
        match self.value(node)? {
            Value::Scalar(scalar) if self.type_of(scalar) == Type::Bool => Ok(scalar),
            _ => malformed(node.span, "expected a condition"),
        }
    }

    pub fn type_of(&self, scalar: Scalar) -> Type {
        self.builder.function.type_of(scalar.var)
    }

    pub fn constant(&mut self, constant: Constant, format: Format) -> Scalar {
        let known = literal::whole(&constant).filter(|n| holds(format, *n));
        Scalar {
            var: self
                .builder
                .assign(Type::Float(format), Expr::Constant(constant)),
            known,
        }
    }

    /// A size or an index, which is exact in any context.
    pub fn count(&mut self, n: usize) -> Scalar {
        let format = if holds(self.format, n as i64) {
            self.format
        } else {
            Format::BINARY64
        };
        self.constant(Constant::Rational(n.into()), format)
    }

    pub fn truth(&mut self, truth: bool) -> Scalar {
        let var = self.builder.assign(Type::Bool, Expr::Int(truth.into()));
        Scalar {
            var,
            known: Some(truth.into()),
        }
    }

    pub fn site(&mut self, span: Span, operands: &[Node], role: Role) -> SiteId {
        self.builder.site(Site {
            span,
            operands: operands.iter().map(|operand| operand.span).collect(),
            callers: self.calls.iter().map(|call| call.span).collect(),
            role: if self.role == Role::Hidden {
                Role::Hidden
            } else {
                role
            },
            levels: Vec::new(),
        })
    }
}

/// Whether `n` is small enough to be exact in `format`.
pub fn holds(format: Format, n: i64) -> bool {
    n.unsigned_abs() <= 1 << format.precision.min(format.emax).min(53)
}

pub fn wrong_count<T>(name: &str, wanted: usize, operands: &[Node], span: Span) -> Result<T> {
    let plural = if wanted == 1 { "" } else { "s" };
    malformed(
        span,
        format!(
            "`{name}` takes {wanted} operand{plural}, not {}",
            operands.len()
        ),
    )
}
