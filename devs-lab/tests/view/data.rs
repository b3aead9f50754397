//! One table saved in many ways reads the same; a faulty one is refused with its place and cause.

use std::fs;
use std::path::PathBuf;

use devs_core::prelude::*;
use devs_core::{ExactTime, Unit};
use devs_lab::data::{Csv, DataError, DateOrder, DecimalMark, Replay};
use tempfile::TempDir;

pub(crate) struct Saved {
    pub(crate) path: PathBuf,
    _folder: TempDir,
}

impl Saved {
    pub(crate) fn new(content: impl AsRef<[u8]>) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("calls.csv");
        fs::write(&path, content).unwrap();
        Self { path, _folder: folder }
    }

    pub(crate) fn csv(&self) -> Csv {
        Csv::new(&self.path)
    }
}

pub(crate) fn play<M: Clone>(replay: Replay<M>) -> Vec<(f64, M)> {
    let mut sent = Vec::new();
    let mut sim = Simulator::new(replay).unwrap();
    sim.run_until_with(1e12, |time, out| {
        sent.extend(out.arrival.iter().map(|m| (time, m.clone())))
    })
    .unwrap();
    sent
}

fn calls(csv: &Csv) -> Result<Vec<(f64, f64)>, DataError> {
    csv.replay("time", |row| row.number("service")).map(play)
}

pub(crate) fn times(csv: &Csv) -> Result<Vec<f64>, DataError> {
    let sent = play(csv.replay("time", |_| Ok(()))?);
    Ok(sent.into_iter().map(|(time, ())| time).collect())
}

