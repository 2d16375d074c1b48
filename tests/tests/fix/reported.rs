//! Reductions of faults that were reported in Rust projects.

use fpscan_tests::{Project, shared};

use crate::{FIX, tool, without_attributes};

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
