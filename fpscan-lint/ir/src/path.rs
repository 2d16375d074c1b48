//! Where an input is in the arguments, or an output in the result.

use std::fmt::{self, Display};

/// A way from an argument, or from the result, to one number in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    /// An argument's name. It is empty for what is returned, and such as `*out` for what is left
    /// behind a `&mut`.
    pub root: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    /// `.x`, or `.0` in a tuple.
    Field(String),
    /// `[2]`: one element of an array.
    Index(usize),
    /// `[..]`: every element of a list.
    Elements,
    /// `.len()`: the length of a list.
    Len,
    /// `.variant`: which variant an enum is, from 0.
    Tag,
    /// `.Some`: the fields of that variant.
    Variant(String),
}

impl Path {
    pub fn new(root: impl Into<String>) -> Self {
        Self {
            root: root.into(),
            steps: Vec::new(),
        }
    }

    /// This path, one step further.
    pub fn then(&self, step: Step) -> Self {
        let mut path = self.clone();
        path.steps.push(step);
        path
    }

    /// This path, less its last step.
    pub fn parent(&self) -> Self {
        let mut path = self.clone();
        path.steps.pop();
        path
    }

    /// Whether it is the length of a list or the tag of an enum, and so no number of the user's.
    pub fn is_structure(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Len | Step::Tag))
    }

    /// Whether it is `whole`, or a part of it.
    pub fn is_within(&self, whole: &Self) -> bool {
        self.root == whole.root && self.steps.starts_with(&whole.steps)
    }

    /// Whether it is all that the function returns.
    pub fn is_whole_result(&self) -> bool {
        self.root.is_empty() && self.steps.is_empty()
    }

    /// Its name with `indices` in place of its first [`Step::Elements`]: `rows[2][7..]`.
    pub fn with_indices(&self, indices: &[impl Display]) -> String {
        let mut indices = indices.iter();
        let steps = self.steps.iter().map(|step| match step {
            Step::Elements if let Some(index) = indices.next() => format!("[{index}]"),
            _ => step.to_string(),
        });
        self.root.clone() + &steps.collect::<String>()
    }
}

/// As the user would write it.
impl Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.root)?;
        self.steps.iter().try_for_each(|step| step.fmt(out))
    }
}

impl Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(name) | Self::Variant(name) => write!(out, ".{name}"),
            Self::Index(index) => write!(out, "[{index}]"),
            Self::Elements => out.write_str("[..]"),
            Self::Len => out.write_str(".len()"),
            Self::Tag => out.write_str(".variant"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Path, Step::*};

    #[test]
    fn a_path_reads_as_the_user_writes_it() {
        let field = |name: &str| Field(name.into());
        for (root, steps, text) in [
            ("v", vec![Index(2)], "v[2]"),
            ("xs", vec![Elements, field("x")], "xs[..].x"),
            ("xs", vec![Len], "xs.len()"),
            ("limit", vec![Tag], "limit.variant"),
            (
                "limit",
                vec![Variant("Some".into()), field("0")],
                "limit.Some.0",
            ),
            ("", vec![field("x")], ".x"),
        ] {
            assert_eq!(
                Path {
                    root: root.into(),
                    steps
                }
                .to_string(),
                text
            );
        }
    }

    #[test]
    fn indices_fill_the_lists_from_the_outermost() {
        let cell = Path::new("grid")
            .then(Index(1))
            .then(Elements)
            .then(Elements);
        assert_eq!(cell.with_indices(&["2", "7.."]), "grid[1][2][7..]");
        assert_eq!(cell.with_indices(&[2]), "grid[1][2][..]");
    }
}
