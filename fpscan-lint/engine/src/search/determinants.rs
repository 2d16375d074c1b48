//! Finds determinants that are written out, and their kin, such as triple products. Their sums cancel
//! only where a matrix is all but singular.

use std::collections::BTreeSet;

use foldhash::HashMap;
use fpscan_ir::{self as ir, Expr, Function, Op, Place, SiteId, Stmt, Var};

/// A sum of products of two inputs may be an area or a variance, which tame inputs do spoil.
const LEAST_ORDER: u32 = 3;

#[derive(Default)]
pub struct Determinants {
    /// Their sums, and those of their minors.
    sums: BTreeSet<SiteId>,
    /// Whether the function divides by one, as an inverse does.
    pub is_divisor: bool,
}

/// A product of `order` inputs, or a sum of such products.
#[derive(Clone, Copy)]
struct Form {
    order: u32,
    is_sum: bool,
}

impl Form {
    fn times(self, other: Self) -> Self {
        Self {
            order: self.order.saturating_add(other.order),
            is_sum: false,
        }
    }

    fn plus(self, other: Self) -> Option<Self> {
        (self.order == other.order && self.order > 1).then_some(Self {
            is_sum: true,
            ..self
        })
    }

    fn is_determinant(self) -> bool {
        self.is_sum && self.order >= LEAST_ORDER
    }
}

impl Determinants {
    pub fn of(function: &Function) -> Self {
        let mut forms = HashMap::<Var, Form>::default();
        for input in &function.inputs {
            if let Place::Var(var) = input.place {
                forms.insert(
                    var,
                    Form {
                        order: 1,
                        is_sum: false,
                    },
                );
            }
        }
        let (mut found, mut has_one) = (Self::default(), false);
        ir::visit(&function.body, &mut |stmt| {
            let (var, op, args, site) = match stmt {
                Stmt::Assign(var, Expr::Float { op, args, site }) => (*var, *op, args, *site),
                Stmt::Assign(var, Expr::Copy(from)) => {
                    return forms.extend(forms.get(from).map(|it| (*var, *it)));
                }
                _ => return,
            };
            let operands = Vec::from_iter(args.iter().map(|it| forms.get(it).copied()));
            let form = match (op, &operands[..]) {
                (Op::Neg, &[a]) => a,
                (Op::Mul, &[Some(a), Some(b)]) => Some(a.times(b)),
                (Op::Add | Op::Sub, &[Some(a), Some(b)]) => a.plus(b),
                (Op::Fma, &[Some(a), Some(b), Some(c)]) => a.times(b).plus(c),
                (Op::Div, &[_, Some(divisor)]) => {
                    return found.is_divisor |= divisor.is_determinant();
                }
                _ => None,
            };
            if let Some(form) = form {
                forms.insert(var, form);
                found.sums.extend(form.is_sum.then_some(site));
                has_one |= form.is_determinant();
            }
        });
        found.sums.retain(|_| has_one);
        found
    }

    pub fn has_sum_at(&self, site: SiteId) -> bool {
        self.sums.contains(&site)
    }
}
