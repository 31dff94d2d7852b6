// The services that make the music. Each has its own strand, and they post values to one another:
//
//   capture ─▶ follower ─▶ engine ─▶ OSC, background jobs, and the stream
#pragma once

#include "server/live/background_jobs.hpp"
#include "server/live/capture_service.hpp"
#include "server/live/engine_service.hpp"
#include "server/live/follower_service.hpp"
#include "server/live/options.hpp"

namespace colla::server {

// Only this knows them all. Each is given the others that it calls, or just the calls.
class Services {
  // First, since the services are made from it and keep references to it.
  const LiveOptions options_;

 public:
  Services(const LiveOptions& options, StreamReader reader);
  ~Services() { stop(); }

  // Stops the run, so that its abort handlers are heard, finishes its file writes and ends the threads.
  void stop();

  BackgroundJobs jobs;
  FollowerService follower;
  EngineService engine;
  CaptureService capture;

 private:
  bool stopped_ = false;
};

}  // namespace colla::server
