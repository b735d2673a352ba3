//! Finds the critical section of a protocol that is written out in a thread's own code.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

use super::host::Host;
use super::rounds::{Plan, Round};
use super::scene::{Part, Scene};
use super::waits::Waits;
use crate::program::graph::{Loop, members};
use crate::program::words::{self, Claim};
use crate::program::{Kind, Mark, Op, Pc, Reading, Section};
use crate::source::{Diagnostic, FileId, Lowered, Sources, Span, Topic};

const MOST_TO_MEET: usize = 8;

/// Why a place is taken for the critical section, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Given,
    Said,
    /// It is the work between the waits and the release.
    Writes,
    Idles,
}

/// A stretch of code with no access of the protocol in it.
#[derive(Clone)]
struct Place {
    start: Pc,
    evidence: Evidence,
    claim: Claim,
    span: Span,
    region: Range<Pc>,
    is_loop: bool,
    /// Whether the thread comes to it by a test in each round, with no loop to wait in.
    is_polled: bool,
}

/// One part's protocol.
struct Finder<'s> {
    scene: &'s Scene<'s>,
    part: &'s Part<'s>,
    waits: &'s [&'s Loop],
    waited_on: &'s FixedBitSet,
    accesses: FixedBitSet,
}

/// None if fewer than two threads have a critical section.
pub(super) fn find(scene: &Scene, parts: &[Part]) -> Lowered<Option<Plan>> {
    let mut waits = Waits::of(scene, parts);
    if waits.waited_on.is_clear() {
        waits.waited_on = polled(scene, parts);
    }
    let mut found: Vec<(Finder, Vec<Place>)> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let accesses = waits.accesses(scene, part, at);
        let finder = Finder { scene, part, waits: &waits.loops[at], waited_on: &waits.waited_on, accesses };
        let places = finder.places();
        if !places.is_empty() && found.last().is_none_or(|it| it.0.part.thread != part.thread) {
            found.push((finder, places));
        }
    }
    let written = |(finder, places): &(Finder, Vec<Place>)| finder.data_written(&places[0]);
    let common = found.iter().map(written).reduce(|one, other| &one & &other).unwrap_or_default();
    let is_said = found.iter().any(|it| it.1[0].evidence <= Evidence::Said);
    if found.len() < 2 || !(is_said || !common.is_clear() || found.iter().all(|it| written(it).is_clear())) {
        return Ok(None);
    }
    let threads: Vec<usize> = found.iter().map(|it| it.0.part.thread).collect();
    let blocks = |(finder, _): &(Finder, _)| {
        finder.waits.iter().any(|it| members(&it.members).any(|pc| scene.blocks(finder.part.host.effects(pc))))
    };
    let is_asked_for = scene.reading.kind.is_some() || found[0].1[0].evidence == Evidence::Given;
    if scene.reading.kind.is_none() && found.iter().any(blocks)
        || (!is_asked_for && common.is_clear() && !all_meet(scene, &threads, &waits.waited_on))
    {
        return Ok(None);
    }
    let sources = &scene.script.program().sources;
    if let Some((_, places)) = found.iter().find(|it| it.1.len() > 1 && it.1[0].evidence != Evidence::Given) {
        let lines: Vec<String> = places.iter().map(|it| sources.locate(it.span).line.to_string()).collect();
        let error = Diagnostic::error(format!(
            "cannot tell where the critical section is: it may be at line {}",
            lines.join(" or ")
        ));
        return Err(error.at(places[0].span).with_help("say which with `--critical LINE`, once for each that is one"));
    }
    Ok(Some(plan(&found, waits.waited_on.clone())))
}

