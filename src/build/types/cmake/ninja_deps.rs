//! `.ninja_deps`, where ninja logs the headers that compilers found. Each record either names the
//! next path, or lists an output's inputs by number.

use std::collections::HashMap;

#[derive(Default)]
pub struct Log<'a> {
    paths: Vec<&'a [u8]>,
    inputs: HashMap<&'a [u8], &'a [u8]>,
}

impl<'a> Log<'a> {
    /// Reads as far as the file is whole, as ninja does.
    pub fn parse(bytes: &'a [u8]) -> Self {
        let mut log = Self::default();
        let mut rest = bytes.strip_prefix(b"# ninjadeps\n").and_then(|it| it.get(4..));
        while let Some(records) = rest {
            rest = log.take_record(records);
        }
        log
    }

    fn take_record(&mut self, records: &'a [u8]) -> Option<&'a [u8]> {
        const LISTS_INPUTS: u32 = 1 << 31;
        let (head, rest) = records.split_first_chunk()?;
        let head = u32::from_ne_bytes(*head);
        let (record, rest) = rest.split_at_checked((head & !LISTS_INPUTS) as usize)?;
        if head & LISTS_INPUTS == 0 {
            let (padded, _checksum) = record.split_last_chunk::<4>()?;
            self.paths.push(padded.split(|&byte| byte == 0).next()?);
        } else {
            // The output's number and its timestamp come first.
            self.inputs.insert(self.path(record.first_chunk()?)?, record.get(12..)?);
        }
        Some(rest)
    }

    fn path(&self, number: &[u8; 4]) -> Option<&'a [u8]> {
        self.paths.get(u32::from_ne_bytes(*number) as usize).copied()
    }

    pub fn inputs(&self, output: &str) -> impl Iterator<Item = String> {
        let (numbers, _) =
            self.inputs.get(output.as_bytes()).copied().unwrap_or_default().as_chunks();
        numbers
            .iter()
            .filter_map(|it| self.path(it))
            .map(|path| String::from_utf8_lossy(path).into_owned())
    }
}
