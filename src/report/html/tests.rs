use super::render;
use crate::check::{Options, Source, Unwatched, check_fully};
use crate::explain::reasons;

const HOSTILE: &str = "boolean[] flag = new boolean[2]; // </script><img src=x> <!-- \u{202e}
void lock(int i) { while (flag[1 - i]) {} /* </script><img> */ flag[i] = true; }
void unlock(int i) { flag[i] = false; }
";

fn page(source: &Source) -> String {
    let options = Options::default().threads(2);
    let checked = check_fully(source, &options, &Unwatched).unwrap();
    render(&checked.report, &reasons(source, &checked, &options, &Unwatched).unwrap())
}

#[test]
fn source_text_and_file_names_stay_text() {
    let page = page(&Source::from_text("<img>.lock", HOSTILE));
    assert!(page.contains("\\u003c/script>\\u003cimg src=x>") && page.contains("&lt;img&gt;.lock"));
    assert!(!page.contains("<img") && !page.contains("<!--") && !page.contains('\u{202e}'));
    assert_eq!(page.matches("<script").count(), page.matches("</script").count());
}

#[test]
fn a_cycle_reads_as_a_table_without_scripts() {
    let page = page(&Source::built_in("lock-one").unwrap());
    let phrases = ["Deadlock.", "<tr data-step=\"4\">", "reads flag[1]: <b>true</b>", "Back to step 3"];
    assert!(phrases.iter().all(|phrase| page.contains(phrase)), "{page}");
    assert_eq!(page.matches("<article").count(), 1, "starvation follows from the deadlock");
}

#[test]
fn a_correct_lock_has_its_source_explained_and_no_script() {
    let page = page(&Source::built_in("peterson").unwrap());
    assert!(page.contains(">holds</b>") && !page.contains("<script") && page.contains("default-src 'none'"));
    assert!(
        page.contains("victim = i;")
            && page.contains("Without it, mutual exclusion fails")
            && !page.contains("Expect:")
    );
}

#[test]
fn only_the_visited_part_of_a_long_file_is_kept() {
    let page = page(&Source::from_text("long.lock", &format!("{}{HOSTILE}", "// far away\n".repeat(20_000))));
    assert!(page.contains("[20002,\"void lock") && page.matches("far away").count() < 30);
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_stepping_changes_what_is_shown_and_nothing_is_logged() {
    let page = page(&Source::from_text("hostile.lock", HOSTILE));
    let nonce = page.split("nonce=\"").nth(1).and_then(|rest| rest.split('"').next()).unwrap();
    let probe = format!("<script type=\"module\" nonce=\"{nonce}\">{}</script></body>", include_str!("probe.js"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    std::fs::write(&path, page.replace("</body>", &probe)).unwrap();
    let output = std::process::Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--enable-logging=stderr", "--window-size=1200,900", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&path)
        .output()
        .expect("Chromium is installed");
    let (document, log) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let seen = document.split("<title>").nth(1).and_then(|rest| rest.split("</title>").next());
    let expected =
        "At first,,0; Step 1 of 4,flag[1 - i],0; Step 4 of 4,flag[i] = true,2; Step 2 of 4,flag[1 - i],0; text";
    assert_eq!(seen, Some(expected));
    assert!(!log.contains("CONSOLE"), "{log}");
}
