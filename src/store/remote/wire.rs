//! One request and its answer, directly or through the proxy that its URL takes.

use std::io::{self, Seek};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ureq::config::Config;
use ureq::http::Response;
use ureq::http::request::Builder;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, AsSendBody, Proxy};
use url::Url;

use super::backend::Body;
use super::failure::Failure;
use super::{forwarding, proxy};
use crate::system::{Environment, locked};

/// How long a server may be silent before the request is tried again. It may take its time to put
/// a large upload away.
const SILENCE: Option<Duration> = Some(Duration::from_secs(9));
const SILENCE_AFTER_UPLOAD: Option<Duration> = Some(Duration::from_secs(60));
const MOST_IDLE_CONNECTIONS: usize = 64;

#[derive(Clone, PartialEq)]
enum Route {
    /// Directly, or through a tunnel.
    Connected(Option<Proxy>),
    Forwarded,
}

pub struct Wire {
    environment: Environment,
    /// An agent keeps its connections open only for requests that take its own proxy.
    agents: Mutex<Vec<(Route, Agent)>>,
    has_answered: AtomicBool,
}

impl Wire {
    pub fn new(environment: &Environment) -> Self {
        let (agents, has_answered) = Default::default();
        Self { environment: environment.clone(), agents, has_answered }
    }

    /// Follows no redirect, and takes no status for an error.
    pub fn send(
        &self,
        request: Builder,
        url: &Url,
        body: Option<Body>,
    ) -> Result<Response<ureq::Body>, Failure> {
        if is_metadata_service(url) {
            return Err(io::Error::other(
                "it leads to a metadata address, which devros never asks",
            )
            .into());
        }
        let (request, route) = match proxy::for_url(url, &self.environment) {
            Ok(Some(proxy)) if forwarding::applies(&proxy, url) => {
                (forwarding::address(request, &proxy, url), Route::Forwarded)
            }
            Ok(proxy) => (request.uri(url.as_str()), Route::Connected(proxy)),
            Err(fault) => return Err(io::Error::other(fault).into()),
        };
        match body {
            None => self.run(route, request, (), SILENCE),
            Some(Body::Bytes(bytes)) => self.run(route, request, bytes, SILENCE_AFTER_UPLOAD),
            Some(Body::File(mut file)) => {
                file.rewind()?;
                self.run(route, request, file, SILENCE_AFTER_UPLOAD)
            }
        }
    }

    fn run(
        &self,
        route: Route,
        request: Builder,
        body: impl AsSendBody,
        silence: Option<Duration>,
    ) -> Result<Response<ureq::Body>, Failure> {
        let request = request
            .body(body)
            .map_err(|_| io::Error::other("its URL or its credentials are malformed"))?;
        let agent = self.agent(route);
        let request =
            agent.configure_request(request).timeout_per_read(silence).timeout_per_write(silence);
        let response = agent.run(request.build()).map_err(|error| {
            Failure::of_connection(error, self.has_answered.load(Ordering::Relaxed))
        })?;
        self.has_answered.store(true, Ordering::Relaxed);
        Ok(response)
    }

    fn agent(&self, route: Route) -> Agent {
        let mut agents = locked(&self.agents);
        if let Some((_, agent)) = agents.iter().find(|(known, _)| *known == route) {
            return agent.clone();
        }
        let agent = match &route {
            Route::Connected(proxy) => config(proxy.clone()).new_agent(),
            Route::Forwarded => forwarding::agent(config(None)),
        };
        agents.push((route, agent.clone()));
        agent
    }
}

/// Those of clouds, which give a machine's credentials to whoever asks.
fn is_metadata_service(url: &Url) -> bool {
    const HOSTS: [&str; 6] = [
        "169.254.169.254",
        "169.254.170.2",
        "169.254.170.23",
        "[fd00:ec2::23]",
        "[fd00:ec2::254]",
        "metadata.google.internal",
    ];
    url.host_str().is_some_and(|host| HOSTS.contains(&host.trim_end_matches('.')))
}

fn config(proxy: Option<Proxy>) -> Config {
    #[allow(deprecated, reason = "the other provider takes minutes to compile, for every user")]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(provider));
    Agent::config_builder()
        .tls_config(tls.build())
        .proxy(proxy)
        .user_agent(concat!("devros/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        .max_redirects(0)
        .max_idle_connections(MOST_IDLE_CONNECTIONS)
        .max_idle_connections_per_host(MOST_IDLE_CONNECTIONS)
        .timeout_resolve(SILENCE)
        .timeout_connect(SILENCE)
        .build()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_metadata_address_is_known_in_other_spellings() {
        let is_it = |host| is_metadata_service(&format!("http://{host}/ac").parse().unwrap());
        assert_eq!(
            ["0xa9fea9fe:80", "[FD00:EC2:0::254]", "169.254.1.1"].map(is_it),
            [true, true, false]
        );
    }
}
