//! Records that are mostly text: escaped logs, and reviews in many scripts.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{closed, fake, object};

const LEVELS: [&str; 4] = ["debug", "info", "warn", "error"];

/// Language tags with words of two, three and four bytes a character.
const LANGUAGES: [(&str, &str); 6] = [
    ("de", "die Größe ist schön für Küche Qualität sehr gut würde wieder kaufen und 👍"),
    ("ru", "товар пришёл быстро качество очень хорошее и не размер доставка рекомендую"),
    ("ar", "المنتج جيد جدا وصل بسرعة الجودة ممتازة السعر مناسب شكرا"),
    ("hi", "उत्पाद बहुत अच्छा है कीमत सही जल्दी मिला धन्यवाद"),
    ("ja-JP", "とても良い商品です。 配送が早かった、 サイズは少し小さめ また買います 😊 品質"),
    ("zh-CN", "质量很好， 物流很快。 价格实惠 包装完整 下次还会购买 🎉 非常满意"),
];

pub fn log_schema() -> Value {
    let properties = json!({
        "time": {"type": "string"},
        "level": {"enum": LEVELS},
        "message": {"type": "string", "minLength": 1, "maxLength": 2000},
        "file": {"type": "string", "pattern": "^[A-Z]:\\\\"},
        "url": {"type": "string", "pattern": "^https?://"},
        "body": {"type": "string"},
        "stack": {"type": "string", "maxLength": 16384},
    });
    closed(properties, &["stack"])
}

pub fn log_entry(rng: &mut Rng) -> String {
    let (_, vocabulary) = fake::pick(rng, &LANGUAGES);
    let message =
        format!("{} \"{}\"", fake::words(rng, 3..=9), fake::phrase(rng, vocabulary, 1..=4));
    let file = format!("C:\\{}.log", fake::list(rng, 2..=6, fake::slug).join("\\"));
    let url = format!("https://example.com/{}", fake::list(rng, 1..=4, fake::slug).join("/"));
    let body: Value = fake::list(rng, 2..=8, |rng| (fake::slug(rng), fake::words(rng, 1..=3)))
        .into_iter()
        .collect();
    let mut members = vec![
        ("time", fake::date_time(rng)),
        ("level", fake::pick(rng, &LEVELS).into()),
        ("message", message),
        ("file", file),
        ("url", url),
        ("body", body.to_string()),
    ];
    if rng.bool() {
        members.push(("stack", fake::list(rng, 3..=12, stack_frame).concat()));
    }
    object(members.into_iter().map(|(key, text)| (key, escaped(text))))
}

fn stack_frame(rng: &mut Rng) -> String {
    let method = fake::words(rng, 3..=5).replace(' ', ".");
    format!("\r\n\tat {method}(Handler.java:{})", fake::count(rng, 4))
}

/// A string as the most cautious encoders write it: ASCII only, and `/` escaped too.
fn escaped(text: String) -> String {
    let quoted = Value::from(text).to_string().replace('/', "\\/");
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    quoted.encode_utf16().map(escape).collect()
}

pub fn review_schema() -> Value {
    let text = |low: u32, high: u32| json!({"type": "string", "minLength": low, "maxLength": high});
    let properties = json!({
        "id": {"type": "integer"},
        "language": {"type": "string", "pattern": "^[a-z]{2}(-[A-Z]{2})?$"},
        "stars": {"type": "integer", "minimum": 1, "maximum": 5},
        "title": text(1, 80),
        "body": text(10, 1000),
        "keywords": {"type": "array", "items": text(1, 20), "uniqueItems": true},
    });
    closed(properties, &[])
}

pub fn review(rng: &mut Rng) -> String {
    let (language, vocabulary) = fake::pick(rng, &LANGUAGES);
    let keywords: Vec<_> = vocabulary.split(' ').filter(|_| rng.u32(..4) == 0).collect();
    object([
        ("id", json!(fake::count(rng, 10))),
        ("language", json!(language)),
        ("stars", json!(rng.u32(1..=5))),
        ("title", json!(fake::phrase(rng, vocabulary, 1..=6))),
        ("body", json!(fake::phrase(rng, vocabulary, 6..=70))),
        ("keywords", json!(keywords)),
    ])
}
