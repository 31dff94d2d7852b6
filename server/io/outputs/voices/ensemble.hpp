// The score's instruments: it reads their messages, and ends every note that it begins. It has no
// clock and no thread, so the server and `colla follow --render` sound alike.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/record.hpp"
#include "engine/score.hpp"
#include "server/io/outputs/voices/gesture.hpp"

namespace colla::server::outputs {

class Ensemble {
 public:
  static bool isDeclaration(const engine::record::Message& message);

  void load(std::shared_ptr<const engine::Score> score) { score_ = std::move(score); }
  // Forgets the parts of the last score.
  void clear(Seconds now);
  // The Detection::lead of the next event.
  void setLead(Seconds lead) { nextLead_ = lead; }

  // Every record, so that it knows where the soloist is.
  void follow(const engine::Record& record);
  // A message to an instrument. Returns what is wrong with it, if anything is.
  std::optional<std::string> play(Seconds now, const engine::record::Message& message);

  void advanceTo(Seconds now);
  std::optional<Seconds> nextDeadline() const;
  // Ends the notes and lifts the pedals of all parts, or of those that `which` names.
  void breakOff(Seconds now, const std::function<bool(const std::string&)>& which = {});

  // What has happened since the last call, in order.
  std::vector<Gesture> takeGestures();
  // Each part's timbre, and the notes that still sound of those struck from `since` on.
  std::vector<Gesture> restate(Seconds now, Seconds since) const;

 private:
  struct Note {
    int velocity = 0;
    Seconds struck{};
    Seconds earliest{};            // it is heard until then, however the soloist hurries
    std::optional<double> toBeat;  // where in the score it ends
    std::optional<Seconds> until;  // or when, if it began while the score stood still
  };
  struct Part {
    Timbre opening;  // at the start of a run
    Timbre timbre;
    std::map<double, Note> notes;  // by pitch
  };

  void beginRun(Seconds now);
  void reach(Seconds now, std::size_t event);
  void miss(Seconds now, std::size_t event);
  void move(Seconds now, const engine::record::Position& position);

  void playNotes(Seconds now, const engine::record::Message& message, Part& part);
  void strike(Seconds now, const std::string& name, Part& part, double pitch, Note note);
  void change(Part& part, Gesture gesture);
  void liftPedals(Seconds now, const std::string& name, Part& part, bool urgent);

  Seconds timeOf(double beat) const;
  Seconds patience() const;
  Seconds endOf(const Note& note) const;
  Seconds pedalsEnd(const Part& part) const;

  std::shared_ptr<const engine::Score> score_ = std::make_shared<engine::Score>();
  std::map<std::string, Part> parts_;
  std::vector<Gesture> gestures_;
  Seconds calmUntil_ = Seconds::max();  // nothing ends before then

  bool running_ = false;
  std::optional<Seconds> runStart_;
  engine::record::Position position_;
  Seconds positionTime_{};
  std::optional<std::size_t> event_;
  Seconds eventTime_{};
  std::size_t missed_ = 0;  // since that event
  Seconds lead_{}, nextLead_{};
};

}  // namespace colla::server::outputs
