#include "tests/e2e/harness.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

#include "server/codec/frame.hpp"
#include "server/codec/json.hpp"

namespace colla::test {
namespace {

// Long enough for a loaded machine.
constexpr std::chrono::seconds patience{40};

std::vector<char*> pointers(const Words& words) {
  std::vector<char*> list;
  for (const std::string& word : words) list.push_back(const_cast<char*>(word.c_str()));
  list.push_back(nullptr);
  return list;
}

}  // namespace

void waitUntil(const std::string& what, const std::function<bool()>& done) {
  const auto end = std::chrono::steady_clock::now() + patience;
  while (!done()) {
    if (std::chrono::steady_clock::now() > end) throw std::runtime_error("gave up waiting for " + what);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

std::string quote(const std::string& text) {
  std::string json;
  engine::appendJsonString(json, text);
  return json;
}

Process::Process(const Scratch& folder, const Words& words) : folder_(folder) {
  static int count = 0;
  name_ = "process-" + std::to_string(++count);
  // No sound server but the test's own can be found.
  const Words environment{std::string("PATH=") + std::getenv("PATH"),
                          "HOME=" + folder.path(),
                          "XDG_RUNTIME_DIR=" + folder.path(),
                          "PULSE_SERVER=unix:" + folder.path("pulse/native"),
                          "JACK_DEFAULT_SERVER=colla-test-" + std::to_string(getpid()),
                          "JACK_NO_START_SERVER=1"};
  const std::vector<char*> arguments = pointers(words);
  const std::vector<char*> variables = pointers(environment);
  const std::string root = folder.path();
  const std::string outName = folder.path(name_ + ".out");
  const std::string errName = folder.path(name_ + ".err");
  id_ = fork();
  if (id_ < 0) throw std::runtime_error("cannot start " + words[0]);
  if (id_ != 0) return;
  // Even a test that crashes leaves nothing running.
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(open(outName.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDOUT_FILENO);
  dup2(open(errName.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDERR_FILENO);
  if (chdir(root.c_str()) == 0) execvpe(arguments[0], arguments.data(), variables.data());
  _exit(127);
}

Process::~Process() {
  try {
    stop(SIGTERM);
  } catch (const std::exception&) {
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
}

bool Process::running() {
  int status = 0;
  if (status_ < 0 && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_ < 0;
}

int Process::wait() {
  waitUntil("a process to end", [this] { return !running(); });
  return status_;
}

int Process::stop(int signal) {
  if (running()) kill(id_, signal);
  return wait();
}

Client::Client(const std::string& url, bool binary)
    : socket(url, binary ? server::codec::binarySubprotocol : server::codec::jsonSubprotocol),
      binary_(binary) {
  hello = receive().hello();
}

void Client::send(const std::string& request) {
  if (!binary_) return socket.send(request, false);
  v1::Request message;
  server::codec::decode(message, request, server::codec::Encoding::json);
  socket.send(message.SerializeAsString(), true);
}

v1::ServerMessage Client::receive() {
  // Updates may keep coming while the awaited one never does.
  if (std::chrono::steady_clock::now() > born_ + 2 * patience)
    throw std::runtime_error("the test took too long");
  const std::optional<std::string> frame = socket.receive(patience);
  if (!frame) throw std::runtime_error("no message came from the server");
  v1::ServerMessage message;
  if (!binary_) server::codec::fromJson(message, engine::parseJson(*frame));
  if (binary_ && !message.ParseFromString(*frame)) throw std::runtime_error("the server sent a bad frame");
  return message;
}

v1::Response Client::response() {
  for (;;) {
    v1::ServerMessage message = receive();
    if (message.has_response()) return message.response();
    unread_.push_back(std::move(message));
  }
}

v1::Response Client::ask(const std::string& request) {
  send(request);
  return response();
}

v1::Response Client::must(const std::string& request) {
  v1::Response answer = ask(request);
  if (answer.has_error()) throw std::runtime_error(request + " failed: " + answer.error().text());
  return answer;
}

v1::ServerMessage Client::next() {
  if (unread_.empty()) unread_.push_back(receive());
  v1::ServerMessage message = std::move(unread_.front());
  unread_.pop_front();
  if (message.has_response()) throw std::runtime_error("unexpected " + server::codec::toJson(message));
  for (const v1::Snapshot::Cursor& cursor : message.snapshot().cursors()) {
    if (cursor.topic() == v1::TOPIC_MESSAGES) lastCue_ = cursor.number();
  }
  if (message.update().has_message()) {
    EXPECT_EQ(message.update().number(), ++lastCue_);
  }
  return message;
}

v1::Update Client::update(v1::Topic topic) {
  for (;;) {
    const v1::ServerMessage message = next();
    if (message.update().topic() == topic) return message.update();
  }
}

Words Client::cues(int count) {
  Words texts;
  while (count-- > 0) {
    const v1::Cue cue = update(v1::TOPIC_MESSAGES).message();
    v1::Value args;
    *args.mutable_tab()->mutable_items() = cue.args();
    texts.push_back(cue.to() + " " + server::codec::toJson(args));
  }
  return texts;
}

std::string Client::problem() {
  for (;;) {
    const v1::Record record = update(v1::TOPIC_TRACE).record();
    if (record.has_error()) return record.error().text();
    if (record.has_warning()) return record.warning().text();
  }
}

void EndToEnd::TearDown() {
  clients.clear();
  if (server != nullptr) {
    EXPECT_EQ(server->stop(SIGTERM), 0);
  }
  for (; !processes_.empty(); processes_.pop_back()) {
    if (HasFailure()) std::cerr << processes_.back().err().substr(0, 4000);
  }
}

Process& EndToEnd::launch(const Words& words) { return processes_.emplace_back(folder, words); }

Outcome EndToEnd::run(const Words& words) {
  Process process(folder, words);
  const int status = process.wait();
  return {status, process.out(), process.err()};
}

Outcome EndToEnd::colla(Words arguments) {
  arguments.insert(arguments.begin(), COLLA_PROGRAM);
  return run(arguments);
}

Outcome EndToEnd::ctl(Words arguments) {
  arguments.insert(arguments.begin(), {"ctl", "--url", url});
  return colla(arguments);
}

void EndToEnd::serve(Words arguments) {
  arguments.insert(arguments.begin(), {COLLA_PROGRAM, "serve", "--port", "0"});
  server = &launch(arguments);
  waitUntil("the server's URL", [this] { return server->out().ends_with('\n') || !server->running(); });
  if (!server->running()) throw std::runtime_error("the server did not start: " + server->err());
  url = server->out();
  url.pop_back();
}

Client& EndToEnd::connect(const std::string& topics, bool binary) {
  Client& client = clients.emplace_back(url, binary);
  client.must(R"({"subscribe":{"topics":[)" + topics + "]}}");
  return client;
}

std::string EndToEnd::fetch(const std::string& path, const std::string& headers) const {
  const int port = std::stoi(url.substr(url.rfind(':') + 1));
  const LocalSocket socket(SOCK_STREAM);
  socket.connectTo(port);
  socket.sendTo(port, "GET " + path + " HTTP/1.1\r\n" + headers + "Connection: close\r\n\r\n");
  std::string answer;
  for (std::string part; !(part = socket.receive()).empty();) answer += part;
  return answer;
}

const std::vector<int> tune{60, 64, 67, 72, 71, 65, 62, 69};

std::string tuneScore() {
  std::string score = "BPM 120\n";
  for (std::size_t i = 0; i < tune.size(); ++i) {
    score += "NOTE " + std::to_string(tune[i]) + " 1 n" + std::to_string(i) + "\n  cue " + std::to_string(i) +
             "\n";
  }
  return score;
}

Words tuneCues(const std::string& prefix) {
  Words cues;
  for (std::size_t i = 0; i < tune.size(); ++i) cues.push_back(prefix + "cue [" + std::to_string(i) + "]");
  return cues;
}

}  // namespace colla::test
