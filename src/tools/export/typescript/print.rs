//! Lays declarations out as source text.

use tapeline_ir::Types;
use tapeline_ir::stack::recurse;

use super::doc::Doc;
use super::spelling::property_key;
use super::ty::{Object, Property, Slot, Ty};

/// Lines are broken to stay within this many characters.
const WIDTH: usize = 100;
/// What a type within another leaves free, for the key and the brackets around it.
const MARGIN: usize = 30;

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
        _ => comment + &assigned("", &format!("export type {name} ="), ty, ";"),
    }
}

fn comment(doc: &Doc, indent: &str) -> String {
    match doc.lines()[..] {
        [] => String::new(),
        ref lines => format!("{indent}{}\n", comment_of(lines, indent)),
    }
}

fn comment_of(lines: &[&str], indent: &str) -> String {
    let room = room(indent, "/**  */".len());
    match lines.iter().flat_map(|line| wrapped(line, room)).collect::<Vec<_>>()[..] {
        [line] => format!("/** {line} */"),
        ref lines => {
            let line = |line: &&str| format!("{indent} * {line}").trim_end().to_owned() + "\n";
            format!("/**\n{}{indent} */", lines.iter().map(line).collect::<String>())
        }
    }
}

/// Breaks prose at spaces. A tag's value and indented code mean what they do only on one line.
fn wrapped(mut line: &str, room: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    let is_prose = !line.starts_with(['@', '\t', '|']) && !line.starts_with("    ");
    while let Some((limit, _)) = line.char_indices().nth(room).filter(|_| is_prose) {
        let after = || Some(limit + line[limit..].find(' ')?);
        let Some(space) = line[..limit].rfind(' ').filter(|&at| at > 0).or_else(after) else {
            break;
        };
        lines.push(&line[..space]);
        line = line[space..].trim_start_matches(' ');
    }
    lines.push(line);
    lines
}

/// How many characters are left on a line after `indent` and `used` more.
fn room(indent: &str, used: usize) -> usize {
    WIDTH.saturating_sub(indent.len() + used).max(MARGIN)
}

/// The `parts` on one line, if they fit in `room`.
fn one_line(parts: &[String], separator: &str, room: usize) -> Option<String> {
    Some(parts.join(separator))
        .filter(|line| line.chars().nth(room).is_none() && !line.contains('\n'))
}

/// The members of a union on one line, or else each on a new one.
fn union(members: &[Ty], indent: &str, room: usize) -> String {
    let inner = format!("{indent}    ");
    let members: Vec<_> =
        members.iter().map(|it| written(it, &inner, Binding::Intersection)).collect();
    one_line(&members, " | ", room)
        .unwrap_or_else(|| members.iter().map(|member| format!("\n{indent}  | {member}")).collect())
}

/// The lines of an alias or a property, whose type stands between `head` and `tail`.
fn assigned(indent: &str, head: &str, ty: &Ty, tail: &str) -> String {
    let text = match ty {
        Ty::Union(members) => union(members, indent, room(indent, head.len() + 1 + tail.len())),
        _ => written(ty, indent, Binding::Union),
    };
    let space = if text.starts_with('\n') { "" } else { " " };
    format!("{indent}{head}{space}{text}{tail}\n")
}

fn intersection(parts: &[Ty], indent: &str) -> String {
    let operand =
        |part| short_object(part).unwrap_or_else(|| written(part, indent, Binding::Operand));
    let parts: Vec<_> = parts.iter().map(operand).collect();
    match parts.iter().any(|part| part.contains('\n')) {
        true => parts.join(" & "),
        false => one_line(&parts, " & ", room(indent, MARGIN))
            .unwrap_or_else(|| parts.join(&format!(" &\n{indent}  "))),
    }
}

/// `{ kind: "a" }`, for an object that has nothing but a tag.
fn short_object(ty: &Ty) -> Option<String> {
    let Ty::Object(Object { properties, index: None }) = ty else { return None };
    let [Property { key, is_optional: false, doc, ty: Ty::Literal(tag, _) }] = &properties[..]
    else {
        return None;
    };
    (*doc == Doc::default()).then(|| format!("{{ {}: {tag} }}", property_key(key)))
}

/// `ty`, in parentheses unless it holds together as tightly as is `needed`.
fn written(ty: &Ty, indent: &str, needed: Binding) -> String {
    let (text, binding) = recurse(|| match ty {
        Ty::Union(members) => match union(members, indent, room(indent, MARGIN)) {
            lines if lines.starts_with('\n') => (format!("({lines}\n{indent})"), Binding::Operand),
            line => (line, Binding::Union),
        },
        Ty::Intersection(parts) => (intersection(parts, indent), Binding::Intersection),
        Ty::Noted(note, ty) => {
            (format!("{} {}", comment_of(&[note], indent), written(ty, indent, needed)), needed)
        }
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
    let inner = format!("{indent}  ");
    let slot = |(slot, ty): &(Slot, Ty)| match slot {
        Slot::Required => written(ty, &inner, Binding::Union),
        Slot::Optional => written(ty, &inner, Binding::Operand) + "?",
        Slot::Rest => format!("...{}", array(ty, &inner)),
    };
    let slots: Vec<_> = slots.iter().map(slot).collect();
    let lines = || format!("\n{inner}{},\n{indent}", slots.join(&format!(",\n{inner}")));
    format!("[{}]", one_line(&slots, ", ", room(indent, MARGIN)).unwrap_or_else(lines))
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
        text += &assigned(&inner, &format!("{key}{mark}:"), &property.ty, ";");
    }
    if let Some(ty) = index {
        let is_optional = properties.iter().any(|property| property.is_optional);
        let tail = if is_optional { " | undefined;" } else { ";" };
        text += &assigned(&inner, "[key: string]:", ty, tail);
    }
    text + indent + "}"
}
