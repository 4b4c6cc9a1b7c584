#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/case/case_text.hpp"
#include "model/case/members.hpp"

namespace descry {
namespace {

enum Order : uint32_t { AsGiven, Reversed, Shuffled };
constexpr Name kOrders[] = {{"written", AsGiven}, {"reversed", Reversed}, {"shuffled", Shuffled}};
constexpr Vocabulary kOrderNames{"order", "", kOrders};

#define DESCRY_LAYOUT_KEYS "bindings", "flags", "encoding", "first_binding", "binding_step", "order", "last_at"

class CaseReader {
 public:
  explicit CaseReader(const Scope& scope) : scope_(scope) {}

  Case read(const Node& table) {
    table.allowKeys({"name", "matrix", "exclude", "drop_invalid", "cases", "device", "layouts", "allocate", "counts",
                     "pool", "steps", "invalid", "costly", "read_back", "sampled", "pipeline", "incomplete", "one_in"},
                    {DESCRY_LAYOUT_KEYS});
    if (const Node* device = scope_.find(table, "device")) readProfile(*device);
    if (const Node* layouts = table.find("layouts")) {
      for (const std::string_view key : {DESCRY_LAYOUT_KEYS})
        if (const Node* stray = table.find(key)) stray->fail(sprint("'{}' belongs inside each of 'layouts'", key));
      for (const Node* layout : scope_.list(*layouts, kMaxLayouts)) {
        layout->allowKeys({DESCRY_LAYOUT_KEYS});
        readLayout(*layout);
      }
      if (case_.layouts.empty()) layouts->fail("'layouts' is empty");
    } else {
      readLayout(table);
    }
    if (const Node* sets = table.find("allocate"))
      for (const Node* set : scope_.list(*sets, kMaxSets)) readSet(*set);
    in(table).choice("counts", kCountsNames, case_.batch.counts);
    if (const Node* pool = scope_.find(table, "pool")) readPool(*pool);
    if (const Node* steps = table.find("steps"))
      for (const Node* step : scope_.list(*steps, kMaxSets)) case_.steps.push_back(readStep(*step, scope_, case_));
    if (const Node* invalid = scope_.find(table, "invalid")) case_.invalid = trim(invalid->string());
    in(table).on("costly", case_.costly);
    in(table).on("read_back", case_.readBack);
    in(table).on("sampled", case_.sampled);
    in(table).on("pipeline", case_.pipeline);
    if (const Node* incomplete = table.find("incomplete")) case_.incomplete = trim(incomplete->string());
    return std::move(case_);
  }

 private:
  struct Entry {
    Binding binding;
    Count count;
  };

  MemberReader in(const Node& table) const { return {table, scope_}; }

  uint32_t number(const Node& table, std::string_view key, uint32_t otherwise) const {
    in(table).number(key, otherwise);
    return otherwise;
  }

  TypeList typeList(const Node& table, std::string_view key) const {
    TypeList list;
    const Node* node = table.find(key);
    if (!node) return list;
    for (const uint32_t type : scope_.choices(*node, kTypeNames)) {
      if (list.size() == TypeList::kCapacity) node->fail("a mutable list has more entries than there are types");
      list.add(static_cast<Type>(type));
    }
    return list;
  }

  void readProfile(const Node& table) {
    table.allowKeys({"without", "api", "valve", "robust"});
    if (const Node* without = table.find("without"))
      for (const uint32_t feature : scope_.choices(*without, kFeatureNames))
        case_.profile.without.set(static_cast<Feature>(feature));
    in(table).choice("api", kApiNames, case_.profile.apiMinor);
    in(table).on("valve", case_.profile.valve);
    in(table).on("robust", case_.profile.robust);
  }

  void readBindings(const Node& table, uint32_t layoutFlags, uint64_t& next, uint32_t step, std::vector<Entry>& out) {
    table.allowKeys(
        {"binding", "type", "count", "stages", "flags", "mutable", "if_mutable", "immutable_samplers", "repeat"});
    const Node& typeNode = table.require("type");
    const std::vector<uint32_t> types = scope_.choices(typeNode, kTypeNames);
    const uint32_t repeat = number(table, "repeat", 1);
    if (types.empty() || (types.size() > 1 && !table.find("repeat")))
      typeNode.fail("a binding has one type; only with 'repeat' may it take turns among several");
    if (repeat > kMaxBindings - out.size())
      table.fail(sprint("a layout has more bindings than the limit of {}", kMaxBindings));
    if (const Node* binding = table.find("binding")) next = scope_.number(*binding);

    std::vector<Entry> turns;
    for (const uint32_t type : types) {
      Binding b{.type = static_cast<Type>(type)};
      in(table).flags("flags", kBindingFlagNames, b.flags);
      in(table).flags("stages", kStageNames, b.stages, defaultStages(b.type, layoutFlags));
      b.mutableTypes = typeList(table, b.type == Type::Mutable && !table.find("mutable") ? "if_mutable" : "mutable");
      in(table).choice("immutable_samplers", kSamplerNames, b.samplers);
      const Node* countNode = table.find("count");
      const Count value = countNode ? scope_.count(*countNode, b.unit()) : Count{.operand = 1};
      if (value.base == Count::Base::Bound) countNode->fail("'upper_bound' only has a meaning in 'allocate'");
      b.count = value.base == Count::Base::Number ? static_cast<uint32_t>(value.operand) : b.unit();
      turns.push_back({b, value});
    }
    for (uint32_t i = 0; i < repeat; ++i, next += step) {
      if (next > UINT32_MAX) table.fail("the binding number would be above 4294967295");
      out.emplace_back(turns[i % turns.size()]).binding.binding = static_cast<uint32_t>(next);
    }
  }

