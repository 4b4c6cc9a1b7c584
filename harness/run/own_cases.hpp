// A user's own cases: first just as they are written, and then with what the rules derive from them.
#pragma once

#include <string>
#include <vector>

#include "model/tables/catalog.hpp"
#include "worker/block_run.hpp"

namespace descry {

// `learned` are the run's guesses at what crashes. They keep no written call from being tried.
BlockResult runOwnBlock(Workers& workers, Settings settings, const std::vector<KnownCrash>& learned, const Block& block,
                        const RuleSet& rules);

void accountAsUntried(CaseResult& result, const Case& c, const Matrix& matrix, const std::string& reason);

}  // namespace descry
