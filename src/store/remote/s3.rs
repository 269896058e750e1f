//! Amazon S3, and the servers that speak its protocol.

use std::io;
use std::time::Duration;

use rusty_s3::{Bucket, S3Action, UrlStyle};
use ureq::http::Method;
use url::Url;

use super::aws_keys::Keys;
use super::aws_profile::Profile;
use super::http::Dialect;
use crate::report::{Error, Result};

/// Of a signed URL. It allows for a clock that is a little off.
const LIFETIME: Duration = Duration::from_secs(900);

pub struct S3 {
    bucket: Bucket,
    prefix: String,
    keys: Option<Keys>,
}

impl S3 {
    /// `place` is `BUCKET/PREFIX`.
    pub fn new(place: &str, keys: Option<Keys>, profile: &Profile) -> Result<Self> {
        let (name, prefix) = place.split_once('/').unwrap_or((place, ""));
        let region = profile.region();
        let (endpoint, style) = match profile.endpoint() {
            Some(custom) => (custom.to_owned(), UrlStyle::Path),
            // A dot in a host's name would not match the certificate.
            None if name.contains('.') => {
                (format!("https://s3.{region}.amazonaws.com"), UrlStyle::Path)
            }
            None => (format!("https://s3.{region}.amazonaws.com"), UrlStyle::VirtualHost),
        };
        // The name becomes a part of the host's, and must not make it another host.
        let is_plain = name.chars().all(|it| it.is_ascii_alphanumeric() || "-._".contains(it));
        let bucket = endpoint
            .parse()
            .ok()
            .filter(|_| is_plain)
            .and_then(|url| Bucket::new(url, style, name.to_owned(), region.to_owned()).ok());
        let bucket = bucket.ok_or_else(|| {
            Error::new(format_args!("s3://{place} has no valid endpoint"))
                .help("check the bucket's name and AWS_REGION; AWS_ENDPOINT_URL starts with http:// or https://")
        })?;
        Ok(Self { bucket, prefix: prefix.trim_matches('/').to_owned(), keys })
    }
}

impl Dialect for S3 {
    const HIDES_ABSENCE: bool = true;

    fn url(&self, method: &Method, name: &str) -> io::Result<Url> {
        let credentials = self.keys.as_ref().map(Keys::current).transpose()?;
        let (object, credentials) = (format!("{}/{name}", self.prefix), credentials.as_ref());
        let object = object.trim_start_matches('/');
        Ok(match *method {
            Method::PUT => self.bucket.put_object(credentials, object).sign(LIFETIME),
            Method::HEAD => self.bucket.head_object(credentials, object).sign(LIFETIME),
            _ => self.bucket.get_object(credentials, object).sign(LIFETIME),
        })
    }

    fn secrets(&self) -> Vec<String> {
        self.keys.as_ref().map(Keys::secrets).unwrap_or_default()
    }
}
