//! The methods of iterators.

use std::rc::Rc;

use fpscan_ir::{Comparison, Expr, IntOp, Op, Role, Stmt, Var};

use super::call::Arguments;
use super::iterator::{Iter, Source};
use super::model::has_model;
use super::scalar::USIZE;
use super::value::{Place, Shape, Ty, Value};
use super::{Flow, Lowerer};

/// The methods that take `&mut self`, and leave the iterator further on.
const BORROWERS: [&str; 7] = [
    "all", "any", "by_ref", "find", "find_map", "nth", "position",
];

/// The methods that have no model.
const BUILT_IN: &str = "by_ref chunks_exact cloned collect copied enumerate filter into_iter iter iter_mut \
    map product rev skip step_by sum take windows zip";

impl Lowerer<'_, '_> {
    pub(super) fn iterator_method(
        &mut self,
        receiver: &Place,
        name: &str,
        with: &Arguments,
    ) -> Flow<Option<Value>> {
        if !BUILT_IN.split_whitespace().any(|known| known == name)
            && !has_model(&format!("iter_{name}"))
        {
            return Ok(None);
        }
        let is_borrowed = match self.form(receiver) {
            Value::Group(Shape::Array | Shape::List, ..) => {
                name == "iter_mut" || name == "into_iter" && with.is_lent
            }
            option
                if option.is_std("Option")
                    && (with.is_lent || !matches!(name, "iter" | "into_iter")) =>
            {
                return Ok(None);
            }
            _ => receiver.is_mutable && (with.is_lent || BORROWERS.contains(&name)),
        };
        let value = if is_borrowed {
            self.borrow(receiver.clone())
        } else {
            self.read(receiver)
        };
        let Some(iter) = self.iterator(&value)? else {
            return Ok(None);
        };
        Ok(match (name, &with.values[..]) {
            ("iter" | "iter_mut" | "into_iter" | "copied" | "by_ref", []) => {
                Some(Value::Iter(iter))
            }
            ("sum" | "product", []) => Some(self.total(&iter, name == "sum", with)?),
            ("collect", []) => match with.turbofish.first().unwrap_or(with.hint) {
                ty @ Ty::Group(Shape::List, _) => Some(self.collect(&iter, ty)?),
                _ => None,
            },
            _ => match self.adapter(iter.clone(), &value, name, &with.values)? {
                Some(adapted) => Some(Value::Iter(Rc::new(adapted))),
                None => self.model(
                    &format!("iter_{name}"),
                    [vec![Value::Iter(iter)], with.values.clone()].concat(),
                    Role::Written,
                )?,
            },
        })
    }

