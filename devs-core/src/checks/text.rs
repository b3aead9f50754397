//! String handling for constant evaluation, which has no formatting.

const CAPACITY: usize = 1024;

pub(super) struct Text {
    bytes: [u8; CAPACITY],
    len: usize,
}

impl Text {
    pub(super) const fn new() -> Self {
        Self { bytes: [0; CAPACITY], len: 0 }
    }

    /// Appends each piece that fits.
    pub(super) const fn push(&mut self, mut pieces: &[&str]) {
        while let [piece, rest @ ..] = pieces {
            let free = self.bytes.split_at_mut(self.len).1;
            if let Some((room, _)) = free.split_at_mut_checked(piece.len()) {
                room.copy_from_slice(piece.as_bytes());
                self.len += piece.len();
            }
            pieces = rest;
        }
    }

    pub(super) const fn as_str(&self) -> &str {
        match core::str::from_utf8(self.bytes.split_at(self.len).0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}

pub(super) const fn same(a: &str, b: &str) -> bool {
    same_bytes(a.as_bytes(), b.as_bytes())
}

pub(super) const fn contains(text: &str, part: &str) -> bool {
    let mut rest = text.as_bytes();
    while let (Some((start, _)), [_, later @ ..]) = (rest.split_at_checked(part.len()), rest) {
        if same_bytes(start, part.as_bytes()) {
            return true;
        }
        rest = later;
    }
    false
}

const fn same_bytes(mut a: &[u8], mut b: &[u8]) -> bool {
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b) {
        if *x != *y {
            return false;
        }
        (a, b) = (a_rest, b_rest);
    }
    a.is_empty() && b.is_empty()
}

/// The Levenshtein distance in bytes; far apart for a name too long to compare.
pub(super) const fn distance(a: &str, b: &str) -> usize {
    const LONGEST: usize = 64;
    let (a, b) = (a.as_bytes(), b.as_bytes());
    if b.len() >= LONGEST {
        return usize::MAX;
    }
    let (mut row, mut j) = ([0; LONGEST], 0);
    while j <= b.len() {
        row[j] = j;
        j += 1;
    }
    let mut i = 0;
    while i < a.len() {
        let mut diagonal = row[0];
        (row[0], j) = (i + 1, 0);
        while j < b.len() {
            let replace = diagonal + (a[i] != b[j]) as usize;
            let shift = 1 + if row[j] < row[j + 1] { row[j] } else { row[j + 1] };
            diagonal = row[j + 1];
            row[j + 1] = if replace < shift { replace } else { shift };
            j += 1;
        }
        i += 1;
    }
    row[b.len()]
}

#[cfg(test)]
mod tests {
    use super::distance;

    #[test]
    fn distance_counts_edits() {
        assert_eq!(distance("kitten", "sitting"), 3);
        assert_eq!(distance("job", "jobs"), 1);
        assert_eq!(distance("", "job"), 3);
    }
}
