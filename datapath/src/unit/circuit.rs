//! A rust-hdl circuit, which becomes one flat Verilog module without parameters.
//!
//! rust-hdl copies expressions into Verilog as they are written, where `&` binds less tightly than `==` and a sum is
//! as wide as its context. So mixed operators take parentheses in a circuit, and a sum gets a signal of its own before
//! it is compared.

use std::sync::Arc;

use rust_hdl::core::check_error::CheckError;
use rust_hdl::prelude::{Block, Verilog, check_all};

use super::verilog::{self, Role};

/// The words of Verilog and SystemVerilog that Rust allows as the name of a field.
const KEYWORDS: &str = "\
    alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins binsof \
    bit buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config constraint context \
    cover covergroup coverpoint cross deassign default defparam design disable dist edge end endcase endchecker \
    endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive \
    endprogram endproperty endsequence endspecify endtable endtask event eventually expect export extends first_match \
    force foreach forever fork forkjoin function generate genvar global highz0 highz1 iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int integer interconnect \
    interface intersect join join_any join_none large liblist library local localparam logic longint macromodule \
    matches medium modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or \
    output package packed parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown \
    pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime reg \
    release repeat restrict rnmos rpmos rtran rtranif0 rtranif1 scalared sequence shortint shortreal showcancelled \
    signed small soft solve specify specparam string strong strong0 strong1 supply0 supply1 table tagged task this \
    throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg typedef union unique \
    unique0 unsigned until until_with untyped uwire var vectored void wait wait_order wand weak weak0 weak1 wildcard \
    wire with within wor xnor xor";

#[derive(Clone)]
pub struct Circuit {
    /// Also the stem of the file that it belongs in.
    pub module: String,
    /// The comment at the head of that file.
    pub(super) header: String,
    /// rust-hdl's blocks cannot be cloned or shared between threads, so each use makes its own.
    make: Arc<dyn Fn() -> Box<dyn Block> + Send + Sync>,
}

/// An input or an output of a circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terminal {
    pub name: String,
    pub bits: u32,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    /// What ends the name of a Verilog port.
    pub fn suffix(self) -> &'static str {
        match self {
            Direction::In => "_i",
            Direction::Out => "_o",
        }
    }
}

impl Circuit {
    pub(crate) fn new<C: Block + 'static>(name: &str, make: impl Fn() -> C + Send + Sync + 'static) -> Self {
        Self {
            module: format!("eceval_{}", super::identifier(name)),
            header: format!("The unit `{name}`."),
            make: Arc::new(move || Box::new(make())),
        }
    }

    /// Takes the header from the module documentation of a Rust file.
    pub(crate) fn documented_by(self, source: &str) -> Self {
        let lines = source.lines().map_while(|line| line.strip_prefix("//!"));
        let lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        Self { header: lines.join("\n"), ..self }
    }

    pub fn terminals(&self) -> Vec<Terminal> {
        let terminals = verilog::survey((self.make)().as_ref()).signals.into_iter().filter_map(|signal| {
            let direction = match signal.role {
                Role::Input => Direction::In,
                Role::Output => Direction::Out,
                Role::Local | Role::Register => return None,
            };
            Some(Terminal { name: signal.name, bits: signal.width as u32, direction })
        });
        terminals.collect()
    }

    /// The text of its file, in Verilog-2005.
    pub fn verilog(&self) -> String {
        verilog::module(&self.module, (self.make)().as_ref(), &self.header)
    }

    /// Why it cannot be made into a sound module, if it cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        let mut circuit = (self.make)();
        let survey = verilog::survey(circuit.as_ref());
        if let Some(field) = survey.unsupported.first() {
            return Some(format!("its field `{field}` is neither a `Signal` nor a `DFF` of `Bit` or `Bits`"));
        }
        // A register's name gets a suffix.
        let mut bare = survey.signals.iter().filter(|signal| signal.role != Role::Register);
        if let Some(signal) = bare.find(|signal| KEYWORDS.split(' ').any(|word| word == signal.name)) {
            return Some(format!("its field `{}` is named as a keyword of Verilog", signal.name));
        }
        if !matches!(circuit.hdl(), Verilog::Combinatorial(_)) {
            return Some("its `update` lacks `#[hdl_gen]`".into());
        }
        let has_registers = survey.signals.iter().any(|signal| signal.role == Role::Register);
        if has_registers && !survey.signals.iter().any(|signal| signal.name == "clk_i") {
            return Some("it has a `DFF`, and so needs a clock named `clk_i`".into());
        }
        circuit.connect_all();
        let (fault, signals) = match check_all(circuit.as_ref()).err()? {
            CheckError::OpenSignal(open) => ("nothing drives", open.into_values().collect()),
            CheckError::LogicLoops(signals) => ("there is a logic loop through", signals),
            CheckError::WritesToInputs(signals) => ("it assigns to its input", signals),
        };
        let name = |path: &str, name: &str| match path.split_once('$') {
            Some((_, register)) => format!("`{register}.{name}`"),
            None => format!("`{name}`"),
        };
        let first = signals.iter().map(|signal| name(&signal.path, &signal.name)).min()?;
        Some(format!("{fault} {first}"))
    }
}
