//! The whole state graph of a small lock, with the cycles of its counterexamples.

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::check::{Error, Finding, Inquest, Options, Property, Report, Source, Watcher, inquire};
use crate::machine::{Action, State};
use crate::report::grouped;
use crate::syntax::Diagnostic;
use crate::trace::{Player, Schedule, Snapshot, Step};

/// How far a graph that is too large is counted, to give its size.
const COUNTED_STATES: u64 = 1_000_000;
const CYCLIC: [Property; 2] = [Property::DeadlockFreedom, Property::StarvationFreedom];

pub(crate) struct Diagram {
    /// In breadth-first order.
    pub graph: DiGraph<Node, Edge>,
    pub report: Report,
    /// Whether some box stands for states that differ in the size of labels or the names of objects.
    pub merges_states: bool,
}

pub(crate) struct Node {
    /// As it is at the end of a shortest run to it.
    pub snapshot: Snapshot,
    /// The length of that run, so 0 for a start.
    pub depth: usize,
}

pub(crate) struct Edge {
    action: Action,
    pub step: Step,
    /// The properties whose counterexample repeats this step for ever.
    pub cycles: Vec<Property>,
}

impl Diagram {
    /// Refuses a graph of more than `limit` states.
    pub fn new(source: &Source, options: &Options, limit: u64, watcher: &dyn Watcher) -> Result<Self, Error> {
        let properties = [Property::MutualExclusion, Property::NoFaults].into_iter().chain(CYCLIC).collect();
        let options = Options { properties, max_states: Some(limit.max(COUNTED_STATES)), ..options.clone() };
        let inquest = inquire(source, &options, watcher)?;
        if inquest.report.states > limit {
            return Err(too_large(&inquest.report, limit));
        }
        if let Some(reason) = unfinished(&inquest.report) {
            return Err(Error::unplaced(Diagnostic::error(format!("the graph is not complete: {reason}"))));
        }
        let (mut graph, starts) = explore(&inquest, limit)?;
        for property in CYCLIC {
            if let Some(Finding::Violated(found)) = inquest.report.findings.get(&property) {
                let schedule = &found.trace.schedule;
                mark_cycle(&mut graph, starts[schedule.initial], schedule, property).ok_or_else(unfaithful)?;
            }
        }
        let merges_states = graph
            .edge_references()
            .any(|edge| edge.weight().step.after.registers != graph[edge.target()].snapshot.registers);
        Ok(Self { graph, report: inquest.report, merges_states })
    }
}

/// The graph and its starts. States are told apart as the search does it, so that growing labels
/// leave the graph finite, while a player alongside gives the real values.
fn explore(inquest: &Inquest, limit: u64) -> Result<(DiGraph<Node, Edge>, Vec<NodeIndex>), Error> {
    let machine = inquest.prepared.machine(inquest.report.subject.model, &inquest.numbering);
    let (mut graph, mut states, mut players) = (DiGraph::new(), IndexSet::<State>::new(), Vec::new());
    let mut starts = Vec::new();
    for (start, state) in machine.world.initial.iter().enumerate() {
        let mut state = state.clone();
        machine.tidy(&mut state);
        let (index, is_new) = states.insert_full(state);
        if is_new {
            let player = Player::new(machine, &inquest.doorways, start);
            graph.add_node(Node { snapshot: player.snapshot(), depth: 0 });
            players.push(player);
        }
        starts.push(NodeIndex::new(index));
    }
    let mut from = 0;
    while from < states.len() {
        if states.len() as u64 > limit {
            return Err(too_large(&Report { states: states.len() as u64, ..inquest.report.clone() }, limit));
        }
        for actor in machine.actors() {
            let moves = machine.moves(actor, &states[from]).map_err(|_| unfaithful())?;
            for (alternative, taken) in moves.moves.into_iter().enumerate() {
                let (mut state, mut player) = (states[from].clone(), players[from].clone());
                state.apply(taken.changes);
                machine.tidy(&mut state);
                let action = Action { actor, alternative };
                let step = player.play(action).map_err(|_| unfaithful())?;
                let (to, is_new) = states.insert_full(state);
                if is_new {
                    let depth = graph[NodeIndex::new(from)].depth + 1;
                    graph.add_node(Node { snapshot: step.after.clone(), depth });
                    players.push(player);
                }
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), Edge { action, step, cycles: Vec::new() });
            }
        }
        from += 1;
    }
    Ok((graph, starts))
}

/// None if the schedule leaves the graph.
fn mark_cycle(graph: &mut DiGraph<Node, Edge>, mut at: NodeIndex, run: &Schedule, property: Property) -> Option<()> {
    for (index, action) in run.actions.iter().enumerate() {
        let taken = graph.edges(at).find(|edge| edge.weight().action == *action)?;
        let edge = taken.id();
        at = taken.target();
        if run.cycle_start.is_some_and(|start| index >= start) && !graph[edge].cycles.contains(&property) {
            graph[edge].cycles.push(property);
        }
    }
    Some(())
}

fn unfinished(report: &Report) -> Option<&str> {
    report.findings.values().find_map(|finding| match finding {
        Finding::Unknown(reason) => Some(reason.as_str()),
        _ => None,
    })
}

fn too_large(report: &Report, limit: u64) -> Error {
    let is_whole = unfinished(report).is_none() && report.states < COUNTED_STATES;
    let size = format!("{}{}", if is_whole { "" } else { "at least " }, grouped(report.states));
    let mut ways = Vec::new();
    if report.subject.threads > 2 {
        ways.push("use fewer threads with `-n 2`".to_owned());
    }
    if is_whole {
        ways.push(format!("draw it all with `--max-states {}`", report.states));
    }
    ways.push("follow one run with `doorway step`".to_owned());
    let error = Diagnostic::error(format!("the graph has {size} states, and the limit is {}", grouped(limit)));
    Error::unplaced(error.with_help(ways.join(", or ")))
}

fn unfaithful() -> Error {
    let error = Diagnostic::error("the graph cannot be drawn: one of its steps cannot be played with real values");
    Error::unplaced(error.with_help("`doorway check` still gives the verdicts"))
}
