// A real nats-server on a free port of the loopback address, with servers and hubs around it.
#pragma once

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <string>

#include "tests/e2e/harness.hpp"

namespace colla::test {

class FleetHarness : public EndToEnd {
 protected:
  // A server or a hub.
  struct Node {
    Process* process = nullptr;
    std::string url;
    std::string data;
  };

  // On the same port and storage each time.
  void startBroker(const std::string& settings = "", bool jetStream = true) {
    // Debian keeps it outside a user's PATH.
    const std::string program =
        std::filesystem::exists("/usr/sbin/nats-server") ? "/usr/sbin/nats-server" : "nats-server";
    const std::string storage = jetStream ? "jetstream { store_dir: broker }\n" : "";
    broker = &launch(
        {program, "-c", folder.write("broker.conf", "listen: " + address + "\n" + storage + settings)});
    waitUntil("the broker", [this] {
      return broker->err().find("Server is ready") != std::string::npos || !broker->running();
    });
    if (!broker->running()) throw std::runtime_error("nats-server did not start: " + broker->err());
  }

  Node start(const std::string& command, const std::string& data, const Words& more) {
    Words words{COLLA_PROGRAM, command, "--port", "0",
                "--data-dir",  data,    "--nats", "nats://" + login + address};
    words.insert(words.end(), more.begin(), more.end());
    Process& process = launch(words);
    waitUntil("a URL", [&] { return process.out().ends_with('\n') || !process.running(); });
    if (!process.running()) throw std::runtime_error(command + " did not start: " + process.err());
    return {&process, process.out().substr(0, process.out().find('\n')), data};
  }

  double metric(const Node& node, const std::string& name) {
    url = node.url;
    const std::string text = fetch("/metrics");
    const std::size_t line = text.find("\ncolla_" + name + " ");
    if (line == std::string::npos) throw std::runtime_error("there is no metric " + name);
    return std::stod(text.substr(text.find(' ', line)));
  }

  void awaitMore(const Node& node, const std::string& name, double more = 1) {
    const double wanted = metric(node, name) + more;
    waitUntil("more " + name, [&] { return metric(node, name) >= wanted; });
  }

  // Empty when it has none of that key.
  static std::string alarmOf(Client& client, const std::string& key) {
    const v1::Status status = client.must(R"({"getStatus":{}})").status();
    const auto found = std::find_if(status.alarms().begin(), status.alarms().end(),
                                    [&](const v1::Alarm& alarm) { return alarm.key() == key; });
    return found != status.alarms().end() ? found->text() : "";
  }

  // With no text, waits for the alarm to end.
  static void awaitAlarm(const Node& node, const std::string& key, const std::string& text) {
    Client client(node.url, true);
    waitUntil("the alarm " + key + " to say \"" + text + "\"", [&] {
      const std::string now = alarmOf(client, key);
      return text.empty() ? now.empty() : now.find(text) != std::string::npos;
    });
  }

  std::string address = LocalSocket(SOCK_STREAM).endpoint();
  std::string login;  // "user:password@"
  Process* broker = nullptr;
};

}  // namespace colla::test
