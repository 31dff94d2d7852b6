// Opening the store, and the ways in and out for items: from a session, to a hub, and into its archive.
#include <chrono>
#include <cmath>
#include <utility>

#include "server/log/store/database.hpp"
#include "server/log/store/packing.hpp"
#include "server/log/store/presence.hpp"
#include "server/log/store/schema.hpp"
#include "server/log/store/store.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;
using Kind = Item::Kind;

const std::string parcelFormat = "colla log 1";

bool isId(const std::string& text) {
  return text.size() == idLength && text.find_first_not_of(idAlphabet) == std::string::npos;
}

// An item, and the seq of the one before it that a hub should expect.
struct Arrival {
  std::uint64_t previous = 0;
  Item item;
};

std::optional<Arrival> openParcel(std::string_view bytes) {
  std::string format;
  Arrival arrival;
  const Item& item = arrival.item;
  try {
    Unpacker{bytes}(format, arrival.previous, arrival.item);
    if (item.kind == Kind::records) unpack<Progress>(item.head);
    if (item.kind == Kind::opening && !item.more) {
      const auto opening = unpack<Opening>(item.head);
      if (opening.id != item.owner || !std::isfinite(opening.started)) return std::nullopt;
    }
  } catch (const Failure&) {
    return std::nullopt;
  }
  const bool sound = format == parcelFormat && isId(item.session) && isId(item.owner) &&
                     arrival.previous < item.seq && item.seq < 2 * epilogue && std::isfinite(item.reach) &&
                     std::isfinite(item.written);
  return sound ? std::optional(std::move(arrival)) : std::nullopt;
}

// False if it had come before.
bool markReceived(Database& db, const Arrival& arrival) {
  const std::string& session = arrival.item.session;
  std::uint64_t first = arrival.previous + 1;
  std::uint64_t last = arrival.item.seq;
  if (db.number("SELECT 1 FROM received WHERE session = ?1 AND ?2 BETWEEN first AND last", session, last)) {
    return false;
  }
  if (Rows touching = db.query("SELECT count(*), min(first), max(last) FROM received "
                               "WHERE session = ? AND last >= ? AND first <= ?",
                               session, first - 1, last + 1);
      touching.next() && touching.integer(0) > 0) {
    first = std::min<std::uint64_t>(first, touching.integer(1));
    last = std::max<std::uint64_t>(last, touching.integer(2));
  }
  db.run("DELETE FROM received WHERE session = ? AND first BETWEEN ? AND ?", session, first, last);
  db.run("INSERT INTO received VALUES (?, ?, ?)", session, first, last);
  return true;
}

void takeProgress(Database& db, const Item& item) {
  const auto progress = unpack<Progress>(item.head);
  db.run(
      "UPDATE performances SET progress = ?1, running = ?2, end_input = ?3, reach = ?4, seq = ?5 "
      "WHERE id = ?6 AND (reach, seq) < (?4, ?5)",
      Blob{item.head}, progress.state == Progress::State::running, progress.endInput, item.reach, item.seq,
      item.owner);
}

void takeOpening(Database& db, const Item& item) {
  const auto opening = unpack<Opening>(item.head);
  db.run(
      "INSERT OR IGNORE INTO performances (id, session, server, score_name, started, words, opening) "
      "VALUES (?1, ?2, ?3, ?4, ?5, lower(?1 || ' ' || ?3 || ' ' || ?4 || ' ' || ?6), ?7)",
      opening.id, item.session, opening.server, opening.scoreName, opening.started, opening.localTime,
      Blob{item.head});
  // Its records may have come first.
  Rows latest = db.query(
      "SELECT seq, reach, head FROM items WHERE owner = ? AND kind = 1 AND NOT more "
      "ORDER BY reach DESC, seq DESC LIMIT 1",
      opening.id);
  if (!latest.next()) return;
  takeProgress(db, {.seq = static_cast<std::uint64_t>(latest.integer(0)),
                    .owner = opening.id,
                    .reach = latest.real(1),
                    .head = latest.bytes(2)});
}

