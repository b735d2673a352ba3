//! Locks in C and C++.
