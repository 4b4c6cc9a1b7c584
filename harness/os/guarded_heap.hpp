// Memory in which a driver's stray writes show at the call that makes them, and do no harm to later ones.
//
// A worker stands in for malloc and mmap. What a driver allocates during a call under test ends at an inaccessible
// page, starts out as zeros, and is watched after it is freed. All else goes to the C library, or to a sanitizer.
#pragma once

#include <cstddef>

namespace descry::heap {

// Called for damage that no guard page caught, with the code that allocated the block. It must not return.
using Alarm = void (*)(const char* what, const void* allocator);

// Does nothing where the address space cannot be had, or a sanitizer already watches the heap.
void start(Alarm alarm);
bool foundNoRoom();
bool canReserve(size_t length);
// Allocations of the layer and of runtime libraries are left alone, so this is to follow the loading of a library.
void noteLibraries();
// Makes freed blocks inaccessible, and checks every block after every call. That is exact, and slow.
void setStrict(bool strict);

// Around a call under test, in the thread that makes it.
void enter();
void leave();
// Looks for writes to the blocks that were freed since the last time.
void checkFreed();
// Of live blocks. Once it is full, further ones are not guarded.
bool isHalfFull();
// Whether an access to this address ran off a guarded block, or into a freed one.
bool guards(const void* address);

// For the functions that stand in for the C library's. `allocate` gives null for a block that is not to be guarded.
bool isGuarding(const void* caller);
void* allocate(size_t size, size_t alignment, const void* caller);
bool owns(const void* block);
size_t sizeOf(const void* block);
void release(void* block);
// Where a new mapping of this length would end at a guard; null when there is no such place.
void* makeRoom(size_t length);
void leaveRoom(const void* room, size_t length, bool forGood);

}  // namespace descry::heap
