//! `to_bits` and `from_bits`.

use fastrand::Rng;
use fpscan_ir::finding::Verdict::{Confirmed, Possible, Proved};
use fpscan_ir::{Expr, Function, IntOp, IntType, Kind, Op, Options, Stmt, Type, Var};

use super::random::attack;
use super::sketch::{F32, Sketch, U32, harms, verdict};

const SIGN: i128 = 1 << 31;
const MAGNITUDE: i128 = SIGN - 1;
const HIGH_PART: i128 = 0xffff_f000;

impl Sketch {
    fn bits_of(&mut self, float: Var) -> Var {
        self.0.assign(U32, Expr::Reinterpret(float))
    }

    fn float_of(&mut self, bits: Var) -> Var {
        self.0.assign(F32, Expr::Reinterpret(bits))
    }

    fn masked(&mut self, float: Var, op: IntOp, mask: i128) -> Var {
        let bits = self.bits_of(float);
        let masked = self.integer(op, bits, mask);
        self.float_of(masked)
    }

    fn copy_sign(&mut self, x: Var, y: Var) -> Var {
        let [size, sign] = [(x, MAGNITUDE), (y, SIGN)].map(|(float, mask)| {
            let bits = self.bits_of(float);
            self.integer(IntOp::And, bits, mask)
        });
        let both = self.0.assign(U32, Expr::Integer(IntOp::Or, size, sign));
        self.float_of(both)
    }
}

/// A function of one input `x`.
fn of_x(range: [f64; 2], body: impl FnOnce(&mut Sketch, Var) -> Var) -> Function {
    let mut f = Sketch::new();
    let x = f.input("x", F32, range);
    let result = body(&mut f, x);
    f.returning(result)
}

fn analyze(function: &Function) -> fpscan_ir::finding::Analysis {
    crate::analyze(function, &Options::default())
}

/// The float and the exact result at one `x`; `?` for what is not known.
fn at(function: &Function, x: &str) -> String {
    let trace = crate::trace(function, &Options::default(), &[("x".into(), x.into())]).unwrap();
    match trace.outputs.first() {
        Some((_, float, Some(exact), _)) => format!("{float} for {exact}"),
        Some((_, float, None, _)) => format!("{float} for ?"),
        None => "?".into(),
    }
}

#[test]
fn a_power_of_two_is_built_from_its_exponent() {
    for (exponents, overflow) in [([0.0, 127.0], Confirmed), ([-10.0, 10.0], Proved)] {
        let analysis = analyze(&of_x([1.0, 4.0], |f, x| {
            let n = f.input(
                "n",
                Type::Int(IntType {
                    signed: true,
                    bits: 32,
                }),
                exponents,
            );
            let biased = f.integer(IntOp::Add, n, 127);
            let biased = f.convert(biased, U32);
            let bits = f.integer(IntOp::Shl, biased, 23);
            let power = f.float_of(bits);
            f.float(Op::Mul, &[x, power])
        }));
        assert_eq!(verdict(&analysis, Kind::Overflow), overflow);
        assert_eq!(harms(&analysis).len(), usize::from(overflow == Confirmed));
    }
}

#[test]
fn masks_set_the_sign_of_a_root_s_operand() {
    for (range, op, mask, invalid) in [
        ([1.0, 2.0], IntOp::Xor, SIGN, Confirmed),
        ([-4.0, 4.0], IntOp::And, MAGNITUDE, Proved),
        ([-4.0, 4.0], IntOp::And, MAGNITUDE & HIGH_PART, Proved),
        ([-4.0, 4.0], IntOp::And, HIGH_PART, Confirmed),
    ] {
        let analysis = analyze(&of_x(range, |f, x| {
            let masked = f.masked(x, op, mask);
            f.float(Op::Sqrt, &[masked])
        }));
        assert_eq!(verdict(&analysis, Kind::Invalid), invalid, "{mask:x}");
        assert_eq!(harms(&analysis).len(), usize::from(invalid == Confirmed));
    }
}

