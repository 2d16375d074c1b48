//! Tests of the front end, and the helpers with which other tests read FPCore.

use std::path::PathBuf;

use super::read_text;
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
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path);
    if !path.exists() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.exists().then_some(path)
}

/// The texts of the FPCore files under a folder.
fn texts(folder: PathBuf) -> Vec<String> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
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
    let analysed = functions.iter().filter(|function| function.status == Status::Analyzed);
    (analysed.count(), functions.len())
}

#[test]
fn reads_all_of_fpbench() {
    let Some(folder) = shared("fpbench") else { return };
    assert_eq!(coverage(folder), (136, 136));
}

#[test]
fn reads_nine_tenths_of_the_conformance_suite() {
    let Some(folder) = shared("fpcore-conformance") else { return };
    let (analysed, all) = coverage(folder);
    eprintln!("{analysed} of {all}");
    assert!(analysed * 10 >= all * 9, "{analysed} of {all}");
}

#[test]
fn constant_bounds_become_ranges() {
    let most = Format::BINARY64.max();
    for (pre, range, says_it_all) in [
        ("(<= 1 x 2)", (1.0, 2.0), true),
        ("(> 2 x 1)", (1f64.next_up(), 2f64.next_down()), true),
        ("(and (>= x -1/2) (<= x (pow 2 10)) (<= x 0x1p3))", (-0.5, 8.0), true),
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
