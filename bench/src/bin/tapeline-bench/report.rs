//! Prints tables, and figures against their targets.

use std::fmt;

const NAME_WIDTH: usize = 27;
const CELL_WIDTH: usize = 10;

/// Prints a line of a table.
pub fn row(name: &str, cells: impl IntoIterator<Item = impl fmt::Display>) {
    let cells: String = cells.into_iter().map(|cell| format!(" {cell:>CELL_WIDTH$}")).collect();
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

    /// Prints whether all of the named `figures` meet the target, and which is furthest from it.
    pub fn report_worst<'a>(self, what: &str, figures: impl IntoIterator<Item = (&'a str, f64)>) {
        let badness = |&(_, figure): &(&str, f64)| match self {
            Self::AtLeast(_) => -figure,
            Self::AtMost(_) => figure,
        };
        let worst = figures.into_iter().max_by(|a, b| badness(a).total_cmp(&badness(b)));
        if let Some((name, figure)) = worst {
            self.report(&format!("{what}, worst case ({name})"), figure);
        }
    }
}
