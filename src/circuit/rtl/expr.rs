//! Expressions over nets. Operands always have equal widths, so Verilog never extends or cuts one.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Range};

use crate::automata::index_type;

index_type! {
    /// A position in [`Module::nets`](super::Module::nets).
    NetId
}

/// Neighbouring bits of one net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wires {
    pub(crate) net: NetId,
    pub(crate) low: usize,
    pub(crate) width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    And,
    Or,
    Xor,
    /// The carry out of the top bit is dropped.
    Add,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expr {
    Constant {
        value: u64,
        width: usize,
    },
    Wires(Wires),
    /// The first part has the lowest bits, which is the reverse of Verilog's order.
    Concat(Vec<Expr>),
    Not(Box<Expr>),
    /// Whether any bit is 1.
    Any(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// A condition, the value if it is 1, and the value if it is 0.
    Mux(Box<[Expr; 3]>),
}

pub(crate) fn constant(value: usize, width: usize) -> Expr {
    Expr::Constant { value: value as u64, width }
}

/// The parts side by side, from the lowest bits. Parts without bits are left out, and neighbouring
/// wires are joined, so that they print as one range.
pub(crate) fn concat<T: Into<Expr>>(parts: impl IntoIterator<Item = T>) -> Expr {
    let mut joined: Vec<Expr> = Vec::new();
    let flattened = parts.into_iter().flat_map(|part| match part.into() {
        Expr::Concat(inner) => inner,
        part => vec![part],
    });
    for part in flattened.filter(|part| part.width() > 0) {
        match (joined.last_mut(), part) {
            (Some(Expr::Wires(low)), Expr::Wires(high))
                if low.net == high.net && low.range().end == high.low =>
            {
                low.width += high.width;
            }
            (_, part) => joined.push(part),
        }
    }
    if joined.len() == 1 { joined.remove(0) } else { Expr::Concat(joined) }
}

pub(crate) fn mux(
    condition: impl Into<Expr>,
    chosen: impl Into<Expr>,
    other: impl Into<Expr>,
) -> Expr {
    let [condition, chosen, other] = [condition.into(), chosen.into(), other.into()];
    assert_eq!((condition.width(), chosen.width()), (1, other.width()));
    if chosen == other { chosen } else { Expr::Mux(Box::new([condition, chosen, other])) }
}

pub(crate) fn zero_unless(condition: impl Into<Expr>, value: impl Into<Expr>) -> Expr {
    let value = value.into();
    let zero = constant(0, value.width());
    mux(condition, value, zero)
}

/// The option at the position `index`. An index past the last option gives any of them.
pub(crate) fn select(index: Wires, options: &[Expr]) -> Expr {
    if let [only] = options {
        return only.clone();
    }
    let bit = (options.len() - 1).ilog2() as usize;
    let (low, high) = options.split_at(1 << bit);
    mux(index.bit(bit), select(index, high), select(index, low))
}

/// The bitwise OR of one or more operands.
pub(crate) fn either<T: Into<Expr>>(operands: impl IntoIterator<Item = T>) -> Expr {
    operands.into_iter().map(Into::into).reduce(BitOr::bitor).expect("there is an operand")
}

impl Wires {
    /// The positions of these wires in their net.
    pub(crate) fn range(self) -> Range<usize> {
        self.low..self.low + self.width
    }

    pub(crate) fn part(self, range: Range<usize>) -> Self {
        assert!(range.end <= self.width, "{range:?} is outside {self:?}");
        Self { low: self.low + range.start, width: range.len(), ..self }
    }

    pub(crate) fn bit(self, at: usize) -> Self {
        self.part(at..at + 1)
    }

    pub(crate) fn top_bit(self) -> Self {
        self.bit(self.width - 1)
    }

    /// Parts of `width` bits, from the lowest. The last may be narrower.
    pub(crate) fn chunks(self, width: usize) -> impl Iterator<Item = Self> {
        (0..self.width).step_by(width).map(move |low| self.part(low..self.width.min(low + width)))
    }

    pub(crate) fn any(self) -> Expr {
        Expr::from(self).any()
    }

    pub(crate) fn equals(self, number: usize) -> Expr {
        self.is_equal_to(constant(number, self.width))
    }

    pub(crate) fn is_equal_to(self, other: impl Into<Expr>) -> Expr {
        Expr::binary(Operator::Equal, self.into(), other.into())
    }

    pub(crate) fn plus_one(self) -> Expr {
        self + constant(1, self.width)
    }
}

impl Expr {
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Constant { width, .. } | Self::Wires(Wires { width, .. }) => *width,
            Self::Concat(parts) => parts.iter().map(Self::width).sum(),
            Self::Any(_) | Self::Binary(Operator::Equal, _) => 1,
            Self::Not(operand) => operand.width(),
            Self::Binary(_, operands) => operands[1].width(),
            Self::Mux(operands) => operands[1].width(),
        }
    }

    pub(crate) fn any(self) -> Self {
        match self.width() {
            0 => constant(0, 1),
            1 => self,
            _ => Self::Any(Box::new(self)),
        }
    }

    /// The same number in `width` bits, which must be no fewer.
    pub(crate) fn widened(self, width: usize) -> Self {
        let zeros = constant(0, width - self.width());
        concat([self, zeros])
    }

    pub(crate) fn operands(&self) -> &[Self] {
        match self {
            Self::Constant { .. } | Self::Wires(_) => &[],
            Self::Concat(parts) => parts,
            Self::Not(operand) | Self::Any(operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &operands[..],
            Self::Mux(operands) => &operands[..],
        }
    }

    fn binary(operator: Operator, left: Self, right: Self) -> Self {
        assert_eq!(left.width(), right.width(), "the operands of {operator:?}");
        Self::Binary(operator, Box::new([left, right]))
    }
}

impl From<Wires> for Expr {
    fn from(wires: Wires) -> Self {
        Self::Wires(wires)
    }
}

/// Lets Rust's operators build expressions, from wires and from other expressions.
macro_rules! operators {
    ($($kind:ty),*) => {$(
        operators!($kind: BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Add add Add);

        impl Not for $kind {
            type Output = Expr;

            fn not(self) -> Expr {
                Expr::Not(Box::new(self.into()))
            }
        }
    )*};
    ($kind:ty: $($name:ident $method:ident $operator:ident),*) => {$(
        impl<T: Into<Expr>> $name<T> for $kind {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::binary(Operator::$operator, self.into(), other.into())
            }
        }
    )*};
}
operators!(Wires, Expr);
