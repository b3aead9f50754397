//! What the words and the gaps in a table's rows suggest about totals and averages among them.

use super::records::Record;

/// Unlike "Total", these are no firm's name and no category.
const SUBTOTALS: [&str; 6] =
    ["subtotal", "sub-total", "sub total", "grand total", "zwischensumme", "gesamtergebnis"];
const SUMS: [&str; 19] = [
    "total",
    "totals",
    "totale",
    "totaal",
    "totalt",
    "sum",
    "summe",
    "summa",
    "suma",
    "somme",
    "gesamt",
    "insgesamt",
    "overall",
    "razem",
    "итого",
    "всего",
    "合計",
    "合计",
    "합계",
];
const MEANS: [&str; 9] = [
    "mean",
    "average",
    "avg",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "promedio",
    "среднее",
    "平均",
];
const EXTREMES: [&str; 2] = ["min", "max"];
const OTHER_FIGURES: [&str; 8] =
    ["median", "minimum", "maximum", "count", "stdev", "std dev", "standard deviation", "variance"];

/// A trait that more rows than this share is one of the data.
const FEW: u64 = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Sum,
    Mean,
    /// "Max" is also a name, so it takes the figure to tell.
    Extreme,
}

impl Word {
    /// The first word for a summary in any cell of a row.
    pub(super) fn of(record: &Record) -> Option<Self> {
        (0..record.len()).find_map(|column| {
            // Bytes split faster than characters, and most cells end here.
            let is_gap = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphabetic();
            if !record.bytes(column).split(is_gap).any(may_be_listed) {
                return None;
            }
            let cell = record.cell(column);
            let mut words = cell.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty());
            words.find_map(|word| match word {
                _ if is_among(word, &SUMS) || is_among(word, &SUBTOTALS) => Some(Self::Sum),
                _ if is_among(word, &MEANS) => Some(Self::Mean),
                _ => is_among(&cell, &EXTREMES).then_some(Self::Extreme),
            })
        })
    }
}

/// A bit for the length of each listed word, by the low bits of its first byte, which case leaves
/// alone in ASCII.
const SHAPES: [u32; 32] = {
    let lists: [&[&str]; 5] = [&SUBTOTALS, &SUMS, &MEANS, &EXTREMES, &OTHER_FIGURES];
    let (mut shapes, mut list) = ([0; 32], 0);
    while list < lists.len() {
        let mut words = lists[list];
        while let [word, rest @ ..] = words {
            shapes[word.as_bytes()[0] as usize % 32] |= 1 << word.len();
            words = rest;
        }
        list += 1;
    }
    shapes
};

/// Rules out most words at a glance, since every word of a file is asked about.
fn may_be_listed(word: &[u8]) -> bool {
    let Some(&first) = word.first() else { return false };
    let lengths = SHAPES[usize::from(first) % 32];
    (word.len() < 32 && lengths & (1 << word.len()) != 0) || !word.is_ascii()
}

fn bare(text: &str) -> &str {
    text.trim_matches([':', '.', '*', ' '])
}

fn is_among(text: &str, words: &[&str]) -> bool {
    let text = bare(text);
    match text.is_ascii() {
        true => words.iter().any(|word| word.eq_ignore_ascii_case(text)),
        false => words.contains(&&*text.to_lowercase()),
    }
}

/// A cell, by its row's line and its column.
pub(super) type Place = (u64, usize);

/// Gathered row by row.
#[derive(Default)]
pub(super) struct Labels {
    rows: u64,
    pub(super) sums: u64,
    pub(super) means: u64,
    pub(super) extremes: u64,
    /// For each column, how many cells are filled, and how many start with a digit.
    filled: Vec<(u64, u64)>,
    subtotal: Option<Place>,
    /// The first cell that is just a word for a sum, and how many rows have one.
    total: Option<(Place, u64)>,
    /// The first row, and the latest, if it opens with just the word for a figure.
    first: Option<Place>,
    last: Option<Place>,
    /// How many rows open so with a figure other than a sum.
    figures: u64,
}

impl Labels {
    pub(super) fn new(width: usize) -> Self {
        Self { filled: vec![(0, 0); width], ..Self::default() }
    }

    pub(super) fn learn_from(&mut self, record: &Record) {
        self.rows += 1;
        self.last = None;
        let (mut opens_row, mut has_words, mut total) = (true, false, None);
        for (column, (filled, numeric)) in self.filled.iter_mut().enumerate() {
            let (cell, place) = (record.cell(column), Some((record.line, column)));
            if cell.is_empty() {
                continue;
            }
            *filled += 1;
            let is_numeric = starts_as_number(&cell);
            *numeric += u64::from(is_numeric);
            has_words = has_words || cell.contains(char::is_alphabetic);
            if !is_numeric && may_be_listed(bare(&cell).as_bytes()) {
                let is_sum = is_among(&cell, &SUMS);
                total = total.or(place.filter(|_| is_sum));
                self.subtotal = self.subtotal.or(place.filter(|_| is_among(&cell, &SUBTOTALS)));
                if opens_row
                    && (is_sum || is_among(&cell, &MEANS) || is_among(&cell, &OTHER_FIGURES))
                {
                    self.last = place;
                    self.figures += u64::from(!is_sum);
                }
            }
            opens_row = false;
        }
        if let Some(place) = total {
            self.total.get_or_insert((place, 0)).1 += 1;
        }
        if self.rows == 1 {
            self.first = self.last;
        }
        match has_words.then(|| Word::of(record)).flatten() {
            Some(Word::Sum) => self.sums += 1,
            Some(Word::Mean) => self.means += 1,
            Some(Word::Extreme) => self.extremes += 1,
            None => {}
        }
    }

    /// A label that marks a summary whatever its figures are. A word that many rows have is a
    /// category, such as "total" beside "partial".
    pub(super) fn certain(&self) -> Option<Place> {
        let lone_total = self.total.filter(|&(_, rows)| rows == 1).map(|(place, _)| place);
        let first = self.first.filter(|_| self.figures == 1 && self.total.is_none());
        let last = self.last.filter(|_| self.figures <= FEW);
        self.subtotal.or(lone_total).or(last).or(first)
    }

    pub(super) fn has_few_sums(&self) -> bool {
        self.sums <= FEW
    }

    /// Whether any row has a label or a gap.
    pub(super) fn marks_any_row(&self) -> bool {
        self.sums + self.means + self.extremes > 0
            || self
                .filled
                .iter()
                .any(|&(filled, numeric)| self.is_rare(filled) || self.is_rare(numeric))
    }

    /// Whether a cell is empty where nearly all rows have something, or text where they have numbers.
    pub(super) fn has_gap(&self, record: &Record) -> bool {
        self.filled.iter().enumerate().any(|(column, &(filled, numeric))| {
            (self.is_rare(filled) && record.cell(column).is_empty())
                || (self.is_rare(numeric) && !starts_as_number(&record.cell(column)))
        })
    }

    /// Whether some rows, but few, lack what `count` rows have.
    fn is_rare(&self, count: u64) -> bool {
        (1..=FEW).contains(&(self.rows - count)) && count > self.rows / 2
    }
}

pub(super) fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '−', '+', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
}
