// What each named display shows. It has no thread, clock or file of its own.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>

#include "colla/v1/display.pb.h"
#include "engine/record.hpp"

namespace colla::server::requests {

class Displays {
 public:
  // Throws Failure.
  void assign(const v1::Display& assignment);
  // A client shows it.
  void open(const std::string& name);
  // Any record. Throws Failure for a `display` message that cannot be carried out.
  void take(const engine::Record& record);

  // Whether the state has changed since the last call.
  bool takeChange() { return std::exchange(changed_, false); }
  v1::Displays state() const;
  // The operator's choices alone.
  v1::Displays assignments() const;

 private:
  v1::Display& find(const std::string& name);
  void obey(const std::vector<engine::Datum>& args, double time);

  std::map<std::string, v1::Display> displays_;
  std::set<std::string> assigned_;
  v1::Display newcomer_;  // what was sent to all
  engine::Seconds runStart_{};
  bool changed_ = true;
};

}  // namespace colla::server::requests
