//! Builds and runs the program that holds the compiled wrappers.

use std::collections::HashMap;
use std::fs::{self, File};
use std::process::Command;

use anyhow::{Result, ensure};
use fpscan_rust::describe::Described;

use super::wrapper::{Accessors, Wrapper};
use crate::Package;

const MAIN: &str = include_str!("../../driver.rs");
const WRAPPERS: &str = "src/wrappers.rs";

/// The compiled wrappers of a crate's `analyzed` functions.
pub struct Driver<'a> {
    pub(super) package: &'a Package,
    /// That of index 7 is named `w7`, and is on line 8 of its file.
    pub(super) wrappers: Vec<Wrapper>,
    /// Why each other function has none.
    pub(super) gaps: Vec<String>,
}

impl<'a> Driver<'a> {
    pub fn build(package: &'a Package, functions: &[Described]) -> Result<Self> {
        let (mut wrappers, mut gaps) = (Vec::new(), Vec::new());
        let accessors = Accessors::new(functions);
        for function in functions.iter().filter(|it| it.is_analyzed) {
            let path = &function.path;
            match (function.signature.as_ref()).map(|it| Wrapper::new(it, &accessors)) {
                Some(Some(wrapper)) => wrappers.push(wrapper),
                Some(None) => gaps.push(format!("`{path}`: its values cannot be made or read")),
                None => gaps.push(format!("`{path}`: another crate cannot name it")),
            }
        }
        let mut driver = Self {
            package,
            wrappers,
            gaps,
        };
        // rustc reports the errors of one of its stages at a time.
        while !driver.compile()? {}
        Ok(driver)
    }

    /// Whether the wrappers compile. If not, those that rustc refuses are taken out: they call an
    /// unsafe function, for one, or build a `#[non_exhaustive]` type.
    fn compile(&mut self) -> Result<bool> {
        self.write()?;
        let output = self.package.build()?;
        if output.status.success() {
            return Ok(true);
        }
        let errors = String::from_utf8_lossy(&output.stderr);
        let refusal = |line| {
            let place = str::strip_prefix(line, WRAPPERS)?.strip_prefix(':')?;
            let (number, message) = place.split_once(':')?;
            Some((
                number.parse::<usize>().ok()?,
                message.split_once(": error")?.1,
            ))
        };
        let refused: HashMap<_, _> = errors.lines().filter_map(refusal).collect();
        ensure!(!refused.is_empty(), "{errors}");
        for (line, wrapper) in (1..).zip(std::mem::take(&mut self.wrappers)) {
            match refused.get(&line) {
                Some(error) => {
                    (self.gaps).push(format!("`{}`: rustc refuses{error}", wrapper.callee))
                }
                None => self.wrappers.push(wrapper),
            }
        }
        Ok(false)
    }

    fn write(&self) -> Result<()> {
        let (mut wrappers, mut table) = (String::new(), String::new());
        for (index, wrapper) in self.wrappers.iter().enumerate() {
            // With an attribute, a function is lowered whether or not it computes with floats.
            let attributes = "#[allow(warnings)] #[cfg_attr(fpscan, fpscan)]";
            wrappers += &format!("{attributes} pub fn w{index}{}\n", wrapper.text);
            let args = (0..wrapper.inputs.len()).map(|at| format!("_a[{at}].parse().unwrap(), "));
            let args = String::from_iter(args);
            table += &format!("|_a| crate::Scalars::list(&crate::wrappers::w{index}({args})),\n");
        }
        let table = format!("pub const TABLE: &[fn(&[&str]) -> Vec<String>] = &[\n{table}];\n");
        let folder = &self.package.folder;
        fs::write(folder.join(WRAPPERS), wrappers)?;
        fs::write(folder.join("src/table.rs"), table)?;
        Ok(fs::write(folder.join("src/main.rs"), MAIN)?)
    }

    /// The answer to each call, which is a wrapper's index and its arguments.
    pub(super) fn run(&self, calls: &[(usize, &[String])]) -> Result<Vec<String>> {
        let file = self.package.folder.join("calls.txt");
        let lines = calls
            .iter()
            .map(|(index, args)| format!("{index} {}\n", args.join(" ")));
        fs::write(&file, String::from_iter(lines))?;
        let mut command = Command::new(self.package.executable());
        let output = command.stdin(File::open(file)?).output()?;
        let text = String::from_utf8(output.stdout)?;
        let answers = text.lines().filter_map(|it| it.strip_prefix('='));
        let answers: Vec<_> = answers.map(String::from).collect();
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(answers.len() == calls.len(), "the driver stopped: {errors}");
        Ok(answers)
    }
}
