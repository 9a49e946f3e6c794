//! Walks the tree: control flow, variables, and the operators with compiled operands.

use smallvec::SmallVec;
use tapeline_ir::pointer;
use tapeline_ir::stack::recurse;
use tapeline_vm::TextTest;

use super::compile::{Expr, Loop, Path, split_path};
use super::run::{Run, Stop};
use super::value::{Outcome, Val};

/// A variable, within those of the loops around it.
pub(super) struct Binding<'v, 's> {
    name: &'v str,
    value: Val<'v>,
    outer: Scope<'v, 's>,
}

type Scope<'v, 's> = Option<&'s Binding<'v, 's>>;

impl<'v> Run<'v, '_> {
    #[inline]
    pub(super) fn evaluate(&mut self, expr: &Expr<'v>, scope: Scope<'v, '_>) -> Outcome<'v> {
        self.spend(1)?;
        match *expr {
            Expr::Literal(value) => Ok(value),
            _ => recurse(|| self.operate(expr, scope)),
        }
    }

    fn operate(&mut self, expr: &Expr<'v>, scope: Scope<'v, '_>) -> Outcome<'v> {
        match *expr {
            Expr::Literal(value) => Ok(value),
            Expr::Call(function, operands) => {
                let mut values = SmallVec::<[_; 4]>::new();
                for operand in operands {
                    values.push(self.evaluate(operand, scope)?);
                }
                function(self, &values)
            }
            Expr::Get { path, default } => {
                let found = self.look_up(path, scope)?;
                let default = default.map(|default| self.evaluate(default, scope)).transpose()?;
                found.or(default).ok_or(Stop::Failed("a path leads nowhere, and has no default"))
            }
            Expr::Exists(path) => Ok(Val::Bool(self.look_up(path, scope)?.is_some())),
            Expr::If([condition, then, otherwise]) => {
                let holds = self.evaluate(condition, scope)?.is_truthy();
                self.evaluate(if holds { then } else { otherwise }, scope)
            }
            Expr::Seek { until, operands } => self.seek(until, operands, scope),
            Expr::Format(test, subject) => {
                let text = self.evaluate(subject, scope)?.as_str();
                self.scan(text.map_or(0, str::len))?;
                Ok(Val::Bool(text.is_some_and(test)))
            }
            Expr::Matches(index, subject) => {
                let subject = self.evaluate(subject, scope)?;
                let text = self.text(subject)?.lossy();
                self.scan(text.len())?;
                Ok(Val::Bool(self.patterns[index].test(
                    &text,
                    &mut self.caches[index],
                    self.work,
                )?))
            }
            Expr::Filter(each) => {
                self.gather(each, scope, |item, kept| kept.is_truthy().then_some(item))
            }
            Expr::Map(each) => self.gather(each, scope, |_, result| Some(result)),
            Expr::Reduce(each, (name, initial)) => self.reduce(each, name, initial, scope),
            Expr::Patch(document, additions) => {
                let mut document = self.evaluate(document, scope)?;
                for (pointer, value) in additions {
                    let value = self.evaluate(value, scope)?;
                    document = self.add_at(document, pointer, value)?;
                }
                Ok(document)
            }
        }
    }

    fn seek(&mut self, until: bool, operands: &[Expr<'v>], scope: Scope<'v, '_>) -> Outcome<'v> {
        let mut last = Val::Undefined;
        for operand in operands {
            last = self.evaluate(operand, scope)?;
            if last.is_truthy() == until {
                break;
            }
        }
        Ok(last)
    }

    fn look_up(&mut self, path: &Path<'v>, scope: Scope<'v, '_>) -> Result<Option<Val<'v>>, Stop> {
        match path {
            Path::Fixed(name, tokens) => self.walk(name, tokens, scope),
            Path::Computed(path) => {
                let Val::String(path) = self.evaluate(path, scope)? else {
                    return Err(Stop::Failed("a path is not a string"));
                };
                self.spend(path.bytes())?;
                let path = path.lossy();
                let (name, pointer) = split_path(&path);
                pointer::parse(pointer).map_or(Ok(None), |tokens| self.walk(name, &tokens, scope))
            }
        }
    }

    fn walk(
        &mut self,
        name: &str,
        tokens: &[impl AsRef<str>],
        scope: Scope<'v, '_>,
    ) -> Result<Option<Val<'v>>, Stop> {
        let mut found = if name.is_empty() {
            Some(self.read(self.input)?)
        } else {
            self.variable(name, scope)?
        };
        for token in tokens {
            let Some(parent) = found else { break };
            self.spend(1)?;
            found = self.child(parent, token.as_ref())?;
        }
        Ok(found.filter(|found| !matches!(found, Val::Undefined)))
    }

    fn variable(&mut self, name: &str, scope: Scope<'v, '_>) -> Result<Option<Val<'v>>, Stop> {
        for binding in std::iter::successors(scope, |binding| binding.outer) {
            self.scan(name.len())?;
            if binding.name == name {
                return Ok(Some(binding.value));
            }
        }
        Ok(None)
    }

    /// The array of what `pick` makes of each item and the body's result for it.
    fn gather(
        &mut self,
        each: &Loop<'v>,
        outer: Scope<'v, '_>,
        pick: fn(Val<'v>, Val<'v>) -> Option<Val<'v>>,
    ) -> Outcome<'v> {
        let array = self.evaluate(&each.array, outer)?;
        let items = self.items(array)?;
        let mut picked = self.list(items.len())?;
        for &value in items {
            let result =
                self.evaluate(&each.body, Some(&Binding { name: each.item, value, outer }))?;
            picked.extend(pick(value, result));
        }
        Ok(Val::Array(picked.into_bump_slice()))
    }

    fn reduce(
        &mut self,
        each: &Loop<'v>,
        name: &'v str,
        initial: &Expr<'v>,
        outer: Scope<'v, '_>,
    ) -> Outcome<'v> {
        let array = self.evaluate(&each.array, outer)?;
        let mut accumulator = Binding { name, value: self.evaluate(initial, outer)?, outer };
        for &value in self.items(array)? {
            let item = Binding { name: each.item, value, outer: Some(&accumulator) };
            accumulator.value = self.evaluate(&each.body, Some(&item))?;
        }
        Ok(accumulator.value)
    }
}
