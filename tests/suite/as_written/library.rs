//! Locks that use Java's library, and what has no effect on the model.

use crate::{check_text, report, run};

fn peterson(members: &str, on_entry: &str) -> String {
    format!(
        "import static java.lang.System.out;
        class P {{
            boolean[] flag = new boolean[2]; int victim; {members}
            void lock(int me) {{ flag[me] = true; {on_entry} victim = me; while (flag[1 - me] && victim == me) {{}} }}
            void unlock(int me) {{ flag[me] = false; }}
        }}"
    )
}

fn faults(members: &str, code: &str) -> serde_json::Value {
    report(&peterson(members, code), &[])["properties"]["no-faults"]["verdict"].clone()
}

#[test]
fn locks_that_use_the_library_get_their_verdicts() {
    super::check_folder("library");
}

#[test]
fn a_message_adds_no_state() {
    let members = "Logger log = LoggerFactory.getLogger(P.class); List<Integer> list = Arrays.asList(0, 0);";
    let states = |code| report(&peterson(members, code), &[])["states"].as_u64().unwrap();
    let quiet = states("");
    for code in [
        r#"System.out.println("I am " + me + ", and the victim is " + victim + (flag[1 - me] ? "!" : "."));"#,
        r#"out.printf("%s %d%n", Arrays.toString(flag), System.currentTimeMillis()); System.err.flush();"#,
        r#"log.debug("{} at {}", this.victim, java.time.LocalTime.now()); log.info(() -> "entering " + me);"#,
        r#"out.print(new StringBuilder().append(victim).append(String.format("%b", flag[0])).toString());"#,
        r#"String text = "thread " + me + " of " + 2.5; out.println(text + list.get(me));"#,
    ] {
        assert_eq!(states(code), quiet, "{code}");
    }
}

#[test]
fn a_message_keeps_its_effects_and_its_faults() {
    let lowering = peterson("boolean lower(int me) { return flag[me] = false; }", "out.println(\"\" + lower(me));");
    assert_eq!(report(&lowering, &[])["properties"]["mutual-exclusion"]["verdict"], "violated");
    for part in ["flag[me + 1]", "1 / me", "nothing.get()", "Integer.parseInt(\"T\" + me)", "\"ab\".charAt(me + 1)"] {
        assert_eq!(faults("AtomicInteger nothing;", &format!("out.println(\"\" + {part});")), "violated", "{part}");
    }
    assert_eq!(faults("", "out.println(me == 0 ? flag[me + 1] : me > 0 && flag[me - 1]);"), "holds");
}

#[test]
fn a_random_number_is_each_value_of_its_range_and_no_other() {
    for number in [
        "new Random().nextInt(3) + 1",
        "ThreadLocalRandom.current().nextInt(1, 4)",
        "1 + (int) (Math.random() * 3)",
        "(int) (new Random().nextDouble() * 3 + 1)",
        "(int) Math.floor(3.0 * new Random().nextFloat() + -1) + 2",
        "(int) (Math.random() * 4 + -2) + 2",
        "Math.abs(new Random().nextInt()) % 3 + 1",
        "new Random().nextInt() % 2 + 2",
    ] {
        let is_tried = |value: &i32| faults("", &format!("assert {number} != {value};")) == "violated";
        assert_eq!((0..5).filter(is_tried).collect::<Vec<_>>(), [1, 2, 3], "{number}");
    }
    for coin in ["new Random().nextBoolean()", "Math.random() < 0.1", "!(Math.random() < 0.1)"] {
        assert_eq!(faults("", &format!("assert {coin};")), "violated", "{coin}");
    }
}

#[test]
fn a_random_fraction_may_be_on_either_side_of_a_threshold_within_its_range() {
    let members = "Random dice = new Random(); double never = 0, seldom = 0.01, always = 1;";
    for (claim, verdict) in [
        ("dice.nextDouble() < 0.9", "violated"),
        ("dice.nextFloat() < seldom", "violated"),
        ("seldom <= dice.nextDouble()", "violated"),
        ("Math.random() * 100 < 99", "violated"),
        ("Math.random() * 100 < 100", "holds"),
        ("dice.nextDouble() < always && dice.nextDouble() >= never", "holds"),
    ] {
        assert_eq!(faults(members, &format!("assert {claim};")), verdict, "{claim}");
    }
    assert_eq!(faults("Random dice;", "if (dice.nextDouble() < 0.5) {}"), "violated");
}

