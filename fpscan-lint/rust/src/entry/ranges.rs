//! Gives ranges to the inputs that they name.

use foldhash::HashMap;
use fpscan_attribute::{Extent, Mistake, Range, covers};
use fpscan_ir::{Bound, Constant, Expr, Input, Path, Step, Stmt, Type};
use quote::ToTokens;

use super::inputs::{Inputs, is_register};
use crate::eval::{CONSTANT_BUDGET, Evaluator};
use crate::items::DefId;
use crate::machine::{Flow, Value};
use crate::types::{Db, Head, Lang, Ty};

/// How many `Deref`s a range's path may pass through at one place.
const MAX_DEREFS: usize = 4;

/// What `*value` is, for a struct with a `Deref`.
pub fn dereferenced(evaluator: &mut Evaluator, value: &Value) -> Flow<Option<Value>> {
    let Some(ty) = value
        .as_record()
        .map(|it| it.ty)
        .filter(|it| evaluator.db.implements(*it, Lang::Deref))
    else {
        return Ok(None);
    };
    let method = evaluator.db.lang_method(Lang::Deref, "deref", [ty]);
    let target = evaluator.muted(|it| it.call(method, vec![Value::frozen(value.clone())]))?;
    let is_sized = matches!(&target, Value::Pointer(pointer) if pointer.len.is_none());
    is_sized
        .then(|| evaluator.machine.load(&target))
        .transpose()
}

/// The same, leaving no statement behind.
fn peek_behind(evaluator: &mut Evaluator, value: &Value) -> Option<Value> {
    let start = evaluator.machine.checkpoint();
    let target = dereferenced(evaluator, value);
    evaluator.machine.roll_back(&start);
    target.ok()?
}

/// The scalars of a struct, each with its path.
fn scalars(db: Db, path: &Path, value: &Value, found: &mut Vec<(Path, Value)>) {
    let Some(record) = value.as_record() else {
        return found.push((path.clone(), value.clone()));
    };
    for (at, part) in record.parts.iter().enumerate() {
        let step = match record.ty.head() {
            Head::Array => Step::Index(at),
            Head::Adt(id)
                if let [only] = db.def(id).variants()
                    && let Some(field) = only.fields.get(at) =>
            {
                Step::Field(field.name.to_string())
            }
            _ => Step::Field(at.to_string()),
        };
        scalars(db, &path.then(step), part, found);
    }
}

/// Whether a struct is a SIMD register by another name.
pub fn wraps_register(db: Db, value: &Value) -> bool {
    matches!(value.inner(), [Value::Record(only)] if is_register(db, only.ty))
}

/// Names the lanes of a struct that wraps a SIMD register as its `Deref` does. A lane that has no
/// name is no input: it repeats the one before, as constructors leave it.
pub fn name_lanes(inputs: &mut Inputs, evaluator: &mut Evaluator, path: &Path, value: &mut Value) {
    let Some(target) = wraps_register(evaluator.db, value)
        .then(|| peek_behind(evaluator, value))
        .flatten()
    else {
        return;
    };
    let (mut lanes, mut named) = (Vec::new(), Vec::new());
    scalars(evaluator.db, path, value, &mut lanes);
    scalars(evaluator.db, path, &target, &mut named);
    let is_prefix = !named.is_empty() && named.iter().zip(&lanes).all(|(a, b)| a.1.is_same(&b.1));
    let (Some(first), true) = (
        inputs.list.len().checked_sub(lanes.len()),
        is_prefix && named.len() <= lanes.len(),
    ) else {
        return;
    };
    inputs.list.truncate(first + named.len());
    inputs.types.truncate(first + named.len());
    for (input, (path, _)) in inputs.list[first..].iter_mut().zip(&named) {
        input.path = path.clone();
    }
    let mut kept = (0..).map(|at: usize| named[at.min(named.len() - 1)].1.clone());
    *value = with_scalars(value, &mut kept);
}

fn with_scalars(value: &Value, scalars: &mut impl Iterator<Item = Value>) -> Value {
    match value.as_record() {
        Some(record) => Value::record(
            record.ty,
            record
                .parts
                .iter()
                .map(|it| with_scalars(it, scalars))
                .collect(),
        ),
        None => scalars.next().unwrap_or_default(),
    }
}

/// The names that a range can give to inputs.
pub struct Names {
    all: Vec<(String, usize)>,
    by_text: HashMap<String, usize>,
    has_aliases: bool,
}

impl Names {
    pub fn of(inputs: &Inputs) -> Self {
        let all: Vec<_> = inputs
            .list
            .iter()
            .map(|it| it.path.to_string())
            .zip(0..)
            .collect();
        Self {
            by_text: all.iter().cloned().collect(),
            all,
            has_aliases: false,
        }
    }

    /// The inputs that a range names: the scalars at its path, or else the floats inside that.
    fn named_by(&self, range: &Range, inputs: &Inputs) -> Vec<usize> {
        if let Some(only) = self.by_text.get(&range.path) {
            return vec![*only];
        }
        let is_float = |at: usize| matches!(inputs.types[at], Type::Float(_));
        let named = self.all.iter().filter(|(name, at)| {
            if is_float(*at) {
                covers(&range.path, name)
            } else {
                range.names(name)
            }
        });
        named.map(|it| it.1).collect()
    }

