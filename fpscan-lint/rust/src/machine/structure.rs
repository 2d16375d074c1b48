//! From a graph of blocks to nested statements.
//!
//! This is the method of Ramsey's "Beyond Relooper". A block with one way in is written where that
//! way leads. A block with several follows a labelled block around its dominator, which each way
//! exits. Here a loop's exits follow the loop likewise, so that its body holds only its turns.

use foldhash::HashSet;
use fpscan_ir::{Expr, Label, Stmt, Type, Var};

use super::graph::{BlockId, End, Graph, Panic};

#[derive(Clone, Default)]
struct Facts {
    /// Its position in reverse postorder, if it is reached.
    rank: Option<usize>,
    forward_sources: Vec<BlockId>,
    backward_sources: Vec<BlockId>,
    dominator: Option<BlockId>,
    /// The heads of the loops that it is in, outermost first.
    loops: Vec<BlockId>,
    /// The blocks that follow its own code, and those that follow the loop that it heads.
    followers: Vec<BlockId>,
    after_loop: Vec<BlockId>,
    is_follower: bool,
    /// Whether every way from it ends in a panic, with no statement that matters on the way.
    only_panics: bool,
    /// If so, the first of those panics; `None` if some way is one that no run takes.
    panic: Option<Panic>,
}

struct Writer<'g> {
    graph: &'g mut Graph,
    facts: Vec<Facts>,
    /// The first label: a block's own is at twice its index, and its loop's next turn's after that.
    first_label: u32,
    /// The bools that come from comparing floats.
    float_tests: HashSet<Var>,
}

impl Graph {
    /// Takes the blocks out, as statements.
    pub fn take_statements(&mut self) -> Vec<Stmt> {
        let first_label = self.labels + 1;
        self.labels = first_label + 2 * self.blocks.len() as u32;
        let mut writer = Writer {
            facts: vec![Facts::default(); self.blocks.len()],
            float_tests: self.float_tests(),
            graph: self,
            first_label,
        };
        writer.study();
        let mut body = Vec::new();
        writer.write(BlockId::ENTRY, &mut body);
        let label = Label(first_label - 1);
        let mut stmts = vec![Stmt::Block { label, body }];
        drop_needless_exits(&mut stmts, &mut Vec::new());
        let mut used = HashSet::default();
        fpscan_ir::visit(&stmts, &mut |stmt| {
            if let Stmt::Exit(label) = stmt {
                used.insert(*label);
            }
        });
        flattened(stmts, &used)
    }

    fn float_tests(&self) -> HashSet<Var> {
        let mut found = HashSet::default();
        for stmt in self.blocks.iter().flat_map(|it| &it.stmts) {
            let is_source =
                |it: &Var| found.contains(it) || matches!(self.type_of(*it), Type::Float(_));
            if let Stmt::Assign(var, expr) = stmt
                && self.type_of(*var) == Type::Bool
                && expr.reads().iter().any(is_source)
            {
                found.insert(*var);
            }
        }
        found
    }
}

