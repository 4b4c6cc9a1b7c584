// What operations gave, in the forms that checks are made of.
#pragma once

#include <cstdint>
#include <vector>

#include "model/program/check.hpp"

namespace descry {

// An operation that was performed.
struct Done : Effect {
  Ref ref = kNoRef;
  Host host = Host::Main;

  Term term(Token::Kind kind) const {
    const Token token{kind, ref};
    return {valueOf(token, *this), token};
  }
  std::vector<SetRef> sets() const {
    std::vector<SetRef> all(values.size());
    for (uint32_t i = 0; i < all.size(); ++i) all[i] = {ref, i};
    return all;
  }
};

inline Term resultOf(const Done& done) { return done.term(Token::Kind::Result); }

// A query that was performed.
struct Asked : Answer {
  Ref ref = kNoRef;
  bool chained = false;  // It asked for the maximum.
  const char* damage = nullptr;
};

inline Term supportOf(const Asked& a) { return {a.supportedAsWritten(), {Token::Kind::Supported, a.ref}}; }
// 0 after a refusal.
inline Term maxOf(const Asked& a) { return {a.maxAsWritten().value_or(0), {Token::Kind::Maximum, a.ref}}; }
inline Term damageOf(const Asked& a) { return {a.damage ? 1U : 0U, {Token::Kind::Damaged, a.ref}}; }
inline auto isSupported(const Asked& a) { return supportOf(a) == true; }
inline auto agree(const Asked& a, const Asked& b) {
  return supportOf(a) == supportOf(b) && implies(a.chained && b.chained, maxOf(a) == maxOf(b));
}

}  // namespace descry
