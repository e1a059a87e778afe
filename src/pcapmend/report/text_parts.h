// The pieces that the text report and `explain` share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/report/wording.h"

namespace pcapmend {

// Parameters of ECMA-48's Select Graphic Rendition.
inline constexpr std::string_view kBoldInk = "1";
inline constexpr std::string_view kGreenInk = "1;32";
std::string_view InkOf(Severity severity);

std::string Paint(std::string_view text, std::string_view ink, bool color);

// "error[code]: summary", without a line feed.
std::string CodeHeading(Code code, bool color);

// An indented line for each fact, with the texts in one column.
std::string FactLines(const std::vector<Fact>& facts, bool color);

}  // namespace pcapmend
