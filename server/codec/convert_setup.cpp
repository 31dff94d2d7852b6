// Commands, scores, diagnostics, inputs and devices.
#include "colla/v1/api.pb.h"
#include "server/codec/convert.hpp"
#include "server/codec/convert_import.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::codec {
namespace {

using Kind = InputSpec::Kind;
using Severity = engine::Diagnostic::Severity;
template <class Item>
using List = google::protobuf::RepeatedPtrField<Item>;

engine::Place toPlace(const v1::Place& place) {
  return {place.file(), static_cast<int>(place.line()), static_cast<int>(place.column()),
          static_cast<int>(place.length())};
}

void fillTexts(List<std::string>* out, const std::vector<std::string>& texts) {
  for (const std::string& text : texts) out->Add(validText(text));
}

void fillActions(List<v1::Action>* out, const std::vector<engine::ActionOutline>& actions, int depth = 0) {
  if (depth == limits::valueDepth) return;
  for (const engine::ActionOutline& action : actions) {
    v1::Action& body = *out->Add();
    body.set_kind(action.kind);
    body.set_name(validText(action.name));
    fillPlace(body.mutable_place(), action.place);
    if (action.offset) body.set_offset(action.offset->count);
    for (const engine::ActionOutline::Line& line : action.lines) {
      v1::Action::Line& points = *body.add_lines();
      points.mutable_beats()->Add(line.beats.begin(), line.beats.end());
      points.mutable_values()->Add(line.values.begin(), line.values.end());
    }
    fillActions(body.mutable_children(), action.children, depth + 1);
  }
}

v1::Event::Kind toKind(engine::Event::Kind kind) {
  switch (kind) {
    case engine::Event::Kind::note: return v1::Event::KIND_NOTE;
    case engine::Event::Kind::chord: return v1::Event::KIND_CHORD;
    case engine::Event::Kind::trill: return v1::Event::KIND_TRILL;
    case engine::Event::Kind::multi: return v1::Event::KIND_MULTI;
    case engine::Event::Kind::manual: return v1::Event::KIND_MANUAL;
  }
  return v1::Event::KIND_UNSPECIFIED;
}

void fillEvent(v1::Event& out, const engine::Event& event) {
  out.set_kind(toKind(event.kind));
  for (const engine::PitchGroup& group : event.groups) {
    v1::Event::PitchGroup& body = *out.add_groups();
    body.set_trill(group.trill);
    for (const engine::Pitch& pitch : group.pitches) {
      v1::Event::Pitch& one = *body.add_pitches();
      one.set_cents(pitch.cents);
      one.set_tied(pitch.tied);
    }
  }
  out.set_glissando(event.glissando);
  out.set_beat(event.beat.count);
  out.set_duration(event.duration.count);
  out.set_tempo(event.tempo.bpm);
  fillTexts(out.mutable_labels(), event.labels);
  out.set_fermata(event.fermata);
  for (const std::size_t target : event.jumps) out.add_jumps(target);
  fillPlace(out.mutable_place(), event.place);
  fillActions(out.mutable_actions(), event.actions);
}

int atMost(std::uint32_t number, int most, const std::string& what) {
  if (number <= static_cast<std::uint32_t>(most)) return static_cast<int>(number);
  throw Failure(Failure::Kind::badArgument, std::to_string(number) + " is not " + what);
}

int toChannel(std::uint32_t number) { return atMost(number, 1024, "a channel"); }

}  // namespace

void fillPlace(v1::Place* out, const engine::Place& place) {
  out->set_file(validText(place.file));
  out->set_line(place.line);
  out->set_column(place.column);
  out->set_length(place.length);
}

std::string commandName(int action) {
  if (action == v1::Transport::ACTION_UNSPECIFIED || !v1::Transport::Action_IsValid(action)) return {};
  std::string name;
  for (const char c : v1::Transport::Action_Name(action).substr(sizeof "ACTION")) {
    if (c != '_') name += static_cast<char>(std::tolower(c));
  }
  return name;
}

void fill(v1::Score& out, const engine::Score& score) {
  out.set_name(validText(score.name));
  fillTexts(out.mutable_files(), score.files);
  fillActions(out.mutable_opening(), score.opening);
  for (const engine::Event& event : score.events) fillEvent(*out.add_events(), event);
  fillTexts(out.mutable_variables(), score.variables);
  fillTexts(out.mutable_tracks(), score.tracks);
  for (const engine::Bar& bar : score.bars) {
    v1::Bar& body = *out.add_bars();
    body.set_name(validText(bar.name));
    body.set_beat(bar.beat.count);
    body.set_duration(bar.duration.count);
    body.set_unit(bar.unit.count);
    if (bar.measure) body.set_measure(*bar.measure);
  }
  out.set_has_notation(!score.notation.empty());
}

importer::ImportOptions toImportOptions(const v1::PartChoice& choice) {
  return {{choice.follow().begin(), choice.follow().end()},
          {choice.accompany().begin(), choice.accompany().end()},
          choice.jumps(),
          choice.quantize()};
}

