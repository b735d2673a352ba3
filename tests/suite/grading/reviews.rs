//! Marks and comments that a person types into `reviews.csv`.

use std::fs;

use super::sheets::{Desk, RACY, RIGHT, RUBRIC, UNREADABLE};

const SHEET: &str = "out/reviews.csv";

/// Graded once. `bo` and `cy` need review.
fn class() -> Desk {
    let desk =
        Desk::with(&[("in/ada/Mine.java", RIGHT), ("in/bo/Mine.java", UNREADABLE), ("in/cy/Mine.java", UNREADABLE)]);
    desk.said(&[]);
    desk
}

/// Types `cells` as the mark and the comment of `student`.
fn decide(desk: &Desk, student: &str, cells: &str) {
    desk.put(SHEET, desk.text(SHEET).replace(&format!("\n{student},,,,"), &format!("\n{student},,{cells},")));
}

#[test]
fn a_decision_reaches_every_output_and_stays_text() {
    let desk = class();
    assert_eq!(desk.column(SHEET, "student"), ["bo", "cy"]);
    decide(&desk, "bo", "7.5,\"=1 <b>slip</b>,\nand \"\"no more\"\"\"");
    decide(&desk, "cy", ",See me");
    let book = "Identifier,Full name,Grade,Maximum Grade,Feedback comments\nParticipant 1,Bo,,20,\n";
    let said = desk.fill(book, &[]).1;
    assert!(said.contains("2 graded, 1 needs review"), "{said}");
    let columns = ["score", "status", "reviewed", "comment"].map(|it| desk.column("out/grades.csv", it));
    assert_eq!(columns[..3], [["10", "7.5", ""], ["graded", "graded", "needs-review"], ["", "yes", ""]]);
    assert_eq!(columns[3], ["", "'=1 <b>slip</b>, and \"no more\"", "See me"]);
    assert_eq!(desk.column("out/filled-gradebook.csv", "Grade"), ["15"]);
    assert!(desk.column("out/filled-gradebook.csv", "Feedback comments")[0].contains("&#60;b&#62;slip"));
    let page = desk.text("out/feedback/bo.html");
    assert!(page.contains("<b>7.5</b> out of 10") && page.contains("&lt;b&gt;slip") && !page.contains("No score"));
    assert_eq!(desk.json("out/feedback/bo.json")["comment"], "=1 <b>slip</b>,\nand \"no more\"");
    let overview = desk.json("out/class.json");
    assert_eq!((overview["mean"].as_f64(), overview["attention"].as_array().unwrap().len()), (Some(8.75), 1));
}

#[test]
fn nothing_typed_is_lost_whatever_happens_to_the_class() {
    let desk = class();
    decide(&desk, "bo", "4,Close");
    let typed = desk.text(SHEET);
    desk.said(&["--force"]);
    assert_eq!(desk.text(SHEET), typed);

    desk.put("in/bo/Mine.java", format!("{UNREADABLE} // again"));
    desk.put("in/cy/Mine.java", RACY);
    assert!(desk.said(&[]).contains("has changed since"));
    assert_eq!(desk.scores(), ["10", "", "2.5"]);
    assert_eq!([desk.column(SHEET, "student"), desk.column(SHEET, "mark")], [["bo", "bo"], ["4", ""]]);

    fs::remove_dir_all(desk.path("in/bo")).unwrap();
    assert!(desk.said(&[]).contains("no one submission has this name"));
    assert_eq!(desk.column(SHEET, "comment"), ["Close"]);

    desk.put("in/bo/Mine.java", UNREADABLE);
    desk.said(&[]);
    assert_eq!(desk.scores(), ["10", "4", "2.5"]);
}

#[test]
fn a_row_may_be_added_for_anyone_and_a_column_for_anything() {
    let desk = class();
    desk.put(SHEET, desk.text(SHEET).replace("key\n", "key,marker\n").trim_end().to_owned() + ",Jo\nAda,,9,Copied");
    desk.put("in/cy/Mine.java", RIGHT);
    desk.put("in/di/Mine.java", UNREADABLE);
    for _ in 0..2 {
        desk.said(&[]);
        assert_eq!(desk.scores(), ["9", "", "10", ""]);
    }
    assert!(desk.text(SHEET).contains(",Jo\n") && desk.text(SHEET).contains("\ndi,"));
}

#[test]
fn the_sheet_is_read_however_a_spreadsheet_saved_it() {
    let savers: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace(',', ";").replace("7.5", "7,5").chars().skip(1).map(|letter| letter as u8).collect(),
        |text| text.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in savers {
        let desk = Desk::with(&[("in/007/Mine.java", UNREADABLE), ("in/7/Mine.java", RIGHT)]);
        desk.said(&[]);
        decide(&desk, "007", "7.5,Très bien");
        desk.put(SHEET, save(&desk.text(SHEET).replace("\n007", "\n7")));
        desk.put("in/Юля/Mine.java", UNREADABLE);
        for _ in 0..2 {
            desk.said(&[]);
            assert_eq!(
                [desk.scores(), desk.column("out/grades.csv", "comment")],
                [["7.5", "10", ""], ["Très bien", "", ""]]
            );
        }
    }
}

#[test]
fn a_mistake_in_the_sheet_stops_the_run_with_its_line() {
    let desk = class();
    let (sheet, grades) = (desk.text(SHEET), desk.text("out/grades.csv"));
    for (typed, message) in [
        (sheet.replace("\nbo,,", "\nbo,,11"), "line 2: the mark `11` is not a number from 0 to 10"),
        (sheet.replace("\ncy,,", "\ncy,,-1"), "line 3: the mark `-1`"),
        (sheet.replace("\nbo,,,", "\nbo,,7,5,good"), "line 2: this row has more cells"),
        (sheet.replace("\nbo,,", "\nbo,,3") + "bo,,4\n", "line 4: line 2 gives this student another mark"),
        (sheet.replace("\nbo,,", "\ncy,,3"), "line 2: this row has one student's name and another's key"),
        ("name,points,notes\nbo,3,fine\n".to_owned(), "has no columns called"),
    ] {
        desk.put(SHEET, &typed);
        let ran = desk.grade(&["--force"]);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{message}: {ran:?}");
        assert_eq!([desk.text(SHEET), desk.text("out/grades.csv")], [typed, grades.clone()]);
    }
}

#[test]
fn a_typed_mark_is_final_and_counts_hidden_checks() {
    let rubric = format!("late_penalty = 1\n{RUBRIC}visibility = 'hidden'");
    let desk = Desk::with(&[("rubric.toml", &rubric), ("in/bo_LATE_101_900_Mine.java", UNREADABLE)]);
    desk.said(&[]);
    desk.put(SHEET, desk.text(SHEET).replace("bo,101,", "bo,101,9"));
    desk.said(&[]);
    assert_eq!(desk.scores(), ["9"]);
    assert!(desk.text("out/feedback/bo-101.html").contains("<b>9</b> out of 10"));
}