const CLEAN: &str = "time,name,service\n0,Zoë,1.5\n30,Bo,2.25\n90.5,Al,1234.5\n";
const CALLS: [(f64, f64); 3] = [(0.0, 1.5), (30.0, 2.25), (90.5, 1234.5)];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn files_as_people_save_them_read_like_a_clean_one() {
    let marked = format!("\u{feff}{CLEAN}");
    let german = CLEAN.replace(',', ";").replace('.', ",");
    let cases: Vec<(&str, Vec<u8>)> = vec![
        ("clean", CLEAN.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("code page", latin1(CLEAN)),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("no final line end", CLEAN.trim_end().into()),
        ("decimal commas", german.clone().into()),
        ("thousands points", german.replace("1234", "1.234").into()),
        ("thousands spaces", latin1(&german.replace("1234", "1\u{a0}234"))),
        ("thousands commas", CLEAN.replace("1234.5", "\"1,234.5\"").into()),
        ("exponent", CLEAN.replace("1234.5", "1.2345E+03").into()),
        ("tabs", CLEAN.replace(',', "\t").into()),
        ("padding", CLEAN.replace(',', " , ").into()),
        ("blank rows", CLEAN.replace('\n', "\n\n  \n,,\n").into()),
        ("trailing separators", CLEAN.replace('\n', ",\n").into()),
        ("title", format!("Calls, March; all desks\n\n{CLEAN}").into()),
        ("title with the column's name", format!("Time,12:00\nService\n{CLEAN}").into()),
        ("separator hint", format!("sep=;\n{german}").into()),
        ("upper case", CLEAN.to_uppercase().into()),
        ("quoted line break", CLEAN.replace("Bo", "\"Bo,\n\"\"B\"\"\"").into()),
        ("durations", CLEAN.replace("1234.5", "0:20:34.5").into()),
    ];
    for (name, content) in cases {
        let file = Saved::new(content);
        assert_eq!(calls(&file.csv()), Ok(CALLS.to_vec()), "{name}");
        assert_eq!(file.csv().numbers("service"), Ok(vec![1.5, 2.25, 1234.5]), "{name}");
    }
}

#[test]
fn dates_count_from_the_first_row() {
    // 28 February to 13 March of a leap year is 14 days; the clock adds five and a half hours.
    let gap = 14.0 * 86_400.0 + 5.5 * 3600.0;
    for [first, second] in [
        ["2024-02-28 08:00:00", "2024-03-13 13:30:00"],
        ["2024-02-28T08:00:00.250", "2024-03-13T13:30:00.25"],
        ["2024-02-28T08:00Z", "2024-03-13T08:00:00-05:30"],
        ["2024-02-28 09:00 +0100", "2024-03-13 13:30 UTC"],
        ["2024/02/28 8:00", "2024/3/13 13:30"],
        ["28.02.2024 08:00", "13.03.2024 13:30"],
        ["28/02/2024 08:00", "13/03/2024 13:30"],
        ["2/28/2024 8:00 AM", "3/13/2024 1:30:00 pm"],
        ["28 Feb 2024 08:00", "13-MAR-24 13:30"],
        ["February 28, 2024 8:00", "Mar 13, 2024, 1:30 PM"],
    ] {
        let file = Saved::new(format!("id;time\n1;{first}\n2;{second}\n"));
        assert_eq!(times(&file.csv()), Ok(vec![0.0, gap]), "{first}");
    }
}

#[test]
fn unit_and_origin_place_rows_on_the_model_clock() {
    let minutes = |file: &Saved| file.csv().time_unit(Unit::Minutes);
    let dates = Saved::new("time\n2024-03-01 08:30\n2024-03-01 10:00:30\n");
    assert_eq!(times(&minutes(&dates).origin("2024-03-01 08:00")), Ok(vec![30.0, 120.5]));
    let clock = Saved::new("time\n12:10 AM\n12:10 PM\n25:00\n");
    assert_eq!(times(&minutes(&clock)), Ok(vec![10.0, 730.0, 1500.0]));
    let numbers = Saved::new("time\n45352\n45360\n");
    assert_eq!(times(&minutes(&numbers).origin("45350")), Ok(vec![2.0, 10.0]));

    let error = times(&dates.csv().origin("08:00")).unwrap_err().to_string();
    assert!(error.contains("the origin is a clock time"), "{error}");
}

#[test]
fn a_later_row_or_an_option_settles_what_is_ambiguous() {
    const DAY: f64 = 86_400.0;
    let open = Saved::new("time\n01/02/2024\n01/03/2024\n");
    assert_eq!(times(&open.csv().date_order(DateOrder::DayFirst)), Ok(vec![0.0, 29.0 * DAY]));
    assert_eq!(times(&open.csv().date_order(DateOrder::MonthFirst)), Ok(vec![0.0, DAY]));
    let proved = Saved::new("time\n01/02/2024\n13/02/2024\n");
    assert_eq!(times(&proved.csv()), Ok(vec![0.0, 12.0 * DAY]));

    let open = Saved::new("id;x\n1;1,250\n");
    assert_eq!(open.csv().decimal_mark(DecimalMark::Comma).numbers("x"), Ok(vec![1.25]));
    assert_eq!(open.csv().decimal_mark(DecimalMark::Point).numbers("x"), Ok(vec![1250.0]));
    for (content, numbers) in [
        ("id;x\n1;1,250\n2;0,5\n", vec![1.25, 0.5]),
        ("id;x\n1;1,250\n2;0.5\n", vec![1250.0, 0.5]),
        ("y;x\n0,5;1.250\n", vec![1250.0]),
        ("id,x\n1,-1.250\n", vec![-1.25]),
        ("x\n1.250\n", vec![1.25]),
        ("x\n1,5\n2,250\n", vec![1.5, 2.25]),
    ] {
        assert_eq!(Saved::new(content).csv().numbers("x"), Ok(numbers), "{content}");
    }
}

#[test]
fn a_faulty_cell_is_refused_with_line_column_and_cause() {
    for (rows, line, column, cause) in [
        ("1;2\n\n3;n/a", 4, 2, "\"n/a\" is not a number"),
        ("1;NaN", 2, 2, "is not a number"),
        ("1;1e999", 2, 2, "is not a number"),
        ("1;12 34", 2, 2, "is not a number"),
        ("1;", 2, 2, "the empty cell is not a number"),
        ("1;3:20", 2, 2, "h:mm or m:ss"),
        ("1;1,250", 2, 2, "1250 with a decimal point and 1.25 with a decimal comma"),
        ("1;1.5\n2;2,5", 3, 2, "line 2 has a decimal point"),
        ("1;2;3", 2, 3, "beyond the header's last column"),
        ("5;1\r\n4;1", 3, 1, "earlier than the time on line 2"),
        ("5;1\r6;1\r4;1", 4, 1, "earlier than the time on line 3"),
        ("1;\"2\n\"\nsoon;1", 4, 1, "is not a number, a clock time or a date"),
        ("-1;1", 2, 1, "before time 0"),
        ("01/02/2024;1", 2, 1, "`date_order`"),
        ("24/03/01;1", 2, 1, "`date_order`"),
        ("13/01/2024;1\n01/14/2024;1", 3, 1, "with the day first"),
        ("2023-02-29;1", 2, 1, "not a date of the calendar"),
        ("2024-03-01 08:00 CET;1", 2, 1, "no readable time of day"),
        ("2024-03-01 08:00Z;1\n2024-03-01 09:00;1", 3, 1, "without a time zone"),
        ("45352.5;1", 2, 1, "spreadsheet's day number"),
        ("1;2\nTotal;2", 3, 1, "marks a summary"),
    ] {
        let file = Saved::new(format!("time;service\n{rows}\n"));
        let error = calls(&file.csv()).unwrap_err();
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
        let place = format!("calls.csv, line {line}, column {column}");
        assert!(error.to_string().contains(&place), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_faulty_file_is_refused_with_its_cause() {
    for (content, cause) in [
        ("", "the file is empty"),
        ("time,service\n", "no rows below the header"),
        (
            "Calls\nstart;wait\n1,5;2,5\n",
            "line 2: no column is named \"time\"; the header has \"start\", \"wait\"",
        ),
        ("time,wait\n1,2\n", "no column is named \"service\""),
        ("time,service,time\n1,2,3\n", "column 1 has this name too"),
        ("time,service,name\n1,2,\"Bo\n2,3,Al\n", "line 2: a quote opens here and is never closed"),
        ("time,service,name\n1,2,\"Bo\n2,3,\"Al\n", "line 2: a quote opens here and swallows"),
        ("PK\x03\x04", "save the sheet as CSV"),
    ] {
        let error = calls(&Saved::new(content).csv()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let error = Csv::new("no/such/file.csv").numbers("x").unwrap_err().to_string();
    assert!(error.starts_with("no/such/file.csv: "), "{error}");
}

#[test]
fn an_oversized_line_is_refused_without_reading_it_all() {
    // The rest of this sparse file is one line of zero bytes, far more than a test could read.
    let file = Saved::new("time,service\n1,2\n");
    fs::File::options().write(true).open(&file.path).unwrap().set_len(1 << 32).unwrap();
    let error = file.csv().numbers("service").unwrap_err().to_string();
    assert!(error.contains("line 3: the line is longer than the limit of 1 MiB"), "{error}");
}

#[test]
fn text_in_a_code_page_is_never_guessed() {
    let names = |csv: Csv| csv.replay("time", |row| Ok(row.text("name")?.to_owned())).map(play);
    let file = Saved::new(latin1(CLEAN));
    let error = names(file.csv()).unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(2), Some(2)));
    assert!(error.to_string().contains("code page"), "{error}");
    assert_eq!(names(file.csv().encoding("windows-1252")).unwrap()[0].1, "Zoë");
    assert_eq!(names(file.csv().encoding("windows-1251")).unwrap()[0].1, "Zoл");
    assert!(
        names(file.csv().encoding("ansi")).unwrap_err().to_string().contains("no known encoding")
    );

    assert_eq!(Saved::new(latin1("Größe\n2\n")).csv().numbers("größe"), Ok(vec![2.0]));
    assert_eq!(Saved::new(b"\xc2\xf0\xe5\xec\xff\n2\n").csv().numbers("время"), Ok(vec![2.0]));
}

#[test]
fn the_caller_can_refuse_a_row() {
    let file = Saved::new(CLEAN);
    let replay: Result<Replay<()>, _> =
        file.csv().replay("time", |row| match row.text("name")? {
            "Bo" => Err(row.refuse("name", "is not a customer")),
            _ => Ok(()),
        });
    let error = replay.unwrap_err().to_string();
    assert!(error.ends_with("line 3, column 2 (name): \"Bo\" is not a customer"), "{error}");
}

#[test]
fn rows_of_one_time_leave_together_and_in_order() {
    let file = Saved::new(format!("time\n1\n1\n{}3\n", "2\n".repeat(5000)));
    let replay: Replay<u64> = file.csv().replay("time", |row| Ok(row.index())).unwrap();
    let (mut bags, mut order) = (Vec::new(), Vec::new());
    let mut sim = Simulator::new(replay).unwrap();
    sim.run_until_with(9.0, |time, out| {
        bags.push((time, out.arrival.len()));
        order.extend(out.arrival.iter().copied());
    })
    .unwrap();
    assert_eq!(bags, [(1.0, 2), (2.0, 4096), (2.0, 904), (3.0, 1)]);
    assert!(order.into_iter().eq(0..5003));
}

#[test]
fn a_simulator_cloned_midway_replays_the_rest() {
    let file = Saved::new("time\n1\n2\n3\n4\n5\n");
    let replay: Replay<u64> = file.csv().replay("time", |row| Ok(row.index())).unwrap();
    let mut original = Simulator::new(replay).unwrap();
    original.run_until(2.0).unwrap();
    for mut sim in [original.clone(), original] {
        let mut rest = Vec::new();
        sim.run_until_with(9.0, |_, out| rest.extend(out.arrival.iter().copied())).unwrap();
        assert_eq!(rest, [2, 3, 4]);
        assert_eq!((sim.model().sent(), sim.model().rows()), (5, 5));
    }
}

#[test]
fn a_file_cut_short_after_the_check_fails_the_run() {
    let file = Saved::new("time\n1\n2\n3\n4\n");
    let replay: Replay<()> = file.csv().replay("time", |_| Ok(())).unwrap();
    fs::write(&file.path, "time\n1\n2\n3\n").unwrap();
    let error = Simulator::new(replay).unwrap().run().unwrap_err().to_string();
    assert!(error.contains("the file had 4 rows and now has 3"), "{error}");
}

#[test]
fn rows_arrive_at_exactly_their_times() {
    // In floating point, 0.2 + (0.9 - 0.2) is not 0.9.
    let file = Saved::new("time\n0.2\n0.9\n");
    assert_eq!(times(&file.csv()), Ok(vec![0.2, 0.9]));

    let replay: Replay<(), ExactTime> = file.csv().replay("time", |_| Ok(())).unwrap();
    let mut sim = Simulator::new(replay).unwrap();
    sim.run().unwrap();
    assert_eq!(sim.now(), ExactTime::from_millis(900));

    let far = Saved::new("time\n1\n1e30\n");
    let error = far.csv().replay::<(), ExactTime>("time", |_| Ok(())).unwrap_err();
    assert_eq!(error.line(), Some(3), "{error}");
}

#[test]
fn a_replay_that_an_edit_puts_in_the_place_of_another_starts() {
    let (early, late) = (Saved::new("time\n1\n"), Saved::new("time\n30\n90.5\n"));
    let replay = |file: &Saved| -> Replay<()> { file.csv().replay("time", |_| Ok(())).unwrap() };
    let (mut sim, mut times) = (Simulator::new(replay(&early)).unwrap(), Vec::new());
    sim.run_until(10.0).unwrap();
    sim.edit(|old| *old = replay(&late)).unwrap();
    sim.edit(|_| ()).unwrap();
    sim.run_until_with(100.0, |time, _| times.push(time)).unwrap();
    assert_eq!(times, [30.0, 90.5]);
}
