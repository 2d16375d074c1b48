//! What the FPCore front end reads computes what the standard says.

use std::path::PathBuf;

use fpscan_fpcore::program::Program;
use fpscan_fpcore::{read_text, sexp};
use fpscan_ir::finding::Value;
use fpscan_ir::{FileId, Function, Options, Status};

use super::{function, shared};

/// The texts of the FPCore files under a folder.
fn texts(folder: PathBuf) -> Vec<String> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match path.extension() {
        None => texts(path),
        Some(kind) if kind == "fpcore" => vec![std::fs::read_to_string(path).unwrap()],
        Some(_) => Vec::new(),
    };
    paths.flat_map(read).collect()
}

/// How many programs under a folder are analysed, and how many there are.
fn coverage(folder: PathBuf) -> (usize, usize) {
    let mut functions = Vec::new();
    for text in texts(folder) {
        let (read, errors) = read_text(&text, FileId::default(), None);
        assert_eq!(errors, [], "{text}");
        functions.extend(read);
    }
    let analysed = functions
        .iter()
        .filter(|function| function.status == Status::Analyzed);
    (analysed.count(), functions.len())
}

#[test]
fn reads_all_of_fpbench() {
    let Some(folder) = shared("fpbench") else {
        return;
    };
    assert_eq!(coverage(folder), (136, 136));
}

#[test]
fn reads_nine_tenths_of_the_conformance_suite() {
    let Some(folder) = shared("fpcore-conformance") else {
        return;
    };
    let (analysed, all) = coverage(folder);
    assert!(analysed * 10 >= all * 9, "{analysed} of {all}");
}

/// The float side of a program without arguments.
fn outputs(function: &Function) -> Vec<f64> {
    outputs_at(function, &[])
}

fn outputs_at(function: &Function, at: &[(String, String)]) -> Vec<f64> {
    let trace = crate::trace(function, &Options::default(), at).unwrap();
    let number = |value: &Value| match value {
        Value::Float(number, _) => number.to_f64(),
        Value::Int(n) => *n as f64,
        Value::Bool(truth) => f64::from(*truth),
    };
    trace
        .outputs
        .iter()
        .map(|output| number(&output.1))
        .collect()
}

#[test]
fn programs_compute_their_spec() {
    let Some(folder) = shared("fpcore-conformance") else {
        return;
    };
    let mut compared = 0;
    for text in texts(folder) {
        let (forms, _) = sexp::parse(&text, FileId::default());
        let (functions, _) = read_text(&text, FileId::default(), None);
        for (form, read) in forms.iter().zip(functions) {
            let program = Program::of(form).unwrap();
            let Some(spec) = program.properties.get(":spec") else {
                continue;
            };
            if read.status == Status::Analyzed {
                let names: String = read
                    .inputs
                    .iter()
                    .map(|it| format!(" {}", it.path))
                    .collect();
                let spec = format!("(FPCore ({names}) {})", &text[spec.span.range()]);
                // A few speak of an `ε` that they do not define.
                let (spec, errors) = read_text(&spec, FileId::default(), None);
                let value = |(input, wanted): (&fpscan_ir::Input, f64)| {
                    let (low, high) = input.floats(read.precision);
                    let value = Some(wanted).filter(|it| (low..=high).contains(it));
                    (
                        input.path.to_string(),
                        format!("{:e}", value.unwrap_or(low.midpoint(high))),
                    )
                };
                let at: Vec<_> = read
                    .inputs
                    .iter()
                    .zip([3.0, 0.03125].into_iter().cycle())
                    .map(value)
                    .collect();
                if !errors.is_empty()
                    || !crate::trace(&read, &Options::default(), &at)
                        .unwrap()
                        .admitted
                {
                    continue;
                }
                let (computed, specified) = (outputs_at(&read, &at), outputs_at(&spec[0], &at));
                // Those that iterate towards a root stop within their second argument of it.
                let iterates = at.len() == 2 && text[form.span.range()].contains("sqrt a");
                let is_near = iterates && (computed[0] - specified[0]).abs() < 0.03125;
                assert!(
                    computed == specified || is_near,
                    "{}: {computed:?}",
                    read.name
                );
                compared += 1;
            }
        }
    }
    println!("{compared} compared");
    assert!(compared > 250, "{compared}");
}

