//! Tells which of the eight forms a schema has, and refuses any other mix of keywords.

use tapeline_ir::BuildError;
use tapeline_ir::source::Located;
use tapeline_ir::wording::Quoted;

use crate::Result;
use crate::common::unknown;

pub(super) enum Form<'a> {
    Empty,
    Ref(Located<'a>),
    Type(Located<'a>),
    Enum(Located<'a>),
    Elements(Located<'a>),
    Properties(Properties<'a>),
    Values(Located<'a>),
    Discriminator { key: Located<'a>, mapping: Located<'a> },
}

pub(super) struct Properties<'a> {
    pub(super) required: Option<Located<'a>>,
    pub(super) optional: Option<Located<'a>>,
    /// The first of the two that is there, with its keyword. It rejects what is not an object.
    pub(super) first: (&'static str, Located<'a>),
}

/// Each keyword with the form that it belongs to, if it does not go with all.
const KEYWORDS: [(&str, Option<&str>); 13] = [
    ("type", Some("type")),
    ("enum", Some("enum")),
    ("elements", Some("elements")),
    ("properties", Some("properties")),
    ("optionalProperties", Some("properties")),
    ("additionalProperties", Some("properties")),
    ("values", Some("values")),
    ("discriminator", Some("discriminator")),
    ("mapping", Some("discriminator")),
    ("ref", Some("ref")),
    ("nullable", None),
    ("metadata", None),
    ("definitions", None),
];

impl<'a> Form<'a> {
    pub(super) fn of(schema: Located<'a>, is_root: bool) -> Result<Self> {
        if !is_root && schema.member("definitions").is_some() {
            let message = "\"definitions\" is allowed only at the root";
            return Err(BuildError::invalid(schema.key_origin("definitions"), message));
        }
        let Some((keyword, form, value)) = leading_keyword(schema)? else { return Ok(Self::Empty) };
        let needs = |what| {
            BuildError::invalid(
                schema.key_origin(keyword),
                format!("{} needs {what}", Quoted(keyword)),
            )
        };
        Ok(match form {
            "ref" => Self::Ref(value),
            "type" => Self::Type(value),
            "enum" => Self::Enum(value),
            "elements" => Self::Elements(value),
            "values" => Self::Values(value),
            "discriminator" => Self::Discriminator {
                key: schema.get("discriminator").ok_or_else(|| needs("\"discriminator\""))?,
                mapping: schema.get("mapping").ok_or_else(|| needs("\"mapping\""))?,
            },
            _ => {
                let tables =
                    ["properties", "optionalProperties"].map(|key| Some((key, schema.get(key)?)));
                let first = tables[0]
                    .or(tables[1])
                    .ok_or_else(|| needs("\"properties\" or \"optionalProperties\""))?;
                let [required, optional] = tables.map(|table| table.map(|(_, table)| table));
                Self::Properties(Properties { required, optional, first })
            }
        })
    }
}

/// The first keyword that belongs to a form, with that form and its value.
fn leading_keyword(schema: Located<'_>) -> Result<Option<(&str, &str, Located<'_>)>> {
    let mut leading = None;
    for (key, value) in schema.expect_members()? {
        let refuse = |message| Err(BuildError::invalid(schema.key_origin(key), message));
        match (KEYWORDS.iter().find(|known| known.0 == key), leading) {
            (None, _) => {
                return refuse(unknown("keyword", key, KEYWORDS.iter().map(|known| known.0)));
            }
            (Some(&(_, Some(form))), None) => leading = Some((key, form, value)),
            (Some(&(_, Some(form))), Some((first, first_form, _))) if form != first_form => {
                return refuse(format!("{} cannot stand beside {}", Quoted(key), Quoted(first)));
            }
            _ => {}
        }
    }
    Ok(leading)
}
