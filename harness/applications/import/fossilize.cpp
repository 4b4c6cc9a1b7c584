// A stream archive: a header, and then entries of a tag, a hash, four numbers and a payload.
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

#include "applications/import/collector.hpp"
#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr size_t kHeaderBytes = 16;
constexpr size_t kNameBytes = 40;
constexpr size_t kEntryBytes = kNameBytes + 16;
// Bounds memory. Beyond it, a repeated entry is only read again.
constexpr size_t kMostNames = 200'000;
constexpr size_t kMostWaiting = 20'000;
constexpr size_t kWaitingBytes = 2048;
constexpr uint64_t kSamplerTag = 1;
constexpr uint64_t kLayoutTag = 2;
constexpr uint64_t kPipelineLayoutTag = 3;

struct EntryHeader {
  std::optional<uint64_t> tag;
  uint32_t storedSize;
  uint32_t format;
  uint32_t checksum;
  uint32_t size;
};

EntryHeader headerOf(std::string_view bytes) {
  const auto word = [&](size_t index) {
    uint32_t value = 0;
    for (size_t i = 4; i-- > 0;) value = value << 8 | static_cast<uint8_t>(bytes[kNameBytes + 4 * index + i]);
    return value;
  };
  EntryHeader header{{}, word(0), word(1), word(2), word(3)};
  if (bytes.substr(0, kNameBytes).find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos)
    std::from_chars(&bytes[8], &bytes[24], header.tag.emplace(), 16);
  return header;
}

// Returns what is wrong with it, if anything.
std::string unpack(const EntryHeader& header, std::string& payload) {
  constexpr uint32_t kPlain = 1;
  constexpr uint32_t kDeflated = 2;
  const auto* stored = reinterpret_cast<const Bytef*>(payload.data());
  if (header.checksum != 0 && crc32(0, stored, header.storedSize) != header.checksum) return "its checksum is wrong";
  if (header.format == kPlain) return {};
  if (header.format != kDeflated) return sprint("its compression, {}, is unknown", header.format);
  std::string text(header.size, '\0');
  uLongf size = header.size;
  if (uncompress(reinterpret_cast<Bytef*>(text.data()), &size, stored, header.storedSize) != Z_OK ||
      size != header.size)
    return "it does not decompress to its stated size";
  payload = std::move(text);
  return {};
}

// `waiting` gets the pipeline layouts that come before their set layouts.
void readEntry(std::string_view payload, uint64_t tag, const std::string& where, Collector& collector,
               std::vector<Node>& waiting) {
  const Node root = parseJson(payload.substr(0, payload.find('\0')), where);
  constexpr std::string_view kKeys[] = {"samplers", "setLayouts", "pipelineLayouts"};
  for (const Node& object : root.require(kKeys[tag - kSamplerTag]).children) {
    if (tag == kSamplerTag)
      collector.addSampler(object.key, object);
    else if (tag == kLayoutTag)
      collector.addLayout(object.key, object);
    else if (collector.knowsLayoutsOf(object) || waiting.size() == kMostWaiting || payload.size() > kWaitingBytes)
      collector.addPipelineLayout(object);
    else
      waiting.push_back(object);
  }
}

void readEntries(Source& source, Collector& collector, std::vector<Node>& waiting) {
  std::string bytes;
  if (!source.read(kHeaderBytes, bytes)) throw InputError(sprint("{}: the archive ends in its header", source.path()));
  if (const unsigned version = static_cast<uint8_t>(bytes.back()); version != 5 && version != 6)
    throw InputError(sprint("{}: the archive's version is {}, and only 5 and 6 can be read", source.path(), version));
  std::unordered_set<std::string> names;
  while (!source.peek().empty()) {
    const std::string where = sprint("{}, entry at byte {}", source.path(), source.offset());
    const auto cutOff = [&] { collector.warn(where, "the archive is truncated here; what comes before is imported"); };
    if (!source.read(kEntryBytes, bytes)) return cutOff();
    const EntryHeader header = headerOf(bytes);
    if (!header.tag) return collector.warn(where, "the archive is corrupt from here on; what comes before is imported");
    // Of two entries with one name, the first counts.
    const bool wanted =
        header.tag >= kSamplerTag && header.tag <= kPipelineLayoutTag && !names.contains(bytes.substr(8, 32));
    const bool fits = std::max(header.storedSize, header.size) <= kMaxRecordBytes;
    if (wanted && names.size() < kMostNames) names.insert(bytes.substr(8, 32));
    if (!(wanted && fits ? source.read(header.storedSize, bytes) : source.skip(header.storedSize))) return cutOff();
    if (!wanted) continue;
    std::string fault =
        fits ? unpack(header, bytes) : sprint("it is larger than the limit of {} MiB", kMaxRecordBytes >> 20);
    try {
      if (fault.empty()) readEntry(bytes, *header.tag, where, collector, waiting);
    } catch (const InputError& error) {
      fault = std::string(error.what()).substr(where.size() + 1);
    }
    if (!fault.empty()) collector.warn(where, "an entry is left out: " + fault);
  }
}

}  // namespace

void readFossilize(Source& source, Collector& collector) {
  std::vector<Node> waiting;
  readEntries(source, collector, waiting);
  for (const Node& info : waiting) collector.addPipelineLayout(info);
}

}  // namespace descry
