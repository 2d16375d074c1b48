//! The inputs of the function that is analysed: a variable, or a list, for each scalar that its
//! arguments lead to.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use dashu_ratio::RBig;
use fpscan_ir::{
    Bound, Constant, Input, IntType, ListId, MAX_LIST_DEPTH, Path, Place, ROW_STRIDE, Step, Type,
    TypeName, Var,
};

use crate::eval::Evaluator;
use crate::items::{AdtKind, DefId, Field, Variant, Visibility};
use crate::machine::{self, Flow, Items, TAG, Value};
use crate::types::{Db, Head, Lang, Mutability, Ty};

/// The most inputs of one function. Further ones are unknown.
const MAX_INPUTS: usize = 50_000;
/// The longest array, and the deepest nesting of structs, in an argument.
const MAX_ARRAY: i128 = 256;
const MAX_NESTING: usize = 16;

/// How an argument is made from inputs. It is made anew for the precondition and for the body.
pub enum Form {
    /// All of it is known without running anything.
    Ready(Value),
    Record(Ty, Vec<Form>),
    /// A reference, and the type that it points to.
    Reference(Mutability, Ty, Box<Form>),
    /// A pointer of the first type, as one of the second, which is to a `dyn`.
    Erased(Ty, Ty, Box<Form>),
    /// A type of the library, made by its `from_raw`.
    Converted(Ty, Box<Form>),
}

/// Which elements the scalars being declared stand for.
#[derive(Clone, Copy)]
enum Level {
    Single,
    /// Those of a list with this length.
    Elements(Var),
    /// Those of the rows of a list, whose lengths are in another, with how many lists are around.
    Rows(Var, ListId, usize),
}

/// What is around the part being declared.
#[derive(Clone, Copy)]
struct Around {
    level: Level,
    /// The innermost variant: the input that holds its tag, and its index.
    variant: Option<(usize, usize)>,
}

#[derive(Default)]
pub struct Inputs {
    pub list: Vec<Input>,
    pub types: Vec<Type>,
    /// The parts whose types are not understood.
    pub opaque: Vec<Path>,
    /// Those of them that may hold floats.
    pub opaque_floats: Vec<Path>,
    /// The structs that have a `Deref`, through which a range may name their parts.
    pub wrappers: Vec<(Path, Value)>,
    pub type_names: BTreeMap<Path, TypeName>,
    /// The structs that have inputs in private fields, each before those inside it, with all its inputs.
    pub private: Vec<(Path, Ty, Range<usize>)>,
    /// The structs of which an attribute speaks, until its ranges are applied.
    pub described: Vec<(Path, DefId)>,
    /// Whether one of those has an `assume` or a `unit`.
    pub has_conditions: bool,
    pub units: Vec<fpscan_ir::usage::Unit>,
    /// The inputs that the user has given a range.
    pub ranged: BTreeSet<Path>,
    /// The type that each `dyn` is taken for. That is done only in a survey.
    pub implementors: Vec<(Ty, Ty)>,
    is_survey: bool,
    /// The structs and enums being declared.
    open: Vec<Ty>,
}

impl Form {
    pub fn value(&self, evaluator: &mut Evaluator) -> Flow {
        Ok(match self {
            Self::Ready(value) => value.clone(),
            Self::Record(ty, parts) => Value::record(
                *ty,
                parts
                    .iter()
                    .map(|it| it.value(evaluator))
                    .collect::<Flow<_>>()?,
            ),
            Self::Reference(mutability, ty, target) => {
                let target = target.value(evaluator)?;
                let place = evaluator
                    .machine
                    .allocate(target.clone())
                    .with_mutability(*mutability == Mutability::Mutable);
                // The caller may have shared its cells with code that is not known.
                if *mutability == Mutability::Shared && evaluator.db.contents(*ty).cell {
                    evaluator.machine.escape(&place);
                }
                reference(place, &target, *ty)
            }
            Self::Erased(from, to, pointer) => {
                let pointer = pointer.value(evaluator)?;
                evaluator.unsize(pointer, *from, *to)
            }
            Self::Converted(ty, raw) => {
                let raw = raw.value(evaluator)?;
                evaluator.muted(|it| {
                    it.call(it.db.lang_method(Lang::Input, "from_raw", [*ty]), vec![raw])
                })?
            }
        })
    }

    fn record(ty: Ty, parts: Vec<Self>) -> Self {
        let ready = parts.iter().map(|part| {
            if let Self::Ready(value) = part {
                Some(value.clone())
            } else {
                None
            }
        });
        match ready.collect() {
            Some(values) => Self::Ready(Value::record(ty, values)),
            None => Self::Record(ty, parts),
        }
    }
}

