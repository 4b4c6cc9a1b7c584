#include "rules/probe/case_result.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "base/algorithms.hpp"

namespace descry {

void Account::add(Note note) { addIfNew(notes, std::move(note)); }

Note::Kind Account::worst(std::optional<uint32_t> layout) const {
  Note::Kind kind = Note::Kind::Changed;
  for (const Note& note : notes)
    if (!layout || !note.layout || note.layout == layout) kind = std::max(kind, note.kind);
  return kind;
}

}  // namespace descry
