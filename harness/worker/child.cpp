#include "worker/child.hpp"

#include <functional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"

namespace descry {

ChildResult runChild(const std::vector<std::string>& words, const Variables& variables, double seconds,
                     const std::function<bool()>& keepGoing) try {
  os::Child child(words, variables);
  bool stopped = false;
  for (const Stopwatch stopwatch; !stopped && !child.hasEnded();) {
    child.listen();
    stopped = stopwatch.seconds() > seconds || (keepGoing && !keepGoing());
  }
  const os::Ending end = child.collect();
  using enum ChildResult::Ending;
  return {end.exited ? Exited : stopped ? Stopped : Signalled, end.status, std::move(child.output)};
} catch (const std::system_error& error) {
  throw SetupError(sprint("cannot start {}: {}", words[0], error.what()));
}

}  // namespace descry
