//! Text for a shell to evaluate, in which a user's text stays text.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::Shell;
use super::dialect::Assignment;

#[derive(Debug, Clone)]
pub struct Statements {
    shell: Shell,
    text: Vec<u8>,
}

impl Statements {
    pub fn new(shell: Shell) -> Self {
        Self { shell, text: Vec::new() }
    }

    pub fn shell(&self) -> Shell {
        self.shell
    }

    /// Removes a variable. It is no error if there is none.
    pub fn unset(&mut self, name: impl AsRef<OsStr>) -> &mut Self {
        self.assign(name, None)
    }

    /// Exports the variable, or removes it if there is no value, if the shell [can](Shell::can_set).
    pub fn assign(&mut self, name: impl AsRef<OsStr>, value: Option<&OsStr>) -> &mut Self {
        self.assign_within(name.as_ref(), value, |_| Default::default())
    }

    /// The same, between the two pieces of code that `guard` gives for the name.
    pub fn assign_within(
        &mut self,
        name: &OsStr,
        value: Option<&OsStr>,
        guard: fn(&str) -> [String; 2],
    ) -> &mut Self {
        let Some(name) = name.to_str().filter(|name| self.shell.can_set(name)) else { return self };
        let assignment = match value {
            Some(value) => Assignment::Export(name, value.as_bytes()),
            None => Assignment::Unset(name),
        };
        let [before, after] = guard(name);
        self.shell.syntax().assign(&mut self.code(before).text, assignment);
        self.code(after).end()
    }

    /// Sets one of devros's own variables, without exporting it.
    pub fn set(&mut self, name: &'static str, value: impl AsRef<OsStr>) -> &mut Self {
        let assignment = Assignment::Set(name, value.as_ref().as_bytes());
        self.shell.syntax().assign(&mut self.text, assignment);
        self.end()
    }

    /// A whole statement: `command` as it is, then each argument quoted.
    pub fn call<A: AsRef<OsStr>>(
        &mut self,
        command: &str,
        arguments: impl IntoIterator<Item = A>,
    ) -> &mut Self {
        self.code(command);
        for argument in arguments {
            self.code(" ").quoted(argument);
        }
        self.end()
    }

    /// Shell code, as it is.
    pub fn code(&mut self, code: impl AsRef<[u8]>) -> &mut Self {
        self.text.extend(code.as_ref());
        self
    }

    /// Text, as one word or a part of one.
    pub fn quoted(&mut self, text: impl AsRef<OsStr>) -> &mut Self {
        self.shell.syntax().quote(&mut self.text, text.as_ref().as_bytes());
        self
    }

    /// Ends a statement.
    pub fn end(&mut self) -> &mut Self {
        self.code(self.shell.syntax().end())
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }
}
