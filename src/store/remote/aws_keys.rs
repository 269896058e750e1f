//! The keys that sign requests to S3: fixed ones, or those that a program prints for a while.

use std::io::{self, Read, Seek};
use std::process::Stdio;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use rusty_s3::Credentials;
use serde::Deserialize;

use crate::system::{Environment, locked};

/// Keys are renewed so long before they expire.
const MARGIN: SignedDuration = SignedDuration::from_secs(60);
/// It may ask the user to unlock something.
const LONGEST_RUN: Duration = Duration::from_secs(60);
/// In bytes, of what it prints.
const MOST_READ: u64 = 1 << 16;

/// As a `credential_process` prints them.
#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Issued {
    access_key_id: String,
    secret_access_key: String,
    session_token: Option<String>,
    expiration: Option<String>,
}

impl Issued {
    fn is_expiring(&self) -> bool {
        let end = self.expiration.as_ref().and_then(|it| it.parse::<Timestamp>().ok());
        end.is_some_and(|end| end.duration_since(Timestamp::now()) < MARGIN)
    }
}

pub struct Keys {
    issued: Mutex<Option<Issued>>,
    program: Option<Program>,
}

impl Keys {
    pub fn fixed(
        access_key_id: String,
        secret_access_key: String,
        session_token: Option<String>,
    ) -> Self {
        let issued = Issued { access_key_id, secret_access_key, session_token, expiration: None };
        Self { issued: Mutex::new(Some(issued)), program: None }
    }

    pub fn of_program(program: Program) -> Self {
        Self { issued: Mutex::new(None), program: Some(program) }
    }

    pub fn current(&self) -> io::Result<Credentials> {
        let mut issued = locked(&self.issued);
        if let Some(program) = &self.program
            && issued.as_ref().is_none_or(Issued::is_expiring)
        {
            *issued = Some(program.run()?);
        }
        let Issued { access_key_id: id, secret_access_key: secret, session_token, .. } =
            issued.as_ref().ok_or(io::ErrorKind::PermissionDenied)?;
        Ok(match session_token {
            Some(token) => Credentials::new_with_token(id, secret, token),
            None => Credentials::new(id, secret),
        })
    }

    pub fn secrets(&self) -> Vec<String> {
        let Some(issued) = &*locked(&self.issued) else { return Vec::new() };
        issued.session_token.iter().chain([&issued.secret_access_key]).cloned().collect()
    }
}

pub struct Program {
    words: Vec<String>,
    environment: Environment,
}

impl Program {
    /// It is told to ask no metadata address.
    pub fn new(words: Vec<String>, environment: &Environment) -> Self {
        let mut environment = environment.clone();
        environment.set("AWS_EC2_METADATA_DISABLED", "true");
        environment.remove("AWS_CONTAINER_CREDENTIALS_FULL_URI");
        environment.remove("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI");
        Self { words, environment }
    }

    fn run(&self) -> io::Result<Issued> {
        let name = self.words.first().map_or("", String::as_str);
        let failed = |cause: &str| {
            let message = format!("`{name}` gives no keys for the AWS profile: {cause}");
            io::Error::new(io::ErrorKind::PermissionDenied, message)
        };
        // Unlike a pipe, a file never makes the program wait, nor us for one that it leaves behind.
        let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = self.environment.command(name);
        command.args(self.words.iter().skip(1)).stdin(Stdio::null());
        command.stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let mut child = command.spawn().map_err(|error| failed(&error.to_string()))?;
        let start = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            } else if start.elapsed() > LONGEST_RUN {
                child.kill().and_then(|()| child.wait())?;
                return Err(failed(&format!("it took over {} s", LONGEST_RUN.as_secs())));
            }
            std::thread::sleep(Duration::from_millis(10));
        };
        let text = |mut file: std::fs::File| -> io::Result<String> {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.take(MOST_READ).read_to_end(&mut bytes)?;
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        };
        if !status.success() {
            return Err(failed(text(errors)?.trim().lines().last().unwrap_or(&status.to_string())));
        }
        serde_json::from_str(&text(output)?)
            .map_err(|_| failed("it prints no JSON with AccessKeyId and SecretAccessKey"))
    }
}
