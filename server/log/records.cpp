#include "server/log/records.hpp"

#include <charconv>
#include <cmath>
#include <utility>

#include "colla/v1/history.pb.h"
#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"

namespace colla::server::log {
namespace {

namespace record = engine::record;
using engine::Datum;

void parse(v1::PerformancePage& page, const std::string& bytes) {
  if (!page.ParseFromString(bytes)) throw Failure(Failure::Kind::malformed, "the log holds damaged records");
}

// Arguments that have a column each. The rest share one more, so that every row is as long as the heading.
constexpr std::size_t argumentColumns = 8;

class Row {
 public:
  explicit Row(std::string& out) : out_(out) {}

  void write(const engine::Record& made) {
    number(rounded((made.time - made.runStart).count()));
    if (const auto* event = std::get_if<record::Event>(&made.body)) {
      place("event", event->index, event->beat);
      for (const double figure :
           {(event->onset - made.runStart).count(), event->tempo.bpm, event->confidence}) {
        out_ += ',';
        number(rounded(figure));
      }
      out_ += ",,";
      Datum::Tab labels;
      for (const std::string& label : event->labels) labels.push_back({label});
      arguments(labels);
    } else if (const auto* missed = std::get_if<record::Missed>(&made.body)) {
      place("missed", missed->index, missed->beat);
      out_ += ",,,,,";
      arguments({});
    } else if (const auto* message = std::get_if<record::Message>(&made.body)) {
      named("message", message->to, {}, message->args);
    } else if (const auto* send = std::get_if<record::OscSend>(&made.body)) {
      named("osc", send->channel, send->address, send->args);
    } else {
      other(made);
    }
    out_ += "\r\n";
  }

 private:
  static double rounded(double value) {
    return std::abs(value) < 1e6 ? std::round(value * 1e9) / 1e9 : value;
  }

  void number(double value) {
    if (std::isfinite(value)) engine::appendJsonNumber(out_, value);
  }
  void text(std::string_view value) { (out_ += ',') += csvCell(value); }

  void place(std::string_view type, std::size_t index, engine::Beats beat) {
    text(type);
    out_.append(",").append(std::to_string(index)).append(",");
    number(rounded(beat.count));
  }

  void named(std::string_view type, std::string_view name, std::string_view detail, const Datum::Tab& args) {
    text(type);
    out_ += ",,,,,";
    text(name);
    text(detail);
    arguments(args);
  }

  void arguments(const Datum::Tab& args) {
    for (std::size_t i = 0; i < argumentColumns; ++i) argument(i < args.size() ? args[i] : Datum());
    argument(args.size() > argumentColumns ? Datum{Datum::Tab(args.begin() + argumentColumns, args.end())}
                                           : Datum());
  }

  void argument(const Datum& datum) {
    if (const auto* string = std::get_if<std::string>(&datum.value)) return text(*string);
    if (std::holds_alternative<Datum::Undef>(datum.value)) return text({});
    std::string json;
    appendJson(json, datum);
    if (!datum.number()) return text(json);
    (out_ += ',') += json == "null" ? "" : json;
  }

  // The rarer types go by their JSON form, so a new one needs nothing here.
  void other(const engine::Record& made) {
    const Datum json = engine::parseJson(toJson(made, made.runStart));
    const auto& map = std::get<Datum::Map>(json.value);
    std::string type;
    std::string name;
    std::string detail;
    Datum::Tab rest;
    for (std::size_t i = 0; i < map.keys.size(); ++i) {
      const std::string key = toText(map.keys[i]);
      const Datum& field = map.values[i];
      if (key == "type") {
        type = toText(field);
      } else if (key == "where" || key == "name" || key == "path" || key == "state" || key == "title") {
        name = toText(field);
      } else if (key == "text" || key == "command") {
        detail = toText(field);
      } else if (const auto* args = std::get_if<Datum::Tab>(&field.value)) {
        rest.insert(rest.end(), args->begin(), args->end());
      } else if (key != "t") {
        rest.push_back({std::string(key).append("=").append(toText(field))});
      }
    }
    named(type, name, detail, rest);
  }

