//! Tests of reading. Those that run what was read are in the engine.

use fpscan_ir::{FileId, Format, Function, Status};

use super::{read_text, sexp};

/// The last program of a text that has no errors.
fn function(text: &str) -> Function {
    let (mut functions, errors) = read_text(text, FileId::default(), None);
    assert_eq!(errors, [], "{text}");
    functions.pop().unwrap()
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
        (
            "(<= 0 x (! :precision binary32 0.1))",
            (0.0, 0.1_f32.into()),
            true,
        ),
        ("(<= 0 x (PI))", (0.0, std::f64::consts::PI), true),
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

#[test]
fn a_program_is_lowered_to_a_statement_for_each_operation() {
    let function = function("(FPCore offset (x) :pre (<= 1 x 2) (- (+ x 1) x))");
    assert_eq!(
        fpscan_ir::print(&function),
        "\
function offset
inputs
  v0: f64 = x, >= 1.0, <= 2.0
body
  v1: f64 = 1.0
  v2: f64 = Add(v0, v1)
  v3: f64 = Sub(v2, v0)
  output result = v3
"
    );
}
