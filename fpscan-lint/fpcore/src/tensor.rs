//! Tensors of known size, which are taken apart into scalars.

use fpscan_ir::{
    Comparison, Expr, Format, Input, IntOp, Path, Place, Role, Span, Step, Stmt, Type,
};

use super::control::Carried;
use super::lower::{Lowerer, Scalar, Value, wrong_count};
use super::sexp::Node;
use super::{Result, literal, malformed, unsupported};

const MAX_RANK: usize = 32;

pub fn check_rank(rank: usize, span: Span) -> Result<()> {
    if rank > MAX_RANK {
        return unsupported(span, format!("more than {MAX_RANK} dimensions"));
    }
    Ok(())
}

impl Value {
    /// A tensor's elements along its first dimension. A scalar has none.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Scalar(_) => &[],
            Self::Tensor(items) => items,
        }
    }

    fn sizes(&self) -> Vec<usize> {
        let firsts = std::iter::successors(Some(self), |value| value.items().first());
        let tensors = firsts.filter(|value| matches!(value, Self::Tensor(_)));
        tensors.map(|tensor| tensor.items().len()).collect()
    }

    fn tensor(items: Vec<Self>, span: Span) -> Result<Self> {
        let sizes = items.first().map(Self::sizes).unwrap_or_default();
        check_rank(sizes.len() + 1, span)?;
        if items.iter().any(|item| item.sizes() != sizes) {
            return malformed(span, "the elements of this tensor differ in size");
        }
        Ok(Self::Tensor(items.into()))
    }
}

impl<'a> Lowerer<'a> {
    /// An argument of the program: one input, or one for each element.
    pub fn input(&mut self, path: Path, dimensions: &[Node], format: Format) -> Result<Value> {
        let Some((size, inner)) = dimensions.split_first() else {
            let var = self.builder.var(Type::Float(format));
            let input = Input::new(path, Place::Var(var));
            self.builder.function.inputs.push(input);
            return Ok(var.into());
        };
        check_rank(dimensions.len(), size.span)?;
        let Some(count) = size.atom().and_then(|size| size.parse::<usize>().ok()) else {
            return unsupported(
                size.span,
                format!("the tensor argument `{path}`, of unknown size"),
            );
        };
        let element = |index| {
            self.spend(size.span)?;
            self.input(path.then(Step::Index(index)), inner, format)
        };
        Ok(Value::Tensor(
            (0..count).map(element).collect::<Result<_>>()?,
        ))
    }

    /// Gives the names among a callee's `dimensions` the sizes of the tensor passed.
    pub fn bind_dimensions(
        &mut self,
        dimensions: &'a [Node<'a>],
        value: &Value,
        span: Span,
    ) -> Result<()> {
        let sizes = value.sizes();
        if sizes.len() < dimensions.len() {
            return malformed(span, "this has fewer dimensions than the callee declares");
        }
        for (dimension, size) in dimensions.iter().zip(sizes) {
            match dimension.atom() {
                Some(name) if !literal::is_numeral(name) => {
                    let size = self.count(size);
                    self.scope.bind(name, Value::Scalar(size));
                }
                Some(declared) if declared.parse() == Ok(size) => {}
                _ => return malformed(span, "this is not of the size that the callee declares"),
            }
        }
        Ok(())
    }

    pub fn array(&mut self, operands: &'a [Node<'a>], span: Span) -> Result<Value> {
        Value::tensor(self.values(operands)?, span)
    }

    pub fn tensor(&mut self, parts: &'a [Node<'a>], sequential: bool, span: Span) -> Result<Value> {
        let (indices, carried, body) = match parts {
            [indices, body] => (
                indices,
                Carried {
                    clauses: Vec::new(),
                    sequential,
                },
                body,
            ),
            [indices, list, body] if sequential => (indices, Carried::of(list, true)?, body),
            _ => return wrong_count("tensor", 2 + usize::from(sequential), parts, span),
        };
        let (indices, mark) = (self.indices(indices)?, self.scope.mark());
        self.bind(&carried, 0)?;
        self.copies += 1;
        let value = self.fill(&indices, &carried, body, span)?;
        self.copies -= 1;
        self.scope.leave(mark);
        Ok(value)
    }

    fn fill(
        &mut self,
        indices: &[(&'a str, Scalar)],
        carried: &Carried<'a>,
        body: &'a Node<'a>,
        span: Span,
    ) -> Result<Value> {
        let Some(((name, size), inner)) = indices.split_first() else {
            self.bind(carried, 1)?;
            return self.value(body);
        };
        let Some(size) = size.known else {
            return unsupported(span, "a tensor whose size depends on the inputs");
        };
        let element = |index| {
            self.spend(span)?;
            let index = self.count(index as usize);
            self.scope.bind(name, Value::Scalar(index));
            self.fill(inner, carried, body, span)
        };
        Value::tensor((0..size).map(element).collect::<Result<_>>()?, span)
    }

    /// `dim`, `size` and `ref`.
    pub fn query(&mut self, name: &str, operands: &'a [Node<'a>], span: Span) -> Result<Value> {
        let count = match (name, operands) {
            ("dim", [tensor]) => self.value(tensor)?.sizes().len(),
            ("size", [tensor, axis]) => {
                let sizes = self.value(tensor)?.sizes();
                let axis = self
                    .number(axis)?
                    .known
                    .and_then(|axis| usize::try_from(axis).ok());
                match axis.and_then(|axis| sizes.get(axis)) {
                    Some(size) => *size,
                    None => return unsupported(span, "`size` of an unknown dimension"),
                }
            }
            ("ref", [tensor, indices @ ..]) => {
                let tensor = self.value(tensor)?;
                return indices
                    .iter()
                    .try_fold(tensor, |tensor, index| self.element(&tensor, index));
            }
            _ => return wrong_count(name, if name == "dim" { 1 } else { 2 }, operands, span),
        };
        Ok(Value::Scalar(self.count(count)))
    }

    fn element(&mut self, tensor: &Value, node: &'a Node<'a>) -> Result<Value> {
        let Value::Tensor(items) = tensor else {
            return malformed(node.span, "this indexes a value that is not a tensor");
        };
        let index = self.number(node)?;
        let Some(known) = usize::try_from(index.known.unwrap_or(0))
            .ok()
            .and_then(|at| items.get(at))
        else {
            return unsupported(node.span, "an index outside its tensor");
        };
        if index.known.is_some() {
            return Ok(known.clone());
        }
        // A run whose index is none of the tensor's is outside the program's domain.
        let site = self.site(node.span, &[], Role::Hidden);
        let (mut found, mut is_found) = (known.clone(), self.truth(false).var);
        for (at, item) in items.iter().enumerate() {
            let at = self.count(at).var;
            let is_here = self.compare(Comparison::Eq, index.var, at, site);
            found = self.select(
                is_here,
                [(Vec::new(), item.clone()), (Vec::new(), found)],
                node.span,
            )?;
            is_found = self
                .builder
                .assign(Type::Bool, Expr::Integer(IntOp::Or, is_found, is_here));
        }
        self.builder.push(Stmt::Assume(is_found));
        Ok(found)
    }
}
