//! Writes a function's *wrapper*: a function of scalars that builds the arguments, makes the call,
//! and returns every scalar of the result and of the `&mut` arguments. FPScan runs the wrapper,
//! and so does the compiled driver.

use std::collections::HashMap;

use fpscan_rust::describe::{Described, Form, Shape, Signature, Variant};

/// The length of a slice or a `Vec` that is passed in.
const LIST_LENGTH: usize = 4;
/// The most scalars that a wrapper takes.
const MAX_INPUTS: usize = 100;
/// How many constructors, or getters, may be nested.
const MAX_CALLS: usize = 2;

pub struct Wrapper {
    /// The function that it calls, for messages.
    pub callee: String,
    /// The type of each parameter. They are named `a0`, `a1` and so on.
    pub inputs: Vec<String>,
    /// All that follows its name, on one line.
    pub text: String,
}

/// The functions through which a type with private fields is made and read, by its spelling.
#[derive(Default)]
pub struct Accessors<'a> {
    constructors: HashMap<&'a str, Vec<&'a Signature>>,
    getters: HashMap<&'a str, Vec<&'a Signature>>,
}

/// An expression, and its type, which holds only scalars, pairs, `Option`s and `Vec`s.
#[derive(Clone)]
struct Plain {
    ty: String,
    value: String,
    scalars: usize,
}

#[derive(Clone)]
struct Writer<'a> {
    accessors: &'a Accessors<'a>,
    inputs: Vec<String>,
    /// How many constructors or getters are open.
    calls: usize,
}

/// The `T` of an `Option<T>` or a `Result<T, _>`.
fn success(shape: &Shape) -> Option<&Shape> {
    let Form::Enum(variants) = &shape.form else {
        return None;
    };
    let is_success = |it: &&Variant| it.path.ends_with("::Some") || it.path.ends_with("::Ok");
    Some(&variants.iter().find(is_success)?.fields.first()?.shape)
}

impl<'a> Accessors<'a> {
    pub fn new(functions: &'a [Described]) -> Self {
        let mut found = Self::default();
        for signature in functions.iter().filter_map(|it| it.signature.as_ref()) {
            let made = success(&signature.result).unwrap_or(&signature.result);

            if let Some(made) = &made.spelling
                && [">::new", ">::from"]
                    .iter()
                    .any(|it| signature.callee.contains(it))
            {
                found.constructors.entry(made).or_default().push(signature);
            }
            if let [only] = &*signature.params {
                let read = match &only.form {
                    Form::Shared(inner) => inner,
                    _ => only,
                };
                if let Some(read) = &read.spelling {
                    found.getters.entry(read).or_default().push(signature);
                }
            }
        }
        found
    }
}

impl Wrapper {
    /// `None` if an argument cannot be made from scalars, or no scalar of the results can be read.
    pub fn new(signature: &Signature, accessors: &Accessors) -> Option<Self> {
        let mut writer = Writer {
            accessors,
            inputs: Vec::new(),
            calls: 0,
        };
        let (mut setup, mut args, mut lent) = (String::new(), Vec::new(), Vec::new());
        for (at, param) in signature.params.iter().enumerate() {
            setup += &format!("let p{at} = {}; ", writer.make(param)?);
            if let Form::Mutable(inner) = &param.form {
                args.push(format!("&mut *p{at}"));
                lent.push(writer.read(inner, &format!("(*p{at})")));
            } else {
                args.push(format!("p{at}"));
            }
        }
        let result = writer.read(&signature.result, "r");
        let (callee, args) = (&signature.callee, args.join(", "));
        let call = format!("{{ let r = {callee}({args}); {} }}", result.value);
        lent.insert(
            0,
            Plain {
                value: call,
                ..result
            },
        );
        let Plain { ty, value, scalars } = pairs(&lent);
        let params = writer.inputs.iter().enumerate();
        let params = Vec::from_iter(params.map(|(at, ty)| format!("mut a{at}: {ty}"))).join(", ");
        (scalars > 0).then(|| Self {
            callee: callee.clone(),
            inputs: writer.inputs,
            text: format!("({params}) -> {ty} {{ {setup}{value} }}"),
        })
    }
}