impl Writer<'_> {
    fn reverse_postorder(&self) -> Vec<BlockId> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.facts.len()]);
        let mut stack = vec![(BlockId::ENTRY, 0)];
        while let Some((block, visited)) = stack.pop() {
            is_seen[block.0] = true;
            // The last target is visited first, so that the first comes first in the end.
            match self.graph.blocks[block.0]
                .end
                .targets()
                .iter()
                .rev()
                .nth(visited)
            {
                Some(next) => {
                    stack.push((block, visited + 1));
                    stack.extend((!is_seen[next.0]).then_some((*next, 0)));
                }
                None => order.push(block),
            }
        }
        order.reverse();
        order
    }

    fn study(&mut self) {
        let order = self.reverse_postorder();
        for (rank, block) in order.iter().enumerate() {
            self.facts[block.0].rank = Some(rank);
        }
        for block in order.iter().copied() {
            for target in self.graph.blocks[block.0].end.targets() {
                let is_backward = self.facts[target.0].rank <= self.facts[block.0].rank;
                let facts = &mut self.facts[target.0];
                if is_backward {
                    &mut facts.backward_sources
                } else {
                    &mut facts.forward_sources
                }
                .push(block);
            }
        }
        for block in order.iter().rev() {
            let it = &self.graph.blocks[block.0];
            let is_idle = it.stmts.iter().all(|stmt| self.graph.is_removable(stmt));
            let mut targets = it.end.targets().iter();
            self.facts[block.0].only_panics = is_idle
                && !matches!(it.end, End::Return)
                && targets.all(|next| self.facts[next.0].only_panics);
            let panics = it.end.targets().iter().map(|next| self.facts[next.0].panic);
            self.facts[block.0].panic = match it.end {
                End::Panic(panic) => Some(panic),
                _ => panics.reduce(|first, next| next.and(first)).flatten(),
            };
        }
        order.iter().for_each(|head| self.mark_loop(*head));
        order.iter().skip(1).for_each(|block| self.place(*block));
    }

    fn mark_loop(&mut self, head: BlockId) {
        let mut pending = self.facts[head.0].backward_sources.clone();
        if !pending.is_empty() {
            self.facts[head.0].loops.push(head);
        }
        while let Some(block) = pending.pop() {
            let facts = &mut self.facts[block.0];
            if facts.loops.last() != Some(&head) {
                facts.loops.push(head);
                pending.extend(facts.forward_sources.iter().chain(&facts.backward_sources));
            }
        }
    }

    /// Decides where a block is written.
    fn place(&mut self, block: BlockId) {
        let sources = self.facts[block.0].forward_sources.iter().rev().copied();
        let Some(dominator) = sources.reduce(|a, b| self.common_dominator(a, b)) else {
            return;
        };
        self.facts[block.0].dominator = Some(dominator);
        let own = &self.facts[block.0];
        let left = self.facts[dominator.0]
            .loops
            .iter()
            .find(|it| !own.loops.contains(it));
        match left.copied() {
            _ if own.only_panics => return,
            Some(head) => {
                self.facts[head.0].after_loop.push(block);
                // What it leads to is placed as if the whole loop came before it.
                self.facts[block.0].dominator = Some(head);
            }
            None if own.forward_sources.len() > 1 => self.facts[dominator.0].followers.push(block),
            None => return,
        }
        self.facts[block.0].is_follower = true;
    }

    fn common_dominator(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            let later = if self.facts[a.0].rank > self.facts[b.0].rank {
                &mut a
            } else {
                &mut b
            };
            *later = self.facts[later.0].dominator.unwrap_or(BlockId::ENTRY);
        }
        a
    }

    fn label(&self, block: BlockId) -> Label {
        Label(self.first_label + 2 * block.0 as u32)
    }

    fn next_turn(&self, head: BlockId) -> Label {
        Label(self.label(head).0 + 1)
    }

    /// Writes a block and all that it dominates. Every way through ends in an exit or a panic.
    fn write(&mut self, first: BlockId, out: &mut Vec<Stmt>) {
        // What comes last is written by this loop, so that long functions need no deep recursion.
        let mut next = Some(first);
        while let Some(block) = next {
            let facts = &mut self.facts[block.0];
            let (followers, after_loop) = (
                std::mem::take(&mut facts.followers),
                std::mem::take(&mut facts.after_loop),
            );
            let site = self.graph.blocks[block.0]
                .loop_site
                .filter(|_| !facts.backward_sources.is_empty());
            if followers.is_empty() && site.is_none() {
                next = self.own_code(block, out);
                continue;
            }
            let mut code = Vec::new();
            next = self.own_code(block, &mut code);
            next = self.follow(&mut code, next, &followers);
            if let Some(site) = site {
                next.into_iter()
                    .for_each(|last| self.write(last, &mut code));
                let label = self.next_turn(block);
                let body = vec![Stmt::Block { label, body: code }];
                code = vec![Stmt::Loop { site, body }];
                next = self.follow(&mut code, None, &after_loop);
            }
            out.append(&mut code);
        }
    }

    /// Puts blocks after `code`, which goes on with `next`. The last is left to be written.
    fn follow(
        &mut self,
        code: &mut Vec<Stmt>,
        mut next: Option<BlockId>,
        followers: &[BlockId],
    ) -> Option<BlockId> {
        for follower in followers {
            next.into_iter().for_each(|block| self.write(block, code));
            let (label, body) = (self.label(*follower), std::mem::take(code));
            code.push(Stmt::Block { label, body });
            next = Some(*follower);
        }
        next
    }

    /// Writes a block's statements and its end, and gives the block that is to be written next.
    fn own_code(&mut self, block: BlockId, out: &mut Vec<Stmt>) -> Option<BlockId> {
        out.append(&mut self.graph.blocks[block.0].stmts);
        match self.graph.blocks[block.0].end {
            End::Never | End::Panic(_) => self.panic(block, out),
            End::Return => out.push(Stmt::Exit(Label(self.first_label - 1))),
            End::Goto(target) => return self.go(block, target, out),
            End::Branch(condition, [then, otherwise]) if self.facts[otherwise.0].only_panics => {
                self.require(
                    condition,
                    otherwise,
                    self.float_tests.contains(&condition),
                    out,
                );
                return self.go(block, then, out);
            }
            End::Branch(condition, [then, otherwise]) if self.facts[then.0].only_panics => {
                let opposite = self.assign(Expr::Not(condition), out);
                self.require(opposite, then, self.float_tests.contains(&condition), out);
                return self.go(block, otherwise, out);
            }
            End::Branch(condition, targets) => {
                let [then, otherwise] = targets.map(|target| {
                    let mut arm = Vec::new();
                    if let Some(next) = self.go(block, target, &mut arm) {
                        self.write(next, &mut arm);
                    }
                    arm
                });
                out.push(Stmt::If {
                    condition,
                    then,
                    otherwise,
                });
            }
        }
        None
    }

    /// Writes a jump, unless its target is to be written right here.
    fn go(&mut self, from: BlockId, to: BlockId, out: &mut Vec<Stmt>) -> Option<BlockId> {
        let facts = &self.facts[to.0];
        if facts.only_panics {
            self.panic(to, out);
        } else if facts.backward_sources.contains(&from) {
            out.push(Stmt::Exit(self.next_turn(to)));
        } else if facts.is_follower {
            out.push(Stmt::Exit(self.label(to)));
        } else {
            return Some(to);
        }
        None
    }

    fn assign(&mut self, value: Expr, out: &mut Vec<Stmt>) -> Var {
        let var = self.graph.var(Type::Bool);
        out.push(Stmt::Assign(var, value));
        var
    }

    fn panic(&mut self, block: BlockId, out: &mut Vec<Stmt>) {
        let never = self.assign(Expr::Int(0), out);
        self.require(never, block, false, out);
    }

    /// Writes that a run ends as the block `failure` does, unless a condition holds. Only what a
    /// callee asks of floats is checked at the call.
    fn require(&self, condition: Var, failure: BlockId, is_of_floats: bool, out: &mut Vec<Stmt>) {
        let Some(Panic { site, call }) = self.facts[failure.0].panic else {
            return out.push(Stmt::Assume(condition));
        };
        out.extend(
            call.filter(|_| is_of_floats)
                .map(|call| Stmt::Expect(condition, call)),
        );
        out.push(Stmt::Require(condition, site));
    }
}

