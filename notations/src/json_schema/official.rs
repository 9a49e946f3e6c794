//! The official meta-schemas, by every spelling of their URIs.

use referencing::meta;
use serde_json::Value;
use tapeline_ir::Draft;

/// What a `$schema` says without any document being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Draft(Draft),
    /// JSON Schema, of no particular draft.
    AnyDraft,
    /// A draft before the fourth.
    Obsolete,
    Custom,
}

pub(super) fn declared(uri: &str) -> Declared {
    let Some(path) = path(uri) else {
        let is_openapi = uri.starts_with("https://spec.openapis.org/oas/3.")
            && uri.split('/').any(|segment| segment == "dialect");
        return if is_openapi { Declared::Draft(Draft::Draft2020_12) } else { Declared::Custom };
    };
    match path.strip_suffix("hyper-schema").or_else(|| path.strip_suffix("schema")) {
        Some("") => Declared::AnyDraft,
        Some("draft-00/" | "draft-01/" | "draft-02/" | "draft-03/") => Declared::Obsolete,
        // Draft 5 only reworded draft 4.
        Some("draft-04/" | "draft-05/") => Declared::Draft(Draft::Draft4),
        Some("draft-06/") => Declared::Draft(Draft::Draft6),
        Some("draft-07/") => Declared::Draft(Draft::Draft7),
        Some("draft/2019-09/") => Declared::Draft(Draft::Draft2019_09),
        Some("draft/2020-12/") => Declared::Draft(Draft::Draft2020_12),
        _ => Declared::Custom,
    }
}

/// The official meta-schema or vocabulary schema at `uri`.
pub(super) fn document(uri: &str) -> Option<&'static Value> {
    Some(match path(uri)? {
        "draft-04/schema" => &meta::DRAFT4,
        "draft-06/schema" => &meta::DRAFT6,
        "draft-07/schema" => &meta::DRAFT7,
        "draft/2019-09/schema" => &meta::DRAFT201909,
        "draft/2019-09/meta/applicator" => &meta::DRAFT201909_APPLICATOR,
        "draft/2019-09/meta/content" => &meta::DRAFT201909_CONTENT,
        "draft/2019-09/meta/core" => &meta::DRAFT201909_CORE,
        "draft/2019-09/meta/format" => &meta::DRAFT201909_FORMAT,
        "draft/2019-09/meta/meta-data" => &meta::DRAFT201909_META_DATA,
        "draft/2019-09/meta/validation" => &meta::DRAFT201909_VALIDATION,
        "draft/2020-12/schema" => &meta::DRAFT202012,
        "draft/2020-12/meta/applicator" => &meta::DRAFT202012_APPLICATOR,
        "draft/2020-12/meta/content" => &meta::DRAFT202012_CONTENT,
        "draft/2020-12/meta/core" => &meta::DRAFT202012_CORE,
        "draft/2020-12/meta/format-annotation" => &meta::DRAFT202012_FORMAT_ANNOTATION,
        "draft/2020-12/meta/format-assertion" => &meta::DRAFT202012_FORMAT_ASSERTION,
        "draft/2020-12/meta/meta-data" => &meta::DRAFT202012_META_DATA,
        "draft/2020-12/meta/unevaluated" => &meta::DRAFT202012_UNEVALUATED,
        "draft/2020-12/meta/validation" => &meta::DRAFT202012_VALIDATION,
        _ => return None,
    })
}

fn path(uri: &str) -> Option<&str> {
    let rest = uri.strip_prefix("http://").or_else(|| uri.strip_prefix("https://"))?;
    Some(rest.strip_prefix("json-schema.org/")?.trim_end_matches(['#', '/']))
}
