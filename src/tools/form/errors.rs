//! Puts each error of a record on its field.

use foldhash::HashMap;
use tapeline_ir::pointer;
use tapeline_vm::Value;

use super::field::{Field, FieldError};
use crate::compiled::Compiled;
use crate::explain::{Explainer, memory_budget};
use crate::{ErrorKind, ValidationError};

/// How many errors are looked for, beyond the schema's limit, for each field and each token.
const ERRORS_EACH: usize = 8;

/// Adds the errors of the invalid record `root` to `fields`, of which the first is the record's own.
pub(super) fn attach(schema: &Compiled, root: Value<'_>, fields: &mut [Field]) {
    let most = schema.limits().errors().saturating_add(ERRORS_EACH * (fields.len() + root.end()));
    let mut memory = memory_budget(schema, root);
    let rejection = Explainer::with_room(most, memory).explain(schema, root, None);
    let by_pointer: HashMap<_, _> = fields.iter().map(|field| &*field.pointer).zip(0..).collect();
    let mut placed = Vec::new();
    for error in rejection.errors() {
        // Errors share a rule's constants in memory, but each spells them out.
        if !memory.spend_with(|| serde_json::to_vec(error.kind()).map_or(0, |json| json.len())) {
            break;
        }
        placed.push((owner(error, &by_pointer), error.clone()));
    }
    let is_cut = rejection.is_truncated() || placed.len() < rejection.errors().len();
    if is_cut && placed.iter().all(|(_, error)| *error.kind() != ErrorKind::Unexplained) {
        placed.push((0, ValidationError::list_is_cut()));
    }
    for (index, error) in placed {
        let field = &mut fields[index];
        field.required |= !field.present && matches!(error.kind(), ErrorKind::MissingKey { .. });
        field.errors.push(FieldError(error));
    }
}

/// The field that `error` is about, or else the nearest one around that.
fn owner(error: &ValidationError, by_pointer: &HashMap<&str, usize>) -> usize {
    let mut location = error.instance_location().to_owned();
    if let ErrorKind::MissingKey { key, .. } = error.kind() {
        pointer::push(&mut location, key);
    }
    let mut outwards = std::iter::successors(Some(&*location), |it| Some(it.rsplit_once('/')?.0));
    outwards.find_map(|it| by_pointer.get(it).copied()).unwrap_or(0)
}
