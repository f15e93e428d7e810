target_sources(hingerot_core PRIVATE
  allocate.cc
  thread_pool.cc
  version.cc
)
