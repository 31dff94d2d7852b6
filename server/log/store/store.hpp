// The log's database, in a server, a hub and `colla log` alike. A Store is one connection, for one thread
// at a time; any number may be open on a data folder, in any process. Calls throw Failure, and a call that
// throws has lost nothing. After one, it is best to open the store anew.
//
// All that is logged is an item, numbered from 1 within its session. The other tables derive from items,
// so a hub that has a server's items has its log.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/log/options.hpp"
#include "server/log/store/performance.hpp"

namespace colla::server::log {

class Database;

// Of an item's data. It keeps a parcel under the 1 MB that a NATS message may have by default.
constexpr std::size_t itemBytes = 512 << 10;

// The ids of performances and sessions: 60 random bits, without the letters that look like digits.
constexpr std::size_t idLength = 12;
constexpr std::string_view idAlphabet = "0123456789abcdefghjkmnpqrstvwxyz";

struct Item {
  // Stored by number.
  enum class Kind {
    opening,  // head: an Opening; data: the inputs that set the engine up for it
    records,  // head: a Progress; data: a v1::PerformancePage
    inputs,   // data: inputs
    file,     // head: the digest of the file; data: its bytes
    close     // the session is over
  };

  std::string session;
  std::uint64_t seq = 0;
  Kind kind = Kind::records;
  std::string owner;  // a performance's id, or the session's
  // The `t` of the last record, or the number of the last input. It never falls within an owner and kind.
  double reach = 0;
  double written = 0;  // seconds since 1970
  // Longer data is cut into parts, which follow one another.
  std::uint64_t part = 0;
  bool more = false;
  std::string head;
  std::string data;

  static void fields(auto& self, auto& each) {
    each(self.session, self.seq, self.kind, self.owner, self.reach, self.written, self.part, self.more,
         self.head, self.data);
  }
};

// An item on its way to a hub.
struct Parcel {
  std::int64_t position = 0;  // in the order of commits to this data folder; it rises, with holes
  std::string session;        // with `seq`, unique everywhere and for ever
  std::uint64_t seq = 0;
  std::string bytes;  // for Store::receive; less than 600 kB
};

struct Receipt {
  std::size_t stored = 0;
  std::size_t duplicates = 0;
  std::size_t unreadable = 0;  // not parcels, or of a newer format; they were passed over
};

// Items that a hub has not had, though it has had later ones.
struct Gap {
  std::string session;
  std::string server;  // empty if none of its performances has come
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

struct Search {
  std::string words;
  std::optional<std::string> server;
  std::optional<std::string> scoreName;
  std::optional<double> since;
  std::optional<double> until;
  bool oldestFirst = false;
  std::size_t limit = 50;
  // Go on after the performance with this start and id.
  std::optional<std::pair<double, std::string>> after;
};

// The data of one item, or of all its parts.
struct Chunk {
  std::uint64_t seq = 0;   // of the first part
  std::uint64_t next = 0;  // where to look for the next chunk
  std::string data;
};

struct Tidied {
  bool more = false;      // there is more to remove: call again
  bool heldBack = false;  // retention would remove items that a hub has yet to be sent
};

std::filesystem::path logFile(const std::filesystem::path& dataFolder);
std::filesystem::path recordingsFolder(const std::filesystem::path& dataFolder);
// Seconds since 1970.
double wallTime();

class Store {
 public:
  enum class Mode {
    existing,  // throws Failure::Kind::notFound when there is no log
    create,    // a commit survives a crash at once, and a power cut after the next `sync`
    archive    // creates too, and a commit survives a power cut at once
  };

  // Brings an older log up to this version, and refuses a newer one.
  Store(std::filesystem::path dataFolder, Mode mode);
  ~Store();
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  // The outbox. Once a destination is attached, nothing is removed before it has acknowledged it.

  // Returns the last position acknowledged; 0 for a new destination, which is sent all that there is.
  std::int64_t attach(const std::string& destination);
  // The next parcels, of about `bytes` in all and one at least; none when there are no more.
  std::vector<Parcel> unsent(const std::string& destination, std::int64_t after, std::size_t bytes);
  // Of the newest item that is kept; 0 when there is none.
  std::int64_t lastPosition();
  // Random, and made with the file. Positions mean something only along with it.
  std::string identity();
  // All up to `position` is safe elsewhere. A lower position than before sends the rest again.
  void acknowledge(const std::string& destination, std::int64_t position);
  // Forgets every destination, and returns how many there were.
  std::size_t detachAll();

  // The archive. Parcels may come in any order and any number of times: each is stored once.

  // One transaction.
  Receipt receive(std::span<const std::string_view> parcels);
  std::vector<Gap> gaps();

  // This machine's own sessions.

  // One transaction. An item that is there already is passed over.
  void append(std::span<const Item> items);
  // Closes the sessions whose servers have died, and marks their last runs as interrupted.
  void recover();
  void sync();
  // Whether the file has been deleted or renamed since it was opened.
  bool hasMoved();

  // Reading. No call leaves a transaction open.

  // Changes when a performance begins, ends or is removed.
  std::uint64_t revision();
  std::vector<Performance> list(const Search& search);
  // By its id, four or more characters that begin it, or "last".
  Performance find(const std::string& id);
  bool has(const std::string& id);
  // The first whole chunk from `seq` on.
  std::optional<Chunk> chunk(const std::string& owner, Item::Kind kind, std::uint64_t seq);
  // Where the first chunk that reaches `reach` is to be looked for.
  std::uint64_t seek(const std::string& owner, Item::Kind kind, double reach);
  std::optional<std::string> file(const std::string& digest);
  // In order of time.
  std::vector<std::filesystem::path> recordings(const std::string& id) const;

  // The newest performance of a server, if it was interrupted and nobody has declined to resume it.
  std::optional<Performance> resumable(const std::string& server);
  void decline(const std::string& id);

  // Removing.

  // Hides it at once, and leaves its items to `purge` or `tidy`. Refuses a performance that is running on
  // this machine. False when some of them must first be sent to a hub.
  bool remove(const std::string& id);
  // Erases the items of deleted performances, in steps with pauses between.
  void purge(int mostSteps);
  // One short transaction's worth of removing what was deleted, or is past the retention.
  Tidied tidy(const Retention& retention, double now);

 private:
  std::filesystem::path dataFolder_;
  std::unique_ptr<Database> db_;
};

}  // namespace colla::server::log