  void arrange(const Node& table, std::vector<Entry>& entries) const {
    if (const Node* node = table.find("last_at")) {
      const uint32_t position = scope_.number(*node);
      if (position >= entries.size()) node->fail("'last_at' is past the end of the bindings");
      std::rotate(entries.begin() + position, entries.end() - 1, entries.end());
    }
    Order order = AsGiven;
    in(table).choice("order", kOrderNames, order);
    if (order == Reversed) std::ranges::reverse(entries);
    // Sattolo's shuffle moves every binding; a fixed hash keeps the case the same in every release.
    for (size_t i = entries.size(); order == Shuffled && i > 1; --i)
      std::swap(entries[i - 1], entries[static_cast<size_t>((hashed(hashed(kHashSeed, i), i) >> 8) % (i - 1))]);
  }

  void readLayout(const Node& table) {
    const auto index = static_cast<uint32_t>(case_.layouts.size());
    Layout& layout = case_.layouts.emplace_back();
    in(table).flags("flags", kLayoutFlagNames, layout.flags);
    if (const Node* encoding = scope_.find(table, "encoding")) {
      encoding->allowKeys({"flags", "lists", "lists_first", "khr", "unchained", "stray_pointers"});
      const MemberReader reader = in(*encoding);
      members(reader, layout.encoding);
    }
    std::vector<Entry> entries;
    uint64_t next = number(table, "first_binding", 0);
    const uint32_t step = number(table, "binding_step", 1);
    for (const Node* binding : scope_.list(table.require("bindings")))
      readBindings(*binding, layout.flags, next, step, entries);
    arrange(table, entries);
    // Each such count takes a pass over the whole layout.
    constexpr size_t kMostWork = size_t{1} << 24;
    const auto dependent =
        std::ranges::count_if(entries, [](const Entry& entry) { return entry.count.dependsOnOthers(); });
    work_ += static_cast<size_t>(dependent) * entries.size();
    if (work_ > kMostWork)
      table.fail(sprint("the counts 'max', 'largest' and 'rest', times the bindings, are more than the limit of {}",
                        grouped(kMostWork)));
    layout.bindings.reserve(entries.size());
    for (const Entry& entry : entries) {
      if (entry.count.base != Count::Base::Number)
        case_.symbols.push_back({index, static_cast<uint32_t>(layout.bindings.size()), entry.count});
      layout.bindings.push_back(entry.binding);
    }
  }

  void readSet(const Node& node) {
    const auto index = static_cast<uint32_t>(case_.batch.sets.size());
    SetRequest set{.layout = index % static_cast<uint32_t>(case_.layouts.size())};
    const Node* countNode = &node;
    if (node.is(Node::Kind::Table)) {
      node.allowKeys({"layout", "count"});
      set.layout = number(node, "layout", 0);
      if (set.layout >= case_.layouts.size()) node.fail(sprint("there is no layout {}; they count from 0", set.layout));
      countNode = node.find("count");
    }
    const Binding* variable = case_.layouts[set.layout].variable();
    const Count value = countNode ? scope_.count(*countNode, variable ? variable->unit() : 1) : Count{};
    if (value.base == Count::Base::Number)
      set.count = static_cast<uint32_t>(value.operand);
    else
      case_.symbols.push_back({Symbol::kInBatch, index, value});
    case_.batch.sets.push_back(set);
  }

  void readPool(const Node& table) {
    const Node* sizes = table.is(Node::Kind::Table) ? table.find("sizes") : nullptr;
    if (!sizes) {
      table.allowKeys({"flags", "split", "mutable", "sizes"});
      const MemberReader reader = in(table);
      return members(reader, case_.poolStyle);
    }
    table.allowKeys({"flags", "sizes", "max_sets", "inline_bindings", "short_lists"});
    Pool& pool = case_.pool.emplace();
    in(table).flags("flags", kPoolFlagNames, pool.flags);
    pool.maxSets = number(table, "max_sets", std::max(static_cast<uint32_t>(case_.batch.sets.size()), 1U));
    in(table).on("short_lists", pool.shortLists);
    pool.inlineBindings = number(table, "inline_bindings", 0);
    for (const Node* size : scope_.list(*sizes, kMaxSets)) {
      size->allowKeys({"type", "count", "mutable"});
      const auto type = static_cast<Type>(scope_.choice(size->require("type"), kTypeNames));
      const Count value = scope_.count(size->require("count"), unitOf(type));
      const bool known = value.base == Count::Base::Number;
      if (!known) case_.symbols.push_back({Symbol::kInPool, static_cast<uint32_t>(pool.sizes.size()), value});
      pool.sizes.push_back(
          {type, known ? static_cast<uint32_t>(value.operand) : unitOf(type), typeList(*size, "mutable")});
    }
  }

  const Scope& scope_;
  Case case_;
  size_t work_ = 0;
};

}  // namespace

Case readCase(const Node& table, const Scope& scope) { return CaseReader(scope).read(table); }

}  // namespace descry
