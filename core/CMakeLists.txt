find_package(hwy CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(hingerot_mp REQUIRED IMPORTED_TARGET GLOBAL gmpxx mpfr)

add_library(hingerot_core STATIC)
add_library(hingerot::core ALIAS hingerot_core)
target_compile_features(hingerot_core PUBLIC cxx_std_20)
target_include_directories(hingerot_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_core
  PUBLIC absl::cord absl::status absl::statusor
  PRIVATE absl::str_format absl::strings hwy::hwy PkgConfig::hingerot_mp Threads::Threads ZLIB::ZLIB)
set_source_files_properties(src/runtime/version.cc PROPERTIES
  COMPILE_DEFINITIONS HINGEROT_VERSION="${PROJECT_VERSION}")

# Each part uses only those before it.
foreach(part runtime exact grid hinges redraw shear picture sweep formula align)
  add_subdirectory(src/${part})
endforeach()

add_subdirectory(support)
