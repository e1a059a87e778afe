// Tells the kinds of text apart that people take for a capture: web pages, hex dumps of packets and tcpdump's output.
#pragma once

#include <string_view>

#include "pcapmend/format/foreign.h"

namespace pcapmend {

// `text` is the start of a file, and may end inside a line. Gives kUnrelated for any other text.
ForeignKind KindOfText(std::string_view text);

}  // namespace pcapmend