// False if it is there already.
bool insert(Database& db, const Item& item, bool local) {
  const bool isFile = item.kind == Kind::file;
  if (db.run(
          "INSERT OR IGNORE INTO items (session, seq, kind, owner, reach, written, part, more, head, data) "
          "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
          item.session, item.seq, static_cast<int>(item.kind), item.owner, item.reach, item.written,
          item.part, item.more, Blob{item.head},
          Blob{isFile ? std::string_view() : std::string_view(item.data)}) == 0) {
    return false;
  }
  db.run(
      "INSERT INTO sessions (id, local, closed) VALUES (?1, ?2, ?3) "
      "ON CONFLICT (id) DO UPDATE SET closed = closed OR ?3, swept = 0 WHERE ?3 OR swept",
      item.session, local, item.kind == Kind::close);
  if (isFile) {
    db.run("INSERT OR IGNORE INTO files VALUES (?, ?, ?, ?)", Blob{item.head}, item.part, item.more,
           Blob{item.data});
  }
  if (item.kind == Kind::opening && !item.more) takeOpening(db, item);
  if (item.kind == Kind::records && !item.more) takeProgress(db, item);
  return true;
}

// What a dead session had left to say.
std::vector<Item> epilogueOf(Database& db, const std::string& session) {
  std::vector<Item> items;
  const auto add = [&](Kind kind, const std::string& owner, double reach, const std::string& head) {
    items.push_back({session, epilogue + items.size(), kind, owner, reach, wallTime(), 0, false, head, {}});
  };
  Rows runs = db.query("SELECT id, reach, progress FROM performances WHERE session = ? AND running", session);
  while (runs.next()) {
    auto progress = unpack<Progress>(runs.bytes(2));
    progress.state = Progress::State::interrupted;
    add(Kind::records, runs.bytes(0), runs.real(1), pack(progress));
  }
  add(Kind::close, session, 0, {});
  return items;
}

}  // namespace

fs::path logFile(const fs::path& dataFolder) { return stateFolder(dataFolder) / "log.sqlite"; }
fs::path recordingsFolder(const fs::path& dataFolder) { return stateFolder(dataFolder) / "recordings"; }

double wallTime() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

