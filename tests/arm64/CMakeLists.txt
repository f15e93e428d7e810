if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  hingerot_add_test(neon_test SOURCES neon_test.cc LIBRARIES hingerot::core)
else()
  # Never built. It gives clang-tidy and editors a compile command for this file.
  add_library(neon_test OBJECT EXCLUDE_FROM_ALL neon_test.cc)
  target_link_libraries(neon_test PRIVATE hingerot::core)
endif()
