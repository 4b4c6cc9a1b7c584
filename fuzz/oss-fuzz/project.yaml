language: c++
base_os_version: ubuntu-24-04
# The targets need libFuzzer's custom mutators and extra counters.
fuzzing_engines: [libfuzzer]
# MemorySanitizer would need an instrumented loader and layer.
sanitizers: [address, undefined]
