#include "worker/machine.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <optional>

namespace descry {
namespace {

constexpr uint64_t mebibytes(uint64_t count) { return count << 20; }

TEST(Machine, AGpuGetsFewWorkers) {
  const Machine server{.cores = 16, .memory = mebibytes(64000), .testsGpu = true};
  EXPECT_EQ(server.notice(server.jobs(), server.memoryBudget(), server.timeout()),
            "to fit this machine's GPU, memory and speed, the run used --jobs 4");
}

TEST(Machine, ADesktopGetsTheUsualValuesAndNoNotice) {
  const Machine desktop{.cores = 8, .memory = mebibytes(15900), .slowness = 2};
  EXPECT_EQ(desktop.jobs(), 8U);
  EXPECT_EQ(desktop.memoryBudget(), kUsualMemoryBudget);
  EXPECT_EQ(desktop.timeout(), kUsualTimeout);
  EXPECT_EQ(desktop.notice(8, kUsualMemoryBudget, kUsualTimeout), std::nullopt);
}

TEST(Machine, ASmallBoardIsNeitherExhaustedNorHurried) {
  const Machine board{.cores = 4, .memory = mebibytes(910), .slowness = 11};
  EXPECT_EQ(board.notice(board.jobs(), board.memoryBudget(), board.timeout()),
            "to fit this machine's memory and speed, the run used --jobs 1 --memory 384M --timeout 160");
  EXPECT_EQ(board.notice(4, mebibytes(700), 5), std::nullopt);
}

TEST(Machine, MemoryLimitsTheWorkers) {
  EXPECT_EQ((Machine{.cores = 8, .memory = mebibytes(3800)}.jobs()), 4U);
  EXPECT_EQ((Machine{.cores = 4, .memory = mebibytes(200)}.jobs()), 1U);
}

}  // namespace
}  // namespace descry
