//! Lists the fields of a form: the values that a schema speaks of, given a record as it now stands.
//!
//! A [`Walk`] goes through the record and the absent objects. For each value it finds the nodes that
//! [apply](applied), with the [`Plan`]'s program for conditions, and from those its [children].
//! The record's [errors] are then put on their fields.

mod applied;
mod children;
mod errors;
mod field;
mod plan;
mod walk;

use std::fmt;

use bumpalo::Bump;
use serde::Serialize;
use tapeline_ir::limits;
use tapeline_vm::Scanner;

use self::field::Field;
use self::plan::Plan;
use self::walk::Walk;
use crate::{Rejection, Status, Validator};

/// The fields that apply to a record, from [`Validator::form`].
///
/// It serializes as `{"valid", "fields"}`, where each field is
/// `{"pointer", "types", "required", "present", "annotations", "errors"}`. It displays as the same JSON,
/// with numbers exactly as the schema has them.
#[derive(Clone, Debug, Serialize)]
pub struct Form {
    valid: bool,
    fields: Vec<Field>,
}

impl Validator {
    /// The fields that apply to `record` as it now stands, each with its types, annotations and errors.
    ///
    /// `record` need not be valid: only a malformed record, or a limit, is a rejection.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"required": ["name"]}"#)?;
    /// let form = serde_json::to_value(schema.validator().form(b"{}")?)?;
    /// assert_eq!(form["fields"][1]["pointer"], "/name");
    /// assert_eq!(form["fields"][1]["errors"][0]["kind"]["name"], "missingKey");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn form(&mut self, record: &[u8]) -> Result<Form, Rejection> {
        let handle = self.schema().clone();
        let schema = handle.compiled();
        let plan = schema.cache.get_or_init(|| Plan::build(schema)).as_ref();
        let plan = plan.ok_or_else(|| super::program_too_large(schema, "forms"))?;
        let status = self.status(record);
        if status.is_some_and(|status| status != Status::Invalid) {
            self.validate(record)?;
        }
        let (root, arena, mut scanner) = (self.parse(record)?, Bump::new(), Scanner::new());
        let empty = scanner.scan(b"{}", usize::MAX).expect("an empty object is JSON");
        let mut fields = Walk::fields(schema, plan, &arena, root, empty).map_err(|halt| {
            Rejection::over_limit(limits::from_halt(halt, schema.limits()), Some(record), 0)
        })?;
        if status.is_some() {
            errors::attach(schema, root, &mut fields);
        }
        Ok(Form { valid: status.is_none(), fields })
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, r#"{{"valid":{},"fields":["#, self.valid)?;
        for (index, field) in self.fields.iter().enumerate() {
            write!(f, "{}{field}", if index == 0 { "" } else { "," })?;
        }
        f.write_str("]}")
    }
}
