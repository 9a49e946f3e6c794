//! Schemas that are `serde_json` values.

use serde::ser::{Error, Serialize, Serializer};
use serde_json::Value;
use tapeline_ir::BuildError;
use tapeline_ir::limits::schema_depth;
use tapeline_ir::source::Sources;
use tapeline_ir::stack::recurse;

use crate::{Limit, Schema, SchemaBuilder, SchemaError, SchemaErrorKind};

impl SchemaBuilder {
    /// As [`SchemaBuilder::compile`], for a value, such as `schemars` derives from a type.
    /// Lines and columns are those of the value when it is pretty-printed.
    ///
    /// ```
    /// #[derive(serde::Deserialize, schemars::JsonSchema)]
    /// struct Order {
    ///     #[schemars(range(min = 1))]
    ///     count: u32,
    /// }
    ///
    /// let schema = tapeline::Schema::builder().compile_value(schemars::schema_for!(Order).as_value())?;
    /// let mut validator = schema.validator();
    /// assert_eq!(validator.read::<Order>(br#"{"count": 2}"#)?.count, 2);
    /// assert!(validator.read::<Order>(br#"{"count": 0}"#).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_value(&self, value: &Value) -> Result<Schema, SchemaError> {
        let levels = schema_depth(&self.options.front_end.limits);
        let text = serde_json::to_string_pretty(&Bounded { value, levels }).map_err(|_| {
            let error =
                BuildError::unplaced(SchemaErrorKind::Limit, Limit::Depth(levels).to_string());
            error.into_error(&Sources::default())
        })?;
        self.compile(&text)
    }
}

/// Serializes `value` whatever the size of the caller's stack, and fails if it has more than `levels`.
struct Bounded<'v> {
    value: &'v Value,
    levels: usize,
}

impl Serialize for Bounded<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let child = |value| Bounded { value, levels: self.levels - 1 };
        recurse(|| match self.value {
            Value::Array(_) | Value::Object(_) if self.levels == 0 => {
                Err(Error::custom("too deep"))
            }
            Value::Array(elements) => serializer.collect_seq(elements.iter().map(child)),
            Value::Object(members) => {
                serializer.collect_map(members.iter().map(|(key, value)| (key, child(value))))
            }
            scalar => scalar.serialize(serializer),
        })
    }
}
