#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/c_program.hpp"
#include "device/feature_table.hpp"

namespace descry {
namespace {

std::string versionText(uint32_t minor) { return sprint("VK_MAKE_API_VERSION(0, 1, {}, 0)", minor); }

std::string needVersion(uint32_t minor) {
  return sprint("NEED(properties.apiVersion >= {}, \"Vulkan 1.{}\");", versionText(minor), minor);
}

}  // namespace

DeviceCode::DeviceCode(Body& body, const Program& program, const Capabilities& full)
    : body_(body), program_(program), full_(full), least_(leastDevice(program, full)), apiMinor_(program.apiMinor) {}

std::string DeviceCode::enableFeatures() {
  const uint32_t api = least_.apiMinor;
  FeatureSet wanted = least_.features;
  uint32_t stages = least_.stages & ~kCoreStages;
  const auto take = [&](Feature feature) {
    const bool had = wanted.has(feature);
    wanted.set(feature, false);
    return had;
  };
  std::string chain = "NULL";
  for (size_t i = 0; i < featureSources().size(); ++i) {
    const FeatureSource& source = featureSources()[i];
    if ((full_.offer.sources >> i & 1) == 0 || !source.suits(program_.profile, api)) continue;
    std::string members;
    // Beside an extension, a version's structure must also enable what that extension grants.
    const bool chained = std::ranges::count_if(source.members, take, &FeatureSource::Member::feature) != 0;
    for (const FeatureSource::Member& member : source.members)
      if (chained && least_.has(member.feature))
        members += sprint(", .{} = VK_TRUE", features_.emplace_back(nameOf(member.feature)));
    const bool grants = std::ranges::count_if(source.grants, take) != 0;
    if (members.empty() && !grants && (stages & source.stages) == 0) continue;

    stages &= ~source.stages;
    apiMinor_ = std::max(apiMinor_, source.apiMinor);
    for (const auto& [name, promotedIn] : source.extensions) {
      if (api >= promotedIn)
        apiMinor_ = std::max(apiMinor_, promotedIn);
      else if (std::ranges::count(extensions_, name) == 0)
        extensions_.emplace_back(name);
    }
    if (members.empty()) continue;
    release_ = std::max(release_, source.since);
    if (const Structure& structure = source.structure; structure.name)
      chain = sprint("&{}", body_.declare(structure.name, "features",
                                          sprint(" = {{\n.sType = {}{}{}}}", structure.typeName,
                                                 chain == "NULL" ? "" : sprint(", .pNext = {}", chain), members)));
    else
      core_ = "&" + body_.declare("const VkPhysicalDeviceFeatures", "features", sprint(" = {{{}}}", members.substr(2)));
  }
  return chain;
}

void DeviceCode::open(const DeviceInfo& info, bool computes, std::string_view allocator) {
  const std::string chain = enableFeatures();
  // The last is enabled on a device that offers it, as it must be.
  std::vector<std::string> names = extensions_;
  names.emplace_back("VK_KHR_portability_subset");
  body_.add(
      sprint("const char* const extensions[] = {{\"{}\"}};", join(names, names.size() > 2 ? "\",\n\"" : "\", \"")));
  body_.add(sprint("create_instance({}, {});", versionText(least_.apiMinor),
                   least_.apiMinor == 0 ? "\"VK_KHR_get_physical_device_properties2\"" : "NULL"));
  body_.add(
      sprint("find_device(argc > 1 ? atoi(argv[1]) : -1, /* vendor */ {:#x}, /* driver */ {}, /* device */ {:#x});",
             info.vendorId, info.driverId, info.deviceId));
  if (apiMinor_ > 0) body_.add(needVersion(apiMinor_));
  if (computes)
    body_.add(sprint("NEED(choose_family() & VK_QUEUE_{}_BIT, \"a queue for its shaders\");",
                     full_.draws ? "GRAPHICS" : "COMPUTE"));
  std::vector<std::string> needs = extensions_;
  needs.insert(needs.end(), features_.begin(), features_.end());
  body_.add(
      sprint("NEED(create_device({0}, {1}, {2} + offers(extensions[{2}]), extensions, {3}) == VK_SUCCESS, \"{4}\");",
             chain, core_, extensions_.size(), allocator, needs.empty() ? "a device" : join(needs, ", ")));

  for (size_t i = 0; i < kLimitCount; ++i) {
    const auto limit = static_cast<Limit>(i);
    const uint32_t value = least_.limits[limit];
    // Before Vulkan 1.3 the other inline limits imply this one.
    if (value == 0 || (limit == Limit::maxInlineUniformTotalSize && least_.apiMinor < 3)) continue;
    if (const LimitSource& source = sourceOf(limit, false); value > source.given)
      body_.add(sprint("NEED({0}.{1} >= {2}, \"{1} of at least {2}\");", read(source), nameOf(limit), value));
  }
}

// An offered limit is the smaller of its two copies, so the second is read where that is the one.
const LimitSource& DeviceCode::sourceOf(Limit limit, bool offered) const {
  const auto has = [&](const LimitSource& source) {
    return std::ranges::count(source.members, limit, &LimitSource::Member::limit) != 0;
  };
  const std::vector<LimitSource>& all = limitSources();
  return offered && full_.offer.limits[limit] < full_.limits[limit] ? *std::find_if(all.rbegin(), all.rend(), has)
                                                                    : *std::ranges::find_if(all, has);
}

std::string DeviceCode::read(const LimitSource& source) {
  if (!source.structure.name) return "properties.limits";
  const auto [found, added] = structures_.try_emplace(&source);
  if (!added) return found->second;
  release_ = std::max(release_, source.since);
  if (source.apiMinor > apiMinor_) body_.add(needVersion(apiMinor_ = source.apiMinor));
  if (source.extension) body_.add(sprint("NEED(offers(\"{0}\"), \"{0}\");", source.extension));
  found->second =
      body_.declare(source.structure.name, "limits", sprint(" = {{\n.sType = {}}}", source.structure.typeName));
  body_.add(sprint("read_properties(&{});", found->second));
  return found->second;
}

std::string DeviceCode::expressionFor(const Token& token) {
  if (token.kind == Token::Kind::Stages) return "stage_count()";
  std::string text;
  for (uint64_t bits = token.number; bits != 0; bits &= bits - 1) {
    const int index = std::countr_zero(bits);
    if (token.kind != Token::Kind::DescriptorSize) {
      const auto limit = static_cast<Limit>(index);
      const std::string member =
          sprint("{}.{}", read(sourceOf(limit, token.kind == Token::Kind::OfferedLimits)), nameOf(limit));
      text += !text.empty() ? " + " + member : std::has_single_bit(bits) ? member : "(uint64_t)" + member;
      continue;
    }
    const auto type = static_cast<Type>(index);
    if (type == Type::InlineUniformBlock) return "1";
    const char* name = sizeMemberOf(type, least_.has(Feature::robustBufferAccess)).name;
    if (!name) continue;
    const std::string size = sprint("{}.{}", read(sourceOf(Limit::maxEmbeddedImmutableSamplers, false)), name);
    text = text.empty() ? size : sprint("larger({}, {})", text, size);
  }
  // A size_t times a count would wrap on a 32-bit machine.
  return token.kind == Token::Kind::DescriptorSize ? "(uint64_t)" + text : text;
}

}  // namespace descry
