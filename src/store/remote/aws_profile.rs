//! The profile that AWS's tools would use, from `~/.aws/config` and `~/.aws/credentials`.

use std::collections::HashMap;
use std::path::Path;

use configparser::ini::Ini;

use super::aws_keys::{Keys, Program};
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::{Environment, paths};

type Section = HashMap<String, Option<String>>;

/// With one of these, a profile's keys come from a service, which AWS's own tool knows how to ask.
const DELEGATED: [&str; 4] = ["login_session", "role_arn", "sso_session", "sso_start_url"];

pub struct Profile<'a> {
    environment: &'a Environment,
    /// `None` for the default one, which need not exist.
    name: Option<&'a str>,
    /// Its section in the file of credentials, and then that in the file of settings.
    sections: Vec<Section>,
    /// The section `[services NAME]` that it names.
    services: Section,
}

impl<'a> Profile<'a> {
    pub fn read(environment: &'a Environment) -> Result<Self> {
        let name = variable(environment, &["AWS_PROFILE", "AWS_DEFAULT_PROFILE"]);
        let mut credentials = sections("AWS_SHARED_CREDENTIALS_FILE", "credentials", environment)?;
        let mut config = sections("AWS_CONFIG_FILE", "config", environment)?;
        let wanted = name.unwrap_or("default");
        let configured = config.remove(&format!("profile {wanted}"));
        let configured =
            configured.or_else(|| config.remove(wanted).filter(|_| wanted == "default"));
        let sections = credentials.remove(wanted).into_iter().chain(configured).collect();
        let mut this = Self { environment, name, sections, services: Section::new() };
        let services = this.get("services").and_then(|it| config.remove(&format!("services {it}")));
        this.services = services.unwrap_or_default();
        Ok(this)
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.sections.iter().find_map(|section| value(section, key))
    }

    pub fn region(&self) -> &str {
        let named = variable(self.environment, &["AWS_REGION", "AWS_DEFAULT_REGION"]);
        named.or_else(|| self.get("region")).unwrap_or("us-east-1")
    }

    /// `None` for Amazon's own.
    pub fn endpoint(&self) -> Option<&str> {
        let of_s3 = || {
            let pairs = value(&self.services, "s3")?.lines().filter_map(|it| it.split_once('='));
            pairs.map(|(key, it)| (key.trim(), it.trim())).find(|it| it.0 == "endpoint_url")
        };
        variable(self.environment, &["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"])
            .or_else(|| Some(of_s3()?.1))
            .or_else(|| self.get("endpoint_url"))
    }

    /// Runs nothing yet. `None` if it has no credentials.
    pub fn keys(&self) -> Result<Option<Keys>> {
        let name = self.name.unwrap_or("default");
        let faulty = |fault: &str| Error::new(format_args!("the AWS profile {name} {fault}"));
        if self.name.is_some() && self.sections.is_empty() {
            return Err(faulty("is in neither ~/.aws/config nor ~/.aws/credentials")
                .help("correct AWS_PROFILE, or run `aws configure`"));
        }
        if self.get("credential_source").is_some_and(|it| it != "Environment") {
            return Err(faulty("takes its keys from a metadata address, which devros never asks")
                .help("run `eval \"$(aws configure export-credentials --format env)\"` first"));
        }
        let program = |words| Ok(Some(Keys::of_program(Program::new(words, self.environment))));
        if DELEGATED.iter().any(|key| self.get(key).is_some())
            || self.environment.non_empty("AWS_WEB_IDENTITY_TOKEN_FILE").is_some()
        {
            let words = ["aws", "configure", "export-credentials", "--format", "process"];
            return program(words.map(String::from).into());
        }
        for section in &self.sections {
            let own = |key| value(section, key).map(str::to_owned);
            match (own("aws_access_key_id"), own("aws_secret_access_key")) {
                (Some(id), Some(secret)) => {
                    return Ok(Some(Keys::fixed(id, secret, own("aws_session_token"))));
                }
                (Some(_), None) => {
                    return Err(faulty("has a key's ID and no aws_secret_access_key")
                        .help("add that, or run `aws configure`"));
                }
                (None, _) => {}
            }
        }
        let Some(command) = self.get("credential_process") else { return Ok(None) };
        program(shell_words::split(command).map_err(|_| {
            faulty("has an open quote in its credential_process").help("close it in ~/.aws/config")
        })?)
    }
}

fn variable<'a>(environment: &'a Environment, names: &[&str]) -> Option<&'a str> {
    names.iter().find_map(|name| environment.non_empty(name)?.to_str())
}

fn value<'a>(section: &'a Section, key: &str) -> Option<&'a str> {
    section.get(key)?.as_deref().filter(|it| !it.is_empty())
}

/// Those of the file that `variable` names, or else of `~/.aws/NAME`.
fn sections(
    variable: &str,
    name: &str,
    environment: &Environment,
) -> Result<HashMap<String, Section>> {
    let home = environment.non_empty("HOME").map(Path::new);
    let named = environment.non_empty(variable).map(|it| paths::expand_home(it.as_ref(), home));
    let file = named.or_else(|| Some(home?.join(".aws").join(name)));
    // `/dev/null` is the usual way to turn a file off.
    let Some(file) = file.filter(|it| it.is_file()) else { return Ok(HashMap::new()) };
    let mut parser = Ini::new_cs();
    parser.set_multiline(true);
    parser.set_inline_comment_symbols(Some(&[]));
    // The parser's own words could quote a secret.
    parser.read(read::text(&file, Limit(1))?.unwrap_or_default()).map_err(|_| {
        Error::in_file(&file, "these settings of AWS cannot be read")
            .help("each line is `[section]` or `key = value`")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_is_put_together_from_both_files() {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir(home.path().join(".aws")).unwrap();
        let config = "[default]\nregion = a\n\n# ours\n[profile Work]\r\nregion=b\r\ns3 =\n  region = c\n\
            services = own\n[services own]\ns3 =\n  endpoint_url = http://127.0.0.1:1\n\
            [profile ec2]\nrole_arn = x\ncredential_source = Ec2InstanceMetadata\n";
        let credentials = "[Work]\naws_access_key_id = id\naws_secret_access_key = a#b;c=\n";
        std::fs::write(home.path().join(".aws/config"), config).unwrap();
        std::fs::write(home.path().join(".aws/credentials"), credentials).unwrap();
        let environment = |name| -> Environment {
            [("HOME", home.path().to_str().unwrap()), ("AWS_PROFILE", name)].into_iter().collect()
        };
        let [default, work, ec2, other] = ["", "Work", "ec2", "other"].map(environment);

        let default = Profile::read(&default).unwrap();
        assert_eq!((default.region(), default.endpoint()), ("a", None));
        assert!(default.keys().unwrap().is_none());
        let work = Profile::read(&work).unwrap();
        assert_eq!((work.region(), work.endpoint()), ("b", Some("http://127.0.0.1:1")));
        assert_eq!(work.keys().unwrap().unwrap().current().unwrap().secret(), "a#b;c=");
        for (environment, fault) in [(ec2, "never asks"), (other, "is in neither")] {
            let error = Profile::read(&environment).unwrap().keys().err().unwrap().to_string();
            assert!(error.contains(fault), "{error}");
        }
    }
}
