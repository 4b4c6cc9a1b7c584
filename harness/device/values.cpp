#include "device/values.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace descry {

void Values::beginOperation() {
  locals_.reset();
  inputs_ = &locals_;
  writesGuards_ = computed_ = false;
}

void Values::place(Placement placement, bool watched) {
  writesGuards_ = transcript && (transcript->guardsInputs || watched);
  if (placement == Placement::Plain) return;
  inputs_ = placement == Placement::Guarded ? &guarded_ : &revocable_;
  inputs_->reset();
}

void Values::revokeInputs() {
  inputs_->revoke();
  if (!writesGuards_) return;
  write("revoke_inputs();");
  transcript->body.forget();
}

std::string_view Values::define(std::string_view type, std::string_view stem, std::string_view value) {
  const std::string_view name = transcript->keep(transcript->body.fresh(std::string(stem)));
  value.starts_with('{') ? write("{} {} = {{\n{};", type, name, value.substr(1))
                         : write("{} {} = {};", type, name, value);
  return name;
}

std::string_view Values::addressOf(const std::string& name, bool isArray) {
  return writesGuards_ ? text("GUARDED({})", name) : text("{}{}", isArray ? "" : "&", name);
}

std::string_view Values::declareStructure(std::string_view type, std::string_view stem, std::string_view fields) {
  return addressOf(
      transcript->body.declare(sprint("const {}", type), std::string(stem), sprint(" = {{\n{}}}", fields), !computed_),
      false);
}

std::string_view Values::declareArray(std::string_view type, std::string_view stem,
                                      const std::vector<std::string>& rows, size_t room) {
  // On a device, zeros follow each plain array.
  const std::string size = !writesGuards_ && room > rows.size() ? std::to_string(room) : "";
  const bool ownLines = rows[0].size() > (rows.size() == 1 ? 55 : 30);
  const std::string rest = sprint("[{}] = {{{}{}}}", size, ownLines ? "\n" : "", join(rows, ownLines ? ",\n" : ", "));
  return addressOf(transcript->body.declare(sprint("const {}", type), std::string(stem), rest, !computed_), true);
}

std::string_view Values::declareCycle(std::string_view type, std::string_view stem,
                                      const std::vector<std::string>& rows, size_t count) {
  const std::string name = transcript->body.fresh(std::string(stem));
  write("static {} {}[{}];", type, name, count);
  write("for (int i = 0; i < {}; ++i) {}[i] = ({}[]){{{}}}[i % {}];", count, name, type, join(rows, ", "), rows.size());
  return addressOf(name, true);
}

std::string_view Values::declareOutputs(std::string_view type, std::string_view stem, size_t count, bool watched) {
  const std::string_view name = transcript->keep(transcript->body.fresh(std::string(stem)));
  write("{} {}[{}];", type, name, count);
  if (watched) write("memset({0}, 0xa8, sizeof {0});", name);
  return name;
}

}  // namespace descry
