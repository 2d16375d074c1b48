//! Tests of the front end, and the helpers with which other tests read FPCore.

use std::path::PathBuf;

use super::program::Program;
use super::{read_text, sexp};
use crate::Options;
use crate::finding::Value;
use crate::ir::{Function, Status};
use crate::num::Format;
use crate::source::FileId;

/// The last program of a text that has no errors.
pub fn function(text: &str) -> Function {
    let (mut functions, errors) = read_text(text, FileId::default(), None);
    assert_eq!(errors, [], "{text}");
    functions.pop().unwrap()
}

/// A path in the shared material, which is no part of the repository.
pub fn shared(path: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared")
        .join(path);
    if !path.exists() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.exists().then_some(path)
}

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

#[test]
fn constant_bounds_become_ranges() {
    let most = Format::BINARY64.max();
    for (pre, range, says_it_all) in [
        ("(<= 1 x 2)", (1.0, 2.0), true),
        ("(> 2 x 1)", (1f64.next_up(), 2f64.next_down()), true),
        (
            "(and (>= x -1/2) (<= x (pow 2 10)) (<= x 0x1p3))",
            (-0.5, 8.0),
            true,
        ),
        ("(<= 0 x (* 2 PI))", (0.0, std::f64::consts::TAU), true),
        ("(< (- INFINITY) x INFINITY)", (-most, most), true),
        ("(== x (digits 3 -1 2))", (1.5, 1.5), true),
        ("(<= 0 y x 1)", (0.0, 1.0), false),
        ("(<= (fabs x) 3)", (-3.0, 3.0), false),
        ("(or (<= -5 x -1) (<= 1 x 5))", (-5.0, 5.0), false),
        ("(or (<= 1 x 5) (<= 1 y 5))", (-most, most), false),
        ("(let ([a 3]) (<= 0 x a))", (0.0, 3.0), false),
        ("(let ([x y]) (<= 0 x 1))", (-most, most), false),
        ("(not (<= 0 x 1))", (-most, most), false),
    ] {
        let function = function(&format!("(FPCore (x y) :pre {pre} x)"));
        assert_eq!(function.inputs[0].floats(Format::BINARY64), range, "{pre}");
        assert_eq!(function.precondition.is_empty(), says_it_all, "{pre}");
    }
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
                    .map(|it| format!(" {}", it.name))
                    .collect();
                let spec = format!("(FPCore ({names}) {})", &text[spec.span.range()]);
                // A few speak of an `ε` that they do not define.
                let (spec, errors) = read_text(&spec, FileId::default(), None);
                let value = |(input, wanted): (&crate::ir::Input, f64)| {
                    let (low, high) = input.floats(read.precision);
                    let value = Some(wanted).filter(|it| (low..=high).contains(it));
                    (
                        input.name.clone(),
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
fn what_is_beyond_the_reader_is_skipped_at_its_place() {
    for (text, place) in [
        ("(FPCore (x) :round toZero x)", "toZero"),
        ("(FPCore (x) (! :precision (posit 2 16) x))", "(posit 2 16)"),
        ("(FPCore (x) (+ 1 (zeta x)))", "(zeta x)"),
        ("(FPCore ((v n)) 1)", "n"),
        ("(FPCore (n) (tensor ([i n]) i))", "(tensor ([i n]) i)"),
        ("(FPCore f (x) (if (< x 0) x (f (- x 1))))", "(f (- x 1))"),
        ("(FPCore () (tensor ([i 1e15]) i))", "(tensor ([i 1e15]) i)"),
    ] {
        let Status::Skipped(reason) = function(text).status else {
            panic!("{text}")
        };
        assert!(
            place.contains(&text[reason.span.range()]),
            "{text}: {reason:?}"
        );
    }
}

#[test]
fn an_error_has_its_place_and_spares_the_next_program() {
    let deep = "(".repeat(100_000);
    for (text, place, message) in [
        ("(FPCore (x) (+ x 1)", "(", "never closed"),
        ("(FPCore (x) (+ x 1])", "]", "expected `)`"),
        ("(FPCore (x) x))", ")", "closes nothing"),
        ("(FPCore (x) :name \"open x)", "\"", "never closed"),
        ("fn main() {}", "fn", "expected `(FPCore`"),
        ("(FPCore (x) (+ x y))", "y", "not defined"),
        ("(FPCore (x) (sqrt x x))", "(sqrt x x)", "takes 1 operand,"),
        ("(FPCore (x) (if x 1 2))", "x", "expected a condition"),
        ("(FPCore (x x) x)", "x", "twice"),
        ("(FPCore () 1/0)", "1/0", "not a valid number"),
        ("(FPCore () 1e999999999)", "1e999999999", "exponent"),
        (
            "(FPCore () (digits 1 999999999 2))",
            "(digits 1 999999999 2)",
            "exponent",
        ),
        (&deep, "(", "nest more than"),
    ] {
        let text = format!("{text}\n(FPCore next () 1)");
        let (functions, errors) = read_text(&text, FileId::default(), None);
        let [error] = &errors[..] else {
            panic!("{text}: {errors:?}")
        };
        assert!(error.message.contains(message), "{error:?}");
        assert_eq!(&text[error.span.unwrap().range()], place);
        assert_eq!(functions.last().unwrap().name, "next");
    }
}

#[test]
fn a_sum_as_deep_as_the_limit_is_read() {
    let depth = sexp::MAX_DEPTH - 1;
    let text = format!(
        "(FPCore (x) {}x{})",
        "(+ ".repeat(depth),
        " x)".repeat(depth)
    );
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    let sites = thread.spawn(move || function(&text).sites.len());
    assert_eq!(sites.unwrap().join().unwrap(), depth);
}

#[test]
fn mangled_text_is_read_or_refused_at_a_place() {
    let sound = r#"(FPCore f ( ( v n ) ) ( for* ( [ i n ] ) ( [ s 0 ( + s ( ref v i ) ) ] ) s ) )
        (FPCore ( x ( ! :precision binary32 y ) ) :name "é \" q" ; note
        :pre ( and ( < 0 x 1e3 ) ( let ( [ a 2 ] ) ( or ( > y a ) ( == y PI ) ) ) )
        ( while ( != x 0x1p3 ) ( [ x 1/2 ( if ( isnan x ) ( # 1 ) ( digits 1 2 3 ) ) ] )
        ( f ( tensor ( [ i 2 ] ) ( fma x y i ) ) ) ) )"#;
    let words: Vec<_> = sound.split(' ').filter(|word| !word.is_empty()).collect();
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..5000 {
        let mut mangled = words.clone();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..mangled.len()), words[rng.usize(..words.len())]);
            match rng.u8(..4) {
                0 => drop(mangled.remove(at)),
                1 => mangled.insert(at, other),
                2 => mangled[at] = &other[..other.floor_char_boundary(rng.usize(..4))],
                _ => mangled[at] = other,
            }
        }
        let text = mangled.join(" ");
        let (functions, errors) = read_text(&text, FileId::default(), None);
        assert!(!functions.is_empty() || !errors.is_empty(), "{text}");
        for error in errors {
            assert!(text.get(error.span.unwrap().range()).is_some(), "{text}");
        }
    }
}
