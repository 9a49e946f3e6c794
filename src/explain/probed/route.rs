//! Keyword locations: where a rule is written, and the references by which a run came to it.

use std::sync::Arc;

use bumpalo::Bump;
use tapeline_ir::lazy::Lazy;
use tapeline_ir::source::document_uri;
use tapeline_ir::source::{Origin, SourceId, uri};
use tapeline_ir::{Check, Ir, NodeId, Rule};

use crate::SourceLocation;
use crate::compiled::Compiled;

/// Names a rule of the schema's graph without borrowing it.
#[derive(Clone, Copy)]
pub(crate) struct RuleId {
    pub(crate) node: NodeId,
    pub(crate) index: usize,
}

/// A place in the schema, as text. All errors or annotations from that place share one.
#[derive(Debug)]
pub(crate) struct Keyword {
    pub(crate) name: String,
    /// From the top of the document.
    pub(crate) pointer: String,
    pub(crate) absolute_location: String,
    pub(crate) source: SourceLocation,
    document: SourceId,
}

/// A step of a run that shows in what is reported: through a reference, or under a condition.
pub(crate) struct Hop {
    pub(crate) rule: RuleId,
    pub(crate) target: NodeId,
    ends: Lazy<Option<Box<Ends>>>,
}

/// The place of a reference, and of its target.
type Ends = (Arc<Keyword>, Keyword);

/// The hops that a run is within, innermost first, each with the position of the value that it was on.
#[derive(Clone, Copy, Default)]
pub(crate) struct HopStack<'r>(Option<&'r (&'r Hop, usize, HopStack<'r>)>);

/// A rule, and the way to it from the top of the schema.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub(crate) keyword: Arc<Keyword>,
    pub(crate) location: String,
    /// The references on the way, each with the length of `location` up to its end.
    references: Vec<(usize, Arc<Keyword>)>,
}

impl RuleId {
    pub(crate) fn get<'a>(self, ir: &Ir<'a>) -> &'a Rule<'a> {
        &ir[self.node].rules[self.index]
    }
}

impl Keyword {
    pub(crate) fn new(schema: &Compiled, name: &str, origin: Origin<'_>) -> Self {
        let (resource, inside) = origin.in_resource();
        let base = resource.unwrap_or(&schema.sources.get(origin.source).uri);
        Self {
            name: name.into(),
            pointer: origin.pointer(),
            absolute_location: format!("{base}#{}", uri::encode_fragment(&inside)),
            source: schema.sources.locate(origin.source, origin.span),
            document: origin.source,
        }
    }

    pub(crate) fn of_rule(schema: &Compiled, rule: &Rule<'_>) -> Arc<Self> {
        Arc::new(Self::new(schema, rule.keyword, rule.origin))
    }

    /// The keyword `name` that stands beside this one and modifies it.
    pub(crate) fn modifier(&self, name: &str) -> Self {
        let renamed = |place: &str| format!("{}{name}", place.trim_end_matches(&self.name));
        Self {
            name: name.into(),
            pointer: renamed(&self.pointer),
            absolute_location: renamed(&self.absolute_location),
            source: self.source.clone(),
            document: self.document,
        }
    }

    /// The pointer from `base`, if this is written within it.
    fn below(&self, base: &Keyword) -> Option<&str> {
        let rest = self.pointer.strip_prefix(&base.pointer)?;
        (self.document == base.document && (rest.is_empty() || rest.starts_with('/')))
            .then_some(rest)
    }
}

impl Hop {
    pub(crate) fn new(rule: RuleId, target: NodeId) -> Self {
        Self { rule, target, ends: Lazy::new() }
    }

    fn ends(&self, schema: &Compiled) -> Option<&Ends> {
        let ends = self.ends.get_or_init(|| {
            let rule = self.rule.get(schema.ir());
            matches!(rule.check, Check::Ref(_)).then(|| {
                let target = Keyword::new(schema, "", schema.ir()[self.target].origin);
                Box::new((Keyword::of_rule(schema, rule), target))
            })
        });
        ends.as_deref()
    }
}

impl<'r> HopStack<'r> {
    pub(crate) fn enter(&mut self, arena: &'r Bump, hop: &'r Hop, position: usize) {
        self.0 = Some(arena.alloc((hop, position, *self)));
    }

    pub(crate) fn leave(&mut self) {
        *self = self.0.map(|link| link.2).unwrap_or_default();
    }

    /// Appends the hops to `path`, outermost first.
    pub(crate) fn unroll(self, path: &mut bumpalo::collections::Vec<'_, (&'r Hop, usize)>) {
        let start = path.len();
        path.extend(std::iter::successors(self.0, |link| link.2.0).map(|link| (link.0, link.1)));
        path[start..].reverse();
    }
}

impl Route {
    pub(crate) fn new(
        schema: &Compiled,
        top: &Keyword,
        path: &[(&Hop, usize)],
        keyword: Arc<Keyword>,
    ) -> Self {
        let references = || path.iter().filter_map(|(hop, _)| hop.ends(schema));
        let most = references().map(|ends| ends.0.pointer.len()).sum::<usize>();
        let mut route = Self {
            location: String::with_capacity(most + keyword.pointer.len()),
            references: Vec::new(),
            keyword,
        };
        let mut base = top;
        for (reference, target) in references() {
            Self::extend(&mut route.location, &mut route.references, reference, base);
            route.references.push((route.location.len(), Arc::clone(reference)));
            base = target;
        }
        Self::extend(&mut route.location, &mut route.references, &route.keyword, base);
        route
    }

    /// The URI of the subschema that the first `length` bytes of the location lead to.
    pub(crate) fn absolute_location_at(&self, length: usize) -> Option<String> {
        let next = self.references.iter().find(|(end, _)| *end > length);
        let (end, keyword) =
            next.map_or((self.location.len(), &self.keyword), |(end, keyword)| (*end, keyword));
        let rest = uri::encode_fragment(&self.location[length..end]);
        let in_document = || {
            let pointer = keyword.pointer.strip_suffix(&self.location[length..end])?;
            Some(format!("{}#{}", document_uri(&keyword.source), uri::encode_fragment(pointer)))
        };
        keyword.absolute_location.strip_suffix(&*rest).map(str::to_owned).or_else(in_document)
    }

    /// A rule that a front end moved out of `base`, as by merging types, is named by its own pointer.
    fn extend(
        location: &mut String,
        references: &mut Vec<(usize, Arc<Keyword>)>,
        keyword: &Keyword,
        base: &Keyword,
    ) {
        let rest = keyword.below(base).unwrap_or_else(|| {
            location.clear();
            references.clear();
            &keyword.pointer
        });
        location.push_str(rest);
    }
}
