#include "server/web/http/tls.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <vector>

#include "server/support/failure.hpp"

namespace colla::server::web {
namespace {

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;
using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;

// An output buffer that grew past this is given back once it is empty: an allocation for each long
// record, against some 20 kB for each client that has ever had one.
constexpr std::size_t keptOutputBytes = 4096;

Bio reader(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
}

// Without it, OpenSSL would ask for a password on the terminal.
int noPassword(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

[[noreturn]] void refuse(const std::string& text) {
  ERR_clear_error();
  throw Failure(Failure::Kind::badArgument, text);
}

std::vector<Certificate> readCertificates(const std::string& pem) {
  std::vector<Certificate> certificates;
  const Bio input = reader(pem);
  while (X509* one = PEM_read_bio_X509(input.get(), nullptr, noPassword, nullptr))
    certificates.emplace_back(one, X509_free);
  ERR_clear_error();  // the end of the text counts as an error
  if (certificates.empty()) refuse("there is no certificate in PEM form");
  return certificates;
}

}  // namespace

std::string openSslProblem() {
  const char* reason = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return reason != nullptr ? reason : "OpenSSL gives no reason";
}

TlsContext::TlsContext() : context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  if (!context_) throw Failure(Failure::Kind::internal, "cannot start TLS: " + openSslProblem());
  SSL_CTX_set_min_proto_version(context_.get(), TLS1_2_VERSION);
  // So that a write never has to wait for a read.
  SSL_CTX_set_options(context_.get(), SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_mode(context_.get(), SSL_MODE_RELEASE_BUFFERS);
  // Tickets resume a session at no cost in the server's memory.
  SSL_CTX_set_session_cache_mode(context_.get(), SSL_SESS_CACHE_OFF);
}

TlsContext TlsContext::forServer(const std::string& chain, const std::string& key) {
  TlsContext made;
  SSL_CTX* context = made.context_.get();
  const std::vector<Certificate> certificates = readCertificates(chain);
  if (SSL_CTX_use_certificate(context, certificates[0].get()) != 1) refuse(openSslProblem());
  for (std::size_t index = 1; index < certificates.size(); ++index) {
    if (SSL_CTX_add1_chain_cert(context, certificates[index].get()) != 1) refuse(openSslProblem());
  }
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> secret(
      PEM_read_bio_PrivateKey(reader(key).get(), nullptr, noPassword, nullptr), EVP_PKEY_free);
  if (!secret) refuse("there is no private key in PEM form without a password; see --tls-key");
  if (SSL_CTX_use_PrivateKey(context, secret.get()) != 1 || SSL_CTX_check_private_key(context) != 1)
    refuse("the key does not belong to the certificate");
  return made;
}

TlsContext TlsContext::forClient(const std::string& authorities) {
  TlsContext made;
  SSL_CTX* context = made.context_.get();
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  if (authorities.empty()) {
    SSL_CTX_set_default_verify_paths(context);
    return made;
  }
  for (const Certificate& one : readCertificates(authorities))
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), one.get());
  // The server's own certificate will do as well as its authority's.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
  return made;
}

TlsSession::TlsSession(const TlsContext& context, const std::optional<std::string>& server)
    : ssl_(SSL_new(context.context_.get()), SSL_free) {
  if (!ssl_) throw Failure(Failure::Kind::internal, "cannot start TLS: " + openSslProblem());
  SSL_set_bio(ssl_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  if (!server) {
    SSL_set_accept_state(ssl_.get());
    return;
  }
  SSL_set_connect_state(ssl_.get());
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl_.get()), server->c_str()) == 1) return;
  if (SSL_set1_host(ssl_.get(), server->c_str()) != 1) refuse("\"" + *server + "\" is not a host's name");
  SSL_set_tlsext_host_name(ssl_.get(), server->c_str());
}

void TlsSession::receive(std::string_view cipher) {
  BIO_write(SSL_get_rbio(ssl_.get()), cipher.data(), static_cast<int>(cipher.size()));
}

std::size_t TlsSession::read(std::span<char> plain) {
  if (state_ != State::open) return 0;
  // SSL_get_error would blame this connection for another's error left in the thread's queue.
  ERR_clear_error();
  std::size_t count = 0;
  judge(plain.empty() ? SSL_do_handshake(ssl_.get())
                      : SSL_read_ex(ssl_.get(), plain.data(), plain.size(), &count));
  return count;
}

void TlsSession::write(std::string_view plain) {
  if (state_ == State::failed) return;
  ERR_clear_error();
  judge(SSL_write(ssl_.get(), plain.data(), static_cast<int>(plain.size())));
}

void TlsSession::end() {
  // OpenSSL forbids this after a fatal error.
  if (state_ != State::failed && established()) SSL_shutdown(ssl_.get());
}

void TlsSession::takeOutput(std::string& cipher) {
  BIO* output = SSL_get_wbio(ssl_.get());
  const std::size_t count = BIO_ctrl_pending(output);
  if (count == 0) return;
  cipher.resize(cipher.size() + count);
  BIO_read(output, &cipher[cipher.size() - count], static_cast<int>(count));
  if (count <= keptOutputBytes) return;
  if (BIO* fresh = BIO_new(BIO_s_mem())) SSL_set0_wbio(ssl_.get(), fresh);
}

bool TlsSession::established() const { return SSL_is_init_finished(ssl_.get()) == 1; }

void TlsSession::judge(int result) {
  const int error = SSL_get_error(ssl_.get(), result);
  if (error == SSL_ERROR_NONE || error == SSL_ERROR_WANT_READ) return;
  state_ = error == SSL_ERROR_ZERO_RETURN ? State::ended : State::failed;
  const long verdict = SSL_get_verify_result(ssl_.get());
  problem_ = openSslProblem();
  if (verdict != X509_V_OK)
    problem_ = std::string("its certificate is not trusted: ") + X509_verify_cert_error_string(verdict);
}

}  // namespace colla::server::web
