//! The keywords of JSON Schema: which drafts and which vocabulary have each.

use tapeline_ir::Draft::{self, Draft4, Draft6, Draft7, Draft2019_09, Draft2020_12};

use super::dialect::Vocabularies;

/// What the drafts say about a name.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub(super) keyword: Keyword,
    pub(super) since: Draft,
    pub(super) until: Draft,
    pub(super) vocabulary: Vocabularies,
}

macro_rules! keywords {
    ($($vocabulary:ident { $($name:literal => $keyword:ident, $since:ident ..= $until:ident;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Keyword {
            $($($keyword,)*)*
        }

        pub(super) const NAMES: &[&str] = &[$($($name,)*)*];

        pub(super) fn definition(name: &str) -> Option<Definition> {
            let (keyword, since, until, vocabulary) = match name {
                $($($name => (Keyword::$keyword, $since, $until, Vocabularies::$vocabulary),)*)*
                _ => return None,
            };
            Some(Definition { keyword, since, until, vocabulary })
        }
    };
}

// `definitions` and `dependencies` outlive draft 7, as they do in the official meta-schemas.
keywords! {
    CORE {
        "$schema" => Schema, Draft4..=Draft2020_12;
        "id" => LegacyId, Draft4..=Draft4;
        "$id" => Id, Draft6..=Draft2020_12;
        "$anchor" => Anchor, Draft2019_09..=Draft2020_12;
        "$recursiveAnchor" => RecursiveAnchor, Draft2019_09..=Draft2019_09;
        "$dynamicAnchor" => DynamicAnchor, Draft2020_12..=Draft2020_12;
        "$ref" => Ref, Draft4..=Draft2020_12;
        "$recursiveRef" => RecursiveRef, Draft2019_09..=Draft2019_09;
        "$dynamicRef" => DynamicRef, Draft2020_12..=Draft2020_12;
        "$vocabulary" => Vocabulary, Draft2019_09..=Draft2020_12;
        "$comment" => Comment, Draft7..=Draft2020_12;
        "$defs" => Defs, Draft2019_09..=Draft2020_12;
        "definitions" => Definitions, Draft4..=Draft2020_12;
    }
    APPLICATOR {
        "allOf" => AllOf, Draft4..=Draft2020_12;
        "anyOf" => AnyOf, Draft4..=Draft2020_12;
        "oneOf" => OneOf, Draft4..=Draft2020_12;
        "not" => Not, Draft4..=Draft2020_12;
        "if" => If, Draft7..=Draft2020_12;
        "then" => Then, Draft7..=Draft2020_12;
        "else" => Else, Draft7..=Draft2020_12;
        "properties" => Properties, Draft4..=Draft2020_12;
        "patternProperties" => PatternProperties, Draft4..=Draft2020_12;
        "additionalProperties" => AdditionalProperties, Draft4..=Draft2020_12;
        "propertyNames" => PropertyNames, Draft6..=Draft2020_12;
        "dependencies" => Dependencies, Draft4..=Draft2020_12;
        "dependentSchemas" => DependentSchemas, Draft2019_09..=Draft2020_12;
        "prefixItems" => PrefixItems, Draft2020_12..=Draft2020_12;
        "items" => Items, Draft4..=Draft2020_12;
        "additionalItems" => AdditionalItems, Draft4..=Draft2019_09;
        "contains" => Contains, Draft6..=Draft2020_12;
    }
    UNEVALUATED {
        "unevaluatedProperties" => UnevaluatedProperties, Draft2019_09..=Draft2020_12;
        "unevaluatedItems" => UnevaluatedItems, Draft2019_09..=Draft2020_12;
    }
    VALIDATION {
        "type" => Type, Draft4..=Draft2020_12;
        "enum" => Enum, Draft4..=Draft2020_12;
        "const" => Const, Draft6..=Draft2020_12;
        "multipleOf" => MultipleOf, Draft4..=Draft2020_12;
        "minimum" => Minimum, Draft4..=Draft2020_12;
        "maximum" => Maximum, Draft4..=Draft2020_12;
        "exclusiveMinimum" => ExclusiveMinimum, Draft4..=Draft2020_12;
        "exclusiveMaximum" => ExclusiveMaximum, Draft4..=Draft2020_12;
        "minLength" => MinLength, Draft4..=Draft2020_12;
        "maxLength" => MaxLength, Draft4..=Draft2020_12;
        "pattern" => Pattern, Draft4..=Draft2020_12;
        "minItems" => MinItems, Draft4..=Draft2020_12;
        "maxItems" => MaxItems, Draft4..=Draft2020_12;
        "uniqueItems" => UniqueItems, Draft4..=Draft2020_12;
        "minContains" => MinContains, Draft2019_09..=Draft2020_12;
        "maxContains" => MaxContains, Draft2019_09..=Draft2020_12;
        "minProperties" => MinProperties, Draft4..=Draft2020_12;
        "maxProperties" => MaxProperties, Draft4..=Draft2020_12;
        "required" => Required, Draft4..=Draft2020_12;
        "dependentRequired" => DependentRequired, Draft2019_09..=Draft2020_12;
    }
    META_DATA {
        "title" => Title, Draft4..=Draft2020_12;
        "description" => Description, Draft4..=Draft2020_12;
        "default" => Default, Draft4..=Draft2020_12;
        "examples" => Examples, Draft6..=Draft2020_12;
        "readOnly" => ReadOnly, Draft7..=Draft2020_12;
        "writeOnly" => WriteOnly, Draft7..=Draft2020_12;
        "deprecated" => Deprecated, Draft2019_09..=Draft2020_12;
    }
    FORMAT {
        "format" => Format, Draft4..=Draft2020_12;
    }
    CONTENT {
        "contentEncoding" => ContentEncoding, Draft7..=Draft2020_12;
        "contentMediaType" => ContentMediaType, Draft7..=Draft2020_12;
        "contentSchema" => ContentSchema, Draft2019_09..=Draft2020_12;
    }
}

/// Where a keyword's value has subschemas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Nothing,
    /// The value itself, or the elements of an array.
    Schemas,
    /// The members of an object.
    SchemasByKey,
    /// The members of an object, whose keys name them.
    Definitions,
}

impl Keyword {
    /// Whether it can make a value invalid with the default options.
    pub(super) fn checks(self) -> bool {
        use Keyword::*;
        let applies =
            matches!(self.holds(), Holds::Schemas | Holds::SchemasByKey) && self != ContentSchema;
        applies
            || self.takes_a_number()
            || matches!(self, Ref | RecursiveRef | DynamicRef | Type | Enum | Const | Pattern)
            || matches!(self, UniqueItems | Required | DependentRequired)
    }

    pub(super) fn takes_a_number(self) -> bool {
        use Keyword::*;
        matches!(self, MultipleOf | Minimum | Maximum | ExclusiveMinimum | ExclusiveMaximum)
            || matches!(self, MinLength | MaxLength | MinItems | MaxItems)
            || matches!(self, MinContains | MaxContains | MinProperties | MaxProperties)
    }

    pub(super) fn holds(self) -> Holds {
        use Keyword::*;
        match self {
            Defs | Definitions => Holds::Definitions,
            Properties | PatternProperties | Dependencies | DependentSchemas => Holds::SchemasByKey,
            AllOf | AnyOf | OneOf | Not | If | Then | Else => Holds::Schemas,
            AdditionalProperties | PropertyNames | UnevaluatedProperties => Holds::Schemas,
            PrefixItems | Items | AdditionalItems | Contains | UnevaluatedItems => Holds::Schemas,
            ContentSchema => Holds::Schemas,
            _ => Holds::Nothing,
        }
    }
}

/// Whether `name` is a keyword in any draft.
pub fn is_keyword(name: &str) -> bool {
    definition(name).is_some()
}

/// Whether the keys right under `name` are not, in JSON Schema, names or data of the author's choice.
pub(crate) fn has_fixed_keys(name: &str) -> bool {
    let holds = definition(name).map(|known| known.keyword.holds());
    holds.is_none_or(|holds| holds == Holds::Schemas) && !name.starts_with("x-")
}
