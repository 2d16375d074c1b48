//! Parses types and paths as MIR writes them.

use anyhow::{Result, ensure};
use fpscan_rust::describe::Term;

use super::aliases::as_in_library;

pub struct Parser<'a> {
    rest: &'a str,
}

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text }
    }

    /// A function's first line: its path, and the types of its parameters and of its result.
    pub fn header(&mut self) -> Result<(&'a str, Vec<Term>, Term)> {
        let path = self.skip_until(&["("]);
        self.expect("(")?;
        let mut params = Vec::new();
        while !self.eat(")") {
            self.skip_until(&[":"]);
            self.expect(":")?;
            params.push(self.ty()?);
            self.eat(",");
        }
        self.expect("->")?;
        Ok((path, params, self.ty()?))
    }

    /// The type, the path or the constant that the text begins with.
    pub fn ty(&mut self) -> Result<Term> {
        if self.eat("for<") {
            self.skip_group(">")?;
        }
        self.eat("unsafe ");
        if self.eat("extern \"") {
            self.skip_group("\"")?;
        }
        Ok(if self.eat("&") {
            self.lifetime();
            let head = if self.eat("mut ") { "&mut" } else { "&" };
            Term::new(head, [self.ty()?])
        } else if self.eat("*const ") {
            Term::new("*const", [self.ty()?])
        } else if self.eat("*mut ") {
            Term::new("*mut", [self.ty()?])
        } else if self.eat("!") {
            Term::new("!", [])
        } else if self.eat("(") {
            let is_grouped = self.rest.starts_with("dyn ") || self.rest.starts_with("impl ");
            match self.list(")")? {
                mut one if is_grouped && one.len() == 1 => one.remove(0),
                parts => Term::new(Term::TUPLE, parts),
            }
        } else if self.eat("[") {
            let parts = self.list("]")?;
            Term::new(
                if parts.len() == 1 {
                    Term::SLICE
                } else {
                    Term::ARRAY
                },
                parts,
            )
        } else if self.eat("{") {
            self.skip_group("}")?;
            Term::new(Term::CLOSURE, [])
        } else if self.eat("dyn ") {
            self.bounds(Term::DYN)
        } else if self.eat("impl ") {
            self.bounds(Term::IMPL)
        } else if self.eat("fn(") {
            self.function()?
        } else {
            self.path()?
        })
    }

    fn bounds(&mut self, head: &str) -> Term {
        self.skip_until(&[",", ";", ")", "]", ">", " as ", " {"]);
        Term::new(head, [])
    }

    /// A function pointer, or the type of one function, which has its path after it in braces.
    fn function(&mut self) -> Result<Term> {
        let params = self.list(")")?;
        let result = match self.eat("->") {
            true => self.ty()?,
            false => Term::new(Term::TUPLE, []),
        };
        if self.rest.trim() != "{" && self.eat("{") {
            let item = self.path()?;
            self.expect("}")?;
            return Ok(item);
        }
        Ok(Term::new(Term::FN, params.into_iter().chain([result])))
    }

    fn path(&mut self) -> Result<Term> {
        let text = self.rest.trim_start();
        let (mut term, mut is_owner) = self.segment()?;
        while self.eat("::") {
            let (next, is_next_owner) = self.segment()?;
            term = match is_owner {
                true => Term::new(Term::MEMBER, [term, next]),
                false => next,
            };
            is_owner = is_next_owner;
        }
        Ok(as_in_library(text, term))
    }

    /// One segment of a path, and whether it is a type, whose member the next one would be.
    fn segment(&mut self) -> Result<(Term, bool)> {
        if self.eat("{") {
            self.skip_group("}")?;
            return Ok((Term::new(Term::CLOSURE, []), false));
        }
        if self.eat("<") {
            // `<impl Type>` and `<impl Trait for Type>` name an impl; `<impl Bound as Trait>` does not.
            let mut ahead = Self::new(self.rest);
            ahead.skip_until(&[" as ", ">"]);
            if ahead.eat(">") {
                self.eat("impl ");
            }
            let mut owner = self.ty()?;
            if self.eat("for ") {
                owner = self.ty()?;
            }
            if self.eat("as ") {
                owner = Term::new(Term::AS, [owner, self.path()?]);
            }
            self.expect(">")?;
            return Ok((owner, true));
        }
        self.eat("r#");
        let sign = usize::from(self.rest.starts_with('-'));
        let after = self.rest[sign..].trim_start_matches(is_name);
        let name = &self.rest[..self.rest.len() - after.len()];
        ensure!(!name.is_empty(), "expected a name at `{after}`");
        self.rest = after;
        let has_args = !self.starts_impl() && (self.eat("::<") || self.eat("<"));
        let args = if has_args {
            self.list(">")?
        } else {
            Vec::new()
        };
        // FPScan writes a constant argument as its number.
        let head = match name {
            "false" => "0",
            "true" => "1",
            _ => name,
        };
        Ok((Term::new(head, args), name.starts_with(char::is_uppercase)))
    }

    /// Whether `::<impl …>::` follows, as opposed to an argument that is an `impl Trait`.
    fn starts_impl(&self) -> bool {
        self.rest.strip_prefix("::<impl ").is_some_and(|rest| {
            let mut ahead = Self::new(rest);
            ahead.skip_group(">").is_ok() && ahead.eat("::")
        })
    }

    /// The types up to `end`, without the lifetimes among them.
    fn list(&mut self, end: &str) -> Result<Vec<Term>> {
        let mut types = Vec::new();
        while !self.eat(end) {
            if !self.lifetime() {
                types.push(self.ty()?);
            }
            _ = self.eat(",") || self.eat(";");
        }
        Ok(types)
    }

    fn lifetime(&mut self) -> bool {
        let is_one = self.eat("'");
        if is_one {
            self.rest = self.rest.trim_start_matches(is_name);
        }
        is_one
    }

    fn skip_group(&mut self, end: &str) -> Result<()> {
        self.skip_until(&[end]);
        self.expect(end)
    }

    /// Passes the text before the first of `ends` that is outside all brackets.
    fn skip_until(&mut self, ends: &[&str]) -> &'a str {
        let (text, mut depth) = (self.rest, 0);
        while depth > 0 || !ends.iter().any(|it| self.rest.starts_with(it)) {
            let mut letters = self.rest.strip_prefix("->").unwrap_or(self.rest).chars();
            match letters.next() {
                Some('(' | '[' | '{' | '<') => depth += 1,
                Some(')' | ']' | '}' | '>') => depth -= 1,
                Some(_) => {}
                None => break,
            }
            self.rest = letters.as_str();
        }
        &text[..text.len() - self.rest.len()]
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let after = self.rest.strip_prefix(token);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        ensure!(self.eat(token), "expected `{token}` at `{}`", self.rest);
        Ok(())
    }
}
