//! What a rewrite of one formula writes, and where.

use fpscan_tests::Project;

use crate::{LOG, check, fixed};

#[test]
fn keeps_comments_line_ends_and_the_byte_order_mark() {
    let text = |body: &str| {
        format!("\u{feff}// é\n{}", LOG.replace("(1.0 + x).ln()", body)).replace('\n', "\r\n")
    };
    let before = text("let grown = 1.0 + x; // grows\n    grown.ln() // shrinks");
    assert_eq!(fixed(&before), text("// grows\n    x.ln_1p() // shrinks"));
}

#[test]
fn marks_an_argument_that_is_left_unused() {
    let head = "fn f(x: f32, y: f32) -> f32";
    check(
        "x in 1..=2^26, y in 1..=10",
        head,
        "let z = x + y;\n    z - x",
        "let _ = x;\n    y",
    );
}

#[test]
fn keeps_a_binding_that_is_used_elsewhere() {
    let body = |last| format!("let grown = 1.0 + x;\n    assert!(grown > 0.0);\n    {last}");
    check(
        "x in 1e-20..=1.0",
        "fn f(x: f64) -> f64",
        &body("grown.ln()"),
        &body("x.ln_1p()"),
    );
}

#[test]
fn reads_through_references() {
    let head = "fn f(x: &f64, y: &f64) -> f64";
    check(
        "x in 1.0..=1e200, y in 1.0..=1e200",
        head,
        "(x * x + y * y).sqrt()",
        "x.hypot(*y)",
    );
}

#[test]
fn calls_nothing_that_a_const_fn_cannot() {
    let head = "const fn f(x: f32) -> f32";
    check(
        "x in 1.0..=1e9",
        head,
        "(x + 1.0) * (x + 1.0) - x * x",
        "x + 1.0 + x",
    );
}

#[test]
fn looks_into_powi() {
    check(
        "r in 1e-12..=0.1, n in 1..=400",
        "fn f(r: f64, n: u32) -> f64",
        "(1.0 + r).powi(n as i32) - 1.0",
        "(n as i32 as f64 * r.ln_1p()).exp_m1()",
    );
}

#[test]
fn looks_through_sin_cos() {
    check(
        "x in 1e-6..=1",
        "fn f(x: f32) -> (f32, f32)",
        "let (sin, cos) = x.sin_cos();\n    (sin, 1.0 - cos)",
        "let (sin, _) = x.sin_cos();\n    (sin, 2.0 * (x / 2.0).sin().powi(2))",
    );
}

#[test]
fn clamps_what_a_call_pushes_out_of_the_domain() {
    let text = "fn one(x: f64) -> f64 { x * 0.1 * 10.0 / x }
#[fpscan(x in 1..=100, tolerance = 1e-6)]
pub fn f(x: f64) -> f64 {
    (1.0 - one(x)).sqrt()
}
";
    assert!(fixed(text).contains("(1.0 - one(x)).max(0.0).sqrt()"));
}

#[test]
fn computes_a_part_before_its_operand_changes() {
    for change in ["let x = 2.0 * x;", "x *= 2.0;"] {
        let body = |first, last| format!("x += x;\n    {first}\n    {change}\n    x * {last}");
        check(
            "x in 1e-20..=1.0",
            "fn f(mut x: f64) -> f64",
            &body("let grown = 1.0 + x;", "grown.ln()"),
            &body("let ln_grown = x.ln_1p();", "ln_grown"),
        );
    }
}

#[test]
fn computes_a_part_before_a_call_writes_to_its_operand() {
    let body = |first, last| format!("{first}\n    std::mem::swap(t, spare);\n    {last}");
    check(
        "t in 1e-9..=1.0, spare in 0..=1",
        "fn f(t: &mut f32, spare: &mut f32) -> f32",
        &body("let factor = t.exp();", "factor - 1.0"),
        &body("let factor_minus_one = t.exp_m1();", "factor_minus_one"),
    );
}

#[test]
fn makes_a_call_once_however_often_its_value_is_needed() {
    let text = "fn step(n: &mut f64) -> f64 {\n    *n += 1.0;\n    *n\n}
#[fpscan(n in 1..=1e14)]
pub fn f(mut n: f64) -> f64 {
    let next = step(&mut n).sqrt();
    next - (n - 1.0).sqrt()
}
";
    assert_eq!(fixed(text).matches("step(&mut n)").count(), 1);
}

#[test]
fn keeps_a_let_that_code_of_another_configuration_reads() {
    let body = |last| {
        format!(
            "let factor = x.exp();\n    let _ = factor;\n    #[cfg(test)]\n    assert!(factor > 0.0);\n    {last}"
        )
    };
    check(
        "x in 1e-9..=1.0",
        "fn f(x: f32) -> f32",
        &body("factor - 1.0"),
        &body("x.exp_m1()"),
    );
    let text = "#[fpscan(x in 1e-9..=1.0)]\nfn f(x: f32) -> f32 {\n    let factor = x.exp();\n    #[cfg(test)]\n    assert!(factor > 0.0);\n    factor - 1.0\n}\n";
    let project = Project::new().file("a.rs", text);
    project.run(crate::FIX).expect(0, &["fixed a.rs"]);
    assert!(project.read("a.rs").contains("let factor = x.exp();"));
}