/// Drops each exit that leads where the code would go anyway. `ends` holds the labels of the blocks
/// that end where `stmts` do.
fn drop_needless_exits(stmts: &mut Vec<Stmt>, ends: &mut Vec<Label>) {
    stmts.pop_if(|last| matches!(last, Stmt::Exit(label) if ends.contains(label)));
    let (count, mut none) = (stmts.len(), Vec::new());
    for (at, stmt) in stmts.iter_mut().enumerate() {
        let ends = if at + 1 == count {
            &mut *ends
        } else {
            &mut none
        };
        match stmt {
            Stmt::If {
                then, otherwise, ..
            } => {
                drop_needless_exits(then, ends);
                drop_needless_exits(otherwise, ends);
            }
            Stmt::Block { label, body } => {
                ends.push(*label);
                drop_needless_exits(body, ends);
                ends.pop();
            }
            Stmt::Loop { body, .. } => drop_needless_exits(body, &mut Vec::new()),
            _ => {}
        }
    }
}

/// Takes away the blocks that nothing exits, and moves out of an `if` the arm that alone goes on.
fn flattened(stmts: Vec<Stmt>, used: &HashSet<Label>) -> Vec<Stmt> {
    let exits = |arm: &[Stmt]| matches!(arm.last(), Some(Stmt::Exit(_)));
    let (mut out, mut pending) = (Vec::new(), vec![stmts.into_iter()]);
    while let Some(rest) = pending.last_mut() {
        match rest.next() {
            None => drop(pending.pop()),
            Some(Stmt::Block { label, body }) if !used.contains(&label) => {
                pending.push(body.into_iter())
            }
            Some(Stmt::Block { label, body }) => out.push(Stmt::Block {
                label,
                body: flattened(body, used),
            }),
            Some(Stmt::Loop { site, body }) => out.push(Stmt::Loop {
                site,
                body: flattened(body, used),
            }),
            Some(Stmt::If {
                condition,
                mut then,
                mut otherwise,
            }) => {
                if exits(&then) && (!exits(&otherwise) || then.len() <= otherwise.len()) {
                    pending.push(std::mem::take(&mut otherwise).into_iter());
                } else if exits(&otherwise) {
                    pending.push(std::mem::take(&mut then).into_iter());
                }
                let (then, otherwise) = (flattened(then, used), flattened(otherwise, used));
                out.push(Stmt::If {
                    condition,
                    then,
                    otherwise,
                });
            }
            Some(other) => out.push(other),
        }
    }
    out
}
