//! Drives the runs of one selection. A run pauses at a link, and waits on an explicit stack for the run
//! of the linked cell, so no chain of cells uses the native stack.

use std::collections::BTreeSet;

use foldhash::HashSet;
use tapeline_ir::NodeId;
use tapeline_ir::limits;
use tapeline_vm::{Answer, Halt, Machine, Observer, PausedRun, Value};

use super::cells::{CellId, Cells, linked_id};
use super::data::{Edits, Position};
use super::memo::{Finding, FindingStack, Memo, Pair, RunId};
use super::plan::{Mode, Plan, Site, ref_target};
use super::{SelectError, Selection};
use crate::Rejection;
use crate::compiled::Compiled;

/// The work of looking a link up, and of starting a run.
const LINK_STEPS: usize = 32;

pub(super) struct Walk<'w> {
    schema: &'w Compiled,
    machine: &'w mut Machine,
    cells: Cells<'w>,
    memo: Memo,
    collector: Collector<'w>,
    /// The links whose content has failed a subschema.
    failed_links: Vec<Position>,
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
    position: usize,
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
    ) -> Self {
        let collector = Collector { plan, findings: FindingStack::default(), link: None };
        Self { schema, machine, cells, memo: Memo::default(), collector, failed_links: Vec::new() }
    }

    pub(super) fn select(mut self, mode: Mode) -> Result<Selection, SelectError> {
        Ok(self.run()?.map(|root| self.gather(root, mode)).unwrap_or_default())
    }

    /// The cells that the walk loads, and the links to those that fail.
    pub(super) fn find_failures(mut self) -> Result<(Cells<'w>, Vec<Position>), SelectError> {
        self.run()?;
        Ok((self.cells, self.failed_links))
    }

    /// The run of the root, if it passes.
    fn run(&mut self) -> Result<Option<RunId>, SelectError> {
        let mut waiting: Vec<(Frame, usize, PausedRun)> = Vec::new();
        let (mut frame, mut result) = self.start((CellId::ROOT, Plan::ROOT_ENTRY));
        loop {
            let passed = match (result, self.collector.link.take()) {
                (Ok(passed), _) => {
                    let finished = self.finish(frame, passed);
                    let Some((outer, position, paused)) = waiting.pop() else {
                        return Ok(passed.then_some(finished));
                    };
                    self.machine.restore_paused(paused);
                    frame = outer;
                    self.use_result(finished, frame, position)
                }
                (Err(Halt::Paused), Some(link)) => match self.follow(&link, frame)? {
                    Outcome::Verdict(passed) => passed,
                    Outcome::Unknown(pair) => {
                        let paused = self.machine.take_paused(&self.collector.plan.program);
                        waiting.push((frame, link.position, paused));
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
            Some(run) => Outcome::Verdict(self.use_result(run, caller, link.position)),
            None => Outcome::Unknown(pair),
        })
    }

    /// Whether `run` passes, in which case `caller`, whose link at `position` led to it, takes in its findings.
    fn use_result(&mut self, run: RunId, caller: Frame, position: usize) -> bool {
        let passes = self.memo.depend_on(run, caller.run);
        if passes {
            self.collector.findings.push(Finding::Run(run));
            self.collector.findings.push(Finding::Followed(position));
        } else {
            self.failed_links.push((caller.cell, position));
        }
        passes
    }

    fn gather(self, root: RunId, mode: Mode) -> Selection {
        let ir = self.schema.ir();
        let (mut chains, mut labelled, mut seen) = <(Vec<_>, HashSet<_>, HashSet<_>)>::default();
        let (mut followed, mut undeclared, mut selected) = (Vec::new(), Vec::new(), Vec::new());
        self.memo.gather(root, |cell, finding| match finding {
            Finding::Chain(first) => chains.push(first),
            Finding::Labels(node) => labelled.extend([node]),
            // The plan's own `true`, under which undescribed links are followed, has no labels.
            Finding::RefChainLabels(node) if node.index() >= ir.node_count() => {}
            Finding::RefChainLabels(node) => {
                let targets = std::iter::successors(Some(node), |&node| ref_target(&ir[node]));
                labelled.extend(targets.take_while(|&node| seen.insert(node)));
            }
            Finding::Followed(position) => followed.push((cell, position)),
            Finding::Undeclared(position) => undeclared.push((cell, position)),
            Finding::Selected(position) => selected.push((cell, position)),
            Finding::Run(_) => {}
        });
        let labels: BTreeSet<_> = labelled.into_iter().flat_map(|id| ir[id].labels()).collect();
        let classification = labels.into_iter().map(String::from).collect();
        let data = (mode == Mode::Filter).then(|| {
            Edits::inlining(followed).omitting(undeclared, &selected).write(&self.cells, |_| {})
        });
        Selection { valid: true, cells: self.cells.into_ids(chains), classification, data }
    }

    fn over_limit(&self, halt: Halt) -> SelectError {
        let limit = limits::from_halt(halt, self.schema.limits());
        SelectError::Record(Rejection::over_limit(limit, Some(self.cells.text(CellId::ROOT)), 0))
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
            Site::Undeclared => self.findings.push(Finding::Undeclared(value.position())),
            Site::Selected => self.findings.push(Finding::Selected(value.position())),
            Site::Link { node, entry } => {
                let id = linked_id(value).unwrap_or_default().into();
                self.link = Some(Link { id, position: value.position(), node, entry });
                return Answer::Pause;
            }
        }
        Answer::Pass
    }
}