#[test]
fn gives_a_repeated_part_one_let() {
    check(
        "w in 0.0003..=3",
        "fn f(w: f32) -> [f32; 2]",
        "let c = w.cos();\n    [(1.0 - c) / 3.0, (1.0 - c) * w]",
        "let one_minus_c = 2.0 * (w / 2.0).sin().powi(2);\n    [one_minus_c / 3.0, one_minus_c * w]",
    );
}

#[test]
fn chooses_by_a_sign_and_keeps_the_authors_names() {
    let root = "let root = (b * b - 4.0 * a * c).sqrt();\n    ";
    check(
        "a in 1..=2, b in -1e9..=1e9, c in -10..=-1e-6",
        "fn f(a: f64, b: f64, c: f64) -> f64",
        &format!("{root}(root - b) / (2.0 * a)"),
        &format!(
            "{root}if b < 0.0 {{\n        (root - b) / (2.0 * a)\n    }} else {{\n        -2.0 * c / (root + b)\n    }}"
        ),
    );
}

#[test]
fn keeps_a_right_zero() {
    let text = fixed(
        "#[fpscan(x in 0..=1e6, y in 0..=1)]\npub fn f(x: f32, y: f32) -> f32 {\n    (x + y).sqrt() - x.sqrt()\n}\n",
    );
    let main = format!(
        "{}\nfn main() {{ assert_eq!(f(0.0, 0.0), 0.0); assert!((f(1e6, 1e-3) / 5e-7 - 1.0).abs() < 1e-5) }}",
        crate::without_attributes(&text)
    );
    let project = Project::new().file("main.rs", main);
    crate::tool(&project, "rustc", &["main.rs"]);
    crate::tool(&project, project.path().join("main").to_str().unwrap(), &[]);
}

#[test]
fn uses_the_hyperbolic_functions_and_atan2() {
    for (range, before, after) in [
        ("-20..=20", "(x.exp() - (-x).exp()) / 2.0", "x.sinh()"),
        ("-1e9..=1e9", "(x + (x * x + 1.0).sqrt()).ln()", "x.asinh()"),
        (
            "-0.9..=0.9",
            "0.5 * ((1.0 + x) / (1.0 - x)).ln()",
            "x.atanh()",
        ),
        (
            "1..=1e15",
            "(x + 1.0).atan() - x.atan()",
            "f64::atan2(1.0, 1.0 + (x + 1.0) * x)",
        ),
    ] {
        check(
            &format!("x in {range}"),
            "fn f(x: f64) -> f64",
            before,
            after,
        );
    }
}

#[test]
fn says_that_a_series_is_an_approximation_and_what_it_gains() {
    let project = Project::new().file(
        "a.rs",
        "#[fpscan(x in -3..=3)]\nfn f(x: f64) -> f64 {\n    x - x.sin()\n}\n",
    );
    project.run(&["a.rs"]).expect(
        0,
        &[
            "approximate it near zero by a short series",
            "0 correct bits become 5",
            "if x.abs() < 0.2 {",
        ],
    );
}

#[test]
fn leaves_deliberate_rounding_alone() {
    for body in [
        "(x + 12582912.0) - 12582912.0",
        "let magic = 8388608f32.copysign(x);\n    x + magic - magic",
    ] {
        check("x in -1e6..=1e6", "fn f(x: f32) -> f32", body, body);
    }
}

#[test]
fn removes_an_import_that_is_left_unused() {
    let text = "use std::f32::consts::TAU;\n\n#[fpscan(i in 0..=100000000, hertz in 20..=2000)]
pub fn f(i: u32, hertz: f32) -> f32 {
    (TAU * hertz * i as f32 / 48000.0).sin()
}
";
    assert!(fixed(text).starts_with("#[fpscan("));
}

#[test]
fn edits_a_helper_and_the_body_of_a_macro() {
    let text = "fn angle(cosine: f64) -> f64 {\n    cosine.acos()\n}
macro_rules! between {
    ($t:ty) => {
        #[fpscan(x in 1..=100, tolerance = 1e-6)]
        pub fn f(x: $t) -> $t {
            angle(x * 0.1 * 10.0 / x)
        }
        #[fpscan(x in 1e-20..=1)]
        pub fn g(x: $t) -> $t {
            let grown = 1.0 + x;
            grown.ln()
        }
    };
}
between!(f64);
";
    let text = fixed(text);
    assert!(
        text.contains("cosine.clamp(-1.0, 1.0).acos()")
            && text.contains("{\n            x.ln_1p()\n"),
        "{text}"
    );
}
