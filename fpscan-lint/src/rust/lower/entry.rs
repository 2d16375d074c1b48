//! The function that is analysed: from its signature to its outputs.

use std::rc::Rc;

use fpscan_ir::{
    self as ir, Builder, Comparison, Error, Expr, Format, Function, IntOp, Label, Language, Role,
    Status, Stmt, Type,
};
use syn::FnArg;

use super::scalar::{Class, USIZE};
use super::value::{ELEMENTS, Shape, Value};
use super::{Diverged, Flow, Frame, Lessons, Lowerer, Memo, Ty};
use crate::rust::attribute::Attribute;
use crate::rust::index::{FnDef, Index, Reader, name_of};

/// A function to lower, with what is said of it. With no attribute, it is surveyed.
#[derive(Clone)]
pub struct Request {
    pub def: Rc<FnDef>,
    pub attributes: Attributes,
}

impl Request {
    /// The function with its settings, and no body yet.
    pub fn builder(&self) -> Builder {
        let def = &self.def;
        let mut builder =
            Builder::new(def.path.clone(), def.span, Language::Rust, Format::BINARY64);
        builder.function.surveyed = self.attributes.is_empty();
        for (attribute, _) in &self.attributes {
            builder.function.settings = attribute.settings.within(&builder.function.settings);
        }
        builder
    }
}

/// Each with the manifest that it is written in, unless it is written on the function.
pub type Attributes = Vec<(Attribute, Option<String>)>;

pub struct Outcome {
    pub function: Function,
    pub errors: Vec<Error>,
    /// Whether it computes with floats, as far as could be seen.
    pub has_floats: bool,
}

/// How often a function is lowered, at most; half as often in a survey.
const ATTEMPTS: usize = 10;

pub fn lower(
    index: &mut Index,
    memo: &mut Memo,
    reader: &mut Option<Reader>,
    request: &Request,
) -> Outcome {
    let (mut lessons, mut attempts) = (Lessons::default(), 1);
    loop {
        let (outcome, learnt) = attempt(index, memo, reader, request, lessons.clone());
        let is_good_enough = match outcome.function.status {
            Status::Analyzed => true,
            Status::Partial(_) => learnt.partial.is_some(),
            Status::Skipped(_) => false,
        };
        if is_good_enough
            || learnt.count == lessons.count
            || attempts
                == if outcome.function.surveyed {
                    ATTEMPTS / 2
                } else {
                    ATTEMPTS
                }
        {
            return outcome;
        }
        (lessons, attempts) = (learnt, attempts + 1);
    }
}

fn attempt(
    index: &mut Index,
    memo: &mut Memo,
    reader: &mut Option<Reader>,
    request: &Request,
    lessons: Lessons,
) -> (Outcome, Lessons) {
    let def = &request.def;
    let mut builder = request.builder();
    if let Some(reason) = &lessons.partial {
        builder.mark_partial(reason.clone());
    }
    let frame = Frame {
        module: def.module,
        generics: Rc::default(),
        scope: Default::default(),
        locate: def.locate.clone(),
        role: Role::Written,
        callers: Vec::new(),
        levels: Vec::new(),
        result: (Label(0), Ty::Unknown),
        targets: Vec::new(),
    };
    let mut lowerer = Lowerer {
        index,
        memo,
        next_lessons: lessons.clone(),
        lessons,
        reader,
        builder,
        vars: Default::default(),
        frame,
        cells: Vec::new(),
        loops: Vec::new(),
        loop_count: 0,
        joins: Vec::new(),
        escaped: Vec::new(),
        columns: Default::default(),
        spoiled: Default::default(),
        conversions: Default::default(),
        references: Default::default(),
        untyped: Default::default(),
        last_start: None,
        expanded: 0,
        prologue: Vec::new(),
        calls: vec![Rc::as_ptr(def)],
        depth: 0,
        here: def.span,
        size: 0,
        failure: None,
        errors: Vec::new(),
    };
    // A function that always panics has no outputs, and is lowered all the same.
    let _ = lowerer.function(request);
    let mut learnt = std::mem::take(&mut lowerer.next_lessons);
    if let Status::Partial(reason) = &lowerer.builder.function.status
        && reason.text != super::lessons::LATE_TYPE
        && lowerer.builder.function.surveyed
    {
        learnt.partial = Some(reason.clone());
    }
    (lowerer.finish(), learnt)
}

fn parameter_name(at: usize, input: &FnArg) -> String {
    match input {
        FnArg::Receiver(_) => "self".into(),
        FnArg::Typed(typed) => match &*typed.pat {
            syn::Pat::Ident(name) => name_of(&name.ident),
            syn::Pat::Reference(to) if let syn::Pat::Ident(name) = &*to.pat => name_of(&name.ident),
            _ => format!("arg{at}"),
        },
    }
}

