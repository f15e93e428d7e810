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
  src/exact/angle.cc
  src/exact/angle_text.cc
  src/exact/hinge.cc
  src/exact/rotation.cc
  src/grid/image.cc
  src/hinges/count.cc
  src/hinges/cursor.cc
  src/hinges/locate.cc
  src/hinges/locate_pairs.cc
  src/hinges/page.cc
  src/hinges/rotation_map.cc
  src/hinges/sort.cc
  src/hinges/successor.cc
  src/hinges/walk.cc
  src/hinges/window.cc
  src/picture/layered_image.cc
  src/picture/picture.cc
  src/picture/state.cc
  src/redraw/half_turn.cc
  src/redraw/kernels.cc
  src/redraw/move.cc
  src/redraw/redraw.cc
  src/redraw/separable_map.cc
  src/redraw/stage.cc
  src/redraw/tables.cc
  src/redraw/tiles.cc
  src/runtime/allocate.cc
  src/runtime/thread_pool.cc
  src/runtime/version.cc
  src/sweep/delta_log.cc
  src/sweep/hinge_frames.cc
  src/sweep/scene_filled.cc
  src/sweep/scene_layers.cc
  src/sweep/scene_map.cc
  src/sweep/sweep.cc
  src/sweep/timeline.cc
)
add_library(hingerot::core ALIAS hingerot_core)
target_compile_features(hingerot_core PUBLIC cxx_std_20)
target_include_directories(hingerot_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_core
  PUBLIC absl::status absl::statusor
  PRIVATE absl::str_format absl::strings hwy::hwy PkgConfig::hingerot_mp Threads::Threads ZLIB::ZLIB)
set_source_files_properties(src/runtime/version.cc PROPERTIES
  COMPILE_DEFINITIONS HINGEROT_VERSION="${PROJECT_VERSION}")
