#include "admission.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <thread>

namespace descry::reference {
namespace {

// Names a file that gets a line for each device: the id of its process.
constexpr const char* kDevicesVariable = "DESCRY_REFERENCE_DEVICES_FILE";

// A lock on a byte of the file stands for a place, since it goes with its process.
bool takesPlace(int file, uint32_t places) {
  for (uint32_t place = 0; place < places; ++place) {
    const struct flock lock{.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(place), .l_len = 1};
    if (fcntl(file, F_SETLK, &lock) == 0) return true;
  }
  return places == 0;
}

}  // namespace

VkResult admitDevice(const Personality& personality) {
  std::this_thread::sleep_for(std::chrono::milliseconds(personality.millisecondsToStart));
  const char* path = std::getenv(kDevicesVariable);
  if (!path) return VK_SUCCESS;
  static const int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  static bool hasPlace = false;
  hasPlace = hasPlace || takesPlace(file, personality.mostProcesses);
  if (!hasPlace) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  dprintf(file, "%d\n", getpid());
  return VK_SUCCESS;
}

}  // namespace descry::reference
