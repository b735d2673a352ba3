//! What the user said about how to read a file.

#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub threads: Option<usize>,
    /// The id of the first thread. With none, a lock that shows that its ids run from 1 gets those.
    pub given_first_id: Option<i64>,
    pub class: Option<String>,
    pub lock: Option<String>,
    pub unlock: Option<String>,
}

impl Reading {
    pub fn first_id(&self) -> i64 {
        self.given_first_id.unwrap_or(0)
    }
}
