use std::ops::Bound::{Excluded, Included, Unbounded};

use super::*;

/// Numbers at and around the places where a length or a first digit changes.
fn edges() -> Vec<String> {
    let wholes = "0 1 2 9 10 19 20 89 90 99 100 199 200 1000 65535 99999999 100000000 1517966773840 \
                  999999999999999999 9223372036854775807 10000000000000000000000";
    let spell = |whole| {
        ["", ".0", ".5", ".01", ".50", ".999999999", "e2", "E-1"]
            .into_iter()
            .flat_map(move |rest| ["", "-"].map(|sign| format!("{sign}{whole}{rest}")))
    };
    wholes.split(' ').flat_map(spell).collect()
}

fn scanned(text: &str) -> Number<'_> {
    Number::from_bytes(text.as_bytes(), text.contains(['e', 'E']))
}

#[test]
fn quick_bounds_agree_with_exact_ones() {
    let edges = edges();
    let ends = edges.iter().map(|end| Number::new(end));
    for (at, end) in ends.flat_map(|end| [Included(end), Excluded(end)]).enumerate() {
        let other = Included(Number::new(["0", "1", "-1", "100", "-100"][at % 5]));
        for (min, max) in [(end, Unbounded), (Unbounded, end), (end, other), (other, end)] {
            let range = NumberRange::new(min, max);
            for number in edges.iter().map(|text| scanned(text)) {
                if let Some(inside) = range.quickly_contains(number) {
                    assert_eq!(inside, range.contains(number), "{number} in {range}");
                }
            }
        }
    }
}

#[test]
fn quick_division_agrees_with_exact_division() {
    let edges = edges();
    for divisor in edges.iter().map(|text| Divisor::new(Number::new(text))) {
        for number in edges.iter().map(|text| scanned(text)) {
            if let Some(divides) = divisor.quickly_divides(number) {
                assert_eq!(divides, divisor.divides(number), "{number} by {divisor}");
            }
        }
    }
}
