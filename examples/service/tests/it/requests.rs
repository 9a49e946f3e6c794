//! Real requests to the service, which each test starts on a free port of the loopback address.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use tapeline_service::{MOST_REJECTS, RECORD_BYTES, router};

const ORDERS: &str = include_str!("../../../orders.jsonl");
const MISTAKES: &str = include_str!("../../../orders-with-mistakes.jsonl");

/// Only so that a hang fails the test.
const PATIENCE: Duration = Duration::from_secs(60);

/// Serves on one thread until the process ends.
fn start() -> SocketAddr {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let serve = async {
        axum::serve(tokio::net::TcpListener::from_std(listener)?, router().unwrap()).await
    };
    thread::spawn(move || runtime.block_on(serve).unwrap());
    address
}

struct Request(TcpStream);

impl Request {
    fn open(address: SocketAddr, path: &str, header: &str) -> Self {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let head = format!("POST {path} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n");
        write!(stream, "{head}{header}\r\n\r\n").unwrap();
        Self(stream)
    }

    fn upload(address: SocketAddr) -> Self {
        Self::open(address, "/orders", "Transfer-Encoding: chunked")
    }

    fn send(mut self, bytes: &[u8]) -> Self {
        self.0.write_all(bytes).unwrap();
        self
    }

    fn send_chunks(self, text: &str, size: usize) -> Self {
        text.as_bytes().chunks(size).fold(self, |request, chunk| {
            request.send(&[format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())
        })
    }

    fn finish_upload(self) -> (u16, Value) {
        self.send(b"0\r\n\r\n").response()
    }

    /// The status, and the body if that is JSON.
    fn response(mut self) -> (u16, Value) {
        let mut text = String::new();
        self.0.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        (status, serde_json::from_str(body).unwrap_or_default())
    }
}

fn post(address: SocketAddr, path: &str, body: &str) -> (u16, Value) {
    let length = format!("Content-Length: {}", body.len());
    Request::open(address, path, &length).send(body.as_bytes()).response()
}

/// The line, status and first place of each listed reject.
fn rejects(report: &Value) -> Value {
    let brief =
        |Reject { line, why }| json!([line, why["status"], why["errors"][0]["instanceLocation"]]);
    let rejects: Vec<Reject> = serde_json::from_value(report["rejects"].clone()).unwrap();
    rejects.into_iter().map(brief).collect()
}

#[derive(serde::Deserialize)]
struct Reject {
    line: u64,
    why: Value,
}

#[test]
fn a_single_body_is_accepted_or_explained() {
    let address = start();
    assert_eq!(post(address, "/order", ORDERS.lines().next().unwrap()), (204, Value::Null));

    let (status, body) = post(address, "/order", MISTAKES.lines().nth(2).unwrap());
    let error = &body["errors"][0];
    assert_eq!((status, &error["instanceLocation"]), (400, &json!("/items/0/quantity")));
    assert_eq!(error.get("absoluteKeywordLocation"), None);

    for malformed in ["", "{\"id\":"] {
        let (status, body) = post(address, "/order", malformed);
        assert_eq!((status, &body["status"]), (400, &json!("malformed")));
    }
}

#[test]
fn an_upload_gets_the_same_report_however_it_is_cut() {
    let address = start();
    let clean = json!({"valid": 5, "rejected": 0, "rejects": []});
    assert_eq!(Request::upload(address).send_chunks(ORDERS, 1).finish_upload(), (200, clean));

    let text = format!("{MISTAKES}{{\"id\":");
    let (status, report) = post(address, "/orders", &text);
    assert_eq!((status, &report["valid"], &report["rejected"]), (400, &json!(2), &json!(4)));
    let expected = json!([
        [2, "invalid", "/status"],
        [3, "invalid", "/items/0/quantity"],
        [5, "invalid", "/payment/days"],
        [6, "malformed", ""],
    ]);
    assert_eq!(rejects(&report), expected);
    for size in [7, 200] {
        assert_eq!(Request::upload(address).send_chunks(&text, size).finish_upload().1, report);
    }
}

#[test]
fn an_oversized_line_costs_only_itself_and_few_rejects_are_listed() {
    let text = format!("\"{}\"\n{}{ORDERS}", "x".repeat(2 * RECORD_BYTES), "1\n".repeat(30));
    let (_, report) = Request::upload(start()).send_chunks(&text, 4096).finish_upload();
    assert_eq!((&report["valid"], &report["rejected"]), (&json!(5), &json!(31)));
    assert_eq!(rejects(&report)[0], json!([1, "limit", ""]));
    assert_eq!(report["rejects"].as_array().unwrap().len(), MOST_REJECTS);
}

#[test]
fn a_stalled_upload_holds_up_no_other_request() {
    let address = start();
    let (first, rest) = ORDERS.split_at(200);
    let stalled = Request::upload(address).send_chunks(first, 200);
    assert_eq!(post(address, "/order", "{}").0, 400);
    assert_eq!(stalled.send_chunks(rest, 200).finish_upload().0, 200);
}

#[test]
fn an_upload_that_breaks_off_is_not_accepted() {
    let request = Request::upload(start()).send_chunks(ORDERS, 4096);
    let (status, report) = request.send(b"no size\r\n").response();
    assert_eq!((status, &report["valid"]), (400, &json!(5)));
    assert!(report["error"].is_string());
}
