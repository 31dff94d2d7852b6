#include "server/log/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>
#include <unistd.h>

#include <thread>
#include <utility>

#include "server/support/descriptor.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;

// How long to wait for another connection's lock: riding out a slow disk against a late alarm.
constexpr int lockWaitMilliseconds = 3000;
constexpr int retryMilliseconds = 20;

std::string asUri(const fs::path& path) {
  std::string uri = "file://";
  for (const char c : path.native()) {
    uri += c == '%' || c == '?' || c == '#' ? fmt::format("%{:02X}", static_cast<int>(c)) : std::string(1, c);
  }
  return uri;
}

}  // namespace

Rows::~Rows() { sqlite3_reset(statement_); }

bool Rows::next() {
  const int result = sqlite3_step(statement_);
  if (result != SQLITE_ROW && result != SQLITE_DONE) database_.check(result);
  return result == SQLITE_ROW;
}

std::int64_t Rows::integer(int column) const { return sqlite3_column_int64(statement_, column); }
double Rows::real(int column) const { return sqlite3_column_double(statement_, column); }

std::string Rows::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data == nullptr ? std::string() : std::string(data, sqlite3_column_bytes(statement_, column));
}

Database::Database(fs::path path, bool create) : path_(std::move(path)) {
  std::error_code error;
  const fs::path full = fs::absolute(path_, error);
  // A reader of a write-ahead log must be able to make its index. Where there is neither, as on a backup
  // that is mounted read-only, the file is complete and nobody is writing to it.
  const bool frozen = !create && ::access(full.parent_path().c_str(), W_OK) != 0 &&
                      !fs::exists(full.native() + "-wal", error);
  try {
    open(asUri(full) + (frozen ? "?immutable=1" : ""),
         frozen ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0));
  } catch (...) {
    close();
    throw;
  }
}

Database::~Database() { close(); }

void Database::open(const std::string& name, int flags) {
  check(sqlite3_open_v2(name.c_str(), &handle_, flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr));
  check(sqlite3_busy_timeout(handle_, lockWaitMilliseconds));
}

void Database::close() {
  for (const auto& entry : statements_) sqlite3_finalize(entry.second);
  sqlite3_close(handle_);
}

void Database::script(const std::string& sql) {
  check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::transaction(const std::function<void()>& work) {
  run("BEGIN IMMEDIATE");
  try {
    work();
    run("COMMIT");
  } catch (...) {
    // After a full or failing disk, SQLite may have rolled back already.
    if (sqlite3_get_autocommit(handle_) == 0) sqlite3_exec(handle_, "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

void Database::migrate(std::span<const char* const> steps) {
  const auto version = [&] {
    const auto found = static_cast<std::size_t>(number("PRAGMA user_version"));
    if (found <= steps.size()) return found;
    throw Failure(Failure::Kind::unsupportedVersion,
                  fmt::format("{}: a newer Colla wrote this log (version {}; this one reads up to {})",
                              path_.string(), found, steps.size()));
  };
  const std::size_t before = version();
  if (before == steps.size()) return;
  // Both stay with the file, and the first must come before its first page. Changing the journal mode
  // does not wait for a lock, and another program may be making the same file.
  for (int waited = 0; before == 0; waited += retryMilliseconds) {
    const int result = sqlite3_exec(handle_, "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL",
                                    nullptr, nullptr, nullptr);
    if (result == SQLITE_OK) break;
    if (result != SQLITE_BUSY || waited >= lockWaitMilliseconds) check(result);
    std::this_thread::sleep_for(std::chrono::milliseconds(retryMilliseconds));
  }
  transaction([&] {
    for (const char* step : steps.subspan(version())) script(step);
    script(fmt::format("PRAGMA user_version = {}", steps.size()));
  });
}

bool Database::hasMoved() {
  int moved = 0;
  return sqlite3_file_control(handle_, "main", SQLITE_FCNTL_HAS_MOVED, &moved) == SQLITE_OK && moved != 0;
}

sqlite3_stmt* Database::prepare(std::string_view sql) {
  if (const auto found = statements_.find(sql); found != statements_.end()) return found->second;
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(handle_, sql.data(), static_cast<int>(sql.size()), &statement, nullptr));
  statements_.emplace(sql, statement);
  return statement;
}

void Database::bindInteger(sqlite3_stmt* statement, int index, std::int64_t value) {
  check(sqlite3_bind_int64(statement, index, value));
}

void Database::bind(sqlite3_stmt* statement, int index, double value) {
  check(sqlite3_bind_double(statement, index, value));
}

// A null pointer would be bound as NULL.
void Database::bind(sqlite3_stmt* statement, int index, std::string_view text) {
  check(sqlite3_bind_text64(statement, index, text.empty() ? "" : text.data(), text.size(), SQLITE_TRANSIENT,
                            SQLITE_UTF8));
}

void Database::bind(sqlite3_stmt* statement, int index, Blob blob) {
  check(sqlite3_bind_blob64(statement, index, blob.bytes.empty() ? "" : blob.bytes.data(), blob.bytes.size(),
                            SQLITE_TRANSIENT));
}

int Database::changes() { return sqlite3_changes(handle_); }

void Database::check(int result) {
  if (result == SQLITE_OK) return;
  std::string text = path_.string() + ": " + sqlite3_errmsg(handle_);
  if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB) throw Damaged(text);
  const int cause = result == SQLITE_IOERR || result == SQLITE_CANTOPEN ? sqlite3_system_errno(handle_) : 0;
  if (cause != 0) text += " (" + systemProblem(cause) + ")";
  throw Failure(Failure::Kind::unavailable, text);
}

}  // namespace colla::server::log
