// Runs the real program, and talks to it as its users do. Everything stays on the loopback address
// and in a temporary folder, sound servers included. A wait that runs out throws.
#pragma once

#include <gtest/gtest.h>
#include <sys/types.h>

#include <deque>
#include <functional>
#include <list>
#include <string>
#include <vector>

#include "colla/v1/api.pb.h"
#include "server/web/http/web_client.hpp"
#include "tests/server/local_socket.hpp"
#include "tests/server/scratch.hpp"

namespace colla::test {

using Words = std::vector<std::string>;

void waitUntil(const std::string& what, const std::function<bool()>& done);
// A JSON string.
std::string quote(const std::string& text);

class Process {
 public:
  // It runs in `folder`, and its output goes to files there.
  Process(const Scratch& folder, const Words& words);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // The exit status, or 128 plus the signal.
  int wait();
  int stop(int signal);
  bool running();
  pid_t id() const { return id_; }
  std::string out() const { return folder_.read(name_ + ".out"); }
  std::string err() const { return folder_.read(name_ + ".err"); }

 private:
  const Scratch& folder_;
  std::string name_;
  pid_t id_ = 0;
  int status_ = -1;
};

class Client {
 public:
  Client(const std::string& url, bool binary);

  // Requests are written in JSON, and sent in the client's encoding.
  void send(const std::string& request);
  v1::Response response();
  v1::Response ask(const std::string& request);
  // Throws when the request fails.
  v1::Response must(const std::string& request);
  void load(const std::string& score) { must(R"({"loadScore":{"text":)" + quote(score) + "}}"); }
  void transport(const std::string& action) { must(R"({"transport":{"action":")" + action + "\"}}"); }
  void evaluate(const std::string& text) { must(R"({"evaluate":{"text":)" + quote(text) + "}}"); }

  // The next message that is not a response.
  v1::ServerMessage next();
  // Skips to an update of that topic.
  v1::Update update(v1::Topic topic);
  // The next plain messages, as "lamp [1]". Checks that their numbers have no gap.
  Words cues(int count);
  // Skips to an error or a warning of the trace.
  std::string problem();

  server::web::WebClient socket;
  v1::ServerHello hello;

 private:
  v1::ServerMessage receive();

  bool binary_;
  std::chrono::steady_clock::time_point born_ = std::chrono::steady_clock::now();
  std::deque<v1::ServerMessage> unread_;
  std::uint64_t lastCue_ = 0;
};

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

class EndToEnd : public testing::Test {
 protected:
  void TearDown() override;

  // Ended when the test is, the last first.
  Process& launch(const Words& words);
  Outcome run(const Words& words);
  Outcome colla(Words arguments);
  Outcome ctl(Words arguments);

  // Starts `colla serve` on a free port.
  void serve(Words arguments = {});
  Client& connect(const std::string& topics = R"("messages")", bool binary = false);
  // The whole answer to an HTTP request.
  std::string fetch(const std::string& path, const std::string& headers = "Host: localhost\r\n") const;

  Scratch folder;
  Process* server = nullptr;
  std::string url;
  std::list<Client> clients;

 private:
  std::list<Process> processes_;
};

// Eight notes at 120, with the message `cue N` on each.
extern const std::vector<int> tune;
std::string tuneScore();
Words tuneCues(const std::string& prefix = "");

}  // namespace colla::test
