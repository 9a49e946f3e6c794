//! The one table of JSON Schema's keywords: the drafts and the vocabulary that have each, and what it does.
//!
//! The front ends read schemas by it. Exports, `narrow` and the standard outputs write JSON Schema by it.

use self::Class::*;
use crate::Draft::{self, Draft4, Draft6, Draft7, Draft2019_09, Draft2020_12};
use crate::Measure::{self, CodePoints, Elements, Members};
use crate::Side::{self, Max, Min};
use crate::Types;

/// What the drafts say about a name.
#[derive(Clone, Copy)]
pub struct Definition {
    pub keyword: Keyword,
    pub since: Draft,
    pub until: Draft,
    pub vocabulary: Vocabularies,
}

/// What a keyword does, which also tells the shape of its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Names a resource, an anchor or a dialect.
    Identifier,
    Reference,
    /// Holds named subschemas for references to point at.
    Definitions,
    /// Applies a subschema, or an array of them, to the value itself.
    InPlace,
    /// Applies subschemas, which it holds by key, to the value itself.
    InPlaceByKey,
    /// Applies a subschema, or an array of them, to keys, members or elements.
    Nested,
    /// Applies subschemas, which it holds by key or by pattern, to members.
    NestedByKey,
    /// Holds a subschema that it applies to nothing.
    Unapplied,
    /// Holds lists of required keys, by key.
    KeyLists,
    Bound(Side),
    ExclusiveBound(Side),
    Size(Measure, Side),
    /// Any other assertion that takes a number.
    Numeric,
    /// Any other assertion.
    Assertion,
    /// Checks nothing by default, and takes a value of these types.
    Annotation(Types),
    Comment,
}

/// A set of the standard vocabularies, with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vocabularies(u8);

