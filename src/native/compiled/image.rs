//! One of the model's initial states, laid out as words.

use indexmap::IndexMap;

use super::heap::{Codec, SHARED, header, reference};
use crate::machine::{Cell, Object, State, World};
use crate::program::{Ref, Value};

pub(super) struct Image {
    pub words: Vec<u64>,
    pub threads: Vec<Belongings>,
}

/// What a thread keeps from round to round.
#[derive(Clone)]
pub(super) struct Belongings {
    pub argument: Value,
    /// Its thread-local values, by key.
    pub own: Vec<(Value, Value)>,
}

impl Image {
    /// None if it holds too many wide values.
    pub fn new(world: &World, state: &State, threads: usize, codec: &Codec) -> Option<Self> {
        let mut layout = Layout { world, state, addresses: IndexMap::new(), size: 0 };
        // The code refers to the globals by a constant, which is address 0.
        layout.place(0, Value::GLOBALS);
        let belongings = (0..threads).map(|index| {
            let thread = state.parts[index].thread();
            let own = thread.own.iter().map(|&(key, value)| (layout.place(index, key), layout.place(index, value)));
            Belongings { own: own.collect(), argument: layout.place(index, thread.argument) }
        });
        let threads = belongings.collect();
        let (mut words, mut next) = (Vec::new(), 0);
        while let Some((&(owner, at), _)) = layout.addresses.get_index(next) {
            let object = layout.object(owner, at);
            words.push(header(object.class, object.length()) | if matches!(at, Ref::Fixed(_)) { SHARED } else { 0 });
            for index in 0..=object.length() {
                let value = match at {
                    _ if index == object.cells.len() => Value::Null,
                    Ref::Private(_) => object.cells[index],
                    _ => world.value(Cell { object: Value::Ref(at), index: index as u32 }, |part| &state.parts[part]),
                };
                words.push(codec.encode(layout.place(owner, value))?);
            }
            next += 1;
        }
        Some(Self { words, threads })
    }
}

struct Layout<'a> {
    world: &'a World,
    state: &'a State,
    /// By the thread whose heap an object is in, which is 0 for a fixed one.
    addresses: IndexMap<(usize, Ref), usize>,
    size: usize,
}

impl<'a> Layout<'a> {
    /// What `value`, as `thread` holds it, becomes. An object gets its address when first met.
    fn place(&mut self, thread: usize, value: Value) -> Value {
        let Value::Ref(at) = value else { return value };
        let owner = if matches!(at, Ref::Private(_)) { thread } else { 0 };
        let size = self.object(owner, at).length() + 2;
        reference(*self.addresses.entry((owner, at)).or_insert_with(|| {
            self.size += size;
            self.size - size
        }))
    }

    fn object(&self, owner: usize, at: Ref) -> &'a Object {
        match at {
            Ref::Fixed(index) => self.world.object(index),
            Ref::Private(index) => &self.state.parts[owner].thread().heap[index as usize],
            Ref::Pooled(_) => unreachable!("nothing is published before the threads start"),
        }
    }
}
