//! Credentials, from variables or from the user's own file. A workspace's files never hold any.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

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
pub struct Credentials {
    user: Option<String>,
    password: Option<String>,
    token: Option<String>,
}

impl Credentials {
    pub fn for_http(url: &str, environment: &Environment) -> Result<Option<String>> {
        let Self { user, password, token } =
            Self::find(url, ["DEVROS_STORE_USER", PASSWORD, TOKEN], environment)?;
        let basic = user.map(|user| {
            format!(
                "Basic {}",
                BASE64_STANDARD.encode(format!("{user}:{}", password.unwrap_or_default()))
            )
        });
        Ok(token.map(|token| format!("Bearer {token}")).or(basic))
    }

    pub fn for_s3(url: &str, environment: &Environment) -> Result<Option<rusty_s3::Credentials>> {
        let Self { user, password, token } = Self::find(url, OF_S3, environment)?;
        Ok(user.zip(password).map(|(id, secret)| match token {
            Some(token) => rusty_s3::Credentials::new_with_token(id, secret, token),
            None => rusty_s3::Credentials::new(id, secret),
        }))
    }

    fn find(url: &str, variables: [&str; 3], environment: &Environment) -> Result<Self> {
        let value = |name| {
            Some(environment.non_empty(name)?.to_str()?.trim_end_matches(['\r', '\n']).to_owned())
        };
        let [user, password, token] = variables.map(value);
        if user.is_some() || token.is_some() {
            return Ok(Self { user, password, token });
        }
        let Some(file) = user_settings_file().map(|it| it.with_file_name("credentials.toml"))
        else {
            return Ok(Self::default());
        };
        let text = read::text(&file, Limit(1))?.unwrap_or_default();
        // The parser's own words could quote a secret.
        let by_url: BTreeMap<String, Self> = toml::from_str(&text).map_err(|error| {
            let line = Lines::of(&text).at(error.span().unwrap_or_default().start);
            Error::at(&file, line, "these credentials cannot be read").help(
                "write [\"URL\"], and under it `token`, or `user` and `password`, each in quotes",
            )
        })?;
        let covers = |start: &str| {
            url.strip_prefix(start.trim_end_matches('/'))
                .is_some_and(|it| it.is_empty() || it.starts_with('/'))
        };
        Ok(by_url.into_iter().rfind(|(start, _)| covers(start)).map(|it| it.1).unwrap_or_default())
    }
}
