#include "server/web/http/certificate.hpp"

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <ctime>
#include <memory>

#include "server/support/console_messages.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/endpoint.hpp"
#include "server/support/failure.hpp"
#include "server/web/access/private_file.hpp"
#include "server/web/http/tls.hpp"

namespace colla::server::access {
namespace {

using Names = std::vector<std::string>;

constexpr long day = 24L * 3600;
// Apple's devices refuse a server's certificate that lasts much longer.
constexpr long serverDays = 395;
constexpr long authorityDays = 20L * 365;
constexpr long renewalDays = 30;
// For devices whose clocks are behind.
constexpr long backdatedDays = 2;

template <class Type>
std::unique_ptr<Type, void (*)(Type*)> own(Type* pointer, void (*release)(Type*)) {
  return {pointer, release};
}

struct Identity {
  std::shared_ptr<X509> certificate;
  std::shared_ptr<EVP_PKEY> key;
};

void require(bool done) {
  if (!done) throw Failure(Failure::Kind::unavailable, "cannot make a certificate: " + web::openSslProblem());
}

Identity readIdentity(const std::filesystem::path& file) {
  const std::string pem = readRegularFile(file).bytes.value_or("");
  const auto input = [&pem] {
    return own(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free_all);
  };
  std::string password;  // or OpenSSL might ask for one
  return {own(PEM_read_bio_X509(input().get(), nullptr, nullptr, password.data()), X509_free),
          own(PEM_read_bio_PrivateKey(input().get(), nullptr, nullptr, password.data()), EVP_PKEY_free)};
}

std::string toPem(const Identity& identity, bool withKey) {
  const auto output = own(BIO_new(BIO_s_mem()), BIO_free_all);
  require(PEM_write_bio_X509(output.get(), identity.certificate.get()) == 1);
  require(!withKey || PEM_write_bio_PrivateKey(output.get(), identity.key.get(), nullptr, nullptr, 0, nullptr,
                                               nullptr) == 1);
  char* bytes = nullptr;
  const long size = BIO_get_mem_data(output.get(), &bytes);
  return {bytes, static_cast<std::size_t>(size)};
}

bool isWhole(const Identity& identity) {
  return identity.certificate && identity.key &&
         X509_check_private_key(identity.certificate.get(), identity.key.get()) == 1;
}

// Signed by `issuer`, or else by itself.
Identity make(const std::string& name, long days, const std::vector<std::pair<int, std::string>>& extensions,
              const Identity* issuer) {
  Identity made{own(X509_new(), X509_free), own(EVP_EC_gen("P-256"), EVP_PKEY_free)};
  require(made.certificate && made.key);
  const Identity& signer = issuer != nullptr ? *issuer : made;
  X509* certificate = made.certificate.get();
  std::uint64_t serial = 0;
  require(RAND_bytes(reinterpret_cast<unsigned char*>(&serial), sizeof serial) == 1);
  // Devices tell authorities apart by name.
  const std::string subject = fmt::format("{} {:06x}", name, serial >> 40);
  require(X509_set_version(certificate, X509_VERSION_3) == 1 &&
          ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial | 1) == 1 &&
          X509_gmtime_adj(X509_getm_notBefore(certificate), -backdatedDays * day) != nullptr &&
          X509_gmtime_adj(X509_getm_notAfter(certificate), days * day) != nullptr &&
          X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_UTF8,
                                     reinterpret_cast<const unsigned char*>(subject.c_str()), -1, -1,
                                     0) == 1 &&
          X509_set_issuer_name(certificate, X509_get_subject_name(signer.certificate.get())) == 1 &&
          X509_set_pubkey(certificate, made.key.get()) == 1);
  X509V3_CTX context{};
  X509V3_set_ctx(&context, signer.certificate.get(), certificate, nullptr, nullptr, 0);
  for (const auto& wanted : extensions) {
    const auto extension =
        own(X509V3_EXT_conf_nid(nullptr, &context, wanted.first, wanted.second.c_str()), X509_EXTENSION_free);
    require(extension && X509_add_ext(certificate, extension.get(), -1) == 1);
  }
  require(X509_sign(certificate, signer.key.get(), EVP_sha256()) > 0);
  return made;
}

