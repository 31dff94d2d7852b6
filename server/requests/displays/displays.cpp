#include "server/requests/displays/displays.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"
#include "server/support/text.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server::requests {
namespace {

using engine::Datum;
using Kind = Failure::Kind;

constexpr std::size_t mostDisplays = 1024;
// Any viewer can open a display, and must leave room for the operator's and the score's.
constexpr std::size_t mostOpened = mostDisplays / 2;
constexpr std::size_t nameBytes = 100;
constexpr std::size_t textBytes = 4000;
constexpr int mostVariables = 32;
constexpr std::string_view everyDisplay = "all";

using Colour = std::array<int, 3>;

std::string toHex(const Colour& colour) { return fmt::format("#{:02x}", fmt::join(colour, "")); }

// No colour fades as black does.
Colour fromHex(const std::string& hex) {
  const int packed = hex.empty() ? 0 : std::stoi(hex.substr(1), nullptr, 16);
  return {packed >> 16, packed >> 8 & 255, packed & 255};
}

std::optional<std::string> colourOfWord(const std::string& word) {
  static const std::map<std::string_view, std::string_view> names{
      {"none", ""},          {"black", "#000000"},   {"white", "#ffffff"},  {"grey", "#808080"},
      {"gray", "#808080"},   {"red", "#ff0000"},     {"orange", "#ff8000"}, {"amber", "#ffbf00"},
      {"yellow", "#ffff00"}, {"green", "#00c000"},   {"cyan", "#00ffff"},   {"blue", "#0000ff"},
      {"purple", "#8000ff"}, {"magenta", "#ff00ff"}, {"pink", "#ff80c0"}};
  if (const auto named = names.find(word); named != names.end()) return std::string(named->second);
  if (!word.starts_with('#') || word.find_first_not_of("0123456789abcdef", 1) != std::string::npos) return {};
  if (word.size() == 4) return fmt::format("#{0}{0}{1}{1}{2}{2}", word[1], word[2], word[3]);
  return word.size() == 7 ? std::optional(word) : std::nullopt;
}

// Integers are from 0 to 255. With a float among them, all are from 0 to 1.
std::optional<std::string> colourOfTab(const Datum::Tab& tab) {
  const bool fractions = std::any_of(
      tab.begin(), tab.end(), [](const Datum& one) { return std::holds_alternative<double>(one.value); });
  Colour colour{};
  if (tab.size() != colour.size()) return {};
  for (std::size_t index = 0; index < colour.size(); ++index) {
    const std::optional<double> level = tab[index].number();
    if (!level || std::isnan(*level)) return {};
    colour[index] = static_cast<int>(std::lround(std::clamp(*level * (fractions ? 255 : 1), 0.0, 255.0)));
  }
  return toHex(colour);
}

std::string colourOf(const Datum& datum) {
  const auto* tab = std::get_if<Datum::Tab>(&datum.value);
  if (const auto colour = tab != nullptr ? colourOfTab(*tab) : colourOfWord(lowercase(toText(datum))))
    return *colour;
  throw Failure(Kind::badArgument,
                toText(datum).substr(0, nameBytes) + " is no colour; write red, \"#ff0000\" or [255, 0, 0]");
}

// A fade that is cut short goes on from where it had got to.
void paint(v1::Display& display, const std::string& colour, double fade, double time) {
  std::string shown = display.colour();
  if (const double gone = time - display.colour_time(); gone < display.fade()) {
    Colour mixed = fromHex(display.faded_from());
    const Colour goal = fromHex(display.colour());
    for (std::size_t index = 0; index < mixed.size(); ++index) {
      mixed[index] += static_cast<int>(std::lround((goal[index] - mixed[index]) * gone / display.fade()));
    }
    shown = toHex(mixed);
  }
  display.set_faded_from(fade > 0 ? shown : "");
  display.set_colour(colour);
  display.set_fade(fade);
  display.set_colour_time(time);
}

void blank(v1::Display& display) {
  display.clear_text();
  paint(display, "", 0, 0);
}

std::string textOf(const std::vector<Datum>& args) {
  std::string text;
  for (std::size_t index = 2; index < args.size() && text.size() < textBytes; ++index) {
    if (index > 2) text += ' ';
    text += toText(args[index]);
  }
  return codec::validText(std::string_view(text).substr(0, textBytes));
}

}  // namespace

