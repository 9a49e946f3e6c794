//! The global types of JavaScript, the DOM and Node.js whose values JSON cannot hold.

use oxc_ast::ast::{TSType, TSTypeName};

use super::Evaluator;
use super::instance::check_arity;
use super::ty::{Env, Leaf, Ty};
use crate::Result;
use crate::typescript::algebra::Parts;
use crate::typescript::script::{Meaning, Place};

/// Each row has the least and the most type arguments that its types take.
const RUNTIME_ONLY: &[(&str, usize, usize)] = &[
    ("Function Date RegExp ArrayBuffer SharedArrayBuffer ArrayBufferLike RegExpMatchArray", 0, 0),
    ("RegExpExecArray TemplateStringsArray Disposable AsyncDisposable", 0, 0),
    (ERRORS, 0, 0),
    ("Set ReadonlySet WeakSet WeakRef Promise PromiseLike", 1, 1),
    ("Map ReadonlyMap WeakMap", 2, 2),
    ("Iterator IterableIterator AsyncIterable AsyncIterator AsyncIterableIterator", 1, 3),
    ("Generator AsyncGenerator", 0, 3),
    (VIEWS, 0, 1),
    ("URL URLSearchParams Blob File FileList FormData Headers Request Response BufferSource", 0, 0),
    ("AbortController AbortSignal TextDecoder TextEncoder WebSocket Worker MessagePort", 0, 0),
    ("CryptoKey XMLHttpRequest Storage Window Document DocumentFragment ShadowRoot Element", 0, 0),
    ("Node NodeList Text SVGElement SVGSVGElement CSSStyleDeclaration DOMRect ImageData", 0, 0),
    ("ImageBitmap OffscreenCanvas CanvasGradient CanvasPattern CanvasRenderingContext2D", 0, 0),
    ("HTMLElement HTMLAnchorElement HTMLButtonElement HTMLCanvasElement HTMLDivElement", 0, 0),
    ("HTMLFormElement HTMLIFrameElement HTMLImageElement HTMLInputElement HTMLSelectElement", 0, 0),
    ("HTMLSpanElement HTMLTextAreaElement HTMLAudioElement HTMLVideoElement MediaStream", 0, 0),
    ("Event EventTarget UIEvent MouseEvent KeyboardEvent PointerEvent TouchEvent FocusEvent", 0, 0),
    ("DragEvent WheelEvent ErrorEvent CloseEvent Console", 0, 0),
    ("CustomEvent MessageEvent ProgressEvent ReadableStream WritableStream", 0, 1),
    ("TransformStream", 0, 2),
    ("Intl.Collator Intl.DateTimeFormat Intl.Locale Intl.NumberFormat Intl.PluralRules", 0, 0),
    ("NodeJS.ReadableStream NodeJS.WritableStream NodeJS.ReadWriteStream NodeJS.Process", 0, 0),
    ("NodeJS.Timeout NodeJS.Timer NodeJS.Immediate NodeJS.ErrnoException", 0, 0),
    ("NodeJS.EventEmitter NodeJS.TypedArray NodeJS.ArrayBufferView", 0, 1),
];
const ERRORS: &str = "Error AggregateError EvalError RangeError ReferenceError SyntaxError \
    TypeError URIError DOMException";
const VIEWS: &str = "ArrayBufferView DataView Buffer Int8Array Int16Array Int32Array BigInt64Array \
    Uint8Array Uint8ClampedArray Uint16Array Uint32Array BigUint64Array Float16Array Float32Array \
    Float64Array";

impl<'s> Evaluator<'s, '_, '_> {
    pub(super) fn runtime_global(
        &mut self,
        name: &'s str,
        arguments: &[Ty<'s>],
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        let Some(&(_, least, most)) = RUNTIME_ONLY.iter().find(|row| is_among(row.0, name)) else {
            return Ok(None);
        };
        check_arity(name, arguments.len(), least, most, at)?;
        Ok(Some(self.runtime(Leaf::Runtime(name), arguments, at)))
    }

    /// `leaf` with type arguments, which only `extends` and `infer` look at.
    pub(super) fn runtime(&mut self, leaf: Leaf<'s>, arguments: &[Ty<'s>], at: Place) -> Ty<'s> {
        let ty = self.leaf(leaf, at);
        if !arguments.is_empty() {
            self.memo.type_arguments.insert(ty, self.project.slice(arguments));
        }
        ty
    }

    /// The library's type that `path` names, such as `NodeJS.Timeout` or `globalThis.Date`.
    pub(super) fn in_global_namespace(
        &mut self,
        path: &'s TSTypeName<'s>,
        arguments: &'s [TSType<'s>],
        env: Env<'s>,
        at: Place,
    ) -> Result<Option<Ty<'s>>> {
        let TSTypeName::QualifiedName(path) = path else { return Ok(None) };
        let TSTypeName::IdentifierReference(left) = &path.left else { return Ok(None) };
        let (left, right) = (left.name.as_str(), path.right.name.as_str());
        if !matches!(left, "globalThis" | "Intl" | "NodeJS")
            || self.project.lookup(env.scope, left, Meaning::Container, at)?.is_some()
        {
            return Ok(None);
        }
        let name = match left {
            "globalThis" => right,
            _ => self.project.concat([left, ".", right].into_iter(), at)?,
        };
        let arguments = self.defer_all(arguments, env);
        self.builtin(name, &arguments, at)
    }

    /// What one type that JSON cannot hold needs to be assignable to another of its family.
    pub(super) fn runtime_parts(
        &mut self,
        from: Ty<'s>,
        to: Ty<'s>,
    ) -> Result<Option<Parts<Ty<'s>>>> {
        let Some((given, wanted)) = self.runtime_arguments(from, to) else {
            // A constructor is a `Function`, but cannot be called.
            return Ok(self.has_signature(to).then(|| false.into()));
        };
        Ok(Some(match (to.as_leaf(), given, wanted) {
            (Some(Leaf::FUNCTION | Leaf::CONSTRUCTOR), &[a, b], &[c, d]) => {
                self.signature_parts([a, b], [c, d])?
            }
            (Some(super::function::DEFERRED), _, _) => self.identity_parts(given, wanted)?,
            _ => Parts::All(given.iter().copied().zip(wanted.iter().copied()).collect()),
        }))
    }

    /// The type arguments of both, if `from` is of the family of `to`.
    pub(super) fn runtime_arguments(
        &self,
        from: Ty<'s>,
        to: Ty<'s>,
    ) -> Option<(&'s [Ty<'s>], &'s [Ty<'s>])> {
        let (Leaf::Runtime(narrow), Leaf::Runtime(wide)) = (from.as_leaf()?, to.as_leaf()?) else {
            return None;
        };
        let subtypes = match wide {
            "ReadonlyMap" => "Map",
            "ReadonlySet" => "Set",
            "PromiseLike" => "Promise",
            "Uint8Array" => "Buffer",
            "Blob" => "File",
            "Error" => ERRORS,
            "ArrayBufferView" => VIEWS,
            _ => "",
        };
        let of = |ty| self.memo.type_arguments.get(&ty).copied().unwrap_or_default();
        (narrow == wide || is_among(subtypes, narrow)).then(|| (of(from), of(to)))
    }
}

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}
