//! Records inside records: bytes that hold an encoded value, which must pass a node.

use std::fmt;
use std::sync::Arc;

use tapeline_vm::{Cache, Halt, Value, ValueTest, Work};

use super::{HostId, HostTest, Ir, NodeId};
use crate::names::Encoding;

/// A string that [stands for bytes](Ir::bytes_prefix) holds a value in `encoding` that passes `node`.
///
/// It is checked by a host test, which only the engine can supply. `node` is not a child of its rule.
#[derive(Clone, Copy, Debug)]
pub struct Payload {
    pub host: HostId,
    pub encoding: Encoding,
    pub node: NodeId,
}

impl Ir<'_> {
    /// The test of a [`Payload`]. It fails every value until it is [bound](Ir::bind_payloads).
    pub fn add_payload(&mut self, encoding: Encoding, node: NodeId) -> HostId {
        let host = self.add_host(Arc::new(Unbound));
        self.payloads.push(Payload { host, encoding, node });
        host
    }

    pub fn payloads(&self) -> &[Payload] {
        &self.payloads
    }

    /// The index of the payload that `host` tests, if it tests one.
    pub fn payload_index(&self, host: HostId) -> Option<usize> {
        self.payloads.binary_search_by_key(&host, |payload| payload.host).ok()
    }

    /// Gives each payload the test that `test` makes for its index.
    pub fn bind_payloads(&mut self, test: impl Fn(usize) -> Arc<dyn HostTest>) {
        for (index, payload) in self.payloads.iter().enumerate() {
            self.hosts[payload.host.0 as usize] = test(index);
        }
    }
}

struct Unbound;

impl ValueTest for Unbound {
    fn test(&self, _: Value<'_>, _: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        Ok(false)
    }
}

impl HostTest for Unbound {
    fn message(&self, _: Value<'_>) -> String {
        "the payload cannot be checked".into()
    }
}

impl fmt::Display for Unbound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("unbound payload")
    }
}
