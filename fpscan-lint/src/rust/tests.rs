//! Small crates, lowered and run.

use std::io::ErrorKind;
use std::path::Path;

use fpscan_ir::{Status, Stmt, visit};

use super::{Crate, Files, Lowered, Project, Ranges};
use crate::{Function, Options, Sources};

/// Files by path.
struct Memory<'a>(&'a [(&'a str, &'a str)]);

impl Files for Memory<'_> {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, text)| text.as_bytes().to_vec())
            .ok_or(ErrorKind::NotFound.into())
    }
}

fn lower_crates(crates: Vec<Crate>, files: &[(&str, &str)]) -> Lowered {
    Project::new(crates).lower(&Memory(files), &mut Sources::default(), false)
}

fn lower(text: &str) -> Lowered {
    lower_crates(
        vec![Crate::new("test", "lib.rs".into())],
        &[("lib.rs", text)],
    )
}

/// `fn f(x: f32) -> f32` with that body, among `items`.
fn function(items: &str, body: &str) -> Function {
    let mut lowered = lower(&format!(
        "{items} #[fpscan()] fn f(x: f32) -> f32 {{ {body} }}"
    ));
    assert_eq!(lowered.errors, []);
    lowered.functions.remove(0)
}

/// What it returns where `x` is 3.
fn run(function: &Function) -> String {
    assert_eq!(function.status, Status::Analyzed);
    let trace = crate::trace(function, &Options::default(), &[("x".into(), "3".into())]).unwrap();
    trace.outputs[0].1.to_string()
}

const ITEMS: &str = "
    use std::ops::{Add, AddAssign, Index, IndexMut, Mul};
    #[derive(Clone, Copy, Default, PartialEq)] struct V<T> { a: T, b: T }
    type W = V<f32>;
    impl<T: Copy> V<T> { fn splat(a: T) -> Self { Self { a, b: a } } }
    impl W { const ONE: Self = V { a: 1.0, b: 1.0 }; fn grow(&mut self) { self.a *= 2.0; } }
    impl Add for W { type Output = W; fn add(self, o: W) -> W { V { a: self.a + o.a, b: self.b + o.b } } }
    impl Mul<f32> for W { type Output = W; fn mul(self, k: f32) -> W { V { a: self.a * k, ..self } } }
    impl Mul<W> for f32 { type Output = W; fn mul(self, v: W) -> W { v * self } }
    impl AddAssign for W { fn add_assign(&mut self, o: W) { *self = *self + o; } }
    impl Index<usize> for W { type Output = f32; fn index(&self, i: usize) -> &f32 { match i { 0 => &self.a, _ => &self.b } } }
    impl IndexMut<usize> for W { fn index_mut(&mut self, i: usize) -> &mut f32 { match i { 0 => &mut self.a, _ => &mut self.b } } }
    impl From<(f32, f32)> for W { fn from((a, b): (f32, f32)) -> W { W { a, b } } }
    trait Area { fn side(&self) -> f32; fn area(&self) -> f32 { self.side() * self.side() } }
    impl Area for W { fn side(&self) -> f32 { self.a } }
    enum Shape { Dot, Square(f32), Box { w: f32, h: f32 } }
    fn half(x: f32) -> Option<f32> { if x > 1.0 { Some(x / 2.0) } else { None } }
    fn quarter(x: f32) -> Option<f32> { half(half(x)?) }
    fn first(v: impl Into<W>) -> f32 { v.into().a }
    fn twice<T: num_traits::Float>(x: T) -> T { x * T::from(2.0).unwrap() + T::zero() }
    mod inner { pub mod deep { pub const K: f32 = 4.0; } pub use self::deep::*; }
    #[cfg(feature = \"off\")] const C: f32 = 1.0;
    #[cfg(not(feature = \"off\"))] const C: f32 = 2.0;
";

