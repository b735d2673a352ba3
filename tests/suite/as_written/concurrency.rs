//! Monitors, thread-local values, library locks and the memory warning.

use crate::run;

#[test]
fn monitors_thread_locals_and_library_locks_get_their_verdicts() {
    super::check_folder("concurrency");
}

#[test]
fn memory_that_is_synchronised_gets_no_warning() {
    for file in ["as-written/concurrency/MonitorLock.java", "cases/as-written/BakeryInts.java", "cases/peterson.lock"] {
        let report =
            run(&["check", &format!("{}/tests/{file}", env!("CARGO_MANIFEST_DIR")), "--format", "json"]).json();
        assert!(!report["notes"].to_string().contains("warning"), "{file}");
    }
}

#[test]
fn assigning_an_array_to_itself_adds_no_steps() {
    let states = |extra: &str| {
        let text = format!(
            "class Flags {{ volatile boolean[] flag = new boolean[2];
                void lock(int i) {{ flag[i] = true; {extra} while (flag[1 - i]) {{}} }}
                void unlock(int i) {{ flag[i] = false; {extra} }} }}"
        );
        crate::report(&text, &[])["states"].as_u64().unwrap()
    };
    assert_eq!([states(""), states("flag = flag;"), states("this.flag = this.flag;")], [8; 3]);
}
