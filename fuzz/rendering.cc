#include "fuzz/rendering.h"

#include <nlohmann/json.hpp>

#include "fuzz/first_fault.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/text.h"

namespace pcapmend::fuzz {
namespace {

void CheckJson(const Report& report, FirstFault& fault) {
  const std::string text = RenderJson(report);
  auto json = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (!fault.Expect(json.is_object(), "the JSON does not parse")) return;
  fault.Expect(IsHarmless(text) && text.find('\n') == text.size() - 1, "the JSON is not one printable line");
  fault.Expect(json["verdict"] == Name(report.verdict) && json["packets"] == report.packets &&
                   json["bytes"]["kept"] == report.bytes.kept && json["diagnostics"].size() == report.findings.size(),
               "the JSON differs from the report");
}

}  // namespace

bool IsHarmless(std::string_view text) {
  for (Bytes rest = AsBytes(text); !rest.empty();) {
    const Character character = ReadUtf8(rest);
    const bool control = (rest[0] < ' ' && rest[0] != '\n') || rest[0] == 0x7f;
    if (!character.valid || control || (rest[0] == 0xc2 && rest[1] < 0xa0)) return false;
    rest = rest.subspan(character.size);
  }
  return true;
}

std::optional<std::string> ReadJsonString(std::string_view json) {
  const auto value = nlohmann::json::parse(json, nullptr, /*allow_exceptions=*/false);
  return value.is_string() ? std::optional(value.get<std::string>()) : std::nullopt;
}

std::string RenderingFault(const Report& report) {
  FirstFault fault;
  CheckJson(report, fault);
  const Invocation invocation = {.repair = !report.outputs.empty()};
  fault.Expect(IsHarmless(RenderText(report, {.invocation = invocation})), "the text holds a control character");
  const std::string page = RenderHtml({&report, 1}, invocation);
  fault.Expect(IsHarmless(page), "the HTML holds a control character");
  fault.Expect(page.find("<script") == std::string::npos, "the HTML holds a script");
  return fault.text();
}

}  // namespace pcapmend::fuzz
