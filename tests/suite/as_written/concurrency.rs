//! Monitors, thread-local values, library locks and the memory warning.
