// Early returns for functions that return absl::Status or absl::StatusOr.
#pragma once

#include <utility>

#include "absl/status/status.h"

#define HINGEROT_RETURN_IF_ERROR(expression)                                    \
  do {                                                                          \
    if (::absl::Status hingerot_status = (expression); !hingerot_status.ok()) { \
      return hingerot_status;                                                   \
    }                                                                           \
  } while (false)

// HINGEROT_ASSIGN_OR_RETURN(const Angle angle, Angle::Parse(text));
#define HINGEROT_ASSIGN_OR_RETURN(target, expression) \
  HINGEROT_ASSIGN_VIA(HINGEROT_JOIN(hingerot_result_, __LINE__), target, expression)

#define HINGEROT_ASSIGN_VIA(result, target, expression) \
  auto result = (expression);                           \
  if (!result.ok()) return std::move(result).status();  \
  target = *std::move(result)

#define HINGEROT_JOIN(a, b) HINGEROT_JOIN_EXPANDED(a, b)
#define HINGEROT_JOIN_EXPANDED(a, b) a##b