#[test]
fn constructs_compute_what_rust_does() {
    for (body, expected) in [
        ("let mut y = x; let z = y; y += 1.0; y * z", 12.0),
        ("let mut y = x; y + { y = 10.0; y }", 13.0),
        ("let tiny = 1e-10; let one = 1.0; (one + tiny - one) * x", 0.0),
        ("let y; if x > 1.0 && (x < 2.0 || x == 3.0) { y = 1.0 } else { y = 2.0 } y", 1.0),
        ("inner::K + C + x", 9.0),
        ("macro_rules! two { () => { 1.0 } } { macro_rules! two { () => { 2.0 } } } two!()", 1.0),
("if x < 0.0 { const T: f32 = 1.0; T } else { const T: f32 = 2.0; T * x }", 6.0),
        ("(2.0 * V::splat(x) + W::ONE).a", 7.0),
        ("let mut v = W::default(); v += V::splat(x); v.grow(); v[1] = 1.0; v[0] + v.b", 7.0),
        ("W::from((x, 1.0)).area() + first((x, x))", 12.0),
        ("if V::splat(x) == W::ONE * 3.0 { 1.0 } else { 2.0 }", 2.0),
        ("quarter(x).unwrap_or(9.0) + quarter(0.5 * x).map_or(1.0, |y| y)", 1.75),
        ("let Some(y) = half(x) else { return 0.0 }; y", 1.5),
        ("let s = if x > 0.0 { Shape::Box { w: x, h: 2.0 } } else { Shape::Dot };
          match s { Shape::Dot => 0.0, Shape::Square(a) | Shape::Box { w: a, .. } if a > 5.0 => a, Shape::Box { w, h } => w * h, _ => 1.0 }", 6.0),
        ("let mut n = 0; let mut count = || n += 1; count(); count(); n as f32", 2.0),
        ("let mut y = x; let get = move || y; y = 0.0; get() + y", 3.0),
        ("let mut s = 0.0; 'a: for i in 0..100 { for j in 0..=i { if j == 1 { continue 'a } if i == 4 { break 'a } s += x } } s", 12.0),
        ("let mut y = x; loop { y *= 2.0; if y > 20.0 { break y } }", 24.0),
        ("let mut a = [x; 3]; a[x as usize - 1] = 1.0; a.iter().zip(&[1.0, 2.0, 4.0]).map(|(a, b)| a * b).sum()", 13.0),
        ("let mut v = Vec::new(); for i in 0..x as u32 { v.push(i as f32 * x) } v.windows(2).map(|w| w[1] - w[0]).product()", 9.0),
        ("let v = vec![x; 2]; let mut w = v.clone(); for y in w.iter_mut() { *y += 1.0 } v[0] + w[1..][0]", 7.0),
        ("(1..=x as i32).rev().enumerate().filter(|(i, _)| *i > 0).fold(0.0, |s, (_, k)| 10.0 * s + k as f32)", 21.0),
        ("let (mut a, mut b) = (x, 1.0); std::mem::swap(&mut a, &mut b); (a, b) = (b, a + b); a * b", 12.0),
        ("x.powi(3) + 2f32.powi(-x as i32) + x.clamp(0.0, 1.0) + (-x).rem_euclid(2.0)", 29.125),
        ("use num_traits::ToPrimitive; let half: f32 = num_traits::NumCast::from(0.5).unwrap(); x * half + (x - 4.0).to_u32().unwrap_or(7) as f32", 8.5),
("twice(x) + libm::sqrtf(x * x) + f32::max(x, 0.0) + f64::from(x) as f32", 15.0),
    ] {
        println!("{body}");
        assert_eq!(run(&function(ITEMS, body)).parse(), Ok(expected));
    }
}

#[test]
fn unknown_code_spoils_what_it_may_write() {
    for body in [
        "let mut y = 1.0f32; other(&mut y); y",
        "let mut y = 1.0f32; other!(y); y",
        "let mut y = 1.0f32; other(|| y = 2.0); y",
        "let mut v = W::ONE; v.other(); v.b",
        "let mut y = 1.0f32; macro_rules! set { () => { y = 2.0 } } other(|| set!()); y",
        "let mut v = vec![x, 1.0]; other(&mut v[1..]); v[0]",
        "let (mut a, mut b) = (1.0f32, 2.0); other(if x > 0.0 { &mut a } else { &mut b }); a",
        "let mut y = 1.0f32; *other(&mut y) = 2.0; y",
        "let y = std::cell::Cell::new(1.0f32); let z = other(&y); y.set(2.0); z.run(); y.get()",
    ] {
        let function = function(ITEMS, body);
        assert!(matches!(function.status, Status::Partial(_)), "{body}");
        let (mut unknown, mut outputs) = (Vec::new(), Vec::new());
        visit(&function.body, &mut |stmt| match stmt {
            Stmt::Assign(var, fpscan_ir::Expr::Unknown) => unknown.push(*var),
            Stmt::Assign(var, value) if value.reads().iter().any(|read| unknown.contains(read)) => {
                unknown.push(*var)
            }
            Stmt::Output { value, .. } => outputs.push(*value),
            _ => {}
        });
        assert!(unknown.contains(&outputs[0]), "{body}");
    }
}

#[test]
fn cycles_end() {
    let items = "use a::*; mod a { pub use super::*; pub use super::b as c; } use a::c as b;
        macro_rules! again { ($($t:tt)*) => { again! { $($t)* $($t)* } } } again!(a);
        type T = T; const K: f32 = K; struct L(Box<L>, Box<L>); fn g(x: f32) -> f32 { g(x) + g(x) }";
    for body in [
        "b(x)",
        "let y: T = other(); y",
        "K",
        "g(x)",
        "again!(x)",
        "let l: L = other(); x",
    ] {
        assert_ne!(function(items, body).status, Status::Analyzed, "{body}");
    }
}

#[test]
fn modules_dependencies_and_ranges_by_path() {
    let mut user = Crate::new("user", "src/lib.rs".into());
    user.dependencies.push(("maths".into(), 1));
    user.ranges.push(Ranges {
        path: "a::b::f".into(),
        attribute: "x in 0..=maths::TOP".into(),
        origin: "Cargo.toml".into(),
    });
    let mut dependency = Crate::new("dep", "dep/lib.rs".into());
    dependency.checked = false;
    let files = [
        ("src/lib.rs", "mod a;"),
        ("src/a.rs", "#[path = \"other.rs\"] mod b;"),
        (
            "src/other.rs",
            "use maths::double as d; fn f(x: f32) -> f32 { d(x) }",
        ),
        (
            "dep/lib.rs",
            "pub const TOP: f32 = 2.0 * 4.0; pub fn double(x: f32) -> f32 { x + x }",
        ),
    ];
    let lowered = lower_crates(vec![user, dependency], &files);
    assert_eq!(lowered.errors, []);
    assert_eq!(run(&lowered.functions[0]), "6.0");
    assert_eq!(
        lowered.functions[0].inputs[0].floats(crate::Format::BINARY32),
        (0.0, 8.0)
    );
}

#[test]
fn macros_and_includes_are_found_across_files_and_crates() {
    let mut user = Crate::new("user", "lib.rs".into());
    user.dependencies.push(("maths".into(), 1));
    let mut dependency = Crate::new("dep", "dep.rs".into());
    dependency.checked = false;
    let files = [
        (
            "lib.rs",
            "#[macro_use] extern crate maths; include!(\"more.rs\"); crate::both!(f32 f, f64 g);
          #[macro_export] macro_rules! both { ($($t:ident $name:ident),*) => {$(
              #[fpscan()] fn $name(x: $t) -> $t { double!(x + ONE as $t) + maths::double!(x) }
          )*} }",
        ),
        ("more.rs", "const ONE: u8 = 1;"),
        (
            "dep.rs",
            "pub const TWO: u8 = 2; #[macro_export] macro_rules! double { ($x:expr) => { [$x, $crate::TWO.into()].iter().fold(1.0, |all, it| all * it) } }",
        ),
    ];
    let lowered = lower_crates(vec![user, dependency], &files);
    assert_eq!(lowered.errors, []);
    assert_eq!(
        Vec::from_iter(lowered.functions.iter().map(run)),
        ["14.0", "14.0"]
    );
}