#[test]
fn text_is_read_as_java_reads_it() {
    let claims = r#"assert Double.parseDouble(" 2.5d") == 2.5 && Double.valueOf("1e2") == 100;
        assert Boolean.parseBoolean("TRUE") && !Boolean.parseBoolean(null) && !Boolean.valueOf("yes");
        assert " a ".strip().equals("a") && " ".isBlank() && "ab".toCharArray()[1] == 'b';
        assert Character.toUpperCase('a') == 'A' && !Character.isLetter('1') && Long.BYTES == 8;"#;
    assert_eq!(faults("", claims), "holds");
    assert_eq!(faults("", r#"Double.parseDouble("inf");"#), "violated");
}

#[test]
fn the_elements_of_a_list_are_named_like_those_of_an_array() {
    let text = include_str!("../../as-written/library/BakeryLists.java").replace("&& one < other", "&& false");
    let trace = report(text.as_str(), &["-n", "2"])["properties"]["mutual-exclusion"].to_string();
    assert!(trace.contains("asking[0]") && trace.contains("ticket[1]") && !trace.contains("freedom"), "{trace}");
}

#[test]
fn only_a_collection_that_java_does_not_synchronise_is_warned_of() {
    let warns = |class: &str| {
        let path = format!("{}/tests/as-written/library/{class}.java", env!("CARGO_MANIFEST_DIR"));
        run(&["check", &path, "--format", "json"]).json()["notes"].to_string().contains("does not synchronise")
    };
    assert!(warns("BakeryLists") && !warns("PetersonVector") && !warns("FilterMaps"));
}

#[test]
fn a_copy_on_write_list_is_gone_through_as_it_was() {
    let sees_only_the_later_write = |class: &str| {
        let text = format!(
            "List<Integer> list = new {class}<>(List.of(0, 0));
             thread {{ list.set(0, 1); list.set(1, 2); }}
             thread {{ int sum = 0; for (int each : list) sum += each; assert sum != 2; }}"
        );
        report(&text, &[])["properties"]["no-faults"]["verdict"] == "violated"
    };
    assert!(sees_only_the_later_write("Vector") && !sees_only_the_later_write("CopyOnWriteArrayList"));
}

#[test]
fn a_queue_that_grows_without_end_is_searched_to_a_modest_length() {
    let found = report(&peterson("Queue<Integer> queue = new LinkedList<>();", "queue.add(me);"), &[]);
    assert_eq!(found["properties"]["mutual-exclusion"]["verdict"], "bounded");
    assert!(found["states"].as_u64().unwrap() < 5_000_000, "{}", found["states"]);
}

#[test]
fn a_list_that_grows_during_a_loop_over_it_is_a_fault() {
    let code = "List<Integer> own = new ArrayList<>(List.of(1)); for (int k : own) own.add(k);";
    assert_eq!(faults("", code), "violated");
}

#[test]
fn a_comparison_with_the_clock_goes_either_way() {
    for claim in ["System.nanoTime() > 5", "!(System.nanoTime() > 5)"] {
        assert_eq!(faults("", &format!("assert {claim};")), "violated", "{claim}");
    }
}

#[test]
fn what_cannot_be_modelled_is_refused_by_name() {
    let members = "String text = \"a\"; int[] numbers = {2, 1};";
    for (code, expected) in [
        ("Arrays.sort(numbers);", "sorting an array that is shared"),
        ("if (new Random().nextInt(1000) == 999) return;", "a random number with 1000 values"),
        ("if (Math.random() + Math.random() > 1) return;", "so wide a range"),
        ("if (me == 1) System.exit(1);", "`System.exit`"),
        ("if (\"T\" + me == \"T0\") return;", "compare them with `equals`"),
        ("if (String.format(\"%d\", me).isEmpty()) return;", "the result of `format`"),
        ("if (text.split(\"(?=a)\").length > 1) return;", "regular expression"),
        ("String s = text; while (!s.isEmpty()) s += s;", "so long a string"),
        ("if (IntStream.range(0, 2).parallel().anyMatch(k -> flag[k])) return;", "`parallel` on a stream"),
    ] {
        let ran = check_text(&peterson(members, code), &[]);
        assert!(ran.status == 2 && ran.stderr.contains(expected), "wanted `{expected}` for `{code}`, got {ran:?}");
    }
}
