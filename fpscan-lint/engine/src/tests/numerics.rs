//! The descriptions of a function agree with each other, and with std.

use fastrand::Rng;
use fpscan_ir::Op::{self, *};
use fpscan_numbers::{Format, Interval, Number, Real, pow2};

use crate::run::{Cell, End, Machine, Program, Replay, Space};
use crate::tests::function;

fn operands(rng: &mut Rng, op: Op, format: Format) -> Vec<f64> {
    let size = |rng: &mut Rng| {
        if rng.u32(..8) == 0 {
            rng.i32(-140..120)
        } else {
            rng.i32(-6..6)
        }
    };
    (0..op.arity())
        .map(|_| format.round((rng.f64() - 0.3) * pow2(size(rng))))
        .collect()
}

#[test]
fn std_stays_within_each_allowance() {
    let mut rng = Rng::with_seed(1);
    for (op, format) in Op::ALL
        .iter()
        .flat_map(|&op| [(op, Format::BINARY32), (op, Format::BINARY64)])
    {
        for _ in 0..5000 {
            let args = operands(&mut rng, op, format);
            let (host, near) = (op.on_host(&args, format), op.nearest(&args));
            if host.is_finite() && near.is_finite() {
                let ulps = (host - near).abs() / pow2(format.ulp(near));
                assert!(
                    ulps <= op.allowance().max(0.5),
                    "{op:?}{args:?} is {ulps} ulps off in {format}"
                );
            }
        }
    }
}

#[test]
fn intervals_hold_the_rigorous_values() {
    let mut rng = Rng::with_seed(2);
    for &op in Op::ALL {
        for _ in 0..100 {
            let (args, others) = (
                operands(&mut rng, op, Format::BINARY64),
                operands(&mut rng, op, Format::BINARY64),
            );
            let reals: Vec<Real> = args.iter().map(|x| (*x).into()).collect();
            let real = Real::apply(op, &reals.iter().collect::<Vec<_>>(), 500);
            let ranges: Vec<_> = args
                .iter()
                .zip(others)
                .map(|(x, y)| Interval::new(x.min(y), x.max(y)))
                .collect();
            if let Some(near) = Number::round(&real, Format::BINARY64).filter(Number::is_finite) {
                assert_eq!(near.to_f64(), op.nearest(&args), "{op:?}{args:?}");
                assert!(
                    op.enclose(&ranges).contains(near.to_f64()),
                    "{op:?}{args:?} in {ranges:?}"
                );
            }
        }
    }
}

#[test]
fn the_cosine_of_a_tiny_angle_is_not_one() {
    let cosine = Real::apply(Cos, &[&4e-205.into()], 128);
    assert_eq!(cosine.compare(&1.0.into(), 128), None);
}

#[test]
fn a_leap_lands_where_the_turns_would() {
    let function = function(
        "(FPCore (s x n) :precision binary32 (while (< i n) ([i 0 (+ i 1)] [s s (+ s x)]) s))",
    );
    let program = Program::new(&function, Space::new(&function, false));
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let (start, turns) = (
            (rng.f32() - 0.5) * 2f32.powi(rng.i32(0..24)),
            rng.u32(..200_000),
        );
        // Steps of few bits meet ties.
        let step = if rng.bool() {
            rng.f32() - 0.5
        } else {
            rng.i32(-9..9) as f32 / 64.0
        };
        let mut machine = Machine::new(&program, Replay::new(&function, 128, 0));
        assert_eq!(
            machine.run(&[start.into(), step.into(), turns.into()], 5000),
            End::Returned
        );
        let Cell::Float(result) = &machine.outputs[0].2 else {
            panic!("no float")
        };
        assert_eq!(
            result.float.to_f64(),
            f64::from((0..turns).fold(start, |sum, _| sum + step)),
            "{start} {step} {turns}"
        );
    }
}
