//! A record's annotations, and JSON Schema's standard outputs.

use super::Validator;
use crate::explain::{self, Annotations, Output, OutputFormat, Rejection};

impl Validator {
    /// Validates `record`, and collects the annotations of every subschema that applies to it and passes.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"items": {"title": "Score"}}"#)?;
    /// let annotations = schema.validator().annotate(b"[7]")?;
    /// assert_eq!(annotations.to_string(), r#"{"/0":{"title":["Score"]}}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn annotate(&mut self, record: &[u8]) -> Result<Annotations, Rejection> {
        let schema = self.schema().clone();
        let root = self.accept(record)?;
        explain::annotate(schema.compiled(), root)
            .map_err(|limit| Rejection::over_limit(limit, Some(record), 0))
    }

    /// Validates `record`, and gives its errors or its annotations in a standard format.
    ///
    /// ```
    /// use tapeline::{OutputFormat, Schema};
    ///
    /// let output = Schema::compile("false")?.validator().output(b"1", OutputFormat::Flag);
    /// assert_eq!(serde_json::to_string(&output)?, r#"{"valid":false}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn output(&mut self, record: &[u8], format: OutputFormat) -> Output {
        if format == OutputFormat::Flag {
            return Output::flag(self.is_valid(record));
        }
        match self.annotate(record) {
            Ok(annotations) => annotations.output(format),
            Err(rejection) => rejection.output(format),
        }
    }
}