/// A reference to a `target` of type `ty`, which is at `place`.
fn reference(place: Value, target: &Value, ty: Ty) -> Value {
    match (ty.head(), target) {
        (Head::Slice, Value::List(list)) => place
            .then(machine::Step::Index(Value::size(0)))
            .with_len(&list.len),
        _ if ty.is_unsized() => target.clone(),
        _ => place,
    }
}

impl Inputs {
    pub fn new(is_survey: bool) -> Self {
        Self {
            is_survey,
            ..Self::default()
        }
    }

    /// The type that a `dyn` is taken for, if any.
    fn implementor(&mut self, db: Db, erased: Ty) -> Option<Ty> {
        if let Some((_, known)) = self.implementors.iter().find(|it| it.0 == erased) {
            return Some(*known);
        }
        let ty = (self.is_survey && erased.head() == Head::Dyn)
            .then(|| super::instance::implementor(db, erased))??;
        self.implementors.push((erased, ty));
        Some(ty)
    }

    pub fn argument(&mut self, evaluator: &mut Evaluator, name: &str, ty: Ty) -> Form {
        let around = Around {
            level: Level::Single,
            variant: None,
        };
        self.declare(evaluator, Path::new(name), ty, around)
    }

    /// The input that a scalar of an argument is.
    pub fn position(&self, scalar: &Value) -> Option<usize> {
        self.list
            .iter()
            .position(|input| match (scalar, input.place) {
                (Value::Var(var, _), Place::Var(own)) => *var == own,
                (Value::Column(list, _), place) => place.list() == Some(*list),
                _ => false,
            })
    }

    fn declare(&mut self, evaluator: &mut Evaluator, path: Path, ty: Ty, around: Around) -> Form {
        let is_recursive = self.open.contains(&ty);
        if is_recursive {
            evaluator.machine.doubt();
        }
        let has_room =
            self.list.len() < MAX_INPUTS && self.open.len() < MAX_NESTING && !is_recursive;
        let form = (has_room && evaluator.machine.spend(1).is_ok())
            .then(|| self.understood(evaluator, &path, ty, around));
        // The elements of a list are only ever loaded, so nothing can be run to make them.
        let is_usable = |form: &Form| {
            matches!(
                (form, around.level),
                (Form::Ready(_), _) | (_, Level::Single)
            )
        };
        form.flatten().filter(is_usable).unwrap_or_else(|| {
            self.opaque_floats.extend(
                (ty.head() != Head::FnPtr && evaluator.db.may_hold_floats(ty))
                    .then(|| path.clone()),
            );
            self.opaque.push(path);
            Form::Ready(evaluator.machine.unknown_value(match ty.head() {
                Head::Unknown => "an argument whose type is generic or was not found".into(),
                Head::FnPtr => "a function that is passed in".into(),
                Head::Array => "an argument that holds a long array".into(),
                _ => format!("an argument that holds a `{}`", evaluator.db.show(ty)),
            }))
        })
    }

    fn understood(
        &mut self,
        evaluator: &mut Evaluator,
        path: &Path,
        ty: Ty,
        around: Around,
    ) -> Option<Form> {
        let db = evaluator.db;
        let is_owner = matches!(ty.head(), Head::Ref(_))
            || [Lang::Box, Lang::Rc, Lang::Arc]
                .iter()
                .any(|it| ty.is_lang(db, *it));
        Some(match (ty.head(), ty.scalar()) {
            (
                _,
                Some(Type::Int(IntType {
                    signed: false,
                    bits: 128,
                })),
            ) => return None,
            (head, Some(scalar)) => {
                let value = self.scalar(evaluator, path.clone(), scalar, around);
                if head == Head::Char {
                    self.limit(self.list.len() - 1, u32::from(char::MAX).into());
                }
                Form::Ready(value)
            }
            (Head::Tuple, _) => {
                let parts = ty.args().iter().enumerate();
                Form::record(
                    ty,
                    parts
                        .map(|(at, it)| {
                            self.declare(
                                evaluator,
                                path.then(Step::Field(at.to_string())),
                                *it,
                                around,
                            )
                        })
                        .collect(),
                )
            }
            (Head::Array, _) => {
                let indices = 0..ty.arg(1).as_const().filter(|len| *len <= MAX_ARRAY)? as usize;
                Form::record(
                    ty,
                    indices
                        .map(|at| {
                            self.declare(evaluator, path.then(Step::Index(at)), ty.arg(0), around)
                        })
                        .collect(),
                )
            }
            _ if is_owner && let Some(own) = self.implementor(db, ty.arg(0)) => {
                let sized = Ty::new(ty.head(), [own]);
                match self.declare(evaluator, path.clone(), sized, around) {
                    Form::Ready(value) => Form::Ready(evaluator.unsize(value, sized, ty)),
                    form => Form::Erased(sized, ty, Box::new(form)),
                }
            }
            (Head::Ref(mutability), _) => {
                let is_frozen = mutability == Mutability::Shared && !db.contents(ty.arg(0)).cell;
                match self.declare(evaluator, path.clone(), ty.arg(0), around) {
                    Form::Ready(target) if is_frozen => {
                        Form::Ready(reference(Value::frozen(target.clone()), &target, ty.arg(0)))
                    }
                    target => Form::Reference(mutability, ty.arg(0), Box::new(target)),
                }
            }
            (Head::Slice, _) => Form::Ready(self.elements(evaluator, path, ty.arg(0), around)?),
            (Head::Adt(id), _) if db.is_lang(id, Lang::List) => {
                Form::Ready(self.elements(evaluator, path, ty.arg(0), around)?)
            }
            (Head::Adt(id), _) => {
                self.open.push(ty);
                let form = if db.is_library(id) {
                    self.library_type(evaluator, path, ty, id, around)
                } else {
                    self.adt(evaluator, path, ty, id, around)
                };
                self.open.pop();
                form?
            }
            _ => return None,
        })
    }

