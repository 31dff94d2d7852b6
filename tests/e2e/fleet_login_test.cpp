// Credentials and TLS, against a real broker.
#include <openssl/evp.h>

#include <memory>

#include "server/fleet/nats/connection.hpp"
#include "tests/e2e/fleet_harness.hpp"

namespace colla::test {
namespace {

namespace fleet = server::fleet;

// Base 32 or 64, without padding.
std::string encode(const std::string& bytes, int width) {
  const std::string letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const std::string digits = letters + (width == 5 ? "234567" : "abcdefghijklmnopqrstuvwxyz0123456789-_");
  std::string text;
  for (std::size_t first = 0; first < 8 * bytes.size(); first += width) {
    int digit = 0;
    for (std::size_t bit = first; bit < first + width; ++bit)
      digit = 2 * digit + (bit < 8 * bytes.size() ? (bytes[bit / 8] >> (7 - bit % 8)) & 1 : 0);
    text += digits[digit];
  }
  return text;
}

// An Ed25519 key as NATS writes them, which Debian has no tool to make.
class NatsKey {
 public:
  // `kind` is 'O' for an operator, 'A' for an account or 'U' for a user.
  explicit NatsKey(char kind)
      : prefix_((kind - 'A') << 3),
        seed_(32, kind),
        key_(EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, nullptr, raw(seed_), seed_.size()),
             EVP_PKEY_free) {}

  std::string name() const {
    std::string bytes(32, '\0');
    std::size_t size = bytes.size();
    EVP_PKEY_get_raw_public_key(key_.get(), raw(bytes), &size);
    return checked(static_cast<char>(prefix_) + bytes);
  }

  std::string seed() const {
    return checked(
        std::string{static_cast<char>(('S' - 'A') << 3 | prefix_ >> 5), static_cast<char>(prefix_ << 3)} +
        seed_);
  }

  // A JWT.
  std::string vouch(const NatsKey& subject, const std::string& claims) const {
    std::string text = encode(R"({"typ":"JWT","alg":"ed25519-nkey"})", 6) + "." +
                       encode(R"({"iss":")" + name() + R"(","sub":")" + subject.name() +
                                  R"(","nats":{"version":2,)" + claims + "}}",
                              6);
    std::string signature(64, '\0');
    std::size_t size = signature.size();
    const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key_.get());
    EVP_DigestSign(context.get(), raw(signature), &size, raw(text), text.size());
    return text + "." + encode(signature, 6);
  }

 private:
  static unsigned char* raw(std::string& bytes) { return reinterpret_cast<unsigned char*>(bytes.data()); }

  // With its CRC-16/XMODEM.
  static std::string checked(const std::string& bytes) {
    std::uint16_t sum = 0;
    for (const unsigned char byte : bytes) {
      sum ^= byte << 8;
      for (int bit = 0; bit < 8; ++bit) sum = (sum << 1) ^ ((sum & 0x8000) != 0 ? 0x1021 : 0);
    }
    return encode(bytes + static_cast<char>(sum) + static_cast<char>(sum >> 8), 5);
  }

  int prefix_;
  std::string seed_;
  std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key_;
};

class FleetLogin : public FleetHarness {
 protected:
  // Why the broker cannot be used; empty when it can. `options.url` is what goes before the address.
  std::string problem(server::BrokerOptions options) const {
    options.url += address;
    return failureOf([&] { fleet::Connection(fleet::readBrokers(options)[0]).flush(); });
  }

  // Self-signed, as NAME.crt and NAME.key.
  std::string certify(const std::string& name, const std::string& host) {
    const Outcome made = run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                              "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=" + name, "-addext",
                              "subjectAltName=" + host, "-keyout", name + ".key", "-out", name + ".crt"});
    if (made.status != 0) throw std::runtime_error(made.err);
    return folder.path(name + ".crt");
  }

  void expectArchiving(const Words& flags) {
    const Node hub = start("hub", "hub", flags);
    Words words{folder.write("tune.asco", tuneScore()), "--play"};
    words.insert(words.end(), flags.begin(), flags.end());
    start("serve", "hall", words);
    waitUntil("the archive", [&] { return metric(hub, "archive_items_total") > 0; });
    waitUntil("the live state", [&] { return metric(hub, "hub_servers_online") == 1; });
  }
};

