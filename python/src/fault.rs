//! Why a value cannot be written as JSON, and where in its record it is.

/// Its place is gathered as it passes out through each container, so good records keep no path.
pub(crate) struct Fault<C> {
    pub(crate) cause: C,
    /// The keys and indexes that lead to the value, innermost first.
    pub(crate) steps: Vec<String>,
}

impl<C> Fault<C> {
    /// Boxed, so that a result fits in a register.
    #[cold]
    pub(crate) fn new(cause: C) -> Box<Self> {
        Box::new(Self { cause, steps: Vec::new() })
    }

    /// The fault as seen from the container in which `step` leads to it.
    #[cold]
    pub(crate) fn under(mut self: Box<Self>, step: impl ToString) -> Box<Self> {
        self.steps.push(step.to_string());
        self
    }

    pub(crate) fn pointer(&self) -> String {
        let token = |step: &String| format!("/{}", step.replace('~', "~0").replace('/', "~1"));
        self.steps.iter().rev().map(token).collect()
    }
}

/// The message for NaN or an infinity.
pub(crate) fn not_a_number(value: impl std::fmt::Display) -> String {
    format!("{value} is not a JSON number")
}
