//! `form`, `select`, `narrow`, `normalize` and the UJSX tree.

mod filter;
mod form;
mod narrow;
mod narrow_soundness;
mod normalize;
mod select;
#[cfg(all(feature = "cbor", feature = "msgpack"))]
mod transcode;
mod ujsx;

use serde_json::Value;
use tapeline::{ErrorKind, Limit, Notation, Rejection, Schema};

#[track_caller]
fn compile(notation: Notation, schema: &Value) -> Schema {
    Schema::builder().notation(notation).compile(&schema.to_string()).unwrap()
}

#[track_caller]
fn limit_of(rejection: &Rejection) -> Limit {
    match rejection.errors()[0].kind() {
        ErrorKind::Limit(limit) => *limit,
        _ => panic!("not a limit: {rejection}"),
    }
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}
