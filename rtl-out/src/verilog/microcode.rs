//! The microprogram with a name for every state and every code.

use std::collections::BTreeSet;

use eceval_datapath::{Access, Action, Bus, Condition, Design, Field, Function, Sequencing, Source, Stop, Tag, Word};

use super::names::{Namer, Names, comment};

/// One field of the control word.
pub(super) struct FieldView {
    pub(super) field: Field,
    pub(super) name: &'static str,
    pub(super) bits: u32,
    pub(super) low: u32,
    /// The symbolic constant for each code, where the field has such.
    pub(super) codes: Vec<Option<String>>,
}

impl FieldView {
    pub(super) fn named_codes(&self) -> impl Iterator<Item = (usize, &String)> {
        self.codes.iter().enumerate().filter_map(|(code, name)| Some((code, name.as_ref()?)))
    }
}

/// A word of the microprogram.
pub(super) struct Line {
    pub(super) address: u32,
    pub(super) state: String,
    /// Labels and instructions of the controller, or the name of a micro-subroutine.
    pub(super) heading: Vec<String>,
    pub(super) fields: String,
    pub(super) meaning: String,
}

pub(super) struct Microcode {
    /// Those that have any bits, the most significant first.
    pub(super) fields: Vec<FieldView>,
    pub(super) lines: Vec<Line>,
}

impl Microcode {
    pub(super) fn new(design: &Design, names: &Names) -> Self {
        let encoding = &design.encoding;
        let present: Vec<_> = Field::ALL.into_iter().filter(|&field| encoding.field_bits(field) > 0).collect();
        let mut low = encoding.width();
        let mut fields = Vec::new();
        for &field in &present {
            low -= encoding.field_bits(field);
            let (name, codes) = code_names(design, names, field);
            fields.push(FieldView { field, name, bits: encoding.field_bits(field), low, codes });
        }
        let mut used = BTreeSet::new();
        let mut lines = Vec::new();
        for &address in names.reading_order() {
            let (word, notes) = (&design.words[address as usize], &design.notes[address as usize]);
            let parts = present.iter().zip(&fields).map(|(&field, view)| match (field, encoding.code(word, field)) {
                (Field::Target, Some(target)) => names.state(target).to_owned(),
                (_, code) => match code.and_then(|code| view.codes.get(code as usize)?.clone()) {
                    Some(name) => {
                        used.insert(name.clone());
                        name
                    }
                    None => format!("{}'d{}", view.bits, code.unwrap_or(0)),
                },
            });
            let fields = parts.collect::<Vec<_>>().join(", ");
            let sites = design
                .sites_at(address)
                .map(|site| if site.is_label { format!("label {}", site.text) } else { format!("  {}", site.text) });
            let routine = (notes.is_entry && !notes.in_controller).then(|| format!("routine {}", notes.routine));
            lines.push(Line {
                address,
                state: names.state(address).to_owned(),
                heading: routine.into_iter().chain(sites).map(|text| comment(&text)).collect(),
                fields,
                meaning: comment(&design.micro_operations_naming(address, &|to| names.state(to).to_owned()).join("; ")),
            });
        }
        for code in fields.iter_mut().flat_map(|field| &mut field.codes) {
            code.take_if(|name| !used.contains(name));
        }
        Self { fields, lines }
    }
}

