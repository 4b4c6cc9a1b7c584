#include <gtest/gtest.h>

#include "worker/channel.hpp"

int main(int argc, char** argv) {
  return descry::runProgram(argc, argv, [](int count, char** words) {
    testing::InitGoogleTest(&count, words);
    return RUN_ALL_TESTS();
  });
}
