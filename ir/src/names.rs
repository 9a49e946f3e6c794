//! The choices that say how a schema or record is read, and their names.

use std::fmt;
use std::str::FromStr;

use crate::wording::{Quoted, listing};

/// Defines an enum whose variants parse from, and display as, the names that the CLI uses.
macro_rules! named_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $name {
            /// Every choice.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name that it displays as and parses from.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl FromStr for $name {
            type Err = UnknownName;

            fn from_str(name: &str) -> Result<Self, UnknownName> {
                let found = Self::ALL.iter().find(|choice| choice.name() == name);
                found.copied().ok_or_else(|| UnknownName { name: name.to_owned(), known: &[$($text),*] })
            }
        }
    };
}

named_enum! {
    /// A language that schemas are written in.
    Notation {
        /// JSON Schema, drafts 4 to 2020-12.
        JsonSchema = "json-schema",
        /// A schema within an OpenAPI, Swagger or AsyncAPI document, or a Kubernetes CRD.
        OpenApi = "openapi",
        /// JSON Schema with a form-style `required` and presentation keywords.
        UiSchema = "ui-schema",
        /// JSON Schema 2020-12 with links between documents.
        Cell = "cell",
        /// JSON Type Definition (RFC 8927).
        Jtd = "jtd",
        /// JSON Type.
        JsonType = "json-type",
        /// JSON X-Type.
        XType = "x-type",
        /// TypeBox, as builder source or serialized.
        TypeBox = "typebox",
        /// TypeScript type declarations.
        TypeScript = "typescript",
    }
}

named_enum! {
    /// A version of JSON Schema. Later ones compare greater.
    #[derive(PartialOrd, Ord)]
    Draft {
        /// Draft 4.
        Draft4 = "4",
        /// Draft 6.
        Draft6 = "6",
        /// Draft 7.
        Draft7 = "7",
        /// Draft 2019-09.
        Draft2019_09 = "2019-09",
        /// Draft 2020-12.
        Draft2020_12 = "2020-12",
    }
}

named_enum! {
    /// Which way the records of an OpenAPI schema travel.
    Direction {
        /// To the server: `readOnly` properties are not required, and not allowed.
        Request = "request",
        /// From the server: `writeOnly` properties are not required, and not allowed.
        Response = "response",
    }
}

named_enum! {
    /// A version of YAML, which decides what a scalar without quotes means.
    #[derive(Default)]
    YamlVersion {
        /// YAML 1.1 as PyYAML reads it: `yes` and `off` are booleans, `0640` is octal, and `1_000`
        /// and `1:30` are numbers.
        V1_1 = "1.1",
        /// The core schema of YAML 1.2.
        #[default]
        V1_2 = "1.2",
    }
}

named_enum! {
    /// The form of a record's bytes.
    Encoding {
        /// JSON text in UTF-8.
        Json = "json",
        /// MessagePack. Without the feature `msgpack`, every record is malformed.
        MessagePack = "msgpack",
        /// CBOR (RFC 8949). Without the feature `cbor`, every record is malformed.
        Cbor = "cbor",
    }
}

/// Text that names no [`Notation`], [`Draft`], [`Direction`], [`YamlVersion`] or [`Encoding`].
#[derive(Clone, Debug)]
pub struct UnknownName {
    name: String,
    known: &'static [&'static str],
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is not one of {}", Quoted(&self.name), listing(self.known.iter().copied()))
    }
}

impl std::error::Error for UnknownName {}
