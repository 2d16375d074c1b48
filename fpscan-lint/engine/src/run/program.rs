//! What every run of a function needs, worked out once.

use foldhash::HashMap;
use fpscan_ir::{self as ir, Expr, Function, Stmt, Var};

use super::accumulation::Accumulation;
use super::{End, Space, cycle};

pub struct Program<'a> {
    pub function: &'a Function,
    pub space: Space,
    /// These two are keyed by the address of a loop's body.
    pub(super) accumulations: HashMap<*const Stmt, Accumulation>,
    pub(super) steering: HashMap<*const Stmt, Vec<Var>>,
    has_requirements: bool,
    pub uses_bits: bool,
    /// The number of statements.
    pub size: u64,
    /// How many of them call a library function.
    pub calls: u64,
}

impl<'a> Program<'a> {
    pub fn new(function: &'a Function, space: Space) -> Self {
        let mut program = Self {
            function,
            space,
            accumulations: HashMap::default(),
            steering: HashMap::default(),
            has_requirements: false,
            uses_bits: function.uses_bits(),
            size: 1,
            calls: 0,
        };
        ir::visit(&function.body, &mut |stmt| {
            program.size += 1;
            program.calls += u64::from(
                matches!(stmt, Stmt::Assign(_, Expr::Float { op, .. }) if op.allowance() > 0.0),
            );
            program.has_requirements |= stmt.may_reject();
            if let Stmt::Loop { body, .. } = stmt {
                let key = body.as_ptr();
                (program.accumulations).extend(Accumulation::of(body).map(|it| (key, it)));
                (program.steering).extend(cycle::steering(function, body).map(|it| (key, it)));
            }
        });
        program
    }

    /// Whether a loop can be leapt over with nothing lost.
    pub fn has_accumulations(&self) -> bool {
        self.accumulations.values().any(|it| !it.is_lossy)
    }

    /// Whether a loop that adds up floats can be leapt over at all.
    pub fn can_leap_sums(&self) -> bool {
        let mut all = self.accumulations.values().flat_map(|it| &it.accumulators);
        all.any(|it| self.function.format_of(it.var).is_some())
    }

    /// Whether floats steer a loop, so that rounding may keep it from ending.
    pub fn can_cycle(&self) -> bool {
        !self.steering.is_empty()
    }

    /// Whether what was seen in a run that ended so is true of an admitted input.
    pub fn vouches_for(&self, end: End) -> bool {
        match end {
            End::Returned | End::Endless(_) => true,
            End::Rejected | End::Panicked(_) => false,
            End::OutOfTurns | End::Lost | End::Unsure => !self.has_requirements,
        }
    }
}
