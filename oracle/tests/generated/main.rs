//! FPScan agrees with rustc on generated programs and on reduced cases, and the comparison notices
//! when it does not.

mod grammar;

use std::fs;
use std::path::Path;

use fpscan_oracle::{Package, bits, mir, types, with_large_stack};

/// How many programs are generated, unless `FPSCAN_PROGRAMS` says.
const PROGRAMS: u64 = 16;
/// The functions `f0` to `f5` of each program.
const FUNCTIONS_PER_PROGRAM: usize = 6;

/// Compares FPScan's reading of the crate `read` with rustc's of the crate `compiled`.
fn compare(read: &str, compiled: &str) -> (types::Outcome, bits::Outcome) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().canonicalize().unwrap();
    let write = |path: &str, text: &str| fs::write(folder.join("source").join(path), text).unwrap();
    fs::create_dir_all(folder.join("source/src")).unwrap();
    write(
        "Cargo.toml",
        "[package]\nname = 'cases'\nedition = '2024'\n[workspace]",
    );
    write("src/lib.rs", compiled);
    with_large_stack(|| {
        let package = Package::new(&folder, "cases", "{ path = '../source' }").unwrap();
        let bodies = mir::read(&package.mir().unwrap()).unwrap();
        let driver = bits::Driver::build(&package, &package.describe().unwrap()).unwrap();
        write("src/lib.rs", read);
        let types = types::compare(&package.describe().unwrap(), &bodies);
        (types, driver.compare().unwrap())
    })
}

fn assert_agrees(source: &str) -> (types::Outcome, bits::Outcome) {
    let source = format!("#![allow(warnings)]\n{source}");
    let (types, bits) = compare(&source, &source);
    let mismatches = [&*types.mismatches, &*bits.mismatches].concat();
    if !mismatches.is_empty() {
        let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("mismatch.rs");
        fs::write(&copy, source).unwrap();
        panic!("{}\nThe source is in {copy:?}", mismatches.join("\n"));
    }
    (types, bits)
}

#[test]
fn generated_programs_agree() {
    let count = std::env::var("FPSCAN_PROGRAMS").map_or(PROGRAMS, |it| it.parse().unwrap());
    let module = |seed| format!("pub mod seed{seed} {{\n{}\n}}\n", grammar::program(seed));
    let (types, bits) = assert_agrees(&String::from_iter((0..count).map(module)));
    // What is unknown cannot differ, so little may be.
    assert!(types.unknown * 20 < types.calls, "{:#?}", types.gaps);
    let is_main = |name: &&String| {
        (0..FUNCTIONS_PER_PROGRAM).any(|at| name.ends_with(&format!("::f{at}::<>")))
    };
    let compared = bits.functions.iter().filter(is_main).count();
    let all = count as usize * FUNCTIONS_PER_PROGRAM;
    assert!(
        compared * 10 >= all * 9,
        "{compared} of {all}: {:#?}",
        bits.gaps
    );
}

#[test]
fn corners_of_the_language_agree() {
    let source = [
        include_str!("inputs/flow.rs"),
        include_str!("inputs/corners.rs"),
    ]
    .concat();
    let (_, bits) = assert_agrees(&source);
    let (followed, _) = source.split_once("pub mod partial").unwrap();
    let public = followed
        .lines()
        .filter_map(|it| it.trim().strip_prefix("pub fn ")?.split_once('('));
    let is_compared = |name: &&str| {
        bits.functions
            .iter()
            .any(|it| it.ends_with(&format!("::{name}::<>")))
    };
    let left_out = Vec::from_iter(public.map(|it| it.0).filter(|it| !is_compared(it)));
    assert!(left_out.is_empty(), "{left_out:?}: {:#?}", bits.gaps);
}

#[test]
fn each_kind_of_difference_is_noticed() {
    let compiled = "
        pub trait Scalar { const TINY: f32; const HUGE: f32; }
        pub fn local(x: f32) -> f32 { let k = 2u8; x * k as f32 }
        pub fn target(x: f32) -> f32 { x.floor() + x }
        pub fn constant<T: Scalar>() -> f32 { T::TINY }
        pub fn signature(_: u8) {}
        pub fn last_bit(x: f64) -> f64 { x / 3.0 }
        pub fn zero(x: f64) -> f64 { x * 0.0 }
        pub fn panics(x: f64) -> f64 { assert!(x < 1.0); x * x }
        pub fn lent(x: &mut f64) { *x += 1.0 }
        pub fn same(x: f64) -> f64 { x * x }";
    let edits = [
        ("2u8", "2u16"),
        ("floor", "ceil"),
        ("T::TINY", "T::HUGE"),
        ("_: u8", "_: i8"),
        ("x / 3.0", "x * (1.0 / 3.0)"),
        ("x * 0.0", "x - x"),
        ("x < 1.0", "x < 2.0"),
        ("+= 1.0", "+= 2.0"),
    ];
    let read = (edits.iter()).fold(compiled.to_owned(), |text, (old, new)| {
        text.replace(old, new)
    });
    let (types, bits) = compare(&read, compiled);
    let assert_begin = |found: &[String], starts: &[&str]| {
        let each_fits = found
            .iter()
            .zip(starts)
            .all(|(it, start)| it.starts_with(start));
        assert!(each_fits && found.len() == starts.len(), "{found:#?}");
    };
    assert_begin(
        &types.mismatches,
        &[
            "`local`: `k` is `u16`; rustc has `u8`",
            "`target`: only FPScan calls `f32::ceil`",
            "`target`: only rustc calls `f32::floor`",
            "`constant`: only rustc names `<T as Scalar>::TINY`",
            "`signature`: is `fn<i8, ()>`; rustc has fn<u8, ()>",
        ],
    );
    let differing =
        ["target", "last_bit", "zero", "panics", "lent"].map(|it| format!("`::cases::{it}::"));
    assert_begin(&bits.mismatches, &differing.each_ref().map(String::as_str));
    assert_eq!(bits.functions, ["::cases::local::<>", "::cases::same::<>"]);
}
