// Puts advice into words and buttons, for someone who has no shell.
#pragma once

#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

// As Offer in types.d.ts.
struct Offer {
  std::string text;
  std::string action;  // empty where there is only something to read
  std::string value;
};

// The most useful first.
std::vector<Offer> Offers(const Report& report, const Invocation& invocation);

}  // namespace pcapmend
