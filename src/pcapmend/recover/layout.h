// Chooses how to read the records after a classic file header: as it says, or in the layout that they really have.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidate.h"
#include "pcapmend/recover/file_header.h"

namespace pcapmend {

struct ChosenLayout {
  Framing framing;
  bool starts_at_once = true;  // the first record follows the header
  bool has_records = true;     // false: none was found in any layout
};

// Home-made writers put the header and the records in different byte orders, and old dialects have longer record
// headers under the usual magic. Another layout must read clearly better than the stated one.
ChosenLayout ChooseLayout(Workspace workspace, const FileHeader& header);

}  // namespace pcapmend
