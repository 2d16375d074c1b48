//! Random programs. A search that knows nothing of the bounds attacks every proof.

use fastrand::Rng;
use fpscan_ir::finding::Verdict;
use fpscan_ir::{Effort, Function, Op, Options, Status};

use crate::analyze;
use crate::checks::Checks;
use crate::run::{Program, Space};
use crate::search::{Domain, Referee, Search};
use crate::tests::function;

const NUMBERS: &str = "0 1 2 3 0.5 0.1 -1 -7.25 1e-3 1e8 1e-40 1e30 PI";
const ENDS: &str = "-1e300 -3e38 -1e8 -10 -2 -1 -1e-3 -1e-42 0 1e-320 1e-44 1e-20 1e-3 0.5 1 1.001 2 10 1e4 1e8 1e20 3e38 1e300";

pub struct Generator(pub Rng);

impl Generator {
    fn pick<'a>(&mut self, words: &'a str) -> &'a str {
        self.0
            .choice(words.split_whitespace().collect::<Vec<_>>())
            .unwrap()
    }

    fn formula<'a>(&mut self, formulas: &'a str) -> &'a str {
        self.0.choice(Vec::from_iter(formulas.split(", "))).unwrap()
    }

    /// The name of any operation with so many operands.
    fn operation(&mut self, arity: usize) -> &'static str {
        let fitting: Vec<_> = Op::ALL.iter().filter(|op| op.arity() == arity).collect();
        self.0.choice(fitting).unwrap().fpcore_name()
    }

    fn test(&mut self, depth: u32) -> String {
        let test = format!(
            "({} {} {})",
            self.pick("< <= > >= == !="),
            self.term(depth),
            self.term(depth.min(1))
        );
        match self.0.u32(..6) {
            0 => format!("({} {test} {})", self.pick("and or"), self.test(0)),
            1 => format!("(not {test})"),
            _ => test,
        }
    }

    fn term(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let words = if self.0.u32(..3) == 0 { NUMBERS } else { "x y" };
            return self.pick(words).into();
        };
        let (shallow, way) = (self.0.u32(..=depth), self.0.u32(..24));
        let (a, b) = (self.term(depth), self.term(shallow));
        match way {
            0..8 => format!("({} {a} {b})", self.pick("+ -")),
            8..12 => format!("({} {b} {a})", self.pick("* * / -")),
            12..16 => format!("({} {a})", self.operation(1)),
            16 => format!("({} {a} {b})", self.operation(2)),
            17 => format!("(fma {a} {b} {})", self.term(shallow)),
            18 | 19 => format!("(if {} {a} {b})", self.test(shallow)),
            20 | 21 => format!("(let ([{} {b}]) {a})", self.pick("x y")),
            22 => format!(
                "(! :precision {} {a})",
                self.pick("binary32 binary64 binary16 binary80")
            ),
            _ => {
                let update = if self.0.bool() {
                    format!("(+ x {b})")
                } else {
                    b
                };
                format!(
                    "(while (< i {}) ([i 0 (+ i 1)] [x x {update}]) {a})",
                    self.pick("3 12 40 y")
                )
            }
        }
    }

    fn range(&mut self, name: &str) -> String {
        let ends: Vec<_> = ENDS.split_whitespace().collect();
        let low = self.0.usize(1..ends.len() - 2);
        let high = if self.0.bool() {
            low + 1
        } else {
            self.0.usize(low + 1..ends.len())
        };
        format!(
            "(<= {} {name} {})",
            ends[low - self.0.usize(..2)],
            ends[high]
        )
    }

    /// One on small ranges, whose branches and loops are near their thresholds and often flip.
    pub fn tame_program(&mut self) -> String {
        let (near, step) = (
            self.formula(
                "(+ x 1), (* x 0.1), (- x y), (* x y), (/ x 3), (fabs x), (sqrt (fabs y))",
            ),
            self.term(2),
        );
        let (op, edge) = (self.pick("< <= > >= == !="), self.pick("0 1 2 0.1 y"));
        let body = match self.0.u32(..6) {
            0 => format!("(if ({op} {near} {edge}) {near} {edge})"),
            1 => format!("(if ({op} {near} {edge}) (* y {near}) (* y {step}))"),
            2 => format!("(while (< i (* 9 y)) ([i 0 (+ i 1)] [s x (+ s {step})]) s)"),
            3 => format!(
                "(while (< i (floor (* 90 y))) ([i 0 (+ i 1)] [x x (+ (* 0.9 x) {step})]) x)"
            ),
            4 => format!(
                "(while* (and (< i 9) ({op} {near} {edge})) ([i 0 (+ i 1)] [x x {step}]) (+ x i))"
            ),
            _ => self.term(3),
        };
        let (precision, relation) = (
            self.pick("binary32 binary64"),
            self.formula("TRUE, TRUE, TRUE, (< x y), (< (+ x y) 2), (!= x 1)"),
        );
        let (low, high) = (self.pick("-2 -1 0 0.5 1"), self.pick("1 2 3"));
        format!(
            "(FPCore (x y) :precision {precision} :pre (and (<= {low} x {high}) (<= 0 y 2) {relation}) {body})"
        )
    }

    pub fn program(&mut self) -> String {
        let relation = if self.0.u32(..4) == 0 {
            format!("(< (+ x y) (* {} x))", self.pick(NUMBERS))
        } else {
            "TRUE".into()
        };
        let (precision, x, y) = (
            self.pick("binary32 binary32 binary64"),
            self.range("x"),
            self.range("y"),
        );
        format!(
            "(FPCore (x y) :precision {precision} :pre (and {x} {y} {relation}) {})",
            self.term(4)
        )
    }
}

