// One SQLite connection, with errors as Failures that name the file.
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "server/support/failure.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace colla::server::log {

// The file is not a sound database, so trying again is of no use.
class Damaged : public Failure {
 public:
  explicit Damaged(const std::string& text) : Failure(Kind::unavailable, text) {}
};

// A parameter that is bytes, where a plain string is text.
struct Blob {
  std::string_view bytes;
};

class Database;

// A running statement. It holds a read transaction until it is destroyed.
class Rows {
 public:
  ~Rows();
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  bool next();
  // NULL reads as 0, or as empty.
  std::int64_t integer(int column) const;
  double real(int column) const;
  std::string bytes(int column) const;

 private:
  friend class Database;
  Rows(Database& database, sqlite3_stmt* statement) : database_(database), statement_(statement) {}

  Database& database_;
  sqlite3_stmt* statement_;
};

class Database {
 public:
  Database(std::filesystem::path path, bool create);
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  // Statements are kept by their text, so one may not be run inside itself.
  Rows query(std::string_view sql, const auto&... parameters) {
    sqlite3_stmt* statement = prepare(sql);
    [[maybe_unused]] int index = 0;
    (bind(statement, ++index, parameters), ...);
    return {*this, statement};
  }
  // Returns how many rows it changed.
  int run(std::string_view sql, const auto&... parameters) {
    for (Rows rows = query(sql, parameters...); rows.next();) {
    }
    return changes();
  }
  // The first column of the first row, or 0.
  std::int64_t number(std::string_view sql, const auto&... parameters) {
    Rows rows = query(sql, parameters...);
    return rows.next() ? rows.integer(0) : 0;
  }
  void script(const std::string& sql);

  // All of `work` or none. It takes the write lock first, because SQLite does not wait for a lock that a
  // transaction which has already read asks for.
  void transaction(const std::function<void()>& work);

  // Step n, from 0, takes the schema from version n to n + 1. All that are due make one transaction.
  void migrate(std::span<const char* const> steps);

  bool hasMoved();

 private:
  friend class Rows;

  void open(const std::string& name, int flags);
  sqlite3_stmt* prepare(std::string_view sql);
  template <std::integral Type>
  void bind(sqlite3_stmt* statement, int index, Type value) {
    bindInteger(statement, index, static_cast<std::int64_t>(value));
  }
  void bindInteger(sqlite3_stmt* statement, int index, std::int64_t value);
  void bind(sqlite3_stmt* statement, int index, double value);
  void bind(sqlite3_stmt* statement, int index, std::string_view text);
  void bind(sqlite3_stmt* statement, int index, Blob blob);
  int changes();
  void check(int result);
  void close();

  std::filesystem::path path_;
  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

}  // namespace colla::server::log
