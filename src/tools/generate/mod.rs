//! Makes random records for a schema, by generating candidates and testing them.
//!
//! A [plan](plan) gathers the rules that apply to one value, a candidate is built from that plan, and the
//! VM validates it. A plan defers conditions such as `if` and `not`, and is repaired when a candidate fails
//! one of them. The whole search has one [budget].

mod array;
mod attempt;
mod budget;
mod heights;
mod near_miss;
mod negate;
mod number;
mod object;
mod payload;
mod plan;
mod string;
mod validator;

use std::fmt;

use bumpalo::Bump;
use fastrand::Rng;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Origin, Values};
use tapeline_ir::{Admitted, NodeId};

use self::attempt::Attempt;
use self::heights::Heights;
use self::plan::Goal;
use self::validator::NodeValidator;
use crate::{Limit, Schema, SourceLocation, Status, Validator};

/// How often a record is started afresh. The fuel doubles after every [`ROUND`] of them.
const ATTEMPTS: usize = 28;
const ROUND: usize = 4;
const FIRST_FUEL: usize = 20_000;

/// A source of random records for one schema, made by [`Schema::generator`].
///
/// The same schema, seed and calls give the same records, within one release of Tapeline.
///
/// ```
/// let schema = tapeline::Schema::compile(r#"{"type": "string", "pattern": "^[A-Z]{3}$"}"#)?;
/// let mut generator = schema.generator(7);
/// assert!(schema.is_valid(generator.valid()?.as_bytes()));
/// assert!(!schema.is_valid(generator.near_miss()?.as_bytes()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Generator {
    validator: Validator,
    rng: Rng,
    node_validator: NodeValidator,
    admitted: Admitted,
    heights: Heights,
}

/// The search for a record ended without one. That does not prove that there is none.
#[derive(Clone, Debug)]
pub struct GenerateError {
    message: String,
    location: SourceLocation,
}

/// Why a search found no record: the node that no candidate passed, and the limit that was reached, if any.
struct SearchError {
    node: NodeId,
    limit: Option<Limit>,
}

impl Schema {
    /// Starts on the sequence of random records that `seed` stands for.
    pub fn generator(&self, seed: u64) -> Generator {
        let schema = self.compiled();
        let nodes = payload::with_payload_nodes(schema.ir(), schema.written_root);
        let admitted = Admitted::of(schema.ir());
        Generator {
            validator: self.validator(),
            rng: Rng::with_seed(seed),
            node_validator: NodeValidator::new(schema, &nodes),
            heights: Heights::of(schema.ir(), &nodes, &admitted),
            admitted,
        }
    }
}

impl Generator {
    /// A record that passes the schema, as JSON on one line.
    pub fn valid(&mut self) -> Result<String, GenerateError> {
        let record = self
            .search(None, |attempt, root| Some(attempt.value(&[Goal::Pass(root)])?.to_string()));
        record.map_err(|error| {
            self.error("valid", "no value that was tried passes this part of the schema", error)
        })
    }

    /// A well-formed record that fails the schema: a valid one with one small change, if there is such.
    pub fn near_miss(&mut self) -> Result<String, GenerateError> {
        let record = self.search(Some(Status::Invalid), |attempt, root| {
            Some(attempt.near_miss(root)?.to_string())
        });
        record.map_err(|error| {
            let node = self.validator.schema().compiled().written_root;
            self.error("invalid", "the schema may accept everything", SearchError { node, ..error })
        })
    }

    /// The first record from `make` that has the `wanted` status.
    fn search(
        &mut self,
        wanted: Option<Status>,
        make: impl Fn(&mut Attempt<'_>, NodeId) -> Option<String>,
    ) -> Result<String, SearchError> {
        let handle = self.validator.schema().clone();
        let schema = handle.compiled();
        let (root, limits) = (schema.written_root, schema.limits());
        let (mut work, mut error) =
            (budget::work_budget(limits), SearchError { node: root, limit: None });
        for tries in 0..ATTEMPTS {
            let arena = Bump::new();
            let fuel = (FIRST_FUEL << (tries / ROUND)).saturating_mul(limits.work() as usize);
            let mut attempt = Attempt {
                ir: schema.ir(),
                admitted: &self.admitted,
                heights: &self.heights,
                make: Values(&arena),
                values_left: if tries % ROUND == ROUND - 1 { 0 } else { self.rng.usize(8..160) },
                rng: &mut self.rng,
                node_validator: &mut self.node_validator,
                work: &mut work,
                fuel: Budget::new(fuel),
                depth: 0,
                limits,
                uses_format_hints: tries < ATTEMPTS / 2,
                failed_node: None,
                limit: None,
            };
            let record = make(&mut attempt, root);
            let is_spent = attempt.spend_work(0).is_none();
            // The node at which the budget ran out is arbitrary, so prefer that of an earlier attempt.
            let failed_node = attempt.failed_node.filter(|_| !is_spent || tries == 0);
            error = SearchError { node: failed_node.unwrap_or(error.node), limit: attempt.limit };
            match record.map(|record| (self.validator.status(record.as_bytes()), record)) {
                Some((status, record)) if status == wanted => return Ok(record),
                // Validating the record has a budget of its own, which must not be used up twice.
                Some((Some(Status::Limit), _)) => {
                    return Err(SearchError { limit: Some(Limit::Work(limits.work())), ..error });
                }
                _ if is_spent => break,
                _ => {}
            }
        }
        Err(error)
    }

    /// The error for a record of some `kind`, with a `guess` at the reason in case it is no limit.
    fn error(&self, kind: &str, guess: &str, error: SearchError) -> GenerateError {
        let reason = match error.limit {
            Some(Limit::Work(factor)) => {
                format!("the search takes more than the work limit (factor {factor})")
            }
            Some(limit) => limit.to_string(),
            None => guess.into(),
        };
        let schema = self.validator.schema().compiled();
        let Origin { source, span, .. } = schema.ir()[error.node].origin;
        GenerateError {
            message: format!("found no {kind} record: {reason}"),
            location: schema.sources.locate(source, span),
        }
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").field("schema", self.validator.schema()).finish_non_exhaustive()
    }
}

impl GenerateError {
    /// What was not found and why, without the place. It names the limit, if one was in the way.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The part of the schema for which no value was found.
    pub fn location(&self) -> &SourceLocation {
        &self.location
    }
}

impl fmt::Display for GenerateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message)
    }
}

impl std::error::Error for GenerateError {}
