//! The table of a function's checks.

use foldhash::HashMap;
use fpscan_ir::finding::{Check, Side, Verdict};
use fpscan_ir::{self as ir, Expr, Function, Kind, Level, Op, Role, SiteId, Stmt, Type};
use fpscan_numbers::Format;

/// Declares [`Pitfall`] from one line for each.
macro_rules! pitfalls {
    ($($pitfall:ident: $kind:ident, $absorbed:expr, $gravity:literal;)*) => {
        /// What can occur at an operation. Its number is its place in a site's row.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Pitfall {
            $($pitfall,)*
        }

        impl Pitfall {
            pub const ALL: [Self; [$(Self::$pitfall,)*].len()] = [$(Self::$pitfall,)*];

            pub fn kind(self) -> (Kind, Option<Side>) {
                match self {
                    $(Self::$pitfall => (Kind::$kind, $absorbed),)*
                }
            }

            /// Of several that occur at one operation, the one with the highest number is blamed.
            pub fn gravity(self) -> u8 {
                match self {
                    $(Self::$pitfall => $gravity,)*
                }
            }
        }
    };
}

// Each line is the pitfall, its kind, the operand that is absorbed, and its gravity.
pitfalls! {
    LeftAbsorbed: Absorption, Some(Side::Left), 1;
    RightAbsorbed: Absorption, Some(Side::Right), 2;
    Cancellation: Cancellation, None, 5;
    Overflow: Overflow, None, 7;
    DivisionByZero: DivisionByZero, None, 8;
    Invalid: Invalid, None, 9;
    Amplification: Amplification, None, 3;
    UnstableBranch: UnstableBranch, None, 4;
    PrecisionLoss: PrecisionLoss, None, 0;
    Underflow: Underflow, None, 6;
    BadCall: Precondition, None, 10;
}

impl Pitfall {
    /// Whether it makes a NaN or an infinity.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Overflow | Self::DivisionByZero | Self::Invalid)
    }

    /// Whether it has a check only once it is confirmed to do harm.
    pub fn is_unlisted(self) -> bool {
        matches!(self, Self::PrecisionLoss | Self::Underflow)
    }
}

/// A check of which nothing is known yet.
pub fn unproved(kind: Kind, site: SiteId) -> Check {
    Check {
        kind,
        absorbed: None,
        site,
        verdict: Verdict::Possible,
        decided_by: None,
        cut_loop: None,
        on_unknown: false,
        witness: None,
        level: Level::None,
    }
}

const NONE: u32 = u32::MAX;

pub struct Checks {
    pub list: Vec<Check>,
    /// For each site, the index of its check for each pitfall.
    rows: Vec<[u32; Pitfall::ALL.len()]>,
}

impl Checks {
    /// Every check of the body, as `possible`.
    pub fn of(function: &Function) -> Self {
        let rows = vec![[NONE; Pitfall::ALL.len()]; function.sites.len()];
        let mut checks = Self {
            list: Vec::new(),
            rows,
        };
        let mut by_span = HashMap::default();
        ir::visit(&function.body, &mut |stmt| {
            let found = match stmt {
                Stmt::Assign(var, expr) => pitfalls(function, function.type_of(*var), expr),
                Stmt::Expect(_, site) => Some((*site, vec![Pitfall::BadCall])),
                _ => None,
            };
            let Some((site, pitfalls)) = found else {
                return;
            };
            let row = by_span
                .entry(function.site(site).span)
                .or_insert([NONE; Pitfall::ALL.len()]);
            for pitfall in pitfalls {
                if row[pitfall as usize] == NONE {
                    row[pitfall as usize] = checks.add(site, pitfall) as u32;
                }
                checks.rows[site.index()][pitfall as usize] = row[pitfall as usize];
            }
        });
        checks
    }

    pub fn add(&mut self, site: SiteId, pitfall: Pitfall) -> usize {
        let (kind, absorbed) = pitfall.kind();
        self.rows[site.index()][pitfall as usize] = self.list.len() as u32;
        self.list.push(Check {
            absorbed,
            ..unproved(kind, site)
        });
        self.list.len() - 1
    }

    #[inline]
    pub fn at(&self, site: SiteId, pitfall: Pitfall) -> Option<usize> {
        Some(self.rows[site.index()][pitfall as usize])
            .filter(|at| *at != NONE)
            .map(|at| at as usize)
    }

    /// The number of a further goal of the search: that rounding alone takes the operand of this
    /// check to a pole, or over the edge of a domain.
    #[inline]
    pub fn edge(&self, check: usize) -> usize {
        self.list.len() + check
    }

    #[cfg(feature = "z3")]
    pub fn find(&self, site: SiteId, kind: Kind, absorbed: Option<Side>) -> Option<usize> {
        self.at(
            site,
            Pitfall::ALL
                .into_iter()
                .find(|pitfall| pitfall.kind() == (kind, absorbed))?,
        )
    }
}

/// The pitfalls that an expression of type `ty` can have.
fn pitfalls(function: &Function, ty: Type, expr: &Expr) -> Option<(SiteId, Vec<Pitfall>)> {
    use Pitfall::*;
    let is_float = |var| function.format_of(var).is_some();
    let (site, mut found) = match (expr, ty) {
        (Expr::Float { op, args, site }, Type::Float(format)) => {
            let is_selection = matches!(
                op,
                Op::Neg | Op::Abs | Op::Min | Op::Max | Op::CopySign | Op::Cast
            );
            let fits = |arg: &_| {
                function
                    .format_of(*arg)
                    .is_some_and(|own| own.fits_in(format))
            };
            if is_selection && args.iter().all(fits) {
                return None;
            }
            let troubles = op.troubles(&[fpscan_numbers::Interval::ALL; 3]);
            let is_float = format != Format::INTEGER;
            let all = [
                (LeftAbsorbed, op.is_sum() && is_float),
                (RightAbsorbed, op.is_sum() && is_float),
                (Cancellation, op.is_sum() && is_float),
                (Overflow, is_float),
                (DivisionByZero, troubles.pole),
                (Invalid, troubles.invalid),
                (Amplification, !op.is_sum() && is_float),
                (UnstableBranch, op.is_step()),
            ];
            (
                *site,
                all.into_iter()
                    .filter_map(|(pitfall, has)| has.then_some(pitfall))
                    .collect(),
            )
        }
        (
            Expr::Compare {
                left: from, site, ..
            }
            | Expr::Convert { from, site },
            _,
        ) if is_float(*from) => (*site, vec![UnstableBranch]),
        _ => return None,
    };
    match function.site(site).role {
        Role::Written => {}
        Role::Formula => {
            found.retain(|it| matches!(it, Overflow | DivisionByZero | Invalid | Amplification))
        }
        Role::Hidden => return None,
    }
    Some((site, found))
}