    fn adapter(
        &mut self,
        mut inner: Rc<Iter>,
        value: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Flow<Option<Iter>> {
        if inner.is_filtered() && matches!(name, "enumerate" | "zip" | "take") {
            // These count the items that are left.
            inner = self.pulled(&Value::Iter(inner));
        }
        // Items that are passed over would still have run the closures before.
        let is_plain = !inner.any(|source| {
            matches!(
                source,
                Source::Filter(..) | Source::Map(..) | Source::Pulled(..)
            )
        });
        let mut count = inner.count;
        let source = match (name, arguments, count) {
            ("cloned", [], _) => Source::Cloned(inner),
            ("map", [function], _) => Source::Map(inner, function.clone()),
            ("filter", [function], _) => Source::Filter(inner, function.clone()),
            _ if inner.is_filtered() => return Ok(None),
            ("enumerate", [], _) => Source::Zip(
                Rc::new(Iter {
                    count: None,
                    source: Source::Integers(self.int(USIZE, 0), None),
                }),
                inner,
            ),
            // std leaves open how many items it takes from the first, which a lender or an effect would show.
            ("zip", [other], _)
                if !inner.any(|source| matches!(source, Source::Pulled(_, true)))
                    && !self.has_effects(&Value::Iter(inner.clone())) =>
            {
                let Some(mut other) = self.iterator(other)? else {
                    return Ok(None);
                };
                if other.is_filtered() {
                    other = self.pulled(&Value::Iter(other));
                }
                count = count
                    .into_iter()
                    .chain(other.count)
                    .reduce(|a, b| self.integer(IntOp::Min, a, b));
                Source::Zip(inner, other)
            }
            ("take", [most], _) => {
                let most = self.scalar(most, USIZE);
                count = Some(count.map_or(most, |count| self.integer(IntOp::Min, count, most)));
                Source::Picked(inner, self.int(USIZE, 0), Some(self.int(USIZE, 1)))
            }
            ("skip", [skipped], _) if is_plain => {
                let skipped = self.scalar(skipped, USIZE);
                count = count.map(|count| self.saturating_sub(count, skipped));
                Source::Picked(inner, skipped, Some(self.int(USIZE, 1)))
            }
            ("rev", [], Some(count))
                if !(inner.is_pulled()
                    || inner
                        .any(|source| matches!(source, Source::Zip(..) | Source::Picked(..)))
                        && self.has_effects(&Value::Iter(inner.clone()))) =>
            {
                let one = self.int(USIZE, 1);
                Source::Picked(inner, self.saturating_sub(count, one), None)
            }
            ("step_by" | "windows" | "chunks_exact", [size], Some(all))
                if is_plain && (name == "step_by" || value.is_sequence()) =>
            {
                let (size, one) = (self.scalar(size, USIZE), self.int(USIZE, 1));
                let is_positive = self.compare(Comparison::Ge, size, one, &[]);
                self.require(is_positive)?;
                let spare = self.integer(IntOp::Sub, size, one);
                let (fitting, source) = match name {
                    "windows" => (
                        self.saturating_sub(all, spare),
                        Source::Slices(value.clone(), size, one),
                    ),
                    "chunks_exact" => (
                        self.integer(IntOp::Div, all, size),
                        Source::Slices(value.clone(), size, size),
                    ),
                    _ => {
                        let padded = self.integer(IntOp::Add, all, spare);
                        (
                            self.integer(IntOp::Div, padded, size),
                            Source::Picked(inner, self.int(USIZE, 0), Some(size)),
                        )
                    }
                };
                count = Some(fitting);
                source
            }
            _ => return Ok(None),
        };
        Ok(Some(Iter { count, source }))
    }

    pub(super) fn saturating_sub(&mut self, a: Var, b: Var) -> Var {
        let taken = self.integer(IntOp::Min, a, b);
        self.integer(IntOp::Sub, a, taken)
    }

    /// `sum` or `product`. The first item tells the type, so the start is emitted afterwards.
    fn total(&mut self, iter: &Iter, is_sum: bool, with: &Arguments) -> Flow {
        let ty = with.turbofish.first().unwrap_or(with.hint);
        let (float, int) = if is_sum {
            (Op::Add, IntOp::Add)
        } else {
            (Op::Mul, IntOp::Mul)
        };
        let (mut total, mut unknown, here) = (
            self.class_of(ty).map(|class| self.var(class)),
            None,
            self.here,
        );
        self.builder.open();
        let end = self.join(|this, end| {
            this.each(iter, end, &mut |this, item, _| {
                this.here = here;
                let item = this.dereferenced(item);
                let Some(sum) = total.or_else(|| item.var().map(|var| this.var_like(var))) else {
                    unknown = Some(
                        this.unknown_of("a sum or product of values that are not numbers", &[item]),
                    );
                    return Ok(Value::UNIT);
                };
                total = Some(sum);
                let item = this.scalar_like(&item, sum);
                let value = if this.vars.class(sum).is_float() {
                    Expr::Float {
                        op: float,
                        args: [sum, item][..].into(),
                        site: this.site(Role::Written, &[]),
                    }
                } else {
                    Expr::Integer(int, sum, item)
                };
                this.set(sum, value);
                Ok(Value::UNIT)
            })
        });
        let turns: Vec<Stmt> = self.builder.close();
        if let Some(total) = total {
            // std's sum of floats starts from -0.0.
            let start = match (self.vars.class(total).is_float(), is_sum) {
                (false, _) => Expr::Int((!is_sum).into()),
                (true, false) => Expr::Constant(1.0.into()),
                (true, true) => {
                    let zero = self.emit_like(total, self.zero(total));
                    Expr::Float {
                        op: Op::Neg,
                        args: [zero][..].into(),
                        site: self.site(Role::Hidden, &[]),
                    }
                }
            };
            self.set(total, start);
        }
        self.builder.function.body.extend(turns);
        end?;
        Ok(unknown
            .or(total.map(Value::Scalar))
            .unwrap_or_else(|| self.unknown("a sum or product of nothing")))
    }

    fn collect(&mut self, iter: &Iter, ty: &Ty) -> Flow {
        let list = self.empty_list(&Ty::Unknown);
        let list = self.typed_list(list, ty);
        let list = self.variable(&list);
        self.extend(&list, iter)?;
        Ok(self.read(&list))
    }

    pub(super) fn extend(&mut self, list: &Place, iter: &Iter) -> Flow {
        self.join(|this, end| {
            this.each(iter, end, &mut |this, item, _| {
                this.push(list, &item);
                Ok(Value::UNIT)
            })
        })
    }
}