impl Writer<'_> {
    fn input(&mut self, ty: &str) -> Option<String> {
        self.inputs.push(ty.into());
        (self.inputs.len() <= MAX_INPUTS).then(|| format!("a{}", self.inputs.len() - 1))
    }

    /// An expression of a type, made from new inputs.
    fn make(&mut self, shape: &Shape) -> Option<String> {
        Some(match &shape.form {
            Form::Scalar => self.input(shape.spelling.as_ref()?)?,
            Form::Shared(inner) => format!("&{}", self.make(inner)?),
            Form::Mutable(inner) => format!("&mut {}", self.make(inner)?),
            Form::Tuple(parts) => format!("({})", self.make_each(parts.iter().map(|it| &**it))?),
            Form::Array(element, len) => format!("[{}]", self.make_many(element, *len)?),
            Form::Slice(element) => format!("[{}][..]", self.make_many(element, LIST_LENGTH)?),
            Form::List(element) => {
                let (ty, items) = (
                    shape.spelling.as_ref()?,
                    self.make_many(element, LIST_LENGTH)?,
                );
                format!("<{ty}>::from_iter([{items}])")
            }
            Form::Struct(it) if it.fields.iter().all(|it| it.is_public) => self.literal(it)?,
            Form::Enum(variants) => {
                let (last, others) = variants.split_last()?;
                let mut text = format!("match {} % {} {{ ", self.input("u16")?, variants.len());
                for (at, variant) in others.iter().enumerate() {
                    text += &format!("{at} => {}, ", self.literal(variant)?);
                }
                format!("({text}_ => {} }})", self.literal(last)?)
            }
            Form::Struct(_) | Form::Other => self.construct(shape)?,
        })
    }

    fn make_each<'s>(&mut self, shapes: impl Iterator<Item = &'s Shape>) -> Option<String> {
        shapes.map(|it| Some(self.make(it)? + ", ")).collect()
    }

    fn make_many(&mut self, element: &Shape, count: usize) -> Option<String> {
        self.make_each(std::iter::repeat_n(element, count))
    }

    fn literal(&mut self, variant: &Variant) -> Option<String> {
        let fields = variant.fields.iter();
        let fields = fields.map(|it| Some(format!("{}: {}, ", it.name, self.make(&it.shape)?)));
        let fields: String = fields.collect::<Option<_>>()?;
        Some(format!("{} {{ {fields}}}", variant.path))
    }

    /// A call of the first of a type's constructors that takes floats, `new` being the first.
    fn construct(&mut self, shape: &Shape) -> Option<String> {
        let all = self
            .accessors
            .constructors
            .get(shape.spelling.as_deref()?)?;
        let attempt = |it: &&Signature| {
            let mut writer = self.deeper()?;
            let args = writer.make_each(it.params.iter().map(|it| &**it))?;
            let unwrap = success(&it.result).map_or("", |_| ".into_iter().next().unwrap()");
            let has_floats =
                (writer.inputs[self.inputs.len()..].iter()).any(|it| it.starts_with('f'));
            has_floats.then(|| (writer.inputs, format!("{}({args}){unwrap}", it.callee)))
        };
        let new = all.iter().filter(|it| it.callee.contains(">::new::"));
        let (inputs, call) = new.chain(all).find_map(attempt)?;
        self.inputs = inputs;
        Some(call)
    }

    fn deeper(&self) -> Option<Self> {
        (self.calls < MAX_CALLS).then(|| Self {
            calls: self.calls + 1,
            ..self.clone()
        })
    }

    /// The scalars that can be read from a place, which is not moved from.
    fn read(&self, shape: &Shape, place: &str) -> Plain {
        match &shape.form {
            Form::Scalar => Plain {
                ty: shape.spelling.clone().unwrap_or_default(),
                value: place.into(),
                scalars: 1,
            },
            Form::Shared(inner) | Form::Mutable(inner) => self.read(inner, &format!("(*{place})")),
            Form::Tuple(parts) => {
                let each = parts.iter().enumerate();
                pairs(&Vec::from_iter(
                    each.map(|(at, it)| self.read(it, &format!("{place}.{at}"))),
                ))
            }
            Form::Array(element, len) => {
                let each = (0..*len).map(|at| self.read(element, &format!("{place}[{at}]")));
                pairs(&Vec::from_iter(each.take(MAX_INPUTS)))
            }
            Form::Slice(element) | Form::List(element) => {
                let Plain { ty, value, scalars } = self.read(element, "(*e)");
                let turn = format!("for e in {place}.iter() {{ v.push({value}); }}");
                Plain {
                    ty: format!("Vec<{ty}>"),
                    value: format!("{{ let mut v = Vec::new(); {turn} v }}"),
                    scalars,
                }
            }
            Form::Struct(it) if it.fields.iter().any(|it| it.is_public) => {
                let public = it.fields.iter().filter(|it| it.is_public);
                let each = public.map(|it| self.read(&it.shape, &format!("{place}.{}", it.name)));
                pairs(&Vec::from_iter(each))
            }
            Form::Enum(variants) => pairs(&Vec::from_iter(
                variants.iter().map(|it| self.read_variant(it, place)),
            )),
            Form::Struct(_) | Form::Other => self.get(shape, place).unwrap_or_else(|| pairs(&[])),
        }
    }

    /// `Some` of a variant's fields if the place holds that variant.
    fn read_variant(&self, variant: &Variant, place: &str) -> Plain {
        let (mut pattern, mut parts) = (String::new(), Vec::new());
        for (at, field) in variant.fields.iter().enumerate() {
            pattern += &format!("{}: f{at}, ", field.name);
            parts.push(self.read(&field.shape, &format!("(*f{at})")));
        }
        let (Plain { ty, value, scalars }, path) = (pairs(&parts), &variant.path);
        let arms = format!("{path} {{ {pattern}.. }} => Some({value}), _ => None");
        Plain {
            ty: format!("Option<{ty}>"),
            value: format!("(match &{place} {{ {arms} }})"),
            scalars: scalars + 1,
        }
    }

    /// Reads a type through a getter: a conversion if it has one, and the one that shows most.
    fn get(&self, shape: &Shape, place: &str) -> Option<Plain> {
        let (all, writer) = (
            self.accessors.getters.get(shape.spelling.as_deref()?)?,
            self.deeper()?,
        );
        let each = all.iter().rev().map(|getter| {
            let arg = match getter.params[0].form {
                Form::Shared(_) => format!("&{place}"),
                _ => format!("Clone::clone(&{place})"),
            };
            let plain = writer.read(&getter.result, "g");
            let value = format!("{{ let g = {}({arg}); {} }}", getter.callee, plain.value);
            let names = [
                ">::to_array",
                ">::to_cols_array",
                ">::as_",
                ">::deref",
                ">::into_inner",
            ];
            let converts = plain.scalars > 0 && names.iter().any(|it| getter.callee.contains(it));
            (converts, Plain { value, ..plain })
        });
        Some(each.max_by_key(|(converts, it)| (*converts, it.scalars))?.1)
    }
}

/// Several values as one, in a balanced tree of pairs.
fn pairs(parts: &[Plain]) -> Plain {
    match parts {
        [] => Plain {
            ty: "()".into(),
            value: "()".into(),
            scalars: 0,
        },
        [only] => only.clone(),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            let (left, right) = (pairs(left), pairs(right));
            Plain {
                ty: format!("({}, {})", left.ty, right.ty),
                value: format!("({}, {})", left.value, right.value),
                scalars: left.scalars + right.scalars,
            }
        }
    }
}
