// Known defects. This is the only place where a vendor, driver or layer version is named.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/version.hpp"
#include "device/device_info.hpp"
#include "results/audience.hpp"
#include "rules/probe/settings.hpp"

namespace descry {

constexpr uint32_t kExpectationFormat = 1;

// Comparisons that must all hold, such as ">= 25, < 26".
struct VersionRange {
  struct Bound {
    std::string comparison;
    Version version;
    size_t parts = 0;  // As written: "= 25" covers 25.0.7.
  };

  bool contains(std::string_view version) const;

  std::string text;
  std::vector<Bound> bounds;
};

struct Entry {
  std::string where;  // file:line
  uint32_t firstLine = 0;
  uint32_t lastLine = 0;
  RuleSet rules;
  TraitFilter traits;
  uint32_t outcomes = 0;  // A bit for each Outcome; none for a skip.
  std::vector<std::string> symptoms;
  std::vector<std::string> calls;
  VersionRange versions;
  Audience audience;
  std::optional<Case> example;  // Reduced. The entry lives for as long as this shows its defect.
  RuleSet shownBy;              // The rules that its example or its case is run with.
  std::string exampleCase;      // The name of a case that shows it.
  bool thorough = false;        // Only a run with --thorough shows it.
  bool flaky = false;
  bool dangerous = false;         // A skip whose example is not to be tried.
  bool sameSite = false;          // It covers only crashes at the place where its example crashes in this build.
  std::optional<bool> pretended;  // It applies only to such a device, or only to a real one.
  bool aboutLayer = false;
  bool builtIn = false;
  std::string reason;
  std::string bug;

  bool isSkip() const { return outcomes == 0; }
  bool isTried() const { return example && !dangerous; }
  // Whatever the site.
  bool describes(const Finding& finding) const;
  // To leave out the calls that it describes.
  KnownCrash asCrash(Verdict verdict, std::string why) const;
  std::vector<std::string> outcomeNames() const;
  // One line: rules, outcomes and traits.
  std::string summary() const;
};

struct ExpectationFile {
  std::string path;
  bool builtIn = false;
  bool aboutLayer = false;
  std::optional<uint32_t> vendorId;
  std::optional<uint32_t> driverId;
  std::optional<uint32_t> deviceId;
  std::vector<std::string> devices;  // Globs on the device's name.
  bool noShaders = false;
  VersionRange versions;
  std::vector<VersionRange> tried;  // On which the entries are known to be right. None: the file does not say.
  std::vector<Entry> entries;
  std::vector<Tested> tested;

  // Whatever its version.
  bool isAbout(const DeviceInfo& device) const;
  bool appliesTo(const DeviceInfo& device) const { return isAbout(device) && versions.contains(versionOf(device)); }
  const std::string& versionOf(const DeviceInfo& device) const {
    return aboutLayer ? device.layerVersion : device.driverVersion;
  }
};

ExpectationFile parseExpectationFile(std::string_view text, const std::string& path);

// As a file spells them.
std::vector<std::string> clauseNames(const TraitFilter& filter);

// `source` is a file, a folder, "none", or empty for the built-in files. Those of the layer come with any path.
std::vector<ExpectationFile> loadExpectations(const std::string& source);

// Adds the built-in files that stay in force beside the user's own: with `forDrivers` all, and else those of the layer.
std::vector<ExpectationFile> withBuiltIn(std::vector<ExpectationFile> files, bool forDrivers);

// What came of running an entry's example. Of two shards, the later value holds.
enum class ExampleState : uint8_t {
  NoExample,
  Untried,
  CannotRun,

  Passes,  // Or it fails in another way.
  Fails,
};
inline constexpr std::string_view kExampleStateNames[] = {"none", "untried", "cannot_run", "passes", "fails"};

// What the example of an entry, or else the case that it names, shows in this build.
struct Shown {
  ExampleState state = ExampleState::Untried;
  std::vector<Finding> findings;  // Those that the entry describes.
  std::string reason;             // Why it cannot run.
};

// The entries that apply to one device.
class Expectations {
 public:
  Expectations(const std::vector<ExpectationFile>& files, const DeviceInfo& device);

  const std::vector<Entry>& entries() const { return entries_; }
  const std::vector<Tested>& records() const { return records_; }
  // Forgets the entries at these places.
  void drop(const std::vector<std::string>& places);
  // Without this, an entry covers all that it describes.
  void use(std::function<const Shown&(const Entry&)> shownBy) { shownBy_ = std::move(shownBy); }
  bool covers(const Entry& entry, const Finding& finding) const;
  // The first entry that covers the finding.
  const Entry* find(const Finding& finding) const;
  // The place of the first that describes it, whatever the site; empty when none does.
  std::string describerOf(const Finding& finding) const;
  std::vector<KnownCrash> skips(const std::function<bool(const Entry&)>& except = {}) const;
  // Whether a file says that the device runs no shaders.
  bool noShaders() const { return noShaders_; }
  // Files that are about this driver or layer, but not about its version, or not tried on it.
  const std::vector<std::string>& notices() const { return notices_; }

 private:
  std::vector<Entry> entries_;
  std::vector<std::string> notices_;
  bool noShaders_ = false;
  std::vector<Tested> records_;
  std::function<const Shown&(const Entry&)> shownBy_;
};

}  // namespace descry
