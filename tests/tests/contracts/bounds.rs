//! `--bounds`, and the everyday functions of the examples.

use fpscan_tests::{Project, root};
use serde_json::Value;

use crate::run;

const HALVES: &str =
    "#[fpscan(a in 1..=2, b in 1..=2)]\nfn f(a: f32, b: f32) -> (f32, f32) { (a + b, a / 2.0) }";

fn number(value: &Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn the_report_has_an_entry_for_each_float() {
    let project = Project::new().file("a.rs", HALVES);
    assert_eq!(
        project.report(&["a.rs"])["functions"][0].get("bounds"),
        None
    );
    let report = project.report(&["a.rs", "--bounds"]);
    let [sum, half] = &report["functions"][0]["bounds"].as_array().unwrap()[..] else {
        panic!("{report}")
    };
    assert_eq!(
        [&sum["result"], &sum["low"], &sum["high"], &sum["ulps"]],
        [".0", "2", "4", "0.5"]
    );
    assert!(
        number(&sum["observed"]) <= 2f64.powi(-23) && 2f64.powi(-23) <= number(&sum["absolute"])
    );
    assert_eq!(
        [&half["absolute"], &half["relative"], &half["observed"]],
        ["0"; 3]
    );
}

#[test]
fn what_is_not_bounded_is_null() {
    let project = Project::new().file("a.fpcore", "(FPCore (x) (* x x))");
    let bounds = &project.report(&["a.fpcore", "--bounds"])["functions"][0]["bounds"][0];
    assert!(
        bounds["absolute"].is_null() && bounds["high"].is_null() && bounds["low"] == "0",
        "{bounds}"
    );
}

#[test]
fn the_contract_that_the_table_suggests_is_proved() {
    let table = run(&["--bounds"], HALVES).stdout;
    assert!(
        table.contains("100% of the error is from line 2: a + b"),
        "{table}"
    );
    let (_, contract) = table.trim().rsplit_once("attribute: ").unwrap();
    assert_eq!(contract, "max_ulps = 1, result in 0.5..=4");
    run(
        &["--strict"],
        &HALVES.replace("2)]", &format!("2, {contract})]")),
    )
    .expect(0, &[" 0 warnings"]);
}

#[test]
fn everyday_functions_are_silent_under_strict_with_a_limit_near_their_worst_error() {
    let path = root().join("examples/src/everyday.rs");
    let source = std::fs::read_to_string(&path).unwrap();
    let limits = Vec::from_iter(source.split(" max_").skip(1).map(|it| {
        it.split([',', ')'])
            .next()
            .unwrap()
            .split_once(" = ")
            .unwrap()
    }));
    let run = Project::new().run(&[path.to_str().unwrap(), "--strict", "--bounds"]);
    run.expect(0, &["20 functions", " 0 warnings"]);
    for ((measure, limit), table) in limits.into_iter().zip(run.stdout.split("\n\n")) {
        let rows = table.lines().filter(|it| it.starts_with("  result"));
        let seen = rows.map(|it| {
            it.split_whitespace()
                .nth(if measure == "ulps" { 7 } else { 3 })
                .unwrap()
                .parse()
                .unwrap()
        });
        assert!(
            limit.parse::<f64>().unwrap() <= 8.0 * seen.fold(0.0, f64::max),
            "{limit}: {table}"
        );
    }
}
