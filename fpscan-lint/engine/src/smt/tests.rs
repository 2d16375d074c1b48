//! Tests that both engines must pass, and the random programs that they share.

use fpscan_ir::finding::Verdict;
use fpscan_ir::{Engine, Function, Kind, Options, Settings};

use crate::checks::Checks;
use crate::tests::function;

pub fn decide(function: &Function, engine: Engine) -> Checks {
    decide_within(function, engine, 60_000)
}

fn decide_within(function: &Function, engine: Engine, millis: u32) -> Checks {
    let mut options = Options::default();
    options.engine = engine;
    options.query_millis = Some(millis);
    let mut checks = Checks::of(function);
    match engine {
        Engine::Bitblast => drop(super::bitblast(
            function,
            &options,
            &Settings::default(),
            &mut checks,
        )),
        _ => super::paper(function, &options, &Settings::default(), &mut checks),
    }
    checks
}

/// A program of `x` and `y`, with ranges from the subnormals to overflow.
pub fn random_program(rng: &mut fastrand::Rng, precision: &str, depth: u32) -> String {
    let mut range = |name| {
        let ends = [
            "-3e38", "-1e10", "-2", "-1e-42", "0", "1e-44", "1e-20", "0.5", "1", "3", "1e9", "3e38",
        ];
        let low = rng.usize(..ends.len() - 1);
        let high = (low + rng.usize(1..4)).min(ends.len() - 1);
        format!("(<= {} {name} {})", ends[low], ends[high])
    };
    let (x, y) = (range("x"), range("y"));
    format!(
        "(FPCore (x y) :precision {precision} :pre (and {x} {y}) {})",
        expression(rng, depth)
    )
}

fn expression(rng: &mut fastrand::Rng, depth: u32) -> String {
    let shapes: &[&str] = match rng.u8(..8) {
        _ if depth == 0 => &["x", "y", "x", "y", "0", "1", "0.1", "1e-40", "16777216"],
        0..3 => &["(+ @ @)", "(- @ @)"],
        3..5 => &[
            "(* @ @)",
            "(/ @ @)",
            "(sqrt @)",
            "(let ([x @]) (- (+ x @) x))",
        ],
        5 => &[
            "(sin @)",
            "(cos @)",
            "(atan @)",
            "(- @)",
            "(fabs @)",
            "(fma @ @ @)",
            "(tanh @)",
        ],
        6 => &[
            "(exp @)",
            "(log @)",
            "(fmin @ @)",
            "(floor @)",
            "(cast (! :precision binary64 @))",
        ],
        _ => &[
            "(if (< @ @) @ @)",
            "(! :precision binary16 @)",
            "(while (< i y) ([i 0 (+ i 1)] [x x @]) x)",
        ],
    };
    let mut pieces = shapes[rng.usize(..shapes.len())].split('@');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let depth = rng.u32(depth.saturating_sub(2)..depth);
        text + &expression(rng, depth) + piece
    })
}

fn attack_proofs(engine: Engine, programs: usize, depth: u32) {
    let (mut rng, mut attacked) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..programs {
        let text = random_program(&mut rng, "binary32", depth);
        let function = function(&text);
        let checks = decide_within(&function, engine, 100);
        let searched = crate::analyze(&function, &Options::default()).checks;
        for found in searched
            .iter()
            .filter(|check| check.verdict == Verdict::Confirmed)
        {
            if let Some(index) = checks.find(found.site, found.kind, found.absorbed) {
                assert_ne!(
                    checks.list[index].verdict,
                    Verdict::Proved,
                    "{text}: {found:?}"
                );
                attacked += 1;
            }
        }
    }
    assert!(attacked > programs / 4, "{attacked}");
}

#[test]
fn the_paper_proves_nothing_that_the_search_confirms() {
    attack_proofs(Engine::Paper, 200, 3);
}

#[test]
fn bit_blasting_proves_nothing_that_the_search_confirms() {
    attack_proofs(Engine::Bitblast, 16, 2);
}

