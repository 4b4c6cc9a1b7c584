#include "targets/driver.hpp"

const descry::fuzz::Kind descry::fuzz::kThisTarget = Kind::DESCRY_FUZZ_KIND;
