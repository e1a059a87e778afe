// Lets a check read as a list of expectations.
#pragma once

#include <string>
#include <string_view>

#include "pcapmend/diagnostics/log.h"

namespace pcapmend::fuzz {

class FirstFault {
 public:
  // Unless it `holds`, keeps the first `fault`, with each "{}" replaced by an argument. Returns `holds`.
  bool Expect(bool holds, std::string_view fault, Arguments arguments = {}) {
    if (!holds && text_.empty()) text_ = Substitute(fault, arguments);
    return holds;
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace pcapmend::fuzz
