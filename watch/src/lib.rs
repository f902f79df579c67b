//! A hot folder.
