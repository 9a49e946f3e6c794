//! Says what is wrong inside a payload.

use tapeline_ir::binary::decode_bytes;
use tapeline_ir::lazy::Lazy;
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Escaped;
use tapeline_vm::{Scanner, Value};

use super::plan::{self, Site};
use super::probed::Plan;
use super::{Explainer, Places};
use crate::compiled::Compiled;
use crate::payload::{Decoder, Undecoded};

/// How many payloads within payloads a message follows. Each is checked again for every one around it.
const MOST_LEVELS: usize = 8;

/// The program that finds the errors in each payload, by its index.
struct Plans(Vec<Lazy<Option<Plan<Site>>>>);

/// The first error in `value`, which fails as the payload `index` and lies within `level` others.
pub(super) fn message(
    schema: &Compiled,
    index: usize,
    value: Value<'_>,
    level: usize,
) -> Option<String> {
    let payloads = schema.ir().payloads();
    let payload = payloads.get(index).filter(|_| level < MOST_LEVELS)?;
    let (encoding, options) = (payload.encoding, schema.read_options());
    let bytes = decode_bytes(&value.as_str()?, options.bytes_prefix)?;
    let mut scanner = Scanner::new();
    let root = match Decoder::default().decode(encoding, &bytes, options, &mut scanner) {
        Ok(root) => root,
        Err(Undecoded::Malformed(error)) => {
            let (offset, why) = (error.offset, error.message.text);
            return Some(format!("the {encoding} payload is malformed at byte {offset}: {why}"));
        }
        Err(Undecoded::Over(_)) => return None,
    };
    let plans = schema.cache.get_or_init(|| Plans(payloads.iter().map(|_| Lazy::new()).collect()));
    let plan = plans.0[index].get_or_init(|| plan::build(schema, payload.node)).as_ref()?;
    let mut explainer = Explainer { payload_level: level + 1, ..Explainer::default() };
    let rejection = recurse(|| explainer.find_errors(schema, plan, root, Places::Unknown))?;
    let error = rejection.errors().first()?;
    let place = match error.instance_location() {
        "" => String::new(),
        pointer => format!(" at {}", Escaped(pointer)),
    };
    Some(format!("the {encoding} payload is invalid{place}: {}", error.message()))
}
