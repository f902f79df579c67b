//! Foldings, and the ways to find small ones.
