//! Which of Java's classes only report or measure. `library/opaque.rs` says what is done with them.

use super::{Symbols, jdk};
use crate::java::syntax::tree::{Import, Name};

/// By package. `*` admits any class that is named with its package; one that comes from `import ….*` must be listed.
const CLASSES: [(&str, &str); 13] = [
    ("java.lang", "Class Runtime StackTraceElement"),
    (
        "java.lang.management",
        "* ManagementFactory MemoryMXBean OperatingSystemMXBean RuntimeMXBean ThreadInfo ThreadMXBean",
    ),
    (
        "java.io",
        "BufferedOutputStream BufferedWriter ByteArrayOutputStream DataOutputStream File FileInputStream \
         FileOutputStream FileReader FileWriter OutputStream OutputStreamWriter PrintWriter RandomAccessFile \
         StringWriter Writer",
    ),
    ("java.math", "* BigDecimal BigInteger MathContext RoundingMode"),
    ("java.nio.charset", "* Charset StandardCharsets"),
    ("java.nio.file", "* Files Path Paths StandardCopyOption StandardOpenOption"),
    ("java.sql", "Timestamp"),
    ("java.text", "* DateFormat DecimalFormat DecimalFormatSymbols MessageFormat NumberFormat SimpleDateFormat"),
    (
        "java.time",
        "* Clock Duration Instant LocalDate LocalDateTime LocalTime OffsetDateTime Period ZoneId ZoneOffset \
         ZonedDateTime",
    ),
    ("java.time.format", "* DateTimeFormatter FormatStyle"),
    ("java.time.temporal", "* ChronoField ChronoUnit"),
    ("java.util", "Calendar Date Formatter GregorianCalendar Locale Properties StringJoiner TimeZone UUID"),
    ("java.util.logging", "ConsoleHandler FileHandler Formatter Handler Level LogRecord SimpleFormatter StreamHandler"),
];

impl Symbols<'_> {
    /// Whether a name that is no known class is that of such a one. It needs its import, since
    /// a program's own `Writer` or `Clock` may be missing.
    pub fn is_reporting_class(&self, path: &[Name]) -> bool {
        match path {
            [name] => self.breakage(&name.text).is_none() && is_imported(&name.text, self.imports_of(name.span.file)),
            _ => is_at(path),
        }
    }

    /// Whether a static import from such a class may give this name.
    pub fn is_reporting_constant(&self, name: &Name) -> bool {
        name.text.starts_with(char::is_uppercase) && self.static_imports(&name.text, name.span.file).any(is_at)
    }
}

pub(in crate::java) fn is_imported(class: &str, imports: &[Import]) -> bool {
    match imports.iter().find(|import| import.names(class)) {
        Some(import) => is_at(&import.path),
        None => jdk::is_listed(class, imports, &CLASSES),
    }
}

fn is_at(path: &[Name]) -> bool {
    let Some((class, package)) = path.split_last() else { return false };
    let is_package = |listed: &str| package.iter().map(|part| part.text.as_str()).eq(listed.split('.'));
    let is_class = |listed: &str| listed == class.text || (listed == "*" && class.text.starts_with(char::is_uppercase));
    CLASSES.iter().any(|(package, classes)| is_package(package) && classes.split(' ').any(is_class))
}
