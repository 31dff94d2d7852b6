#include "import/musicxml/document.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

#include "engine/load.hpp"
#include "engine/text/spelling.hpp"
#include "import/limits.hpp"
#include "import/sheet.hpp"

namespace colla::importer {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t headBytes = 1024;  // in which a file says what it is

bool isArchive(std::string_view bytes) { return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6"); }

void checkSize(std::size_t bytes) {
  if (bytes > limits::xmlBytes)
    throw ImportError(fmt::format("its XML is larger than {} MB", limits::xmlBytes >> 20));
}

std::string convert(std::string_view bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1)
    throw ImportError(fmt::format("its encoding, {}, is unknown; save it as UTF-8", encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 14> block{};
  char* in = const_cast<char*>(bytes.data());
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = block.data();
    std::size_t room = block.size();
    const bool failed =
        iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(block.data(), out);
    checkSize(text.size());
    if (failed)
      throw ImportError(
          fmt::format("line {} is not valid {}", std::count(text.begin(), text.end(), '\n') + 1, encoding));
  }
  return text;
}

// UTF-16 and UTF-32, by their mark or by the zeros around the first character.
const char* wideEncoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1).starts_with("\0\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::string declaredEncoding(std::string_view bytes) {
  std::string_view head = bytes.substr(0, headBytes);
  head = head.substr(0, head.find("?>"));
  const std::size_t word = head.find("encoding");
  const std::size_t quote = head.find_first_of("\"'", word);
  if (head.starts_with("\xEF\xBB\xBF") || head.find("<?xml") > word || quote == head.npos) return {};
  std::string name = engine::lowercase(head.substr(quote + 1));
  name.resize(std::min(name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.:"), name.size()));
  return name;
}

std::string toUtf8(std::string bytes) {
  if (const char* wide = wideEncoding(bytes)) return convert(bytes, wide);
  const std::string declared = declaredEncoding(bytes);
  // Editors save a file anew and leave its declaration, so a wide encoding here is untrue. Stray
  // bytes are mended in the few texts that are used.
  if (declared.empty() || declared.starts_with("utf") || declared.ends_with("ascii")) return bytes;
  return convert(bytes, declared == "macroman" || declared == "x-mac-roman" ? "macintosh" : declared);
}

class Archive {
 public:
  explicit Archive(std::string_view bytes) {
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
    if (source) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
    const std::string cause =
        zip_error_code_zip(&error) == ZIP_ER_NOZIP ? "it is cut short" : zip_error_strerror(&error);
    zip_error_fini(&error);
    if (!zip_) {
      zip_source_free(source);
      throw ImportError("the archive is damaged: " + cause);
    }
    if (entries() > limits::archiveEntries)
      throw ImportError(fmt::format("the archive has more than {} entries", limits::archiveEntries));
  }

  std::string score() const {
    const std::string name = listedScore();
    if (!name.empty()) return read(name);
    for (std::size_t i = 0; i < entries(); ++i) {
      const char* entry = zip_get_name(zip_.get(), i, 0);
      const std::string lower = engine::lowercase(entry ? entry : "");
      if (lower.find("meta-inf/") != lower.npos || lower.starts_with("__macosx/")) continue;
      if (lower.ends_with(".xml") || lower.ends_with(".musicxml")) return read(entry);
    }
    throw ImportError("the archive holds no MusicXML file");
  }

 private:
  std::size_t entries() const { return zip_get_num_entries(zip_.get(), 0); }

  std::string listedScore() const {
    constexpr const char* container = "META-INF/container.xml";
    constexpr std::size_t longestList = 1 << 20;  // bytes
    if (zip_name_locate(zip_.get(), container, 0) < 0) return {};
    const std::string text = read(container);
    pugi::xml_document list;
    list.load_buffer(text.data(), std::min(text.size(), longestList));
    std::string name =
        list.child("container").child("rootfiles").child("rootfile").attribute("full-path").value();
    if (name.ends_with(".mscx")) throw ImportError("it is in MuseScore's own format; export it as MusicXML");
    return name;
  }

  // The sizes that an archive states may be untrue, so the bytes are counted as they come.
  std::string read(const std::string& name) const {
    const auto failure = [&name](const char* cause) {
      return ImportError(fmt::format("cannot unpack \"{}\" from the archive: {}", tidyText(name), cause));
    };
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen(zip_.get(), name.c_str(), 0),
                                                                 zip_fclose);
    if (!file) throw failure(zip_strerror(zip_.get()));
    std::string bytes;
    std::array<char, 1 << 14> block{};
    while (const zip_int64_t count = zip_fread(file.get(), block.data(), block.size())) {
      if (count < 0) throw failure(zip_file_strerror(file.get()));
      checkSize(bytes.size() + count);
      bytes.append(block.data(), count);
    }
    return bytes;
  }

  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_{nullptr, zip_discard};
};

std::string unpack(std::string_view bytes) {
  checkSize(bytes.size());
  return toUtf8(isArchive(bytes) ? Archive(bytes).score() : std::string(bytes));
}

void checkItems(std::string_view text) {
  std::size_t items = 0;
  for (std::size_t i = 0; i + 1 < text.size(); ++i)
    items += (text[i] == '<' && text[i + 1] != '/') || text[i] == '=' ? 1 : 0;
  if (items > limits::xmlItems)
    throw ImportError(fmt::format("its XML has more than {} tags and attributes", limits::xmlItems));
}

struct DepthCheck : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& /*node*/) override { return depth() < limits::xmlDepth; }
};

