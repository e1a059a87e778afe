// Parts a disk image into the compressed captures in it and the stretches around them, in which the driver searches.
#pragma once

#include <memory>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

// Any bytes may be an image, so this is no Opener: only Settings::carve asks for it.
std::unique_ptr<Unwrapper> OpenImage(const Head& head);

}  // namespace pcapmend
