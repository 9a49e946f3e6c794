//! Validates a candidate against any one node of the schema, with the VM.

use tapeline_ir::NodeId;
use tapeline_ir::limits;
use tapeline_vm::{Machine, Program, Scanner, Work};

use crate::compile::compile;
use crate::compiled::Compiled;
use crate::{Limit, Limits};

pub(super) struct NodeValidator {
    /// Has an entry point for each node, unless that made it too large.
    program: Option<Program>,
    entries: Vec<usize>,
    limits: Limits,
    machine: Machine,
    scanner: Scanner,
    is_scanned: bool,
}

impl NodeValidator {
    pub(super) fn new(schema: &Compiled, nodes: &[NodeId]) -> Self {
        let mut entries = vec![0; schema.ir().node_count()];
        for (entry, id) in nodes.iter().enumerate() {
            entries[id.index()] = entry;
        }
        Self {
            program: compile(schema.ir(), nodes, false).ok(),
            entries,
            limits: *schema.limits(),
            machine: Machine::default(),
            scanner: Scanner::new(),
            is_scanned: false,
        }
    }

    /// Makes `text`, which has no repeated keys, the value to validate.
    pub(super) fn load(&mut self, text: &str) -> Result<(), Limit> {
        let (depth, bytes) = (self.limits.depth(), self.limits.record_bytes());
        let fits = text.len() <= bytes;
        self.is_scanned = fits && self.scanner.scan(text.as_bytes(), depth).is_ok();
        match (self.is_scanned, fits) {
            (true, _) => Ok(()),
            (false, true) => Err(Limit::Depth(depth)),
            (false, false) => Err(Limit::RecordBytes(bytes)),
        }
    }

    /// Whether the loaded value passes `node`. One that could not be loaded passes none.
    pub(super) fn verdict(&mut self, node: NodeId, work: &mut Work) -> Result<bool, Limit> {
        if !self.is_scanned {
            return Ok(false);
        }
        // With no program every candidate passes here; the whole record is still validated.
        let Some(program) = &self.program else { return Ok(true) };
        let verdict =
            self.machine.run(program, self.entries[node.index()], self.scanner.root(), work);
        verdict.map_err(|halt| limits::from_halt(halt, &self.limits))
    }
}
