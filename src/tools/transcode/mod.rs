//! Validates a record and writes it in another encoding, from one tape.

use bumpalo::Bump;
use tapeline_ir::binary::{self, WriteOptions};
use tapeline_ir::{Node, RuleKind};
use tapeline_vm::Value;

use crate::compiled::Compiled;
use crate::explain::{Applications, Place};
use crate::{Encoding, Limit, Rejection, Validator};

/// Finds the values that a schema takes for bytes. Most schemas have no such rule, and so no program.
struct BytesFinder(Option<Applications>);

impl Validator {
    /// Validates `record`, which is in the encoding `from`, and appends it to `output` in the encoding `to`.
    ///
    /// Members keep their order, and JSON is compact, with no line break after it. After a rejection
    /// `output` is as it was. A valid record is rejected too if it has a number that `to` cannot hold.
    ///
    /// ```
    /// # #[cfg(feature = "cbor")] {
    /// use tapeline::{Encoding, Schema};
    ///
    /// let mut validator = Schema::compile(r#"{"items": {"maximum": 9}}"#)?.validator();
    /// let mut cbor = Vec::new();
    /// validator.transcode(Encoding::Json, b"[1, 2.5]", Encoding::Cbor, &mut cbor)?;
    /// assert_eq!(cbor, [0x82, 0x01, 0xf9, 0x41, 0x00]);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn transcode(
        &mut self,
        from: Encoding,
        record: &[u8],
        to: Encoding,
        output: &mut Vec<u8>,
    ) -> Result<(), Rejection> {
        let handle = self.schema().clone();
        let schema = handle.compiled();
        let root = self.accept_encoded(from, record)?;
        let bytes = match to {
            Encoding::Json => Ok(Vec::new()),
            _ => schema.cache.get_or_init(|| BytesFinder::new(schema)).find(schema, root),
        };
        let bytes = bytes.map_err(|limit| over_limit(limit, from, record))?;
        let options = WriteOptions {
            read: schema.read_options(),
            record_bytes: record.len(),
            bytes: &bytes,
            keeps_floats: from != Encoding::Json,
        };
        binary::write(to, root, options, output).map_err(|error| {
            self.reject_accepted(from, record, error.position, error.described(schema.limits()))
        })
    }
}

impl BytesFinder {
    fn new(schema: &Compiled) -> Self {
        let ir = schema.ir();
        let is_bytes = |node: &Node<'_>| node.rules.iter().any(|it| it.kind == RuleKind::Bytes);
        let has_bytes = ir.reachable(schema.root).into_iter().any(|id| is_bytes(&ir[id]));
        Self(has_bytes.then(|| Applications::new(schema, is_bytes)))
    }

    /// Their positions in the valid record `root`, in order.
    fn find(&self, schema: &Compiled, root: Value<'_>) -> Result<Vec<usize>, Limit> {
        let Some(applications) = &self.0 else { return Ok(Vec::new()) };
        let arena = Bump::new();
        let found = applications.find(schema, root, &arena)?;
        let mut positions: Vec<_> = found.iter().map(|it| it.value.position()).collect();
        positions.sort_unstable();
        Ok(positions)
    }
}

fn over_limit(limit: Limit, encoding: Encoding, record: &[u8]) -> Rejection {
    match encoding {
        Encoding::Json => Rejection::over_limit(limit, Some(record), 0),
        _ => Rejection::over_limit_at(limit, limit.to_string(), Some(Place::binary(0..0))),
    }
}
