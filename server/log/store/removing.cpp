// Deleting, and retention. Both go in short steps, so that a server's writes get their turn.
#include <sys/stat.h>

#include <algorithm>
#include <limits>
#include <thread>

#include "server/log/store/database.hpp"
#include "server/log/store/schema.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;

// One step: fewer commits against a shorter wait for the writer.
constexpr std::size_t stepItems = 1000;
constexpr std::int64_t stepBytes = 8 << 20;
constexpr std::chrono::milliseconds breather{20};  // between two
// What an item costs in its table and indexes, besides its data.
constexpr std::int64_t itemOverhead = 200;
// Free pages that are kept for reuse before the file is shrunk.
constexpr int sparePages = 64;
constexpr double secondsInADay = 86400;
// Retention takes a finished performance whole if it is shorter than this, and else from its start.
constexpr double wholeSeconds = secondsInADay;
// A recording that changed this recently is still being written.
constexpr double openSeconds = 30;

class Step {
 public:
  bool full() const { return positions_.size() >= stepItems || bytes_ >= stepBytes; }
  bool empty() const { return positions_.empty(); }
  void add(std::int64_t position, std::int64_t bytes) {
    positions_.push_back(position);
    bytes_ += bytes;
  }

  // Inside a transaction.
  void erase(Database& db) const {
    for (const std::int64_t position : positions_) db.run("DELETE FROM items WHERE position = ?", position);
    if (db.number("PRAGMA freelist_count") > sparePages) db.run("PRAGMA incremental_vacuum");
  }

 private:
  std::vector<std::int64_t> positions_;
  std::int64_t bytes_ = 0;
};

// The last position that no destination still needs.
std::int64_t acknowledged(Database& db) {
  return db.number("SELECT coalesce(min(acknowledged), ?) FROM destinations",
                   std::numeric_limits<std::int64_t>::max());
}

// Inside a transaction.
void hide(Database& db, const std::string& id) {
  db.run("UPDATE performances SET deleted = 1 WHERE id = ?", id);
  db.run("UPDATE sessions SET swept = 0 WHERE id = (SELECT session FROM performances WHERE id = ?)", id);
  // Or an offer to resume, which this run had ended, would come back.
  db.run(
      "UPDATE performances SET declined = 1 WHERE rowid = (SELECT q.rowid FROM performances q, performances "
      "p "
      "WHERE p.id = ? AND q.server = p.server AND q.rowid < p.rowid ORDER BY q.rowid DESC LIMIT 1)",
      id);
}

// Removes the items of deleted performances, and the inputs of a finished session that come after its last
// performance. Earlier inputs stay, since they led to the state that this performance began in.
bool sweep(Database& db) {
  const std::string finished =
      "SELECT id FROM sessions s WHERE NOT swept AND closed AND NOT EXISTS "
      "(SELECT 1 FROM received WHERE session = s.id AND first > 1 AND first < ?)";
  if (db.number("SELECT 1 FROM performances WHERE deleted") == 0 && !db.query(finished, epilogue).next()) {
    return false;
  }
  Step step;
  db.transaction([&] {
    const std::int64_t limit = acknowledged(db);
    // True if there were none at all.
    const auto gather = [&](Rows&& rows) {
      bool none = true;
      while (rows.next()) {
        none = false;
        if (step.full() || rows.integer(0) > limit) break;
        step.add(rows.integer(0), rows.integer(1));
      }
      return none;
    };
    std::vector<std::string> emptied;
    for (Rows hidden = db.query("SELECT id FROM performances WHERE deleted");
         !step.full() && hidden.next();) {
      if (gather(db.query("SELECT position, length(data) FROM items WHERE owner = ?", hidden.bytes(0)))) {
        emptied.push_back(hidden.bytes(0));
      }
    }
    for (Rows sessions = db.query(finished, epilogue); !step.full() && sessions.next();) {
      if (gather(db.query("SELECT position, length(data) FROM items WHERE owner = ?1 AND kind IN (2, 3) AND "
                          "reach >= (SELECT coalesce(max(end_input), 0) FROM performances "
                          "WHERE session = ?1 AND NOT deleted)",
                          sessions.bytes(0)))) {
        emptied.push_back(sessions.bytes(0));
      }
    }
    for (const std::string& id : emptied) {
      // On a hub, the row of one that still runs stays, to claim the items yet to come.
      db.run("DELETE FROM performances WHERE id = ? AND NOT running", id);
      db.run("UPDATE sessions SET swept = 1 WHERE id = ?", id);
    }
    step.erase(db);
  });
  return !step.empty();
}

