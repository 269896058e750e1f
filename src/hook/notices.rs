//! What the hook has to say. A shell remembers what it was told, so that nothing is said twice.

use std::fmt::Display;

use crate::report::{self, Error};

/// A notice is remembered by a token, which is a short digest of its text. This starts the token of
/// one that is given only once in a shell's life.
const FOR_LIFE: char = '!';

#[derive(Debug)]
pub struct Notices<'a> {
    /// Tokens separated by commas.
    told_before: &'a str,
    told_now: Vec<String>,
}

impl<'a> Notices<'a> {
    pub fn new(memory: &'a str) -> Self {
        let lasting = memory.split(',').filter(|token| token.starts_with(FOR_LIFE));
        Self { told_before: memory, told_now: lasting.map(str::to_owned).collect() }
    }

    /// Says nothing if the previous refresh said the same.
    pub fn tell(&mut self, message: impl Display) {
        if self.is_news(token(&message)) {
            say(message);
        }
    }

    pub fn warn(&mut self, warning: &Error) {
        if self.is_news(token(warning)) {
            report::warning(warning);
        }
    }

    pub fn warn_once_for_life(&mut self, warning: &Error) {
        if self.is_news(format!("{FOR_LIFE}{}", token(warning))) {
            report::warning(warning);
        }
    }

    fn is_news(&mut self, token: String) -> bool {
        if self.told_now.contains(&token) {
            return false;
        }
        let is_news = !self.told_before.split(',').any(|told| told == token);
        self.told_now.push(token);
        is_news
    }

    /// What the shell is to pass to the next refresh. Never empty: that marks a shell's first refresh.
    pub fn memory(&self) -> String {
        /// It is passed as an argument, and so has a limit.
        const MOST: usize = 1000;
        self.told_now.iter().take(MOST).fold("told".to_owned(), |all, token| all + "," + token)
    }
}

fn token(message: &impl Display) -> String {
    format!("{:.8}", blake3::hash(message.to_string().as_bytes()).to_hex())
}

/// One line. It names devros, because the user typed no command that would explain it.
pub fn say(message: impl Display) {
    report::plain(format_args!("devros: {message}"));
}