// It can vouch for no public site's name, so a stolen key is of little use against a tablet.
Identity makeAuthority(const Names& names) {
  std::string permitted = "critical,permitted;DNS:local";
  for (const std::string& name : names) {
    if (!isAddress(name) && !name.ends_with(".local")) permitted += ",permitted;DNS:" + name;
  }
  return make("Colla authority", authorityDays,
              {{NID_basic_constraints, "critical,CA:TRUE,pathlen:0"},
               {NID_key_usage, "critical,keyCertSign,cRLSign"},
               {NID_subject_key_identifier, "hash"},
               {NID_name_constraints, permitted}},
              nullptr);
}

Identity makeServer(const Identity& authority, const Names& names) {
  std::string listed;
  for (const std::string& name : names)
    listed += fmt::format("{}{}:{}", listed.empty() ? "" : ",", isAddress(name) ? "IP" : "DNS", name);
  return make("Colla server", serverDays,
              {{NID_basic_constraints, "critical,CA:FALSE"},
               {NID_key_usage, "critical,digitalSignature"},
               {NID_ext_key_usage, "serverAuth"},
               {NID_subject_key_identifier, "hash"},
               {NID_authority_key_identifier, "keyid"},
               {NID_subject_alt_name, listed}},
              &authority);
}

bool serves(const Identity& server, const Identity& authority, const Names& names) {
  if (!isWhole(server) || !isWhole(authority)) return false;
  X509* certificate = server.certificate.get();
  const auto store = own(X509_STORE_new(), X509_STORE_free);
  const auto check = own(X509_STORE_CTX_new(), X509_STORE_CTX_free);
  std::time_t soon = std::time(nullptr) + renewalDays * day;
  const auto has = [certificate](const std::string& name) {
    return (isAddress(name) ? X509_check_ip_asc(certificate, name.c_str(), 0)
                            : X509_check_host(certificate, name.c_str(), 0, 0, nullptr)) == 1;
  };
  return X509_STORE_add_cert(store.get(), authority.certificate.get()) == 1 &&
         X509_STORE_CTX_init(check.get(), store.get(), certificate, nullptr) == 1 &&
         X509_verify_cert(check.get()) == 1 && X509_cmp_time(X509_get0_notAfter(certificate), &soon) > 0 &&
         std::all_of(names.begin(), names.end(), has);
}

}  // namespace

std::filesystem::path authorityFile(const std::string& dataFolder) {
  return stateFolder(dataFolder) / "authority.crt";
}

Certificate obtainCertificate(const std::string& dataFolder, const Names& names) {
  const std::filesystem::path authorityKey = stateFolder(dataFolder) / "authority.key";
  const std::filesystem::path serverKey = stateFolder(dataFolder) / "server.key";
  const Descriptor lock = lockFolderOf(serverKey);
  Identity authority = readIdentity(authorityKey);
  Identity server = readIdentity(serverKey);
  if (!serves(server, authority, names)) {
    if (isWhole(authority)) server = makeServer(authority, names);
    if (!serves(server, authority, names)) {
      if (isWhole(authority))
        console::warning(
            "the old authority cannot vouch for this server's names; tablets must install the new one");
      authority = makeAuthority(names);
      server = makeServer(authority, names);
    }
    try {
      writePrivately(authorityKey, toPem(authority, true));
      writePrivately(serverKey, toPem(server, true));
      writeAtomically(authorityFile(dataFolder), toPem(authority, false));
    } catch (const Failure& failure) {
      console::warning(std::string(failure.what()) + "; the certificate lasts only until the server stops");
    }
  }
  ERR_clear_error();
  return {toPem(server, true), toPem(authority, false)};
}

}  // namespace colla::server::access
