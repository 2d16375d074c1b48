//! From files to functions. All of it runs on one thread, which owns the Rust parser's state.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use fpscan_lint::rust::{Crate, Files, Project};
use fpscan_lint::{Analysis, Error, Function, Language, Sources, Topic, fpcore};
use walkdir::{DirEntry, WalkDir};

use crate::args::Args;
use crate::disk;
use crate::workspace::Platform;

/// A function to check.
pub struct Subject {
    pub function: Arc<Function>,
    pub home: Home,
    /// Filled by the first thread that gets to it.
    pub analysis: Arc<OnceLock<Analysis>>,
}

impl Subject {
    fn new(function: Function, home: Home) -> Self {
        Self {
            function: Arc::new(function),
            home,
            analysis: Arc::default(),
        }
    }
}

/// Is told of each Rust function, and its file, as soon as it is lowered.
pub type Listener<'a> = &'a dyn Fn(&Subject, &Path);

/// The front end that a function came from.
#[derive(Clone, Copy)]
pub enum Home {
    /// An index into [`Loaded::projects`].
    Project(usize),
    FpCore,
}

/// All that a run has read.
#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    pub projects: Vec<Project>,
    pub subjects: Vec<Subject>,
    pub errors: Vec<Error>,
    /// The real path of each file read, so that one reached twice is checked once.
    seen: HashSet<PathBuf>,
}

/// The disk, and which files were asked of it.
#[derive(Default)]
struct Disk(RefCell<Vec<PathBuf>>);

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.borrow_mut().push(real(path));
        disk::read_source(path)
    }
}

impl Loaded {
    pub fn add_crates(&mut self, crates: Vec<Crate>, args: &Args, listener: Listener) {
        let (mut project, disk) = (Project::new(crates), Disk::default());
        if let Some(name) = &args.function {
            project.only(name);
        }
        let is_new = |path: &Path| self.seen.is_empty() || !self.seen.contains(&real(path));
        let home = Home::Project(self.projects.len());
        let mut errors = project.lower_each(
            &disk,
            &mut self.sources,
            args.all,
            &mut |function, sources| {
                let path = sources.path(function.file());
                if is_new(path) {
                    listener(self.subjects.push_mut(Subject::new(function, home)), path);
                }
            },
        );
        errors.retain(|error| {
            error
                .file()
                .is_none_or(|file| is_new(self.sources.path(file)))
        });
        self.errors.extend(errors);
        self.seen.extend(disk.0.into_inner());
        self.projects.push(project);
    }

    /// Reads the files and folders of the command line.
    pub fn add_paths(&mut self, args: &Args, listener: Listener) {
        let mut files: Vec<_> = args.paths.iter().flat_map(|path| self.list(path)).collect();
        // Crate roots go first, so that their modules are read as part of them.
        files.sort_by_key(|(path, _)| !(path.ends_with("lib.rs") || path.ends_with("main.rs")));
        let (mut platform, cfgs) = (None, || {
            Platform::find(None)
                .map(|it| it.cfgs(Vec::new()))
                .unwrap_or_default()
        });
        for (path, language) in files {
            if self.seen.contains(&real(&path)) {
                continue;
            }
            if language == Language::Rust {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                let mut lone = Crate::new(&name, path.clone());
                (lone.lone, lone.cfgs) = (true, platform.get_or_insert_with(cfgs).clone());
                self.add_crates(vec![lone], args, listener);
            } else if let Err(error) = self.add_fpcore(&path, args) {
                self.errors.push(error);
            }
        }
    }

    fn add_fpcore(&mut self, path: &Path, args: &Args) -> Result<(), Error> {
        self.seen.insert(real(path));
        let bytes = disk::read_source(path).map_err(|error| unreadable(path, &error))?;
        let file = self.sources.add(path, bytes, Language::FpCore)?;
        let (functions, errors) = fpcore::read(&self.sources, file, args.precision);
        self.subjects.extend(
            functions
                .into_iter()
                .map(|it| Subject::new(it, Home::FpCore)),
        );
        self.errors.extend(errors);
        Ok(())
    }

    /// The source files at or under a path. Links to folders are not followed, so no loop is.
    fn list(&mut self, path: &Path) -> Vec<(PathBuf, Language)> {
        let order = |entry: &DirEntry| {
            let is_root = entry.file_name() == "mod.rs";
            (
                entry.file_type().is_dir(),
                !is_root,
                entry.file_name().to_owned(),
            )
        };
        let is_wanted = |entry: &DirEntry| {
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            let is_built = entry.file_type().is_dir() && entry.path().join("CACHEDIR.TAG").exists();
            entry.depth() == 0 || !(is_hidden || is_built)
        };
        let mut files = Vec::new();
        for entry in WalkDir::new(path)
            .sort_by_key(order)
            .into_iter()
            .filter_entry(is_wanted)
        {
            match entry.map(|entry| (disk::language(entry.path()), entry)) {
                Ok((_, entry)) if entry.path().is_dir() => {}
                Ok((Some(language), entry)) => files.push((entry.into_path(), language)),
                Ok((None, entry)) if entry.depth() == 0 => {
                    self.errors.push(unreadable(
                        path,
                        &"it is not a .rs file, a .fpcore file or a folder",
                    ));
                }
                Ok(_) => {}
                Err(error) => {
                    let cause = error
                        .io_error()
                        .map_or(error.to_string(), ToString::to_string);
                    self.errors
                        .push(unreadable(error.path().unwrap_or(path), &cause));
                }
            }
        }
        files
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn unreadable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::new(format!("cannot read `{}`: {cause}", path.display())).about(Topic::File(path.into()))
}
