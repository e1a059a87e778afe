#include "pcapmend/engine/sibling.h"

#include <utility>

#include "pcapmend/engine/pipeline.h"

namespace pcapmend {

std::vector<Interface> SiblingInterfaces(Bytes sibling) {
  const Settings settings;
  Pipeline pipeline(settings, nullptr);
  pipeline.Feed(Slice(sibling, 0, kSiblingBytes));
  Report report = pipeline.Finish();
  if (report.Find(Code::kMissingFileHeader) != nullptr) return {};
  return std::move(report.interfaces);
}

}  // namespace pcapmend
