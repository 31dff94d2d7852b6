// From the bytes of a MusicXML file, packed or not and in any encoding, to a partwise tree.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace colla::importer {

// Whether it begins as XML or a zip archive does.
bool looksLikeMusicXml(std::string_view bytes);

// The parser skips the document type, so no entity is ever fetched or expanded.
class Document {
 public:
  // Throws ImportError.
  explicit Document(std::string_view bytes);

  pugi::xml_node score() const { return tree_.document_element(); }
  std::string text() const;

 private:
  std::string buffer_;  // the tree points into it
  pugi::xml_document tree_;
};

}  // namespace colla::importer
