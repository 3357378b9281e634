//! Has stateright explore the model, and checks liveness on the graph that it explored.
//!
//! stateright's `eventually` can miss a cycle, so it is not used.

use std::sync::Mutex;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use stateright::{Checker, HasDiscoveries, Model, Property};

use super::equipment::{Equipment, Flaw};
use super::world::{Action, Label, Safety, World};
use super::{Bounds, Numbered, Peer};

pub struct Pair {
    bounds: Bounds,
    explored: Mutex<Explored>,
}

struct Explored {
    equipment: [Equipment; 2],
    worlds: Numbered<World>,
    /// Every transition that is not a fault.
    edges: Vec<(u32, u32, Label)>,
    /// How each world but the first was found.
    found_by: Vec<(u32, Action)>,
}

/// A `World` by its number, and the properties that were broken on the way into it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    world: u32,
    broken: u16,
}

macro_rules! safety {
    ($($name:ident),+) => {
        vec![$(Property::always(stringify!($name), |_, node: &Node| node.broken & (1 << Safety::$name as u8) == 0)),+]
    };
}

impl Model for Pair {
    type State = Node;
    type Action = Action;

    fn init_states(&self) -> Vec<Node> {
        let world = self.explored.lock().unwrap().worlds.number(World::new(&self.bounds));
        vec![Node { world, broken: 0 }]
    }

    fn actions(&self, node: &Node, actions: &mut Vec<Action>) {
        let explored = &mut *self.explored.lock().unwrap();
        explored.worlds.get(node.world).actions(&self.bounds, &mut explored.equipment, actions);
    }

    fn next_state(&self, node: &Node, action: Action) -> Option<Node> {
        let explored = &mut *self.explored.lock().unwrap();
        let (world, label) = explored.worlds.get(node.world).after(action, &self.bounds, &mut explored.equipment)?;
        let world = explored.worlds.number(world);
        if world as usize > explored.found_by.len() {
            explored.found_by.push((node.world, action));
        }
        if !label.fault {
            explored.edges.push((node.world, world, label));
        }
        Some(Node { world, broken: label.broken })
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let mut properties = safety![
            NoStartWithoutRequest,
            OneRunForOneRequest,
            NoResumedRequest,
            NoFalseSuccess,
            SuccessIsOfThisRequest,
            MirrorsApart,
            DisabledIsNotReady,
            WorkOnlyWhileActive,
            NothingStartsWhileBlocked
        ];
        properties.retain(|property| self.bounds.only.is_none_or(|only| property.name == format!("{only:?}")));
        properties
    }
}

impl Pair {
    /// Explores every state within the bounds, or stops at the first that is unsafe.
    pub fn explore(bounds: Bounds) -> Result<Graph, String> {
        use mtconnect_interfaces::Role::{Request, Response};
        let careless = (bounds.peer == Peer::IgnoresMirrors).then_some(Flaw::KnowsNoMirror);
        let equipment = [
            Equipment::new(Request, bounds.services, bounds.flaw.or(careless)),
            Equipment::new(Response, bounds.services, bounds.flaw),
        ];
        let explored =
            Mutex::new(Explored { equipment, worlds: Numbered::default(), edges: Vec::new(), found_by: Vec::new() });
        let checker = Self { bounds, explored }.checker().finish_when(HasDiscoveries::AnyFailures).spawn_bfs().join();
        if let Some((property, path)) = checker.discoveries().into_iter().next() {
            return Err(format!("{property} is broken by {:?}", path.into_actions()));
        }
        let explored = &mut *checker.model().explored.lock().unwrap();
        assert!(checker.is_done());
        let worlds = 0..explored.worlds.len() as u32;
        let ready = worlds.map(|world| explored.worlds.get(world).is_ready(&explored.equipment));
        Ok(Graph {
            ready: ready.collect(),
            edges: std::mem::take(&mut explored.edges),
            found_by: std::mem::take(&mut explored.found_by),
        })
    }
}

/// Every reachable state, and every transition between them that is not a fault.
pub struct Graph {
    ready: Vec<bool>,
    edges: Vec<(u32, u32, Label)>,
    found_by: Vec<(u32, Action)>,
}

impl Graph {
    fn path_to(&self, mut state: usize) -> Vec<Action> {
        let mut path = Vec::new();
        while state > 0 {
            let (parent, action) = self.found_by[state - 1];
            path.insert(0, action);
            state = parent as usize;
        }
        path
    }

    pub fn states(&self) -> usize {
        self.ready.len()
    }

    pub fn has(&self, wanted: impl Fn(&Label) -> bool) -> bool {
        self.edges.iter().any(|(_, _, label)| wanted(label))
    }

    /// The way to a state from which the pair cannot become ready without a fault, a reset or a request.
    pub fn dead_end(&self) -> Option<Vec<Action>> {
        let mut sources = vec![Vec::new(); self.states()];
        for &(from, to, label) in &self.edges {
            if !label.request {
                sources[to as usize].push(from as usize);
            }
        }
        let mut recovers = self.ready.clone();
        let mut frontier: Vec<usize> = (0..self.states()).filter(|&state| recovers[state]).collect();
        while let Some(state) = frontier.pop() {
            for &source in &sources[state] {
                if !std::mem::replace(&mut recovers[source], true) {
                    frontier.push(source);
                }
            }
        }
        Some(self.path_to(recovers.iter().position(|recovers| !recovers)?))
    }

    /// The way to a failure that lies on a cycle with no fault in it, and so can repeat for ever.
    pub fn endless_failure(&self) -> Option<Vec<Action>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.states(), self.edges.len());
        let nodes: Vec<NodeIndex> = self.ready.iter().map(|_| graph.add_node(())).collect();
        for &(from, to, _) in &self.edges {
            graph.add_edge(nodes[from as usize], nodes[to as usize], ());
        }
        let mut component = vec![0; self.states()];
        for (number, members) in kosaraju_scc(&graph).iter().enumerate() {
            members.iter().for_each(|node| component[node.index()] = number);
        }
        let on_cycle = |from: u32, to: u32| component[from as usize] == component[to as usize];
        let (_, to, _) = self.edges.iter().find(|&&(from, to, label)| label.fails && on_cycle(from, to))?;
        Some(self.path_to(*to as usize))
    }
}
