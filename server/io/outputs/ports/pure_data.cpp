// Pure Data, as FUDI over TCP.
#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <atomic>
#include <cmath>
#include <future>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/io/osc/destinations.hpp"
#include "server/io/outputs/ports/ports.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/linux/sockets.hpp"

namespace colla::server::outputs {
namespace {

using engine::Datum;

// Connection attempts against how soon a patch is found again.
constexpr Seconds retryPeriod{0.5};
// How long the network may hold a cue before the connection is dropped with it. Less gives up on a
// wireless hiccup, and more delivers staler cues.
constexpr int patienceMs = 500;
constexpr int connectMs = 1000;
constexpr Seconds lookupPatience{1};  // between two looks at a slow resolver's answer
// Waiting to be written. More takes a larger burst.
constexpr std::size_t mostBacklogBytes = 4 << 20;

// Pure Data reads a word that looks like a number as one, and nothing can be said of an empty word.
void appendWord(std::string& line, const std::string& word) {
  if (word.empty()) line += "\\ ";
  for (const char letter : word) {
    const bool control = static_cast<unsigned char>(letter) < ' ';
    if (control || letter == ' ' || letter == ';' || letter == ',' || letter == '\\' || letter == '$')
      line += '\\';
    line += control ? ' ' : letter;
  }
}

void appendAtom(std::string& line, const Datum& atom) {
  const std::optional<double> number = atom.number();
  if (!number) return appendWord(line, toText(atom));
  line += std::isfinite(*number) ? fmt::format("{}", *number) : "0";
}

class PureData final : public MessageSink {
 public:
  PureData(Endpoint peer, const osc::Destinations* only, HealthReport report)
      : peer_(std::move(peer)),
        only_(only),
        reopener_("colla-pd",
                  {[this] { return open(); }, [this] { check(); }, [this] { close(); }, retryPeriod},
                  std::move(report)) {}

  void send(const engine::record::Message& message) override {
    auto line = std::make_shared<Line>(toFudi(message), backlog_);
    if (backlog_ > mostBacklogBytes) {
      flooded_ = true;
    } else {
      reopener_.use([this, line = std::move(line)] { write(*line); });
    }
  }

 private:
  // It counts in the backlog for as long as it lives.
  struct Line {
    Line(std::string bytes, std::atomic<std::size_t>& total) : text(std::move(bytes)), backlog(total) {
      backlog += text.size();
    }
    ~Line() { backlog -= text.size(); }
    Line(const Line&) = delete;
    Line& operator=(const Line&) = delete;

    const std::string text;
    const Seconds made = serverTime();
    std::atomic<std::size_t>& backlog;
  };

  SocketAddress resolve() {
    if (const std::optional<SocketAddress> literal = literalAddress(peer_)) return *literal;
    if (!lookup_.valid()) {
      // A lookup cannot be interrupted, so the shutdown does not wait for this thread.
      std::packaged_task<std::optional<SocketAddress>()> task([peer = peer_] { return lookUp(peer); });
      lookup_ = task.get_future();
      std::thread(std::move(task)).detach();
    }
    if (lookup_.wait_for(lookupPatience) != std::future_status::ready)
      throw std::runtime_error("its name is not resolved yet");
    if (const std::optional<SocketAddress> found = lookup_.get()) return *found;
    throw std::runtime_error("no host has that name");
  }

  bool isWritable(int milliseconds) const {
    pollfd wanted{socket_.get(), POLLOUT, 0};
    return poll(&wanted, 1, milliseconds) == 1;
  }

  Health open() {
    const SocketAddress address = resolve();
    if (const auto refusal = only_ != nullptr ? only_->refusal(peer_, address) : std::nullopt)
      throw std::runtime_error(*refusal);
    socket_ = os::openSocket(address.family(), SOCK_STREAM);
    if (!socket_) throw std::runtime_error(systemProblem());
    if (connect(socket_.get(), address.get(), address.size) != 0 && errno != EINPROGRESS)
      throw std::runtime_error(systemProblem());
    if (!isWritable(connectMs)) throw std::runtime_error("it does not answer");
    int problem = 0;
    socklen_t size = sizeof problem;
    getsockopt(socket_.get(), SOL_SOCKET, SO_ERROR, &problem, &size);
    if (problem != 0) throw std::runtime_error(systemProblem(problem));

    setSocketOption(socket_.get(), IPPROTO_TCP, TCP_NODELAY, 1);
    os::limitUnacknowledged(socket_.get(), std::chrono::milliseconds(patienceMs));
    // A pulled cable is then noticed between cues too.
    os::keepAlive(socket_.get(), std::chrono::seconds(2), std::chrono::seconds(2));
    flooded_ = false;
    opened_ = serverTime();
    return {Health::State::ready, "connected"};
  }

  // What the patch sends back is of no use here.
  void check() {
    if (flooded_) abandon("it cannot keep up with the messages");
    char ignored[4096];
    const ssize_t count = recv(socket_.get(), ignored, sizeof ignored, 0);
    if (count == 0) abandon("it has closed the connection");
    if (count < 0 && errno != EAGAIN && errno != EINTR) abandon(systemProblem());
  }

  void close() { socket_ = Descriptor(); }

  // With no lingering, the system discards what it has not delivered.
  [[noreturn]] void abandon(const std::string& why) const {
    const linger none{1, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_LINGER, &none, sizeof none);
    throw std::runtime_error(why);
  }

  void write(const Line& line) {
    if (line.made < opened_) return;
    for (std::string_view left = line.text; !left.empty();) {
      const ssize_t count = ::send(socket_.get(), left.data(), left.size(), MSG_NOSIGNAL);
      if (count >= 0) {
        left.remove_prefix(static_cast<std::size_t>(count));
        continue;
      }
      if (errno != EAGAIN && errno != EINTR) abandon(systemProblem());
      const int wait = patienceMs - static_cast<int>(1000 * (serverTime() - line.made).count());
      if (wait <= 0 || !isWritable(wait)) abandon("it has stopped reading");
    }
  }

  const Endpoint peer_;
  const osc::Destinations* only_;
  std::atomic<std::size_t> backlog_ = 0;
  std::atomic<bool> flooded_ = false;

  // On the reopener's strand.
  std::future<std::optional<SocketAddress>> lookup_;
  Descriptor socket_;
  Seconds opened_{};
  Reopener reopener_;
};

}  // namespace

std::string toFudi(const engine::record::Message& message) {
  std::vector<Datum> atoms;
  for (const Datum& arg : message.args) flatten(arg, atoms);
  std::string line;
  appendWord(line, message.to);
  for (const Datum& atom : atoms) {
    line += ' ';
    appendAtom(line, atom);
  }
  return line + ";\n";
}

std::unique_ptr<Sink> openPd(Endpoint peer, const osc::Destinations* only, HealthReport report) {
  return std::make_unique<PureData>(std::move(peer), only, std::move(report));
}

}  // namespace colla::server::outputs
