//! Writes functions in the statement language, for what FPCore cannot say.

use fpscan_ir::finding::{Analysis, Verdict};
use fpscan_ir::{
    Bound, Builder, Comparison, Expr, FileId, Format, Function, Input, IntOp, IntType, Kind,
    Language, Op, Options, Path, Place, Role, Site, SiteId, Span, Stmt, Type, Var,
};

pub const F32: Type = Type::Float(Format::BINARY32);
pub const U32: Type = Type::Int(IntType {
    signed: false,
    bits: 32,
});

/// A Rust function whose floats are `f32`.
pub struct Sketch(pub Builder);

impl Sketch {
    pub fn new() -> Self {
        Self(Builder::new(
            "f".into(),
            Span::default(),
            Language::Rust,
            Format::BINARY32,
        ))
    }

    /// A site with a span of its own.
    pub fn site(&mut self) -> SiteId {
        let at = self.0.function.sites.len();
        let span = Span::new(FileId::default(), at..at + 1);
        self.0.site(Site {
            role: Role::Written,
            ..Site::hidden(span)
        })
    }

    pub fn declare(&mut self, path: Path, place: Place, [low, high]: [f64; 2]) {
        let bound = |end: f64| {
            Some(Bound {
                value: end.into(),
                open: false,
            })
        };
        self.0.function.inputs.push(Input {
            low: bound(low),
            high: bound(high),
            ..Input::new(path, place)
        });
    }

    pub fn input(&mut self, name: &str, ty: Type, range: [f64; 2]) -> Var {
        let var = self.0.var(ty);
        self.declare(Path::new(name), Place::Var(var), range);
        var
    }

    pub fn constant(&mut self, value: f64) -> Var {
        self.0.assign(F32, Expr::Constant(value.into()))
    }

    pub fn float(&mut self, op: Op, args: &[Var]) -> Var {
        let (args, site) = (args.into(), self.site());
        self.0.assign(F32, Expr::Float { op, args, site })
    }

    pub fn inverse(&mut self, x: Var) -> Var {
        let one = self.constant(1.0);
        self.float(Op::Div, &[one, x])
    }

    /// An operation on an integer and a constant.
    pub fn integer(&mut self, op: IntOp, left: Var, right: i128) -> Var {
        let ty = self.0.function.type_of(left);
        let right = self.0.assign(ty, Expr::Int(right));
        self.0.assign(ty, Expr::Integer(op, left, right))
    }

    pub fn less(&mut self, left: Var, right: Var) -> Var {
        let (op, site) = (Comparison::Lt, self.site());
        self.0.assign(
            Type::Bool,
            Expr::Compare {
                op,
                left,
                right,
                site,
            },
        )
    }

    pub fn convert(&mut self, from: Var, ty: Type) -> Var {
        let site = self.site();
        self.0.assign(ty, Expr::Convert { from, site })
    }

    pub fn returning(mut self, value: Var) -> Function {
        self.0.push(Stmt::Output {
            path: Path::default(),
            value,
        });
        self.0.function
    }

    pub fn analyze(self, returned: Var) -> Analysis {
        crate::analyze(&self.returning(returned), &Options::default())
    }
}

/// The verdict of the last check of a kind.
pub fn verdict(analysis: &Analysis, kind: Kind) -> Verdict {
    analysis
        .checks
        .iter()
        .rfind(|it| it.kind == kind)
        .unwrap()
        .verdict
}

/// The kinds of the checks at which damage shows.
pub fn harms(analysis: &Analysis) -> Vec<Kind> {
    analysis
        .harms
        .iter()
        .map(|harm| analysis.checks[harm.shows].kind)
        .collect()
}
