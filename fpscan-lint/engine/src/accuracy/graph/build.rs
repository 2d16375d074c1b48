//! Makes nodes. It folds constants, shares what is computed twice, and keeps conditions simple.

use foldhash::HashMap;
use fpscan_ir::{Comparison, Constant, IntOp, Op, SiteId, Type};
use fpscan_numbers::{Format, Number, Real};
use smallvec::SmallVec;

use super::{Graph, Id, Kind, Node};
use crate::accuracy::value::Float;
use crate::bounds::REALS;
use crate::run::real_of_integer;

/// The bits to which the real values of constants are computed.
const PRECISION: usize = 192;
/// How many choices in a condition or an operand are taken apart, one inside the other.
const MOST_NESTING: u32 = 6;
/// How many stores a load looks past.
const MOST_STORES: usize = 64;

type Args = SmallVec<[Id; 3]>;

/// What can be found again in one loop, or outside all.
#[derive(Default)]
struct Scope {
    index: Option<usize>,
    nodes: HashMap<(Kind, Type, Args), Id>,
    constants: HashMap<(Constant, Format), Id>,
    /// By an operation and the twins of its operands.
    twins: HashMap<(Op, Args), Id>,
    /// The constants whose real value is an `f64`, by its bits.
    points: HashMap<u64, Id>,
}