impl Lowerer<'_, '_> {
    fn function(&mut self, request: &Request) -> Flow<()> {
        let def = &request.def;
        let (generics, types, output) = self.instantiate(def);
        self.frame.generics = Rc::new(generics);
        let names: Vec<_> = def
            .sig
            .inputs
            .iter()
            .enumerate()
            .map(|(at, input)| parameter_name(at, input))
            .collect();
        let forms = self.inputs(request, &names, &types);
        self.precondition(request, &names, &forms)?;
        let mut values = Vec::new();
        for (form, ty) in forms.iter().zip(&types) {
            let value = self.argument(form);
            values.push(if matches!(ty, Ty::Mut(_)) {
                Value::Mut(self.variable(&value))
            } else {
                value
            });
        }
        let result = self.body(&def.sig, &def.block, values.clone(), output)?;
        self.here = def.span;
        let result = self.dereferenced(result);
        let written = names
            .iter()
            .zip(&values)
            .filter_map(|(name, value)| match value {
                Value::Mut(place) => Some((name, self.form(place))),
                _ => None,
            });
        let written: Vec<_> = written
            .filter(|(_, value)| self.is_changed(value))
            .collect();
        let is_alone = written.is_empty() || result.var().is_none();
        self.output(if is_alone { "" } else { "result" }, &result, false)?;
        for (name, value) in written {
            self.output(
                &format!("{}{name}", if value.var().is_some() { "*" } else { "" }),
                &value,
                true,
            )?;
        }
        Ok(())
    }

    /// An input as a value. Its lists start at zero, a constant that each block makes for itself.
    fn argument(&mut self, form: &Value) -> Value {
        match form {
            Value::Unset => Value::Scalar(self.int(USIZE, 0)),
            Value::Group(shape, arguments, parts) => {
                let parts = parts.iter().map(|part| self.argument(part)).collect();
                let value = Value::Group(shape.clone(), arguments.clone(), parts);
                match (shape, &arguments[..]) {
                    (Shape::List, [Ty::Items(_)]) => Value::Iter(self.elements(value)),
                    _ => value,
                }
            }
            other => other.clone(),
        }
    }

    fn precondition(&mut self, request: &Request, names: &[String], forms: &[Value]) -> Flow<()> {
        self.builder.open();
        for (attribute, manifest) in request
            .attributes
            .iter()
            .filter(|(attribute, _)| !attribute.assumptions.is_empty())
        {
            let mut frame = self.constant_frame(self.frame.module, self.frame.generics.clone());
            if manifest.is_none() {
                frame.locate = self.frame.locate.clone();
            }
            // One that is never true is left for the analysis to report.
            let _ = self.in_frame(frame, |this| {
                this.returning(Ty::Unknown, |this, _| {
                    for (name, form) in names.iter().zip(forms) {
                        let value = this.argument(form);
                        let place = this.temporary(value);
                        this.bind(name.clone(), place);
                    }
                    attribute
                        .assumptions
                        .iter()
                        .try_for_each(|condition| this.assume(condition))?;
                    Ok(Value::UNIT)
                })
            });
        }
        let block = self.builder.close();
        self.last_start = None;
        self.builder.function.precondition = self.prologue.drain(..).chain(block).collect();
        self.failure.as_ref().map_or(Ok(()), |_| Err(Diverged))
    }

    fn is_changed(&self, value: &Value) -> bool {
        value.any_leaf(&|leaf| match leaf {
            Value::Scalar(var) => self.vars.is_written(*var),
            Value::Elements(element) => self.is_changed(element),
            _ => false,
        })
    }

    /// Emits each number of a result; of an argument, only those that were written to.
    fn output(&mut self, name: &str, value: &Value, only_changed: bool) -> Flow<()> {
        if only_changed && !self.is_changed(value) {
            return Ok(());
        }
        match value {
            Value::Scalar(value) => self.builder.push(Stmt::Output {
                path: super::inputs::path_of(name),
                value: *value,
            }),
            Value::Group(Shape::Adt(adt), _, parts) if adt.is_enum => {
                let tag = self.scalar(&parts[0], Class::SomeInt);
                self.output(&format!("{name}.variant"), &Value::Scalar(tag), false)?;
                for (at, (variant, payload)) in adt.variants.iter().zip(&parts[1..]).enumerate() {
                    if payload.parts().is_empty() {
                        continue;
                    }
                    let is_it = self.equals(tag, at as i128);
                    self.branch(is_it, |this, is_it| {
                        for ((field, _), part) in
                            variant.fields.iter().zip(payload.parts()).filter(|_| is_it)
                        {
                            this.output(&format!("{name}.{}.{field}", variant.name), part, false)?;
                        }
                        Ok(Value::UNIT)
                    })?;
                }
            }
            Value::Group(Shape::List, _, parts) => {
                let len = self.len_of(value);
                if matches!(&parts[ELEMENTS], Value::Elements(form) if self.is_changed(form)) {
                    self.output_elements(&format!("{name}[..]"), value, len)?;
                }
            }
            Value::Group(shape, _, parts) => {
                for (at, part) in parts.iter().enumerate() {
                    let name = match shape {
                        Shape::Adt(adt) => format!("{name}.{}", adt.variants[0].fields[at].0),
                        Shape::Array => format!("{name}[{at}]"),
                        _ => format!("{name}.{at}"),
                    };
                    self.output(&name, part, only_changed)?;
                }
            }
            Value::Closure(_) | Value::Iter(_) => {
                drop(self.unknown("a closure or an iterator that is returned"))
            }
            _ => {}
        }
        Ok(())
    }

