find_package(benchmark CONFIG REQUIRED)

# Debian ships OpenCV's CMake package only with all of OpenCV, and two of its modules are enough.
find_path(HINGEROT_OPENCV_INCLUDE opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(HINGEROT_OPENCV_CORE opencv_core REQUIRED)
find_library(HINGEROT_OPENCV_IMGPROC opencv_imgproc REQUIRED)

file(GLOB comparisons CONFIGURE_DEPENDS *_bench.cc)
add_executable(hingerot-bench harness.cc ${comparisons})
target_include_directories(hingerot-bench SYSTEM PRIVATE ${HINGEROT_OPENCV_INCLUDE})
target_link_libraries(hingerot-bench PRIVATE
  hingerot::core absl::str_format absl::strings benchmark::benchmark
  ${HINGEROT_OPENCV_CORE} ${HINGEROT_OPENCV_IMGPROC})

# Reads photographs, so it needs the CLI's codecs.
if(HINGEROT_BUILD_CLI)
  find_library(HINGEROT_OPENCV_VIDEO opencv_video REQUIRED)
  add_executable(hingerot-align-accuracy align_accuracy.cc)
  target_include_directories(hingerot-align-accuracy SYSTEM PRIVATE ${HINGEROT_OPENCV_INCLUDE})
  target_link_libraries(hingerot-align-accuracy PRIVATE
    hingerot::core hingerot_files absl::str_format
    ${HINGEROT_OPENCV_CORE} ${HINGEROT_OPENCV_IMGPROC} ${HINGEROT_OPENCV_VIDEO})
endif()
add_library(hingerot_bench_fixtures STATIC fixtures.cc)
target_link_libraries(hingerot_bench_fixtures PUBLIC hingerot::client absl::strings)
target_link_libraries(hingerot-bench PRIVATE hingerot_bench_fixtures hingerot_model hingerot_stubs)

add_executable(hingerot-measure measure.cc)
target_link_libraries(hingerot-measure PRIVATE hingerot::core hingerot_bench_fixtures absl::str_format)
