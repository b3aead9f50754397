//! Dates, zones and ranges in the time column.

use devs_lab::data::DateOrder;

use crate::data::{Saved, times};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const CENTRAL_EUROPE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";

fn column(cells: &[&str]) -> Saved {
    Saved::new(format!("time;who\n{};A\n", cells.join(";A\n")))
}

fn refusal(cells: &[&str]) -> String {
    times(&column(cells).csv()).unwrap_err().to_string()
}

#[test]
fn dates_with_points_follow_the_order_that_is_given_or_shown() {
    let open = column(&["05.04.2025", "05.05.2025"]);
    assert_eq!(times(&open.csv()), Ok(vec![0.0, 30.0 * DAY]));
    assert_eq!(times(&open.csv().date_order(DateOrder::MonthFirst)), Ok(vec![0.0, DAY]));
    assert_eq!(times(&column(&["05.04.2025", "05.14.2025"]).csv()), Ok(vec![0.0, 10.0 * DAY]));
}

#[test]
fn weekdays_and_zones_are_read_as_they_are_usually_written() {
    // Each is 14:00 UTC on Tuesday, 6 May 2025.
    for cell in [
        "2025/05/06 4:00:00 PM GMT+2",
        "2025-05-06 8:30 a.m. UTC-05:30",
        "2025-05-06 16:00 UTC +2",
        "2025-05-06 16:00 (GMT+02:00)",
        "2025-05-06 14:00 utc",
        "2025-05-06 11:00−03:00",
        "Tue, 06 May 2025 14:00:00 GMT",
        "Tue, 6 May 2025 10:00:00 EDT",
        "Tuesday, May 6th, 2025 at 7:00\u{202f}AM PDT",
        "Tue May 06 2025 16:00:00 GMT+0200 (Central European Summer Time)",
        "Tue May  6 14:00:00 UTC 2025",
        "Tue May 6 16:00:00 +0200 2025",
        "2025-05-06 (Tue) 14:00Z",
        "2025-05-06 16:00:00 +0200 CEST",
        "2025-05-06T16:00:00+02:00[Europe/Berlin]",
        "06/May/2025:16:00:00 +0200",
    ] {
        let csv_at = |file: &Saved| times(&file.csv().origin("2025-05-06T00:00Z"));
        assert_eq!(csv_at(&column(&[cell])), Ok(vec![14.0 * HOUR]), "{cell}");
    }
    assert!(refusal(&["Mon, 6 May 2025"]).contains("weekday"));
    assert!(refusal(&["2025-05-06 16:00 IST"]).contains("`time_zone("));
}

#[test]
fn a_range_is_read_as_its_start_and_never_as_a_zone() {
    for (cells, expected) in [
        (["09:00-09:15", "09:15-09:30", "09:30-09:45"], [0.0, 0.25, 0.5]),
        (["03:00-04:00", "04:00-05:00", "06:00-07:00"], [0.0, 1.0, 3.0]),
        (["06:00-14:00", "14:00-22:00", "22:00-06:00"], [0.0, 8.0, 16.0]),
        (["9:00 - 10:00", "10:00–11:00", "11:00 AM to 1:00 PM"], [0.0, 1.0, 2.0]),
        (["03:00-05:00", "04:00-05:00", "09:00-05:00"], [0.0, 1.0, 6.0]),
        // New York, as its summer time ends.
        (["01:30-04:00", "01:30-05:00", "09:00-05:00"], [0.0, 1.0, 8.5]),
    ] {
        let cells = cells.map(|cell| format!("11/2/2025 {cell}"));
        let file = column(&cells.each_ref().map(String::as_str));
        let read = times(&file.csv().date_order(DateOrder::MonthFirst));
        assert_eq!(read, Ok(expected.map(|hours| hours * HOUR).to_vec()), "{cells:?}");
    }
    assert_eq!(times(&column(&["01:00-02:00"]).csv()), Ok(vec![HOUR]));
    assert!(refusal(&["2025-05-06 08:00-09:00", "2025-05-06 09:30-10:00"]).contains("range"));
    assert!(refusal(&["2025-05-06 1:00-1:30 PM"]).contains("range"));
}

#[test]
fn a_clock_that_passes_midnight_is_told_from_disorder() {
    let night = ["11:30 PM", "12:30 AM", "5:00 PM", "8:00 AM"];
    let error = refusal(&night);
    assert!(error.contains("midnight") && error.contains("overnight()") && !error.contains("sort"));
    let hours = [23.5, 24.5, 41.0, 56.0].map(|hours| hours * HOUR);
    assert_eq!(times(&column(&night).csv().overnight()), Ok(hours.to_vec()));
    assert_eq!(times(&column(&["0:30"]).csv().overnight().origin("22:00")), Ok(vec![2.5 * HOUR]));

    let disorder = times(&column(&["9:10", "9:05"]).csv().overnight()).unwrap_err();
    assert!(disorder.to_string().contains("sort the rows"), "{disorder}");
    assert!(refusal(&["12:55", "1:05"]).contains("12-hour clock"));
}

#[test]
fn a_time_zone_keeps_times_true_across_summer_time() {
    let autumn = ["2025-10-26 02:45", "2025-10-26 02:15", "2025-10-26 02:50", "2025-10-26 03:00"];
    let error = refusal(&autumn);
    assert!(
        error.contains("summer time") && error.contains("time_zone") && !error.contains("sort")
    );
    let zoned = |cells: &[&str]| times(&column(cells).csv().time_zone(CENTRAL_EUROPE));
    assert_eq!(zoned(&autumn), Ok(vec![0.0, 1800.0, 3900.0, 4500.0]));
    assert_eq!(zoned(&["2025-03-30 01:55", "2025-03-30 03:05"]), Ok(vec![0.0, 600.0]));
    assert_eq!(zoned(&["2025-10-26 02:10 CEST", "2025-10-26 02:20 CET"]), Ok(vec![0.0, 4200.0]));
    assert!(zoned(&["2025-03-30 02:30"]).unwrap_err().to_string().contains("skip"));
    let unknown = times(&column(&autumn).csv().time_zone("Europe/Atlantis")).unwrap_err();
    assert!(unknown.to_string().contains("no time zone"), "{unknown}");
}

#[test]
#[ignore = "needs the system's time zones"]
fn a_time_zone_is_found_by_its_name() {
    let file = column(&["2025-03-30 01:55", "2025-03-30 03:05 Europe/Paris"]);
    assert_eq!(times(&file.csv().time_zone("Europe/Berlin")), Ok(vec![0.0, 600.0]));
}

#[test]
fn a_date_and_a_time_in_two_columns_are_joined() {
    for rows in
        ["2025-05-12,9:00\n2025-05-13,10:30", "12/05/2025 0:00,9:00 AM\n13/05/2025 0:00,10:30 AM"]
    {
        let file = Saved::new(format!("Date,Time\n{rows}\n"));
        assert_eq!(times(&file.csv().date_column("date")), Ok(vec![0.0, 25.5 * HOUR]), "{rows}");
        assert!(times(&file.csv()).unwrap_err().to_string().contains("`date_column`"), "{rows}");
    }
    for (row, column) in [("soon,9:00", 1), ("2025-05-12,", 2), ("2025-05-12,late", 2)] {
        let file = Saved::new(format!("Date,Time\n{row}\n"));
        assert_eq!(times(&file.csv().date_column("date")).unwrap_err().column(), Some(column));
    }
}
