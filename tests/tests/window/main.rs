//! The window, driven with pointer and keys alone.

mod driver;
mod journeys;
