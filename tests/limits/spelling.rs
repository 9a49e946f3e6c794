//! The same few types in every notation.

use tapeline::{Notation, Schema, SchemaBuilder, SchemaError};

use crate::nested;

/// How a notation writes types. In each template, `@` stands for a type or value and `%` for a name.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub notation: Notation,
    pub boolean: &'static str,
    array: &'static str,
    object: &'static str,
    optional_property: &'static str,
    reference: &'static str,
    /// With what stands between the members.
    union: Option<(&'static str, &'static str)>,
    intersection: Option<(&'static str, &'static str)>,
    pattern: Option<&'static str>,
    maximum: Option<&'static str>,
    definition: &'static str,
    between_definitions: &'static str,
    document: &'static str,
    entry: &'static str,
}

pub const JSON_SCHEMA: Spelling = Spelling {
    notation: Notation::JsonSchema,
    boolean: r#"{"type":"boolean"}"#,
    array: r#"{"type":"array","items":@}"#,
    object: r#"{"type":"object","title":"an object","properties":{@}}"#,
    optional_property: r#""%":@"#,
    reference: r##"{"$ref":"#/$defs/%"}"##,
    union: Some((r#"{"anyOf":[@]}"#, ",")),
    intersection: Some((r#"{"allOf":[@]}"#, ",")),
    pattern: Some(r#"{"type":"string","pattern":"@"}"#),
    maximum: Some(r#"{"type":"number","maximum":@}"#),
    definition: r#""%":@"#,
    between_definitions: ",",
    document: r#"{"$defs":{@}}"#,
    entry: "/$defs/T0",
};

pub fn all() -> impl Iterator<Item = Spelling> {
    Notation::ALL.iter().map(|&notation| Spelling { notation, ..of(notation) })
}

/// Without the dialects that read types as JSON Schema does.
pub fn front_ends() -> impl Iterator<Item = Spelling> {
    all().filter(|it| {
        !matches!(it.notation, Notation::OpenApi | Notation::UiSchema | Notation::Cell)
    })
}

fn of(notation: Notation) -> Spelling {
    match notation {
        Notation::JsonSchema | Notation::UiSchema | Notation::Cell => JSON_SCHEMA,
        Notation::OpenApi => Spelling {
            reference: r##"{"$ref":"#/components/schemas/%"}"##,
            document: r#"{"openapi":"3.0.3","components":{"schemas":{@}}}"#,
            entry: "T0",
            ..JSON_SCHEMA
        },
        Notation::Jtd => Spelling {
            array: r#"{"elements":@}"#,
            object: r#"{"optionalProperties":{@}}"#,
            reference: r#"{"ref":"%"}"#,
            union: None,
            intersection: None,
            pattern: None,
            maximum: None,
            document: r#"{"definitions":{@}}"#,
            entry: "T0",
            ..JSON_SCHEMA
        },
        Notation::JsonType => Spelling {
            boolean: r#"{"kind":"bool"}"#,
            array: r#"{"kind":"arr","type":@}"#,
            object: r#"{"kind":"obj","keys":[@]}"#,
            optional_property: r#"{"kind":"key","key":"%","optional":true,"value":@}"#,
            reference: r#"{"kind":"ref","ref":"%"}"#,
            union: Some((r#"{"kind":"or","types":[@]}"#, ",")),
            intersection: None,
            pattern: Some(r#"{"kind":"str","validator":["matches",["$",""],"@"]}"#),
            maximum: Some(r#"{"kind":"num","lte":@}"#),
            document: "{@}",
            entry: "T0",
            ..JSON_SCHEMA
        },
        Notation::XType => Spelling {
            boolean: r#""boolean""#,
            array: r#"{"$array":@}"#,
            object: "{@}",
            optional_property: r#""%":[@,"undefined"]"#,
            reference: r##"{"$ref":"#/%"}"##,
            union: Some(("[@]", ",")),
            intersection: Some((r#"{"$and":[@]}"#, ",")),
            pattern: Some(r#""string::pattern(@)""#),
            maximum: Some(r#""number::max(@)""#),
            document: "{@}",
            entry: "T0",
            ..JSON_SCHEMA
        },
        Notation::TypeBox => Spelling {
            notation,
            boolean: "Type.Boolean()",
            array: "Type.Array(@)",
            object: "Type.Object({@})",
            optional_property: "%:Type.Optional(@)",
            reference: "Type.Ref('%')",
            union: Some(("Type.Union([@])", ",")),
            intersection: Some(("Type.Intersect([@])", ",")),
            pattern: Some("Type.String({pattern:'@'})"),
            maximum: Some("Type.Number({maximum:@})"),
            definition: "%:@",
            between_definitions: ",",
            document: "const T0 = Type.Module({@}).Import('T0')",
            entry: "T0",
        },
        Notation::TypeScript => Spelling {
            notation,
            boolean: "boolean",
            array: "(@)[]",
            object: "{@}",
            optional_property: "%?:@",
            reference: "%",
            union: Some(("(@)", "|")),
            intersection: Some(("(@)", "&")),
            pattern: None,
            maximum: None,
            definition: "type % = @",
            between_definitions: "\n",
            document: "@",
            entry: "T0",
        },
        other => panic!("add the spelling of {other}"),
    }
}

impl Spelling {
    pub fn array(&self, element: &str) -> String {
        self.arrays(element, 1)
    }

    pub fn arrays(&self, core: &str, depth: usize) -> String {
        let (open, close) = self.array.split_once('@').unwrap();
        nested(open, core, close, depth)
    }

    /// An object in which each of `keys` is optional and of the type `value`.
    pub fn object(&self, keys: &[impl AsRef<str>], value: &str) -> String {
        let property = |key: &str| self.optional_property.replace('%', key).replace('@', value);
        let properties: Vec<_> = keys.iter().map(|key| property(key.as_ref())).collect();
        self.object.replace('@', &properties.join(","))
    }

    /// A reference to the type at `index` of the document.
    pub fn reference(&self, index: usize) -> String {
        self.reference.replace('%', &format!("T{index}"))
    }

    pub fn union(&self, members: &[String]) -> Option<String> {
        self.union.map(|(template, between)| template.replace('@', &members.join(between)))
    }

    pub fn intersection(&self, members: &[String]) -> Option<String> {
        self.intersection.map(|(template, between)| template.replace('@', &members.join(between)))
    }

    pub fn pattern(&self, pattern: &str) -> Option<String> {
        Some(self.pattern?.replace('@', pattern))
    }

    pub fn maximum(&self, number: &str) -> Option<String> {
        Some(self.maximum?.replace('@', number))
    }

    /// Compiles the first of `types`.
    pub fn compile(&self, types: &[String]) -> Result<Schema, SchemaError> {
        self.compile_with(Schema::builder(), types)
    }

    pub fn compile_with(
        &self,
        builder: SchemaBuilder,
        types: &[String],
    ) -> Result<Schema, SchemaError> {
        let definitions: Vec<_> = (types.iter().zip(0..))
            .map(|(body, n)| self.definition.replace('%', &format!("T{n}")).replace('@', body))
            .collect();
        let text = self.document.replace('@', &definitions.join(self.between_definitions));
        builder.notation(self.notation).entry(self.entry).compile(&text)
    }

    /// Compiles `links` types, each made by `link` from a reference to the next, and then `last`.
    /// There is none if the notation cannot write the link.
    pub fn chain(
        &self,
        links: usize,
        link: impl Fn(String) -> Option<String>,
        last: &str,
    ) -> Option<Result<Schema, SchemaError>> {
        let types = (1..=links).map(|next| link(self.reference(next))).chain([Some(last.into())]);
        Some(self.compile(&types.collect::<Option<Vec<_>>>()?))
    }
}
