//! Prints a module at the register-transfer level.

use std::fmt::{self, Write};

use crate::circuit::rtl::{
    Connection, Direction, Driver, Expr, Instance, Load, Memory, Module, Net, Operator, Statement,
    Wires, concat, constant,
};

/// How many parts of a concatenation are written on one line.
const PER_LINE: usize = 8;
/// Verilator refuses a number with more bits.
const WIDEST_NUMBER: usize = 65_536;

pub(super) fn write(out: &mut String, module: &Module) -> fmt::Result {
    let printer = Printer { module };
    let (ports, inner): (Vec<&Net>, Vec<&Net>) =
        module.nets.iter().partition(|it| it.port.is_some());
    let port = |net: &Net| match net.port {
        Some(Direction::Output) => format!("output {}", declaration(net)),
        _ => format!("input {}", declaration(net)),
    };
    let clock = format!("input wire {}", module.clock);
    let ports = Vec::from_iter([clock].into_iter().chain(ports.into_iter().map(port)));
    super::write_module(out, &module.name, &ports, |out| {
        inner.iter().try_for_each(|net| writeln!(out, "  {};", declaration(net)))?;
        printer.unused(out)?;
        module.statements.iter().try_for_each(|statement| match statement {
            Statement::Comment(text) => writeln!(out, "\n  // {}", text.replace('`', "")),
            Statement::Driver(net) => printer.driver(out, &module.nets[net.index()]),
            Statement::Instance(instance) => printer.instance(out, instance),
        })
    })
}

fn declaration(net: &Net) -> String {
    let kind = match net.driver {
        Driver::Outside | Driver::Gates(_) => "wire",
        Driver::Register(_) | Driver::Memory(_) => "reg",
    };
    format!("{kind} {}{}", bounds(net.width), net.name)
}

fn number(value: u64, width: usize) -> String {
    match width {
        ..=WIDEST_NUMBER => format!("{width}'d{value}"),
        _ => format!("{{{}, {WIDEST_NUMBER}'d{value}}}", number(0, width - WIDEST_NUMBER)),
    }
}

fn bounds(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

struct Printer<'a> {
    module: &'a Module,
}

