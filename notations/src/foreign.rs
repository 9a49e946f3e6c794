//! Names the notations that are not read, once a schema in one has failed to compile.

use tapeline_ir::BuildError;
use tapeline_ir::advice::Advice;
use tapeline_ir::source::{Json, SourceId};
use tapeline_ir::syntax::{Malformation, SyntaxError};

use super::Lowering;

/// Libraries whose schemas are code: the module, its name, and what gives JSON Schema.
const LIBRARIES: [(&str, &str, &str); 6] = [
    ("zod", "Zod", "`z.toJSONSchema()`"),
    ("valibot", "Valibot", "`toJsonSchema()` of @valibot/to-json-schema"),
    ("arktype", "ArkType", "`.toJsonSchema()`"),
    ("yup", "Yup", "a converter"),
    ("joi", "Joi", "a converter"),
    ("pydantic", "Pydantic", "`Model.model_json_schema()`"),
];

/// Schema languages: their name, their extensions, and how lines of theirs start.
const LANGUAGES: [(&str, &[&str], &[&str]); 6] = [
    ("Protobuf", &["proto"], &["syntax = \"proto", "syntax=\"proto", "edition = \"20", "message "]),
    ("Avro IDL", &["avdl"], &["protocol ", "@namespace("]),
    ("XML Schema", &["xsd"], &["<xs:schema", "<xsd:schema"]),
    ("GraphQL", &["graphql", "graphqls", "gql"], &["type Query {"]),
    ("Thrift", &["thrift"], &[]),
    ("CUE", &["cue"], &[]),
];

/// `error`, or in its place one that names the notation of the root document.
pub(super) fn name_notation(cx: &mut Lowering<'_, '_>, mut error: BuildError) -> BuildError {
    let is_avro = cx.document(SourceId::ROOT).ok().map(|root| is_avro(&root));
    let source = cx.loader.sources.get(SourceId::ROOT);
    let ending = source.uri.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let named = match is_avro {
        Some(true) => {
            error.message = unread_language("Avro").into();
            return error;
        }
        Some(false) => None,
        // The file may also declare types that are read, with an error of their own.
        None if crate::detect::is_typescript(&ending) => {
            if let Some(library) = library(&source.text) {
                error.message.text = format!("{}; {library}", error.message.text);
                error.message.advice.take_if(|advice| *advice == Advice::Resource);
            }
            None
        }
        None => library(&source.text).or_else(|| language(&ending, &source.text)),
    };
    named.map_or(error, |message| {
        BuildError::syntax(SourceId::ROOT, SyntaxError::new(0, Malformation::Syntax, message))
    })
}

/// Whether `root` is a named type of Avro's, or a union that has one.
fn is_avro(root: &Json<'_>) -> bool {
    let is_named = |schema: &Json<'_>| match schema.get("type").and_then(Json::as_str) {
        Some("record") => schema.get("fields").is_some(),
        Some("enum") => schema.get("symbols").is_some(),
        _ => false,
    };
    is_named(root) || root.as_array().unwrap_or_default().iter().any(is_named)
}

fn library(text: &str) -> Option<String> {
    let imports = |module: &str| {
        text.lines().filter_map(imported).any(|path| path.split(['/', '.']).next() == Some(module))
    };
    let (_, name, export) = LIBRARIES.into_iter().find(|(module, ..)| imports(module))?;
    Some(format!(
        "this file uses {name}, whose schemas are code that Tapeline does not run: export them as \
         JSON Schema with {export}"
    ))
}

/// The module that a line of JavaScript or Python imports.
fn imported(line: &str) -> Option<&str> {
    let is_import = ["import ", "from ", "} from "].iter().any(|start| line.starts_with(start));
    if !is_import && !line.contains("= require(") {
        return None;
    }
    line.split(['"', '\'']).nth(1).or_else(|| line.split_whitespace().nth(1))
}

fn language(ending: &str, text: &str) -> Option<String> {
    let has_line = |start: &&str| text.lines().any(|line| line.starts_with(start));
    let shows = |(_, endings, starts): &(_, &[&str], &[&str])| {
        endings.contains(&ending) || starts.iter().any(has_line)
    };
    LANGUAGES.into_iter().find(shows).map(|(name, ..)| unread_language(name))
}

fn unread_language(name: &str) -> String {
    format!(
        "this schema is in {name}, which Tapeline does not read: convert it to JSON Schema, or \
         describe the JSON form of its records as TypeScript types"
    )
}
