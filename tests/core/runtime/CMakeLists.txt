# Needs nothing else of the core, so that it builds quickly for ThreadSanitizer.
hingerot_add_test(thread_pool_test
  SOURCES thread_pool_test.cc ${PROJECT_SOURCE_DIR}/core/src/runtime/thread_pool.cc
  LIBRARIES absl::status Threads::Threads)
target_include_directories(thread_pool_test PRIVATE ${PROJECT_SOURCE_DIR}/core/include)
