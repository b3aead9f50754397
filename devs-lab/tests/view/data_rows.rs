//! Which rows of a file are data, and where their cells begin.

use devs_lab::data::{DataError, DecimalMark, Replay};

use crate::data::{Saved, play, times};

fn numbers(content: impl AsRef<[u8]>) -> Result<Vec<f64>, DataError> {
    Saved::new(content).csv().numbers("x")
}

/// Rows are parted by ` / `.
fn table(rows: &str) -> String {
    rows.replace(" / ", "\n") + "\n"
}

#[test]
fn a_summary_is_refused_under_any_label_and_in_any_place() {
    for (rows, line) in [
        ("who,x / A,0:01:10 / B,0:00:25 / C,0:02:00 / Total of all,0:03:35", 5),
        ("who,x / Total,0:03:35 / A,0:01:10 / B,0:00:25 / C,0:02:00", 2),
        ("who,x / A,70 / B,25 / Yhteensä,215 / C,120", 4),
        ("who,x / A,10 / B,20 / C,30 / Everyone,60", 5),
        ("who,x / A,70 / B,25 / ,95", 4),
        ("x / 70 / 25 / 120 / 215", 5),
        ("x,who / 70,A / 25,B / 1,TOTAL: / 120,C", 4),
        ("id,x / 1,70 / 2,20 / 3,10 / all,100", 5),
        ("y,x / 4,70 / 2,20 / 3,10 / 9,100", 5),
        ("who,x / A,33.33 / B,33.33 / C,33.33 / Team total,100.00", 5),
        ("who,x / A,70 / B,25 / East total,95 / C,8 / D,9", 4),
        ("who,x / A,70 / B,25 / East,95 / C,8 / D,9 / West,17 / Both,112", 4),
        ("who,x / East,95 / A,70 / B,25 / West,17 / C,8 / D,9", 2),
        ("who,x / A,7 / A total,7 / C,8 / D,9 / C total,17 / E,1 / E total,1", 3),
        ("who,x / A,70 / B,25 / C,120 / Kaikki,215 / Keskiarvo,71.67", 5),
        ("who,x / A,70 / B,25 / C,120 / Team average,71.7", 5),
        ("who,x / A,70 / B,25 / C,120 / ,71.67", 5),
        ("who,x / Median,70 / A,70 / B,25 / C,120", 2),
        ("who,x / A,70 / B,25 / C,120 / Max,120", 5),
    ] {
        let file = Saved::new(table(rows));
        let error = file.csv().numbers("x").expect_err(rows);
        assert_eq!(error.line(), Some(line), "{rows}: {error}");
        assert!(error.to_string().contains("summary"), "{rows}: {error}");
        let all = file.csv().all_rows_are_data().numbers("x").unwrap();
        assert_eq!(all.len(), rows.matches(" / ").count());
    }
}

#[test]
fn names_and_small_coincidences_are_data() {
    for rows in [
        "who,x / Total Care Ltd,70 / B,25 / Totally Tiles,120 / Sum Yung,40",
        "who,x / A,1 / B,2 / C,3",
        "who,x / A,1 / B,2 / ,3 / D,9",
        "who,x / A,70 / B,25 / C,120 / Max,40",
        "x / 1 / 2 / 3 / 6",
        "x / 10 / 20 / 30 / 60",
        "x / 0 / 0 / 0 / 125 / 125",
        "x / 15 / 15 / 15 / 15",
        "id,x / 1,12 / 2,5 / 3,8 / 4,25",
        "loss,x / total,70 / partial,25 / total,120 / partial,40",
        "x,rating / 1,poor / 3,good / 2,average / 2,average",
    ] {
        let read = numbers(table(rows)).unwrap_or_else(|error| panic!("{rows}: {error}"));
        assert_eq!(read.len(), rows.matches(" / ").count());
    }
}

#[test]
fn a_summary_with_a_time_is_no_arrival() {
    for rows in [
        "time,who,x / 2024-03-01,A,70 / 2024-03-01,B,25 / 2024-03-02,C,9 / 2024-03-02,Sum of calls,104",
        "time,who,x / 2024-03-01,A,70 / 2024-03-01,B,25 / 2024-03-02,C,9 / 2024-03-02,,104",
        "time,x / 1,70 / 2,25 / 4,9 / 7,104",
    ] {
        assert_eq!(times(&Saved::new(table(rows)).csv()).unwrap_err().line(), Some(5), "{rows}");
    }
    let file = Saved::new(table("time,id,who / 15,1,A / 30,2,B / 45,3, / 90,4,D"));
    assert_eq!(times(&file.csv()), Ok(vec![15.0, 30.0, 45.0, 90.0]));
}

#[test]
fn a_repeated_header_costs_no_row() {
    for again in ["time,x", "\u{feff}\"time\",\"x\"", "TIME, X"] {
        let file = Saved::new(format!("time,x\nMay 4 2025,5\n{again}\nMay 6 2025,8\n"));
        assert_eq!(times(&file.csv()), Ok(vec![0.0, 172_800.0]), "{again}");
        assert_eq!(file.csv().numbers("x"), Ok(vec![5.0, 8.0]), "{again}");
    }
    assert_eq!(numbers("id,x\n1,n/a\nid,x\n2,8\n").unwrap_err().line(), Some(2));
    assert_eq!(numbers("id,x\n1,5\nx,id\n8,2\n").unwrap_err().line(), Some(3));
}

