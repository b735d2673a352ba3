//! The second half of a round of the search: storing the successors that fall into one shard.

use super::layout::{Layout, words};
use super::store::Shard;

/// How far ahead of the probes the prefetches run.
const LEAD: usize = 32;

/// States on their way into one shard.
#[derive(Default)]
pub(super) struct Inbox {
    /// End to end, as they are stored.
    states: Vec<u64>,
    /// For each, the bucket to try next and the actors that are asleep in it.
    probes: Vec<(u32, u32)>,
    /// Those that were new, as they came.
    arrived: Vec<u64>,
}

impl Inbox {
    /// Stores the states of `incoming`, which all belong to `shard`, and adds the new ones to `fresh`.
    /// One that finds its bucket full waits for the next pass, so that every probe is prefetched.
    #[inline(never)]
    pub fn store<'a, const WORDS: usize>(
        &mut self,
        shard: &mut Shard,
        incoming: impl Iterator<Item = &'a Vec<u64>>,
        layout: &Layout,
        fresh: &mut Vec<u64>,
    ) {
        let (words, field) = (words::<WORDS>(layout.words), layout.asleep);
        let Self { states, probes, arrived } = self;
        incoming.for_each(|more| states.extend_from_slice(more));
        probes.resize(states.len() / words, (0, 0));
        for (state, probe) in states.chunks_exact_mut(words).zip(probes.iter_mut()) {
            let asleep = field.get::<WORDS>(state);
            field.clear::<WORDS>(state);
            *probe = (shard.home(state), asleep);
        }
        arrived.resize(arrived.len().max(states.len() + words), 0);
        let (mut left, mut new) = (probes.len(), 0);
        while left > 0 {
            let (states, probes, mut waiting) = (&mut states[..left * words], &mut probes[..left], 0);
            probes.iter().take(LEAD).for_each(|probe| shard.prefetch::<WORDS>(probe.0));
            for index in 0..left {
                shard.prefetch::<WORDS>(probes[(index + LEAD).min(left - 1)].0);
                let (state, (bucket, asleep)) = (&states[index * words..][..words], probes[index]);
                let insertion = shard.insert_at::<WORDS>(state, bucket);
                // Both lists get the state, and only the one that should keep it moves on.
                let arrival = &mut arrived[new * words..][..words];
                arrival.copy_from_slice(state);
                field.flip::<WORDS>(arrival, asleep);
                new += usize::from(insertion.is_new);
                states.copy_within(index * words..(index + 1) * words, waiting * words);
                probes[waiting] = (shard.bucket_after(bucket), asleep);
                waiting += usize::from(insertion.must_go_on);
            }
            left = waiting;
        }
        fresh.extend_from_slice(&arrived[..new * words]);
        states.clear();
    }
}
