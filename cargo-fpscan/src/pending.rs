//! Stands in for the Rust front end until it is in the library: it refuses every crate.
#![allow(dead_code)]

use std::path::{Path, PathBuf};

use fpscan_lint::{Error, Function, Sources};

#[derive(Default)]
pub struct Crate {
    pub name: String,
    pub root: PathBuf,
    pub cfgs: Vec<(String, Option<String>)>,
    pub dependencies: Vec<(String, usize)>,
    pub checked: bool,
    pub lone: bool,
    pub ranges: Vec<Ranges>,
}
pub struct Ranges {
    pub path: String,
    pub attribute: String,
    pub origin: String,
}
pub trait Files {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>>;
}
pub struct Project;
pub struct Lowered {
    pub functions: Vec<Function>,
    pub errors: Vec<Error>,
}
impl Crate {
    pub fn new(name: &str, root: PathBuf) -> Self {
        Self {
            name: name.into(),
            root,
            ..Self::default()
        }
    }
}
impl Project {
    pub fn new(_: Vec<Crate>) -> Self {
        Self
    }
    pub fn lower(&mut self, _: &dyn Files, _: &mut Sources, _: bool) -> Lowered {
        Lowered {
            functions: Vec::new(),
            errors: vec![Error::new("this build cannot read Rust yet")],
        }
    }
    pub fn relower(&mut self, _: &Function, _: &str) -> Option<Function> {
        None
    }
    pub fn is_no_std(&self, _: &Function) -> bool {
        false
    }
}
