//! A guess at what it takes to exchange two threads.

use rustc_hash::FxHashMap;

use crate::explore::Code;
use crate::explore::catalogue::Catalogue;
use crate::machine::{Access, Actor, Cell, Machine, Part, Phase};
use crate::program::{Ref, ThreadList, Value};

pub(super) struct Swap {
    pub threads: [usize; 2],
    /// Each fixed object that is one thread's own, with the other's. Both ways round.
    objects: FxHashMap<u32, u32>,
    /// Pointers into one array that the two were started with, as `&ids[i]`. They are exchanged only within the two.
    pointers: Vec<[Value; 2]>,
    /// Where each thread and register goes.
    parts: Vec<usize>,
    /// It is left as it is, with the registers that it waits on: were its handles exchanged, they would tell threads apart.
    main: Option<usize>,
    /// Whether a list of threads is a set, and so kept in order.
    sorts_lists: bool,
    /// By part and code, the code of the image. The places of the pool share the last.
    images: Vec<Vec<Option<Code>>>,
}

impl Swap {
    /// None unless the two start alike, apart from objects of their own.
    pub fn guess(machine: &Machine, threads: [usize; 2], sorts_lists: bool) -> Option<Self> {
        let (world, [one, other]) = (machine.world, threads.map(|it| &machine.code.program.threads[it]));
        let first = threads.map(|thread| &world.initial[0].parts[thread]);
        if (one.body, one.role) != (other.body, other.role) || first[0].thread().phase == Phase::Unborn {
            return None;
        }
        let (objects, pointers, parts, images) = Default::default();
        let mut swap =
            Self { threads, objects, pointers, parts, main: machine.code.program.main_thread(), sorts_lists, images };
        let [ones, others] = first.map(values);
        let mut pending: Vec<_> = ones.into_iter().zip(others).collect();
        while let Some((one, other)) = pending.pop() {
            match (one.address(), other.address()) {
                (Some((Ref::Fixed(left), _)), Some((Ref::Fixed(right), _))) if left != right => {
                    let known = (swap.objects.insert(left, right), swap.objects.insert(right, left));
                    let [left_cells, right_cells] = [left, right].map(|it| &world.object(it).cells);
                    if known == (None, None) && left_cells.len() == right_cells.len() {
                        pending.extend(left_cells.iter().copied().zip(right_cells.iter().copied()));
                    } else if known != (Some(right), Some(left)) {
                        return None;
                    }
                }
                (Some((Ref::Fixed(_), _)), Some((Ref::Fixed(_), _))) if one != other => {
                    swap.pointers.push([one, other])
                }
                _ => {}
            }
        }
        let kind = |cell: Cell| {
            if let Value::Ref(Ref::Fixed(object)) = cell.object {
                Some((world.object(object).class, cell.index))
            } else {
                None
            }
        };
        let waits =
            swap.main.and_then(|main| machine.moves(Actor::step(main), &world.initial[0]).ok()).unwrap_or_default();
        let accesses = waits.moves.iter().flat_map(|it| &it.event.accesses);
        let awaited: Vec<_> =
            accesses.filter_map(|it| if let Access::Read { cell, .. } = *it { kind(cell) } else { None }).collect();
        let is_awaited = |cell: Cell| kind(cell).is_some_and(|kind| awaited.contains(&kind));
        let registers =
            world.registers.iter().map(|&cell| world.part_of(if is_awaited(cell) { cell } else { swap.cell(cell) }));
        let threads = (0..machine.thread_count()).map(|thread| Some(swap.thread(thread)));
        swap.parts = threads.chain(registers).collect::<Option<_>>()?;
        swap.images = vec![Vec::new(); swap.parts.len() + 1];
        // If the start is not its own image, hardly two states would be each other's.
        let start = &world.initial[0].parts;
        (0..swap.parts.len()).all(|part| swap.image(part, &start[part]) == start[swap.part(part)]).then_some(swap)
    }

    pub fn thread(&self, thread: usize) -> usize {
        self.threads.iter().position(|&it| it == thread).map_or(thread, |side| self.threads[1 - side])
    }

    /// The pool keeps its places.
    #[inline]
    pub fn part(&self, index: usize) -> usize {
        self.parts.get(index).copied().unwrap_or(index)
    }

    pub fn cell(&self, cell: Cell) -> Cell {
        Cell { object: self.value(cell.object), ..cell }
    }

    /// The objects that it moves, each with the one that takes its place.
    pub fn objects(&self) -> impl Iterator<Item = (u32, u32)> {
        self.objects.iter().map(|(&one, &other)| (one, other))
    }

    /// The code that the image of a part has in its new place. None if a second swap would not bring it back.
    #[inline]
    pub fn code(&mut self, catalogue: &mut Catalogue, index: usize, code: Code) -> Option<Code> {
        let shelf = index.min(self.parts.len());
        if let Some(&Some(image)) = self.images[shelf].get(code as usize) {
            return Some(image);
        }
        let (part, place) = (catalogue.part(index, code), self.part(index));
        let image = Some(self.image(index, part)).filter(|image| self.image(place, image) == *part)?;
        let (image, known) = (catalogue.intern(place, image), &mut self.images[shelf]);
        known.resize(known.len().max(code as usize + 1), None);
        known[code as usize] = Some(image);
        Some(image)
    }

    fn image(&self, index: usize, part: &Part) -> Part {
        let mut image = part.clone();
        if Some(index) == self.main {
            return image;
        }
        let pointers = if self.threads.contains(&index) { &self.pointers[..] } else { &[] };
        image.visit_values(&mut |value| {
            let pair = pointers.iter().find(|pair| pair.contains(value));
            *value = pair.map_or_else(|| self.value(*value), |pair| pair[usize::from(pair[0] == *value)]);
        });
        let reservations = match &mut image {
            Part::Thread(thread) => {
                thread.own.sort_by_key(|&(key, _)| key);
                return image;
            }
            Part::Register(register) => {
                register.writes.iter_mut().for_each(|write| write.thread = self.thread(write.thread));
                register.writes.sort_by_key(|write| write.thread);
                &mut register.reservations
            }
            Part::Object(object) => &mut object.reservations,
            Part::Histories(_) | Part::Vacant => return image,
        };
        reservations.iter_mut().for_each(|reservation| reservation.thread = self.thread(reservation.thread));
        reservations.sort_unstable();
        image
    }

    fn value(&self, mut value: Value) -> Value {
        if let Value::Threads(list) = value {
            let mut threads: Vec<usize> = list.iter().map(|thread| self.thread(thread)).collect();
            self.sorts_lists.then(|| threads.sort_unstable());
            value = ThreadList::value(threads);
        } else if let Some(Ref::Fixed(object)) = value.target_mut() {
            *object = self.objects.get(object).copied().unwrap_or(*object);
        }
        value
    }
}

pub(super) fn values(part: &Part) -> Vec<Value> {
    let mut values = Vec::new();
    part.clone().visit_values(&mut |value| values.push(*value));
    values
}
