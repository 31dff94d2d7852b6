#include "server/web/http/static_files.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>

#include "server/io/score_files.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server::web {
namespace {

constexpr std::string_view withoutApp = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Colla</title>
<body style="font: 1.1rem/1.5 system-ui; max-width: 38rem; margin: 4rem auto; color-scheme: dark light">
<h1>Colla is running</h1>
<p>This build has no dashboard. To get it, install Node.js and npm, and build again:</p>
<pre>cmake --preset release -DCOLLA_WEB=ON
cmake --build --preset release</pre>
<p><code>colla ctl</code> and the WebSocket at <code>/ws</code> work without it.</p>
)";

std::string_view mimeType(const std::string& name) {
  static const std::map<std::string, std::string_view> types{
      {".html", "text/html; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".mjs", "text/javascript; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".txt", "text/plain; charset=utf-8"},
      {".asco", "text/plain; charset=utf-8"},
      {".json", "application/json"},
      {".map", "application/json"},
      {".webmanifest", "application/manifest+json"},
      {".wasm", "application/wasm"},
      {".svg", "image/svg+xml"},
      {".png", "image/png"},
      {".jpg", "image/jpeg"},
      {".webp", "image/webp"},
      {".ico", "image/x-icon"},
      {".mp4", "video/mp4"},
      {".webm", "video/webm"},
      {".woff", "font/woff"},
      {".woff2", "font/woff2"},
      {".ttf", "font/ttf"},
  };
  const auto found = types.find(std::filesystem::path(name).extension().string());
  return found != types.end() ? found->second : "application/octet-stream";
}

std::string tagOf(std::string_view body) {
  return fmt::format("\"{:x}-{:x}\"", body.size(), std::hash<std::string_view>()(body));
}

const std::map<std::string_view, Page>& embeddedPages() {
  static const std::map<std::string_view, Page> pages = [] {
    std::map<std::string_view, Page> all;
    for (const EmbeddedFile& file : embeddedFiles()) {
      // The bundler puts a hash in the name of all that it writes there.
      const bool hashed = file.path.starts_with("assets/");
      all[file.path] = {mimeType(std::string(file.path)), file.bytes, nullptr, tagOf(file.bytes), hashed};
    }
    all.try_emplace("index.html", Page{mimeType("index.html"), withoutApp});
    return all;
  }();
  return pages;
}

}  // namespace

Page makePage(std::string_view type, std::string body) {
  const auto owner = std::make_shared<const std::string>(std::move(body));
  return {type, *owner, owner};
}

std::string unescape(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char* digits = text.data() + i + 1;
    unsigned char byte = 0;
    const bool escaped = text[i] == '%' && i + 2 < text.size() &&
                         std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    plain += escaped ? static_cast<char>(byte) : text[i];
    if (escaped) i += 2;
  }
  return plain;
}

std::optional<Page> findPage(std::string_view path, const std::optional<std::string>& folder) {
  if (!path.starts_with('/')) return std::nullopt;
  std::string name = unescape(path.substr(1));
  if (name.starts_with("display/") || !std::filesystem::path(name).has_extension()) name = "index.html";
  if (!folder) {
    const auto found = embeddedPages().find(name);
    return found == embeddedPages().end() ? std::nullopt : std::optional(found->second);
  }
  // The folder is confined as a score's is. It may hold the data folder, whose secrets are no pages.
  if (name.find(stateFolder("").string()) != std::string::npos) return std::nullopt;
  std::optional<std::string> body =
      ScoreFiles::onDisk(*folder + "/index.html", std::nullopt).read(name).bytes;
  if (!body) return std::nullopt;
  Page page = makePage(mimeType(name), std::move(*body));
  page.tag = tagOf(page.body);
  return page;
}

}  // namespace colla::server::web
