// The report for a browser: one page that needs no network and no script.
#pragma once

#include <span>
#include <string>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

// The map and the timeline are drawn for reports made with Settings::charts. Several reports get an overview first.
std::string RenderHtml(std::span<const Report> reports, const Invocation& invocation);

}  // namespace pcapmend
