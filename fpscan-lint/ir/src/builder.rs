//! Assembles a [`Function`], for the front ends.

use fpscan_numbers::Format;

use super::{Expr, Function, Label, ListId, Reason, Site, SiteId, Status, Stmt, Type, Var};
use crate::contract::Contract;
use crate::source::{Language, Span};

pub struct Builder {
    /// Statements go to the end of its `body`.
    pub function: Function,
    /// The unfinished blocks around the one being written.
    outer: Vec<Vec<Stmt>>,
    labels: u32,
}

impl Builder {
    pub fn new(name: String, span: Span, language: Language, precision: Format) -> Self {
        let function = Function {
            name,
            generics: Vec::new(),
            span,
            language,
            precision,
            settings: Default::default(),
            surveyed: false,
            math: Default::default(),
            status: Status::Analyzed,
            vars: Vec::new(),
            lists: Vec::new(),
            sites: Vec::new(),
            inputs: Vec::new(),
            arguments: Vec::new(),
            type_names: Default::default(),
            result_variants: Default::default(),
            usage: Default::default(),
            contract: Default::default(),
            callees: Vec::new(),
            outline: None,
            precondition: Vec::new(),
            body: Vec::new(),
        };
        Self {
            function,
            outer: Vec::new(),
            labels: 0,
        }
    }

    pub fn var(&mut self, ty: Type) -> Var {
        self.function.vars.push(ty);
        Var(self.function.vars.len() as u32 - 1)
    }

    pub fn list(&mut self, element: Type) -> ListId {
        self.function.lists.push(element);
        ListId(self.function.lists.len() as u32 - 1)
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        self.function.sites.push(site);
        SiteId(self.function.sites.len() as u32 - 1)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn push(&mut self, stmt: Stmt) {
        self.function.body.push(stmt);
    }

    /// A new variable that holds `value`.
    pub fn assign(&mut self, ty: Type, value: Expr) -> Var {
        let var = self.var(ty);
        self.push(Stmt::Assign(var, value));
        var
    }

    /// Starts an inner block, which [`Self::close`] hands back.
    pub fn open(&mut self) {
        self.outer.push(std::mem::take(&mut self.function.body));
    }

    pub fn close(&mut self) -> Vec<Stmt> {
        std::mem::replace(
            &mut self.function.body,
            self.outer.pop().unwrap_or_default(),
        )
    }

    /// Makes the function `partial`; the first reason stays.
    pub fn mark_partial(&mut self, reason: Reason) {
        if self.function.status == Status::Analyzed {
            self.function.status = Status::Partial(reason);
        }
    }

    /// The function as `skipped`, without its statements.
    pub fn skip(self, reason: Reason) -> Function {
        let Function {
            name,
            span,
            language,
            precision,
            settings,
            surveyed,
            generics,
            contract,
            ..
        } = self.function;
        let empty = Self::new(name, span, language, precision).function;
        Function {
            status: Status::Skipped(reason),
            settings,
            surveyed,
            generics,
            contract: Contract {
                is_stated: contract.is_stated,
                ..Contract::default()
            },
            ..empty
        }
    }
}
