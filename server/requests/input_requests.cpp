// The requests that choose and feed the input.
#include "server/codec/convert.hpp"
#include "server/live/capture_service.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {
namespace {

using engine::Engine;
using Kind = Failure::Kind;

void listDevices(CaptureService& capture, const web::CallPtr& call) {
  on(capture.drivers(), call, [call] {
    codec::fill(*call->response().mutable_devices(), Devices{listAudioDevices(), listMidiPorts()});
  });
}

void selectInput(CaptureService& capture, EngineService& service, const web::CallPtr& call) {
  const InputSpec spec = codec::toInputSpec(call->request.select_input());
  const auto selected = [call, &capture](CaptureService::Ticket ticket, const std::exception_ptr& problem) {
    if (problem) call->attempt([&] { std::rethrow_exception(problem); });
    call->finish([call, ticket, &capture] {
      call->session->setStreamTicket(call->request.select_input().has_stream() ? ticket : 0,
                                     [&capture, ticket] { capture.abandon(ticket); });
    });
  };
  // Only the engine's strand knows which folders the loaded score has.
  service.post([&capture, &service, spec, selected](const Engine&, Seconds) {
    const auto locate = [files = service.files()](const std::string& name) {
      try {
        return files->locate(name).string();
      } catch (const Failure& failure) {
        throw Failure(failure.kind(), name + ": " + failure.what());
      }
    };
    capture.select(spec, locate, selected);
  });
}

void pitch(CaptureService& capture, const web::CallPtr& call) {
  const v1::Pitch& request = call->request.pitch();
  if (!(request.note() >= 0) || request.note() > 127 || request.velocity() > 127) {
    throw Failure(Kind::badArgument, "a note and its velocity are from 0 to 127");
  }
  on(capture.strand(), call, [&capture, &request] {
    capture.takePitch(request.note(),
                      request.has_velocity() ? std::optional<double>(request.velocity()) : std::nullopt);
  });
}

void audio(CaptureService& capture, const web::CallPtr& call) {
  on(capture.strand(), call,
     [&capture, &chunk = call->request.audio(), ticket = call->session->streamTicket()] {
       capture.takeAudio(ticket, chunk.sequence(), {chunk.samples().begin(), chunk.samples().end()});
     });
}

}  // namespace

void addInputRequests(web::Routes& routes, CaptureService& capture, EngineService& service) {
  routes.add(v1::Request::kListDevices, capture, listDevices);
  routes.add(v1::Request::kSelectInput, std::bind_front(selectInput, std::ref(capture), std::ref(service)));
  routes.add(v1::Request::kPitch, capture, pitch);
  routes.add(v1::Request::kAudio, capture, audio);
}

}  // namespace colla::server::requests
