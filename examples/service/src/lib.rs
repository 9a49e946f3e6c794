//! A service that checks orders against `examples/order.schema.json`.
//!
//! | Request | Body | Response |
//! |---|---|---|
//! | `POST /order` | One order | 204, or 400 with the errors |
//! | `POST /orders` | JSON Lines of any length | The counts and the first rejects: 200, or 400 if there are any |

use axum::body::{Body, Bytes};
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{BoxError, Json, Router};
use http_body_util::BodyExt;
use serde::Serialize;
use serde_json::{Value, json};
use tapeline::ingest::{Event, Feed, Framing, Ingest, StreamError};
use tapeline::{Limits, Schema, SchemaError};

/// The size of the largest order. It also bounds what an upload holds in memory.
pub const RECORD_BYTES: usize = 64 << 10;

/// How many of an upload's rejects are listed.
pub const MOST_REJECTS: usize = 20;

/// The routes. They share one schema, which is compiled here.
pub fn router() -> Result<Router, SchemaError> {
    let limits = Limits::default().with_record_bytes(RECORD_BYTES).with_errors(10);
    let schema =
        Schema::builder().limits(limits).compile(include_str!("../../order.schema.json"))?;
    Ok(Router::new()
        .route("/order", post(order).layer(DefaultBodyLimit::max(RECORD_BYTES)))
        .route("/orders", post(orders))
        .with_state(schema))
}

async fn order(State(schema): State<Schema>, body: Bytes) -> Response {
    match schema.validate(&body) {
        Ok(()) => StatusCode::NO_CONTENT.into_response(),
        Err(rejection) => (StatusCode::BAD_REQUEST, Json(rejection.for_client())).into_response(),
    }
}

async fn orders(State(schema): State<Schema>, body: Body) -> Response {
    let mut report = Report::default();
    let feed = Ingest::new(&schema).framing(Framing::Lines).feed();
    report.error = check_upload(body, feed, &mut report).await.err().map(|error| error.to_string());
    let is_clean = report.rejected == 0 && report.error.is_none();
    (if is_clean { StatusCode::OK } else { StatusCode::BAD_REQUEST }, Json(report)).into_response()
}

async fn check_upload(mut body: Body, mut feed: Feed, report: &mut Report) -> Result<(), BoxError> {
    while let Some(frame) = body.frame().await {
        if let Some(bytes) = frame?.data_ref() {
            feed.push(bytes);
            take_records(&mut feed, report).await?;
        }
    }
    feed.end();
    Ok(take_records(&mut feed, report).await?)
}

async fn take_records(feed: &mut Feed, report: &mut Report) -> Result<(), StreamError> {
    while let Some(event) = feed.next_event()? {
        let Event::Record(record) = event else { continue };
        // Lets other requests run during a long upload. A real service would wait here to store the record.
        tokio::task::coop::consume_budget().await;
        let Some(rejection) = record.rejection() else {
            report.valid += 1;
            continue;
        };
        report.rejected += 1;
        if report.rejects.len() < MOST_REJECTS {
            report.rejects.push(json!({"line": record.line(), "why": rejection.for_client()}));
        }
    }
    Ok(())
}

/// The response to an upload.
#[derive(Default, Serialize)]
struct Report {
    valid: u64,
    rejected: u64,
    rejects: Vec<Value>,
    /// Why the upload was not read to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}
