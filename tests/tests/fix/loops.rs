//! Repairs of loops, iterators and accumulators.

use crate::{check, fixed};

#[test]
fn widens_an_accumulator() {
    check(
        "dt in 0.01..=0.02, n in 0..=100_000_000",
        "fn f(dt: f32, n: u32) -> f32",
        "let mut t = 0.0;\n    for _ in 0..n { t += dt; }\n    2.0 * t",
        "let mut t: f64 = 0.0;\n    for _ in 0..n { t += f64::from(dt); }\n    2.0 * t as f32",
    );
}

#[test]
fn widens_the_sum_of_an_iterator() {
    check(
        "xs[..] in 1..=2, xs.len() in 1..=50_000_000",
        "fn f(xs: &[f32]) -> f32",
        "xs.iter().sum::<f32>() / 2.0",
        "xs.iter().map(|x| f64::from(*x)).sum::<f64>() as f32 / 2.0",
    );
}

#[test]
fn widens_the_terms_of_an_accumulator() {
    let text = "#[fpscan(ps[..].0 in 5e5..=500100, ps[..].1 in 4e6..=4000100, ps.len() in 3..=8)]
pub fn twice_the_area(ps: &[(f32, f32)]) -> f32 {
    let mut s = 0.0;
    for i in 0..ps.len() {
        let (p, q) = (ps[i], ps[(i + 1) % ps.len()]);
        s += p.0 * q.1 - q.0 * p.1;
    }
    s
}
";
    assert!(
        fixed(text)
            .contains("s += f64::from(p.0) * f64::from(q.1) - f64::from(q.0) * f64::from(p.1);")
    );
}

#[test]
fn compensates_an_accumulator_that_cannot_be_wider() {
    let text = "#[fpscan(start in 1e16..=1.1e16, dt in 0.5..=0.9, n in 10000..=20000)]
pub fn f(start: f64, dt: f64, n: u32) -> f64 {
    let mut t = start;
    for _ in 0..n {
        t += dt;
    }
    t - start
}
";
    assert!(fixed(text).contains("t_excess = (t_next - t) - t_step;"));
}

#[test]
fn keeps_the_annotation_that_types_a_first_value() {
    let text = "#[fpscan(n in 1..=100000000, dt in 0.5..=1.0, xs.len() in 0..=3, xs[..] in 0..=1)]
pub fn f(n: u32, dt: f32, xs: &[f32]) -> f32 {
    let mut t: f32 = xs.iter().sum();
    for _ in 0..n {
        t += dt;
    }
    t
}
";
    assert!(fixed(text).contains("let t: f32 = xs.iter().sum();\n    let mut t = f64::from(t);"));
}

#[test]
fn repairs_inside_a_closure() {
    let each = |item| format!("xs.iter().map(|x| {item}).collect()");
    check(
        "xs.len() in 1..=4, xs[..] in 1e-12..=1",
        "fn f(xs: &[f64]) -> Vec<f64>",
        &each("(1.0 + x).ln()"),
        &each("x.ln_1p()"),
    );
}

const MAX: &str = "let max = xs.iter().copied().fold(f32::NEG_INFINITY, f32::max);\n    ";

#[test]
fn takes_the_maximum_out_of_a_log_sum_exp() {
    check(
        "xs.len() in 1..=8, xs[..] in 50..=1000",
        "fn f(xs: &[f32]) -> f32",
        "xs.iter().map(|x| x.exp()).sum::<f32>().ln()",
        &format!("{MAX}max + xs.iter().map(|x| (x - max).exp()).sum::<f32>().ln()"),
    );
}

#[test]
fn takes_the_maximum_out_of_a_softmax() {
    let body = |power| {
        format!(
            "for x in xs.iter_mut() {{\n        *x = {power};\n    }}\n    let total: f32 = xs.iter().sum();\n    xs.iter_mut().for_each(|x| *x /= total);"
        )
    };
    let after = format!("{MAX}{}", body("(*x - max).exp()"));
    check(
        "xs.len() in 1..=8, xs[..] in -200..=200",
        "fn f(xs: &mut [f32])",
        &body("x.exp()"),
        &after,
    );
}

#[test]
fn takes_a_variance_in_two_passes() {
    check(
        "xs.len() in 2..=100, xs[..] in 1e5..=1.001e5",
        "fn f(xs: &[f32]) -> f32",
        "let n = xs.len() as f32;\n    let mut sum = 0.0;\n    let mut squares = 0.0;\n    for x in xs {\n        sum += x;\n        squares += x * x;\n    }\n    let mean = sum / n;\n    squares / n - mean * mean",
        "let n = xs.len() as f32;\n    let mut sum = 0.0;\n    for x in xs {\n        sum += x;\n    }\n    let mean = sum / n;\n    let squared_deviations: f32 = xs.iter().map(|x| (x - mean).powi(2)).sum();\n    squared_deviations / n",
    );
}

#[test]
fn keeps_a_product_as_a_logarithm() {
    let (ranges, head) = (
        "ps.len() in 1..=200, ps[..] in 1e-12..=0.5",
        "fn f(ps: &[f32]) -> f32",
    );
    check(
        ranges,
        head,
        "ps.iter().product::<f32>().ln()",
        "ps.iter().map(|x| x.ln()).sum::<f32>()",
    );
    check(
        ranges,
        head,
        "let mut all = 1.0f32;\n    for p in ps {\n        all *= p;\n    }\n    all.ln()",
        "let mut ln_all = 0.0;\n    for p in ps {\n        ln_all += p.ln();\n    }\n    ln_all",
    );
}

#[test]
fn wraps_a_phase_that_nothing_else_reads() {
    let text = "pub struct Tone {\n    phase: f32,\n    step: f32,\n}\n
impl Tone {
    #[fpscan(self.phase in 0..=1, self.step in 0.01..=0.5)]
    pub fn next(&mut self) -> f32 {
        self.phase += self.step;
        (self.phase * std::f32::consts::TAU).sin()
    }
}
";
    assert!(fixed(text).contains("self.phase = (self.phase + self.step) % 1.0;"));
    let read_elsewhere =
        format!("{text}\npub fn turns(tone: &Tone) -> f32 {{\n    tone.phase\n}}\n");
    assert!(fixed(&read_elsewhere).contains("self.phase += self.step;"));
}