fn plan(found: &[(Finder, Vec<Place>)], waited_on: FixedBitSet) -> Plan {
    let (mut rounds, mut critical, mut notes) = (IndexMap::new(), Vec::new(), Vec::new());
    for (finder, place) in found.iter().flat_map(|(finder, places)| places.iter().map(move |place| (finder, place))) {
        let (host, Place { region, is_loop, .. }) = (finder.part.host.id, place.clone());
        let round = rounds.entry((host, region.start)).or_insert_with(|| Round {
            host,
            region: region.clone(),
            is_loop,
            sections: IndexMap::new(),
            calls: Vec::new(),
            waits: Vec::new(),
        });
        round.sections.insert(place.start, Section::Exclusive);
        round.waits.extend(finder.waits.iter().filter(|it| region.contains(&it.head)).map(|it| it.extent()));
        let statements = finder.statements(place);
        notes.push(finder.note(place, &statements));
        critical.extend(statements);
    }
    critical.sort();
    critical.dedup();
    notes.push(Diagnostic::note(
        "each thread makes as many rounds as it likes, and may stay away for ever between two; no stop flag is set, \
         and work that the protocol does not depend on is left out",
    ));
    let by_use = found.iter().all(|(finder, places)| finder.is_pair_by_use(&places[0]))
        && found[0].0.scene.reading.kind != Some(Kind::Protocol);
    let is_here = |(finder, _): &(Finder, _)| {
        members(&finder.accesses).any(|pc| finder.part.host.span(pc).file == FileId::default())
    };
    Plan {
        kind: if by_use && found[0].1[0].evidence != Evidence::Given { Kind::Lock } else { Kind::Protocol },
        rounds: rounds.into_values().collect(),
        threads: found.iter().map(|it| it.0.part.thread).collect(),
        is_in_named_file: found.iter().any(is_here) || critical.iter().any(|it| it.file == FileId::default()),
        waited_on,
        critical,
        notes,
        absent: Vec::new(),
        classes: Vec::new(),
    }
}

/// Whether, of any two threads, one was seen to write a cell that the other touched. Philosophers who are no
/// neighbours have no such cell, and need not exclude each other. Many threads may not all have had time to meet.
fn all_meet(scene: &Scene, threads: &[usize], waited_on: &FixedBitSet) -> bool {
    let cells = || scene.seen.readers_and_writers.iter().filter(|(cell, _)| waited_on[cell.0]).map(|it| *it.1);
    let meet = |one: usize, other: usize| {
        let both = 1 << one | 1 << other;
        cells().any(|[readers, writers]| (readers | writers) & both == both && writers & both != 0)
    };
    let threads: Vec<usize> = threads.iter().copied().filter(|&it| !scene.is_main(it)).collect();
    !(4..=MOST_TO_MEET).contains(&threads.len())
        || threads.iter().all(|&one| threads.iter().all(|&other| one == other || meet(one, other)))
}

/// Where no loop waits: the shared cells that an `if` round a marked place looks at.
fn polled(scene: &Scene, parts: &[Part]) -> FixedBitSet {
    let mut groups = FixedBitSet::with_capacity(scene.shared.len());
    for part in parts {
        let host = part.host;
        for (pc, ..) in marks(scene, part) {
            let Some(round) = host.loop_round(&(pc..pc + 1)) else { continue };
            let above =
                std::iter::successors(Some(pc), |&pc| host.graph.dominator(pc)).take_while(|&pc| pc >= round.head);
            let tests = above.filter(|&pc| host.is_decision(pc) && host.graph.next(pc).all(|next| round.has(next)));
            groups.union_with(&host.effects_of(members(&host.sources(tests, &round.extent()))).reads);
        }
    }
    &groups & &scene.shared
}

/// Whether `--critical` names the statement that starts at `pc`.
pub(super) fn is_given(host: &Host, pc: Pc, reading: &Reading, sources: &Sources) -> bool {
    let span = host.span(pc);
    let is_named = |line: usize| reading.critical.iter().any(|lines| lines.contains(&line));
    !reading.critical.is_empty()
        && host.is_statement(pc)
        && span.file == FileId::default()
        && is_named(sources.locate(span).line)
}

/// The places that are said to be in the critical section.
fn marks(scene: &Scene, part: &Part) -> Vec<(Pc, Evidence, Claim, Span)> {
    let (host, sources) = (part.host, &scene.script.program().sources);
    let is_given = |pc: Pc| is_given(host, pc, scene.reading, sources) || matches!(host.op(pc), Op::Critical(_));
    let given: Vec<_> = members(&part.scope)
        .filter(|&pc| is_given(pc))
        .map(|pc| (pc, Evidence::Given, Claim::Inside, host.span(pc)))
        .collect();
    if !given.is_empty() || !scene.reading.critical.is_empty() {
        return given;
    }
    let said = members(&part.scope).filter_map(|pc| {
        let text = sources.text(host.span(pc));
        let claim = match host.op(pc) {
            Op::Mark(Mark::Comment) => words::claim(text),
            Op::Mark(Mark::Message) => words::claim(&text.split('"').skip(1).step_by(2).collect::<Vec<_>>().join(" ")),
            _ => None,
        };
        Some((pc, Evidence::Said, claim?, host.span(pc)))
    });
    let calls = host.calls.iter().filter(|call| part.has(call.code.start));
    said.chain(calls.filter_map(|call| Some((call.code.start, Evidence::Said, words::claim(&call.name)?, call.span))))
        .collect()
}

