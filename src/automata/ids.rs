//! Compact indices, one type for each thing indexed.

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            /// The limits on input keep every index far below `u32::MAX`.
            #[inline]
            pub(crate) fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the input limits keep indices within 32 bits"))
            }

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type! {
    /// A state of an NFA or of an SRA.
    StateId
}
index_type! {
    /// A set of symbols in a [`Labels`](super::Labels) table.
    LabelId
}
index_type! {
    /// A position in an automaton's list of rule ids.
    RuleId
}
