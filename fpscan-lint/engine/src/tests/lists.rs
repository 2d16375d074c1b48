//! A list of lists as an input, and assumptions.

use fpscan_ir::finding::Verdict;
use fpscan_ir::{
    Expr, IntOp, IntType, Kind, Options, Path, Place, ROW_STRIDE, Step, Stmt, Type, Var,
};

use super::sketch::{F32, Sketch, verdict};

const USIZE: Type = Type::Int(IntType::USIZE);

/// The input `rows`, of any size, and the difference `rows[row][column] - rows[0][0]`.
fn difference(elements: [f64; 2], row: i128, column: i128) -> (Sketch, Var) {
    let mut f = Sketch::new();
    let (len, lens, list) = (f.0.var(USIZE), f.0.list(USIZE), f.0.list(F32));
    let (rows, any) = (Path::new("rows"), [0.0, 1e18]);
    let each = rows.then(Step::Elements);
    f.declare(rows.then(Step::Len), Place::Var(len), any);
    f.declare(
        each.then(Step::Len),
        Place::Elements { list: lens, len },
        any,
    );
    f.declare(
        each.then(Step::Elements),
        Place::Nested { list, len, lens },
        elements,
    );
    let operands = [(row, column), (0, 0)].map(|(row, column)| {
        let [index, inner] = [row, column].map(|at| f.0.assign(USIZE, Expr::Int(at)));
        let row_len = f.0.assign(USIZE, Expr::Load { list: lens, index });
        for (at, len) in [(index, len), (inner, row_len)] {
            let fits = f.less(at, len);
            let site = f.site();
            f.0.push(Stmt::Require(fits, site));
        }
        let start = f.integer(IntOp::Mul, index, ROW_STRIDE);
        let index = f.integer(IntOp::Add, start, column);
        f.0.assign(F32, Expr::Load { list, index })
    });
    let difference = f.float(fpscan_ir::Op::Sub, &operands);
    (f, difference)
}

#[test]
fn the_range_of_the_elements_holds_in_every_row() {
    let (f, difference) = difference([1.0, 2.0], 2, 1);
    assert_eq!(
        verdict(&f.analyze(difference), Kind::Overflow),
        Verdict::Proved
    );
}

#[test]
fn a_witness_lists_each_row_as_long_as_it_says() {
    let (mut f, difference) = difference([1.0, 2.0], 2, 1);
    let inverse = f.inverse(difference);
    let analysis = f.analyze(inverse);
    let witness = analysis.checks[analysis.harms[0].shows]
        .witness
        .as_ref()
        .unwrap();
    let value = |name: &str| {
        let (_, value) = witness.inputs.iter().find(|(it, _)| it == name).unwrap();
        value.to_string().parse::<f64>().unwrap()
    };
    assert_eq!(value("rows[2][1]"), value("rows[0][0]"));
    assert!((3.0..=1024.0).contains(&value("rows.len()")));
    for row in 0..3 {
        let prefix = format!("rows[{row}][");
        let listed = witness
            .inputs
            .iter()
            .filter(|(name, _)| name.starts_with(&prefix));
        assert_eq!(
            listed.count() as f64,
            value(&format!("rows[{row}].len()")).min(8.0)
        );
    }
}

#[test]
fn the_last_row_and_the_last_element_repeat() {
    for (row, column, expected) in [
        (1, 2, "1.0"),
        (2, 1, "0.0"),
        (1, 50, "2.0"),
        (40, 50, "3.0"),
    ] {
        let (f, difference) = difference([1.0, 4.0], row, column);
        let at = [
            ("rows.len()", "100"),
            ("rows[..].len()", "100"),
            ("rows[..][..]", "1"),
            ("rows[1][2]", "2"),
            ("rows[1][7..]", "3"),
            ("rows[7..][7..]", "4"),
        ];
        let at = at.map(|(name, value)| (name.into(), value.into()));
        let trace = crate::trace(&f.returning(difference), &Options::default(), &at).unwrap();
        assert_eq!(trace.outputs[0].1.to_string(), expected, "{row} {column}");
    }
}

#[test]
fn assumptions_and_requirements_both_narrow_the_inputs() {
    for narrow in [|holds, _| Stmt::Assume(holds), Stmt::Require] {
        let mut f = Sketch::new();
        let (x, half) = (f.input("x", F32, [0.0, 1.0]), f.constant(0.5));
        let is_large = f.less(half, x);
        let site = f.site();
        f.0.push(narrow(is_large, site));
        let inverse = f.inverse(x);
        assert_eq!(
            verdict(&f.analyze(inverse), Kind::DivisionByZero),
            Verdict::Proved
        );
    }
}
