// The upkeep of a server's log, on a thread apart from the writer's: syncing, deleting and retention.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "server/log/store/store.hpp"
#include "server/support/strand.hpp"

namespace colla::server::log {

class RetentionWorker {
 public:
  // Told after each round of what is wrong, if anything is.
  using Complain = std::function<void(const std::string& text)>;

  RetentionWorker(std::filesystem::path dataFolder, const Retention& retention, Complain complain);
  ~RetentionWorker() { stop(); }
  void start();
  void stop();

 private:
  void round();

  std::filesystem::path dataFolder_;
  Retention retention_;
  Complain complain_;
  std::optional<Store> store_;
  Strand strand_{"colla-retention"};
  Timer timer_{strand_};
};

}  // namespace colla::server::log
