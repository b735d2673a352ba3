//! Finds the students in a folder or an archive, and reads their files within limits.
