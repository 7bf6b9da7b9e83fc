//! End-to-end tests of the window. They are in `tests/`.
