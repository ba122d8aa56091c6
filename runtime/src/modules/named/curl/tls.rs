//! Whom a secure connection trusts.

use super::super::call::message_of;
use super::{Call, Code};
use crate::Fault;
use crate::host::system;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, ClientConnection, RootCertStore};
use std::sync::Arc;

/// Trusts the authorities in the named file, or in the one that `SSL_CERT_FILE` names, or else the system's.
#[allow(deprecated, reason = "the other provider, with post-quantum key exchange, takes minutes to build")]
pub fn client(call: &mut Call, host: &str, authorities: Option<Vec<u8>>) -> Result<ClientConnection, Fault> {
    let pem = match authorities.or_else(|| call.cx.outside.variable(b"SSL_CERT_FILE")) {
        Some(name) => {
            call.read_file(&name).map_err(|fault| Code::BadAuthorities.fault(message_of(&fault).unwrap_or_default()))?
        }
        None => system::trusted_certificates(),
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(CertificateDer::pem_slice_iter(&pem).map_while(Result::ok));
    if roots.is_empty() {
        return Err(Code::BadAuthorities
            .fault("there are no certificates of authorities to trust")
            .hint("install the system's, or name a PEM file with the option `CAINFO`"));
    }
    let failed = |cause: rustls::Error| Code::TlsFailed.fault(cause.to_string());
    let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let config = builder.with_safe_default_protocol_versions().map_err(failed)?.with_root_certificates(roots);
    let name =
        ServerName::try_from(host.to_owned()).map_err(|_| Code::MalformedUrl.fault("the host's name is malformed"))?;
    ClientConnection::new(Arc::new(config.with_no_client_auth()), name).map_err(failed)
}