#[test]
fn an_exact_float_splits_into_exact_parts() {
    let high = analyze(&of_x([1.0, 2.0], |f, x| {
        let high = f.masked(x, IntOp::And, HIGH_PART);
        f.inverse(high)
    }));
    assert!(high.checks.iter().all(|check| check.verdict == Proved));
    let low = analyze(&of_x([1.0, 2.0], |f, x| {
        let high = f.masked(x, IntOp::And, HIGH_PART);
        let low = f.float(Op::Sub, &[x, high]);
        f.inverse(low)
    }));
    assert_eq!(verdict(&low, Kind::Cancellation), Proved);
    assert_eq!(harms(&low), [Kind::DivisionByZero]);
}

/// `change(x + 1) - 1`, where the sum has an error.
fn changed_sum(change: impl FnOnce(&mut Sketch, Var) -> Var) -> Function {
    of_x([1e-10, 1e-3], |f, x| {
        let one = f.constant(1.0);
        let sum = f.float(Op::Add, &[x, one]);
        let changed = change(f, sum);
        f.float(Op::Sub, &[changed, one])
    })
}

#[test]
fn an_error_goes_through_masks_of_the_sign() {
    let changes: [fn(&mut Sketch, Var) -> Var; 4] = [
        |f, x| f.masked(x, IntOp::And, MAGNITUDE),
        |f, x| f.masked(x, IntOp::Or, 0),
        |f, x| {
            let negative = f.masked(x, IntOp::Or, SIGN);
            f.masked(negative, IntOp::Xor, SIGN)
        },
        |f, x| {
            let (negative, two) = (f.float(Op::Neg, &[x]), f.constant(2.0));
            f.copy_sign(negative, two)
        },
    ];
    for function in changes.map(changed_sum) {
        assert_eq!(at(&function, "0x1p-30"), "0.0 for 9.313225746154785e-10");
        assert_eq!(harms(&analyze(&function)), [Kind::Cancellation]);
    }
}

#[test]
fn inexact_bits_give_no_proof_and_no_exact_result() {
    let changes: [fn(&mut Sketch, Var) -> Var; 3] = [
        |f, x| f.masked(x, IntOp::And, HIGH_PART),
        |f, x| {
            let (bits, list, index) = (f.bits_of(x), f.0.list(U32), f.0.assign(U32, Expr::Int(0)));
            f.0.push(Stmt::Store {
                list,
                index,
                value: bits,
            });
            let loaded = f.0.assign(U32, Expr::Load { list, index });
            f.float_of(loaded)
        },
        |f, x| {
            let bits = f.bits_of(x);
            let top = f.integer(IntOp::Shr, bits, 29);
            f.convert(top, F32)
        },
    ];
    for function in changes.map(changed_sum) {
        assert_eq!(at(&function, "0x1p-30"), "0.0 for ?");
        let analysis = analyze(&function);
        assert_eq!(verdict(&analysis, Kind::Cancellation), Possible);
        assert_eq!(harms(&analysis), []);
    }
}

#[test]
fn an_infinity_is_damage_where_the_exact_result_is_unknown() {
    let function = of_x([1e-10, 1e-9], |f, x| {
        let one = f.constant(1.0);
        let sum = f.float(Op::Add, &[x, one]);
        let high = f.masked(sum, IntOp::And, HIGH_PART);
        let zero = f.float(Op::Sub, &[high, one]);
        f.inverse(zero)
    });
    assert_eq!(harms(&analyze(&function)), [Kind::DivisionByZero]);
}

#[test]
fn a_real_zero_has_no_sign_to_copy() {
    let function = of_x([0.0, 1.0], |f, x| {
        let (two, negated) = (f.constant(2.0), f.float(Op::Neg, &[x]));
        f.copy_sign(two, negated)
    });
    assert_eq!(
        [at(&function, "1"), at(&function, "0")],
        ["-2.0 for -2", "-2.0 for ?"]
    );
}

