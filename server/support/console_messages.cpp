#include "server/support/console_messages.hpp"

#include <spdlog/async_logger.h>
#include <spdlog/details/thread_pool.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <algorithm>

namespace colla::server::console {
namespace {

// Lines that may wait for a slow terminal before the oldest are dropped.
constexpr std::size_t queuedLines = 2048;
constexpr std::size_t longestLine = 2000;

std::shared_ptr<spdlog::details::thread_pool> writer;
std::shared_ptr<spdlog::async_logger> logger;

void write(spdlog::level::level_enum level, std::string_view text) {
  if (!logger || !logger->should_log(level)) return;
  // Text from a score or a client must not forge a line or steer the terminal.
  std::string line(text.substr(0, longestLine));
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  logger->log(level, spdlog::string_view_t(line));
}

}  // namespace

void open(std::string_view level) {
  writer = std::make_shared<spdlog::details::thread_pool>(queuedLines, 1);
  logger =
      std::make_shared<spdlog::async_logger>("colla", std::make_shared<spdlog::sinks::stderr_color_sink_mt>(),
                                             writer, spdlog::async_overflow_policy::overrun_oldest);
  logger->set_pattern("%H:%M:%S.%e %^%l%$: %v");
  logger->set_level(spdlog::level::from_str(std::string(level)));
}

void close() {
  // The thread ends first, so that nothing is freed while it could still be writing.
  writer.reset();
  logger.reset();
}

void debug(std::string_view text) { write(spdlog::level::debug, text); }
void info(std::string_view text) { write(spdlog::level::info, text); }
void warning(std::string_view text) { write(spdlog::level::warn, text); }
void error(std::string_view text) { write(spdlog::level::err, text); }

}  // namespace colla::server::console
