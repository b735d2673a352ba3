//! Java's classes that only report or measure.

use crate::{Ran, check_text};

fn peterson(members: &str, on_entry: &str) -> Ran {
    let text = format!(
        "import java.io.*; import java.math.*; import java.nio.file.*; import java.text.*; import java.time.*;
        import java.util.*; import java.util.logging.*; import java.lang.management.ManagementFactory;
        import static java.nio.file.StandardOpenOption.APPEND;
        class P {{
            boolean[] flag = new boolean[2]; int victim; {members}
            void lock(int me) {{ flag[me] = true; {on_entry} victim = me; while (flag[1 - me] && victim == me) {{}} }}
            void unlock(int me) {{ flag[me] = false; }}
        }}"
    );
    check_text(&text, &[])
}

#[test]
fn what_decides_nothing_adds_no_state() {
    let members = r#"PrintWriter file = new PrintWriter(new BufferedWriter(new FileWriter("log", true)));
        static final DateFormat CLOCK = new SimpleDateFormat("HH:mm", Locale.US);
        final Instant born = Instant.now(); final Logger log = Logger.getLogger(getClass().getName());
        void say(String text) { file.println(text); } void say(int number) { victim = number; }"#;
    let quiet = peterson("", "").json()["states"].clone();
    for code in [
        r#"file.printf("%d %s%n", victim, this); file.println(flag[1 - me]); if (file != null) file.flush();"#,
        r#"long waited = Duration.between(born, Instant.now()).toMillis(); say("after " + waited / 1000.0);"#,
        r#"say(CLOCK.format(new Date())); say(P.class.getSimpleName()); say(UUID.randomUUID() + ": " + me);"#,
        r#"double share = BigDecimal.valueOf(me).setScale(2, RoundingMode.HALF_UP).doubleValue() * 100;"#,
        r#"Files.write(Paths.get(System.getProperty("user.dir"), "log"), ("t" + me).getBytes(), APPEND);"#,
        r#"Handler handler = new ConsoleHandler(); handler.setLevel(Level.ALL); log.addHandler(handler);"#,
        r#"Runtime it = Runtime.getRuntime(); it.gc(); long used = Math.max(0, it.totalMemory() - it.freeMemory());"#,
        r#"if (Instant.now().isAfter(born)) System.out.println("late"); else file.println("early");"#,
        r#"long cpu = 0; cpu += ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();"#,
        r#"int hour = Calendar.getInstance().get(Calendar.HOUR); var now = java.time.LocalTime.now();"#,
        r#"PrintStream out = new PrintStream(new File("log")); out.printf("%f", Math.sin(me)).println(); out.close();"#,
        r#"Thread.sleep(Duration.ofMillis(3).toMillis()); OutputStream err = System.err; err.flush();"#,
    ] {
        let ran = peterson(members, code);
        assert!(ran.status == 0 && ran.json()["states"] == quiet, "{code}: {ran:?}");
    }
}

#[test]
fn a_lock_may_be_given_a_writer_to_report_to() {
    let ran = peterson("final PrintWriter log; P(PrintWriter log) { this.log = log; }", "log.println(me);");
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[test]
fn an_argument_keeps_its_effects() {
    let ran = peterson("", r#"new PrintWriter("log").println(flag[me] = false);"#);
    assert_eq!(ran.json()["properties"]["mutual-exclusion"]["verdict"], "violated");
}

#[test]
fn what_may_decide_something_is_refused_by_name() {
    let members = r#"File mark = new File("mark"); int[] cells = {0};
        class Loud { public String toString() { victim = 0; return ""; } }
        void take(int number) {} void take(String text) { victim = 0; }"#;
    for (code, words) in [
        ("while (!mark.createNewFile()) {}", "rests on `File.createNewFile`"),
        ("if (new Date().getTime() % 2 == 0) return;", "rests on `Date.getTime`"),
        ("int second = LocalTime.now().getSecond(); flag[second] = true;", "rests on `getSecond`"),
        ("synchronized (mark) {}", "rests on `new File`"),
        ("mark.listFiles(it -> flag[0] = true);", "giving `File.listFiles` a function"),
        ("new FileReader(mark).read(cells);", "giving `FileReader.read` a `int[]`"),
        ("new PrintWriter(mark).print(new Loud());", "giving `PrintWriter.print` a `Loud`"),
        ("new FileOutputStream(mark).getChannel().lock();", "`lock` cannot be modelled"),
        ("Files.createFile(mark.toPath());", "`Files.createFile` cannot be modelled"),
        ("take(mark.getPath());", "the choice of a `take`"),
        ("new Writer(me);", "put `Writer.java` beside"),
    ] {
        let ran = peterson(members, code);
        assert!(ran.status == 2 && ran.stderr.contains(words), "{code}: {ran:?}");
    }
}

#[test]
fn a_missing_class_is_not_taken_for_one_of_javas_that_is_not_imported() {
    let ran = check_text("class P { Clock clock = new Clock(); void lock() { clock.tick(); } void unlock() {} }", &[]);
    assert!(ran.status == 2 && ran.stderr.contains("cannot find a class called `Clock`"), "{ran:?}");
}
