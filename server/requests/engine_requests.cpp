// The requests that steer or question the running engine.
#include <cmath>

#include "server/codec/convert.hpp"
#include "server/codec/convert_scenarios.hpp"
#include "server/io/osc/score_sockets.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"
#include "server/web/access/permissions.hpp"

namespace colla::server::requests {
namespace {

using engine::Datum;
using engine::Engine;
using Kind = Failure::Kind;

// `isCode` says that the input carries a client's own code.
void tell(EngineService& service, const web::CallPtr& call, log::Input input, bool isCode = false) {
  onEngine(service, call,
           [&service, call, input = std::move(input), isCode, sender = call->session->peer()](const Engine&,
                                                                                              Seconds) {
             if (isCode) service.sockets().beforeEvaluate();
             const log::Answer answer = service.tell(input, sender);
             addDiagnostics(*call, answer.diagnostics);
             refuseErrors(answer.diagnostics);
             check(answer.refusal);
           });
}

void runCommand(EngineService& service, const web::CallPtr& call, std::string name, std::vector<Datum> args) {
  tell(service, call, log::input::Command{std::move(name), std::move(args)});
}

void transport(EngineService& service, const web::CallPtr& call) {
  const v1::Transport& request = call->request.transport();
  const std::string name = codec::commandName(request.action());
  if (name.empty()) throw Failure(Kind::badArgument, "transport needs an action");
  const bool seeks = name.ends_with("from") || name.ends_with("to");
  if (seeks != (request.target_case() != v1::Transport::TARGET_NOT_SET)) {
    throw Failure(Kind::badArgument, name + (seeks ? " needs a label or a beat" : " takes no label or beat"));
  }
  if (request.has_label()) return runCommand(service, call, name + "label", {{request.label()}});
  if (!request.has_beat()) return runCommand(service, call, name, {});
  if (!std::isfinite(request.beat())) throw Failure(Kind::badArgument, "the beat must be a finite number");
  runCommand(service, call, name + "beat", {{request.beat()}});
}

void command(EngineService& service, const web::CallPtr& call) {
  std::string_view name = call->request.command().name();
  constexpr std::string_view prefix = "antescofo::";
  if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  std::vector<Datum> args;
  for (const v1::Value& arg : call->request.command().args()) args.push_back(codec::toDatum(arg));
  tell(service, call, log::input::Command{std::string(name), std::move(args)},
       access::runsCode(call->request.command()));
}

void setVariable(EngineService& service, const web::CallPtr& call) {
  const v1::Variable& request = call->request.set_variable();
  tell(service, call, log::input::Set{request.name(), codec::toDatum(request.value())});
}

void getVariable(EngineService& service, const web::CallPtr& call) {
  const std::string name = web::withDollar(call->request.get_variable().name());
  const auto value = std::make_shared<std::optional<Datum>>();
  onEngine(
      service, call, [name, value](const Engine& engine, Seconds) { *value = engine.variable(name); },
      [call, name, value] {
        if (!*value) throw Failure(Kind::notFound, "no variable is named " + name);
        call->response().mutable_variable()->set_name(name);
        codec::fill(*call->response().mutable_variable()->mutable_value(), **value);
      });
}

void evaluate(EngineService& service, const web::CallPtr& call) {
  tell(service, call, log::input::Evaluate{call->request.evaluate().text()}, true);
}

void getScenarios(EngineService& service, const web::CallPtr& call) {
  const auto scenarios = std::make_shared<std::vector<engine::ScenarioStatus>>();
  onEngine(
      service, call,
      [call, scenarios](const Engine& engine, Seconds now) {
        *scenarios = engine.scenarios();
        call->response().mutable_scenarios()->set_time(now.count());
      },
      [call, scenarios] {
        for (const engine::ScenarioStatus& scenario : *scenarios) {
          codec::fill(*call->response().mutable_scenarios()->add_scenarios(), scenario,
                      call->request.get_scenarios().state_only());
        }
      });
}

void controlScenario(EngineService& service, const web::CallPtr& call) {
  const v1::ControlScenario& request = call->request.control_scenario();
  const Datum scenario{request.scenario()};
  if (request.has_trigger())
    return runCommand(service, call, "scenario_trigger", {scenario, {request.trigger()}});
  if (request.has_speed()) return runCommand(service, call, "scenario_speed", {scenario, {request.speed()}});
  if (request.has_go_to()) return runCommand(service, call, "scenario_goto", {scenario, {request.go_to()}});
  throw Failure(Kind::badArgument, "controlScenario needs a trigger, a speed or a goTo");
}

}  // namespace

void addEngineRequests(web::Routes& routes, EngineService& service) {
  routes.add(v1::Request::kTransport, service, transport);
  routes.add(v1::Request::kCommand, service, command);
  routes.add(v1::Request::kSetVariable, service, setVariable);
  routes.add(v1::Request::kGetVariable, service, getVariable);
  routes.add(v1::Request::kEvaluate, service, evaluate);
  routes.add(v1::Request::kGetScenarios, service, getScenarios);
  routes.add(v1::Request::kControlScenario, service, controlScenario);
}

}  // namespace colla::server::requests
