//! Microwords in words: the text of `show microcode`, and of comments in the Verilog.

use crate::{
    Access, Address, Bus, Condition, Design, Function, Next, Notation, RegisterId, Source, Step, Stop, Tag, TagPattern,
    Word,
};

impl Design {
    pub fn register_name(&self, register: RegisterId) -> &str {
        self.registers.get(usize::from(register.0)).map_or("?", |register| &register.name)
    }

    /// A constant of the microprogram as Scheme data.
    pub fn constant_text(&self, word: Word) -> String {
        let memory = |address| self.image.cell(address).unwrap_or_default();
        match word {
            Word::MARK => "mark".into(),
            _ if word.is_pointer() && self.image.cell(word.datum()).is_none() => {
                format!("#<{}>", self.tag_name(word.tag()))
            }
            _ if word.is_symbol() || word.tag() == Tag::PAIR => {
                format!("'{}", Notation::new(self, &memory).limited(24).write(word))
            }
            _ => Notation::new(self, &memory).limited(24).write(word),
        }
    }

    fn source_text(&self, source: Source) -> String {
        match source {
            Source::Register(register) => self.register_name(register).to_owned(),
            Source::Car => "mem.car".into(),
            Source::Cdr => "mem.cdr".into(),
            Source::Constant(word) => self.constant_text(word),
        }
    }

    pub fn pattern_name(&self, pattern: TagPattern) -> String {
        let family = TagPattern::NAMED.iter().find(|(known, _)| *known == pattern);
        family.map_or_else(|| self.tag_name(Tag(pattern.want)), |(_, name)| (*name).to_owned())
    }

    /// Each arm of a dispatch table: the tags, and where they lead.
    pub fn table_arms(&self, table: u16) -> impl Iterator<Item = String> {
        self.tables.get(usize::from(table)).into_iter().flat_map(|table| &table.arms).map(|&(set, target)| {
            let names: Vec<_> = set.iter().filter_map(|tag| self.tag_names.get(&tag).map(String::as_str)).collect();
            format!("{} -> {}", names.join("|"), self.place(target))
        })
    }

    /// The dispatch table that a word uses.
    pub fn table_at(&self, address: Address) -> Option<u16> {
        if let Next::Dispatch { table, .. } = self.words.get(address as usize)?.next { Some(table) } else { None }
    }

    /// A dispatch table on one line.
    pub fn table_text(&self, table: u16) -> String {
        format!("table {table}: {}", self.table_arms(table).collect::<Vec<_>>().join(", "))
    }

    /// The labels and instructions of the controller that begin in a word.
    pub fn sites_at(&self, address: Address) -> impl Iterator<Item = &crate::Site> {
        let steps = self.notes.get(address as usize).into_iter().flat_map(|notes| &notes.steps);
        steps.filter_map(|step| match step {
            Step::Site(site) => self.sites.get(*site as usize),
            _ => None,
        })
    }

    /// The micro-operations of a word, the choice of the next word last.
    pub fn micro_operations(&self, address: Address) -> Vec<String> {
        self.micro_operations_naming(address, &|target| self.place(target))
    }

    /// The same, with another way to name the words that it leads to.
    pub fn micro_operations_naming(&self, address: Address, place: &dyn Fn(Address) -> String) -> Vec<String> {
        let Some(word) = self.words.get(address as usize) else { return Vec::new() };
        let [a, b] = [word.a, word.b].map(|source| source.map(|source| self.source_text(source)).unwrap_or_default());
        let mut parts = Vec::new();
        parts.extend(word.copy.map(|register| format!("{} <- {a}", self.register_name(register))));
        let result = self.function_text(word.action.function, &a, &b);
        parts.extend(word.result.map(|register| format!("{} <- {result}", self.register_name(register))));
        parts.extend(word.action.access.map(|access| match access {
            Access::Read(Bus::A) => format!("read {a}"),
            Access::Read(Bus::B) => format!("read {b}"),
            Access::WriteCar => format!("car[{b}] <- {a}"),
            Access::WriteCdr => format!("cdr[{a}] <- {b}"),
            Access::Allocate => format!("mem[free++] <- {a}, {b}"),
            Access::Save => format!("save {a}"),
            Access::Push => format!("push {a}"),
            Access::PushBoth => format!("push {a}, {b}"),
            Access::Pop => "pop".into(),
        }));
        parts.extend(word.action.command.map(|command| {
            let operands = [(command.reads_a(), &a), (command.reads_b(), &b)];
            let operands = operands.iter().filter(|(read, _)| *read).map(|(_, text)| format!(" {text}"));
            command.name().to_owned() + &operands.collect::<Vec<_>>().join(",")
        }));
        if word.next != Next::Jump(address + 1) || parts.is_empty() {
            parts.push(self.next_text(word.next, word.action.function, [&a, &b], place));
        }
        parts
    }

