//! `--fix`, from the command to the bytes on disk, and on to rustc.

use std::process::Command;

use fpscan_tests::{Project, Run, shared};

const FIX: &[&str] = &["a.rs", "--fix", "--allow-no-vcs"];
const LOG: &str = "#[fpscan(x in 1e-12..=1.0)]\npub fn f(x: f32) -> f32 {\n    (1.0 + x).ln()\n}\n";

fn tool(project: &Project, program: &str, args: &[&str]) -> Run {
    let output = Command::new(program)
        .current_dir(project.path())
        .args(args)
        .output();
    let run = Run::from(output.unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    run
}

fn without_attributes(text: &str) -> String {
    let lines = text
        .lines()
        .filter(|line| !line.contains("fpscan") && !line.starts_with("//!"));
    lines.collect::<Vec<_>>().join("\n")
}

/// The text after `--fix`, which compiles without a warning and is left alone by a second run.
#[track_caller]
fn fixed(text: &str) -> String {
    let project = Project::new().file("a.rs", text);
    project.run(FIX).expect(0, &[]);
    let once = project.read("a.rs");
    project.run(FIX).expect(0, &[]);
    assert_eq!(project.read("a.rs"), once);
    let project = project.file("plain.rs", without_attributes(&once));
    let flags = [
        "--edition=2024",
        "--crate-type=lib",
        "--emit=metadata",
        "-Dwarnings",
        "plain.rs",
    ];
    tool(&project, "rustc", &flags);
    once
}

#[track_caller]
fn check(ranges: &str, head: &str, before: &str, after: &str) {
    let [before, after] =
        [before, after].map(|body| format!("#[fpscan({ranges})]\npub {head} {{\n    {body}\n}}\n"));
    assert_eq!(fixed(&before), after);
}

#[test]
fn keeps_comments_line_ends_and_the_byte_order_mark() {
    let text = |body: &str| {
        format!("\u{feff}// é\n{}", LOG.replace("(1.0 + x).ln()", body)).replace('\n', "\r\n")
    };
    let before = text("let grown = 1.0 /* one */ + x; // grows\n    grown.ln() // shrinks");
    assert_eq!(
        fixed(&before),
        text("/* one */ // grows\n    x.ln_1p() // shrinks")
    );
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
fn does_not_look_through_shadowing_or_assignment() {
    for change in ["let x = 2.0 * x;", "x *= 2.0;"] {
        let body = format!("x += x;\n    let grown = 1.0 + x;\n    {change}\n    x * grown.ln()");
        check("x in 1e-20..=1.0", "fn f(mut x: f64) -> f64", &body, &body);
    }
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
        "2.0 * x + 1.0",
    );
}

#[test]
fn calls_nothing_that_no_std_lacks() {
    let text = format!("#![no_std]\n{LOG}");
    let project = Project::new().file("a.rs", &text);
    project.run(FIX).expect(0, &["warning"]);
    assert_eq!(project.read("a.rs"), text);
}

#[test]
fn widens_an_accumulator() {
    check(
        "dt in 0.01..=0.02, n in 0..=100_000_000",
        "fn f(dt: f32, n: u32) -> f32",
        "let mut t = 0.0;\n    for _ in 0..n { t += dt; }\n    2.0 * t",
        "let mut t: f64 = 0.0;\n    for _ in 0..n { t += dt as f64; }\n    2.0 * (t as f32)",
    );
}

#[test]
fn widens_the_sum_of_an_iterator() {
    check(
        "xs[..] in 1..=2, xs.len() in 1..=50_000_000",
        "fn f(xs: &[f32]) -> f32",
        "xs.iter().sum::<f32>() / 2.0",
        "(xs.iter().map(|&x| f64::from(x)).sum::<f64>() as f32) / 2.0",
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
        fixed(text).contains("s += (p.0 as f64) * (q.1 as f64) - (q.0 as f64) * (p.1 as f64);")
    );
}

#[test]
fn looks_into_powi() {
    check(
        "r in 1e-12..=0.1, n in 1..=400",
        "fn f(r: f64, n: u32) -> f64",
        "(1.0 + r).powi(n as i32) - 1.0",
        "((n as i32 as f64) * r.ln_1p()).exp_m1()",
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
fn refuses_what_git_could_not_undo() {
    let project = Project::new().file("a.rs", LOG);
    project
        .run(&["a.rs", "--fix"])
        .expect(2, &["--allow-no-vcs"]);
    tool(&project, "git", &["init", "-q"]);
    project
        .run(&["a.rs", "--fix"])
        .expect(2, &["--allow-dirty"]);
    assert_eq!(project.read("a.rs"), LOG);
    project
        .run(&["a.rs", "--fix", "--allow-dirty"])
        .expect(0, &[]);
    assert_ne!(project.read("a.rs"), LOG);

    let project = project.file("a.rs", LOG);
    tool(&project, "git", &["add", "."]);
    tool(
        &project,
        "git",
        &[
            "-c",
            "user.name=a",
            "-c",
            "user.email=a@a.invalid",
            "commit",
            "-qm",
            "a",
        ],
    );
    project.run(&["a.rs", "--fix"]).expect(0, &[]);
    assert!(project.read("a.rs").contains("x.ln_1p()"));
}

const PLAIN_LOG: &str = "pub fn f(x: f32) -> f32 {\n    (1.0 + x).ln()\n}\n";

/// A package with a function to repair in `src/log.rs`, whose `src/lib.rs` ends with `rest`.
fn package(rest: &str) -> Project {
    let manifest = "[features]\nfrozen = []\n\
        [package.metadata.fpscan.ranges]\n\"log::f\" = \"x in 1e-12..=1.0\"";
    Project::new()
        .package(".", "p", manifest)
        .file("src/lib.rs", format!("pub mod log;\n{rest}\n"))
        .file("src/log.rs", PLAIN_LOG)
}

#[test]
fn puts_back_a_package_that_no_longer_compiles() {
    // With the feature, any edit that changes the file's length is a compile error.
    let project = package(&format!(
        "#[cfg(feature = \"frozen\")]\nconst _: [u8; {}] = *include_bytes!(\"log.rs\");",
        PLAIN_LOG.len()
    ));
    project
        .run(&[
            "--fix",
            "--allow-no-vcs",
            "--features",
            "frozen",
            "--lib",
            "-p",
            "p",
        ])
        .expect(2, &["every file was put back", "mismatched types"]);
    assert_eq!(project.read("src/log.rs"), PLAIN_LOG);

    project
        .run(&["--fix", "--allow-no-vcs"])
        .expect(0, &["fixed src/log.rs"]);
    assert!(project.read("src/log.rs").contains("x.ln_1p()"));
}

#[test]
fn repairs_a_package_that_did_not_compile_before() {
    let project = package("const _: u8 = true;");
    project
        .run(&["--fix", "--allow-no-vcs"])
        .expect(0, &["`cargo check` fails before the repairs"]);
    assert!(project.read("src/log.rs").contains("x.ln_1p()"));
}

/// A case's header reads: "With x = 1.0, y = 2.0, `before` returns …; the right value is 3.0."
fn recorded(case: &str) -> (String, f64) {
    let header: Vec<_> = case
        .lines()
        .filter_map(|line| line.strip_prefix("//! "))
        .collect();
    let header = header.join(" ");
    let (inputs, rest) = header
        .split_once(" With ")
        .unwrap()
        .1
        .split_once(", `before`")
        .unwrap();
    let values: Vec<_> = inputs
        .split(", ")
        .map(|it| it.split_once(" = ").unwrap().1)
        .collect();
    let right = rest.rsplit(' ').next().unwrap().trim_end_matches('.');
    (values.join(", "), right.parse().unwrap())
}

#[test]
fn cures_reported_faults() {
    let Some(folder) = shared("cases") else {
        return;
    };
    let (mut cured, mut in_own_type) = (0, 0);
    for entry in std::fs::read_dir(folder).unwrap() {
        let case = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let project = Project::new().file("a.rs", &case);
        project.run(FIX).expect(0, &[]);
        let (text, (arguments, right)) = (project.read("a.rs"), recorded(&case));
        if text == case || project.run(&["a.rs", "-D", "warnings"]).status != 0 {
            continue;
        }
        let main = format!("fn main() {{ print!(\"{{}}\", before({arguments})) }}");
        let project = project.file("main.rs", without_attributes(&text) + &main);
        tool(&project, "rustc", &["-Dwarnings", "-Adead_code", "main.rs"]);
        let program = project.path().join("main");
        let returned: f64 = tool(&project, program.to_str().unwrap(), &[])
            .stdout
            .parse()
            .unwrap();
        if (returned / right - 1.0).abs() < 1e-4 {
            cured += 1;
            in_own_type += usize::from(text.matches("f64").count() == case.matches("f64").count());
        }
    }
    eprintln!("{cured} cured, {in_own_type} of them without a wider type");
    assert!(cured >= 11 && in_own_type >= 8);
}
