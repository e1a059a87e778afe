// Gives up, for the rest of the process's life, all that checking and repairing do not need.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pcapmend {

enum class Access : uint8_t {
  kRead,     // open this file, or those in this folder, for reading
  kPublish,  // name a file that is already open in this folder
  kCreate,   // that, and start new files in this folder
};

struct Grant {
  std::string path;
  Access access;
};

// Files that are already open need no grant.
struct SandboxPolicy {
  std::vector<Grant> grants;
  bool may_make_folders = false;  // in those of kCreate
  bool may_remove = false;        // names in the folders of kPublish and kCreate, as renaming does
};

struct Sandbox {
  std::vector<std::string> in_force;  // of "seccomp" and "landlock"
  std::string shortfall;              // why that is not both; empty where it is
};

// seccomp leaves a short list of system calls: no socket, no new program or process, and no way to open an existing
// file for writing, or for reading without a kRead grant. Landlock confines what is left to the granted paths.
// Each is used where the kernel has it. Call this before starting a thread.
Sandbox EnterSandbox(const SandboxPolicy& policy);

}  // namespace pcapmend
