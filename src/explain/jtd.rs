//! The standard form of JTD's errors.

use foldhash::HashSet;
use serde::Serialize;

use super::{Rejection, ValidationError};

/// An error in the standard form of JSON Type Definition (RFC 8927, section 3.2).
///
/// It serializes as an object with `instancePath` and `schemaPath`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct JtdIndicator {
    instance_path: String,
    schema_path: String,
}

impl JtdIndicator {
    fn new(error: &ValidationError) -> Option<Self> {
        Some(Self {
            instance_path: error.instance_location().to_owned(),
            schema_path: error.schema_pointer()?.to_owned(),
        })
    }

    /// The JSON Pointer of the part of the record that was rejected.
    pub fn instance_path(&self) -> &str {
        &self.instance_path
    }

    /// The JSON Pointer of the part of the schema that rejected it.
    pub fn schema_path(&self) -> &str {
        &self.schema_path
    }
}

impl Rejection {
    /// The [errors](Self::errors) as the standard error indicators of a [JTD](crate::Notation::Jtd) schema.
    ///
    /// A malformed or over-limit record has none.
    pub fn jtd_indicators(&self) -> Vec<JtdIndicator> {
        // A fraction that is out of range breaks two rules of one `type`.
        let mut seen = HashSet::default();
        let indicators = self.errors().iter().filter_map(JtdIndicator::new);
        indicators.filter(|indicator| seen.insert(indicator.clone())).collect()
    }
}
