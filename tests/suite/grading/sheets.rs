//! `grades.csv` and gradebooks.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::{Ran, doorway};

pub(super) const RUBRIC: &str = r#"title = "Homework 2"
file = "*.java"
[[check]]
name = "Exclusion"
property = "mutual-exclusion"
threads = 2
points = 7.5
[[check]]
name = "Progress"
property = "deadlock-freedom"
threads = 2
points = 2.5
"#;
pub(super) const RIGHT: &str = "class Mine { AtomicBoolean held = new AtomicBoolean();
    public void lock() { while (held.getAndSet(true)) {} }
    public void unlock() { held.set(false); } }";
/// It does not exclude, and earns 2.5.
pub(super) const RACY: &str = "class Mine { volatile boolean held;
    public void lock() { while (held) {} held = true; }
    public void unlock() { held = false; } }";
pub(super) const UNREADABLE: &str = "class Mine { public void lock() { while ( } <b>";

const CANVAS: &str = "Student,ID,SIS Login ID,Section,Quiz (6),Homework 2 (7),Current Score
,,,,Manual Posting,,
    Points Possible,,,,5.00,10.00,(read only)
\"Núñez, Ana\",11,an1,\"A\",4.50,<ana>,90.00
\"Bell, Bo\",12,bb2,A,3.00,<bo>,60.00
";
const MOODLE: &str = "Identifier,\"Full name\",Status,Grade,\"Maximum Grade\",\"Grade can be changed\"
\"Participant 11\",\"Ana Núñez\",\"Submitted,\nlate\",<ana>,10.00,Yes
\"Participant 12\",\"Bo Bell\",Submitted,<bo>,10.00,Yes
";

