//! Methods that are called many times, and private fields.

use fpscan_tests::Project;

use crate::{QUIET, check};

const CLOCK: &str = "struct Clock { t: f32 }
    impl Clock {
        #[fpscan(self.t in 0..=0, dt in 0.25..=0.25)]
        fn tick(&mut self, dt: f32) { self.t += dt; }
    }";

#[test]
fn a_clock_in_a_field_stops() {
    check(&[], CLOCK, &["warning[absorption]: ", "calls"]);
    check(&[], &CLOCK.replace("f32", "f64"), QUIET);
}

#[test]
fn the_calls_that_a_witness_counts_show_its_damage() {
    let report = Project::new().file("a.rs", CLOCK).report(&["a.rs"]);
    let checks = report["functions"][0]["checks"].as_array().unwrap();
    let warning = checks.iter().find(|it| it["level"] == "warning").unwrap();
    let calls: u32 = warning["witness"]["repeated"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap();
    let t = (0..calls).fold(0.0f32, |t, _| t + 0.25);
    assert_eq!(t + 0.25, t);
    assert!(f64::from(t) < 0.25 * f64::from(calls));
}

#[test]
fn a_state_that_forgets_its_errors_is_quiet() {
    let source = "struct Filter { y: f32 }
        impl Filter {
            #[fpscan(self.y in 1..=2, x in 1..=2)]
            fn next(&mut self, x: f32) -> f32 { self.y = 0.75 * self.y + 0.25 * x; self.y }
        }";
    check(&[], source, QUIET);
}

#[test]
fn private_fields_hold_what_a_constructor_gives() {
    let source = |least| {
        format!(
            "pub mod m {{
        pub struct Rate {{ r: f32 }}
        impl Rate {{
            pub fn new(r: f32) -> Self {{ assert!(r >= {least} && r <= 1.0); Self {{ r }} }}
            pub fn gain(&self) -> f32 {{ self.r.exp() - 1.0 }}
        }} }}"
        )
    };
    check(
        &["--all"],
        &source("0.0"),
        &["self = Rate::new(", " 1 warning"],
    );
    check(&["--all"], &source("0.5"), QUIET);
}

#[test]
fn a_getter_is_tried_after_the_method_that_feeds_it() {
    let source = "pub mod m {
        pub struct Spread { n: f32, sum: f32, squares: f32 }
        impl Spread {
            pub fn new() -> Self { Self { n: 0.0, sum: 0.0, squares: 0.0 } }
            pub fn add(&mut self, x: f32) { self.n += 1.0; self.sum += x; self.squares += x * x; }
            pub fn deviation(&self) -> f32 {
                let mean = self.sum / self.n;
                (self.squares / self.n - mean * mean).sqrt()
            }
        } }";
    check(
        &["--all", "--function", "deviation"],
        source,
        &["Spread::new()", "add("],
    );
}
