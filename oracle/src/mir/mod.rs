//! Reads the functions of a crate's MIR: their types, their named locals and what they call.

mod aliases;
mod terms;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use fpscan_rust::describe::Term;

use terms::Parser;

/// How the paths of std's own files begin.
const STD_FOLDER: &str = "/rustc/";

/// Calls that the compiler or its own macros write, and that MIR places in the crate's text.
const BUILT_IN: [&str; 5] = [
    "::ops::Drop>::drop(",
    " = core::panicking::",
    " = std::rt::",
    " = core::fmt::rt::",
    "::fmt::Arguments::<'_>::",
];

/// A function, together with its closures and the constants that were lifted out of it.
pub struct Body {
    /// As MIR writes it.
    path: String,
    pub name: String,
    /// Where its result's type is written.
    pub place: Option<(PathBuf, usize)>,
    pub ty: Term,
    pub locals: Vec<(String, Term)>,
    /// The targets of the calls that the crate's own text makes.
    pub calls: Vec<Term>,
    /// Those of the calls that std's macros wrote.
    pub std_calls: Vec<Term>,
    /// The constants of traits that it names.
    pub constants: Vec<Term>,
}

pub fn read(mir: &str) -> Result<Vec<Body>> {
    let (mut bodies, mut lines) = (Vec::<Body>::new(), mir.lines());
    let mut is_repeat = false;
    while let Some(header) = lines.next() {
        // A `const fn` is written a second time, for evaluation at compile time.
        is_repeat |= header == "// MIR FOR CTFE";
        if !header.ends_with('{') {
            continue;
        }
        let text: Vec<_> = lines.by_ref().take_while(|line| *line != "}").collect();
        let function = header.strip_prefix("fn ");
        let rest = function.unwrap_or(header.trim_start_matches("const "));
        if std::mem::take(&mut is_repeat) {
            continue;
        }
        let inner = ["::{closure#", "::{constant#", "::promoted["].map(|mark| rest.find(mark));
        let body = match inner.into_iter().flatten().min() {
            Some(end) if !rest[..end].contains("(_1: ") && !rest[..end].contains(") -> ") => {
                bodies.iter_mut().rfind(|it| it.path == rest[..end])
            }
            _ if function.is_some() => {
                let body = Body::new(rest, &text).with_context(|| format!("in `{header}`"))?;
                Some(bodies.push_mut(body))
            }
            _ => None,
        };
        if let Some(body) = body {
            (body.add(function, &text)).with_context(|| format!("in `{header}`"))?;
        }
    }
    Ok(bodies)
}

/// A line's code, and the file and line that its comment names.
fn split_line(line: &str) -> (&str, Option<(&str, usize)>) {
    let (code, comment) = line.rsplit_once(" // ").unwrap_or((line, ""));
    let place = comment.split_once(" at ").and_then(|(_, span)| {
        let mut parts = span.rsplit_once(": ")?.0.rsplitn(3, ':').skip(1);
        let line = parts.next()?.parse().ok()?;
        Some((parts.next()?, line))
    });
    (code.trim(), place)
}

impl Body {
    fn new(header: &str, text: &[&str]) -> Result<Self> {
        let (path, params, result) = Parser::new(header).header()?;
        let result_line = text.iter().find(|it| it.contains("// return place"));
        let place = result_line.and_then(|line| split_line(line).1);
        Ok(Self {
            name: path.rsplit("::").next().unwrap_or(path).replace("r#", ""),
            path: path.into(),
            place: place.map(|(file, line)| (file.into(), line)),
            ty: Term::new(Term::FN, params.into_iter().chain([result])),
            locals: Vec::new(),
            calls: Vec::new(),
            std_calls: Vec::new(),
            constants: Vec::new(),
        })
    }

    fn add(&mut self, header: Option<&str>, text: &[&str]) -> Result<()> {
        let (mut types, mut names) = (HashMap::new(), Vec::new());
        if let Some(header) = header {
            let params = Parser::new(header).header()?.1;
            types.extend((1..).map(|at| format!("_{at}")).zip(params));
        }
        for (code, place) in text.iter().map(|line| split_line(line)) {
            let is_std = place.is_none_or(|(file, _)| file.starts_with(STD_FOLDER));
            if let Some(declaration) = code.strip_prefix("let ") {
                let declaration = declaration.trim_start_matches("mut ");
                let (local, ty) = declaration
                    .split_once(": ")
                    .context("a `let` has no type")?;
                let local = local.split(' ').next().unwrap_or(local);
                types.insert(local.to_owned(), Parser::new(ty).ty()?);
            } else if let Some(debug) = code.strip_prefix("debug ") {
                names.extend(debug.trim_end_matches(';').split_once(" => "));
            } else {
                if let Some(target) = target(code)? {
                    match is_std || BUILT_IN.iter().any(|it| code.contains(it)) {
                        true => self.std_calls.push(target),
                        false => self.calls.push(target),
                    }
                }
                for (at, _) in code.match_indices("const <").filter(|_| !is_std) {
                    // Other paths begin so too, and so does a pointer's type.
                    let constant = Parser::new(&code[at + "const ".len()..]).ty();
                    let is_pointer = code[..at].ends_with('*');
                    (self.constants)
                        .extend(constant.ok().filter(|it| !is_pointer && is_constant(it)));
                }
            }
        }
        // A closure names what it captures too, but by a place that is no local.
        let typed = |(name, local): (&str, &str)| Some((name.into(), types.get(local)?.clone()));
        self.locals.extend(names.into_iter().filter_map(typed));
        Ok(())
    }
}

/// Whether a path is a trait's member whose name has no small letter.
fn is_constant(path: &Term) -> bool {
    matches!(&*path.args, [owner, member]
        if owner.head == Term::AS && !member.head.contains(char::is_lowercase))
}

/// The function that a statement calls by its name, if it does.
fn target(code: &str) -> Result<Option<Term>> {
    let is_call = [") -> [return: ", ") -> unwind ", ") -> bb"].map(|it| code.contains(it));
    let callee = code.split_once(" = ").map(|(_, callee)| callee);
    let is_named = |it: &&str| !it.starts_with("move ") && !it.starts_with("copy ");
    let callee = callee.filter(|_| is_call.contains(&true) && !code.starts_with("assert("));
    let callee = callee
        .filter(is_named)
        .filter(|it| !it.starts_with("const "));
    callee.map(|it| Parser::new(it).ty()).transpose()
}
