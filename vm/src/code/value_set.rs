//! The values of an `enum`, arranged for lookup by kind.

use std::fmt;

use foldhash::quality::RandomState;

use super::{KeyTable, Label};
use crate::equality::{Comparer, Context};
use crate::halt::Stop;
use crate::tape::{Item, Tape};
use crate::{Kind, Kinds, ScanError, Scanner, Value, Work};

/// A set of JSON values, compared by value.
pub struct ValueSet {
    /// Which of `null`, `false` and `true` it has.
    pub(crate) singletons: Kinds,
    pub(crate) strings: KeyTable,
    others: Option<Box<Others>>,
}

/// Numbers, arrays and objects.
struct Others {
    /// Holds them as the elements of one array.
    scanner: Scanner,
    text: Box<str>,
    kinds: Kinds,
    /// Those that equal an `i64`, sorted.
    integers: Vec<i64>,
    hasher: RandomState,
    /// The hash and position of each, sorted.
    hashes: Vec<(u64, usize)>,
}

impl ValueSet {
    /// The set of the `singletons` among `null`, `false` and `true`, the distinct `strings`, and the
    /// numbers, arrays and objects in the JSON array `others`.
    pub fn new(
        singletons: Kinds,
        strings: &[&str],
        others: Option<&str>,
    ) -> Result<Self, ScanError> {
        let case = Label(0).into();
        Ok(Self {
            singletons: singletons & (Kinds::of(Kind::Null) | Kinds::BOOLEAN),
            strings: KeyTable::new(
                &strings.iter().map(|&text| (text, case)).collect::<Vec<_>>(),
                case,
            ),
            others: others.map(Others::new).transpose()?.map(Box::new),
        })
    }

    /// Whether the set has every value of `kind`, or else none, if either is so.
    pub(crate) fn has_all_of(&self, kind: Kind) -> Option<bool> {
        let has_some = match kind {
            Kind::String => !self.strings.is_empty(),
            _ => self.others.as_ref().is_some_and(|others| others.kinds.has(kind)),
        };
        (!has_some).then(|| self.singletons.has(kind))
    }

    /// Whether the set has the number, array or object at `at`.
    #[inline(never)]
    pub(crate) fn has_other<'t>(
        &self,
        tape: impl Tape<'t>,
        at: usize,
        comparer: &mut Comparer,
        cx: &mut Context<'_>,
    ) -> Result<bool, Stop> {
        let item = tape.item(at);
        let Some(others) = self.others.as_deref().filter(|others| others.kinds.has(item.kind()))
        else {
            return Ok(false);
        };
        if let Some(integer) =
            (item.kind() == Kind::Integer).then(|| item.number().short_integer()).flatten()
        {
            return Ok(others.integers.binary_search(&integer).is_ok());
        }
        let hash = comparer.hash(&others.hasher, tape, at, cx)?;
        let first = others.hashes.partition_point(|entry| entry.0 < hash);
        for &(_, candidate) in others.hashes[first..].iter().take_while(|entry| entry.0 == hash) {
            if comparer.equal((tape, at), (others.scanner.tape(), candidate), cx)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Others {
    fn new(text: &str) -> Result<Self, ScanError> {
        let mut scanner = Scanner::new();
        scanner.scan(text.as_bytes(), usize::MAX)?;
        scanner.resolve_repeats();
        let values = scanner.root().elements();
        let kind_of = |value: Value<'_>| {
            if value.as_number().is_some() { Kinds::NUMBER } else { Kinds::of(value.kind()) }
        };
        let kinds: Kinds = values.clone().map(kind_of).collect();
        let mut integers: Vec<i64> = values
            .clone()
            .filter_map(|value| value.as_number()?.to_i128()?.try_into().ok())
            .collect();
        integers.sort_unstable();

        let (hasher, mut comparer) = (RandomState::default(), Comparer::default());
        let mut cx = Context { work: &mut Work::new(u64::MAX), distinct_keys: true };
        let hash =
            |at: usize| Some((comparer.hash(&hasher, scanner.tape(), at, &mut cx).ok()?, at));
        let mut hashes: Vec<_> = values.map(Value::position).filter_map(hash).collect();
        hashes.sort_unstable();
        Ok(Self { scanner, text: text.into(), kinds, integers, hasher, hashes })
    }
}

impl fmt::Display for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let singletons = self.singletons.iter().map(|kind| Kinds::of(kind).to_string());
        let strings = self.strings.entries().into_iter().map(|(text, _)| format!("{text:?}"));
        let others = self
            .others
            .iter()
            .filter_map(|others| others.text.strip_prefix('[')?.strip_suffix(']'))
            .map(str::to_owned);
        write!(f, "{{{}}}", singletons.chain(strings).chain(others).collect::<Vec<_>>().join(", "))
    }
}
