// Carries a request out by whatever means the caller has: its worker's engine, or its own thread.
#pragma once

#include <baton/io/limit.h>

#include <string_view>

#include "io/request.h"

namespace baton::detail {

// Waits as long as it must. When the limit comes it returns -ETIMEDOUT or -ECANCELED.
outcome perform(const request& asked, const io::limit& until);

// For the few waits that no descriptor signals: pauses briefly, or returns the limit's error.
outcome pause_before_retry(const io::limit& until);

std::string_view backend_name();

}  // namespace baton::detail