  std::string& out_;
};

}  // namespace

void appendToPage(std::string& page, const engine::Record& record) {
  v1::PerformancePage one;
  codec::fill(*one.add_records(), record);
  one.AppendToString(&page);
}

std::vector<engine::Record> recordsOf(const std::string& page) {
  v1::PerformancePage parsed;
  parse(parsed, page);
  std::vector<engine::Record> records;
  for (const v1::Record& stored : parsed.records()) {
    if (std::optional<engine::Record> known = codec::toRecord(stored)) records.push_back(std::move(*known));
  }
  return records;
}

RecordReader::RecordReader(Store& store, std::string id, const std::string& cursor)
    : store_(store), id_(std::move(id)), page_(std::make_unique<v1::PerformancePage>()) {
  if (cursor.empty()) return;
  const char* const end = cursor.data() + cursor.size();
  std::uint64_t seq = 0;
  int index = -1;
  const std::from_chars_result first = std::from_chars(cursor.data(), end, seq);
  if (first.ec != std::errc() || first.ptr == end || std::from_chars(first.ptr + 1, end, index).ptr != end ||
      index < 0) {
    throw Failure(Failure::Kind::badArgument, "the cursor is not one that a page gave");
  }
  next_ = seq;
  // Retention may have taken that chunk since.
  if (!done() && seq_ == seq) index_ = index;
}

RecordReader::~RecordReader() = default;

void RecordReader::seek(double t) {
  page_->Clear();
  next_ = store_.seek(id_, Item::Kind::records, t);
  while (!done() && page_->records(index_).t() < t) ++index_;
}

bool RecordReader::done() {
  while (index_ >= page_->records_size()) {
    const std::optional<Chunk> chunk = store_.chunk(id_, Item::Kind::records, next_);
    if (!chunk) return true;
    parse(*page_, chunk->data);
    seq_ = chunk->seq;
    next_ = chunk->next;
    index_ = 0;
  }
  return false;
}

const v1::Record* RecordReader::next() { return done() ? nullptr : &page_->records(index_++); }

std::optional<engine::Record> RecordReader::nextKnown() {
  while (const v1::Record* stored = next()) {
    if (std::optional<engine::Record> known = codec::toRecord(*stored)) return known;
  }
  return std::nullopt;
}

std::string RecordReader::cursor() {
  return done() ? "" : std::to_string(seq_) + "." + std::to_string(index_);
}

std::string_view heading(Format format) {
  if (format != Format::csv) return {};
  return "t,type,index,beat,onset,tempo,confidence,name,text,arg1,arg2,arg3,arg4,arg5,arg6,arg7,arg8,"
         "more\r\n";
}

void appendLine(std::string& out, const engine::Record& record, Format format) {
  if (format == Format::csv) return Row(out).write(record);
  out += format == Format::json ? toJson(record, record.runStart) : toText(record, record.runStart);
  out += '\n';
}

std::string csvCell(std::string_view text) {
  // A spreadsheet that is set to split at semicolons or tabs begins a cell after each, quotes or not.
  constexpr std::string_view breaks = ",;\t\r\n";
  constexpr std::string_view formula = "=+-@";
  std::string cell;
  bool begins = true;
  if (!text.empty() && (text[0] == '\t' || text[0] == '\r' || text[0] == '\n')) cell += '\'';
  for (const char c : codec::validText(text)) {
    if (begins && formula.find(c) != std::string_view::npos) {
      cell.insert(cell.find_last_not_of(' ') + 1, 1, '\'');
    }
    begins = (c != ',' && breaks.find(c) != std::string_view::npos) || (begins && (c == ' ' || c == '"'));
    if (c == '"') cell += '"';
    // A zero byte ends the file for some readers.
    cell += c == '\0' ? ' ' : c;
  }
  const bool plain = cell.find_first_of(breaks) == std::string::npos && cell.find('"') == std::string::npos;
  return plain ? cell : '"' + cell + '"';
}

}  // namespace colla::server::log
