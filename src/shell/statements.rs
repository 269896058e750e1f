//! Text for a shell to evaluate, in which a user's text stays text.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::Shell;

#[derive(Debug, Clone)]
pub struct Statements {
    shell: Shell,
    text: Vec<u8>,
}

impl Statements {
    pub fn new(shell: Shell) -> Self {
        Self { shell, text: Vec::new() }
    }

    /// Sets and exports a variable, unless the shell [cannot set](Shell::can_set) it.
    pub fn export(&mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> &mut Self {
        let name = name.as_ref();
        if !self.shell.can_set(name) {
            return self;
        }
        match self.shell {
            Shell::Fish => self.code("set -gx ").code(name.as_bytes()).code(" "),
            _ => self.code("export ").code(name.as_bytes()).code("="),
        };
        self.quoted(value).end()
    }

    /// Sets one of devros's own variables, without exporting it.
    pub fn set(&mut self, name: &'static str, value: impl AsRef<OsStr>) -> &mut Self {
        match self.shell {
            Shell::Fish => self.code("set -g ").code(name).code(" "),
            _ => self.code(name).code("="),
        };
        self.quoted(value).end()
    }

    /// Removes a variable. It is no error if there is none.
    pub fn unset(&mut self, name: impl AsRef<OsStr>) -> &mut Self {
        let name = name.as_ref();
        if !self.shell.can_set(name) {
            return self;
        }
        match self.shell {
            Shell::Fish => self.code("set -eg ").code(name.as_bytes()).code("; or true"),
            _ => self.code("unset -v ").code(name.as_bytes()),
        };
        self.end()
    }

    /// Exports the variable, or removes it if there is no value.
    pub fn assign(&mut self, name: impl AsRef<OsStr>, value: Option<&OsStr>) -> &mut Self {
        match value {
            Some(value) => self.export(name, value),
            None => self.unset(name),
        }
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
        self.shell.push_quoted(&mut self.text, text.as_ref().as_bytes());
        self
    }

    /// Ends a statement. fish's `eval (...)` joins lines with spaces, so there it takes a `;`.
    pub fn end(&mut self) -> &mut Self {
        self.code(if self.shell == Shell::Fish { ";\n" } else { "\n" })
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }
}