TEST_F(FleetLogin, APasswordWorksAndStaysSecret) {
  startBroker(R"(authorization { user: anna, password: 's3cret"\@' })");
  EXPECT_EQ(problem({.user = "anna", .password = R"(s3cret"\@)"}), "");
  EXPECT_EQ(problem({"nats://anna:s3cret%22%5C%40@"}), "");
  EXPECT_HAS(problem({}), "Authorization Violation");
  expectArchiving({"--nats-user", "anna", "--nats-password", R"(s3cret"\@)"});

  login = "anna:s3cret-but-wrong@";
  for (const char* command : {"serve", "hub"}) {
    const Node refused = start(command, "refused", {"--log-level", "debug"});
    awaitAlarm(refused, "nats", address + ": Authorization Violation");
    EXPECT_EQ(refused.process->stop(SIGTERM), 0);
    EXPECT_HAS(refused.process->err(), "Authorization Violation");
    EXPECT_EQ(refused.process->err().find("s3cret"), std::string::npos);
  }
}

TEST_F(FleetLogin, ATokenWorks) {
  startBroker("authorization { token: s3cret }");
  EXPECT_EQ(problem({.token = "s3cret"}), "");
  EXPECT_EQ(problem({"nats://s3cret@"}), "");
  EXPECT_EQ(problem({.token = "wrong"}), "Authorization Violation");
  EXPECT_EQ(problem({.url = "tls://", .token = "s3cret"}), "it does not use TLS");
}

TEST_F(FleetLogin, ADeniedSubjectIsAnAlarm) {
  startBroker(
      R"(authorization { users: [{ user: a, password: b, permissions: { publish: { deny: "colla.v1.live.*" } } }] })");
  login = "a:b@";
  awaitAlarm(start("serve", "hall", {}), "nats", "denies this user");
}

TEST_F(FleetLogin, ACredsFileWorks) {
  const NatsKey owner('O');
  const NatsKey account('A');
  const NatsKey user('U');
  const std::string unlimited = R"("subs":-1,"data":-1,"payload":-1)";
  startBroker("operator: " + quote(owner.vouch(owner, R"("type":"operator")")) +
                  "\nresolver: MEMORY\nresolver_preload { " + account.name() + ": " +
                  quote(owner.vouch(account, R"("type":"account","limits":{"conn":-1,)" + unlimited + "}")) +
                  " }",
              false);
  const auto creds = [&](const NatsKey& key) {
    return folder.write(
        "user.creds", "-----BEGIN NATS USER JWT-----\n" +
                          account.vouch(user, R"("type":"user",)" + unlimited) +
                          "\n------END NATS USER JWT------\n\n-----BEGIN USER NKEY SEED-----\n" + key.seed() +
                          "\n------END USER NKEY SEED------\n");
  };
  EXPECT_EQ(problem({.credentialsFile = creds(user)}), "");
  EXPECT_EQ(problem({.credentialsFile = creds(account)}), "Authorization Violation");
  EXPECT_EQ(problem({}), "Authorization Violation");
}

TEST_F(FleetLogin, TlsChecksTheBrokerAndShowsACertificate) {
  const std::string right = certify("right", "IP:127.0.0.1");
  const std::string other = certify("other", "DNS:other.invalid");
  const std::string key = folder.path("other.key");
  startBroker("tls { cert_file: other.crt, key_file: other.key }");
  EXPECT_HAS(problem({.authorityFile = other}), "mismatch");
  broker->stop(SIGKILL);

  startBroker("tls { cert_file: right.crt, key_file: right.key, ca_file: other.crt, verify: true }");
  EXPECT_EQ(problem({.authorityFile = right, .certificateFile = other, .keyFile = key}), "");
  EXPECT_NE(problem({.authorityFile = right}), "");
  EXPECT_HAS(problem({.authorityFile = other, .certificateFile = other, .keyFile = key}), "self-signed");
  EXPECT_HAS(problem({}), "self-signed");
  expectArchiving({"--nats-ca", right, "--nats-cert", other, "--nats-key", key});
}

}  // namespace
}  // namespace colla::test
