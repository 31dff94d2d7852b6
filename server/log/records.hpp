// Records as the log keeps them, which is as the protocol's PerformancePage, and as it exports them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/record.hpp"
#include "server/log/store/store.hpp"

namespace colla::v1 {
class PerformancePage;
class Record;
}  // namespace colla::v1

namespace colla::server::log {

// Pages that are joined make a page.
void appendToPage(std::string& page, const engine::Record& record);
// Their times count from the start of their run. Throws Failure.
std::vector<engine::Record> recordsOf(const std::string& page);

// Reads a performance's records in order, holding one chunk of them at a time. Throws Failure.
class RecordReader {
 public:
  // From the start, or from where `cursor()` was.
  RecordReader(Store& store, std::string id, const std::string& cursor = {});
  ~RecordReader();

  // To the first record from that time on.
  void seek(double t);
  bool done();
  // Null at the end. It lasts until the next call.
  const v1::Record* next();
  // Passes over those of a kind that this program does not know.
  std::optional<engine::Record> nextKnown();
  // Empty at the end.
  std::string cursor();

 private:
  Store& store_;
  std::string id_;
  std::unique_ptr<v1::PerformancePage> page_;
  std::uint64_t seq_ = 0;   // of the chunk in `page_`
  std::uint64_t next_ = 0;  // where the one after it is to be looked for
  int index_ = 0;
};

enum class Format { text, json, csv };

// What comes before the first line.
std::string_view heading(Format format);
// One line, with its end, for a record whose times count from `record.runStart`.
void appendLine(std::string& out, const engine::Record& record, Format format);

// Text that a spreadsheet will show as it is, and never take for a formula.
std::string csvCell(std::string_view text);

}  // namespace colla::server::log
