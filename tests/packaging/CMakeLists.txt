hingerot_add_pytest(packaging_test .)

# Never built. It gives clang-tidy and editors a compile command for these files.
add_library(packaging_consumer OBJECT EXCLUDE_FROM_ALL
  consumer/with_client.cc consumer/with_core.cc)
target_link_libraries(packaging_consumer PRIVATE hingerot::client hingerot::core)
