//! Memoizes the verdict of each pair of a cell and a subschema, with the cells and labels that its run found.
//!
//! Links can form cycles, so a run that is still in progress is assumed to pass. If it then fails, the
//! results that relied on it are forgotten. A run refers to the runs that it used and does not copy their
//! findings, which are gathered once, at the end.

use foldhash::HashMap;
use tapeline_ir::NodeId;

use super::cells::CellId;

/// A cell, and the entry point of the subschema that is applied to it.
pub(super) type Pair = (CellId, usize);

#[derive(Clone, Copy)]
pub(super) struct RunId(usize);

#[derive(Clone, Copy)]
pub(super) enum Finding {
    /// The labels of a node.
    Labels(NodeId),
    /// The labels of a node and of what it reaches by `$ref` alone.
    RefChainLabels(NodeId),
    /// A cell, and those that its content links on to.
    Chain(CellId),
    /// The link at this position of the run's cell stands for its cell's content.
    Followed(usize),
    /// The member at this position is not declared by a closed object.
    Undeclared(usize),
    /// The value at this position has passed a subschema.
    Selected(usize),
    /// All that another run found.
    Run(RunId),
}

/// The findings of the runs in progress, the innermost last.
#[derive(Default)]
pub(super) struct FindingStack {
    findings: Vec<Finding>,
    /// Where the findings of each run and branch in progress start.
    starts: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Memo {
    /// The current run of each pair: in progress, or finished and not invalidated since.
    known: HashMap<Pair, RunId>,
    runs: Vec<Run>,
}

struct Run {
    pair: Pair,
    has_failed: bool,
    findings: Vec<Finding>,
    /// The runs that were told that this one passes.
    dependents: Vec<RunId>,
}

impl FindingStack {
    pub(super) fn push(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// Starts a run or a branch.
    pub(super) fn begin(&mut self) {
        self.starts.push(self.findings.len());
    }

    /// Ends the innermost one, and leaves its findings to the one around it.
    pub(super) fn keep(&mut self) {
        self.starts.pop();
    }

    /// Ends the innermost one, and takes its findings off the stack.
    pub(super) fn take(&mut self) -> impl Iterator<Item = Finding> {
        self.findings.drain(self.starts.pop().unwrap_or_default()..)
    }
}

impl Memo {
    pub(super) fn get(&self, pair: Pair) -> Option<RunId> {
        self.known.get(&pair).copied()
    }

    pub(super) fn start(&mut self, pair: Pair) -> RunId {
        let run = RunId(self.runs.len());
        let (findings, dependents) = Default::default();
        self.runs.push(Run { pair, has_failed: false, findings, dependents });
        self.known.insert(pair, run);
        run
    }

    /// Tells `caller` whether `run` passes. One that is still in progress does, until it fails.
    pub(super) fn depend_on(&mut self, run: RunId, caller: RunId) -> bool {
        let run = &mut self.runs[run.0];
        run.dependents.extend((!run.has_failed).then_some(caller));
        !run.has_failed
    }

    pub(super) fn pass(&mut self, run: RunId, findings: impl Iterator<Item = Finding>) {
        self.runs[run.0].findings.extend(findings);
    }

    /// Also forgets each pass that relied on `run`. Failures stay, which bounds how often that happens.
    pub(super) fn fail(&mut self, run: RunId) {
        self.runs[run.0].has_failed = true;
        let mut stale = std::mem::take(&mut self.runs[run.0].dependents);
        while let Some(RunId(index)) = stale.pop() {
            let run = &mut self.runs[index];
            // The pair may have been run again since an earlier failure invalidated this run.
            let is_current = self.known.get(&run.pair).is_some_and(|known| known.0 == index);
            if is_current && !run.has_failed {
                self.known.remove(&run.pair);
                run.findings = Vec::new();
                stale.append(&mut run.dependents);
            }
        }
    }

    /// Hands `visit` the findings of `run`, and once each those of the runs that it used, with their cells.
    pub(super) fn gather(mut self, run: RunId, mut visit: impl FnMut(CellId, Finding)) {
        let mut left = vec![run];
        while let Some(RunId(index)) = left.pop() {
            let run = &mut self.runs[index];
            for finding in std::mem::take(&mut run.findings) {
                match finding {
                    Finding::Run(used) => left.push(used),
                    _ => visit(run.pair.0, finding),
                }
            }
        }
    }
}