// Takes what is oldest, among items and recordings alike, while it is too old or the whole too large.
class Trimmer {
 public:
  Trimmer(Database& db, const fs::path& recordings, const Retention& retention, double now)
      : db_(db), cutoff_(retention.days ? now - *retention.days * secondsInADay : -endless) {
    double used = static_cast<double>((db.number("PRAGMA page_count") - db.number("PRAGMA freelist_count")) *
                                      db.number("PRAGMA page_size"));
    std::error_code error;
    for (fs::directory_iterator file(recordings, error), end; file != end; file.increment(error)) {
      struct stat status {};
      if (file->path().extension() != ".flac" || ::stat(file->path().c_str(), &status) != 0) continue;
      const Sound sound{static_cast<double>(status.st_mtime), static_cast<double>(status.st_size), *file};
      used += sound.bytes;
      if (sound.changed < now - openSeconds) sounds_.push_back(sound);
    }
    std::sort(sounds_.begin(), sounds_.end(),
              [](const Sound& a, const Sound& b) { return a.changed > b.changed; });
    excess_ = retention.megabytes ? used - *retention.megabytes * 1e6 : -endless;
  }

  // Also returns the performances that are to go whole.
  std::pair<Tidied, std::vector<std::string>> run() {
    const std::int64_t limit = acknowledged(db_);
    Tidied tidied;
    Step step;
    std::map<std::string, double> reached;  // by performance
    std::vector<std::string> whole;
    // A performance keeps its opening and its score to the last.
    for (Rows item = db_.query("SELECT position, written, length(i.data) + CASE kind WHEN 3 THEN (SELECT "
                               "length(data) FROM files "
                               "  WHERE digest = head AND part = i.part) ELSE 0 END, kind, owner, i.reach, "
                               "  NOT p.running AND p.reach < ? AND NOT p.deleted "
                               "FROM items i LEFT JOIN performances p ON p.id = owner "
                               "WHERE kind = 1 OR owner = i.session ORDER BY position",
                               wholeSeconds);
         item.next();) {
      removeSounds(item.real(1));
      if (!isDue(item.real(1))) break;
      tidied.heldBack = item.integer(0) > limit;
      if (tidied.heldBack) break;
      if (item.integer(6) != 0) whole.push_back(item.bytes(4));
      tidied.more = step.full() || !whole.empty();
      if (tidied.more) break;
      step.add(item.integer(0), item.integer(2));
      excess_ -= static_cast<double>(item.integer(2) + itemOverhead);
      if (item.integer(3) == static_cast<int>(Item::Kind::records)) reached[item.bytes(4)] = item.real(5);
    }
    if (!tidied.more) removeSounds(endless);
    if (step.empty() && whole.empty()) return {tidied, whole};

    db_.transaction([&] {
      step.erase(db_);
      for (const auto& entry : reached) {
        db_.run("UPDATE performances SET trimmed = max(trimmed, ?, 1e-9) WHERE id = ?", entry.second,
                entry.first);
        if (db_.number(
                "SELECT NOT running AND NOT EXISTS (SELECT 1 FROM items WHERE owner = ?1 AND kind = 1) "
                "FROM performances WHERE id = ?1",
                entry.first) != 0) {
          whole.push_back(entry.first);
        }
      }
      for (const std::string& id : whole) hide(db_, id);
    });
    tidied.more = true;
    return {tidied, whole};
  }

 private:
  struct Sound {
    double changed = 0;
    double bytes = 0;
    fs::path path;
  };
  static constexpr double endless = std::numeric_limits<double>::infinity();

  bool isDue(double written) const { return written < cutoff_ || excess_ > 0; }

  void removeSounds(double before) {
    for (; !sounds_.empty() && sounds_.back().changed < before && isDue(sounds_.back().changed);
         sounds_.pop_back()) {
      std::error_code ignored;
      if (fs::remove(sounds_.back().path, ignored)) excess_ -= sounds_.back().bytes;
    }
  }

  Database& db_;
  double cutoff_;
  double excess_ = 0;          // bytes
  std::vector<Sound> sounds_;  // the oldest last
};

void removeFiles(const std::vector<fs::path>& paths) {
  std::error_code ignored;
  for (const fs::path& path : paths) fs::remove(path, ignored);
}

}  // namespace

bool Store::remove(const std::string& id) {
  recover();
  db_->transaction([&] {
    if (db_->number(
            "SELECT running AND local FROM performances p, sessions s WHERE p.id = ? AND s.id = session",
            id) != 0) {
      throw Failure(Failure::Kind::wrongState, "performance " + id + " is still running; stop it first");
    }
    hide(*db_, id);
  });
  removeFiles(recordings(id));
  return db_->number("SELECT 1 FROM items WHERE owner = ? AND +position > ?", id, acknowledged(*db_)) == 0;
}

void Store::purge(int mostSteps) {
  for (; mostSteps > 0 && sweep(*db_); --mostSteps) std::this_thread::sleep_for(breather);
}

Tidied Store::tidy(const Retention& retention, double now) {
  if (sweep(*db_)) return {.more = true};
  if (!retention.days && !retention.megabytes) return {};
  const auto [tidied, removed] = Trimmer(*db_, recordingsFolder(dataFolder_), retention, now).run();
  for (const std::string& id : removed) removeFiles(recordings(id));
  return tidied;
}

}  // namespace colla::server::log