impl Finder<'_> {
    /// The places that the best evidence leaves.
    fn places(&self) -> Vec<Place> {
        let host = self.part.host;
        let work = members(&self.part.scope).filter_map(|pc| {
            let effects = host.effects(pc);
            let writes = effects.writes.ones().any(|group| self.scene.shared[group]) && !effects.blocks;
            let evidence = if writes {
                Evidence::Writes
            } else {
                (effects.prints || effects.sleeps).then_some(Evidence::Idles)?
            };
            Some((pc, evidence, Claim::Inside, host.span(pc)))
        });
        let is_whole_call = |pc: Pc| {
            let mut calls = host.calls.iter().filter(|call| call.code.start == pc);
            calls.any(|call| {
                call.code.clone().any(|pc| self.accesses[pc as usize]) && words::claim(&call.name).is_some()
            })
        };
        let hints = marks(self.scene, self.part).into_iter().filter(|it| !is_whole_call(it.0));
        let hints = hints.chain(work.filter(|_| self.scene.reading.critical.is_empty()));
        let mut places: Vec<Place> = hints.filter_map(|hint| self.place(hint)).collect();
        let has_work =
            |places: &[Place], start: Pc| places.iter().any(|it| it.start == start && it.evidence > Evidence::Said);
        let all = places.clone();
        places.retain(|it| {
            (it.evidence <= Evidence::Said || !it.is_polled)
                && (it.claim == Claim::Inside || has_work(&all, it.start) || !self.waits_after(it))
        });
        keep_least(&mut places, |it| it.is_polled);
        keep_least(&mut places, |it| it.evidence);
        keep_least(&mut places, |it| it.claim == Claim::Closes);
        keep_least(&mut places, |it| it.claim != Claim::Inside && self.waits_after(it));
        keep_least(&mut places, |it| it.evidence == Evidence::Idles && self.waits_after(it));
        places.sort_by_key(|it| it.start);
        places.dedup_by(|later, earlier| later.start == earlier.start || self.runs_on_to(earlier, later));
        places
    }

    /// None unless a wait comes before the hint, and a write to what is waited on after it.
    fn place(&self, (pc, evidence, claim, span): (Pc, Evidence, Claim, Span)) -> Option<Place> {
        let host = self.part.host;
        let start = Some(pc).filter(|&pc| !self.accesses[pc as usize]).map(|pc| self.start_of_stretch(pc))?;
        // The way out of a wait by `break` lies in its text, and is no part of it.
        let is_round = |it: &&Loop| {
            it.has(start) || (it.extent().contains(&start) && self.waits.iter().all(|wait| wait.head != it.head))
        };
        let round = host.graph.loops.iter().rfind(is_round);
        let within = round.map_or(host.all(), Loop::extent);
        let leads_here = host.graph.before([start], |pc| within.start < pc && pc <= start && self.part.has(pc));
        let earlier: Vec<_> = self
            .waits
            .iter()
            .filter(|it| it.head < start && !it.has(start) && members(&it.members).any(|pc| leads_here[pc as usize]))
            .collect();
        let is_tested = members(&leads_here).any(|pc| self.accesses[pc as usize] && host.is_decision(pc));
        let later = host.onward(start, |pc| within.contains(&pc) && self.part.has(pc));
        let release = members(&later).rfind(|&pc| !host.effects(pc).writes.is_disjoint(self.waited_on));
        let release = release.or((evidence == Evidence::Given).then_some(pc))?;
        if earlier.is_empty() && !(is_tested && round.is_some()) {
            return None;
        }
        let first = members(&leads_here).find(|&pc| self.accesses[pc as usize]).unwrap_or(start);
        let region = if round.is_some() { within } else { self.function_round(first..release + 1) };
        Some(Place { start, evidence, claim, span, region, is_loop: round.is_some(), is_polled: earlier.is_empty() })
    }

    /// The innermost function that holds `code`, from where it has started its last thread.
    fn function_round(&self, code: Range<Pc>) -> Range<Pc> {
        let host = self.part.host;
        let call = host.calls.iter().rfind(|it| it.code.start <= code.start && code.end <= it.code.end);
        let whole = call.map_or(host.all(), |call| call.code.clone());
        let last_start = (whole.start..code.start).rfind(|&pc| host.effects(pc).spawns);
        let is_clear = |&pc: &Pc| host.is_statement(pc) && host.graph.dominates(pc, code.start);
        last_start.and_then(|pc| (pc..code.start).find(is_clear)).unwrap_or(whole.start)..whole.end
    }

    /// The first instruction after the last access of the protocol before `pc`.
    fn start_of_stretch(&self, mut pc: Pc) -> Pc {
        let graph = &self.part.host.graph;
        while let Some(above) = graph.dominator(pc) {
            let between = graph.before(graph.previous(pc), |it| it != above && it != pc && self.part.has(it));
            let left = graph.loops_round(above).filter(|it| !it.has(pc));
            let is_protocol = self.accesses[above as usize] || !between.is_disjoint(&self.accesses);
            if is_protocol || { left }.any(|it| !it.members.is_disjoint(&self.accesses)) {
                break;
            }
            pc = above;
        }
        pc
    }

    fn waits_after(&self, place: &Place) -> bool {
        let later = self.part.host.onward(place.start, |pc| place.region.contains(&pc) && self.part.has(pc));
        self.waits.iter().any(|it| later[it.head as usize])
    }

    /// Whether the thread goes from one place to the other with no wait, so that they are one section.
    fn runs_on_to(&self, earlier: &Place, later: &Place) -> bool {
        let is_open = |pc: Pc| self.part.has(pc) && self.waits.iter().all(|it| it.head != pc);
        self.part.host.onward(earlier.start, is_open)[later.start as usize]
    }

    fn stretch(&self, place: &Place) -> FixedBitSet {
        let is_plain = |pc: Pc| {
            pc >= place.start && place.region.contains(&pc) && !self.accesses[pc as usize] && self.part.has(pc)
        };
        self.part.host.graph.after([place.start], is_plain)
    }

    fn data_written(&self, place: &Place) -> FixedBitSet {
        let host = self.part.host;
        let mut written = host.effects_of(members(&self.stretch(place)).filter(|&pc| !host.effects(pc).blocks)).writes;
        written.grow(self.scene.shared.len());
        &written & &self.scene.shared
    }

    /// The simple statements of the section. A call stands for all that is in it.
    fn statements(&self, place: &Place) -> Vec<Span> {
        let (host, stretch) = (self.part.host, self.stretch(place));
        let (mut found, mut end) = (Vec::new(), 0);
        for pc in members(&stretch).filter(|&pc| matches!(host.op(pc), Op::Mark(Mark::Statement { is_simple: true }))) {
            let code = host.statement(pc);
            if pc >= end && code.clone().all(|pc| !self.accesses[pc as usize]) {
                found.push(host.span(pc));
                end = code.end;
            }
        }
        // The analyses cannot tell the elements of an array apart, so the work may look like a part of the protocol.
        let next = (place.start..place.region.end).find(|&pc| host.is_statement(pc)).filter(|_| found.is_empty());
        found.extend(
            next.map(|pc| host.span(pc)).filter(|it| it.end <= place.span.start && place.evidence == Evidence::Said),
        );
        found
    }

    fn note(&self, place: &Place, statements: &[Span]) -> Diagnostic {
        let sources = &self.scene.script.program().sources;
        let mut lines = statements.iter().filter(|it| it.file == statements[0].file).map(|it| sources.locate(*it).line);
        let first = lines.next().unwrap_or_else(|| sources.locate(place.span).line);
        let lines = match lines.next_back().filter(|&last| last > first) {
            Some(last) => format!("lines {first} to {last}"),
            None => format!("line {first}"),
        };
        let reason = match place.evidence {
            Evidence::Given => {
                return Diagnostic::note(format!("the critical section is {lines}, as it is marked")).at(place.span);
            }
            Evidence::Said => "as this says",
            Evidence::Writes | Evidence::Idles => "the work between the wait and the release",
        };
        let note = Diagnostic::note(format!("the critical section is taken to be {lines}, {reason}"));
        note.at(place.span).about(Topic::InferredSection).with_help("`--critical LINE` chooses another place")
    }

    /// Whether all of the protocol is in two calls, one on each side of the section.
    fn is_pair_by_use(&self, place: &Place) -> bool {
        let host = self.part.host;
        let accesses = members(&self.accesses).filter(|&pc| place.region.contains(&pc) && self.part.has(pc));
        let (entry, exit): (Vec<Pc>, Vec<Pc>) = accesses.partition(|&pc| pc < place.start);
        let section = host.graph.after([place.start], |_| true);
        let work = members(&section).find(|&pc| host.span(pc) == place.span).unwrap_or(place.start);
        [entry, exit].iter().all(|side| {
            let holds = |code: &Range<Pc>| side.iter().all(|pc| code.contains(pc)) && !code.contains(&work);
            !side.is_empty() && host.calls.iter().any(|call| holds(&call.code))
        })
    }
}

fn keep_least<K: Ord>(places: &mut Vec<Place>, key: impl Fn(&Place) -> K) {
    let least = places.iter().map(&key).min();
    places.retain(|place| Some(key(place)) == least);
}