fn code_names(design: &Design, names: &Names, field: Field) -> (&'static str, Vec<Option<String>>) {
    let encoding = &design.encoding;
    let source = |source: Source| match source {
        Source::Register(register) => names.register(register).to_owned(),
        Source::Car => "mem car".into(),
        Source::Cdr => "mem cdr".into(),
        Source::Constant(word) => constant_name(design, word),
    };
    let target = |register: &Option<_>| Some(register.map_or("none", |register| names.register(register)).to_owned());
    let (name, prefix, wanted): (_, _, Vec<_>) = match field {
        Field::A => ("select_a", "A", encoding.a.iter().map(|&a| Some(source(a))).collect()),
        Field::ConstantB => ("constant_b", "", Vec::new()),
        Field::B => ("select_b", "B", encoding.b.iter().map(|&b| Some(source(b))).collect()),
        Field::Offset => ("offset", "", Vec::new()),
        Field::Copy => ("copy_to", "COPY", encoding.copies.iter().map(target).collect()),
        Field::Result => ("result_to", "SET", encoding.results.iter().map(target).collect()),
        Field::Action => ("action", "DO", design.actions().map(|action| Some(action_name(design, action))).collect()),
        Field::Sequencing => {
            ("sequencing", "GO", encoding.sequencings.iter().map(|&how| Some(sequencing_name(design, how))).collect())
        }
        Field::Instructions => ("instructions", "", Vec::new()),
        Field::Target => ("target", "", Vec::new()),
    };
    let mut namer = Namer::default();
    (name, wanted.into_iter().map(|name| Some(namer.name(&format!("{prefix} {}", name?)).to_uppercase())).collect())
}

fn constant_name(design: &Design, word: Word) -> String {
    match word.tag() {
        _ if word == Word::MARK => "mark".into(),
        _ if word.is_fixnum() => word.signed().to_string().replace('-', "minus "),
        Tag::CHAR => format!("char {:02x}", word.datum()),
        Tag::LABEL => design.constant_text(word),
        _ if word.is_symbol() => format!("symbol {}", design.constant_text(word)),
        Tag::TEXT if word.datum() != 0 => format!("text {}", design.constant_text(word)),
        tag if word.datum() == 0 => design.tag_name(tag),
        tag => format!("{} {}", design.tag_name(tag), word.datum()),
    }
}

pub(super) fn action_name(design: &Design, action: Action) -> String {
    let function = match action.function {
        Function::PassB => None,
        Function::NewCell(tag) => Some(format!("new {}", design.tag_name(tag))),
        Function::Input(port) => Some(format!("take {}", port.name())),
        function => function.operation().map(|operation| operation.name.into()),
    };
    let access = action.access.and_then(|access| match access {
        Access::Read(Bus::A) => Some("read a"),
        Access::Read(Bus::B) => Some("read b"),
        Access::WriteCar => Some("write car"),
        Access::WriteCdr => Some("write cdr"),
        Access::Allocate => None,
        Access::Save => Some("save"),
        Access::Push => Some("push"),
        Access::PushBoth => Some("push both"),
        Access::Pop => Some("pop"),
    });
    let parts: Vec<_> = [function, access.map(str::to_owned), action.command.map(|command| command.name().to_owned())]
        .into_iter()
        .flatten()
        .collect();
    if parts.is_empty() { "pass".into() } else { parts.join(" ") }
}

pub(super) fn sequencing_name(design: &Design, sequencing: Sequencing) -> String {
    match sequencing {
        Sequencing::Jump => "jump".into(),
        Sequencing::Branch { condition, when } => {
            let condition = match condition {
                Condition::Tag(pattern) => design.pattern_name(pattern),
                Condition::Equal => "equal".into(),
                Condition::Less => "less".into(),
                Condition::Fixnums => "fixnums".into(),
                Condition::Fits => "fits".into(),
                Condition::Waiting => "waiting".into(),
            };
            format!("{} {condition}", if when { "if" } else { "unless" })
        }
        Sequencing::Call => "call".into(),
        Sequencing::CallA => "call a".into(),
        Sequencing::Return => "return".into(),
        Sequencing::JumpToA => "to label".into(),
        Sequencing::Dispatch { table, .. } => format!("dispatch {table}"),
        Sequencing::Halt(Stop::Idle) => "idle".into(),
        Sequencing::Halt(Stop::Done) => "done".into(),
        Sequencing::Halt(Stop::Error) => "error".into(),
    }
}