macro_rules! keywords {
    ($($vocabulary:ident { $($name:literal => $keyword:ident, $since:ident ..= $until:ident, $class:expr;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword {
            $($($keyword,)*)*
        }

        /// Indexed by [`Keyword`], as is `CLASSES`.
        pub const NAMES: &[&str] = &[$($($name,)*)*];
        const CLASSES: &[Class] = &[$($($class,)*)*];

        /// The keyword `name`, if any draft has it.
        pub fn definition(name: &str) -> Option<Definition> {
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
        "$schema" => Schema, Draft4..=Draft2020_12, Identifier;
        "id" => LegacyId, Draft4..=Draft4, Identifier;
        "$id" => Id, Draft6..=Draft2020_12, Identifier;
        "$anchor" => Anchor, Draft2019_09..=Draft2020_12, Identifier;
        "$recursiveAnchor" => RecursiveAnchor, Draft2019_09..=Draft2019_09, Identifier;
        "$dynamicAnchor" => DynamicAnchor, Draft2020_12..=Draft2020_12, Identifier;
        "$ref" => Ref, Draft4..=Draft2020_12, Reference;
        "$recursiveRef" => RecursiveRef, Draft2019_09..=Draft2019_09, Reference;
        "$dynamicRef" => DynamicRef, Draft2020_12..=Draft2020_12, Reference;
        "$vocabulary" => Vocabulary, Draft2019_09..=Draft2020_12, Identifier;
        "$comment" => Comment, Draft7..=Draft2020_12, Comment;
        "$defs" => Defs, Draft2019_09..=Draft2020_12, Definitions;
        "definitions" => Definitions, Draft4..=Draft2020_12, Definitions;
    }
    APPLICATOR {
        "allOf" => AllOf, Draft4..=Draft2020_12, InPlace;
        "anyOf" => AnyOf, Draft4..=Draft2020_12, InPlace;
        "oneOf" => OneOf, Draft4..=Draft2020_12, InPlace;
        "not" => Not, Draft4..=Draft2020_12, InPlace;
        "if" => If, Draft7..=Draft2020_12, InPlace;
        "then" => Then, Draft7..=Draft2020_12, InPlace;
        "else" => Else, Draft7..=Draft2020_12, InPlace;
        "properties" => Properties, Draft4..=Draft2020_12, NestedByKey;
        "patternProperties" => PatternProperties, Draft4..=Draft2020_12, NestedByKey;
        "additionalProperties" => AdditionalProperties, Draft4..=Draft2020_12, Nested;
        "propertyNames" => PropertyNames, Draft6..=Draft2020_12, Nested;
        "dependencies" => Dependencies, Draft4..=Draft2020_12, InPlaceByKey;
        "dependentSchemas" => DependentSchemas, Draft2019_09..=Draft2020_12, InPlaceByKey;
        "prefixItems" => PrefixItems, Draft2020_12..=Draft2020_12, Nested;
        "items" => Items, Draft4..=Draft2020_12, Nested;
        "additionalItems" => AdditionalItems, Draft4..=Draft2019_09, Nested;
        "contains" => Contains, Draft6..=Draft2020_12, Nested;
    }
    UNEVALUATED {
        "unevaluatedProperties" => UnevaluatedProperties, Draft2019_09..=Draft2020_12, Nested;
        "unevaluatedItems" => UnevaluatedItems, Draft2019_09..=Draft2020_12, Nested;
    }
    VALIDATION {
        "type" => Type, Draft4..=Draft2020_12, Assertion;
        "enum" => Enum, Draft4..=Draft2020_12, Assertion;
        "const" => Const, Draft6..=Draft2020_12, Assertion;
        "multipleOf" => MultipleOf, Draft4..=Draft2020_12, Numeric;
        "minimum" => Minimum, Draft4..=Draft2020_12, Bound(Min);
        "maximum" => Maximum, Draft4..=Draft2020_12, Bound(Max);
        "exclusiveMinimum" => ExclusiveMinimum, Draft4..=Draft2020_12, ExclusiveBound(Min);
        "exclusiveMaximum" => ExclusiveMaximum, Draft4..=Draft2020_12, ExclusiveBound(Max);
        "minLength" => MinLength, Draft4..=Draft2020_12, Size(CodePoints, Min);
        "maxLength" => MaxLength, Draft4..=Draft2020_12, Size(CodePoints, Max);
        "pattern" => Pattern, Draft4..=Draft2020_12, Assertion;
        "minItems" => MinItems, Draft4..=Draft2020_12, Size(Elements, Min);
        "maxItems" => MaxItems, Draft4..=Draft2020_12, Size(Elements, Max);
        "uniqueItems" => UniqueItems, Draft4..=Draft2020_12, Assertion;
        "minContains" => MinContains, Draft2019_09..=Draft2020_12, Numeric;
        "maxContains" => MaxContains, Draft2019_09..=Draft2020_12, Numeric;
        "minProperties" => MinProperties, Draft4..=Draft2020_12, Size(Members, Min);
        "maxProperties" => MaxProperties, Draft4..=Draft2020_12, Size(Members, Max);
        "required" => Required, Draft4..=Draft2020_12, Assertion;
        "dependentRequired" => DependentRequired, Draft2019_09..=Draft2020_12, KeyLists;
    }
    META_DATA {
        "title" => Title, Draft4..=Draft2020_12, Annotation(Types::STRING);
        "description" => Description, Draft4..=Draft2020_12, Annotation(Types::STRING);
        "default" => Default, Draft4..=Draft2020_12, Annotation(Types::ALL);
        "examples" => Examples, Draft6..=Draft2020_12, Annotation(Types::ARRAY);
        "readOnly" => ReadOnly, Draft7..=Draft2020_12, Annotation(Types::BOOLEAN);
        "writeOnly" => WriteOnly, Draft7..=Draft2020_12, Annotation(Types::BOOLEAN);
        "deprecated" => Deprecated, Draft2019_09..=Draft2020_12, Annotation(Types::BOOLEAN);
    }
    FORMAT {
        "format" => Format, Draft4..=Draft2020_12, Annotation(Types::STRING);
    }
    CONTENT {
        "contentEncoding" => ContentEncoding, Draft7..=Draft2020_12, Annotation(Types::STRING);
        "contentMediaType" => ContentMediaType, Draft7..=Draft2020_12, Annotation(Types::STRING);
        "contentSchema" => ContentSchema, Draft2019_09..=Draft2020_12, Unapplied;
    }
}

/// Where a keyword's value has subschemas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Nothing,
    /// The value itself, or the elements of an array.
    Schemas,
    /// The members of an object.
    SchemasByKey,
    /// The members of an object, whose keys name them.
    Definitions,
}

impl Definition {
    #[inline]
    pub fn is_in(self, draft: Draft) -> bool {
        (self.since..=self.until).contains(&draft)
    }
}

impl Keyword {
    #[inline]
    pub fn class(self) -> Class {
        CLASSES[self as usize]
    }

    /// Whether it can make a value invalid with the default options.
    pub fn checks(self) -> bool {
        !matches!(self.class(), Identifier | Definitions | Unapplied | Annotation(_) | Comment)
    }

    pub fn takes_a_number(self) -> bool {
        matches!(self.class(), Bound(_) | ExclusiveBound(_) | Size(..) | Numeric)
    }

    #[inline]
    pub fn holds(self) -> Holds {
        match self.class() {
            Definitions => Holds::Definitions,
            InPlaceByKey | NestedByKey => Holds::SchemasByKey,
            InPlace | Nested | Unapplied => Holds::Schemas,
            _ => Holds::Nothing,
        }
    }

    /// The keyword that stands for its group: those of one schema object that affect each other's meaning.
    pub fn group_leader(self) -> Self {
        match self {
            Self::Then | Self::Else => Self::If,
            Self::PatternProperties | Self::AdditionalProperties => Self::Properties,
            Self::PrefixItems | Self::AdditionalItems => Self::Items,
            Self::MinContains | Self::MaxContains => Self::Contains,
            _ => self,
        }
    }
}

impl Class {
    /// The class of the keyword `name`, if any draft has it.
    pub fn of(name: &str) -> Option<Self> {
        definition(name).map(|known| known.keyword.class())
    }

    /// The keywords of this class.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        NAMES.iter().zip(CLASSES).filter_map(move |(&name, &class)| (class == self).then_some(name))
    }

    /// The first keyword of this class. A bound or a size has only one.
    pub fn name(self) -> &'static str {
        self.names().next().unwrap_or_default()
    }
}

impl Vocabularies {
    pub const CORE: Self = Self(1);
    pub const APPLICATOR: Self = Self(1 << 1);
    pub const UNEVALUATED: Self = Self(1 << 2);
    pub const VALIDATION: Self = Self(1 << 3);
    pub const META_DATA: Self = Self(1 << 4);
    pub const CONTENT: Self = Self(1 << 5);
    pub const FORMAT: Self = Self(1 << 6);
    pub const FORMAT_ASSERTION: Self = Self(0b11 << 6);
    /// Those of the official meta-schemas.
    pub const USUAL: Self = Self(0x7f);

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

/// Whether `name` is a keyword in any draft.
pub fn is_keyword(name: &str) -> bool {
    definition(name).is_some()
}

/// Whether the keys right under `name` are not, in JSON Schema, names or data of the author's choice.
pub fn has_fixed_keys(name: &str) -> bool {
    let holds = definition(name).map(|known| known.keyword.holds());
    holds.is_none_or(|holds| holds == Holds::Schemas) && !name.starts_with("x-")
}

/// The `$schema` that names `draft`.
pub fn draft_uri(draft: Draft) -> &'static str {
    match draft {
        Draft::Draft4 => "http://json-schema.org/draft-04/schema#",
        Draft::Draft6 => "http://json-schema.org/draft-06/schema#",
        Draft::Draft7 => "http://json-schema.org/draft-07/schema#",
        Draft::Draft2019_09 => "https://json-schema.org/draft/2019-09/schema",
        _ => "https://json-schema.org/draft/2020-12/schema",
    }
}