/// A folder to grade in.
pub(super) struct Desk(TempDir);

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(TempDir::new().unwrap());
        [("rubric.toml", RUBRIC)].iter().chain(files).for_each(|(name, text)| desk.put(name, text));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::of(doorway(arguments).current_dir(self.0.path()))
    }

    pub fn grade(&self, more: &[&str]) -> Ran {
        self.run(&[&["grade", "in", "--rubric", "rubric.toml", "--out", "out"], more].concat())
    }

    /// Grades, and gives what was printed, on one line.
    pub fn said(&self, more: &[&str]) -> String {
        let ran = self.grade(more);
        assert_eq!(ran.status, 0, "{ran:?}");
        ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// One column of a sheet.
    pub fn column(&self, sheet: &str, title: &str) -> Vec<String> {
        let mut sheet = csv::Reader::from_path(self.path(sheet)).unwrap();
        let column = sheet.headers().unwrap().iter().position(|it| it == title).unwrap();
        sheet.records().map(|row| row.unwrap()[column].to_owned()).collect()
    }

    pub fn scores(&self) -> Vec<String> {
        self.column("out/grades.csv", "score")
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The filled-in copy, and what was printed, on one line.
    pub fn fill(&self, gradebook: impl AsRef<[u8]>, more: &[&str]) -> (Vec<u8>, String) {
        self.put("book.csv", gradebook);
        let said = self.said(&[&["--gradebook", "book.csv"], more].concat());
        (fs::read(self.path("out/filled-gradebook.csv")).unwrap(), said)
    }

    pub fn fills(&self, gradebook: &str, more: &[&str], expected: &str) -> String {
        let (bytes, said) = self.fill(gradebook, more);
        assert_eq!(String::from_utf8(bytes).unwrap(), expected);
        said
    }
}

fn class() -> Desk {
    Desk::with(&[("in/nunezana_11_901_Mine.java", RIGHT), ("in/bellbo_12_902_Mine.java", RACY)])
}

fn scored(gradebook: &str, ana: &str, bo: &str) -> String {
    gradebook.replace("<ana>", ana).replace("<bo>", bo)
}

#[test]
fn what_is_undecided_is_empty_and_a_name_is_never_a_formula() {
    let files = [("=1+1/Mine.java", RIGHT), ("bo/Mine.java", RACY), ("cy/Mine.java", UNREADABLE), ("di/a.txt", "hi")];
    let desk = Desk::with(&[]);
    files.iter().for_each(|(name, text)| desk.put(&format!("in/{name}"), text));
    assert_eq!(desk.grade(&[]).status, 0);
    let expected = "student,id,score,max_score,status,Exclusion,Progress,late,penalty,warnings,reviewed,comment\n\
                    '=1+1,,10,10,graded,7.5,2.5,,0,,,\nbo,,2.5,10,graded,0,2.5,,0,,,\n\
                    cy,,,10,needs-review,,,,,,,\ndi,,,10,missing,,,,,,,\n";
    assert_eq!(desk.text("out/grades.csv"), expected);
}

#[test]
fn a_sheet_that_was_edited_is_overwritten_only_by_force() {
    let desk = class();
    desk.fill(scored(CANVAS, "", ""), &[]);
    for sheet in ["out/grades.csv", "out/filled-gradebook.csv"] {
        assert_eq!(desk.grade(&[]).status, 0);
        let original = desk.text(sheet);
        let edited = original.replace("2.5", "9.5");
        desk.put(sheet, &edited);
        let refused = desk.grade(&[]);
        assert!(refused.status == 2 && refused.stderr.contains("was edited since"), "{refused:?}");
        assert_eq!(desk.text(sheet), edited);
        desk.fill(scored(CANVAS, "", ""), &["--force"]);
        assert_eq!(desk.text(sheet), original);
    }
}

#[test]
fn someone_elses_grades_stop_the_run_before_anything_is_written() {
    let desk = class();
    desk.put("out/grades.csv", "mine");
    assert!(desk.grade(&[]).stderr.contains("was not written by Doorway"));
    assert_eq!(fs::read_dir(desk.path("out")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link() {
    let desk = class();
    desk.put("elsewhere/kept", "kept");
    fs::create_dir(desk.path("out")).unwrap();
    std::os::unix::fs::symlink("../elsewhere/kept", desk.path("out/grades.csv")).unwrap();
    assert_eq!(desk.grade(&["--force"]).status, 0);
    assert_eq!(desk.text("elsewhere/kept"), "kept");
    let permissions = |name| fs::metadata(desk.path(name)).unwrap().permissions();
    assert_eq!(permissions("out/grades.csv"), permissions("elsewhere/kept"));

    fs::remove_dir_all(desk.path("out/feedback")).unwrap();
    std::os::unix::fs::symlink("../elsewhere", desk.path("out/feedback")).unwrap();
    assert!(desk.grade(&[]).stderr.contains("is a link"));
    assert_eq!(fs::read_dir(desk.path("elsewhere")).unwrap().count(), 1);
}

#[test]
fn only_the_scores_change_however_the_gradebook_was_saved() {
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").trim_end().into(),
        |text| format!("Spring term,,\n\n{text},,,\n").into(),
        |text| text.replace(',', ";").replace('.', ",").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{}", text.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let desk = Desk::with(&[("in/Ana Nun\u{303}ez/Mine.java", RIGHT), ("in/bell_bo/Mine.java", RACY)]);
    for (gradebook, save) in [CANVAS, MOODLE].into_iter().flat_map(|book| savers.map(|save| (book, save))) {
        let filled = desk.fill(save(&scored(gradebook, "", "")), &[]).0;
        assert_eq!(filled, save(&scored(gradebook, "10", "2.5")), "{}", String::from_utf8_lossy(&filled));
    }
}

#[test]
fn a_missing_canvas_column_is_added_before_the_totals() {
    let gradebook = "Student,ID,Section,Final Score\nPoints Possible,,,(read only)\nAna,11,A,1\nCy,13,A,2\n";
    let expected =
        "Student,ID,Section,Homework 2,Final Score\nPoints Possible,,,10,(read only)\nAna,11,A,10,1\nCy,13,A,,2\n";
    let said = class().fills(gradebook, &[], expected);
    for remark in ["one was added", "bellbo (id 12) has no row", "Cy (line 4) has no submission"] {
        assert!(said.contains(remark), "{said}");
    }
}

#[test]
fn scores_are_scaled_to_the_gradebooks_maximum() {
    let retyped = CANVAS.replace("Points Possible", "Punkte").replace(" (7)", "\u{a0}（7）");
    for gradebook in [CANVAS, MOODLE, &retyped].map(|gradebook| gradebook.replace("10.00", "100.00")) {
        let said = class().fills(&scored(&gradebook, "", ""), &[], &scored(&gradebook, "100", "25"));
        assert!(said.contains("scaled to 100"), "{said}");
    }
}

#[test]
fn an_old_cell_is_neither_kept_nor_replaced_in_silence() {
    let desk = class();
    let said = desk.fills(&scored(CANVAS, "EX", "4"), &[], &scored(CANVAS, "EX", "2.5"));
    assert!(said.contains("is excused") && said.contains("had `4`, and now has 2.5"), "{said}");
    desk.put("in/bellbo_12_902_Mine.java", UNREADABLE);
    let said = desk.fills(&scored(CANVAS, "", "4"), &[], &scored(CANVAS, "10", "4"));
    assert!(said.contains("needs review; the cell still holds `4`"), "{said}");
    let locked = scored(MOODLE, "", "").replace("Yes", "No");
    assert!(desk.fills(&locked, &[], &locked).contains("does not let a worksheet change"));
}

#[test]
fn namesakes_are_told_apart_by_id_or_not_at_all() {
    let twins = CANVAS.replace("Núñez, Ana", "Bell, Bo");
    let by_id = Desk::with(&[("in/bellbo_11_901_Mine.java", RIGHT), ("in/bellbo_12_902_Mine.java", RACY)]);
    by_id.fills(&scored(&twins, "", ""), &[], &scored(&twins, "10", "2.5"));
    let by_name = Desk::with(&[("in/Bo Bell/Mine.java", RIGHT), ("in/bb2/Mine.java", RACY)]);
    assert!(by_name.fills(&scored(&twins, "", ""), &[], &scored(&twins, "", "2.5")).contains("fits several rows"));
}

#[test]
fn a_row_of_totals_is_no_student() {
    let translated = "ID,Name,Note,Bestwertung\nTeilnehmer/in11,Ana,<ana>,10.00\nTeilnehmer/in12,Bo,<bo>,10.00\n";
    for (students, total, column) in [
        (CANVAS, "Total,,,,7.50,12.50,", "Homework 2"),
        (CANVAS, ",Average,,,3.75,,", "Homework 2"),
        (MOODLE, "Total,,,12.50,20.00,", "Grade"),
        (MOODLE, ",Total,,,20.00,", "Grade"),
        (translated, "Summe,,,20.00", "Note"),
    ] {
        let gradebook = format!("{students}{total}\n");
        let said = class().fills(&scored(&gradebook, "", ""), &["--column", column], &scored(&gradebook, "10", "2.5"));
        assert!(!said.contains("no submission") && !said.contains("scaled"), "{total}: {said}");
    }
}

#[test]
fn a_student_without_an_id_goes_by_name() {
    let gradebook = CANVAS.replace("12,bb2", ",");
    class().fills(&scored(&gradebook, "", ""), &[], &scored(&gradebook, "10", "2.5"));
    let names = "Student,ID,Homework 2\n\"Bell, Bo\",,<bo>\nCy,,\n";
    let said = class().fills(&scored(names, "", ""), &[], &scored(names, "", "2.5"));
    assert!(said.contains("Cy (line 3) has no submission"), "{said}");
}

#[test]
fn a_translated_worksheet_is_filled_once_its_column_is_named() {
    let gradebook = "ID;Name;Bewertung;Bestwertung\nTeilnehmer/in11;Ana;<ana>;20,00\nTeilnehmer/in12;Bo;<bo>;10,00\n";
    class().fills(&scored(gradebook, "", ""), &["--column", "Bewertung"], &scored(gradebook, "20", "2,5"));
}

#[test]
fn a_bad_gradebook_is_refused_with_its_line_before_grading() {
    let desk = class();
    for (gradebook, column, message) in [
        ("a,b,c\n1,2,3\n".to_owned(), "Grade", "line 1: this is not the header"),
        (CANVAS.to_owned(), "Homework 3", "`Quiz (6)`, `Homework 2 (7)`"),
        (CANVAS.replace("Quiz", "Homework 2"), "Homework 2", "several columns"),
        (CANVAS.replace("Ana\"", "Ana"), "Quiz", "line 4: a quoted cell is not closed"),
        (CANVAS.replace("\"Bell, Bo\"", "Bell, Bo"), "Quiz", "line 5: this row has more cells"),
        (CANVAS.replace("5.00", "1.000"), "Quiz", "line 3: the maximum score `1.000`"),
        (MOODLE.replace("Maximum Grade", "Scale"), "Grade", "on a scale"),
        ("PK\u{3}\u{4}\0\0".to_owned(), "Grade", "is not a CSV file"),
        (String::new(), "Grade", "holds no gradebook"),
    ] {
        desk.put("book.csv", gradebook);
        let ran = desk.grade(&["--gradebook", "book.csv", "--column", column]);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{message}: {ran:?}");
        assert!(!desk.path("out/grades.csv").exists());
    }
}
