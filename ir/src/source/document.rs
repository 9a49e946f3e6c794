//! A schema document as a bundle stores it, with no path of the machine that it was read on.

use std::sync::Arc;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::{Sources, uri};

/// Stands for the folder that a bundle's files were in.
const BUNDLE_FOLDER: &str = "file:///bundle/";
const ANY_FILE: &str = "file:///";

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    pub uri: String,
    pub role: Role,
    pub text: String,
}

/// Documents by URI.
pub type Documents = foldhash::HashMap<String, Arc<Document>>;

/// How a document came to be read, which decides when a search meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Root,
    /// The caller gave it beside the root.
    Supplied,
    /// A reference led to its file.
    Referred,
    /// The host's retriever had it.
    Retrieved,
    /// No document, but a folder that is a symbolic link. The text is the URI of the real folder.
    Link,
}

impl Document {
    /// What messages call it.
    pub fn name(&self) -> String {
        let beside_text = uri::TEXT_ROOT.trim_end_matches("schema");
        let relative =
            [BUNDLE_FOLDER, beside_text].iter().find_map(|top| self.uri.strip_prefix(top));
        relative.and_then(uri::decode).map_or_else(|| self.uri.clone(), String::from)
    }

    /// The same document, with the stand-in for `folder` in its URI.
    pub fn moved_from(&self, folder: &str) -> Self {
        let moved = |uri: &str| {
            uri.strip_prefix(folder)
                .map_or_else(|| uri.into(), |rest| format!("{BUNDLE_FOLDER}{rest}"))
        };
        let text = if self.role == Role::Link { moved(&self.text) } else { self.text.clone() };
        Self { uri: moved(&self.uri), role: self.role, text }
    }
}

impl Sources {
    /// Each document once, the root first, without those that the library carries.
    pub fn documents(&self) -> Vec<Document> {
        let mut seen = HashSet::default();
        let distinct = self.iter().filter(|source| seen.insert(&source.uri));
        distinct
            .filter_map(|source| {
                let role = source.role?;
                Some(Document { uri: source.uri.clone(), role, text: source.text.clone() })
            })
            .collect()
    }
}

/// The URI of each folder that holds all the files among `documents`, the closest first.
pub fn common_folders(documents: &[Document]) -> impl Iterator<Item = &str> {
    let links = documents.iter().filter(|document| document.role == Role::Link);
    let uris = documents.iter().map(|document| &*document.uri).chain(links.map(|link| &*link.text));
    let files = uris.filter(|uri| uri.starts_with(ANY_FILE));
    let first = files.clone().next().unwrap_or_default();
    let folders = first.rmatch_indices('/').map(|(slash, _)| &first[..=slash]);
    folders.filter(move |folder| {
        folder.len() >= ANY_FILE.len() && files.clone().all(|file| file.starts_with(folder))
    })
}
