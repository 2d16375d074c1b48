//! Sizes of types, and the offsets of their fields.

use std::rc::Rc;

use fpscan_ir::Type;

use super::{Db, Head, Lang, Ty};
use crate::items::AdtKind;

const POINTER_BYTES: u64 = 8;

#[derive(Clone, Default)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
    /// Whether the compiler is bound to this size. If not, it only serves to tell parts apart.
    pub is_exact: bool,
    /// Where each field starts, if the language says.
    pub offsets: Option<Vec<u64>>,
}

impl Layout {
    fn plain(size: u64, is_exact: bool) -> Self {
        Self {
            size,
            align: size.clamp(1, 16),
            is_exact,
            offsets: None,
        }
    }
}

impl Db<'_> {
    pub fn size_of(self, ty: Ty) -> u64 {
        self.layout(ty).size
    }

    pub fn layout(self, ty: Ty) -> Rc<Layout> {
        let vague = || Layout::plain(POINTER_BYTES, false);
        self.answers.layouts.answer(
            ty,
            || Rc::new(vague()),
            || {
                Rc::new(match (ty.head(), ty.scalar()) {
                    (_, Some(Type::Bool)) => Layout::plain(1, true),
                    (_, Some(Type::Int(int))) => Layout::plain(u64::from(int.bits) / 8, true),
                    (Head::Float(float), _) => {
                        Layout::plain(if float == super::Float::F32 { 4 } else { 8 }, true)
                    }
                    (Head::Ref(_) | Head::Ptr(_), _) => {
                        Layout::plain(POINTER_BYTES, !ty.arg(0).is_unsized())
                    }
                    (Head::Array, _) if let Some(len) = ty.arg(1).as_const() => {
                        let element = self.layout(ty.arg(0));
                        Layout {
                            size: element.size.saturating_mul(len as u64),
                            offsets: None,
                            ..*element
                        }
                    }
                    (Head::Fn(_) | Head::Constructor(..) | Head::Never, _) => {
                        Layout::plain(0, true)
                    }
                    (Head::Tuple, _) => self.struct_layout(ty, false),
                    (Head::Adt(id), _)
                        if !self.is_lang(id, Lang::Box) && !self.is_lang(id, Lang::List) =>
                    {
                        self.adt_layout(ty, id).unwrap_or_else(vague)
                    }
                    _ => vague(),
                })
            },
        )
    }

    fn adt_layout(self, ty: Ty, id: crate::items::DefId) -> Option<Layout> {
        let adt = self.def(id).as_adt()?;
        let has = |word: &str| adt.repr.iter().any(|it| *it == word);
        let mut layout = match adt.kind {
            AdtKind::Struct if !has("packed") => self.struct_layout(ty, has("C")),
            AdtKind::Union => Layout {
                offsets: Some(vec![0]),
                ..(*self.layout(self.union_member(ty))).clone()
            },
            _ => return None,
        };
        if let Some(align) = adt.align {
            layout.align = layout.align.max(align);
            layout.size = layout.size.next_multiple_of(layout.align);
        }
        // The library's types are not laid out as std's are, unless they say how.
        layout.is_exact &= !self.is_library(id) || !adt.repr.is_empty() || layout.size == 0;
        Some(layout)
    }

    /// The member that a union's value is kept as: the first of the largest.
    pub fn union_member(self, ty: Ty) -> Ty {
        let members = self.parts(ty, 0);
        let largest = members.iter().rev().max_by_key(|it| self.size_of(**it));
        largest.copied().unwrap_or_else(Ty::unit)
    }

    fn struct_layout(self, ty: Ty, is_in_order: bool) -> Layout {
        let fields: Vec<_> = self
            .parts(ty, 0)
            .iter()
            .map(|it| self.layout(*it))
            .collect();
        let align = fields.iter().map(|it| it.align).max().unwrap_or(1);
        let is_exact = fields.iter().all(|it| it.is_exact);
        let (mut size, mut offsets) = (0u64, Vec::new());
        for field in &fields {
            // Left to itself, the compiler orders fields so that no padding lies between them.
            if is_in_order {
                size = size.checked_next_multiple_of(field.align).unwrap_or(size);
            }
            offsets.push(size);
            size = size.saturating_add(field.size);
        }
        let is_wrapper = fields.iter().filter(|it| it.size > 0).count() <= 1;
        Layout {
            size: size.checked_next_multiple_of(align).unwrap_or(size),
            align,
            is_exact,
            offsets: (is_wrapper || (is_in_order && is_exact)).then_some(offsets),
        }
    }
}
