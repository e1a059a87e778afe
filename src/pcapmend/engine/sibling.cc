#include "pcapmend/engine/sibling.h"

#include <utility>

#include "pcapmend/engine/pipeline.h"

namespace pcapmend {

Sibling SiblingOf(Bytes capture) {
  const Settings settings;
  Pipeline pipeline(settings, nullptr);
  pipeline.Feed(Slice(capture, 0, kSiblingBytes));
  Report report = pipeline.Finish();
  if (report.Find(Code::kMissingFileHeader) != nullptr) return {};
  return {std::move(report.interfaces), report.latest};
}

}  // namespace pcapmend
