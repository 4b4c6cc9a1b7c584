// Command buffers as C.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "repro/c_descriptors.hpp"
#include "repro/pieces.hpp"

namespace descry {

class CommandCode {
 public:
  CommandCode(const DescriptorCode& code, Pieces& pieces) : code_(code), pieces_(pieces) {}

  // Gives the expression that submits the commands, and has the value of the last reading.
  std::string add(const op::Read& read);

 private:
  struct Recording;

  const DescriptorCode& code_;
  Pieces& pieces_;
  std::map<std::string, std::string> shaders_;
};

// A command's entry point, which only a core one has in the loader.
std::string deviceFunction(std::string_view call);

}  // namespace descry
