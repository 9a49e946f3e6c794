//! Findings as a SARIF 2.1.0 log. Results are written as they come, so memory does not grow with them.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::finding::{Finding, Place, Root};
use crate::cli::error::Result;
use crate::cli::output::Output;
use crate::cli::paths;
use crate::cli::render::Position;

const START: &str = concat!(
    r#"{"$schema":"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json","#,
    r#""version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","results":["#,
);

#[derive(Default)]
pub struct Log {
    /// Those of the results so far.
    rules: BTreeSet<String>,
    /// What kept files from being checked.
    notifications: Vec<Value>,
}

impl Log {
    pub fn add(&mut self, finding: &Finding, root: &Root, output: &mut Output) -> Result<()> {
        output.write_line(if self.rules.is_empty() { START } else { "," }.as_bytes())?;
        self.rules.insert(finding.rule.clone());
        let mut result = entry(finding, root);
        result["ruleId"] = json!(finding.rule);
        if let Some(place) = &finding.rule_place {
            let mut related = location(place, root);
            related["message"] = json!({"text": "The rule in the schema"});
            result["relatedLocations"] = json!([related]);
        }
        output.write(result.to_string().as_bytes())
    }

    /// One that is about a file is a result too, since code scanning shows only results there.
    pub fn add_fault(&mut self, finding: &Finding, root: &Root, output: &mut Output) -> Result<()> {
        self.notifications.push(entry(finding, root));
        if finding.place.file.is_some() { self.add(finding, root, output) } else { Ok(()) }
    }

    pub fn finish(&self, is_complete: bool, output: &mut Output) -> Result<()> {
        let rules: Vec<_> = self.rules.iter().map(|id| json!({"id": id})).collect();
        let start = if rules.is_empty() { START } else { "" };
        let driver =
            json!({"name": "Tapeline", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
        let invocation = json!({
            "executionSuccessful": is_complete,
            "toolExecutionNotifications": self.notifications,
        });
        let end = format!(r#"],"tool":{{"driver":{driver}}},"invocations":[{invocation}]}}]}}"#);
        output.write_line(format!("{start}\n{end}").as_bytes())
    }
}

/// What results and notifications have in common.
fn entry(finding: &Finding, root: &Root) -> Value {
    let Finding { level, message, place, .. } = finding;
    let mut entry = json!({"level": level.name(), "message": {"text": literal(message)}});
    if place.file.is_some() || place.position.is_some() {
        entry["locations"] = json!([location(place, root)]);
    }
    entry
}

fn location(Place { file, position, length }: &Place, root: &Root) -> Value {
    let artifact = match file {
        Some(file) => json!({"uri": paths::to_uri(&root.path_of(file))}),
        None => json!({"description": {"text": "Standard input"}}),
    };
    let mut physical = json!({"artifactLocation": artifact});
    match position {
        Some(Position::Text { line, column }) => {
            physical["region"] = json!({"startLine": line, "startColumn": column});
            if let Some(length) = length {
                physical["region"]["endColumn"] = json!(column + length);
            }
        }
        Some(Position::Binary { offset }) => physical["region"] = json!({"byteOffset": offset}),
        None => {}
    }
    json!({"physicalLocation": physical})
}

/// `text` with no part that a viewer would take for a placeholder or a link (sections 3.11.5 and 3.11.6).
fn literal(text: &str) -> String {
    let mut literal = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '{' | '}' => literal.push(character),
            '[' | ']' | '\\' => literal.push('\\'),
            _ => {}
        }
        literal.push(character);
    }
    literal
}
