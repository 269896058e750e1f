//! The variables of a program that may go through its whole environment, as jq, Perl and Go do.
//!
//! No call shows which of them it goes on to use. But it must have the name from somewhere, so a
//! variable counts if its name occurs in the program or in a file that the program has read, or
//! a start of its name such as `ROBOT_`. In a script of the user's, an end such as `_PORT` does too.

use std::collections::BTreeSet;
use std::path::Path;

use aho_corasick::AhoCorasick;

use super::rule::{Findings, Setting};
use super::{sight, variables};
use crate::system::read;
use crate::trace::{Aspect, Zone};

/// A larger file is a recording or a model, unless it is a program.
const LARGEST_TEXT: u64 = 64 << 20;

/// Counts each variable that the file names, and the file for those that may come to be set.
pub(super) fn count(file: &Path, setting: &Setting, findings: &mut Findings) {
    let zone = setting.places.zone(file);
    let is_the_c_librarys =
        ["/etc/ld.so.cache", "/usr/lib/locale"].iter().any(|it| file.starts_with(it));
    if matches!(zone, Zone::Kernel | Zone::Private) || is_the_c_librarys || !file.is_file() {
        return;
    }
    let mut known = setting.mentions.borrow_mut();
    let named = known.entry(file.to_owned()).or_insert_with(|| {
        let names = setting.environment.iter().filter_map(|(name, _)| name.to_str());
        named_in(file, &Vec::from_iter(names.filter(|name| variables::counts(name))))
    });
    for name in named.iter() {
        findings.count(Aspect::Variable, name);
    }
    if zone != Zone::Build || setting.is_of_a_command {
        findings.count(Aspect::Mentions, file);
    }
}

/// Those of the `names` that occur in the file as words, in order.
pub fn named_in(file: &Path, names: &[&str]) -> Vec<String> {
    let is_program = read::head(file, 4) == b"\x7fELF";
    let is_small = file.metadata().is_ok_and(|it| it.len() <= LARGEST_TEXT);
    let is_a_librarys = file.starts_with("/usr") || file.iter().any(|it| it == "lib");
    let is_users = !is_program && !is_a_librarys;
    let spellings = Vec::from_iter(names.iter().flat_map(|&name| {
        let starts = name.match_indices('_').map(|(at, _)| &name[..=at]).filter(|it| it.len() > 2);
        let ends = name
            .match_indices('_')
            .map(|(at, _)| &name[at..])
            .filter(|it| is_users && it.len() > 2);
        starts.chain(ends).chain([name]).map(move |spelling| (spelling, name))
    }));
    let Some(finder) =
        AhoCorasick::new(spellings.iter().map(|it| it.0)).ok().filter(|_| is_program || is_small)
    else {
        return Vec::new();
    };
    // Go and Rust put nothing between one string and the next.
    let runs_together = is_program && (sight::is_go(file) || is_rust(file));
    let overlap = names.iter().map(|name| name.len() + 2).max().unwrap_or(0);
    let mut found = BTreeSet::new();
    read::any_block(file, overlap, |block| {
        let goes_on =
            |at: usize| block.get(at).is_some_and(|&it| variables::is_in_a_name(it.into()));
        for hit in finder.find_overlapping_iter(block) {
            let (spelling, name) = spellings[hit.pattern()];
            let is_a_word = !(goes_on(hit.start().wrapping_sub(1)) || goes_on(hit.end()));
            if is_a_word || (runs_together && spelling == name) {
                found.insert(name);
            }
        }
        false
    });
    found.into_iter().map(Into::into).collect()
}

/// Only a static one, since any other asks the C library for each variable.
fn is_rust(program: &Path) -> bool {
    let has = |block: &[u8], text: &[u8]| memchr::memmem::find(block, text).is_some();
    !has(&read::head(program, 4096), b"/ld-linux")
        && !super::rule::is_library(program)
        && read::any_block(program, 8, |block| has(block, b"/rustc/"))
}