void Displays::assign(const v1::Display& assignment) {
  if (!v1::Display::Shows_IsValid(assignment.shows()))
    throw Failure(Kind::badArgument, "no display can show that");
  const auto tooLong = [](const std::string& name) { return name.size() > nameBytes; };
  if (assignment.variables_size() > mostVariables ||
      std::any_of(assignment.variables().begin(), assignment.variables().end(), tooLong)) {
    throw Failure(Kind::limit, fmt::format("a display shows at most {} variables, with names of {} bytes",
                                           mostVariables, nameBytes));
  }
  changed_ = true;
  if (assignment.shows() == v1::Display::SHOWS_UNSPECIFIED) {
    displays_.erase(assignment.name());
    assigned_.erase(assignment.name());
    return;
  }
  v1::Display& display = find(assignment.name());
  display.set_shows(assignment.shows());
  display.clear_variables();
  for (const std::string& name : assignment.variables()) display.add_variables(web::withDollar(name));
  assigned_.insert(assignment.name());
}

void Displays::open(const std::string& name) {
  if (!name.empty() && name.size() <= nameBytes && displays_.size() < mostOpened) find(name);
}

void Displays::take(const engine::Record& record) {
  if (std::exchange(runStart_, record.runStart) != record.runStart) {
    blank(newcomer_);
    for (auto& named : displays_) blank(named.second);
    changed_ = true;
  }
  const auto* message = std::get_if<engine::record::Message>(&record.body);
  if (message != nullptr && message->to == "display" && message->args.size() >= 2)
    obey(message->args, record.time.count());
}

void Displays::obey(const std::vector<Datum>& args, double time) {
  const std::string verb = toText(args[1]);
  std::function<void(v1::Display&)> change;
  if (verb == "text") {
    change = [text = textOf(args)](v1::Display& display) { display.set_text(text); };
  } else if (verb == "colour" || verb == "color") {
    const std::optional<double> fade = args.size() > 3 ? args[3].number() : 0;
    if (args.size() < 3 || args.size() > 4 || !fade || !std::isfinite(*fade) || *fade < 0) {
      throw Failure(Kind::badArgument, verb + " takes a colour and, if it fades in, the seconds");
    }
    change = [=, colour = colourOf(args[2])](v1::Display& display) { paint(display, colour, *fade, time); };
  } else if (verb == "clear") {
    change = blank;
  } else {
    return;  // A patch may have a receiver of the same name.
  }
  changed_ = true;
  const std::string name = codec::validText(toText(args[0]));
  if (name != everyDisplay) return change(find(name));
  change(newcomer_);
  for (auto& named : displays_) change(named.second);
}

v1::Display& Displays::find(const std::string& name) {
  if (const auto found = displays_.find(name); found != displays_.end()) return found->second;
  if (name.empty() || name.size() > nameBytes)
    throw Failure(Kind::badArgument, fmt::format("a display's name has 1 to {} bytes", nameBytes));
  if (displays_.size() >= mostDisplays)
    throw Failure(Kind::limit, fmt::format("there can be {} displays' names", mostDisplays));
  changed_ = true;
  v1::Display& display = displays_[name] = newcomer_;
  display.set_name(name);
  display.set_shows(v1::Display::SHOWS_BAR);
  return display;
}

v1::Displays Displays::state() const {
  v1::Displays state;
  for (const auto& named : displays_) *state.add_displays() = named.second;
  return state;
}

v1::Displays Displays::assignments() const {
  v1::Displays state;
  for (const std::string& name : assigned_) blank(*state.add_displays() = displays_.at(name));
  return state;
}

}  // namespace colla::server::requests
