find_package(benchmark CONFIG REQUIRED)
pkg_check_modules(leptonica REQUIRED IMPORTED_TARGET lept)

include(OpenCv.cmake)

file(GLOB comparisons CONFIGURE_DEPENDS *_bench.cc)
add_executable(hingerot-bench harness.cc ${comparisons})
target_link_libraries(hingerot-bench PRIVATE
  hingerot::core absl::str_format absl::strings benchmark::benchmark hingerot_opencv
  PkgConfig::leptonica)

# Reads photographs, so it needs the CLI's codecs.
if(HINGEROT_BUILD_CLI)
  add_executable(hingerot-align-photos align_photos.cc align_speed.cc)
  target_link_libraries(hingerot-align-photos PRIVATE
    hingerot::core hingerot_files absl::str_format hingerot_opencv)
endif()
add_library(hingerot_bench_fixtures STATIC fixtures.cc)
target_link_libraries(hingerot_bench_fixtures PUBLIC hingerot::client absl::strings)
target_link_libraries(hingerot-bench PRIVATE hingerot_bench_fixtures hingerot_model hingerot_stubs)

add_executable(hingerot-measure measure.cc)
target_link_libraries(hingerot-measure PRIVATE hingerot::core hingerot_bench_fixtures absl::str_format)
