//! The functions, aliases and completions that script hooks define, on their way to a live shell.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde::{Deserialize, Serialize};

use crate::shell::{Hook, Statements};

/// Scripts do set these, but in the user's shell they are the user's.
const SHELL_VARIABLES: &[&str] = &[
    "BASH_REMATCH",
    "COMPREPLY",
    "COMP_WORDBREAKS",
    "FUNCNAME",
    "MATCH",
    "OPTARG",
    "PIPESTATUS",
    "PROMPT_COMMAND",
    "PS0",
    "PS1",
    "PS2",
    "REPLY",
    "chpwd_functions",
    "match",
    "precmd_functions",
    "reply",
];

/// Under each `KIND:NAME`, the code that makes it. `shells/definitions.*` has the other side.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definitions(BTreeMap<String, Vec<u8>>);

impl Definitions {
    /// Reads the answer of `_devros_capture`.
    pub fn parse(answer: &[u8]) -> Self {
        let is_plain = |item: &str| {
            let name = item.split_once(':').map_or("", |(_, name)| name);
            !name.is_empty()
                && !name.starts_with('-')
                && name.chars().all(|c| c.is_alphanumeric() || "_-.:+/".contains(c))
        };
        let fields: Vec<_> = answer.split(|&byte| byte == 0).collect();
        let pairs = fields.as_chunks().0.iter().filter_map(|[item, code]| {
            let item = str::from_utf8(item).ok().filter(|item| is_plain(item))?;
            (!code.is_empty()).then(|| (item.to_owned(), code.to_vec()))
        });
        let mut all = Self(pairs.collect());
        // An unexported variable goes along only with a definition that needs it.
        let code = all.code_where(|item| !item.starts_with("variable:"));
        let used = words(&code).collect::<std::collections::HashSet<_>>();
        all.0.retain(|item, _| {
            item.strip_prefix("variable:").is_none_or(|name| {
                used.contains(name.as_bytes()) && !SHELL_VARIABLES.contains(&name)
            })
        });
        all
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_variables(&self) -> bool {
        self.0.keys().any(|item| item.starts_with("variable:"))
    }

    /// Those that `earlier` does not have in the same form.
    pub fn since(&self, earlier: &Self) -> Self {
        let new = self.0.iter().filter(|&(item, code)| earlier.0.get(item) != Some(code));
        Self(new.map(|(item, code)| (item.clone(), code.clone())).collect())
    }

    pub fn has_every_name_of(&self, other: &Self) -> bool {
        other.0.keys().all(|item| self.0.contains_key(item))
    }

    pub fn extend(&mut self, later: &Self) {
        self.0.extend(later.0.clone());
    }

    /// The code that makes them all.
    pub fn code(&self) -> Vec<u8> {
        self.code_where(|_| true)
    }

    fn code_where(&self, wanted: impl Fn(&str) -> bool) -> Vec<u8> {
        let chosen = self.0.iter().filter(|(item, _)| wanted(item));
        chosen.flat_map(|(_, code)| [code.as_slice(), b"\n"]).collect::<Vec<_>>().concat()
    }

    /// The statement that brings them to a shell which runs the hook.
    pub fn deliver(&self, hook: &Hook, out: &mut Statements) {
        let code = self.code();
        let arguments: Vec<&OsStr> = if hook.takes_definitions {
            [OsStr::from_bytes(&code)].into_iter().chain(self.0.keys().map(OsStr::new)).collect()
        } else {
            self.argcomplete_commands().map(OsStr::new).collect()
        };
        if !self.is_empty() && !arguments.is_empty() {
            out.call("_devros_define", arguments);
        }
    }

    /// fish cannot use bash's completions, but these commands complete themselves for any shell.
    fn argcomplete_commands(&self) -> impl Iterator<Item = &str> {
        let uses_argcomplete =
            |code| words(code).any(|word| word.starts_with(b"_python_argcomplete"));
        let completions = self.0.iter().filter(move |(_, code)| uses_argcomplete(code));
        completions.filter_map(|(item, _)| item.strip_prefix("completion:"))
    }
}

/// The runs of shell code that could be names.
pub fn words(code: &[u8]) -> impl Iterator<Item = &[u8]> {
    code.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_')
        .filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_goes_along_only_if_a_definition_uses_it() {
        let answer = "function:f\0f() { cd $root; PS1=x; }\0variable:root\0root=/\0\
                      variable:i\0i=3\0variable:PS1\0PS1=y\0";
        let kept: Vec<_> = Definitions::parse(answer.as_bytes()).0.into_keys().collect();
        assert_eq!(kept, ["function:f", "variable:root"]);
    }

    #[test]
    fn a_name_that_could_be_read_as_code_or_as_an_option_is_dropped() {
        let answer = b"completion:-D\0x\0alias:a]b\0x\0completion:$(x)\0x\0function:\0x\0";
        assert!(Definitions::parse(answer).is_empty());
    }
}
