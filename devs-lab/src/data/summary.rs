//! Finds a total or an average that poses as a row of data.
//!
//! Labels come in any language or not at all, so the figures decide. The less a row's other cells
//! mark it out, the less likely a coincidence must be.

use super::DataError;
use super::labels::Word;
use super::records::Record;
use super::table::Table;

const FIX: &str = "remove every such row, or call `all_rows_are_data()` if it is data";

/// A marked row's figure may be this far off, as a share, since cells are saved rounded.
const ROUNDING: f64 = 2e-3;
const ROUNDING_OF_MEAN: f64 = 1e-2;
const EXACT: f64 = 1e-12;

/// How many rows a block of summaries at the end may have.
const BLOCK_ROWS: u64 = 5;

/// What a column is read for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Sample,
    /// Times, ids and the like add up by chance: 1 + 2 = 3.
    Replay,
}

/// Refuses a table whose rows include a summary.
/// Returns the figures of a sample that it came by, which saves a pass if every row has one.
pub(super) fn check(table: &Table, purpose: Purpose) -> Result<Vec<f64>, DataError> {
    let mut sample = Vec::new();
    if table.csv.all_rows_are_data {
        return Ok(sample);
    }
    if let Some((line, column)) = table.labels.certain() {
        let mut records = table.records();
        while let Some(record) = records.next()? {
            if record.line == line {
                return Err(table.refuse(record, column, format!("marks a summary; {FIX}")));
            }
        }
    }
    let columns = match purpose {
        Purpose::Replay if table.labels.marks_any_row() => 0..table.header.names.len(),
        _ => table.key_column..table.key_column + 1,
    };
    let mut searches: Vec<_> = columns.map(|column| Search::new(table, column, purpose)).collect();
    let mut records = table.records();
    while let Some(record) = records.next()? {
        for search in &mut searches {
            if let Some(figure) = table.figure(record, search.column) {
                search.add_up(figure);
                sample.extend((purpose == Purpose::Sample).then_some(figure));
            }
        }
    }
    searches.retain(Search::may_find_any);
    let mut records = table.records();
    while !searches.is_empty()
        && let Some(record) = records.next()?
    {
        let marks = Marks::of(table, record);
        searches.iter_mut().try_for_each(|search| search.examine(record, marks))?;
    }
    searches.into_iter().try_for_each(Search::finish)?;
    Ok(sample)
}

/// What sets a row apart, other than its figure.
#[derive(Clone, Copy)]
struct Marks {
    label: Option<Word>,
    has_gap: bool,
}

impl Marks {
    fn of(table: &Table, record: &Record) -> Self {
        match table.labels.marks_any_row() {
            true => Self { label: Word::of(record), has_gap: table.labels.has_gap(record) },
            false => Self { label: None, has_gap: false },
        }
    }

    fn says(self, word: Word) -> bool {
        self.label == Some(word)
    }
}

/// Of some of a column's figures.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    count: u64,
    /// Zeros add nothing, and would make any two equal figures a sum.
    terms: u64,
}

impl Sum {
    fn plus(self, value: f64) -> Self {
        let terms = self.terms + u64::from(value != 0.0);
        Self { value: self.value + value, count: self.count + 1, terms }
    }

    fn minus(self, part: Self) -> Self {
        let (count, terms) = (self.count - part.count, self.terms - part.terms);
        Self { value: self.value - part.value, count, terms }
    }

    fn mean(self) -> f64 {
        self.value / self.count as f64
    }
}

fn is_near(figure: f64, value: f64, share: f64) -> bool {
    figure != 0.0 && (figure - value).abs() <= share * figure.abs()
}

/// Significant digits, to judge a coincidence by: 10 + 20 + 30 = 60 is what people type.
fn digits(figure: f64) -> usize {
    let text = format!("{:.9e}", figure.abs());
    text[..11].trim_end_matches('0').len().saturating_sub(1).max(1)
}

/// The search of one column, in two passes.
struct Search<'a> {
    table: &'a Table,
    column: usize,
    purpose: Purpose,
    whole: Sum,
    /// The least and the greatest figure, each with how often it occurs.
    extremes: [(f64, u64); 2],
    above: Sum,
    below_groups: Groups,
    above_groups: Groups,
}

impl<'a> Search<'a> {
    fn new(table: &'a Table, column: usize, purpose: Purpose) -> Self {
        Self {
            table,
            column,
            purpose,
            whole: Sum::default(),
            extremes: [(f64::INFINITY, 0), (f64::NEG_INFINITY, 0)],
            above: Sum::default(),
            below_groups: Groups::default(),
            above_groups: Groups::default(),
        }
    }

