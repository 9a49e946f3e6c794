//! Warns of the places that no JSON value fits, as their author most likely meant otherwise.

use foldhash::HashSet;
use tapeline_ir::Types;
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::wording::Quoted;

use crate::Result;
use crate::typescript::script::Place;
use crate::typescript::types::Evaluator;
use crate::typescript::types::json_types::DATE;
use crate::typescript::types::object::Property;
use crate::typescript::types::ty::{Kind, Leaf, Ty};

pub(super) fn review<'s>(evaluator: &mut Evaluator<'s, '_, '_>, entry: Ty<'s>) -> Result<()> {
    let mut review = Review { evaluator, pending: Vec::new(), seen: HashSet::default() };
    review.unnamed(entry, true)?;
    while let Some((ty, is_needed)) = review.pending.pop() {
        review.visit(ty, is_needed)?;
    }
    Ok(())
}

struct Review<'e, 's, 'a, 'o> {
    evaluator: &'e mut Evaluator<'s, 'a, 'o>,
    /// Types to look into, each with whether every record has a value of it.
    pending: Vec<(Ty<'s>, bool)>,
    seen: HashSet<(Ty<'s>, Standing)>,
}

/// What it means for records if an object type admits nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Standing {
    /// No record is valid.
    Needed,
    /// Nothing is valid in its place.
    Alone,
    /// Another member of its union may be valid, as intersections often leave it.
    Spare,
}

impl<'s> Review<'_, 's, '_, '_> {
    fn visit(&mut self, ty: Ty<'s>, is_needed: bool) -> Result<()> {
        let mut shapes = self.evaluator.shapes(ty)?;
        shapes.retain(|&shape| self.evaluator.types_of(shape) != Types::NONE);
        let standing = match shapes[..] {
            [_] if is_needed => Standing::Needed,
            [_, _, ..] if self.any_is_possible(&shapes)? => Standing::Spare,
            _ => Standing::Alone,
        };
        for shape in shapes {
            if shape.as_leaf().is_none() && self.seen.insert((shape, standing)) {
                self.shape(shape, standing)?;
            }
        }
        Ok(())
    }

    fn any_is_possible(&mut self, shapes: &[Ty<'s>]) -> Result<bool> {
        'shapes: for shape in shapes {
            let Kind::Object(object) = shape.kind else { return Ok(true) };
            for property in object.properties.iter().filter(|it| !it.is_hidden()) {
                if self.is_impossible(property)? {
                    continue 'shapes;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn is_impossible(&mut self, property: &Property<'s>) -> Result<bool> {
        let ty = self.evaluator.documented(property.doc, property.ty);
        Ok(self.evaluator.json_types(ty)? == Types::NONE && self.evaluator.is_required(property)?)
    }

    fn shape(&mut self, shape: Ty<'s>, standing: Standing) -> Result<()> {
        match shape.kind {
            Kind::Object(object) => {
                for property in object.properties.iter().filter(|it| !it.is_hidden()) {
                    self.property(property, standing)?;
                }
                object.signatures.iter().try_for_each(|it| self.unnamed(it.ty, false))
            }
            Kind::Array(element) => self.unnamed(element, false),
            Kind::Tuple(elements) => elements.iter().try_for_each(|it| self.unnamed(it.ty, false)),
            Kind::Both(a, b) => [a, b].into_iter().try_for_each(|it| self.unnamed(it, false)),
            _ => Ok(()),
        }
    }

    fn property(&mut self, property: &Property<'s>, standing: Standing) -> Result<()> {
        let (name, at) = (Quoted(property.name()), property.place);
        let ty = self.evaluator.documented(property.doc, property.ty);
        let is_needed = standing == Standing::Needed && self.evaluator.is_required(property)?;
        self.pending.push((ty, is_needed));
        let is_impossible = self.is_impossible(property)?;
        match (self.rejects_dates(ty)?, is_impossible) {
            (true, true) if is_needed => {
                let text = format!("no object is valid, as {name} is required");
                self.warn_of_date("a required date", &text, at);
            }
            (true, _) => self.warn_of_date("a date", &format!("no date is valid at {name}"), at),
            (false, true) if standing != Standing::Spare => {
                let outcome =
                    if is_needed { "no object is valid" } else { "its type admits nothing" };
                let text = format!("no JSON value fits the required property {name}, so {outcome}");
                self.evaluator.project.cx.warnings.note_as(outcome, at.origin(), text);
            }
            _ => {}
        }
        Ok(())
    }

    /// Reviews the entry, an element or the value of an index signature.
    fn unnamed(&mut self, ty: Ty<'s>, is_needed: bool) -> Result<()> {
        if self.rejects_dates(ty)? {
            self.warn_of_date("a date", "no date is valid here", ty.place);
        }
        self.pending.push((ty, is_needed));
        Ok(())
    }

    /// Whether `ty` has `Date`, and yet does not admit the text of one.
    fn rejects_dates(&mut self, ty: Ty<'s>) -> Result<bool> {
        Ok(!self.evaluator.project.cx.options.dates_as_strings
            && self.evaluator.has(ty, DATE)?
            && !self.evaluator.has(ty, Leaf::String)?)
    }

    fn warn_of_date(&mut self, kind: &str, text: &str, at: Place) {
        let message =
            Message::advising(format!("{text}: JSON has no Date"), Advice::DatesAsStrings);
        self.evaluator.project.cx.warnings.note_as(kind, at.origin(), message);
    }
}
