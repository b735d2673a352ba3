//! What one check demands, and the model and budgets that it has from itself, its part and the top level.

use std::ops::{Range, RangeInclusive};

use super::Demand;
use super::written::{self, Number, Read, Text, each, mistake, one_of, within};
use crate::check::{Options, Property};
use crate::machine::{MAX_BUFFER, Memory, Registers};
use crate::program::{Kind, MAX_THREADS, Reading, Reads};

/// With the memory that goes with it, this fits Gradescope's smallest machine.
const DEFAULT_STATES: i64 = 2_000_000;
const BYTES_PER_STATE: u64 = 100;
const LEAST_MEMORY: u64 = 200 << 20;

pub(super) fn demand(check: &written::Check, span: Range<usize>, part: &written::Part) -> Read<Demand> {
    let name = one_of(&check.property, &Vec::from_iter(Property::names()), |name| name)?;
    let property = Property::called(name).expect("each name is that of a property");
    let expects = check.expect.as_ref().map(|text| one_of(text, &["holds", "violated"], |word| word)).transpose()?;
    let expects_violation = expects.map_or(part.breaks.is_some(), |verdict| verdict == "violated");
    match (&check.max_overtaking, expects_violation) {
        _ if part.breaks.is_some() && !expects_violation => {
            Err(mistake(span, "a schedule can show only that a property is violated"))
        }
        (None, true) => Ok(Demand::Violated(property)),
        (None, false) => Ok(Demand::Holds(property)),
        (Some(most), false) if property == Property::FirstComeFirstServed => {
            Ok(Demand::OvertakingAtMost(within(most, 0..=254)? as u32))
        }
        (Some(most), _) => Err(mistake(
            most.span(),
            "`max_overtaking` needs `property = \"first-come-first-served\"`, expected to hold",
        )),
    }
}

fn lines(text: &Text) -> Read<RangeInclusive<usize>> {
    let (first, last) = text.get_ref().split_once('-').unwrap_or((text.get_ref(), text.get_ref()));
    let lines = first.trim().parse().ok().zip(last.trim().parse().ok());
    let lines = lines.filter(|&(first, last)| 1 <= first && first <= last).map(|(first, last)| first..=last);
    lines.ok_or_else(|| mistake(text.span(), "expected a line or a range of them, such as \"12\" or \"12-15\""))
}

pub(super) fn options(check: &written::Check, part: &written::Part, top: &written::Part) -> Read<Options> {
    let size = |number: Option<&Number>, most: usize| {
        number.map(|it| within(it, 1..=most as i64).map(|it| it as usize)).transpose()
    };
    let inherited = |field: fn(&written::Part) -> &Option<Text>| {
        field(part).as_ref().or(field(top).as_ref()).map(|it| it.get_ref().clone())
    };
    let critical = if part.critical.is_some() { &part.critical } else { &top.critical };
    let strings = |texts| each(texts).into_iter().map(Text::into_inner).collect();
    let reading = Reading {
        threads: size([&check.threads, &part.threads, &top.threads].into_iter().flatten().next(), MAX_THREADS)?,
        given_first_id: part.first_id.or(top.first_id).map(i64::from),
        class: inherited(|part| &part.class),
        lock: inherited(|part| &part.lock),
        unlock: inherited(|part| &part.unlock),
        kind: part.kind.as_ref().or(top.kind.as_ref()).map(|it| one_of(it, &Kind::ALL, Kind::name)).transpose()?,
        critical: each(critical).iter().map(lines).collect::<Read<_>>()?,
        settings: part.set.clone().or_else(|| top.set.clone()).into_iter().flatten().collect(),
        input: check.input.as_ref().map(|it| it.get_ref().clone()).or_else(|| inherited(|part| &part.input)),
        arguments: [&check.arguments, &part.arguments, &top.arguments].into_iter().find(|it| it.is_some()).map(strings),
        atomic: strings(if part.atomic.is_some() { &part.atomic } else { &top.atomic }),
        invariants: strings(&check.invariant),
        reads: check.reads.as_ref().map_or(Ok(Reads::default()), |it| one_of(it, &Reads::ALL, Reads::name))?,
        fair_locks: check.fair_locks,
        ..Reading::default()
    };
    let states = [&check.max_states, &part.max_states, &top.max_states].into_iter().flatten().next();
    let states = states.map_or(Ok(DEFAULT_STATES), |states| within(states, 1..=4_000_000_000))? as u64;
    // Nothing here may depend on the machine, or a regrade could differ.
    let budgets = Options { heeds_orders: check.memory.is_none(), ..Options::default() }
        .jobs(1)
        .max_states(states)
        .max_memory(LEAST_MEMORY.max(states * BYTES_PER_STATE));
    let mut options = Options { reading, ..budgets.capacity(size(check.capacity.as_ref(), MAX_THREADS)?.unwrap_or(1)) };
    let model = &mut options.model;
    model.memory = check.memory.as_ref().map_or(Ok(Memory::Sc), |it| one_of(it, &Memory::ALL, Memory::name))?;
    model.halts = check.halts.as_ref().map_or(Ok(0), |it| within(it, 0..=MAX_THREADS as i64))? as usize;
    model.buffer = size(check.buffer.as_ref(), MAX_BUFFER)?.unwrap_or(model.buffer);
    model.int_bits = check.int_bits.as_ref().map(|bits| within(bits, 2..=64)).transpose()?.map(|bits| bits as u32);
    if let Some(registers) = &check.registers {
        model.registers = one_of(registers, &Registers::ALL, Registers::name)?;
        if model.memory != Memory::Sc && model.registers != Registers::Atomic {
            return Err(mistake(registers.span(), "regular and safe registers cannot be combined with store buffers"));
        }
    }
    Ok(options)
}
