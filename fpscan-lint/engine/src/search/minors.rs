//! Finds a determinant that is written out. Its sums cancel only where the matrix is all but singular.

use std::collections::BTreeSet;

use foldhash::HashMap;
use fpscan_ir::{self as ir, Expr, Function, Op, Place, SiteId, Stmt, Var};

/// A sum of products of two elements may be a cross product or a variance, which tame inputs do spoil.
const LEAST_ORDER: u32 = 3;

/// A sum of products, each of `order` different floats of one argument.
#[derive(Clone, Copy)]
struct Form<'a> {
    argument: &'a str,
    /// A bit for each input that it reads, modulo 64.
    inputs: u64,
    order: u32,
}

impl Form<'_> {
    fn times(self, other: Self) -> Option<Self> {
        let is_new = self.inputs & other.inputs == 0;
        (self.argument == other.argument && is_new).then_some(Self {
            inputs: self.inputs | other.inputs,
            order: self.order + other.order,
            ..self
        })
    }

    fn plus(self, other: Self) -> Option<Self> {
        let is_alike = (self.argument, self.order) == (other.argument, other.order);
        (is_alike && self.order > 1).then_some(Self {
            inputs: self.inputs | other.inputs,
            ..self
        })
    }
}

/// The sums of a function's determinants and their minors.
pub fn of(function: &Function) -> BTreeSet<SiteId> {
    let mut forms = HashMap::<Var, Form>::default();
    for (at, input) in function.inputs.iter().enumerate() {
        if let Place::Var(var) = input.place {
            let form = Form {
                argument: &input.path.root,
                inputs: 1 << (at % 64),
                order: 1,
            };
            forms.insert(var, form);
        }
    }
    let (mut sums, mut highest) = (BTreeSet::new(), 0);
    ir::visit(&function.body, &mut |stmt| {
        if let Stmt::Assign(var, Expr::Copy(from)) = stmt
            && let Some(&form) = forms.get(from)
        {
            forms.insert(*var, form);
        }
        let Stmt::Assign(var, Expr::Float { op, args, site }) = stmt else {
            return;
        };
        let operands: Option<Vec<_>> = args.iter().map(|it| forms.get(it).copied()).collect();
        let (form, is_sum) = match (op, operands.as_deref()) {
            (Op::Neg, Some(&[a])) => (Some(a), false),
            (Op::Mul, Some(&[a, b])) => (a.times(b), false),
            (Op::Add | Op::Sub, Some(&[a, b])) => (a.plus(b), true),
            (Op::Fma, Some(&[a, b, c])) => (a.times(b).and_then(|it| it.plus(c)), true),
            _ => return,
        };
        if let Some(form) = form {
            forms.insert(*var, form);
            if is_sum {
                sums.insert(*site);
                highest = highest.max(form.order);
            }
        }
    });
    sums.retain(|_| highest >= LEAST_ORDER);
    sums
}
