// The calls that the suite makes of a driver, as plain values.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "case/case.hpp"
#include "program/answer.hpp"

namespace descry {

// An operation names the results of earlier ones by their position.
using Ref = uint32_t;
constexpr Ref kNoRef = UINT32_MAX;

// Where the structures that are passed to Vulkan live, so that a driver's misuse of them shows.
enum class Placement : uint8_t {
  Plain,      // Each array is followed by zeros: a read past its end is harmless, and the same every time.
  Guarded,    // Each array ends at an inaccessible page.
  Revocable,  // Plain, and made inaccessible once the call has returned.
};

// The device that takes an operation.
enum class Host : uint8_t {
  Main,
  Fallible,  // A second one, whose host memory comes from an allocator that can be made to fail.
  Isolated,  // The same, in an instance of its own, which ends with op::Close.
};

// One of the sets of an allocation, or VK_NULL_HANDLE.
struct SetRef {
  Ref allocation = kNoRef;
  uint32_t index = 0;

  explicit operator bool() const { return allocation != kNoRef; }
  bool operator==(const SetRef&) const = default;
};

// A place in a set. For an inline block, `element` counts words.
struct Place {
  SetRef set;
  uint32_t binding = 0;
  uint32_t element = 0;

  bool operator==(const Place&) const = default;
};

// A shader can tell these samplers apart.
constexpr uint32_t kPlainSamplers = 4;

// Even bindings repeat one sampler and odd ones take turns, since drivers treat an array of equal samplers specially.
constexpr uint32_t immutableSamplerOf(uint32_t binding, uint32_t element) {
  return (binding + 1 + (binding % 2 == 0 ? 0 : element % 3)) % kPlainSamplers;
}

// No resource holds this, and it is not the 0 that a broken descriptor often reads as.
constexpr uint32_t kNothingRead = 0xdeadbeef;

// What a shader stores in a null descriptor.
constexpr uint32_t kScribble = 0x5c41bb1e;

// What one descriptor, or one word of an inline block, holds.
struct Content {
  // A prime, so that an index that is off by a power of two lands on another resource.
  static constexpr uint32_t kResources = 61;
  static constexpr uint32_t kPlanarImages = 7;
  // Every device allows a subpass this many. A descriptor has to name the one that its shader reads.
  static constexpr uint32_t kAttachments = 4;
  // Between the resources in their buffer. It is the largest offset alignment that a device may ask for.
  static constexpr uint32_t kStride = 256;
  static constexpr uint8_t kConverting = kPlainSamplers;  // The sampler of a planar image.

  Type type = Type::Mutable;  // Mutable: undefined.
  uint8_t resource = 0;
  uint8_t sampler = 0;
  Filling filling = Filling::Resource;

  // A resource is four words, or 2x2 texels. In hexadecimal the value reads: 0xd5, the resource, the texel.
  static constexpr uint32_t valueAt(uint32_t resource, uint32_t texel) { return 0xd5000 | resource << 4 | texel; }
  // Each byte of a plane is the same.
  static constexpr uint32_t planeByte(uint32_t resource, uint32_t plane) { return (resource + 1) << 4 | plane; }
  bool isDefined() const { return type != Type::Mutable; }
  bool isNull() const { return filling == Filling::Null; }
  // Of a buffer, in bytes.
  uint32_t range() const { return filling == Filling::WholeSize ? (kResources - resource) * kStride : 16; }
  // What a shader finds in it.
  uint32_t value() const;
  bool operator==(const Content&) const = default;
};

constexpr TypeMask kReadableTypes = maskOf(Type::AccelerationStructure) - 1;
constexpr TypeMask kBufferTypes = kDynamicTypes | maskOf(Type::UniformBuffer, Type::StorageBuffer);
constexpr TypeMask kTexelTypes = maskOf(Type::UniformTexelBuffer, Type::StorageTexelBuffer);
constexpr TypeMask kNullableTypes = kRequiredMutableTypes | kDynamicTypes | maskOf(Type::CombinedImageSampler);
constexpr TypeMask kStorageTypes =
    maskOf(Type::StorageImage, Type::StorageTexelBuffer, Type::StorageBuffer, Type::StorageBufferDynamic);

// The set that op::Read binds after those that it reads. `flags` are those of the others.
Layout readerLayout(uint32_t flags = 0);
// A pipeline layout's, without the reader's.
using SetLayouts = std::vector<Layout>;
inline bool isForBuffers(const SetLayouts& layouts) { return !layouts.empty() && layouts[0].has(kDescriptorBuffer); }
inline Layout readerLayoutBeside(const SetLayouts& layouts) {
  return readerLayout(layouts.empty() ? 0 : layouts[0].flags);
}

// No device is known to bind more.
constexpr uint32_t kMostSetsRead = 63;
constexpr uint32_t kMostReadings = 4096;

namespace op {

struct Query {
  Layout layout;
  Placement placement = Placement::Plain;
  Prefill prefill;
  bool operator==(const Query&) const = default;
};

// Each of these is repeated over and over, in a thread of its own.
struct QueryInThreads {
  std::vector<Ref> queries;
  bool operator==(const QueryInThreads&) const = default;
};

struct CreateLayout {
  Layout layout;
  Placement placement = Placement::Plain;
  Ref query = kNoRef;  // That found it supported (VUID 09582).
  bool operator==(const CreateLayout&) const = default;
};

// The size of a descriptor-buffer layout, or the offset of one of its bindings.
struct Locate {
  Ref layout = kNoRef;
  std::optional<uint32_t> binding;
  bool operator==(const Locate&) const = default;
};

struct CreatePool {
  Pool pool;
  bool operator==(const CreatePool&) const = default;
};

struct Allocate {
  Ref pool = kNoRef;
  Batch batch;  // The layout of each set is a Ref.
  bool withCounts = false;
  bool required = false;  // What follows means nothing if it fails.
  bool operator==(const Allocate&) const = default;
};

// Room for sets in the device's descriptor buffer. Updates and commands take them like any others.
struct Reserve {
  Batch batch;  // The layout of each set is a Ref.
  bool operator==(const Reserve&) const = default;
};

struct Free {
  Ref pool = kNoRef;
  std::vector<SetRef> sets;
  bool operator==(const Free&) const = default;
};

struct Reset {
  Ref pool = kNoRef;
  bool operator==(const Reset&) const = default;
};

// All of `contents` have one type. Like a copy, it rolls over into later bindings, except in a descriptor buffer.
struct Write {
  Place first;
  std::vector<Content> contents;
  bool operator==(const Write&) const = default;
};

struct Copy {
  Place from;
  Place to;
  uint32_t count = 0;
  uint32_t unit = 1;
  bool operator==(const Copy&) const = default;
};

// Where the data of an update template lies. Its entries come in reverse order.
struct Packing {
  uint32_t offset = 0;
  uint32_t padding = 0;         // After each descriptor.
  bool alias = false;           // Through the KHR entry points.
  bool destroysLayout = false;  // The template is made from a layout of its own, which is destroyed at once.
  bool repeats = false;         // Each stride is 0, so the contents of a write must be all the same.
  bool operator==(const Packing&) const = default;
};

// One call. With a template it has only writes, and all are to one set.
struct Update {
  std::vector<Write> writes;
  std::vector<Copy> copies;
  std::optional<Packing> packing;

