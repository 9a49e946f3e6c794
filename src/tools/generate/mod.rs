//! Makes random records for a schema.
//!
//! It guesses and checks. A [plan](plan) gathers what the nodes on one value ask for, a value is
//! built to that plan, and the VM judges it against those nodes. What a plan puts off, such as
//! conditions, is settled when a value turns out to break it. All of it draws on one [budget].

mod array;
mod budget;
mod heights;
mod judge;
mod maker;
mod near_miss;
mod negate;
mod number;
mod object;
mod plan;
mod string;

use std::fmt;

use bumpalo::Bump;
use fastrand::Rng;
use tapeline_ir::source::{Origin, Values};
use tapeline_ir::{Admitted, NodeId};

use self::heights::Heights;
use self::judge::Judge;
use self::maker::Maker;
use self::plan::Demand;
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
    judge: Judge,
    admitted: Admitted,
    heights: Heights,
}

/// The search for a record ended without one. That does not prove that there is none.
#[derive(Clone, Debug)]
pub struct GenerateError {
    message: String,
    location: SourceLocation,
}

/// What stood in the way of a search.
struct Obstacle {
    node: NodeId,
    limit: Option<Limit>,
}

impl Schema {
    /// Starts on the sequence of random records that `seed` stands for.
    pub fn generator(&self, seed: u64) -> Generator {
        let nodes = self.compiled().ir().reachable(self.compiled().written_root);
        let admitted = Admitted::of(self.compiled().ir());
        Generator {
            validator: self.validator(),
            rng: Rng::with_seed(seed),
            judge: Judge::new(self, &nodes),
            heights: Heights::of(self.compiled().ir(), &nodes, &admitted),
            admitted,
        }
    }
}

impl Generator {
    /// A record that passes the schema, as JSON on one line.
    pub fn valid(&mut self) -> Result<String, GenerateError> {
        let record =
            self.search(None, |maker, root| Some(maker.value(&[Demand::Pass(root)])?.to_string()));
        record.map_err(|obstacle| {
            self.error("valid", "no value that was tried passes this part of the schema", obstacle)
        })
    }

    /// A well-formed record that fails the schema: a valid one with one small change, if there is such.
    pub fn near_miss(&mut self) -> Result<String, GenerateError> {
        let record = self
            .search(Some(Status::Invalid), |maker, root| Some(maker.near_miss(root)?.to_string()));
        record.map_err(|obstacle| {
            let node = self.validator.schema().compiled().written_root;
            self.error("invalid", "the schema may accept everything", Obstacle { node, ..obstacle })
        })
    }

    /// The first record from `make` that has the `wanted` status.
    fn search(
        &mut self,
        wanted: Option<Status>,
        make: impl Fn(&mut Maker<'_>, NodeId) -> Option<String>,
    ) -> Result<String, Obstacle> {
        let schema = self.validator.schema().clone();
        let (root, limits) = (schema.compiled().written_root, schema.limits());
        let (mut work, mut obstacle) =
            (budget::allowance(limits), Obstacle { node: root, limit: None });
        for attempt in 0..ATTEMPTS {
            let arena = Bump::new();
            let mut maker = Maker {
                ir: schema.compiled().ir(),
                admitted: &self.admitted,
                heights: &self.heights,
                make: Values(&arena),
                room: if attempt % ROUND == ROUND - 1 { 0 } else { self.rng.usize(8..160) },
                rng: &mut self.rng,
                judge: &mut self.judge,
                work: &mut work,
                fuel: (FIRST_FUEL << (attempt / ROUND)).saturating_mul(limits.work() as usize),
                depth: 0,
                limits,
                honours_hints: attempt < ATTEMPTS / 2,
                culprit: None,
                limit: None,
            };
            let record = make(&mut maker, root);
            let is_spent = maker.pay(0).is_none();
            // Where the work happens to end tells less than where a whole attempt did.
            let culprit = maker.culprit.filter(|_| !is_spent || attempt == 0);
            obstacle = Obstacle { node: culprit.unwrap_or(obstacle.node), limit: maker.limit };
            match record.map(|record| (self.validator.status(record.as_bytes()), record)) {
                Some((status, record)) if status == wanted => return Ok(record),
                // This verdict has an allowance of its own, which must not be used up twice.
                Some((Some(Status::Limit), _)) => {
                    return Err(Obstacle { limit: Some(Limit::Work(limits.work())), ..obstacle });
                }
                _ if is_spent => break,
                _ => {}
            }
        }
        Err(obstacle)
    }

    /// The error for a record of some `kind`, with a `guess` at the reason in case it is no limit.
    fn error(&self, kind: &str, guess: &str, obstacle: Obstacle) -> GenerateError {
        let reason = match obstacle.limit {
            Some(Limit::Work(factor)) => {
                format!("the search takes more than the work limit (factor {factor})")
            }
            Some(limit) => limit.to_string(),
            None => guess.into(),
        };
        let schema = self.validator.schema();
        let Origin { source, span, .. } = schema.compiled().ir()[obstacle.node].origin;
        GenerateError {
            message: format!("found no {kind} record: {reason}"),
            location: schema.compiled().sources.locate(source, span),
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

    /// The part of the schema that stood in the way.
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
