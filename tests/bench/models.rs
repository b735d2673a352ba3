//! The locks that are written three times, state for state: for Doorway, in Promela and in Murphi.

use crate::ROOT;

pub struct Model {
    /// Also the name of its `.pml` and `.m` files.
    pub name: &'static str,
    pub title: &'static str,
    /// Doorway's source, from the root of the repository.
    pub lock: &'static str,
    pub memory: &'static str,
    pub threads: u32,
}

pub const FILTER: Model =
    Model { name: "filter", title: "Filter lock", lock: "tests/cases/filter.lock", memory: "sc", threads: 5 };

/// Each thread multiplies the states by 30 or more, so one fewer takes a peer a second or so at most.
pub const MODELS: [Model; 6] = [
    FILTER,
    Model { name: "szymanski", title: "Szymanski", lock: "tests/cases/szymanski.lock", memory: "sc", threads: 6 },
    Model {
        name: "lamport-fast",
        title: "Lamport's fast lock",
        lock: "tests/cases/lamport-fast.lock",
        memory: "sc",
        threads: 5,
    },
    Model {
        name: "bakery",
        title: "Bakery, labels kept by their order",
        lock: "tests/cases/bakery.lock",
        memory: "sc",
        threads: 4,
    },
    Model {
        name: "lamport-bakery",
        title: "Lamport's Bakery, labels kept by their order",
        lock: "tests/cases/lamport-bakery.lock",
        memory: "sc",
        threads: 4,
    },
    Model {
        name: "szymanski-fenced",
        title: "Fenced Szymanski under tso",
        lock: "tests/bench/models/szymanski-fenced.lock",
        memory: "tso",
        threads: 5,
    },
];

impl Model {
    pub fn file(&self, extension: &str) -> String {
        format!("{ROOT}/tests/bench/models/{}.{extension}", self.name)
    }
}
