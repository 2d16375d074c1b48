//! A repair uses only what its type offers, in every configuration.

use fpscan_tests::Project;

use crate::{FIX, LOG, fixed};

/// A generic `body` in `x`, whose bound has the four operations and some functions of one operand.
fn generic(base: &str, methods: &[&str], body: &str) -> String {
    let each =
        |write: &dyn Fn(&str) -> String| String::from_iter(methods.iter().map(|it| write(it)));
    let declared = each(&|it| format!("    fn {it}(self) -> Self;\n"));
    let defined = each(&|it| format!("    fn {it}(self) -> f32 {{ f32::{it}(self) }}\n"));
    format!(
        "use std::ops::*;
pub trait Real: {base} + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> {{
    fn one() -> Self;
{declared}}}
impl Real for f32 {{
    fn one() -> f32 {{ 1.0 }}
{defined}}}
#[fpscan(x in 1e-7..=1.0)]
pub fn f<T: Real>(x: T) -> T {{
    {body}
}}
"
    )
}

#[test]
fn builds_its_numbers_from_what_a_bound_offers() {
    let text = fixed(&generic("Copy", &["sin", "cos"], "T::one() - x.cos()"));
    assert!(
        text.contains("let two = T::one() + T::one();") && text.contains("(x / two).sin()"),
        "{text}"
    );
}

#[test]
fn clones_what_is_not_copy() {
    let text = fixed(&generic(
        "Clone",
        &["sqrt"],
        "(T::one() + x).sqrt() - T::one()",
    ));
    assert!(
        text.contains("x.clone() / ((T::one() + x).sqrt() + T::one())"),
        "{text}"
    );
}

#[test]
fn says_what_a_bound_lacks() {
    let text = generic("Copy", &["exp"], "x.exp() - T::one()");
    let project = Project::new().file("a.rs", &text);
    project
        .run(FIX)
        .expect(0, &["needs `exp_m1`, which `T` does not offer here"]);
    assert_eq!(project.read("a.rs"), text);
}

#[test]
fn names_an_alias_and_not_what_it_stands_for() {
    let text = "pub type Real = f32;
#[fpscan(n in 1..=100000000, dt in 0.5..=1.0)]
pub fn f(n: u32, dt: Real) -> Real {
    let mut t: Real = 0.0;
    for _ in 0..n {
        t += dt;
    }
    t
}
";
    assert!(fixed(text).ends_with("    t as Real\n}\n"));
}

#[test]
fn calls_nothing_that_a_crate_may_lack_without_std() {
    for attribute in ["#![no_std]", "#![cfg_attr(feature = \"small\", no_std)]"] {
        let project = Project::new().file("a.rs", format!("{attribute}\n{LOG}"));
        project.run(FIX).expect(0, &[]);
        assert!(!project.read("a.rs").contains("ln_1p"));
    }
}