#[test]
fn a_separator_in_a_cell_shifts_no_column() {
    for padding in [" ", "  ", "\t", "\u{a0}"] {
        let file =
            Saved::new(format!("time, who, y, x, note\n1,{padding}\"Bo, \"\"B\"\"\" , 4, 90,\n"));
        let cells =
            file.csv().replay("time", |row| Ok((row.text("who")?.to_owned(), row.number("x")?)));
        assert_eq!(play(cells.unwrap()), [(1.0, ("Bo, \"B\"".to_owned(), 90.0))]);
    }
    let error = numbers("who,y,x,note\nAl,3,80,\nBo, Jr.,4,90,\n").unwrap_err();
    assert!(error.line() == Some(3) && error.to_string().contains("quotes"), "{error}");
    assert_eq!(numbers("size,x\n5\" nail,1\n3\" nail,2\n"), Ok(vec![1.0, 2.0]));
}

#[test]
fn columns_are_named_by_position_where_there_is_no_header() {
    for content in [
        "0 4\n1.250 6\n9 5",
        "  0   4 \r\n1.25\t6\n\n9   5\n",
        "0,4\n1.25,6\n9,5\n",
        "0, 4\n1.25, 6\n9, 5\n",
        "0;4\n1,25;6\n9;5\n",
        "0,0 4\n1,25 6\n9 5\n",
    ] {
        let file = Saved::new(content);
        let replay: Replay<f64> =
            file.csv().columns(["time", "x"]).replay("time", |row| row.number("x")).unwrap();
        assert_eq!(play(replay), [(0.0, 4.0), (1.25, 6.0), (9.0, 5.0)], "{content}");
        assert!(times(&file.csv()).unwrap_err().to_string().contains("`columns`"), "{content}");
    }
    let dated = Saved::new("2025-05-04 10:00,4\n2025-05-04 10:01,6\n");
    assert_eq!(times(&dated.csv().columns(["time", "x"])), Ok(vec![0.0, 60.0]));
    let error = times(&Saved::new("5 100\n").csv().columns(["time"])).unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(1), Some(2)));
}

#[test]
fn clock_times_and_the_like_decide_no_decimal_mark() {
    for (other, x) in [("9.15", "1,750"), ("28.02", "1,750"), ("192.168.100.200", "1.750")] {
        let file = Saved::new(format!("y;x\n{other};{x}\n"));
        assert!(file.csv().numbers("x").unwrap_err().to_string().contains("ambiguous"), "{other}");
    }
    assert_eq!(numbers("y;z;x\n9.15;0,5;1,750\n"), Ok(vec![1.75]));
    assert_eq!(numbers("y;x\n9.15;1,750\n9.75;2\n"), Ok(vec![1750.0, 2.0]));
    let file = Saved::new("y;x\n9.15;1,750\n");
    assert_eq!(file.csv().decimal_mark(DecimalMark::Comma).numbers("x"), Ok(vec![1.75]));
}

#[test]
fn half_of_a_character_is_no_separator() {
    use encoding_rs::{BIG5, GBK, ISO_2022_JP, SHIFT_JIS, WINDOWS_1252};
    // All but the last name hold the byte of their separator.
    for (encoding, name, separator) in [
        (SHIFT_JIS, "ｱポスト", "|"),
        (GBK, "億", "|"),
        (BIG5, "會", "|"),
        (ISO_2022_JP, "が", ","),
        (WINDOWS_1252, "José", "|"),
    ] {
        let save = |text: String| encoding.encode(&text.replace('|', separator)).0.into_owned();
        assert_eq!(save(name.into()).contains(&separator.as_bytes()[0]), encoding != WINDOWS_1252);
        let in_row = save(format!("who|y|x|note\n{name}|4|90|\n"));
        assert_eq!(numbers(in_row), Ok(vec![90.0]), "{name}");
        let in_header = Saved::new(save(format!("{name}|x|y\n1|90|4\n")));
        assert_eq!(in_header.csv().numbers("x"), Ok(vec![90.0]), "{name}");
        assert_eq!(in_header.csv().numbers(name), Ok(vec![1.0]), "{name}");
    }
    let ragged = Saved::new(SHIFT_JIS.encode("who|y|x|note\nポ|4|90\nA|5|80\n").0);
    assert!(ragged.csv().numbers("x").unwrap_err().to_string().contains("`encoding("));
    assert_eq!(ragged.csv().encoding("shift_jis").numbers("x"), Ok(vec![90.0, 80.0]));
}

#[test]
fn pasted_and_full_width_text_is_read() {
    assert_eq!(numbers("```csv\nid,x\n1,5\n```\n"), Ok(vec![5.0]));
    assert_eq!(numbers("x\n－２．５\n０：０１：３０\n"), Ok(vec![-2.5, 90.0]));
}
