//! How many threads there are, and why.

use crate::compile::unit::Findings;
use crate::compile::{Lowered, MAX_THREADS, Reading};
use crate::syntax::Diagnostic;
use crate::syntax::tree::File;

pub(super) struct Count {
    pub threads: usize,
    /// None when the user chose it.
    pub reason: Option<&'static str>,
}

impl Count {
    pub fn of(file: &File, reading: &Reading, findings: &Findings) -> Lowered<Self> {
        let blocks = file.threads.len();
        let (threads, reason) = match reading.threads {
            Some(threads) if !(1..=MAX_THREADS).contains(&threads) => {
                let error = Diagnostic::error(format!("cannot check {threads} threads"));
                return Err(error.with_help(format!("`-n` takes a number from 1 to {MAX_THREADS}")));
            }
            Some(threads) if blocks > 0 && threads != blocks => {
                let error =
                    Diagnostic::error(format!("`-n {threads}` does not match the number of thread blocks, {blocks}"));
                return Err(error.at(file.threads[0].span).with_help("each block is one thread, so leave `-n` out"));
            }
            Some(threads) => (threads, None),
            None if blocks > MAX_THREADS => {
                let error = Diagnostic::error(format!("a file may have at most {MAX_THREADS} thread blocks"));
                return Err(error.at(file.threads[MAX_THREADS].span));
            }
            None if blocks > 0 => (blocks, Some("one for each thread block")),
            None if findings.is_sized_by_thread_count && findings.other_thread.is_none() => {
                (3, Some("the default for a lock sized by its thread count"))
            }
            None => (2, Some("the default for a lock not sized by its thread count")),
        };
        if let Some(span) = findings.other_thread.filter(|_| threads > 2) {
            let error = Diagnostic::error(format!("`j` means the other of two threads, and there are {threads}"));
            return Err(error.at(span).with_help("check it with two threads, or declare `j`"));
        }
        Ok(Self { threads, reason })
    }
}
