//! Drives the runs of one selection. A run pauses at a link, and waits on an explicit stack for the run
//! of the linked cell, so no chain of cells uses the native stack.

use std::collections::BTreeSet;

use foldhash::HashSet;
use tapeline_ir::NodeId;
use tapeline_ir::limits;
use tapeline_vm::{Answer, Halt, Machine, Observer, PausedRun, Value};

use super::cells::{CellId, Cells, linked_id};
use super::ledger::{Finding, Ledger, Pair, RunId, Trail};
use super::plan::{Plan, Site, referent};
use super::{SelectError, Selection};
use crate::{Rejection, Schema};

/// The work of looking a link up, and of starting a run.
const LINK_STEPS: usize = 32;

pub(super) struct Walk<'w> {
    schema: &'w Schema,
    root_text: &'w [u8],
    machine: &'w mut Machine,
    cells: Cells<'w>,
    ledger: Ledger,
    watcher: Watcher<'w>,
}

/// Answers the probes of every run.
struct Watcher<'w> {
    plan: &'w Plan,
    trail: Trail,
    /// The link that the run has just paused at.
    link: Option<Link>,
}

struct Link {
    id: String,
    /// The subschema that is applied to it, and its entry point.
    node: NodeId,
    entry: usize,
}

/// A run in flight.
#[derive(Clone, Copy)]
struct Frame {
    run: RunId,
    cell: CellId,
}

/// What a link comes to.
enum Outcome {
    Verdict(bool),
    Unknown(Pair),
}

impl<'w> Walk<'w> {
    pub(super) fn new(
        schema: &'w Schema,
        plan: &'w Plan,
        machine: &'w mut Machine,
        cells: Cells<'w>,
        root_text: &'w [u8],
    ) -> Self {
        let watcher = Watcher { plan, trail: Trail::default(), link: None };
        Self { schema, root_text, machine, cells, ledger: Ledger::default(), watcher }
    }

    pub(super) fn select(mut self) -> Result<Selection, SelectError> {
        let mut waiting: Vec<(Frame, PausedRun)> = Vec::new();
        let (mut frame, mut ending) = self.start((CellId::ROOT, Plan::ROOT_ENTRY));
        loop {
            let passed = match (ending, self.watcher.link.take()) {
                (Ok(passed), _) => {
                    let finished = self.finish(frame, passed);
                    let Some((outer, paused)) = waiting.pop() else {
                        return Ok(if passed {
                            self.gather(finished)
                        } else {
                            Selection::default()
                        });
                    };
                    self.machine.take_up(paused);
                    frame = outer;
                    self.consult(finished, frame)
                }
                (Err(Halt::Paused), Some(link)) => match self.follow(&link, frame)? {
                    Outcome::Verdict(passed) => passed,
                    Outcome::Unknown(pair) => {
                        waiting.push((frame, self.machine.set_aside(&self.watcher.plan.program)));
                        (frame, ending) = self.start(pair);
                        continue;
                    }
                },
                (Err(halt), _) => return Err(self.over_limit(halt)),
            };
            let (program, (content, work)) =
                (&self.watcher.plan.program, self.cells.open(frame.cell));
            ending = self.machine.resume(program, passed, content, work, &mut self.watcher);
        }
    }

    fn start(&mut self, (cell, entry): Pair) -> (Frame, Result<bool, Halt>) {
        let frame = Frame { run: self.ledger.start((cell, entry)), cell };
        self.watcher.trail.begin();
        let (program, (content, work)) = (&self.watcher.plan.program, self.cells.open(cell));
        (frame, self.machine.observe(program, entry, content, work, &mut self.watcher))
    }

    fn finish(&mut self, Frame { run, .. }: Frame, passed: bool) -> RunId {
        let findings = self.watcher.trail.take();
        if passed {
            self.ledger.pass(run, findings)
        } else {
            self.ledger.fail(run)
        }
        run
    }

    fn follow(&mut self, link: &Link, asker: Frame) -> Result<Outcome, SelectError> {
        let paid = self.cells.open(asker.cell).1.spend(LINK_STEPS + link.id.len() / 8);
        paid.map_err(|_| self.over_limit(Halt::OutOfWork))?;
        let chain = self.cells.follow(&link.id)?;
        if let Some(chain) = chain {
            self.watcher.trail.push(Finding::Chain(chain.first));
        }
        let Some(pair) = chain.and_then(|chain| Some((chain.end?, link.entry))) else {
            self.watcher.trail.push(Finding::Head(link.node));
            return Ok(Outcome::Verdict(true));
        };
        Ok(match self.ledger.recall(pair) {
            Some(run) => Outcome::Verdict(self.consult(run, asker)),
            None => Outcome::Unknown(pair),
        })
    }

    /// Whether `run` passes, in which case `asker` takes in its findings.
    fn consult(&mut self, run: RunId, asker: Frame) -> bool {
        let passes = self.ledger.consult(run, asker.run);
        if passes {
            self.watcher.trail.push(Finding::Run(run));
        }
        passes
    }

    fn gather(self, root: RunId) -> Selection {
        let ir = self.schema.compiled().ir();
        let (mut chains, mut labelled, mut heads) = <(Vec<_>, HashSet<_>, HashSet<_>)>::default();
        self.ledger.gather(root, |finding| match finding {
            Finding::Chain(first) => chains.push(first),
            Finding::Labels(node) => labelled.extend([node]),
            // The plan's own `true`, under which undescribed links are followed, has no labels.
            Finding::Head(node) if node.index() >= ir.node_count() => {}
            Finding::Head(node) => {
                let head = std::iter::successors(Some(node), |&node| referent(&ir[node]));
                labelled.extend(head.take_while(|&node| heads.insert(node)));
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

impl<'t> Observer<'t> for Watcher<'_> {
    fn probe(&mut self, site: u32, value: Value<'t>) -> Answer {
        match self.plan.site(site) {
            Site::Begin => self.trail.begin(),
            Site::Keep => self.trail.keep(),
            Site::Drop => {
                drop(self.trail.take());
                return Answer::Fail;
            }
            Site::Labels(node) => self.trail.push(Finding::Labels(node)),
            Site::Opaque(node) => self.trail.push(Finding::Head(node)),
            Site::Link { node, entry } => {
                self.link =
                    Some(Link { id: linked_id(value).unwrap_or_default().into(), node, entry });
                return Answer::Pause;
            }
        }
        Answer::Pass
    }
}
