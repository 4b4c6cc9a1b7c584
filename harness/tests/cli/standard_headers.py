"""The standard header for each name that the sources use. clang-tidy's check of this misses all of std::ranges."""

import re

NAMES = {
    "algorithm": r"min|max|clamp|fill|find_if|adjacent_find|mismatch|copy_n|fill_n|unique|find|sort|equal|rotate|(?:all|any|none)_of|ranges::(?!range|begin|end|size|subrange)\w+",
    "array": "array", "atomic": r"atomic|memory_order\w*", "bit": r"bit_\w+|count[lr]_\w+|popcount|has_single_bit",
    "bitset": "bitset", "charconv": r"(?:from|to)_chars\w*|chars_format", "chrono": r"chrono\w*", "cmath": "ceil|floor|log2|log10|sqrt|pow|round",
    "csignal": "signal|raise", "cstddef": "byte|ptrdiff_t|max_align_t", "cstdio": "FILE|f(?:printf|puts|putc|error|open|close|write|read|flush)|puts|printf|setvbuf|snprintf",
    "cstdlib": "getenv|strtod|atexit|abort|exit|_Exit|malloc|free|aligned_alloc", "cstring": r"mem(?:cpy|cmp|set|move)|str(?:error|str|cmp|len|ncpy|cspn)",
    "exception": r"exception|exception_ptr|\w+_exception", "filesystem": "filesystem", "fstream": "[io]fstream", "functional": "function|ref|less|greater|greater_equal|not_fn|not_equal_to|invoke",
    "future": "future|async", "initializer_list": "initializer_list", "iterator": "back_inserter|prev|input_iterator_tag", "latch": "latch", "limits": "numeric_limits",
    "map": "(?:multi)?map", "memory": "(?:unique|shared)_ptr|make_(?:unique|shared)|to_address|static_pointer_cast", "mutex": "mutex|lock_guard|unique_lock", "new": "bad_alloc|nothrow|nothrow_t",
    "numeric": "iota|accumulate", "optional": "optional|nullopt", "random": r"random_device|mt19937\w*", "set": "set", "shared_mutex": "shared_(?:mutex|lock)",
    "span": "span", "sstream": "[io]stringstream", "stdexcept": "(?:runtime|logic)_error|invalid_argument|out_of_range", "string": "string|to_string|stod", "string_view": "string_view",
    "system_error": "error_code|system_error|errc|generic_category", "thread": "j?thread|this_thread", "tuple": "tuple|tuple_cat|tie|ignore", "type_traits": r"(?:is|has)_\w+_v|\w+_type_t|decay_t|type_identity_t|invoke_result_t",
    "unordered_map": "unordered_map", "unordered_set": "unordered_set", "utility": "pair|move|exchange|forward|swap|cmp_less|cmp_not_equal", "variant": "variant|get_if|visit", "vector": "vector",
}
PATTERNS = {header: rf"\bstd::(?:{names})\b" for header, names in NAMES.items()}
PATTERNS["cstdint"] = r"\b(?:u?int(?:\d+|ptr|max)_t|UINT\d+_MAX)\b"
PATTERNS["cstddef"] += r"|\bsize_t\b"


def missing_headers(source):
    code = re.sub(r'(?s)//[^\n]*|R"\(.*?\)"|\'(?:\\.|[^\'\\])\'|"(?:\\.|[^"\\\n])*"', "", source)
    return [header for header, pattern in PATTERNS.items() if re.search(pattern, code) and f"#include <{header}>" not in source]
