//! The functions that the text in `headers/` is built on, and the few of C's that need the types of their arguments.

use super::blocks::Block;
use crate::c::lower::{Category, Fill, Lowering, Term, Ty};
use crate::c::syntax::tree::Name;
use crate::program::pure::{OnNumbers, OnText};
use crate::program::{Binary, Exception, Mark, OnThreads, Op, Operand, Pure, Question, Text, Value, Wait};
use crate::source::{Diagnostic, Lowered};

#[rustfmt::skip]
const ON_FLOATS: [(&str, OnNumbers); 9] = [
    ("sqrt", OnNumbers::Sqrt), ("pow", OnNumbers::Pow), ("ceil", OnNumbers::Ceil), ("floor", OnNumbers::Floor),
    ("log", OnNumbers::Log), ("log10", OnNumbers::Log10), ("exp", OnNumbers::Exp), ("fabs", OnNumbers::Abs),
    ("$round_up", OnNumbers::Round),
];
#[rustfmt::skip]
const ON_THREADS: [(&str, OnThreads); 6] = [
    ("$append", OnThreads::Append), ("$union", OnThreads::Union), ("$without", OnThreads::Without),
    ("$contains", OnThreads::Contains), ("$count", OnThreads::Count), ("$at", OnThreads::At),
];

/// Such as `%d` or `%lu`.
fn is_one_number(format: &str) -> bool {
    format
        .trim()
        .strip_prefix('%')
        .is_some_and(|it| ["d", "i", "u", "f"].contains(&it.trim_start_matches(['l', 'h', 'z'])))
}

