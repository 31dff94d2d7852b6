// Sends frames through a Session to a whole server, whose data folder is a scratch one. Each line is a
// frame: JSON if it starts with a brace, and otherwise protobuf. Every request must be answered.
//
// Nothing that is sent can open a socket, look up a name or open a device, and commands are not allowed.
#include <condition_variable>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "colla/v1/api.pb.h"
#include "server/server.hpp"
#include "server/support/failure.hpp"
#include "server/web/sessions/session.hpp"
#include "tests/fuzz/mutate.hpp"
#include "tests/fuzz/no_world.hpp"
#include "tests/fuzz/require.hpp"
#include "tests/server/scratch.hpp"

namespace colla::fuzz {
namespace {

using server::Failure;
using server::codec::Encoding;

// Unset for a frame that is no request.
std::optional<std::string> asProtobuf(const std::string& json) {
  try {
    v1::Request request;
    server::codec::decode(request, json, Encoding::json);
    return request.SerializeAsString();
  } catch (const Failure&) {
    return std::nullopt;
  }
}

class Rig {
 public:
  Rig() {
    server::ServeOptions options;
    options.dataFolder = folder_.path("data");
    options.api.address.port = 0;
    allowOneSocket();  // it is never served
    server_ = std::make_unique<server::Server>(options);
  }

  void exchange(const std::vector<std::string>& frames, Encoding encoding) {
    server::web::ApiServer& api = server_->api();
    std::shared_ptr<server::web::Session> session;
    api.network().await([&] {
      session = std::make_shared<server::web::Session>(
          server::web::Context{api.routes(), api.broadcaster(), api.network(), false, 1e9}, encoding,
          "fuzzer");
      session->open([this] { wake(); });
      for (const std::string& frame : frames) {
        const bool isJson = frame.starts_with('{');
        const std::optional<std::string> binary =
            isJson && encoding == Encoding::binary ? asProtobuf(frame) : std::nullopt;
        session->receive(binary.value_or(frame), isJson && !binary ? Encoding::json : Encoding::binary);
      }
      // Answers come in order, so this one's comes last. The next input finds the server at rest.
      for (const char* last : {R"({"setDesk":{"locked":false}})", R"({"selectInput":{"none":{}}})",
                               R"({"loadScore":{"text":""}})", R"({"id":4000000000,"getStatus":{}})"})
        session->receive(last, Encoding::json);
    });
    // If no answer comes, libFuzzer's timeout reports it.
    for (bool answered = false; !answered;) {
      awaitWake();
      api.network().await([&] {
        while (const server::codec::Frame frame = session->take()) answered |= isLastAnswer(*frame, encoding);
      });
    }
    api.network().await([&] { std::exchange(session, nullptr)->close(); });
  }

 private:
  static bool isLastAnswer(const std::string& frame, Encoding encoding) {
    if (encoding == Encoding::json) {
      require(frame.starts_with('{') && frame.ends_with('}'), "a JSON frame is an object");
      return frame.find(R"("id":4000000000)") != std::string::npos;
    }
    v1::ServerMessage message;
    require(message.ParseFromString(frame), "a client can read what the server sends");
    require(message.response().error().code() != v1::Error::CODE_INTERNAL,
            "no internal fault: " + message.response().error().text());
    return message.response().id() == 4'000'000'000;
  }

  void wake() {
    const std::lock_guard lock(mutex_);
    awake_ = true;
    woken_.notify_one();
  }

  void awaitWake() {
    std::unique_lock lock(mutex_);
    woken_.wait(lock, [this] { return std::exchange(awake_, false); });
  }

  test::Scratch folder_;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool awake_ = false;
  std::unique_ptr<server::Server> server_;
};

// Protobuf's field 1 is a newline, so in a binary frame a newline is written as this byte, and the reverse.
std::string swapNewlines(std::string bytes) {
  constexpr char standIn = '\xFE';
  for (char& byte : bytes) byte = byte == '\n' ? standIn : byte == standIn ? '\n' : byte;
  return bytes;
}

std::vector<std::string> linesOf(const std::uint8_t* data, std::size_t size) {
  std::istringstream text({data, data + size});
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

void send(const std::uint8_t* data, std::size_t size) {
  constexpr int inputsPerServer = 500;  // more is quicker, but leaves more state behind each finding
  static int inputs = 0;
  static std::unique_ptr<Rig> rig;
  if (inputs++ % inputsPerServer == 0) {
    rig.reset();
    rig = std::make_unique<Rig>();
  }
  // After the server's own statics, so that it runs before they are destroyed.
  [[maybe_unused]] static const int registered = std::atexit([] { rig.reset(); });

  std::vector<std::string> frames = linesOf(data, size);
  for (std::string& frame : frames) {
    if (!frame.starts_with('{')) frame = swapNewlines(frame);
  }
  rig->exchange(frames, size % 2 == 0 ? Encoding::json : Encoding::binary);
}

// So that libFuzzer has protobuf to work on.
std::string withLastFrameInProtobuf(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  const std::size_t start = text.rfind('\n') + 1;
  const std::optional<std::string> binary = asProtobuf(text.substr(start));
  return binary ? text.substr(0, start) + swapNewlines(*binary) : text;
}

}  // namespace
}  // namespace colla::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  colla::fuzz::send(data, size);
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t maxSize,
                                               unsigned seed) {
  if (seed % 10 == 0)
    return colla::fuzz::withLastFrameInProtobuf(data, size).copy(reinterpret_cast<char*>(data), maxSize);
  static colla::fuzz::Mutator mutate({"0", "-1", "0.5", "1e-300", "1e308", "-1e308", "65536", "2147483648",
                                      "4294967295", "9223372036854775807", "null", "[]", "{}", "true"});
  return mutate(data, size, maxSize, seed);
}
