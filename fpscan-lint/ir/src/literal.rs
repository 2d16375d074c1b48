//! Writes the inputs of a witness as the Rust values that they are parts of.

use smallvec::SmallVec;

use crate::finding::Value;
use crate::{Function, Path, Step};

/// The most elements of an array that are written. The report has them all.
const MOST_ELEMENTS: usize = 16;
/// Stands for a value that does not matter.
pub const ANY: &str = "_";

/// What a struct or an enum in an argument is called.
#[derive(Clone, Debug)]
pub enum TypeName {
    /// With the number of its fields.
    Struct(String, usize),
    /// Each variant as it is written, with the number of its fields.
    Enum(Vec<(String, usize)>),
}

/// One scalar of the arguments.
#[derive(Clone, Debug)]
pub struct Scalar {
    /// An index into [`Function::inputs`].
    pub input: usize,
    /// Which element it is, in each list around it.
    pub indices: SmallVec<[usize; 2]>,
    /// `None` if any value will do.
    pub value: Option<Value>,
}

pub struct Literals<'a> {
    pub function: &'a Function,
    pub scalars: &'a [Scalar],
    /// The parts that are written in another way, such as by the call that makes them.
    pub given: &'a [(Path, String)],
}

/// The scalars under one path, which has passed so many lists.
struct Part<'a> {
    path: Path,
    lists: usize,
    scalars: Vec<&'a Scalar>,
}

impl<'a> Literals<'a> {
    /// The argument of that name; [`ANY`] if nothing in it matters.
    pub fn argument(&self, name: &str) -> String {
        let is_inside = |it: &&Scalar| self.path(it).root == name;
        let scalars = self.scalars.iter().filter(is_inside).collect();
        self.write(&Part {
            path: Path::new(name),
            lists: 0,
            scalars,
        })
    }

    fn path(&self, scalar: &Scalar) -> &'a Path {
        &self.function.inputs[scalar.input].path
    }

    fn inner(&self, part: &Part<'a>, step: Step) -> Part<'a> {
        let goes_on = |it: &&Scalar| self.path(it).steps.get(part.path.steps.len()) == Some(&step);
        let scalars = part.scalars.iter().copied().filter(goes_on).collect();
        Part {
            path: part.path.then(step),
            lists: part.lists,
            scalars,
        }
    }

    /// The steps that lead on from a part, in the order of their inputs.
    fn steps(&self, part: &Part) -> Vec<&'a Step> {
        let each = part
            .scalars
            .iter()
            .filter_map(|it| self.path(it).steps.get(part.path.steps.len()));
        let mut steps = Vec::from_iter(each);
        steps.dedup();
        steps
    }

    fn integer(&self, part: &Part<'a>, step: Step) -> Option<i128> {
        match self.inner(part, step).scalars.first()?.value {
            Some(Value::Int(value)) => Some(value),
            _ => None,
        }
    }

    fn write(&self, part: &Part<'a>) -> String {
        let Some(value) = part.scalars.iter().find_map(|it| it.value.as_ref()) else {
            return ANY.into();
        };
        if let Some((_, text)) = self.given.iter().find(|it| it.0 == part.path) {
            return text.clone();
        }
        let name = self.function.type_names.get(&part.path);
        match (self.steps(part).first(), name) {
            (None, _) => value.to_string(),
            (Some(Step::Len | Step::Elements), _) => self.list(part),
            (Some(Step::Index(_)), _) => self.array(part),
            (_, Some(TypeName::Enum(variants))) => {
                let tag = self.integer(part, Step::Tag).unwrap_or(0);
                let (name, count) = &variants[(tag as usize).min(variants.len() - 1)];
                let variant = self
                    .steps(part)
                    .into_iter()
                    .find(|it| matches!(it, Step::Variant(_)));
                match variant {
                    _ if *count == 0 => name.clone(),
                    Some(step) => self.fields(&self.inner(part, step.clone()), name, *count),
                    None => format!("{name}(..)"),
                }
            }
            (_, Some(TypeName::Struct(name, count))) => self.fields(part, name, *count),
            (_, None) => self.fields(part, "", 0),
        }
    }

    /// A struct, a variant or a tuple, which has at least `count` fields.
    fn fields(&self, part: &Part<'a>, name: &str, count: usize) -> String {
        let named = self.steps(part).into_iter().filter_map(|step| match step {
            Step::Field(field) => Some((field, self.write(&self.inner(part, step.clone())))),
            _ => None,
        });
        let mut fields = Vec::from_iter(named);
        if let Some(Ok(last)) = fields.last().map(|it| it.0.parse::<usize>()) {
            let at = |index: usize| fields.iter().find(|it| *it.0 == index.to_string());
            let each = (0..count.max(last + 1)).map(|index| at(index).map_or(ANY, |it| &it.1));
            return format!("{name}({})", Vec::from_iter(each).join(", "));
        }
        fields.retain(|(_, text)| text != ANY);
        let mut each = Vec::from_iter(
            fields
                .iter()
                .map(|(field, text)| format!("{field}: {text}")),
        );
        each.extend((fields.len() < count).then(|| "..".into()));
        format!("{name} {{ {} }}", each.join(", "))
            .trim_start()
            .into()
    }

    fn array(&self, part: &Part<'a>) -> String {
        let steps = self.steps(part);
        let written = steps
            .iter()
            .take(MOST_ELEMENTS)
            .map(|it| self.write(&self.inner(part, (*it).clone())));
        let rest = (steps.len() > MOST_ELEMENTS).then(|| "…".into());
        format!("[{}]", Vec::from_iter(written.chain(rest)).join(", "))
    }

    /// The last element that a list is given stands for all later ones.
    fn list(&self, part: &Part<'a>) -> String {
        let (len, all) = (
            self.integer(part, Step::Len).unwrap_or(0),
            self.inner(part, Step::Elements),
        );
        let element = |index: usize| {
            let scalars = all
                .scalars
                .iter()
                .copied()
                .filter(|it| it.indices.get(all.lists) == Some(&index));
            let part = Part {
                path: all.path.clone(),
                lists: all.lists + 1,
                scalars: scalars.collect(),
            };
            (!part.scalars.is_empty()).then(|| self.write(&part))
        };
        let mut items = Vec::from_iter((0..).map_while(element));
        let last = items.last().cloned().unwrap_or(ANY.into());
        let own = items
            .iter()
            .rposition(|it| *it != last)
            .map_or(0, |at| at + 1);
        let repeats = len - own as i128;
        if repeats <= 3 && len == items.len() as i128 {
            return format!("[{}]", items.join(", "));
        }
        items.truncate(own);
        match own {
            0 => format!("[{last}; {len}]"),
            _ => format!("[{}, then {repeats} times {last}]", items.join(", ")),
        }
    }
}