/// How many random programs to try.
pub fn programs() -> u64 {
    std::env::var("FPSCAN_PROGRAMS").map_or(400, |count| count.parse().unwrap())
}

#[derive(Default)]
pub struct Outcome {
    pub proofs: usize,
    pub witnesses: usize,
    /// The proofs that turned out to have a witness.
    pub faults: Vec<String>,
}

/// Analyses a function with options that vary by `seed`, and searches for a witness of each proof.
pub fn attack(function: &Function, seed: u64) -> Outcome {
    let mut options = Options::default();
    options.effort = Effort::Quick;
    options.rounded_inputs = seed.is_multiple_of(7);
    options.settings.strict = true;
    options.settings.keep_bits = seed.is_multiple_of(5).then_some(8);
    let analysis = analyze(function, &options);
    assert_eq!(analysis.status, Status::Analyzed, "seed {seed}");
    let function = &*crate::signs::as_float_operations(function);
    let (checks, space) = (
        Checks::of(function),
        Space::new(function, options.rounded_inputs),
    );
    if space.is_empty() {
        return Outcome::default();
    }
    let verdicts = || {
        analysis.checks[..checks.list.len()]
            .iter()
            .map(|it| it.verdict)
    };
    let proved = Vec::from_iter(verdicts().map(|it| it == Verdict::Proved));
    let program = Program::new(function, space);
    let domain = Domain::of(&program);
    let referee = Referee::new(&program, &checks, &domain, &options.settings);
    let mut search = Search::new(referee, &proved);
    search.sample(400, 40_000);
    search.sample_long_runs(100, 40_000);
    search.descend(100, 40_000);
    let faults = search.referee.finds.iter().map(|find| {
        let place = function.site(find.site).span.range();
        format!(
            "{:?} at {place:?} on {:?}",
            find.pitfall, find.witness.inputs
        )
    });
    Outcome {
        proofs: verdicts().filter(|it| *it == Verdict::Proved).count(),
        witnesses: verdicts().filter(|it| *it == Verdict::Confirmed).count(),
        faults: faults.collect(),
    }
}

#[test]
fn no_proof_of_a_random_program_has_a_witness() {
    let programs = programs();
    let (mut proofs, mut witnesses, mut faults) = (0, 0, Vec::new());
    for seed in 0..programs {
        let text = Generator(Rng::with_seed(seed)).program();
        let outcome = attack(&function(&text), seed);
        proofs += outcome.proofs;
        witnesses += outcome.witnesses;
        faults.extend(
            outcome
                .faults
                .iter()
                .map(|fault| format!("seed {seed}: {fault} in {text}")),
        );
    }
    assert!(faults.is_empty(), "false proofs:\n{}", faults.join("\n"));
    assert!(
        proofs > 5 * programs as usize && witnesses > programs as usize,
        "{proofs} proofs, {witnesses} witnesses"
    );
}
