//! Zeroed memory from the allocator, for WebAssembly, which cannot map pages.

use std::collections::TryReserveError;

/// It is made of words, so that it is aligned for whatever `Pages` holds.
pub(super) struct HeapMap {
    words: Vec<u64>,
    bytes: usize,
}

impl HeapMap {
    pub fn map_anon(bytes: usize) -> Result<Self, TryReserveError> {
        let (mut words, length) = (Vec::new(), bytes.div_ceil(size_of::<u64>()));
        words.try_reserve_exact(length)?;
        words.resize(length, 0);
        Ok(Self { words, bytes })
    }
}

impl std::ops::Deref for HeapMap {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.bytes]
    }
}

impl std::ops::DerefMut for HeapMap {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.bytes]
    }
}
