//! Proves how far a result can be from the exact result, and what a function promises of it.
//!
//! | module | job |
//! |---|---|
//! | `graph` | The function as one formula, made once. |
//! | `value`, `operation` | What is known of a node, and the rule of each operation. |
//! | `pass` | Evaluates the graph on a box of inputs. |
//! | `measure`, `maximise` | Turn a pass into one number, and bound that over all inputs. |
//!
//! `docs/contracts.md` has the argument in outline.

mod graph;
mod maximise;
mod measure;
mod operation;
mod pass;
#[cfg(test)]
mod tests;
mod value;

use fpscan_ir::SiteId;
use fpscan_ir::contract::Limits;
use fpscan_numbers::Interval;

pub use graph::Graph;
pub use maximise::{Effort, Part};
pub use measure::{least_share, share_of};

use crate::bounds::Inputs;
use pass::Pass;

pub struct Prover<'a> {
    graph: &'a Graph,
    inputs: Inputs<'a>,
    /// The inputs that are worth cutting.
    relevant: Vec<usize>,
    pass: Pass<'a>,
}

impl<'a> Prover<'a> {
    pub fn new(graph: &'a Graph, inputs: Inputs<'a>) -> Self {
        Self {
            graph,
            inputs,
            relevant: graph.inputs().collect(),
            pass: Pass::new(graph, inputs),
        }
    }

    /// Bounds the share of some limits that the error of one output takes, on the inputs whose exact result
    /// is finite. `None` if there are none.
    pub fn error(&mut self, output: usize, limits: &Limits, effort: Effort) -> Option<Part> {
        let id = self.graph.outputs[output].1;
        self.maximise(effort, |pass| {
            let value = pass.result(id);
            value
                .float()
                .filter(|it| !it.real.is_empty())
                .map(|it| measure::most_share(limits, it))
        })
    }

    /// The same for all outputs at once. Here a float that is not finite is never excused.
    pub fn accuracy(&mut self, limits: &Limits, effort: Effort) -> Option<Part> {
        let outputs = &self.graph.outputs;
        self.maximise(effort, |pass| {
            let shares = outputs
                .iter()
                .filter_map(|it| Some(measure::most_share(limits, pass.result(it.1).float()?)));
            shares.reduce(f64::max)
        })
    }

    /// Bounds an output's floats from above, or with a `sign` of -1 their negations.
    pub fn extreme(&mut self, output: usize, sign: f64, effort: Effort) -> Option<f64> {
        let id = self.graph.outputs[output].1;
        let top = self.maximise(effort, |pass| {
            let facts = pass
                .value(id)
                .float()
                .filter(|it| !it.real.is_empty())?
                .facts;
            Some(if facts.nan {
                f64::INFINITY
            } else {
                (facts.extended() * Interval::point(sign)).hi
            })
        });
        top.map(|it| it.bound)
    }

    /// Proves the graph's promise, or gives the box that resists.
    pub fn promise(&mut self, effort: Effort) -> Result<(), Vec<Interval>> {
        let Some(id) = self.graph.is_kept else {
            return Ok(());
        };
        let may_fail = |pass: &mut Pass| {
            pass.value(id)
                .int()
                .is_none_or(|it| it.may_be(0, false))
                .then_some(f64::INFINITY)
        };
        self.maximise(effort, may_fail)
            .map_or(Ok(()), |it| Err(it.ranges))
    }

    /// How much each operation may add to the error of one output, or of all, on a box, the most first.
    pub fn sources(&mut self, output: Option<usize>, ranges: &[Interval]) -> Vec<(SiteId, f64)> {
        let is_feasible = self.pass.run(ranges);
        let outputs = self
            .graph
            .outputs
            .iter()
            .enumerate()
            .filter(|(at, _)| is_feasible && output.is_none_or(|it| it == *at));
        let mut all = Vec::from_iter(outputs.flat_map(|(_, it)| self.pass.sources(it.1)));
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all
    }
}