    fn add_up(&mut self, figure: f64) {
        self.whole = self.whole.plus(figure);
        for ((extreme, count), sign) in self.extremes.iter_mut().zip([-1.0, 1.0]) {
            if sign * figure > sign * *extreme {
                (*extreme, *count) = (figure, 0);
            }
            *count += u64::from(figure == *extreme);
        }
    }

    /// Spares most replays the second pass.
    fn may_find_any(&self) -> bool {
        let greatest_is_half = is_near(2.0 * self.extremes[1].0, self.whole.value, ROUNDING);
        self.whole.count > 1
            && (self.purpose == Purpose::Sample
                || self.table.labels.marks_any_row()
                || greatest_is_half)
    }

    fn examine(&mut self, record: &Record, marks: Marks) -> Result<(), DataError> {
        let Some(figure) = self.table.figure(record, self.column) else { return Ok(()) };
        let what = match self.marked(figure, marks) {
            None => self.unmarked(figure, record)?,
            found => found,
        };
        let refuse = |what| {
            self.table.refuse(
                record,
                self.column,
                format!("is {what}, so the row is a summary; {FIX}"),
            )
        };
        if let Some(what) = what {
            return Err(refuse(what));
        }
        self.above = self.above.plus(figure);
        let is_marked = marks.says(Word::Sum);
        if self.purpose == Purpose::Sample || self.table.labels.sums > 1 {
            self.below_groups.close_by(figure, is_marked, || refuse("the sum of the rows above"));
            self.above_groups.open_by(figure, is_marked, || refuse("the sum of the rows below"));
        }
        Ok(())
    }

    /// Whether the row in hand is the first or the last.
    fn is_at_edge(&self) -> bool {
        self.above.count == 0 || self.above.count + 1 == self.whole.count
    }

    fn others(&self, figure: f64) -> Sum {
        self.whole.minus(Sum::default().plus(figure))
    }

    /// What the figure of a row with a label or a gap sums up, if anything.
    fn marked(&self, figure: f64, marks: Marks) -> Option<&'static str> {
        let (labels, others) = (&self.table.labels, self.others(figure));
        let is_sample = self.purpose == Purpose::Sample;
        let is_time = !is_sample && self.column == self.table.key_column;
        if (marks.says(Word::Sum) || marks.has_gap) && !is_time {
            let adds_up =
                |sum: Sum, terms| sum.terms >= terms && is_near(figure, sum.value, ROUNDING);
            if adds_up(others, 2) && (is_sample || (others.terms > 2 && figure.abs() >= 10.0)) {
                return Some("the sum of the other rows");
            }
            let is_worded = marks.says(Word::Sum) && labels.has_few_sums();
            let is_part = |sum: Sum| {
                let needed = if is_worded && (is_sample || sum.terms > 2) { 2 } else { 3 };
                adds_up(sum, 2) && digits(figure) >= needed
            };
            if is_worded || marks.has_gap {
                if is_part(self.above) {
                    return Some("the sum of the rows above");
                } else if is_part(others.minus(self.above)) {
                    return Some("the sum of the rows below");
                }
            }
        }
        let [(least, _), (greatest, _)] = self.extremes;
        let is_mean = |sum: Sum, share| sum.count > 1 && is_near(figure, sum.mean(), share);
        let is_named_mean = marks.says(Word::Mean)
            && labels.means == 1
            && (is_mean(others, ROUNDING_OF_MEAN) || is_mean(self.above, ROUNDING_OF_MEAN));
        let is_bare_mean = marks.has_gap && is_mean(others, ROUNDING) && digits(figure) > 1;
        if self.is_at_edge() && least < greatest && is_sample && (is_named_mean || is_bare_mean) {
            return Some("the mean of the other rows");
        }
        let repeats_extreme = self.extremes.contains(&(figure, 2));
        let is_extreme = marks.says(Word::Extreme) && labels.extremes <= 2 && repeats_extreme;
        (is_extreme
            && is_sample
            && others.count > 2
            && others.count - self.above.count < BLOCK_ROWS)
            .then_some("the least or greatest of the other rows")
    }

    /// The same for any row.
    fn unmarked(&self, figure: f64, record: &Record) -> Result<Option<&'static str>, DataError> {
        let others = self.others(figure);
        let adds_up = |sum: Sum, terms| {
            let share = EXACT * (sum.count as f64).max(1e3);
            sum.terms >= terms && self.extremes[0].0 >= 0.0 && is_near(figure, sum.value, share)
        };
        if self.column != self.table.key_column {
            return Ok(None);
        }
        let is_sample = self.purpose == Purpose::Sample;
        if adds_up(others, 2) {
            let needed = match self.company(record)? {
                Company::AddsUp if others.terms > 2 => 1,
                Company::AddsUp => 2,
                _ if !is_sample => usize::MAX,
                _ if others.terms == 2 => 3,
                Company::Text if figure >= 10.0 => 1,
                Company::Text | Company::None => 2,
                Company::Ordinary if self.is_at_edge() => 3,
                Company::Ordinary => usize::MAX,
            };
            return Ok((digits(figure) >= needed).then_some("the sum of the other rows"));
        }
        let is_near_end = others.count - self.above.count < BLOCK_ROWS;
        let heads_block = is_sample && is_near_end && adds_up(self.above, 3) && digits(figure) > 2;
        Ok(heads_block.then_some("the sum of the rows above"))
    }

    /// What the other cells of a row are. This reads the file again, for the rare row that adds up.
    fn company(&self, record: &Record) -> Result<Company, DataError> {
        let table = self.table;
        let columns = || (0..table.header.names.len()).filter(|&column| column != self.column);
        let mut sums = vec![Sum::default(); table.header.names.len()];
        let mut records = table.records();
        while let Some(other) = records.next()? {
            for column in columns().filter(|_| other.line != record.line) {
                if let Some(figure) = table.figure(other, column) {
                    sums[column] = sums[column].plus(figure);
                }
            }
        }
        let company = |column: usize| match table.figure(record, column) {
            Some(figure) if is_near(figure, sums[column].value, ROUNDING) => Company::AddsUp,
            Some(figure) if is_near(figure, sums[column].mean(), ROUNDING_OF_MEAN) => Company::Text,
            _ if super::header::is_value(&record.cell(column)) => Company::Ordinary,
            _ if record.cell(column).is_empty() => Company::None,
            _ => Company::Text,
        };
        Ok(columns().map(company).max().unwrap_or(Company::None))
    }

    fn finish(self) -> Result<(), DataError> {
        let is_sample = self.purpose == Purpose::Sample;
        let found = [self.below_groups, self.above_groups].map(|groups| groups.finish(is_sample));
        found.into_iter().flatten().next().map_or(Ok(()), Err)
    }
}

