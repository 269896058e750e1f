//! Why a request failed, in words that hold no credential, and trying it again if that may pass.

use std::io::{self, ErrorKind};
use std::sync::LazyLock;
use std::time::Duration;

use backon::{BlockingRetryable, ExponentialBuilder};
use regex_lite::Regex;
use ureq::http::{HeaderMap, StatusCode, header};

pub const MOST_RETRIES: usize = 4;
const FIRST_DELAY: Duration = Duration::from_millis(100);
/// Of those that a server asks for.
const LONGEST_DELAY: Duration = Duration::from_secs(30);
/// In characters.
const LONGEST_REASON: usize = 200;

pub struct Failure {
    pub error: io::Error,
    /// If it may pass, the least time to wait.
    pub passes_after: Option<Duration>,
}

impl From<io::Error> for Failure {
    /// One that will not pass.
    fn from(error: io::Error) -> Self {
        Self { error, passes_after: None }
    }
}

impl Failure {
    /// A server that has never answered and cannot be reached is down, or the user is offline.
    pub fn of_connection(error: ureq::Error, has_answered: bool) -> Self {
        let may_pass = match &error {
            ureq::Error::Io(error) => match error.kind() {
                ErrorKind::BrokenPipe
                | ErrorKind::ConnectionAborted
                | ErrorKind::ConnectionReset
                | ErrorKind::TimedOut
                | ErrorKind::UnexpectedEof => true,
                // As is a certificate that is not trusted.
                ErrorKind::InvalidData => false,
                _ => has_answered,
            },
            ureq::Error::Timeout(_) => true,
            ureq::Error::ConnectionFailed
            | ureq::Error::ConnectProxyFailed(_)
            | ureq::Error::HostNotFound => has_answered,
            _ => false,
        };
        // ureq's words may hold the URL, and a signed one is a credential.
        let error = io::Error::other(match error {
            ureq::Error::Io(error) => error.to_string(),
            ureq::Error::BadUri(_) | ureq::Error::Protocol(_) => {
                "its answer is not understood".into()
            }
            other => other.to_string(),
        });
        Self { error, passes_after: may_pass.then_some(Duration::ZERO) }
    }
}

pub fn with_retries<T>(attempt: impl FnMut() -> Result<T, Failure>) -> io::Result<T> {
    let delays = ExponentialBuilder::new().with_min_delay(FIRST_DELAY).with_jitter();
    let outcome = attempt
        .retry(delays.with_max_times(MOST_RETRIES))
        .when(|failure| failure.passes_after.is_some())
        .notify(|failure, delay| {
            std::thread::sleep(failure.passes_after.unwrap_or_default().saturating_sub(delay));
        })
        .call();
    outcome.map_err(|failure| failure.error)
}

/// An answer that is no success.
pub struct Refusal {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: String,
}

impl Refusal {
    /// S3's name for the error.
    pub fn code(&self) -> Option<String> {
        self.element("Code")
    }

    fn element(&self, name: &str) -> Option<String> {
        let document = roxmltree::Document::parse(&self.body).ok()?;
        Some(document.descendants().find(|it| it.has_tag_name(name))?.text()?.to_owned())
    }

    fn header(&self, name: impl header::AsHeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// Whether it says no more than that the name is not there.
    pub fn is_absence(&self) -> bool {
        self.status == StatusCode::NOT_FOUND && self.code().is_none_or(|it| it != "NoSuchBucket")
    }

    /// From S3's XML, from JSON, from a page's title or from plain text.
    fn reason(&self) -> Option<String> {
        static TITLE: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new("(?is)<title>(.*?)</title>").ok());
        let body = self.body.trim();
        if let Some(code) = self.code() {
            let region = self.header("x-amz-bucket-region").map(str::to_owned);
            let region = region.or_else(|| self.element("Region"));
            let region = region.map(|it| format!("the bucket is in {it}"));
            let parts = [Some(code), self.element("Message"), region];
            Some(Vec::from_iter(parts.into_iter().flatten()).join(": "))
        } else if let Ok(json) = serde_json::from_str::<serde_json::Value>(body) {
            let places = ["/message", "/error/message", "/errors/0/message", "/error", "/detail"];
            places.iter().find_map(|it| Some(json.pointer(it)?.as_str()?.to_owned()))
        } else if body.starts_with('<') {
            let title = TITLE.as_ref()?.captures(body)?[1].trim().to_owned();
            Some(title).filter(|it| !it.starts_with(self.status.as_str()))
        } else {
            body.lines().next().map(str::to_owned)
        }
    }

    /// A server may quote the request, so its words are cleared of `secrets` and of queries.
    pub fn into_failure(self, secrets: &[String]) -> Failure {
        let mut message = format!("it answers {}", self.status);
        let location = self.header(header::LOCATION).filter(|_| self.status.is_redirection());
        let location = location.map(|it| format!("it redirects to {it}"));
        if let Some(mut reason) = self.code().and(self.reason()).or(location).or(self.reason()) {
            for secret in secrets.iter().filter(|it| !it.is_empty()) {
                reason = reason.replace(secret, "***");
            }
            let words = reason.split_whitespace().filter_map(|it| it.split('?').next());
            let reason = Vec::from_iter(words).join(" ");
            message.extend(": ".chars().chain(reason.chars().take(LONGEST_REASON)));
        }
        let kind = match self.status.as_u16() {
            401 | 403 | 407 => ErrorKind::PermissionDenied,
            413 | 507 => ErrorKind::QuotaExceeded,
            300..=399 => ErrorKind::AddrNotAvailable,
            _ => ErrorKind::Other,
        };
        let may_pass = matches!(self.status.as_u16(), 408 | 429 | 500 | 502..=504)
            || self.code().is_some_and(|it| it == "RequestTimeout");
        let asked = self.header(header::RETRY_AFTER).and_then(|it| it.parse().ok());
        let delay = Duration::from_secs(asked.unwrap_or(0)).min(LONGEST_DELAY);
        Failure { error: io::Error::new(kind, message), passes_after: may_pass.then_some(delay) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_servers_reason_is_given_without_the_secrets_that_it_quotes() {
        for (body, reason) in [
            ("", ""),
            ("<Error><Code>A</Code><Message>b &amp; c</Message></Error>", ": A: b & c"),
            (
                r#"{"errors": [{"message": "token hunter2 has expired"}]}"#,
                ": token *** has expired",
            ),
            ("<html><TITLE>Blocked by\n policy</TITLE><br>", ": Blocked by policy"),
            ("<html><title>403 Forbidden</title><hr>", ""),
            ("not /a?X-Amz-Signature=1 for you\nmore", ": not /a for you"),
        ] {
            let refusal = Refusal {
                status: StatusCode::FORBIDDEN,
                headers: HeaderMap::new(),
                body: body.into(),
            };
            let said = refusal.into_failure(&["hunter2".into()]).error.to_string();
            assert_eq!(said, format!("it answers 403 Forbidden{reason}"));
        }
    }
}
