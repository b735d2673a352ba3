//! What a check would be of, with no search.

use super::{Error, Options, Prepared, Source, Subject, with_workers};

/// Its reading has the choices that were made, so a check with that covers this one instance and no other.
pub(crate) fn preview(source: &Source, options: &Options) -> Result<Subject, Error> {
    let subject = with_workers(Some(1), || Prepared::new(source, options).map(|prepared| prepared.subject));
    subject.map_err(Error::unplaced)?
}
