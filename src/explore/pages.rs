//! Zeroed memory straight from the system, and hints on how it will be used.
//!
//! This is the only file with `unsafe`, apart from the playground's declarations.
#![allow(unsafe_code)]

use bytemuck::Pod;
#[cfg(not(target_family = "wasm"))]
use memmap2::MmapMut;

#[cfg(target_family = "wasm")]
use super::heap_map::HeapMap as MmapMut;

/// An array whose pages cost nothing until they are touched, and go back to the system with it.
pub(crate) struct Pages<T> {
    map: MmapMut,
    element: std::marker::PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    /// None if the system has no room.
    pub fn zeroed(length: usize) -> Option<Self> {
        MmapMut::map_anon(length.max(1).checked_mul(size_of::<T>())?)
            .ok()
            .map(|map| Self { map, element: std::marker::PhantomData })
    }

    /// Asks for huge pages, which make random probes far cheaper. It is only advice.
    pub fn huge(self) -> Self {
        #[cfg(target_os = "linux")]
        let _ = self.map.advise(memmap2::Advice::HugePage);
        self
    }

    /// Gives back the memory of the first `length` elements, whose values are then unspecified.
    pub fn release_front(&mut self, length: usize) {
        let bytes = (length * size_of::<T>()).min(self.map.len()) & !0xffff;
        #[cfg(unix)]
        // SAFETY: the range is inside this private anonymous map, and `&mut self` shows that nothing borrows it.
        let _ = unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, 0, bytes) };
        #[cfg(not(unix))]
        let _ = bytes;
    }
}

impl<T: Pod> std::ops::Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map)
    }
}

impl<T: Pod> std::ops::DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}

/// An array that only grows. Once it is large it is on huge pages, and its spare room costs nothing.
#[derive(Default)]
pub(crate) struct Growing<T> {
    small: Vec<T>,
    large: Option<Pages<T>>,
    len: usize,
}

/// The size of a huge page.
const HUGE: usize = 2 << 20;

impl<T: Pod> Growing<T> {
    /// Gives the new elements.
    #[inline]
    pub fn extend_zeroed(&mut self, count: usize) -> &mut [T] {
        let start = self.len;
        if start + count > self.room().len() {
            self.enlarge(start + count);
        }
        self.len += count;
        &mut self[start..]
    }

    /// About how much of it is resident.
    pub fn bytes(&self) -> usize {
        if self.large.is_some() {
            (self.len * size_of::<T>()).next_multiple_of(HUGE)
        } else {
            self.small.capacity() * size_of::<T>()
        }
    }

    #[cold]
    fn enlarge(&mut self, least: usize) {
        // In WebAssembly, spare room is not free.
        let is_large = least * size_of::<T>() >= HUGE && cfg!(not(target_family = "wasm"));
        if let Some(mut pages) = is_large.then(|| Pages::zeroed(4 * least)).flatten().map(Pages::huge) {
            pages[..self.len].copy_from_slice(self);
            (self.small, self.large) = (Vec::new(), Some(pages));
        } else {
            self.small = self.large.take().map_or(std::mem::take(&mut self.small), |pages| pages[..self.len].to_vec());
            let room = least.max(self.len + self.len / 2);
            self.small.reserve_exact(room - self.small.len());
            self.small.resize(room, T::zeroed());
        }
    }

    #[inline(always)]
    fn room(&self) -> &[T] {
        self.large.as_deref().unwrap_or(&self.small)
    }
}

impl<T: Pod> std::ops::Deref for Growing<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room()[..self.len]
    }
}

impl<T: Pod> std::ops::DerefMut for Growing<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.large.as_deref_mut().unwrap_or(&mut self.small)[..self.len]
    }
}

/// Starts to load `slice[index]` into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(slice: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program sees, and never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, index);
}
