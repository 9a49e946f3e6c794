//! Asks the VM whether a value passes any one node of the schema.

use tapeline_vm::{Machine, Program, Scanner};

use crate::Schema;
use crate::compile::compile;
use crate::ir::NodeId;

pub(super) struct Judge {
    /// Has an entry point for each node, unless that made it too large.
    program: Option<Program>,
    entries: Vec<usize>,
    work: u32,
    machine: Machine,
    scanner: Scanner,
    is_scanned: bool,
}

impl Judge {
    pub(super) fn new(schema: &Schema, nodes: &[NodeId]) -> Self {
        let mut entries = vec![0; schema.ir().node_count()];
        for (entry, id) in nodes.iter().enumerate() {
            entries[id.index()] = entry;
        }
        Self {
            program: compile(schema.ir(), nodes, false).ok(),
            entries,
            work: schema.limits().work(),
            machine: Machine::default(),
            scanner: Scanner::new(),
            is_scanned: false,
        }
    }

    /// Makes `text`, which has no repeated keys, the value that is judged.
    pub(super) fn load(&mut self, text: &str) {
        self.is_scanned = self.scanner.scan(text.as_bytes(), usize::MAX).is_ok();
    }

    /// Whether the loaded value passes `node`, or `None` if it reaches a limit.
    pub(super) fn verdict(&mut self, node: NodeId) -> Option<bool> {
        // The check of the whole record still stands.
        let Some(program) = &self.program else { return Some(true) };
        let value = self.is_scanned.then(|| self.scanner.root())?;
        let work = &mut program.allowance(value, self.work);
        self.machine.run(program, self.entries[node.index()], value, work).ok()
    }
}
