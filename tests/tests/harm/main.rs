//! What gets a warning and what does not, with ranges and in a survey.

mod calls;
mod damage;
mod state;
mod survey;
mod wording;

use fpscan_tests::{Project, Run};

const QUIET: &[&str] = &[" 0 warnings"];

fn run(flags: &[&str], source: &str) -> Run {
    let project = Project::new().file("a.rs", source);
    project.run(&[&["a.rs"], flags].concat())
}

#[track_caller]
fn check(flags: &[&str], source: &str, expected: &[&str]) {
    run(&[&["--quiet"], flags].concat(), source).expect(0, expected);
}
