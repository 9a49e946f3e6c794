//! A JSON value that keeps its keys in order, where serde_json's `Value` would sort them.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use serde_json::{Value, json};
use simd_json::Node;

/// A record to be altered. It displays as JSON without spaces.
#[derive(Clone, Debug)]
pub struct Tree(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Scalar(Value),
    Array(Vec<Tree>),
    /// Each key is a string.
    Object(Vec<(Tree, Tree)>),
}

impl Tree {
    /// Parses `record`.
    pub fn parse(record: &[u8]) -> simd_json::Result<Self> {
        Ok(Self::read(&mut simd_json::to_tape(&mut record.to_vec())?.0.iter()))
    }

    fn read(nodes: &mut std::slice::Iter<'_, Node<'_>>) -> Self {
        Self(match *nodes.next().expect("a tape holds whole values") {
            Node::String(text) => Kind::Scalar(text.into()),
            Node::Static(scalar) => Kind::Scalar(json!(simd_json::OwnedValue::Static(scalar))),
            Node::Array { len, .. } => Kind::Array((0..len).map(|_| Self::read(nodes)).collect()),
            Node::Object { len, .. } => {
                Kind::Object((0..len).map(|_| (Self::read(nodes), Self::read(nodes))).collect())
            }
        })
    }

    /// Puts the members of every object in a random order.
    pub fn shuffle(&mut self, rng: &mut Rng) {
        match &mut self.0 {
            Kind::Scalar(_) => {}
            Kind::Array(elements) => elements.iter_mut().for_each(|element| element.shuffle(rng)),
            Kind::Object(members) => {
                rng.shuffle(members);
                members.iter_mut().for_each(|(_, value)| value.shuffle(rng));
            }
        }
    }

    /// Gives a random leaf another type.
    pub fn mistype(&mut self, rng: &mut Rng) {
        let child = match &mut self.0 {
            Kind::Array(elements) => rng.choice(elements),
            Kind::Object(members) => rng.choice(members).map(|(_, value)| value),
            Kind::Scalar(Value::String(_)) => return self.0 = Kind::Scalar(42.into()),
            Kind::Scalar(_) => None,
        };
        match child {
            Some(child) => child.mistype(rng),
            None => self.0 = Kind::Scalar("n/a".into()),
        }
    }
}

impl Display for Tree {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Scalar(value) => value.fmt(out),
            Kind::Array(elements) => {
                let elements: Vec<_> = elements.iter().map(Self::to_string).collect();
                write!(out, "[{}]", elements.join(","))
            }
            Kind::Object(members) => {
                let members: Vec<_> =
                    members.iter().map(|(key, value)| format!("{key}:{value}")).collect();
                write!(out, "{{{}}}", members.join(","))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECORD: &str = r#"{"z":[1,-2.5,null],"b\n":{"y":true,"x":"é","w":{}},"a":"","m":7}"#;

    fn altered(alter: fn(&mut Tree, &mut Rng)) -> String {
        let mut tree = Tree::parse(RECORD.as_bytes()).unwrap();
        alter(&mut tree, &mut Rng::with_seed(1));
        tree.to_string()
    }

    #[test]
    fn keys_keep_their_order() {
        assert_eq!(altered(|_, _| {}), RECORD);
    }

    #[test]
    fn shuffling_changes_the_text_and_not_the_value() {
        let value = |text: &str| serde_json::from_str::<Value>(text).unwrap();
        let shuffled = altered(Tree::shuffle);
        assert_ne!(shuffled, RECORD);
        assert_eq!(value(&shuffled), value(RECORD));
    }
}
