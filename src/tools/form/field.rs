//! One field of a form, and its JSON.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::ValidationError;
use crate::explain::Content;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Field {
    pub(super) pointer: String,
    pub(super) types: Vec<&'static str>,
    pub(super) required: bool,
    pub(super) present: bool,
    #[serde(serialize_with = "as_values")]
    pub(super) annotations: Annotations,
    pub(super) errors: Vec<FieldError>,
}

pub(super) type Annotations = BTreeMap<String, Arc<Content>>;

/// An error that serializes without the URIs of the schema's files, since a form goes to a browser.
#[derive(Clone, Debug)]
pub(super) struct FieldError(pub(super) ValidationError);

impl Field {
    /// About how many bytes it takes, in memory or as JSON, without its errors.
    pub(super) fn size(&self) -> usize {
        let annotations = self
            .annotations
            .iter()
            .map(|(keyword, it)| size_of::<String>() + keyword.len() + it.json.len());
        size_of::<Self>() + self.pointer.len() + annotations.sum::<usize>()
    }
}

impl Serialize for FieldError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.for_client().serialize(serializer)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { required, present, .. } = self;
        write!(f, r#"{{"pointer":{},"types":{},"#, json(&self.pointer)?, json(&self.types)?)?;
        write!(f, r#""required":{required},"present":{present},"annotations":{{"#)?;
        for (index, (keyword, content)) in self.annotations.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(f, "{comma}{}:{}", json(keyword)?, content.json)?;
        }
        write!(f, r#"}},"errors":{}}}"#, json(&self.errors)?)
    }
}

fn json(value: &impl Serialize) -> Result<String, fmt::Error> {
    serde_json::to_string(value).map_err(|_| fmt::Error)
}

fn as_values<S: Serializer>(annotations: &Annotations, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(annotations.iter().map(|(keyword, content)| (keyword, &content.value)))
}