// Turns measures of parts into parts of measures.
void makePartwise(pugi::xml_node score) {
  std::vector<pugi::xml_node> measures;
  std::map<std::string, pugi::xml_node> parts;
  for (const pugi::xml_node measure : score.children("measure")) measures.push_back(measure);
  for (const pugi::xml_node measure : measures) {
    for (const pugi::xml_node content : measure.children("part")) {
      const auto [part, isNew] = parts.try_emplace(content.attribute("id").value());
      if (!isNew) continue;
      part->second = score.append_child("part");
      part->second.append_attribute("id") = part->first.c_str();
      if (parts.size() > limits::parts || parts.size() * measures.size() > limits::notes)
        throw ImportError("it has too many parts and bars");
    }
  }
  for (const pugi::xml_node measure : measures) {
    for (auto& [id, part] : parts) {
      pugi::xml_node copy = part.append_child("measure");
      for (const char* name : {"number", "implicit"}) {
        const std::string value = tidyText(measure.attribute(name).value());
        if (!value.empty()) copy.append_attribute(name) = value.c_str();
      }
    }
    for (const pugi::xml_node content : measure.children("part")) {
      pugi::xml_node copy = parts[content.attribute("id").value()].last_child();
      while (content.first_child()) copy.append_move(content.first_child());
    }
    score.remove_child(measure);
  }
  score.set_name("score-partwise");
}

struct TextWriter : pugi::xml_writer {
  void write(const void* data, std::size_t size) override {
    text.append(static_cast<const char*>(data), size);
  }
  std::string text;
};

}  // namespace

bool looksLikeMusicXml(std::string_view bytes) {
  if (isArchive(bytes)) return true;
  // Without the zeros and the marks of wide encodings, the start is ASCII.
  std::string head(bytes.substr(0, headBytes));
  std::erase(head, '\0');
  head.erase(0, head.find_first_not_of(" \t\r\n\xEF\xBB\xBF\xFE\xFF"));
  return head.starts_with("<?xml") || head.starts_with("<!DOCTYPE") || head.starts_with("<!--") ||
         head.starts_with("<score-");
}

Document::Document(std::string_view bytes) : buffer_(unpack(bytes)) {
  checkItems(buffer_);
  const pugi::xml_parse_result result = tree_.load_buffer_inplace(
      buffer_.data(), buffer_.size(), pugi::parse_default | pugi::parse_embed_pcdata, pugi::encoding_utf8);
  if (!result) {
    // Parsing has overwritten some of the line ends.
    const std::string text = unpack(bytes);
    const std::ptrdiff_t offset = std::min(result.offset, std::ssize(text));
    const bool atEnd = text.find('>', offset + 1) == text.npos;
    throw ImportError(fmt::format("its XML is damaged at line {}: {}",
                                  std::count(text.begin(), text.begin() + offset, '\n') + 1,
                                  atEnd ? "it is cut short" : engine::lowercase(result.description())));
  }
  if (DepthCheck check; !tree_.traverse(check))
    throw ImportError(fmt::format("its XML is nested more than {} deep", limits::xmlDepth));
  const std::string_view root = score().name();
  if (root == "score-timewise") {
    makePartwise(score());
  } else if (root != "score-partwise") {
    throw ImportError(
        fmt::format("it is XML, but not a MusicXML score: its root element is <{}>", tidyText(root)));
  }
}

std::string Document::text() const {
  TextWriter writer;
  writer.text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
  score().print(writer, "", pugi::format_raw, pugi::encoding_utf8);
  return engine::decodeText(std::move(writer.text));
}

}  // namespace colla::importer
