// An MPFR number that frees itself.
#pragma once

#include <mpfr.h>

namespace hingerot {

class BigFloat {
 public:
  explicit BigFloat(mpfr_prec_t bits) {
    // MPFR caches π for each thread, and would leak it when the thread ends.
    struct ThreadCache {
      ~ThreadCache() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
    };
    static thread_local const ThreadCache cache;
    mpfr_init2(value_, bits);
  }
  BigFloat(const BigFloat&) = delete;
  BigFloat& operator=(const BigFloat&) = delete;
  ~BigFloat() { mpfr_clear(value_); }

  mpfr_ptr operator*() { return value_; }

 private:
  mpfr_t value_;
};

}  // namespace hingerot