#[test]
fn nothing_rests_on_the_sign_of_a_nan() {
    let ways: [fn(&mut Sketch, Var, Var) -> Var; 2] = [Sketch::copy_sign, |f, one, nan| {
        f.float(Op::CopySign, &[one, nan])
    }];
    for (way, op) in ways
        .into_iter()
        .flat_map(|way| [(way, Op::Add), (way, Op::Sub)])
    {
        let function = of_x([-2.0, -1.0], |f, x| {
            let (one, nan) = (f.constant(1.0), f.float(Op::Sqrt, &[x]));
            let sign = way(f, one, nan);
            let zero_or_two = f.float(op, &[one, sign]);
            f.inverse(zero_or_two)
        });
        assert_eq!(at(&function, "-1"), "?");
        assert_eq!(verdict(&analyze(&function), Kind::DivisionByZero), Possible);
    }
}

#[test]
fn a_mask_is_of_the_float_as_it_was() {
    let function = of_x([-4.0, 4.0], |f, x| {
        let y = f.0.assign(F32, Expr::Copy(x));
        let (bits, zero) = (f.bits_of(y), f.constant(0.0));
        let condition = f.less(x, zero);
        let then = vec![Stmt::Assign(y, Expr::Copy(zero))];
        f.0.push(Stmt::If {
            condition,
            then,
            otherwise: Vec::new(),
        });
        let size = f.integer(IntOp::And, bits, MAGNITUDE);
        f.float_of(size)
    });
    assert_eq!(at(&function, "-3"), "3.0 for 3");
}

fn random_function(rng: &mut Rng) -> Function {
    use IntOp::*;
    const ENDS: [f64; 9] = [-3e38, -4.0, -1.0, 0.0, 1e-40, 0.5, 1.0, 2.0, 1e30];
    const MASKS: [i128; 8] = [
        SIGN,
        MAGNITUDE,
        HIGH_PART,
        0x7f80_0000,
        0x007f_ffff,
        0x3f80_0000,
        0x0080_0000,
        1,
    ];
    let mut f = Sketch::new();
    let mut floats = Vec::from(["x", "y"].map(|name| {
        let low = rng.usize(..ENDS.len() - 1);
        f.input(name, F32, [ENDS[low], ENDS[rng.usize(low + 1..ENDS.len())]])
    }));
    for _ in 0..6 {
        let [x, y] = [floats[floats.len() - 1], floats[rng.usize(..floats.len())]];
        if rng.bool() {
            let op = rng
                .choice([Op::Add, Op::Sub, Op::Sub, Op::Mul, Op::Div, Op::Sqrt])
                .unwrap();
            floats.push(f.float(op, &[x, y][..op.arity()]));
            continue;
        }
        let mut bits = f.bits_of(x);
        for _ in 0..rng.usize(1..4) {
            bits = match rng
                .choice([And, And, Or, Xor, Shl, Shr, WrappingAdd, WrappingSub])
                .unwrap()
            {
                op @ (Shl | Shr) => f.integer(op, bits, rng.choice([1, 8, 23]).unwrap()),
                op if rng.u32(..4) == 0 => {
                    let other = f.bits_of(y);
                    f.0.assign(U32, Expr::Integer(op, bits, other))
                }
                op => f.integer(op, bits, rng.choice(MASKS).unwrap()),
            };
        }
        floats.push(if rng.u32(..8) == 0 {
            f.convert(bits, F32)
        } else {
            f.float_of(bits)
        });
    }
    f.returning(floats[floats.len() - 1])
}

#[test]
fn no_proof_of_a_random_function_on_bits_has_a_witness() {
    let programs = super::random::programs();
    let mut proofs = 0;
    for seed in 0..programs {
        let function = random_function(&mut Rng::with_seed(seed));
        let outcome = attack(&function, seed);
        assert_eq!(
            outcome.faults,
            [""; 0],
            "seed {seed}:\n{}",
            fpscan_ir::print(&function)
        );
        proofs += outcome.proofs;
    }
    assert!(proofs > 2 * programs as usize, "{proofs} proofs");
}
