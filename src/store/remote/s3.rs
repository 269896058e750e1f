//! Amazon S3, and the servers that speak its protocol.

use std::time::Duration;

use rusty_s3::{Bucket, Credentials, S3Action, UrlStyle};
use ureq::http::Method;

use super::http::Dialect;
use crate::report::{Error, Result};
use crate::system::Environment;

/// Of a signed URL. It allows for a clock that is a little off.
const LIFETIME: Duration = Duration::from_secs(900);

pub struct S3 {
    bucket: Bucket,
    prefix: String,
    credentials: Option<Credentials>,
}

impl S3 {
    /// `place` is `BUCKET/PREFIX`.
    pub fn new(
        place: &str,
        credentials: Option<Credentials>,
        environment: &Environment,
    ) -> Result<Self> {
        let first =
            |names: [&str; 2]| names.iter().find_map(|it| environment.non_empty(it)?.to_str());
        let (name, prefix) = place.split_once('/').unwrap_or((place, ""));
        let region = first(["AWS_REGION", "AWS_DEFAULT_REGION"]).unwrap_or("us-east-1");
        let (endpoint, style) = match first(["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"]) {
            Some(custom) => (custom.to_owned(), UrlStyle::Path),
            // A dot in a host's name would not match the certificate.
            None if name.contains('.') => {
                (format!("https://s3.{region}.amazonaws.com"), UrlStyle::Path)
            }
            None => (format!("https://s3.{region}.amazonaws.com"), UrlStyle::VirtualHost),
        };
        let bucket = endpoint
            .parse()
            .ok()
            .and_then(|url| Bucket::new(url, style, name.to_owned(), region.to_owned()).ok());
        let bucket = bucket.ok_or_else(|| {
            Error::new(format_args!("s3://{place} has no valid endpoint"))
                .help("check the bucket's name and AWS_REGION; AWS_ENDPOINT_URL starts with http:// or https://")
        })?;
        Ok(Self { bucket, prefix: prefix.trim_matches('/').to_owned(), credentials })
    }
}

impl Dialect for S3 {
    fn url(&self, method: &Method, name: &str) -> String {
        let (object, credentials) = (format!("{}/{name}", self.prefix), self.credentials.as_ref());
        let object = object.trim_start_matches('/');
        match *method {
            Method::PUT => self.bucket.put_object(credentials, object).sign(LIFETIME),
            Method::HEAD => self.bucket.head_object(credentials, object).sign(LIFETIME),
            _ => self.bucket.get_object(credentials, object).sign(LIFETIME),
        }
        .into()
    }

    /// S3 says `AccessDenied` for a missing object to whoever may not list the bucket. A wrong key
    /// has another code, and the answer to HEAD has no body.
    fn is_absence(&self, body: &str) -> bool {
        body.is_empty() || body.contains("<Code>AccessDenied</Code>")
    }
}
