//! Tests whether a tag belongs to a type or a family of types. It is combinational.
//!
//! - `tag_i`: the tag of a word
//! - `want_i`, `care_i`: the pattern to look for, and which of its bits count
//! - `match_o`: whether the tag agrees with the pattern in those bits

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Line};

#[derive(LogicBlock, Default)]
struct TagTest {
    tag_i: Signal<In, Bits<8>>,
    want_i: Signal<In, Bits<8>>,
    care_i: Signal<In, Bits<8>>,
    match_o: Signal<Out, Bit>,
}

impl Logic for TagTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.match_o.next = ((self.tag_i.val() ^ self.want_i.val()) & self.care_i.val()) == 0;
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<TagTest>("tag-test", include_str!("tag_test.rs"))
        .drawn_as(Shape::Test, "tag test")
        .present(Presence::WhenRaised(&[Line::IfTag]))
        .on_the_slowest_path()
        .reads("tag_i", CoreWire::TagOfA)
        .obeys("want_i", Line::TagWant)
        .obeys("care_i", Line::TagCare)
        .drives("match_o", CoreWire::TagMatches)
}