    fn scalar(&mut self, evaluator: &mut Evaluator, path: Path, ty: Type, around: Around) -> Value {
        let graph = &mut evaluator.machine.graph;
        let place = match around.level {
            Level::Single => Place::Var(graph.var(ty)),
            Level::Elements(len) => Place::Elements {
                list: graph.list(ty),
                len,
            },
            Level::Rows(len, lens, _) => Place::Nested {
                list: graph.list(ty),
                len,
                lens,
            },
        };
        self.types.push(ty);
        self.list.push(Input {
            variant: around.variant,
            ..Input::new(path, place)
        });
        match place {
            Place::Var(var) => Value::Var(var, ty),
            Place::Elements { list, .. } | Place::Nested { list, .. } => Value::Column(list, ty),
        }
    }

    fn limit(&mut self, input: usize, most: i128) {
        if let Some(input) = self.list.get_mut(input) {
            let value = Constant::Rational(RBig::from(most));
            input.high = Some(Bound { value, open: false });
        }
    }

    fn elements(
        &mut self,
        evaluator: &mut Evaluator,
        path: &Path,
        element: Ty,
        around: Around,
    ) -> Option<Value> {
        if let Level::Rows(.., MAX_LIST_DEPTH) = around.level {
            return None;
        }
        let len = self.scalar(
            evaluator,
            path.then(Step::Len),
            Type::Int(IntType::USIZE),
            around,
        );
        let level = match (&len, around.level) {
            (Value::Column(lens, _), Level::Elements(outer) | Level::Rows(outer, ..)) => {
                let depth = if let Level::Rows(.., depth) = around.level {
                    depth
                } else {
                    1
                };
                self.limit(self.list.len() - 1, ROW_STRIDE - 1);
                Level::Rows(outer, *lens, depth + 1)
            }
            (Value::Var(len, _), _) => Level::Elements(*len),
            _ => return None,
        };
        match self.declare(
            evaluator,
            path.then(Step::Elements),
            element,
            Around { level, ..around },
        ) {
            Form::Ready(columns) => Some(Value::list(element, len, Items::Stored(columns))),
            _ => None,
        }
    }