    fn output_elements(&mut self, name: &str, list: &Value, len: ir::Var) -> Flow {
        let (zero, one) = (self.int(USIZE, 0), self.int(USIZE, 1));
        let index = self.emit(USIZE, Expr::Copy(zero));
        self.join(|this, end| {
            Err(this.repeat(|this| {
                let goes_on = this.compare(Comparison::Lt, index, len, &[]);
                this.check(goes_on, true, end)?;
                let element = this.element(list, index);
                this.output(name, &element, false)?;
                this.set(index, Expr::Integer(IntOp::Add, index, one));
                Ok(())
            }))
        })
    }

    /// Settles the types, now that every use of each literal is seen.
    fn finish(mut self) -> Outcome {
        let mut body: Vec<_> = self
            .prologue
            .drain(..)
            .chain(std::mem::take(&mut self.builder.function.body))
            .collect();
        let mut precondition = std::mem::take(&mut self.builder.function.precondition);
        self.withdraw_guesses(&mut precondition);
        self.withdraw_guesses(&mut body);
        let function = &mut self.builder.function;
        (function.body, function.precondition) = (body, precondition);
        for (var, ty) in function.vars.iter_mut().enumerate() {
            *ty = self.vars.class(ir::Var(var as u32)).settled();
        }
        for (column, list) in &self.columns {
            function.lists[list.index()] = function.vars[column.index()];
        }
        let inputs = function
            .inputs
            .iter()
            .map(|input| function.input_type(input));
        let format = inputs
            .chain(function.vars.iter().copied())
            .find_map(|ty| match ty {
                Type::Float(format) => Some(format),
                _ => None,
            });
        function.precision = format.unwrap_or(Format::BINARY64);
        let has_floats =
            format.is_some() && (self.failure.is_some() || computes_with_floats(function));
        let function = match self.failure {
            Some(reason) => self.builder.skip(reason),
            None => self.builder.function,
        };
        Outcome {
            function,
            errors: self.errors,
            has_floats,
        }
    }

    /// Makes unknown each literal whose type unknown code may have decided, and each load from a
    /// list that it may have written to.
    fn withdraw_guesses(&mut self, block: &mut [Stmt]) {
        for stmt in block {
            match stmt {
                Stmt::Assign(
                    var,
                    value @ (Expr::Constant(_)
                    | Expr::Int(_)
                    | Expr::Convert { .. }
                    | Expr::Float {
                        op: ir::Op::Cast, ..
                    }),
                ) if self.vars.is_guessed(*var) => *value = Expr::Unknown,
                Stmt::Assign(_, value) if matches!(&*value, Expr::Load { list, .. } if self.spoiled.contains(list)) => {
                    *value = Expr::Unknown
                }
                Stmt::If {
                    then, otherwise, ..
                } => {
                    self.withdraw_guesses(then);
                    self.withdraw_guesses(otherwise);
                }
                Stmt::Block { body, .. } | Stmt::Loop { body, .. } => self.withdraw_guesses(body),
                _ => {}
            }
            // An unknown condition may stand for a choice that is left open on purpose.
            if matches!(stmt, Stmt::Assign(var, Expr::Unknown) if self.vars.class(*var) != super::scalar::BOOL)
            {
                self.unknown("a value whose type was not inferred");
            }
        }
    }
}

fn computes_with_floats(function: &Function) -> bool {
    let (mut found, mut has_float_output) = (false, false);
    ir::visit(&function.body, &mut |stmt| {
        if let Stmt::Assign(_, expr) = stmt
            && let Some(site) = expr.site()
        {
            found |= function.site(site).role != Role::Hidden;
        }
        if let Stmt::Output { value, .. } = stmt {
            has_float_output |= function.format_of(*value).is_some();
        }
    });
    let has_float_input = function
        .inputs
        .iter()
        .any(|input| matches!(function.input_type(input), Type::Float(_)));
    found || has_float_input && has_float_output && function.status != Status::Analyzed
}
