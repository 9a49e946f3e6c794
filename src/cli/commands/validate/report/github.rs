//! Findings as workflow commands, which GitHub Actions shows as annotations.

use super::finding::{Finding, Place, Root};
use crate::cli::render::{Escaped, Position};

pub fn command(finding: &Finding, root: &Root) -> String {
    let Finding { level, rule, message, place, .. } = finding;
    let Place { file, position, length } = place;
    let file = file.as_ref().map(|file| root.path_of(file).display().to_string());
    let mut properties = String::new();
    if let Some(file) = &file {
        properties += &format!("file={},", property(file));
        if let Some(Position::Text { line, column }) = position {
            properties += &format!("line={line},col={column},");
            // The last column that is meant, not the one after it.
            properties.extend(length.map(|length| format!("endColumn={},", column + length - 1)));
        }
    }
    // The job's log shows the message alone, so it has the place too.
    let place = position.as_ref().map_or(String::new(), |position| {
        format!("{}:{position}: ", Escaped(file.as_deref().unwrap_or("<stdin>")))
    });
    format!("::{} {properties}title={}::{}", level.name(), property(rule), data(&(place + message)))
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

/// `text` for the job's log, with nothing in it that would be run as a command. The runner takes
/// `::` at the start of a line, and `##[` anywhere.
pub fn without_commands(text: &str) -> String {
    let line = |line: &str| {
        let line = line.replace("##[", r"##\[");
        if line.trim_start().starts_with("::") { line.replacen("::", r"\::", 1) } else { line }
    };
    text.split_inclusive('\n').map(line).collect()
}
