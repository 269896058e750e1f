//! Line numbers for offsets, in one pass over the text if they are asked for in order.

use std::cell::Cell;

pub struct Lines<'a> {
    text: &'a str,
    last: Cell<(usize, usize)>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, last: Cell::new((0, 1)) }
    }

    pub fn at(&self, offset: usize) -> usize {
        let offset = offset.min(self.text.len());
        let (from, line) = Some(self.last.get()).filter(|last| last.0 <= offset).unwrap_or((0, 1));
        let between = &self.text.as_bytes()[from..offset];
        let line = line + between.iter().filter(|&&byte| byte == b'\n').count();
        self.last.set((offset, line));
        line
    }
}
