#include "pcapmend/report/json.h"

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/units.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

// Raised only when a key goes or changes its meaning. Adding one leaves it.
constexpr uint64_t kSchema = 1;

// A value as JSON text. A library's tree is not used: nlohmann's allocates in its destructor, so running out of memory
// would end the process that embeds us instead of failing one call.
struct Json {
  // NOLINTBEGIN(google-explicit-constructor): members are written as plain values
  Json() = default;
  Json(uint64_t number) : text(absl::StrCat(number)) {}
  Json(std::string_view string) : text(JsonString(string)) {}
  Json(const std::string& string) : text(JsonString(string)) {}
  Json(Time time) : Json(Timestamp(time)) {}
  template <typename Value>
  Json(const std::optional<Value>& value) : Json(value ? Json(*value) : Json()) {}
  // NOLINTEND(google-explicit-constructor)

  std::string text = "null";
};

Json NullIfEmpty(const std::string& string) { return string.empty() ? Json() : Json(string); }

class Writer {
 public:
  explicit Writer(JsonLayout layout) : indented_(layout == JsonLayout::kIndented) {}

  Json Of(const Report& report) const {
    const ByteLedger& bytes = report.bytes;
    return Object({
        {"schema", kSchema},
        {"path", report.path},
        {"format", report.format ? Json(Name(*report.format)) : Json()},
        {"verdict", Name(report.verdict)},
        {"packets", report.packets},
        {"partial_packets", report.partial_packets},
        {"bytes",
         Object(
             {{"input", bytes.input}, {"kept", bytes.kept}, {"changed", bytes.changed}, {"dropped", bytes.dropped}})},
        {"diagnostics", Array(report.findings)},
        {"interface_count", report.interface_count},
        {"interfaces", Array(report.interfaces)},
        {"earliest", report.earliest},
        {"latest", report.latest},
        {"layers", Array(report.layers)},
        {"inferences", Array(report.inferences)},
        {"inferences_omitted", report.inferences_omitted},
        {"carved", Array(report.carved)},
        {"carved_omitted", report.carved_omitted},
        {"joined", Array(report.joined)},
        {"joined_omitted", report.joined_omitted},
        {"sha256", NullIfEmpty(report.sha256)},
        {"inputs", Array(report.inputs)},
        {"members", Array(report.members)},
        {"command", NullIfEmpty(ShellLine(report.command))},
        {"started", report.started},
        {"truncation", report.truncation ? Of(*report.truncation) : Json()},
        {"outputs", Array(report.outputs)},
        {"sandbox", Array(report.sandbox)},
        {"version", std::string_view(PCAPMEND_VERSION)},
    });
  }

 private:
  Json Of(const Finding& finding) const {
    const CodeInfo& info = Describe(finding.code);
    return Object({
        {"code", info.name},
        {"severity", Name(info.severity)},
        {"count", finding.count},
        {"message", Message(finding)},
        {"bytes", Object({{"changed", finding.changed_bytes}, {"dropped", finding.dropped_bytes}})},
        {"places", Array(finding.places)},
        {"places_omitted", finding.count - finding.places.size()},
    });
  }

  Json Of(const Place& place) const {
    return Object({
        {"offset", place.offset},
        {"length", place.length},
        {"packet", place.packet == 0 ? Json() : Json(place.packet)},
        {"layer", place.layer},
        {"detail", place.detail},
        {"file", NullIfEmpty(place.file)},
        {"loss", place.loss ? Of(*place.loss) : Json()},
        {"suspect", place.suspect ? Of(*place.suspect) : Json()},
        {"fate", place.fate ? Json(Name(*place.fate)) : Json()},
    });
  }

  Json Of(const PacketRange& range) const { return Object({{"first", range.first}, {"last", range.last}}); }

  Json Of(const Loss& loss) const {
    return Object({{"before", loss.before}, {"after", loss.after}, {"estimated_packets", loss.estimated_packets}});
  }

  Json Of(const CarvedCapture& capture) const {
    return Object({
        {"offset", capture.offset},
        {"member", NullIfEmpty(capture.member)},
        {"packets", capture.packets},
        {"bytes", capture.bytes},
    });
  }

  Json Of(const StoredFile& file) const {
    return Object({{"path", file.path}, {"bytes", file.bytes}, {"sha256", file.sha256}});
  }

  Json Of(const Interface& interface) const {
    return Object({
        {"linktype", interface.linktype},
        {"linktype_name", LinktypeName(interface.linktype)},
        {"snaplen", interface.snaplen},
        {"byte_order", Name(interface.order)},
        {"ticks_per_second", TicksPerSecond(interface.resolution)},
        {"fcs_bytes", interface.fcs_bytes},
    });
  }

  Json Of(const Layer& layer) const {
    return Object({{"name", layer.name},
                   {"input_bytes", layer.input_bytes},
                   {"undecoded_bytes", layer.undecoded_bytes},
                   {"output_bytes", layer.output_bytes}});
  }

  Json Of(const Inference& inference) const {
    return Object({{"field", inference.field}, {"value", inference.value}, {"evidence", inference.evidence}});
  }

  Json Of(const Truncation& truncation) const {
    return Object({{"size", truncation.size}, {"lost_bytes", truncation.lost_bytes}});
  }

  Json Of(const WrittenFile& file) const {
    return Object({
        {"path", file.path},
        {"format", Name(file.format)},
        {"linktype", file.linktype},
        {"packets", file.packets},
        {"bytes", file.bytes},
        {"sha256", NullIfEmpty(file.sha256)},
    });
  }

  static Json Of(const std::string& string) { return string; }

  Json Object(std::initializer_list<std::pair<std::string_view, Json>> members) const {
    std::vector<std::string> items;
    items.reserve(members.size());
    for (const auto& [key, value] : members) items.push_back(absl::StrCat(JsonString(key), ": ", value.text));
    return Enclose("{", items, "}");
  }

  template <typename Item>
  Json Array(const std::vector<Item>& values) const {
    std::vector<std::string> items;
    items.reserve(values.size());
    for (const Item& value : values) items.push_back(Of(value).text);
    return Enclose("[", items, "]");
  }

  Json Enclose(const char* open, const std::vector<std::string>& items, const char* close) const {
    Json json;
    if (indented_ && !items.empty()) {
      json.text =
          absl::StrCat(open, "\n  ", absl::StrReplaceAll(absl::StrJoin(items, ",\n"), {{"\n", "\n  "}}), "\n", close);
    } else {
      json.text = absl::StrCat(open, absl::StrJoin(items, ", "), close);
    }
    return json;
  }

  bool indented_;
};

}  // namespace

std::string RenderJson(const Report& report, JsonLayout layout) { return Writer(layout).Of(report).text + '\n'; }

}  // namespace pcapmend