    fn function_text(&self, function: Function, a: &str, b: &str) -> String {
        match function {
            Function::PassB => b.to_owned(),
            Function::NewCell(tag) => format!("{}:free", self.tag_name(tag)),
            Function::Input(port) => format!("port {}", port.name()),
            _ => function.operation().iter().map(|operation| format!("{a} {} {b}", operation.sign)).collect(),
        }
    }

    fn next_text(
        &self,
        next: Next,
        function: Function,
        [a, b]: [&str; 2],
        place: &dyn Fn(Address) -> String,
    ) -> String {
        match next {
            Next::Jump(target) => format!("goto {}", place(target)),
            Next::Branch { condition: Condition::Waiting, .. } => "repeat until ready".into(),
            Next::Branch { condition, when, target } => {
                let question = match condition {
                    Condition::Tag(pattern) => format!("{a} is {}", self.pattern_name(pattern)),
                    Condition::Equal => format!("{a} = {b}"),
                    Condition::Less => format!("{a} < {b}"),
                    Condition::Fixnums => format!("{a}, {b} are fixnums"),
                    _ => format!("{} fits", self.function_text(function, a, b)),
                };
                format!("{} {question} goto {}", if when { "if" } else { "unless" }, place(target))
            }
            Next::Call(target) => format!("call {}", place(target)),
            Next::CallA => format!("call [{a}]"),
            Next::Return => "return".into(),
            Next::JumpToA { .. } => format!("goto [{a}]"),
            Next::Dispatch { table, otherwise, .. } => {
                format!("dispatch on {a} by table {table}, else {}", place(otherwise))
            }
            Next::Halt(Stop::Idle) => "wait for start".into(),
            Next::Halt(Stop::Done) => "halt".into(),
            Next::Halt(Stop::Error) => "halt with an error".into(),
        }
    }

    fn place(&self, address: Address) -> String {
        match self.notes.get(address as usize) {
            Some(notes) if notes.is_entry => format!("{address} ({})", notes.routine),
            _ => address.to_string(),
        }
    }

    /// The whole microprogram, a word a line, under the instructions that it carries out. The dispatch tables follow.
    pub fn listing(&self) -> String {
        let mut lines = vec![format!(
            "; {}: {} words of {} bits; start-up image of {} cells, {} bits",
            self.name,
            self.words.len(),
            self.encoding.width(),
            self.image.cells.len(),
            self.image_bits()
        )];
        let mut routine = None;
        for (address, notes) in (0..).zip(&self.notes) {
            if routine.replace(&notes.routine) != Some(&notes.routine) {
                lines.push(format!("{}:", notes.routine));
            }
            let instructions = self.sites_at(address).filter(|site| !site.is_label);
            lines.extend(instructions.map(|site| format!("        ; {}", site.text)));
            lines.push(format!("{address:>6}  {}", self.micro_operations(address).join("; ")));
        }
        for table in (0..).take(self.tables.len()) {
            lines.push(format!("table {table}:"));
            lines.extend(self.table_arms(table).map(|arm| format!("        {arm}")));
        }
        lines.join("\n") + "\n"
    }
}
