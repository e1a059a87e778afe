// Reads the values of flags, and finds what a mistyped word was meant to be.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pcapmend::cli {

// Decimal digits and nothing else.
std::optional<uint64_t> ParseCount(std::string_view text);

// A count with K, M, G or T for powers of 1024, in any case and with or without "B" or "iB".
std::optional<uint64_t> ParseSize(std::string_view text);

// Takes link types between commas. False if one is unknown or missing.
bool AppendLinktypes(std::string_view text, std::vector<uint16_t>& linktypes);

// The known word that is a few slips of the hand from `word`, or else the first that contains it.
std::optional<std::string> Nearest(std::string_view word, const std::vector<std::string>& known);

}  // namespace pcapmend::cli