    /// Adds the names that inputs have through `Deref`, such as `v.x` for a vector's first element.
    fn add_aliases(&mut self, inputs: &Inputs, evaluator: &mut Evaluator) {
        self.has_aliases = true;
        let mut pending: Vec<_> = inputs
            .wrappers
            .iter()
            .map(|(path, value)| (path.clone(), value.clone(), 0))
            .collect();
        while let Some((path, value, derefs)) = pending.pop() {
            let Some(target) = (derefs < MAX_DEREFS)
                .then(|| peek_behind(evaluator, &value))
                .flatten()
            else {
                continue;
            };
            let mut found = Vec::new();
            scalars(evaluator.db, &path, &target, &mut found);
            self.all.extend(
                found
                    .iter()
                    .filter_map(|(path, it)| Some((path.to_string(), inputs.position(it)?))),
            );
            // A field of the target may have a `Deref` too.
            if let Some(Head::Adt(id)) = target.as_record().map(|it| it.ty.head())
                && let [only] = evaluator.db.def(id).variants()
            {
                let fields = only.fields.iter().zip(target.inner());
                pending.extend(fields.map(|(field, it)| {
                    (
                        path.then(Step::Field(field.name.to_string())),
                        it.clone(),
                        derefs + 1,
                    )
                }));
            }
            pending.push((path, target, derefs + 1));
        }
    }

    /// The inputs that a range is for. There are none if they are in a part that is not understood.
    pub fn find(
        &mut self,
        range: &Range,
        inputs: &Inputs,
        evaluator: &mut Evaluator,
    ) -> Result<Vec<usize>, Mistake> {
        if self.named_by(range, inputs).is_empty() && !self.has_aliases {
            self.add_aliases(inputs, evaluator);
        }
        let named = self.named_by(range, inputs);
        if named.is_empty() {
            self.excuse(&range.path, range.at, inputs).map(|()| named)
        } else {
            Ok(named)
        }
    }

    /// The error for a path that leads to no float, unless it may in a part that is not understood.
    pub fn excuse(&self, path: &str, at: Extent, inputs: &Inputs) -> Result<(), Mistake> {
        let opaque = Vec::from_iter(inputs.opaque.iter().map(Path::to_string));
        if opaque.iter().any(|it| covers(it, path) || covers(path, it)) {
            return Ok(());
        }
        Err(
            match self.all.iter().rfind(|(name, _)| covers(path, name)) {
                Some((part, _)) => at
                    .mistake(format!("`{path}` holds no float"))
                    .help(format!("an integer is named on its own, as `{part}`")),
                None => {
                    let names = self
                        .all
                        .iter()
                        .map(|it| &it.0)
                        .chain(&opaque)
                        .map(String::as_str);
                    at.mistake(format!("`{path}` names no argument or field"))
                        .suggest(path, names)
                }
            },
        )
    }
}

/// Keeps an input within the range of another too.
pub fn narrow(input: &mut Input, other: Input) {
    let tighter = |own: Option<Bound>, other: Option<Bound>, sign: f64| {
        let key = |it: &Bound| (sign * it.value.interval().lo, it.open);
        own.into_iter()
            .chain(other)
            .reduce(|a, b| if key(&a) >= key(&b) { a } else { b })
    };
    input.low = tighter(input.low.take(), other.low, 1.0);
    input.high = tighter(input.high.take(), other.high, -1.0);
    input.error = input.error.max(other.error);
}

/// The value that the compiler gives to a named constant.
pub fn constant_value(db: Db, function: DefId, path: &syn::Path) -> Option<Constant> {
    let def = db.def(function);
    let mut constant = def.inner_constant(def.module, path.to_token_stream());
    constant.parent = def.parent;
    let id = db.add_def(constant);
    let mut evaluator = Evaluator::new(db, Default::default(), CONSTANT_BUDGET);
    let item = Ty::new(
        Head::Fn(id),
        super::instance::choose(db, id).iter().copied(),
    );
    let var = match evaluator.constant(item).ok()? {
        Value::Int(whole, _) => return Some(Constant::Rational(whole.into())),
        Value::Float(it) => return Some(it.value.into()),
        Value::Var(var, _) => var,
        _ => return None,
    };
    evaluator.machine.finish();
    let mut floats = HashMap::default();
    for stmt in evaluator.machine.graph.take_statements() {
        let Stmt::Assign(var, expr) = stmt else {
            return None;
        };
        let Type::Float(format) = evaluator.machine.graph.type_of(var) else {
            return None;
        };
        let float = match expr {
            Expr::Constant(constant) => constant.round(format).to_f64(),
            Expr::Float { op, args, .. } => op.on_host(
                &args
                    .iter()
                    .map(|it| floats.get(it).copied())
                    .collect::<Option<Vec<_>>>()?,
                format,
            ),
            _ => return None,
        };
        floats.insert(var, float);
    }
    floats.get(&var).copied().map(Constant::from)
}
