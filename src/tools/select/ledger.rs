//! What is known of each pair of a cell and a subschema, and what its run collected.
//!
//! A run lists the runs that it took in, not their findings, so nothing is copied from one to another.
//! The findings of the whole are gathered once, at the end.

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
    Head(NodeId),
    /// A cell, and those that its content links on to.
    Chain(CellId),
    /// All that another run found.
    Run(RunId),
}

/// The findings of the runs in flight, the innermost last.
#[derive(Default)]
pub(super) struct Trail {
    findings: Vec<Finding>,
    /// Where the findings of each run and branch in flight start.
    starts: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// The run that answers for each pair: in flight, or finished and still to be trusted.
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

impl Trail {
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

    /// Ends the innermost one, and takes its findings off the trail.
    pub(super) fn take(&mut self) -> impl Iterator<Item = Finding> {
        self.findings.drain(self.starts.pop().unwrap_or_default()..)
    }
}

impl Ledger {
    pub(super) fn recall(&self, pair: Pair) -> Option<RunId> {
        self.known.get(&pair).copied()
    }

    pub(super) fn start(&mut self, pair: Pair) -> RunId {
        let run = RunId(self.runs.len());
        let (findings, dependents) = Default::default();
        self.runs.push(Run { pair, has_failed: false, findings, dependents });
        self.known.insert(pair, run);
        run
    }

    /// Tells `asker` whether `run` passes. One that is still in flight does, until it fails.
    pub(super) fn consult(&mut self, run: RunId, asker: RunId) -> bool {
        let run = &mut self.runs[run.0];
        run.dependents.extend((!run.has_failed).then_some(asker));
        !run.has_failed
    }

    pub(super) fn pass(&mut self, run: RunId, findings: impl Iterator<Item = Finding>) {
        self.runs[run.0].findings.extend(findings);
    }

    /// Also forgets each pass that rested on `run`. Failures stay, which bounds how often that happens.
    pub(super) fn fail(&mut self, run: RunId) {
        self.runs[run.0].has_failed = true;
        let mut misled = std::mem::take(&mut self.runs[run.0].dependents);
        while let Some(RunId(index)) = misled.pop() {
            let run = &mut self.runs[index];
            // The pair may have been run again since an earlier failure misled this run.
            let answers = self.known.get(&run.pair).is_some_and(|known| known.0 == index);
            if answers && !run.has_failed {
                self.known.remove(&run.pair);
                run.findings = Vec::new();
                misled.append(&mut run.dependents);
            }
        }
    }

    /// Hands `visit` the findings of `run`, and once each those of the runs that it took in.
    pub(super) fn gather(mut self, run: RunId, mut visit: impl FnMut(Finding)) {
        let mut left = vec![Finding::Run(run)];
        while let Some(finding) = left.pop() {
            match finding {
                Finding::Run(run) => left.append(&mut self.runs[run.0].findings),
                _ => visit(finding),
            }
        }
    }
}
