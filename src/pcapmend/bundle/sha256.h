// SHA-256 for --hash, from Nettle.
#pragma once

#include <memory>
#include <string>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class Sha256 {
 public:
  // Nettle is optional. A build without it gives empty hashes.
  static bool IsAvailable();

  Sha256();
  ~Sha256();

  void Add(Bytes bytes);

  // In lower-case hexadecimal, as sha256sum prints it. Call it once.
  std::string Finish();

 private:
  struct Context;
  std::unique_ptr<Context> context_;
};

}  // namespace pcapmend