/// The later a variant stands, the more it says about its row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Company {
    None,
    Text,
    /// An id, a date or a figure like those of other rows.
    Ordinary,
    /// Another column's sum.
    AddsUp,
}

/// Tries to cut a whole column into groups, each with its subtotal.
#[derive(Default)]
struct Groups {
    /// The rows since the last subtotal.
    open: Sum,
    /// The subtotal that the open group must come to, if it stands first, and its being marked.
    heading: Option<(f64, bool)>,
    subtotals: Sum,
    marked: u64,
    first: Option<DataError>,
}

impl Groups {
    fn adds_up(&self, subtotal: f64, is_marked: bool) -> bool {
        match is_marked {
            true => is_near(subtotal, self.open.value, ROUNDING),
            false => self.open.terms > 1 && is_near(subtotal, self.open.value, EXACT),
        }
    }

    fn close(&mut self, subtotal: f64, is_marked: bool) {
        (self.open, self.subtotals) = (Sum::default(), self.subtotals.plus(subtotal));
        self.marked += u64::from(is_marked);
    }

    /// Takes a row of a table whose subtotals follow their groups.
    fn close_by(&mut self, figure: f64, is_marked: bool, refuse: impl FnOnce() -> DataError) {
        if self.adds_up(figure, is_marked) {
            self.close(figure, is_marked);
            self.first.get_or_insert_with(refuse);
        } else {
            self.open = self.open.plus(figure);
        }
    }

    /// Takes a row of a table whose subtotals head their groups.
    fn open_by(&mut self, figure: f64, is_marked: bool, refuse: impl FnOnce() -> DataError) {
        let Some((subtotal, was_marked)) = self.heading else {
            self.heading = Some((figure, is_marked));
            self.first.get_or_insert_with(refuse);
            return;
        };
        self.open = self.open.plus(figure);
        if self.adds_up(subtotal, was_marked) {
            self.heading = None;
            self.close(subtotal, was_marked);
        }
    }

    /// The first subtotal, if nothing is left over but a grand total.
    fn finish(self, takes_unmarked: bool) -> Option<DataError> {
        let rest = self.heading.map_or(self.open, |(figure, _)| self.open.plus(figure));
        let is_whole = rest.count == 0
            || (rest.count == 1 && is_near(rest.value, self.subtotals.value, ROUNDING));
        let is_telling = self.marked > 1 || (takes_unmarked && self.subtotals.mean() >= 10.0);
        self.first.filter(|_| is_whole && is_telling && self.subtotals.count > 1)
    }
}
