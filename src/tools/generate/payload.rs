//! Builds strings that stand for an encoded value.

use foldhash::HashSet;
use tapeline_ir::binary::{self, ReadOptions, WriteOptions};
use tapeline_ir::format::base64;
use tapeline_ir::source::Json;
use tapeline_ir::{Ir, NodeId, Payload, Test};
use tapeline_vm::Scanner;

use super::attempt::Attempt;
use super::plan::{Goal, Plan};

/// The nodes that `root` leads to, nearest first, and then those of the payloads.
pub(super) fn with_payload_nodes(ir: &Ir<'_>, root: NodeId) -> Vec<NodeId> {
    let (mut nodes, mut listed) = (Vec::new(), HashSet::default());
    for top in std::iter::once(root).chain(ir.payloads().iter().map(|payload| payload.node)) {
        if !listed.contains(&top) {
            nodes.extend(ir.reachable(top).into_iter().filter(|&node| listed.insert(node)));
        }
    }
    nodes
}

impl<'a> Attempt<'a> {
    /// The payload that a string to `plan` must hold, if any.
    pub(super) fn payload_of(&self, plan: &Plan<'a>) -> Option<Payload> {
        let index = plan.tests().find_map(|test| match test {
            Test::Host(host) => self.ir.payload_index(host),
            _ => None,
        });
        index.map(|index| self.ir.payloads()[index])
    }

    pub(super) fn payload(&mut self, payload: Payload) -> Option<Json<'a>> {
        let json = self.child(&[Goal::Pass(payload.node)])?.to_string();
        let mut scanner = Scanner::new();
        let root = scanner.scan(json.as_bytes(), self.limits.depth()).ok()?;
        let read = ReadOptions { limits: self.limits, bytes_prefix: self.ir.bytes_prefix };
        let options =
            WriteOptions { read, record_bytes: json.len(), bytes: &[], keeps_floats: false };
        let (mut bytes, mut text) = (Vec::new(), read.bytes_prefix.to_owned());
        binary::write(payload.encoding, root, options, &mut bytes).ok()?;
        base64::encode(&bytes, &mut text);
        Some(self.make.string(&text))
    }
}
