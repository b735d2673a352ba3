//! Who is in which group, from Canvas's export of a group set. Its gradebook does not say.

use std::path::Path;

use super::layout::Place;
use super::matching::plain_login;
use super::table::{Row, Table, read_file};
use crate::check::Error;
use crate::source::Diagnostic;

const HELP: &str = "in Canvas, choose People, then the group set, then Import, and download its CSV";

pub(super) fn assign(path: &Path, places: &mut [Place]) -> Result<(), Error> {
    let table = Table::parse(&path.display().to_string(), read_file(path)?, 2).map_err(Error::unplaced)?;
    assign_from(&table, places).map_err(Error::unplaced)
}

fn assign_from(table: &Table, places: &mut [Place]) -> Result<(), Diagnostic> {
    let empty = || Diagnostic::error(format!("`{}` holds no groups", table.name)).with_help(HELP);
    let (header, rows) = table.rows.split_first().ok_or_else(empty)?;
    let [group, id, school_id, login] =
        ["group_name", "canvas_user_id", "user_id", "login_id"].map(|it| header.position(it));
    let Some(group) = group.filter(|_| id.or(school_id).or(login).is_some()) else {
        let message = "expected the columns `group_name` and `canvas_user_id`, `user_id` or `login_id`";
        return Err(table.error(header, message).with_help(HELP));
    };
    let cell =
        |row: &Row, column: Option<usize>| column.map(|it| plain_login(row.text(it))).filter(|it| !it.is_empty());
    for row in rows.iter().filter(|row| !row.text(group).is_empty()) {
        let (id, login) = (cell(row, id), cell(row, school_id).or(cell(row, login)));
        let is_meant = |place: &&mut Place| match &id {
            Some(id) => place.student.id == *id,
            None => place.student.logins.iter().any(|it| Some(plain_login(it)) == login),
        };
        for Place { student, .. } in places.iter_mut().filter(is_meant) {
            if !student.group.is_empty() && student.group != row.text(group) {
                return Err(table.error(row, &format!("{} is in `{}` already", student.name, student.group)));
            }
            student.group = row.text(group).to_owned();
        }
    }
    Ok(())
}
