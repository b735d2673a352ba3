//! Java's exception classes, as far as `catch` needs them.

use indexmap::IndexSet;

use crate::program::{Exception, Text};

/// A class that may be thrown: its name, and then those of its base classes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::java) struct Thrown(Vec<String>);

/// Each class, with its subclasses.
const HIERARCHY: &[(&str, &str)] = &[
    ("", "Throwable"),
    ("Throwable", "Exception Error"),
    ("Error", "AssertionError LinkageError ThreadDeath VirtualMachineError"),
    ("VirtualMachineError", "InternalError OutOfMemoryError StackOverflowError UnknownError"),
    ("LinkageError", "ExceptionInInitializerError IncompatibleClassChangeError NoClassDefFoundError"),
    (
        "IncompatibleClassChangeError",
        "AbstractMethodError IllegalAccessError InstantiationError NoSuchFieldError NoSuchMethodError",
    ),
    (
        "Exception",
        "BrokenBarrierException CloneNotSupportedException ExecutionException IOException InterruptedException \
         ReflectiveOperationException RuntimeException TimeoutException",
    ),
    ("IOException", "EOFException FileNotFoundException InterruptedIOException"),
    (
        "ReflectiveOperationException",
        "ClassNotFoundException IllegalAccessException InstantiationException InvocationTargetException \
         NoSuchFieldException NoSuchMethodException",
    ),
    (
        "RuntimeException",
        "ArithmeticException ArrayStoreException ClassCastException CompletionException \
         ConcurrentModificationException EmptyStackException IllegalArgumentException IllegalCallerException \
         IllegalMonitorStateException IllegalStateException IndexOutOfBoundsException MatchException \
         NegativeArraySizeException NoSuchElementException NullPointerException RejectedExecutionException \
         SecurityException UncheckedIOException UnsupportedOperationException WrongThreadException",
    ),
    ("IllegalArgumentException", "IllegalThreadStateException InvalidParameterException NumberFormatException"),
    ("IllegalStateException", "CancellationException"),
    ("IndexOutOfBoundsException", "ArrayIndexOutOfBoundsException StringIndexOutOfBoundsException"),
    ("NoSuchElementException", "InputMismatchException"),
];

/// The faults that any code may raise.
const FAULTS: [(Exception, &str); 4] = [
    (Exception::Assertion, "AssertionError"),
    (Exception::Index, "ArrayIndexOutOfBoundsException"),
    (Exception::Null, "NullPointerException"),
    (Exception::Division, "ArithmeticException"),
];

pub(in crate::java) fn names() -> impl Iterator<Item = &'static str> {
    HIERARCHY.iter().flat_map(|(_, subclasses)| subclasses.split(' '))
}

pub(in crate::java) fn is_standard(name: &str) -> bool {
    names().any(|known| known == name)
}

/// One of Java's own classes.
pub(in crate::java) fn ancestry(name: &str) -> Thrown {
    let base = |name: &&str| {
        HIERARCHY.iter().find(|(_, subclasses)| subclasses.split(' ').any(|it| it == *name)).map(|entry| entry.0)
    };
    Thrown(std::iter::successors(Some(name), base).filter(|name| !name.is_empty()).map(str::to_owned).collect())
}

/// What a clause that names `classes` takes, of the faults and of what the program throws.
pub(in crate::java) fn caught_by(classes: &[&str], thrown: &IndexSet<Thrown>) -> Vec<Exception> {
    // Misusing a monitor stays a fault under a clause that is there for something else.
    let is_caught = |thrown: &Thrown| {
        let names = if thrown.0[0] == "IllegalMonitorStateException" { &thrown.0[..1] } else { &thrown.0 };
        names.iter().any(|name| classes.contains(&name.as_str()))
    };
    let faults = FAULTS.into_iter().filter(|(_, name)| is_caught(&ancestry(name))).map(|(fault, _)| fault);
    faults.chain(thrown.iter().filter(|each| is_caught(each)).map(Thrown::exception)).collect()
}

impl Thrown {
    /// A subclass of this one, by the names from it up to here.
    pub fn extended_by(self, names: &[&str]) -> Thrown {
        Thrown(names.iter().map(|&name| name.to_owned()).chain(self.0).collect())
    }

    pub fn exception(&self) -> Exception {
        Exception::Thrown(Text::new(&self.0[0]))
    }
}