    fn library_type(
        &mut self,
        evaluator: &mut Evaluator,
        path: &Path,
        ty: Ty,
        id: DefId,
        around: Around,
    ) -> Option<Form> {
        let (db, first) = (evaluator.db, self.list.len());
        if db.is_shared(ty) && !db.contents(ty).cell && !ty.arg(0).is_unsized() {
            // What it shares cannot change, so this serves in a list too.
            let target = self.declare(
                evaluator,
                path.clone(),
                Ty::reference(Mutability::Shared, ty.arg(0)),
                around,
            );
            return Some(Form::record(ty, vec![target]));
        } else if db.implements(ty, Lang::Input) {
            let raw = db.concrete(db.lang_projection(Lang::Input, "Raw", [ty]), &[]);
            let is_single = matches!(around.level, Level::Single);
            let raw = is_single.then(|| self.declare(evaluator, path.clone(), raw, around))?;
            if let Some(TypeName::Struct(name, _)) = self
                .type_names
                .get_mut(path)
                .filter(|_| ty.args().is_empty())
            {
                *name = db.def(id).name.to_string();
            }
            return Some(Form::Converted(ty, Box::new(raw)));
        }
        let adt = db.def(id).as_adt()?;
        let is_one_of = |items: &[Lang]| items.iter().any(|it| db.is_lang(id, *it));
        let is_wrapper = is_one_of(&[
            Lang::Box,
            Lang::Vec,
            Lang::AtMost,
            Lang::UnsafeCell,
            Lang::ManuallyDrop,
        ]) || is_register(db, ty);
        let mut fields = adt.variants.iter().flat_map(|it| &it.fields);
        if !is_wrapper {
            return fields
                .all(|it| it.visibility == Visibility::Public)
                .then(|| self.adt(evaluator, path, ty, id, around))?;
        }
        let inner = self.declare(evaluator, path.clone(), *db.parts(ty, 0).first()?, around);
        if is_one_of(&[Lang::AtMost]) {
            self.limit(first, ty.arg(1).as_const()?);
        }
        match inner {
            Form::Ready(unknown @ Value::Unknown(_)) => Some(Form::Ready(unknown)),
            inner => Some(Form::record(ty, vec![inner])),
        }
    }

    fn adt(
        &mut self,
        evaluator: &mut Evaluator,
        path: &Path,
        ty: Ty,
        id: DefId,
        around: Around,
    ) -> Option<Form> {
        let db = evaluator.db;
        let adt = db
            .def(id)
            .as_adt()
            .filter(|it| it.kind != AdtKind::Union && !it.variants.is_empty())?;
        let fields =
            |this: &mut Self, evaluator: &mut Evaluator, path: &Path, at: usize, around| {
                let (names, types) = (
                    adt.variants[at].fields.iter().map(|it| it.name),
                    db.parts(ty, at),
                );
                let each = names.zip(types.iter());
                Vec::from_iter(each.map(|(name, it)| {
                    this.declare(
                        evaluator,
                        path.then(Step::Field(name.to_string())),
                        *it,
                        around,
                    )
                }))
            };
        if adt.kind == AdtKind::Struct {
            let (first, position) = (self.list.len(), self.private.len());
            let mut form = Form::record(ty, fields(self, evaluator, path, 0, around));
            let mut private = adt.variants[0]
                .fields
                .iter()
                .filter(|it| it.visibility != Visibility::Public);
            let holds_input = |field: &Field| {
                let own = path.then(Step::Field(field.name.to_string()));
                self.list[first..].iter().any(|it| it.path.is_within(&own))
            };
            let is_private = private.any(holds_input);
            let mut count = adt.variants[0].fields.len();
            if let Form::Ready(value) = &mut form
                && db.implements(ty, Lang::Deref)
            {
                super::ranges::name_lanes(self, evaluator, path, value);
                self.wrappers.push((path.clone(), value.clone()));
                if super::ranges::wraps_register(db, value) {
                    count = self.list.len() - first;
                }
            }
            if !super::attributes_of(db, id).is_empty() {
                self.described.push((path.clone(), id));
            }
            if is_private {
                self.private
                    .insert(position, (path.clone(), ty, first..self.list.len()));
            }
            self.type_names.insert(
                path.clone(),
                TypeName::Struct(db.def(id).name.to_string(), count),
            );
            return Some(form);
        }
        let spelled = |variant: &Variant| match db.is_library(id) {
            true => (variant.name.to_string(), variant.fields.len()),
            false => (
                format!("{}::{}", db.def(id).name, variant.name),
                variant.fields.len(),
            ),
        };
        self.type_names.insert(
            path.clone(),
            TypeName::Enum(adt.variants.iter().map(spelled).collect()),
        );
        let tag = self.list.len();
        let mut parts = vec![Form::Ready(self.scalar(
            evaluator,
            path.then(Step::Tag),
            Type::Int(TAG),
            around,
        ))];
        self.limit(tag, adt.variants.len() as i128 - 1);
        for (at, variant) in adt.variants.iter().enumerate() {
            let (path, around) = (
                path.then(Step::Variant(variant.name.to_string())),
                Around {
                    variant: Some((tag, at)),
                    ..around
                },
            );
            parts.push(Form::record(
                Ty::leaf(Head::Constructor(id, at as u32)),
                fields(self, evaluator, &path, at, around),
            ));
        }
        Some(Form::record(ty, parts))
    }
}

/// Whether a type is a SIMD register.
pub fn is_register(db: Db, ty: Ty) -> bool {
    let is_aligned =
        |id| db.is_library(id) && db.def(id).as_adt().is_some_and(|it| it.align.is_some());
    matches!(ty.head(), Head::Adt(id) if is_aligned(id))
}
