//! Lists of threads that vary: wait sets and queues. Each is an integer with a hexadecimal digit for a thread.

use super::cursor::Cursor;
use super::held::{Held, Sort};
use super::process::Process;
use super::step::Next;
use super::{Translated, inexpressible};
use crate::program::{OnThreads, Operand, Slot};

/// As many digits as Promela's `int` has room for.
const MAX_LISTED: usize = 7;

impl Process<'_> {
    pub fn on_threads(&mut self, mut cursor: Cursor, to: Slot, function: OnThreads, arguments: &[Operand]) -> Next {
        if self.prepared.code.program.threads.len() > MAX_LISTED {
            return Err(inexpressible(&format!("wait sets and queues with more than {MAX_LISTED} threads")));
        }
        self.traits.uses_lists = true;
        let (name, second, result) = match function {
            OnThreads::Append => ("append", Sort::Threads, Sort::Threads),
            OnThreads::Union => ("union", Sort::Threads, Sort::Threads),
            OnThreads::Without => ("without", Sort::Threads, Sort::Threads),
            OnThreads::Contains => ("contains", Sort::Threads, Sort::Number),
            OnThreads::Count => ("count", Sort::Threads, Sort::Number),
            OnThreads::At => ("at", Sort::Number, Sort::Threads),
        };
        let spell = |(&argument, sort)| cursor.get(argument).text_as(sort);
        let given: Vec<_> = arguments.iter().zip([Sort::Threads, second]).map(spell).collect::<Translated<_>>()?;
        let variable = self.variable(&mut cursor, to, result);
        self.emit(format!("list_{name}({variable}, {});", given.join(", ")));
        cursor.advance();
        Ok(Some(cursor))
    }
}

impl Held {
    pub fn is_varying_list(&self) -> bool {
        matches!(self, Held::Variable(_, Sort::Threads) | Held::Expression(_, Sort::Threads))
    }
}

/// The operations, unrolled for lists of up to `threads`. None may be given its result as an argument.
pub(super) fn definitions(threads: usize) -> String {
    let each =
        |between: &str, term: &dyn Fn(usize) -> String| (0..threads).rev().map(term).collect::<Vec<_>>().join(between);
    let count = each(" + ", &|at| format!("(AT(list, {at}) != 0)"));
    let has = each(" || ", &|at| format!("AT(list, {at}) == (digit)"));
    let contains = each(";\n  ", &|it| format!("to = to || (HAS(a, {0}) && HAS(b, {0}))", it + 1));
    let union = each(";\n  ", &|it| format!("to = (HAS(a, {0}) || HAS(b, {0}) -> to * 16 + {0} : to)", it + 1));
    let without = each(";\n  ", &|at| format!("to = (HAS(b, AT(a, {at})) -> to : to * 16 + AT(a, {at}))"));
    format!(
        "
/* A list of threads has a hexadecimal digit for each, the first lowest. Thread T is the digit T + 1. */
#define AT(list, at) (((list) >> (4 * (at))) & 15)
#define COUNT(list) ({count})
#define HAS(list, digit) ({has})
inline list_at(to, a, at) {{ to = AT(a, at) }}
inline list_count(to, a) {{ to = COUNT(a) }}
inline list_append(to, a, b) {{ to = a | (b << (4 * COUNT(a))) }}
inline list_contains(to, a, b) {{
  to = false;
  {contains}
}}
inline list_union(to, a, b) {{
  to = 0;
  {union}
}}
inline list_without(to, a, b) {{
  to = 0;
  {without}
}}
"
    )
}
