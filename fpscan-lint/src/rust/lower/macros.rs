//! Macro calls: those of std that are understood, and `macro_rules!`. Any other is unknown code.

use fpscan_ir::{Comparison, Expr, Role, Stmt};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr as Syntax, Token};

use super::scalar::BOOL;
use super::value::{Place, Ty, Value};
use super::{Flow, Frame, Lowerer, MAX_CALLS};
use crate::rust::attribute::Attribute;
use crate::rust::by_example::marked;
use crate::rust::index::{Expansion, MAX_EXPANDED, last_name, names_of};

/// Where a macro is called. As an expression, it may name a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Statement,
    Expression { for_write: bool },
}

/// Whether some token, at any depth, passes the test.
fn any_token(tokens: TokenStream, test: fn(&TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        other => test(&other),
    })
}

fn is_jump(token: &TokenTree) -> bool {
    match token {
        TokenTree::Ident(word) => word == "return" || word == "break" || word == "continue",
        TokenTree::Punct(mark) => mark.as_char() == '?',
        _ => false,
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn adopt_levels(&mut self, attrs: &[syn::Attribute]) {
        if attrs.is_empty() {
            return;
        }
        match Attribute::levels(attrs) {
            Ok(levels) => self.frame.levels.extend(levels),
            // A callee's mistakes are reported when it is checked itself.
            Err(mistake) if self.frame.callers.is_empty() => {
                self.errors.push(mistake.located(&*self.frame.locate))
            }
            Err(_) => {}
        }
    }

    /// Code that is not read. It may write to the variables that it names, and may return.
    pub(super) fn opaque_code(&mut self, what: &str, tokens: TokenStream) -> Flow {
        let value = self.unknown(what);
        self.forget_mentioned(&self.frame.clone(), tokens);
        let returns = self.emit(BOOL, Expr::Unknown);
        self.branch(returns, |this, returns| {
            if returns {
                Err(this.return_value(value.clone()))
            } else {
                Ok(Value::UNIT)
            }
        })?;
        Ok(value)
    }

    pub(super) fn macro_call(
        &mut self,
        call: &syn::Macro,
        hint: &Ty,
        position: Position,
    ) -> Flow<Place> {
        let name = last_name(&call.path);
        let start = call
            .path
            .segments
            .first()
            .map_or(call.bang_token.span, |first| first.ident.span());
        let here = (self.frame.locate)(start, call.delimiter.span().close());
        self.here = here;
        let is_foreign = call.path.segments.len() > 1
            && !matches!(
                &*names_of(&call.path).concat().replace(&name, ""),
                "std" | "core" | "alloc" | "log" | "tracing"
            );
        if !is_foreign
            && !self.index.defines_macro(self.frame.module, &name)
            && let Some(value) = self.std_macro(&name, call, hint)?
        {
            return Ok(self.temporary(value));
        }
        self.here = here;
        if let Some(place) = self.by_example(call, &name, hint, position)? {
            return Ok(place);
        }
        let is_in_loop = !self.frame.targets.is_empty();
        if is_in_loop && any_token(call.tokens.clone(), is_jump) {
            return Err(self.give_up(format!("a jump inside the macro `{name}!`")));
        }
        let value = self.opaque_code(&format!("the macro `{name}!`"), call.to_token_stream())?;
        Ok(self.temporary(value))
    }

    /// Lowers what a `macro_rules!` writes. The locals that it declares stay in scope.
    fn by_example(
        &mut self,
        call: &syn::Macro,
        name: &str,
        hint: &Ty,
        position: Position,
    ) -> Flow<Option<Place>> {
        let Some((expansion, block)) = self.expansion(call, position) else {
            return Ok(None);
        };
        if block.stmts.is_empty() && name.contains("assert") && self.builder.function.surveyed {
            self.advise(call)?;
        }
        // A macro that is defined in this function sees the locals that are in scope there.
        let definition = format!("{name}!");
        let seen: Vec<_> = (self
            .frame
            .scope
            .bindings()
            .skip_while(|it| it.name != definition))
        .map(|it| (it.name.clone(), it.place.clone()))
        .collect();
        for (name, place) in seen
            .into_iter()
            .rev()
            .filter(|(name, _)| !name.ends_with('!'))
        {
            self.bind(marked(&name, expansion.number), place);
        }
        let frame = Frame {
            locate: expansion
                .locate
                .unwrap_or_else(|| self.frame.locate.clone()),
            callers: [&self.frame.callers[..], &[self.here]].concat(),
            ..self.frame.clone()
        };
        let (value, scope) = self.in_frame(frame, |this| {
            let place = match (position, &block.stmts[..]) {
                (Position::Expression { for_write }, [syn::Stmt::Expr(expr, None)]) => {
                    this.place(expr, hint, for_write)
                }
                (_, stmts) => this
                    .statements(stmts, hint)
                    .map(|value| this.temporary(value)),
            };
            (place, this.frame.scope.clone())
        });
        self.frame.scope = scope;
        value.map(Some)
    }

    /// A crate's own assertion that is configured out still says what callers must keep to. Where
    /// it fails, the run may or may not go on: no witness does that, and a proof covers it.
    fn advise(&mut self, call: &syn::Macro) -> Flow<()> {
        let Ok(condition) = call.parse_body::<Syntax>() else {
            return Ok(());
        };
        let frame = Frame {
            role: Role::Hidden,
            ..self.frame.clone()
        };
        let holds = self.in_frame(frame, |this| this.bool_expr(&condition))?;
        let fails = self.not(holds);
        self.when(fails, |this| {
            let goes_on = this.emit(BOOL, Expr::Unknown);
            this.builder.push(Stmt::Require(goes_on));
        });
        Ok(())
    }

    /// `None` if it declares an item other than a constant, for which there is no module.
    fn expansion(
        &mut self,
        call: &syn::Macro,
        position: Position,
    ) -> Option<(Expansion, syn::Block)> {
        if self.depth > 2 * MAX_CALLS || self.expanded > MAX_EXPANDED {
            return None;
        }
        let module = self.frame.module;
        // In a constant, every token is located at its use, which may be in another file.
        let locate = Some(&self.frame.locate).filter(|_| self.frame.role != Role::Hidden);
        let mut expansion = self.index.expand(self.reader, module, call, locate)?;
        self.expanded += expansion.size;
        let tokens = std::mem::take(&mut expansion.tokens);
        let expr = (position != Position::Statement)
            .then(|| syn::parse2(tokens.clone()).ok())
            .flatten();
        let stmts = match expr {
            Some(expr) => vec![syn::Stmt::Expr(expr, None)],
            None => syn::Block::parse_within.parse2(tokens).ok()?,
        };
        let mut block = syn::Block {
            brace_token: Default::default(),
            stmts,
        };
        let items = self.index.cfg(module)?.strip(&mut block);
        items
            .iter()
            .all(|item| matches!(item, syn::Item::Const(_)))
            .then_some((expansion, block))
    }

    fn std_macro(&mut self, name: &str, call: &syn::Macro, hint: &Ty) -> Flow<Option<Value>> {
        let list = || {
            Vec::from_iter(
                call.parse_body_with(Punctuated::<Syntax, Token![,]>::parse_terminated)
                    .unwrap_or_default(),
            )
        };
        let value = match name.strip_prefix("debug_").unwrap_or(name) {
            "panic" | "unreachable" | "todo" | "unimplemented" => return Err(self.panic()),
            "assert" => {
                let Some(condition) = list().into_iter().next() else {
                    return Ok(None);
                };
                self.assume(&condition)?;
                Value::UNIT
            }
            kind @ ("assert_eq" | "assert_ne") => {
                let [left, right, ..] = &list()[..] else {
                    return Ok(None);
                };
                let (here, left, right) = (
                    self.here,
                    self.expr(left, &Ty::Unknown)?,
                    self.expr(right, &Ty::Unknown)?,
                );
                self.here = here;
                let holds = self.comparison(
                    if kind == "assert_eq" {
                        Comparison::Eq
                    } else {
                        Comparison::Ne
                    },
                    left,
                    right,
                    &[],
                )?;
                let holds = self.scalar(&holds, BOOL);
                self.require(holds)?;
                Value::UNIT
            }
            "cfg" => match self.index.cfg(self.frame.module) {
                Some(cfg) => self.boolean(cfg.holds(call.tokens.clone())),
                None => self.unknown("`cfg!`, which a macro cannot evaluate"),
            },
            "matches" => {
                let Ok((subject, pattern, guard)) = call.parse_body_with(matches_parts) else {
                    return Ok(None);
                };
                let subject = self.place(&subject, &Ty::Unknown, false)?;
                self.passes(|this, fail| {
                    this.pattern(&pattern, &subject, false, Some(fail))?;
                    guard.map_or(Ok(()), |guard| this.condition(&guard, true, fail))
                })?
            }
            "vec" => return self.vec_macro(call, hint),
            "dbg" => match &list()[..] {
                [value] => self.expr(value, hint)?,
                _ => return Ok(None),
            },
            "print" | "println" | "eprint" | "eprintln" | "format" | "format_args" | "trace"
            | "debug" | "info" | "warn" | "error" => {
                let arguments = list();
                if arguments.is_empty() && !call.tokens.is_empty() {
                    return Ok(None);
                }
                for argument in &arguments {
                    match argument {
                        Syntax::Assign(named) => self.expr(&named.right, &Ty::Unknown)?,
                        _ => self.expr(argument, &Ty::Unknown)?,
                    };
                }
                if name.starts_with("format") {
                    Value::Unknown("a formatted string".into())
                } else {
                    Value::UNIT
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(value))
    }

    /// A run on which `condition` is false is outside the precondition.
    pub(super) fn assume(&mut self, condition: &Syntax) -> Flow<()> {
        match condition {
            Syntax::Paren(inner) => self.assume(&inner.expr),
            Syntax::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => {
                self.assume(&both.left)?;
                self.assume(&both.right)
            }
            _ => {
                let holds = self.bool_expr(condition)?;
                self.require(holds)
            }
        }
    }

    fn vec_macro(&mut self, call: &syn::Macro, hint: &Ty) -> Flow<Option<Value>> {
        let (element, here) = (hint.argument(0), self.here);
        let repeated = |input: ParseStream| {
            Ok((
                input.parse::<Syntax>()?,
                input.parse::<Token![;]>()?,
                input.parse::<Syntax>()?,
            ))
        };
        if let Ok((value, _, len)) = repeated.parse2(call.tokens.clone()) {
            let values = vec![self.expr(&value, &element)?, self.expr(&len, &Ty::USIZE)?];
            self.here = here;
            return self.model("vec_repeat", values, Role::Hidden);
        }
        let Ok(elements) = call.parse_body_with(Punctuated::<Syntax, Token![,]>::parse_terminated)
        else {
            return Ok(None);
        };
        let elements = elements
            .iter()
            .map(|value| self.expr(value, &element))
            .collect::<Flow<Vec<_>>>()?;
        Ok(Some(self.list_of(&elements, &element)))
    }
}

fn matches_parts(input: ParseStream) -> syn::Result<(Syntax, syn::Pat, Option<Syntax>)> {
    let subject = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
    let guard = input
        .parse::<Option<Token![if]>>()?
        .map(|_| input.parse())
        .transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((subject, pattern, guard))
}
