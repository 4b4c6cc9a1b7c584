// What the machine has, and its memory as the system hands it out.
#pragma once

#include <cstddef>
#include <cstdint>

namespace descry::os {

// That this process may use.
unsigned coreCount();
uint64_t physicalMemory();
// That the calling thread has computed for.
double threadSeconds();

// Accessible pages, followed by inaccessible ones. Throws std::bad_alloc.
class Pages {
 public:
  explicit Pages(size_t bytes);
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  void allow(bool access) const;

  const size_t size;
  std::byte* begin = nullptr;
};

// Null when there is none.
void* allocateAligned(size_t size, size_t alignment);
void freeAligned(void* memory);
// Giving freed memory back to the system, only to fault it in again, would take a tenth of a run.
void keepFreedMemory();

}  // namespace descry::os