pub struct Builder {
    pub graph: Graph,
    scopes: Vec<Scope>,
    /// The float and the real value of each of the graph's numbers.
    numbers: Vec<(Number, Real)>,
    /// Whether a comparison with a choice becomes a choice of comparisons. A promise's test gains by that.
    pub splits_comparisons: bool,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            graph: Graph::default(),
            scopes: vec![Scope::default()],
            numbers: Vec::new(),
            splits_comparisons: false,
        }
    }

    /// Starts on a turn of that loop. What is made until [`Self::close`] is not shared with what comes after.
    pub fn open(&mut self, index: usize) {
        self.scopes.push(Scope {
            index: Some(index),
            ..Scope::default()
        });
    }

    pub fn close(&mut self) {
        self.scopes.pop();
    }

    fn find(&self, lookup: impl Fn(&Scope) -> Option<&Id>) -> Option<Id> {
        self.scopes.iter().find_map(|it| lookup(it).copied())
    }

    fn innermost(&mut self) -> &mut Scope {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    /// A node that is like no other.
    pub fn fresh(&mut self, kind: Kind, ty: Type, args: &[Id]) -> Id {
        let (id, scope) = (self.graph.nodes.len(), self.innermost().index);
        let is_list = match kind {
            Kind::Choice => self.graph[args[1]].is_list,
            _ => matches!(kind, Kind::Empty | Kind::Store),
        };
        self.graph.nodes.push(Node {
            kind,
            ty,
            is_list,
            args: args.into(),
            site: None,
            twin: id,
            scope,
        });
        id
    }

    pub fn shared(&mut self, kind: Kind, ty: Type, args: &[Id]) -> Id {
        let key = (kind, ty, Args::from(args));
        self.find(|it| it.nodes.get(&key)).unwrap_or_else(|| {
            let id = self.fresh(kind, ty, args);
            self.innermost().nodes.insert(key, id);
            id
        })
    }

    fn placed(&mut self, id: Id, site: SiteId) -> Id {
        self.graph.nodes[id].site.get_or_insert(site);
        id
    }

    pub fn int(&mut self, value: i128, ty: Type) -> Id {
        self.shared(Kind::Int(value), ty, &[])
    }

    pub fn truth(&mut self, truth: bool) -> Id {
        self.int(truth.into(), Type::Bool)
    }

    pub fn zero(&mut self, ty: Type) -> Id {
        match ty {
            Type::Float(format) => self.constant(&0.0.into(), format),
            _ => self.int(0, ty),
        }
    }

    pub fn constant(&mut self, constant: &Constant, format: Format) -> Id {
        let key = (constant.clone(), format);
        self.find(|it| it.constants.get(&key)).unwrap_or_else(|| {
            let float = if format == REALS {
                f64::NAN.into()
            } else {
                constant.round(format)
            };
            let id = self.number(float, Real::of(constant, PRECISION), format);
            self.innermost().constants.insert(key, id);
            id
        })
    }

    fn number(&mut self, float: Number, real: Real, format: Format) -> Id {
        let value = Float::constant(&float, &real, format);
        let id = self.fresh(Kind::Number(self.numbers.len()), Type::Float(format), &[]);
        if value.real.is_point() {
            let bits = value.real.lo.to_bits();
            let twin = self.find(|it| it.points.get(&bits));
            self.graph.nodes[id].twin =
                twin.unwrap_or_else(|| *self.innermost().points.entry(bits).or_insert(id));
        }
        self.graph.numbers.push(value);
        self.numbers.push((float, real));
        id
    }

    fn as_number(&self, id: Id) -> Option<&(Number, Real)> {
        match self.graph[id].kind {
            Kind::Number(index) => Some(&self.numbers[index]),
            _ => None,
        }
    }

    /// A library function is neither folded nor shared, since each call may miss in its own way.
    pub fn float(&mut self, op: Op, args: &[Id], format: Format, site: SiteId) -> Id {
        let (kind, ty, is_basic) = (Kind::Float(op), Type::Float(format), op.allowance() == 0.0);
        if is_basic && let Some((float, real)) = self.folded(op, args, format) {
            let id = self.number(float, real, format);
            return self.placed(id, site);
        }
        let id = if is_basic {
            self.shared(kind, ty, args)
        } else {
            self.fresh(kind, ty, args)
        };
        let mut twins = Args::from_iter(args.iter().map(|it| self.graph[*it].twin));
        if matches!(op, Op::Add | Op::Mul) {
            twins.sort_unstable();
        }
        let key = (op, twins);
        let twin = if op == Op::Cast {
            Some(key.1[0])
        } else {
            self.find(|it| it.twins.get(&key))
        };
        self.graph.nodes[id].twin =
            twin.unwrap_or_else(|| *self.innermost().twins.entry(key).or_insert(id));
        self.placed(id, site)
    }

    /// A float's real value, as a number of the precondition.
    pub fn real_value(&mut self, float: Id) -> Id {
        let id = self.shared(Kind::Float(Op::Cast), Type::Float(REALS), &[float]);
        self.graph.nodes[id].twin = self.graph[float].twin;
        id
    }

    fn folded(&self, op: Op, args: &[Id], format: Format) -> Option<(Number, Real)> {
        let numbers = args
            .iter()
            .map(|it| self.as_number(*it))
            .collect::<Option<Vec<_>>>()?;
        let real = Real::apply(
            op,
            &Vec::from_iter(numbers.iter().map(|it| &it.1)),
            PRECISION,
        );
        let float = match format {
            REALS => f64::NAN.into(),
            _ => Number::apply(op, &Vec::from_iter(numbers.iter().map(|it| &it.0)), format)?,
        };
        // Rust leaves the sign of a NaN open, and that of the smaller of two zeros.
        let is_open = op == Op::CopySign || (matches!(op, Op::Min | Op::Max) && float.is_zero());
        (real != Real::Unsure && !is_open).then_some((float, real))
    }

    pub fn integer(&mut self, op: IntOp, a: Id, b: Id, ty: Type) -> Id {
        let constants = self
            .graph
            .as_int(a)
            .zip(self.graph.as_int(b))
            .zip(ty.integers());
        if let Some(value) = constants.and_then(|((a, b), int)| op.apply(a, b, int)) {
            return self.int(value, ty);
        }
        let [no, yes] = [false, true].map(|it| self.truth(it));
        match (op, ty) {
            (IntOp::And, Type::Bool) => self.choice(a, b, no),
            (IntOp::Or, Type::Bool) => self.choice(a, yes, b),
            _ => self.shared(Kind::Integer(op), ty, &[a, b]),
        }
    }

    pub fn not(&mut self, value: Id, ty: Type) -> Id {
        let (none, all) = (
            self.int(0, ty),
            self.int(ty.integers().map_or(0, |it| it.wrap(-1)), ty),
        );
        match ty {
            Type::Bool => self.choice(value, none, all),
            _ => self.integer(IntOp::Xor, value, all, ty),
        }
    }

    pub fn convert(&mut self, from: Id, ty: Type, site: SiteId) -> Id {
        let id = match (self.graph.as_int(from), ty) {
            (Some(value), Type::Float(format))
                if format != REALS
                    && let Some(float) = Number::round(&real_of_integer(value), format) =>
            {
                self.number(float, real_of_integer(value), format)
            }
            (Some(value), _) if let Some(int) = ty.integers() => {
                return self.int(int.wrap(value), ty);
            }
            _ => self.shared(Kind::Convert, ty, &[from]),
        };
        self.placed(id, site)
    }

    /// Whether both sides are known to give a comparison the same outcome, and which.
    pub fn outcome(&self, op: Comparison, a: Id, b: Id) -> Option<bool> {
        if let Some((a, b)) = self.graph.as_int(a).zip(self.graph.as_int(b)) {
            return Some(op.holds(Some(a.cmp(&b))));
        }
        let is_real = [a, b]
            .iter()
            .any(|it| self.graph[*it].ty == Type::Float(REALS));
        let (a, b) = (self.as_number(a)?, self.as_number(b)?);
        let truth = op.holds(a.1.compare(&b.1, PRECISION)?);
        (is_real || truth == op.holds(a.0.compare(&b.0))).then_some(truth)
    }

    pub fn compare(&mut self, op: Comparison, a: Id, b: Id, site: SiteId) -> Id {
        self.nested_compare(op, [a, b], site, MOST_NESTING)
    }

    fn nested_compare(&mut self, op: Comparison, args: [Id; 2], site: SiteId, depth: u32) -> Id {
        if let Some(truth) = self.outcome(op, args[0], args[1]) {
            return self.truth(truth);
        }
        for at in (0..2).filter(|_| depth > 0) {
            // A tag that is chosen and then tested stands for the condition that chose it.
            let is_tag = |arms: [Id; 2]| {
                self.graph.as_int(args[1 - at]).is_some()
                    && arms.iter().any(|it| self.graph.as_int(*it).is_some())
            };
            if let Some((condition, arms)) = self
                .as_choice(args[at])
                .filter(|it| self.splits_comparisons || is_tag(it.1))
            {
                let [then, otherwise] = arms.map(|arm| {
                    let mut args = args;
                    args[at] = arm;
                    self.nested_compare(op, args, site, depth - 1)
                });
                return self.choice(condition, then, otherwise);
            }
        }
        let id = self.shared(Kind::Compare(op), Type::Bool, &args);
        self.placed(id, site)
    }

    pub fn as_choice(&self, id: Id) -> Option<(Id, [Id; 2])> {
        match (self.graph[id].kind, &self.graph[id].args[..]) {
            (Kind::Choice, &[condition, then, otherwise]) => Some((condition, [then, otherwise])),
            _ => None,
        }
    }

    /// A value, where a condition is known.
    pub fn given(&self, value: Id, condition: Id, truth: bool) -> Id {
        match self.as_choice(value) {
            Some((own, arms)) if own == condition => arms[usize::from(!truth)],
            _ => value,
        }
    }

    pub fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        self.nested_choice(condition, [then, otherwise], MOST_NESTING)
    }

    fn nested_choice(&mut self, condition: Id, arms: [Id; 2], depth: u32) -> Id {
        if let Some(truth) = self.graph.as_int(condition) {
            return arms[usize::from(truth == 0)];
        }
        let arms = [
            self.given(arms[0], condition, true),
            self.given(arms[1], condition, false),
        ];
        let ty = self.graph[arms[0]].ty;
        let is_condition =
            ty == Type::Bool && arms.map(|it| self.graph.as_int(it)) == [Some(1), Some(0)];
        match self.as_choice(condition) {
            _ if arms[0] == arms[1] => arms[0],
            _ if is_condition => condition,
            // Each comparison then has a choice of its own, in which a flip can be weighed.
            Some((outer, inner)) if depth > 0 => {
                let arms = inner.map(|it| self.nested_choice(it, arms, depth - 1));
                self.nested_choice(outer, arms, 0)
            }
            _ => self.shared(Kind::Choice, ty, &[condition, arms[0], arms[1]]),
        }
    }

    pub fn load(&mut self, mut list: Id, index: Id) -> Id {
        for _ in 0..MOST_STORES {
            let (Kind::Store, &[earlier, at, value]) =
                (self.graph[list].kind, &self.graph[list].args[..])
            else {
                break;
            };
            match self.graph.as_int(at).zip(self.graph.as_int(index)) {
                _ if at == index => return value,
                Some((stored, loaded)) if stored == loaded => return value,
                Some(_) => list = earlier,
                None => break,
            }
        }
        self.shared(Kind::Load, self.graph[list].ty, &[list, index])
    }
}