impl Lowering<'_> {
    /// None if there is no such function.
    pub(super) fn intrinsic(&mut self, name: &str, given: &[Term]) -> Lowered<Option<Term>> {
        if let Some(&(_, function)) = ON_FLOATS.iter().find(|it| it.0 == name) {
            let arguments = given.iter().map(|it| self.operand_as(it.clone(), &Ty::Double)).collect::<Lowered<_>>()?;
            return Ok(Some(Term::value(self.pure(Pure::Number(function), arguments), Ty::Double)));
        }
        Ok(Some(match (name, given) {
            ("rand" | "random" | "lrand48" | "rand_r" | "arc4random", _) => self.wide_random_number(),
            ("drand48", []) => self.unmodelled(Ty::Double, "a random fraction"),
            ("scanf" | "scanf_s", [format, targets @ ..]) => self.scan(format, targets)?,
            ("fscanf", [file, format, targets @ ..]) if text_of(file).as_deref() == Some("stdin") => {
                self.scan(format, targets)?
            }
            ("sscanf", [text, format, target]) if text_of(format).is_some_and(|it| is_one_number(&it)) => {
                let target = self.dereference(target.clone())?;
                self.call_in_library("$scan_text", vec![text.clone(), target])?
            }
            ("atomic_thread_fence" | "__atomic_thread_fence", [order]) => self.thread_fence(order)?,
            ("_mm_sfence", []) => self.emitting(Op::ReleaseFence),
            ("ATOMIC_VAR_INIT", [value]) | ("__builtin_expect", [value, _]) => self.read(value.clone())?,
            ("move", [value]) => Term { category: Category::Moved, ..value.clone() },
            ("forward", [value]) => value.clone(),
            ("ref" | "cref", [value]) => {
                self.findings.escaping.extend(value.root);
                Term::value(self.reference_to(value)?, Ty::Reference(value.ty.clone().into()))
            }
            _ if name.starts_with('$') => self.own_intrinsic(name, given)?,
            _ => return Ok(None),
        }))
    }

    fn own_intrinsic(&mut self, name: &str, given: &[Term]) -> Lowered<Term> {
        let pointer = Ty::Void.pointer();
        if let Some(holds) = self.setting(name, given) {
            return Ok(Term::truth(holds));
        } else if let Some(&(_, function)) = ON_THREADS.iter().find(|it| it.0 == name) {
            let ty = match function {
                OnThreads::Contains => Ty::Bool,
                OnThreads::Count => Ty::INT,
                _ => pointer,
            };
            let arguments = self.contents(given)?;
            return Ok(Term::value(self.pure(Pure::Threads(function), arguments), ty));
        }
        let text = given.first().and_then(text_of).unwrap_or_default();
        Ok(match (name, given) {
            ("$me", []) => Term::value(self.compute(|to| Op::Ask { to, question: Question::Me }), pointer),
            ("$waking", []) => Term::value(self.compute(|to| Op::Ask { to, question: Question::IsWaking }), Ty::Bool),
            ("$thread_index", []) => Term::value(self.compute(|to| Op::ThreadIndex { to }), Ty::INT),
            ("$block", [_, object, holders]) => {
                let wait = Wait::ALL
                    .into_iter()
                    .find(|wait| format!("{wait:?}") == text)
                    .expect("the library names a kind of wait");
                let object = self.dereference(object.clone())?;
                let (object, holders) = (self.content(&object)?, self.content(holders)?);
                self.emitting(Op::Block { wait, object, holders })
            }
            ("$choose", [low, high]) => {
                let (low, high) = (self.content(low)?, self.content(high)?);
                Term::value(self.compute(|to| Op::Choose { to, low, high }), Ty::INT)
            }
            ("$random", [low, end]) => {
                let (low, end) = (self.content(low)?, self.content(end)?);
                self.random_below(low, end)
            }
            ("$handover", []) => self.emitting(Op::Handover),
            ("$waited", []) => self.emitting(Op::Waited),
            ("$exit", []) => self.emitting(Op::Exit),
            ("$mark_join", []) => self.emitting(Op::Mark(Mark::Join)),
            ("$mark_sleep", []) => self.emitting(Op::Mark(Mark::Sleep)),
            ("$fault", [_]) => self.emitting(Op::Throw(Exception::Misuse(Text::new(&text)))),
            ("$refuse", [_, help]) => {
                self.emitting(Op::Refuse(Box::new(self.refusal(&text, &text_of(help).unwrap_or_default()))))
            }
            ("$unknown", [_]) => self.unmodelled(Ty::Opaque, &text),
            ("$warn", [_, help]) => {
                self.note(Diagnostic::warning(text).at(self.body.span).with_help(text_of(help).unwrap_or_default()));
                Term::VOID
            }
            ("$processors", []) => {
                self.asks_for_numbers = true;
                Term::value(
                    self.bare.as_mut().map_or(self.context.instance.processors, |bare| bare.take_count()),
                    Ty::INT,
                )
            }
            ("$use_self", []) => {
                self.findings.knows_self = true;
                Term::VOID
            }
            ("$job", [record, function @ ..]) if !function.is_empty() => self.job(record, function)?,
            ("$name_of", [function]) => self.thread_name(function)?,
            ("$spawn", [ordinal, job, name]) => self.spawn([ordinal, job, name]).map(|()| Term::VOID)?,
            ("$end_thread", [result]) => self.end_thread(result).map(|()| Term::VOID)?,
            ("$end_set_up", []) => self.end_set_up().map(|()| Term::VOID)?,
            ("$fork", [record]) => self.fork(record)?,
            ("$invoke", [function, arguments @ ..]) => self.invoke(function.clone(), arguments.to_vec())?,
            ("$input_word", [index]) => self.input_word(index)?,
            _ => self.data_intrinsic(name, given)?,
        })
    }

    /// Those on memory, arrays, numbers and text.
    fn data_intrinsic(&mut self, name: &str, given: &[Term]) -> Lowered<Term> {
        Ok(match (name, given) {
            ("$allocate", [bytes]) => self.allocate_block(bytes.clone(), Block::Unset)?,
            ("$allocate_zeroed", [bytes]) => self.allocate_block(bytes.clone(), Block::Zeroed)?,
            ("$allocate_mapped", [bytes]) => self.allocate_block(bytes.clone(), Block::Mapped)?,
            ("$map", [pointer]) => self.content(pointer).map(|object| self.emitting(Op::Map(object)))?,
            ("$free", [pointer]) => self.free(pointer.clone()).map(|()| Term::VOID)?,
            ("$destroy", [object]) => self.destroy(object).map(|()| Term::VOID)?,
            ("$named", [key, like, shown]) => self.named_global(key, like, &text_of(shown).unwrap_or_default())?,
            ("$length", [array]) => Term::size(self.length(array)?),
            ("$element", [Term { ty: Ty::Array(ty, _), .. }, arguments @ ..]) => {
                let content = match ty.is_aggregate() {
                    true => {
                        let object = self.new_object(ty, &Fill::Zero, &[])?;
                        self.construct_from(&object, arguments.to_vec()).and_then(|()| self.content(&object))?
                    }
                    false => self.scalar_of(ty, arguments.to_vec()).and_then(|value| self.content(&value))?,
                };
                Term::value(content, Ty::Void.pointer())
            }
            ("$content", [element]) => Term::value(self.content(element)?, Ty::Void.pointer()),
            ("$insert", [_, _, _]) => {
                self.contents(given).map(|it| self.emitting(Op::Insert { array: it[0], index: it[1], from: it[2] }))?
            }
            ("$remove", [_, _]) => {
                self.contents(given).map(|it| self.emitting(Op::Remove { array: it[0], index: it[1] }))?
            }
            ("$max" | "$min", [left, right]) => {
                let ty = left.ty.plain().common(right.ty.plain());
                let (left, right) = (self.operand_as(left.clone(), &ty)?, self.operand_as(right.clone(), &ty)?);
                Term::value(self.binary(if name == "$max" { Binary::Max } else { Binary::Min }, left, right), ty)
            }
            ("$parse_fraction", [_]) => Term::value(self.on_texts(OnText::ParseDouble, given)?, Ty::Double),
            // C counts bytes.
            ("$text_length", [text]) if let Some(text) = text_of(text) => Term::size(text.len() as i64),
            ("$text_length", [_]) => Term::size(self.on_texts(OnText::Length, given)?),
            ("$compare", [_, _]) => Term::value(self.on_texts(OnText::CompareTo, given)?, Ty::INT),
            _ => return Err(self.error(format!("`{name}` cannot be called with these arguments"))),
        })
    }

    /// The answer to a question that is settled before the program runs.
    fn setting(&self, name: &str, given: &[Term]) -> Option<bool> {
        let ty = given.first().map(|it| it.ty.plain());
        Some(match name {
            "$is_fair" => self.context.reading.fair_locks,
            "$is_bare" => self.bare.as_ref().is_some_and(|bare| !bare.is_surveyed),
            "$is_in_set_up" => self.threads.end_of_set_up.is_some(),
            "$is_forking" => self.findings.forks,
            "$is_in_loop" => self.body.frames.iter().any(|frame| frame.is_in_loop()),
            "$is_mentioned" => text_of(given.first()?)
                .is_some_and(|word| self.context.sources.texts().any(|text| text.contains(&word))),
            "$is_zero" => matches!(given.first()?.constant(), Some(Value::Null | Value::Int(0))),
            "$is_given_token" => self.first_parameter(ty?).is_some_and(|name| name == "stop_token"),
            "$is_struct" => matches!(ty?, Ty::Struct(_)),
            "$is_integer" => ty?.is_integer(),
            "$is_fraction" => ty?.is_fraction(),
            "$is_bool" => matches!(&given.first()?.ty, Ty::Array(element, _) if **element == Ty::Bool),
            _ => return None,
        })
    }

    /// A global like `like`, which all the calls with one key have in common. A key that is no constant goes by its text.
    fn named_global(&mut self, key: &Term, like: &Term, shown: &str) -> Lowered<Term> {
        let written = key.span.map_or("", |span| self.context.sources.text(span));
        let key = (key.constant().map_or(written.to_owned(), |value| format!("{value:?}")), shown.to_owned());
        let index = match self.threads.named.get(&key) {
            Some(&index) => index,
            None => self.hidden_global(Name { text: shown.into(), span: self.body.span }, like.ty.clone())?,
        };
        self.threads.named.insert(key, index);
        self.global(index)
    }

    fn on_texts(&mut self, function: OnText, given: &[Term]) -> Lowered<Operand> {
        let arguments = given.iter().map(|it| self.operand_as(it.clone(), &Ty::String)).collect::<Lowered<_>>()?;
        Ok(self.pure(Pure::Text(function), arguments))
    }

    fn contents(&mut self, terms: &[Term]) -> Lowered<Vec<Operand>> {
        terms.iter().map(|term| self.content(term)).collect()
    }

    pub(super) fn emitting(&mut self, op: Op) -> Term {
        self.emit(op);
        Term::VOID
    }
}

fn text_of(term: &Term) -> Option<String> {
    if let Value::Text(text) = term.constant()? { Some(text.get().to_string()) } else { None }
}
