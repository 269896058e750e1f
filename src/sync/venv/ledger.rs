//! The packages that `sync` has put into a venv. No other is ever removed from it.

use std::collections::BTreeSet;
use std::path::Path;

use super::python::Name;
use crate::report::Result;
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};

const FILE: &str = "devros-installed";
const HEADER: &str = "devros venv 1\n";

pub fn read(venv: &Path) -> BTreeSet<Name> {
    parse(&read::lossy(&venv.join(FILE), Limit(1)))
}

pub fn write(venv: &Path, names: &BTreeSet<Name>) -> Result<()> {
    guard::update(&venv.join(FILE), text(names), Proof::OpensWith(&[HEADER]))?;
    Ok(())
}

fn parse(text: &str) -> BTreeSet<Name> {
    text.strip_prefix(HEADER).unwrap_or_default().lines().map(Name::of).collect()
}

fn text(names: &BTreeSet<Name>) -> String {
    names.iter().fold(HEADER.into(), |text, name| text + name.as_str() + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_form_is_read_and_written() {
        let sample = include_str!("../../../tests/formats/venv-1");
        assert_eq!(text(&parse(sample)), sample);
    }
}
