//! The functions of the library's `intrinsics` module, which says what each one does.

use std::rc::Rc;

use fpscan_ir::{IntOp, IntType, Type};

use super::Evaluator;
use crate::machine::{Bitwise, FloatConstant, Flow, Machine, Node, Root, Step, TAG, Value};
use crate::name::Name;
use crate::types::{Head, Lang, Ty};
use crate::typing::tree::{ExprKind, LocalId};

macro_rules! intrinsics {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum Intrinsic { $($variant,)* }

        impl Intrinsic {
            pub fn named(name: Name) -> Option<Self> {
                match name.text() {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

intrinsics! {
    Panic "panic", Assume "assume", Unknown "unknown", Opaque "opaque", Irrational "irrational",
    Unspecified "unspecified",
    HasDrop "has_drop",
    IsPlain "is_plain",
    IsConstant "is_constant", WrappingAdd "wrapping_add", WrappingSub "wrapping_sub",
    WrappingMul "wrapping_mul", Min "integer_min", Max "integer_max", Transmute "transmute",
    SizeOf "size_of", AlignOf "align_of", TypeId "type_id", VariantIndex "variant_index",
    Discriminant "discriminant", Uninit "uninit", Zeroed "zeroed", Forget "forget",
    DropInPlace "drop_in_place", Read "read", Write "write", PointerAdd "pointer_add",
    PointerSub "pointer_sub",
    AcrossRows "across_rows", PointerDistance "pointer_distance", Null "null", IsNull "is_null",
    SliceFromParts "slice_from_parts", SliceLen "slice_len", Allocate "allocate",
    ListNew "list_new", ListLen "list_len", ListPush "list_push", ListSetLen "list_set_len",
    ListStart "list_start", ListStartMut "list_start_mut", ListPin "list_pin",
    ListIntoBox "list_into_box", ListFromBox "list_from_box", LaneMask "lane_mask",
    LaneAnd "lane_and", LaneOr "lane_or", LaneXor "lane_xor", LaneAndNot "lane_and_not",
    LaneSign "lane_sign", Cast "cast", ExactCross "exact_cross",
}

const ISIZE: IntType = IntType {
    signed: true,
    bits: 64,
};

impl Evaluator<'_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        instance: Ty,
        args: Vec<Value>,
    ) -> Flow {
        use Intrinsic::*;
        let mut args = args.into_iter();
        let (a, b, ty) = (
            args.next().unwrap_or_default(),
            args.next().unwrap_or_default(),
            instance.arg(0),
        );
        let machine = &mut self.machine;
        let integer = |machine: &mut Machine, op| match ty.scalar().and_then(Type::integers) {
            Some(int) => machine.integer(op, &a, &b, int),
            None => machine.not_understood(&a),
        };
        let done = |()| Value::unit();
        Ok(match intrinsic {
            Panic => return Err(self.panic()),
            Assume => machine.assume(&a).map(done)?,
            Unknown => self.unmodelled(),
            Opaque => machine.unknown_value("a text"),
            Irrational => match (super::consts::named(self.text_argument()), ty.scalar()) {
                (Some(real), Some(Type::Float(format))) => {
                    Value::Float(FloatConstant::new(real, format))
                }
                _ => self.unmodelled(),
            },
            Unspecified => self.machine.unknown_value(self.text_argument()),
            HasDrop => Value::bool(self.db.contents(ty).drop),
            IsPlain => Value::bool(self.db.is_plain(ty)),
            IsConstant => Value::bool(matches!(a, Value::Int(..) | Value::Float(_))),
            WrappingAdd => integer(machine, IntOp::WrappingAdd),
            WrappingSub => integer(machine, IntOp::WrappingSub),
            WrappingMul => integer(machine, IntOp::WrappingMul),
            Min => integer(machine, IntOp::Min),
            Max => integer(machine, IntOp::Max),
            Cast => match ty.scalar().zip(instance.arg(1).scalar()) {
                Some((from, to)) => machine.convert(&a, from, to),
                None => machine.not_understood(&a),
            },
            Transmute => match (ty.pointee(), instance.arg(1).pointee()) {
                (Some(from), Some(to)) if !to.has_unknown() => {
                    machine.cast_pointer(a, Some(from), to)
                }
                _ if ty == instance.arg(1) => a,
                _ => machine.read_bytes(&a, 0, instance.arg(1)),
            },
            SizeOf | AlignOf => match self.db.layout(ty) {
                layout if layout.is_exact => Value::size(if intrinsic == SizeOf {
                    layout.size
                } else {
                    layout.align
                } as usize),
                _ => machine.unknown_value(format!("the size of `{}`", self.db.show(ty))),
            },
            TypeId if ty.has_unknown() => machine.unknown_value("a type that was not inferred"),
            TypeId => Value::Int(ty.identity().into(), IntType::USIZE),
            VariantIndex if machine.enum_of(ty).is_some() => machine.load(&a.field(0))?,
            VariantIndex => Value::Int(0, TAG),
            Discriminant => self.discriminant(&a, ty)?,
            Uninit => machine.filled(ty, &|_| Value::Uninit)?,
            Zeroed => machine.filled(ty, &Machine::zero)?,
            Forget => Value::unit(),
            DropInPlace => self.drop_in_place(&a, ty).map(done)?,
            Read => machine.load(&a)?,
            Write => machine.store(&a, b).map(done)?,
            PointerAdd => machine.offset(a, IntOp::WrappingAdd, &b, ty),
            PointerSub => machine.offset(a, IntOp::WrappingSub, &b, ty),
            AcrossRows => machine.across_rows(a, ty),
            PointerDistance => match machine.positions(&a, &b) {
                Some(positions) => {
                    let [to, from] = positions.map(|it| {
                        machine.convert(&it, Type::Int(IntType::USIZE), Type::Int(ISIZE))
                    });
                    machine.integer(IntOp::WrappingSub, &to, &from, ISIZE)
                }
                None => machine.unknown_value("the distance between two addresses"),
            },
            Null => Value::pointer(Root::Null, false),
            IsNull => machine.is_null(&a)?,
            SliceFromParts => machine.slice_from(a, &b, ty),
            SliceLen => machine.slice_len(&a)?,
            Allocate => machine.allocate(a),
            ListNew => Value::inline_list(ty, Vec::new()),
            ListLen | ListPush | ListSetLen | ListStart | ListStartMut | ListPin => {
                self.on_list(intrinsic, a, b)?
            }
            ListIntoBox => {
                let list = if let Value::Pointer(_) = a {
                    machine.load(&a)?
                } else {
                    a
                };
                Value::record(
                    self.db.lang_ty(Lang::Box, [Ty::new(Head::Slice, [ty])]),
                    vec![list],
                )
            }
            ListFromBox => match machine.load(&Value::frozen(a).field(0))? {
                Value::Record(array) => Value::inline_list(ty, array.parts.clone()),
                list => list,
            },
            LaneMask => machine.lane_mask(&a)?,
            LaneAnd => machine.lane_bitwise(Bitwise::And, &a, &b)?,
            LaneOr => machine.lane_bitwise(Bitwise::Or, &a, &b)?,
            LaneXor => machine.lane_bitwise(Bitwise::Xor, &a, &b)?,
            LaneAndNot => {
                let opposite = machine.lane_not(&a)?;
                machine.lane_bitwise(Bitwise::And, &opposite, &b)?
            }
            ExactCross => machine.exact_cross(a.inner()),
            LaneSign => machine.lane_sign(&a)?,
        })
    }

    /// The string literal that the intrinsic being called is given.
    fn text_argument(&self) -> &'static str {
        let text = self.machine.here.and_then(|Node(mut expr, body)| {
            loop {
                expr = match &expr.kind {
                    ExprKind::Call { args, .. } => &body[*args.first()?],
                    ExprKind::Expanded(inner) => &body[*inner],
                    ExprKind::Text(text) => return Some(*text),
                    _ => return None,
                }
            }
        });
        text.map_or("a part of std that is not modelled", Name::text)
    }

    /// What the library does not model. It may write through all that its function was given.
    fn unmodelled(&mut self) -> Value {
        let own = self
            .frames
            .last()
            .map_or(0..0, |frame| frame.locals.clone());
        let operands: Vec<_> = own
            .map(|local| self.local_place(LocalId(local)).with_mutability(false))
            .collect();
        let reason = Rc::new(self.machine.reason(self.text_argument()));
        self.machine.unknown_code(reason, &operands)
    }

    fn drop_in_place(&mut self, place: &Value, ty: Ty) -> Flow<()> {
        if ty.head() != Head::Slice {
            return self.drop_place(place);
        } else if !self.db.contents(ty.arg(0)).drop {
            return Ok(());
        }
        let Some(len) = self.machine.slice_len(place)?.as_int() else {
            let reason = Rc::new(self.machine.reason("a `Drop` in a long list"));
            self.machine
                .unknown_code(reason, std::slice::from_ref(place));
            return Ok(());
        };
        (0..len as usize).try_for_each(|at| {
            let element = self.machine.offset(
                place.clone(),
                IntOp::WrappingAdd,
                &Value::size(at),
                ty.arg(0),
            );
            self.drop_place(&element)
        })
    }

    fn on_list(&mut self, intrinsic: Intrinsic, place: Value, argument: Value) -> Flow {
        // It was pinned on some paths only.
        if let Some(Value::Choice(_)) = self.machine.peek(&place) {
            return self.for_each_form(&place, |this, place| {
                this.on_list(intrinsic, place, argument.clone())
            });
        }
        let machine = &mut self.machine;
        // A list that was pinned has left a pointer in its place.
        let place = match machine.peek(&place) {
            Some(Value::Pointer(_)) => machine.load(&place)?,
            Some(Value::List(_)) if intrinsic == Intrinsic::ListPin && !machine.is_row(&place) => {
                self.pinned.push(place.clone());
                machine.pin(&place)?
            }
            _ => place,
        };
        match intrinsic {
            Intrinsic::ListLen => machine.load(&place.then(Step::Len)),
            Intrinsic::ListPush => machine.push_item(&place, argument).map(|()| Value::unit()),
            Intrinsic::ListSetLen => machine.set_len(&place, &argument).map(|()| Value::unit()),
            _ => Ok(place.then(Step::Index(Value::size(0)))),
        }
    }
}
