//! The statement language as text, for people who debug a front end or an engine.

use std::fmt::{self, Display, Formatter};

use crate::{
    Comparison, Expr, Format, Function, Input, Label, ListId, Place, Role, SiteId, Status, Stmt,
    Type, Var,
};

/// A function's inputs, precondition and body, a line for each statement. Its constructors and
/// its sequels follow.
pub fn print(function: &Function) -> String {
    Listing(function).to_string()
}

struct Listing<'a>(&'a Function);

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let function = self.0;
        writeln!(out, "function {}", function.name)?;
        for (name, ty) in &function.generics {
            writeln!(out, "  with {name} = {ty}")?;
        }
        match &function.status {
            Status::Analyzed => {}
            Status::Partial(reason) => writeln!(out, "  partial: {}", reason.text)?,
            Status::Skipped(reason) => return writeln!(out, "  skipped: {}", reason.text),
        }
        if !function.inputs.is_empty() {
            writeln!(out, "inputs")?;
        }
        for input in &function.inputs {
            writeln!(out, "  {}", self.input(input))?;
        }
        if !function.precondition.is_empty() {
            writeln!(out, "precondition")?;
            self.block(out, &function.precondition, 1)?;
        }
        writeln!(out, "body")?;
        self.block(out, &function.body, 1)?;
        let constructors = function.usage.made.iter().flat_map(|it| &it.constructors);
        let sequel = function
            .usage
            .sequels
            .iter()
            .map(|it| ("sequel", &it.function));
        for (role, other) in constructors
            .map(|it| ("constructor", &it.function))
            .chain(sequel)
        {
            write!(out, "{role}: {}", Listing(other))?;
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn input(&self, input: &Input) -> String {
        let place = match input.place {
            Place::Var(var) => var.to_string(),
            Place::Elements { list, len } => format!("{list}[..{len}]"),
            Place::Nested { list, len, lens } => format!("{list}[..{len}][..{lens}]"),
        };
        let mut text = format!("{place}: {} = {}", self.0.input_type(input), input.path);
        if let Some(low) = &input.low {
            text += &format!(", {} {}", if low.open { ">" } else { ">=" }, low.value);
        }
        if let Some(high) = &input.high {
            text += &format!(", {} {}", if high.open { "<" } else { "<=" }, high.value);
        }
        if input.error > 0.0 {
            text += &format!(", +- {:?}", input.error);
        }
        if let Some((tag, variant)) = input.variant {
            text += &format!(", if {} == {variant}", self.0.inputs[tag].path);
        }
        text
    }

    fn block(&self, out: &mut Formatter<'_>, block: &[Stmt], depth: usize) -> fmt::Result {
        let indent = "  ".repeat(depth);
        let nested = |out: &mut Formatter<'_>, head: String, body| {
            writeln!(out, "{indent}{head}")?;
            self.block(out, body, depth + 1)
        };
        block.iter().try_for_each(|stmt| match stmt {
            Stmt::Assign(var, expr) => {
                let (ty, role) = (self.0.type_of(*var), self.role(expr.site()));
                writeln!(out, "{indent}{var}: {ty} = {}{role}", expression(expr))
            }
            Stmt::Store { list, index, value } => {
                writeln!(out, "{indent}{list}[{index}] = {value}")
            }
            Stmt::If {
                condition,
                then,
                otherwise,
            } => {
                nested(out, format!("if {condition}"), then)?;
                if otherwise.is_empty() {
                    return Ok(());
                }
                nested(out, "else".into(), otherwise)
            }
            Stmt::Block { label, body } => nested(out, format!("block {label}"), body),
            Stmt::Loop { body, .. } => nested(out, "loop".into(), body),
            Stmt::Exit(label) => writeln!(out, "{indent}exit {label}"),
            Stmt::Assume(condition) => writeln!(out, "{indent}assume {condition}"),
            Stmt::Require(condition, _) => writeln!(out, "{indent}require {condition}"),
            Stmt::Expect(condition, _) => writeln!(out, "{indent}expect {condition}"),
            Stmt::Output { path, value } => {
                let root = if path.root.is_empty() { "result" } else { "" };
                writeln!(out, "{indent}output {root}{path} = {value}")
            }
        })
    }

    /// Marks an operation that the user did not write.
    fn role(&self, site: Option<SiteId>) -> &'static str {
        match site.map(|site| self.0.site(site).role) {
            Some(Role::Formula) => "  // formula",
            Some(Role::Hidden) => "  // hidden",
            Some(Role::Written) | None => "",
        }
    }
}

