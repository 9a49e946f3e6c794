//! Drives the runs of one selection. A run pauses at a link, and waits on an explicit stack for the run
//! of the linked cell, so no chain of cells uses the native stack.

use std::collections::BTreeSet;

use foldhash::HashSet;
use tapeline_ir::NodeId;
use tapeline_ir::limits;
use tapeline_vm::{Answer, Halt, Machine, Observer, PausedRun, Value};

use super::cells::{CellId, Cells, linked_id};
use super::memo::{Finding, FindingStack, Memo, Pair, RunId};
use super::plan::{Plan, Site, ref_target};
use super::{SelectError, Selection};
use crate::Rejection;
use crate::compiled::Compiled;

/// The work of looking a link up, and of starting a run.
const LINK_STEPS: usize = 32;

pub(super) struct Walk<'w> {
    schema: &'w Compiled,
    root_text: &'w [u8],
    machine: &'w mut Machine,
    cells: Cells<'w>,
    memo: Memo,
    collector: Collector<'w>,
}

/// Answers the probes of every run.
struct Collector<'w> {
    plan: &'w Plan,
    findings: FindingStack,
    /// The link that the run has just paused at.
    link: Option<Link>,
}

struct Link {
    id: String,
    /// The subschema that is applied to it, and its entry point.
    node: NodeId,
    entry: usize,
}

/// A run in progress.
#[derive(Clone, Copy)]
struct Frame {
    run: RunId,
    cell: CellId,
}

/// The result of following a link: a verdict, or a pair that has yet to be run.
enum Outcome {
    Verdict(bool),
    Unknown(Pair),
}

impl<'w> Walk<'w> {
    pub(super) fn new(
        schema: &'w Compiled,
        plan: &'w Plan,
        machine: &'w mut Machine,
        cells: Cells<'w>,
        root_text: &'w [u8],
    ) -> Self {
        let collector = Collector { plan, findings: FindingStack::default(), link: None };
        Self { schema, root_text, machine, cells, memo: Memo::default(), collector }
    }

    pub(super) fn select(mut self) -> Result<Selection, SelectError> {
        let mut waiting: Vec<(Frame, PausedRun)> = Vec::new();
        let (mut frame, mut result) = self.start((CellId::ROOT, Plan::ROOT_ENTRY));
        loop {
            let passed = match (result, self.collector.link.take()) {
                (Ok(passed), _) => {
                    let finished = self.finish(frame, passed);
                    let Some((outer, paused)) = waiting.pop() else {
                        return Ok(if passed {
                            self.gather(finished)
                        } else {
                            Selection::default()
                        });
                    };
                    self.machine.restore_paused(paused);
                    frame = outer;
                    self.use_result(finished, frame)
                }
                (Err(Halt::Paused), Some(link)) => match self.follow(&link, frame)? {
                    Outcome::Verdict(passed) => passed,
                    Outcome::Unknown(pair) => {
                        waiting
                            .push((frame, self.machine.take_paused(&self.collector.plan.program)));
                        (frame, result) = self.start(pair);
                        continue;
                    }
                },
                (Err(halt), _) => return Err(self.over_limit(halt)),
            };
            let (program, (content, work)) =
                (&self.collector.plan.program, self.cells.open(frame.cell));
            result = self.machine.resume(program, passed, content, work, &mut self.collector);
        }
    }

    fn start(&mut self, (cell, entry): Pair) -> (Frame, Result<bool, Halt>) {
        let frame = Frame { run: self.memo.start((cell, entry)), cell };
        self.collector.findings.begin();
        let (program, (content, work)) = (&self.collector.plan.program, self.cells.open(cell));
        (frame, self.machine.observe(program, entry, content, work, &mut self.collector))
    }

    fn finish(&mut self, Frame { run, .. }: Frame, passed: bool) -> RunId {
        let findings = self.collector.findings.take();
        if passed {
            self.memo.pass(run, findings)
        } else {
            self.memo.fail(run)
        }
        run
    }

    fn follow(&mut self, link: &Link, caller: Frame) -> Result<Outcome, SelectError> {
        let paid = self.cells.open(caller.cell).1.spend(LINK_STEPS + link.id.len() / 8);
        paid.map_err(|_| self.over_limit(Halt::OutOfWork))?;
        let chain = self.cells.follow(&link.id)?;
        if let Some(chain) = chain {
            self.collector.findings.push(Finding::Chain(chain.first));
        }
        let Some(pair) = chain.and_then(|chain| Some((chain.end?, link.entry))) else {
            self.collector.findings.push(Finding::RefChainLabels(link.node));
            return Ok(Outcome::Verdict(true));
        };
        Ok(match self.memo.get(pair) {
            Some(run) => Outcome::Verdict(self.use_result(run, caller)),
            None => Outcome::Unknown(pair),
        })
    }

    /// Whether `run` passes, in which case `caller` takes in its findings.
    fn use_result(&mut self, run: RunId, caller: Frame) -> bool {
        let passes = self.memo.depend_on(run, caller.run);
        if passes {
            self.collector.findings.push(Finding::Run(run));
        }
        passes
    }

    fn gather(self, root: RunId) -> Selection {
        let ir = self.schema.ir();
        let (mut chains, mut labelled, mut seen) = <(Vec<_>, HashSet<_>, HashSet<_>)>::default();
        self.memo.gather(root, |finding| match finding {
            Finding::Chain(first) => chains.push(first),
            Finding::Labels(node) => labelled.extend([node]),
            // The plan's own `true`, under which undescribed links are followed, has no labels.
            Finding::RefChainLabels(node) if node.index() >= ir.node_count() => {}
            Finding::RefChainLabels(node) => {
                let targets = std::iter::successors(Some(node), |&node| ref_target(&ir[node]));
                labelled.extend(targets.take_while(|&node| seen.insert(node)));
            }
            Finding::Run(_) => {}
        });
        let labels: BTreeSet<_> = labelled.into_iter().flat_map(|id| ir[id].labels()).collect();
        let classification = labels.into_iter().map(String::from).collect();
        Selection { valid: true, cells: self.cells.into_ids(chains), classification }
    }

    fn over_limit(&self, halt: Halt) -> SelectError {
        let limit = limits::from_halt(halt, self.schema.limits());
        SelectError::Record(Rejection::over_limit(limit, Some(self.root_text), 0))
    }
}

impl<'t> Observer<'t> for Collector<'_> {
    fn probe(&mut self, site: u32, value: Value<'t>) -> Answer {
        match self.plan.site(site) {
            Site::Begin => self.findings.begin(),
            Site::Keep => self.findings.keep(),
            Site::Drop => {
                drop(self.findings.take());
                return Answer::Fail;
            }
            Site::Labels(node) => self.findings.push(Finding::Labels(node)),
            Site::Opaque(node) => self.findings.push(Finding::RefChainLabels(node)),
            Site::Link { node, entry } => {
                self.link =
                    Some(Link { id: linked_id(value).unwrap_or_default().into(), node, entry });
                return Answer::Pause;
            }
        }
        Answer::Pass
    }
}
