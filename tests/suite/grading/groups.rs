//! Whose row a score goes to, when an id may be a group's or another system's.

use super::sheets::{Desk, RACY, RIGHT};

fn moodle(red: &str, blue: &str) -> Desk {
    let path = |owner| format!("in/{owner}_assignsubmission_file/Mine.java");
    Desk::with(&[(&path(red), RIGHT), (&path(blue), RACY)])
}

fn cells(desk: &Desk, gradebook: &str, column: &str, more: &[&str]) -> (Vec<String>, String) {
    let said = desk.fill(gradebook, &[&["--column", column], more].concat()).1;
    (desk.column("out/filled-gradebook.csv", column), said)
}

const WORKSHEET: &str = "Identifier,Full name,Group,Grade,Maximum Grade
Participant 1,Ann Ash,A+,,10\nParticipant 2,Bo Birch,A-,,10\nParticipant 3,Cy Cedar,A+,,10\nParticipant 4,Di Damson,B,,10\n";

#[test]
fn a_moodle_group_goes_by_its_name_in_any_language() {
    let desk = moodle("A+_2", "A-_4");
    assert_eq!(cells(&desk, WORKSHEET, "Grade", &[]).0, ["10", "2.5", "10", ""]);
    let translated =
        WORKSHEET.replace("Identifier,Full name,Group,Grade,Maximum Grade", "ID,Name,Gruppe,Note,Bestwertung");
    assert_eq!(cells(&desk, &translated, "Note", &[]).0, ["10", "2.5", "10", ""]);
}

#[test]
fn a_moodle_number_counts_only_with_its_name() {
    let (filled, said) = cells(&moodle("Red_2", "Ash_1x"), &WORKSHEET.replace("Group", "Team"), "Grade", &[]);
    assert_eq!(filled, [""; 4]);
    assert!(said.contains("has the number of Bo Birch but not the name"), "{said}");
    // Before 4.1, a download has each member, after their group's name.
    assert_eq!(cells(&moodle("A+-Cy Cedar_3", "B-Di Damson_4"), WORKSHEET, "Grade", &[]).0, ["", "", "10", "2.5"]);
    let anonymous = "Identifier,Status,Grade,Maximum Grade\nParticipant 1,,,10\nParticipant 2,,,10\n";
    assert_eq!(cells(&moodle("Participant_2", "Participant_1"), anonymous, "Grade", &[]).0, ["2.5", "10"]);
}

const EXPORT: &str = "Student,ID,SIS User ID,SIS Login ID,Section,HW
\"Ash, Ann\",101,102,aa@x.edu,S,\n\"Birch, Bo\",102,7,bb@x.edu,S,\n\"Cedar, Cy\",103,,cc@x.edu,S,\n\"Damson, Di\",104,9,dd@x.edu,S,\n";

#[test]
fn a_canvas_group_set_gives_every_member_the_score() {
    let desk = Desk::with(&[("in/teamred_101_900_Mine.java", RIGHT), ("in/teamblue_104_901_Mine.java", RACY)]);
    desk.put("groups.csv", "name,canvas_user_id,user_id,login_id,group_name\nA,101,,,Team Red\nB,,007,,Team Blue\nC,103,,,Team Red\nD,104,,,Team Blue\n");
    let (filled, said) = cells(&desk, EXPORT, "HW", &["--groups", "groups.csv"]);
    assert_eq!(filled, ["10", "2.5", "10", "2.5"]);
    assert!(!said.contains("group download"), "{said}");
    // Members who are graded one by one each have a file of their own.
    let alone = Desk::with(&[("in/ashann_101_900_Mine.java", RIGHT), ("groups.csv", &desk.text("groups.csv"))]);
    assert_eq!(cells(&alone, EXPORT, "HW", &["--groups", "groups.csv"]).0, ["10", "", "", ""]);
    desk.put("groups.csv", "name,team\nA,Red\n");
    let ran = desk.grade(&["--gradebook", "book.csv", "--groups", "groups.csv"]);
    assert!(ran.status == 2 && ran.stderr.contains("groups.csv, line 1"), "{ran:?}");
}

#[test]
fn a_gradescope_id_is_never_taken_for_canvass_own() {
    let student = |number, name, sid, email| {
        format!("submission_{number}:\n  :submitters:\n  - :name: {name}\n    :sid: '{sid}'\n    :email: {email}\n")
    };
    let metadata = student(1, "Annie", "102", "a@y.org")
        + &student(2, "C", "55", "CC@x.edu")
        + &student(3, "Zed", "104", "z@y.org");
    let desk = Desk::with(&[("in/submission_metadata.yml", &metadata)]);
    [RIGHT, RACY, RIGHT]
        .iter()
        .zip(1..)
        .for_each(|(lock, it)| desk.put(&format!("in/submission_{it}/Mine.java"), lock));
    assert_eq!(cells(&desk, EXPORT, "HW", &[]).0, ["10", "", "2.5", ""]);
}
