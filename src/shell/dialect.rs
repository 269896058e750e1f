//! What devros needs to know of a shell. Each shell answers in a file of its own.

use std::path::PathBuf;

pub trait Dialect {
    /// The program's name, which is also the extension of its scripts.
    fn name(&self) -> &'static str;

    /// The variables that are the shell's own, and cannot be set.
    fn reserved(&self) -> &'static [&'static str];

    fn syntax(&self) -> &'static dyn Syntax;

    /// `None` if it cannot source script hooks, which are written for sh and its kin.
    fn sourcing(&self) -> Option<Sourcing>;

    /// `None` if it has no prompt hook.
    fn hook(&self) -> Option<Hook>;
}

/// How words and statements are written, which several shells may have in common.
pub trait Syntax {
    /// Appends one word that the shell reads back as exactly `text`.
    fn quote(&self, out: &mut Vec<u8>, text: &[u8]);

    /// Appends a statement, without its end.
    fn assign(&self, out: &mut Vec<u8>, assignment: Assignment<'_>);

    /// What ends a statement.
    fn end(&self) -> &'static str;
}

/// The caller has checked that the name is one that the shell can set.
#[derive(Debug, Clone, Copy)]
pub enum Assignment<'a> {
    Export(&'a str, &'a [u8]),
    /// Of a global variable that is not exported.
    Set(&'a str, &'a [u8]),
    /// It is no error if there is no such variable.
    Unset(&'a str),
}

/// How a shell sources script hooks.
pub struct Sourcing {
    /// The flags with which it runs a command and none of the user's start-up files.
    pub flags: &'static [&'static str],
    /// Defines `_devros_capture`, if the shell can list its functions, aliases and completions.
    pub capture: Option<&'static str>,
    /// Defines `_devros_complete_later`, if the shell has completions.
    pub complete_later: Option<&'static str>,
}

/// A shell's prompt hook.
pub struct Hook {
    /// The start-up file, as users know it.
    pub file: &'static str,
    /// The line for that file.
    pub line: &'static str,
    /// What the line evaluates, after `_devros_program` is set.
    pub code: &'static str,
    /// Whether `_devros_define` takes code. If not, it takes the commands that use argcomplete.
    pub takes_definitions: bool,
    /// Variables that its prompt shows, so that a compiler's idea of them must not replace them.
    pub prompt_variables: &'static [&'static str],
    /// The command that is told the names of an activation's variables, before they are assigned. It
    /// must do no harm in a shell that was opened before an upgrade.
    pub note_names: &'static str,
    /// The code to put before and after an assignment, for the case that the variable is read-only.
    pub guard: fn(name: &str) -> [String; 2],
    /// Appends the definition of `_devros_changed`, which succeeds if any of the tests does.
    pub define_changed: fn(out: &mut Vec<u8>, tests: &[Test]),
}

/// What a shell can find out with builtins.
#[derive(Debug)]
pub enum Test {
    Exists(PathBuf),
    Missing(PathBuf),
    /// One of the two is missing, or their timestamps differ.
    Differ(PathBuf, PathBuf),
    /// The path does not lead to the shell's current folder.
    NotCurrent(PathBuf),
    /// The variable is not what it was when the test was defined.
    Changed(String),
}