impl Printer<'_> {
    /// Lint does not warn of a signal that only a wire named `unused` reads.
    fn unused(&self, out: &mut String) -> fmt::Result {
        let nets = &self.module.nets;
        let mut is_read: Vec<Vec<bool>> = nets.iter().map(|net| vec![false; net.width]).collect();
        let exported = Vec::from_iter(self.module.exported().into_iter().map(Expr::from));
        let mut pending: Vec<&Expr> =
            nets.iter().flat_map(|net| net.driver.expressions()).chain(&exported).collect();
        while let Some(expr) = pending.pop() {
            if let Expr::Wires(wires) = expr {
                is_read[wires.net.index()][wires.range()].fill(true);
            }
            pending.extend(expr.operands());
        }
        let bits = self.module.all_nets().flat_map(|(wires, _)| wires.chunks(1));
        let unread = bits.filter(|bit| !is_read[bit.net.index()][bit.low]).map(Expr::from);
        let zero = constant(0, 1);
        writeln!(out, "  wire unused = &{};", self.expr(&concat(unread.chain([zero]))))
    }

    fn driver(&self, out: &mut String, net: &Net) -> fmt::Result {
        let Net { name, width, .. } = net;
        let always = format!("  always @(posedge {})", self.module.clock);
        match &net.driver {
            Driver::Outside => Ok(()),
            Driver::Gates(value) => writeln!(out, "  assign {name} = {};", self.expr(value)),
            Driver::Register(Load { value, enable, reset }) => {
                out.write_str(&always)?;
                if let Some((condition, value)) = reset {
                    write!(
                        out,
                        " if ({}) {name} <= {}; else",
                        self.expr(condition),
                        number(*value, *width)
                    )?;
                }
                if let Some(enable) = enable {
                    write!(out, " if ({})", self.expr(enable))?;
                }
                writeln!(out, " {name} <= {};", self.expr(value))
            }
            Driver::Memory(memory @ Memory { input, write, read }) => {
                // Without the second attribute, Yosys adds logic for reading what is being written.
                let attributes = "(* ram_style = \"block\", no_rw_check *)";
                let (words, top) = (format!("{name}_ram"), memory.words() - 1);
                writeln!(out, "  {attributes} reg {}{words} [0:{top}];", bounds(*width))?;
                let [write, read] = [write, read].map(|port| {
                    (self.wires(port.enable), format!("{words}[{}]", self.wires(port.address)))
                });
                writeln!(out, "{always} if ({}) {} <= {};", write.0, write.1, self.wires(*input))?;
                writeln!(out, "{always} if ({}) {name} <= {};", read.0, read.1)
            }
        }
    }

    fn instance(&self, out: &mut String, instance: &Instance) -> fmt::Result {
        let Instance { module, name, copies, connections } = instance;
        let connection = |it: &Connection| {
            let (net, width) =
                (&self.module.nets[it.wires.net.index()].name, it.wires.width / copies);
            let wires = match width {
                _ if it.is_shared || *copies == 1 => self.wires(it.wires),
                1 => format!("{net}[copy]"),
                _ => format!("{net}[{width} * copy +: {width}]"),
            };
            format!(",\n    .{}({wires})", it.port)
        };
        let connections: String = connections.iter().map(connection).collect();
        let ports = format!("(\n    .clk({}){connections})", self.module.clock);
        if *copies == 1 {
            return writeln!(out, "\n  {module} {name} {ports};");
        }
        writeln!(out, "\n  genvar copy;")?;
        writeln!(
            out,
            "  generate for (copy = 0; copy < {copies}; copy = copy + 1) begin : {name}"
        )?;
        writeln!(out, "  {module} unit {ports};\n  end endgenerate")
    }

    fn wires(&self, wires: Wires) -> String {
        let Net { name, width, .. } = &self.module.nets[wires.net.index()];
        match wires.width {
            whole if whole == *width => name.clone(),
            1 => format!("{name}[{}]", wires.low),
            _ => format!("{name}[{}:{}]", wires.range().end - 1, wires.low),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Constant { value, width } => number(*value, *width),
            Expr::Wires(wires) => self.wires(*wires),
            Expr::Concat(parts) => {
                let parts: Vec<String> = parts.iter().rev().map(|it| self.expr(it)).collect();
                let lines: Vec<String> = parts.chunks(PER_LINE).map(|it| it.join(", ")).collect();
                format!("{{{}}}", lines.join(",\n    "))
            }
            Expr::Not(operand) => format!("~{}", self.primary(operand)),
            Expr::Any(operand) => format!("|{}", self.primary(operand)),
            Expr::Binary(operator, operands) => {
                let sign = match operator {
                    Operator::And => "&",
                    Operator::Or => "|",
                    Operator::Xor => "^",
                    Operator::Add => "+",
                    Operator::Equal => "==",
                };
                let [left, right] = &**operands;
                let left = match left {
                    Expr::Binary(inner, _) if inner == operator => self.expr(left),
                    _ => self.operand(left),
                };
                format!("{left} {sign} {}", self.operand(right))
            }
            Expr::Mux(operands) => {
                let [condition, chosen, other] = operands.each_ref().map(|it| self.operand(it));
                format!("{condition} ? {chosen} : {other}")
            }
        }
    }

    /// An operand of a binary or conditional operator.
    fn operand(&self, expr: &Expr) -> String {
        if let Expr::Not(_) = expr { self.expr(expr) } else { self.primary(expr) }
    }

    /// An operand of a unary operator.
    fn primary(&self, expr: &Expr) -> String {
        match expr {
            Expr::Constant { .. } | Expr::Wires(_) | Expr::Concat(_) => self.expr(expr),
            _ => format!("({})", self.expr(expr)),
        }
    }
}