#[test]
fn forms_compute_what_the_standard_says() {
    let library = "(FPCore down (n) (if (<= n 0) 0 (+ 2 (down (- n 1)))))
        (FPCore total ((v n)) (for ([i n]) ([s 0 (+ s (ref v i))]) s))";
    for (body, expected) in [
        (
            "(let ([a 1] [b 2]) (let ([a b] [b a]) (array a b)))",
            &[2.0, 1.0][..],
        ),
        (
            "(let ([a 1] [b 2]) (let* ([a b] [b a]) (array a b)))",
            &[2.0, 2.0],
        ),
        (
            "(while (< i 3) ([i 0 (+ i 1)] [a 1 b] [b 2 a]) (array a b))",
            &[2.0, 1.0],
        ),
        ("(while* (< i 3) ([i 0 (+ i 1)] [s 0 (+ s i)]) s)", &[6.0]),
        (
            "(for ([i 100]) ([s 0 (+ s i)] [last 0 i]) (array s last))",
            &[4950.0, 99.0],
        ),
        ("(for* ([i 2] [j 70]) ([s 0 (+ s 1)] [t 0 s]) t)", &[140.0]),
        ("(tensor ([i 2] [j 2]) (- i j))", &[0.0, -1.0, 1.0, 0.0]),
        ("(tensor* ([i 3]) ([p 1 (* p 2)]) p)", &[2.0, 4.0, 8.0]),
        ("(ref (array 5 6 7) (sqrt 4))", &[7.0]),
        (
            "(array (down 3) (total (array 1 2 3)) (size (array 1 2) 0))",
            &[6.0, 6.0, 2.0],
        ),
        (
            "(array (< 1 2 2) (!= 1 2 1) (or FALSE (<= 1 1 2)))",
            &[0.0, 0.0, 1.0],
        ),
        (
            "(array (# (/ 7 2)) (! :precision binary16 (+ 2048 1)))",
            &[4.0, 2048.0],
        ),
        (
            "(! :precision binary128 (- (+ 1 0x1p-100) 1))",
            &[2f64.powi(-100)],
        ),
        (
            "(let ([x 0.1]) (! :precision binary32 (- x)))",
            &[f64::from(-0.1f32)],
        ),
        (
            "(while (< x 1) ([x (! :precision binary16 0) (+ x 0.7)]) x)",
            &[1.4],
        ),
        (
            "(array (fdim 3 1) (fdim 1 3) (isnan (fdim NAN 1)))",
            &[2.0, 0.0, 1.0],
        ),
    ] {
        let function = function(&format!("{library} (FPCore () {body})"));
        assert_eq!(outputs(&function), expected, "{body}");
    }
}

#[test]
fn herbies_forms_and_a_loops_index_have_their_values() {
    for (body, value) in [
        ("(- 10 1 2 3)", 4.0),
        ("(+ 1e20 1 -1e20)", 0.0),
        ("(* (+ 3))", 3.0),
        ("(/ 4)", 0.25),
        ("(/ 24 2 3)", 4.0),
        ("(+ 0.5f0 1d1 0x1f)", 41.5),
        ("#;(+ 1 #;2) #| a #| b |# c |# (+ #; #; 1 2 3 4)", 7.0),
        ("(* 2 (PI))", std::f64::consts::TAU),
        ("(for ([i 3]) ([s 0 (+ s 2)]) (/ s i))", 2.0),
        ("(for ([i 2.5] [j -1]) ([s 0 s]) (+ i j))", 3.0),
    ] {
        let text = format!("#;(FPCore () 1)\n(FPCore () {body})");
        assert_eq!(outputs(&function(&text)), [value], "{body}");
    }
}

#[test]
fn an_annotation_in_a_precondition_rounds() {
    use fpscan_ir::finding::Verdict::{Confirmed, Proved};
    let division = |pre: &str, body: &str| {
        let text = format!("(FPCore (x y) :precision binary32 :pre (and (<= 1 y 2) {pre}) {body})");
        let checks = crate::analyze(&function(&text), &Options::default()).checks;
        checks
            .iter()
            .find(|it| it.kind == fpscan_ir::Kind::DivisionByZero)
            .map_or(Proved, |it| it.verdict)
    };
    let (gap, pole) = ("(/ 1 (- (+ x y) x))", "(/ 1 (- x 0.1))");
    assert_eq!(division("(<= 1 x 1e9) (!= (+ x y) x)", gap), Confirmed);
    assert_ne!(
        division("(<= 1 x 1e9) (! :precision binary32 (!= (+ x y) x))", gap),
        Confirmed
    );
    assert_eq!(
        division("(<= 1 x 1e9) (! :precision binary32 (== (+ x y) x))", gap),
        Confirmed
    );
    assert_ne!(division("(<= 0 x 0.1)", pole), Confirmed);
    assert_eq!(
        division("(<= 0 x (! :precision binary32 0.1))", pole),
        Confirmed
    );
    assert_ne!(
        division("(! :precision binary32 (<= 0 x (/ 1 10)))", pole),
        Proved
    );
}
