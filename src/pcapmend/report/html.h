// The report for a browser: one page that needs no network and no script.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

// Every page starts and ends so. The policy makes a browser refuse scripts and requests, should markup ever get past
// the escaping.
inline constexpr std::string_view kPageStart = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>)";
inline constexpr std::string_view kPageEnd = R"(</main>
<footer>Written by pcapmend. This page holds no packet payload.</footer>
</body>
</html>
)";

// The map and the timeline are drawn for reports made with Settings::charts. Several reports get an overview first.
std::string RenderHtml(std::span<const Report> reports, const Invocation& invocation);

}  // namespace pcapmend
