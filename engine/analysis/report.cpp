// The analysis in words, with what matters most first.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "engine/analysis/analysis.hpp"

namespace colla::engine {
namespace {

// How much of a list is shown. More tells more, and buries the worst under the rest.
constexpr std::size_t shownEvents = 10;
constexpr std::size_t shownItems = 4;

// A margin under this is within a good player's ordinary timing.
constexpr Seconds narrow{0.1};

std::string number(double value, int decimals = 3) {
  std::string text = fmt::format("{:.{}f}", value, decimals);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "0" && value > 0 ? fmt::format("{:.1g}", value) : text;
}

std::string count(double amount, std::string_view noun) {
  const std::string text = number(amount);
  return fmt::format("{} {}{}", text, noun, text == "1" ? "" : "s");
}

std::string duration(Seconds time) {
  if (time.count() < 1) return number(time.count() * 1000, 1) + " ms";
  if (time.count() < 60) return number(time.count(), 2) + " s";
  const double seconds = std::round(time.count());
  return fmt::format("{:.0f} min {:02.0f} s", std::floor(seconds / 60), std::fmod(seconds, 60));
}

// Consecutive events that have one margin between them.
struct Spot {
  std::size_t first = 0;
  std::size_t last = 0;
  bool early = false;
  const Analysis::Margin* margin = nullptr;  // the narrowest in seconds
};

bool isSame(const Analysis::Margin& a, const Analysis::Margin& b) {
  return a.beats == b.beats && a.first.place == b.first.place && a.second && b.second &&
         a.second->place == b.second->place;
}

// The narrowest first.
std::vector<Spot> findSpots(const Analysis& analysis) {
  std::vector<Spot> spots;
  for (const bool early : {true, false}) {
    for (std::size_t index = 0; index < analysis.events.size(); ++index) {
      const auto& margin = early ? analysis.events[index].earlier : analysis.events[index].later;
      if (!margin) continue;
      Spot* last = spots.empty() ? nullptr : &spots.back();
      if (last && last->early == early && last->last + 1 == index && isSame(*last->margin, *margin)) {
        last->last = index;
        if (margin->seconds < last->margin->seconds) last->margin = &*margin;
      } else {
        spots.push_back({index, index, early, &*margin});
      }
    }
  }
  std::stable_sort(spots.begin(), spots.end(), [](const Spot& a, const Spot& b) {
    return std::pair(a.margin->seconds, a.first) < std::pair(b.margin->seconds, b.first);
  });
  return spots;
}

class Report {
 public:
  Report(const Analysis& analysis, bool all) : analysis_(analysis), all_(all) {}

  std::string write() {
    text_ = fmt::format("{}: {}, {} with a fixed date\n", analysis_.name,
                        count(analysis_.events.size(), "event"), count(analysis_.actions, "action"));
    margins();
    losses();
    paths();
    omissions();
    if (cutShort_) text_ += "\nFor the whole lists, add --all.\n";
    return std::move(text_);
  }

 private:
  void margins() {
    const std::vector<Spot> spots = findSpots(analysis_);
    text_ += "\nEarly and late events\n";
    if (spots.empty()) {
      text_ += "  No event changes the order of the actions by coming early or late.\n";
      return;
    }
    const auto close = std::count_if(spots.begin(), spots.end(),
                                     [](const Spot& one) { return one.margin->seconds < narrow; });
    text_ += fmt::format("  {}, {} with under {} to spare. The most fragile first:\n",
                         count(spots.size(), "fragile spot"), close == 0 ? "none" : std::to_string(close),
                         duration(narrow));
    list(spots, shownEvents, "\n  and {} more\n", [this](const Spot& one) { spot(one); });
  }

  void spot(const Spot& spot) {
    const Analysis::Margin& margin = *spot.margin;
    text_ += fmt::format(
        "\n  If {} is {} {}\n",
        spot.first == spot.last ? placed(spot.first)
                                : "any of " + placed(spot.first) + " to " + placed(spot.last),
        margin.beats.count == 0
            ? "at all"
            : fmt::format("over {} ({})", count(margin.beats.count, "beat"), duration(margin.seconds)),
        spot.early ? "early" : "late");
    text_ += margin.second ? fmt::format("    {} comes before {}\n", name(*margin.second), name(margin.first))
                           : fmt::format("    {} is dropped\n", name(margin.first));
  }

