//! `java.util`'s collections: of a fixed size where threads share them, and of any where they do not.

pub(super) mod lists;
mod maps;
mod queues;
pub(super) mod sequence;
pub(super) mod storage;

use self::storage::{CELLS, List};
use super::{Creation, Entry, LibraryClass, UNKNOWN_METHOD_HELP, function};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::Expr;
use crate::program::Place;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

type Methods = &'static [&'static [Entry]];
type Names = &'static [&'static str];

const LIST: Names = &["List", "Collection", "Iterable"];
const DEQUE: Names = &["Deque", "Queue", "Collection", "Iterable"];
const OF_LISTS: Methods = &[lists::METHODS];
const OF_DEQUES: Methods = &[lists::METHODS, queues::DEQUE];

pub(super) static CLASSES: [&[LibraryClass]; 3] = [SEQUENCES, MAPS, OTHERS];

static SEQUENCES: &[LibraryClass] = &[
    interface("Iterable", &[], OF_LISTS),
    interface("Collection", &["Iterable"], OF_LISTS),
    interface("List", LIST, &[lists::METHODS, lists::FACTORIES]),
    interface("Queue", &["Collection", "Iterable"], OF_DEQUES),
    interface("Deque", DEQUE, OF_DEQUES),
    sequence("ArrayList", LIST, OF_LISTS),
    sequence("Vector", LIST, OF_LISTS),
    sequence("CopyOnWriteArrayList", LIST, OF_LISTS),
    sequence("Stack", &["Vector", "List", "Collection", "Iterable"], &[lists::METHODS, queues::STACK]),
    sequence("LinkedList", &["List", "Deque", "Queue", "Collection", "Iterable"], OF_DEQUES),
    sequence("ArrayDeque", DEQUE, OF_DEQUES),
    sequence("ConcurrentLinkedQueue", &["Queue", "Collection", "Iterable"], OF_DEQUES),
];

static MAPS: &[LibraryClass] = &[
    interface("Map", &[], &[maps::METHODS]),
    interface("ConcurrentMap", &["Map"], &[maps::METHODS]),
    map("HashMap", &["Map"]),
    map("LinkedHashMap", &["HashMap", "Map"]),
    map("TreeMap", &["Map"]),
    map("Hashtable", &["Map"]),
    map("ConcurrentHashMap", &["ConcurrentMap", "Map"]),
];

static OTHERS: &[LibraryClass] = &[
    LibraryClass::new("Collections", &[lists::COLLECTIONS]),
    LibraryClass::new("Set", &[]),
    refused("HashSet"),
    refused("TreeSet"),
    refused("PriorityQueue"),
    refused("LinkedBlockingQueue"),
    refused("ArrayBlockingQueue"),
];

const REFUSED: &[Entry] = &[function(&[], 0..=usize::MAX, |_, call| {
    Err(Diagnostic::unsupported(&format!("a `{}`", call.name.text), call.span, UNKNOWN_METHOD_HELP))
})];

const fn interface(name: &'static str, supertypes: Names, methods: Methods) -> LibraryClass {
    LibraryClass { cells: CELLS, supertypes, ..LibraryClass::new(name, methods) }
}

const fn sequence(name: &'static str, supertypes: Names, methods: Methods) -> LibraryClass {
    LibraryClass { creation: Creation::Value(lists::CONSTRUCTORS), ..interface(name, supertypes, methods) }
}

const fn map(name: &'static str, supertypes: Names) -> LibraryClass {
    LibraryClass { creation: Creation::Value(maps::CONSTRUCTORS), ..interface(name, supertypes, &[maps::METHODS]) }
}

const fn refused(name: &'static str) -> LibraryClass {
    LibraryClass { creation: Creation::Value(REFUSED), ..LibraryClass::new(name, &[]) }
}

/// The cell that `object.get(index)` reads, if `object` is a list.
pub(super) fn place_in_list<'a>(
    body: &mut Body<'_, 'a>,
    object: &Typed,
    index: &'a Expr,
    span: Span,
) -> Lowered<Option<Place>> {
    if !is_list(body, &object.ty) {
        return Ok(None);
    }
    let index = body.value_as(index, &Ty::INT)?;
    Ok(Some(List::of(body, object, span).place(body, index)))
}

fn is_list(body: &Body, ty: &Ty) -> bool {
    body.library_class_of(ty).is_some_and(|class| SEQUENCES.iter().any(|list| list.name == class.name))
}
