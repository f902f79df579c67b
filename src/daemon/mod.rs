//! The daemon: reductions as jobs of a hot folder.
