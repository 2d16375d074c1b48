//! The statements that have been written, as a graph of basic blocks.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use fpscan_ir::{ListId, Reason, Site, SiteId, Stmt, Type, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub(super) usize);

impl BlockId {
    pub(super) const ENTRY: Self = Self(0);
}

#[derive(Default)]
pub(super) struct Block {
    pub stmts: Vec<Stmt>,
    pub end: End,
    /// If it is the head of a loop: that loop's site.
    pub loop_site: Option<SiteId>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum End {
    /// No run gets here. So it is with a block that was never ended.
    #[default]
    Never,
    Panic(Panic),
    Return,
    Goto(BlockId),
    /// To the first block if the bool is true.
    Branch(Var, [BlockId; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Panic {
    pub site: SiteId,
    /// If it is a callee's own assertion: the site of the call that should have kept to that.
    pub call: Option<SiteId>,
}

impl End {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Self::Never | Self::Panic(_) | Self::Return => &[],
            Self::Goto(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
        }
    }
}

/// Why a variable is assigned an unknown value.
pub(super) struct Gap {
    pub reason: Rc<Reason>,
    /// Whether it stands for unknown code, which counts even if nothing reads the variable.
    pub is_code: bool,
}

#[derive(Default)]
pub struct Graph {
    pub math: fpscan_ir::MathLibraries,
    pub(super) blocks: Vec<Block>,
    pub(super) vars: Vec<Type>,
    pub(super) lists: Vec<Type>,
    pub(super) sites: Vec<Site>,
    pub(super) gaps: HashMap<Var, Gap>,
    pub(super) labels: u32,
    /// The lists that a statement may store to.
    pub stored_to: HashSet<ListId>,
    size: usize,
}

/// How far a graph had got.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    blocks: usize,
    stmts: usize,
    size: usize,
}

impl Graph {
    /// How many statements it has.
    pub fn size(&self) -> usize {
        self.size
    }

    /// How many unknown values it has been given.
    pub fn gap_count(&self) -> usize {
        self.gaps.len()
    }

    pub fn var(&mut self, ty: Type) -> Var {
        self.vars.push(ty);
        Var(self.vars.len() as u32 - 1)
    }

    pub fn type_of(&self, var: Var) -> Type {
        self.vars[var.index()]
    }

    pub fn list(&mut self, element: Type) -> ListId {
        self.lists.push(element);
        ListId(self.lists.len() as u32 - 1)
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId(self.sites.len() as u32 - 1)
    }

    pub(super) fn restart(&mut self) -> BlockId {
        self.blocks.clear();
        self.block()
    }

    pub(super) fn block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() - 1)
    }

    pub(super) fn push(&mut self, block: BlockId, stmt: Stmt) {
        self.size += 1;
        self.blocks[block.0].stmts.push(stmt);
    }

    pub(super) fn end(&mut self, block: BlockId, end: End) {
        self.blocks[block.0].end = end;
    }

    pub(super) fn make_loop(&mut self, head: BlockId, site: SiteId) {
        self.blocks[head.0].loop_site = Some(site);
    }

    pub(super) fn mark(&self, block: BlockId) -> Mark {
        Mark {
            blocks: self.blocks.len(),
            stmts: self.blocks[block.0].stmts.len(),
            size: self.size,
        }
    }

    /// Variables, lists and sites stay, and those that end up unused are dropped at the end.
    pub(super) fn roll_back(&mut self, block: BlockId, to: Mark) {
        self.blocks.truncate(to.blocks);
        self.blocks[block.0].stmts.truncate(to.stmts);
        self.blocks[block.0].end = End::Never;
        self.size = to.size;
    }
}
