//! [`Report`]: the records of a run, summed up by field and rule.

mod field;
mod group;
mod histogram;
mod page;

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;
use serde::Serialize;

use self::field::FieldNames;
use self::group::{Cause, Group, Place};
use self::histogram::Histogram;
use self::page::Page;
use crate::ingest::{Record, Summary};
use crate::{Rejection, Status};

/// How many pairs of a field and a rule are told apart. A recursive schema has no end of fields.
const MOST_GROUPS: usize = 2000;

/// The records of a run, summed up by field and rule, in bounded memory.
///
/// ```
/// use tapeline::ingest::{Event, Ingest};
/// use tapeline::{Report, Schema};
///
/// let schema = Schema::compile(r#"{"items": {"type": "integer"}}"#)?;
/// let mut stream = Ingest::new(&schema).stream(&b"[1, 2]\n[3, null]"[..]);
/// let mut report = Report::new();
/// while let Some(event) = stream.next_event()? {
///     if let Event::Record(record) = event {
///         report.add("counts.jsonl", record);
///     }
/// }
/// let json: serde_json::Value = serde_json::from_str(&report.to_json())?;
/// assert_eq!(json["fields"][0]["field"], "/*");
/// assert_eq!(json["fields"][0]["first"][0]["line"], 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Report {
    counts: Summary,
    /// The file of the latest record, and how many files have had records.
    file: Arc<str>,
    files: u64,
    rejects: Histogram,
    groups: HashMap<Cause, Group>,
    /// For the schema of the latest rejected record.
    names: Option<FieldNames>,
    /// Errors that came after [`MOST_GROUPS`] was reached, and fit no group.
    omitted: u64,
    /// Rejected records that may have more errors than were given.
    truncated: u64,
    is_incomplete: bool,
}

impl Report {
    /// A report on no records.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts the next record, valid or not, which is from `file`. Records may differ in their schemas.
    ///
    /// If only [verdicts](crate::ingest::Ingest::verdict_only) were asked for, it counts under no field.
    pub fn add(&mut self, file: &str, record: Record<'_>) {
        if self.files == 0 || *self.file != *file {
            self.file = file.into();
            self.files += 1;
        }
        let index = self.counts.records();
        self.counts.count(record.status());
        if record.is_valid() {
            return;
        }
        self.rejects.add(index);
        self.truncated += u64::from(record.rejection().is_none_or(Rejection::is_truncated));
        if let Some(rejection) = record.rejection() {
            self.add_errors(record, rejection, index);
        }
    }

    /// Has the report say that some of the input was not checked, as after an error in reading it.
    pub fn mark_incomplete(&mut self) {
        self.is_incomplete = true;
    }

    /// The report as JSON: `records`, `valid`, `invalid`, `malformed`, `limit` and `fields`, a list of
    /// `{"field", "keyword", "message", "count", "first": [{"file", "line"}]}`, most frequent first.
    ///
    /// Where they apply, it also has `"incomplete": true`, and the number of errors `omitted` from `fields`.
    pub fn to_json(&self) -> String {
        let Summary { valid, invalid, malformed, over_limit, .. } = self.counts;
        let json = Json {
            records: self.counts.records(),
            valid,
            invalid,
            malformed,
            limit: over_limit,
            incomplete: self.is_incomplete.then_some(true),
            omitted: (self.omitted > 0).then_some(self.omitted),
            fields: self.sorted_groups().into_iter().map(JsonField::new).collect(),
        };
        serde_json::to_string_pretty(&json).expect("strings and counts always serialize")
    }

    /// The report as one HTML page, which runs no script and loads nothing.
    pub fn to_html(&self) -> String {
        Page(self).to_string()
    }

    fn add_errors(&mut self, record: Record<'_>, rejection: &Rejection, index: u64) {
        self.names.take_if(|names| !names.is_for(record.schema()));
        let names = self.names.get_or_insert_with(|| FieldNames::new(record.schema()));
        for error in rejection.errors() {
            let (cause, rank) = (Cause::new(names.field_of(error), error), self.groups.len());
            // These have few causes, and without them the totals would go unexplained.
            let always_fits = rejection.status() != Status::Invalid && cause.field.is_empty();
            if rank < MOST_GROUPS || always_fits || self.groups.contains_key(&cause) {
                let group = self.groups.entry(cause).or_insert_with(|| Group::new(rank));
                group.add(error.message(), index, || Place::new(&self.file, record, error));
            } else {
                self.omitted += 1;
            }
        }
    }

    /// The most frequent first, and of equals the one that was seen first.
    fn sorted_groups(&self) -> Vec<(&Cause, &Group)> {
        let mut groups = Vec::from_iter(&self.groups);
        groups.sort_unstable_by_key(|(_, group)| (Reverse(group.count), group.rank));
        groups
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("records", &self.counts.records()).finish_non_exhaustive()
    }
}

#[derive(Serialize)]
struct Json<'r> {
    records: u64,
    valid: u64,
    invalid: u64,
    malformed: u64,
    limit: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    incomplete: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted: Option<u64>,
    fields: Vec<JsonField<'r>>,
}

#[derive(Serialize)]
struct JsonField<'r> {
    field: &'r str,
    keyword: &'r str,
    message: &'r str,
    count: u64,
    first: &'r [Place],
}

impl<'r> JsonField<'r> {
    fn new((cause, group): (&'r Cause, &'r Group)) -> Self {
        let message = group.messages().first().map_or("", |message| message.0);
        let (count, first) = (group.count, &group.first);
        Self { field: &cause.field, keyword: &cause.keyword, message, count, first }
    }
}
