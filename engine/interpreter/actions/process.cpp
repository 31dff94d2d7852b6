#include "engine/interpreter/actions/process.hpp"

#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"

namespace colla::engine {
namespace {

// A process call as an action: it carries the call's attributes, and lasts as long as the instance.
struct Call final : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;

  ExpressionPtr call;
};

class Calling final : public Activity {
 public:
  Calling(Machine& machine, const Call& call, Origin from)
      : Activity(machine, call.traits, from), call_(call) {}

  Activity& self() override { return parent() ? parent()->self() : *this; }

 private:
  void start() override {
    const Value result = call_.call->evaluate(machine_);
    Activity* instance = result.is(Type::exec) ? result.asExec().activity : nullptr;
    if (!instance || instance->parent() != this || instance->hasEnded()) return end();
    instance->awaited = true;
  }
  void childEnded(Activity& /*child*/) override { end(); }

  const Call& call_;
};

Ref<Activity> Call::instantiate(Machine& machine, Origin origin) const {
  return new Calling(machine, *this, origin);
}

// Runs a method's body as the object: with its fields, and on its time.
Value callIn(Machine& machine, Activity& object, const Callable& body, std::span<const Value> args) {
  const Ref<Activity> alive(&object);
  const Machine::Registers caller = machine.registers;
  machine.registers.activity = &object;
  machine.registers.frame = object.frame();
  object.timing.restart(machine.performance);
  Value result = body.call(machine, args);
  machine.registers = caller;
  return result;
}

}  // namespace

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::ProcessCall& call) {
  auto result = std::make_unique<Call>();
  const TraitsScope scope(compiler, result->traits, action);
  result->traits.abortsInstances = false;
  result->call = compiler.standalone(call.call);
  return result;
}

void Process::compile(Compiler& compiler, const ast::Process& written) {
  compileDefaults(compiler, written.parameters);
  BlockOptions options{parameters, written.attributes, {}, written.span, {}};
  if (kind == Kind::object) options.parameters.emplace_back("$THISOBJ");
  body = compileBlock(compiler, written.body, options);
  body->endless = kind == Kind::object;
  if (written.scenario) scenario = compileScenario(compiler, written, *body);
}

Value Process::call(Runtime& runtime, std::span<const Value> args) const {
  auto& machine = static_cast<Machine&>(runtime);
  Tab values(args.begin(), args.end());
  while (values.size() < parameters.size()) values.push_back(defaultValue(machine, values.size()));

  Origin origin = machine.origin();
  if (kind != Kind::routine) origin.frame = nullptr;
  const Ref<Activity> instance = (scenario ? *scenario : *body).instantiate(machine, origin);
  if (kind == Kind::object) {
    instance->exec().asExec().objectType = this;
    values.push_back(instance->exec());
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    machine.store((*instance->frame())[i], std::move(values[i]));
  instance->begin();
  return instance->exec();
}

void Method::bind(const Callable& inner) {
  body = &inner;
  name = inner.name;
  minArgs = inner.minArgs + 1;
  maxArgs = inner.maxArgs + 1;
}

Value Method::call(Runtime& runtime, std::span<const Value> args) const {
  Activity* object = args[0].asExec().activity;
  if (!object) fail("{} was called on an object that no longer exists", name);
  return callIn(static_cast<Machine&>(runtime), *object, *body, args.subspan(1));
}

void Broadcast::add(const Process& type, const Callable& body) {
  name = body.name;
  minArgs = std::max(minArgs, body.minArgs);
  maxArgs = bodies.empty() ? body.maxArgs : std::min(maxArgs, body.maxArgs);
  bodies.emplace_back(&type, &body);
}

Value Broadcast::call(Runtime& runtime, std::span<const Value> args) const {
  for (const auto& [type, body] : bodies) {
    for (const Ref<Activity>& object : Activity::instancesOf(type->body->traits)) {
      if (!object->hasEnded()) callIn(static_cast<Machine&>(runtime), *object, *body, args);
    }
  }
  return {};
}

void IsObject::bind(const Process& wanted) {
  type = &wanted;
  name = "@is_obj_" + wanted.name.substr(wanted.name.find("::") + 2);
  minArgs = maxArgs = 1;
}

Value IsObject::call(Runtime& /*runtime*/, std::span<const Value> args) const {
  return Value::boolean(args[0].is(Type::exec) && args[0].asExec().objectType == type);
}

}  // namespace colla::engine
