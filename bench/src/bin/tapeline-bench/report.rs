//! Prints tables, and figures against their targets.

use std::fmt;

const NAME_WIDTH: usize = 26;

/// Prints a line of a table whose cells are `width` wide.
pub fn row(name: &str, width: usize, cells: impl IntoIterator<Item = impl fmt::Display>) {
    let cells: String = cells.into_iter().map(|cell| format!(" {cell:>width$}")).collect();
    println!("{name:NAME_WIDTH$}{cells}");
}

pub fn megabytes_per_second(bytes: usize, seconds: f64) -> f64 {
    bytes as f64 / seconds / 1e6
}

pub fn geometric_mean(figures: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = figures.map(f64::ln).collect();
    let count = logarithms.len() as f64;
    (count > 0.0).then(|| (logarithms.iter().sum::<f64>() / count).exp())
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

impl Target {
    /// Prints whether `figure` meets the target.
    pub fn report(self, what: &str, figure: f64) {
        let (met, relation, bound) = match self {
            Self::AtLeast(bound) => (figure >= bound, "at least", bound),
            Self::AtMost(bound) => (figure <= bound, "at most", bound),
        };
        let outcome = if met { "met" } else { "MISSED" };
        println!("{outcome:6} {figure:6.2}  {what}: {relation} {bound}");
    }
}
