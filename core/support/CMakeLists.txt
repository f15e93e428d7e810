# Private helpers for every part. The installed libraries use only those that are all in a header.
add_library(hingerot_support STATIC EXCLUDE_FROM_ALL machine.cc)
target_include_directories(hingerot_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_support PRIVATE absl::strings)
