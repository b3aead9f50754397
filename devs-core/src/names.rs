//! The text that names a model: its path and its type.

use alloc::string::String;

/// The path of the model that a walk is in, such as `frame.servers[3]`. Empty at the top.
#[derive(Clone, Default)]
pub(crate) struct Path {
    text: String,
    /// The index of the first element of a top-level collection: zero, but in a parallel run.
    first: usize,
}

impl Path {
    pub(crate) fn numbered_from(first: usize) -> Self {
        Self { text: String::new(), first }
    }

    /// The path of the top model.
    pub(crate) fn top(&self) -> Self {
        Self::numbered_from(self.first)
    }

    /// Descends into a component, and returns the mark that [`leave`](Self::leave) needs.
    pub(crate) fn enter(&mut self, field: &str, element: Option<usize>) -> usize {
        let mark = self.text.len();
        if mark > 0 {
            self.text.push('.');
        }
        self.text.push_str(field);
        if let Some(element) = element {
            self.push_index(if mark == 0 { self.first + element } else { element });
        }
        mark
    }

    pub(crate) fn of_member(population: &str, number: usize) -> Self {
        let mut path = Self { text: population.into(), first: 0 };
        path.push_index(number);
        path
    }

    fn push_index(&mut self, index: usize) {
        self.text.extend(opened_index(index).map(char::from));
        self.text.push(']');
    }

    /// Becomes the end of a member's path, which lacks the [opened index](opened_index).
    #[inline]
    pub(crate) fn start_member(&mut self) {
        self.text.clear();
        self.text.push(']');
    }

    #[inline]
    pub(crate) fn leave(&mut self, mark: usize) {
        self.text.truncate(mark);
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// The path as people see it: the top model goes by the name of its type.
    pub(crate) fn shown<'a>(&'a self, top: &'a str) -> &'a str {
        if self.text.is_empty() { top } else { &self.text }
    }
}

/// The bytes of `[41`. By hand, since `write!` would be a third of the cost of a birth.
#[inline]
pub(crate) fn opened_index(mut index: usize) -> impl Iterator<Item = u8> {
    let (mut text, mut start) = ([b'['; 21], 21);
    while index > 0 || start == 21 {
        start -= 1;
        (text[start], index) = (b'0' + (index % 10) as u8, index / 10);
    }
    (start - 1..21).map(move |at| text[at])
}

/// `a::Queue<b::Job>` becomes `Queue<Job>`.
pub(crate) fn short_type_name(full: &str) -> String {
    let mut short = String::new();
    let mut pieces = full.split("::").peekable();
    while let Some(piece) = pieces.next() {
        let in_module_name = |c: char| c.is_alphanumeric() || "_{}".contains(c);
        let is_last = pieces.peek().is_none();
        short.push_str(if is_last { piece } else { piece.trim_end_matches(in_module_name) });
    }
    short
}

/// What the top model is called: its type, without modules or generic arguments.
pub(crate) fn top_name(full: &'static str) -> &'static str {
    let plain = full.split('<').next().unwrap_or(full);
    plain.rsplit("::").next().unwrap_or(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn type_names_lose_their_modules() {
        let full = "a::b::Queue<(c::Job, &[d::main::{{closure}}::Id; 2])>";
        assert_eq!(short_type_name(full), "Queue<(Job, &[Id; 2])>");
        assert_eq!(top_name(full), "Queue");
    }
}
