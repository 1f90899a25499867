//! The return addresses of micro-subroutines.

/// A shift register that drops the oldest and fills with zeros, kept here as a ring.
#[derive(Clone)]
pub(super) struct Links {
    ring: Vec<u32>,
    top: usize,
}

impl Links {
    pub(super) fn new(depth: u32) -> Self {
        Self { ring: vec![0; depth.max(1) as usize], top: 0 }
    }

    pub(super) fn top(&self) -> u32 {
        self.ring[self.top]
    }

    pub(super) fn push(&mut self, address: u32) {
        self.top = if self.top + 1 == self.ring.len() { 0 } else { self.top + 1 };
        self.ring[self.top] = address;
    }

    pub(super) fn pop(&mut self) -> u32 {
        let address = std::mem::take(&mut self.ring[self.top]);
        self.top = self.top.checked_sub(1).unwrap_or(self.ring.len() - 1);
        address
    }
}
