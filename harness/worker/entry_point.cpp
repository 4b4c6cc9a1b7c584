#include "worker/entry_point.hpp"

#include <cstdio>
#include <exception>
#include <new>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "worker/channel.hpp"

namespace descry {

int runProgram(int argc, char** argv, int (*body)(int, char**)) noexcept {
  try {
    serveIfWorker(argc, argv);
    return body(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "descry: %s\n", kOutOfOwnMemory);
    return 3;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "descry: %s\n", printable(error.what(), true).c_str());
    return dynamic_cast<const InputError*>(&error) ? 2 : 3;
  }
}

}  // namespace descry