fn expression(expr: &Expr) -> String {
    let call = |name: String| {
        let operands: Vec<_> = expr.reads().iter().map(Var::to_string).collect();
        format!("{name}({})", operands.join(", "))
    };
    match expr {
        Expr::Constant(constant) => constant.to_string(),
        Expr::Int(value) => value.to_string(),
        Expr::Copy(from) => from.to_string(),
        Expr::Float { op, .. } => call(format!("{op:?}")),
        Expr::Integer(op, ..) => call(format!("{op:?}")),
        Expr::Not(_) => call("Not".into()),
        Expr::Compare {
            op, left, right, ..
        } => format!("{left} {} {right}", symbol(*op)),
        Expr::Convert { .. } => call("Convert".into()),
        Expr::Reinterpret(_) => call("Reinterpret".into()),
        Expr::Load { list, index } => format!("{list}[{index}]"),
        Expr::Table { entries, index } => format!("table of {}[{index}]", entries.len()),
        Expr::Unknown => "unknown".into(),
    }
}

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
    }
}

impl Display for Var {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "v{}", self.0)
    }
}

impl Display for ListId {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "list{}", self.0)
    }
}

impl Display for Label {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "'b{}", self.0)
    }
}

/// As in Rust, where Rust has the type.
impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Float(Format::BINARY32) => out.write_str("f32"),
            Self::Float(Format::BINARY64) => out.write_str("f64"),
            Self::Float(format) => format.fmt(out),
            Self::Int(ty) => write!(out, "{}{}", if ty.signed { 'i' } else { 'u' }, ty.bits),
            Self::Bool => out.write_str("bool"),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::*;

    const LISTING: &str = "\
function mean
  with T = f32
inputs
  v0: u64 = xs.len()
  list0[..v0]: f32 = xs[..], >= 0.5, < 1/3, +- 1e-6
precondition
  v1: bool = unknown
  assume v1
body
  block 'b0
    loop
      v2: f32 = list0[v0]
      v3: f32 = 2.0 * Pi
      v4: bool = v2 < v3  // hidden
      if v4
        exit 'b0
      else
        require v4
      v5: f32 = Hypot(v2, v3)  // hidden
      list0[v0] = v5
  v6: u32 = Reinterpret(v5)
  output result.0 = v6
";

    #[test]
    fn a_function_prints_a_line_for_each_statement() {
        let (span, float) = (Span::default(), Type::Float(Format::BINARY32));
        let mut builder = Builder::new("mean".into(), span, Language::Rust, Format::BINARY32);
        builder.function.generics.push(("T".into(), "f32".into()));
        let (len, list) = (builder.var(Type::Int(IntType::USIZE)), builder.list(float));
        let bound = |text, open| {
            Constant::parse(text)
                .unwrap()
                .map(|value| Bound { value, open })
        };
        builder.function.inputs = vec![
            Input::new(Path::new("xs").then(Step::Len), Place::Var(len)),
            Input {
                low: bound("0.5", false),
                high: bound("1/3", true),
                error: 1e-6,
                ..Input::new(
                    Path::new("xs").then(Step::Elements),
                    Place::Elements { list, len },
                )
            },
        ];
        builder.open();
        let holds = builder.assign(Type::Bool, Expr::Unknown);
        builder.push(Stmt::Assume(holds));
        builder.function.precondition = builder.close();

        let (label, site) = (builder.label(), builder.site(Site::hidden(span)));
        builder.open();
        let left = builder.assign(float, Expr::Load { list, index: len });
        let right = builder.assign(
            float,
            Expr::Constant(Constant::Multiple(2.into(), Irrational::Pi)),
        );
        let op = Comparison::Lt;
        let condition = builder.assign(
            Type::Bool,
            Expr::Compare {
                op,
                left,
                right,
                site,
            },
        );
        builder.push(Stmt::If {
            condition,
            then: vec![Stmt::Exit(label)],
            otherwise: vec![Stmt::Require(condition, SiteId(0))],
        });
        let (op, args) = (Op::Hypot, [left, right][..].into());
        let value = builder.assign(float, Expr::Float { op, args, site });
        builder.push(Stmt::Store {
            list,
            index: len,
            value,
        });
        let body = vec![Stmt::Loop {
            site,
            body: builder.close(),
        }];
        builder.push(Stmt::Block { label, body });
        let bits = Type::Int(IntType {
            signed: false,
            bits: 32,
        });
        let value = builder.assign(bits, Expr::Reinterpret(value));
        let path = Path::default().then(Step::Field("0".into()));
        builder.push(Stmt::Output { path, value });

        assert_eq!(print(&builder.function), LISTING);
    }
}
