// A program that links no_world.cpp has no network and no sound devices, whichever library asks.
#pragma once

namespace colla::fuzz {

// Lets one stream socket be opened, for a server's own port.
void allowOneSocket();

}  // namespace colla::fuzz
