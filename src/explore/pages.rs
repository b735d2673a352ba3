//! Zeroed memory straight from the system, and hints on how it will be used.
//!
//! This is the only file with `unsafe`.
#![allow(unsafe_code)]

use bytemuck::Pod;
use memmap2::MmapMut;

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
