use fpscan_ir::finding::{Side, Verdict};
use fpscan_ir::{Engine, Function, Kind, Op};
use fpscan_numbers::{Format, Number, Real};

use super::rules::{Exponents, System};
use super::shortcuts::Between;
use crate::smt::graph::{Def, Graph};
use crate::smt::tests::{decide, random_program};
use crate::smt::unroll::unroll;
use crate::tests::{function, shared};

fn open_sums(function: &Function, engine: Engine) -> Vec<(Kind, Option<Side>, usize)> {
    let checks = decide(function, engine).list.into_iter();
    let sums = checks.filter(|it| matches!(it.kind, Kind::Absorption | Kind::Cancellation));
    let open = sums.filter(|it| it.verdict == Verdict::Possible);
    open.map(|it| (it.kind, it.absorbed, it.site.index()))
        .collect()
}

#[test]
fn the_running_example_has_two_findings() {
    let function = function(
        "(FPCore (x y) :precision binary32 :pre (and (<= 1 x 0x1p26) (<= 1 y 10)) (- (+ x y) x))",
    );
    let expected = [
        (Kind::Absorption, Some(Side::Right), 0),
        (Kind::Cancellation, None, 1),
    ];
    assert_eq!(open_sums(&function, Engine::Paper), expected);
}

#[test]
fn the_counts_are_those_of_the_papers_table() {
    let Some((table, folder)) = shared("paper-table.json").zip(shared("fpbench")) else {
        return;
    };
    let rows: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(table).unwrap()).unwrap();
    let (mut found, mut published) = (Vec::new(), Vec::new());
    for row in rows.iter().filter(|row| row["not_comparable"].is_null()) {
        let text = std::fs::read_to_string(folder.join(row["file"].as_str().unwrap())).unwrap();
        let (functions, _) =
            fpscan_fpcore::read_text(&text, Default::default(), Some(Format::BINARY32));
        let function = functions.iter().find(|it| row["name"] == it.name).unwrap();
        let open = open_sums(function, Engine::Paper);
        let count = |kind| open.iter().filter(|it| it.0 == kind).count();
        found.push(format!(
            "{} {} {}",
            row["name"],
            count(Kind::Absorption),
            count(Kind::Cancellation)
        ));
        published.push(format!(
            "{} {} {}",
            row["name"], row["absorptions"], row["cancellations"]
        ));
    }
    assert_eq!((found.len(), found), (38, published));
}

#[test]
fn the_shortcuts_answer_as_a_fresh_solver_does() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..60 {
        let text = random_program(&mut rng, "binary32", 3);
        let function = function(&text);
        let [fast, slow] =
            [Engine::Paper, Engine::PaperBaseline].map(|it| open_sums(&function, it));
        assert_eq!(fast, slow, "{text}");
    }
}

const BITS: usize = 2_400;

/// Both sides of every node on one random input. Each condition is the toss of a coin, since the
/// constraints hold whichever branch runs.
fn run(graph: &Graph, rng: &mut fastrand::Rng) -> Vec<(f64, Real)> {
    let mut values: Vec<(f64, Real)> = Vec::new();
    for node in &graph.nodes {
        let exact = |x: f64| (x, Real::from(x));
        let value = match (&node.def, node.format()) {
            (Def::Input(_), Some(format)) => {
                let (lo, hi) = (node.range.finite.lo, node.range.finite.hi);
                let scaled = [lo, hi][rng.usize(..2)] * rng.f64().powi(rng.i32(0..60));
                let x = format
                    .round([lo, hi, scaled, lo + (hi - lo) * rng.f64()][rng.usize(..4)])
                    .clamp(lo, hi);
                let error = Real::from(fpscan_numbers::pow2(format.ulp(x)));
                let share = Real::from([0.5, -0.5, rng.f64() - 0.5][rng.usize(..3)]);
                (x, Real::apply(Op::Fma, &[&error, &share, &x.into()], BITS))
            }
            (Def::Constant(value), Some(format)) => {
                (value.round(format).to_f64(), Real::of(value, BITS))
            }
            (Def::Select(condition, a, b), Some(_)) => {
                values[*if values[*condition].0 == 1.0 { a } else { b }].clone()
            }
            (Def::Float { op, args, .. }, Some(format)) => {
                let floats: Vec<_> = args.iter().map(|id| values[*id].0).collect();
                let numbers: Vec<_> = floats.iter().map(|x| Number::from(*x)).collect();
                let float = Number::apply(*op, &numbers.iter().collect::<Vec<_>>(), format);
                let float = float.map_or(format.round(op.nearest(&floats)), |it| it.to_f64());
                (
                    float,
                    Real::apply(
                        *op,
                        &args.iter().map(|id| &values[*id].1).collect::<Vec<_>>(),
                        400,
                    ),
                )
            }
            _ => exact(rng.bool().into()),
        };
        values.push(value);
    }
    values
}

#[test]
fn every_interval_and_constraint_holds_of_real_runs() {
    let (mut rng, mut errors_seen) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..400 {
        let text = random_program(&mut rng, ["binary32", "binary64"][round % 2], 3);
        let function = function(&text);
        let graph = unroll(&function, 2, true).unwrap();
        let system = System::of(&function, &graph, 0);
        for _ in 0..8 {
            let mut seen: Vec<Exponents<Between>> = Vec::new();
            for (id, (float, real)) in run(&graph, &mut rng).into_iter().enumerate() {
                let node = &graph.nodes[id];
                let args: Vec<_> = system
                    .operands(id)
                    .iter()
                    .map(|arg| seen[*arg].clone())
                    .collect();
                let (low, high) = system.window(id, &args);
                let ufp = Between::point(match float {
                    _ if node.format().is_none() => float,
                    _ if !float.is_finite() => high.hi,
                    0.0 => system.zero.into(),
                    _ => fpscan_numbers::exponent(float).into(),
                });
                let mut error = system.error(id, &args, &ufp);
                if node.format().is_some() {
                    let is_inside = node.range.finite.contains(float);
                    assert!(
                        is_inside || (node.range.escapes && !float.is_finite()),
                        "{text}: node {id}"
                    );
                    assert!(low.lo <= ufp.lo && ufp.lo <= high.hi, "{text}: node {id}");
                    let size = Real::apply(Op::Sub, &[&real, &float.into()], BITS).magnitude(64);
                    if let Some((least, most)) = size.filter(|(least, _)| !least.is_zero()) {
                        assert!(least.ufp() as f64 <= error.hi, "{text}: node {id}");
                        error = Between::point(error.hi.min(most.ufp() as f64));
                        errors_seen += 1;
                    }
                }
                seen.push(Exponents { ufp, error });
            }
        }
    }
    assert!(errors_seen > 10_000, "{errors_seen}");
}