#[test]
fn a_list_of_fixed_capacity_is_never_overfilled() {
    let body =
        "let mut v = arrayvec::ArrayVec::<f32, 2>::new(); for _ in 0..x as u32 { v.push(x) } v[0]";
    let function = function("", body);
    for (x, fits) in [("2", true), ("3", false)] {
        let trace = crate::trace(&function, &Options::default(), &[("x".into(), x.into())]);
        assert_eq!(trace.unwrap().admitted, fits);
    }
}

#[test]
fn unknown_code_counts_only_if_an_input_reaches_it() {
    for (range, is_whole) in [("0..=1", true), ("-1..=1", false)] {
        let lowered = lower(&format!(
            "#[fpscan(x in {range})] fn f(x: f32) -> f32 {{ if x < 0.0 {{ other(x) }} else {{ x }} }}"
        ));
        let analysis = crate::analyze(&lowered.functions[0], &Options::default());
        assert_eq!(analysis.status == Status::Analyzed, is_whole, "{range}");
    }
}

#[test]
fn a_misspelt_field_is_an_error_with_a_suggestion() {
    let text = "struct B { mass: f32 } impl B { #[fpscan(self.mas in 0..1)] fn f(&self) -> f32 { self.mass } }";
    let [error] = &lower(text).errors[..] else {
        panic!("one error")
    };
    assert_eq!(&text[error.span.unwrap().range()], "self.mas");
    assert_eq!(error.help.as_deref(), Some("did you mean `self.mass`?"));
}

#[test]
fn a_function_is_lowered_again_from_new_text() {
    let text = "#[fpscan()] pub fn f(x: f32) -> f32 { g(x) } fn g(x: f32) -> f32 { x * x }";
    let mut project = Project::new(vec![Crate::new("test", "lib.rs".into())]);
    let lowered = project.lower(&Memory(&[("lib.rs", text)]), &mut Sources::default(), false);
    let edited = text.replace("g(x) }", "g(x) + 1.0 }");
    let again = project.relower(&lowered.functions[0], &edited).unwrap();
    assert_eq!(run(&again), "10.0");
    assert_eq!(&edited[again.sites[0].span.range()], "x * x");
}
