//! Plain HTTP through a proxy, as in `GET http://HOST/PATH`.
//!
//! ureq would ask for a tunnel, which proxies allow only to port 443, and it starts every request's
//! target with a slash. So the request goes to the proxy for `/http://HOST/PATH`, over a connection
//! that takes the slash out.

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::config::Config;
use ureq::http::header;
use ureq::http::request::Builder;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Error, Proxy, ProxyProtocol};
use url::{Position, Url};

pub fn applies(proxy: &Proxy, url: &Url) -> bool {
    url.scheme() == "http" && matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https)
}

/// For requests that [`address`] has addressed.
pub fn agent(config: Config) -> Agent {
    Agent::with_parts(config, DefaultConnector::new().chain(Forwarder), DefaultResolver::default())
}

pub fn address(request: Builder, proxy: &Proxy, url: &Url) -> Builder {
    let scheme = if proxy.protocol() == ProxyProtocol::Https { "https" } else { "http" };
    let request = request
        .uri(format!("{scheme}://{}:{}/{url}", proxy.host(), proxy.port()))
        .header(header::HOST, &url[Position::BeforeHost..Position::AfterPort]);
    let Some(user) = proxy.username() else { return request };
    let pair = BASE64_STANDARD.encode(format!("{user}:{}", proxy.password().unwrap_or_default()));
    request.header(header::PROXY_AUTHORIZATION, format!("Basic {pair}"))
}

#[derive(Debug)]
struct Forwarder;

impl<T: Transport> Connector<T> for Forwarder {
    type Out = Connection<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| Connection { inner, is_between_requests: true }))
    }
}

#[derive(Debug)]
struct Connection<T> {
    inner: T,
    is_between_requests: bool,
}

impl<T: Transport> Transport for Connection<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let output = &mut self.inner.buffers().output()[..amount];
        if std::mem::take(&mut self.is_between_requests)
            && let Some(slash) = memchr::memchr(b'/', output)
        {
            output.copy_within(slash + 1.., slash);
            amount -= 1;
        }
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.is_between_requests = true;
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}
