// Finding performances, and their items.
#include <algorithm>
#include <limits>
#include <sstream>

#include "server/log/store/database.hpp"
#include "server/log/store/packing.hpp"
#include "server/log/store/presence.hpp"
#include "server/log/store/schema.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t shortestId = 4;
constexpr double endless = std::numeric_limits<double>::infinity();

const std::string selection =
    "SELECT opening, progress, trimmed, local, words, declined "
    "FROM performances p CROSS JOIN sessions s ON s.id = session WHERE NOT deleted AND ";

Performance toPerformance(const Rows& row, const fs::path& dataFolder) {
  Performance performance{unpack<Opening>(row.bytes(0)), unpack<Progress>(row.bytes(1)), row.real(2)};
  performance.end = std::max(performance.end, performance.origin);
  // No server has come by yet to write so.
  if (performance.state == Progress::State::running && row.integer(3) != 0 &&
      !isPresent(dataFolder, performance.session)) {
    performance.state = Progress::State::interrupted;
  }
  return performance;
}

// As SQLite's lower().
std::string lower(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

}  // namespace

std::uint64_t Store::revision() { return db_->number("SELECT revision FROM log"); }

std::vector<Performance> Store::list(const Search& search) {
  std::vector<std::string> words;
  std::istringstream text(lower(search.words));
  for (std::string word; text >> word;) words.push_back(word);

  const auto after = search.after.value_or(std::pair(search.oldestFirst ? -endless : endless, ""));
  Rows rows =
      db_->query(selection +
                     "(NOT ?1 OR server = ?2) AND (NOT ?3 OR score_name = ?4) AND +started >= ?5 AND "
                     "+started < ?6 AND " +
                     (search.oldestFirst ? "(started, p.id) > (?7, ?8) ORDER BY started, p.id"
                                         : "(started, p.id) < (?7, ?8) ORDER BY started DESC, p.id DESC"),
                 search.server.has_value(), search.server.value_or(""), search.scoreName.has_value(),
                 search.scoreName.value_or(""), search.since.value_or(-endless),
                 search.until.value_or(endless), after.first, after.second);
  std::vector<Performance> found;
  while (found.size() < search.limit && rows.next()) {
    const std::string all = rows.bytes(4);
    const auto occurs = [&all](const std::string& word) { return all.find(word) != std::string::npos; };
    if (std::all_of(words.begin(), words.end(), occurs)) found.push_back(toPerformance(rows, dataFolder_));
  }
  return found;
}

Performance Store::find(const std::string& id) {
  const std::string start = lower(id);
  std::vector<Performance> found;
  if (start == "last") {
    found = list({.limit = 1});
  } else if (start.size() >= shortestId) {
    Rows rows = db_->query(selection + "p.id >= ?1 AND p.id < ?1 || '~' LIMIT 2", start);
    while (rows.next()) found.push_back(toPerformance(rows, dataFolder_));
  }
  if (found.empty()) throw Failure(Failure::Kind::notFound, "the log has no performance \"" + id + "\"");
  if (found.size() == 1) return std::move(found[0]);
  throw Failure(Failure::Kind::badArgument,
                "\"" + id + "\" begins more than one id, such as " + found[0].id + " and " + found[1].id);
}

bool Store::has(const std::string& id) {
  return db_->number("SELECT 1 FROM performances WHERE id = ?", id) != 0;
}

std::optional<Chunk> Store::chunk(const std::string& owner, Item::Kind kind, std::uint64_t seq) {
  Rows rows = db_->query(
      "SELECT seq, part, more, data FROM items WHERE owner = ? AND kind = ? AND seq >= ? ORDER BY seq", owner,
      static_cast<int>(kind), seq);
  std::optional<Chunk> chunk;
  while (rows.next()) {
    const auto found = static_cast<std::uint64_t>(rows.integer(0));
    if (rows.integer(1) == 0) chunk = Chunk{found, found, {}};
    // Its earlier parts were trimmed, or have not come.
    if (!chunk || chunk->next != found) continue;
    chunk->data += rows.bytes(3);
    ++chunk->next;
    if (rows.integer(2) == 0) return chunk;
  }
  return std::nullopt;
}

std::uint64_t Store::seek(const std::string& owner, Item::Kind kind, double reach) {
  std::uint64_t low = 0;
  for (std::uint64_t high = epilogue; low < high;) {
    const std::uint64_t middle = low + (high - low) / 2;
    Rows row = db_->query(
        "SELECT seq, reach FROM items WHERE owner = ? AND kind = ? AND seq >= ? AND seq < ? ORDER BY seq "
        "LIMIT 1",
        owner, static_cast<int>(kind), middle, high);
    if (row.next() && row.real(1) < reach) {
      low = row.integer(0) + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

std::optional<std::string> Store::file(const std::string& digest) {
  Rows rows = db_->query("SELECT part, more, data FROM files WHERE digest = ? ORDER BY part", Blob{digest});
  std::string bytes;
  for (int part = 0; rows.next() && rows.integer(0) == part; ++part) {
    bytes += rows.bytes(2);
    if (rows.integer(1) == 0) return bytes;
  }
  return std::nullopt;
}

std::vector<fs::path> Store::recordings(const std::string& id) const {
  std::vector<fs::path> found;
  std::error_code error;
  for (fs::directory_iterator file(recordingsFolder(dataFolder_), error), end; file != end;
       file.increment(error)) {
    if (file->path().filename().native().starts_with(id + "-")) found.push_back(file->path());
  }
  // Names end in a number, which may outgrow its zeros.
  std::sort(found.begin(), found.end(), [](const fs::path& a, const fs::path& b) {
    return std::pair(a.native().size(), a) < std::pair(b.native().size(), b);
  });
  return found;
}

std::optional<Performance> Store::resumable(const std::string& server) {
  // By the order of writing, which a clock that was reset by the power cut does not upset.
  Rows row = db_->query(selection + "local AND server = ? ORDER BY p.rowid DESC LIMIT 1", server);
  if (!row.next() || row.integer(5) != 0) return std::nullopt;
  Performance performance = toPerformance(row, dataFolder_);
  if (performance.state != Progress::State::interrupted) return std::nullopt;
  return performance;
}

void Store::decline(const std::string& id) {
  db_->transaction([&] { db_->run("UPDATE performances SET declined = 1 WHERE id = ?", id); });
}

}  // namespace colla::server::log
