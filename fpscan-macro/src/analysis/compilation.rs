//! The crate that is being compiled, as the compiler's own command line describes it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use fpscan_attribute::Attribute;
use fpscan_output::Diagnostic;
use fpscan_rust::{Compiled, Crate, Edition, Files, Mark};
use proc_macro2::{Ident, LineColumn};
use quote::ToTokens;

/// The programs that compile one crate and end. An editor's server lives on, and its text may be unsaved.
const COMPILERS: [&str; 2] = ["rustc", "clippy-driver"];
/// The options, each with a value, that decide the `cfg`s.
const OF_CFGS: [&str; 4] = ["--cfg", "--target", "-C", "--codegen"];

pub struct Compilation(Compiled);

/// A function to find in the crate.
pub struct Question {
    mark: Mark,
    /// The paths that its bounds name.
    constants: Vec<String>,
}

pub struct Found {
    /// Each with its place, if that is in the function's file.
    pub diagnostics: Vec<(Diagnostic, Option<Range<LineColumn>>)>,
    /// For each path that the bounds name, whether it names something where the function is.
    pub own_constants: Vec<bool>,
    /// Whether the diagnostics are of mistakes in the attribute.
    pub is_mistaken: bool,
}

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }
}

impl Question {
    /// `None` if the name is in no file.
    pub fn about(name: &Ident, attribute: &Attribute) -> Option<Self> {
        let LineColumn { line, column } = name.span().start();
        Some(Self {
            mark: Mark {
                file: name.span().local_file()?,
                line,
                column: column + 1,
                name: name.to_string(),
            },
            constants: attribute
                .names()
                .iter()
                .map(|it| it.to_token_stream().to_string())
                .collect(),
        })
    }
}

impl Compilation {
    pub fn read() -> Option<Self> {
        Some(Self(Compiled::read(describe()?, &Disk)))
    }

    pub fn analyze(&mut self, question: &Question) -> Option<Found> {
        let lowered = self.0.lower(&Disk, &question.mark, &question.constants)?;
        let (function, sources) = (&lowered.function, self.0.sources());
        let is_mistaken = !lowered.errors.is_empty();
        let diagnostics = match is_mistaken {
            true => lowered.errors.into_iter().map(Diagnostic::from).collect(),
            false => super::diagnose(function, &|it| sources.snippet(it).into(), &|it| {
                !lowered.whole.contains(it)
            }),
        };
        let placed = |diagnostic: Diagnostic| {
            let place = diagnostic
                .span
                .filter(|it| it.file == function.file())
                .map(|span| {
                    let ends: [_; 2] = sources.locate(span).into();
                    let [start, end] = ends.map(|it| LineColumn {
                        line: it.line,
                        column: it.column - 1,
                    });
                    start..end
                });
            (diagnostic, place)
        };
        Some(Found {
            diagnostics: diagnostics.into_iter().map(placed).collect(),
            own_constants: lowered.own_constants,
            is_mistaken,
        })
    }
}

/// The crate of this process. Its dependencies are left out: their sources are not named.
fn describe() -> Option<Crate> {
    let compiler = env::current_exe().ok()?;
    compiler
        .file_stem()?
        .to_str()
        .filter(|it| COMPILERS.contains(it))?;
    let mut words = Vec::new();
    for word in env::args_os().skip(1) {
        let word = word.into_string().ok()?;
        match word.strip_prefix('@') {
            Some(file) => words.extend(fs::read_to_string(file).ok()?.lines().map(String::from)),
            None => words.push(word),
        }
    }
    let values = |option: &'static str| {
        words.iter().enumerate().filter_map({
            let words = &words;
            move |(at, word)| match word.strip_prefix(option)? {
                "" => words.get(at + 1).map(String::as_str),
                joined if option.starts_with("--") => joined.strip_prefix('='),
                joined => Some(joined),
            }
        })
    };
    let root = words
        .iter()
        .find(|it| it.ends_with(".rs") && !it.starts_with('-') && Path::new(it).is_file())?;
    let mut krate = Crate::new(values("--crate-name").next()?, PathBuf::from(root));
    krate.edition = Edition::named(values("--edition").next().unwrap_or("2015"));
    krate.env = ["CARGO_MANIFEST_DIR", "OUT_DIR"]
        .into_iter()
        .filter_map(|it| Some((it.into(), env::var(it).ok()?)))
        .collect();

    let mut print = Command::new(compiler);
    print.args(
        OF_CFGS
            .into_iter()
            .flat_map(|option| values(option).flat_map(move |it| [option, it])),
    );
    print.args(words.iter().filter(|it| *it == "--test" || *it == "-O"));
    let printed = print
        .args(["--print", "cfg"])
        .output()
        .ok()
        .filter(|it| it.status.success())?;
    krate.cfgs = String::from_utf8(printed.stdout)
        .ok()?
        .lines()
        .map(Crate::read_cfg)
        .collect();
    Some(krate)
}
