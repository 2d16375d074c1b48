//! Every attribute is used or refused.

use crate::run;

#[test]
fn an_attribute_that_would_mean_nothing_is_refused() {
    for item in [
        "struct S; #[fpscan(self in 0..=1)] impl S {}",
        "struct S { #[fpscan(x in 0..=1)] x: f32 }",
        "#[cfg_attr(fpscan, fpscan(self in 0..=1))] enum E { A(f32) }",
        "enum E { #[fpscan(strict)] A(f32) }",
        "#[fpscan(strict)] mod m {}",
        "#[fpscan(strict)] const C: f32 = 1.0;",
        "trait T { #[fpscan(x in 0..=1)] fn f(x: f32) -> f32; }",
        "fn f(#[fpscan(x in 0..=1)] x: f32) -> f32 { x }",
    ] {
        run(&[], item).expect(
            2,
            &[
                "goes on a function that has a body, or on a struct",
                "a.rs:1:",
            ],
        );
    }
}

#[test]
fn a_mistake_is_shown_at_its_place() {
    for (source, message) in [
        (
            "#[fpscan(x in 0..=1)] struct S { x: f32 }",
            "write `self.x`",
        ),
        (
            "#[fpscan(self.z in 0..=1)] struct S { x: f32 }",
            "`self.z` names no argument or field",
        ),
        (
            "#[fpscan(max_ulps = 1)] struct S { x: f32 }",
            "a struct takes only ranges",
        ),
        (
            "#[fpscan(max_ulps = 1, max_ulps = 2)] fn f(x: f32) -> f32 { x }",
            "given already",
        ),
        (
            "#[fpscan(max_error = -1)] fn f(x: f32) -> f32 { x }",
            "zero or more",
        ),
        (
            "#[fpscan(max_ulps = 1)] fn f(x: f32) -> bool { x > 0.0 }",
            "gives no float",
        ),
        (
            "#[fpscan(result.2 in 0..=1)] fn f(x: f32) -> (f32, f32) { (x, x) }",
            "`result.2` names no float",
        ),
        (
            "#[fpscan(result in 0..=1 +- 1e-3)] fn f(x: f32) -> f32 { x }",
            "takes no `+-`",
        ),
        (
            "#[fpscan(p in 0..=1)] fn f(p: (u8, u8)) -> f32 { p.0 as f32 }",
            "`p` holds no float",
        ),
        (
            "#[fpscan(unit(v))] fn f(v: &[f32]) -> f32 { v[0] }",
            "`v` is no vector",
        ),
        (
            "#[fpscan(unit(v[..]))] fn f(v: [[f32; 2]; 2]) -> f32 { v[0][0] }",
            "takes one vector",
        ),
    ] {
        run(&[], source).expect(2, &[message, "a.rs:1:"]);
    }
}
