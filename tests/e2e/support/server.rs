//! A language server or a debug adapter. Both speak JSON, with a length before each message.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;

pub struct Server {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    pub fn start(command: &mut Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        Self { output: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub fn send(&mut self, message: Value) {
        let (input, text) = (self.child.stdin.as_mut().unwrap(), message.to_string());
        write!(input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    /// The next message of which `is_it` holds.
    #[track_caller]
    pub fn receive(&mut self, is_it: impl Fn(&Value) -> bool) -> Value {
        loop {
            let lines = (&mut self.output).lines().map(Result::unwrap);
            let head = lines.take_while(|line| !line.is_empty());
            let lengths = head.filter_map(|it| it.strip_prefix("Content-Length: ")?.parse().ok());
            let mut body = vec![0; lengths.last().expect("the server has ended")];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_it(&message) {
                return message;
            }
        }
    }
}

/// Each of them ends when its input does.
impl Drop for Server {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = std::io::copy(&mut self.output, &mut std::io::sink());
        let _ = self.child.wait();
    }
}
