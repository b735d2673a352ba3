//! A shared variable whose ordering is part of its type, and so costs nothing to look up.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// How a lock's plain loads and stores are ordered: [`SeqCst`], [`AcqRel`] or [`Relaxed`].
pub trait MemoryOrder: sealed::Orderings + Default + Send + Sync {}

/// All threads see all accesses in one order.
#[derive(Clone, Copy, Debug, Default)]
pub struct SeqCst;

/// Loads acquire and stores release. A load may overtake an earlier store.
#[derive(Clone, Copy, Debug, Default)]
pub struct AcqRel;

/// Accesses to different variables are not ordered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Relaxed;

mod sealed {
    pub trait Orderings {
        const LOAD: super::Ordering;
        const STORE: super::Ordering;
    }
}

macro_rules! orders {
    ($($order:ident: $load:ident, $store:ident;)*) => {$(
        impl MemoryOrder for $order {}

        impl sealed::Orderings for $order {
            const LOAD: Ordering = Ordering::$load;
            const STORE: Ordering = Ordering::$store;
        }
    )*};
}

orders! {
    SeqCst: SeqCst, SeqCst;
    AcqRel: Acquire, Release;
    Relaxed: Relaxed, Relaxed;
}

/// A value on a cache line of its own, so that its neighbours' traffic does not disturb it.
#[derive(Debug, Default)]
#[repr(align(64))]
pub(super) struct Padded<T>(pub T);

#[derive(Debug, Default)]
pub(super) struct Register<O>(Padded<AtomicU64>, PhantomData<O>);

impl<O: MemoryOrder> Register<O> {
    pub fn row(length: usize) -> Box<[Self]> {
        (0..length).map(|_| Self::default()).collect()
    }

    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.0.0.load(O::LOAD)
    }

    #[inline(always)]
    pub fn set(&self, value: u64) {
        self.0.0.store(value, O::STORE);
    }

    #[inline(always)]
    pub fn is_raised(&self) -> bool {
        self.get() != 0
    }

    #[inline(always)]
    pub fn raise(&self) {
        self.set(1);
    }

    #[inline(always)]
    pub fn lower(&self) {
        self.set(0);
    }
}
