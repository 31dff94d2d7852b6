// Turns what a session's engine was told and did into items. It has no thread and touches no disk.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <variant>

#include "engine/record.hpp"
#include "server/log/inputs.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::log {

class ItemEncoder {
 public:
  struct Begin {
    std::string id;
    std::uint64_t number = 0;
    engine::Seconds origin{};
    double started = 0;  // seconds since 1970
    bool playing = false;
    bool byInput = false;  // the last input began it, not a timer
  };
  struct End {
    engine::Seconds time{};
  };
  struct Setting {
    std::string name;
    std::string value;
  };
  // What had no room on its way here.
  struct Loss {
    std::uint64_t records = 0;
    std::uint64_t inputs = 0;
  };
  using Entry = std::variant<engine::Record, LoggedInput, Begin, End, Setting, Loss>;

  // `common` is what the session's performances share.
  explicit ItemEncoder(Opening common) : common_(std::move(common)) {}

  void take(Entry&& entry);
  // Makes items of all that it has taken.
  void cut();
  // Ends the session.
  void close();
  // For a new database, which has not heard of the present performance.
  void reopen();

  void setServer(std::string name) { common_.server = std::move(name); }
  // The id of the present performance, or nothing.
  std::string current() const { return run_ ? run_->opening.id : std::string(); }
  // Inputs and records that it had no room for, because too many items were waiting.
  std::uint64_t lost() const { return lost_; }

  // The items that wait to be stored. They stay until they are dropped.
  const std::deque<Item>& items() const { return items_; }
  void drop(std::size_t count);

 private:
  struct Run {
    Opening opening;
    Progress progress;
    std::vector<LoggedInput> setup;
    bool changed = true;
    std::uint64_t unmentioned = 0;  // lost records that the trace does not yet tell of
  };

  void note(const engine::Record& record);
  void note(LoggedInput& told);
  void note(const Begin& begin);
  void note(const End& end);
  void note(const Setting& setting);
  void note(const Loss& loss);

  void write(LoggedInput& told);
  void writeHeld();
  void writeFile(const File& file, const std::string& owner, double reach);
  void mentionLoss();
  void advance(engine::Seconds time);
  void add(Item::Kind kind, const std::string& owner, double reach, const std::string& head,
           std::string_view data);

  Opening common_;
  Setup setup_;
  std::optional<Run> run_;
  std::uint64_t lastInput_ = 0;
  std::uint64_t lastCall_ = 0;  // the last input that was a call of the engine
  std::string inputs_;
  std::string page_;
  // Whether any text that the engine has had can tell what is heard between runs. Until then, only the last
  // such hearing is kept, and an idle server with a microphone writes nothing.
  bool heeded_ = false;
  bool heededByPreloads_ = false;
  std::optional<LoggedInput> held_;
  std::map<std::string, engine::Seconds> recentFiles_;  // when each digest was last written

  std::deque<Item> items_;
  std::size_t bytes_ = 0;
  std::uint64_t seq_ = 0;
  std::uint64_t lost_ = 0;
};

}  // namespace colla::server::log
