//! The first half of a round: expanding one shard's batch, and sorting the targets by their shards.

use super::expand::Targets;
use super::regions::{Lack, Regions};
use super::rows::hash;
use super::search::SHARDS;

/// The groups that one shard sends to another, each after its hash.
#[derive(Default)]
pub(super) struct Parcel(Vec<u64>);

impl Parcel {
    pub fn len(&self, words: usize) -> usize {
        self.0.len() / (words + 1)
    }

    pub fn groups(&self, words: usize) -> impl Iterator<Item = (u64, &[u64])> {
        self.0.chunks_exact(words + 1).map(|chunk| (chunk[0], &chunk[1..]))
    }
}

/// What one shard makes of its batch.
#[derive(Default)]
pub(super) struct Outbox {
    pub batch: Vec<u64>,
    /// How many edges each group of the batch has, as far as it has got.
    pub counts: Vec<u32>,
    /// Each edge's actor, and the shard of its target.
    pub edges: Vec<(u16, u8)>,
    pub parcels: [Parcel; SHARDS],
    pub targets: Targets,
    pub lack: Option<Box<Lack>>,
}

impl Outbox {
    pub fn clear(&mut self) {
        self.batch.clear();
        self.counts.clear();
        self.edges.clear();
        self.parcels.iter_mut().for_each(|parcel| parcel.0.clear());
    }

    /// Goes on with the batch until it ends, or the tables lack something.
    pub fn expand(&mut self, regions: &Regions, hashed: usize) {
        let words = regions.shape.words;
        while let Some(row) = self.batch.get(self.counts.len() * words..(self.counts.len() + 1) * words) {
            if let Err(lack) = regions.expand(row, &mut self.targets) {
                return self.lack = Some(lack);
            }
            self.send(words, hashed);
        }
    }

    #[inline(always)]
    pub fn send(&mut self, words: usize, hashed: usize) {
        for (row, &actor) in self.targets.rows.chunks_exact(words).zip(&self.targets.actors) {
            let hash = hash(&row[..hashed]);
            let shard = (hash >> (64 - SHARDS.ilog2())) as usize;
            self.parcels[shard].0.push(hash);
            self.parcels[shard].0.extend_from_slice(row);
            self.edges.push((actor, shard as u8));
        }
        self.counts.push(self.targets.actors.len() as u32);
    }

    pub fn bytes(&self) -> usize {
        8 * (self.batch.capacity() + self.parcels.iter().map(|parcel| parcel.0.capacity()).sum::<usize>())
    }
}
