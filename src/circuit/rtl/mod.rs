//! Hardware at the register-transfer level: modules of named nets, each of which is many bits wide.
//!
//! The logic around the lanes is written in these terms. One such value is printed as Verilog, and
//! is also broken down into a netlist of single bits, which is what is estimated and simulated.
//!
//! ```text
//! let count = module.declare("count", 4);
//! module.make_register(count, (count + constant(1, 4)).when(enable).cleared_by(reset));
//! let is_nine = module.wire("is_nine", count.equals(9));
//! ```

mod expr;

pub(super) use self::expr::{
    Expr, NetId, Operator, Wires, concat, constant, either, mux, select, zero_unless,
};

/// A module with one clock.
#[derive(Clone, Debug)]
pub(super) struct Module {
    pub(super) name: String,
    /// The name of the clock's port.
    pub(super) clock: &'static str,
    pub(super) nets: Vec<Net>,
    /// The body, in the order in which it is printed.
    pub(super) statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(super) struct Net {
    pub(super) name: String,
    pub(super) width: usize,
    pub(super) port: Option<Direction>,
    pub(super) driver: Driver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// Where the value of a net comes from.
#[derive(Clone, Debug)]
pub(super) enum Driver {
    /// An input port, or an output of an instance.
    Outside,
    Gates(Expr),
    Register(Load),
    /// The net is the memory's output, which holds the word that was last read.
    Memory(Memory),
}

/// What a register does on a clock. A reset wins over the enable, as it does in a flip-flop.
#[derive(Clone, Debug)]
pub(super) struct Load {
    pub(super) value: Expr,
    pub(super) enable: Option<Expr>,
    /// The condition, and the value that the register then takes.
    pub(super) reset: Option<(Expr, u64)>,
}

/// A block RAM with one port to write and one to read. They never have the same address at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    pub(super) input: Wires,
    pub(super) write: MemoryPort,
    pub(super) read: MemoryPort,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MemoryPort {
    pub(super) enable: Wires,
    pub(super) address: Wires,
}

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Comment(&'static str),
    /// The place at which the driver of a net is printed.
    Driver(NetId),
    Instance(Instance),
}

/// Copies of another module, side by side. Their clock port is `clk`.
#[derive(Clone, Debug)]
pub(super) struct Instance {
    pub(super) module: String,
    pub(super) name: &'static str,
    pub(super) copies: usize,
    pub(super) connections: Vec<Connection>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Connection {
    pub(super) port: &'static str,
    pub(super) direction: Direction,
    pub(super) wires: Wires,
    /// Whether all copies get these same wires. Otherwise each has an equal part of them.
    pub(super) is_shared: bool,
}

impl Connection {
    pub(super) fn shared(port: &'static str, wires: Wires) -> Self {
        Self { is_shared: true, ..Self::input(port, wires) }
    }

    pub(super) fn input(port: &'static str, wires: Wires) -> Self {
        Self { port, direction: Direction::Input, wires, is_shared: false }
    }

    pub(super) fn output(port: &'static str, wires: Wires) -> Self {
        Self { direction: Direction::Output, ..Self::input(port, wires) }
    }
}

impl<T: Into<Expr>> From<T> for Load {
    fn from(value: T) -> Self {
        Self { value: value.into(), enable: None, reset: None }
    }
}

/// Adds an enable or a reset to the value that a register loads.
pub(super) trait Loaded: Into<Load> {
    fn when(self, enable: impl Into<Expr>) -> Load {
        Load { enable: Some(enable.into()), ..self.into() }
    }

    fn reset_to(self, value: u64, condition: impl Into<Expr>) -> Load {
        Load { reset: Some((condition.into(), value)), ..self.into() }
    }

    fn cleared_by(self, condition: impl Into<Expr>) -> Load {
        self.reset_to(0, condition)
    }
}

impl<T: Into<Load>> Loaded for T {}

impl Module {
    pub(super) fn new(name: String, clock: &'static str) -> Self {
        Self { name, clock, nets: Vec::new(), statements: Vec::new() }
    }

    /// A net that may be read at once. An instance, or a later call, gives it its driver.
    pub(super) fn declare(&mut self, name: impl Into<String>, width: usize) -> Wires {
        self.nets.push(Net { name: name.into(), width, port: None, driver: Driver::Outside });
        Wires { net: NetId::new(self.nets.len() - 1), low: 0, width }
    }

    pub(super) fn input(&mut self, name: &str, width: usize) -> Wires {
        self.port(name, width, Direction::Input)
    }

    pub(super) fn output(&mut self, name: &str, value: impl Into<Expr>) -> Wires {
        let value = value.into();
        let port = self.port(name, value.width(), Direction::Output);
        self.assign(port, value)
    }

    fn port(&mut self, name: &str, width: usize, direction: Direction) -> Wires {
        let wires = self.declare(name, width);
        self.nets[wires.net.index()].port = Some(direction);
        wires
    }

    pub(super) fn wire(&mut self, name: impl Into<String>, value: impl Into<Expr>) -> Wires {
        let value = value.into();
        let net = self.declare(name, value.width());
        self.assign(net, value)
    }

    pub(super) fn register(&mut self, name: impl Into<String>, load: impl Into<Load>) -> Wires {
        let load = load.into();
        let net = self.declare(name, load.value.width());
        self.make_register(net, load)
    }

    pub(super) fn memory(&mut self, name: impl Into<String>, memory: Memory) -> Wires {
        let net = self.declare(name, memory.input.width);
        self.drive(net, net.width, Driver::Memory(memory))
    }

    /// Makes a declared net the output of gates.
    pub(super) fn assign(&mut self, net: Wires, value: impl Into<Expr>) -> Wires {
        let value = value.into();
        self.drive(net, value.width(), Driver::Gates(value))
    }

    /// Makes a declared net a register.
    pub(super) fn make_register(&mut self, net: Wires, load: impl Into<Load>) -> Wires {
        let load = load.into();
        self.drive(net, load.value.width(), Driver::Register(load))
    }

    fn drive(&mut self, wires: Wires, width: usize, driver: Driver) -> Wires {
        let net = &mut self.nets[wires.net.index()];
        assert_eq!(net.width, width, "the width of {}", net.name);
        net.driver = driver;
        self.statements.push(Statement::Driver(wires.net));
        wires
    }

    pub(super) fn comment(&mut self, text: &'static str) {
        self.statements.push(Statement::Comment(text));
    }

    pub(super) fn instantiate(&mut self, instance: Instance) {
        self.statements.push(Statement::Instance(instance));
    }

    /// Every net as a whole, with its declaration.
    pub(super) fn all_nets(&self) -> impl Iterator<Item = (Wires, &Net)> {
        let whole = |at, net: &Net| Wires { net: NetId::new(at), low: 0, width: net.width };
        self.nets.iter().enumerate().map(move |(at, net)| (whole(at, net), net))
    }

    /// The net with this name, which the module must have.
    pub(super) fn net(&self, name: &str) -> Wires {
        let found = self.all_nets().find(|(_, net)| net.name == name);
        found.unwrap_or_else(|| panic!("{} has no net {name}", self.name)).0
    }

    pub(super) fn memories(&self) -> impl Iterator<Item = (Wires, Memory)> {
        self.all_nets().filter_map(|(output, net)| match net.driver {
            Driver::Memory(memory) => Some((output, memory)),
            _ => None,
        })
    }

    pub(super) fn connections(&self) -> impl Iterator<Item = &Connection> {
        self.statements.iter().flat_map(|statement| match statement {
            Statement::Instance(instance) => &instance.connections[..],
            _ => &[],
        })
    }

    /// The wires that are read by something other than this module's own gates and registers.
    pub(super) fn exported(&self) -> Vec<Wires> {
        let ports = self.all_nets().filter(|(_, net)| net.port == Some(Direction::Output));
        let instances = self.connections().filter(|it| it.direction == Direction::Input);
        let memories = self.memories().flat_map(|(_, Memory { input, write, read })| {
            [input, write.enable, write.address, read.enable, read.address]
        });
        ports.map(|(wires, _)| wires).chain(instances.map(|it| it.wires)).chain(memories).collect()
    }
}

impl Memory {
    pub(super) fn words(&self) -> usize {
        1 << self.write.address.width
    }
}

impl Driver {
    /// The expressions that it evaluates.
    pub(super) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Outside | Self::Memory(_) => Vec::new(),
            Self::Gates(value) => vec![value],
            Self::Register(Load { value, enable, reset }) => {
                [value].into_iter().chain(enable).chain(reset.as_ref().map(|it| &it.0)).collect()
            }
        }
    }
}
