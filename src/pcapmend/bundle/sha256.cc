#include "pcapmend/bundle/sha256.h"

#ifdef PCAPMEND_HAS_NETTLE
#include <nettle/sha2.h>
#endif

#include <array>

#include "absl/strings/escaping.h"

namespace pcapmend {

#ifdef PCAPMEND_HAS_NETTLE

namespace {

// Nettle 4 no longer takes the digest's size.
template <typename State>
void WriteDigest(State* state, uint8_t* digest) {
  if constexpr (requires { sha256_digest(state, digest); }) {
    sha256_digest(state, digest);
  } else {
    sha256_digest(state, SHA256_DIGEST_SIZE, digest);
  }
}

}  // namespace

struct Sha256::Context : sha256_ctx {};

bool Sha256::IsAvailable() { return true; }

Sha256::Sha256() : context_(std::make_unique<Context>()) { sha256_init(context_.get()); }

void Sha256::Add(Bytes bytes) {
  if (!bytes.empty()) sha256_update(context_.get(), bytes.size(), bytes.data());
}

std::string Sha256::Finish() {
  std::array<uint8_t, SHA256_DIGEST_SIZE> digest{};
  WriteDigest(context_.get(), digest.data());
  return absl::BytesToHexString(std::string(AsText(digest)));
}

#else

struct Sha256::Context {};

bool Sha256::IsAvailable() { return false; }
Sha256::Sha256() = default;
void Sha256::Add(Bytes /*bytes*/) {}
std::string Sha256::Finish() { return ""; }

#endif

Sha256::~Sha256() = default;

}  // namespace pcapmend
