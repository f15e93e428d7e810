find_package(hwy CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(hingerot_mp REQUIRED IMPORTED_TARGET GLOBAL gmpxx mpfr)

add_library(hingerot_core STATIC
  src/align/align.cc
  src/align/cost.cc
  src/align/patches.cc
  src/align/peaks.cc
  src/align/range.cc
  src/align/scan.cc
  src/align/search.cc
  src/allocate.cc
  src/angle.cc
  src/angle_text.cc
  src/delta_log.cc
  src/hinge.cc
  src/hinge_count.cc
  src/hinge_cursor.cc
  src/hinge_frames.cc
  src/hinge_page.cc
  src/hinge_sort.cc
  src/hinge_window.cc
  src/image.cc
  src/layered_image.cc
  src/locate.cc
  src/locate_pairs.cc
  src/picture.cc
  src/redraw/half_turn.cc
  src/redraw/kernels.cc
  src/redraw/move.cc
  src/redraw/redraw.cc
  src/redraw/separable_map.cc
  src/redraw/stage.cc
  src/redraw/tables.cc
  src/redraw/tiles.cc
  src/rotation.cc
  src/rotation_map.cc
  src/scene_filled.cc
  src/scene_layers.cc
  src/scene_map.cc
  src/state.cc
  src/successor.cc
  src/sweep.cc
  src/thread_pool.cc
  src/timeline.cc
  src/version.cc
  src/walk.cc
)
add_library(hingerot::core ALIAS hingerot_core)
target_compile_features(hingerot_core PUBLIC cxx_std_20)
target_include_directories(hingerot_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_core
  PUBLIC absl::status absl::statusor
  PRIVATE absl::str_format absl::strings hwy::hwy PkgConfig::hingerot_mp Threads::Threads ZLIB::ZLIB)
set_source_files_properties(src/version.cc PROPERTIES
  COMPILE_DEFINITIONS HINGEROT_VERSION="${PROJECT_VERSION}")
