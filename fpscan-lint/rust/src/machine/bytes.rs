//! Reads and writes a value as another type, by the offsets of its scalars.

use std::rc::Rc;

use fpscan_ir::{Format, IntOp, IntType, Type};

use super::{Machine, Step, Value};
use crate::items::AdtKind;
use crate::types::{Head, Ty};

const MISFIT: &str = "a reinterpretation of bytes that is not understood";

pub(super) fn scalar_size(ty: Type) -> u64 {
    match ty {
        Type::Bool => 1,
        Type::Int(int) => u64::from(int.bits) / 8,
        Type::Float(Format::BINARY32) => 4,
        Type::Float(_) => 8,
    }
}

fn unsigned(bytes: u64) -> IntType {
    IntType {
        signed: false,
        bits: (bytes * 8) as u8,
    }
}

impl Machine<'_> {
    /// The types of the parts of a struct's, a tuple's or a union's record.
    pub(super) fn part_types(&self, ty: Ty) -> Rc<[Ty]> {
        let kind = match ty.head() {
            Head::Adt(id) => self.db.def(id).as_adt().map(|it| it.kind),
            _ => None,
        };
        match (kind, ty.head()) {
            (Some(AdtKind::Union), _) => [self.db.union_member(ty)].into(),
            (Some(AdtKind::Struct), _) | (_, Head::Tuple) => self.db.parts(ty, 0),
            _ => Rc::default(),
        }
    }

    /// The type and the offset of each part of a type, if the language says where they lie.
    fn placed_parts(&self, ty: Ty) -> Option<Vec<(Ty, u64)>> {
        if ty.head() == Head::Array {
            let (len, size) = (ty.arg(1).as_const()? as u64, self.db.size_of(ty.arg(0)));
            return (len <= super::MAX_ARRAY as u64)
                .then(|| (0..len).map(|at| (ty.arg(0), at * size)).collect());
        }
        let offsets = self.db.layout(ty).offsets.clone()?;
        Some(self.part_types(ty).iter().copied().zip(offsets).collect())
    }

    /// The step to the one part of a type that holds `size` bytes at `offset`, and where it starts.
    pub(super) fn part_at(&self, ty: Ty, offset: u64, size: u64) -> Option<(Step, u64)> {
        let holds = |part: Ty, start: u64| {
            start <= offset && offset + size <= start + self.db.size_of(part)
        };
        if ty.head() == Head::Array {
            let stride = self.db.size_of(ty.arg(0));
            let at = offset
                .checked_div(stride)
                .filter(|at| Some(i128::from(*at)) < ty.arg(1).as_const())?;
            return holds(ty.arg(0), at * stride)
                .then(|| (Step::Index(Value::size(at as usize)), at * stride));
        }
        let parts = self.placed_parts(ty).filter(|_| size > 0)?;
        let at = parts
            .iter()
            .position(|(part, start)| holds(*part, *start))?;
        Some((Step::Field(at as u32), parts[at].1))
    }

    /// The `ty` that lies `offset` bytes into a value.
    pub fn read_bytes(&mut self, value: &Value, offset: u64, ty: Ty) -> Value {
        let size = self.db.size_of(ty);
        match (value, value.scalar_type(), ty.scalar()) {
            (Value::Unknown(_), ..) => return value.clone(),
            (Value::Record(record), ..) if record.ty == ty && offset == 0 => return value.clone(),
            (Value::Record(record), ..)
                if let Some((step, start)) = self.part_at(record.ty, offset, size) =>
            {
                let at = step
                    .index()
                    .and_then(Value::as_int)
                    .map_or(0, |at| at as usize);
                let at = if let Step::Field(field) = step {
                    field as usize
                } else {
                    at
                };
                if let Some(part) = record.parts.get(at) {
                    return self.read_bytes(part, offset - start, ty);
                }
            }
            (Value::Pointer(_) | Value::Choice(_), ..)
                if let Some(pointee) = ty.pointee().filter(|_| offset == 0) =>
            {
                return self.cast_pointer(value.clone(), None, pointee);
            }
            (Value::List(_), ..)
                if offset == 0 && ty.is_lang(self.db, crate::types::Lang::List) =>
            {
                return value.clone();
            }
            (_, Some(from), Some(to)) if offset + size <= scalar_size(from) => {
                return self.part_of_scalar(value, from, offset, to);
            }
            (Value::Record(_), _, Some(to)) if size > 1 && self.is_little_endian() => {
                return self.joined_halves(value, offset, to);
            }
            _ => {}
        }
        match self.placed_parts(ty) {
            Some(parts) => Value::record(
                ty,
                parts
                    .into_iter()
                    .map(|(part, start)| self.read_bytes(value, offset + start, part))
                    .collect(),
            ),
            None if value.is_uninit() => Value::Uninit,
            None => {
                self.escape(value);
                self.unknown_value(MISFIT)
            }
        }
    }

    fn is_little_endian(&self) -> bool {
        self.db
            .krate(self.db.std())
            .cfg
            .has_pair("target_endian", "little")
    }

    fn part_of_scalar(&mut self, value: &Value, from: Type, offset: u64, to: Type) -> Value {
        let (whole, part) = (unsigned(scalar_size(from)), unsigned(scalar_size(to)));
        if whole == part {
            return if from == to {
                value.clone()
            } else {
                self.reinterpret(value, from, to)
            };
        } else if !self.is_little_endian() {
            return self.unknown_value(MISFIT);
        }
        let bits = self.reinterpret(value, from, Type::Int(whole));
        let shifted = self.integer(
            IntOp::Shr,
            &bits,
            &Value::Int(i128::from(offset) * 8, whole),
            whole,
        );
        let narrow = self.convert(&shifted, Type::Int(whole), Type::Int(part));
        self.reinterpret(&narrow, Type::Int(part), to)
    }

    /// A scalar whose bytes lie in several parts of a value.
    fn joined_halves(&mut self, value: &Value, offset: u64, to: Type) -> Value {
        let (half, whole) = (scalar_size(to) / 2, unsigned(scalar_size(to)));
        let [low, high] = [offset, offset + half].map(|start| {
            let part = self.read_bytes(value, start, Ty::int(false, unsigned(half).bits));
            self.convert(&part, Type::Int(unsigned(half)), Type::Int(whole))
        });
        let high = self.integer(
            IntOp::Shl,
            &high,
            &Value::Int(i128::from(half) * 8, whole),
            whole,
        );
        let bits = self.integer(IntOp::Or, &low, &high, whole);
        self.reinterpret(&bits, Type::Int(whole), to)
    }

    /// Puts the `size` bytes of `value` into `target`, from `offset` on.
    pub fn write_bytes(&mut self, target: &mut Value, offset: i128, value: &Value, size: u64) {
        let parts = target.as_record().and_then(|it| self.placed_parts(it.ty));
        let (Some(parts), Value::Record(record)) = (parts, &mut *target) else {
            let own = target
                .as_record()
                .map(|it| it.ty)
                .or_else(|| target.scalar_type().map(Ty::of_scalar));
            *target = match own.filter(|it| offset == 0 && self.db.size_of(*it) == size) {
                Some(ty) => self.read_bytes(value, 0, ty),
                None => {
                    self.escape(value);
                    self.unknown_value(MISFIT)
                }
            };
            return;
        };
        for (part, (ty, start)) in Rc::make_mut(record).parts.iter_mut().zip(parts) {
            let from = i128::from(start) - offset;
            let to = from + i128::from(self.db.size_of(ty));
            if from >= 0 && to <= size.into() {
                *part = self.read_bytes(value, from as u64, ty);
            } else if to > 0 && from < size.into() {
                self.write_bytes(part, -from, value, size);
            }
        }
    }
}
