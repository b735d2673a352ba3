//! Where a program starts: its shape, its threads and its setup.

mod count;
mod lock;
mod pick;

use self::count::Count;
use super::lower::Body;
use super::symbols::Ty;
use super::symbols::{Symbols, TOP};
use super::unit::{Findings, Unit};
use super::{FunctionId, Input, Lowered, Program, Reading, Role, ThreadCode};
use crate::syntax::tree::{Block, File};
use crate::syntax::{self, Diagnostic, FileId, Sources, Span};

pub(super) fn java_program(sources: &mut Sources, file: FileId, _input: &Input, reading: &Reading) -> Lowered<Program> {
    program(sources, &syntax::parse(sources, file)?, reading)
}

/// Lowers the file, again if need be: what one pass finds may change the thread count, or bring a
/// `catch` clause to life.
fn program(sources: &Sources, file: &File, reading: &Reading) -> Lowered<Program> {
    let mut findings = Findings::default();
    loop {
        let count = Count::of(file, reading, &findings)?;
        let known_thrown = findings.thrown.len();
        let mut unit = Unit::new(sources, Symbols::of(file)?, count.threads, reading.first_id, findings);
        let (setup, threads) = lower(&mut unit, file, reading)?;
        findings = unit.findings.clone();
        let settled = Count::of(file, reading, &findings)?;
        if settled.threads == count.threads && !(findings.has_catch && findings.thrown.len() > known_thrown) {
            let (functions, classes, notes) = unit.into_parts();
            let (sources, thread_count_reason) = (sources.clone(), settled.reason.map(str::to_owned));
            return Ok(Program {
                sources,
                functions,
                classes,
                globals: TOP,
                setup,
                threads,
                thread_count_reason,
                notes,
            });
        }
    }
}

/// Gives the setup and the threads.
fn lower<'a>(unit: &mut Unit<'a>, file: &'a File, reading: &Reading) -> Lowered<(FunctionId, Vec<ThreadCode>)> {
    let setup = unit.reserve();
    unit.need_class(setup, TOP);
    let (constructor, threads) = if file.threads.is_empty() {
        if let Some(block) = &file.finally {
            let error = Diagnostic::error("a top-level `finally` block needs `thread { … }` blocks to run after");
            return Err(error.at(block.span));
        }
        let (constructor, threads) = lock::threads(unit, reading)?;
        (Some(constructor), threads)
    } else {
        (None, thread_blocks(unit, file, reading)?)
    };
    let bodies = threads.iter().map(|thread| thread.body);
    let roots: Vec<_> = [setup].into_iter().chain(constructor).chain(bodies).collect();
    let steps = unit.initialisation_order(&roots);
    let mut body = Body::new(unit, setup, TOP.into());
    for function in steps.into_iter().chain(constructor) {
        body.call_function(function, Vec::new(), Ty::VOID, Span::default());
    }
    let function = body.finish("setup", Span::default())?;
    unit.define(setup, function);
    Ok((setup, threads))
}

fn thread_blocks<'a>(unit: &mut Unit<'a>, file: &'a File, reading: &Reading) -> Lowered<Vec<ThreadCode>> {
    if reading.class.is_some() || reading.lock.is_some() || reading.unlock.is_some() {
        let error = Diagnostic::error("`--class`, `--lock` and `--unlock` do not apply to a file with thread blocks");
        return Err(error.at(file.threads[0].span).with_help("leave them out, or remove the blocks"));
    }
    let mut threads = Vec::new();
    for thread in &file.threads {
        let name = thread.name.as_ref().map(|name| name.text.clone());
        let body = block_function(unit, "thread", &thread.body)?;
        threads.push(ThreadCode { name, role: Role::RunsOnce, prepare: None, body });
    }
    let finally = file.finally.as_ref().map(|block| block_function(unit, "finally", block)).transpose()?;
    unit.lower_all()?;
    for thread in threads.iter_mut().filter(|thread| unit.critical_section(thread.body).is_some()) {
        thread.role = Role::Repeats;
    }
    if let Some(block) = file.finally.as_ref().filter(|_| threads.iter().all(|thread| thread.role == Role::Repeats)) {
        let error = Diagnostic::error("this `finally` block has no thread to wait for").at(block.span);
        return Err(error.with_help("a block with `critical();` repeats for ever; put the assertion inside it"));
    }
    threads.extend(finally.map(|body| ThreadCode { name: None, role: Role::Finally, prepare: None, body }));
    Ok(threads)
}

fn block_function<'a>(unit: &mut Unit<'a>, name: &str, block: &'a Block) -> Lowered<FunctionId> {
    let id = unit.reserve();
    let function = Body::new(unit, id, TOP.into()).whole_block(name, block)?;
    unit.define(id, function);
    Ok(id)
}
