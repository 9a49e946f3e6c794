//! Lays declarations out as source text.

use tapeline_ir::Types;
use tapeline_ir::stack::recurse;

use super::doc::Doc;
use super::spelling::property_key;
use super::ty::{Object, Slot, Ty};

/// A union that is longer than this has a line for each member.
const LONGEST_UNION: usize = 80;

pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) doc: Doc,
    pub(super) ty: Ty,
}

/// How tightly a type's syntax holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Union,
    Intersection,
    Operand,
}

pub(super) fn module(declarations: &[Declaration], entry: &str) -> String {
    let mut blocks: Vec<_> = declarations.iter().map(declaration).collect();
    if blocks.len() > 1 {
        blocks.push(format!("export type {{ {entry} as default }};\n"));
    }
    blocks.join("\n")
}

fn declaration(Declaration { name, doc, ty }: &Declaration) -> String {
    let comment = comment(doc, "");
    match ty {
        Ty::Object(object) if !object.properties.is_empty() => {
            format!("{comment}export interface {name} {}\n", object_type(object, ""))
        }
        _ => format!("{comment}export type {name} ={};\n", assigned(ty, "")),
    }
}

fn comment(doc: &Doc, indent: &str) -> String {
    match doc.lines()[..] {
        [] => String::new(),
        [line] => format!("{indent}/** {line} */\n"),
        ref lines => {
            let line = |line: &&str| format!("{indent} * {line}").trim_end().to_owned() + "\n";
            format!("{indent}/**\n{}{indent} */\n", lines.iter().map(line).collect::<String>())
        }
    }
}

/// What follows the `=` of an alias or the `:` of a property.
fn assigned(ty: &Ty, indent: &str) -> String {
    let Ty::Union(members) = ty else { return format!(" {}", written(ty, indent, Binding::Union)) };
    let inner = format!("{indent}    ");
    let members: Vec<_> =
        members.iter().map(|it| written(it, &inner, Binding::Intersection)).collect();
    let line = members.join(" | ");
    if line.len() <= LONGEST_UNION && !line.contains('\n') {
        return format!(" {line}");
    }
    members.iter().map(|member| format!("\n{indent}  | {member}")).collect()
}

/// `ty`, in parentheses unless it holds together as tightly as is `needed`.
fn written(ty: &Ty, indent: &str, needed: Binding) -> String {
    let joined = |types: &[Ty], separator, needed| {
        types.iter().map(|it| written(it, indent, needed)).collect::<Vec<_>>().join(separator)
    };
    let (text, binding) = recurse(|| match ty {
        Ty::Union(members) => (joined(members, " | ", Binding::Intersection), Binding::Union),
        Ty::Intersection(parts) => (joined(parts, " & ", Binding::Operand), Binding::Intersection),
        Ty::Noted(note, ty) => (format!("/** {note} */ {}", written(ty, indent, needed)), needed),
        Ty::Keyword(types) => (keyword(*types).into(), Binding::Operand),
        Ty::Literal(text, _) | Ty::Name { name: text, .. } => (text.clone(), Binding::Operand),
        Ty::Array(element) => (array(element, indent), Binding::Operand),
        Ty::Tuple(slots) => (tuple(slots, indent), Binding::Operand),
        Ty::Object(object) => (object_type(object, indent), Binding::Operand),
    });
    if binding < needed { format!("({text})") } else { text }
}

fn keyword(types: Types) -> &'static str {
    match types {
        Types::ALL => "unknown",
        Types::NONE => "never",
        _ if types.meets(Types::OBJECT) => "object",
        _ => types.names().next().unwrap_or("never"),
    }
}

fn array(element: &Ty, indent: &str) -> String {
    written(element, indent, Binding::Operand) + "[]"
}

fn tuple(slots: &[(Slot, Ty)], indent: &str) -> String {
    let slot = |(slot, ty): &(Slot, Ty)| match slot {
        Slot::Required => written(ty, indent, Binding::Union),
        Slot::Optional => written(ty, indent, Binding::Operand) + "?",
        Slot::Rest => format!("...{}", array(ty, indent)),
    };
    format!("[{}]", slots.iter().map(slot).collect::<Vec<_>>().join(", "))
}

fn object_type(Object { properties, index }: &Object, indent: &str) -> String {
    // `Record` is an alias, through which `tsc` does not let a type refer to itself.
    match (&properties[..], index.as_deref()) {
        ([], None) => return "Record<string, unknown>".into(),
        ([], Some(Ty::Keyword(types))) => return format!("Record<string, {}>", keyword(*types)),
        ([], Some(ty)) => {
            return format!("{{ [key: string]: {} }}", written(ty, indent, Binding::Union));
        }
        _ => {}
    }
    let (mut text, inner) = (String::from("{\n"), format!("{indent}  "));
    for property in properties {
        let (key, mark) =
            (property_key(&property.key), if property.is_optional { "?" } else { "" });
        text += &comment(&property.doc, &inner);
        text += &format!("{inner}{key}{mark}:{};\n", assigned(&property.ty, &inner));
    }
    if let Some(ty) = index {
        let is_optional = properties.iter().any(|property| property.is_optional);
        let absent = if is_optional { " | undefined" } else { "" };
        text += &format!("{inner}[key: string]:{}{absent};\n", assigned(ty, &inner));
    }
    text + indent + "}"
}