  void losses() {
    std::vector<std::size_t> costly;
    for (std::size_t index = 0; index < analysis_.events.size(); ++index) {
      if (!analysis_.events[index].lost.empty()) costly.push_back(index);
    }
    text_ += "\nMissed events\n";
    if (costly.empty()) {
      text_ += "  No action is lost when an event is missed.\n";
      return;
    }
    std::stable_sort(costly.begin(), costly.end(), [this](std::size_t a, std::size_t b) {
      return analysis_.events[a].lost.size() > analysis_.events[b].lost.size();
    });
    text_ += fmt::format("  {} would lose actions if missed. The costliest first:\n",
                         count(costly.size(), "event"));
    list(costly, shownEvents, "\n  and {} more\n", [this](std::size_t index) {
      text_ += "\n  If " + placed(index) + " is missed\n";
      list(analysis_.events[index].lost, shownItems, "    and {} more\n",
           [this](const Analysis::Action& action) { text_ += "    " + name(action) + " is lost\n"; });
    });
  }

  void paths() {
    const Analysis::Paths& paths = analysis_.paths;
    text_ += "\nLength, at the written tempo\n";
    if (paths.longest && paths.longest->jumps == paths.shortest.jumps) {
      text_ += fmt::format("  {}, {}\n", count(paths.shortest.beats.count, "beat"),
                           duration(paths.shortest.seconds));
      return;
    }
    path("shortest", paths.shortest);
    if (paths.quickest.jumps != paths.shortest.jumps) path("quickest", paths.quickest);
    if (paths.longest) {
      path("longest", *paths.longest);
      if (paths.slowest->jumps != paths.longest->jumps) path("slowest", *paths.slowest);
      return;
    }
    text_ += "  longest: unbounded, since a repeat may be taken any number of times\n";
    jumps(paths.repeats);
  }

  void path(std::string_view title, const Analysis::Path& path) {
    text_ += fmt::format("  {}: {}, {}, {}\n", title, count(path.beats.count, "beat"), duration(path.seconds),
                         path.jumps.empty() ? "with no jump" : "by " + count(path.jumps.size(), "jump"));
    jumps(path.jumps);
  }

  void jumps(const std::vector<Analysis::Jump>& all) {
    list(all, shownItems, "    and {} more\n", [this](const Analysis::Jump& jump) {
      text_ += fmt::format("    from {} to {}\n", placed(jump.from), placed(jump.to));
    });
  }

  void omissions() {
    text_ += "\nLeft out\n";
    text_ += analysis_.leftOut.empty() ? "  Nothing.\n"
                                       : "  The figures above do not cover these, or what they time:\n";
    std::map<std::string, std::vector<Place>> byConstruct;
    for (const Analysis::Omission& one : analysis_.leftOut) byConstruct[one.construct].push_back(one.place);
    for (const auto& entry : byConstruct) {
      text_ += "    " + entry.first + ":";
      const char* separator = " ";
      list(entry.second, shownItems, " and {} more",
           [&](const Place& place) { text_ += std::exchange(separator, ", ") + where(place); });
      text_ += "\n";
    }
  }

  template <typename Item, typename Write>
  void list(const std::vector<Item>& items, std::size_t most, fmt::format_string<std::size_t> rest,
            Write writeOne) {
    const std::size_t shown = all_ || items.size() <= most + 1 ? items.size() : most;
    std::for_each_n(items.begin(), shown, writeOne);
    if (shown == items.size()) return;
    text_ += fmt::format(rest, items.size() - shown);
    cutShort_ = true;
  }

  std::string placed(std::size_t index) const {
    const Analysis::Event& event = analysis_.events[index];
    return fmt::format("event {}{} ({})", index, event.labels.empty() ? "" : " \"" + event.labels[0] + "\"",
                       where(event.place));
  }
  std::string name(const Analysis::Action& action) const {
    return fmt::format("`{}` ({})", action.text, where(action.place));
  }
  std::string where(const Place& place) const {
    return place.file == analysis_.name ? fmt::format("line {}", place.line)
                                        : fmt::format("{}:{}", place.file, place.line);
  }

  const Analysis& analysis_;
  bool all_;
  bool cutShort_ = false;
  std::string text_;
};

}  // namespace

std::string toText(const Analysis& analysis, bool all) { return Report(analysis, all).write(); }

}  // namespace colla::engine