void fill(v1::PartChoice& out, const importer::ImportOptions& options) {
  fillTexts(out.mutable_follow(), options.follow);
  fillTexts(out.mutable_accompany(), options.accompany);
  out.set_jumps(options.jumps);
  out.set_quantize(options.quantize);
}

void fill(v1::Parts& out, const importer::PartList& list) {
  if (!list.diagnostics.empty())
    throw Failure(Failure::Kind::invalidScore,
                  list.diagnostics[0].place.file + ": " + list.diagnostics[0].text);
  out.set_title(list.title);
  for (const importer::PartList::Part& part : list.parts) {
    v1::Parts::Part& body = *out.add_parts();
    body.set_number(out.parts_size());
    body.set_name(part.name);
    body.set_notes(part.notes);
  }
}

void fill(v1::Diagnostic& out, const engine::Diagnostic& diagnostic) {
  out.set_severity(diagnostic.severity == Severity::error ? v1::Diagnostic::SEVERITY_ERROR
                                                          : v1::Diagnostic::SEVERITY_WARNING);
  fillPlace(out.mutable_place(), diagnostic.place);
  out.set_text(validText(diagnostic.text));
  out.set_source_line(validText(diagnostic.sourceLine));
  for (const engine::Diagnostic::Note& note : diagnostic.notes) {
    v1::Diagnostic::Note& body = *out.add_notes();
    fillPlace(body.mutable_place(), note.place);
    body.set_text(validText(note.text));
  }
}

engine::Diagnostic toDiagnostic(const v1::Diagnostic& diagnostic) {
  const bool error = diagnostic.severity() == v1::Diagnostic::SEVERITY_ERROR;
  engine::Diagnostic out{error ? Severity::error : Severity::warning, toPlace(diagnostic.place()),
                         diagnostic.text(), diagnostic.source_line()};
  for (const v1::Diagnostic::Note& note : diagnostic.notes()) {
    out.notes.push_back({toPlace(note.place()), note.text()});
  }
  return out;
}

void fill(v1::Input& out, const InputSpec& spec) {
  out.Clear();
  switch (spec.kind) {
    case Kind::none: out.mutable_none(); break;
    case Kind::device:
      out.mutable_device()->set_name(validText(spec.name));
      out.mutable_device()->set_channel(spec.channel);
      break;
    case Kind::file:
      out.mutable_file()->set_path(validText(spec.name));
      out.mutable_file()->set_channel(spec.channel);
      out.mutable_file()->set_loop(spec.loop);
      if (spec.data) out.mutable_file()->set_data(*spec.data);
      break;
    case Kind::player: out.mutable_player()->set_loop(spec.loop); break;
    case Kind::midi: out.mutable_midi()->set_name(validText(spec.name)); break;
    case Kind::pitches: out.mutable_pitches()->set_osc_port(spec.oscPort); break;
    case Kind::stream: out.mutable_stream()->set_sample_rate(spec.sampleRate); break;
  }
}

InputSpec toInputSpec(const v1::Input& input) {
  switch (input.kind_case()) {
    case v1::Input::kNone: return {};
    case v1::Input::kDevice:
      return {Kind::device, input.device().name(), toChannel(input.device().channel())};
    case v1::Input::kFile: {
      const v1::Input::File& file = input.file();
      InputSpec spec{Kind::file, file.path(), toChannel(file.channel()), file.loop()};
      if (!file.data().empty()) spec.data = std::make_shared<std::string>(file.data());
      if (spec.name.empty() && !spec.data)
        throw Failure(Failure::Kind::badArgument, "a file needs a path or data");
      if (spec.name.empty()) spec.name = "recording";
      return spec;
    }
    case v1::Input::kPlayer: return {.kind = Kind::player, .loop = input.player().loop()};
    case v1::Input::kMidi: return {Kind::midi, input.midi().name()};
    case v1::Input::kPitches:
      return {.kind = Kind::pitches, .oscPort = atMost(input.pitches().osc_port(), 65535, "a port")};
    case v1::Input::kStream: return {.kind = Kind::stream, .sampleRate = input.stream().sample_rate()};
    case v1::Input::KIND_NOT_SET: break;
  }
  throw Failure(Failure::Kind::badArgument,
                "an input is one of none, device, file, player, midi, pitches and stream");
}

void fill(v1::Devices& out, const Devices& devices) {
  for (const AudioDevice& device : devices.audio) {
    v1::Devices::Audio& body = *out.add_audio();
    body.set_name(validText(device.name));
    body.set_api(device.api);
    body.set_channels(device.channels);
    body.set_sample_rate(device.sampleRate);
    body.set_is_default(device.isDefault);
  }
  for (const MidiPort& port : devices.midi) {
    v1::Devices::Midi& body = *out.add_midi();
    body.set_name(validText(port.name));
    body.set_api(port.api);
  }
}

}  // namespace colla::server::codec
