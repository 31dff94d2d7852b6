// The parts with clients: cue lateness, delivery to a crowd, and reconnections.
#include <fmt/format.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/prctl.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#include "tests/benchmarks/load/load.hpp"
#include "tests/e2e/raw_client.hpp"

namespace colla::test::load {
namespace {

// It divides no period of the score, so cues fall at every phase of the crowd's updates.
constexpr double cuePeriod = 0.007;
constexpr double settlingTime = 0.5;
constexpr int scoreEvents = 1000;
constexpr int reconnections = 2000;
constexpr int warmingReconnections = 500;
constexpr const char* subscription =
    R"({"id":1,"subscribe":{"topics":["status","score","position","messages"],"variables":["$bar"]}})";

// An OSC cue every 7 ms, and 50 messages a second for the clients, `burst` at a time.
std::string scoreFor(const StampedPort& cues, int burst) {
  std::string lamps;
  for (int lamp = 0; lamp < burst; ++lamp) lamps += " lamp $m 0.5 \"red\"\n";
  std::string score = fmt::format(
      "oscsend cue : {} \"/cue\"\n$n := 0\n$m := 0\nloop {} ms {{\n cue $n\n $n := $n + 1\n}}\n"
      "loop {} ms {{\n{} $m := $m + 1\n}}\n",
      cues.port(), std::round(cuePeriod * 1000), 20 * burst, lamps);
  for (int event = 0; event < scoreEvents; ++event) score += fmt::format("NOTE {} 1\n", 60 + event % 12);
  return score;
}

// What to add to a server's time to get ours.
double clockOffset(Client& client) {
  double shortest = 1;
  double offset = 0;
  for (int probe = 0; probe < 300; ++probe) {
    const double sent = now();
    const double reading = client.must(R"({"clock":{}})").clock().server_time();
    const double trip = now() - sent;
    if (trip < shortest) offset = sent + (shortest = trip) / 2 - reading;
  }
  return offset;
}

// The least that any program could do: sleep until each date, and send a packet.
void runBareLoop(double start, double end, int port, bool realTime) {
  prctl(PR_SET_TIMERSLACK, 1);
  const sched_param priority{.sched_priority = 4};
  if (realTime) sched_setscheduler(0, SCHED_FIFO, &priority);
  const server::SocketAddress address = LocalSocket::address(port);
  const server::Descriptor sender(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  for (std::int64_t n = 0; now() < end; ++n) {
    const std::string packet = server::osc::encode("/cue", {{n}});
    double whole = 0;
    const double part = std::modf(start + static_cast<double>(n) * cuePeriod, &whole);
    const timespec date{static_cast<std::time_t>(whole), static_cast<long>(part * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &date, nullptr);
    sendto(sender.get(), packet.data(), packet.size(), 0, address.get(), address.size);
  }
}

// In milliseconds, of the packets that were due from `from` on.
std::vector<double> lateness(const StampedPort& port, double start, double from) {
  std::vector<double> values;
  for (const StampedPort::Packet& packet : port.packets) {
    const double due = start + static_cast<double>(packet.number) * cuePeriod;
    if (due >= from) values.push_back((packet.time - due) * 1000);
  }
  return values;
}

RawClient connectTo(const Served& served) {
  RawClient client(served.url);
  if (served.tls) client.startTls(*served.tls);
  return client;
}

class Audience {
 public:
  // They all come at once, as displays do when the server is back. TLS shakes hands with each in turn.
  Audience(const Served& served, int count) : poller_(epoll_create1(EPOLL_CLOEXEC)) {
    for (int index = 0; index < count; ++index)
      members_.emplace_back(connectTo(served)).askUpgrade("/ws", "colla.v1.proto");
    for (RawClient& member : members_) {
      if (member.head().find(" 101 ") == std::string::npos) throw std::runtime_error("a client was refused");
      member.send(subscription);
      epoll_event event{EPOLLIN, {.ptr = &member}};
      epoll_ctl(poller_.get(), EPOLL_CTL_ADD, member.descriptor(), &event);
    }
    const double end = now() + 60;
    while (subscribed_ < count && now() < end) listen(0, 0);
    if (subscribed_ < count) throw std::runtime_error("the clients were not all answered");
  }

  // Reads for a moment, and notes the delay of each message that was due from `from` on.
  void listen(double offset, double from) {
    std::array<epoll_event, 256> events{};
    const int count = epoll_wait(poller_.get(), events.data(), events.size(), 50);
    for (int index = 0; index < count; ++index) {
      RawClient& member = *static_cast<RawClient*>(events[index].data.ptr);
      if (!member.fill()) throw std::runtime_error("a client was dropped");
      const double arrived = now();
      while (const std::optional<RawClient::Frame> frame = member.take()) {
        // The snapshot is the only long one, and takes this program longer to read than the server to send.
        if (frame->payload.size() > 4096 || !message_.ParseFromString(frame->payload)) continue;
        subscribed_ += message_.has_response() ? 1 : 0;
        const double due = message_.update().time() + offset;
        if (message_.update().has_message() && due >= from) delays.push_back((arrived - due) * 1000);
      }
    }
  }

  std::vector<double> delays;  // ms

 private:
  server::Descriptor poller_;
  std::list<RawClient> members_;
  v1::ServerMessage message_;
  int subscribed_ = 0;
};

double peakMegabytes(const Process& process) {
  std::ifstream status("/proc/" + std::to_string(process.id()) + "/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes * 1024 / 1e6;
}

void measureCues(const Settings& settings, int clients) {
  const Scratch folder;
  StampedPort cues;
  StampedPort bare;
  const Served served(settings, folder, scoreFor(cues, settings.burst));
  Client conductor(served.url, true);
  const double offset = clockOffset(conductor);
  const bool realTime = served.metric("colla_realtime_threads") > 0;
  const std::string name = clients == 0 ? "idle" : fmt::format("{} clients", clients);
  const double memoryAlone = served.metric("process_resident_memory_bytes");
  const double joining = now();
  Audience audience(served, clients);
  if (clients > 0) report(name + ": time for all to connect and get the score", now() - joining, "s");

  conductor.transport("start");
  const double start = conductor.must(R"({"getStatus":{}})").status().run_start() + offset;
  // Between the server's cues, so that the two do not wait for each other.
  const double bareStart = start + cuePeriod / 2;
  const double processorBefore = served.metric("process_cpu_seconds_total");
  const double from = now() + settlingTime;
  {
    const std::jthread loop(runBareLoop, bareStart, from + settings.seconds, bare.port(), realTime);
    while (now() < from + settings.seconds) {
      audience.listen(offset, from);
      cues.collect();
      bare.collect();
    }
  }
  const double load =
      (served.metric("process_cpu_seconds_total") - processorBefore) / (now() - from + settlingTime);

  const double ours = percentile(lateness(cues, start, from), 99);
  const double least = percentile(lateness(bare, bareStart, from), 99);
  report(fmt::format("{}: cue lateness, p99, {} real-time priority", name, realTime ? "with" : "without"),
         ours, "ms");
  report(name + ": a bare timer loop, p99", least, "ms");
  report(name + ": the difference", ours - least, "ms", "under 0.25 ms", ours - least < 0.25);
  report(name + ": the server's use of one core", load * 100, "%");
  if (clients == 0) return;
  const double delivery = percentile(audience.delays, 99);
  const double memory = peakMegabytes(served.process);
  report(name + ": updates a second to each",
         static_cast<double>(audience.delays.size()) / clients / settings.seconds, "");
  report(name + ": delivery, median", percentile(audience.delays, 50), "ms");
  report(name + ": delivery, p99", delivery, "ms", "under 20 ms", delivery < 20);
  report(name + ": the server's peak memory", memory, "MB", "under 150 MB", memory < 150);
  report(name + ": its memory for each",
         (served.metric("process_resident_memory_bytes") - memoryAlone) / 1e3 / clients, "kB");
}

}  // namespace

void measureIdle(const Settings& settings) { measureCues(settings, 0); }
void measureCrowd(const Settings& settings) { measureCues(settings, settings.clients); }

void measureReconnections(const Settings& settings) {
  const Scratch folder;
  const StampedPort cues;
  const Served served(settings, folder, scoreFor(cues, settings.burst), {"--start"});
  // Every other one leaves in good order, and the rest with a reset.
  const auto reconnect = [&served](int count) {
    for (int index = 0; index < count; ++index) {
      RawClient client = connectTo(served);
      client.upgrade();
      client.send(subscription);
      for (RawClient::Frame frame; !(frame = client.receive()).payload.starts_with(R"({"response")");) {
        if (frame.opcode == 0) throw std::runtime_error("a client was dropped");
      }
      if (index % 2 == 0) {
        client.abort();
        continue;
      }
      client.send("\x03\xE8", RawClient::close);
      client.awaitClose();
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
    return std::pair(served.metric("process_resident_memory_bytes") / 1e6, served.metric("process_open_fds"));
  };
  const auto before = reconnect(warmingReconnections);
  const auto after = reconnect(reconnections);
  const std::string name = fmt::format("{} reconnections: growth of ", reconnections);
  report(name + "memory", after.first - before.first, "MB", "flat", after.first - before.first < 2);
  report(name + "descriptors", after.second - before.second, "", "flat", after.second <= before.second);
}

}  // namespace colla::test::load
