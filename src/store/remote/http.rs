//! A server that takes GET, HEAD and PUT.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use ureq::http::{Method, Request, Response, StatusCode, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, AsSendBody};

use super::backend::{Backend, Body};

/// How long a server may be silent. Only a push waits so long: a build has its `Patience`.
const SILENCE: Option<Duration> = Some(Duration::from_secs(30));

/// What differs between kinds of server.
pub trait Dialect: Send + Sync {
    fn url(&self, method: &Method, name: &str) -> String;

    fn authorization(&self) -> Option<&str> {
        None
    }

    /// Whether a refusal with this body says only that the name is not there.
    fn is_absence(&self, _: &str) -> bool {
        false
    }
}

pub struct Plain {
    pub base: String,
    pub authorization: Option<String>,
}

impl Dialect for Plain {
    fn url(&self, _: &Method, name: &str) -> String {
        format!("{}/{name}", self.base.trim_end_matches('/'))
    }

    fn authorization(&self) -> Option<&str> {
        self.authorization.as_deref()
    }
}

pub struct Http<D> {
    agent: Agent,
    dialect: D,
}

impl<D: Dialect> Http<D> {
    /// It takes its proxy from the usual variables.
    pub fn new(dialect: D) -> Self {
        #[allow(deprecated, reason = "the other provider takes minutes to compile, for every user")]
        let provider = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(provider));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("devros/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_idle_connections_per_host(10)
            .timeout_resolve(SILENCE)
            .timeout_connect(SILENCE)
            .timeout_per_read(SILENCE)
            .timeout_per_write(SILENCE);
        Self { agent: config.build().new_agent(), dialect }
    }

    /// `None` if there is nothing to get.
    fn send(
        &self,
        method: Method,
        name: &str,
        body: impl AsSendBody,
    ) -> io::Result<Option<Response<ureq::Body>>> {
        // bazel-remote takes and gives JSON only for exactly this content type.
        let format =
            if name.starts_with("ac/") { "application/json" } else { "application/octet-stream" };
        let is_put = method == Method::PUT;
        let mut request = Request::builder()
            .uri(self.dialect.url(&method, name))
            .method(method)
            .header(if is_put { header::CONTENT_TYPE } else { header::ACCEPT }, format);
        if let Some(value) = self.dialect.authorization() {
            request = request.header(header::AUTHORIZATION, value);
        }
        let request = request
            .body(body)
            .map_err(|_| io::Error::other("its URL or its credentials are malformed"))?;
        let mut response = self.agent.run(request).map_err(without_url)?;
        let status = response.status();
        if status.is_success() {
            return Ok(Some(response));
        }
        // Read to its end, it leaves the connection fit for the next request.
        let mut text = String::new();
        let _ = response.body_mut().as_reader().take(1 << 16).read_to_string(&mut text);
        let kind = match status {
            StatusCode::NOT_FOUND if !is_put => return Ok(None),
            StatusCode::FORBIDDEN if !is_put && self.dialect.is_absence(&text) => return Ok(None),
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => io::ErrorKind::PermissionDenied,
            StatusCode::INSUFFICIENT_STORAGE | StatusCode::PAYLOAD_TOO_LARGE if is_put => {
                io::ErrorKind::StorageFull
            }
            _ => io::ErrorKind::Other,
        };
        Err(io::Error::new(kind, format!("it answers {status}")))
    }
}

/// The error in words that cannot hold the URL, since a signed one is a credential.
fn without_url(error: ureq::Error) -> io::Error {
    io::Error::other(match error {
        ureq::Error::Io(error) => error.to_string(),
        ureq::Error::BadUri(_) | ureq::Error::Protocol(_) => "its answer is not understood".into(),
        other => other.to_string(),
    })
}

impl<D: Dialect> Backend for Http<D> {
    fn get(&self, name: &str) -> io::Result<Option<Box<dyn Read>>> {
        Ok(self.send(Method::GET, name, ())?.map(|it| Box::new(it.into_body().into_reader()) as _))
    }

    fn size(&self, name: &str) -> io::Result<Option<u64>> {
        let response = self.send(Method::HEAD, name, ())?;
        Ok(response
            .and_then(|it| it.headers().get(header::CONTENT_LENGTH)?.to_str().ok()?.parse().ok()))
    }

    fn put(&self, name: &str, body: Body) -> io::Result<()> {
        match body {
            Body::Bytes(bytes) => self.send(Method::PUT, name, bytes).map(drop),
            Body::File(file) => self.send(Method::PUT, name, file).map(drop),
        }
    }
}
