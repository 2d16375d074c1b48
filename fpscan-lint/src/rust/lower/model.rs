//! The functions of std that are lowered from Rust text.

use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::HashMap;
use fpscan_ir::Role;

use super::value::{Ty, Value};
use super::{Flow, Frame, Lowerer};
use crate::rust::index::Index;

/// The text of each model, by its name. Only those used are parsed: a macro cannot afford more.
static MODELS: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let named = |text: &'static str| Some((text.split_once('(')?.0, &text[..=text.rfind('}')?]));
    include_str!("models.txt")
        .split("\nfn ")
        .skip(1)
        .filter_map(named)
        .collect()
});

pub fn has_model(name: &str) -> bool {
    MODELS.contains_key(name)
}

/// Whether a method of that name in std may write to its receiver.
pub fn is_std_writer(name: &str) -> bool {
    matches!(
        name,
        "push" | "push_back" | "truncate" | "next" | "insert" | "remove" | "retain" | "sort"
    ) || ["list", "Option", "scalar"]
        .iter()
        .any(|family| has_model(&[family, "_", name, "_mut"].concat()))
}

/// Whether numbers have a method of that name which has no model. It hides any of a crate's own.
pub fn is_unmodelled(name: &str) -> bool {
    const STARTS: &str = "to_bits from_bits next_ total_cmp classify to_be to_le to_ne leading_ trailing_ \
        count_ rotate_ ilog isqrt checked_ saturating_ overflowing_ wrapping_";
    STARTS.split(' ').any(|start| name.starts_with(start))
}

impl Lowerer<'_, '_> {
    /// Inlines a function of [`MODELS`], all of whose operations are at the place of the call.
    pub(super) fn model(
        &mut self,
        name: &str,
        values: Vec<Value>,
        role: Role,
    ) -> Flow<Option<Value>> {
        let Some((name, text)) = MODELS.get_key_value(name) else {
            return Ok(None);
        };
        let parse = || syn::parse_str(&format!("fn {text}")).ok().map(Rc::new);
        let parsed = self.memo.models.entry(name).or_insert_with(parse);
        let Some(item) = parsed
            .clone()
            .filter(|item| item.sig.inputs.len() == values.len())
        else {
            return Ok(None);
        };
        let role = if role == Role::Written || self.frame.role == Role::Hidden {
            self.frame.role
        } else {
            role
        };
        let frame = Frame {
            role,
            ..self.constant_frame(Index::PRELUDE, Rc::default())
        };
        self.in_frame(frame, |this| {
            this.body(&item.sig, &item.block, values, Ty::Unknown)
        })
        .map(Some)
    }
}
