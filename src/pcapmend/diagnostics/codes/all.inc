// Every code, in the order in which reports list them. Each entry is
//
//   PCAPMEND_CODE(enumerator, name, severity, kind, summary, cause, repair, advice)
//
// and CodeInfo in catalogue.h explains the fields. Whoever includes this file defines the macro.

// clang-format off
#include "pcapmend/diagnostics/codes/recovery.inc"
#include "pcapmend/diagnostics/codes/fields.inc"
#include "pcapmend/diagnostics/codes/layers.inc"
#include "pcapmend/diagnostics/codes/output.inc"
#include "pcapmend/diagnostics/codes/policy.inc"
// clang-format on