Store::Store(fs::path dataFolder, Mode mode) : dataFolder_(std::move(dataFolder)) {
  std::error_code error;  // opening gives the better reason
  if (mode != Mode::existing) {
    fs::create_directories(stateFolder(dataFolder_), error);
  } else if (!fs::exists(logFile(dataFolder_), error) && !error) {
    throw Failure(Failure::Kind::notFound, "there is no log in " + dataFolder_.string());
  }
  db_ = std::make_unique<Database>(logFile(dataFolder_), mode != Mode::existing);
  db_->migrate(migrations);
  // The size limit gives back the space of a burst. Debian's SQLite would zero every page that is freed.
  db_->script("PRAGMA journal_size_limit = 4194304; PRAGMA secure_delete = FAST");
  db_->script(mode == Mode::archive ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
}

Store::~Store() = default;

void Store::append(std::span<const Item> items) {
  db_->transaction([&] {
    for (const Item& item : items) insert(*db_, item, true);
  });
}

void Store::recover() {
  std::vector<std::string> dead;
  for (Rows open = db_->query("SELECT id FROM sessions WHERE NOT swept AND local AND NOT closed");
       open.next();) {
    if (!isPresent(dataFolder_, open.bytes(0))) dead.push_back(open.bytes(0));
  }
  for (const std::string& session : dead) {
    db_->transaction([&] {
      if (db_->number("SELECT closed FROM sessions WHERE id = ?", session) != 0) return;
      for (const Item& item : epilogueOf(*db_, session)) insert(*db_, item, true);
    });
  }
}

// A checkpoint syncs the write-ahead log before it copies from it, and a passive one holds up no writer.
void Store::sync() { db_->run("PRAGMA wal_checkpoint(PASSIVE)"); }

bool Store::hasMoved() { return db_->hasMoved(); }

std::int64_t Store::attach(const std::string& destination) {
  db_->transaction([&] {
    db_->run("INSERT OR IGNORE INTO destinations SELECT ?, coalesce(max(position), 0), 0 FROM items",
             destination);
  });
  return db_->number("SELECT acknowledged FROM destinations WHERE name = ?", destination);
}

std::vector<Parcel> Store::unsent(const std::string& destination, std::int64_t after, std::size_t bytes) {
  std::vector<Parcel> parcels;
  // What was removed before the destination was attached leaves no gap.
  Rows rows = db_->query(
      "SELECT position, session, seq, kind, owner, reach, written, i.part, i.more, head, "
      "  coalesce(f.data, i.data), "
      "  CASE WHEN seq >= ?3 OR position > (SELECT since FROM destinations WHERE name = ?1) THEN seq - 1 "
      "  ELSE (SELECT max(seq) FROM items WHERE session = i.session AND seq < i.seq) END "
      "FROM items i CROSS JOIN sessions s ON s.id = session "
      "LEFT JOIN files f ON kind = 3 AND digest = head AND f.part = i.part "
      "WHERE position > ?2 AND local ORDER BY position",
      destination, after, epilogue);
  for (std::size_t total = 0; (parcels.empty() || total < bytes) && rows.next();) {
    const auto whole = [&rows](int column) { return static_cast<std::uint64_t>(rows.integer(column)); };
    const Item item{rows.bytes(1), whole(2),      static_cast<Kind>(whole(3)),
                    rows.bytes(4), rows.real(5),  rows.real(6),
                    whole(7),      whole(8) != 0, rows.bytes(9),
                    rows.bytes(10)};
    parcels.push_back({rows.integer(0), item.session, item.seq, pack(parcelFormat, whole(11), item)});
    total += parcels.back().bytes.size();
  }
  return parcels;
}

std::int64_t Store::lastPosition() { return db_->number("SELECT max(position) FROM items"); }

std::string Store::identity() {
  Rows row = db_->query("SELECT identity FROM log");
  return row.next() ? row.bytes(0) : std::string();
}

void Store::acknowledge(const std::string& destination, std::int64_t position) {
  db_->transaction(
      [&] { db_->run("UPDATE destinations SET acknowledged = ? WHERE name = ?", position, destination); });
}

std::size_t Store::detachAll() {
  std::size_t count = 0;
  db_->transaction([&] { count = db_->run("DELETE FROM destinations"); });
  return count;
}

Receipt Store::receive(std::span<const std::string_view> parcels) {
  Receipt receipt;
  db_->transaction([&] {
    for (const std::string_view bytes : parcels) {
      const std::optional<Arrival> arrival = openParcel(bytes);
      if (!arrival) {
        ++receipt.unreadable;
      } else if (markReceived(*db_, *arrival) && insert(*db_, arrival->item, false)) {
        ++receipt.stored;
      } else {
        ++receipt.duplicates;
      }
    }
  });
  return receipt;
}

std::vector<Gap> Store::gaps() {
  std::vector<Gap> gaps;
  Rows rows = db_->query(
      "SELECT session, (SELECT server FROM performances WHERE session = r.session), "
      "  (SELECT max(last) FROM received WHERE session = r.session AND first < r.first), first "
      "FROM received r WHERE first > 1 AND first < ?",
      epilogue);
  while (rows.next()) {
    gaps.push_back({rows.bytes(0), rows.bytes(1), static_cast<std::uint64_t>(rows.integer(2) + 1),
                    static_cast<std::uint64_t>(rows.integer(3) - 1)});
  }
  return gaps;
}

}  // namespace colla::server::log