  bool empty() const { return writes.empty() && copies.empty(); }
  bool operator==(const Update&) const = default;
};

// What a command applies to.
struct Target {
  uint32_t setNumber = 0;
  uint32_t layout = 0;              // One of Read::layouts.
  uint32_t stages = kComputeStage;  // They choose the bind point. Only a command that takes stages can have both.
  Spelling spelling = Spelling::Usual;

  bool draws() const { return (stages & kDrawingStages) != 0; }
  bool operator==(const Target&) const = default;
};

// For sets in the descriptor buffer, it sets their offsets.
struct Bind {
  Target to;
  std::vector<SetRef> sets;  // A null one is the reader's own. With none, the embedded samplers are bound.
  std::vector<uint32_t> dynamicOffsets;
  bool operator==(const Bind&) const = default;
};

// The descriptor buffer, twice where the device allows that. Each turn has other addresses and indices.
struct BindBuffers {
  static constexpr uint32_t kTurns = 3;

  uint32_t turn = 0;
  std::vector<SetRef> sets;  // None, or two in the order of their places, which then differ only in their index.
  bool operator==(const BindBuffers&) const = default;
};

struct Push {
  Target to;
  std::vector<Write> writes;  // They name no set.
  std::optional<Packing> packing;
  bool operator==(const Push&) const = default;
};

// A dispatch or a draw whose shader, in one stage, reads one descriptor.
struct Reading {
  Target to;
  uint32_t binding = 0;
  uint32_t element = 0;
  Type type = Type::Sampler;
  uint32_t arraySize = 1;  // As the shader declares it.
  bool dynamic = false;    // Indexed by a push constant, so that one pipeline serves every element.
  Access access = Access::Load;
  uint32_t firstAttachment = 0;
  bool operator==(const Reading&) const = default;
};

using Command = std::variant<Bind, BindBuffers, Push, Reading>;

// One command buffer. It gives a value for each reading.
// It makes its pipeline layouts from set layouts of its own, which are defined like those that it names.
struct Read {
  std::vector<std::vector<Ref>> layouts;  // The set layouts of each pipeline layout; kNoRef for an empty one.
  std::vector<Command> commands;
  std::vector<Update> beforeSubmit;
  bool series = false;  // If not, a reading depends on no other, and on no Bind that was replaced.
  DestroyEarly destroyEarly = DestroyEarly::None;
  bool operator==(const Read&) const = default;
};

// Of just these set layouts. It is destroyed at once.
struct CreatePipelineLayout {
  std::vector<Ref> setLayouts;
  bool operator==(const CreatePipelineLayout&) const = default;
};

// A layout or a pool, if its creation succeeded.
struct Destroy {
  Ref object = kNoRef;
  bool operator==(const Destroy&) const = default;
};

// The first and the last operation on a host other than the main one.
struct Open {
  bool operator==(const Open&) const = default;
};
struct Close {
  bool operator==(const Close&) const = default;
};

}  // namespace op

struct Operation {
  std::variant<op::Query, op::QueryInThreads, op::CreateLayout, op::Locate, op::CreatePool, op::Allocate, op::Free,
               op::Reset, op::Update, op::Read, op::Destroy, op::Open, op::Close, op::Reserve, op::CreatePipelineLayout>
      what;
  Host host = Host::Main;
  std::optional<uint32_t> allocationsLeft;  // After this many, its host allocations fail.

  template <typename Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&what);
  }
  bool operator==(const Operation&) const = default;
};

// What an operation gave.
struct Effect {
  int32_t result = 0;  // A VkResult.
  Answer answer{0, nullptr};
  const char* damage = nullptr;  // What the driver changed and should not have.
  uint64_t number = 0;           // Of handles that are not null, bytes, blocks of host memory, or changed answers.
  std::vector<uint32_t> values;  // What a shader read; or for each set, whether it is not null.
  std::vector<std::optional<Answer>> changed;  // For each thread.
  bool starved = false;                        // It came as far as the allocation that fails.
  bool wroteAfterFree = false;
  bool keptCommandMemory = false;
};

}  // namespace descry