#[test]
fn both_engines_follow_loops_and_go_on_after_trouble() {
    use Verdict::*;
    for (body, kind, expected) in [
        (
            "(for ([i 3]) ([s x (+ s x)]) s)",
            Kind::Overflow,
            &[Proved][..],
        ),
        (
            "(while (< i 8) ([i 0 (+ i 1)]) (* x x))",
            Kind::Overflow,
            &[Proved, Proved],
        ),
        (
            "(while (< i 9) ([i 0 (+ i 1)]) (* x x))",
            Kind::Overflow,
            &[Bounded, Bounded],
        ),
        (
            "(if (< x 1.5) (while TRUE ([x x (* x 2)]) x) (* x x))",
            Kind::Overflow,
            &[Bounded, Proved],
        ),
        (
            "(while TRUE ([x x (* x 1e10)]) x)",
            Kind::Overflow,
            &[Possible],
        ),
        ("(/ x (- x 1))", Kind::DivisionByZero, &[Possible]),
        (
            "(let ([bad (sqrt (- x))]) (sqrt x))",
            Kind::Invalid,
            &[Possible, Proved],
        ),
        (
            "(let ([bad (+ 3e38 3e38)]) (+ x 1e-9))",
            Kind::Absorption,
            &[Proved, Proved, Proved, Possible],
        ),
    ] {
        let function = function(&format!(
            "(FPCore (x) :precision binary32 :pre (<= 1 x 2) {body})"
        ));
        for engine in [Engine::Paper, Engine::Bitblast] {
            let checks = decide(&function, engine).list;
            let verdicts = checks
                .iter()
                .filter(|it| it.kind == kind)
                .map(|it| it.verdict);
            assert_eq!(verdicts.collect::<Vec<_>>(), expected, "{engine:?}: {body}");
        }
    }
}

#[test]
fn nothing_that_depends_on_an_unknown_value_is_proved() {
    let mut function = function("(FPCore (x) :pre (<= 1 x 2) (let ([u (sin 1)]) (* u u)))");
    let fpscan_ir::Stmt::Assign(_, one) = &mut function.body[0] else {
        panic!()
    };
    *one = fpscan_ir::Expr::Unknown;
    for engine in [Engine::Paper, Engine::Bitblast] {
        assert!(
            decide(&function, engine)
                .list
                .iter()
                .all(|it| it.verdict == Verdict::Possible)
        );
    }
}

#[test]
fn bit_blasting_sees_branches_and_gives_models_that_replay() {
    let text = "(FPCore (x y) :precision binary32 :pre (and (<= 1 x 1e9) (<= 1 y 10))
        (if (< x 100) (+ x y) (- (+ x y) x)))";
    let (function, mut options) = (function(text), Options::default());
    options.query_millis = Some(60_000);
    let mut checks = Checks::of(&function);
    let models = super::bitblast(&function, &options, &Settings::default(), &mut checks);
    let open = checks
        .list
        .iter()
        .filter(|it| it.verdict == Verdict::Possible);
    let open: Vec<_> = open
        .map(|it| (it.kind, &text[function.site(it.site).span.range()]))
        .collect();
    let sums = [
        (Kind::Absorption, "(+ x y)"),
        (Kind::Cancellation, "(- (+ x y) x)"),
    ];
    assert_eq!(open[1..], sums, "after the unstable branch");
    assert!(
        models
            .iter()
            .any(|it| it[0] as f32 + it[1] as f32 == it[0] as f32)
    );
}

#[test]
fn bit_blasting_bounds_the_error_of_a_quotient() {
    let function = function("(FPCore (x) :precision binary16 :pre (<= 1 x 2) (+ (/ x 3) x))");
    let checks = decide(&function, Engine::Bitblast);
    let cancellation = checks.list.iter().find(|it| it.kind == Kind::Cancellation);
    assert_eq!(cancellation.unwrap().verdict, Verdict::Proved);
}
