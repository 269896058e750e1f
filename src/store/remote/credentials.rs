//! Credentials, from variables or from the user's own file. A workspace's files never hold any.

use std::collections::BTreeMap;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

use super::approval;
use super::aws_keys::Keys;
use super::aws_profile::Profile;
use super::http::Plain;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::{Environment, Lines};
use crate::workspace::store_settings::RemoteSettings;
use crate::workspace::user_settings_file;

const TOKEN: &str = "DEVROS_STORE_TOKEN";
const PASSWORD: &str = "DEVROS_STORE_PASSWORD";
const OF_S3: [&str; 3] = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"];

/// No program of a build or a test is given these, since its output may be logged and pushed.
pub fn secret_variables(remote: &RemoteSettings) -> impl Iterator<Item = &'static str> + use<> {
    let is_s3 = remote.url.as_ref().is_some_and(|it| it.0.starts_with("s3://"));
    [TOKEN, PASSWORD].into_iter().chain(OF_S3.into_iter().filter(move |_| is_s3))
}

/// For S3, the user is the access key's ID, the password its secret, and the token a session's.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Credentials {
    user: Option<String>,
    password: Option<String>,
    token: Option<String>,
}

impl Credentials {
    fn of_variables(names: [&str; 3], environment: &Environment) -> Option<Self> {
        let value = |name| {
            Some(environment.non_empty(name)?.to_str()?.trim_end_matches(['\r', '\n']).to_owned())
        };
        let [user, password, token] = names.map(value);
        (user.is_some() || token.is_some()).then_some(Self { user, password, token })
    }

    /// The nearest table that covers `url`.
    fn of_file(url: &str) -> Result<Option<Self>> {
        let Some(file) = user_settings_file().map(|it| it.with_file_name("credentials.toml"))
        else {
            return Ok(None);
        };
        let text = read::text(&file, Limit(1))?.unwrap_or_default();
        // The parser's own words could quote a secret.
        let by_url: BTreeMap<String, Self> = toml::from_str(&text).map_err(|error| {
            let line = Lines::of(&text).at(error.span().unwrap_or_default().start);
            Error::at(&file, line, "these credentials cannot be read").help(
                "write [\"URL\"], and under it `token`, or `user` and `password`, each in quotes",
            )
        })?;
        Ok(by_url.into_iter().rfind(|(start, _)| approval::covers(start, url)).map(|it| it.1))
    }
}

/// Finds the credentials that one URL may be sent.
pub struct Keyring<'a> {
    url: &'a str,
    environment: &'a Environment,
    of_file: Credentials,
    is_approved: bool,
    /// Whether there are credentials that it would be sent if it were approved.
    pub has_withheld: bool,
}

impl<'a> Keyring<'a> {
    pub fn open(url: &'a str, root: &Path, environment: &'a Environment) -> Result<Self> {
        let of_file = Credentials::of_file(url)?;
        let is_approved = of_file.is_some() || approval::holds(url, root, environment);
        let of_file = of_file.unwrap_or_default();
        Ok(Self { url, environment, of_file, is_approved, has_withheld: false })
    }

    fn if_approved<T>(&mut self, found: Option<T>) -> Option<T> {
        self.has_withheld |= found.is_some() && !self.is_approved;
        found.filter(|_| self.is_approved)
    }

    fn take(&mut self, variables: [&str; 3]) -> Credentials {
        self.if_approved(Credentials::of_variables(variables, self.environment))
            .unwrap_or_else(|| std::mem::take(&mut self.of_file))
    }

    pub fn for_http(&mut self) -> Plain {
        let Credentials { user, password, token } =
            self.take(["DEVROS_STORE_USER", PASSWORD, TOKEN]);
        let pair = |user| format!("{user}:{}", password.as_deref().unwrap_or_default());
        let basic = user.map(|user| BASE64_STANDARD.encode(pair(user)));
        let authorization = (token.as_ref().map(|token| format!("Bearer {token}")))
            .or_else(|| basic.as_ref().map(|pair| format!("Basic {pair}")));
        let secrets = [token, basic, password].into_iter().flatten().collect();
        Plain { base: self.url.into(), authorization, secrets }
    }

    pub fn for_s3(&mut self, profile: &Profile) -> Result<Option<Keys>> {
        // Whatever the bucket, the requests then go to a server that the user has named.
        self.is_approved |= profile.endpoint().is_some();
        let keys = match self.take(OF_S3) {
            Credentials { user: Some(id), password: Some(secret), token } => {
                Some(Keys::fixed(id, secret, token))
            }
            Credentials { user: Some(_), .. } => {
                return Err(Error::new(format_args!("the key for {} has no secret", self.url))
                    .help("set AWS_SECRET_ACCESS_KEY, or `password` in credentials.toml"));
            }
            _ => self.if_approved(profile.keys()?),
        };
        // Now, since a program that prints keys may take longer than a build waits for a server.
        keys.as_ref().map(Keys::current).transpose().map_err(|error| {
            Error::new(error).help("sign in, as with `aws sso login`, or correct ~/.aws/config")
        })?;
        Ok(keys)
    }
}
